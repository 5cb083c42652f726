package main

import (
	"context"
	"fmt"
	"io"
	"log"
	"math"
	"regexp"
	"slices"

	"github.com/nashbook/nashbook/egta"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/families"
	"github.com/nashbook/nashbook/internal/wording"
)

// A searchRow is a family of games that search is measured on.
type searchRow struct {
	name   string
	runs   int
	regret float64
	draw   func(seed uint64) families.Game
}

func searchRows(soccer []row) []searchRow {
	type family = func(uint64) families.Game
	sized := func(f func(n, k int, seed uint64) families.Game, n, k int) family {
		return func(seed uint64) families.Game { return f(n, k, seed) }
	}
	fixed := func(g families.Game) family { return func(uint64) families.Game { return g } }
	rows := []searchRow{
		{"crowd 10×10", 30, 0.05, sized(families.Crowd, 10, 10)},
		{"crowd 100×10", 30, 0.05, sized(families.Crowd, 100, 10)},
		{"crowd 1,000×10", 30, 0.05, sized(families.Crowd, 1000, 10)},
		{"crowd 100×30", 30, 0.05, sized(families.Crowd, 100, 30)},
		{"double auction 30+30", 20, 0.01, fixed(families.DoubleAuction(30))},
		{"double auction 4+4", 20, 0.01, fixed(families.DoubleAuction(4))},
		{"Blotto", 5, 0.05, fixed(families.Blotto())},
		{"smooth 2×4,000", 3, 0.025, sized(families.Smooth, 2, 4000)},
		{"smooth 7×21", 10, 0.025, sized(families.Smooth, 7, 21)},
		{"smooth 20×10", 10, 0.025, sized(families.Smooth, 20, 10)},
		{"first price 7×21", 10, 0.01, fixed(families.FirstPrice(7, 21))},
		{"all pay 5×21", 10, 0.05, fixed(families.AllPay(5, 21))},
		{"spiral 50×5", 20, 0.02, sized(families.Spiral, 50, 5)},
		{"network 12×3", 10, 0.05, sized(families.Network, 12, 3)},
		{"chase 5×2", 20, 0.05, func(seed uint64) families.Game { return families.Chase(5, seed) }},
		{"unlike roles 3×20×5", 20, 0.05, func(seed uint64) families.Game {
			return families.UnlikeRoles(20, 5, []float64{0.1, 1, 5}, seed)
		}},
		{"seated auction 4+4", 20, 0.01, fixed(families.SeatedAuction(4, 11))},
		{"seated pay-as-bid 6×10", 20, 0.003, fixed(families.PayAsBid(6, 3, 10))},
		{"league of 10", 20, 0.05, func(seed uint64) families.Game { return families.League(10, seed) }},
	}
	if len(soccer) > 0 {
		g, truth, _ := soccer[0].draw(context.Background(), 0)
		rows = append(rows, searchRow{"soccer", 40, 0.05, fixed(families.Listed(&blackBox{hidden: g, declared: soccer[0].declared}, truth))})
	}
	return rows
}

// measureSearch prints what search and certify cost on a study, and as they were in 0.2.0.
// certify is given the answer.
func measureSearch(ctx context.Context, out io.Writer, soccer []row) error {
	fmt.Fprintln(out, "games\tregret\truns\tstudy\t± s.e.\tmost\t0.2.0\tratio\tplayed\tcertify: study\tthrifty\tplain\twrong\t")
	logs, rows := 0.0, 0.0
	for _, r := range searchRows(soccer) {
		if matched, _ := regexp.MatchString(*only, r.name); !matched {
			continue
		}
		line, ratio, err := r.line(ctx)
		if err != nil {
			return fmt.Errorf("%s: %w", r.name, err)
		}
		log.Print(line)
		fmt.Fprintln(out, line)
		logs, rows = logs+math.Log(ratio), rows+1
	}
	fmt.Fprintf(out, "geometric mean\t\t\t\t\t\t\t%.2f\t\n", math.Exp(logs/rows))
	return nil
}

func (r searchRow) line(ctx context.Context) (string, float64, error) {
	var studied, frozen, played tally
	var certified [3]tally
	runs := max(1, int(*scale*float64(r.runs)))
	for s := *seed; s < *seed+uint64(runs); s++ {
		g, options := r.draw(s), egta.SearchOptions{Regret: r.regret, Delta: delta, Seed: s}
		former, err := egta.Search(ctx, g.Conditional, options)
		if err != nil {
			return "", 0, err
		}
		result, err := egta.Search(ctx, egta.NewStudy(g.Conditional), options)
		if err != nil {
			return "", 0, err
		}
		found := result.Mixed[0].Mixture
		studied.add(result.Queries)
		frozen.add(former.Queries)
		if played.add(result.Equilibria().Len()); !result.Converged || g.Regret(found) > r.regret {
			studied.wrong++
		}
		if !*certify {
			continue
		}
		exact := nearestEquilibrium(g, found, r.regret/100)
		for i, form := range []game.Conditional{egta.NewStudy(g.Conditional), g.Conditional, g.Conditional} {
			c, err := egta.Certify(ctx, form, egta.CertifyOptions{Mixture: exact, Regret: r.regret, Delta: delta, Seed: s, Thrifty: i == 1})
			if err != nil {
				return "", 0, err
			}
			certified[i].add(c.Queries)
		}
	}
	ratio, roles := frozen.mean()/studied.mean(), float64(len(r.draw(*seed).Shape().Roles()))
	return fmt.Sprintf("%s\t%v\t%d\t%s\t%s\t%s\t%s\t%.2f\t%.1f\t%s\t%s\t%s\t%d\t", r.name, r.regret, runs, whole(studied.mean()), whole(studied.standardError()),
		whole(slices.Max(studied.queries)), whole(frozen.mean()), ratio, played.mean()/roles,
		whole(certified[0].mean()), whole(certified[1].mean()), whole(certified[2].mean()), studied.wrong), ratio, nil
}

func (t *tally) add(queries int) { t.queries = append(t.queries, float64(queries)) }

func whole(x float64) string {
	if math.IsNaN(x) {
		return ""
	}
	return wording.Thousands(int(x + 0.5))
}

// nearestEquilibrium polishes a mixture on the true payoffs, where there is a formula for
// them, by the extragradient method. It gives the mixture of least regret that it meets.
func nearestEquilibrium(g families.Game, m game.Mixture, tolerance float64) game.Mixture {
	if g.Deviations == nil {
		return m
	}
	best, least := m, g.Regret(m)
	for steps, size := 0, 1/g.Range().Width(); steps < 600 && least > tolerance; steps++ {
		m = ascend(m, g.Deviations(ascend(m, g.Deviations(m), size)), size)
		if regret := g.Regret(m); regret < least {
			best, least = m, regret
		}
	}
	return best
}

// ascend adds a multiple of the payoffs to a mixture, and projects it onto the simplex.
func ascend(m game.Mixture, payoffs [][]float64, size float64) (moved game.Mixture) {
	for r := range m {
		chances := make([]float64, len(m[r]))
		for s := range chances {
			chances[s] = m[r][s] + size*payoffs[r][s]
		}
		sum, shift := 0.0, math.Inf(-1)
		for k, chance := range slices.Backward(slices.Sorted(slices.Values(chances))) {
			sum += chance
			shift = max(shift, (sum-1)/float64(len(chances)-k))
		}
		for s := range chances {
			chances[s] = max(0, chances[s]-shift)
		}
		moved = append(moved, chances)
	}
	return moved
}
