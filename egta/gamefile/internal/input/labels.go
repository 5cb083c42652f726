package input

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// DistinctLabels squeezes the spaces in labels, and numbers those that are empty
// or repeated as Gambit does: a_1, a_2.
func DistinctLabels(labels []string) []string {
	distinct, uses := make([]string, len(labels)), map[string]int{}
	for i, label := range labels {
		distinct[i] = strings.Join(strings.Fields(label), " ")
		uses[distinct[i]]++
	}
	last := map[string]int{}
	for i, label := range distinct {
		if uses[label] == 1 && label != "" {
			continue
		}
		for uses[distinct[i]] > 0 {
			last[label]++
			distinct[i] = label + "_" + strconv.Itoa(last[label])
		}
	}
	return distinct
}

// CornerName names a first column whose header is empty: the labels of the rows.
const CornerName = "label"

const UnnamedPrefix = "column_"

// Unnamed is the name of a column in a table without a header.
func Unnamed(c int) string { return UnnamedPrefix + strconv.Itoa(c+1) }

// TwoLevels names a column under a header of two rows, as pandas does in Parquet and JSON.
func TwoLevels(upper, lower string) string { return "('" + upper + "', '" + lower + "')" }

var tuple = regexp.MustCompile(`^\('?([^',]*)'?, '?([^',]*)'?\)$`)

// Levels splits a name such as ('A', 'left'). Any other name is its only level.
func Levels(name string) []string {
	if levels := tuple.FindStringSubmatch(name); levels != nil {
		return levels[1:]
	}
	return []string{name}
}

// Period is the length of the run that labels repeat, as l, r, l, r do, or 0.
func Period(labels []string) int {
	if len(labels) == 0 {
		return 0
	}
	period := slices.Index(labels[1:], labels[0]) + 1
	if period < 2 || len(labels)%period != 0 || !slices.Equal(labels[period:], labels[:len(labels)-period]) {
		return 0
	}
	return period
}

// An Index numbers labels in the order in which they are first seen.
type Index struct {
	Labels  []string
	Numbers map[string]int
}

func (x *Index) Number(label string) int {
	n, seen := x.Numbers[label]
	if !seen {
		if x.Numbers == nil {
			x.Numbers = map[string]int{}
		}
		n = len(x.Labels)
		x.Numbers[label], x.Labels = n, append(x.Labels, label)
	}
	return n
}

var wordPattern = regexp.MustCompile(`\p{Lu}?[\p{Ll}\p{Lo}]+|\p{Lu}+|\d+`)

// Words splits Player1_Score into player, 1 and score.
func Words(name string) []string { return Map(wordPattern.FindAllString(name, -1), strings.ToLower) }

// CountsFrom reports the labels first, first+1, first+2, ….
func CountsFrom(first int, labels []string) bool {
	for i, label := range labels {
		if label != strconv.Itoa(first+i) {
			return false
		}
	}
	return true
}

// SameLabels reports two lists that hold the same labels, in any order.
func SameLabels(a, b []string) bool {
	return len(a) == len(b) && slices.Equal(slices.Sorted(slices.Values(a)), slices.Sorted(slices.Values(b)))
}

var (
	// playerPairs are what a first and a second player are called.
	playerPairs = strings.Split("a b,0 1,1 2,row column,row col,rows columns,rows cols,r c,first second,one two,i ii", ",")
	playerWords = strings.Fields("player payoff payoffs utility utilities reward rewards")
	titleFiller = strings.Fields("matrix mat arr for of the to s u p m r agent")
)

// NamePlayers reports whether the titles of two matrices say that they are two
// players' payoffs, as "A" and "B" do, and "mean" and "std" do not. It also
// reports whether the second player's comes first.
func NamePlayers(first, second string) (ok, swapped bool) {
	a, b := Words(first), Words(second)
	in := func(words []string) func(string) bool {
		return func(word string) bool { return slices.Contains(words, word) }
	}
	own := func(words, others []string) string {
		return strings.Join(slices.DeleteFunc(slices.Clone(words), in(others)), " ")
	}
	common := slices.DeleteFunc(slices.Clone(a), func(word string) bool { return !in(b)(word) })
	ordered, swapped := slices.Contains(playerPairs, own(a, b)+" "+own(b, a)), slices.Contains(playerPairs, own(b, a)+" "+own(a, b))
	switch {
	case own(a, b) == "" || own(b, a) == "":
		return false, false
	case ordered || swapped:
		return slices.ContainsFunc(common, in(playerWords)) || own(common, titleFiller) == "", swapped
	}
	return slices.ContainsFunc(common, in(playerWords)) && !slices.ContainsFunc(slices.Concat(a, b), in(SummaryWords)), false
}

// SummaryWords name a figure about payoffs, and hardly ever a strategy.
var SummaryWords = strings.Fields("total totals average avg mean median std sd stdev stddev stderr se sem variance var error ci count counts overall")
