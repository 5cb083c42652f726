package eval

import (
	"encoding/json"
	"flag"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/nashbook/nashbook/dsl"
	"github.com/nashbook/nashbook/dsl/internal/value"
)

// The forms of random expressions. N is a number, B a condition, L a list of three
// numbers and T text.
var forms = map[byte][]string{
	'N': {
		"N + N", "N - N", "N * N", "N / N", "N % N", "N ^ 2", "2 ^ floor(N)", "-N", "B", "if B then N else N", "if N then N else N",
		"floor(N * 100)", "ceil(N)", "round(N)", "round(N, 1)", "round(N, digits=-1)", "abs(N)", "sign(N)", "clip(N, 0.1, 2)", "twice(N)",
		"sum(L)", "mean(L, N)", "min(L)", "max(N, N)", "product(L)", "median(L)", "median(L, N)", "quantile(L, 0.3)", "count(L > N)",
		"len(L)", "len(unique(L))", "len(T)", "L[2]", "L[1 + B]", "{a: N, b: T}.a", "{a: N}['a']", "number(text(s))", "text(s) * N", "sum([x for x in L if x > N])",
		"sum(0..s step 0.1)", "uniform(0, 0.6).mean", "apply(abs, N)", "rows[2].x", "sum(rows.filter(x > 0.1).x)", "sum([r.x for r in rows])",
	},
	'B': {
		"N == N", "N != N", "N < N", "N >= N", "not N", "B and N", "B or B", "any(L)", "all(L > 0)", "any(B, N)", "L == L", "T == T", "T < T",
		"contains(L, N)", "contains(T, 'a')", "known(N)", "{a: N, b: 1} == {b: true, a: N}", "B == N", "text(s) == N",
	},
	'L': {"[N, N, N]", "L + L", "N * L", "-L", "not L", "L and B", "L <= N", "sorted(L)", "sorted(L, true)", "cumsum(L)", "[x * N for x in L]", "concat(N, [N, N])", "L[[3, 1, 1]]"},
	'T': {"T + T", "if B then T else T", "text(s, T)", "text([1 / 3, 0.1 + 0.2], separator='a')"},
}

var atoms = map[byte][]string{
	'N': {"0", "1", "3", "0.1", "0.2", "0.3", "0.29", "2.675", "1 / 3", "outer", "s", "s", "s"},
	'B': {"true", "false", "s > 0.15"},
	'L': {"0.1..0.3 step 0.1", "[1, 0, s]", "0..2 / 3 step 1 / 3"},
	'T': {"'a'", "'bé'"},
}

var hole = regexp.MustCompile(`\b[NBLT]\b`)

func randomExpression(r *rand.Rand, kind byte, depth int) string {
	choices := forms[kind]
	if depth == 0 || r.IntN(6) == 0 {
		choices = atoms[kind]
	}
	return "(" + hole.ReplaceAllStringFunc(choices[r.IntN(len(choices))], func(hole string) string { return randomExpression(r, hole[0], depth-1) }) + ")"
}

const prelude = "outer = 0.1 * 3 / 1009 / 1013 * 1009 * 1013\ntwice(x) = 2 * x\napply(f, x) = f(x)\nrows = table({x: [0.1, 0.1 + 0.1, 0.7]})\n"

// With s a constant, the compiler folds an expression. With s a strategy, it builds a circuit.
func TestAnExpressionMeansTheSameInACellAndInAGame(t *testing.T) {
	r, s, compared := rand.New(rand.NewPCG(12, 1)), NewSession(Options{}), 0
	runCell(s, prelude)
	for range *expressions {
		e := randomExpression(r, "NNNBLT"[r.IntN(6)], 3)
		constant := "game g(s = 0.1, p = " + e + ") { players a; strategies b; utility: 0 }\n"
		cell, folded := runCell(s, "s = 0.1\n"+e+"# json"), runCell(s, constant+"g.parameters.p # json")
		if strings.HasPrefix(cell, "error") {
			continue // a game may leave aside what is undefined
		}
		g, err := dsl.Compile(prelude + constant)
		if cell != folded || err != nil || string(value.JSON(value.Of(g.Parameters()["p"])))+"\n" != cell {
			t.Fatalf("%s\nis %s in a cell, and %s in a game; dsl.Compile gives %v", e, cell, folded, err)
		}

		e = randomExpression(r, 'N', 3)
		if cell = runCell(s, "[0 + "+e+" for s in [0.1, 0.2, 3]] # json"); strings.HasPrefix(cell, "error") || strings.Contains(cell, "null") {
			continue
		}
		compared++
		played := runCell(s, "game g { players a; strategies 0.1, 0.2, 3; let s = strategy; utility: "+e+" }\npayoffs(g).payoff # json")
		if !sameNumbers(cell, played) {
			t.Fatalf("%s\nis %s in a cell, and %s in a game", e, cell, played)
		}
	}
	if compared < *expressions/2 {
		t.Errorf("only %d formulas were compared", compared)
	}
}

var expressions = flag.Int("expressions", 300, "how many random expressions to compare")

// sameNumbers allows for the order of a sum of floats, where fractions have run out.
func sameNumbers(a, b string) bool {
	var x, y []float64
	return json.Unmarshal([]byte(a), &x) == nil && json.Unmarshal([]byte(b), &y) == nil && floats.EqualApprox(x, y, 1e-13)
}

func TestTheAnswerOnPaperWins(t *testing.T) {
	for _, holds := range []string{
		"floor(0.29 * 100) == 29", "0.1 + 0.2 == 0.3", "0.3 % 0.1 == 0", "not 0", "any([1, 0])", `len("abc") == 3`, "median([1, 2, 7]) == 2",
		"round(2.675, 2) == 2.68", "ceil(0.07 * 100) == 7", "sum([0.1 for i in 1..10]) == 1", "1.1 ^ 2 == 1.21", "(0..1 step 1 / 3)[2] * 3 == 1",
		"true == 1", "[1, 2][(0.1 + 0.2) / 0.15] == 2", "cumsum([0.1, 0.2])[2] == 0.3", "sd(0.1, 0.2, 0.3) == 0.1", "log(0) == -inf",
		`text(1 / 3, " ", 0.1234567) == "0.333333 0.1234567"`, `number("1/3") * 3 == 1`, "clip(x=5, 0, 1) == 1", "sum(values=[1, 2]) == 3", "77. == 77",
	} {
		if got := runCell(NewSession(Options{}), holds+"\ngame g(p = "+holds+") { players a; strategies b; utility: 0 }\ng.parameters.p"); got != "true\ntrue\n" {
			t.Errorf("%s gave %s", holds, got)
		}
	}
}
