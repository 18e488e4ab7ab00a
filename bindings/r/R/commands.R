# The six commands. Each keyword is the program's flag of that name, with
# underscores.

mesp_solve <- function(data, s, ..., progress = TRUE) {
  keywords <- list(data = data, s = s, ...)
  call_command("solve", keywords, progress, as_result("mesp_result"))
}

mesp_heuristic <- function(data, s, ..., progress = TRUE) {
  keywords <- list(data = data, s = s, ...)
  call_command("heuristic", keywords, progress, as_result("mesp_result"))
}

mesp_bound <- function(data, s, ..., progress = TRUE) {
  keywords <- list(data = data, s = s, ...)
  call_command("bound", keywords, progress, as_result("mesp_bounds"))
}

mesp_sweep <- function(data, s, ..., solve = FALSE, progress = TRUE) {
  keywords <- list(data = data, s = s, solve = solve, ...)
  row_class <- if (isTRUE(solve)) "mesp_result" else "mesp_bounds"
  call_command("sweep", keywords, progress, as_sweep(row_class))
}

# `s` is an argument of its own, or R would take it for the start of `subset`.
mesp_evaluate <- function(data, subset, ..., s = NULL, progress = TRUE) {
  keywords <- list(data = data, subset = subset, s = s, ...)
  make <- as_result(c("mesp_evaluation", "mesp_result"))
  call_command("evaluate", keywords, progress, make)
}

mesp_verify <- function(data, proof, ..., progress = TRUE) {
  keywords <- list(data = data, proof = proof, ...)
  make <- as_result(c("mesp_verification", "mesp_result"))
  call_command("verify", keywords, progress, make)
}
