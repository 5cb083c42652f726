package solve_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/combin"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/solve"
)

// listed takes each player's payoffs, with the last player's strategy varying fastest.
func listed(strategies []int, payoffs ...[]float64) *game.Table {
	return tabulate(individuals(strategies...), func(p game.Profile, k int) float64 {
		index := 0
		for player, play := range p {
			index = index*strategies[player] + play.Strategy
		}
		return payoffs[k][index]
	})
}

// group takes a player's payoff from its strategy and how many others play each.
func group(players, strategies int, payoff func(own int, others []int) float64) *game.Table {
	return tabulate([]side{{players, strategies}}, func(p game.Profile, k int) float64 {
		others := make([]int, strategies)
		for _, play := range p {
			others[play.Strategy] = play.Count
		}
		others[p[k].Strategy]--
		return payoff(p[k].Strategy, others)
	})
}

// pairwise is a group whose players meet each of the others in a matrix game.
func pairwise(players int, a ...[]float64) *game.Table {
	return group(players, len(a), func(own int, others []int) (sum float64) {
		for s, count := range others {
			sum += float64(count) * a[own][s]
		}
		return sum
	})
}

func TestQuantalResponseAgreesWithGambit(t *testing.T) {
	pennies := listed([]int{2, 2}, []float64{9, 0, 0, 1}, []float64{0, 1, 1, 0})
	unequal := listed([]int{3, 3}, []float64{5, 1, 0, 2, 6, 3, 4, 0, 7}, []float64{30, 10, 0, 0, 20, 50, 40, 60, 10})
	three := listed([]int{2, 2, 2}, []float64{3, 0, 1, 4, 0, 2, 5, 1}, []float64{1, 4, 2, 0, 3, 1, 0, 6}, []float64{2, 0, 0, 3, 1, 5, 4, 2})
	for _, c := range []struct { // from logit_solve_lambda of pygambit 16.7
		table     *game.Table
		precision float64
		first     []float64
	}{
		{pennies, 0.5, []float64{0.830670592, 0.418077467}},
		{pennies, 10, []float64{0.607480675, 0.104367346}},
		{unequal, 0.1, []float64{0.293474847, 0.229707161}},
		{unequal, 1, []float64{0.012502761, 2e-9}},
		{three, 3, []float64{0.559530192, 0.584297193, 0.10701995}},
	} {
		for r, got := range must(solve.QuantalResponse(t.Context(), c.table, c.precision)).Equilibria[0].Mixture {
			if math.Abs(got[0]-c.first[r]) > 1e-8 {
				t.Errorf("at %v player %d plays %v, want %v first", c.precision, r+1, got, c.first[r])
			}
		}
	}
}

func TestQuantalResponsesAreFixedPoints(t *testing.T) {
	precisions := []float64{30, 0, 1e4, 2, 30}
	for seed, sides := range [][]side{individuals(4, 3), individuals(2, 3, 2), {{20, 3}}, {{3, 2}, {1, 3}}, individuals(3), individuals(1, 2)} {
		for _, levels := range []int{0, 1, 3} {
			table := randomGame(uint64(seed), levels, sides)
			for i, e := range must(solve.QuantalResponse(t.Context(), table, precisions...)).Equilibria {
				for r, logs := range table.DeviationPayoffs(e.Mixture) {
					floats.Scale(precisions[i], logs)
					for s, log := range logs {
						if want := math.Exp(log - floats.LogSumExp(logs)); math.Abs(e.Mixture[r][s]-want) > 1e-6*want+1e-300 {
							t.Errorf("game %d at %v: a probability is %v, and the logit response %v", seed, precisions[i], e.Mixture[r][s], want)
						}
					}
				}
			}
		}
	}
}

// Where coordinating on any of k strategies pays 1, uniform play forks at a
// precision of k. The slightest bonus makes the branch turn there instead.
func TestThePrincipalBranchAtAFork(t *testing.T) {
	for _, k := range []int{2, 3} {
		for _, bonus := range []float64{0, 1e-3, 1e-7} {
			table := group(2, k, func(own int, others []int) float64 {
				if own == 0 {
					return float64(others[own]) * (1 + bonus)
				}
				return float64(others[own])
			})
			b := must(solve.QuantalResponse(t.Context(), table, float64(k), 20))
			want, fork := 1.0, 0.0
			if bonus == 0 {
				want, fork = 1/float64(k), float64(k)
			}
			if got := b.Equilibria[1].Mixture[0][0]; math.Abs(got-want) > 1e-6 || math.Abs(b.Fork-fork) > 1e-3 {
				t.Errorf("with %d strategies and a bonus of %v the branch ends at %v, and forks at %v", k, bonus, got, b.Fork)
			}
		}
	}
}

func TestStableStrategies(t *testing.T) {
	rps := func(players int, win float64) *game.Table {
		return pairwise(players, []float64{0, -1, win}, []float64{win, 0, -1}, []float64{-1, win, 0})
	}
	third := []float64{1.0 / 3, 1.0 / 3, 1.0 / 3}
	for name, c := range map[string]struct {
		table *game.Table
		want  [][]float64
	}{
		"hawk and dove":                 {pairwise(2, []float64{-1, 4}, []float64{0, 2}), [][]float64{{2.0 / 3, 1.0 / 3}}},
		"the same, as individuals":      {listed([]int{2, 2}, []float64{-1, 4, 0, 2}, []float64{-1, 0, 4, 2}), [][]float64{{2.0 / 3, 1.0 / 3, 2.0 / 3, 1.0 / 3}}},
		"the same, in unequal roles":    {listed([]int{2, 2}, []float64{-1, 4, 0, 2}, []float64{-1, 0, 5, 2}), [][]float64{{1, 0, 0, 1}, {0, 1, 1, 0}}},
		"a stag hunt":                   {pairwise(2, []float64{4, 0}, []float64{3, 3}), [][]float64{{1, 0}, {0, 1}}},
		"Maynard Smith's second test":   {pairwise(2, []float64{1, 1}, []float64{1, 0}), [][]float64{{1, 0}}},
		"a neutral mutant":              {pairwise(2, []float64{1, 1}, []float64{1, 1}), nil},
		"only a mixed mutant invades":   {pairwise(2, []float64{1, 1, 1}, []float64{1, 0, 3}, []float64{1, 3, 0}), [][]float64{{0, 0.5, 0.5}}},
		"stable, though not definite":   {pairwise(2, []float64{0, 0, 0}, []float64{0, -1, -5}, []float64{0, -5, -1}), [][]float64{{1, 0, 0}}},
		"Zeeman's attractor is not one": {pairwise(2, []float64{0, 6, -4}, []float64{-3, 0, 5}, []float64{-1, 3, 0}), [][]float64{{1, 0, 0}}},
		"rock, paper, scissors":         {rps(2, 1), nil},
		"with a bonus for winning":      {rps(2, 2), [][]float64{third}},
		"with a bonus of rounding":      {rps(2, math.Nextafter(1, 2)), nil},
		"among five":                    {rps(5, 1), nil},
		"among five, with the bonus":    {rps(5, 2), [][]float64{third}},
		"a volunteer's dilemma": {group(4, 2, func(own int, others []int) float64 {
			return []float64{7, 8 * min(float64(others[0]), 1)}[own]
		}), [][]float64{{0.5, 0.5}}},
		"a vote that one player cannot swing": {group(5, 2, func(own int, others []int) float64 {
			return float64((others[0] + 1 - own) / 3)
		}), [][]float64{{1, 0}}},
		"three individuals who avoid a crowd": {listed([]int{2, 2, 2},
			[]float64{0, 1, 1, 2, 2, 1, 1, 0}, []float64{0, 1, 2, 1, 1, 2, 1, 0}, []float64{0, 2, 1, 1, 1, 1, 2, 0}), [][]float64{slices.Repeat([]float64{0.5}, 6)}},
	} {
		s := must(solve.StableStrategies(t.Context(), c.table))
		if !slices.EqualFunc(s.Equilibria, c.want, func(e solve.Equilibrium, want []float64) bool {
			return floats.EqualApprox(slices.Concat(e.Mixture...), want, 1e-9)
		}) || strings.Contains(s.Frame().Note(), "decided") {
			t.Errorf("%s:\n%v", name, s.Frame())
		}
	}
}

// An equilibrium is stable just if it beats every mixture near it, in that
// mixture's own company.
func TestStableStrategiesAreLocallySuperior(t *testing.T) {
	draws := rand.New(rand.NewPCG(3, 4))
	for seed := range 90 {
		sides := [][]side{{{2, 4}}, {{4, 3}}, {{3, 2}, {2, 2}}}[seed%3]
		table := randomGame(uint64(seed), []int{4, 0, 0}[seed%3], sides)
		stable := must(solve.StableStrategies(t.Context(), table)).Equilibria
		for _, e := range must(solve.Nash(t.Context(), table, solve.Options{})).Equilibria {
			invaded := false
			for trial := 0; trial < 400 && !invaded; trial++ {
				mutant, near := make(game.Mixture, len(sides)), make(game.Mixture, len(sides))
				for r, x := range e.Mixture {
					mutant[r] = slices.Clone(x)
					for s := range x {
						// Whole numbers find the neutral mutants of a game with ties.
						mutant[r][s] += float64(draws.IntN(2)) * []float64{float64(draws.IntN(4)), draws.Float64()}[trial%2]
					}
					floats.Scale(1/floats.Sum(mutant[r]), mutant[r])
					floats.Sub(mutant[r], x)
					near[r] = floats.AddScaledTo(make([]float64, len(x)), x, 1e-5, mutant[r])
				}
				gain := 0.0
				for r, payoffs := range table.DeviationPayoffs(near) {
					gain += float64(sides[r].players) * floats.Dot(mutant[r], payoffs)
				}
				invaded = floats.Norm(slices.Concat(mutant...), 1) > 1e-2 && gain > -1e-13
			}
			if slices.ContainsFunc(stable, func(s solve.Equilibrium) bool { return slices.EqualFunc(s.Mixture, e.Mixture, slices.Equal) }) == invaded {
				t.Errorf("game %d: %v is invaded: %v", seed, e.Mixture, invaded)
			}
		}
	}
}

// fixation solves the birth-death chain of a group's game for the chance that
// one mutant takes over.
func fixation(payoff func(own int, others []int) float64, players, size, resident, mutant int, alpha float64) float64 {
	fitness := func(own, mutants int) (mean float64) {
		for j := max(0, players-size+mutants); j <= min(mutants, players-1); j++ {
			others := make([]int, 3)
			others[mutant], others[resident] = j, players-1-j
			ways := combin.Binomial(mutants, j) * combin.Binomial(size-1-mutants, players-1-j)
			mean += float64(ways) / float64(combin.Binomial(size-1, players-1)) * payoff(own, others)
		}
		return math.Exp(alpha * mean)
	}
	chain, ends := mat.NewDense(size+1, size+1, nil), mat.NewVecDense(size+1, nil)
	chain.Set(0, 0, 1)
	chain.Set(size, size, 1)
	ends.SetVec(size, 1)
	for k := 1; k < size; k++ {
		up, down := fitness(mutant, k-1), fitness(resident, k)
		copy(chain.RawRowView(k)[k-1:], []float64{down, -up - down, up})
	}
	var chances mat.VecDense
	_ = chances.SolveVec(chain, ends)
	return chances.AtVec(1)
}

func TestMoranBalancesItsInvasions(t *testing.T) {
	payoff := func(own int, others []int) float64 { return math.Sin(float64(1 + own + 3*others[0] + 7*own*others[1])) }
	for _, c := range [][2]int{{2, 2}, {2, 30}, {5, 5}, {5, 12}} {
		players, size := c[0], c[1]
		masses := must(solve.Moran(t.Context(), group(players, 3, payoff), solve.MoranOptions{Alpha: 0.4, Population: size})).Masses
		for s := range masses {
			flow := 0.0
			for _, other := range []int{(s + 1) % 3, (s + 2) % 3} {
				flow += masses[other]*fixation(payoff, players, size, other, s, 0.4) - masses[s]*fixation(payoff, players, size, s, other, 0.4)
			}
			if math.Abs(flow) > 1e-12 || math.Abs(floats.Sum(masses)-1) > 1e-12 {
				t.Errorf("%d of %d: %v has a net flow of %v", players, size, masses, flow)
			}
		}
	}
}

// With two strategies, the ratio of the masses is exp(α((N-2)(a-d) + N(b-c))/2)
// (Traulsen, Shoresh and Nowak, 2008), so the risk-dominant one wins.
func TestMoranKeepsSmallMasses(t *testing.T) {
	const a, b, c, d, size = 4, 0, 3, 2, 100
	for _, table := range []*game.Table{pairwise(2, []float64{a, b}, []float64{c, d}), listed([]int{2, 2}, []float64{a, b, c, d}, []float64{a, c, b, d})} {
		for _, alpha := range []float64{1e-6, 0.1, 13, 1e300, 0} {
			want := math.Exp(alpha * ((size-2)*(a-d) + size*(b-c)) / 2)
			if alpha == 0 {
				want = 0
			}
			m := must(solve.Moran(t.Context(), table, solve.MoranOptions{Alpha: alpha, Population: size}))
			if got := m.Masses[0] / m.Masses[1]; !(math.Abs(got-want) <= 1e-9*want) || !m.Agents {
				t.Errorf("at alpha %v the masses are %v, want the ratio %v", alpha, m.Masses, want)
			}
		}
	}
}

// An individual never meets its own population, so there the two models agree.
func TestMoranIsAlphaRankForUnequalIndividuals(t *testing.T) {
	table := randomGame(5, 0, individuals(2, 3, 2))
	got, want := must(solve.Moran(t.Context(), table, solve.MoranOptions{Alpha: 0.2})), must(solve.AlphaRank(t.Context(), table, solve.RankOptions{Alpha: 0.2}))
	for index, mass := range want {
		if i := slices.Index(got.States, table.Shape().Label(table.Shape().Profile(index, nil))); math.Abs(got.Masses[i]-mass) > 1e-12 {
			t.Errorf("%s has the mass %v, want %v", got.States[i], got.Masses[i], mass)
		}
	}
}
