# Restricted maximum likelihood and its Hessian with TMB, for a field that is AR(1) in time. Compiling is not timed.
# Usage: Rscript fit-separable.R PROBLEM_DIR, whose observations are x, y, value, the period from 1, and covariates.
here <- dirname(sub("--file=", "", grep("--file=", commandArgs(), value = TRUE)))
source(file.path(here, "model.R")); source(file.path(here, "template.R")); load_template("separable")
problem <- read_problem(commandArgs(TRUE)[1])
period <- problem$data[, 4]; problem$data <- problem$data[, -4]
spent <- system.time({
  fem <- assemble(problem); n <- length(fem$mass); G <- fem$Gxx + fem$Gyy
  diagonal <- function(values) sparseMatrix(1:n, 1:n, x = values)
  entries <- summary(fem$A)
  A <- sparseMatrix(entries$i, entries$j + n * (period[entries$i] - 1), x = entries$x, dims = c(length(period), n * max(period)))
  model <- MakeADFun(
    list(y = fem$y, X = fem$X, A = A, C = diagonal(fem$mass), G = G, GG = G %*% diagonal(1 / fem$mass) %*% G),
    list(theta = c(start_point(problem)[c(1, 4, 5)], 0), beta = numeric(ncol(fem$X)), u = matrix(0, n, max(period))),
    random = c("beta", "u"), DLL = "separable", silent = TRUE, inner.control = list(maxit = 1, smartsearch = FALSE))
  best <- nlminb(model$par, model$fn, model$gr, control = list(rel.tol = 1e-7))
  covariance <- solve(optimHess(best$par, model$fn, model$gr))
})
cat(toJSON(list(seconds = spent[["elapsed"]], cpuSeconds = spent[["user.self"]] + spent[["sys.self"]],
                logLikelihood = -best$objective), auto_unbox = TRUE, digits = 10), "\n")
