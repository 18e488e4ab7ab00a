package depthfirst

// sample deals the paths of an estimate out to the children of a stage. Each child that is drawn stands
// for the reciprocal of its chance, which makes the estimate unbiased (Knuth). Drawing at even intervals,
// and the early children more often, since theirs are the large subtrees, keeps its variance low.
type sample struct {
	children int
	power    int
	scale    float64
	phase    float64 // how far it is from the last draw
	chance   float64 // that the stage itself was reached
}

// steepest bounds the power, so that late children are not left out altogether.
const steepest = 4

func newSample(children, left int, paths, phase float64) sample {
	s := sample{children: children, phase: phase, power: min(steepest, left/2)}
	total := 0.0
	for i := range children {
		total += s.weight(i)
	}
	s.scale = max(1, paths) / total
	s.chance = min(1, paths)
	return s
}

func (s *sample) weight(i int) float64 {
	w := 1.0
	for range s.power {
		w *= float64(s.children - i)
	}
	return w
}

// draw returns the expected number of paths through child i if any is drawn, and otherwise 0.
func (s *sample) draw(i int) float64 {
	share := s.scale * s.weight(i)
	if share < 1 {
		s.phase += share
		if s.phase < 1 {
			return 0
		}
		s.phase--
	}
	return share * s.chance
}
