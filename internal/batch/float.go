package batch

import (
	"encoding/json"
	"math"
)

// Float is a number in JSON. One that is not finite is written as null, and read back as NaN.
type Float float64

// Finite reports whether f is neither infinite nor NaN.
func (f Float) Finite() bool { return math.Abs(float64(f)) <= math.MaxFloat64 }

// MarshalJSON implements json.Marshaler.
func (f Float) MarshalJSON() ([]byte, error) {
	if !f.Finite() {
		return []byte("null"), nil
	}
	return json.Marshal(float64(f))
}

// UnmarshalJSON implements json.Unmarshaler.
func (f *Float) UnmarshalJSON(text []byte) error {
	*f = Float(math.NaN()) // null leaves it so
	return json.Unmarshal(text, (*float64)(f))
}

// Convert copies between []float64 and []Float. It keeps nil as nil.
func Convert[To, From ~float64](from []From) []To {
	if from == nil {
		return nil
	}
	to := make([]To, len(from))
	for i, v := range from {
		to[i] = To(v)
	}
	return to
}
