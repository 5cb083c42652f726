package solve

import (
	"context"
	"fmt"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/solve/internal/numeric"
	"github.com/nashbook/nashbook/internal/wording"
)

// A PureEquilibrium is a profile from which no player gains more than Regret.
type PureEquilibrium struct {
	Profile         game.Profile
	Regret, Welfare float64
}

// Pure lists, in index order, every profile whose regret is at most epsilon. Its
// time is linear in the size of the table.
func Pure(t *game.Table, epsilon float64) ([]PureEquilibrium, error) {
	if !(epsilon >= 0) {
		return nil, fmt.Errorf("epsilon must be at least 0, not %s", wording.Number(epsilon))
	}
	if err := checkKnown(t); err != nil {
		return nil, err
	}
	var listed []PureEquilibrium
	for index, regret := range pureRegrets(t, epsilon) {
		if regret <= epsilon {
			p := t.Shape().Profile(index, nil)
			listed = append(listed, PureEquilibrium{p, regret, t.Welfare(p)})
		}
	}
	return listed, nil
}

// pureRegrets is Table.Regrets, except that rounding never lifts a regret above 0
// or above epsilon.
func pureRegrets(t *game.Table, epsilon float64) []float64 {
	ties, width := newTieRule(t), t.Shape().Width()
	regrets := make([]float64, t.Shape().Profiles())
	t.Shape().EachChoice(func(_ int, cells []int) bool {
		best := ties.best(cells)
		for _, cell := range cells {
			if cell == best {
				continue
			}
			gain := ties.gain(best, cell)
			if epsilon > 0 && gain > epsilon && gain <= epsilon+min(ties.rounding(best, cell), epsilon*1e-6) {
				gain = epsilon
			}
			regrets[cell/width] = max(regrets[cell/width], gain)
		}
		return true
	})
	return regrets
}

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
	sinks := numeric.Sinks(profiles, func(from int) int { return len(leaving[from]) }, func(from, i int) int { return leaving[from][i].To })
	return &Graph{t, slices.Concat(leaving...), sinks}, nil
}

// responses lists the edges that leave each profile. Past the limit it only counts.
func responses(ctx context.Context, t *game.Table, options GraphOptions) (leaving [][]Edge, count int) {
	ties, width := newTieRule(t), t.Shape().Width()
	leaving = make([][]Edge, t.Shape().Profiles())
	var targets []int
	t.Shape().EachChoice(func(r int, cells []int) bool {
		best := ties.best(cells)
		targets = targets[:0]
		for s, cell := range cells {
			if options.Better || ties.gain(best, cell) == 0 {
				targets = append(targets, s)
			}
		}
		for _, from := range cells {
			if ctx.Err() != nil || !options.Better && ties.gain(best, from) == 0 {
				continue
			}
			for _, s := range targets {
				if gain := ties.gain(cells[s], from); gain > 0 {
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
