package egta

import (
	"context"
	"fmt"
	"slices"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/deal"
	"github.com/nashbook/nashbook/egta/internal/measure"
	"github.com/nashbook/nashbook/egta/internal/predict"
	"github.com/nashbook/nashbook/egta/internal/search"
	"github.com/nashbook/nashbook/egta/internal/study"
	"github.com/nashbook/nashbook/internal/wording"
)

// Wanted is that of the study, as the call left it.
func (p *Prediction) Wanted() *frame.Frame { return wantedFrame(p.wanted) }

// A predictState is what a later call needs to carry one on. Calls with one Thread differ only in their goals.
type predictState struct {
	Thread   string
	Progress []predict.Progress
	Queries  int
}

func (s *Study) predict(ctx context.Context, c predict.Call, baseline game.Conditional) (*Prediction, error) {
	q := study.Question{Method: "predict", Subject: labels(measure.Side{Settings: *c.Game, Candidates: c.At}), Arguments: map[string]any{}, Parallel: c.Parallel}
	thread := []any{q.Subject, c.Delta, c.Seed, assumed(*c.Game)}
	var other *study.Study
	if c.Baseline != nil {
		other = NewStudy(baseline).study
		name, err := identify(ctx, other, measure.Side{Settings: *c.Baseline, Candidates: []deal.Candidate{predict.Uniform(baseline.Shape())}})
		if err != nil {
			return nil, fmt.Errorf("the baseline: %w", err)
		}
		q.Arguments["baseline"], thread = true, append(thread, name, other.Roles(), assumed(*c.Baseline))
	}
	q.Arguments["_thread"] = digest(thread...)
	note(q.Arguments, "epsilon", c.Epsilon, c.Epsilon > 0)
	note(q.Arguments, "epsilons", c.Epsilons, len(c.Epsilons) > 0)
	noteRun(q.Arguments, c.Delta, c.Seed, c.Budget, c.Parallel)
	q.Try = displaying(func(r *predict.Report) *Prediction { return newPrediction(c, r) })
	report, err := study.Ask(ctx, s.study, q, func(call *study.Call) (*predict.Report, string, error) {
		report, err := carryOnPredicting(ctx, call, c, digest(thread...), other)
		if report == nil {
			return nil, "no prediction", err
		}
		return report, "intervals at " + wording.Count(len(report.Equilibria), "equilibrium", "equilibria"), err
	})
	if report == nil {
		return nil, err
	}
	p := newPrediction(c, report)
	if p.wanted = s.study.Wanted(); p.wanted != nil {
		p.remarks = []string{waiting(p.wanted)}
	}
	return concluded(ctx, p, p.Queries, err)
}

func carryOnPredicting(ctx context.Context, call *study.Call, c predict.Call, thread string, other *study.Study) (*predict.Report, error) {
	for _, earlier := range call.Earlier() {
		var state predictState
		var found searchRecord
		switch {
		case !earlier.Finished || earlier.Game != call.Game:
		case earlier.Method == "predict" && study.Decode(earlier.State, &state) == nil && state.Thread == thread:
			c.Earlier, c.Spent = append(c.Earlier, state.Progress), c.Spent+state.Queries
		case earlier.Method == "search" && study.Decode(earlier.Result, &found) == nil:
			if i := slices.IndexFunc(found.Record.Found, func(f search.Found) bool { return predict.Check(c.Game.Source.Game.Shape(), f.Candidate) == nil }); i >= 0 {
				c.Found = &found.Record.Found[i].Candidate
			}
		}
	}
	own := *c.Game
	c.Study, c.Game, own.Source.Ledger = call, &own, call
	if other != nil {
		beside, err := call.Beside(other)
		if err != nil {
			return nil, err
		}
		theirs, fresh := *c.Baseline, study.Apart(seedOf(call, c.Seed))
		c.Baseline, own.Source.Ledger, theirs.Source.Ledger = &theirs, call.Under(fresh), beside.Under(fresh)
	}
	report, err := c.Predict(ctx)
	if err == nil {
		call.State = study.Encode(predictState{thread, report.Progress(), report.Queries})
	}
	return report, err
}
