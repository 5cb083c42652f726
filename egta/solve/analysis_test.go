package solve_test

import (
	"math"
	"math/big"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/solve"
)

func TestPureTellsTiesFromDifferences(t *testing.T) {
	tenth := 0.1
	for _, c := range []struct {
		a, b, epsilon float64
		listed        int
	}{
		{tenth + 0.2, 0.3, 0, 2}, {tenth + 0.2 - 0.3, 0, 0, 2}, {0.4, 0.3, 0.1, 2}, {0.4, 0.3, 0.0999, 1},
		{1 + 1e-12, 1, 0, 1}, {1e-20, 0, 0, 1}, {1e15 + 1, 1e15, 0, 1}, {1e15 + 1, 1e15, 0.5, 1},
	} {
		table := bimatrix([][]float64{{c.a}, {c.b}, {-1}}, nil)
		if got := must(solve.Pure(table, c.epsilon)); len(got) != c.listed {
			t.Errorf("%+v: got %v", c, got)
		}
		if got := must(solve.Nash(t.Context(), table, solve.Options{})); c.epsilon == 0 && len(got.Equilibria) != c.listed {
			t.Errorf("%+v: got %v", c, got.Frame())
		}
	}
	table := bimatrix([][]float64{{1e18}, {1e18}}, nil)
	table.SetExact(2, big.NewRat(1e18+1, 1))
	if got := must(solve.Pure(table, 0)); len(got) != 1 || got[0].Profile[0].Strategy != 1 {
		t.Errorf("beyond the precision of floats: got %v", got)
	}
}

// slowDominance removes strategies by the definition, from a fresh table each round.
func slowDominance(table *game.Table, weak bool) *game.Table {
	roles := table.Shape().Roles()
	worse, better := map[[3]int]bool{}, map[[3]int]bool{}
	for index := range table.Shape().Profiles() {
		p := table.Shape().Profile(index, nil)
		for k, play := range p {
			for rival := range roles[play.Role].Strategies {
				moved, position := p.Deviate(k, rival, nil)
				gain, key := table.Payoffs(moved)[position]-table.Payoffs(p)[k], [3]int{play.Role, play.Strategy, rival}
				worse[key], better[key] = worse[key] || gain < 0 || gain == 0 && !weak, better[key] || gain > 0
			}
		}
	}
	kept := make([][]int, len(roles))
	for r, role := range roles {
		for s := range role.Strategies {
			dominated := false
			for rival := range role.Strategies {
				dominated = dominated || better[[3]int{r, s, rival}] && !worse[[3]int{r, s, rival}]
			}
			if !dominated {
				kept[r] = append(kept[r], s)
			}
		}
	}
	if rest := must(table.Restrict(kept)); rest.Shape().Profiles() < table.Shape().Profiles() {
		return slowDominance(rest, weak)
	}
	return table
}

var smallShapes = [][]side{individuals(4, 3), individuals(3, 2, 2), {{2, 4}}, {{2, 2}, {1, 3}}, {{3, 3}}}

func TestDominanceFollowsItsDefinition(t *testing.T) {
	for seed := range uint64(300) {
		table, weak := randomGame(seed, 2+int(seed%7), smallShapes[seed%5]), seed%2 == 0
		got := must(solve.Dominance(t.Context(), table, solve.DominanceOptions{Weak: weak})).Game.Shape().Roles()
		if want := slowDominance(table, weak).Shape().Roles(); !reflect.DeepEqual(got, want) {
			t.Fatalf("seed %d: got %v, want %v", seed, got, want)
		}
	}
}

func TestDominanceByMixtures(t *testing.T) {
	for _, c := range []struct {
		middle  []float64
		options solve.DominanceOptions
		removed int
	}{
		{[]float64{1, 1, 0}, solve.DominanceOptions{Weak: true}, 0},
		{[]float64{1, 1, 0}, solve.DominanceOptions{Mixed: true}, 1},
		{[]float64{2, 2, 0}, solve.DominanceOptions{Mixed: true}, 0},
		{[]float64{2, 2, 0}, solve.DominanceOptions{Mixed: true, Weak: true}, 1},
		{[]float64{2, 2, 1}, solve.DominanceOptions{Mixed: true, Weak: true}, 0},
	} {
		table := bimatrix([][]float64{{4, 0, 1}, c.middle, {0, 4, 1}}, slices.Repeat([][]float64{{0, 0, 0}}, 3))
		if got := must(solve.Dominance(t.Context(), table, c.options)).Removed; len(got) != c.removed || c.removed == 1 && got[0].Strategy != 1 {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}

func TestCorrelatedWelfareBracketsNash(t *testing.T) {
	for seed := range uint64(100) {
		table := randomGame(seed, []int{0, 3}[seed%2], smallShapes[seed%5])
		welfare := func(options solve.CorrelatedOptions) float64 {
			return must(solve.Correlated(t.Context(), table, options)).Welfare
		}
		nash := 0.0
		for r, payoff := range must(solve.Nash(t.Context(), table, solve.Options{One: true})).Equilibria[0].Payoffs {
			nash += float64(table.Shape().Roles()[r].Count) * payoff
		}
		chain := []float64{
			welfare(solve.CorrelatedOptions{Coarse: true, Worst: true}), welfare(solve.CorrelatedOptions{Worst: true}),
			nash, welfare(solve.CorrelatedOptions{}), welfare(solve.CorrelatedOptions{Coarse: true}),
		}
		if !near(chain, slices.Sorted(slices.Values(chain)), 1e-8) {
			t.Fatalf("seed %d: these should rise: %v", seed, chain)
		}
	}
}

func TestCoarseEquilibriaReachFurther(t *testing.T) {
	// A coarse lottery can avoid every tie; a player who heard its strategy would exploit that.
	table := bimatrix([][]float64{{0, -1, 2}, {2, 0, -1}, {-1, 2, 0}}, [][]float64{{0, 2, -1}, {-1, 0, 2}, {2, -1, 0}})
	fine, coarse := must(solve.Correlated(t.Context(), table, solve.CorrelatedOptions{})), must(solve.Correlated(t.Context(), table, solve.CorrelatedOptions{Coarse: true}))
	if !near([]float64{fine.Welfare, coarse.Welfare}, []float64{2.0 / 3, 1}, 1e-9) {
		t.Errorf("the welfares are %v and %v", fine.Welfare, coarse.Welfare)
	}
}

var rockPaperScissors = [][]float64{{0, -1, 1}, {1, 0, -1}, {-1, 1, 0}}

func TestReplicatorMatchesKnownSolutions(t *testing.T) {
	// A constant advantage of 2 gives the logistic curve.
	group := tabulate([]side{{7, 2}}, func(p game.Profile, k int) float64 { return float64(2 * p[k].Strategy) })
	path := must(solve.Replicator(t.Context(), group, solve.ReplicatorOptions{Time: 3, Steps: 3}))
	for i, m := range path.Mixtures {
		if want := 1 / (1 + math.Exp(-2*float64(i))); !near([]float64{path.Times[i], m[0][1]}, []float64{float64(i), want}, 1e-9) {
			t.Errorf("at time %v the share is %v, not %v", path.Times[i], m[0][1], want)
		}
	}
	// Rock-paper-scissors conserves the product of the shares.
	start := []float64{0.7, 0.2, 0.1}
	path = must(solve.Replicator(t.Context(), bimatrix(rockPaperScissors, nil), solve.ReplicatorOptions{Start: game.Mixture{start, start}, Time: 200, Steps: 1}))
	if x := path.Mixtures[1][0]; math.Abs(x[0]*x[1]*x[2]-0.014) > 1e-7 || near(x, start, 1e-3) {
		t.Errorf("the orbit ended at %v", x)
	}
}

func TestSinksAreClosedAndConnected(t *testing.T) {
	for seed := range uint64(200) {
		table := randomGame(seed, []int{0, 4}[seed%2], smallShapes[seed%5])
		graph := must(solve.BestResponses(t.Context(), table, solve.GraphOptions{Better: seed%3 == 0}))
		reach := make([][]int, table.Shape().Profiles())
		for from := range reach {
			reach[from] = []int{from}
			for i := 0; i < len(reach[from]); i++ {
				for _, e := range graph.Edges {
					if e.From == reach[from][i] && !slices.Contains(reach[from], e.To) {
						reach[from] = append(reach[from], e.To)
					}
				}
			}
			slices.Sort(reach[from])
		}
		var want [][]int
		single := 0
		for from, set := range reach {
			if set[0] == from && !slices.ContainsFunc(set, func(to int) bool { return len(reach[to]) < len(set) }) {
				want, single = append(want, set), single+1/len(set)
			}
		}
		if !reflect.DeepEqual(graph.Sinks, want) || single != len(must(solve.Pure(table, 0))) {
			t.Fatalf("seed %d: got %v, want %v", seed, graph.Sinks, want)
		}
	}
}

// In a potential game the chain is reversible, with masses ∝ exp((m-1)·α·potential).
func TestAlphaRankOfPotentialGames(t *testing.T) {
	for _, alpha := range []float64{0.01, 1, 1e3, 1e12, 0} {
		table := tabulate(individuals(3, 2, 2), func(p game.Profile, _ int) float64 {
			return float64((2*p[0].Strategy+p[1].Strategy+3*p[2].Strategy)%4) / 10
		})
		want, total := make([]float64, 12), 0.0
		for index := range want {
			if loss := 0.3 - table.At(3*index); loss == 0 {
				want[index] = 1
			} else if alpha > 0 {
				want[index] = math.Exp(-9 * alpha * loss)
			}
			total += want[index]
		}
		for index := range want {
			want[index] /= total
		}
		if got := must(solve.AlphaRank(t.Context(), table, solve.RankOptions{Alpha: alpha, Population: 10})); !near(got, want, 1e-12) {
			t.Errorf("α = %v: got %v, want %v", alpha, got, want)
		}
	}
}

func TestAlphaRankCountsTheMembersOfAGroup(t *testing.T) {
	// Without selection, each of 1,200 players is a fair coin.
	masses := must(solve.AlphaRank(t.Context(), randomGame(1, 1, []side{{1200, 2}}), solve.RankOptions{}))
	if want := 1 / math.Sqrt(600*math.Pi); math.Abs(masses[600]/want-1) > 1e-3 {
		t.Errorf("the even split has mass %v, not about %v", masses[600], want)
	}
}

func TestNashAverageIgnoresCopies(t *testing.T) {
	agents := []int{0, 1, 2, 2, 2, 3}
	scores := [][]float64{{0, -1, 1, 1}, {1, 0, -1, 2}, {-1, 1, 0, 3}, {-1, -2, -3, 0}}
	table := tabulate(individuals(6, 6), func(p game.Profile, k int) float64 { return scores[agents[p[k].Strategy]][agents[p[1-k].Strategy]] })
	got := must(solve.NashAverage(t.Context(), table))
	if !near(got.Weights, []float64{1.0 / 3, 1.0 / 3, 1.0 / 9, 1.0 / 9, 1.0 / 9, 0}, 1e-6) || !near(got.Ratings, []float64{0, 0, 0, 0, 0, -2}, 1e-9) {
		t.Errorf("%+v", got)
	}
}

func TestPrices(t *testing.T) {
	for _, c := range []struct {
		a                  [][]float64
		anarchy, stability float64
	}{
		{[][]float64{{4, 0}, {0, 1}}, 4, 1}, {[][]float64{{-1, -9}, {-9, -3}}, 3, 1}, {[][]float64{{3, 0}, {5, 1}}, 3, 3},
		{[][]float64{{4, -9}, {-9, -1}}, math.NaN(), 1}, {[][]float64{{3, -1}, {5, 0}}, math.NaN(), math.NaN()},
	} {
		prices := must(solve.Anarchy(bimatrix(c.a, [][]float64{{c.a[0][0], c.a[1][0]}, {c.a[0][1], c.a[1][1]}})))
		for price, want := range map[*solve.Price]float64{&prices.Anarchy: c.anarchy, &prices.Stability: c.stability} {
			if math.IsNaN(want) != (price.Caveat != "") || price.Caveat == "" && price.Ratio != (game.Range{Lo: want, Hi: want}) {
				t.Errorf("%v: got %v, want %v", c.a, price, want)
			}
		}
	}
}

func TestPriceBracketsHoldTheTruth(t *testing.T) {
	checked := 0
	for seed := range uint64(2000) {
		draws, shift := rand.New(rand.NewPCG(seed, 4)), []float64{1, -6, -1.5}[seed%3]
		table := tabulate(smallShapes[seed%5], func(game.Profile, int) float64 { return shift + float64(draws.IntN(9))/2 })
		bounds := make([]game.Range, table.Shape().Cells())
		for cell := range bounds { // the truth is often at an end
			bounds[cell] = game.Range{Lo: table.At(cell) - float64(draws.IntN(3))/4, Hi: table.At(cell) + float64(draws.IntN(3))/4}
		}
		regrets := table.Regrets()
		truth := must(solve.Anarchy(table))
		got := solve.AnarchyWithin(table.Shape(), func(cell int) game.Range { return bounds[cell] }, func(index int) bool { return regrets[index] <= 0.5 })
		for _, pair := range [][2]solve.Price{{got.Anarchy, truth.Anarchy}, {got.Stability, truth.Stability}} {
			if math.IsNaN(pair[0].Ratio.Lo) || pair[0].Caveat != "" && slices.Min(regrets) > 0 {
				continue
			}
			if checked++; !pair[0].Ratio.Contains(pair[1].Ratio.Lo) {
				t.Fatalf("seed %d: %v, but in truth: %v", seed, pair[0], pair[1])
			}
		}
	}
	if checked < 2000 {
		t.Errorf("only %d brackets were given", checked)
	}
}

// Games of wins, draws and losses often have many equilibria.
func TestNashAverageHasTheGreatestEntropy(t *testing.T) {
	for seed := range uint64(60) {
		n := 2 + int(seed%6)
		wins := randomGame(seed, 2, individuals(n, n))
		advantages := tabulate([]side{{2, n}}, func(p game.Profile, k int) float64 {
			i, j := p[k].Strategy, p[len(p)-1-k].Strategy
			return wins.At(2*(i*n+j)) - wins.At(2*(j*n+i))
		})
		weights := must(solve.NashAverage(t.Context(), wins)).Weights
		checkRegret(t, advantages, game.Mixture{weights})
		for _, e := range must(solve.Nash(t.Context(), advantages, solve.Options{})).Equilibria {
			slope := 0.0 // of the entropy, towards this extreme equilibrium
			for i, weight := range weights {
				if e.Mixture[0][i] != weight {
					slope -= (e.Mixture[0][i] - weight) * math.Log(weight)
				}
			}
			if !(slope < 1e-4) {
				t.Fatalf("seed %d: entropy rises from %v towards %v", seed, weights, e.Mixture)
			}
		}
	}
}
