package egta

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/nashbook/nashbook/egta/dist"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/generate"
	"github.com/nashbook/nashbook/internal/families"
)

func TestSearchCertifiesGamesOfEveryFamily(t *testing.T) {
	for name, g := range map[string]families.Game{
		"a crowd":        families.Crowd(1000, 10, 1),
		"an auction":     families.AllPay(4, 8),
		"a spiral":       families.Spiral(50, 5, 1),
		"unlike roles":   families.UnlikeRoles(20, 3, []float64{0.01, 3}, 1),
		"a network":      families.Network(8, 3, 1),
		"a cycle":        families.Chase(5, 1),
		"smooth payoffs": families.Smooth(2, 500, 1),
	} {
		m := &meter{Conditional: g}
		r := ok(Search(t.Context(), m, SearchOptions{Regret: 0.1, Budget: 200_000}))
		if regret := g.Regret(r.Mixed[0].Mixture); !r.Converged || r.Approximate || regret > r.Mixed[0].RegretBound || r.Mixed[0].RegretBound > 0.1 || r.Queries != m.queries {
			t.Errorf("%s: a true regret of %v from %d queries, in\n%v", name, regret, m.queries, r)
		}
		ok(json.Marshal(r))
	}
}

func TestSearchIsRightOnGamesOfEveryShape(t *testing.T) {
	source := rand.New(rand.NewPCG(3, 4))
	for seed := range uint64(60) {
		var roles []game.Role
		for _, name := range numbered(1 + source.IntN(3)) {
			roles = append(roles, game.Role{Name: "r" + name, Count: 1 + source.IntN(3), Strategies: numbered(1 + source.IntN(4))})
		}
		truth := randomTable(seed, roles...)
		g := []game.Conditional{truth, withNoise(truth, 1, "payoff"), opaque{withNoise(truth, 0.5, "game")}}[seed%3]
		pure := seed%2 == 0 && slices.Min(truth.Regrets()) == 0
		r := ok(Search(t.Context(), g, SearchOptions{Regret: 0.3, Pure: pure, Budget: 500_000, Seed: seed, Delta: 0.001}))
		if !r.Converged || !searchHolds(r, truth) {
			t.Errorf("seed %d, %v:\n%v", seed, roles, r)
		}
	}
}

func TestSearchKeepsToItsBudget(t *testing.T) {
	g, previous := families.Crowd(100, 5, 2), math.Inf(1)
	for _, budget := range []int{1, 2, 7, 50, 1000, 16_000} {
		for _, options := range []SearchOptions{{}, {Regret: 0.001}, {Pure: true}, {Equilibria: 3}} {
			m := &meter{Conditional: g}
			options.Budget = budget
			r := ok(Search(t.Context(), m, options))
			if m.queries > budget || r.Queries != m.queries || len(r.Mixed)+len(r.Pure) == 0 || r.Converged != (options.Regret == 0) {
				t.Errorf("%+v: %d queries, in\n%v", options, m.queries, r)
			}
		}
		r := ok(Search(t.Context(), g, SearchOptions{Budget: budget}))
		if bound := r.Mixed[0].RegretBound; g.Regret(r.Mixed[0].Mixture) > bound || budget >= 1000 && bound > previous/2 {
			t.Errorf("after a bound of %v, a budget of %d bought\n%v", previous, budget, r)
		}
		previous = r.Mixed[0].RegretBound
	}
}

// coordination pays the share of the others who take the same strategy.
func coordination(players, strategies int) *game.Table {
	return tableBy(func(p game.Profile, k int) float64 { return float64(p[k].Count-1) / float64(players-1) },
		game.Role{Name: "g", Count: players, Strategies: numbered(strategies)})
}

func TestSearchFindsSeveralEquilibria(t *testing.T) {
	truth := coordination(12, 3)
	g := withNoise(truth, 0.2, "payoff")
	for _, options := range []SearchOptions{{Regret: 0.05}, {Regret: 0.05, Pure: true}, {Budget: 20_000}} {
		options.Equilibria = 3
		if r := ok(Search(t.Context(), g, options)); len(r.Pure)+len(r.Mixed) != 3 || !searchHolds(r, truth) || !strings.Contains(r.Guarantee, "may have other") {
			t.Errorf("%+v:\n%v", options, r)
		}
	}
	dominant := withNoise(lastGains(1, individuals(3, 2)...), 0.2, "payoff")
	if r := ok(Search(t.Context(), dominant, SearchOptions{Regret: 0.05, Equilibria: 4})); len(r.Mixed) != 1 || !strings.Contains(r.String(), "found 1 of the 4") {
		t.Errorf("with one equilibrium:\n%v", r)
	}
}

// The payoff of entering rises and then falls with the entrants, so a line through the busy
// equilibrium says that entering an empty market pays.
func TestSearchFindsAStrictEquilibriumFarFromTheFirst(t *testing.T) {
	truth := tableBy(func(p game.Profile, k int) float64 {
		share := 0.0
		if last := p[len(p)-1]; last.Strategy == 1 {
			share = float64(last.Count) / 40
		}
		return float64(p[k].Strategy) * (share - 0.1) * (0.7 - share) * 8
	}, game.Role{Name: "g", Count: 40, Strategies: numbered(2)})
	for seed := range uint64(5) {
		r := ok(Search(t.Context(), withNoise(truth, 1, "payoff"), SearchOptions{Regret: 0.05, Equilibria: 3, Seed: seed}))
		if !slices.ContainsFunc(r.Mixed, func(e MixedEquilibrium) bool { return e.Mixture[0][0] > 0.98 }) {
			t.Errorf("seed %d:\n%v", seed, r)
		}
	}
}

func TestSearchLooksBeyondTheStrategiesThatItStartsWith(t *testing.T) {
	truth := tableBy(func(p game.Profile, k int) float64 {
		return float64(min(1, max(0, 1-(p[k].Strategy-123)*(p[k].Strategy-123))))
	}, individuals(2, 400)...)
	for _, options := range []SearchOptions{{Regret: 0.2}, {Budget: 400_000}} {
		if r := ok(Search(t.Context(), withNoise(truth, 0.2, "payoff"), options)); r.Mixed[0].Mixture[0][123] < 0.8 {
			t.Errorf("%+v:\n%v", options, r)
		}
	}
}

func TestSearchStaysAtAStartThatIsAnEquilibrium(t *testing.T) {
	g := withNoise(coordination(12, 3), 0.2, "payoff")
	for strategy := range 3 {
		start := game.Profile{{Strategy: strategy, Count: 12}}
		pure, mixed := ok(Search(t.Context(), g, SearchOptions{Regret: 0.05, StartProfile: start, Pure: true})), ok(Search(t.Context(), g, SearchOptions{Regret: 0.05, StartProfile: start}))
		if !slices.Equal(pure.Pure[0].Profile, start) || mixed.Mixed[0].Mixture[0][strategy] != 1 {
			t.Errorf("from %v:\n%v\n%v", start, pure, mixed)
		}
	}
}

func pennies() *game.Table { return ok(generate.Bimatrix([][]float64{{1, -1}, {-1, 1}}, nil)) }

func TestAPureSearchEndsWhereThereIsNoPureEquilibrium(t *testing.T) {
	for _, g := range []game.Conditional{pennies(), withNoise(pennies(), 1, "payoff"), families.Chase(9, 1)} {
		r := ok(Search(t.Context(), g, SearchOptions{Regret: 0.1, Pure: true}))
		if r.Converged || r.Pure[0].RegretBound < 0.3 || !strings.Contains(r.String(), "may have no pure equilibrium") {
			t.Errorf("got\n%v", r)
		}
	}
}

// jittery takes a different time for each call.
type jittery struct{ game.Conditional }

func (jittery) Workers() int { return 7 }

func (g jittery) Sample(ctx context.Context, queries []game.Query) error {
	time.Sleep(rand.N(time.Millisecond))
	return g.Conditional.Sample(ctx, queries)
}

func TestSearchDoesNotDependOnItsWorkers(t *testing.T) {
	g := families.Crowd(30, 4, 3)
	for _, options := range []SearchOptions{{Regret: 0.1}, {Regret: 0.2, Pure: true}, {Budget: 3000, Parallel: 100}} {
		a, b := ok(Search(t.Context(), opaque{g}, options)), ok(Search(t.Context(), jittery{g}, options))
		if a.Queries != b.Queries || !reflect.DeepEqual(a.Mixed, b.Mixed) || !reflect.DeepEqual(a.Pure, b.Pure) {
			t.Errorf("%+v:\n%v\n%v", options, a, b)
		}
	}
}

func TestAnInterruptOrAFaultLeavesTheBestSoFar(t *testing.T) {
	g := families.Crowd(100, 5, 4)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	options := SearchOptions{Regret: 1e-4}
	interrupted := ok(Search(WithProgress(ctx, func(p Progress) {
		if p.Queries > 8000 {
			cancel()
		}
	}), g, options))
	crashed, err := Search(t.Context(), crashAfter(g, 8000), options)
	if !errors.Is(err, errCrash) {
		t.Errorf("got %v", err)
	}
	for _, r := range []*Result{interrupted, crashed} {
		if e := r.Mixed[0]; r.Converged || e.RegretBound > 1 || e.RegretBound < g.Regret(e.Mixture) {
			t.Errorf("got\n%v", r)
		}
	}
}

// normalCrowd has 3e11 profiles, with means in [−1, 0] and normal noise.
func normalCrowd(scale, shift float64) game.Conditional {
	shape := ok(game.NewShape(game.Role{Name: "g", Count: 500, Strategies: numbered(6)}))
	return game.NewFunc(shape, game.Unbounded(), func(p game.Profile, condition *rand.Rand, utilities []float64) error {
		for k, play := range p {
			utilities[k] = shift + scale*(condition.NormFloat64()/math.Sqrt(float64(play.Count))-float64(play.Count)/500)
		}
		return nil
	})
}

func TestSearchSaysWhatItsPromiseRestsOn(t *testing.T) {
	g, sd, means := normalCrowd(1, 0), []float64{1}, &game.Range{Lo: -1, Hi: 0}
	for name, c := range map[string]struct {
		assume            Assumptions
		pure, approximate bool
	}{
		"nothing":        {approximate: true},
		"an sd":          {assume: Assumptions{SD: sd}, approximate: true},
		"an sd, pure":    {assume: Assumptions{SD: sd}, pure: true},
		"an sd and more": {assume: Assumptions{SD: sd, Means: means}},
		"on request":     {assume: Assumptions{SD: sd, Means: means, Approximate: true}, approximate: true},
	} {
		r := ok(Search(t.Context(), g, SearchOptions{Regret: 0.2, Pure: c.pure, Assume: &c.assume}))
		if !r.Converged || r.Approximate != c.approximate || strings.Contains(r.Guarantee, "approximation") != c.approximate {
			t.Errorf("%s:\n%v", name, r)
		}
	}
	for want, assume := range map[error]Assumptions{game.ErrUnbounded: {SD: sd, Exact: true}, game.ErrOutOfRange: {SD: []float64{0.001}}} {
		if r, err := Search(t.Context(), g, SearchOptions{Regret: 0.2, Assume: &assume}); r != nil || !errors.Is(err, want) {
			t.Errorf("got %v, not %v", err, want)
		}
	}
}

func TestSearchCostsAboutTheSameInAnyUnits(t *testing.T) {
	cost := func(scale, shift float64) (queries float64) {
		for seed := range uint64(4) {
			queries += float64(ok(Search(t.Context(), normalCrowd(scale, shift), SearchOptions{Regret: 0.1 * scale, Seed: seed})).Queries)
		}
		return queries
	}
	plain := cost(1, 0)
	for _, other := range []float64{cost(1, 1e6), cost(1e9, 0), cost(1e-9, 0)} {
		if other > 1.3*plain || plain > 1.3*other {
			t.Errorf("%v queries against %v", other, plain)
		}
	}
}

func TestSearchRefusesBadOptions(t *testing.T) {
	for want, options := range map[string]SearchOptions{
		"needs regret":      {},
		"positive number":   {Regret: -1},
		"cannot be -5":      {Budget: -5},
		"equilibria is":     {Regret: 1, Equilibria: -1},
		"parallel is":       {Regret: 1, Parallel: 1 << 30},
		"not one of this":   {Regret: 1, StartProfile: game.Profile{{Strategy: 9, Count: 1}}},
		"delta is a":        {Regret: 1, Delta: 2},
		"too small to test": {Regret: 1e-300},
	} {
		if _, err := Search(t.Context(), withNoise(pennies(), 1, "payoff"), options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v", options, err)
		}
	}
}

func TestLearnHandsLargeGamesToSearch(t *testing.T) {
	g := families.Crowd(1000, 10, 5)
	learned, searched := ok(Learn(t.Context(), g, LearnOptions{Regret: 0.2, Mixed: true})), ok(Search(t.Context(), g, SearchOptions{Regret: 0.2}))
	if !reflect.DeepEqual(learned.Mixed, searched.Mixed) {
		t.Errorf("%v\n%v", learned, searched)
	}
	if _, err := Learn(t.Context(), g, LearnOptions{Regret: 0.2}); !errors.Is(err, game.ErrTooLarge) || !strings.Contains(err.Error(), "search") {
		t.Errorf("got %v", err)
	}
}

func TestAThriftyCertifySweepsASmallSupport(t *testing.T) {
	options := CertifyOptions{Mixture: game.Mixture{{0.5, 0.5}, {0.5, 0.5}}, Regret: 0.05}
	g := opaque{withNoise(pennies(), 0.25, "payoff")}
	plain := ok(Certify(t.Context(), g, options))
	options.Thrifty = true
	if thrifty := ok(Certify(t.Context(), g, options)); thrifty.Verdict != Yes || 4*thrifty.Queries > plain.Queries {
		t.Errorf("after %d queries of a plain test:\n%v", plain.Queries, thrifty)
	}
}

func TestAnApproximateBoundIsWithinTwiceABootstraps(t *testing.T) {
	const samples, runs, delta = 500, 40, 0.05
	shape := ok(game.NewShape(game.Role{Name: "a", Strategies: numbered(4)}))
	draw := lognormalNoise(0.7)
	g := game.NewFunc(shape, game.Unbounded(), func(p game.Profile, condition *rand.Rand, utilities []float64) error {
		utilities[0] = draw(rand.New(rand.NewPCG(condition.Uint64(), uint64(p[0].Strategy))))
		return nil
	})
	var ours, theirs float64
	for seed := range uint64(runs) {
		ours += ok(Certify(t.Context(), g, CertifyOptions{Mixture: game.Mixture{{1, 0, 0, 0}}, Regret: 1e-3, Budget: 4 * samples, Delta: delta, Seed: seed})).RegretBound
		theirs += bootstrapBound(draw, 4, samples, delta, rand.New(rand.NewPCG(seed, 0)))
	}
	if t.Logf("%.2f times the bootstrap's", ours/theirs); ours > 2*theirs {
		t.Errorf("a mean bound of %v, against %v", ours/runs, theirs/runs)
	}
}

// bootstrapBound resamples the regret of the first of some tied strategies.
func bootstrapBound(draw noise, strategies, samples int, delta float64, rng *rand.Rand) float64 {
	payoffs := make([]float64, strategies*samples)
	for i := range payoffs {
		payoffs[i] = draw(rng)
	}
	regrets := make([]float64, 200)
	for i := range regrets {
		means := make([]float64, strategies)
		for j := range payoffs {
			means[j/samples] += payoffs[j/samples*samples+rng.IntN(samples)] / float64(samples)
		}
		regrets[i] = slices.Max(means) - means[0]
	}
	slices.Sort(regrets)
	return stat.Quantile(1-delta, stat.Empirical, regrets, nil)
}

func TestSearchEndsOnASimulatorWithNoNoiseAndNoRange(t *testing.T) {
	for _, truth := range []*game.Table{lastGains(0.1, individuals(2, 2)...), lastGains(0, individuals(2, 2)...), coordination(30, 3), pennies()} {
		g := game.NewFunc(truth.Shape(), game.Unbounded(), func(p game.Profile, _ *rand.Rand, utilities []float64) error {
			copy(utilities, truth.Payoffs(p))
			return nil
		})
		for _, options := range []SearchOptions{{Regret: 0.1, Budget: 100_000}, {Budget: 2000}} {
			if r := ok(Search(t.Context(), g, options)); !r.Converged || r.Queries > 5000 || r.Mixed[0].RegretBound > 0.1 {
				t.Errorf("%+v:\n%v", options, r)
			}
		}
	}
}

func TestABoundIsTightAndTrueHoweverSmallTheNoise(t *testing.T) {
	for _, sd := range []float64{0.01, 1e-10, 1e-30, 1e-100} {
		g := ok(generate.Noisy(pennies(), ok(dist.Normal(0, sd)), generate.NoiseOptions{}))
		if bound := ok(Search(t.Context(), g, SearchOptions{Budget: 2000, Pure: true})).Pure[0].RegretBound; bound < 2 || bound > 2.1 {
			t.Errorf("an sd of %v gave the bound %v", sd, bound)
		}
	}
}

func TestCertifyRefutesAMixtureWithATraceOfTheBestStrategy(t *testing.T) {
	for _, trace := range []float64{1e-13, 1e-17, 1e-300} {
		g := opposed(5, (*rand.Rand).NormFloat64, 1)
		if c := ok(Certify(t.Context(), g, CertifyOptions{Mixture: game.Mixture{{1, trace}}, Regret: 0.1})); c.Verdict != No {
			t.Errorf("with %v:\n%v", trace, c)
		}
	}
}

func TestTheApproximationDoesNotTrustAStatedSDOfZero(t *testing.T) {
	g, assume := opposed(1, (*rand.Rand).NormFloat64, math.Inf(1)), Assumptions{SD: []float64{0}, Approximate: true}
	for seed := range uint64(20) {
		if c := ok(Certify(t.Context(), g, CertifyOptions{Mixture: game.Mixture{{1, 0}}, Regret: 0.1, Seed: seed, Assume: &assume})); c.Verdict != No {
			t.Errorf("seed %d:\n%v", seed, c)
		}
	}
}

func TestSearchConvergesWhereItsModelIsWrong(t *testing.T) {
	for seed := range uint64(3) {
		truth := randomTable(seed, individuals(5, 3)...)
		if r := ok(Search(t.Context(), withNoise(truth, 1, "payoff"), SearchOptions{Regret: 0.15, Budget: 300_000})); !r.Converged || !searchHolds(r, truth) {
			t.Errorf("seed %d:\n%v", seed, r)
		}
	}
}

// A sweep of these 4,096 profiles is the cheapest way to the regret, but not to any bound
// that the budget can buy.
func TestASmallBudgetIsNotSpentOnOneSweep(t *testing.T) {
	g := ok(generate.Noisy(lastGains(0, individuals(6, 5)...), ok(dist.Uniform(-0.1, 0.1)), generate.NoiseOptions{}))
	options := CertifyOptions{Mixture: slices.Repeat([][]float64{{0.25, 0.25, 0.25, 0.25, 0}}, 6), Regret: 1e-4, Budget: 8000, Range: &game.Range{Lo: -50, Hi: 50}}
	options.Assume = &Assumptions{SD: []float64{0.1}}
	if c := ok(Certify(t.Context(), g, options)); c.RegretBound > 3 {
		t.Errorf("got\n%v", c)
	}
}
