package numeric

import (
	"context"
	"math"
)

// Second is about a second of work on one core. A unit is one multiplication
// and addition of floats.
const Second = 1e9

// Unlimited is an allowance that only an interrupt ends.
const Unlimited = math.MaxFloat64

// A Budget is an allowance of work that an interrupt also ends. It never reads the
// clock, so that a search gives the same answer on every machine.
type Budget struct {
	ctx    context.Context
	left   float64
	parent *Budget
}

// NewBudget returns a budget of so many units.
func NewBudget(ctx context.Context, units float64) *Budget { return &Budget{ctx: ctx, left: units} }

// Part returns a budget of at most so many units, which are also charged to b.
func (b *Budget) Part(units float64) *Budget { return &Budget{b.ctx, min(units, b.left), b} }

// Half returns a part that leaves as much again for what follows.
func (b *Budget) Half() *Budget { return b.Part(b.left / 2) }

// Limited reports whether work can end the budget.
func (b *Budget) Limited() bool { return b.left < Unlimited/1e9 }

// Spend charges for work and reports whether the search may go on.
func (b *Budget) Spend(units int) bool {
	for payer := b; payer != nil; payer = payer.parent {
		payer.left -= float64(units)
	}
	return b.Lasts()
}

// Lasts reports whether the search may go on.
func (b *Budget) Lasts() bool {
	for payer := b; payer != nil; payer = payer.parent {
		if payer.left <= 0 {
			return false
		}
	}
	return b.ctx.Err() == nil
}
