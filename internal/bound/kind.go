// Package bound joins a reduced instance, the models of a mix and a solver into a certified bound.
package bound

import (
	"slices"
	"strings"

	"github.com/mesp-solver/mesp/internal/instance"
)

// Kind is one bound.
type Kind uint8

// The kinds.
const (
	Spectral Kind = iota
	Fact
	FactComp
	Linx
	AugFact
	AugFactComp
	LinxDouble
)

// Names lists the kinds' names, in order.
var Names = [...]string{"spectral", "fact", "fact-comp", "linx", "aug-fact", "aug-fact-comp", "linx-double"}

func (k Kind) String() string { return Names[k] }

// Complementary reports whether the bound needs C⁻¹.
func (k Kind) Complementary() bool { return k == FactComp || k == AugFactComp }

// Mix is a bound, or several different ones that are mixed.
type Mix []Kind

// Parse reads a name such as "fact+linx".
func Parse(name string) (Mix, error) {
	var mix Mix
	for part := range strings.SplitSeq(name, "+") {
		k := slices.Index(Names[:], strings.ToLower(strings.TrimSpace(part)))
		if k < 0 {
			return nil, instance.Errorf("unknown bound %q; the bounds are %s, and + mixes them", part, strings.Join(Names[:], ", "))
		}
		if mix.Has(Kind(k)) {
			return nil, instance.Errorf("the mix %q names %s twice", name, Kind(k))
		}
		mix = append(mix, Kind(k))
	}
	if len(mix) > 1 && mix.Has(Spectral) {
		return nil, instance.Errorf("the spectral bound has no variables and cannot be mixed; fact is never weaker")
	}
	return mix, nil
}

// Has reports whether k is part of the mix.
func (m Mix) Has(k Kind) bool { return slices.Contains(m, k) }

func (m Mix) String() string {
	names := make([]string, len(m))
	for i, k := range m {
		names[i] = k.String()
	}
	return strings.Join(names, "+")
}
