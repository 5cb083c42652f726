package dsl_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/nashbook/nashbook/dsl"
	"github.com/nashbook/nashbook/egta"
	"github.com/nashbook/nashbook/egta/frame"
)

const (
	uniformBidders = "players bidder[2]; private value ~ uniform(0, 1); strategies between(0, 1)\n"
	firstPrice     = uniformBidders + "utility: if strategy > max(others.strategy) then value - strategy else 0\noutcome revenue: max(everyone.strategy)"
)

func compileUnlisted(lines string) (*dsl.Game, error) {
	return dsl.Compile("game g {\n" + lines + "\n}")
}

func unlistedGame(t *testing.T, lines string) *dsl.Game {
	t.Helper()
	g, err := compileUnlisted(lines)
	if err != nil {
		t.Fatal(err)
	}
	return g
}

func searchFor(t *testing.T, lines string, regret float64) *egta.Result {
	t.Helper()
	found, err := egta.Search(t.Context(), unlistedGame(t, lines), egta.SearchOptions{Regret: regret})
	if err != nil {
		t.Fatal(err)
	}
	if !found.Converged || found.Approximate || found.Mixed[0].RegretBound > regret {
		t.Fatal(found)
	}
	return found
}

// certifyRule tests a rule of the private value called value, if there is one.
func certifyRule(t *testing.T, g *dsl.Game, rule func(float64) any, options egta.CertifyOptions) *egta.Certificate {
	t.Helper()
	var err error
	options.Candidate, err = egta.CandidateOf(g, func(_ string, private map[string]float64) (any, error) { return rule(private["value"]), nil })
	if err != nil {
		t.Fatal(err)
	}
	c, err := egta.Certify(t.Context(), g, options)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func numbersIn(t *testing.T, f *frame.Frame, name string) []float64 {
	t.Helper()
	numbers, err := f.Numbers(name)
	if err != nil {
		t.Fatal(err)
	}
	return numbers
}

func TestAFirstPriceAuctionHasItsKnownBidsAndRevenue(t *testing.T) {
	g, found := unlistedGame(t, firstPrice), searchFor(t, firstPrice, 0.002)
	bids := numbersIn(t, found.Equilibria(), "strategy")
	for i, value := range numbersIn(t, found.Equilibria(), "value") {
		if math.Abs(bids[i]-value/2) > 0.01 {
			t.Errorf("the value %v bids %v", value, bids[i])
		}
	}
	report, err := egta.Outcomes(t.Context(), g, found.Candidates(), egta.OutcomeOptions{Samples: 50_000})
	if err != nil || report.Approximate || math.Abs(report.Estimates[0].Mean-1.0/3) > 0.005 {
		t.Errorf("%v, %v", report, err)
	}
	plays, err := egta.Plays(t.Context(), g, found.Candidates()[0], egta.PlayOptions{Samples: 100})
	if err != nil || plays.Len() != 200 || strings.Join(plays.Names(), " ") != "play player value strategy payoff" {
		t.Fatalf("%v, %v", plays, err)
	}
	values, bids, payoffs := numbersIn(t, plays, "value"), numbersIn(t, plays, "strategy"), numbersIn(t, plays, "payoff")
	for i, bid := range bids {
		if wins := bid > bids[i^1]; wins && payoffs[i] != values[i]-bid || !wins && payoffs[i] != 0 {
			t.Fatalf("row %d of %v", i, plays)
		}
	}
}

func TestSmoothGamesGiveOnePoint(t *testing.T) {
	for _, c := range []struct {
		lines        string
		regret, want float64
	}{
		{"players firm[3]; random shock ~ normal(0, 10); strategies between(0, 100); utility: strategy * (90 + shock - sum(everyone.strategy))", 0.5, 22.5},
		{"players p[2]; strategies between(0, 1); utility: strategy / sum(everyone.strategy) - strategy", 0.00025, 0.25},
		{"players p[10]; strategies between(0, 1000); utility: 10 * strategy / sum(everyone.strategy) - strategy; noise normal(0, 50)", 0.0001, 0.9},
		{"players p[2]; strategies between(0, 10); let w = exp(2 - strategy); utility: (strategy - 1) * w / (1 + sum(everyone.w))", 0.0004, 2.4011},
	} {
		if points := numbersIn(t, searchFor(t, c.lines, c.regret).Equilibria(), "strategy"); len(points) != 1 || math.Abs(points[0]/c.want-1) > 0.01 {
			t.Errorf("%s\ngot %v, want %v", c.lines, points, c.want)
		}
	}
}

func TestARecordHasSeveralDimensions(t *testing.T) {
	f := searchFor(t, "players p[2]; strategies {x: between(0, 1), y: between(0, 5), z: 2}\n"+
		"utility: -(strategy.x - 0.1 * others.strategy.y) ^ 2 - (strategy.y - strategy.z - strategy.x) ^ 2", 0.0001).Equilibria()
	if x, y := numbersIn(t, f, "x")[0], numbersIn(t, f, "y")[0]; math.Abs(x-2.0/9) > 0.01 || math.Abs(y-20.0/9) > 0.01 {
		t.Error(f)
	}
}

func TestAMixtureComesOnlyWhereOneIsNeeded(t *testing.T) {
	const allPay = "players p[2]; strategies between(0, 1); utility: (strategy > max(others.strategy)) - strategy"
	bids := numbersIn(t, searchFor(t, allPay, 0.02).Equilibria(), "strategy")
	for i, bid := range bids {
		if len(bids) != 10 || math.Abs(bid-(float64(i)+0.5)/10) > 0.03 {
			t.Fatalf("the deciles are %v", bids)
		}
	}
	pure, err := egta.Search(t.Context(), unlistedGame(t, allPay), egta.SearchOptions{Regret: 0.02, Pure: true})
	if err != nil || pure.Converged || pure.Pure[0].RegretBound < 0.49 || !strings.Contains(pure.String(), "pure=false") {
		t.Errorf("%v, %v", pure, err)
	}
}

func TestEntryWithPrivateCostsHasAThreshold(t *testing.T) {
	// Entering pays 1 - t against a threshold of t, so t is 1/2.
	for _, utility := range []string{
		"utility: if strategy == enter then 2 - count(enter) - cost else 0",
		"payoffs { enter, enter: -cost, -cost\n enter, out: 1 - cost, 0\n out, out: 0, 0 }",
	} {
		found := searchFor(t, "players firm[2]; private cost ~ uniform(0, 1); strategies enter, out\n"+utility, 0.005)
		var threshold float64
		if _, err := fmt.Sscanf(found.Equilibria().Note(), `"firm" takes enter while cost is below %g`, &threshold); err != nil || math.Abs(threshold-0.5) > 0.01 {
			t.Error(found)
		}
	}
}

func TestLinesForSomePlayers(t *testing.T) {
	f := searchFor(t, `players weak, strong; strategies between(0, 4)
		private value ~ choice([1, 2]); private value for strong ~ choice([1, 3])
		let scale = 1; let scale for weak = 0.5
		random luck for weak ~ uniform(0, 1); random luck for strong ~ uniform(0, 2)
		utility: -(strategy - scale * value - luck) ^ 2`, 0.01).Equilibria()
	for i, want := range []float64{1, 1.5, 2, 4} {
		if got := numbersIn(t, f, "strategy"); len(got) != 4 || math.Abs(got[i]-want) > 0.05 {
			t.Fatal(f)
		}
	}
}

// Against bids of k × value, the best bid is min(value / 2, k).
func TestTheBoundHoldsAKnownRegret(t *testing.T) {
	const k, runs = 0.6, 20
	g, regret, wrong := unlistedGame(t, firstPrice), (0.25/k-(1-k))/3, 0
	for seed := range uint64(runs) {
		c := certifyRule(t, g, func(value float64) any { return k * value }, egta.CertifyOptions{Regret: 2 * regret, Seed: seed})
		if c.RegretBound < regret || c.Verdict == egta.No {
			wrong++
		}
		if c.RegretBound > 2*regret || math.Abs(c.Regret/regret-1) > 0.5 {
			t.Errorf("the regret is %v: %v", regret, c)
		}
	}
	if wrong > 3 {
		t.Errorf("%d of %d runs were wrong", wrong, runs)
	}
	if c := certifyRule(t, g, func(value float64) any { return k * value }, egta.CertifyOptions{Regret: 0.9 * regret}); c.Verdict != egta.No {
		t.Error(c)
	}
}

// Each spike is far too narrow for any grid, and gains at least 0.2 on average.
func TestASpikeIsNeverCertified(t *testing.T) {
	for _, spike := range []string{
		"max(0, 1 - 1e9 * abs(strategy - 0.7313719))",
		"(strategy == 0.7313719)",
		"(strategy * 3 == 2.1)",
		"(strategy > 0.7313719 and strategy < 0.7313719 + 1e-12)",
		"exp(-1e20 * (strategy - 0.7313719) ^ 2)",
		"1 / (1 + 1e18 * (strategy - 0.7313719) ^ 2)",
		"(floor(strategy * 1e9) == 731371900)",
		"(abs(strategy % 0.37 - 0.3113719) < 1e-10)",
		"sqrt(max(0, 1 - 1e9 * abs(strategy - 0.7313719)))",
		"[0, 1, 0][1 + (strategy > 0.7313719) + (strategy > 0.7313719 + 1e-10)]",
		"(abs(strategy - 0.5 - value / pi) < 1e-10)",
		"(abs(strategy - 0.7313719) < 1e-10) * (luck < 0.01) * 100",
		"(abs(strategy - 0.7313719) < 1e-10) * (value < 0.01) * 100",
	} {
		for _, private := range []string{"let value = 0.001", "private value ~ uniform(0, 1)", "random common ~ uniform(0, 0.5) per game; random own ~ uniform(0, 1) per player; private value = 2 * common * own"} {
			if strings.Contains(private, "common") && strings.Contains(spike, "pi") {
				continue // no rule on a grid could hit it
			}
			g := unlistedGame(t, "players p[2]; strategies between(0, 1); random luck ~ uniform(0, 1) per game; "+private+"\nutility: "+spike+" - (strategy - others.strategy) ^ 2")
			c := certifyRule(t, g, func(float64) any { return 0.4 }, egta.CertifyOptions{Regret: 0.1, Budget: 20_000})
			if c.Verdict == egta.Yes || c.RegretBound < 0.2 {
				t.Errorf("%s; %s: %v", spike, private, c)
			}
		}
	}
}

func TestASearchFindsASpikeOrOwnsUp(t *testing.T) {
	const lines = "players p[2]; strategies between(0, 1); utility: %s - (strategy - others.strategy / 2) ^ 2"
	if point := numbersIn(t, searchFor(t, fmt.Sprintf(lines, "max(0, 1 - 1e7 * abs(strategy - 0.73137))"), 0.01).Equilibria(), "strategy"); math.Abs(point[0]-0.73137) > 1e-8 {
		t.Error(point)
	}
	found, err := egta.Search(t.Context(), unlistedGame(t, fmt.Sprintf(lines, "(strategy == 1 / pi)")), egta.SearchOptions{Regret: 0.01})
	if err != nil || found.Converged || found.Mixed[0].RegretBound < 0.8 || !strings.Contains(found.String(), "near the strategy 0.3183") {
		t.Errorf("%v, %v", found, err)
	}
}

// A long tail carries all of this regret: 1 in 10,000 values gains 1,000.
func TestARareGainCounts(t *testing.T) {
	g := unlistedGame(t, "players p; private value ~ exponential(1); strategies between(0, 1); utility: 1000 * strategy * (value > log(10000))")
	if c := certifyRule(t, g, func(float64) any { return 0 }, egta.CertifyOptions{Regret: 0.09}); c.Verdict != egta.No || c.RegretBound < 0.1 {
		t.Error(c)
	}
}

func TestDependentValuesAreCertifiedOnAGrid(t *testing.T) {
	g := unlistedGame(t, `players bidder[3]; strategies between(0, 2)
		random worth ~ uniform(0, 1) per game; random error ~ uniform(0, 2) per player; private value = worth * error
		utility: if strategy > max(others.strategy) then worth - max(others.strategy) else 0`)
	c := certifyRule(t, g, func(s float64) any { return 2 * s / (2 + s) }, egta.CertifyOptions{Regret: 0.02})
	if c.Verdict != egta.Yes || !strings.Contains(c.Guarantee, "constant on each of 64 cells of value") {
		t.Error(c)
	}
	if cursed := certifyRule(t, g, func(s float64) any { return s }, egta.CertifyOptions{Regret: 0.02}); cursed.Verdict != egta.No {
		t.Error(cursed)
	}
	// What all see is not dependent.
	public := unlistedGame(t, "players p[2]; strategies between(0, 1); private value ~ uniform(0, 1) per game; utility: -(strategy - others.value) ^ 2")
	if c := certifyRule(t, public, func(s float64) any { return s }, egta.CertifyOptions{Regret: 0.01}); c.Verdict != egta.Yes || !strings.Contains(c.Guarantee, "every rule") {
		t.Error(c)
	}
}

func TestAFormulaWithoutBoundsGetsAWeakerStatement(t *testing.T) {
	found := searchFor(t, "players p; strategies between(0, 1)\nutility: -strategy * log(strategy)", 0.001)
	if text := found.String(); !strings.Contains(found.Guarantee, "1,025 evenly spaced strategies only") || !strings.Contains(text, "logarithm at source:3:") {
		t.Error(text)
	}
	g := unlistedGame(t, "players p; strategies between(0, 1); random x ~ uniform(-1, 1); utility: -(strategy - 0.5) ^ 2 * (1 + 1e-9 / x ^ 2)")
	if c := certifyRule(t, g, func(float64) any { return 0.5 }, egta.CertifyOptions{Regret: 0.01}); c.Verdict != egta.Yes {
		t.Error(c)
	}
	if c := certifyRule(t, g, func(float64) any { return 0.49 }, egta.CertifyOptions{Regret: 0.01}); !c.Approximate || !strings.Contains(c.String(), "division at") {
		t.Error(c)
	}
}

func TestABudgetOrAnInterruptLeavesATrueBound(t *testing.T) {
	g := unlistedGame(t, firstPrice)
	for _, budget := range []int{1, 500, 30_000} {
		found, err := egta.Search(t.Context(), g, egta.SearchOptions{Regret: 1e-5, Budget: budget})
		if err != nil || found.Converged || found.Queries > budget || !(found.Mixed[0].RegretBound < 2) {
			t.Errorf("%v, %v", found, err)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	found, err := egta.Search(egta.WithProgress(ctx, func(p egta.Progress) {
		if p.Queries > 10_000 {
			cancel()
		}
	}), g, egta.SearchOptions{Regret: 0.002})
	if err != nil || found.Converged || found.Queries > 11_000 || found.Equilibria().Len() != 11 {
		t.Errorf("%v, %v", found, err)
	}
}

func TestAStudyKeepsItsCertificatesAndTellsRulesApart(t *testing.T) {
	s := egta.NewStudy(unlistedGame(t, "players p[2]; strategies between(0, 1); random x ~ uniform(0, 1); utility: -(strategy - x) ^ 2; outcome total: sum(everyone.strategy)"))
	var results []*egta.Result
	for _, regret := range []float64{0.01, 0.01, 0.1} {
		found, err := egta.Search(t.Context(), s, egta.SearchOptions{Regret: regret})
		if results = append(results, found); err != nil || !reflect.DeepEqual(found.Mixed, results[0].Mixed) {
			t.Fatalf("%v, %v", found, err)
		}
	}
	if results[2].Queries != 0 {
		t.Error(results[2])
	}
	for _, x := range []float64{0.25, 0.5} {
		at, _ := egta.CandidateOf(s, func(string, map[string]float64) (any, error) { return x, nil })
		if report, err := egta.Outcomes(t.Context(), s, []egta.Candidate{at}, egta.OutcomeOptions{}); err != nil || report.Estimates[0].Mean != 2*x {
			t.Errorf("%v, %v", report, err)
		}
	}
}

func TestMethodsThatNeedAListRefuse(t *testing.T) {
	g := unlistedGame(t, firstPrice)
	_, learning := egta.Learn(t.Context(), g, egta.LearnOptions{Regret: 0.1})
	_, deriving := g.Expected(t.Context())
	for _, err := range []error{learning, deriving, g.Sample(t.Context(), nil)} {
		if err == nil || !strings.Contains(err.Error(), "call search(game") {
			t.Error(err)
		}
	}
	_, err := egta.CandidateOf(g, func(string, map[string]float64) (any, error) { return nil, errors.ErrUnsupported })
	if !errors.Is(err, errors.ErrUnsupported) {
		t.Error(err)
	}
}

func TestPredictBoundsAPointOrSaysWhyNot(t *testing.T) {
	cournot := unlistedGame(t, "players firm[3]; random shock ~ lognormal(2, 0.5); strategies between(0, 100); utility: strategy * (80 + shock - sum(everyone.strategy))")
	tournament := unlistedGame(t, "players p[2]; random luck ~ normal(0, 1) per player; strategies between(0, 5); let y = strategy + luck; utility: 4 * (y > max(others.y)) - strategy ^ 2 / 2")
	for g, want := range map[*dsl.Game]float64{cournot: (80 + math.Exp(2.125)) / 4, tournament: 2 / math.Sqrt(math.Pi)} {
		misses := 0
		for seed := range uint64(10) {
			p, err := egta.Predict(t.Context(), g, egta.PredictOptions{Seed: seed, Budget: 50_000})
			if err != nil || !p.Approximate || p.Queries > 50_000 || p.Points[0].Upper-p.Points[0].Lower > want {
				t.Fatalf("%v, %v", p, err)
			}
			if want < p.Points[0].Lower || want > p.Points[0].Upper {
				misses++
			}
		}
		if misses > 2 {
			t.Errorf("%d intervals of 10 missed %v", misses, want)
		}
	}
	for lines, want := range map[string]string{
		firstPrice: "sees no private value",
		"players p[2]; strategies between(0, 1); utility: (strategy > max(others.strategy)) - strategy": "is a mixture",
		"players p[2]; strategies between(0, 1); utility: -(strategy - others.strategy) ^ 2":            "do not single out one point",
	} {
		if _, err := egta.Predict(t.Context(), unlistedGame(t, lines), egta.PredictOptions{}); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s\ngot %v", lines, err)
		}
	}
}

func TestThePromiseOwnsUpToWhatItLeavesOut(t *testing.T) {
	// Above 0.5 a strategy gains, but one play in 1,000 has no utility.
	seldom := unlistedGame(t, "players p; strategies between(0, 1); random x ~ bernoulli(0.001); utility: strategy + 0.00001 * sqrt(1 - 2 * x * strategy)")
	for seed := range uint64(3) {
		c := certifyRule(t, seldom, func(float64) any { return 0.5 }, egta.CertifyOptions{Regret: 0.01, Seed: seed, Budget: 100_000})
		if c.Verdict == egta.No || !strings.Contains(c.Guarantee, "but for any that can leave the utility undefined") {
			t.Error(c)
		}
	}
	wary := unlistedGame(t, uniformBidders+"utility: if strategy > max(others.strategy) then sqrt(value - strategy) else 0")
	if c := certifyRule(t, wary, func(value float64) any { return value / 4 }, egta.CertifyOptions{Regret: 0.01}); c.Verdict != egta.No {
		t.Error(c)
	}
	g := unlistedGame(t, uniformBidders+"utility: value")
	c := certifyRule(t, g, func(value float64) any { return math.Abs(math.Sin(1e4 * value)) }, egta.CertifyOptions{Regret: 0.01})
	if !strings.Contains(c.Guarantee, "joins the function's values at 1,0") || !strings.Contains(c.String(), "strays from that rule") || strings.Contains(c.Guarantee, "undefined") {
		t.Error(c)
	}
}
