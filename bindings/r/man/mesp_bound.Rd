\name{mesp_bound}
\alias{mesp_bound}
\alias{mesp_sweep}
\title{Upper bounds, and results for many sizes}
\description{
\code{mesp_bound} computes certified upper bounds, and the sites that each
fixes in or out. \code{mesp_sweep} computes bounds or optima for many sizes.
}
\usage{
mesp_bound(data, s, ..., progress = TRUE)
mesp_sweep(data, s, ..., solve = FALSE, progress = TRUE)
}
\arguments{
\item{data, progress}{As for \code{\link{mesp_solve}}.}
\item{s}{How many sites to choose; for a sweep, a vector.}
\item{...}{The keywords of the input, as for \code{\link{mesp_solve}}, and
\code{bound}, \code{gamma}, \code{alpha} and \code{tolerance}.
\code{mesp_bound} also takes \code{lower_bound}, \code{dual}, \code{point} and
\code{proof}.}
\item{solve}{Whether to prove the optimum at each size. Limits then apply to
each.}
}
\value{
\code{mesp_bound} returns a list of class \code{mesp_bounds}, in which
\code{bounds} has a list for each bound, \code{best} names the lowest, and
\code{upper_bound} is its value. \code{mesp_sweep} returns a list of class
\code{mesp_sweep}, with such a list or a \code{mesp_result} for each size.
}
\examples{
mesp_bound(cor(mtcars), 4, bound = c("fact", "linx"), solver = "newton")
plot(mesp_sweep(cor(mtcars), 1:6, solve = TRUE))
}
