package check_test

import (
	"bytes"
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/mesp-solver/mesp"
	"github.com/mesp-solver/mesp/internal/check"
	"github.com/mesp-solver/mesp/internal/testkit"
)

// BenchmarkCheck times the checking of each family of cuts on one thread, in searches of a synthetic
// matrix that are stopped early. BenchmarkProof, in the root package, has the paper's instances.
func BenchmarkCheck(b *testing.B) {
	const n, s = 100, 40
	in := newInstance(testkit.Wishart(testkit.Rand(1), n, n+20), s)
	p, err := in.public()
	require.NoError(b, err)
	for _, name := range []string{"fact", "aug-fact", "aug-fact-comp", "linx"} {
		b.Run(fmt.Sprint("bound=", name), func(b *testing.B) {
			var file bytes.Buffer
			result, err := mesp.Solve(b.Context(), p, mesp.SolveOptions{Engine: mesp.Engine{Threads: 1}, Bound: name, NodeLimit: 1000, Proof: &file})
			require.NoError(b, err)
			var report *check.Report
			b.ReportAllocs()
			for b.Loop() {
				report, err = in.verify(b, file.Bytes())
				require.NoError(b, err)
			}
			each := b.Elapsed().Seconds() / float64(b.N)
			b.ReportMetric(each/result.Elapsed.Seconds(), "checking/search")
			b.ReportMetric(1e6*each/float64(report.Steps), "µs/step")
			b.ReportMetric(float64(report.Escalated), "escalated")
		})
	}
}
