package dataio

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"strings"
)

// mostMembers limits the files in a zip archive.
const mostMembers = 10_000

// openArchive opens a zip file as a workbook or as NumPy arrays. The zip reader fails on a member
// that outgrows its declared size, so limits on declared sizes hold.
func openArchive(s *source, o Options, log *notes) (*document, error) {
	file, err := s.randomAccess()
	if err != nil {
		return nil, err
	}
	z, err := zip.NewReader(file, file.Size())
	if err != nil {
		return nil, damaged(err)
	}
	if len(z.File) > mostMembers {
		return nil, fmt.Errorf("%w: more than %d files in the archive", ErrTooLarge, mostMembers)
	}
	var unpacked uint64
	workbook, arrays := false, false
	for _, f := range z.File {
		if f.CompressedSize64 > uint64(file.Size()) {
			return nil, damaged(io.ErrUnexpectedEOF)
		}
		if unpacked += min(f.UncompressedSize64, MaxBytes+1); unpacked > MaxBytes {
			return nil, errTooManyBytes
		}
		workbook = workbook || strings.HasSuffix(f.Name, "workbook.xml")
		arrays = arrays || strings.HasSuffix(f.Name, ".npy")
	}
	switch {
	case workbook && max(unpacked, uint64(file.Size())) > MaxWorkbookBytes:
		return nil, fmt.Errorf("%w: a workbook may unpack to %d GiB; save the sheet as CSV", ErrTooLarge, MaxWorkbookBytes>>30)
	case workbook:
		return openWorkbook(s, file, o, log)
	case arrays:
		return openNumPyArchive(z)
	}
	return nil, errors.New("this zip archive is neither an xlsx workbook nor NumPy arrays; " +
		"unpack it or, if it is a spreadsheet, save it as xlsx or CSV")
}
