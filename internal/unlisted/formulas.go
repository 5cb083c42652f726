package unlisted

import (
	"slices"

	"github.com/nashbook/nashbook/internal/wording"

	"github.com/nashbook/nashbook/egta/dist"
	"github.com/nashbook/nashbook/egta/game"
)

// Formulas is the space of a game whose utilities are formulas of numbered inputs:
// independent random values, and the dimensions of each player's strategy.
type Formulas struct {
	Shape *game.Shape
	// Inputs has the distribution of each random input, and nil for a dimension.
	Inputs []*dist.Distribution
	// Keys names the random values of each input, whatever its number.
	Keys  []uint64
	Roles []Role
	// Seats has the players, role by role.
	Seats []Seat
	// Outcomes has the names and the stated limits of the outcomes.
	Outcomes []game.Outcome
	// Play makes a program that gives the utility of each seat, and then each outcome.
	Play func() Program
}

// Why implements Space.
func (f *Formulas) Why() string {
	var signals []string
	for _, role := range f.Roles {
		for _, name := range role.Signals {
			if !slices.Contains(signals, name) {
				signals = append(signals, name)
			}
		}
	}
	if signals != nil {
		return "players follow rules, which say what to choose after seeing " + wording.List(signals, "and")
	}
	return "its strategies are all the numbers of an interval"
}

// A Role is what the players of one role see and choose.
type Role struct {
	Dimensions []Dimension
	// Signals names the private values.
	Signals []string
	// Seat is the player who stands for the role, since its players are interchangeable.
	Seat int
	// Own lists the random inputs from which that player's private values are computed.
	Own []int
	// Dependent says that they also reach the player's utility, or the others' private
	// values, by another way than through those values.
	Dependent bool
	// Respond makes the utility of that player, less any term that their strategy cannot change.
	Respond func() Response
	// Utility makes a program for all of it, whose bounds are tighter than those of Play.
	Utility func() Program
}

// A search lays one grid over the dimensions of a strategy, and another over the private values.
const MaxDimensions, MaxSignals = 6, 6

// A Dimension is one number that a player chooses.
type Dimension struct {
	// Name is "" unless the strategy is a record.
	Name   string
	Lo, Hi float64
	// Names is set for a list of strategies. The number is then a position, from 0.
	Names []string
}

// Listed reports a role that chooses from a list.
func (r Role) Listed() bool { return r.Dimensions[0].Names != nil }

// A Seat is one player.
type Seat struct {
	Role int
	// Strategy has the input of each dimension.
	Strategy []int
	// Signals makes a program that gives the private values. It reads only random inputs.
	Signals func() Program
}

// A Column has a value for each play of a batch, or one value for all of them. NaN is undefined.
type Column = []float64

// A Span has an interval for each play, or one for all. It holds every value that is
// defined, and both ends are NaN if none is.
type Span struct{ Lo, Hi Column }

// A Program computes some formulas for a batch of plays. It serves one goroutine, and
// what it returns lasts until its next call. Its arguments have an item for every input.
type Program interface {
	// Reads lists the inputs that it needs.
	Reads() []int
	// Size is the number of its steps.
	Size() int
	Run(inputs []Column) (outputs []Column)
	// Bound gives intervals that hold the outputs of all inputs within theirs.
	Bound(inputs []Span) (outputs []Span)
	// Fault explains an output of the last Run that is not finite in one play.
	Fault(output, play int) error
}

// A Response is a program with one output, as a function of one player's strategy. Run
// or Bound sets the other inputs, and these methods vary the strategy.
type Response interface {
	Program
	// At follows Run. It gives the output in each play.
	At(strategy []Column) Column
	// Each follows Run. It visits the plays, with the output at each of a batch of strategies.
	Each(plays int, strategies []Column, visit func(play int, output Column))
	// Over bounds the output in each play.
	Over(strategy []Span) Span
	// Most follows Run. It bounds the mean output over the plays, at every strategy of a box
	// where all are defined. It may take less care over a bound that is at most enough.
	Most(box []game.Range, enough float64) float64
	// Defined follows Over. It reports that the output is sure to have a value throughout.
	Defined() bool
	// Blame names the step at which the last Over or Bound lost its bounds.
	Blame() string
}
