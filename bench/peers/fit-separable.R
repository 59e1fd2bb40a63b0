# Restricted maximum likelihood and its Hessian with TMB, for a field that is AR(1) in time. Compiling is not timed.
# Usage: Rscript fit-separable.R PROBLEM_DIR MOST_CPU_SECONDS RANGE SIGMA NOISE CORRELATION
# The observations are x, y, value, the period from 1, and covariates. A search that outlasts its seconds is stopped.
# The likelihood is then also taken at the given parameters, untimed, to show that the model is the same.
here <- dirname(sub("--file=", "", grep("--file=", commandArgs(), value = TRUE)))
source(file.path(here, "model.R")); source(file.path(here, "template.R")); load_template("separable")
problem <- read_problem(commandArgs(TRUE)[1])
period <- problem$data[, 4]; problem$data <- problem$data[, -4]
given <- as.numeric(commandArgs(TRUE)[-1])
cpu <- function() sum(proc.time()[c("user.self", "sys.self")])
deadline <- cpu() + given[1]; calls <- c(values = 0, gradients = 0); best <- Inf
counted <- function(f, kind) function(theta) {
  if (cpu() > deadline) invokeRestart("unfinished")
  calls[kind] <<- calls[kind] + 1
  result <- f(theta)
  if (kind == "values") best <<- min(best, result, na.rm = TRUE)
  result
}
spent <- system.time({
  fem <- assemble(problem); n <- length(fem$mass); G <- fem$Gxx + fem$Gyy
  diagonal <- function(values) sparseMatrix(1:n, 1:n, x = values)
  entries <- summary(fem$A)
  A <- sparseMatrix(entries$i, entries$j + n * (period[entries$i] - 1), x = entries$x, dims = c(length(period), n * max(period)))
  model <- MakeADFun(
    list(y = fem$y, X = fem$X, A = A, C = diagonal(fem$mass), G = G, GG = G %*% diagonal(1 / fem$mass) %*% G),
    list(theta = c(start_point(problem)[c(1, 4, 5)], 0), beta = numeric(ncol(fem$X)), u = matrix(0, n, max(period))),
    random = c("beta", "u"), DLL = "separable", silent = TRUE, inner.control = list(maxit = 1, smartsearch = FALSE))
  value <- counted(model$fn, "values"); gradient <- counted(model$gr, "gradients")
  finished <- withRestarts({
    top <- nlminb(model$par, value, gradient, control = list(rel.tol = 1e-7))
    covariance <- solve(optimHess(top$par, value, gradient))
    TRUE
  }, unfinished = function() FALSE)
})
at_given <- -c(model$fn(c(log(c(sqrt(8) / given[2], given[3:4])), qlogis(given[5]))))
cat(toJSON(c(list(seconds = spent[["elapsed"]], cpuSeconds = spent[["user.self"]] + spent[["sys.self"]],
                  logLikelihood = max(-best, at_given), reached = -best, finished = finished), as.list(calls)),
           auto_unbox = TRUE, digits = 10), "\n")
