// Package testkit holds what the tests of several packages share: the third-party benchmark
// folder, seeded random matrices, and enumeration as the independent truth.
package testkit

import (
	"os"
	"path/filepath"
	"runtime"
	"testing"
)

// Benchmark returns the path of a file in the folder that MESP_BENCHMARKS names (by default
// ../shared/benchmarks, beside the module). Without the file it skips the test, or fails it if
// MESP_REQUIRE_BENCHMARKS is set.
func Benchmark(tb testing.TB, name string) string {
	tb.Helper()
	folder := os.Getenv("MESP_BENCHMARKS")
	if folder == "" {
		folder = filepath.Join("..", "shared", "benchmarks")
	}
	if !filepath.IsAbs(folder) {
		_, here, _, _ := runtime.Caller(0)
		folder = filepath.Join(filepath.Dir(here), "..", "..", folder)
	}
	path := filepath.Join(folder, filepath.FromSlash(name))
	if _, err := os.Stat(path); err != nil {
		if os.Getenv("MESP_REQUIRE_BENCHMARKS") != "" {
			tb.Fatalf("the benchmark files are required: %v", err)
		}
		tb.Skipf("skipped: no benchmark file %s (MESP_BENCHMARKS names the folder)", name)
	}
	return path
}
