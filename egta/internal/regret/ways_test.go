package regret

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/deal"
	"github.com/nashbook/nashbook/egta/internal/driver"
	"github.com/nashbook/nashbook/internal/extras"
)

// anyPrior has slopes that bear no relation to the game.
func anyPrior(seed uint64) *Prior {
	return &Prior{First: []int{0, 4, 7}, Gains: make([]float64, 7), Doubts: make([]float64, 7), Slopes: func(visit func(int, int, float64)) {
		rng := rand.New(rand.NewPCG(seed, 1))
		for i := range 49 {
			visit(i/7, i%7, rng.Float64())
		}
	}}
}

func TestAControlHasAMeanOfZeroAndStaysInItsReach(t *testing.T) {
	truth := extremeGame(t, 1)
	test := newTest(t, truth)
	test.ControlCost = 0
	test.Expect(anyPrior(1))
	for _, d := range test.deviations {
		mean := 0.0
		for _, x := range d.anchors {
			moved, play := test.support[x.profile].Profile.Deviate(x.play, d.strategy, nil)
			value := test.controlAt(d.controls[d.strategy], moved, play)
			if mean += value * x.mass / d.Chances[0]; value < d.reach.Lo-1e-12 || value > d.reach.Hi+1e-12 {
				t.Fatalf("%v is outside %v", value, d.reach)
			}
		}
		if math.Abs(mean) > 1e-12 || d.reach.Width() == 0 {
			t.Errorf("role %d, strategy %d: a mean of %v", d.Role, d.strategy, mean)
		}
	}
}

func TestDealingIsUnbiasedWithControls(t *testing.T) {
	const samples = 6000
	for _, w := range []way{seated, split} {
		truth := extremeGame(t, 2)
		test := newTest(t, truth)
		test.ControlCost = 0
		test.Expect(anyPrior(2))
		runRound(t, test, truth, common, 1, 1)
		for _, o := range runRound(t, test, truth, w, samples, 1) {
			if s, want := o.Streams[w], trueGain(truth, o.deviation); math.Abs(s.Mean-want) > 6*math.Sqrt(s.Squares)/samples || o.Bound < want {
				t.Errorf("way %d, role %d, strategy %d: %v, not %v, under %v", w, o.Role, o.strategy, s.Mean, want, o.Bound)
			}
		}
	}
}

// A rareGame is a group of four in which the last strategy gains rareGain, by the hardest luck to see. Either
// it wins a rare prize, or the others suffer a rare loss.
type rareGame struct {
	rareLoss bool
	// shock is shared by all, and seat by the payoffs of one seat.
	shock, seat float64
}

const rareGain = 0.03

func (g rareGame) answer(q game.Query) {
	for j := range q.Conditions.Count {
		rng := q.Conditions.Rand(j)
		rare, shock, seats := math.Floor(rng.Float64()+2*rareGain)/2, g.shock*rng.NormFloat64(), q.Seats
		if seats == nil {
			seats = deal.Seats(q.Profile)
		}
		for player, strategy := range seats {
			payoff := 0.5 + shock + g.seat*(rng.Float64()-0.5)
			if strategy == 2 && !g.rareLoss {
				payoff += rare
			} else if strategy != 2 && g.rareLoss {
				payoff -= rare
			}
			k, _ := q.Profile.Find(0, strategy)
			if q.Row(k)[j] += payoff / float64(q.Profile[k].Count); q.Seats != nil {
				q.Payoffs[player] = payoff
			}
		}
	}
}

// failures is the share of runs in which one way's bound ever falls below the gain.
func (g rareGame) failures(t *testing.T, w way, settings Settings, runs int) float64 {
	shape, _ := game.NewShape(game.Role{Name: "g", Count: 4, Strategies: []string{"a", "b", "c"}})
	settings.Shape, settings.Regret, settings.RunDelta, settings.Budget = shape, 0.999*rareGain, settings.Delta, math.MaxInt
	failures := 0
	for seed := range uint64(runs) {
		run := driver.New(context.Background(), driver.Settings{Seed: seed})
		test := New(run, deal.Mixed(shape, game.Mixture{{0.5, 0.5, 0}}), settings, DefaultTuning())
		d := test.deviations[2]
		test.MostDealt = 1 // so that few samples of staying come in one round
		for round := 0; round < 60 && d.Bound >= rareGain && d.mean() < 2*rareGain; round++ {
			p, plan := plan{way: w, repeats: 1, line: test.Regret, orders: []order{{deviation: d, way: w, samples: 2}}}, test.dealOut
			if w == common {
				plan = test.sweep
			} else if round == 0 {
				p.orders[0].way = seated
			}
			r := plan(p)
			for _, q := range r.Queries {
				g.answer(q)
			}
			r.Read()
		}
		if run.Close(); d.Bound < rareGain {
			failures++
		}
	}
	return float64(failures) / float64(runs)
}

func TestEachWayFailsWithinDeltaButNotAtThreeTimesThat(t *testing.T) {
	const delta, runs = 0.15, 250
	within := func(lo, hi float64) []game.Limits { return []game.Limits{game.Within(game.Range{Lo: lo, Hi: hi})} }
	shocked := game.Limits{Range: game.Unbounded(), SD: 1.1, Means: game.Range{Lo: 0.5, Hi: 0.6}}
	parts := []extras.GainLimits{{Noise: game.Limits{Range: game.Range{Lo: 0.5, Hi: 1}, SD: 0.12, Means: shocked.Means}, Shared: 1, Common: 0.12}}
	for _, c := range []struct {
		name     string
		game     rareGame
		way      way
		settings Settings
	}{
		{"split, a rare prize", rareGame{}, split, Settings{Limits: within(0, 1)}},
		{"split, a rare loss", rareGame{rareLoss: true}, split, Settings{Limits: within(0, 0.5+1e-9)}},
		{"paired", rareGame{seat: 0.02}, seated, Settings{Limits: within(0.49, 1.01), Seats: true}},
		{"a shared shock, seated", rareGame{shock: 1}, seated, Settings{Limits: []game.Limits{shocked}, Parts: parts}},
		{"a shared shock, swept", rareGame{shock: 1}, common, Settings{Limits: []game.Limits{shocked}, Parts: parts}},
	} {
		c.settings.Delta = delta
		rate := c.game.failures(t, c.way, c.settings, runs)
		c.settings.Delta = 3 * delta
		weakened, allowed := c.game.failures(t, c.way, c.settings, runs), delta+2*math.Sqrt(delta*(1-delta)/runs)
		if t.Logf("%-24s %.3f, and %.3f when weakened", c.name, rate, weakened); rate > allowed || weakened <= allowed {
			t.Fail()
		}
	}
}

// Every strategy pays the same, less a rare loss of each player's own. Until one comes, the deviator seems
// to gain, and only the noise of a single player allows for that.
func TestASplitRefutationAllowsForTheDeviatorsOwnNoise(t *testing.T) {
	const players, runs = 300, 60
	shape, _ := game.NewShape(game.Role{Name: "g", Count: players, Strategies: []string{"a", "b"}})
	limits := game.Limits{Range: game.Unbounded(), SD: 10, Means: game.Range{Lo: -1, Hi: -1}}
	settings := Settings{
		Shape: shape, Limits: []game.Limits{limits}, Parts: []extras.GainLimits{{Noise: limits, Private: 10}},
		Regret: 0.1, Delta: 0.1, Refute: true, RefuteShare: 0.5, Budget: math.MaxInt,
	}
	refuted := 0
	for seed := range uint64(runs) {
		run := driver.New(t.Context(), driver.Settings{Seed: seed})
		test := New(run, deal.Mixed(shape, game.Mixture{{1, 0}}), settings, DefaultTuning())
		for round := range 30 {
			w := min(seated+way(round)*split, split)
			r := test.dealOut(plan{way: seated, line: test.Regret, orders: []order{{deviation: test.deviations[0], way: w, samples: 2}}})
			for _, q := range r.Queries {
				for j := range q.Conditions.Count {
					if q.Row(0)[j] = -1; len(q.Profile) == 2 {
						q.Row(1)[j] = -100 * math.Floor(q.Conditions.Rand(j).Float64()+0.01)
					}
				}
			}
			r.Read()
		}
		if run.Close(); test.Refuted() {
			refuted++
		}
	}
	if refuted > runs/10 {
		t.Errorf("%d runs of %d refuted an exact equilibrium", refuted, runs)
	}
}
