package game

import (
	"context"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
)

// A Table is a game whose payoffs are known numbers, one to a cell of its
// shape. NaN marks a payoff that is unknown. It is also a conditional game
// without noise.
type Table struct {
	// Name is a title for displays and files. It may be empty.
	Name string
	// Parameters are those of the declared game whose expectation this is, or nil.
	Parameters map[string]any
	// Caveat is empty where the payoffs are known. Where they are estimates, it says
	// how far they can be trusted, and what to call for a guarantee. Whatever is
	// worked out from the table should be shown with it.
	Caveat string
	// Note says what a file was taken to be, and what in it looks like a slip.
	Note string

	shape   *Shape
	payoffs []float64
	// exact holds the payoffs that their float's shortest decimal would miss.
	exact map[int]*big.Rat
}

// NewTable returns a table in which every payoff is unknown.
func NewTable(shape *Shape) (*Table, error) {
	if err := shape.Listable(); err != nil {
		return nil, err
	}
	payoffs := make([]float64, shape.Cells())
	for cell := range payoffs {
		payoffs[cell] = math.NaN()
	}
	return &Table{shape: shape, payoffs: payoffs}, nil
}

// Shape returns the players and strategies.
func (t *Table) Shape() *Shape { return t.shape }

// At is the payoff in a cell.
func (t *Table) At(cell int) float64 { return t.payoffs[cell] }

// Payoffs returns the payoff of each play of a profile. The caller must not
// change them.
func (t *Table) Payoffs(p Profile) []float64 {
	first := t.shape.Index(p) * t.shape.width
	return t.payoffs[first : first+len(p)]
}

// Set puts a payoff in a cell. Different cells may be set at once, unless the
// table also has payoffs from SetExact.
func (t *Table) Set(cell int, payoff float64) {
	t.payoffs[cell] = payoff
	if t.exact != nil {
		delete(t.exact, cell)
	}
}

// SetExact puts a rational payoff in a cell, for solvers that work exactly.
func (t *Table) SetExact(cell int, payoff *big.Rat) {
	nearest, _ := payoff.Float64()
	t.Set(cell, nearest)
	if decimal := t.Exact(cell); decimal != nil && decimal.Cmp(payoff) == 0 {
		return
	}
	if t.exact == nil {
		t.exact = map[int]*big.Rat{}
	}
	t.exact[cell] = new(big.Rat).Set(payoff)
}

// Exact is the payoff in a cell as a rational, or nil if it is unknown. A float
// counts as its shortest decimal, so 0.1 is 1/10.
func (t *Table) Exact(cell int) *big.Rat {
	if exact, ok := t.exact[cell]; ok {
		return new(big.Rat).Set(exact)
	}
	payoff := t.payoffs[cell]
	if payoff == math.Trunc(payoff) && math.Abs(payoff) < 1<<53 {
		return new(big.Rat).SetInt64(int64(payoff))
	}
	decimal, _ := new(big.Rat).SetString(strconv.FormatFloat(payoff, 'g', -1, 64))
	return decimal
}

// Complete returns an error that names a profile with an unknown payoff, if
// there is one.
func (t *Table) Complete() error {
	var missing error
	t.shape.EachChoice(func(_ int, cells []int) bool {
		for _, cell := range cells {
			if math.IsNaN(t.payoffs[cell]) {
				missing = t.unknown(t.shape.Profile(cell/t.shape.width, nil))
			}
		}
		return missing == nil
	})
	return missing
}

func (t *Table) unknown(p Profile) error {
	return fmt.Errorf("the payoffs of profile %q are unknown", t.shape.Label(p))
}

// Range is the least and the greatest known payoff.
func (t *Table) Range() Range {
	r := Range{math.Inf(1), math.Inf(-1)}
	for _, payoff := range t.payoffs {
		if payoff < r.Lo {
			r.Lo = payoff
		}
		if payoff > r.Hi {
			r.Hi = payoff
		}
	}
	if r.Lo > r.Hi {
		return Unbounded()
	}
	return r
}

// Sample gives the same payoffs under every condition.
func (t *Table) Sample(ctx context.Context, queries []Query) error {
	for _, q := range queries {
		for k, payoff := range t.Payoffs(q.Profile) {
			if math.IsNaN(payoff) {
				return t.unknown(q.Profile)
			}
			row := q.Row(k)
			for j := range row {
				row[j] = payoff
			}
		}
	}
	return ctx.Err()
}

// Expected returns the table itself.
func (t *Table) Expected(context.Context) (*Table, error) { return t, nil }

// RoleLimits gives the least and the greatest known payoff of each role, and no noise.
func (t *Table) RoleLimits(of Conditional) []Limits {
	if of != Conditional(t) {
		return nil
	}
	ranges := slices.Repeat([]Range{{math.Inf(1), math.Inf(-1)}}, len(t.shape.roles))
	t.shape.EachChoice(func(role int, cells []int) bool {
		for _, cell := range cells {
			if r, payoff := &ranges[role], t.payoffs[cell]; !math.IsNaN(payoff) {
				r.Lo, r.Hi = min(r.Lo, payoff), max(r.Hi, payoff)
			}
		}
		return true
	})
	limits := make([]Limits, len(ranges))
	for role, r := range ranges {
		if r.Lo > r.Hi {
			r = Unbounded()
		}
		limits[role] = Limits{Range: r, Means: r}
	}
	return limits
}

// VarianceProxy is 0: a table has no noise.
func (t *Table) VarianceProxy() (float64, error) { return 0, nil }
