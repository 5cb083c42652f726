package egta

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/generate"
	"github.com/nashbook/nashbook/egta/internal/estimate"
)

var unitRange = &game.Range{Lo: 0, Hi: 1}

func emptyLog(t *testing.T, shape *game.Shape) *game.Log {
	t.Helper()
	log, err := game.NewLog(shape)
	if err != nil {
		t.Fatal(err)
	}
	return log
}

func chancesOf(t *testing.T, a, b [][]float64) *game.Table {
	t.Helper()
	truth, err := generate.Bimatrix(a, b)
	if err != nil {
		t.Fatal(err)
	}
	return truth
}

// playMatches pays 0 or 1, the ends of the range, where bounds are tightest.
func playMatches(log *game.Log, truth *game.Table, p game.Profile, matches int, source *rand.Rand) {
	first := truth.Shape().Index(p) * truth.Shape().Width()
	for range matches {
		for k, chance := range truth.Payoffs(p) {
			log.Add(first+k, math.Floor(source.Float64()+chance))
		}
	}
}

// estimateHolds checks every claim of a result against the true game.
func estimateHolds(r *Result, truth *game.Table) bool {
	shape, regrets := truth.Shape(), truth.Regrets()
	for cell := range shape.Cells() {
		if bounds, _ := r.Interval(cell); !math.IsNaN(truth.At(cell)) && !bounds.Contains(truth.At(cell)) {
			return false
		}
	}
	for _, listed := range r.Mixed {
		if regret, _ := truth.MixedRegret(listed.Mixture); regret > listed.RegretBound+1e-12 {
			return false
		}
	}
	for _, listed := range r.Pure {
		index := shape.Index(listed.Profile)
		if regrets[index] > listed.RegretBound+1e-12 {
			return false
		}
		regrets[index] = math.Inf(1)
	}
	return r.mixed || !slices.Contains(regrets, 0)
}

func shrunkBy(factor float64) estimate.IntervalFunc {
	return func(ctx context.Context, samples []float64, alpha float64) game.Range {
		mean, full := 0.0, estimate.MeanInterval(ctx, samples, alpha)
		for _, x := range samples {
			mean += x / float64(len(samples))
		}
		return game.Range{Lo: mean - factor*(mean-full.Lo), Hi: mean + factor*(full.Hi-mean)}
	}
}

// failuresOfEstimate follows the suggestions, so that counts depend on outcomes,
// and counts the runs in which any one of the results along the way is wrong.
func failuresOfEstimate(t *testing.T, truth *game.Table, runs int, options EstimateOptions, interval estimate.IntervalFunc) (failures int) {
	for seed := range runs {
		source, log := rand.New(rand.NewPCG(uint64(seed), 1)), emptyLog(t, truth.Shape())
		next := truth.Shape().Profile(0, nil)
		for range 8 {
			playMatches(log, truth, next, 15, source)
			r, err := estimateWith(t.Context(), log, options, interval)
			if err != nil {
				t.Fatal(err)
			}
			if !estimateHolds(r, truth) {
				failures++
				break
			}
			if r.Next().Len() > 0 {
				next, _ = truth.Shape().ParseProfile(r.Next().Columns()[0].At(0).(string))
			}
		}
	}
	return failures
}

func TestEstimateFailsWithinDelta(t *testing.T) {
	ties := [][]float64{{0.5, 0.5}, {0.5, 0.5}}
	for name, c := range map[string]struct {
		truth *game.Table
		mixed bool
		runs  int
	}{
		"exact ties":   {chancesOf(t, ties, ties), false, 150},
		"rare payoffs": {chancesOf(t, [][]float64{{0.03}, {0.02}}, [][]float64{{0.97}, {0.98}}), false, 150},
		"mixed":        {chancesOf(t, [][]float64{{0.7, 0.4}, {0.3, 0.6}}, [][]float64{{0.3, 0.6}, {0.7, 0.4}}), true, 150},
	} {
		options := EstimateOptions{Range: unitRange, Delta: 0.2, Mixed: c.mixed}
		allowed := int(options.Delta * float64(c.runs))
		honest := failuresOfEstimate(t, c.truth, c.runs, options, estimate.MeanInterval)
		shrunk := failuresOfEstimate(t, c.truth, c.runs, options, shrunkBy(0.5))
		t.Logf("%s: %d of %d runs fail, and %d with half the radius", name, honest, c.runs, shrunk)
		if honest > allowed {
			t.Errorf("%s: %d runs fail, above the %d that delta allows", name, honest, allowed)
		}
		if shrunk <= allowed {
			t.Errorf("%s: only %d runs fail with half the radius, so this test is too weak", name, shrunk)
		}
	}
}

func TestEstimateBoundsAreTheWorstCaseOfTheIntervals(t *testing.T) {
	shape, _ := game.NewShape(game.Role{Name: "g", Count: 3, Strategies: []string{"a", "b", "c"}}, game.Role{Name: "h", Strategies: []string{"x", "y"}})
	source := rand.New(rand.NewPCG(3, 4))
	log, corner := emptyLog(t, shape), emptyLog(t, shape).Means()
	for index := range shape.Profiles() - 1 {
		for k := range shape.Profile(index, nil) {
			log.Add(index*shape.Width()+k, slices.Repeat([]float64{source.Float64()}, 100)...)
		}
	}
	for _, mixed := range []bool{false, true} {
		r, err := Estimate(t.Context(), log, EstimateOptions{Range: unitRange, Mixed: mixed})
		if err != nil || len(r.Pure)+len(r.Mixed) == 0 || len(r.Pure) == shape.Profiles() {
			t.Fatalf("mixed %v: %v, %v", mixed, r, err)
		}
		for range 500 {
			for index := range shape.Profiles() {
				for k := range shape.Profile(index, nil) {
					bounds, _ := r.Interval(index*shape.Width() + k)
					corner.Set(index*shape.Width()+k, []float64{bounds.Lo, bounds.Hi}[source.IntN(2)])
				}
			}
			if !estimateHolds(r, corner) {
				t.Fatalf("mixed %v: a game within the intervals breaks the result", mixed)
			}
		}
	}
}

func TestEstimateLeavesUnplayedProfilesUnknown(t *testing.T) {
	truth := chancesOf(t, [][]float64{{0.6, 0}, {1, 0.2}}, [][]float64{{0.6, 1}, {0, 0.2}})
	log, source := emptyLog(t, truth.Shape()), rand.New(rand.NewPCG(1, 2))
	for index, matches := range []int{1000, 100, 100} {
		playMatches(log, truth, truth.Shape().Profile(index, nil), matches, source)
	}
	r, err := Estimate(t.Context(), log, EstimateOptions{Range: unitRange})
	if err != nil {
		t.Fatal(err)
	}
	if bounds, samples := r.Interval(6); !math.IsNaN(r.Game.At(6)) || bounds != *unitRange || samples != 0 || !math.IsNaN(r.Epsilon) {
		t.Errorf("an unplayed payoff is %v in %v from %d samples, epsilon %v", r.Game.At(6), bounds, samples, r.Epsilon)
	}
	if len(r.Pure) != 3 || !math.IsNaN(r.Pure[0].Regret) || r.Queries != 1200 || r.Samples != 2400 {
		t.Errorf("unexpected result:\n%v", r)
	}
	if next := r.Next().Columns()[0].At(0); next != "2, 2" {
		t.Errorf("the first suggestion is %v, want the unplayed profile", next)
	}

	sorted := emptyLog(t, truth.Shape())
	for _, cell := range log.Sampled() {
		sorted.Add(cell, slices.Sorted(slices.Values(log.Samples(cell)))...)
	}
	again, _ := Estimate(t.Context(), sorted, EstimateOptions{Range: unitRange})
	if !reflect.DeepEqual(r.Payoffs().Records(), again.Payoffs().Records()) {
		t.Error("sorting the log by outcome changed the intervals")
	}
}

func TestEstimateWarnsOfLookalikeStrategies(t *testing.T) {
	shape, _ := game.NewShape(game.Role{Name: "p", Strategies: []string{"A", "a", "Rock.", "ｒｏｃｋ"}})
	log := emptyLog(t, shape)
	log.Add(0, 1)
	r, err := Estimate(t.Context(), log, EstimateOptions{Range: unitRange})
	if err != nil || !strings.Contains(r.String(), `"Rock." and "ｒｏｃｋ" count as different strategies`) {
		t.Errorf("got %v, %v", r, err)
	}
}

func TestEstimateRefuses(t *testing.T) {
	log := emptyLog(t, chancesOf(t, [][]float64{{0}}, nil).Shape())
	if _, err := Estimate(t.Context(), log, EstimateOptions{Range: unitRange}); err == nil || !strings.Contains(err.Error(), "no matches") {
		t.Errorf("an empty log: %v", err)
	}
	log.Add(1, 0.5, 2)
	for want, options := range map[string]EstimateOptions{
		"give range= or sd=":               {Assume: &Assumptions{Exact: true}},
		`"column" got 2 in profile "1, 1"`: {Range: unitRange},
		"lower end first":                  {Range: &game.Range{Lo: 3, Hi: 0}},
		"between 0 and 1":                  {Range: &game.Range{Hi: 2}, Delta: 1},
	} {
		if _, err := Estimate(t.Context(), log, options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Estimate(ctx, log, EstimateOptions{Range: &game.Range{Hi: 2}}); !errors.Is(err, context.Canceled) {
		t.Errorf("after an interrupt: %v", err)
	}
}
