package markup

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"sort"
	"strconv"
	"strings"
	"unicode/utf8"
)

const (
	arrow = " → "
	// mostDropped bounds the words that Shorten tries to leave out, and so its time.
	mostDropped = 40
	// longestKept is more characters than any label has room for.
	longestKept = 200
)

var (
	// between matches what parts the names in a label, such as a profile or a deviation.
	between = regexp.MustCompile(`^\d+\. |` + arrow + `|, |: ?| = |[{}]`)
	// word keeps lr1e-3 whole, and parts gpt-neo and TitForTat.
	word    = regexp.MustCompile(`(?:\p{Lu}*[^\p{Lu}_\s/()…-]+|\p{Lu}+)(?:-\d[^_\s/()…-]*)*`)
	elision = regexp.MustCompile(`[_\s/-]*…[_\s/…-]*`)
)

// Shorten makes labels printable, and cuts those that do not fit so that different ones stay
// different. It leaves out first the words that most names share, and never the arrow of a deviation.
func Shorten(labels []string, fits func(string) bool) []string {
	short, long := make([]string, len(labels)), []int{}
	for i, label := range labels {
		if short[i] = Printable(label); len(short[i]) > 4*longestKept || !fits(short[i]) {
			long = append(long, i)
		}
	}
	if len(long) == 0 {
		return short
	}
	names := abbreviationsOf(short)
	rest := func(i int) bool { return !fits(names.apply(short[i])) }
	for _, shared := range names.sharedWords() {
		if names.drop(shared) && !slices.ContainsFunc(long, rest) {
			break
		}
	}
	taken := map[string]int{}
	for i, label := range short {
		if _, isLong := slices.BinarySearch(long, i); !isLong {
			taken[label] = i
		}
	}
	for _, i := range long {
		whole := names.apply(short[i])
		short[i] = elide(whole, "", fits)
		// As a last resort, a label gets its place in the list.
		if other, clash := taken[short[i]]; clash && labels[other] != labels[i] {
			short[i] = elide(whole, " #"+strconv.Itoa(i+1), fits)
		}
		taken[short[i]] = i
	}
	return short
}

// abbreviations maps each name to its short form. No two have the same.
type abbreviations map[string]string

func abbreviationsOf(labels []string) abbreviations {
	names := abbreviations{}
	for _, label := range labels {
		for _, name := range between.Split(label, -1) {
			names[name] = name
		}
	}
	return names
}

func (a abbreviations) apply(label string) string {
	var b strings.Builder
	start := 0
	for _, gap := range between.FindAllStringIndex(label, -1) {
		b.WriteString(a[label[start:gap[0]]] + label[gap[0]:gap[1]])
		start = gap[1]
	}
	return b.String() + a[label[start:]]
}

// sharedWords lists those that several names have, the commonest first.
func (a abbreviations) sharedWords() (shared []string) {
	counts := map[string]int{}
	for name := range a {
		for _, w := range slices.Compact(slices.Sorted(slices.Values(word.FindAllString(name, -1)))) {
			if counts[w]++; counts[w] == 2 && len(w) > 1 {
				shared = append(shared, w)
			}
		}
	}
	slices.SortFunc(shared, func(v, w string) int { return cmp.Or(counts[w]-counts[v], len(w)-len(v), strings.Compare(v, w)) })
	return shared[:min(len(shared), mostDropped)]
}

// drop leaves a word out of each name that has others, unless two names would then be the same.
func (a abbreviations) drop(unwanted string) bool {
	shorter, taken := abbreviations{}, map[string]bool{}
	for name, short := range a {
		without := elision.ReplaceAllString(word.ReplaceAllStringFunc(short, func(w string) string {
			if w == unwanted {
				return "…"
			}
			return w
		}), "…")
		if without != "…" {
			short = without
		}
		if taken[short] {
			return false
		}
		shorter[name], taken[short] = short, true
	}
	maps.Copy(a, shorter)
	return true
}

// elide cuts from the middle of each side of an arrow, since labels often differ only at their ends.
func elide(label, suffix string, fits func(string) bool) string {
	sides := strings.SplitN(label, arrow, 2)
	cut := func(kept int) string {
		parts := make([]string, len(sides))
		for i, side := range sides {
			if letters := []rune(side); len(letters) > kept+1 {
				side = string(letters[:(kept+1)/2]) + "…" + string(letters[len(letters)-kept/2:])
			}
			parts[i] = side
		}
		return strings.Join(parts, arrow) + suffix
	}
	return cut(max(0, longestKept-sort.Search(longestKept, func(lost int) bool { return fits(cut(longestKept - lost)) })))
}

// ClipAll is Clip for labels that must stay distinct.
func ClipAll(labels []string, most int) []string {
	clipped, whole := make([]string, len(labels)), map[string]string{}
	for i, label := range labels {
		clipped[i] = Clip(label, most)
		if other, seen := whole[clipped[i]]; seen && other != label {
			return Shorten(labels, func(label string) bool { return utf8.RuneCountInString(label) <= most })
		}
		whole[clipped[i]] = label
	}
	return clipped
}
