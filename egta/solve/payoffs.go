package solve

import (
	"cmp"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/wording"
)

// maxPayoff keeps sums and differences of payoffs finite.
const maxPayoff = 1e300

// checkKnown returns an error unless every payoff is a known, finite number.
func checkKnown(t *game.Table) error {
	if err := t.Complete(); err != nil {
		return fmt.Errorf("%w, and solving needs them all; play or fill in the missing profiles", err)
	}
	if r := t.Range(); math.Max(-r.Lo, r.Hi) > maxPayoff {
		return fmt.Errorf("the payoffs span %s, but solving needs them within ±1e300; scale them down", r)
	}
	return nil
}

// checkSize returns an error if a count is above a method's limit.
func checkSize(method string, count, limit int, things string) error {
	if count <= limit {
		return nil
	}
	return fmt.Errorf("%w: %s can take at most %s %s, and this game has %s; "+
		"use fewer strategies, declare interchangeable players as a group, or find equilibria with search",
		game.ErrTooLarge, method, wording.Thousands(limit), things, wording.Thousands(count))
}

// choicesOf lists, for each role, the cells of all its choices one after another.
func choicesOf(shape *game.Shape) [][]int32 {
	all := make([][]int32, len(shape.Roles()))
	shape.EachChoice(func(r int, cells []int) bool {
		for _, cell := range cells {
			all[r] = append(all[r], int32(cell))
		}
		return true
	})
	return all
}

// playAt is the play whose payoff is in a cell. It builds the profile in buffer.
func playAt(shape *game.Shape, cell int, buffer *game.Profile) game.Play {
	*buffer = shape.Profile(cell/shape.Width(), *buffer)
	return (*buffer)[cell%shape.Width()]
}

// restrict copies the game on the marked strategies, or on all if alive is nil.
func restrict(t *game.Table, alive [][]bool) *game.Table {
	kept := make([][]int, len(t.Shape().Roles()))
	for r, role := range t.Shape().Roles() {
		for s := range role.Strategies {
			if alive == nil || alive[r][s] {
				kept[r] = append(kept[r], s)
			}
		}
	}
	part, _ := t.Restrict(kept) // every role keeps a strategy, so this cannot fail
	return part
}

func copyPayoff(to *game.Table, cell int, from *game.Table, source int) {
	if from.Rounded(source) {
		to.SetExact(cell, from.Exact(source))
	} else {
		to.Set(cell, from.At(source))
	}
}

// A tieRule compares payoffs. Those short enough to have been typed are compared
// exactly. One with many digits may come from a formula, as 0.1 + 0.2 does, and
// ties with any payoff that differs from it only by rounding.
type tieRule struct {
	*game.Table
	// floor is the least rounding error assumed: a small payoff may be the
	// difference of large terms.
	floor float64
}

const roundingShare = 1e-14

func newTieRule(t *game.Table) tieRule {
	r := t.Range()
	return tieRule{t, min(roundingShare*max(-r.Lo, r.Hi), 1e-9)}
}

// rounding is the largest difference between two payoffs that could be an artefact.
func (ties tieRule) rounding(a, b int) float64 {
	return max(ties.floor, roundingShare*max(math.Abs(ties.At(a)), math.Abs(ties.At(b))))
}

// computed reports whether a payoff has 14 or more significant digits.
func (ties tieRule) computed(cell int) bool {
	payoff := math.Abs(ties.At(cell))
	if ties.Rounded(cell) || payoff == math.Trunc(payoff) && payoff < 1<<53 {
		return false
	}
	return strings.IndexByte(strconv.FormatFloat(payoff, 'e', -1, 64), 'e') > 14
}

// gain is the payoff in cell a less that in cell b. It is 0 only for a tie.
func (ties tieRule) gain(a, b int) float64 {
	gain := ties.At(a) - ties.At(b)
	switch {
	case math.Abs(gain) > ties.rounding(a, b):
		return gain
	case gain != 0 && (ties.computed(a) || ties.computed(b)):
		return 0
	case ties.Rounded(a) || ties.Rounded(b):
		if ties.computed(a) || ties.computed(b) {
			return 0
		}
		gain, _ = new(big.Rat).Sub(ties.Exact(a), ties.Exact(b)).Float64()
	}
	return gain
}

// best is a cell with the highest payoff of a choice.
func (ties tieRule) best(cells []int) int {
	best := cells[0]
	for _, cell := range cells[1:] {
		if ties.At(cell) > ties.At(best) || ties.At(cell) == ties.At(best) && ties.gain(cell, best) > 0 {
			best = cell
		}
	}
	return best
}

// withExactTies returns the table with the ties within each choice made exact.
func withExactTies(t *game.Table) *game.Table {
	ties, result := newTieRule(t), t
	t.Shape().EachChoice(func(_ int, choice []int) bool {
		slices.SortFunc(choice, func(a, b int) int { return cmp.Compare(t.At(b), t.At(a)) })
		for len(choice) > 1 {
			n := 1
			for n < len(choice) && ties.gain(choice[0], choice[n]) == 0 {
				n++
			}
			if tied := choice[:n]; t.At(tied[0]) != t.At(tied[n-1]) {
				if result == t {
					result = restrict(t, nil)
				}
				typed := max(slices.IndexFunc(tied, func(cell int) bool { return !ties.computed(cell) }), 0)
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
