package solve

import (
	"cmp"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/nashbook/nashbook/egta/game"
)

// A judge compares payoffs. Numbers that someone could have typed are compared
// exactly. One with many digits may come from a formula, as 0.1 + 0.2 does, and
// ties with any payoff that differs from it only by rounding.
type judge struct {
	*game.Table
	// floor allows for terms that were larger than their sum.
	floor float64
}

const roundingShare = 1e-14

func newJudge(t *game.Table) judge {
	r := t.Range()
	return judge{t, min(roundingShare*max(-r.Lo, r.Hi), 1e-9)}
}

// rounding is the largest difference between two payoffs that could be an artefact.
func (j judge) rounding(a, b int) float64 {
	return max(j.floor, roundingShare*max(math.Abs(j.At(a)), math.Abs(j.At(b))))
}

// computed reports whether a payoff has 14 or more significant digits.
func (j judge) computed(cell int) bool {
	payoff := math.Abs(j.At(cell))
	if j.Rounded(cell) || payoff == math.Trunc(payoff) && payoff < 1<<53 {
		return false
	}
	return strings.IndexByte(strconv.FormatFloat(payoff, 'e', -1, 64), 'e') > 14
}

// gain is the payoff in cell a less that in cell b. It is 0 only for a tie.
func (j judge) gain(a, b int) float64 {
	gain := j.At(a) - j.At(b)
	switch {
	case math.Abs(gain) > j.rounding(a, b):
		return gain
	case gain != 0 && (j.computed(a) || j.computed(b)):
		return 0
	case j.Rounded(a) || j.Rounded(b):
		if j.computed(a) || j.computed(b) {
			return 0
		}
		gain, _ = new(big.Rat).Sub(j.Exact(a), j.Exact(b)).Float64()
	}
	return gain
}

// best is a cell with the highest payoff of a choice.
func (j judge) best(cells []int) int {
	best := cells[0]
	for _, cell := range cells[1:] {
		if j.At(cell) > j.At(best) || j.At(cell) == j.At(best) && j.gain(cell, best) > 0 {
			best = cell
		}
	}
	return best
}

// settled returns the table with the ties within each choice made exact.
func settled(t *game.Table) *game.Table {
	j, result := newJudge(t), t
	t.Shape().EachChoice(func(_ int, choice []int) bool {
		slices.SortFunc(choice, func(a, b int) int { return cmp.Compare(t.At(b), t.At(a)) })
		for len(choice) > 1 {
			n := 1
			for n < len(choice) && j.gain(choice[0], choice[n]) == 0 {
				n++
			}
			if tied := choice[:n]; t.At(tied[0]) != t.At(tied[n-1]) {
				if result == t {
					result = restrict(t, nil)
				}
				typed := max(slices.IndexFunc(tied, func(cell int) bool { return !j.computed(cell) }), 0)
				for _, cell := range tied {
					copyPayoff(result, cell, t, tied[typed])
				}
			}
			choice = choice[n:]
		}
		return true
	})
	return result
}
