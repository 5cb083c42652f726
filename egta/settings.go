package egta

import (
	"fmt"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/sample"
	"github.com/nashbook/nashbook/internal/wording"
)

// DefaultDelta is the failure probability of a run whose Delta is left at 0.
const DefaultDelta = 0.05

func deltaOrDefault(delta float64) (float64, error) {
	if delta == 0 {
		return DefaultDelta, nil
	}
	if !(0 < delta && delta < 1) {
		return 0, fmt.Errorf("delta is a failure probability and must be between 0 and 1, not %s", wording.Number(delta))
	}
	return delta, nil
}

// sourceOf holds a game to the range given for this run, or else to its own.
func sourceOf(g game.Conditional, given *game.Range) (sample.Source, error) {
	if given == nil {
		return sample.Source{Game: g, Range: g.Range()}, nil
	}
	if !(given.Lo <= given.Hi) {
		return sample.Source{}, fmt.Errorf("the range %s must give its lower end first", given)
	}
	return sample.Source{Game: g, Range: *given}, nil
}

func requireBounded(r game.Range) error {
	if r.Bounded() {
		return nil
	}
	return fmt.Errorf("the utilities are unbounded (their range is %s), and this guarantee needs bounds; "+
		"truncate the noise, as in truncated(normal(0, 1), -4, 4), give a range that every sample obeys, "+
		`or, for normal noise, use gs or psp with bound="subgaussian"`, r)
}
