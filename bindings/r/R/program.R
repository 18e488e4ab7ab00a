# Runs the program that the package carries. docs/protocol.md describes the
# exchange.

poll_milliseconds <- 100
exit_milliseconds <- 3000 # the program ends within a second after its input
quiet_seconds <- 2 # a run that is over sooner shows no progress
chunk_bytes <- 2^17

found <- new.env()

mesp_version <- function() {
  if (is.null(found$build)) found$build <- find_build()
  found$build
}

find_build <- function() {
  for (name in c("mesp-ipopt", "mesp-ipopt-pure")) {
    program <- system.file("bin", name, package = "mesp")
    run <- tryCatch(
      processx::run(program, c("version", "--json")),
      error = function(e) NULL
    )
    if (!is.null(run)) {
      build <- jsonlite::parse_json(run$stdout)
      return(list(
        version = build$version,
        kernels = if (is.null(build$blas_library)) "pure Go" else "OpenBLAS",
        openblas = build$openblas,
        ipopt = build$ipopt,
        program = program
      ))
    }
  }
  fail("the program does not start; install mesp again", "mesp_failure")
}

# Sends a request, and returns all that the program said. The first Ctrl-C asks
# it to stop.
run_program <- function(request, progress) {
  said <- new.env()
  said$interrupted <- FALSE
  said$width <- 0
  process <- processx::process$new(
    mesp_version()$program, "call",
    stdin = "|", stdout = "|", stderr = "2>&1", encoding = "UTF-8"
  )
  on.exit(end_program(process, said))
  for (bytes in request) send(process, bytes)
  tryCatch(follow(process, said, progress), interrupt = function(condition) {
    said$interrupted <- TRUE
    send(process, charToRaw("stop\n"))
    follow(process, said, progress)
  })
  if (is.null(said$reply) && is.null(said$error) && !said$interrupted) {
    logs <- vapply(said$messages, `[[`, "", "message")
    lines <- c("the program ended without a result", logs)
    fail(paste(lines, collapse = "\n"), "mesp_failure")
  }
  said
}

# A write fails only if the program has ended, and then it has said why.
send <- function(process, bytes) {
  sent <- 0
  while (sent < length(bytes)) {
    chunk <- bytes[(sent + 1):min(sent + chunk_bytes, length(bytes))]
    left <- tryCatch(process$write_input(chunk), error = function(e) NULL)
    if (is.null(left)) break
    if (length(left) == length(chunk)) Sys.sleep(0.001)
    sent <- sent + length(chunk) - length(left)
  }
}

end_program <- function(process, said) {
  on.exit(process$kill())
  close(process$get_input_connection())
  process$wait(exit_milliseconds)
  if (said$width > 0) show_line(said, "", "\r")
}

follow <- function(process, said, progress) {
  while (process$is_incomplete_output()) {
    process$poll_io(poll_milliseconds)
    said$progress <- NULL
    # An interrupt must not lose what has been read.
    suspendInterrupts(for (line in process$read_output_lines()) {
      record(said, line)
    })
    if (!is.null(said$progress)) show_progress(said, progress)
  }
}

record <- function(said, line) {
  event <- tryCatch(jsonlite::parse_json(line), error = function(e) NULL)
  if (!is.list(event)) { # a library has written it
    event <- list(event = "log", message = line)
  }
  switch(event$event,
    progress = said$progress <- event,
    result = said$reply <- event,
    error = said$error <- event,
    said$messages <- c(said$messages, list(event))
  )
}

show_progress <- function(said, progress) {
  event <- said$progress
  if (is.function(progress)) {
    progress(event)
  } else if (isTRUE(progress) && event$seconds >= quiet_seconds) {
    shown <- c("s", "done", "total", "nodes", "lower_bound", "upper_bound")
    figures <- unlist(event[intersect(shown, names(event))])
    show_line(said, toString(c(
      sprintf("mesp: %s, %.0f s", event$stage, event$seconds),
      sprintf("%s %.9g", names(figures), figures)
    )))
  }
}

show_line <- function(said, line, end = "") {
  message("\r", formatC(line, width = -said$width), end, appendLF = FALSE)
  said$width <- nchar(line)
}
