package dsl_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/nashbook/nashbook/dsl"
)

// These mix values of every kind, mostly in ways that make no sense.
var (
	oddAtoms = []string{
		"strategy", "strategy", "others.strategy", "others.strategy", "everyone.strategy", "others", "everyone", "others.k", "k",
		"a", `"a"`, "1", "2", "0", "[]", "[1, 2]", "[2, 0, 1]", "{a: 1, b: 2}", "uniform(0, 1)", "f", "true", "inf", "v",
	}
	oddForms = []string{
		"_ + _", "_ * _", "_ > _", "_ == _", "_ != _", "_ or _", "-_", "_[_]", "_[1]", "_.a", "_.strategy", "[_, _]", "{a: _}", "_.._",
		"if _ then _ else _", "if strategy == a then _ else _", "[_ for v in _]", "[v for v in _ if _]", "[_ for w in _ for v in _]",
		"sum(_)", "sum(_)", "max(_, _)", "len(_)", "count(_)", "concat(_, _)", "contains(_, _)", "all(_)", "text(_)", "f(_)", "choice(_)",
	}
	oddMenus = []string{"a, b", "a = 1, b = 2", "a = 0, b = 1, c = 2", "a = [1, 2], b = [2, 0]", "a = [1], b = [2, 1]", "a = {a: 1}, b = {a: 2}"}
)

func oddFormula(r *rand.Rand, depth int) string {
	if depth == 0 || r.IntN(4) == 0 {
		return "(" + oneOf(r, oddAtoms) + ")"
	}
	formula := oneOf(r, oddForms)
	for range strings.Count(formula, "_") {
		formula = strings.Replace(formula, "_", oddFormula(r, depth-1), 1)
	}
	return "(" + formula + ")"
}

// Whatever a group accepts must treat its players alike, and so give the
// payoffs that individuals get in any order.
func TestAGroupAcceptsOnlySymmetricFormulas(t *testing.T) {
	r, accepted := rand.New(rand.NewPCG(7, 7)), 0
	for range 700 {
		lines := "strategies " + oneOf(r, oddMenus) + "; let v = 1; let k = sum(strategy == a); utility: sum(" + oddFormula(r, 3) + ") }"
		grouped, err := dsl.Compile(source("f(x) = x; game g { players p[3]; " + lines))
		if err != nil {
			continue
		}
		separate, err := dsl.Compile(source("f(x) = x; game g { players x, y, z; " + lines))
		if usesPlayers := strings.Contains(lines, "(others)") || strings.Contains(lines, "(everyone)"); err != nil || usesPlayers {
			continue // a group's players all have the group's name and number
		}
		accepted++
		together, apart := expected(t, grouped), expected(t, separate)
		for i := range separate.Shape().Profiles() {
			p := separate.Shape().Profile(i, nil)
			counts := profile(t, grouped, separate.Shape().Label(p))
			for player, play := range p {
				if k, _ := counts.Find(0, play.Strategy); math.Abs(together.Payoffs(counts)[k]-apart.Payoffs(p)[player]) > 1e-9 {
					t.Fatalf("%s\nthe payoffs of %q differ", lines, separate.Shape().Label(p))
				}
			}
		}
	}
	if accepted < 60 {
		t.Errorf("only %d formulas were accepted", accepted)
	}
}

func TestNoValueInAnyPlacePanics(t *testing.T) {
	r := rand.New(rand.NewPCG(8, 8))
	for range 500 {
		line := oneOf(r, []string{
			"players _", "players q[_]", "strategies _", "strategies d = _", "facility road: _; strategies for p: road", "noise _",
			"range 0, _", "cost for p: _", "random x ~ _; cost for p: x", "let unused = _",
		})
		text := source("f(x) = x; game g(v = " + oneOf(r, []string{"1", "1", "1", oddFormula(r, 1)}) + ") { players p[3]; strategies " +
			oneOf(r, oddMenus) + "; let k = 1; utility: 1; " + strings.Replace(line, "_", oddFormula(r, 2), 1) + " }")
		if g, err := dsl.Compile(text); err == nil {
			checkRange(t, text, g, r)
		} else if !strings.HasPrefix(err.Error(), "source:") || strings.Contains(err.Error(), "%!") {
			t.Errorf("%s\n%v", text, err)
		}
	}
}
