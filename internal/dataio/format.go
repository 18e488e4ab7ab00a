package dataio

import (
	"errors"
	"fmt"
	"strings"
)

// document is an input whose format is known. It holds either arrays or a table of cells.
type document struct {
	format    string
	variables []variable
	table     *table
}

// foreign lists formats that are recognised only to say how to convert them.
var foreign = []struct{ magic, advice string }{
	{"MATLAB 7.3", "this is a MATLAB 7.3 (HDF5) file. In MATLAB, load it and run save('matrix.mat', 'C', '-v7')"},
	{"\x89HDF", "this is an HDF5 or NetCDF-4 file; save the matrix as .npy, CSV, or MATLAB with -v7"},
	{"CDF\x01", "this is a NetCDF file; save the matrix as .npy or CSV"},
	{"CDF\x02", "this is a NetCDF file; save the matrix as .npy or CSV"},
	{"\xd0\xcf\x11\xe0", "this is an old .xls workbook, or one with a password; save it as plain .xlsx or CSV"},
	{"X\n\x00\x00", "this is an R .rds file; save the matrix with write.csv"},
	{"RDX2\n", "this is an R workspace; save the matrix with write.csv"},
	{"RDX3\n", "this is an R workspace; save the matrix with write.csv"},
	{"Octave-1-", "this is an Octave binary file. In Octave, run save('-v7', 'matrix.mat', 'C')"},
	{"\xfd7zXZ", "this file is compressed with xz; unpack it, or use gzip"},
	{"\x28\xb5\x2f\xfd", "this file is compressed with zstd; unpack it, or use gzip"},
	{"BZh9", "this file is compressed with bzip2; unpack it, or use gzip"},
	{"version https://git-lfs", "this is a Git LFS pointer; git lfs pull fetches the data"},
}

// openDocument tells the format from the content, never from the name of the file.
func openDocument(s *source, o Options, log *notes) (*document, error) {
	for _, f := range foreign {
		if s.startsWith(f.magic) {
			return nil, errors.New(f.advice)
		}
	}
	var d *document
	var err error
	switch {
	case isMATLAB(s.start(matHeaderBytes)):
		d, err = openMATLAB(s, o)
	case s.startsWith(npyMagic):
		d, err = openNumPy(s)
	case s.startsWith("PK\x03\x04"):
		d, err = openArchive(s, o, log)
	default:
		d, err = openText(s, o, log)
	}
	if err != nil {
		return nil, err
	}
	if s.gzipped {
		d.format += ", gzipped"
	}
	if d.table != nil && o.Variable != "" {
		return nil, fmt.Errorf("--variable applies to MATLAB and npz files, and this is %s", d.format)
	}
	if o.Sheet != "" && (d.table == nil || !d.table.workbook) {
		return nil, fmt.Errorf("a sheet is named, but only xlsx workbooks have sheets, and this is %s", d.format)
	}
	return d, nil
}

func openText(s *source, o Options, log *notes) (*document, error) {
	lines, err := newLines(s, o, log)
	if err != nil {
		return nil, err
	}
	switch start := strings.ToLower(strings.TrimSpace(string(lines.start))); {
	case strings.HasPrefix(start, marketBanner):
		return openMarket(lines)
	case strings.HasPrefix(start, "<!doctype"), strings.HasPrefix(start, "<html"):
		return nil, errors.New("this is a web page, not data; download the raw file")
	}
	return openDelimited(lines, o, log)
}

// read opens path and hands its document to use. Any error becomes an InputError.
func read(path string, o Options, use func(*document, *notes) error) ([]string, error) {
	if err := o.check(); err != nil {
		return nil, blame("", err)
	}
	s, err := openSource(path)
	if err != nil {
		return nil, blame(path, err)
	}
	defer s.close()
	var log notes
	d, err := openDocument(s, o, &log)
	if err == nil {
		err = use(d, &log)
	}
	return log, blame(path, err)
}
