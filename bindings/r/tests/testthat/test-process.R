# Starts a search that cannot end, and returns once it has a subset.
start_endless <- function(folder) {
  code <- "
    tell <- function(event) if (!is.null(event$lower_bound)) message('ready')
    set.seed(1)
    result <- mesp::mesp_solve(
      cov(matrix(rnorm(200 * 150), 200)), 75,
      threads = 1, proof = 'endless.proof', progress = tell
    )
    cat(result$status, length(result$selected))"
  libraries <- paste(.libPaths(), collapse = .Platform$path.sep)
  r <- processx::process$new(
    file.path(R.home("bin"), "R"), c("--no-echo", "--vanilla", "-e", code),
    stdout = "|", stderr = "|", wd = folder,
    env = c("current", R_LIBS = libraries, R_TESTS = "", TMPDIR = folder)
  )
  while (r$is_alive() && !"ready" %in% r$read_error_lines()) r$poll_io(100)
  r
}

child_of <- function(r) {
  scan(sprintf("/proc/%1$d/task/%1$d/children", r$get_pid()), quiet = TRUE)
}

is_running <- function(pid) {
  path <- sprintf("/proc/%d/stat", pid)
  state <- tryCatch(readLines(path), condition = function(e) ") Z")
  !any(grepl(") Z", state, fixed = TRUE))
}

test_that("an interrupt returns the best so far", {
  skip_on_os(c("windows", "mac"))
  r <- start_endless(tempdir())
  child <- child_of(r)
  r$interrupt()
  expect_identical(r$read_all_output(), "interrupted 75")
  expect_false(is_running(child))
})

test_that("nothing outlives a killed interpreter", {
  skip_on_os(c("windows", "mac"))
  folder <- tempfile()
  dir.create(folder)
  r <- start_endless(folder)
  child <- child_of(r)
  r$signal(tools::SIGKILL)
  for (attempt in 1:1200) if (is_running(child)) Sys.sleep(0.05)
  expect_false(is_running(child))
  left <- list.files(folder, all.files = TRUE, recursive = TRUE)
  expect_length(setdiff(left[dirname(left) == "."], "endless.proof"), 0)
})
