package egta

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/empirical"
	"github.com/nashbook/nashbook/internal/columns"
	"github.com/nashbook/nashbook/internal/wording"
)

// A run that ended early may list millions of profiles, so only the deviations
// of the likeliest are described.
const mostDescribed, mostDeviationRows = 100, 200_000

// Deviations has a row for each way of leaving each listed equilibrium: its
// number, player, from, to, gain and gain_bound. from is empty for a player who
// mixes. gain is an estimate. Each gain_bound holds with the result's confidence
// on its own, and none is above the equilibrium's regret_bound.
func (r *Result) Deviations() *frame.Frame {
	var rows []deviationRow
	described := r.likeliest()
	for n, i := range described {
		if len(rows) > mostDeviationRows {
			described = described[:n]
			break
		}
		gains, bound := r.gainsOf(i)
		rows = appendDeviations(rows, i+1, gains, bound)
	}
	slices.SortStableFunc(rows, func(a, b deviationRow) int { return cmp.Compare(a.equilibrium, b.equilibrium) })
	f := deviationFrame(r.Shape(), rows)
	if listed := len(r.Pure) + len(r.Mixed); len(described) < listed {
		return f.WithNote(fmt.Sprintf("These are the deviations from the %d of %s listed with the least estimated regret.", len(described), wording.Thousands(listed)))
	}
	return f
}

// Deviations has the columns of Result.Deviations, for the profile that was tested.
func (c *Certificate) Deviations() *frame.Frame {
	return deviationFrame(c.shape, appendDeviations(nil, 1, c.gains, c.RegretBound))
}

// Tolerance is the regret that was tested.
func (c *Certificate) Tolerance() float64 { return c.tolerance }

// likeliest gives the positions of the equilibria with the least estimated regret.
func (r *Result) likeliest() []int {
	regret := func(i int) float64 {
		if r.Pure != nil {
			return r.Pure[i].Regret
		}
		return r.Mixed[i].Regret
	}
	var best []int
	for i := range len(r.Pure) + len(r.Mixed) {
		place := len(best)
		// Negated, an unknown regret compares as the greatest.
		for place > 0 && cmp.Less(-regret(best[place-1]), -regret(i)) {
			place--
		}
		if place < mostDescribed {
			best = slices.Insert(best[:min(len(best), mostDescribed-1)], place, i)
		}
	}
	return best
}

// gainsOf prefers what the run measured to differences of mean payoffs, in
// which noise that the payoffs share may not cancel.
func (r *Result) gainsOf(i int) (gains []empirical.Gain, regretBound float64) {
	if r.Pure != nil {
		regretBound = r.Pure[i].RegretBound
	} else {
		regretBound = r.Mixed[i].RegretBound
	}
	switch {
	case r.gains != nil:
		return r.gains(i), regretBound
	case r.Pure != nil:
		return r.pureGains(r.Pure[i].Profile, nil), regretBound
	}
	return r.mixedGains(r.Mixed[i].Mixture), regretBound
}

// pureGains takes the estimates from level, unless that is nil.
func (r *Result) pureGains(p game.Profile, level func(p game.Profile, play int) float64) (gains []empirical.Gain) {
	if level == nil {
		level = func(p game.Profile, play int) float64 { return r.Payoff(p, play).Mean }
	}
	for k, play := range p {
		for s := range r.Shape().Roles()[play.Role].Strategies {
			if s != play.Strategy {
				moved, position := p.Deviate(k, s, nil)
				gains = append(gains, empirical.Gain{Role: play.Role, From: play.Strategy, To: s,
					Gain: level(moved, position) - level(p, k), Bound: r.Payoff(moved, position).Bounds.Hi - r.Payoff(p, k).Bounds.Lo})
			}
		}
	}
	return gains
}

func (r *Result) mixedGains(m game.Mixture) (gains []empirical.Gain) {
	_, staying := r.Game.MixedRegret(m)
	for role, payoffs := range r.Game.DeviationPayoffs(m) {
		from := slices.Index(m[role], 1)
		for s, payoff := range payoffs {
			if s != from {
				gains = append(gains, empirical.Gain{Role: role, From: from, To: s, Gain: payoff - staying[role], Bound: math.Inf(1)})
			}
		}
	}
	return gains
}

type deviationRow struct {
	equilibrium int
	empirical.Gain
}

func appendDeviations(rows []deviationRow, equilibrium int, gains []empirical.Gain, regretBound float64) []deviationRow {
	for _, g := range gains {
		if !(g.Bound < regretBound) {
			g.Bound = regretBound
		}
		g.Gain = min(g.Gain, g.Bound)
		rows = append(rows, deviationRow{equilibrium, g})
	}
	return rows
}

func deviationFrame(shape *game.Shape, rows []deviationRow) *frame.Frame {
	strategy := func(row deviationRow, s int) string {
		if s < 0 {
			return ""
		}
		return shape.Roles()[row.Role].Strategies[s]
	}
	return frame.Must(
		columns.From("equilibrium", rows, func(row deviationRow) int { return row.equilibrium }),
		columns.From("player", rows, func(row deviationRow) string { return shape.Roles()[row.Role].Name }),
		columns.From("from", rows, func(row deviationRow) string { return strategy(row, row.From) }),
		columns.From("to", rows, func(row deviationRow) string { return strategy(row, row.To) }),
		columns.From("gain", rows, func(row deviationRow) float64 { return row.Gain.Gain }),
		columns.From("gain_bound", rows, func(row deviationRow) float64 { return row.Bound }),
	)
}
