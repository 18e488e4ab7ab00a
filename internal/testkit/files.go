package testkit

import (
	"bytes"
	"compress/gzip"
	"io"
	"testing"

	"github.com/stretchr/testify/require"
)

// Gzip compresses data, which gives a damaged file a checksum that matches.
func Gzip(tb testing.TB, data []byte) []byte {
	var out bytes.Buffer
	w, err := gzip.NewWriterLevel(&out, gzip.NoCompression)
	require.NoError(tb, err)
	_, err = w.Write(data)
	require.NoError(tb, err)
	require.NoError(tb, w.Close())
	return out.Bytes()
}

// Gunzip is the inverse of Gzip.
func Gunzip(tb testing.TB, data []byte) []byte {
	r, err := gzip.NewReader(bytes.NewReader(data))
	require.NoError(tb, err)
	plain, err := io.ReadAll(r)
	require.NoError(tb, err)
	return plain
}

// Scale returns how many cases a property test tries: usually full, and short under -short.
func Scale(full, short int) int {
	if testing.Short() {
		return short
	}
	return full
}
