package columns

import (
	"slices"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
)

// A Listing lays mixtures out as a frame, with a row for each strategy.
type Listing struct {
	Shape *game.Shape
	Rows  []Row
}

// A Row is one strategy of one mixture, each given by its index.
type Row struct {
	Mixture, Role, Strategy int
	Probability             float64
}

// Add lists the strategies of a mixture, or only those in its support.
func (l *Listing) Add(index int, m game.Mixture, unused bool) {
	for r := range m {
		for s, probability := range m[r] {
			if unused || probability > 0 {
				l.Rows = append(l.Rows, Row{index, r, s, probability})
			}
		}
	}
}

// Frame puts the player and the strategy after a first column.
func (l *Listing) Frame(first frame.Column, rest ...frame.Column) *frame.Frame {
	return frame.Must(slices.Concat([]frame.Column{
		first,
		From("player", l.Rows, func(row Row) string { return l.Shape.Roles()[row.Role].Name }),
		From("strategy", l.Rows, func(row Row) string { return l.Shape.Roles()[row.Role].Strategies[row.Strategy] }),
	}, rest)...)
}

// Equilibria has the columns equilibrium, player, strategy and probability, and then the rest.
func (l *Listing) Equilibria(rest ...frame.Column) *frame.Frame {
	return l.Frame(
		From("equilibrium", l.Rows, func(row Row) int { return row.Mixture + 1 }),
		slices.Insert(rest, 0, From("probability", l.Rows, func(row Row) float64 { return row.Probability }))...,
	)
}
