package predict

import (
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/deal"
)

// mostKept bounds the numbers in one run's Progress. A later run does without the rest.
const mostKept = 1 << 22

// Progress is what a run leaves to a later one about the same equilibrium, as plain data. That one
// goes on as if the two were one run, so these samples stay evidence: none chose its own plan.
type Progress struct {
	// Start has the players who mix alike, and Best is the estimate.
	Start deal.Candidate
	Best  []float64
	// Stages and Plays have only the run's own samples.
	Stages []KeptStage
	// Strict is the profile that was shown to be so, or nil. Plays are at that profile.
	Strict      game.Profile
	Approximate bool
	Attempts    int
	Plays       []game.Query
}

// A KeptStage is a stage, with its rows as columns.
type KeptStage struct {
	Centre, Floors      []float64
	Axes                [][]float64
	Repeats             int
	Strategies, Players []int32
	Payoffs             []float64
	Ends                []int
	Outcomes            map[string][]float64
}

// progress keeps the stages that the last analysis rested on.
func (r *Run) progress() Progress {
	p := Progress{Start: r.start, Best: r.outlook.best, Strict: r.strict, Approximate: r.strictlyApproximate, Attempts: r.earlierAttempts + r.attempts, Plays: r.plays}
	stages, _ := r.pooled()
	size := 0
	for _, st := range r.stages[r.inherited:] {
		if size += len(st.rows) + len(st.ends)*len(st.outcomes); r.strict != nil || size > mostKept || !slices.Contains(stages, st) {
			continue
		}
		kept := KeptStage{Centre: st.centre, Floors: st.floors, Axes: st.axes, Repeats: st.repeats, Ends: st.ends, Outcomes: st.outcomes}
		for _, row := range st.rows {
			kept.Strategies, kept.Players, kept.Payoffs = append(kept.Strategies, row.strategy), append(kept.Players, row.players), append(kept.Payoffs, row.payoff)
		}
		p.Stages = append(p.Stages, kept)
	}
	return p
}

// inherit carries on some earlier runs, of which each carried on those before it.
func (r *Run) inherit(earlier []Progress) error {
	last := earlier[len(earlier)-1]
	r.startAt(last.Start)
	r.earlierAttempts = last.Attempts
	r.outlook, r.strict, r.strictlyApproximate = r.firstOutlook(last.Best), last.Strict, last.Approximate
	if r.strict != nil {
		var plays []game.Query
		for _, p := range earlier {
			plays = append(plays, p.Plays...)
		}
		return r.beginMeasuring(plays)
	}
	for _, p := range earlier {
		for _, kept := range p.Stages {
			st := &stage{plan: plan{kept.Centre, kept.Floors, kept.Axes}, repeats: kept.Repeats, ends: kept.Ends, outcomes: kept.Outcomes}
			for i, payoff := range kept.Payoffs {
				st.rows = append(st.rows, row{kept.Strategies[i], kept.Players[i], payoff})
			}
			r.stages = append(r.stages, st)
			r.discover(kept.Outcomes)
		}
	}
	if r.inherited = len(r.stages); r.inherited > 0 {
		r.review(false)
		r.judge()
	}
	return r.check()
}
