package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"strings"

	"github.com/nashbook/nashbook/dsl"
	"github.com/nashbook/nashbook/egta"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/wording"
)

var designEquilibria = flag.Int("equilibria", 1, "with -design, the most equilibria to look for at a setting")

const gridSettings, designRuns = 20, 3

// A designRow maximizes the outcome "objective" over x = 0, step, 2 step and so on.
type designRow struct {
	name, source          string
	step, regret, epsilon float64
}

const secondPrice = `game g(x = 0) {
  players bidder[2]
  strategies 0.5, 0.75, 1
  random worth ~ uniform(0, 1) per player
  let bid = strategy * worth
  let price = max(x, max(others.bid))
  utility: if bid > price then worth - price else 0
  outcome objective: if max(everyone.bid) > x then max(x, min(everyone.bid)) else 0
}`

const entryFee = `game g(x = 0) {
  players firm[30]
  strategies out, small, large
  random demand ~ uniform(0.8, 1.2)
  let size = if strategy == out then 0 else if strategy == small then 1 else 2
  let price = demand * (1 - (count(small) + 2 * count(large)) / 60)
  utility: if strategy == out then 0 else size * price - 0.2 * size^2 - x
  noise uniform(-0.2, 0.2) per player
  outcome objective: x * demand * (1 - count(out) / 30)
}`

const roadToll = `game g(x = 0) {
  players driver[20]
  strategies fast, slow
  random weather ~ uniform(0.5, 1.5)
  cost: if strategy == fast then weather * count(fast) / 20 + x else 1
  noise uniform(-0.3, 0.3) per player
  outcome objective: -weather * (count(fast) / 20)^2 - count(slow) / 20
}`

var designRows = []designRow{
	{"second price", secondPrice, 0.05, 0.02, 0.005},
	{"second price", secondPrice, 0.05, 0.02, 0.02},
	{"entry fee", entryFee, 0.04, 0.05, 0.01},
	{"entry fee", entryFee, 0.04, 0.05, 0.05},
	{"road toll", roadToll, 0.05, 0.05, 0.01},
	{"road toll", roadToll, 0.05, 0.05, 0.05},
}

// measureDesign prints the queries that design needs on grids of settings, beside
// those of running search and outcomes at each.
func measureDesign(ctx context.Context) {
	runs := max(1, int(*scale*designRuns))
	fmt.Println("| Game | Regret | Epsilon | `design` | Of which the objective | Loop, one δ | Ratio | Loop, δ in each call | Ratio |\n|---|---|---|---|---|---|---|---|---|")
	for _, r := range designRows {
		if !strings.Contains(r.name, *only) {
			continue
		}
		var total designCosts
		for run := range runs {
			if err := r.measure(ctx, *seed+uint64(run), &total); err != nil {
				log.Fatalf("%s: %v", r.name, err)
			}
		}
		mean := func(queries int) string { return wording.Thousands(queries / runs) }
		fmt.Printf("| %s | %v | %v | %s | %s |", r.name, r.regret, r.epsilon, mean(total.design), mean(total.objective))
		for _, loop := range total.loops {
			fmt.Printf(" %s | %.2f |", mean(loop), float64(total.design)/float64(loop))
		}
		fmt.Println()
	}
	fmt.Println("\nA loop calls search and outcomes at each setting, and asks for the accuracy of the objective alone. The first divides\n" +
		"δ = 0.05 among its 40 calls, so that its bounds hold together as design's do. The second spends all of δ in each.")
}

type designCosts struct {
	design, objective int
	loops             [2]int
}

func (r designRow) measure(ctx context.Context, seed uint64, total *designCosts) error {
	g, err := dsl.Compile(r.source)
	if err != nil {
		return err
	}
	x := egta.Parameter{Name: "x"}
	for i := range gridSettings {
		x.Values = append(x.Values, float64(i)*r.step)
	}
	d, err := egta.Design(ctx, func(p map[string]any) (game.Conditional, error) { return g.With(p) },
		egta.DesignOptions{Over: []egta.Parameter{x}, Maximize: "objective", Regret: r.regret, Epsilon: r.epsilon, Equilibria: *designEquilibria, Seed: seed})
	if err != nil {
		return err
	}
	total.design += d.Queries
	for _, s := range d.Settings {
		total.objective += s.Samples
		for i, delta := range []float64{egta.DefaultDelta / (2 * gridSettings), egta.DefaultDelta} {
			found, err := egta.Search(ctx, s.Game(), egta.SearchOptions{Regret: r.regret, Equilibria: *designEquilibria, Delta: delta, Seed: seed})
			if err != nil {
				return err
			}
			options := egta.OutcomeOptions{Epsilons: map[string]float64{"objective": r.epsilon}, Delta: delta, Seed: seed}
			report, err := egta.Outcomes(ctx, s.Game(), found.Candidates(), options)
			if err != nil {
				return err
			}
			total.loops[i] += found.Queries + report.Queries
		}
	}
	return nil
}
