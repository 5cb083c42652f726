package solve_test

import (
	"math/big"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/solve"
)

// A corner is a vertex of {(mixture, value) : no reply earns more than value}.
type corner struct {
	mixture []*big.Rat
	best    []bool
}

// corners tries every square system of one player's strategies and the replies to
// them. It shares nothing with the solver: no scaling, pivoting rule or float.
func corners(strategies, replies int, payoff func(reply, strategy int) *big.Rat) (found []corner) {
	for used := uint(1); used < 1<<strategies; used++ {
		for tight := uint(1); tight < 1<<replies; tight++ {
			if bits.OnesCount(used) != bits.OnesCount(tight) {
				continue
			}
			var system [][]*big.Rat // in the probabilities and then the value
			equation := func(value, side int64, coefficient func(s int) *big.Rat) {
				var row []*big.Rat
				for s := range strategies {
					row = append(row, coefficient(s))
				}
				system = append(system, append(row, big.NewRat(value, 1), big.NewRat(side, 1)))
			}
			equation(0, 1, func(int) *big.Rat { return big.NewRat(1, 1) })
			for reply := range replies {
				if tight>>reply&1 == 1 {
					equation(-1, 0, func(s int) *big.Rat { return payoff(reply, s) })
				}
			}
			for unused := range strategies {
				if used>>unused&1 == 0 {
					equation(0, 0, func(s int) *big.Rat { return big.NewRat(int64(1<<s>>unused&1), 1) })
				}
			}
			if c, ok := feasibleCorner(gauss(system), replies, payoff); ok {
				found = append(found, c)
			}
		}
	}
	return found
}

func feasibleCorner(solution []*big.Rat, replies int, payoff func(reply, strategy int) *big.Rat) (c corner, ok bool) {
	if solution == nil {
		return c, false
	}
	c.mixture = solution[:len(solution)-1]
	for reply := range replies {
		earned := new(big.Rat)
		for s, p := range c.mixture {
			earned.Add(earned, new(big.Rat).Mul(p, payoff(reply, s)))
		}
		order := earned.Cmp(solution[len(solution)-1])
		if c.best = append(c.best, order == 0); order > 0 {
			return c, false
		}
	}
	return c, !slices.ContainsFunc(c.mixture, func(p *big.Rat) bool { return p.Sign() < 0 })
}

func gauss(rows [][]*big.Rat) (solution []*big.Rat) {
	for c := range rows {
		p := slices.IndexFunc(rows[c:], func(row []*big.Rat) bool { return row[c].Sign() != 0 })
		if p < 0 {
			return nil
		}
		rows[c], rows[c+p] = rows[c+p], rows[c]
		for i, row := range rows {
			if i == c || row[c].Sign() == 0 {
				continue
			}
			factor := new(big.Rat).Quo(row[c], rows[c][c])
			for j := c; j < len(row); j++ {
				row[j].Sub(row[j], new(big.Rat).Mul(factor, rows[c][j]))
			}
		}
	}
	for i, row := range rows {
		solution = append(solution, new(big.Rat).Quo(row[len(rows)], row[i]))
	}
	return solution
}

func (c corner) answers(other corner) bool {
	for s, p := range c.mixture {
		if p.Sign() > 0 && !other.best[s] {
			return false
		}
	}
	return true
}

func bruteForce(table *game.Table) (set []string) {
	shape := table.Shape()
	payoff := func(role, own, otherRole, other int) *big.Rat {
		p, _ := game.Profile{}.Add(otherRole, other)
		p, k := p.Add(role, own)
		return table.Exact(shape.Index(p)*shape.Width() + k)
	}
	last := len(shape.Roles()) - 1
	m, n := len(shape.Roles()[0].Strategies), len(shape.Roles()[last].Strategies)
	xs := corners(m, n, func(j, i int) *big.Rat { return payoff(last, j, 0, i) })
	ys := corners(n, m, func(i, j int) *big.Rat { return payoff(0, i, last, j) })
	for _, x := range xs {
		if last == 0 && x.answers(x) {
			set = append(set, joinFractions(x.mixture))
		}
		for _, y := range ys {
			if last == 1 && x.answers(y) && y.answers(x) {
				set = append(set, joinFractions(slices.Concat(x.mixture, y.mixture)))
			}
		}
	}
	slices.Sort(set)
	return slices.Compact(set)
}

// tiedGame is a small game of few payoff levels: general, constant-sum, or either
// of those played by a group of two.
func tiedGame(seed uint64) *game.Table {
	draws := rand.New(rand.NewPCG(seed, 2))
	sides, levels := individuals(1+draws.IntN(5), 2+draws.IntN(3)), 2+draws.IntN(4)
	if seed%5 == 0 {
		sides = []side{{2, 2 + draws.IntN(4)}}
	}
	opposed, previous := seed%3 == 0, 0
	return tabulate(sides, func(p game.Profile, k int) float64 {
		if previous = levels - 1 - previous; opposed && len(p) == 1 {
			return float64(levels-1) / 2
		} else if !opposed || k == 0 {
			previous = draws.IntN(levels)
		}
		return float64(previous)
	})
}

func checkAgainstBruteForce(t *testing.T, seed uint64, table *game.Table) {
	t.Helper()
	want := bruteForce(table)
	all := must(solve.Nash(t.Context(), table, solve.Options{}))
	if got := exactSet(all); !all.Complete || !slices.Equal(got, want) {
		t.Fatalf("seed %d: %s gave %v, complete %v; want %v", seed, all.Method, got, all.Complete, want)
	}
	one := must(solve.Nash(t.Context(), table, solve.Options{One: true}))
	if got := exactSet(one); len(got) != 1 || !slices.Contains(want, got[0]) || one.Complete && len(want) > 1 {
		t.Fatalf("seed %d: %s gave %v, complete %v; want one of %v", seed, one.Method, got, one.Complete, want)
	}
}

func TestTiedGamesAgreeWithBruteForce(t *testing.T) {
	for seed := range uint64(240) {
		checkAgainstBruteForce(t, seed, tiedGame(seed))
	}
}

// Breaking ties by amounts near and far below the precision of floats must never
// mislead the floating-point filter, and overflows machine words.
func TestNearTiesAgreeWithBruteForce(t *testing.T) {
	for seed := range uint64(120) {
		table, draws := tiedGame(seed), rand.New(rand.NewPCG(seed, 3))
		tiny := new(big.Int).Exp(big.NewInt(10), big.NewInt([]int64{4, 8, 11, 13, 15, 16, 17, 30}[seed%8]), nil)
		tiny.Mul(tiny, big.NewInt(7))
		for cell := range table.Shape().Cells() {
			if payoff := table.Exact(cell); payoff != nil {
				table.SetExact(cell, payoff.Add(payoff, new(big.Rat).SetFrac(big.NewInt(int64(draws.IntN(3)-1)), tiny)))
			}
		}
		checkAgainstBruteForce(t, seed, table)
	}
}
