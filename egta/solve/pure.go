package solve

import (
	"fmt"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/wording"
)

// A PureEquilibrium is a profile from which no player gains more than Regret.
type PureEquilibrium struct {
	Profile         game.Profile
	Regret, Welfare float64
}

// Pure lists, in index order, every profile whose regret is at most epsilon. Its
// time is linear in the size of the table.
func Pure(t *game.Table, epsilon float64) ([]PureEquilibrium, error) {
	if !(epsilon >= 0) {
		return nil, fmt.Errorf("epsilon must be at least 0, not %s", wording.Number(epsilon))
	}
	if err := checkKnown(t); err != nil {
		return nil, err
	}
	var listed []PureEquilibrium
	for index, regret := range pureRegrets(t, epsilon) {
		if regret <= epsilon {
			p := t.Shape().Profile(index, nil)
			listed = append(listed, PureEquilibrium{p, regret, t.Welfare(p)})
		}
	}
	return listed, nil
}

// pureRegrets is Table.Regrets, except that rounding never lifts a regret above 0
// or above epsilon.
func pureRegrets(t *game.Table, epsilon float64) []float64 {
	j, width := newJudge(t), t.Shape().Width()
	regrets := make([]float64, t.Shape().Profiles())
	t.Shape().EachChoice(func(_ int, cells []int) bool {
		best := j.best(cells)
		for _, cell := range cells {
			if cell == best {
				continue
			}
			gain := j.gain(best, cell)
			if epsilon > 0 && gain > epsilon && gain <= epsilon+min(j.rounding(best, cell), epsilon*1e-6) {
				gain = epsilon
			}
			regrets[cell/width] = max(regrets[cell/width], gain)
		}
		return true
	})
	return regrets
}
