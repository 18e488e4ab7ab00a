test_that("numbers cross bit for bit", {
  variances <- c(pi, 0.1 + 0.2, 1 / 3, exp(1))
  left <- mesp_evaluate(diag(variances), 1)$remaining_variances
  expect_identical(left[-1], variances[-1])
  figures <- function(data) {
    mesp_evaluate(data, 1:2, observations = TRUE)$remaining_variances
  }
  expect_identical(figures(data.frame(days, readings)), figures(readings))
  given <- mesp_bound(covariance, 3, lower_bound = 0.1 + 0.2, bound = "fact")
  expect_identical(given$lower_bound, 0.1 + 0.2)
})

test_that("a matrix larger than a pipe arrives whole", {
  expect_identical(mesp_heuristic(diag(1:400), 2)$selected, 399:400)
})

test_that("odd names survive, and a number is never a name", {
  odd <- c("a,b", "say \"x\"", "--keep", "3", "1-2", "#1", "\u6771\u4eac", "NA")
  colnames(readings) <- odd
  frame <- as.data.frame(readings)
  for (chosen in list(1:4, 5:8, 8L)) {
    result <- mesp_evaluate(frame, odd[chosen], observations = TRUE)
    expect_identical(result$selected, chosen)
    expect_identical(result$names, odd[chosen])
  }
  mixed <- mesp_evaluate(cov(readings), list(3, "3"))
  expect_identical(mixed$names, c("--keep", "3"))
  expect_identical(mesp_evaluate(cov(readings), factor("3"))$selected, 4L)
})

test_that("indices count the sites that are dropped", {
  readings[-(1:5), 2] <- NA
  expect_warning(
    result <- mesp_solve(readings, 3, observations = TRUE, keep = 5),
    "`max_missing`",
    class = "mesp_warning"
  )
  best <- best_entropy(covariance, 3, \(k) 5 %in% k && !2 %in% k)
  expect_identical(result$selected, best)
  expect_identical(result$dropped, 2L)
})

test_that("dates and long frames are read", {
  monthly <- cov(rowsum(readings, months(days)) / c(table(months(days))))
  long <- data.frame(
    site = factor(rep(stations, each = 90)), date = days, value = c(readings)
  )
  timed <- transform(long, date = as.POSIXct(format(date), tz = "Asia/Tokyo"))
  for (data in list(long, timed, data.frame(days, readings))) {
    run <- quietly(mesp_solve(data, 2, observations = TRUE, every = "month"))
    expect_equal(run$lower_bound, logdet(monthly, best_entropy(monthly, 2)))
  }
})

test_that("sites and constraints are matched by name", {
  dimnames(covariance) <- list(stations, stations)
  best <- best_entropy(covariance, 3, \(k) sum(k) <= 9)
  sites <- data.frame(cost = 8:1, row.names = rev(stations))
  by_rule <- mesp_solve(covariance, 3, sites = sites, require = "cost<=9")
  expect_identical(by_rule$selected, best)
  by_rows <- mesp_solve(covariance, 3, constraints = list(b = 9, A = t(sites)))
  expect_identical(by_rows$selected, best)
})

test_that("a vgm gives the covariance that gstat does", {
  skip_if_not_installed("gstat")
  places <- data.frame(x = readings[1:7, 1], y = readings[1:7, 2])
  entry <- function(i, j, model) {
    step <- unlist(places[i, ] - places[j, ])
    h <- sqrt(sum(step^2))
    direction <- if (h > 0) c(step / h, 0) else c(1, 0, 0)
    gstat::variogramLine(
      model,
      dist_vector = h, dir = direction, covariance = TRUE
    )$gamma
  }
  for (model in list(
    gstat::vgm(2, "Exp", 3, nugget = 0.1),
    gstat::vgm(1, "Sph", 8, anis = c(30, 0.4)),
    gstat::vgm(1, "Gau", 2),
    gstat::vgm(1.5, "Mat", 2, nugget = 0.2, kappa = 1.3)
  )) {
    truth <- outer(1:7, 1:7, Vectorize(\(i, j) entry(i, j, model)))
    expect_equal(
      quietly(mesp_solve(places, 4, model = model))$lower_bound,
      logdet(truth, best_entropy(truth, 4)),
      tolerance = 1e-6 # gstat rotates in single precision
    )
  }
  nested <- gstat::vgm(1, "Exp", 3, add.to = gstat::vgm(1, "Sph", 1))
  expect_error(mesp_solve(places, 2, model = nested), "Sph \\+ Exp")
  expect_error(mesp_solve(places, 2, model = gstat::vgm("Exp")), "fit it")
})

test_that("the criteria are there", {
  runs <- mesp_solve(
    cbind(1, -1:1), 4,
    features = TRUE, criterion = "d-optimal", replicates = 2, prior = diag(2)
  )
  expect_identical(runs$selected, c(1L, 1L, 3L, 3L))
  near <- mesp_solve(covariance, 1, criterion = "targets", targets = 1)
  expect_identical(near$selected, which.max(abs(cor(readings)[1, -1])) + 1L)
})
