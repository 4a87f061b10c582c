# fitdistrplus: fitdist for a complete sample, and fitdistcens for any censoring.

ITS_NAMES <- list(
  normal = c(mu = "mean", sigma = "sd"),
  lognormal = c(mu = "meanlog", sigma = "sdlog")
)

call_fitdist <- function(request) {
  model <- read_mle_model(request, can_fix = c("mu", "sigma"))
  if (length(request$fixed) == 2) unsupported("needs a free parameter")
  data <- read_rows(request)
  if (any(data$count == 0, na.rm = TRUE)) unsupported("0 is a valid weight")
  options <- list(distr = c(normal = "norm", lognormal = "lnorm")[[model]])
  if (length(request$fixed) > 0) {
    known <- lapply(request$fixed, as.numeric)
    options$fix.arg <- setNames(known, ITS_NAMES[[model]][names(known)])
  }
  if (!isTRUE(all(data$count == 1))) options$weights <- data$count
  if (all(data$kind == "exact")) return(do.call("fitdist", c(list(data$value), options)))
  ends <- data.frame(
    left = ifelse(data$kind == "left", NA_real_, data$value),
    right = ifelse(data$kind == "right", NA_real_, data$end)
  )
  do.call("fitdistcens", c(list(ends), options))
}

fit <- function(request) {
  result <- call_fitdist(request)
  its_names <- ITS_NAMES[[request$model]]
  outputs <- setNames(c(as.list(coef(result)), result$fix.arg)[its_names], names(its_names))
  outputs$loglik <- logLik(result)
  if (is.matrix(vcov(result))) {
    free <- match(names(coef(result)), its_names)
    outputs$covariance <- matrix(0, 2, 2)
    outputs$covariance[free, free] <- vcov(result)
  }
  outputs
}

# Its other limits are bootstrapped, or symmetric about sigma where this suite takes the log scale.
limits <- function(request) {
  choice(request, "kind", "wald", default = "profile")
  model <- read_mle_model(request, can_fix = "sigma")
  choice(request, "quantity", c("mu", if (model == "normal") "mean"))
  result <- call_fitdist(request)
  ends <- confint(result, 1, level = two_sided_level(request))
  list(estimate = coef(result)[1], standard_error = result$sd[1], lower = ends[1], upper = ends[2])
}

adapter <- list(
  name = "fitdistrplus",
  package = "fitdistrplus",
  note = paste(
    "It calls optim with the default tolerance, which the argument `control` can tighten, and takes",
    "the covariance from a numerical Hessian. It needs two observations."
  ),
  operations = list(fit = fit, limits = limits),
  verdicts = c(
    "failed to estimate" = "no_estimate",
    "length greater than 1" = "no_estimate",
    "more than one line" = "no_estimate",
    "must be positive" = "invalid_input",
    "must be less or equal" = "invalid_input",
    "data contain" = "invalid_input",
    "weights should be" = "invalid_input"
  )
)
