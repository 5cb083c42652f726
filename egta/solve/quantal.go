package solve

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/solve/internal/numeric"
	"github.com/nashbook/nashbook/internal/columns"
	"github.com/nashbook/nashbook/internal/wording"
)

// A LogitBranch holds a logit quantal response equilibrium for each precision.
type LogitBranch struct {
	Game       *game.Table
	Precisions []float64
	// Equilibria are not Nash equilibria: Regret says how far each is from one.
	Equilibria []Equilibrium
	// Fork is about the first precision, below the greatest asked for, at which
	// other branches leave this one, as they do in some symmetric games. It is 0
	// if there is none.
	Fork float64
}

// QuantalResponse finds mixtures in which the probability of each strategy is
// proportional to exp(precision × its expected payoff). The players of a group
// share one mixture.
//
// There may be several. It takes the one on the principal branch, which starts
// from uniform play at precision 0 (McKelvey and Palfrey, 1995), where the branch
// first reaches the precision. At a fork it goes straight on, and so keeps a
// game's symmetry.
func QuantalResponse(ctx context.Context, t *game.Table, precisions ...float64) (*LogitBranch, error) {
	strategies := 0
	for _, role := range t.Shape().Roles() {
		strategies += len(role.Strategies)
	}
	if err := cmp.Or(checkKnown(t), checkSize("quantal response", strategies, numeric.MaxSize, "strategies in all"), checkPrecisions(precisions, strategies)); err != nil {
		return nil, err
	}
	g := numeric.New(withExactTies(t))
	spread := g.UseCommonScale()
	branch := g.NewBranch(numeric.NewBudget(ctx, numeric.Unlimited))
	found := map[float64]Equilibrium{}
	for _, precision := range slices.Compact(slices.Sorted(slices.Values(precisions))) {
		x := branch.Reach(float64(precision * spread))
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if x == nil {
			return nil, fmt.Errorf("in floating point, the branch of this game could be followed only to a precision of %s; ask for less, or solve the game for its Nash equilibria",
				wording.LowerBound(branch.Lambda()/spread))
		}
		e := Equilibrium{Mixture: g.Mixture(x)}
		e.Regret, e.Payoffs = t.MixedRegret(e.Mixture)
		found[precision] = e
	}
	b := &LogitBranch{Game: t, Precisions: slices.Clone(precisions), Fork: branch.Fork / cmp.Or(spread, 1)}
	for _, precision := range precisions {
		b.Equilibria = append(b.Equilibria, found[precision])
	}
	return b, nil
}

func checkPrecisions(precisions []float64, strategies int) error {
	if len(precisions) == 0 {
		return errors.New("give at least one precision")
	}
	if most := maxProbabilities / strategies; len(precisions) > most {
		return fmt.Errorf("this game can take at most %s precisions at once, not %s", wording.Thousands(most), wording.Thousands(len(precisions)))
	}
	for _, precision := range precisions {
		if !(precision >= 0) || math.IsInf(precision, 1) {
			return fmt.Errorf("a precision must be a finite number from 0 up, not %s", wording.Number(precision))
		}
	}
	return nil
}

// Frame has the columns of a Solution's, with a row for every strategy, and then
// the precision.
func (b *LogitBranch) Frame() *frame.Frame {
	l := listing(b.Game, b.Equilibria, true)
	note := "Logit quantal response, on the principal branch; regret is what a best response would gain."
	if b.Fork > 0 {
		note += fmt.Sprintf(" Other branches fork from it at a precision of about %.3g; this is the one that keeps straight on.", b.Fork)
	}
	return equilibriaFrame(l, b.Equilibria, columns.From("precision", l.Rows, func(row columns.Row) float64 { return b.Precisions[row.Mixture] })).WithNote(withCaveat(note, b.Game))
}

// SimpleRender maps MIME types to the display of Frame.
func (b *LogitBranch) SimpleRender() map[string]any { return b.Frame().SimpleRender() }
