# The model in TMB. It is compiled once, into a cache folder. `here` must name this file's folder.
source(file.path(here, "model.R")); suppressPackageStartupMessages(library(TMB))
cache <- file.path(tools::R_user_dir("anisofield-peers", "cache"), "spde")
if (!file.exists(dynlib(cache))) {
  dir.create(dirname(cache), recursive = TRUE, showWarnings = FALSE)
  file.copy(file.path(here, "spde.cpp"), dirname(cache), overwrite = TRUE, copy.mode = FALSE)
  invisible(compile(paste0(cache, ".cpp"), flags = "-O2 -g0 -w", framework = "TMBad"))
}
dyn.load(dynlib(cache))

# The mode of theta, and the inverse of the Hessian there.
fit_tmb <- function(problem, tolerance = 1e-8) {
  fem <- assemble(problem); n <- length(fem$mass)
  diagonal <- function(values) sparseMatrix(1:n, 1:n, x = values)
  model <- MakeADFun(
    c(fem[c("y", "X", "A", "Gxx", "Gxy", "Gyy")], list(C = diagonal(fem$mass), Cinv = diagonal(1 / fem$mass),
      rate = pc_rates(problem$prior), tau = problem$prior$coefficientPrecision)),
    list(theta = start_point(problem), beta = numeric(ncol(fem$X)), u = numeric(n)),
    random = c("beta", "u"), DLL = "spde", silent = TRUE)
  best <- nlminb(model$par, model$fn, model$gr, control = list(rel.tol = tolerance))
  list(model = model, theta = best$par, logPosterior = -best$objective,
       covariance = solve(optimHess(best$par, model$fn, model$gr)))
}
