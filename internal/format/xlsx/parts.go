package xlsx

import (
	"archive/zip"
	"encoding/xml"
	"errors"
	"io"
	"path"
	"strings"

	"golang.org/x/text/encoding/htmlindex"
)

// sheetPart is the file of a sheet, with what the workbook says of all its sheets.
type sheetPart struct {
	file     *zip.File
	date1904 bool // whether dates count from 1904, not 1900
	stale    bool // whether the workbook asks for its formulas to be computed when it is opened
}

type xmlWorkbook struct {
	Properties struct {
		Date1904 bool `xml:"date1904,attr"`
	} `xml:"workbookPr"`
	Calculation struct {
		OnLoad bool `xml:"fullCalcOnLoad,attr"`
	} `xml:"calcPr"`
	Sheets []struct {
		Name string `xml:"name,attr"`
		Link string `xml:"id,attr"`
	} `xml:"sheets>sheet"`
}

type xmlLinks struct {
	Links []struct {
		ID     string `xml:"Id,attr"`
		Target string `xml:"Target,attr"`
	} `xml:"Relationship"`
}

// findSheet follows the workbook's link to the sheet of that name.
func findSheet(archive *zip.Reader, name string) (sheetPart, error) {
	files, bookPath := map[string]*zip.File{}, ""
	for _, f := range archive.File {
		member := partName(f.Name)
		files[member] = f
		if strings.HasSuffix(member, "workbook.xml") {
			bookPath = member
		}
	}
	folder, base := path.Split(bookPath)
	var book xmlWorkbook
	var links xmlLinks
	if err := errors.Join(decodePart(files[bookPath], &book), decodePart(files[folder+"_rels/"+base+".rels"], &links)); err != nil {
		return sheetPart{}, err
	}
	targets := map[string]string{}
	for _, link := range links.Links {
		targets[link.ID] = path.Join(folder, link.Target)
		if strings.HasPrefix(link.Target, "/") {
			targets[link.ID] = link.Target
		}
	}
	for _, sheet := range book.Sheets {
		if file := files[partName(targets[sheet.Link])]; file != nil && sheet.Name == name {
			return sheetPart{file: file, date1904: book.Properties.Date1904, stale: book.Calculation.OnLoad}, nil
		}
	}
	return sheetPart{}, errMissingPart
}

var errMissingPart = errors.New("a part of the workbook is missing")

// partName is the name of a file in the archive, without the differences between programs.
func partName(name string) string {
	return strings.ToLower(strings.TrimPrefix(strings.ReplaceAll(name, `\`, "/"), "/"))
}

func decodePart[T xmlWorkbook | xmlLinks](file *zip.File, into *T) error {
	if file == nil {
		return errMissingPart
	}
	r, err := file.Open()
	if err != nil {
		return err
	}
	defer func() { _ = r.Close() }()
	return newDecoder(r).Decode(into)
}

func newDecoder(r io.Reader) *xml.Decoder {
	decoder := xml.NewDecoder(r)
	decoder.CharsetReader = func(name string, r io.Reader) (io.Reader, error) {
		encoding, err := htmlindex.Get(name)
		if err != nil {
			return nil, err
		}
		return encoding.NewDecoder().Reader(r), nil
	}
	return decoder
}
