# Writes test/reference/colorado/tmb.json: TMB's fit of Colorado's precipitation on the mesh in that folder.
# Usage, from the project's root: Rscript bench/peers/colorado-reference.R
here <- "bench/peers"; folder <- "test/reference/colorado"
source(file.path(here, "tmb.R"))

# Planar km about (105.5 W, 39 N), precipitation in metres and altitude in km. The test does the same.
columns <- function(rows) with(rows, cbind(x = (lon + 105.5) * 86, y = (lat - 39) * 111, value = precip_mm / 1000, altitude = altitude_m / 1000))
prior <- list(range = 20, ratio = 10, sigmaField = 1, sigmaNoise = 1, tail = 0.05, coefficientPrecision = 1e-4)
problem <- c(read_mesh(folder), list(data = columns(read.csv("data/colorado/stations.csv")), prior = prior))
fit <- fit_tmb(problem, tolerance = 1e-12)

# Given theta, the coefficients and the field are Gaussian, and TMB's inner Hessian is their precision.
invisible(fit$model$fn(fit$theta)); state <- fit$model$env$last.par
latent <- state[fit$model$env$random]; precision <- fit$model$env$spHess(state, random = TRUE)
law <- function(rows) list(mean = as.vector(rows %*% latent), sd = sqrt(diag(rows %*% solve(precision, t(rows)))))

# Denver, a high valley, the eastern plains, and a place beyond the last station.
places <- columns(data.frame(lon = c(-104.99, -106.29, -102.6, -110), lat = c(39.74, 39.25, 38.1, 41.9),
                             altitude_m = c(1609, 3094, 1100, 2000), precip_mm = 0))
at <- assemble(c(read_mesh(folder), list(data = places)))
write_json(list(
  made = paste("bench/peers/colorado-reference.R, with TMB", packageVersion("TMB"), "on", R.version.string),
  prior = prior, theta = unname(fit$theta), sd = unname(sqrt(diag(fit$covariance))), logPosterior = fit$logPosterior,
  coefficients = law(Diagonal(length(latent))[1:2, ]),
  places = c(as.list(as.data.frame(places[, -3])), law(cbind(at$X, at$A)))
), file.path(folder, "tmb.json"), auto_unbox = TRUE, digits = 10, pretty = TRUE)
