# Reads a sample once. Each line of input then asks for that many fits, so that only survreg is timed.
library(survival)
sample <- read.table(commandArgs(TRUE)[1], col.names = c("time", "failed"))
input <- file("stdin", "r")
while (length(line <- readLines(input, 1))) {
  for (i in seq_len(as.integer(line))) {
    model <- survreg(Surv(time, failed) ~ 1, sample, dist = "lognormal")
  }
  cat(sprintf("%.17g %.17g\n", coef(model), model$scale))
  flush(stdout())
}
