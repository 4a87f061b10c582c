# R's survival::survreg behind the line protocol: one JSON request a line in, one reply a line out.
# It needs nothing from lognorm-audit, so copy it as the start of your own adapter:
#
#     lognorm-audit check --command "Rscript --vanilla survreg.R"
#
# Only part 2 is about survreg. The other R adapters of lognorm-audit borrow the rest, and NADA's,
# whose fits are survreg's, also borrows the reading of a fit.

library(jsonlite)

# 1. Read a request ------------------------------------------------------------------------------

# Ends the request with a status other than "ok".
refuse <- function(status, ...) stop(errorCondition(paste(...), status = status))
unsupported <- function(...) refuse("unsupported", ...)

# The request's model, method or the like, provided that the library offers it.
choice <- function(request, key, offered, default = "") {
  chosen <- c(request[[key]], default)[[1]]
  if (!chosen %in% offered) unsupported("no", key, chosen)
  chosen
}

read_mle_model <- function(request, offered = c("normal", "lognormal"), can_fix = NULL) {
  choice(request, "method", "mle", default = "mle")
  for (name in setdiff(names(request$fixed), can_fix)) unsupported("cannot fix", name)
  choice(request, "model", offered)
}

read_level <- function(request) as.numeric(c(request$level, 0.95)[[1]])
read_side <- function(request) {
  choice(request, "side", c("two-sided", "lower", "upper"), default = "two-sided")
}

# The level of the two-sided interval that has the limits asked for.
two_sided_level <- function(request) {
  level <- read_level(request)
  if (read_side(request) == "two-sided") level else 2 * level - 1
}

# An entry of a sample is a value (two, for an interval), then an optional count.
read_entries <- function(sample, kind) {
  width <- if (kind == "interval") 2 else 1
  numbers <- function(entry) c(vapply(entry, as.numeric, 0), 1)[c(1, width, width + 1)]
  rows <- vapply(sample[[kind]], numbers, numeric(3))
  data.frame(kind = rep(kind, ncol(rows)), value = rows[1, ], end = rows[2, ], count = rows[3, ])
}

# One row for each entry: its kind, its value or limit, the end of an interval, and a count.
read_sample <- function(request) {
  kinds <- c("exact", "left", "right", "interval")
  data <- do.call(rbind, lapply(kinds, read_entries, sample = request$sample))
  data$kind[which(data$kind == "interval" & data$value == data$end)] <- "exact"
  if (request$model == "lognormal") { # a lifetime between 0 and t is left-censored at t
    early <- which(data$kind == "interval" & data$value <= 0 & data$end > 0)
    data$kind[early] <- "left"
    data$value[early] <- data$end[early]
  }
  data
}

# One row for each observation, as the library's users have them. Counts that are bad, or too
# large for that, are left as they are.
expand <- function(data) {
  if (!isTRUE(all(data$count >= 1 & data$count %% 1 == 0) && sum(data$count) <= 1e5)) return(data)
  data <- data[rep(seq_len(nrow(data)), data$count), ]
  data$count[] <- 1
  data
}

# The last sample is remembered, so that a timing can leave out the reading of it.
read_rows <- local({
  last <- NULL
  function(request) {
    given <- request[c("model", "sample")]
    if (!identical(given, last$given)) {
      last <<- list(given = given, rows = expand(read_sample(request)))
    }
    last$rows
  }
})

# 2. Call the library, with its default settings -------------------------------------------------

call_survreg <- function(request, ...) {
  sigma <- request$fixed$sigma
  model <- read_mle_model(request, can_fix = "sigma")
  if (identical(as.numeric(sigma), 0)) unsupported("takes a scale of 0 to mean a free one")
  data <- read_rows(request)
  if (any(data$count %% 1 > 0, na.rm = TRUE)) unsupported("a fraction is a valid weight")
  event <- c(right = 0, exact = 1, left = 2, interval = 3)[data$kind]
  y <- with(data, {
    if (all(event < 2)) Surv(value, event) else Surv(value, end, event, type = "interval")
  })
  dist <- c(normal = "gaussian", lognormal = "lognormal")[[model]]
  scale <- as.numeric(c(sigma, 0)[[1]])
  survreg(y ~ 1, weights = data$count, dist = dist, scale = scale, ...)
}

estimated <- function(result) {
  if (is.na(result$coefficients)) refuse("no_estimate", "the coefficient is NA")
  result
}

fit <- function(request) survreg_outputs(estimated(call_survreg(request)))

# survreg's covariance is of (mu, log sigma), or of mu alone when sigma is fixed.
survreg_outputs <- function(result) {
  free <- seq_len(nrow(result$var))
  covariance <- matrix(0, 2, 2)
  covariance[free, free] <- result$var
  list(
    mu = coef(result), sigma = result$scale, loglik = result$loglik[2],
    covariance = covariance * tcrossprod(c(1, result$scale))
  )
}

# With no iterations, survreg reports on the point that it starts from.
at_parameters <- function(request, ...) {
  if (isTRUE(request$combinatorial)) unsupported("no combinatorial factor")
  sigma <- as.numeric(request$sigma)
  if (!isTRUE(sigma > 0)) unsupported("takes the logarithm of sigma")
  call_survreg(request, init = c(as.numeric(request$mu), log(sigma)), maxiter = 0, ...)
}

loglik <- function(request) list(loglik = at_parameters(request)$loglik[2])

score <- function(request) {
  result <- at_parameters(request, score = TRUE)
  list(score = result$score / c(1, result$scale))
}

# As on the help page of predict.survreg: an estimate and its standard error, on the scale on which
# survreg works, and then back. It has no mean of a lognormal.
limits <- function(request) {
  choice(request, "kind", "wald", default = "profile")
  is_normal <- read_mle_model(request, can_fix = "sigma") == "normal"
  free <- setdiff(c("mu", "sigma"), names(request$fixed))
  quantity <- choice(request, "quantity", c(free, "quantile", if (is_normal) "mean"))
  level <- two_sided_level(request)
  p <- as.numeric(c(request[["p"]], 0.5)[[1]])
  if (!isTRUE(all(c(level, p) > 0 & c(level, p) < 1))) unsupported("leaves levels to its user")
  result <- estimated(call_survreg(request))
  found <- if (quantity == "sigma") {
    summary(result)$table["Log(scale)", 1:2]
  } else {
    unlist(predict(result, data.frame(row = 1), type = "uquantile", p = p, se.fit = TRUE))
  }
  ends <- found[[1]] + c(0, -1, 1) * qnorm((1 + level) / 2) * found[[2]]
  if (quantity == "sigma" || (quantity == "quantile" && !is_normal)) ends <- exp(ends)
  list(estimate = ends[1], lower = ends[2], upper = ends[3])
}

# `verdicts` gives the status that a phrase in one of the library's errors or warnings amounts to.
adapter <- list(
  name = "survreg",
  package = "survival",
  note = "R takes NaN for a missing value and drops that observation.",
  operations = list(fit = fit, loglik = loglik, score = score, limits = limits),
  verdicts = c("Invalid" = "invalid_input", "did not converge" = "no_estimate")
)

# 3. Pass on what the library said. A refusal can be the right answer; a crash never is -----------

# toJSON rounds to four decimals by default, and some versions never give more than 15 digits.
# The protocol also takes decimal strings, so write all 17 digits that way.
in_full <- function(numbers) {
  texts <- sub("Inf", "Infinity", sprintf("%.17g", as.numeric(numbers)))
  structure(texts, dim = dim(numbers))
}

# For `lognorm-audit bench`: does the work `repeat` times, and adds the time of doing it once.
timed <- function(operation, request) {
  times <- request[["repeat"]]
  if (is.null(times)) return(operation(request))
  if (!(is.numeric(times) && times >= 1 && times %% 1 == 0)) {
    refuse("invalid_input", "'repeat' must be a positive whole number")
  }
  times <- min(times, 10000)
  read_rows(request)
  started <- Sys.time()
  for (i in seq_len(times)) outputs <- operation(request)
  c(outputs, seconds = (as.numeric(Sys.time()) - as.numeric(started)) / times)
}

answer <- function(request, adapter) {
  if (identical(request$op, "hello")) {
    version <- paste0(packageDescription(adapter$package)$Version, " (R ", getRversion(), ")")
    return(list(protocol = 1, name = adapter$name, version = version, message = adapter$note))
  }
  operation <- adapter$operations[[choice(request, "op", names(adapter$operations))]]
  capture.output(outputs <- timed(operation, request)) # only replies may go to standard output
  lapply(Filter(Negate(is.null), outputs), in_full)
}

answer_safely <- function(request, adapter) {
  said <- character()
  reply <- tryCatch(
    withCallingHandlers(c(status = "ok", answer(request, adapter)), warning = function(warning) {
      if (getOption("warn") >= 0) said <<- c(said, conditionMessage(warning)) # or R would hide it
      invokeRestart("muffleWarning")
    }),
    error = function(error) {
      said <<- c(conditionMessage(error), said)
      list(status = c(error$status, "error")[1])
    }
  )
  if (length(said) == 0) return(reply)
  reply$message <- gsub("\\s+", " ", paste(unique(said), collapse = "; "))
  heard <- vapply(names(adapter$verdicts), grepl, NA, reply$message, fixed = TRUE)
  if (any(heard) && reply$status != "unsupported") reply$status <- adapter$verdicts[heard][[1]]
  # "Too few values" is the right refusal of an empty sample, which is bad input.
  is_empty <- length(unlist(request$sample)) == 0
  if (reply$status == "no_estimate" && is_empty) reply$status <- "invalid_input"
  reply
}

# 4. Answer each line until the input ends -------------------------------------------------------

serve <- function(adapter) {
  suppressPackageStartupMessages(library(adapter$package, character.only = TRUE))
  input <- file("stdin", open = "r")
  while (length(line <- readLines(input, n = 1)) > 0) {
    if (trimws(line) == "") next
    request <- tryCatch(parse_json(line), error = function(error) NULL)
    reply <- if (is.list(request)) {
      c(list(id = request$id), answer_safely(request, adapter))
    } else {
      list(id = NULL, status = "invalid_input", message = "unreadable request")
    }
    cat(toJSON(reply, auto_unbox = TRUE, null = "null"), "\n", sep = "")
    flush(stdout())
  }
}

if (!exists("borrowing")) serve(adapter)
