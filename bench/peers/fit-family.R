# Maximum likelihood and its Hessian with TMB. Compiling the model is not timed.
# Usage: Rscript fit-family.R PROBLEM_DIR poisson|tweedie
here <- dirname(sub("--file=", "", grep("--file=", commandArgs(), value = TRUE)))
source(file.path(here, "model.R")); source(file.path(here, "template.R")); load_template("families")
problem <- read_problem(commandArgs(TRUE)[1])
own <- if (commandArgs(TRUE)[2] == "tweedie") c(0, 0) else numeric(0)
spent <- system.time({
  fem <- assemble(problem); n <- length(fem$mass)
  diagonal <- function(values) sparseMatrix(1:n, 1:n, x = values)
  model <- MakeADFun(
    c(fem[c("y", "X", "A", "Gxx", "Gxy", "Gyy")], list(C = diagonal(fem$mass), Cinv = diagonal(1 / fem$mass))),
    list(theta = c(start_point(problem)[1:3], 0), own = own, beta = c(log(mean(fem$y)), numeric(ncol(fem$X) - 1)), u = numeric(n)),
    random = "u", DLL = "families", silent = TRUE)
  best <- nlminb(model$par, model$fn, model$gr, control = list(rel.tol = 1e-8))
  covariance <- solve(optimHess(best$par, model$fn, model$gr))
})
cat(toJSON(list(seconds = spent[["elapsed"]], cpuSeconds = spent[["user.self"]] + spent[["sys.self"]],
                logLikelihood = -best$objective), auto_unbox = TRUE, digits = 10), "\n")
