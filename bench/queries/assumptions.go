package main

import (
	"context"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/nashbook/nashbook/egta"
	"github.com/nashbook/nashbook/egta/dist"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/generate"
	"github.com/nashbook/nashbook/internal/wording"
)

// An assumptionRow runs learn on RG(3,3), at a regret of 0.4 times its scale.
type assumptionRow struct {
	name string
	// noise is added to each payoff, after the payoffs are multiplied by scale and
	// shift is added. firstShift is added to the first player's alone.
	noise                    func(scale float64) (*dist.Distribution, error)
	scale, shift, firstShift float64
	// hidden puts the game behind a simulator that states only this range.
	hidden *game.Range
	assume egta.Assumptions
}

func assumptionRows() []assumptionRow {
	uniform := func(float64) (*dist.Distribution, error) { return dist.Uniform(-2.5, 2.5) }
	normal := func(scale float64) (*dist.Distribution, error) { return dist.Normal(0, 1.44*scale) }
	lognormal := func(scale float64) (*dist.Distribution, error) { return dist.LogNormal(math.Log(scale), 0.9) }
	nothing, tight, loose := game.Unbounded(), game.Range{Lo: -7.5, Hi: 7.5}, game.Range{Lo: -750, Hi: 750}
	sd := func(sd float64) egta.Assumptions { return egta.Assumptions{SD: []float64{sd}} }
	byRole := egta.Assumptions{Ranges: []game.Range{{Lo: 92.5, Hi: 107.5}, tight, tight}}
	return []assumptionRow{
		{name: "uniform, a tight range", noise: uniform, scale: 1, hidden: &tight},
		{name: "uniform, a range 100 times too wide", noise: uniform, scale: 1, hidden: &loose},
		{name: "uniform, that range and sd", noise: uniform, scale: 1, hidden: &loose, assume: sd(1.45)},
		{name: "uniform, that range, approximate", noise: uniform, scale: 1, hidden: &loose, assume: egta.Assumptions{Approximate: true}},
		{name: "uniform, a tight range and 10 times the sd", noise: uniform, scale: 1, hidden: &tight, assume: sd(14.5)},
		{name: "uniform, derived limits", noise: uniform, scale: 1, assume: egta.Assumptions{Derive: true}},
		{name: "uniform, 100 more for one player, one range", noise: uniform, scale: 1, firstShift: 100},
		{name: "uniform, 100 more for one player, a range each", noise: uniform, scale: 1, firstShift: 100, hidden: &nothing, assume: byRole},
		{name: "normal, declared", noise: normal, scale: 1},
		{name: "normal, declared, plus 1,000", noise: normal, scale: 1, shift: 1000},
		{name: "normal, declared, times 1,000", noise: normal, scale: 1000},
		{name: "normal, twice the sd", noise: normal, scale: 1, hidden: &nothing, assume: sd(2.88)},
		{name: "normal, nothing stated", noise: normal, scale: 1, hidden: &nothing},
		{name: "normal, nothing stated, plus 1,000", noise: normal, scale: 1, shift: 1000, hidden: &nothing},
		{name: "normal, nothing stated, times 1,000", noise: normal, scale: 1000, hidden: &nothing},
		{name: "lognormal, declared", noise: lognormal, scale: 1},
		{name: "lognormal, nothing stated", noise: lognormal, scale: 1, hidden: &nothing},
	}
}

// measureAssumptions prints what each kind of assumption costs learn.
func measureAssumptions(ctx context.Context, out io.Writer) error {
	fmt.Fprintln(out, "RG(3,3) with noise\tstatement\truns\tlearn\t± s.e.\twrong\t")
	for _, r := range assumptionRows() {
		if !strings.Contains(r.name, *only) {
			continue
		}
		var t tally
		statement, runs := "exact", max(1, int(400**scale))
		for s := *seed; s < *seed+uint64(runs); s++ {
			result, truth, err := r.learn(ctx, s)
			if err != nil {
				return fmt.Errorf("%s: %w", r.name, err)
			}
			if t.queries = append(t.queries, float64(result.Queries)); !(row{regret: 0.4 * r.scale}).keptPromise(result, truth) {
				t.wrong++
			}
			if result.Approximate {
				statement = "approximate"
			}
		}
		fmt.Fprintf(out, "%s\t%s\t%d\t%s\t%.0f\t%d\t\n", r.name, statement, runs, wording.Thousands(int(t.mean()+0.5)), t.standardError(), t.wrong)
	}
	return nil
}

func (r assumptionRow) learn(ctx context.Context, seed uint64) (*egta.Result, *game.Table, error) {
	truth, err := generate.RandomGame(3, 3, generate.GameOptions{Scale: 10, Seed: seed})
	if err != nil {
		return nil, nil, err
	}
	for cell := range truth.Shape().Cells() {
		if truth.Set(cell, truth.At(cell)*r.scale+r.shift); cell%3 == 0 {
			truth.Set(cell, truth.At(cell)+r.firstShift)
		}
	}
	noise, err := r.noise(r.scale)
	if err != nil {
		return nil, nil, err
	}
	var g game.Conditional
	if g, err = generate.Noisy(truth, noise, generate.NoiseOptions{}); err != nil {
		return nil, nil, err
	}
	if r.hidden != nil {
		g = &blackBox{hidden: g, declared: *r.hidden}
	}
	result, err := egta.Learn(ctx, g, egta.LearnOptions{Regret: 0.4 * r.scale, Delta: delta, Seed: seed, Assume: &r.assume})
	return result, truth, err
}
