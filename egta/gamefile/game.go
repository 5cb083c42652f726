package gamefile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
)

// Game turns a table into a game. The table is a matrix, as for Bimatrix; or it
// has one row for each profile, as in (row, column, score); or it has the columns
// profile, player, strategy and payoff. A payoff that it lacks is unknown.
func Game(ctx context.Context, f *frame.Frame, layout Layout) (*game.Table, error) {
	t, err := gameIn(ctx, f, layout)
	if err != nil || !layout.Symmetric {
		return t, err
	}
	return symmetrized(t)
}

func gameIn(ctx context.Context, f *frame.Frame, layout Layout) (*game.Table, error) {
	if f.Len() == 0 {
		return nil, errors.New("the table has no rows")
	}
	given := layout.Strategies != nil || layout.Payoffs != nil
	if payoff := cmp.Or(named(f, payoffWords), named(f, []string{"mean"})); !given && payoff != "" && hasColumns(f, "profile", "player", "strategy") {
		return listedGame(ctx, f, payoff)
	}
	layout = layout.withPlayers(f)
	switch {
	case layout.hasPlayers() && (given || len(layout.Strategies) > 1):
		return profileGame(ctx, f, layout)
	case given:
		return nil, errUnclearColumns(f)
	case named(f, winnerWords) != "":
		return nil, errors.New("this table is a log of matches; use estimate")
	}
	t, err := Bimatrix(f, nil)
	if labels := slices.DeleteFunc(slices.Clone(f.Columns()), func(c frame.Column) bool { return !isText(c) || isPair(c) || mixesNumbers(c) }); err != nil && len(labels) > 1 {
		return nil, errUnclearColumns(f)
	}
	return t, err
}

func hasColumns(f *frame.Frame, names ...string) bool {
	return !slices.ContainsFunc(names, func(name string) bool { return !slices.Contains(f.Names(), name) })
}

func profileGame(ctx context.Context, f *frame.Frame, layout Layout) (*game.Table, error) {
	seats, err := seatsOf(f, layout, true)
	if err != nil {
		return nil, err
	}
	log, err := logOf(ctx, seats)
	if err != nil {
		return nil, err
	}
	shape := log.Shape()
	for _, cell := range log.Sampled() {
		if len(log.Samples(cell)) > 1 {
			return nil, errRepeated(shape.Label(shape.Profile(cell/shape.Width(), nil)))
		}
	}
	return log.Means(), nil
}

func errRepeated(profile string) error {
	return fmt.Errorf("profile %s is in the table more than once; if the rows are matches, use estimate", quote(profile))
}

// symmetrized pools all players into one group. In a table that reads as zero-sum,
// only the first player's payoffs were given, so they hold for either seat.
func symmetrized(t *game.Table) (*game.Table, error) {
	from := t.Shape()
	var strategies index
	for _, role := range from.Roles() {
		for _, name := range role.Strategies {
			strategies.number(name)
		}
	}
	shape, err := newShape([]game.Role{{Name: groupName, Count: from.Players(), Strategies: strategies.labels}})
	if err != nil {
		return nil, err
	}
	pooled, _ := game.NewTable(shape) // newShape's limit is the lower
	firstOnly := isZeroSum(t)
	var p, counts game.Profile
	for i := range from.Profiles() {
		p, counts = from.Profile(i, p), counts[:0]
		strategyOf := func(play game.Play) int { return strategies.number(from.Roles()[play.Role].Strategies[play.Strategy]) }
		for _, play := range p {
			for range play.Count {
				counts, _ = counts.Add(0, strategyOf(play))
			}
		}
		for k, payoff := range t.Payoffs(p) {
			if math.IsNaN(payoff) || firstOnly && k > 0 {
				continue
			}
			at, _ := counts.Find(0, strategyOf(p[k]))
			cell := shape.Index(counts)*shape.Width() + at
			if other := pooled.At(cell); !math.IsNaN(other) && other != payoff {
				return nil, fmt.Errorf("the game is not symmetric: in %s, %s pays %v in one seat and %v in another",
					shape.Label(counts), quote(strategies.labels[counts[at].Strategy]), other, payoff)
			}
			pooled.Set(cell, payoff)
		}
	}
	return pooled, nil
}

func isZeroSum(t *game.Table) bool {
	zeroSum := len(t.Shape().Roles()) == 2 && t.Shape().Players() == 2
	for cell := 0; zeroSum && cell < t.Shape().Cells(); cell += 2 {
		zeroSum = t.At(cell) == -t.At(cell+1) || math.IsNaN(t.At(cell))
	}
	return zeroSum
}
