package main

import (
	"context"
	"math"
	"sync/atomic"

	"gonum.org/v1/gonum/stat"

	"github.com/nashbook/nashbook/egta"
	"github.com/nashbook/nashbook/egta/game"
)

const delta = 0.1

// A blackBox shows a method nothing but a shape, one range and samples, and
// counts the calls that reach the simulator.
type blackBox struct {
	hidden   game.Conditional
	declared game.Range
	calls    atomic.Int64
}

func (b *blackBox) Shape() *game.Shape { return b.hidden.Shape() }
func (b *blackBox) Range() game.Range  { return b.declared }

func (b *blackBox) Sample(ctx context.Context, queries []game.Query) error {
	calls := 0
	for _, q := range queries {
		calls += q.Conditions.Count
	}
	b.calls.Add(int64(calls))
	return b.hidden.Sample(ctx, queries)
}

type method func(ctx context.Context, g game.Conditional, r row, seed uint64) (*egta.Result, error)

// methods are GS, PSP, the baseline and learn.
var methods = [...]method{
	func(ctx context.Context, g game.Conditional, r row, seed uint64) (*egta.Result, error) {
		return egta.GS(ctx, g, egta.GSOptions{Epsilon: r.epsilon(), Mixed: r.mixed, Delta: delta, Seed: seed})
	},
	func(ctx context.Context, g game.Conditional, r row, seed uint64) (*egta.Result, error) {
		return egta.PSP(ctx, g, egta.PSPOptions{Epsilon: r.epsilon(), Mixed: r.mixed, Delta: delta, Seed: seed})
	},
	func(ctx context.Context, g game.Conditional, r row, seed uint64) (*egta.Result, error) {
		return egta.PSP(ctx, g, egta.PSPOptions{Epsilon: r.epsilon(), Mixed: r.mixed, Delta: delta, Seed: seed, Bound: egta.Bennett, Reuse: true, Growth: 1.1})
	},
	func(ctx context.Context, g game.Conditional, r row, seed uint64) (*egta.Result, error) {
		return egta.Learn(ctx, g, egta.LearnOptions{Regret: r.regret, Mixed: r.mixed, Delta: delta, Seed: seed})
	},
}

// epsilon is the accuracy at which GS and PSP promise the row's regret.
func (r row) epsilon() float64 {
	if r.mixed {
		return r.regret / 2
	}
	return r.regret / 4
}

type tally struct {
	queries []float64
	wrong   int
}

func (t tally) mean() float64 { return stat.Mean(t.queries, nil) }

func (t tally) standardError() float64 {
	if len(t.queries) < 2 {
		return 0
	}
	return stat.StdDev(t.queries, nil) / math.Sqrt(float64(len(t.queries)))
}

func (r row) measure(ctx context.Context, m method, runs int) (t tally, err error) {
	for s := *seed; s < *seed+uint64(runs); s++ {
		g, truth, err := r.draw(ctx, s)
		if err != nil {
			return t, err
		}
		box := &blackBox{hidden: g, declared: r.declared}
		result, err := m(ctx, box, r, s)
		if err != nil {
			return t, err
		}
		t.queries = append(t.queries, float64(box.calls.Load()))
		if !r.keptPromise(result, truth) {
			t.wrong++
		}
	}
	return t, nil
}

func (r row) keptPromise(result *egta.Result, truth *game.Table) bool {
	if r.mixed {
		for _, listed := range result.Mixed {
			if regret, _ := truth.MixedRegret(listed.Mixture); regret > r.regret {
				return false
			}
		}
		return len(result.Mixed) > 0
	}
	listed := map[int]bool{}
	for _, e := range result.Pure {
		listed[truth.Shape().Index(e.Profile)] = true
	}
	for index, regret := range truth.Regrets() {
		if listed[index] && regret > r.regret || !listed[index] && regret == 0 {
			return false
		}
	}
	return true
}
