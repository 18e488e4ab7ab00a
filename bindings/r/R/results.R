# Makes lists of vectors from the program's `result` event.

index_fields <- c(
  "n", "s", "selected", "site", "kept", "excluded", "targets", "dropped",
  "fixed_to_zero", "fixed_to_one"
)
text_fields <- c("names", "name", "site_names", "notes", "best")
record_fields <- c(
  "solutions", "bounds", "pieces", "better", "adds_least", "adds_most", "dual"
)

as_result <- function(class) {
  function(reply) make_result(reply$result, describe_sites(reply), class)
}

as_sweep <- function(row_class) {
  function(reply) {
    rows <- lapply(reply$result, make_result, describe_sites(reply), row_class)
    structure(rows, class = "mesp_sweep")
  }
}

describe_sites <- function(reply) {
  shared <- c("site_names", "dropped", "coordinates")
  simplify(reply[intersect(shared, names(reply))])
}

make_result <- function(fields, sites, class) {
  result <- c(simplify(fields), sites)
  if (identical(class, "mesp_bounds")) {
    names(result$bounds) <- pluck(result$bounds, "name", "")
    best <- result$bounds[[result$best]]
    result$upper_bound <- if (is.null(best)) NA_real_ else best$upper_bound
    named <- length(sites$site_names) > 0
    result$names <- sites$site_names[if (named) result$selected]
  }
  structure(result, class = class)
}

pluck <- function(records, field, type = numeric(1)) {
  vapply(records, `[[`, type, field, USE.NAMES = FALSE)
}

# jsonlite's own simplification would take a site named "NA" for a missing one.
simplify <- function(value, field = "") {
  if (!is.null(names(value))) {
    return(Map(simplify, value, names(value)))
  }
  if (field %in% record_fields) {
    return(if (!is.null(value)) lapply(value, simplify))
  }
  if (field %in% c("theta", "factor")) {
    return(do.call(rbind, lapply(value, simplify)))
  }
  as_vector(if (is.list(value)) value else list(value), field)
}

as_vector <- function(items, field) {
  items[lengths(items) == 0] <- list(NA_real_)
  values <- unlist(items)
  if (field %in% text_fields) {
    values <- as.character(values)
  } else if (field %in% index_fields) {
    values <- as.integer(values)
  } else if (is.null(values) || is.numeric(values)) {
    values <- as.double(values)
  }
  values
}
