package egta

import (
	"math"
	"math/rand/v2"
	"strings"
	"sync"
	"testing"

	"github.com/nashbook/nashbook/egta/game"
)

// A countedCoin pays 1 with its chance, plus its strategy, and notes the conditions of its plays.
type countedCoin struct {
	*game.Func
	mutex sync.Mutex
	plays int
	seen  map[uint64]bool
}

func newCountedCoin(chance float64) *countedCoin {
	c := &countedCoin{seen: map[uint64]bool{}}
	shape := ok(game.NewShape(game.Role{Name: "a", Strategies: numbered(2)}))
	c.Func = game.NewFunc(shape, game.Range{Hi: 2}, func(p game.Profile, r *rand.Rand, utilities []float64) error {
		c.mutex.Lock()
		defer c.mutex.Unlock()
		c.plays, c.seen[r.Uint64()] = c.plays+1, true
		utilities[0] = math.Floor(chance+r.Float64()) + float64(p[0].Strategy)
		return nil
	})
	return c
}

func TestAStudyCarriesOnItsOutcomes(t *testing.T) {
	g, at := newCountedCoin(0.3), []Candidate{{Mixture: game.Mixture{{0.5, 0.5}}}}
	s := NewStudy(g)
	ok(Search(t.Context(), s, SearchOptions{Regret: 0.1}))
	plays, conditions, width := g.plays, len(g.seen), math.Inf(1)
	var reports []string
	goals := []OutcomeOptions{{Samples: 500}, {Budget: 2000}, {Samples: 500}, {Epsilon: 0.5}, {Samples: 100, Seed: 1}}
	for i, want := range []int{500, 1500, 0, 0, 100} {
		r := ok(Outcomes(t.Context(), s, at, goals[i]))
		if g.plays-plays != want || len(g.seen)-conditions != want || !r.Converged {
			t.Errorf("%+v made %d plays under %d new conditions, not %d", goals[i], g.plays-plays, len(g.seen)-conditions, want)
		}
		if e := r.Estimates[0]; i < 2 && (r.Queries != want || e.Upper-e.Lower >= width || e.Lower > 0.8 || e.Upper < 0.8) {
			t.Errorf("after a width of %v:\n%v", width, r)
		}
		plays, conditions, width, reports = g.plays, len(g.seen), r.Estimates[0].Upper-r.Estimates[0].Lower, append(reports, r.String())
	}
	if reports[2] != reports[0] {
		t.Errorf("the same call gave\n%s\nand then\n%s", reports[0], reports[2])
	}
}

// The user revises each call after reading the last, and stops as soon as an interval misses.
func TestOutcomesThatAreCarriedOnHoldTogether(t *testing.T) {
	const runs = 100
	failures := func(seedOfCall func(run, call int) uint64) (count int) {
		for run := range runs {
			s, at := NewStudy(newCountedCoin(0.5)), []Candidate{{Profile: game.Profile{{Count: 1}}}}
			for call := range 12 {
				e := ok(Outcomes(t.Context(), s, at, OutcomeOptions{Samples: 20 * (call + 1), Delta: 0.999, Seed: seedOfCall(run, call), Range: &game.Range{Hi: 1}})).Estimates[0]
				if e.Lower > 0.5 || e.Upper < 0.5 {
					count++
					break
				}
			}
		}
		return count
	}
	// Welfare has 0.4 of Delta.
	carried, afresh := failures(func(run, _ int) uint64 { return uint64(run) }), failures(func(run, call int) uint64 { return uint64(run*100 + call) })
	if t.Logf("%d and %d", carried, afresh); carried > 0.4*runs || afresh <= 0.4*runs {
		t.Errorf("of %d runs, %d failed when carried on, and %d when each call began afresh", runs, carried, afresh)
	}
}

func TestAStudyTellsItsBaselinesApart(t *testing.T) {
	g, low, high := newCountedCoin(0.5), newCountedCoin(0.1), newCountedCoin(0.9)
	s, baselines, at := NewStudy(g), []*Study{NewStudy(low), NewStudy(high)}, []Candidate{{Profile: game.Profile{{Count: 1}}}}
	for i, samples := range []int{1000, 1000, 1000, 1000, 1500, 1500} {
		r := ok(Differences(t.Context(), s, at, Baseline{baselines[i%2], at}, OutcomeOptions{Samples: samples}))
		if e, want := r.Estimates[0], []float64{0.4, -0.4}[i%2]; e.Lower > want || e.Upper < want || e.Upper-e.Lower > 0.4 || e.Samples != samples {
			t.Errorf("the difference is %v:\n%v", want, r)
		}
	}
	if g.plays != 3000 || len(g.seen) != 3000 || low.plays != 1500 || high.plays != 1500 {
		t.Errorf("the games made %d, %d and %d plays", g.plays, low.plays, high.plays)
	}
}

func TestAStudyRecordsADesign(t *testing.T) {
	games := map[any]*countedCoin{0.2: newCountedCoin(0.2), 0.8: newCountedCoin(0.8)}
	options := DesignOptions{Over: []Parameter{{"chance", []any{0.2, 0.8}}}, Maximize: "a", Budget: 2000, Study: NewStudy(games[0.2])}
	design := func() (r *DesignResult, plays int, err error) {
		plays = -games[0.2].plays - games[0.8].plays
		r, err = Design(t.Context(), func(p map[string]any) (game.Conditional, error) { return games[p["chance"]], nil }, options)
		return r, plays + games[0.2].plays + games[0.8].plays, err
	}
	first, plays, err := design()
	if err != nil || plays != first.Queries || plays > 2000 || first.Best != &first.Settings[1] || first.Seed != 0 {
		t.Fatalf("%d plays gave %v: %v", plays, first, err)
	}
	if again, plays, err := design(); err != nil || plays != 0 || again.String() != first.String() || again.Best.Game() != games[0.8] {
		t.Errorf("again, %d plays gave %v: %v", plays, again, err)
	}
	options.Budget = 5000
	if _, plays, err := design(); err != nil || plays < 2000 || plays > 5000-first.Queries {
		t.Errorf("a budget of 5,000 in all made %d more plays: %v", plays, err)
	}
	options.Budget = 3000
	if _, _, err := design(); err == nil || !strings.Contains(err.Error(), "counts its earlier designs") {
		t.Errorf("a budget that was spent gave %v", err)
	}
}
