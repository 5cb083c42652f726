package circuit

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/nashbook/nashbook/dsl/internal/exact"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/grammar"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// withPlayers is a circuit for one group, whose utility is 0 so far.
func withPlayers(count int, strategies ...string) *Circuit {
	c := New(&grammar.Name{})
	c.Layout = NewLayout(must(game.NewShape(game.Role{Name: "p", Count: count, Strategies: strategies})), nil)
	c.Utilities = make([]ID, len(c.Slots))
	return c
}

func uniform(c *Circuit, name string) ID {
	return c.Draw(Draw{Law: must(NewLaw("uniform", exact.Int(0), exact.Int(1))), Key: KeyOf(name)})
}

func ask(t *testing.T, c *Circuit, p game.Profile, count int, outcomes map[string][]float64) game.Query {
	t.Helper()
	q := game.Query{Profile: p, Conditions: game.Conditions{Count: count}, Utilities: make([]float64, len(p)*count), Outcomes: outcomes}
	if err := c.Sampler().Sample(t.Context(), []game.Query{q}); err != nil {
		t.Fatal(err)
	}
	return q
}

// measure samples some nodes of a circuit for one player, as outcomes.
func measure(t *testing.T, c *Circuit, count int, ids ...ID) (rows [][]float64) {
	t.Helper()
	c.Outcomes = nil
	for i, id := range ids {
		c.Outcomes = append(c.Outcomes, Outcome{strconv.Itoa(i), id})
	}
	q := ask(t, c, game.Profile{{Count: 1}}, count, map[string][]float64{})
	for _, outcome := range c.Outcomes {
		rows = append(rows, q.Outcomes[outcome.Name])
	}
	return rows
}

func TestEqualPartsAreOneNode(t *testing.T) {
	c := withPlayers(1, "a")
	x, y := uniform(c, "x"), uniform(c, "y")
	tenth := func(n float64) ID { return c.Binary(Mul, c.Float(n/10), x) }
	for name, pair := range map[string][2]ID{
		"x + y":       {c.Binary(Add, x, y), c.Binary(Add, y, x)},
		"0.1 + 0.2":   {c.Binary(Add, c.Float(0.1), c.Float(0.2)), c.Float(0.3)},
		"0.1x + 0.2x": {c.Binary(Add, tenth(1), tenth(2)), tenth(3)},
	} {
		if pair[0] != pair[1] {
			t.Errorf("%s made the nodes %v", name, pair)
		}
	}
}

func TestOnlyComparisonsThatCanTieAreDelicate(t *testing.T) {
	c := withPlayers(1, "a", "b")
	x, y, s := uniform(c, "x"), uniform(c, "y"), c.Strategy(0)
	if c.nodes[c.Binary(Less, c.Binary(Mul, s, x), c.Binary(Mul, s, y))].delicate {
		t.Error("independent bids would be compared the slow way")
	}
	if !c.nodes[c.Binary(Less, x, c.Binary(Sub, c.Binary(Add, x, y), y))].delicate {
		t.Error("x and x + y - y would be compared as plain floats")
	}
}

func TestSourcesNeverLoseADraw(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	one := func(i int32) sources { return sources{{i, i + 1}} }
	for range 500 {
		var halves [2]sources
		draws := make([]int32, 1+r.IntN(8))
		for i := range draws {
			draws[i] = r.Int32N(20)
			halves[i%2] = halves[i%2].union(one(draws[i]))
		}
		if all := halves[0].union(halves[1]); slices.ContainsFunc(draws, func(i int32) bool { return all.apart(one(i)) }) {
			t.Fatalf("%v leaves out one of %v", all, draws)
		}
	}
	if others := one(0).union(one(1)).union(one(3).union(one(4))); !others.apart(one(2)) {
		t.Errorf("%v holds the player's own draw", others)
	}
}

func TestIntervalsHoldEveryResult(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	anyInterval := func() (interval, float64) {
		ends := []float64{float64(r.IntN(9)-4) / 2, float64(r.IntN(9)-4) / 2, r.NormFloat64()}
		slices.Sort(ends)
		return interval{ends[0], ends[2]}, ends[r.IntN(3)]
	}
	for op := Abs; op <= Equal; op++ {
		for range 500 {
			a, x := anyInterval()
			b, y := anyInterval()
			if z, bounds := op.onFloats(x, y), op.onIntervals(a, b, false); z < bounds.lo || z > bounds.hi {
				t.Fatalf("operation %d gives %v for %v and %v, outside %v for %v and %v", op, z, x, y, bounds, a, b)
			}
		}
	}
}

func TestSeats(t *testing.T) {
	c := withPlayers(9, "a", "b", "c")
	seats := make([]Seat, len(c.Slots))
	c.Seat(game.Profile{{Strategy: 0, Count: 4}, {Strategy: 2, Count: 5}}, seats)
	if want := []Seat{{0, 0, 4, 0}, {1, 2, 5, 4}, {1, 2, 0, 0}}; !slices.Equal(seats, want) {
		t.Errorf("got %v, want %v", seats, want)
	}
}

func TestOutcomesShareTheConditionAndLeaveUtilitiesAlone(t *testing.T) {
	c := withPlayers(1, "a")
	x := uniform(c, "x")
	c.Utilities[0] = c.Binary(Add, x, One)
	alone := ask(t, c, game.Profile{{Count: 1}}, 3000, nil)
	c.Outcomes = []Outcome{{"x", x}, {"other", uniform(c, "y")}, {"fixed", c.Int(7)}}
	q := ask(t, c, alone.Profile, 3000, map[string][]float64{})
	for j, u := range q.Utilities {
		if u != alone.Utilities[j] || u != q.Outcomes["x"][j]+1 || q.Outcomes["fixed"][j] != 7 {
			t.Fatalf("condition %d has the utility %v, and had %v; x is %v", j, u, alone.Utilities[j], q.Outcomes["x"][j])
		}
	}
	want := game.Limits{Range: game.Range{Lo: 0, Hi: 1}, SD: 1 / math.Sqrt(12), Means: game.Range{Lo: 0.5, Hi: 0.5}}
	if got := c.OutcomeLimits()[1]; got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestOrderStatistics(t *testing.T) {
	for n := 1; n <= 13; n++ {
		c := withPlayers(1, "a")
		values, weights, total := make([]ID, n), make([]ID, n), 0
		for i := range values {
			values[i], weights[i] = uniform(c, strconv.Itoa(i%11)), c.Int((i+1)%3)
			total += (i + 1) % 3
		}
		ranks := make([]ID, total)
		for i := range ranks {
			ranks[i] = c.Ranked(values, weights, c.Int(i+1))
		}
		rows := measure(t, c, 200, slices.Concat(values, c.Sorted(values), ranks)...)
		for j := range 200 {
			var column, repeated []float64
			for i, row := range rows {
				if column = append(column, row[j]); i < n {
					repeated = append(repeated, slices.Repeat([]float64{row[j]}, (i+1)%3)...)
				}
			}
			slices.Sort(column[:n])
			if slices.Sort(repeated); !slices.Equal(column[n:2*n], column[:n]) || !slices.Equal(column[2*n:], repeated) {
				t.Fatalf("%v was sorted as %v, and %v as %v", column[:n], column[n:2*n], repeated, column[2*n:])
			}
		}
	}
}

func TestARankOutsideTheListIsAnError(t *testing.T) {
	c := withPlayers(1, "a")
	c.Utilities[0] = c.Ranked([]ID{uniform(c, "x")}, []ID{c.Strategy(0)}, One)
	if _, err := c.Range(); err == nil || !strings.Contains(err.Error(), "no item at this place") {
		t.Errorf("got %v", err)
	}
}
