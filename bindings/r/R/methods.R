# print, summary and plot.

print_fields <- function(x, fields) {
  values <- Filter(\(v) length(v) > 0 && !all(is.na(v)), unclass(x)[fields])
  texts <- vapply(values, function(value) {
    if (is.double(value)) value <- format(value, digits = 9)
    toString(value, width = max(20, getOption("width") - 14))
  }, "")
  cat(sprintf("%d of %d sites\n", x$s, x$n))
  cat(paste0(format(names(values)), "  ", texts, "\n"), sep = "")
}

print.mesp_result <- function(x, ...) {
  print_fields(x, c(
    "status", "verified", "optimal", "selected", "names", "lower_bound",
    "upper_bound", "information", "efficiency", "explained"
  ))
  invisible(x)
}

site_labels <- function(x) {
  if (length(x$names) > 0) x$names else as.character(x$selected)
}

summary.mesp_result <- function(object, ...) {
  sites <- data.frame(site = object$selected, name = site_labels(object))
  sites$conditional_variance <- object$conditional_variances
  sites
}

plot.mesp_result <- function(x, ...) {
  if (!is.null(x$coordinates)) {
    plot_map(x, ...)
  } else if (length(x$conditional_variances) > 0) {
    draw(graphics::barplot, list(...),
      height = x$conditional_variances, names.arg = site_labels(x), las = 2,
      ylab = "Variance given the other chosen sites"
    )
  } else {
    sites <- seq_len(x$n + length(x$dropped))
    draw(plot, list(...),
      x = sites, y = sites %in% x$selected, type = "h", xlab = "Site",
      ylab = "Chosen"
    )
  }
  invisible(x)
}

# Calls a plotting function, with the user's arguments in place of ours.
draw <- function(how, users, ...) {
  ours <- list(...)
  do.call(how, c(ours[!names(ours) %in% names(users)], users))
}

plot_map <- function(result, ...) {
  at <- result$coordinates
  axes <- if (at$geographic) c("Longitude", "Latitude") else c("x", "y")
  latitude <- if (at$geographic) mean(range(at$y, na.rm = TRUE)) else 0
  draw(plot, list(...),
    x = at$x, y = at$y, asp = 1 / cospi(latitude / 180), col = "grey55",
    xlab = axes[1], ylab = axes[2]
  )
  chosen <- cbind(at$x, at$y)[result$selected, , drop = FALSE]
  if (nrow(chosen) > 0) {
    graphics::points(chosen, pch = 19, col = "firebrick")
    graphics::text(chosen, site_labels(result), pos = 3, cex = 0.8, xpd = NA)
  }
}

print.mesp_bounds <- function(x, ...) {
  print_fields(x, c("selected", "names", "lower_bound", "best", "upper_bound"))
  print(summary(x), row.names = FALSE)
  invisible(x)
}

summary.mesp_bounds <- function(object, ...) {
  bounds <- unname(object$bounds)
  data.frame(
    name = pluck(bounds, "name", ""),
    upper_bound = pluck(bounds, "upper_bound"),
    gap = pluck(bounds, "upper_bound") - object$lower_bound,
    fixed_to_zero = lengths(lapply(bounds, `[[`, "fixed_to_zero")),
    fixed_to_one = lengths(lapply(bounds, `[[`, "fixed_to_one")),
    seconds = pluck(bounds, "seconds")
  )
}

plot.mesp_bounds <- function(x, ...) {
  bounds <- summary(x)
  known <- !is.na(x$lower_bound)
  draw(graphics::dotchart, list(...),
    x = if (known) bounds$gap else bounds$upper_bound, labels = bounds$name,
    xlab = if (known) "Upper bound less lower bound" else "Upper bound"
  )
  invisible(x)
}

print.mesp_sweep <- function(x, ...) {
  print(summary(x), row.names = FALSE)
  invisible(x)
}

summary.mesp_sweep <- function(object, ...) {
  rows <- data.frame(s = pluck(object, "s", integer(1)))
  word <- if (is_solved(object)) "status" else "best"
  rows[[word]] <- pluck(object, word, "")
  for (field in c("lower_bound", "upper_bound", "efficiency", "explained")) {
    rows[[field]] <- pluck(object, field)
  }
  rows
}

is_solved <- function(sweep) {
  all(vapply(sweep, inherits, logical(1), "mesp_result"))
}

plot.mesp_sweep <- function(x, ...) {
  rows <- summary(x)
  if (is_solved(x) && !all(is.na(rows$explained))) {
    draw(plot, list(...),
      x = rows$s, y = rows$explained, type = "b", ylim = c(0, 1), xlab = "s",
      ylab = "Share of the variance explained"
    )
  } else {
    draw(graphics::matplot, list(...),
      x = rows$s, y = rows[c("lower_bound", "upper_bound")], type = "b",
      pch = 1:2, col = 1, xlab = "s", ylab = "Lower and upper bound"
    )
  }
  invisible(x)
}
