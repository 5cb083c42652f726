package dsl_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/unlisted"
)

// formulaOfChoices writes a random utility, in which @ stands for a smaller formula.
func formulaOfChoices(r *rand.Rand, depth int) string {
	leaves := []string{"x", "x", "strategy.y", "luck", "max(others.x)", "0.3", "2", "-1", "sum(everyone.x)"}
	shapes := []string{
		"(@ + @)", "(@ - @)", "(@ * @)", "(@ * @)", "(@ / @)", "min(@, @)", "max(@, @)", "abs(@)", "sqrt(@)", "sqrt(max(0, @))", "exp(min(3, @))", "log(@)",
		"(@) ^ 2", "(@) ^ 3", "(@) ^ 1.5", "(@) ^ -1", "2 ^ min(3, @)", "abs(@) ^ (@)", "(@ % 0.4)", "floor(3 * @)", "ceil(@)", "round(@)", "(@ < @)", "(@ >= @)", "(@ == @)",
		"(if @ > @ then @ else @)", "[@, @, @][2 + floor(@)]", "(@ * x / sum(everyone.x))", "(x == max(everyone.x))", "(x > min(everyone.x))", "(max(everyone.x) > x)",
		"(min(everyone.x) >= x)", "(@ / count(everyone.x >= 0.5))", "sorted(everyone.x)[2]", "(wins * @ - wins * @)", "(@ / (wins + high))", "(if wins and high then @ else high * @)",
	}
	if depth == 0 {
		return leaves[r.IntN(len(leaves))]
	}
	parts := strings.Split(shapes[r.IntN(len(shapes))], "@")
	for i := range parts[1:] {
		parts[i] += formulaOfChoices(r, r.IntN(depth))
	}
	return strings.Join(parts, "")
}

// The certificate rests on this: no strategy of a box earns more than the box's bound, in the
// formula as it was written.
func TestABoxBoundsEveryStrategyInIt(t *testing.T) {
	const plays = 8
	r, checked := rand.New(rand.NewPCG(1, 2)), 0
	for range 600 {
		formula := formulaOfChoices(r, 4) + " - " + formulaOfChoices(r, 2)
		g, err := compileUnlisted("players p[3]; strategies {x: between(-1, 1), y: between(0, 2)}; random luck ~ uniform(-1, 1); let x = strategy.x\n" +
			"let wins = x > max(others.x); let high = strategy.y >= 1 + luck; utility: " + formula)
		if err != nil {
			continue // a constant part is undefined
		}
		f := unlisted.Of(g).(*unlisted.Formulas)
		response, written, seat := f.Roles[0].Respond(), f.Play(), f.Roles[0].Seat
		inputs := make([]unlisted.Column, len(f.Inputs))
		for i := range inputs {
			for range plays {
				inputs[i] = append(inputs[i], math.Round(r.Float64()*20)/10-0.5)
			}
		}
		response.Run(inputs)
		means := func(x, y float64) (asWritten, rewritten float64) {
			own := []unlisted.Column{{x}, {y}}
			inputs[f.Seats[seat].Strategy[0]], inputs[f.Seats[seat].Strategy[1]] = own[0], own[1]
			return meanOf(written.Run(inputs)[seat]), meanOf(response.At(own))
		}
		offset := math.NaN()
		for range 12 {
			x, y, width := 2*r.Float64()-1, 2*r.Float64(), math.Pow(10, -3*r.Float64())
			box := []game.Range{{Lo: x, Hi: x + width}, {Lo: y, Hi: y + width*float64(r.IntN(2))}}
			most := response.Most(box, math.Inf(-1))
			sides := []unlisted.Span{{Lo: []float64{x}, Hi: []float64{box[0].Hi}}, {Lo: []float64{y}, Hi: []float64{box[1].Hi}}}
			response.Over(sides)
			defined := response.Defined()
			for k := range 8 {
				asWritten, rewritten := means(x+width*float64(k)/7, y+box[1].Width()*r.Float64())
				if defined && rewritten != rewritten {
					t.Fatalf("%s\nis undefined in %v", formula, box)
				}
				if !(math.Abs(asWritten) < 1e6) {
					continue
				}
				if checked++; offset != offset {
					offset = asWritten - rewritten
				}
				if !(math.Abs(asWritten-rewritten-offset) < 1e-6) || !(rewritten <= most+1e-9*(1+math.Abs(rewritten))) {
					t.Fatalf("%s\nin %v is %v as written and %v rewritten, with an offset of %v and a bound of %v", formula, box, asWritten, rewritten, offset, most)
				}
			}
		}
	}
	if checked < 20_000 {
		t.Errorf("only %d strategies had a utility", checked)
	}
}

func TestASlopeWithoutAFormulaIsNoSlopeOfZero(t *testing.T) {
	f := unlisted.Of(unlistedGame(t, "players p; strategies between(0, 1); utility: max(sqrt(max(0, strategy - 0.9)), strategy - 0.5) - strategy")).(*unlisted.Formulas)
	response := f.Roles[0].Respond()
	response.Run(make([]unlisted.Column, len(f.Inputs)))
	if most := response.Most([]game.Range{{Lo: 0.4, Hi: 0.6}}, math.Inf(-1)); most < -0.4 {
		t.Error(most)
	}
}

func meanOf(column []float64) (mean float64) {
	for _, x := range column {
		mean += x / float64(len(column))
	}
	return mean
}

func TestMistakesWithIntervalsAndPrivateValues(t *testing.T) {
	for lines, want := range map[string]string{
		"players p; strategies between(1, 0); utility: 0":                                                "the lower one first",
		"players p; strategies between(0, inf); utility: 0":                                              "two finite ends",
		"players p; strategies out, between(0, 1); utility: 0":                                           "only strategy",
		"players p; strategies between(0, 1), 2; utility: 0":                                             "only strategy",
		"players p; strategies {a: between(0, 1), b: [0, 1]}; utility: 0":                                `the field "b" must be an interval`,
		"players p; private v ~ uniform(0, 1); strategies between(0, v); utility: 0":                     "must be a constant",
		"players p; private v = 2 * strategy; strategies between(0, 1); utility: v":                      "cannot depend on a strategy",
		"players p; private v ~ uniform(0, 1) per profile; strategies 0, 1; utility: v":                  "drawn before anyone chooses",
		"players p; random v ~ uniform(0, 1) per strategy; strategies between(0, 1); utility: v":         "needs a list of strategies",
		"players p; strategies between(0, 1); payoffs { 0: 1 }":                                          "a payoffs table needs a list",
		"players p, q; private v for p ~ uniform(0, 1); strategies 0, 1; utility: v":                     `"q" has no "v"`,
		"players p, q; let v for p = 1; let v for q, p = 2; strategies 0, 1; utility: v":                 `"p" already has a line for "v"`,
		"players p, q; let v for r = 1; strategies 0, 1; utility: v":                                     `there is no player or group "r"`,
		"players p; let v for p = unknown; strategies 0, 1; utility: 0":                                  "unknown name",
		"players p; let v = 1; private v ~ uniform(0, 1); strategies 0, 1; utility: v":                   `a value named "v"`,
		"players p; private v ~ uniform(0, 1); strategies 0, 1; simulator [\"sim\"]":                     "come from its simulator",
		"players p; private v; strategies 0, 1; utility: v":                                              "private value ~ uniform(0, 1)",
		"players p[1000000]; private v ~ uniform(0, 1); strategies between(0, 1); utility: v * strategy": "too large",
	} {
		if _, err := compileUnlisted(lines); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s\ngot %v, want %q", lines, err, want)
		}
	}
	// The new words are still names.
	unlistedGame(t, "players private, between; strategies private, plays; let all_routes = 1; utility: (strategy == plays) + all_routes")
}
