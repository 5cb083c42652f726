package wording

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// PairLabels gives, for each of a table's labels, the place among others of the one
// that names the same thing, or -1. Labels may differ in case and punctuation, as
// "GPT-4" and "gpt_4" do, or all by a word such as "vs", where that leaves no doubt.
func PairLabels(labels, others []string) []int {
	places, taken := slices.Repeat([]int{-1}, len(labels)), make([]bool, len(others))
	pairBy := func(key func(string) string) {
		free, uses := map[string]int{}, map[string][2]int{}
		for j, other := range others {
			if k := key(other); !taken[j] {
				free[k], uses[k] = j, [2]int{0, uses[k][1] + 1}
			}
		}
		for i, label := range labels {
			if k := key(label); places[i] < 0 {
				uses[k] = [2]int{uses[k][0] + 1, uses[k][1]}
			}
		}
		for i, label := range labels {
			if k := key(label); places[i] < 0 && k != "" && uses[k] == [2]int{1, 1} {
				places[i], taken[free[k]] = free[k], true
			}
		}
	}
	pairBy(func(label string) string { return label })
	if !slices.Contains(places, -1) {
		return places
	}
	if pairBy(folded); !slices.Contains(taken, true) {
		pairBy(func(label string) string { return folded(against.ReplaceAllString(label, "$1")) })
	}
	return places
}

var (
	punctuation = strings.NewReplacer(" ", "", "_", "", "-", "", ".", "", "*", "", "'", "", "(", "", ")", "")
	// against also matches the X that R puts before a number.
	against = regexp.MustCompile(`(?i)^(?:(?:win[ _]?rate[ _]|wr[ _])?(?:vs?|versus|against|opp|opponent|score|payoff)[ ._:]+|X(\d))`)
)

func folded(label string) string {
	if x, err := strconv.ParseFloat(label, 64); err == nil {
		return strconv.FormatFloat(x, 'g', -1, 64)
	}
	return punctuation.Replace(strings.ToLower(label))
}
