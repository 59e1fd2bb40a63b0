# External-drift kriging by gstat of each problem's held-out rows, from its others. Prints the table with mean and sd added.
# Usage: Rscript drift-kriging.R TABLE.csv, with the columns problem, held, x, y, z and drift, in a planar system.
source("bench/peers/auto-krige.R")
table <- read.csv(commandArgs(TRUE)[1])
for (rows in split(seq_len(nrow(table)), table$problem)) {
  held <- rows[table$held[rows] == 1]
  sites <- aggregate(cbind(z, drift) ~ x + y, table[setdiff(rows, held), ], mean)
  # A drift that is the same at every site leaves ordinary kriging, and a variogram that cannot be fitted leaves regression.
  covariates <- if (sd(sites$drift) > 0) "drift"
  capture.output(p <- tryCatch(auto_krige(sites, table[held, ], covariates), error = function(e) list(mean = NA)))
  if (anyNA(c(p$mean, p$sd))) {
    r <- predict(lm(reformulate(c("1", covariates), "z"), sites), table[held, ], se.fit = TRUE)
    p <- list(mean = r$fit, sd = sqrt(r$se.fit^2 + r$residual.scale^2))
  }
  table[held, c("mean", "sd")] <- p
}
write.csv(table[table$held == 1, c("z", "mean", "sd")], stdout(), row.names = FALSE)
