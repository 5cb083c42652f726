package generate

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/nashbook/nashbook/egta/dist"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/wording"
	"gonum.org/v1/gonum/stat"
)

var unit = must(dist.Uniform(0, 1))

func constant(payoff float64, roles ...game.Role) *game.Table {
	table := must(emptyTable(roles...))
	for cell := range table.Shape().Cells() {
		table.Set(cell, payoff)
	}
	return table
}

func player(name string, strategies ...string) game.Role {
	return game.Role{Name: name, Strategies: strategies}
}

func group(count int) game.Role {
	return game.Role{Name: "g", Strategies: []string{"a", "b"}, Count: count}
}

func query(t *testing.T, g game.Conditional, label string, first, count int) game.Query {
	t.Helper()
	profile := must(g.Shape().ParseProfile(label))
	queries := []game.Query{{Profile: profile, Conditions: game.Conditions{Seed: 7, First: first, Count: count}, Utilities: make([]float64, count*len(profile))}}
	if err := g.Sample(t.Context(), queries); err != nil {
		t.Fatal(err)
	}
	if i := slices.IndexFunc(queries[0].Utilities, func(u float64) bool { return !g.Range().Contains(u) }); i >= 0 {
		t.Fatalf("%v is outside %v", queries[0].Utilities[i], g.Range())
	}
	return queries[0]
}

func checkMoments(t *testing.T, what string, row []float64, mean, variance float64) {
	t.Helper()
	m, v := stat.MeanVariance(row, nil)
	if math.Abs(m-mean) > 4*math.Sqrt(variance/float64(len(row))) || math.Abs(v-variance) > 0.08*variance {
		t.Errorf("%s: mean %v and variance %v, want %v and %v", what, m, v, mean, variance)
	}
}

func TestScopesSayWhoSharesADraw(t *testing.T) {
	base := constant(0, player("row", "a", "b"), player("column", "b", "a"))
	// One letter for each payoff of "a, a", "a, b" and "b, a"; equal letters share.
	for per, want := range map[string]string{"game": "xxxxxx", "player": "rcrcrc", "strategy": "aaabba", "profile": "112233", "payoff": "123456"} {
		g := must(Noisy(base, unit, NoiseOptions{Per: per}))
		var rows [][]float64
		for _, label := range []string{"a, a", "a, b", "b, a"} {
			q := query(t, g, label, 0, 4000)
			rows = append(rows, q.Row(0), q.Row(1))
		}
		for i := range rows {
			for j := range i {
				r := stat.Correlation(rows[i], rows[j], nil)
				if shared := want[i] == want[j]; shared && !slices.Equal(rows[i], rows[j]) || !shared && math.Abs(r) > 0.07 {
					t.Errorf("per %s: payoffs %d and %d have correlation %v", per, j, i, r)
				}
			}
		}
	}
}

func TestAGroupAveragesItsPlayers(t *testing.T) {
	for per, players := range map[string]float64{"game": 1, "player": 3, "strategy": 1, "profile": 1, "payoff": 3} {
		q := query(t, must(Noisy(constant(2, group(4)), unit, NoiseOptions{Per: per})), "{a:3, b:1}", 0, 8000)
		checkMoments(t, per, q.Row(0), 2.5, 1.0/12/players)
		checkMoments(t, per, q.Row(1), 2.5, 1.0/12)
		if r := stat.Correlation(q.Row(0), q.Row(1), nil); players > 1 && math.Abs(r) > 0.05 {
			t.Errorf("per %s: the plays have correlation %v", per, r)
		}
	}
}

func TestRoundingStaysInRange(t *testing.T) {
	ends := must(dist.Choice([]float64{-0.1, 0.1}, nil))
	for _, times := range []bool{false, true} {
		g := must(Noisy(constant(0.01, group(3)), ends, NoiseOptions{Times: times}))
		if u := query(t, g, "{a:3}", 0, 200).Utilities; slices.Min(u) != g.Range().Lo || slices.Max(u) != g.Range().Hi {
			t.Errorf("samples span [%v, %v], want all of %v", slices.Min(u), slices.Max(u), g.Range())
		}
	}
}

type opaque struct{ game.Conditional }

type pooled struct{ game.Conditional }

func (pooled) Workers() int { return 5 }

func TestStackedNoisesAreIndependent(t *testing.T) {
	inner := must(Noisy(constant(0, player("p", "a")), unit, NoiseOptions{}))
	for _, base := range []game.Conditional{inner, opaque{inner}} {
		checkMoments(t, "sum", query(t, must(Noisy(base, unit, NoiseOptions{})), "a", 0, 8000).Row(0), 1, 2.0/12)
		checkMoments(t, "product", query(t, must(Noisy(base, unit, NoiseOptions{Times: true})), "a", 0, 8000).Row(0), 0.25, 7.0/144)
	}
}

func TestBatchesDoNotChangeSamples(t *testing.T) {
	chances := constant(0.5, group(2))
	for _, g := range []game.Conditional{must(Noisy(chances, must(dist.Normal(0, 1)), NoiseOptions{})), must(WinOrLose(chances))} {
		if whole, part := query(t, g, "a, b", 0, 3000), query(t, g, "a, b", 1021, 1030); !slices.Equal(whole.Row(1)[1021:2051], part.Row(1)) {
			t.Error("a condition's sample depends on its batch")
		}
	}
}

func TestNoiseOnAGameTooLargeToList(t *testing.T) {
	roles := make([]game.Role, 100)
	for i, name := range wording.Numbered(len(roles)) {
		roles[i] = player(name, wording.Numbered(10)...)
	}
	zero := game.NewFunc(must(game.NewShape(roles...)), game.Range{}, func(_ game.Profile, _ *rand.Rand, u []float64) error { clear(u); return nil })
	g, seen := must(Noisy(zero, unit, NoiseOptions{})), map[float64]bool{}
	for deviator := range roles {
		names := slices.Repeat([]string{"1"}, len(roles))
		names[deviator] = "9"
		seen[query(t, g, strings.Join(names, ", "), 0, 1).Utilities[0]] = true
	}
	if len(seen) != len(roles) {
		t.Errorf("%d profiles gave %d different draws", len(roles), len(seen))
	}
}

func TestNoisyForwardsWhatItKnows(t *testing.T) {
	base, normal := constant(-3, player("p", "a")), must(dist.Normal(2, 0.5))
	added := must(Noisy(base, unit, NoiseOptions{}))
	describe := func(g *NoisyGame) string {
		text := fmt.Sprint(g.Range(), " workers ", g.Workers())
		if table, err := g.Expected(t.Context()); err == nil {
			text += fmt.Sprint(" mean ", table.At(0))
		}
		if proxy, err := g.VarianceProxy(); err == nil {
			text += fmt.Sprintf(" proxy %.4g", proxy)
		}
		return text
	}
	for g, want := range map[*NoisyGame]string{
		added: "[-3, -2] workers 0 mean -2.5 proxy 0.08333",
		must(Noisy(added, normal, NoiseOptions{})):                                              "[-inf, inf] workers 0 mean -0.5 proxy 0.3333",
		must(Noisy(added, normal, NoiseOptions{Times: true})):                                   "[-inf, inf] workers 0 mean -5 proxy 2.583",
		must(Noisy(pooled{added}, normal, NoiseOptions{})):                                      "[-inf, inf] workers 5 proxy 0.5",
		must(Noisy(base, must(dist.Exponential(1)), NoiseOptions{Times: true})):                 "[-inf, 0] workers 0 mean -3",
		must(Noisy(must(Noisy(base, normal, NoiseOptions{})), unit, NoiseOptions{Times: true})): "[-inf, inf] workers 0 mean -0.5",
	} {
		if got := describe(g); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestNoisyPassesOnFaults(t *testing.T) {
	unknown := must(emptyTable(player("p", "a")))
	liar := game.NewFunc(unknown.Shape(), game.Range{Hi: 1}, func(_ game.Profile, _ *rand.Rand, u []float64) error { u[0] = 1.01; return nil })
	stopped, cancel := context.WithCancel(t.Context())
	cancel()
	for _, c := range []struct {
		ctx  context.Context
		base game.Conditional
		want string
	}{{t.Context(), unknown, "unknown"}, {t.Context(), liar, "outside the range"}, {stopped, constant(0, player("p", "a")), "canceled"}} {
		queries := []game.Query{{Profile: game.Profile{{Count: 1}}, Conditions: game.Conditions{Count: 1}, Utilities: []float64{0}}}
		if err := must(Noisy(c.base, unit, NoiseOptions{})).Sample(c.ctx, queries); !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

func TestAMatchHasOneWinner(t *testing.T) {
	symmetric := constant(0.5, group(2))
	symmetric.Set(2, 0.8)
	symmetric.Set(3, 0.2)
	individual := must(Bimatrix([][]float64{{0.8, 0.3}}, [][]float64{{0.2, 0.4}}))
	for label, table := range map[string]*game.Table{"a, b": symmetric, "1, 1": individual} {
		q := query(t, must(WinOrLose(table)), label, 0, 8000)
		checkMoments(t, label, q.Row(0), 0.8, 0.16)
		for j, u := range q.Row(0) {
			if u*u != u || u+q.Row(1)[j] != 1 {
				t.Fatalf("%s pays %v and %v", label, u, q.Row(1)[j])
			}
		}
	}
	checkMoments(t, "a mirror match", query(t, must(WinOrLose(symmetric)), "a, a", 0, 100).Row(0), 0.5, 0)
	checkMoments(t, "a match with ties", query(t, must(WinOrLose(individual)), "1, 2", 0, 8000).Row(1), 0.4, 0.24)
}

func TestRoleLimits(t *testing.T) {
	table := must(Bimatrix([][]float64{{0.1, 0.2}}, [][]float64{{0.9, 0.4}}))
	normal, everything := must(dist.Normal(2, 1.44)), game.Unbounded()
	added := must(Noisy(table, normal, NoiseOptions{}))
	for name, c := range map[string]struct {
		g    game.Conditional
		want game.Limits
	}{
		"table":   {table, game.Limits{Range: game.Range{Lo: 0.1, Hi: 0.2}, Means: game.Range{Lo: 0.1, Hi: 0.2}}},
		"match":   {must(WinOrLose(table)), game.Limits{Range: game.Range{Lo: 0, Hi: 1}, SD: 0.4, Means: game.Range{Lo: 0.1, Hi: 0.2}}},
		"added":   {added, game.Limits{Range: everything, SD: 1.44, Means: game.Range{Lo: 2.1, Hi: 2.2}}},
		"times":   {must(Noisy(table, normal, NoiseOptions{Times: true})), game.Limits{Range: everything, SD: 0.288, Means: game.Range{Lo: 0.2, Hi: 0.4}}},
		"twice":   {must(Noisy(added, normal, NoiseOptions{})), game.Limits{Range: everything, SD: 1.44 * math.Sqrt2, Means: game.Range{Lo: 4.1, Hi: 4.2}}},
		"wrapper": {struct{ *NoisyGame }{added}, game.Within(everything)},
	} {
		got := game.LimitsOf(c.g)[0]
		if math.Abs(got.SD-c.want.SD) < 1e-15 {
			got.SD = c.want.SD
		}
		if got != c.want {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
	times := must(Noisy(added, normal, NoiseOptions{Times: true}))
	sd := game.LimitsOf(times)[0].SD
	checkMoments(t, "a product of noises", query(t, times, "1, 2", 0, 100_000).Row(0), 4.4, sd*sd)
}
