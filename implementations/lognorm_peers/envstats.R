# EnvStats: estimates, limits and moments, for samples that are complete or censored on one side.

# Calls the function of this name, or its namesake for censored samples.
call_on <- function(sample, name, ...) {
  x <- sample$x
  withCallingHandlers(
    if (sample$complete) {
      match.fun(name)(x, ...)
    } else {
      match.fun(paste0(name, "Censored"))(x, sample$censored, censoring.side = sample$side, ...)
    },
    error = function(error) { # one message names two causes, and only one of them is bad input
      has_two_causes <- grepl("distinct values, and all", conditionMessage(error))
      if (has_two_causes && isTRUE(any(x <= 0))) refuse("invalid_input", "values must be positive")
    }
  )
}

ESTIMATORS <- c(normal = "enorm", lognormal = "elnorm", lognormal3 = "elnorm3")

read_problem <- function(request) {
  model <- read_mle_model(request, names(ESTIMATORS))
  sample <- read_flagged(request)
  if (model == "lognormal3" && !sample$complete) unsupported("elnorm3 takes no censoring")
  c(sample, model = model)
}

mle <- function(sample, ...) {
  method <- if (sample$model == "lognormal3") "lmle" else if (sample$complete) "mle/mme" else "mle"
  call_on(sample, ESTIMATORS[[sample$model]], method = method, ...)
}

fit <- function(request) {
  is_own <- identical(request$method, "own")
  if (is_own) request$method <- NULL
  sample <- read_problem(request)
  # The covariance of a censored fit comes with limits, whose failure is not the fit's.
  result <- if (is_own) {
    call_on(sample, ESTIMATORS[[sample$model]])
  } else if (!sample$complete) {
    tryCatch(mle(sample, ci = TRUE, ci.method = "normal.approx"), error = function(error) NULL)
  }
  if (is.null(result)) result <- mle(sample)
  outputs <- as.list(result$parameters)
  names(outputs) <- c("mu", "sigma", "threshold")[seq_along(outputs)]
  outputs$covariance <- result$var.cov.params
  outputs
}

limits <- function(request) {
  sample <- read_problem(request)
  route <- if (identical(request$kind, "own")) {
    own_limits
  } else if (sample$model == "lognormal3") {
    threshold_limits
  } else if (sample$complete) {
    exact_limits
  } else {
    censored_limits
  }
  is_normal_mean <- sample$model == "normal" && identical(request$quantity, "mean")
  if (is_normal_mean) request$quantity <- "mu"
  found <- route(request, sample, ci.type = read_side(request), conf.level = read_level(request))
  ends <- list(lower = found$limits[1], upper = found$limits[2])
  c(list(estimate = found$estimate), ends[read_side(request) != c("upper", "lower")])
}

with_estimate <- function(result, estimate = result$parameters[1]) {
  list(estimate = estimate, limits = result$interval$limits)
}

# What each function gives with ci = TRUE and no method named. Its estimate is its own, too.
own_limits <- function(request, sample, ...) {
  if (sample$model == "lognormal3") {
    choice(request, "quantity", "threshold")
    result <- call_on(sample, "elnorm3", ci = TRUE, ...)
    return(with_estimate(result, result$parameters[3]))
  }
  quantity <- choice(request, "quantity", c("mu", "mean", "quantile", if (sample$complete) "sigma"))
  if (quantity == "sigma") return(exact_limits(modifyList(request, list(kind = "exact")), sample, ...))
  if (quantity == "quantile") {
    name <- if (sample$model == "normal") "eqnorm" else "eqlnorm"
    result <- call_on(sample, name, p = as.numeric(request[["p"]]), ci = TRUE, ...)
    return(with_estimate(result, result$quantiles))
  }
  name <- if (quantity == "mean") "elnormAlt" else ESTIMATORS[[sample$model]]
  with_estimate(call_on(sample, name, ci = TRUE, ...))
}

# EnvStats centres exact limits on the unbiased estimates, so the MLE takes a second call.
exact_limits <- function(request, sample, ci.type, conf.level) {
  choice(request, "kind", "exact", default = "profile")
  offered <- c("mu", "sigma", "mean", "quantile", "content", "prediction")
  quantity <- choice(request, "quantity", offered)
  named <- function(normal, lognormal) if (sample$model == "normal") normal else lognormal
  interval <- function(name, ..., on = sample) {
    call_on(on, name, ci = TRUE, ci.type = ci.type, conf.level = conf.level, ...)
  }
  p <- as.numeric(request[["p"]])
  switch(quantity,
    mu = with_estimate(interval(named("enorm", "elnorm"))),
    sigma = {
      estimate <- mle(sample)$parameters[2]
      y <- modifyList(sample, list(x = named(identity, log)(sample$x)))
      variance <- interval("enorm", ci.param = "variance", on = y)$interval
      list(estimate = estimate, limits = sqrt(variance$limits))
    },
    mean = with_estimate(interval("elnormAlt", method = "mle", ci.method = "land")),
    quantile = {
      name <- named("eqnorm", "eqlnorm")
      with_estimate(interval(name, p = p), match.fun(name)(mle(sample), p = p)$quantiles)
    },
    content = call_on(
      sample, named("tolIntNorm", "tolIntLnorm"),
      coverage = p, ti.type = ci.type, conf.level = conf.level, method = "exact"
    )$interval["limits"],
    prediction = call_on(
      sample, named("predIntNorm", "predIntLnorm"),
      k = as.numeric(c(request$future, 1)[[1]]),
      pi.type = ci.type, conf.level = conf.level, method = "exact"
    )$interval["limits"]
  )
}

# Its censored limits on quantiles are simulated or borrowed from complete samples: no kind of ours.
censored_limits <- function(request, sample, ...) {
  kind <- choice(request, "kind", c("wald", "profile"), default = "profile")
  is_mu <- choice(request, "quantity", c("mu", "mean")) == "mu"
  name <- if (is_mu) ESTIMATORS[[sample$model]] else "elnormAlt"
  wald <- if (is_mu) "normal.approx" else "cox" # here, the delta method on the log scale
  method <- if (kind == "wald") wald else "profile.likelihood"
  with_estimate(call_on(sample, name, ci = TRUE, ci.method = method, ...))
}

# Its "avar" limits use the expected information and Student's t, and its limits on the median add
# two intervals together. Neither is a kind of ours.
threshold_limits <- function(request, sample, ...) {
  choice(request, "kind", "profile", default = "profile")
  choice(request, "quantity", "threshold")
  result <- mle(sample, ci = TRUE, ci.method = "likelihood.profile", ...)
  with_estimate(result, result$parameters[3])
}

moments <- function(request) {
  model <- choice(request, "model", c("normal", "lognormal"))
  sample <- read_flagged(request, sides = "left")
  offered <- if (!sample$complete) c("kaplan-meier", "ros") else if (model == "lognormal") "mvue"
  found <- switch(choice(request, "method", offered),
    "kaplan-meier" = {
      lowest <- read_option(request, "lowest", "detect")
      if (!lowest %in% c("detect", "limit")) unsupported("no such option as", lowest)
      if (model == "normal" && isTRUE(any(sample$x <= 0))) unsupported("takes positive values")
      call_on(sample, "enpar", restricted = lowest == "limit")
    },
    ros = {
      constant <- as.numeric(read_option(request, "plotting_constant", 0))
      nondetects <- unique(sample$x[sample$censored])
      if (length(nondetects) == 1 && isTRUE(all(nondetects <= sample$x))) {
        unsupported("with one limit below all detects, its positions are not Hirsch and Stedinger's")
      }
      name <- if (model == "normal") "enorm" else "elnormAlt"
      call_on(sample, name, method = "rROS", plot.pos.con = constant)
    },
    mvue = {
      read_option(request)
      call_on(sample, "elnormAlt", method = "mvue")
    }
  )$parameters
  found <- as.list(found)
  sd <- if (is.null(found$cv)) found$sd else found$cv * found$mean
  list(mean = found$mean, sd = sd, standard_error = found$se.mean)
}

adapter <- list(
  name = "envstats",
  package = "EnvStats",
  note = paste(
    "It needs two distinct uncensored values. With a single censoring limit, its covariance and",
    "Wald limits do not come from the observed information, although its manual says so. elnorm3",
    "needs a positive skewness, and looks for the threshold within 100 standard deviations of the",
    "mean. When its restricted Kaplan-Meier mean leaves no nondetect, the standard deviation has the",
    "divisor n - 1, where this suite has n."
  ),
  operations = list(fit = fit, limits = limits, moments = moments),
  verdicts = c(
    "NA/NaN/Inf" = "invalid_input",
    "must contain at least 3 values" = "unsupported", # for Land's limit
    "distinct" = "no_estimate",
    "skew is not positive" = "no_estimate",
    "Unable to" = "no_estimate",
    "must be" = "invalid_input"
  )
)
