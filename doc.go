// Package mesp solves the maximum-entropy sampling problem: from a covariance matrix C of n sites,
// choose the s whose submatrix has the largest log-determinant, perhaps under constraints Ax ≤ b.
//
// Make a [Problem], and pass it to [Solve] for a proven optimum, to [Heuristic] for a good subset
// fast, to [Bound] or [Sweep] for upper bounds, to [Fix] for iterated fixing, or to [Evaluate] to judge
// a subset of your own. [Verify] rechecks the proofs that Solve and Bound write.
//
// [NewProblem] takes a matrix. [NewProblemFrom] takes a source of package covariance, such as a model
// on coordinates, and [NewProblemFor] another criterion.
//
// Indices count from 0, and values are log-determinants in natural logarithms. The zero value of any
// options is the default. All functions are safe for concurrent use, and none prints or exits. When
// its context ends, a function returns the valid result that it has so far, not an error. Errors
// that are the input's fault are of type [*InputError].
package mesp
