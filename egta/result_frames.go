package egta

import (
	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/listing"
	"github.com/nashbook/nashbook/internal/columns"
)

// Equilibria has a row for each listed profile: profile, regret, regret_bound
// and welfare. For mixed equilibria it has a row for each strategy in a support:
// equilibrium, player, strategy, probability, payoff, regret and regret_bound.
func (r *Result) Equilibria() *frame.Frame {
	if r.mixed {
		return r.mixedFrame().WithNote(r.caveat())
	}
	return frame.Must(
		columns.From("profile", r.Pure, func(e PureEquilibrium) string { return r.Game.Shape().Label(e.Profile) }),
		columns.From("regret", r.Pure, func(e PureEquilibrium) float64 { return e.Regret }),
		columns.From("regret_bound", r.Pure, func(e PureEquilibrium) float64 { return e.RegretBound }),
		columns.From("welfare", r.Pure, func(e PureEquilibrium) float64 { return r.Game.Welfare(e.Profile) }),
	).WithNote(r.caveat())
}

// caveat is what a reader of the equilibria alone must not miss.
func (r *Result) caveat() string {
	switch {
	case !r.Converged && r.Method != "estimate":
		return "The run ended early: regret_bound still holds, but may be above the target."
	case !r.mixed && len(r.Pure) == 0:
		return "There is no pure equilibrium; look for mixed ones with pure=false."
	}
	return ""
}

func (r *Result) mixedFrame() *frame.Frame {
	l := listing.Listing{Shape: r.Game.Shape()}
	for i, listed := range r.Mixed {
		l.Add(i, listed.Mixture, false)
	}
	return l.Equilibria(
		columns.From("payoff", l.Rows, func(row listing.Row) float64 { return r.Mixed[row.Mixture].Payoffs[row.Role] }),
		columns.From("regret", l.Rows, func(row listing.Row) float64 { return r.Mixed[row.Mixture].Regret }),
		columns.From("regret_bound", l.Rows, func(row listing.Row) float64 { return r.Mixed[row.Mixture].RegretBound }),
	)
}

// Payoffs has a row for each payoff: profile, player, strategy, mean, lower,
// upper and samples.
func (r *Result) Payoffs() *frame.Frame {
	shape := r.Game.Shape()
	n := shape.Payoffs()
	lower, upper, samples := make([]float64, 0, n), make([]float64, 0, n), make([]int, 0, n)
	var profile game.Profile
	for index := range shape.Profiles() {
		profile = shape.Profile(index, profile)
		for k := range profile {
			bounds, count := r.interval(index*shape.Width() + k)
			lower, upper, samples = append(lower, bounds.Lo), append(upper, bounds.Hi), append(samples, count)
		}
	}
	known := r.Game.Frame().Columns()
	return frame.Must(known[0], known[1], known[2],
		frame.Column{Name: "mean", Values: known[3].Values},
		frame.Column{Name: "lower", Values: lower},
		frame.Column{Name: "upper", Values: upper},
		frame.Column{Name: "samples", Values: samples},
	)
}

// Rounds has a row for each round: round, samples (of each active payoff), active
// (payoffs), radius and queries (so far).
func (r *Result) Rounds() *frame.Frame {
	n := len(r.rounds)
	numbers, samples, active, queries, radii := make([]int, n), make([]int, n), make([]int, n), make([]int, n), make([]float64, n)
	for i, round := range r.rounds {
		numbers[i], samples[i], active[i], radii[i], queries[i] = i+1, round.samples, round.active, round.radius, round.queries
	}
	return frame.Must(
		frame.Column{Name: "round", Values: numbers},
		frame.Column{Name: "samples", Values: samples},
		frame.Column{Name: "active", Values: active},
		frame.Column{Name: "radius", Values: radii},
		frame.Column{Name: "queries", Values: queries},
	)
}

// Survivors has a row, of player and strategy, for each strategy that an
// equilibrium may use. Only GS and PSP for mixed equilibria rule any out.
func (r *Result) Survivors() *frame.Frame {
	var players, strategies []string
	for index, role := range r.Game.Shape().Roles() {
		for s, name := range role.Strategies {
			if r.survivors == nil || r.survivors[index][s] {
				players, strategies = append(players, role.Name), append(strategies, name)
			}
		}
	}
	return frame.Must(frame.Column{Name: "player", Values: players}, frame.Column{Name: "strategy", Values: strategies})
}
