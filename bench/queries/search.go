package main

import (
	"context"
	"fmt"
	"io"
	"log"
	"math"
	"runtime"
	"slices"
	"strings"
	"time"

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
		{"league of 10", 20, 0.05, func(seed uint64) families.Game { return families.League(10, seed) }},
	}
	if len(soccer) > 0 {
		g, truth, _ := soccer[0].draw(context.Background(), 0)
		rows = append(rows, searchRow{"soccer", 40, 0.05, fixed(families.Listed(&blackBox{hidden: g, declared: soccer[0].declared}, truth))})
	}
	return rows
}

// measureSearch prints what search costs beside certify, which is given the answer.
func measureSearch(ctx context.Context, out io.Writer, soccer []row) error {
	fmt.Fprintln(out, "games\tregret\truns\tsearch\t± s.e.\tmost\tcertify\tthrifty\twrong\tµs a query\tMB\t")
	for _, r := range searchRows(soccer) {
		if !strings.Contains(r.name, *only) {
			continue
		}
		log.Printf("running %s", r.name)
		line, err := r.line(ctx)
		if err != nil {
			return fmt.Errorf("%s: %w", r.name, err)
		}
		fmt.Fprintln(out, line)
	}
	return nil
}

func (r searchRow) line(ctx context.Context) (string, error) {
	var searched tally
	var certified [2]tally
	var elapsed time.Duration
	var memory runtime.MemStats
	runs := max(1, int(*scale*float64(r.runs)))
	for s := *seed; s < *seed+uint64(runs); s++ {
		g, start := r.draw(s), time.Now()
		box := &blackBox{hidden: g, declared: g.Range()}
		result, err := egta.Search(ctx, box, egta.SearchOptions{Regret: r.regret, Delta: delta, Seed: s})
		if err != nil {
			return "", err
		}
		elapsed += time.Since(start)
		runtime.ReadMemStats(&memory)
		found := result.Mixed[0].Mixture
		if searched.queries = append(searched.queries, float64(box.calls.Load())); !result.Converged || g.Regret(found) > r.regret {
			searched.wrong++
		}
		exact := nearestEquilibrium(g, found, r.regret/100)
		for i := range certified {
			c, err := egta.Certify(ctx, box, egta.CertifyOptions{Mixture: exact, Regret: r.regret, Delta: delta, Seed: s, Thrifty: i == 1})
			if err != nil {
				return "", err
			}
			certified[i].queries = append(certified[i].queries, float64(c.Queries))
		}
	}
	whole := func(x float64) string { return wording.Thousands(int(x + 0.5)) }
	return fmt.Sprintf("%s\t%v\t%d\t%s\t%s\t%s\t%s\t%s\t%d\t%.0f\t%d\t", r.name, r.regret, runs, whole(searched.mean()), whole(searched.standardError()),
		whole(slices.Max(searched.queries)), whole(certified[0].mean()), whole(certified[1].mean()), searched.wrong,
		float64(elapsed.Microseconds())/searched.mean()/float64(runs), memory.Sys>>20), nil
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
