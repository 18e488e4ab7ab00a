\name{mesp_evaluate}
\alias{mesp_evaluate}
\title{Judge a subset of your own}
\description{
Gives the value of a subset, how far it can be from the best of its size, and
the variance that it leaves at every site.
}
\usage{
mesp_evaluate(data, subset, ..., s = NULL, progress = TRUE)
}
\arguments{
\item{data, progress}{As for \code{\link{mesp_solve}}.}
\item{subset}{The sites, by indices from 1 or by names.}
\item{...}{The keywords of the input, as for \code{\link{mesp_solve}}. With
\code{solve = TRUE} the gap is against the proven optimum.}
\item{s}{If given, the size that the subset must have.}
}
\value{
A \code{mesp_result} whose \code{lower_bound} is the value of the subset, with
\code{remaining_variances}, \code{adds_least}, \code{adds_most} and, if one was
found, a \code{better} subset.
}
\examples{
today <- mesp_evaluate(cor(mtcars), c("mpg", "cyl", "wt"))
today$adds_least$name
today$better$names
}
