package input

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/mesp-solver/mesp/internal/message"
	"github.com/mesp-solver/mesp/internal/rules"
)

// ExactList is a list of sites that leaves nothing to guess. A string is a name, to the letter. A number is a
// position in the input, where the sites that were dropped still count.
type ExactList struct {
	From  int               `json:"from"` // the first position
	Sites []json.RawMessage `json:"sites"`
}

// String returns the list as the value of a flag.
func (l ExactList) String() string {
	text, _ := json.Marshal(l)
	return string(text)
}

// parseExactList reports whether the value of a flag is such a list.
func parseExactList(value string) (l ExactList, ok bool) {
	ok = strings.HasPrefix(value, "{") && json.Unmarshal([]byte(value), &l) == nil && l.Sites != nil
	return l, ok
}

// resolve returns the indices of the sites. names maps each name to its site.
func (l ExactList) resolve(s *rules.Sites, names map[string]int) (indices []int, err error) {
	indices = make([]int, len(l.Sites))
	for k, item := range l.Sites {
		var name string
		var position float64
		switch {
		case item[0] == '"' && json.Unmarshal(item, &name) == nil:
			indices[k], err = exactName(s, names, name)
		case item[0] != 'n' && json.Unmarshal(item, &position) == nil && position == float64(int(position)):
			indices[k], err = l.exactPosition(s, names, int(position))
		default:
			err = fmt.Errorf("%s is neither an index nor a name", message.Quote(string(item)))
		}
		if err != nil {
			return nil, err
		}
	}
	return indices, nil
}

const droppedAdvice = "was dropped for missing readings; --missing and --max-missing decide that"

func exactName(s *rules.Sites, names map[string]int, name string) (int, error) {
	i, found := names[name]
	switch {
	case found:
		return i, nil
	case slices.Contains(s.Dropped, name):
		return 0, fmt.Errorf("site %s %s", message.Quote(name), droppedAdvice)
	case s.Names == nil:
		return 0, fmt.Errorf("%s is a name, and the sites have none; give indices, or names with --sites", message.Quote(name))
	}
	return 0, fmt.Errorf("there is no site %s%s", message.Quote(name), message.Suggest(name, s.Names))
}

func (l ExactList) exactPosition(s *rules.Sites, names map[string]int, position int) (int, error) {
	place, count := position-l.From, s.Len()+len(s.Dropped)
	if place < 0 || place >= count {
		advice := ""
		if _, named := names[fmt.Sprint(position)]; named {
			advice = fmt.Sprintf(`. A number is never a name; for the name, write "%d"`, position)
		}
		return 0, fmt.Errorf("there is no site at index %d: indices run from %d to %d%s", position, l.From, l.From+count-1, advice)
	}
	if s.Places == nil {
		return place, nil
	}
	i, kept := slices.BinarySearch(s.Places, place)
	if !kept {
		return 0, fmt.Errorf("the site at index %d %s", position, droppedAdvice)
	}
	return i, nil
}
