package egta

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/wording"
)

// solveAfterInterrupt is how long an interrupted run may still look for mixed
// equilibria.
const solveAfterInterrupt = 300 * time.Millisecond

// conclude lists the equilibria and states the guarantee.
func (p *progressive) conclude(ctx context.Context) {
	r, e := p.result, p.estimates
	r.interval = func(cell int) (game.Range, int) { return e.interval(cell), e.precisionOf(cell).samples }
	if ctx.Err() != nil {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(context.WithoutCancel(ctx), solveAfterInterrupt)
		defer cancel()
	}
	if !p.pruning || len(r.rounds) == 0 {
		p.prune(ctx)
	}
	if !r.mixed {
		r.Pure = e.pureEquilibria()
	} else if epsilon := e.widest(e.alive); !math.IsInf(epsilon, 1) {
		var err error
		if r.Mixed, err = e.mixedEquilibria(ctx, r.survivors, epsilon); err != nil {
			r.advice = "The empirical game is unsolved: " + err.Error() + ". The surviving strategies are in .survivors."
			r.Converged = r.Converged && ctx.Err() == nil
		}
	}
	r.Guarantee = p.guarantee()
}

func (p *progressive) guarantee() string {
	r := p.result
	which := "every payoff"
	if p.pruning {
		which = "every unpruned payoff"
	} else if p.scope < p.means.Shape().Payoffs() {
		which = "every sampled payoff"
	}
	accuracy := which + " is within " + atMost(r.Epsilon) + " of its estimate"
	if math.IsInf(r.Epsilon, 1) {
		accuracy = "every payoff is within its interval"
	}
	worst := 0.0
	for _, listed := range r.Pure {
		worst = max(worst, listed.RegretBound)
	}
	for _, listed := range r.Mixed {
		worst = max(worst, listed.RegretBound)
	}
	opening := "With probability at least " + atLeastOneMinus(p.schedule.delta) + ", " + accuracy
	switch {
	case r.mixed && r.Mixed == nil:
		return opening + ", and every equilibrium uses only the surviving strategies."
	case r.mixed:
		return fmt.Sprintf("%s, every equilibrium uses only the surviving strategies, and each listed mixture has regret at most %s.", opening, atMost(worst))
	case r.Pure == nil:
		return opening + ", and the game has no pure equilibrium."
	}
	return fmt.Sprintf("%s, every pure equilibrium is listed, and each listed profile has regret at most %s.", opening, atMost(worst))
}

// atMost shows an upper bound to three digits, rounded up so that it stays true.
func atMost(x float64) string {
	if x <= 0 || math.IsInf(x, 1) {
		return wording.Number(x)
	}
	unit := math.Pow(10, math.Floor(math.Log10(x))-2)
	return wording.Number(math.Ceil(x/unit-1e-12) * unit)
}

// atLeastOneMinus shows 1 - δ without rounding it up.
func atLeastOneMinus(delta float64) string {
	if delta < 1e-4 {
		return "1 - " + atMost(delta)
	}
	return wording.Number(math.Floor((1-delta)*1e6+1e-6) / 1e6)
}
