package bound

import (
	"github.com/mesp-solver/mesp/internal/instance"
	"github.com/mesp-solver/mesp/internal/proof"
	"github.com/mesp-solver/mesp/nlp"
	"github.com/mesp-solver/mesp/relaxations"
)

// spectral is the product of the s largest eigenvalues (Ko, Lee and Queyranne).
var spectral = &Kind{Name: "spectral", Objective: LogDet, Cost: SparseIfFew, Direct: spectralBound, Paper: true}

func spectralBound(c Config, r *instance.Reduced) (nlp.Certificate, proof.Rule, error) {
	value, allowance, ok := relaxations.Spectral(c.Kernels, r.C, r.S)
	if !ok {
		return nlp.Certificate{}, proof.Spectral, nlp.ErrUndefined
	}
	return nlp.Certificate{Bound: value, Allowance: allowance, Reduced: make([]float64, r.N())}, proof.Spectral, nil
}
