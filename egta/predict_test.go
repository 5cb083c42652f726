package egta

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/families"
)

// holdsAll reports whether a prediction's intervals have all the values of an exact equilibrium.
func holdsAll(g families.Game, p *Prediction, equilibrium int, truth game.Mixture) bool {
	outcomes, chances := g.Outcomes(truth), slices.Concat(truth...)
	outside := func(x, lower, upper float64) bool { return !(lower-1e-6 <= x && x <= upper+1e-6) }
	for i, e := range p.Strategies[(equilibrium-1)*len(chances):][:len(chances)] {
		if outside(chances[i], e.Lower, e.Upper) {
			return false
		}
	}
	return !slices.ContainsFunc(p.Outcomes, func(e OutcomeEstimate) bool {
		return e.Equilibrium == equilibrium && outside(outcomes[e.Outcome], e.Lower, e.Upper)
	})
}

func width(e OutcomeEstimate) float64 { return e.Upper - e.Lower }

// The same intervals at a third of their width must miss often, which shows that the test can fail.
func TestPredictionsHoldTheExactEquilibrium(t *testing.T) {
	const runs = 16
	misses, narrowMisses := 0, 0
	for seed := range uint64(runs) {
		edge, three := families.Crowd(8, 3, seed), families.Random(3, 2, seed)
		for _, g := range []families.Game{
			families.Entry(10, 0.4), families.Spiral(6, 3, seed),
			edge.Planted(families.RandomMixture(edge.Shape(), 2, seed), 0), three.Planted(families.RandomMixture(three.Shape(), 2, seed), 0),
		} {
			g = g.WithAgreement()
			p := ok(Predict(t.Context(), g.Conditional, PredictOptions{Budget: 2500, Seed: seed}))
			truth := g.Equilibrium(predictedMixture(g.Shape(), p), 30)
			if !holdsAll(g, p, 1, truth) {
				misses++
			}
			for i, e := range p.Outcomes {
				p.Outcomes[i].Lower, p.Outcomes[i].Upper = e.Mean-(e.Mean-e.Lower)/3, e.Mean+(e.Upper-e.Mean)/3
			}
			if !holdsAll(g, p, 1, truth) {
				narrowMisses++
			}
		}
	}
	if t.Logf("%d and %d misses", misses, narrowMisses); misses > 6 || narrowMisses < 16 {
		t.Errorf("of %d predictions, %d missed, and %d did at a third of the width", 4*runs, misses, narrowMisses)
	}
}

func predictedMixture(shape *game.Shape, p *Prediction) (m game.Mixture) {
	rows := p.Strategies
	for _, role := range shape.Roles() {
		var chances []float64
		for _, row := range rows[:len(role.Strategies)] {
			chances = append(chances, row.Probability)
		}
		m, rows = append(m, chances), rows[len(chances):]
	}
	return m
}

func TestAPredictionNarrowsAsItShould(t *testing.T) {
	g := families.Entry(10, 0.4).WithAgreement().Conditional
	few, many := ok(Predict(t.Context(), g, PredictOptions{Budget: 4000})), ok(Predict(t.Context(), g, PredictOptions{Budget: 16000}))
	if ratio := width(many.Outcomes[0]) / width(few.Outcomes[0]); ratio < 0.4 || ratio > 0.62 || many.Queries != 16000 || !many.Converged || !many.Approximate {
		t.Errorf("%v\n%v", few, many)
	}
	if again := ok(Predict(t.Context(), g, PredictOptions{Budget: 4000})); again.String() != few.String() {
		t.Errorf("one seed gave\n%v\n%v", few, again)
	}
	p := ok(Predict(t.Context(), g, PredictOptions{Epsilons: map[string]float64{"agreement": 0.003}}))
	if e := p.Outcomes[0]; max(e.Upper-e.Mean, e.Mean-e.Lower) > 0.003 || width(e) < 0.003 || !p.Converged {
		t.Errorf("an epsilon of 0.003 gave %v", p)
	}
}

func TestAContinuumGetsWideIntervalsAndEnds(t *testing.T) {
	g := families.Twins(3, 3, 1).WithAgreement()
	p := ok(Predict(t.Context(), g.Conditional, PredictOptions{Epsilon: 0.01}))
	twins := p.Strategies[0].Probability + p.Strategies[1].Probability
	for _, e := range p.Strategies[:2] {
		if e.Lower > 0 || e.Upper < twins-0.02 {
			t.Errorf("the twins may divide %v in any way: %v", twins, p)
		}
	}
	even := game.Mixture{{twins / 2, twins / 2, 1 - twins}}
	if text := p.String(); p.Outcomes[0].Lower > g.Outcomes(even)["agreement"]+0.01 || p.Converged || !strings.Contains(text, "not pinned down") || !strings.Contains(text, "hardly shrank") {
		t.Error(text)
	}
	if p = ok(Predict(t.Context(), g.Conditional, PredictOptions{Budget: 6})); p.Converged || p.Strategies[2].Upper < 1 || !strings.Contains(p.String(), "too few samples") {
		t.Error(p)
	}
}

func TestEachOfSeveralEquilibriaIsPredicted(t *testing.T) {
	g := families.Coordination(6, 2, 1).WithAgreement()
	starts := []game.Mixture{{{1, 0}}, {{0, 1}}, {{0.5, 0.5}}}
	options := PredictOptions{Budget: 6000}
	for _, m := range starts {
		options.At = append(options.At, Candidate{Mixture: m})
	}
	p := ok(Predict(t.Context(), g.Conditional, options))
	for i, start := range starts {
		if e := p.Outcomes[3*i+2]; !holdsAll(g, p, i+1, g.Equilibrium(start, 1)) || width(e) > 0.1 || e.Approximate != (i == 2) {
			t.Errorf("near %v: %v", start, p)
		}
	}
	options.At = options.At[:2]
	if p = ok(Predict(t.Context(), g.Conditional, options)); p.Approximate || !strings.Contains(p.Guarantee, "at least 0.95, every expected outcome and every probability at each of 2 strict") {
		t.Error(p)
	}
}

// A strategy that gains a little, or ties, must never be taken for one that loses.
func TestOnlyAStrictEquilibriumIsCalledExact(t *testing.T) {
	for seed := range uint64(20) {
		g := families.Crowd(4, 2, seed).Planted(game.Mixture{{1, 0}}, -0.01*float64(seed%2))
		if p := ok(Predict(t.Context(), g.Conditional, PredictOptions{At: []Candidate{{Mixture: game.Mixture{{1, 0}}}}, Budget: 2000, Seed: seed})); !p.Approximate && p.Strategies[0].Lower == 1 {
			t.Error(p)
		}
	}
}

func TestPlayersOfAGroupMayDiffer(t *testing.T) {
	at := game.Profile{{Strategy: 0, Count: 2}, {Strategy: 1, Count: 2}}
	// A third entrant would lose with the first cost, and tie with the second.
	for _, cost := range []float64{0.62, 4.0 / 7} {
		p := ok(Predict(t.Context(), families.Entry(4, cost).Conditional, PredictOptions{At: []Candidate{{Profile: at}}, Budget: 20000}))
		if e, want := p.Outcomes[0], 2*(2.0/3-cost); !(e.Lower <= want && want <= e.Upper) || p.Approximate != (cost < 0.6) || p.Strategies[0].Lower > 0.5 {
			t.Errorf("welfare is %v: %v", want, p)
		}
	}
}

func TestABaselineGivesTheEffectOfARule(t *testing.T) {
	cheap, dear := families.Entry(10, 0.35).WithAgreement(), families.Entry(10, 0.5).WithAgreement()
	half := game.Mixture{{0.5, 0.5}}
	want := cheap.Outcomes(cheap.Equilibrium(half, 1))["agreement"] - dear.Outcomes(dear.Equilibrium(half, 1))["agreement"]
	p := ok(Predict(t.Context(), cheap.Conditional, PredictOptions{Baseline: dear.Conditional, Budget: 12000}))
	if e := p.Outcomes[0]; e.Lower > want || e.Upper < want || e.Lower <= 0 || p.Queries != 12000 || !holdsAll(dear, p.Baseline, 1, dear.Equilibrium(half, 1)) {
		t.Errorf("the effect is %v: %v\n%v", want, p, p.Baseline)
	}
}

// scaledEntry pays in a unit, has a price only if somebody enters, and calls a hook at each play.
func scaledEntry(unit float64, hook func() error) game.Conditional {
	shape := ok(game.NewShape(game.Role{Name: "firm", Strategies: []string{"enter", "wait"}, Count: 2}))
	return game.NewMeasuredFunc(shape, game.Unbounded(), nil, func(p game.Profile, rng *rand.Rand, utilities []float64, outcomes map[string]float64) error {
		if clear(utilities); p[0].Strategy == 0 {
			outcomes["price"] = unit * (0.5 + rng.Float64()) / float64(p[0].Count)
			utilities[0] = outcomes["price"] - 0.75*unit
		}
		return hook()
	})
}

func TestAPredictionTakesAnyScaleAndMissingValues(t *testing.T) {
	for _, unit := range []float64{1, 1e-90, 1e90} {
		p := ok(Predict(t.Context(), scaledEntry(unit, func() error { return nil }), PredictOptions{Budget: 4000}))
		// Each enters with a chance of 1/2, so the price is 1 twice as often as 1/2.
		if e := p.Outcomes[2]; !(e.Lower < unit*5/6 && unit*5/6 < e.Upper && width(e) < unit/10) || e.Missing == 0 || !strings.Contains(p.String(), `no number for "price"`) {
			t.Error(p)
		}
	}
}

func TestAConstantSumIsPredictedAsOne(t *testing.T) {
	if e := ok(Predict(t.Context(), families.League(3, 1).Conditional, PredictOptions{Budget: 500})).Outcomes[0]; e.Lower > 1 || e.Upper < 1 || width(e) > 1e-9 {
		t.Errorf("%+v", e)
	}
}

func TestAPredictionSurvivesAFaultOrAnInterrupt(t *testing.T) {
	for _, last := range []int64{100, 3000} {
		for _, fault := range []error{nil, errors.New("out of ink")} {
			ctx, interrupt := context.WithCancel(t.Context())
			var plays atomic.Int64
			p, err := Predict(ctx, scaledEntry(1, func() error {
				if plays.Add(1) < last {
					return nil
				} else if fault == nil {
					interrupt()
				}
				return fault
			}), PredictOptions{Budget: 10000})
			if interrupt(); !errors.Is(err, fault) || p == nil || p.Converged || p.Strategies[0].Lower > 0.5 || p.Strategies[0].Upper < 0.5 || (p.Strategies[0].Lower > 0.3) != (last > 100) {
				t.Errorf("after %d plays, %v gave %v", last, err, p)
			}
		}
	}
}

func TestPredictRefusesWhatItCannotDo(t *testing.T) {
	g := families.Entry(3, 0.4).Conditional
	for want, options := range map[string]PredictOptions{
		`no outcome "welfar"`:  {Epsilons: map[string]float64{"welfar": 1}},
		"positive number":      {Epsilon: math.NaN()},
		"budget counts":        {Budget: -1},
		"add up to":            {At: []Candidate{{Mixture: game.Mixture{{1, 1}}}}},
		"asked to be exact":    {Assume: &Assumptions{Exact: true}},
		"at most 2,000 strate": {Baseline: families.AllPay(2, 2001).Conditional},
		"outside the range":    {Range: &game.Range{Hi: 0.01}},
	} {
		if p, err := Predict(t.Context(), g, options); p != nil || err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v gave %v, not %q", options, err, want)
		}
	}
}

func TestAStudyCarriesOnItsPredictions(t *testing.T) {
	var plays atomic.Int64
	mixed := scaledEntry(1, func() error { plays.Add(1); return nil })
	for _, g := range []game.Conditional{mixed, families.Coordination(6, 2, 1).Conditional} {
		s := NewStudy(g)
		found := ok(Search(t.Context(), s, SearchOptions{Budget: 1000}))
		first := ok(Predict(t.Context(), s, PredictOptions{Budget: 6000}))
		more := ok(Predict(t.Context(), s, PredictOptions{Budget: 9000}))
		if e := more.Outcomes[0]; first.Queries != 6000 || more.Queries != 3000 || e.Samples < 7000 || width(e) >= width(first.Outcomes[0]) {
			t.Errorf("%v\n%v", first, more)
		}
		again, loose := ok(Predict(t.Context(), s, PredictOptions{Budget: 6000})), ok(Predict(t.Context(), s, PredictOptions{Epsilon: 1}))
		if again.String() != first.String() || loose.Queries != 0 || !loose.Converged || g == mixed && int(plays.Load()) != found.Queries+9000 {
			t.Errorf("after %d plays:\n%v\n%v", plays.Load(), again, loose)
		}
		for i, budget := range []int{2000, 3000} {
			if p := ok(Predict(t.Context(), s, PredictOptions{Budget: budget, Baseline: NewStudy(g)})); i == 0 && p.Queries != 2000 || p.Baseline == nil {
				t.Error(p)
			}
		}
	}
}

func TestADesignCanJudgeExactEquilibria(t *testing.T) {
	// Agreement is least where half enter, at a cost of about 0.43.
	options := DesignOptions{
		Over: []Parameter{{"cost", []any{-1.0, 0.3, 0.36, 0.43, 0.55, 0.7}}}, Minimize: "agreement", Budget: 12000, Predict: true,
		Where: func(p map[string]any) (bool, error) { return p["cost"].(float64) > 0, nil },
	}
	r := ok(Design(t.Context(), func(p map[string]any) (game.Conditional, error) {
		return families.Entry(10, p["cost"].(float64)).WithAgreement().Conditional, nil
	}, options))
	if len(r.Settings) != 5 || r.Best != &r.Settings[2] || r.Shortfall > 0 || r.Queries != 12000 || r.Best.Samples < 4000 || !strings.Contains(r.Guarantee, "at exact equilibria") {
		t.Fatal(r)
	}
	for _, s := range r.Settings {
		g := families.Entry(10, s.Parameters["cost"].(float64))
		if want := g.Outcomes(g.Equilibrium(game.Mixture{{0.5, 0.5}}, 8))["agreement"]; s.Lower > want || s.Upper < want {
			t.Errorf("at %v it is %v: %v", s.Parameters, want, r)
		}
	}
}

func TestADesignJudgesByTheWorstExactEquilibrium(t *testing.T) {
	g, corners := families.Coordination(4, 2, 2), []game.Mixture{{{1, 0}}, {{0, 1}}}
	payoff := func(m game.Mixture) float64 { return g.Outcomes(m)["p0"] }
	slices.SortFunc(corners, func(a, b game.Mixture) int { return cmp.Compare(payoff(a), payoff(b)) })
	r := ok(Design(t.Context(), func(map[string]any) (game.Conditional, error) { return g.Conditional, nil },
		DesignOptions{Over: []Parameter{{"x", []any{1}}}, Maximize: "p0", Epsilon: 0.02, Predict: true, StartMixture: corners[1]}))
	if len(r.Best.Equilibria) < 2 || r.Best.Lower > payoff(corners[0]) || !r.Converged {
		t.Errorf("the worse pure equilibrium pays %v: %v", payoff(corners[0]), r)
	}
}
