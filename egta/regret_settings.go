package egta

import (
	"fmt"
	"math"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/sample"
	"github.com/nashbook/nashbook/internal/wording"
)

// leastRegret is the least tolerance, in widths of the range. Even without
// noise, a tie takes more queries than the reciprocal of the tolerance.
const leastRegret = 1e-12

// A regretTest holds the checked settings that Learn and Certify share.
type regretTest struct {
	source        sample.Source
	regret, delta float64
	budget        int
	seed          uint64
}

func newRegretTest(g game.Conditional, regret float64, budget int, delta float64, seed uint64, bounds *game.Range) (t regretTest, err error) {
	t = regretTest{regret: regret, budget: budget, seed: seed}
	if t.delta, err = deltaOrDefault(delta); err != nil {
		return t, err
	}
	if t.source, err = sourceOf(g, bounds); err != nil {
		return t, err
	}
	if err := requireBounded(t.source.Range); err != nil {
		return t, err
	}
	switch {
	case !(regret > 0) || math.IsInf(regret, 1):
		return t, fmt.Errorf("regret is the gain from deviating that you can tolerate, and must be a positive number, not %s", wording.Number(regret))
	case regret < leastRegret*t.source.Range.Width():
		return t, fmt.Errorf("a regret of %s is too small to test in the range %s; it must be at least %v times the range's width",
			wording.Number(regret), t.source.Range, leastRegret)
	case budget < 0:
		return t, fmt.Errorf("budget counts queries and cannot be %d", budget)
	case budget == 0:
		t.budget = math.MaxInt
	}
	return t, nil
}

func (t regretTest) promise(claim string) string {
	return fmt.Sprintf("With probability at least %s, %s.", atLeastOneMinus(t.delta), claim)
}
