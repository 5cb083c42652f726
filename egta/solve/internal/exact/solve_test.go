package exact

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/generate"
	"github.com/nashbook/nashbook/egta/solve/internal/numeric"
)

// tiedGame has payoffs from 0 to 2. Odd seeds give a symmetric game.
func tiedGame(t *testing.T, seed uint64) (g Bimatrix) {
	const k = 6
	draws, a := rand.New(rand.NewPCG(seed, 0)), make([][]float64, 2*k)
	for e := range 2 * k * k {
		a[e/k] = append(a[e/k], float64(draws.IntN(3)))
	}
	table, err := generate.Bimatrix(a[:k], a[k:])
	if err != nil {
		t.Fatal(err)
	}
	g = players(table, k)
	if seed%2 == 1 {
		g[1] = g[0]
	}
	return g
}

func players(table *game.Table, k int) Bimatrix {
	g := Bimatrix{{Table: table, Own: k, Other: k}, {Table: table, Own: k, Other: k}}
	table.Shape().EachChoice(func(r int, cells []int) bool {
		for _, cell := range cells {
			g[r].Cells = append(g[r].Cells, int32(cell))
		}
		return true
	})
	return g
}

func (e Equilibrium) text() (text string) {
	for _, weights := range e {
		total := new(big.Int)
		for _, weight := range weights {
			total.Add(total, weight)
		}
		for _, weight := range weights {
			text += fmt.Sprint(new(big.Rat).SetFrac(weight, total), " ")
		}
	}
	return text
}

// The exact path is the last resort, which ordinary games never reach.
func TestExactPathEndsAtAnExtremeEquilibrium(t *testing.T) {
	for seed := range uint64(100) {
		g, budget, all := tiedGame(t, seed), numeric.NewBudget(t.Context(), numeric.Unlimited), map[string]bool{}
		g.enumerate(budget, func(e Equilibrium) { all[e.text()] = true })
		if e, ok := g.followExactly(budget); !ok || !all[e.text()] {
			t.Fatalf("seed %d: the path ended at %v", seed, e)
		}
	}
}

func TestAnyBudgetGivesATrueAccount(t *testing.T) {
	for seed := range uint64(10) {
		unlimited, all := numeric.NewBudget(t.Context(), numeric.Unlimited), map[string]bool{}
		tiedGame(t, seed).enumerate(unlimited, func(e Equilibrium) { all[e.text()] = true })
		for units, complete := 1.0, false; !complete; units *= 1.3 {
			found := map[string]bool{}
			complete = tiedGame(t, seed).Solve(unlimited, numeric.NewBudget(t.Context(), units), func(e Equilibrium) {
				if found[e.text()] = true; !all[e.text()] {
					t.Fatalf("seed %d, budget %v: %v is no extreme equilibrium", seed, units, e)
				}
			}).Complete
			if len(found) == 0 || complete && len(found) < len(all) {
				t.Fatalf("seed %d, budget %v: found %d of %d, complete %v", seed, units, len(found), len(all), complete)
			}
		}
	}
}
