package egta

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/driver"
	"github.com/nashbook/nashbook/egta/internal/empirical"
	"github.com/nashbook/nashbook/egta/internal/explore"
	"github.com/nashbook/nashbook/egta/internal/study"
	"github.com/nashbook/nashbook/internal/memory"
	"github.com/nashbook/nashbook/internal/unlisted"
	"github.com/nashbook/nashbook/internal/wording"
)

// A simulator with intervals is searched or tested in rounds. Each is an ordinary call on the game
// of the strategies tried so far, and the next adds some near the best responses. All are calls of
// one study, so they can share their samples, their tests and their δ.

const (
	mostRounds = 24
	// While strategies are still being replaced, a search aims at this multiple of the regret. Its
	// first wideRounds look all around their best responses.
	roughRegret, wideRounds = 2.5, 2
	// The rough rounds stand alone, which costs less, and leaves most of δ to the first real test. They share this part of it.
	roughDelta = 0.1
	// roundShare is the part of what is left of a budget that a round gets, where more are to follow.
	roundShare = 0.25
)

// A round is one call on the game of some points. A study stores the last, to make it again.
type round struct {
	Points [][]unlisted.Point
	Regret float64
	Budget int
	Within string
	// Scout is the number of a rough round, from 1, or else 0.
	Scout int
	// Queries counts those of all the rounds, and Unsettled says that further points seemed worth trying.
	Queries, Samples int
	Unsettled        bool
}

// A finding is what the next round needs to know of one.
type finding struct {
	gains            []empirical.Gain
	bound            float64
	queries, samples int
	// final says that more strategies would change nothing.
	final  bool
	wanted []memory.Request
}

// An exploration is the rounds of one call.
type exploration struct {
	regretTest
	*unlisted.Simulated
	// study is nil for a plain game.
	study    *Study
	question study.Question
	// bounds and assume are as the call gave them.
	bounds *game.Range
	assume *Assumptions
	// start is nil or has the first strategies. rough allows first rounds with a larger regret.
	start *unlisted.Solution
	rough bool
	// call gives no finding beside an error that left nothing to report.
	call func(regretTest, *Study, round) (*finding, error)
}

// run makes the rounds, or the recorded last one. It gives the last that had a finding.
func (t *exploration) run(ctx context.Context) (round, error) {
	s, made := cmp.Or(t.study, NewStudy(t.source.Game)), false
	note(t.question.Arguments, "regret", t.regret, t.regret > 0)
	last, err := study.Ask(ctx, s.study, t.question, func(call *study.Call) (last round, summary string, err error) {
		made = true
		if last, err = t.rounds(ctx, s, call); err == nil {
			call.State = study.Encode(last)
		}
		return last, "tried " + wording.Count(countPoints(last.Points), "strategy", "strategies"), err
	})
	if err == nil && !made {
		_, err = t.make(s, last)
	}
	return last, err
}

func (t *exploration) make(s *Study, r round) (*finding, error) {
	g, err := t.List(r.Points)
	if err != nil {
		return nil, err
	}
	b, err := basisOf(g, t.bounds, t.assume)
	if err != nil {
		return nil, err
	}
	test, revised := t.regretTest, s.Revised(g)
	test.basis, test.regret, test.budget, revised.within = b, r.Regret, r.Budget, r.Within
	return t.call(test, revised, r)
}

// first gives the points to begin with, and what a study's earlier calls have left of the budget.
func (t *exploration) first(call *study.Call) (points [][]unlisted.Point, budget int, resumed bool, err error) {
	points, budget = make([][]unlisted.Point, len(t.Dimensions)), t.budget
	for _, earlier := range call.Earlier() {
		var last round
		if t.study == nil || earlier.Game != call.Game || !earlier.Finished || study.Decode(earlier.State, &last) != nil || len(last.Points) != len(points) {
			continue
		}
		if budget < math.MaxInt && earlier.Method == call.Method && (&study.Call{Call: earlier}).Subject() == call.Subject() {
			budget -= last.Queries
		}
		for r := range points {
			points[r], resumed = unlisted.With(points[r], last.Points[r]...), true
		}
	}
	if t.start != nil {
		points, err = t.Points(points, t.start)
	}
	for r := 0; r < len(points) && err == nil; r++ {
		if !t.Listed(r) {
			points[r] = unlisted.With(points[r], explore.First(t.Dimensions[r])...)
		}
	}
	return points, max(budget, 1), resumed, err
}

func (t *exploration) rounds(ctx context.Context, s *Study, call *study.Call) (last round, err error) {
	points, budget, resumed, err := t.first(call)
	rough := t.rough && (!resumed || t.regret == 0)
	for number := 1; err == nil; number++ {
		r := round{Points: points, Regret: t.regret, Budget: budget, Within: fmt.Sprintf("round %d of call %d", number, call.Number)}
		if budget < math.MaxInt {
			r.Budget -= last.Queries
		}
		if rough && budget < math.MaxInt {
			r.Budget = int(math.Ceil(roundShare * float64(r.Budget)))
		}
		if rough {
			r.Regret, r.Scout = roughRegret*r.Regret, number
		}
		var found *finding
		if found, err = t.make(s, r); found == nil {
			break
		}
		r.Queries, r.Samples = last.Queries+found.queries, last.Samples+found.samples
		if last, err = r, cmp.Or(err, ctx.Err()); found.wanted != nil {
			return last, errors.Join(driver.ErrWaiting, &memory.Waiting{Requests: found.wanted})
		}
		if found.final || r.Queries >= budget || !rough && found.bound > t.regret {
			break
		}
		points = t.widened(points, found, max(r.Regret, found.bound), number <= wideRounds && !resumed)
		last.Unsettled = countPoints(points) > countPoints(r.Points)
		// With little of a budget left, another round might lose the certificate for good.
		if !rough && (!last.Unsettled || number >= mostRounds || budget-r.Queries < r.Queries/2) {
			break
		}
		urgent := countPoints(t.widened(r.Points, found, max(r.Regret, found.bound), false)) > countPoints(r.Points)
		rough = rough && (urgent || number < wideRounds) && number < mostRounds/2 && r.Queries < budget/3
	}
	return last, err
}

func (t *exploration) widened(points [][]unlisted.Point, found *finding, tolerance float64, wide bool) [][]unlisted.Point {
	worth, wider := make([][]float64, len(points)), slices.Clone(points)
	for r := range points {
		worth[r] = slices.Repeat([]float64{math.NaN()}, len(points[r]))
	}
	better := func(r, strategy int, gain float64) {
		if !t.Listed(r) && !(worth[r][strategy] >= gain) && !math.IsNaN(gain) {
			worth[r][strategy] = gain
		}
	}
	for _, g := range found.gains {
		if better(g.Role, g.To, g.Gain); g.From >= 0 {
			better(g.Role, g.From, 0)
		}
	}
	for r := range points {
		if !t.Listed(r) {
			wider[r] = slices.Concat(points[r], explore.Next(t.Dimensions[r], points[r], worth[r], tolerance, wide))
		}
	}
	return wider
}

func countPoints(points [][]unlisted.Point) int { return len(slices.Concat(points...)) }

// cover words what a guarantee is about, and what it is not.
func (r round) cover() (over, advice string) {
	advice = "A simulator has no formula to bound, so a strategy between those tried may gain more."
	if r.Unsettled {
		advice += " More of them seemed worth trying."
	}
	return ", over the " + wording.Count(countPoints(r.Points), "strategy", "strategies") + " of the intervals that were tried", advice
}
