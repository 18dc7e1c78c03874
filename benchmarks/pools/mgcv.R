# The peer of fit_pool: Poisson mixed models by mgcv. mgcv.py runs this.
#
#   Rscript mgcv.R FOLDER
#
# FOLDER holds table.csv, and pairs.csv if the model has neighbours. The table has the
# columns area, lower, deaths and exposure; year, if the model runs over years; and any
# covariates, named x1, x2, ... The script writes rates.csv, with the log rate of every
# row and then 200 draws of it, and prints the CPU seconds of the fit alone.

suppressMessages(library(mgcv))
set.seed(1)
folder <- commandArgs(trailingOnly = TRUE)[1]
rows <- read.csv(file.path(folder, "table.csv"), colClasses = c(area = "factor"))
rows$group <- factor(rows$lower)
rows$age <- (rows$lower - weighted.mean(rows$lower, rows$deaths)) / 50
covariates <- grep("^x[0-9]+$", names(rows), value = TRUE)

terms <- c("0", "group", "offset(log(exposure))", "s(area, bs = 're')")
if (length(covariates)) {
  terms <- c(terms, covariates, paste0(covariates, ":age"))
} else {
  terms <- c(terms, "s(area, age, bs = 're')")
}
if ("year" %in% names(rows)) {
  rows$period <- factor(rows$year)
  rows$time <- rows$year - mean(rows$year)
  terms <- c(terms, "s(period, bs = 're')", "s(period, age, bs = 're')",
             "s(area, time, bs = 're')")
}
if (file.exists(file.path(folder, "pairs.csv"))) {
  pairs <- as.matrix(read.csv(file.path(folder, "pairs.csv"), colClasses = "character"))
  n <- nlevels(rows$area)
  laplacian <- matrix(0, n, n, dimnames = list(levels(rows$area), levels(rows$area)))
  laplacian[rbind(pairs, pairs[, 2:1])] <- -1
  diag(laplacian) <- -rowSums(laplacian)
  rank <- min(n, if (length(covariates)) 200 else 100)
  rows$place <- rows$area
  terms <- c(terms, "s(place, bs = 'mrf', k = rank, xt = list(penalty = laplacian))")
}

took <- system.time(
  model <- bam(reformulate(terms, "deaths"), poisson, rows, discrete = TRUE)
)
design <- Matrix::Matrix(predict(model, rows, type = "lpmatrix"), sparse = TRUE)
coefficients <- cbind(coef(model), t(rmvn(200, coef(model), model$Vp)))
write.csv(signif(as.matrix(design %*% coefficients), 7),
          file.path(folder, "rates.csv"), row.names = FALSE)
cat(took[["user.self"]] + took[["sys.self"]])
