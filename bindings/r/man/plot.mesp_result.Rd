\name{plot.mesp_result}
\alias{print.mesp_result}
\alias{summary.mesp_result}
\alias{plot.mesp_result}
\alias{print.mesp_bounds}
\alias{summary.mesp_bounds}
\alias{plot.mesp_bounds}
\alias{print.mesp_sweep}
\alias{summary.mesp_sweep}
\alias{plot.mesp_sweep}
\title{Show a result}
\description{
\code{print} gives the main figures. \code{summary} gives a data frame with a
row for each chosen site, each bound or each size.

\code{plot} maps the chosen sites if they have coordinates, and otherwise shows
the variance of each given the others. For bounds it shows their gaps, and for
a sweep the variance explained or the two bounds against the size.
}
\usage{
\method{print}{mesp_result}(x, ...)
\method{summary}{mesp_result}(object, ...)
\method{plot}{mesp_result}(x, ...)
\method{print}{mesp_bounds}(x, ...)
\method{summary}{mesp_bounds}(object, ...)
\method{plot}{mesp_bounds}(x, ...)
\method{print}{mesp_sweep}(x, ...)
\method{summary}{mesp_sweep}(object, ...)
\method{plot}{mesp_sweep}(x, ...)
}
\arguments{
\item{x, object}{A result.}
\item{...}{For \code{plot}, graphical arguments such as \code{main}.}
}
\value{
\code{summary} returns a data frame, and the others \code{x}, invisibly.
}
\examples{
result <- mesp_solve(cor(mtcars), 4)
summary(result)
plot(result, main = "Four of eleven")
}
