package dsl_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/nashbook/nashbook/dsl"
	"github.com/nashbook/nashbook/egta/dist"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/generate"
)

func TestDerivedSD(t *testing.T) {
	const (
		x     = numbers + "random x ~ normal(0, 2); "
		own   = "strategies 1, 2; random x ~ normal(0, 1) per player; "
		roads = "facility a, b, c: load; strategies a, both = [b, c]; "
	)
	lognormal := math.Sqrt(math.Expm1(0.81) * math.Exp(0.81))
	for lines, want := range map[string]float64{
		numbers + "utility: strategy":                                                                              0,
		numbers + "utility: strategy; noise normal(0, 1.44)":                                                       1.44,
		numbers + "utility: strategy; noise lognormal(0, 0.9) per player":                                          lognormal,
		numbers + "utility: strategy; noise lognormal(0, 0.3 * strategy)":                                          lognormal,
		numbers + "utility: strategy; noise laplace(0, 2); noise exponential(1)":                                   3,
		numbers + "utility: strategy; noise times normal(1, 2)":                                                    6,
		numbers + "utility: strategy; noise uniform(-3, 3)":                                                        math.Sqrt(3),
		numbers + "utility: 0; noise normal(0, 1); noise times bernoulli(0.5); range -9, 9":                        1,
		x + "utility: strategy * (x - sum(everyone.strategy)) / 4":                                                 1.5,
		x + "utility: (x + 1) - (x / 2 + strategy)":                                                                1,
		x + "utility: max(x, 0)":                                                                                   2,
		x + "utility: abs(x - strategy)":                                                                           2,
		x + "utility: -x ^ 2":                                                                                      4 * math.Sqrt2,
		x + "random y ~ normal(1, 1); utility: x * y":                                                              math.Sqrt(8),
		x + "random win ~ bernoulli(0.5); utility: if win then x else 0":                                           2,
		x + "utility: x > 0":                                                                                       0.5,
		x + "utility: 1 / x":                                                                                       math.Inf(1),
		"players p[4]; " + own + "utility: x - mean(everyone.x)":                                                   math.Sqrt(0.75),
		"players 1..400; " + own + "utility: mean(everyone.x)":                                                     0.05,
		"players p[9000]; " + roads + "noise normal(0, 1) per facility":                                            math.Sqrt2,
		"players p[1000]; strategies 1..9; random x ~ normal(0, 1); let y = strategy * x; utility: mean(others.y)": 9,
	} {
		if got := game.LimitsOf(compile(t, lines))[0].SD; got != want && !(math.Abs(got-want) < 1e-8) {
			t.Errorf("%s\ngot %v, want %v", lines, got, want)
		}
	}
}

func TestAnUnboundedExponentIsNotAFixedOne(t *testing.T) {
	const x = "strategies 0, 1, 2; random x ~ exponential(1); "
	for _, lines := range []string{
		"players p[2000]; " + x + "utility: (sum(others.strategy == 1) / 2000) ^ x",
		"players p, q; " + x + "utility: (if x < -1 then x else 0.5) ^ x",
	} {
		g := compile(t, lines)
		q := sample(t, g, anyProfile(g.Shape(), rand.New(rand.NewPCG(1, 1))), 2000)
		checkLimits(t, lines, q.Row(0), game.LimitsOf(g)[0])
	}
}

func TestEachRoleHasItsOwnLimits(t *testing.T) {
	g := compile(t, "players a, b[3]; strategies 0, 1; random x ~ exponential(2); utility for a: strategy + 100; utility for b: strategy + x")
	want := []game.Limits{
		{Range: game.Range{Lo: 100, Hi: 101}, Means: game.Range{Lo: 100, Hi: 101}},
		{Range: game.Range{Lo: 0, Hi: math.Inf(1)}, SD: 0.5, Means: game.Range{Lo: 0.5, Hi: 1.5}},
	}
	if got := game.LimitsOf(g); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	if got := game.LimitsOf(doubled{g})[0]; got != game.Within(g.Range()) {
		t.Errorf("a wrapper is vouched for with %v", got)
	}
}

func TestLimitsAtOneProfile(t *testing.T) {
	g := compile(t, "players p[1000]; facility a, b: load ^ 2; strategies a, b; noise times normal(1, 0.5) per facility")
	want := game.Limits{Range: game.Unbounded(), SD: 50, Means: game.Range{Lo: -100, Hi: -100}}
	if got, ok := g.PlayLimits(g, profile(t, g, "{a:990, b:10}"), 1); !ok || got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}

// checkLimits holds samples to limits, within six standard errors.
func checkLimits(t *testing.T, what string, values []float64, l game.Limits) {
	mean, variance := moments(values)
	squares := make([]float64, len(values))
	for j, u := range values {
		squares[j] = (u - mean) * (u - mean)
	}
	rounding := 1e-9 * (1 + math.Abs(mean))
	if math.Sqrt(variance) > l.SD+rounding && !agrees(squares, l.SD*l.SD) {
		t.Errorf("%s\nthe samples have the sd %v, above %v", what, math.Sqrt(variance), l.SD)
	}
	if slack := 6*l.SD/math.Sqrt(float64(len(values))) + rounding; mean < l.Means.Lo-slack || mean > l.Means.Hi+slack {
		t.Errorf("%s\nthe samples have the mean %v, outside %v", what, mean, l.Means)
	}
	if !l.Range.Contains(slices.Min(values)) || !l.Range.Contains(slices.Max(values)) {
		t.Errorf("%s\nsome samples are outside %v", what, l.Range)
	}
}

func TestSamplesKeepToTheDerivedLimits(t *testing.T) {
	r, unbounded := rand.New(rand.NewPCG(7, 7)), 0
	tails := []string{"normal(1, 2)", "laplace(0, 1)", "exponential(2)", "lognormal(0, 0.5)", "normal(strategy, 0.5)", "beta(2, 5)",
		"gamma(2, 0.5)", "pareto(1, 9)", "poisson(1.5)", "binomial(3, 0.4)",
	}
	// The last two are too large to go through profile by profile.
	for _, players := range []string{"players p, q", "players p[4]", "players 1..18", "players 1..14, p[7]"} {
		for range 110 {
			lines := players + "; " + anyGame(r)
			for _, light := range distributions[:3] {
				lines = strings.Replace(lines, light, oneOf(r, tails), 1)
			}
			g, err := dsl.Compile(source(lines))
			if err != nil {
				continue
			}
			limits := game.LimitsOf(g)
			for range 2 {
				q := query(anyProfile(g.Shape(), r), 0, 1000)
				if g.Sample(t.Context(), []game.Query{q}) != nil || slices.ContainsFunc(q.Utilities, func(u float64) bool { return !(math.Abs(u) < 1e50) }) {
					continue
				}
				k := r.IntN(len(q.Profile))
				l := limits[q.Profile[k].Role]
				local, _ := g.PlayLimits(g, q.Profile, k)
				checkLimits(t, lines, q.Row(k), local)
				if checkLimits(t, lines, q.Row(k), l); !l.Range.Bounded() && l.SD < math.Inf(1) {
					unbounded++
				}
			}
		}
	}
	if unbounded < 150 {
		t.Errorf("only %d profiles had an sd but no range", unbounded)
	}
}

// unitless divides samples and their limits by the samples' size, so that checkLimits
// neither overflows nor forgives what is small.
func unitless(values []float64, l game.Limits) ([]float64, game.Limits) {
	_, exponent := math.Frexp(max(slices.Max(values), -slices.Min(values)))
	shrink := func(x float64) float64 { return math.Ldexp(x, -exponent) }
	for j := range values {
		values[j] = shrink(values[j])
	}
	l.Range, l.Means = game.Range{Lo: shrink(l.Range.Lo), Hi: shrink(l.Range.Hi)}, game.Range{Lo: shrink(l.Means.Lo), Hi: shrink(l.Means.Hi)}
	l.SD = shrink(l.SD)
	return values, l
}

func TestLimitsHoldAtExtremeScales(t *testing.T) {
	r, checked := rand.New(rand.NewPCG(8, 8)), 0
	scales := []string{"1e-300", "1e-170", "1e-120", "1e-20", "1", "1e16", "1e120", "1e170", "1e300"}
	forms := []string{
		"u * v", "u / v", "u / (u + v)", "1 / u", "u ^ -1", "u ^ 2", "u ^ 3", "u ^ -2.5", "sqrt(u)", "log(u)", "u * (u + v)", "(u + S) - S", "(u + v) - u",
		"exp(x - 700) * exp(y - 60)", "exp(400 + x) / (exp(400 + x) + exp(400 + y))", "0.5 ^ (1070 + x)", "if x > y then u else v", "min(u, v)", "S * (S * (u + v)) - S * (S * u)",
	}
	positive := []string{"uniform(1, 2)", "choice([1, 3])", "lognormal(0, 0.3)", "normal(9, 1)"}
	for range 1000 {
		lines := "players p; strategies 1; random x ~ " + oneOf(r, positive) + "; random y ~ " + oneOf(r, positive) +
			"; let u = S * x; let v = S * y; utility: ((" + oneOf(r, forms) + ") * S) " + oneOf(r, []string{"* S", "/ S", "* x", ""})
		for scale := oneOf(r, scales); strings.Contains(lines, "S"); {
			if lines = strings.Replace(lines, "S", scale, 1); r.IntN(2) == 0 {
				scale = oneOf(r, scales)
			}
		}
		g, err := dsl.Compile(source(lines))
		if err != nil {
			continue
		}
		q := query(anyProfile(g.Shape(), r), 0, 300)
		if g.Sample(t.Context(), []game.Query{q}) != nil || slices.ContainsFunc(q.Utilities, func(u float64) bool { return math.IsNaN(u - u) }) {
			continue
		}
		values, l := unitless(q.Utilities, game.LimitsOf(g)[0])
		checkLimits(t, lines, values, l)
		if proxy, err := g.VarianceProxy(); err == nil && proxy == 0 && slices.Max(values) > slices.Min(values) {
			t.Errorf("%s\ncounts as free of noise", lines)
		}
		checked++
	}
	if checked < 400 {
		t.Errorf("only %d games were checked", checked)
	}
}

func TestALogitDemandHasTheSameLimitsAtAnyLevel(t *testing.T) {
	sdAt := func(level string) float64 {
		return game.LimitsOf(compile(t, "players firm; strategies -0.02; random taste ~ uniform(-0.02, 0.02); let own = exp(("+level+" + strategy) / 0.01); "+
			"utility: own / (own + exp(("+level+" + taste) / 0.01))"))[0].SD
	}
	for _, level := range []string{"4", "6.5", "-4"} {
		if got, want := sdAt(level), sdAt("3"); math.Abs(got/want-1) > 1e-4 {
			t.Errorf("at the level %s the sd is %v, and not %v", level, got, want)
		}
	}
}

func TestOutcomesPassThroughNoise(t *testing.T) {
	g := compile(t, solo+"random x ~ exponential(4); utility: x; outcome twice: 2 * x")
	normal, _ := dist.Normal(0, 1)
	noisy, _ := generate.Noisy(g, normal, generate.NoiseOptions{})
	want := game.Outcome{Name: "twice", Limits: game.Limits{Range: game.Range{Hi: math.Inf(1)}, SD: 0.5, Means: game.Range{Lo: 0.5, Hi: 0.5}}}
	if got := noisy.Outcomes(); !slices.Equal(got, []game.Outcome{want}) {
		t.Errorf("got %v, want %v", got, want)
	}
	plain := sample(t, g, profile(t, g, "1"), 5)
	q := query(plain.Profile, 0, 5)
	q.Outcomes = map[string][]float64{}
	if err := noisy.Sample(t.Context(), []game.Query{q}); err != nil || q.Outcomes["twice"][4] != 2*plain.Utilities[4] {
		t.Errorf("got %v and %v for the utilities %v", q.Outcomes, err, plain.Utilities)
	}
}

func TestStatedLimitsMeetDerivedOnes(t *testing.T) {
	g := compile(t, "players a, b; strategies 0, 1; random x ~ normal(0, 2); utility: strategy + max(x, 0); sd for a: 1.5; sd for b: 9")
	if l := game.LimitsOf(g); l[0].SD != 1.5 || l[1].SD != 2 || !l[0].Stated || l[0].Range.Lo != 0 {
		t.Errorf("got %v", l)
	}
}
