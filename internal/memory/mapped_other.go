//go:build !linux

package memory

import "math"

// unmapped returns how much more the process may map. Only Linux is asked for a limit on that.
func unmapped() room { return room{free: math.Inf(1)} }
