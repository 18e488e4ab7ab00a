package testkit

import "runtime"

// Most tests have a tiny heap and much garbage, so the collector would run all the time and double their
// duration. This block, which is never touched and so takes no memory, makes it wait longer.
var ballast = make([]byte, 48<<20)

func init() { runtime.KeepAlive(ballast) }
