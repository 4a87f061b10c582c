# R's survival::survreg behind the line protocol: one JSON request a line in, one reply a line out.
# It needs nothing from lognorm-audit, so copy it as the start of your own adapter:
#
#     lognorm-audit check --command "Rscript --vanilla survreg.R"

library(jsonlite)
library(survival)

# 1. Read a sample. An entry is a value (two, for an interval), then an optional count.
read_entries <- function(entries, width) {
  numbers <- function(entry) c(vapply(entry, as.numeric, 0), 1)[seq_len(width + 1)]
  t(vapply(entries, numbers, numeric(width + 1)))
}

# Surv's event codes are 1 for exact, 2 for left-, 0 for right- and 3 for interval-censored.
read_sample <- function(sample) {
  exact <- read_entries(sample$exact, 1)
  left <- read_entries(sample$left, 1)
  right <- read_entries(sample$right, 1)
  interval <- read_entries(sample$interval, 2)
  data.frame(
    time = c(exact[, 1], left[, 1], right[, 1], interval[, 1]),
    end = c(exact[, 1], left[, 1], right[, 1], interval[, 2]),
    event = rep(c(1, 2, 0, 3), c(nrow(exact), nrow(left), nrow(right), nrow(interval))),
    count = c(exact[, 2], left[, 2], right[, 2], interval[, 3])
  )
}

# 2. Call the library, with its default settings. Say "unsupported" to what it does not offer.
unsupported <- function(why) list(status = "unsupported", message = paste("survreg:", why))

fit <- function(request) {
  dist <- switch(request$model, normal = "gaussian", lognormal = "lognormal")
  is_mle <- is.null(request$method) || request$method == "mle"
  if (is.null(dist) || !is_mle || any(names(request$fixed) != "sigma")) {
    return(unsupported("only the two-parameter MLE, with mu free"))
  }
  data <- read_sample(request$sample)
  sigma <- as.numeric(request$fixed$sigma) # empty unless it is fixed
  if (identical(sigma, 0)) return(unsupported("takes a scale of 0 to mean a free one"))
  if (any(data$count %% 1 > 0, na.rm = TRUE)) return(unsupported("a fraction is a valid weight"))
  data$event[which(data$event == 3 & data$time == data$end)] <- 1 # no width, so exact
  if (dist == "lognormal") { # a lifetime between 0 and t is written as left-censored at t
    early <- which(data$event == 3 & data$time <= 0 & data$end > 0)
    data$time[early] <- data$end[early]
    data$event[early] <- 2
  }
  y <- with(data, {
    if (all(event < 2)) Surv(time, event) else Surv(time, end, event, type = "interval")
  })
  model <- survreg(y ~ 1, weights = data$count, dist = dist, scale = c(sigma, 0)[1])
  if (is.na(coef(model))) return(list(status = "no_estimate", message = "the coefficient is NA"))

  # survreg's covariance is of (mu, log sigma), or of mu alone when sigma is fixed.
  free <- seq_len(nrow(model$var))
  covariance <- matrix(0, 2, 2)
  covariance[free, free] <- model$var
  covariance <- covariance * tcrossprod(c(1, model$scale))
  list(
    status = "ok", mu = in_full(coef(model)), sigma = in_full(model$scale),
    loglik = in_full(model$loglik[2]), covariance = matrix(in_full(covariance), 2)
  )
}

# toJSON rounds to four decimals by default, and some versions never give more than 15 digits.
# The protocol also takes decimal strings, so write all 17 digits that way.
in_full <- function(numbers) sprintf("%.17g", numbers)

answer <- function(request) {
  switch(request$op,
    hello = list(
      status = "ok", protocol = 1, name = "survreg",
      version = paste0(packageDescription("survival")$Version, " (R ", getRversion(), ")"),
      message = "R takes NaN for a missing value and drops that observation."
    ),
    fit = fit(request),
    unsupported(paste("no op", request$op))
  )
}

# 3. Pass on what the library said. A refusal can be the right answer; a crash never is.
verdicts <- c("Invalid" = "invalid_input", "did not converge" = "no_estimate")

answer_safely <- function(request) {
  said <- character()
  reply <- tryCatch(
    withCallingHandlers(answer(request), warning = function(warning) {
      said <<- c(said, conditionMessage(warning))
      invokeRestart("muffleWarning")
    }),
    error = function(error) {
      said <<- c(conditionMessage(error), said)
      list(status = "error")
    }
  )
  if (length(said) == 0) return(reply)
  message <- paste(unique(said), collapse = "; ")
  verdict <- verdicts[vapply(names(verdicts), grepl, NA, message, fixed = TRUE)]
  if (length(verdict) > 0) reply <- list(status = verdict[[1]])
  modifyList(reply, list(message = message))
}

# 4. Answer each line until the input ends. Nothing else may go to standard output.
input <- file("stdin", open = "r")
while (length(line <- readLines(input, n = 1)) > 0) {
  if (trimws(line) == "") next
  request <- tryCatch(parse_json(line), error = function(error) NULL)
  reply <- if (is.list(request)) {
    c(list(id = request$id), answer_safely(request))
  } else {
    list(id = NULL, status = "invalid_input", message = "unreadable request")
  }
  cat(toJSON(reply, auto_unbox = TRUE, null = "null"), "\n", sep = "")
  flush(stdout())
}
