package call

import (
	"bytes"
	"encoding/json"
	"slices"

	"github.com/mesp-solver/mesp/internal/rules"
)

var (
	// siteFields hold the numbers of sites.
	siteFields = []string{"selected", "site", "kept", "excluded", "targets", "fixed_to_zero", "fixed_to_one"}
	// perSiteFields hold a value for each site.
	perSiteFields = []string{"remaining_variances", "x"}
)

// Renumbering turns the program's sites, which count from 1 among those that were not dropped, into indices of
// the caller's data.
type Renumbering struct {
	Sites  *rules.Sites
	From   int
	Reword func(note string) string
}

// Result rewrites the JSON of a command, at every depth.
func (r Renumbering) Result(value json.RawMessage) (json.RawMessage, error) {
	return r.rewrite("", value)
}

func (r Renumbering) rewrite(field string, value json.RawMessage) (_ json.RawMessage, err error) {
	value = bytes.TrimSpace(value)
	switch {
	case value[0] == '{':
		var fields map[string]json.RawMessage
		if err := json.Unmarshal(value, &fields); err != nil {
			return nil, err
		}
		for name := range fields {
			if fields[name], err = r.rewrite(name, fields[name]); err != nil {
				return nil, err
			}
		}
		return json.Marshal(fields)
	case value[0] == '[':
		return r.rewriteList(field, value)
	case value[0] == '"' && (field == "notes" || field == "declined"):
		var note string
		if err := json.Unmarshal(value, &note); err != nil {
			return nil, err
		}
		return json.Marshal(r.Reword(note))
	case slices.Contains(siteFields, field) && string(value) != "null":
		var number int
		if err := json.Unmarshal(value, &number); err != nil {
			return nil, err
		}
		return json.Marshal(r.Index(number - 1))
	}
	return value, nil
}

func (r Renumbering) rewriteList(field string, value json.RawMessage) (_ json.RawMessage, err error) {
	var items []json.RawMessage
	if err := json.Unmarshal(value, &items); err != nil {
		return nil, err
	}
	if slices.Contains(perSiteFields, field) && len(items) == r.Sites.Len() {
		return json.Marshal(Spread(r.Sites, items, nil))
	}
	for k := range items {
		if items[k], err = r.rewrite(field, items[k]); err != nil {
			return nil, err
		}
	}
	return json.Marshal(items)
}

// Index returns the caller's index of site i, which counts from 0.
func (r Renumbering) Index(i int) int {
	if r.Sites.Places != nil {
		i = r.Sites.Places[i]
	}
	return i + r.From
}

// Spread puts a value for each site at its place in the caller's data, and gap where a site was dropped.
func Spread[T any](sites *rules.Sites, values []T, gap T) []T {
	if sites.Places == nil || values == nil {
		return values
	}
	all := slices.Repeat([]T{gap}, sites.Len()+len(sites.Dropped))
	for i, place := range sites.Places {
		all[place] = values[i]
	}
	return all
}
