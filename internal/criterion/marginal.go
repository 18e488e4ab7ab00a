package criterion

// Marginal is a Criterion to which a site adds something else than a rising function of its variance.
type Marginal interface {
	// Marginals returns what each site of subset adds to the value of the others, and what each site of the
	// instance would add to that of subset. Both are nil where they cannot be computed.
	Marginals(subset []int) (own, gains []float64)
}
