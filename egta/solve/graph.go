package solve

import (
	"context"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/solve/internal/markov"
)

// GraphOptions choose the edges of a response graph.
type GraphOptions struct {
	// Better takes every move that gains, not only those that gain most.
	Better bool
}

// A Graph joins profiles, by their indices, with the moves that players would make.
type Graph struct {
	Game *game.Table
	// Edges are in the order of From.
	Edges []Edge
	// Sinks are the sets of profiles that play can circle in but never leave, in
	// order. A sink of one profile is a pure equilibrium.
	Sinks [][]int
}

// An Edge is one player of a role switching to a strategy, for a positive gain.
type Edge struct {
	From, To       int
	Role, Strategy int
	Gain           float64
}

const (
	maxGraphProfiles = 2_000_000
	maxGraphEdges    = 20_000_000
)

// BestResponses builds the graph of profitable moves to a best response.
func BestResponses(ctx context.Context, t *game.Table, options GraphOptions) (*Graph, error) {
	if err := checkKnown(t); err != nil {
		return nil, err
	}
	profiles := t.Shape().Profiles()
	if err := checkSize("a response graph", profiles, maxGraphProfiles, "profiles"); err != nil {
		return nil, err
	}
	leaving, count := responses(ctx, t, options)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if err := checkSize("a response graph", count, maxGraphEdges, "edges"); err != nil {
		return nil, err
	}
	sinks := markov.Sinks(profiles, func(from int) int { return len(leaving[from]) }, func(from, i int) int { return leaving[from][i].To })
	return &Graph{t, slices.Concat(leaving...), sinks}, nil
}

// responses lists the edges that leave each profile. Past the limit it only counts.
func responses(ctx context.Context, t *game.Table, options GraphOptions) (leaving [][]Edge, count int) {
	j, width := newJudge(t), t.Shape().Width()
	leaving = make([][]Edge, t.Shape().Profiles())
	var targets []int
	t.Shape().EachChoice(func(r int, cells []int) bool {
		best := j.best(cells)
		targets = targets[:0]
		for s, cell := range cells {
			if options.Better || j.gain(best, cell) == 0 {
				targets = append(targets, s)
			}
		}
		for _, from := range cells {
			if ctx.Err() != nil || !options.Better && j.gain(best, from) == 0 {
				continue
			}
			for _, s := range targets {
				if gain := j.gain(cells[s], from); gain > 0 {
					if count++; count <= maxGraphEdges {
						leaving[from/width] = append(leaving[from/width], Edge{from / width, cells[s] / width, r, s, gain})
					}
				}
			}
		}
		return ctx.Err() == nil
	})
	return leaving, count
}
