package input

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mesp-solver/mesp/internal/format"
	"github.com/mesp-solver/mesp/internal/format/market"
	"github.com/mesp-solver/mesp/internal/format/matlab"
	"github.com/mesp-solver/mesp/internal/format/numpy"
	"github.com/mesp-solver/mesp/internal/format/octave"
	"github.com/mesp-solver/mesp/internal/format/text"
	"github.com/mesp-solver/mesp/internal/format/xlsx"
	"github.com/mesp-solver/mesp/internal/message"
)

// foreign lists formats that are recognised only to say how to convert them.
var foreign = []struct{ magic, advice string }{
	{"MATLAB 7.3", "this is a MATLAB 7.3 (HDF5) file. In MATLAB, load it and run save('matrix.mat', 'C', '-v7')"},
	{"\x89HDF", "this is an HDF5 or NetCDF-4 file; save the matrix as .npy, CSV, or MATLAB with -v7"},
	{"CDF\x01", "this is a NetCDF file; save the matrix as .npy or CSV"},
	{"CDF\x02", "this is a NetCDF file; save the matrix as .npy or CSV"},
	{"\xd0\xcf\x11\xe0", "this is an old .xls workbook, or one with a password; save it as plain .xlsx or CSV"},
	{"X\n\x00\x00", rAdvice},
	{"A\n2\n19", rAdvice}, // these two go on with the version of R, as a number
	{"A\n3\n26", rAdvice},
	{"RDX2\n", rAdvice},
	{"RDX3\n", rAdvice},
	{"RDA2\n", rAdvice},
	{"RDA3\n", rAdvice},
	{"PAR1", "this is a Parquet file; save the table as CSV"},
	{"Octave-1-", "this is an Octave binary file. In Octave, run save('-v7', 'matrix.mat', 'C')"},
	{"version https://git-lfs", "this is a Git LFS pointer; git lfs pull fetches the data"},
}

const rAdvice = "this is R data (a workspace or an .rds file); in R, load it and save the matrix or table with write.csv"

// compressors are those that are recognised only to say so. R uses each for its own files.
var compressors = map[string]string{"xz": "\xfd7zXZ", "zstd": "\x28\xb5\x2f\xfd", "bzip2": "BZh9"}

// refuseCompressed names the compressor of a file, unless its name shows that unpacking would not help.
func refuseCompressed(s *format.Source, path string) error {
	for name, magic := range compressors {
		if !s.StartsWith(magic) {
			continue
		}
		if slices.Contains([]string{".rda", ".rdata", ".rds"}, strings.ToLower(filepath.Ext(path))) {
			return errors.New(rAdvice)
		}
		return fmt.Errorf("this file is compressed with %s; unpack it, or use gzip. If it is R data, load it in R "+
			"and save the matrix or table with write.csv", name)
	}
	return nil
}

// openDocument tells the format from the content, never from the name of the file.
func openDocument(s *format.Source, o Options, log *message.Notes) (*format.Document, error) {
	for _, f := range foreign {
		if s.StartsWith(f.magic) {
			return nil, errors.New(f.advice)
		}
	}
	var d *format.Document
	var err error
	switch {
	case matlab.Recognize(s.Start(matlab.HeaderBytes)):
		d, err = matlab.Open(s, o.limit)
	case s.StartsWith(numpy.Magic):
		d, err = numpy.Open(s)
	case s.StartsWith("PK\x03\x04"):
		d, err = openArchive(s, o, log)
	default:
		d, err = openText(s, o, log)
	}
	if err != nil {
		return nil, err
	}
	if s.Gzipped {
		d.Format += ", gzipped"
	}
	if d.Sheet != nil && o.Variable != "" {
		return nil, fmt.Errorf("--variable applies to MATLAB and npz files, and this is %s", d.Format)
	}
	if o.Sheet != "" && (d.Sheet == nil || !d.Sheet.Workbook) {
		return nil, fmt.Errorf("a sheet is named, but only xlsx workbooks have sheets, and this is %s", d.Format)
	}
	return d, nil
}

func openText(s *format.Source, o Options, log *message.Notes) (*format.Document, error) {
	lines, err := text.NewLines(s, o.text(), log)
	if err != nil {
		return nil, err
	}
	switch start := strings.ToLower(strings.TrimSpace(string(lines.Start))); {
	case strings.HasPrefix(start, market.Banner):
		return market.Open(lines, log)
	case octave.Recognize(lines.Start):
		return octave.Open(lines)
	case strings.HasPrefix(start, "<!doctype"), strings.HasPrefix(start, "<html"):
		return nil, errors.New("this is a web page, not data; download the raw file")
	}
	return text.OpenDelimited(lines, o.text(), log)
}

// read opens path and hands its document to use. Any error becomes an Error.
func read(path string, o Options, use func(*format.Document, *message.Notes) error) ([]string, error) {
	if err := o.check(); err != nil {
		return nil, blame("", err)
	}
	if t := o.Supplied[path]; t != nil {
		return readSupplied(path, t, use)
	}
	s, err := format.Open(path)
	if err != nil {
		return nil, blame(path, err)
	}
	defer s.Close()
	if err := refuseCompressed(s, path); err != nil {
		return nil, blame(path, err)
	}
	var log message.Notes
	d, err := openDocument(s, o, &log)
	if err == nil {
		err = use(d, &log)
	}
	return log, blame(path, err)
}

// mostMembers limits the files in a zip archive.
const mostMembers = 10_000

// openArchive opens a zip file as a workbook or as NumPy arrays. The zip reader fails on a member
// that outgrows its declared size, so limits on declared sizes hold.
func openArchive(s *format.Source, o Options, log *message.Notes) (*format.Document, error) {
	file, err := s.RandomAccess()
	if err != nil {
		return nil, err
	}
	z, err := zip.NewReader(file, file.Size())
	if err != nil {
		return nil, format.Damaged(err)
	}
	if len(z.File) > mostMembers {
		return nil, fmt.Errorf("%w: more than %d files in the archive", format.ErrTooLarge, mostMembers)
	}
	var unpacked uint64
	workbook, arrays := false, false
	for _, f := range z.File {
		if f.CompressedSize64 > uint64(file.Size()) {
			return nil, format.Damaged(io.ErrUnexpectedEOF)
		}
		unpacked += min(f.UncompressedSize64, format.MaxBytes+1)
		if unpacked > format.MaxBytes {
			return nil, format.ErrTooManyBytes
		}
		workbook = workbook || strings.HasSuffix(f.Name, "workbook.xml")
		arrays = arrays || strings.HasSuffix(f.Name, ".npy")
	}
	switch {
	case workbook && max(unpacked, uint64(file.Size())) > format.MaxWorkbookBytes:
		return nil, fmt.Errorf("%w: a workbook may unpack to %d GiB; save the sheet as CSV", format.ErrTooLarge, format.MaxWorkbookBytes>>30)
	case workbook:
		decimal, _ := o.text().DecimalMark()
		return xlsx.Open(s, file, z, xlsx.Options{Sheet: o.Sheet, Skip: o.Skip, Decimal: decimal}, log)
	case arrays:
		return numpy.OpenArchive(z)
	}
	return nil, errors.New("this zip archive is neither an xlsx workbook nor NumPy arrays; " +
		"unpack it or, if it is a spreadsheet, save it as xlsx or CSV")
}

// chooseVariable returns the variable that the options name, or else the only one of a fitting
// shape, or else the one named C.
func chooseVariable(vs []format.Variable, o Options, log *message.Notes) (format.Variable, error) {
	names := format.VariableNames(vs)
	switch {
	case len(vs) == 0:
		return format.Variable{}, errors.New("the file holds no variables")
	case o.Variable != "" && names[0] == "" && len(vs) == 1:
		return format.Variable{}, errors.New("--variable applies to MATLAB and npz files; this file holds one array, without a name")
	case o.Variable != "":
		if i := slices.Index(names, o.Variable); i >= 0 {
			return vs[i], nil
		}
		return format.Variable{}, fmt.Errorf("--variable: there is no variable %s%s", message.Quote(o.Variable), message.Suggest(o.Variable, names))
	case len(vs) == 1:
		return vs[0], nil
	}
	fitting := slices.DeleteFunc(slices.Clone(vs), func(v format.Variable) bool {
		return v.Unusable != "" || v.Rows < 2 || v.Cols < 2 || (!o.Observations && !o.computed() && v.Rows != v.Cols)
	})
	i := slices.Index(format.VariableNames(fitting), "C")
	switch {
	case len(fitting) == 0:
		return format.Variable{}, fmt.Errorf("none of the variables (%s) is a square real matrix; --variable names one, "+
			"and --observations reads it as a row per time and a column per site", message.QuoteAll(names))
	case len(fitting) == 1:
		return fitting[0], nil
	case i < 0 || o.Observations || o.computed():
		return format.Variable{}, fmt.Errorf("the file holds several matrices (%s); choose one with --variable",
			message.QuoteAll(format.VariableNames(fitting)))
	}
	log.Add(fmt.Sprintf(`of the matrices %s, read "C"; --variable chooses another`, message.QuoteAll(format.VariableNames(fitting))))
	return fitting[i], nil
}
