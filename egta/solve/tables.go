package solve

import (
	"fmt"
	"math"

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
	return fmt.Errorf("%s can take at most %s %s, and this game has %s; use fewer strategies, or declare interchangeable players as a group",
		method, wording.Thousands(limit), things, wording.Thousands(count))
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
