package synthetic

import (
	"math/rand/v2"
	"strconv"
	"strings"
)

const (
	stems = "Alder Ash Aspen Birch Bram Briar Cedar Clay Clover Crane Dun Elder Elm Fern Flint " +
		"Gorse Hazel Heron Holly Ivy Kestrel Larch Lark Linden Maple Marl Moss Otter " +
		"Pine Plover Quill Reed Rowan Rush Sedge Slate Sorrel Teal Thorn Willow Wren Yarrow"
	endings = "bank beck bourne brook combe crest croft dale fell field ford gate haven holm " +
		"hurst mead mere moor ridge stead vale wick"
)

// inventNames returns n distinct place names. Once every pairing of a stem and an ending
// is used, the names repeat with a number: "Fernholm", then "Fernholm-2".
func inventNames(n int, rng *rand.Rand) []string {
	first, second := strings.Fields(stems), strings.Fields(endings)
	order := rng.Perm(len(first) * len(second))
	names := make([]string, n)
	for i := range names {
		pair := order[i%len(order)]
		names[i] = first[pair/len(second)] + second[pair%len(second)]
		if round := i / len(order); round > 0 {
			names[i] += "-" + strconv.Itoa(round+1)
		}
	}
	return names
}
