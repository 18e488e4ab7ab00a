# Describes matrices and data frames to the program, which decides what they
# mean.

# Returns the description of a table, and its numbers as bytes.
as_table <- function(keyword, value) {
  if (keyword == "constraints" && is_pair(value)) value <- join_pair(value)
  if (is.list(value) && !is.data.frame(value)) {
    value <- data.frame(value, check.names = FALSE)
  }
  describe <- if (is.data.frame(value)) describe_frame else describe_matrix
  table <- describe(keyword, value)
  list(
    description = c(keyword = keyword, table[names(table) != "numbers"]),
    numbers = writeBin(as.double(table$numbers), raw(), endian = "little")
  )
}

is_pair <- function(value) {
  is.list(value) && !is.data.frame(value) && length(value) == 2
}

# Puts b after the columns of A.
join_pair <- function(pair) {
  if (setequal(names(pair), c("A", "b"))) pair <- pair[c("A", "b")]
  a <- if (is.null(dim(pair[[1]]))) t(pair[[1]]) else as.matrix(pair[[1]])
  if (nrow(a) != length(pair[[2]])) {
    fail(sprintf(
      "`constraints` is list(A, b), where A has %d rows and b %d",
      nrow(a), length(pair[[2]])
    ))
  }
  joined <- unname(cbind(a, pair[[2]]))
  if (!is.null(colnames(a))) colnames(joined) <- c(colnames(a), "b")
  joined
}

describe_matrix <- function(keyword, value) {
  if (isS4(value)) value <- as.matrix(value)
  if (!is.numeric(value) && !is.logical(value) || length(dim(value)) > 2) {
    fail(sprintf("`%s` is not a table of real numbers", keyword))
  }
  if (length(dim(value)) < 2) value <- matrix(value)
  table <- list(
    rows = nrow(value), numeric = ncol(value), plain = TRUE, numbers = value
  )
  if (!is.null(colnames(value))) {
    table$columns <- lapply(as_text(colnames(value)), \(n) list(name = n))
  }
  table$index <- describe_index(rownames(value))
  table
}

describe_frame <- function(keyword, frame) {
  columns <- as.list(frame)
  flat <- vapply(columns, is_flat, logical(1))
  if (!all(flat)) {
    fail(sprintf(
      "`%s`: column \"%s\" holds lists or several columns; drop or split it",
      keyword, names(frame)[!flat][1]
    ))
  }
  numeric <- vapply(columns, is_numbers, logical(1))
  labels <- attr(frame, "row.names") # integers, unless they are names
  list(
    rows = nrow(frame),
    numeric = sum(numeric),
    columns = unname(Map(describe_column, as_text(names(frame)), columns)),
    index = describe_index(if (is.character(labels)) labels),
    numbers = unlist(lapply(columns[numeric], as.double), use.names = FALSE)
  )
}

is_flat <- function(column) {
  inherits(column, "POSIXt") || is.atomic(column) && NCOL(column) == 1
}

is_numbers <- function(column) {
  is.logical(column) || is.numeric(column) && !inherits(column, "integer64")
}

describe_column <- function(name, column) {
  if (is_numbers(column)) {
    return(list(name = name, truth = is.logical(column)))
  }
  list(name = name, text = I(as_text(column)))
}

describe_index <- function(labels) {
  if (!is.null(labels)) list(name = "", text = I(as_text(labels)))
}

# Returns UTF-8, with times in ISO 8601, and "" where a value is missing.
as_text <- function(values) {
  text <- if (inherits(values, "POSIXt")) {
    format(values, "%Y-%m-%dT%H:%M:%OS3%z")
  } else {
    as.character(values)
  }
  text[is.na(text)] <- ""
  # The C locale leaves UTF-8 unmarked, and enc2utf8 would spell out its bytes.
  unmarked <- Encoding(text) == "unknown" & validUTF8(text)
  if (any(unmarked)) Encoding(text)[unmarked] <- "UTF-8"
  enc2utf8(text)
}
