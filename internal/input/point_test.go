package input

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestPoint(t *testing.T) {
	for _, content := range []string{
		"[0.5, 1]", "# x\n\"0.5\"\r\n\"1\"\r\n", "\xff\xfe.\x005\x00\n\x001\x00", gzipped("0.5;1"),
	} {
		x, err := ReadPoint(file(t, content), 2)
		require.NoError(t, err)
		assert.Equal(t, []float64{0.5, 1}, x)
	}
	for content, want := range map[string]string{
		"0.5": "has 1 number", "0 1 0": "more than 2", "0,5\n1": "decimal point", "1\nNaN": "line 2",
	} {
		_, err := ReadPoint(file(t, content), 2)
		refused(t, err, want)
	}
}
