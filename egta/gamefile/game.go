package gamefile

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/gamefile/internal/input"
	"github.com/nashbook/nashbook/egta/gamefile/internal/meaning"
	"github.com/nashbook/nashbook/internal/wording"
)

// A Layout says what the columns of a table mean. What it leaves out is
// recognised from their names.
type Layout struct {
	// Strategies names one column for each player.
	Strategies []string
	// Payoffs names one column for each player, in the same order. For two
	// players one is enough: the payoffs then add up to a constant.
	Payoffs []string
	// Winner and Loser name the columns of a log of wins. With two Strategies,
	// Winner alone says which of them won.
	Winner, Loser string
	// Symmetric pools the players into one group: seats make no difference.
	Symmetric bool
	// Range holds every payoff. Without Total, the constant is the one that the
	// scores suggest, and it is an error if the ends of Range have another sum.
	// Without either, it is 0.
	Range *game.Range
	// Total is that constant.
	Total *float64
	// Sides says whether a log has one row for each side of a match.
	Sides *bool
	// Draw lists further results that mean a draw.
	Draw []string
	// Rows and Columns name the strategies of a matrix that also holds other figures.
	Rows, Columns []string
}

func (l Layout) ofLog() meaning.Layout {
	return meaning.Layout{
		Strategies: l.Strategies, Payoffs: l.Payoffs, Winner: l.Winner, Loser: l.Loser, Symmetric: l.Symmetric,
		Range: l.Range, Total: l.Total, Sides: l.Sides, Draw: l.Draw,
	}
}

// Matches reads a table of matches already played, for egta.Estimate. A row is a
// match, with a strategy and a payoff for each player, or two strategies and who
// won, or a winner and a loser. Or a row is one player's part in a match, in the
// columns match, player, strategy and payoff.
func Matches(ctx context.Context, f *frame.Frame, layout Layout) (*game.Log, error) {
	log, err := meaning.Log(ctx, f, layout.ofLog())
	if err != nil {
		return nil, err
	}
	log.Note = input.Sentences(f.Note(), log.Note)
	return log, nil
}

// Bimatrix is the game in which the players "row" and "column" get the payoffs in
// the matrices a and b. Without b it is zero-sum, unless the cells are pairs such
// as "3, 0". A header and a first column of labels name the strategies. An empty
// cell is unknown.
func Bimatrix(a, b *frame.Frame) (*game.Table, error) {
	t, err := meaning.Bimatrix(a, b, meaning.MatrixOptions{})
	if err != nil {
		return nil, err
	}
	if t.Note = input.Sentences(a.Note(), t.Note, meaning.Slips(t)); b != nil && b.Note() != a.Note() {
		t.Note = input.Sentences(b.Note(), t.Note)
	}
	return t, nil
}

// Game turns a table into a game. The table is a matrix, as for Bimatrix; or it
// has one row for each profile, as in (row, column, score); or it has the columns
// profile, player, strategy and payoff. A payoff that it lacks is unknown.
func Game(ctx context.Context, f *frame.Frame, layout Layout) (*game.Table, error) {
	t, err := gameIn(ctx, f, layout)
	if err != nil {
		return nil, err
	}
	read, caveat, estimated := strings.Cut(f.Note(), wording.EstimatesOpening)
	note := input.Sentences(strings.TrimSpace(read), t.Note, meaning.Slips(t))
	if layout.Symmetric {
		if t, err = symmetrized(t); err != nil {
			return nil, err
		}
	}
	if t.Note = note; estimated {
		t.Caveat = wording.EstimatesOpening + caveat
	}
	return t, nil
}

func gameIn(ctx context.Context, f *frame.Frame, layout Layout) (*game.Table, error) {
	if f.Len() == 0 {
		return nil, errors.New("the table has no rows")
	}
	given := layout.Strategies != nil || layout.Payoffs != nil
	if given && (layout.Rows != nil || layout.Columns != nil) {
		return nil, errors.New("rows and columns are for a matrix, and do not go with strategies or payoffs")
	}
	if given || layout.Rows == nil && layout.Columns == nil && !meaning.IsLeague(f) {
		if t, err := meaning.Profiles(ctx, f, layout.ofLog()); t != nil || err != nil {
			return t, err
		}
	}
	if strings.Contains(f.Note(), input.JoinedAtHeader) {
		return nil, errors.New("the file's header comes again halfway; read it with matrices=2 if the halves are the row and the column player's payoffs, or with matrices=1 if they are one matrix")
	}
	t, err := meaning.Matrix(f, meaning.MatrixOptions{Rows: layout.Rows, Columns: layout.Columns, Symmetric: layout.Symmetric})
	if errors.Is(err, meaning.ErrSeveralLabels) {
		return nil, meaning.ErrUnclearColumns(f)
	}
	return t, err
}

// symmetrized pools all players into one group. In a table that reads as zero-sum,
// only the first player's payoffs were given, so they hold for either seat.
func symmetrized(t *game.Table) (*game.Table, error) {
	from := t.Shape()
	var strategies input.Index
	for _, role := range from.Roles() {
		for _, name := range role.Strategies {
			strategies.Number(name)
		}
	}
	shape, err := input.NewShape([]game.Role{{Name: meaning.GroupName, Count: from.Players(), Strategies: strategies.Labels}})
	if err != nil {
		return nil, err
	}
	pooled, _ := game.NewTable(shape) // newShape's limit is the lower
	firstOnly := isZeroSum(t)
	var p, counts game.Profile
	for i := range from.Profiles() {
		p, counts = from.Profile(i, p), counts[:0]
		strategyOf := func(play game.Play) int { return strategies.Number(from.Roles()[play.Role].Strategies[play.Strategy]) }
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
					shape.Label(counts), input.Quote(strategies.Labels[counts[at].Strategy]), other, payoff)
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
