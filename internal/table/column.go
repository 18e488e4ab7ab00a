package table

import (
	"slices"
	"strings"

	"github.com/mesp-solver/mesp/internal/spelling"
)

// entry is one spelling in a column.
type entry struct {
	text  string
	value float64 // NaN unless it is a number
	kind  cellKind
}

// column holds the cells of a column in 4 bytes each, as long as they repeat. Each spelling is parsed once.
type column struct {
	profile
	index    int      // in the table, from 0
	headings []string // the main one first; nil without a header
	formulas int      // cells that a formula makes of the rest of their row

	cells   []int32 // c ≥ 0 stands for entries[c], and c < 0 for loose[−c−1]
	entries []entry
	loose   []float64 // numbers that came when there were entries enough
	known   map[string]int32
}

// bytesPerEntry is the memory of an entry and its place in the map, without its text.
const bytesPerEntry = 96

// add appends a cell, and returns the bytes that it takes. Beyond most entries, a number keeps only its value.
func (c *column) add(cell string, n *notation, most int) (bytes int) {
	if last := len(c.cells) - 1; last >= 0 && c.cells[last] >= 0 && c.entries[c.cells[last]].text == cell {
		c.cells = append(c.cells, c.cells[last])
		return 4
	}
	if code, ok := c.known[cell]; ok {
		c.cells = append(c.cells, code)
		return 4
	}
	value, _, kind := n.parse(cell)
	if kind == numberCell && len(c.entries) >= most && !spelledAsName(cell) {
		c.loose = append(c.loose, value)
		c.cells = append(c.cells, int32(-len(c.loose)))
		return 12
	}
	code, text := int32(len(c.entries)), strings.Clone(cell)
	c.known[text] = code
	c.entries = append(c.entries, entry{text: text, value: value, kind: kind})
	c.cells = append(c.cells, code)
	return 4 + bytesPerEntry + len(text)
}

// spelledAsName reports whether a whole number would lose leading zeros or last digits as a float64.
func spelledAsName(number string) bool {
	const exactDigits = 15
	return len(number) > 1 && (number[0] == '0' || len(number) > exactDigits) && !strings.ContainsAny(number, ".,eE")
}

// value returns the number in a row, or NaN.
func (c *column) value(row int) float64 {
	if code := c.cells[row]; code >= 0 {
		return c.entries[code].value
	}
	return c.loose[-c.cells[row]-1]
}

func (c *column) text(row int) string {
	if code := c.cells[row]; code >= 0 {
		return c.entries[code].text
	}
	return spelling.FormatNumber(c.value(row))
}

func (c *column) kind(row int) cellKind {
	if code := c.cells[row]; code >= 0 {
		return c.entries[code].kind
	}
	return numberCell
}

// blank reports whether a row has no name or time here. A missing-value code may still be a name.
func (c *column) blank(row int) bool {
	return c.kind(row) == missingCell && spelling.IsGap(c.text(row))
}

func (c *column) same(a, b int) bool { return c.cells[a] == c.cells[b] || c.value(a) == c.value(b) }

func (c *column) heading() string {
	if c.headings == nil {
		return ""
	}
	return c.headings[0]
}

// headed reports whether any heading of the column passes a test.
func (c *column) headed(test func(string) bool) bool { return slices.ContainsFunc(c.headings, test) }

// keep removes the rows that are not listed, and the entries that only they use.
func (c *column) keep(rows []int) {
	var entries []entry
	var loose []float64
	recoded := slices.Repeat([]int32{-1}, len(c.entries))
	for k, row := range rows {
		code := c.cells[row]
		if code < 0 {
			loose = append(loose, c.value(row))
			c.cells[k] = int32(-len(loose))
			continue
		}
		if recoded[code] < 0 {
			recoded[code] = int32(len(entries))
			entries = append(entries, c.entries[code])
		}
		c.cells[k] = recoded[code]
	}
	c.cells, c.entries, c.loose = c.cells[:len(rows)], entries, loose
}

// keys number the different values of one or more columns, in the order in which they first come.
type keys struct {
	of    []int32 // of each row
	first []int32 // the first row of each key
}

func (k keys) count() int { return len(k.first) }

// newKeys numbers the identities of the rows, which are below limit.
func newKeys(rows, limit int, identity func(row int) int) keys {
	k := keys{of: make([]int32, rows)}
	// Both hold a key plus one. The table is far faster, where it is not much larger than the rows.
	var table []int32
	var scattered map[int]int32
	if limit <= 4*rows {
		table = make([]int32, limit)
	} else {
		scattered = map[int]int32{}
	}
	for row := range rows {
		id := identity(row)
		var key int32
		if table != nil {
			key = table[id]
		} else {
			key = scattered[id]
		}
		if key == 0 {
			k.first = append(k.first, int32(row))
			key = int32(len(k.first))
			if table != nil {
				table[id] = key
			} else {
				scattered[id] = key
			}
		}
		k.of[row] = key - 1
	}
	return k
}

func (c *column) keys() keys {
	loose := map[float64]int{}
	return newKeys(len(c.cells), len(c.entries)+len(c.loose), func(row int) int {
		if code := c.cells[row]; code >= 0 {
			return int(code)
		}
		id, ok := loose[c.value(row)]
		if !ok {
			id = len(c.entries) + len(loose)
			loose[c.value(row)] = id
		}
		return id
	})
}

// with returns the keys of the pairs.
func (k keys) with(other keys) keys {
	return newKeys(len(k.of), k.count()*other.count(), func(row int) int {
		return int(k.of[row])*other.count() + int(other.of[row])
	})
}

// balanced reports whether each key has about as many rows as the others.
func (k keys) balanced() bool {
	rows := k.sizes()
	return 2*slices.Min(rows) > slices.Max(rows)
}

// sizes counts the rows of each key.
func (k keys) sizes() []int {
	rows := make([]int, k.count())
	for _, key := range k.of {
		rows[key]++
	}
	return rows
}

func jointKeys(columns []*column) keys {
	joint := columns[0].keys()
	for _, c := range columns[1:] {
		joint = joint.with(c.keys())
	}
	return joint
}

// sources returns for each key a row in which c is not blank, if there is one, and whether all such
// rows of a key agree. Unless lenient, it gives up when they do not.
func (k keys) sources(c *column, lenient bool) (rows []int32, agree bool) {
	rows, agree = slices.Clone(k.first), true
	for row, key := range k.of {
		source := int(rows[key])
		switch {
		case c.same(row, source), c.kind(row) == missingCell:
		case c.kind(source) == missingCell:
			rows[key] = int32(row)
		case !lenient:
			return nil, false
		default:
			agree = false
		}
	}
	return rows, agree
}

// determine reports whether all the rows of a key have the same cell in c, gaps aside.
func (k keys) determine(c *column) bool {
	_, agree := k.sources(c, false)
	return agree
}
