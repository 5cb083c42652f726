package egta

import (
	"errors"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/nashbook/nashbook/egta/dist"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/generate"
)

// A noise has a mean of 0 and a standard deviation of 1.
type noise func(*rand.Rand) float64

func rareNoise(chance float64) noise {
	return func(rng *rand.Rand) float64 {
		return (math.Floor(rng.Float64()+chance) - chance) / math.Sqrt(chance*(1-chance))
	}
}

func lognormalNoise(sigma float64) noise {
	variance := math.Expm1(sigma * sigma)
	return func(rng *rand.Rand) float64 {
		return math.Expm1(sigma*rng.NormFloat64()-sigma*sigma/2) / math.Sqrt(variance)
	}
}

// paretoNoise has no third moment.
func paretoNoise(rng *rand.Rand) float64 {
	const tail = 2.5
	return (math.Pow(1-rng.Float64(), -1/tail) - tail/(tail-1)) / math.Sqrt(tail/(tail-2)/(tail-1)/(tail-1))
}

func hiddenRareNoise(rng *rand.Rand) float64 {
	return 0.1*rng.NormFloat64() + math.Sqrt(0.99)*rareNoise(0.01)(rng)
}

// An opposedGame has one player and two strategies. The second gets the noise and
// the first its negative, so that their difference varies as much as it can.
type opposedGame struct {
	*game.Func
	truth *game.Table
	// sd is what the game vouches for, rightly or not.
	sd float64
}

func opposed(gain float64, draw noise, sd float64) *opposedGame {
	truth := lastGains(gain, game.Role{Name: "a", Strategies: numbered(2)})
	return &opposedGame{game.NewFunc(truth.Shape(), game.Unbounded(), func(p game.Profile, condition *rand.Rand, utilities []float64) error {
		utilities[0] = truth.At(p[0].Strategy) + float64(2*p[0].Strategy-1)*draw(condition)
		return nil
	}), truth, sd}
}

func (g *opposedGame) RoleLimits(game.Conditional) []game.Limits {
	return []game.Limits{{Range: game.Unbounded(), SD: g.sd, Means: game.Unbounded()}}
}

var tailCases = []struct {
	name string
	draw noise
}{
	{"normal", (*rand.Rand).NormFloat64},
	{"lognormal, σ = 1", lognormalNoise(1)},
	{"lognormal, σ = 2", lognormalNoise(2)},
	{"Pareto, tail 2.5", paretoNoise},
	{"1 in 10", rareNoise(0.1)},
	{"1 in 50", rareNoise(0.02)},
	{"1 in 1,000", rareNoise(0.001)},
	{"1 in 100, among small noise", hiddenRareNoise},
}

// tailFailures is the greater of the failure rates at a tie, and at a gain just
// above the regret.
func tailFailures(t *testing.T, draw noise, sd, regret, delta float64, runs int) (worst float64) {
	for _, gain := range []float64{0, 1.001 * regret} {
		g, failures := opposed(gain, draw, sd), 0
		for seed := range runs {
			options := LearnOptions{Regret: regret, Delta: delta, Seed: uint64(seed), Budget: 100_000}
			if sd < 1 { // a run that is lied to need never end
				options.Budget = 2000
			}
			if seed%4 == 3 {
				options.Budget = 1 + seed%400
			}
			result := ok(Learn(t.Context(), g, options))
			if result.Approximate != math.IsInf(sd, 1) {
				t.Fatalf("with sd %v: %s", sd, result.Guarantee)
			}
			if !listingHolds(result, g.truth) || !intervalsHold(result, g.truth) {
				failures++
			}
		}
		worst = max(worst, float64(failures)/float64(runs))
	}
	return worst
}

func TestLearnWithAnSDFailsWithinDeltaOnAnyTails(t *testing.T) {
	const regret, delta = 0.6, 0.1
	weakened := 0.0
	for _, c := range tailCases {
		rate, understated := tailFailures(t, c.draw, 1, regret, delta, *learnRuns/2), tailFailures(t, c.draw, 0.25, regret, delta, *learnRuns/2)
		t.Logf("%-28s %.3f; with a quarter of the sd %.3f", c.name, rate, understated)
		logged := estimateFailures(t, c.draw, Assumptions{SD: []float64{1}}, delta, *learnRuns/2)
		if weakened = max(weakened, understated); max(rate, logged) > delta {
			t.Errorf("%s: learn failed in %v of runs, and estimate in %v", c.name, rate, logged)
		}
	}
	if weakened <= 2*delta {
		t.Errorf("too small an sd failed in only %v of runs, so this test is too weak", weakened)
	}
}

// estimateFailures is how often Estimate is wrong about a tie, from 200 matches
// of each strategy.
func estimateFailures(t *testing.T, draw noise, assume Assumptions, delta float64, runs int) float64 {
	truth, failures := lastGains(0, game.Role{Name: "a", Strategies: numbered(2)}), 0
	for seed := range uint64(runs) {
		log, rng := emptyLog(t, truth.Shape()), rand.New(rand.NewPCG(seed, 4))
		for match := range 400 {
			log.Add(match%2, draw(rng))
		}
		if !estimateHolds(ok(Estimate(t.Context(), log, EstimateOptions{Delta: delta, Assume: &assume})), truth) {
			failures++
		}
	}
	return float64(failures) / float64(runs)
}

// The log is the table in docs/guarantees.md.
func TestLearnApproximatesWellUnlessPayoffsAreVeryRare(t *testing.T) {
	const delta = 0.1
	for _, c := range tailCases {
		t.Logf("%-28s estimate %.3f", c.name, estimateFailures(t, c.draw, Assumptions{}, delta, *learnRuns/2))
		regrets := []float64{0.6}
		if testing.Verbose() {
			regrets = append(regrets, 0.15)
		}
		for _, regret := range regrets {
			rate := tailFailures(t, c.draw, math.Inf(1), regret, delta, *learnRuns/2)
			t.Logf("%-28s r = %-4v %.3f", c.name, regret, rate)
			if light := c.name == "normal" || c.name == "1 in 10"; light && rate > delta || c.name == "1 in 1,000" && rate <= delta {
				t.Errorf("%s: failed in %v of runs", c.name, rate)
			}
		}
	}
}

func normalGame(scale, shift float64) game.Conditional {
	truth := ok(generate.RandomGame(2, 3, generate.GameOptions{Scale: 10}))
	for cell := range truth.Shape().Cells() {
		truth.Set(cell, scale*truth.At(cell)+shift)
	}
	return ok(generate.Noisy(truth, ok(dist.Normal(0, 1.5*scale)), generate.NoiseOptions{}))
}

// opaque hides all that a game knows but its range.
type opaque struct{ game.Conditional }

func TestLearnCostsTheSameInAnyUnits(t *testing.T) {
	for _, approximate := range []bool{false, true} {
		cost := func(scale, shift float64) int {
			return ok(Learn(t.Context(), normalGame(scale, shift), LearnOptions{Regret: 0.4 * scale, Assume: &Assumptions{Approximate: approximate}})).Queries
		}
		if plain := cost(1, 0); cost(1, 1e6) != plain || cost(1e90, 0) != plain || cost(1e-90, 0) != plain {
			t.Errorf("approximate %v: %d, %d, %d and %d queries", approximate, plain, cost(1, 1e6), cost(1e90, 0), cost(1e-90, 0))
		}
	}
}

func TestLearnSaysWhatItsPromiseRestsOn(t *testing.T) {
	declared, wide := normalGame(1, 0), &game.Range{Lo: -100, Hi: 100}
	for name, c := range map[string]struct {
		game        game.Conditional
		bounds      *game.Range
		assume      Assumptions
		approximate bool
		hint        string
	}{
		"a derived sd":     {game: declared},
		"nothing":          {game: opaque{declared}, approximate: true},
		"a given sd":       {game: opaque{declared}, assume: Assumptions{SD: []float64{1.5}}},
		"one role's sd":    {game: opaque{declared}, assume: Assumptions{SD: []float64{1.5, math.Inf(1)}}, approximate: true},
		"one of each":      {game: opaque{declared}, assume: Assumptions{SD: []float64{1.5, math.Inf(1)}, Ranges: []game.Range{game.Unbounded(), {Lo: -15, Hi: 15}}}},
		"on request":       {game: declared, bounds: wide, assume: Assumptions{Approximate: true}, approximate: true},
		"a wide range":     {game: opaque{declared}, bounds: wide, hint: "or sd= would"},
		"and a derived sd": {game: declared, bounds: wide, hint: `range="derived" would`},
	} {
		r := ok(Learn(t.Context(), c.game, LearnOptions{Regret: 1, Range: c.bounds, Assume: &c.assume}))
		if !r.Converged || r.Approximate != c.approximate || strings.Contains(r.Guarantee, "approximation") != c.approximate ||
			strings.Contains(r.String(), "far wider") != (c.hint != "") || !strings.Contains(r.String(), c.hint) {
			t.Errorf("%s:\n%v", name, r)
		}
	}
}

func TestLearnStopsWhereSamplesContradictItsAssumptions(t *testing.T) {
	g, narrow := opaque{normalGame(1, 0)}, game.Range{Lo: -1, Hi: 1}
	shape := g.Shape()
	oneWild := game.NewFunc(shape, game.Unbounded(), func(p game.Profile, condition *rand.Rand, utilities []float64) error {
		if utilities[0], utilities[1] = 0, 0; shape.Index(p) == 4 {
			utilities[1] = 5 * condition.NormFloat64()
		}
		return nil
	})
	for name, c := range map[string]struct {
		game   game.Conditional
		assume Assumptions
		want   error
	}{
		"no noise":        {g, Assumptions{SD: []float64{0}}, game.ErrOutOfRange},
		"a third":         {g, Assumptions{SD: []float64{0.5}}, game.ErrOutOfRange},
		"one role":        {g, Assumptions{SD: []float64{2, 0.1}}, game.ErrOutOfRange},
		"one profile":     {oneWild, Assumptions{SD: []float64{1}}, game.ErrOutOfRange},
		"a role's range":  {g, Assumptions{Ranges: []game.Range{game.Unbounded(), narrow}}, game.ErrOutOfRange},
		"nothing to know": {g, Assumptions{Exact: true}, game.ErrUnbounded},
	} {
		if r, err := Learn(t.Context(), c.game, LearnOptions{Regret: 0.4, Assume: &c.assume}); r != nil || !errors.Is(err, c.want) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestEstimateWorksFromAnSDOrNothing(t *testing.T) {
	const runs, delta = 60, 0.1
	truth := lastGains(1, game.Role{Name: "a", Strategies: numbered(2)}, game.Role{Name: "b", Strategies: numbered(2)})
	logOf := func(seed uint64, draw noise, profiles int) *game.Log {
		log, rng := emptyLog(t, truth.Shape()), rand.New(rand.NewPCG(seed, 3))
		for cell := range 2 * profiles {
			for range 150 {
				log.Add(cell, truth.At(cell)+draw(rng))
			}
		}
		return log
	}
	failures := func(draw noise, assume Assumptions, profiles int) (count float64) {
		for seed := range uint64(runs) {
			r, err := Estimate(t.Context(), logOf(seed, draw, profiles), EstimateOptions{Delta: delta, Assume: &assume, Mixed: seed%2 == 0})
			if err != nil || r.Approximate != (assume.SD == nil) {
				t.Fatal(r, err)
			}
			if !estimateHolds(r, truth) {
				count++
			}
			if profiles == 4 && !r.mixed && len(r.Pure) == 4 {
				t.Fatalf("nothing is ruled out:\n%v", r)
			}
			for _, listed := range r.Mixed {
				if math.IsNaN(listed.RegretBound) {
					t.Fatalf("no bound:\n%v", r)
				}
			}
		}
		return count
	}
	one := Assumptions{SD: []float64{1}}
	for name, count := range map[string]float64{
		"heavy tails": failures(paretoNoise, one, 4), "rare payoffs": failures(rareNoise(0.01), one, 3),
		"approximate": failures((*rand.Rand).NormFloat64, Assumptions{}, 4), "approximate, in part": failures((*rand.Rand).NormFloat64, Assumptions{}, 3),
	} {
		if count > delta*runs {
			t.Errorf("%s: %v of %d runs fail", name, count, runs)
		}
	}
	_, err := Estimate(t.Context(), logOf(0, (*rand.Rand).NormFloat64, 4), EstimateOptions{Assume: &Assumptions{SD: []float64{0.5}}})
	if !errors.Is(err, game.ErrOutOfRange) {
		t.Errorf("half the sd: got %v", err)
	}
}
