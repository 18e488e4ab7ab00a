# Writes gstat.csv: gstat's covariances between pairs of points. Run it in this folder.
library(gstat)
set.seed(1)
models <- data.frame(
  family = c("exponential", "gaussian", "spherical", rep("matern", 6)),
  code = c("Exp", "Gau", "Sph", rep("Mat", 6)),
  kappa = c(0, 0, 0, 0.2, 0.5, 1, 1.5, 2.5, 7.3)
)
shapes <- list(c(0, 1), c(30, 0.4), c(125, 0.75))
rows <- NULL
for (m in seq_len(nrow(models))) {
  for (shape in shapes) {
    for (dims in 2:3) {
      step <- c(round(runif(dims, -1.2, 1.2), 2), 0)[1:3]
      h <- sqrt(sum(step^2))
      model <- vgm(1.7, models$code[m], 2.5, nugget = 0.3, anis = shape, kappa = max(models$kappa[m], 0.1))
      value <- variogramLine(model, dist_vector = c(0, h), dir = step / h, covariance = TRUE)$gamma
      rows <- rbind(rows, data.frame(
        family = models$family[m], kappa = models$kappa[m], angle = shape[1], ratio = shape[2],
        x = step[1], y = step[2], z = step[3], variance = value[1], covariance = value[2]
      ))
    }
  }
}
write.csv(rows, "gstat.csv", row.names = FALSE, quote = FALSE)
