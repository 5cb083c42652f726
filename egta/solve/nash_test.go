package solve_test

import (
	"math/big"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/generate"
	"github.com/nashbook/nashbook/egta/solve"
)

func TestOneEquilibriumOfAnyShape(t *testing.T) {
	for _, sides := range [][]side{
		individuals(1), individuals(4), individuals(1, 1), individuals(6, 7), individuals(3, 3, 3), individuals(4, 1, 4, 4),
		individuals(2, 2, 2, 2, 2, 2), {{2, 6}}, {{5, 4}}, {{3, 3}, {1, 2}, {2, 3}}, {{30, 3}}, {{3, 1}, {4, 2}},
	} {
		for seed := range uint64(20) {
			table := randomGame(seed, []int{0, 3}[seed%2], sides)
			solution, err := solve.Nash(t.Context(), table, solve.Options{One: true})
			if err != nil || len(solution.Equilibria) != 1 {
				t.Fatalf("%v, seed %d: %v, %v", sides, seed, solution, err)
			}
			checkRegret(t, table, solution.Equilibria[0].Mixture)
		}
	}
}

func bimatrix(a, b [][]float64) *game.Table { return must(generate.Bimatrix(a, b)) }

func TestDegenerateGames(t *testing.T) {
	spiked := [][]float64{{-1, -1, -1}, {0, 0, 0}, {-1, -1, -10000}}
	const even, third = "1/2,0,1/2,0", "1/3,1/3,0,1/3"
	for _, c := range []struct {
		a, b [][]float64
		want []string
	}{
		{[][]float64{{-3, 3}, {-3, 5}}, [][]float64{{2, 7}, {4, 2}}, []string{"0,1,1,0", "2/7,5/7,1,0"}},
		{[][]float64{{0, 1, 0, -1}, {-1, 0, 1, 1}, {0, -1, 0, 1}, {1, -1, -1, 0}}, nil, []string{even + "," + even, even + "," + third, third + "," + even, third + "," + third}},
		{spiked, spiked, []string{"0,1,0,0,0,1", "0,1,0,0,1,0", "0,1,0,1,0,0"}},
		{[][]float64{{0, 0}, {0, 0}}, nil, []string{"0,1,0,1", "0,1,1,0", "1,0,0,1", "1,0,1,0"}},
		{[][]float64{{5}}, nil, []string{"1,1"}},
		{[][]float64{{1e300, 0}, {0, 1e-300}}, [][]float64{{1, 0}, {0, 1}}, []string{"0,1,0,1", "1,0,1,0", "1/2,1/2,1/1" + strings.Repeat("0", 599) + "1,1" + strings.Repeat("0", 600) + "/1" + strings.Repeat("0", 599) + "1"}},
	} {
		solution := must(solve.Nash(t.Context(), bimatrix(c.a, c.b), solve.Options{}))
		if got := exactSet(solution); !solution.Complete || !slices.Equal(got, c.want) {
			t.Errorf("%v: got %v, complete %v; want %v", c.a, got, solution.Complete, c.want)
		}
	}
}

// checkExactly verifies an equilibrium and its payoffs in rationals.
func checkExactly(t *testing.T, table *game.Table, e solve.Equilibrium) {
	t.Helper()
	n := len(e.ExactMixture[1])
	for player, own := range e.ExactMixture {
		for i, used := range own {
			earned := new(big.Rat)
			for j, chance := range e.ExactMixture[1-player] {
				payoff := table.Exact(2*[]int{i*n + j, j*n + i}[player] + player)
				earned.Add(earned, payoff.Mul(payoff, chance))
			}
			if order := earned.Cmp(e.ExactPayoffs[player]); order > 0 || order < 0 && used.Sign() != 0 {
				t.Fatalf("strategy %d of player %d earns %v, and the payoff is %v", i, player, earned, e.ExactPayoffs[player])
			}
		}
	}
}

func zeroSum(seed uint64, levels, m, n int) *game.Table {
	table := randomGame(seed, levels, individuals(m, n))
	for index := range m * n {
		table.Set(2*index+1, -table.At(2*index))
	}
	return table
}

func TestLargeGamesAreSolvedExactly(t *testing.T) {
	for _, table := range []*game.Table{zeroSum(1, 0, 30, 25), zeroSum(2, 100, 40, 60)} {
		solution := must(solve.Nash(t.Context(), table, solve.Options{}))
		if !solution.Complete || solution.Method != "linear programming" {
			t.Errorf("%s gave a list that is complete: %v", solution.Method, solution.Complete)
		}
		checkExactly(t, table, solution.Equilibria[0])
	}
	for seed := range uint64(6) {
		table := randomGame(seed, []int{0, 3}[seed%2], individuals(40, 40))
		for pure := must(solve.Pure(table, 0)); len(pure) > 0; pure = must(solve.Pure(table, 0)) {
			for _, e := range pure {
				table.Set(2*table.Shape().Index(e.Profile), 0)
			}
		}
		solution := must(solve.Nash(t.Context(), table, solve.Options{One: true}))
		if solution.Complete || solution.Method != "Lemke-Howson" {
			t.Errorf("%s gave a list that is complete: %v", solution.Method, solution.Complete)
		}
		checkExactly(t, table, solution.Equilibria[0])
	}
}

func TestLargestZeroSumGame(t *testing.T) {
	table := zeroSum(1, 10, 500, 500)
	solution := must(solve.Nash(t.Context(), table, solve.Options{}))
	if checkRegret(t, table, solution.Equilibria[0].Mixture); !solution.Complete || solution.Equilibria[0].ExactMixture == nil {
		t.Errorf("%s did not give the one exact equilibrium", solution.Method)
	}
}

// A generic game has an odd number of equilibria, so losing one would show.
func TestCompleteListsAreOdd(t *testing.T) {
	for _, sides := range [][]side{individuals(9, 9), individuals(3, 40), individuals(3, 3, 3), individuals(2, 2, 2, 2), {{6, 3}}, {{3, 2}, {2, 3}}} {
		for seed := range uint64(12) {
			table := randomGame(seed, 0, sides)
			solution := must(solve.Nash(t.Context(), table, solve.Options{}))
			if len(solution.Equilibria)%2 == 0 || !solution.Complete {
				t.Errorf("%v, seed %d: %d equilibria, complete %v", sides, seed, len(solution.Equilibria), solution.Complete)
			}
			if one := must(solve.Nash(t.Context(), table, solve.Options{One: true})); !lists(solution, slices.Concat(one.Equilibria[0].Mixture...), 1e-7) {
				t.Errorf("%v, seed %d: the list lacks %v", sides, seed, one.Equilibria[0].Mixture)
			}
		}
	}
}

// A bystander with a choice forces the numerical method on a two-player game. If
// it claims a complete list, that must be the exact one, ties or not.
func TestSubdivisionAgreesWithExactArithmetic(t *testing.T) {
	complete := 0
	for seed := range uint64(45) {
		pair := randomGame(seed, []int{0, 4, 12}[seed%3], individuals(3, 3))
		trio := tabulate(individuals(3, 3, 2, 2), func(p game.Profile, k int) float64 {
			if k < 2 {
				return pair.Payoffs(p[:2])[k]
			}
			return float64((p[2].Strategy + p[3].Strategy + k) % 2) // matching pennies
		})
		exact, numeric := must(solve.Nash(t.Context(), pair, solve.Options{})), must(solve.Nash(t.Context(), trio, solve.Options{}))
		if !numeric.Complete {
			continue
		}
		complete++
		for _, e := range exact.Equilibria {
			if len(numeric.Equilibria) != len(exact.Equilibria) || !lists(numeric, append(slices.Concat(e.Mixture...), 0.5, 0.5, 0.5, 0.5), 1e-9) {
				t.Fatalf("seed %d: got %v, want %v", seed, numeric.Frame(), exact.Frame())
			}
		}
	}
	if complete < 23 || complete == 45 {
		t.Errorf("%d of 45 lists were complete, but most games are generic and some have a continuum", complete)
	}
}

func TestLargeGroup(t *testing.T) {
	// A driver on road s pays (s+1) for each other driver there, so shares go as 1/(s+1).
	table := crowdedRoads()
	solution := must(solve.Nash(t.Context(), table, solve.Options{}))
	if len(solution.Equilibria) != 1 || !solution.Complete || !lists(solution, []float64{6.0 / 11, 3.0 / 11, 2.0 / 11}, 1e-10) {
		t.Error(solution.Frame())
	}
}

func TestExactPayoffOfABystander(t *testing.T) {
	table := tabulate([]side{{1, 2}, {5, 1}, {1, 2}}, func(p game.Profile, k int) float64 {
		i, j := p[0].Strategy, p[2].Strategy
		return [][2][2]float64{{{2, 0}, {0, 1}}, {{9, 0}, {0, 0}}, {{0, 1}, {1, 0}}}[k][i][j]
	})
	if got := joinFractions(must(solve.Nash(t.Context(), table, solve.Options{})).Equilibria[0].ExactPayoffs); got != "2/3,3/2,1/2" {
		t.Errorf("the payoffs are %s", got)
	}
}

func TestAnUnfinishedListSaysSoAndRepeats(t *testing.T) {
	table := randomGame(1, 1, individuals(2, 2, 2))
	first, second := must(solve.Nash(t.Context(), table, solve.Options{})), must(solve.Nash(t.Context(), table, solve.Options{}))
	if first.Complete || !strings.Contains(first.Frame().Note(), "may be incomplete") || !reflect.DeepEqual(first, second) {
		t.Errorf("%v\n%v", first.Frame(), second.Frame())
	}
}

func crowdedRoads() *game.Table {
	return tabulate([]side{{100, 3}}, func(p game.Profile, k int) float64 { return -float64((p[k].Strategy + 1) * (p[k].Count - 1)) })
}

func BenchmarkAGroupOfAHundred(b *testing.B) {
	run := func(name string, table *game.Table) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if !must(solve.Nash(b.Context(), table, solve.Options{})).Complete {
					b.Fatal("the list is incomplete")
				}
			}
		})
	}
	run("congestion", crowdedRoads())
	for seed := range uint64(3) {
		run("random", randomGame(seed, 0, []side{{100, 3}}))
	}
}
