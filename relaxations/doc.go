// Package relaxations holds the concave relaxations of ldet C[S,S] over |S| = s, as thin models:
// value, gradient, Hessian, cut and dual matrix. Each satisfies nlp.Function, and knows nothing of
// the solver that calls it.
//
// A model is made once and pointed at a matrix with Reset, so that a search reuses its buffers. The
// matrix has both triangles stored, is positive semidefinite, and is not copied. A model serves one
// goroutine.
package relaxations
