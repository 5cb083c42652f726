package egta

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/driver"
	"github.com/nashbook/nashbook/egta/internal/measure"
	"github.com/nashbook/nashbook/egta/internal/study"
	"github.com/nashbook/nashbook/internal/extras"
	"github.com/nashbook/nashbook/internal/memory"
	"github.com/nashbook/nashbook/internal/random"
	"github.com/nashbook/nashbook/internal/wording"
)

// Wanted is that of the study, as the call left it.
func (r *OutcomeReport) Wanted() *frame.Frame { return wantedFrame(r.wanted) }

// outcomes answers Outcomes or Differences. baseline is nil for the study's own game.
func (s *Study) outcomes(ctx context.Context, p measure.Plan, baseline game.Conditional) (*OutcomeReport, error) {
	q := study.Question{Method: p.Method, Subject: labels(p.At), Arguments: map[string]any{}, Parallel: p.Parallel}
	if p.Baseline.Candidates != nil {
		q.Subject += " less " + labels(p.Baseline)
	}
	// A run is carried on only by one that would make the same bets on the same samples.
	thread := []any{q.Subject, p.Delta, p.Seed, assumed(p.At.Settings), assumed(p.Baseline.Settings)}
	var other *study.Study
	if g, _ := open(baseline); g != nil && g != s.Game() {
		other = NewStudy(baseline).study
		name, err := identify(ctx, other, p.Baseline)
		if err != nil {
			return nil, fmt.Errorf("the baseline: %w", err)
		}
		thread = append(thread, name)
	}
	q.Arguments["_thread"] = digest(thread...)
	note(q.Arguments, "samples", p.Samples, p.Samples > 0)
	note(q.Arguments, "epsilon", p.Epsilon, p.Epsilon > 0)
	note(q.Arguments, "epsilons", p.Epsilons, len(p.Epsilons) > 0)
	noteRun(q.Arguments, p.Delta, p.Seed, p.Budget, p.Parallel)
	q.Try = displaying(func(r *measure.Report) *OutcomeReport { return newOutcomeReport(p, r) })
	report, err := study.Ask(ctx, s.study, q, func(call *study.Call) (*measure.Report, string, error) {
		report, err := carryOn(ctx, call, p, digest(thread...), other)
		if report == nil {
			return nil, "no intervals", err
		}
		return report, wording.Count(len(report.Estimates), "interval", "intervals"), err
	})
	if report == nil {
		return nil, err
	}
	r := newOutcomeReport(p, report)
	if r.wanted = s.study.Wanted(); r.wanted != nil {
		r.remarks = append(r.remarks, strings.Replace(waiting(r.wanted), " .wanted", " its .wanted", 1))
	}
	return concluded(ctx, r, r.Queries, err)
}

// An outcomesState is what a later call needs to carry one on.
type outcomesState struct {
	Thread  string
	Goals   []measure.Goal
	Tape    study.Tape
	Queries int
}

// carryOn runs the last call of a thread again from its answers, and goes on from there.
func carryOn(ctx context.Context, call *study.Call, p measure.Plan, thread string, other *study.Study) (report *measure.Report, err error) {
	state := outcomesState{Thread: thread}
	for _, earlier := range slices.Backward(call.Earlier()) {
		var left outcomesState
		edited := earlier.Game != call.Game && len(memory.Digests(call.Study.Memory)) > 0
		if earlier.Finished && earlier.Method == p.Method && !edited && study.Decode(earlier.State, &left) == nil && left.Thread == thread {
			// Only one call may go on from a state, since two would be two chances to be wrong.
			if rivals, err := call.Claim(fmt.Sprint("outcomes after call ", earlier.Number), 0); err != nil {
				return nil, err
			} else if rivals == 0 {
				state = left
			}
			break
		}
	}
	fresh, beside := call.Fresh, call
	if other != nil {
		if beside, err = call.Beside(other); err != nil {
			return nil, err
		}
		fresh = study.Apart(seedOf(call, p.Seed))
	}
	reel := state.Tape.Reel(fresh)
	p.Earlier, p.At.Source.Ledger = state.Goals, reel.Ledger(call, 0)
	if p.Baseline.Source.Ledger = p.At.Source.Ledger; other != nil {
		p.Baseline.Source.Ledger = reel.Ledger(beside, 1)
	}
	if report, err = measure.Outcomes(ctx, p); report == nil {
		return nil, err
	}
	state.Goals, state.Queries, report.Queries = append(state.Goals, p.Goal), report.Queries, max(0, report.Queries-state.Queries)
	if err == nil && reel.Whole() {
		call.State = study.Encode(state)
	}
	return report, err
}

// identify gives a name that changes whenever a baseline's game does. Its memory keeps the name,
// unless that is new with each copy of a game of formulas: such a game is known by a few plays.
func identify(ctx context.Context, other *study.Study, side measure.Side) (string, error) {
	const plays = 64
	if _, formulas := memory.Of(other.Game).(*memory.Process); !formulas {
		return study.Ask(ctx, other, study.Question{Method: "baseline"}, func(*study.Call) (string, string, error) {
			return rand.Text(), "named for the studies that compare with it", nil
		})
	}
	report, err := measure.Outcomes(driver.WithProgress(ctx, nil), measure.Plan{Method: "outcomes", At: side, Delta: DefaultDelta, Goal: measure.Goal{Samples: plays, Parallel: plays}})
	if err != nil {
		return "", err
	}
	var means []float64
	for _, e := range report.Estimates {
		means = append(means, e.Mean)
	}
	return digest(spelledAll(extras.Parameters(other.Game)), means), nil
}

// seedOf gives a call that plays several games a seed that no other call has.
func seedOf(call *study.Call, seed uint64) uint64 {
	parameters := spelledAll(extras.Parameters(call.Study.Game))
	return random.NewKey(seed).WithText(call.Method).With(uint64(call.Number)).WithText(parameters).Uint64(0)
}

func labels(side measure.Side) string {
	var all []string
	for _, c := range side.Candidates {
		all = append(all, label(side.Source.Game.Shape(), c))
	}
	return strings.Join(all, "; ")
}

// assumed spells all that a game's intervals rest on.
func assumed(s measure.Settings) string {
	spell := func(l game.Limits) string { return fmt.Sprintln(l.Range.Lo, l.Range.Hi, l.SD, l.Means.Lo, l.Means.Hi) }
	text := fmt.Sprintln(s.Approximate, s.Exact)
	for _, l := range s.Source.Limits {
		text += spell(l)
	}
	for _, o := range s.Declared {
		text += o.Name + " " + spell(o.Limits)
	}
	return text
}

// spelledAll spells parameters in full, and in the order of their names.
func spelledAll(parameters map[string]any) (text string) {
	for _, name := range slices.Sorted(maps.Keys(parameters)) {
		v := parameters[name]
		if x, ok := numberIn(v); ok {
			v = x
		} else if encoded, err := json.Marshal(v); err == nil && string(encoded) != "{}" {
			v = string(encoded)
		}
		text += fmt.Sprintln(name, v)
	}
	return text
}

func digest(parts ...any) string {
	return fmt.Sprintf("%x", sha256.Sum256(fmt.Appendln(nil, parts...)))[:16]
}
