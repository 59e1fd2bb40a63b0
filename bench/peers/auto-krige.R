suppressPackageStartupMessages(library(gstat))

# Global kriging with the isotropic variogram of least weighted squared error, in the manner of automap.
auto_krige <- function(sites, test, covariates) {
  trend <- reformulate(c("1", covariates), "z")
  diagonal <- sqrt(diff(range(sites$x))^2 + diff(range(sites$y))^2)
  bins <- c(2, 4, 6, 9, 12, 15, 25, 35, 50, 65, 80, 100) / 100 * 0.35 * diagonal
  while (min((v <- variogram(trend, ~ x + y, sites, boundaries = bins))$np) < 5 && length(bins) > 4) bins <- bins[-1]
  nugget <- min(v$gamma); sill <- (max(v$gamma) + median(v$gamma)) / 2
  fit <- function(model, kappa) suppressWarnings(fit.variogram(v, vgm(sill - nugget, model, diagonal / 10, nugget, kappa = kappa)))
  kappas <- c(0.05, seq(0.2, 2, 0.1), 5, 10)
  fits <- c(lapply(c("Sph", "Exp", "Gau"), fit, kappa = 0.5), lapply(kappas, fit, model = "Ste"))
  fits <- Filter(function(f) all(f$psill >= 0, f$range >= 0), fits)
  best <- fits[[which.min(sapply(fits, attr, "SSErr"))]]
  p <- krige(trend, ~ x + y, sites, test, best, debug.level = 0)
  # At a training site gstat returns the reading with variance 0; two readings there differ by twice the nugget.
  repeated <- paste(test$x, test$y) %in% paste(sites$x, sites$y)
  list(mean = p$var1.pred, sd = sqrt(ifelse(repeated, 2 * best$psill[1], p$var1.var)))
}
