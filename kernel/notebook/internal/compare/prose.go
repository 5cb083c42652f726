package compare

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// A line is text with its numbers taken out.
type line struct {
	text, words string
	numbers     []float64
}

var (
	plainNumber = regexp.MustCompile(`-?\d+(\.\d+)?(e[-+]?\d+)?`)
	// In a sentence, the digits of a name such as p1 are no number.
	proseNumber = regexp.MustCompile(`(\B-)?\b(\d{1,3}(,\d{3})+\b|\d+)(\.\d+)?(e[-+]?\d+)?%?`)
)

func readLine(text string, number *regexp.Regexp) line {
	l := line{text: text}
	l.words = number.ReplaceAllStringFunc(text, func(digits string) string {
		plain, percent := strings.CutSuffix(strings.ReplaceAll(digits, ",", ""), "%")
		x, err := strconv.ParseFloat(plain, 64)
		if err != nil || len(plain) > 15 && !strings.ContainsAny(plain, ".e") {
			return digits // too long to be held exactly
		}
		if percent {
			x /= 100
		}
		l.numbers = append(l.numbers, x)
		return "\x00"
	})
	return l
}

func lines(text string) []line {
	var all []line
	for text := range strings.SplitSeq(text, "\n") {
		if text = strings.TrimSpace(text); text != "" {
			all = append(all, readLine(text, proseNumber))
		}
	}
	return all
}

// claims find what a sentence says in words and not in numbers. Where both
// outputs make a claim, they must agree.
var claims = []*regexp.Regexp{
	regexp.MustCompile(`^(Yes|No|Undecided):`),
	regexp.MustCompile(`not an equilibrium: (.+) gains more than`),
	regexp.MustCompile(`by switching ((?:from .+ )?to .+?)\.(?: |$)`),
	regexp.MustCompile(`^The list (is complete|may be incomplete):`),
	regexp.MustCompile(`leaves one profile: (.+?)\.(?: |$)`),
	regexp.MustCompile(`^The price is (undefined)?`),
	regexp.MustCompile(`regret: (unknown)?`),
}

// prose lets the words change and numbers be added, but no saved number may go.
// Where the words are the same, so must be the order of the numbers.
func prose(saved, now []line) *Mismatch {
	for _, claim := range claims {
		makesIt := func(l line) bool { return claim.MatchString(l.text) }
		i, j := slices.IndexFunc(saved, makesIt), slices.IndexFunc(now, makesIt)
		if i >= 0 && j >= 0 && claim.FindStringSubmatch(saved[i].text)[1] != claim.FindStringSubmatch(now[j].text)[1] {
			return &Mismatch{saved[i].text, now[j].text}
		}
	}
	reworded, others, mismatch := pairLines(saved, now)
	if mismatch != nil {
		return mismatch
	}
	var unused []float64
	for _, l := range others {
		unused = append(unused, l.numbers...)
	}
	for _, l := range reworded {
		scale := largest(l.numbers)
		for _, x := range l.numbers {
			i := slices.IndexFunc(unused, func(y float64) bool { return sameNumber(x, y, scale) })
			if i < 0 {
				return &Mismatch{l.text, mostAlike(l, now)}
			}
			unused = slices.Delete(unused, i, i+1)
		}
	}
	return nil
}

// alikeLines is for errors and help, whose numbers may go with their wording.
func alikeLines(saved, now []line) *Mismatch {
	_, _, mismatch := pairLines(saved, now)
	return mismatch
}

// pairLines compares the lines that have the same words, and returns the rest.
func pairLines(saved, now []line) (reworded, others []line, mismatch *Mismatch) {
	others = slices.Clone(now)
	for _, l := range saved {
		i := slices.IndexFunc(others, func(other line) bool { return other.words == l.words })
		switch {
		case i < 0:
			reworded = append(reworded, l)
		case !sameNumbers(l.numbers, others[i].numbers, largest(l.numbers)):
			return nil, nil, &Mismatch{l.text, others[i].text}
		default:
			others = slices.Delete(others, i, i+1)
		}
	}
	return reworded, others, nil
}

func mostAlike(l line, candidates []line) string {
	best, most := "(nothing like it)", 0
	for _, candidate := range candidates {
		shared := 0
		for word := range strings.FieldsSeq(l.words) {
			if strings.Contains(candidate.words, word) {
				shared++
			}
		}
		if shared > most {
			best, most = candidate.text, shared
		}
	}
	return best
}

// Another processor's rounding errors are taken to be at most roundingError of
// the numbers that went into a sum, whose size is guessed from those shown beside it.
const (
	roundingError = 1e-13
	// Below this, two numbers are small on purpose, as a rare state's mass is.
	leastRoundingError = 1e-18
)

func sameNumber(a, b, scale float64) bool {
	size := max(math.Abs(a), math.Abs(b))
	switch {
	case a == b:
		return true
	case a == math.Trunc(a) && b == math.Trunc(b):
		return false
	case size <= roundingError*scale:
		return a == 0 || b == 0 || size >= leastRoundingError
	}
	return math.Abs(a-b) <= roundingError*size
}

func sameNumbers(a, b []float64, scale float64) bool {
	return slices.EqualFunc(a, b, func(x, y float64) bool { return sameNumber(x, y, scale) })
}

// largest is at least 1, since a regret is often shown by itself.
func largest(numbers []float64) float64 {
	size := 1.0
	for _, x := range numbers {
		size = max(size, math.Abs(x))
	}
	return size
}
