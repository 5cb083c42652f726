package solve

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/solve/internal/numeric"
	"github.com/nashbook/nashbook/internal/wording"
)

// ReplicatorOptions say where the dynamics start and how long they run.
type ReplicatorOptions struct {
	// Start is uniform by default.
	Start game.Mixture
	// Time is by default 100 divided by the width of the range of payoffs.
	Time float64
	// Steps is the number of equal steps to report, by default 200. Accuracy does
	// not depend on it.
	Steps int
}

// A Trajectory is the path of the replicator dynamics, from time 0.
type Trajectory struct {
	Game     *game.Table
	Times    []float64
	Mixtures []game.Mixture
	// Regret is that of the last mixture. The dynamics need not converge.
	Regret float64
}

// maxDuration is the longest time, multiplied by the width of the range.
const maxDuration = 1e7

// Replicator follows the dynamics in which a strategy's share grows at the rate
// by which its payoff exceeds its role's mean.
func Replicator(ctx context.Context, t *game.Table, options ReplicatorOptions) (*Trajectory, error) {
	if err := checkKnown(t); err != nil {
		return nil, err
	}
	if options.Start == nil {
		for _, role := range t.Shape().Roles() {
			k := len(role.Strategies)
			options.Start = append(options.Start, slices.Repeat([]float64{1 / float64(k)}, k))
		}
	}
	width, start := cmp.Or(t.Range().Width(), 1), slices.Concat(options.Start...)
	duration, steps := cmp.Or(options.Time, min(100/width, math.MaxFloat64)), cmp.Or(options.Steps, 200)
	if err := t.Shape().CheckMixture(options.Start); err != nil {
		return nil, err
	}
	if !(duration > 0 && duration*width <= maxDuration) {
		return nil, fmt.Errorf("time must be positive and, for these payoffs, at most %s, not %s", wording.Number(maxDuration/width), wording.Number(duration))
	}
	if most := maxProbabilities / len(start); steps < 1 || steps > most {
		return nil, fmt.Errorf("steps must be from 1 to %s for this game, not %d", wording.Thousands(most), steps)
	}
	g := numeric.New(t)
	flow := g.NewFlow(start, 0.1/width)
	path := &Trajectory{Game: t, Times: []float64{0}, Mixtures: []game.Mixture{g.Mixture(start)}}
	for step := 1; step <= steps; step++ {
		x, err := flow.Advance(ctx, duration/float64(steps))
		if err != nil {
			return nil, err
		}
		path.Times, path.Mixtures = append(path.Times, duration*float64(step)/float64(steps)), append(path.Mixtures, g.Mixture(x))
	}
	path.Regret, _ = t.MixedRegret(path.Mixtures[steps])
	return path, nil
}
