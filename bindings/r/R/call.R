# Turns keywords into a request, and what the program says into a result,
# warnings or an error.

table_keywords <- c("data", "sites", "constraints", "prior", "point")
path_keywords <- c(
  table_keywords, "proof", "checkpoint", "report", "plots", "selection",
  "remaining", "ipopt_log"
)
error_classes <- c(
  usage = "mesp_input_error", input = "mesp_input_error",
  rejected = "mesp_proof_error", failure = "mesp_failure"
)

call_command <- function(command, keywords, progress, make) {
  said <- run_program(make_request(command, keywords), progress)
  for (event in said$messages) {
    if (event$event == "log") message(event$message) else warn(event$message)
  }
  kind <- if (is.null(said$error)) "none" else said$error$kind
  result <- if (!is.null(said$reply) && kind != "rejected") make(said$reply)
  if (!kind %in% c("none", "interrupted")) {
    fail(said$error$message, error_classes[[kind]], result = result)
  }
  if (is.null(result)) {
    interrupt <- structure(list(), class = c("interrupt", "condition"))
    signalCondition(interrupt)
    invokeRestart("abort")
  }
  if (said$interrupted) warn("interrupted: this is the best result so far")
  result
}

fail <- function(text, class = "mesp_input_error", ...) {
  stop(errorCondition(text, ..., class = c(class, "mesp_error")))
}

warn <- function(text) {
  warning(warningCondition(text, class = "mesp_warning"))
}

# Returns the line of JSON and the numbers of each table, as raw vectors.
make_request <- function(command, keywords) {
  if (!all(nzchar(names(keywords)))) {
    fail("every argument after the first two needs its keyword")
  }
  twice <- names(keywords)[duplicated(names(keywords))]
  if (length(twice) > 0) fail(sprintf("`%s` is given twice", twice[1]))
  keywords <- expand_variogram(Filter(Negate(is.null), keywords))
  tabular <- unlist(Map(is_table, names(keywords), keywords))
  tables <- unname(Map(as_table, names(keywords)[tabular], keywords[tabular]))
  request <- list(
    command = command,
    keywords = Map(plain_value, names(keywords)[!tabular], keywords[!tabular]),
    tables = lapply(tables, `[[`, "description"),
    from = 1,
    true = "TRUE",
    wants = list(coordinates = TRUE)
  )
  line <- jsonlite::toJSON(
    request,
    auto_unbox = TRUE, null = "null", json_verbatim = TRUE, digits = NA
  )
  numbers <- lapply(tables, `[[`, "numbers")
  c(list(c(charToRaw(line), charToRaw("\n"))), numbers)
}

is_table <- function(keyword, value) {
  single <- is.atomic(value) && length(value) == 1 && is.null(dim(value))
  keyword %in% table_keywords && !single
}

# Returns a value that JSON can hold.
plain_value <- function(keyword, value) {
  if (inherits(value, "difftime")) value <- as.numeric(value, units = "secs")
  check_value(keyword, value)
  if (is.character(value) && keyword %in% path_keywords) {
    value <- path.expand(value)
  }
  items <- lapply(if (is.factor(value)) as_text(value) else value, plain_item)
  if (keyword != "ipopt_option") items <- unname(items)
  if (length(items) == 1 && is.null(names(items))) items[[1]] else items
}

check_value <- function(keyword, value) {
  if (!is.atomic(value) && !identical(class(value), "list")) {
    fail(sprintf("`%s` cannot be a %s", keyword, class(value)[1]))
  }
  if (anyNA(value)) fail(sprintf("`%s` holds NA", keyword))
}

plain_item <- function(item) {
  if (is.numeric(item) && length(item) == 1 && is.finite(item)) {
    return(structure(sprintf("%.17g", item), class = "json")) # to the bit
  }
  if (is.numeric(item) || is.logical(item)) as.vector(item) else as_text(item)
}
