package regret

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/deal"
	"github.com/nashbook/nashbook/egta/internal/driver"
	"github.com/nashbook/nashbook/egta/internal/sample"
)

var mixture = game.Mixture{{0.55, 0.3, 0.15, 0}, {0.2, 0, 0.8}}

// extremeGame has a group and an individual, whose payoffs are 0 or 1 without noise.
func extremeGame(t *testing.T, seed uint64) *game.Table {
	shape, err := game.NewShape(game.Role{Name: "g", Count: 5, Strategies: []string{"a", "b", "c", "d"}}, game.Role{Name: "i", Strategies: []string{"a", "b", "c"}})
	if err != nil {
		t.Fatal(err)
	}
	table, _ := game.NewTable(shape)
	rng := rand.New(rand.NewPCG(seed, 0))
	for index := range shape.Profiles() {
		for k := range shape.Profile(index, nil) {
			table.Set(index*shape.Width()+k, float64(rng.IntN(2)))
		}
	}
	return table
}

func newTest(t *testing.T, truth *game.Table) *Test {
	pipe := driver.New(t.Context(), driver.Settings{Source: sample.Source{Game: truth, Range: game.Unbounded()}, Parallel: 32})
	t.Cleanup(pipe.Close)
	unit := game.Within(game.Range{Lo: 0, Hi: 1})
	return New(pipe, deal.Mixed(truth.Shape(), mixture), Settings{Shape: truth.Shape(), Limits: []game.Limits{unit, unit}, Regret: 0.05, Delta: 0.1, RunDelta: 0.1, Budget: math.MaxInt}, DefaultTuning())
}

func trueGain(truth *game.Table, d *deviation) float64 {
	_, staying := truth.MixedRegret(mixture)
	return truth.DeviationPayoffs(mixture)[d.Role][d.strategy] - staying[d.Role]
}

// runRound runs one round of a way, for every step-th deviation.
func runRound(t *testing.T, test *Test, truth *game.Table, w way, samples, step int) []order {
	p := plan{way: w, repeats: 1 + int(w)%2, line: test.Regret}
	for i := 0; i < len(test.deviations); i += step {
		p.orders = append(p.orders, order{deviation: test.deviations[i], way: w, samples: samples})
	}
	plan := test.sweep
	if w >= seated {
		plan = test.dealOut
	}
	round := plan(p)
	if err := truth.Sample(t.Context(), round.Queries); err != nil {
		t.Fatal(err)
	}
	round.Read()
	return p.orders
}

func TestASweepGivesTheGainItself(t *testing.T) {
	truth := extremeGame(t, 0)
	for _, w := range []way{common, separate} {
		for _, o := range runRound(t, newTest(t, truth), truth, w, 2, 1) {
			if got, want := o.Streams[w].Mean, trueGain(truth, o.deviation); math.Abs(got-want) > 1e-12 {
				t.Errorf("role %d, strategy %d: %v, not %v", o.Role, o.strategy, got, want)
			}
		}
	}
}

func TestSeatingIsUnbiasedWhicheverDeviationsAreSampled(t *testing.T) {
	const samples = 8000
	for step := 1; step <= 3; step++ {
		truth := extremeGame(t, uint64(step))
		for _, o := range runRound(t, newTest(t, truth), truth, seated, samples, step) {
			if s, want := o.Streams[seated], trueGain(truth, o.deviation); math.Abs(s.Mean-want) > 4*math.Sqrt(s.Squares)/samples+1e-12 {
				t.Errorf("step %d, role %d, strategy %d: %v, not %v", step, o.Role, o.strategy, s.Mean, want)
			}
		}
	}
}

func TestWeightingIsUnbiasedAndStaysBelowItsTop(t *testing.T) {
	for seed := range uint64(20) {
		truth := extremeGame(t, seed)
		test := newTest(t, truth)
		for _, o := range runRound(t, test, truth, seated, 5, 1) {
			if o.weights == nil {
				continue
			}
			x, mean := o.weighting(0.01*float64(1+seed*seed)), 0.0
			for _, dealt := range test.support {
				q := game.Query{Profile: dealt.Profile, Utilities: truth.Payoffs(dealt.Profile)}
				gain := x.gain(o.deviation, q, o.meanPayoffs([]game.Query{q})[0])
				if mean += dealt.Chance * gain; gain > x.tails.Top+1e-12 {
					t.Fatalf("a gain of %v at %v is above %v", gain, dealt.Profile, x.tails.Top)
				}
			}
			if want := trueGain(truth, o.deviation); math.Abs(mean-want) > 1e-12 {
				t.Errorf("role %d, strategy %d: %v, not %v", o.Role, o.strategy, mean, want)
			}
		}
	}
}
