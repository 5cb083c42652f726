package rank

import (
	"bytes"
	"cmp"
	"context"
	"encoding/gob"
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/driver"
	"github.com/nashbook/nashbook/egta/internal/sample"
	"github.com/nashbook/nashbook/internal/wording"
)

var runs = flag.Int("rank-runs", 40, "runs for each case of the guarantee's test")

// A contest pays the first seat 1 with a known chance, or that chance plus noise.
type contest struct {
	shape  *game.Shape
	chance func(first, second int) float64
	// sd is that of normal noise, or negative for a win or a loss.
	sd float64
	// failAt, unless it is 0, is the condition from which Sample fails.
	failAt  int
	mirrors atomic.Int64
}

var errBroken = errors.New("broken")

func newContest(agents int, group bool, sd float64, chance func(first, second int) float64) *contest {
	roles := []game.Role{{Name: "white", Count: 1, Strategies: wording.Numbered(agents)}, {Name: "black", Count: 1, Strategies: wording.Numbered(agents)}}
	if group {
		roles = []game.Role{{Name: "agent", Count: 2, Group: true, Strategies: wording.Numbered(agents)}}
	}
	shape, _ := game.NewShape(roles...)
	return &contest{shape: shape, chance: chance, sd: sd}
}

func (c *contest) Shape() *game.Shape { return c.shape }

func (c *contest) Range() game.Range {
	if c.sd > 0 {
		return game.Unbounded()
	}
	return game.Range{Lo: 0, Hi: 1}
}

func (c *contest) Sample(_ context.Context, queries []game.Query) error {
	for _, q := range queries {
		first, second, row := q.Profile[0].Strategy, q.Profile[len(q.Profile)-1].Strategy, 0
		if first == second {
			c.mirrors.Add(1)
		}
		if q.Seats != nil && q.Seats[0] != first {
			first, second, row = second, first, 1
		}
		if c.failAt > 0 && q.Conditions.First >= c.failAt {
			return errBroken
		}
		rng := rand.New(rand.NewPCG(q.Conditions.Seed, uint64(q.Conditions.First)*0x9e3779b97f4a7c15))
		payoff := c.chance(first, second)
		if c.sd >= 0 {
			payoff += c.sd * rng.NormFloat64()
		} else {
			payoff = math.Floor(payoff + rng.Float64())
		}
		q.Utilities[row], q.Utilities[1-row] = payoff, 1-payoff
	}
	return nil
}

func (c *contest) ratings() []float64 {
	n := len(c.shape.Roles()[0].Strategies)
	ratings := make([]float64, n)
	for i := range n {
		for j := range n {
			if i != j {
				ratings[i] += (c.chance(i, j) + 1 - c.chance(j, i)) / float64(2*(n-1))
			}
		}
	}
	return ratings
}

func (c *contest) start(goal Goal, budget int, seed uint64) *run {
	arena, _ := NewArena(c.shape)
	limits := game.Within(c.Range())
	if c.sd >= 0 {
		limits.SD = c.sd
	}
	d := driver.New(context.Background(), driver.Settings{Source: sample.Source{Game: c, Range: c.Range()}, Seed: seed, Parallel: 32, Budget: budget})
	return newRun(d, Plan{Arena: arena, Goal: goal, Limits: []game.Limits{limits}, Budget: d.Budget})
}

func (c *contest) play(t testing.TB, r *run) *Board {
	defer r.driver.Close()
	b, err := r.play()
	if err != nil || c.mirrors.Load() > 0 {
		t.Fatalf("%v; %d matches of an agent against itself", err, c.mirrors.Load())
	}
	return b
}

// isTrue checks all that a board says.
func (c *contest) isTrue(b *Board, top int) bool {
	const rounding = 1e-9
	truth, names := c.ratings(), c.shape.Roles()[0].Strategies
	var listed []float64
	for _, a := range b.Agents {
		own, above, level := truth[slices.Index(names, a.Name)], 0, 0
		for _, other := range truth {
			if other > own+rounding {
				above++
			} else if other > own-rounding {
				level++
			}
		}
		if own < a.Lower-rounding || own > a.Upper+rounding || a.BestRank > above+1 || a.WorstRank < above+level {
			return false
		}
		listed = append(listed, own)
	}
	return slices.Max(listed[top:])-slices.Min(listed[:top]) <= b.Shortfall+rounding
}

// skilled has normal strengths, a term like rock-paper-scissors, and an advantage for the first seat.
func skilled(agents int, seed uint64, spread, cyclic, seat float64) func(int, int) float64 {
	rng := rand.New(rand.NewPCG(seed, 1))
	strengths, styles := make([]float64, agents), make([]float64, agents)
	for i := range agents {
		strengths[i], styles[i] = spread*rng.NormFloat64(), 2*math.Pi*rng.Float64()
	}
	return func(i, j int) float64 {
		return logistic(strengths[i] - strengths[j] + cyclic*math.Sin(styles[i]-styles[j]) + seat)
	}
}

func TestAllThatABoardSaysHoldsTogether(t *testing.T) {
	const delta = 0.2
	// The usual way to go wrong is to forget that there are many intervals.
	var undivided, all int
	for name, test := range map[string]struct {
		game        *contest
		epsilon     float64
		budget, top int
	}{
		"ties":                  {newContest(12, false, -1, skilled(12, 1, 0, 0, 0)), 0.2, 0, 1},
		"cycles and a seat":     {newContest(9, false, -1, skilled(9, 2, 1, 2, 1)), 0.15, 0, 2},
		"a group with a seat":   {newContest(8, true, -1, skilled(8, 3, 0.2, 0, 2)), 0.2, 0, 1},
		"a budget":              {newContest(11, false, -1, skilled(11, 4, 1, 1, 0)), 0, 1500, 3},
		"sweeps, with no range": {newContest(6, true, 1, skilled(6, 5, 1, 1, 1)), 0.3, 0, 1},
	} {
		wrong := func(delta float64) (wrong int) {
			for seed := range uint64(*runs) {
				goal := Goal{Top: test.top, Epsilon: test.epsilon, Delta: delta}
				b := test.game.play(t, test.game.start(goal, test.budget, seed))
				if b.Matches > cmp.Or(test.budget, math.MaxInt) || test.budget == 0 && !b.Reached(goal) {
					t.Fatalf("%s: a shortfall of %v after %d matches", name, b.Shortfall, b.Matches)
				}
				if !test.game.isTrue(b, test.top) {
					wrong++
				}
			}
			return wrong
		}
		asBuilt, weakened := wrong(delta), wrong(2*delta*float64(len(test.game.ratings())))
		t.Logf("%s: %d of %d runs wrong, and %d if δ is not divided", name, asBuilt, *runs, weakened)
		if undivided, all = undivided+weakened, all+*runs; float64(asBuilt) > delta*float64(*runs) {
			t.Errorf("%s: %d of %d runs were wrong", name, asBuilt, *runs)
		}
	}
	if float64(undivided) <= delta*float64(all) {
		t.Errorf("the test has no power: only %d of %d weakened runs were wrong", undivided, all)
	}
}

// everyone makes a run a round robin, which stops by the same intervals.
func everyone(r *run) *run {
	r.needed = func() []bool {
		if r.contested() == nil {
			return nil
		}
		return slices.Repeat([]bool{true}, len(r.Agents))
	}
	return r
}

func TestOnlyTheMatchesThatMatterArePlayed(t *testing.T) {
	c, goal := newContest(20, false, -1, func(i, j int) float64 { return logistic(float64(i-j) / 10) }), Goal{Top: 1, Epsilon: 0.02, Delta: 0.05}
	ours, roundRobin := c.play(t, c.start(goal, 0, 1)), c.play(t, everyone(c.start(goal, 0, 1)))
	if 2*ours.Matches > roundRobin.Matches || ours.Next != nil || ours.Cycles != nil {
		t.Errorf("%d matches against %d, then %v and %v", ours.Matches, roundRobin.Matches, ours.Next, ours.Cycles)
	}
}

func TestAGameWithoutNoiseTakesOneSweep(t *testing.T) {
	c := newContest(7, false, 0, skilled(7, 1, 0.3, 2, 0.5))
	b := c.play(t, c.start(Goal{Top: 1, Epsilon: 1e-6, Delta: 0.05}, 0, 1))
	if b.Matches != 7*6 || b.Shortfall != 0 || !c.isTrue(b, 1) || b.Cycles == nil {
		t.Errorf("%+v", b)
	}
}

func TestAFaultLeavesABoardThatCanBeStored(t *testing.T) {
	var boards [2]*Board
	for k := range boards {
		c := newContest(6, true, -1, skilled(6, 1, 0.3, 0, 0))
		c.failAt = 500
		r := c.start(Goal{Top: 1, Epsilon: 0.01, Delta: 0.05}, 0, 1)
		b, err := r.play()
		if r.driver.Close(); !errors.Is(err, errBroken) || b.Matches < 400 || len(b.Next) == 0 || !c.isTrue(b, 1) {
			t.Fatalf("%v, %+v", err, b)
		}
		boards[k] = b
	}
	var stored bytes.Buffer
	var read Board
	if err := cmp.Or(gob.NewEncoder(&stored).Encode(boards[0]), gob.NewDecoder(&stored).Decode(&read)); err != nil || !reflect.DeepEqual(&read, boards[1]) {
		t.Errorf("%v: %+v is not %+v", err, read, boards[1])
	}
}

// BenchmarkBestOfTwenty counts the matches that find the best of 20 agents to within 0.02, beside
// those of a round robin. It is here because only this package can turn the choice of matches off.
func BenchmarkBestOfTwenty(b *testing.B) {
	const firstSeed = 1_000_000 // rank was tuned on seeds below 1,000
	for _, league := range [][2]float64{{1, 0}, {0.5, 0}, {0.5, 1}, {0.2, 0}, {0, 0}} {
		b.Run(fmt.Sprintf("spread=%v,cyclic=%v", league[0], league[1]), func(b *testing.B) {
			var ours, roundRobin, wrong float64
			seed := uint64(firstSeed)
			for b.Loop() {
				c, goal := newContest(20, false, -1, skilled(20, seed, league[0], league[1], 0)), Goal{Top: 1, Epsilon: 0.02, Delta: 0.05}
				board := c.play(b, c.start(goal, 0, seed))
				ours, roundRobin = ours+float64(board.Matches), roundRobin+float64(c.play(b, everyone(c.start(goal, 0, seed))).Matches)
				if seed++; !c.isTrue(board, 1) {
					wrong++
				}
			}
			b.ReportMetric(ours/float64(seed-firstSeed), "matches")
			b.ReportMetric(roundRobin/float64(seed-firstSeed), "round-robin")
			b.ReportMetric(ours/roundRobin, "ratio")
			b.ReportMetric(wrong, "wrong")
		})
	}
}
