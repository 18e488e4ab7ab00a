\name{mesp_solve}
\alias{mesp}
\alias{mesp-package}
\alias{mesp_solve}
\alias{mesp_heuristic}
\title{Choose the most informative sites}
\description{
\code{mesp_solve} finds the \code{s} sites whose covariance has the largest
log-determinant, and proves it. \code{mesp_heuristic} finds a good subset fast,
with a certified gap.
}
\usage{
mesp_solve(data, s, ..., progress = TRUE)
mesp_heuristic(data, s, ..., progress = TRUE)
}
\arguments{
\item{data}{A matrix, a data frame or the path of a file. It holds the
covariance, unless \code{observations}, \code{model} or \code{features} says
otherwise.}
\item{s}{How many sites to choose.}
\item{...}{Keywords; see below.}
\item{progress}{Whether a long run shows its progress; or a function, which
gets each event as a list.}
}
\section{Keywords}{
Every flag of the program \command{mesp-ipopt} is a keyword, with underscores.
\code{NULL} leaves the default. Among them:
\describe{
\item{\code{observations = TRUE}}{\code{data} has readings. With it go
\code{layout}, \code{site_column}, \code{time_column}, \code{value_column},
\code{ignore_columns}, \code{every}, \code{anomalies}, \code{missing},
\code{missing_code}, \code{max_missing}, \code{correlation} and
\code{shrinkage}.}
\item{\code{model}}{\code{data} is a table of sites. The model is
\code{"exponential"}, \code{"gaussian"}, \code{"spherical"} or \code{"matern"},
with \code{range}, \code{sill}, \code{nugget}, \code{smoothness} and
\code{anisotropy}; or one of those from \code{gstat::vgm}. \code{coordinates}
names the columns.}
\item{\code{features = TRUE}}{\code{data} has a row of numbers for each
candidate.}
\item{\code{criterion}}{\code{"entropy"}, \code{"information"},
\code{"targets"} or \code{"d-optimal"}, with \code{targets}, \code{prior} and
\code{replicates}.}
\item{\code{sites}, \code{require}, \code{min_distance}}{A table of names,
coordinates, costs and the like, and rules such as \code{"cost<=100"}.}
\item{\code{keep}, \code{exclude}}{Sites. A number is always an index from 1,
and a string always a whole name. A list may hold both.}
\item{\code{constraints}}{\code{list(A, b)} for \eqn{Ax \le b}, a table or a
path.}
\item{\code{time_limit}, \code{node_limit}, \code{gap}, \code{top},
\code{threads}, \code{seed}}{Of the search. Times are in seconds.}
\item{\code{method}, \code{starts}}{Of the heuristic.}
\item{\code{proof}, \code{checkpoint}, \code{report}, \code{plots},
\code{selection}}{Files to write.}
}
}
\section{Conditions}{
Whatever is skipped, assumed, dropped or repaired gives a warning of class
\code{mesp_warning}. Bad input is an error of class \code{mesp_input_error},
and every error is a \code{mesp_error}. An interrupt returns the best result so
far.
}
\value{
A list of class \code{mesp_result}, with the fields of the program's JSON. A
number that is not finite is \code{NA}. Among them:
\item{status}{\code{"optimal"} if the subset is proven best.}
\item{selected, names}{The chosen sites, from 1, and their names.}
\item{lower_bound, upper_bound}{The log-determinant of the subset, and a value
that no feasible subset exceeds.}
\item{explained}{The share of all variance that the subset accounts for.}
\item{site_names, dropped}{The names of all sites, and the sites that were
dropped for lack of readings. Indices count those too.}
}
\seealso{\code{\link{mesp_evaluate}}, \code{\link{mesp_sweep}},
\code{\link{mesp_verify}}, \code{\link{plot.mesp_result}}}
\examples{
mesp_solve(cor(mtcars), 4, time_limit = 60)
mesp_solve(mtcars, 4, observations = TRUE, correlation = TRUE, keep = "mpg")
mesp_heuristic(cor(mtcars), 4)$names

grid <- expand.grid(x = 1:5, y = 1:4)
if (requireNamespace("gstat", quietly = TRUE)) {
  plot(mesp_solve(grid, 5, model = gstat::vgm(1, "Exp", 3, nugget = 0.1)))
}
}
