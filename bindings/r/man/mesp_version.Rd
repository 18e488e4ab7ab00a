\name{mesp_version}
\alias{mesp_version}
\title{The program in the package}
\description{
Says which program is in use: on OpenBLAS if that can be loaded, or else in
pure Go.
}
\usage{
mesp_version()
}
\value{
A list of \code{version}, \code{kernels}, the path of the \code{program}, and
the versions of \code{openblas} and \code{ipopt}, which are \code{NULL} where
it has none.
}
\examples{
mesp_version()$kernels
}
