package egta

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"strings"
	"sync"
	"testing"

	"github.com/nashbook/nashbook/egta/dist"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/generate"
)

// A meter counts what reaches a simulator, and the turns that a pool would take.
type meter struct {
	game.Conditional
	workers int
	// before is called with the queries so far, at the start of each draw.
	before func(queries int)

	mutex          sync.Mutex
	queries, turns int
}

func (m *meter) Workers() int { return m.workers }

func (m *meter) Sample(ctx context.Context, queries []game.Query) error {
	m.mutex.Lock()
	if m.before != nil {
		m.before(m.queries)
	}
	count := 0
	for _, q := range queries {
		count += q.Conditions.Count
	}
	m.queries += count
	m.turns += (count + 31) / 32
	m.mutex.Unlock()
	return m.Conditional.Sample(ctx, queries)
}

func withNoise(truth *game.Table, size float64, per string) game.Conditional {
	return ok(generate.Noisy(truth, ok(dist.Uniform(-size, size)), generate.NoiseOptions{Per: per}))
}

func randomTable(seed uint64, roles ...game.Role) *game.Table {
	source := rand.New(rand.NewPCG(seed, 0))
	return tableBy(func(game.Profile, int) float64 { return 4 * source.Float64() }, roles...)
}

func TestLearnIsRightOnGamesOfEveryShape(t *testing.T) {
	source := rand.New(rand.NewPCG(1, 2))
	for seed := range uint64(60) {
		var roles []game.Role
		for _, name := range numbered(1 + source.IntN(3)) {
			roles = append(roles, game.Role{Name: name, Count: 1 + source.IntN(3)/2*source.IntN(3), Strategies: numbered(1 + source.IntN(3))})
		}
		truth := randomTable(seed, roles...)
		for _, mixed := range []bool{false, true} {
			g := &meter{Conditional: withNoise(truth, 1, "payoff")}
			r := ok(Learn(t.Context(), g, LearnOptions{Regret: 0.3, Mixed: mixed, Delta: 1e-4, Seed: seed}))
			if !r.Converged || r.Queries != g.queries || !intervalsHold(r, truth) {
				t.Errorf("seed %d: %d queries reached the simulator of\n%v", seed, g.queries, r)
			}
			if !mixed && !listingHolds(r, truth) {
				t.Errorf("seed %d: wrong listing\n%v", seed, r)
			}
			for _, e := range r.Mixed {
				if regret, _ := truth.MixedRegret(e.Mixture); regret > e.RegretBound || e.RegretBound > 0.3 {
					t.Errorf("seed %d: the true regret is %v\n%v", seed, regret, r)
				}
			}
		}
	}
}

func TestLearnIsThrifty(t *testing.T) {
	total := 0
	for seed := range uint64(20) {
		g := withNoise(ok(generate.RandomGame(4, 4, generate.GameOptions{Seed: seed})), 2.5, "payoff")
		total += ok(Learn(t.Context(), g, LearnOptions{Regret: 0.4, Delta: 0.1, Seed: seed})).Queries
	}
	if mean := total / 20; mean > 10_000 {
		t.Errorf("RG(4,4) took %d queries on average; 6,500 is usual", mean)
	}
}

func TestLearnCancelsSharedNoise(t *testing.T) {
	truth := ok(generate.RandomGame(3, 3, generate.GameOptions{Scale: 0.2}))
	cost := func(per string) int {
		return ok(Learn(t.Context(), withNoise(truth, 1, per), LearnOptions{Regret: 0.02})).Queries
	}
	if shared, apart := cost("game"), cost("payoff"); shared > apart/3 {
		t.Errorf("%d queries with shared noise, and %d without", shared, apart)
	}
}

func TestLearnIsIdenticalOnAnyCoresAndWorkers(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, mixed := range []bool{false, true} {
		var first []string
		for _, machine := range [][2]int{{1, 0}, {4, 0}, {2, 1}, {2, 50}} {
			runtime.GOMAXPROCS(machine[0])
			r := ok(Learn(t.Context(), &meter{Conditional: noisyRandomGame(3, 7), workers: machine[1]}, LearnOptions{Regret: 1, Mixed: mixed}))
			got := []string{r.String(), string(ok(r.Payoffs().MarshalJSON())), r.Rounds().String()}
			if first == nil {
				first = got
			}
			if !reflect.DeepEqual(got, first) {
				t.Errorf("mixed=%v: the result differs on %d cores with %d workers", mixed, machine[0], machine[1])
			}
		}
	}
}

func TestLearnKeepsAPoolBusy(t *testing.T) {
	for _, size := range [][2]int{{2, 2}, {3, 3}, {2, 5}, {4, 4}} {
		for _, mixed := range []bool{false, true} {
			g := &meter{Conditional: noisyRandomGame(size[0], size[1]), workers: 32}
			ok(Learn(t.Context(), g, LearnOptions{Regret: 0.4, Mixed: mixed}))
			if busy := float64(g.queries) / float64(32*g.turns); busy < 0.95 {
				t.Errorf("RG%v, mixed=%v: only %.2f of the workers' turns had a query", size, mixed, busy)
			}
		}
	}
}

func TestLearnAsksNothingTwiceAndATighterRunReusesMost(t *testing.T) {
	run := func(regret float64) map[string]int {
		g := &ledger{Conditional: noisyRandomGame(4, 4), asked: map[string]int{}}
		if r := ok(Learn(t.Context(), g, LearnOptions{Regret: regret})); r.Queries != len(g.asked) {
			t.Errorf("%d queries, of which %d differ", r.Queries, len(g.asked))
		}
		return g.asked
	}
	loose, tight, reused := run(0.4), run(0.2), 0
	for query := range loose {
		reused += tight[query]
	}
	t.Logf("%d then %d queries, %d reused", len(loose), len(tight), reused)
	if reused < len(loose)*7/10 {
		t.Errorf("a tighter run used only %d of %d earlier queries", reused, len(loose))
	}
}

func TestLearnCutShortIsStillTrue(t *testing.T) {
	noisy := noisyRandomGame(3, 3)
	truth := ok(noisy.Expected(t.Context()))
	holds := func(r *Result) bool {
		if len(r.Mixed) == 0 {
			return listingHolds(r, truth) && intervalsHold(r, truth)
		}
		regret, _ := truth.MixedRegret(r.Mixed[0].Mixture)
		return regret <= r.Mixed[0].RegretBound && intervalsHold(r, truth)
	}
	for _, mixed := range []bool{false, true} {
		whole := ok(Learn(t.Context(), noisy, LearnOptions{Regret: 0.2, Mixed: mixed}))
		for limit := 1; limit < whole.Queries/2; limit += 1 + limit/2 {
			g := &meter{Conditional: noisy}
			r := ok(Learn(t.Context(), g, LearnOptions{Regret: 0.2, Mixed: mixed, Budget: limit}))
			if g.queries > limit || r.Queries != g.queries || r.Converged && !mixed || !holds(r) {
				t.Errorf("a budget of %d made %d queries\n%v", limit, g.queries, r)
			}
			ctx, cancel := context.WithCancel(t.Context())
			g = &meter{Conditional: noisy, before: func(queries int) {
				if queries >= limit-1 {
					cancel()
				}
			}}
			if r := ok(Learn(ctx, g, LearnOptions{Regret: 0.2, Mixed: mixed})); r.Converged || !holds(r) || !strings.Contains(r.String(), "stopped") {
				t.Errorf("interrupted after %d queries\n%v", limit, r)
			}
			cancel()
		}
	}
}

func TestALongRunCutShortListsOnlyTheCloseProfiles(t *testing.T) {
	truth := tableBy(func(p game.Profile, _ int) float64 { return -float64(p[0].Strategy / 3) }, game.Role{Name: "a", Strategies: numbered(12)})
	r := ok(Learn(t.Context(), withNoise(truth, 1, "payoff"), LearnOptions{Regret: 1e-4, Budget: 100_000}))
	if r.Converged || len(r.Pure) != 3 || r.Pure[0].RegretBound > 0.1 {
		t.Error(r)
	}
}

func TestLearnAtTheEdges(t *testing.T) {
	two, lone := game.Role{Name: "a", Strategies: numbered(2)}, game.Role{Name: "b", Strategies: numbered(1)}
	huge, tiny := lastGains(math.MaxFloat64, two), lastGains(1e-310, two)
	offset := tableBy(func(p game.Profile, _ int) float64 { return 1e15 + float64(p[0].Strategy)/8 }, two)
	for _, c := range []struct {
		name   string
		truth  *game.Table
		regret float64
		listed int
		free   bool
	}{
		{"a regret as wide as the range", lastGains(1, two), 1, 2, true},
		{"a regret just inside the range", lastGains(1, two), math.Nextafter(1, 0), -1, false},
		{"a range of no width", lastGains(0, two, lone), 0.1, 2, true},
		{"no deviations", withRange(lone), 0.1, 1, true},
		{"a player with one strategy", lastGains(1, lone, two), 0.1, 1, false},
		{"huge payoffs", huge, 1e307, 1, false},
		{"tiny payoffs", tiny, 1e-311, 1, false},
		{"a narrow range far from zero", offset, 0.01, 1, false},
		{"exact ties without noise", tableBy(func(p game.Profile, _ int) float64 { return 0.1 * float64(p[0].Strategy/2) }, game.Role{Name: "a", Strategies: numbered(4)}), 0.01, 2, false},
	} {
		r := ok(Learn(t.Context(), c.truth, LearnOptions{Regret: c.regret}))
		if !r.Converged || c.listed > 0 && len(r.Pure) != c.listed || c.free != (r.Queries == 0) || !listingHolds(r, c.truth) || !intervalsHold(r, c.truth) {
			t.Errorf("%s:\n%v", c.name, r)
		}
		for cell := range c.truth.Shape().Cells() {
			if !c.free && r.Game.At(cell) != c.truth.At(cell) {
				t.Errorf("%s: the mean of %v is %v", c.name, c.truth.At(cell), r.Game.At(cell))
			}
		}
		r = ok(Learn(t.Context(), c.truth, LearnOptions{Regret: c.regret, Mixed: true}))
		if regret, _ := c.truth.MixedRegret(r.Mixed[0].Mixture); !r.Converged || regret > r.Mixed[0].RegretBound {
			t.Errorf("%s:\n%v", c.name, r)
		}
	}
}

// withRange pairs a role with a copy that earns more, so that the range has a width.
func withRange(role game.Role) *game.Table {
	return tableBy(func(_ game.Profile, k int) float64 { return float64(k) }, role, game.Role{Name: "copy", Strategies: role.Strategies})
}

func TestLearnNamesBadInput(t *testing.T) {
	g := noisyRandomGame(2, 2)
	broken := game.NewFunc(g.Shape(), g.Range(), func(game.Profile, *rand.Rand, []float64) error { return errors.New("out of fuel") })
	for want, c := range map[string]struct {
		game    game.Conditional
		options LearnOptions
	}{
		"must be a positive number, not 0": {g, LearnOptions{}},
		"not unknown":                      {g, LearnOptions{Regret: math.NaN()}},
		"too small":                        {g, LearnOptions{Regret: 1e-15}},
		"budget":                           {g, LearnOptions{Regret: 1, Budget: -1}},
		"delta":                            {g, LearnOptions{Regret: 1, Delta: 1}},
		"unbounded":                        {opaque{normalGame(1, 0)}, LearnOptions{Regret: 1, Assume: &Assumptions{Exact: true}}},
		"outside the range":                {g, LearnOptions{Regret: 0.1, Range: &game.Range{Lo: 0, Hi: 1}}},
		"out of fuel":                      {broken, LearnOptions{Regret: 1}},
		"too large to list":                {crowd(50, 10), LearnOptions{Regret: 0.1}},
		"learn can hold at most":           {crowd(7, 10), LearnOptions{Regret: 0.1}},
	} {
		for _, c.options.Mixed = range []bool{false, true} {
			if c.options.Mixed && c.game.Shape().Size() > 1e6 {
				continue // Search takes it over
			}
			if _, err := Learn(t.Context(), c.game, c.options); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v, want %q", err, want)
			}
		}
	}
}
