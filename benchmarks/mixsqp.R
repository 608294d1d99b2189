# Times mixsqp on each histogram. Arguments: counts, model, and where to write the proportions.
files <- commandArgs(trailingOnly = TRUE)
counts <- as.matrix(read.table(files[1]))
model <- t(as.matrix(read.table(files[2])))
fit <- function(n) {
  settings <- list(verbose = FALSE, eps = 0, tol.svd = 0, convtol.sqp = 1e-10)
  mixsqp::mixsqp(model[n > 0, ], n[n > 0] / sum(n), control = settings)$x
}
write.table(t(apply(counts, 1, fit)), files[3], row.names = FALSE, col.names = FALSE)
cat(median(replicate(5, system.time(apply(counts, 1, fit))[["elapsed"]])))
