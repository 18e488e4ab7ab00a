package sparse

import "math"

// Binding is the part of Ax ≤ b that a choice among a few sites can violate. The sites are numbered by
// their places in their list, and a row's entries are in the order of A's.
type Binding struct {
	Rows   []Row // each scaled to a largest entry of 1
	B      []float64
	Origin []int     // the row of A
	Scale  []float64 // what it was multiplied by
}

// Bind returns what is left of the rows for the free sites, when those of ones are chosen too, and no
// other of the n. It costs a pass over all entries.
func Bind(n int, rows []Row, b []float64, free, ones []int) *Binding {
	const absent, one = 0, -1
	out := new(Binding)
	if len(rows) == 0 {
		return out
	}
	place := make([]int32, n)
	for k, j := range free {
		place[j] = int32(k + 1)
	}
	for _, j := range ones {
		place[j] = one
	}
	for i, row := range rows {
		room, most, largest, count := b[i], 0.0, 0.0, 0
		for k, j := range row.Sites {
			switch a := row.Values[k]; place[j] {
			case absent:
			case one:
				room -= a
			default:
				most += max(a, 0)
				largest = max(largest, math.Abs(a))
				count++
			}
		}
		if most <= room {
			continue
		}
		if count == 0 {
			largest = max(-room, math.Abs(b[i]))
		}
		scale := 1 / max(largest, 1e-300)
		scaled := Row{Sites: make([]int32, 0, count), Values: make([]float64, 0, count)}
		for k, j := range row.Sites {
			if place[j] > absent {
				scaled.Append(int(place[j]-1), scale*row.Values[k])
			}
		}
		out.Rows, out.B = append(out.Rows, scaled), append(out.B, scale*room)
		out.Origin, out.Scale = append(out.Origin, i), append(out.Scale, scale)
	}
	return out
}

// Columns returns, for each of the count sites, the rows in which it has an entry.
func (b *Binding) Columns(count int) []Row {
	sizes, total := make([]int, count), 0
	for _, row := range b.Rows {
		total += len(row.Sites)
		for _, j := range row.Sites {
			sizes[j]++
		}
	}
	columns, indices, values := make([]Row, count), make([]int32, total), make([]float64, total)
	for j, size := range sizes {
		columns[j] = Row{Sites: indices[:0:size], Values: values[:0:size]}
		indices, values = indices[size:], values[size:]
	}
	for i, row := range b.Rows {
		for k, j := range row.Sites {
			columns[j].Append(i, row.Values[k])
		}
	}
	return columns
}
