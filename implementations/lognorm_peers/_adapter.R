# Runs an R adapter other than survreg's: Rscript _adapter.R FOLDER/NAME.R
# survreg.R must work alone when it is copied, so it holds the protocol and the others borrow that.

# The values of a sample, and which are censored on what side, for a library that takes that form.
read_flagged <- function(request, sides = c("left", "right")) {
  data <- read_rows(request)
  side <- setdiff(data$kind, "exact")
  if (length(side) > 1 || !all(side %in% sides)) {
    unsupported("takes only", paste(sides, collapse = " or "), "censoring")
  }
  if (!isTRUE(all(data$count == 1))) unsupported("takes no counts, and these are bad or too many")
  list(x = data$value, censored = data$kind != "exact", side = side, complete = length(side) == 0)
}

# An option of `moments`. Any option but this one is unsupported.
read_option <- function(request, name = NULL, default = NULL) {
  for (other in setdiff(names(request$options), name)) unsupported("no option", other)
  c(request$options, list(default))[[1]]
}

local({
  script <- commandArgs(trailingOnly = TRUE)[1]
  assign("borrowing", TRUE, globalenv())
  source(file.path(dirname(script), "survreg.R"))
  source(script) # which defines `adapter` anew
})
serve(adapter)
