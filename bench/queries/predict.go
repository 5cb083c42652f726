package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"log"
	"math"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/egta"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/families"
)

var (
	predicting = flag.Bool("predict", false, "instead, measure how often the intervals of predict hold an exact equilibrium's values")
	budget     = flag.Int("budget", 10_000, "the queries of each prediction")
	verbose    = flag.Bool("verbose", false, "show the widths of each prediction, and all of one that misses")
)

// A predicted row is a family of games with known equilibria.
type predicted struct {
	name string
	// build also gives a mixture to start at, or nil for a search.
	build func(seed uint64) (families.Game, game.Mixture)
}

func predictedRows() []predicted {
	searched := func(build func(seed uint64) families.Game) func(uint64) (families.Game, game.Mixture) {
		return func(seed uint64) (families.Game, game.Mixture) { return build(seed), nil }
	}
	crowd := func(n, k int) predicted {
		return predicted{fmt.Sprintf("crowd %d×%d", n, k), searched(func(seed uint64) families.Game { return families.Crowd(n, k, seed) })}
	}
	planted := func(g families.Game, used int, margin float64, seed uint64) families.Game {
		return g.Planted(families.RandomMixture(g.Shape(), used, seed), margin)
	}
	// A table of the auction is slow to make, so each serves 50 runs.
	auction := func(n, k, days int) predicted {
		made := map[uint64]families.Game{}
		return predicted{fmt.Sprintf("double auction %d+%d×%d", n, n, k), searched(func(seed uint64) families.Game {
			if made[seed/50].Conditional == nil {
				made[seed/50] = families.ListedAuction(n, k, days, seed/50)
			}
			return made[seed/50]
		})}
	}
	return []predicted{
		crowd(10, 5), crowd(100, 5), crowd(100, 10), crowd(1000, 10),
		{"entry", searched(func(seed uint64) families.Game { return families.Entry(10, 0.3+float64(seed%41)/100) })},
		{"volunteers", searched(func(seed uint64) families.Game { return families.Volunteers(50, 0.2+float64(seed%79)/100) })},
		{"unlike roles", searched(func(seed uint64) families.Game { return families.UnlikeRoles(10, 3, []float64{1, 1000}, seed) })},
		{"two individuals", func(seed uint64) (families.Game, game.Mixture) {
			g := families.Random(2, 4, seed)
			return planted(g, 3, 0.2, seed), families.RandomMixture(g.Shape(), 3, seed)
		}},
		{"three individuals", func(seed uint64) (families.Game, game.Mixture) {
			g := families.Random(3, 2, seed)
			return planted(g, 2, 0, seed), families.RandomMixture(g.Shape(), 2, seed)
		}},
		{"random 3×3", searched(func(seed uint64) families.Game { return families.Random(3, 3, seed) })},
		{"ring of 12×3", searched(func(seed uint64) families.Game { return families.Network(12, 3, seed) })},
		{"strict", searched(func(seed uint64) families.Game { return planted(families.Crowd(10, 4, seed), 1, 0.3, seed) })},
		{"edge", searched(func(seed uint64) families.Game {
			return planted(families.Crowd(30, 5, seed), 3, float64(seed%3)*0.01, seed)
		})},
		{"unstable spiral", searched(func(seed uint64) families.Game { return families.Spiral(20, 3, seed) })},
		{"unstable coordination", func(seed uint64) (families.Game, game.Mixture) {
			return families.Coordination(20, 3, seed), game.Mixture{{1.0 / 3, 1.0 / 3, 1.0 / 3}}
		}},
		{"all-pay", searched(func(seed uint64) families.Game { return families.AllPay(3+int(seed%3), 6+int(seed%4)) })},
		auction(2, 6, 3000), auction(4, 4, 2000),
	}
}

// A verdict is how one prediction did.
type verdict struct {
	held, outcomesHeld, exact, doubted bool
	// widths has those of the intervals of agreement and of welfare.
	widths [2]float64
}

func judgePrediction(g families.Game, p *egta.Prediction) (v verdict) {
	var estimate game.Mixture
	rows := p.Strategies
	for _, role := range g.Shape().Roles() {
		var chances []float64
		for _, row := range rows[:len(role.Strategies)] {
			chances = append(chances, row.Probability)
		}
		estimate, rows = append(estimate, chances), rows[len(chances):]
	}
	v = verdict{exact: !p.Approximate, doubted: strings.Contains(p.String(), "not pinned down"), widths: widthsOf(p.Outcomes)}
	// A miss may only mean that the nearest equilibrium has not been found yet.
	var truth game.Mixture
	for _, starts := range []int{1, 8, 150} {
		if truth = g.Equilibrium(estimate, starts); truth != nil {
			if v.held, v.outcomesHeld = holds(g, p, truth); v.held {
				return v
			}
		}
	}
	if *verbose {
		log.Printf("seed %d missed %.4f\n%v", p.Seed, truth, p)
	}
	return v
}

func holds(g families.Game, p *egta.Prediction, truth game.Mixture) (all, outcomesHeld bool) {
	const rounding = 1e-5
	within := func(x, lower, upper float64) bool { return lower-rounding <= x && x <= upper+rounding }
	outcomes, chances := g.Outcomes(truth), slices.Concat(truth...)
	outcomesHeld = !slices.ContainsFunc(p.Outcomes, func(e egta.OutcomeEstimate) bool { return !within(outcomes[e.Outcome], e.Lower, e.Upper) })
	all = outcomesHeld
	for i, e := range p.Strategies {
		all = all && within(chances[i], e.Lower, e.Upper)
	}
	return all, outcomesHeld
}

func widthsOf(estimates []egta.OutcomeEstimate) [2]float64 {
	return [2]float64{estimates[0].Upper - estimates[0].Lower, estimates[1].Upper - estimates[1].Lower}
}

// measurePredict counts the runs whose intervals all hold the values of the nearest exact equilibrium.
// On the first twentieth it also compares widths, with outcomes and with four times the queries.
func measurePredict(ctx context.Context, out io.Writer) error {
	runs := max(1, int(200**scale))
	fmt.Fprintln(out, "games\truns\tall hold\toutcomes hold\texact\tnot pinned down\twidth/outcomes'\twidth at 4× queries\t")
	for _, r := range predictedRows() {
		if !strings.Contains(r.name, *only) {
			continue
		}
		var counts [4]int
		var beside, longer [2][]float64
		for run := range runs {
			g, at := r.build(*seed + uint64(run))
			g = g.WithAgreement()
			options := egta.PredictOptions{Budget: *budget, Seed: *seed + uint64(run)}
			if at != nil {
				options.At = []egta.Candidate{{Mixture: at}}
			}
			p, err := egta.Predict(ctx, g.Conditional, options)
			if err != nil {
				return err
			}
			v := judgePrediction(g, p)
			for i, counted := range [4]bool{v.held, v.outcomesHeld, v.exact, v.doubted} {
				if counted {
					counts[i]++
				}
			}
			if *verbose {
				log.Printf("seed %d: widths %.3g, %+v", p.Seed, v.widths, v.doubted)
			}
			if run >= runs/20 {
				continue
			}
			report, err := egta.Outcomes(ctx, g.Conditional, p.Equilibria, egta.OutcomeOptions{Budget: *budget, Seed: options.Seed})
			if options.Budget *= 4; err == nil {
				p, err = egta.Predict(ctx, g.Conditional, options)
			}
			if err != nil {
				return err
			}
			for i, width := range v.widths {
				beside[i], longer[i] = append(beside[i], width/widthsOf(report.Estimates)[i]), append(longer[i], widthsOf(p.Outcomes)[i]/width)
			}
		}
		line := fmt.Sprintf("%s\t%d\t%d\t%d\t%d\t%d\t%.1f, %.1f\t%.2f, %.2f\t", r.name, runs, counts[0], counts[1], counts[2], counts[3],
			median(beside[0]), median(beside[1]), median(longer[0]), median(longer[1]))
		log.Print(line)
		fmt.Fprintln(out, line)
	}
	fmt.Fprintln(out, "\nδ = 0.05. Widths are medians of ratios, for a nonlinear outcome and for welfare.")
	return nil
}

func median(values []float64) float64 {
	values = slices.Sorted(slices.Values(slices.DeleteFunc(values, math.IsNaN)))
	if len(values) == 0 {
		return math.NaN()
	}
	return (values[len(values)/2] + values[(len(values)-1)/2]) / 2
}
