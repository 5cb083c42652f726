package elimination

import (
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
)

// What this file computes is only shown to the user. It steers nothing.

// bounds gives the least and the greatest regret bound of a listed profile. They
// are NaN if that would take more steps than some queries, or a few hundred.
func (l *Learner) bounds(queries int) game.Range {
	if len(l.undecided)*l.deviations() > max(500, queries/4) {
		return game.Range{Lo: math.NaN(), Hi: math.NaN()}
	}
	bounds := game.Range{Lo: math.Inf(1), Hi: l.regret}
	if slices.ContainsFunc(l.profiles, func(e entry) bool { return e.status == admitted }) {
		bounds.Lo = l.regret
	}
	for _, profile := range l.undecided {
		worst := 0.0
		l.eachDeviation(profile, func(d deviation) { worst = max(worst, l.interval(d.to).Hi-l.interval(d.from).Lo) })
		if claim := l.profiles[profile].claim; claim != nil {
			worst = min(worst, l.claimBound(claim))
		}
		bounds = game.Range{Lo: min(bounds.Lo, worst), Hi: max(bounds.Hi, worst)}
	}
	return bounds
}

// deviations is about the number that a profile has.
func (l *Learner) deviations() int {
	return int(l.choices.width) * len(l.choices.all) / int(l.choices.count())
}

func (l *Learner) eachDeviation(profile int32, visit func(deviation)) {
	first, faced := l.choices.faced(profile)
	for k, choice := range faced {
		for _, cell := range l.choices.cells(choice) {
			if own := first + int32(k); cell != own {
				visit(deviation{own, cell})
			}
		}
	}
}

// needed guesses at the further queries that a regret would take.
func (l *Learner) needed(regret float64) (queries float64) {
	// Each claim gets only a part of δ, which on ties costs about this factor.
	const mostSteps, sharing = 1 << 20, 2.5
	if l.pace.Conditions == 0 || len(l.undecided) > mostSteps {
		return math.NaN()
	}
	tolerance, wanted, leaders := regret/l.unit, map[int32]float64{}, l.leaders()
	for _, profile := range l.undecided {
		e := &l.profiles[profile]
		want := func(d deviation) {
			f := l.forecast(d, l.variance(e, d))
			n := sharing * f.Needed(0, tolerance, l.roleOf(d.from).gain.WorstLoss(f))
			wanted[profile], wanted[l.choices.profile(d.to)] = max(wanted[profile], n), max(wanted[l.choices.profile(d.to)], n)
		}
		// One deviation removes a profile, but admitting it takes all.
		if d, found := l.leading(profile, leaders); found && l.forecast(d, l.variance(e, d)).NearestToTie() > 0 || found && len(l.undecided)*l.deviations() > mostSteps {
			want(d)
		} else {
			l.eachDeviation(profile, want)
		}
	}
	for profile, n := range wanted {
		queries += max(0, n-float64(l.payoffs[profile*l.choices.width].Count))
	}
	return queries
}

// Levels gives each cell's payoff, up to a constant for each choice. Their
// differences estimate gains better than those of the means do. It keeps little
// of the run's memory.
func (l *Learner) Levels() func(cell int) float64 {
	levels, unit := l.levels, l.unit
	return func(cell int) float64 {
		if levels[cell].samples == 0 {
			return math.NaN()
		}
		return levels[cell].score * unit
	}
}
