package main

import (
	"context"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/nashbook/nashbook/dsl"
	"github.com/nashbook/nashbook/egta"
	"github.com/nashbook/nashbook/internal/unlisted"
)

// An unlistedRow is a game with a known equilibrium. Its regret is computed by quadrature that
// shares no code with the search.
type unlistedRow struct {
	name, lines string
	regret      float64
	// known is the first role's strategy at a private value, or for a mixture at a quantile.
	known func(float64) float64
	// top is the greatest private value of the first role.
	top float64
	// revenue is 0 unless it is known.
	revenue    float64
	trueRegret func(rules []unlisted.Rule) float64
}

const (
	winning   = "let wins = strategy > max(others.strategy)\n"
	paysBid   = winning + "utility: wins * (value - strategy)\noutcome revenue: max(everyone.strategy)"
	paysAll   = winning + "utility: wins * value - strategy\noutcome revenue: sum(everyone.strategy)"
	ofUniform = "private value ~ uniform(0, 1); strategies between(0, 1)\n"
)

func unlistedRows() (rows []unlistedRow) {
	for _, n := range []float64{2, 3, 10} {
		rows = append(rows, unlistedRow{
			fmt.Sprintf("first price, %v", n), fmt.Sprintf("players bidder[%v]\n", n) + ofUniform + paysBid, 0.002,
			func(v float64) float64 { return v * (n - 1) / n }, 1, (n - 1) / (n + 1),
			func(r []unlisted.Rule) float64 {
				return auctionRegret(bidsOf(r[0], 0, 1), bidsOf(r[0], 0, 1), n-1, false)
			},
		})
	}
	point := func(name, lines string, regret, known, hi float64, utility func(own, others float64) float64) unlistedRow {
		return unlistedRow{name, lines, regret, func(float64) float64 { return known }, 0, 0, func(r []unlisted.Rule) (regret float64) {
			x := follow(r[0], 0, 0)
			for i := range 1_000_001 {
				regret = max(regret, utility(hi*float64(i)/1e6, x)-utility(x, x))
			}
			return regret
		}}
	}
	return append(rows,
		unlistedRow{"all-pay, 2", "players bidder[2]\n" + ofUniform + paysAll, 0.005, func(v float64) float64 { return v * v / 2 }, 1, 1.0 / 3,
			func(r []unlisted.Rule) float64 { return auctionRegret(bidsOf(r[0], 0, 1), bidsOf(r[0], 0, 1), 1, true) }},
		unlistedRow{"first price, unequal", "players weak, strong; private value for weak ~ uniform(0, 1); private value for strong ~ uniform(0, 2); strategies between(0, 2)\n" + paysBid,
			0.002, func(v float64) float64 { return v / (1 + math.Sqrt(1-float64(0.75*v*v))) }, 1, 0.459,
			func(r []unlisted.Rule) float64 {
				weak, strong := bidsOf(r[0], 0, 1), bidsOf(r[1], 0, 2)
				return max(auctionRegret(weak, strong, 1, false), auctionRegret(strong, weak, 1, false))
			}},
		unlistedRow{"local-local-global", `players local[2], global
			private value for local ~ uniform(0, 1); private value for global ~ uniform(0, 2)
			strategies for local: between(0, 1); strategies for global: between(0, 2)
			let surplus = sum(local.strategy) - global.strategy
			utility for local: if surplus > 0 then value - clip(strategy - surplus / 2, 0, global.strategy) else 0
			utility for global: if surplus > 0 then 0 else value - sum(local.strategy)`,
			0.002, func(v float64) float64 { return math.Ln2 - math.Log(2-v) }, 1, 0, packageRegret},
		unlistedRow{"common value", `players bidder[3]; strategies between(0, 1)
			random worth ~ uniform(0, 1) per game; random error ~ uniform(0, 2) per player; private value = worth * error
			utility: if strategy > max(others.strategy) then worth - max(others.strategy) else 0`,
			0.005, func(s float64) float64 { return 2 * s / (2 + s) }, 2, 0, commonRegret},
		point("Cournot", "players firm[3]; random shock ~ normal(0, 10) per game; strategies between(0, 100); utility: strategy * (90 + shock - sum(everyone.strategy))",
			0.5, 22.5, 100, func(q, others float64) float64 { return float64(q * (90 - q - float64(2*others))) }),
		point("Tullock", "players p[2]; strategies between(0, 1); utility: strategy / sum(everyone.strategy) - strategy",
			0.00025, 0.25, 1, func(x, other float64) float64 { return x/(x+other) - x }),
		point("Bertrand, logit", "players firm[2]; strategies between(0, 10); let w = exp(2 - strategy); utility: (strategy - 1) * w / (1 + sum(everyone.w))",
			0.0004, 2.40106, 10, func(p, other float64) float64 {
				return (p - 1) * math.Exp(2-p) / (1 + math.Exp(2-p) + math.Exp(2-other))
			}),
		unlistedRow{"all-pay, known prize", "players bidder[2]; let value = 1; strategies between(0, 1)\n" + paysAll, 0.01, func(q float64) float64 { return q }, 0, 1,
			func(r []unlisted.Rule) float64 { return auctionRegret(bidsOf(r[0], 1, 1), bidsOf(r[0], 1, 1), 1, true) }},
	)
}

// follow reads a rule of one number at a private value, and at a quantile of its lottery.
func follow(rule unlisted.Rule, value, quantile float64) float64 {
	var grid []float64
	if len(rule.Grid) > 0 {
		grid = rule.Grid[0]
	}
	i, _ := slices.BinarySearch(grid, value)
	switch {
	case rule.Points == nil:
		before := 0.0
		for _, piece := range rule.Cells[i] {
			if quantile < piece.UpTo {
				return piece.From[0] + (piece.To[0]-piece.From[0])*(quantile-before)/(piece.UpTo-before)
			}
			before = piece.UpTo
		}
	case i > 0 && i < len(grid):
		return rule.Points[i-1][0] + (rule.Points[i][0]-rule.Points[i-1][0])*(value-grid[i-1])/(grid[i]-grid[i-1])
	}
	return rule.Points[max(0, i-1)][0]
}

type bid struct{ value, amount float64 }

// bidsOf gives equally likely bids, for values that are uniform from lo to hi.
func bidsOf(rule unlisted.Rule, lo, hi float64) []bid {
	bids := make([]bid, 100_000)
	for i := range bids {
		value := lo + (hi-lo)*(float64(i)+0.5)/float64(len(bids))
		_, quantile := math.Modf(float64((float64(i) + 0.5) * math.Phi))
		bids[i] = bid{value, follow(rule, value, quantile)}
	}
	return bids
}

// every thins out a list evenly.
func every(step int, bids []bid) (some []bid) {
	for i := step / 2; i < len(bids); i += step {
		some = append(some, bids[i])
	}
	return some
}

func amountsOf(bids []bid) []float64 {
	amounts := make([]float64, len(bids))
	for i, b := range bids {
		amounts[i] = b.amount
	}
	slices.Sort(amounts)
	return amounts
}

// auctionRegret tries 0, and a bid just above each tenth one of the rivals'.
func auctionRegret(own, rival []bid, rivals float64, allPay bool) (regret float64) {
	amounts := amountsOf(rival)
	utility := func(value, amount, chance float64) float64 {
		if allPay {
			return float64(chance*value) - amount
		}
		return float64(chance * (value - amount))
	}
	chances := make([]float64, len(amounts)+1)
	for beaten := range chances {
		chances[beaten] = math.Pow(float64(beaten)/float64(len(amounts)), rivals)
	}
	for _, b := range own {
		beaten, _ := slices.BinarySearch(amounts, b.amount)
		regret -= utility(b.value, b.amount, chances[beaten]) / float64(len(own))
	}
	for _, b := range every(100, own) {
		best := 0.0
		for i := 9; i < len(amounts); i += 10 {
			best = max(best, utility(b.value, amounts[i], chances[i+1]))
		}
		regret += 100 * best / float64(len(own))
	}
	return regret
}

// packageRegret is that of the local-local-global auction with the nearest-bid rule.
func packageRegret(rules []unlisted.Rule) float64 {
	locals, globals := every(250, bidsOf(rules[0], 0, 1)), every(101, bidsOf(rules[1], 0, 2))
	pairs := float64(len(locals) * len(globals))
	terms := func(amount float64) (chance, payment float64) {
		for _, other := range locals {
			for _, g := range globals {
				if surplus := amount + other.amount - g.amount; surplus > 0 {
					chance, payment = chance+1/pairs, payment+min(max(amount-surplus/2, 0), g.amount)/pairs
				}
			}
		}
		return chance, payment
	}
	var chances, payments [401]float64
	for i := range chances {
		chances[i], payments[i] = terms(float64(i) / 400)
	}
	local, global := 0.0, 0.0
	for _, b := range locals {
		chance, payment := terms(b.amount)
		own, gain := float64(chance*b.value)-payment, 0.0
		for i := range chances {
			gain = max(gain, float64(chances[i]*b.value)-payments[i]-own)
		}
		local += gain / float64(len(locals))
		// The global bidder's best bid is the value.
		for _, other := range locals {
			for _, g := range globals {
				if total := b.amount + other.amount; (g.amount >= total) != (g.value >= total) {
					global += math.Abs(g.value-total) / pairs / float64(len(locals))
				}
			}
		}
	}
	return max(local, global)
}

// commonRegret is over every rule, and so over more than the certificate covers.
func commonRegret(rules []unlisted.Rule) (regret float64) {
	const worths, steps, signals = 400, 2000, 400
	// earned has what each bid earns at a signal, times that signal's density.
	var earned [steps + 1]float64
	for k := worths - 1; k >= 0; k-- {
		worth := (float64(k) + 0.5) / worths
		amounts := make([]float64, steps)
		for i := range amounts {
			amounts[i] = follow(rules[0], 2*worth*(float64(i)+0.5)/steps, 0.5)
		}
		slices.Sort(amounts)
		sum, beaten := 0.0, 0
		for i := range earned {
			for ; beaten < steps && amounts[beaten] < float64(i)/steps; beaten++ {
				sum += (worth - amounts[beaten]) * float64(2*beaten+1) / (steps * steps)
			}
			earned[i] += sum / (2 * worth) / worths
		}
		// The worths so far are those that could give this signal.
		own := follow(rules[0], 2*float64(k)/worths, 0.5)
		regret += (slices.Max(earned[:]) - earned[int(math.Round(own*steps))]) * 2 / signals
	}
	return regret
}

func measureUnlisted(ctx context.Context, out io.Writer) error {
	runs := max(1, int(5**scale))
	fmt.Fprintln(out, "game\tregret\tcertified\ttrue regret\terror\trms error\trevenue off by\tqueries\tseconds\t")
	for _, row := range unlistedRows() {
		if !strings.Contains(row.name, *only) {
			continue
		}
		g, err := dsl.Compile("game g {\n" + row.lines + "\n}")
		if err != nil {
			return err
		}
		var certified, queries int
		var regret, worst, rms, off, seconds float64
		for run := range uint64(runs) {
			began := time.Now()
			found, err := egta.Search(ctx, g, egta.SearchOptions{Regret: row.regret, Seed: *seed + run})
			if err != nil {
				return err
			}
			if seconds, queries = max(seconds, time.Since(began).Seconds()), queries+found.Queries; found.Converged && !found.Approximate {
				certified++
			}
			rules := found.Candidates()[0].Unlisted.Rules
			greatest, typical := row.errors(rules[0])
			regret, worst, rms = max(regret, row.trueRegret(rules)), max(worst, greatest), max(rms, typical)
			if row.revenue > 0 {
				report, err := egta.Outcomes(ctx, g, found.Candidates(), egta.OutcomeOptions{Samples: 500_000, Seed: *seed + run})
				if err != nil {
					return err
				}
				off = max(off, math.Abs(report.Estimates[0].Mean/row.revenue-1))
			}
		}
		fmt.Fprintf(out, "%s\t%v\t%d of %d\t%.2g\t%.2g\t%.2g\t%.1f%%\t%d\t%.2f\t\n", row.name, row.regret, certified, runs, regret, worst, rms, 100*off, queries/runs, seconds)
	}
	fmt.Fprintln(out, "\nQueries are means, and all else is the worst of the runs. Errors are of the first player's strategy, at 101 private values or quantiles.")
	return nil
}

func (row unlistedRow) errors(rule unlisted.Rule) (greatest, rms float64) {
	for i := range 101 {
		value, quantile := row.top*float64(i)/100, (float64(i)+0.5)/101
		want := row.known(value)
		if row.top == 0 {
			want = row.known(quantile)
		}
		off := math.Abs(follow(rule, value, quantile) - want)
		greatest, rms = max(greatest, off), math.Hypot(rms, off)
	}
	return greatest, rms / math.Sqrt(101)
}
