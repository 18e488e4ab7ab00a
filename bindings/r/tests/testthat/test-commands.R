test_that("the commands agree with enumeration", {
  best <- best_entropy(covariance, 3)
  result <- mesp_solve(covariance, 3, top = 2, time_limit = 1e3, keep = NULL)
  expect_identical(result$status, "optimal")
  expect_identical(result$selected, best)
  expect_identical(result$solutions[[1]]$selected, best)
  expect_equal(result$lower_bound, logdet(covariance, best))
  expect_identical(mesp_heuristic(covariance, 3)$selected, best)

  bounds <- mesp_bound(covariance, 3, bound = c("fact", "linx"), dual = TRUE)
  expect_gte(bounds$upper_bound, result$lower_bound - 1e-12)
  expect_equal(sum(bounds$bounds$linx$x), 3, tolerance = 1e-6)

  optima <- mesp_sweep(covariance, 2:3, solve = TRUE)
  expect_identical(optima[[2]]$selected, best)
  judged <- mesp_evaluate(covariance, setdiff(1:8, best)[1:3], s = 3)
  expect_identical(judged$better$selected, best)
})

test_that("a proof is checked", {
  proof <- tempfile("-a 'proof'; $(x)")
  on.exit(unlink(proof))
  mesp_solve(covariance, 3, keep = 1, proof = proof)
  checked <- mesp_verify(covariance, proof, keep = 1)
  expect_true(checked$optimal)
  expect_identical(checked$kept, 1L)
  expect_output(print(checked), "verified +TRUE")
  expect_error(
    mesp_verify(covariance + diag(8), proof, keep = 1),
    class = "mesp_proof_error"
  )
})

test_that("every result prints, summarises and plots", {
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  places <- data.frame(name = stations, lon = 1:8, lat = c(1:4, 4:1))
  results <- quietly(list(
    mesp_solve(covariance, 2),
    mesp_solve(covariance, 2, sites = places),
    mesp_evaluate(covariance, 1:2),
    mesp_bound(covariance, 2, bound = c("fact", "linx")),
    mesp_sweep(covariance, 2:3),
    mesp_sweep(covariance, 2:3, solve = TRUE)
  ))
  for (result in results) {
    expect_output(print(result), "upper_bound")
    expect_identical(nrow(summary(result)), 2L)
    expect_silent(plot(result, main = "A title", xlab = "An axis"))
  }
  none <- mesp_solve(covariance, 3, constraints = list(rep(1, 8), 2))
  expect_identical(none$lower_bound, NA_real_)
  expect_output(print(none), "infeasible")
  expect_identical(nrow(summary(none)), 0L)
  expect_silent(plot(none))
})

test_that("errors speak of keywords", {
  refused <- function(message, ..., data = covariance) {
    expect_error(mesp_solve(data, 3, ...), message, class = "mesp_input_error")
  }
  refused("the nearest is \"time_limit\"", time_limt = 1)
  refused("need observations=TRUE", shrinkage = 0.5)
  refused("`keep`: .* from 1 to 8", keep = 0)
  refused("neither an index nor a name", keep = rep(TRUE, 8))
  refused("holds NA", keep = NA)
  refused("needs its keyword", 60)
  refused("real numbers", data = matrix("a", 4, 4))
  refused("\\[2, 2\\]", data = diag(c(1, NA, 1, 1)))
})

test_that("every flag is a keyword, or left out on purpose", {
  left_out <- c("help", "json", "csv", "events", "quiet", "job", "part")
  second <- c(
    solve = "size", heuristic = "size", bound = "size", sweep = "size",
    evaluate = "subset", verify = "proof"
  )
  for (name in names(second)) {
    help <- processx::run(mesp_version()$program, c(name, "--help"))$stdout
    pattern <- "(?<= --)[a-z-]+(?=( \\S+)?  )"
    flags <- regmatches(help, gregexpr(pattern, help, perl = TRUE))[[1]]
    expect_gt(length(flags), 30)
    flags <- setdiff(flags, c(left_out, second[[name]]))
    keywords <- as.list(rep("1", length(flags)))
    names(keywords) <- sub("^size$", "s", gsub("-", "_", flags))
    keywords <- c(list("absent", "2"), keywords, zzz = 1)
    expect_error(do.call(paste0("mesp_", name), keywords), "keyword \"zzz\"")
  }
})
