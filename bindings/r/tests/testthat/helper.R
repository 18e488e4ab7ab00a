set.seed(1)
readings <- matrix(rnorm(90 * 8), 90) %*% matrix(rnorm(64), 8)
covariance <- cov(readings)
stations <- paste("station", letters[1:8])
days <- as.Date("2024-01-01") + 0:89

logdet <- function(x, subset) {
  as.numeric(determinant(x[subset, subset, drop = FALSE])$modulus)
}

# The truth, by enumeration.
best_entropy <- function(x, s, allowed = function(subset) TRUE) {
  subsets <- Filter(allowed, utils::combn(nrow(x), s, simplify = FALSE))
  subsets[[which.max(vapply(subsets, logdet, 0, x = x))]]
}

quietly <- function(code) suppressWarnings(code, classes = "mesp_warning")
