\name{mesp_verify}
\alias{mesp_verify}
\title{Recheck a proof}
\description{
Rechecks a proof against your own data, with a checker that shares no
mathematics with the solver.
}
\usage{
mesp_verify(data, proof, ..., progress = TRUE)
}
\arguments{
\item{data, progress}{As for \code{\link{mesp_solve}}.}
\item{proof}{The path of the proof.}
\item{...}{The keywords of the input, as when the proof was made.}
}
\value{
A \code{mesp_result} with the figures that the proof shows. The proof of a
stopped search verifies too, so test \code{optimal}. A proof that fails is an
error of class \code{mesp_proof_error}.
}
\examples{
proof <- tempfile()
result <- mesp_solve(cor(mtcars), 4, proof = proof)
mesp_verify(cor(mtcars), proof)$optimal
unlink(proof)
}
