package dsl_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/nashbook/nashbook/dsl"
	"github.com/nashbook/nashbook/egta/game"
)

var (
	atoms = []string{"strategy", "strategy", "x", "y", "z", "0", "1", "2", "0.1", "0.3", "1/3", "-0.7", "count(strategy)"}
	// In a form, _ is a formula and @ is a name of each player's.
	forms = []string{
		"_ + _", "_ - _", "_ * _", "_ + _", "_ * _", "-_", "_ / _", "_ % _", "_ ^ 2", "_ ^ 3", "_ ^ _", "_ ^ -1", "_ < _", "_ >= _", "_ == _",
		"_ and _", "not _", "if _ > _ then _ else _", "abs(_)", "sqrt(_)", "exp(_)", "log(_)", "floor(_)", "round(_)",
		"min(_, _)", "max(_, _)", "[_, _][1 + (_ > 0)]", "sum(others.@)", "sum(everyone.@)", "max(others.@)", "min(everyone.@)",
		"mean(others.@)", "product(others.@)", "sum(others.@ > _)", "sum([v * _ for v in others.@ if v < _])",
	}
	distributions = []string{
		"uniform(-1, 1)", "uniform(0.1, 0.7)", "bernoulli(0.3)", "choice([0.1, 0.2, -0.3])", "choice([0.1, 0.7])", "normal(0, 1)",
	}
	scopes = []string{"game", "player", "strategy", "profile", "payoff"}
)

func oneOf(r *rand.Rand, options []string) string { return options[r.IntN(len(options))] }

func anyFormula(r *rand.Rand, depth int, names ...string) string {
	if depth == 0 || r.IntN(6) == 0 {
		return "(" + oneOf(r, append(names, atoms...)) + ")"
	}
	formula := strings.Replace(oneOf(r, forms), "@", oneOf(r, append(names, "strategy", "x")), 1)
	for range strings.Count(formula, "_") {
		formula = strings.Replace(formula, "_", anyFormula(r, depth-1, names...), 1)
	}
	return "(" + formula + ")"
}

// anyGame lacks only its players.
func anyGame(r *rand.Rand) string {
	lines := "strategies " + oneOf(r, []string{"0, 1", "0.1, 0.2, 0.7", "-1, 0.3, 2"})
	for _, name := range []string{"x", "y", "z"} {
		lines += "; random " + name + " ~ " + oneOf(r, distributions) + " per " + oneOf(r, scopes)
	}
	if r.IntN(3) == 0 {
		lines += "; noise " + oneOf(r, []string{"", "times "}) + oneOf(r, distributions) + " per " + oneOf(r, scopes)
	}
	return lines + "; let a = " + anyFormula(r, 1) + "; utility: " + anyFormula(r, 1+r.IntN(3), "a")
}

// checkRange samples some profiles, and counts those whose utilities are defined.
func checkRange(t *testing.T, lines string, g *dsl.Game, r *rand.Rand) (defined int) {
	for range 6 {
		q := query(anyProfile(g.Shape(), r), 0, 40)
		if g.Sample(t.Context(), []game.Query{q}) != nil {
			continue
		}
		defined++
		for _, u := range q.Utilities {
			if !g.Range().Contains(u) && !math.IsNaN(u-u) {
				t.Fatalf("%s\n%v in profile %q is outside %#v", lines, u, g.Shape().Label(q.Profile), g.Range())
			}
		}
	}
	return defined
}

func TestSamplesLieInTheInferredRange(t *testing.T) {
	r, defined := rand.New(rand.NewPCG(1, 1)), 0
	// The last two are too large to go through profile by profile.
	for _, players := range []string{"players p, q", "players p[5]", "players 1..18", "players 1..14, p[7]"} {
		for range 200 {
			lines := players + "; " + anyGame(r)
			if g, err := dsl.Compile(source(lines)); err == nil && g.Range().Bounded() {
				defined += checkRange(t, lines, g, r)
			}
		}
	}
	if defined < 2000 {
		t.Errorf("only %d profiles were checked", defined)
	}
}

func TestExpectedIsTheMeanOfTheSamples(t *testing.T) {
	r, derived := rand.New(rand.NewPCG(2, 2)), 0
	for range 300 {
		lines := oneOf(r, []string{"players p, q; ", "players p[3]; "}) + anyGame(r)
		g, err := dsl.Compile(source(lines))
		if err != nil {
			continue
		}
		table, err := g.Expected(t.Context())
		if err != nil {
			continue
		}
		derived++
		q := sample(t, g, anyProfile(g.Shape(), r), 10000)
		for k, want := range table.Payoffs(q.Profile) {
			if !agrees(q.Row(k), want) {
				mean, _ := moments(q.Row(k))
				t.Errorf("%s\nin profile %q the mean is %v, want %v", lines, g.Shape().Label(q.Profile), mean, want)
			}
		}
	}
	if derived < 150 {
		t.Errorf("only %d games had an expectation", derived)
	}
}

func TestAGroupAgreesWithIndividuals(t *testing.T) {
	r, compared := rand.New(rand.NewPCG(3, 3)), 0
	for range 80 {
		lines := anyGame(r)
		grouped, groupErr := dsl.Compile(source("players p[4]; " + lines))
		separate, err := dsl.Compile(source("players 1..4; " + lines))
		if (groupErr == nil) != (err == nil) {
			t.Fatalf("%s\nthe group gives %v, and individuals give %v", lines, groupErr, err)
		}
		if err == nil && compare(t, lines, grouped, separate, anyProfile(separate.Shape(), r)) {
			compared++
		}
	}
	if compared < 50 {
		t.Errorf("only %d games were compared", compared)
	}
}

// compare checks that each play's samples are distributed as the mean of its
// players' samples, and that the expected games are equal.
func compare(t *testing.T, lines string, grouped, separate *dsl.Game, p game.Profile) bool {
	const n = 2000
	var counts game.Profile
	for _, play := range p {
		counts, _ = counts.Add(0, play.Strategy)
	}
	together, apart := query(counts, 0, n), query(p, n, n)
	if grouped.Sample(t.Context(), []game.Query{together}) != nil || separate.Sample(t.Context(), []game.Query{apart}) != nil {
		return false
	}
	groupTable, groupErr := grouped.Expected(t.Context())
	table, err := separate.Expected(t.Context())
	means := query(counts, 0, n)
	for i, play := range p {
		k, _ := counts.Find(0, play.Strategy)
		for j, u := range apart.Row(i) {
			means.Row(k)[j] += u / float64(counts[k].Count)
		}
		if groupErr == nil && err == nil {
			if a, b := groupTable.Payoffs(counts)[k], table.Payoffs(p)[i]; math.Abs(a-b) > 1e-9*(1+math.Abs(a)) {
				t.Errorf("%s\nin profile %q the group expects %v, and individuals %v", lines, separate.Shape().Label(p), a, b)
			}
		}
	}
	for _, wave := range []func(float64) float64{math.Sin, math.Cos} {
		for k := range counts {
			gaps := make([]float64, n)
			for j := range gaps {
				gaps[j] = wave(math.Asinh(together.Row(k)[j])) - wave(math.Asinh(means.Row(k)[j]))
			}
			if !agrees(gaps, 0) {
				t.Errorf("%s\nthe samples of profile %q differ", lines, separate.Shape().Label(p))
			}
		}
	}
	return true
}

func FuzzCompile(f *testing.F) {
	for _, c := range formulas {
		f.Add(source(c.lines))
	}
	for _, c := range mistakes {
		f.Add(strings.Replace(source(c.lines), "‸", "", 1))
	}
	f.Fuzz(func(t *testing.T, text string) {
		g, err := dsl.Compile(text)
		if err != nil || g.Shape().Players() > 1000 {
			return
		}
		checkRange(t, text, g, rand.New(rand.NewPCG(4, 4)))
		if proxy, err := g.VarianceProxy(); err == nil && !(proxy >= 0) {
			t.Errorf("the variance proxy is %v", proxy)
		}
		if g.Shape().Size() < 1000 {
			if table, err := g.Expected(t.Context()); err == nil && table.Complete() != nil {
				t.Error(table.Complete())
			}
		}
	})
}
