# The model in TMB. `here` must name this file's folder.
source(file.path(here, "model.R")); source(file.path(here, "template.R")); load_template("spde")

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
