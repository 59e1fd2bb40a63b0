# Loads a TMB template, which is compiled once into a cache folder. `here` must name this file's folder.
suppressPackageStartupMessages(library(TMB))
load_template <- function(name) {
  cache <- file.path(tools::R_user_dir("anisofield-peers", "cache"), name)
  if (!file.exists(dynlib(cache))) {
    dir.create(dirname(cache), recursive = TRUE, showWarnings = FALSE)
    file.copy(file.path(here, paste0(name, ".cpp")), dirname(cache), overwrite = TRUE, copy.mode = FALSE)
    invisible(compile(paste0(cache, ".cpp"), flags = "-O2 -g0 -w", framework = "TMBad"))
  }
  invisible(dyn.load(dynlib(cache)))
}
