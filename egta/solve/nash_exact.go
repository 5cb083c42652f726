package solve

import (
	"math/big"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/solve/internal/exact"
	"github.com/nashbook/nashbook/egta/solve/internal/numeric"
)

func (s *search) solveExactly() {
	addPure := func(m game.Mixture) {
		s.addExact(mapRows(m, func(p float64) *big.Int { return big.NewInt(int64(p)) }))
	}
	if s.choosers() < 2 {
		s.eachPure(addPure)
		s.finish("dominance", true)
		return
	}
	if s.options.One {
		if s.eachPure(addPure); len(s.Equilibria) > 0 {
			s.finish("pure strategy search", false)
			return
		}
	}
	g, roles := s.twoPlayers()
	outcome := g.Solve(s.first, s.rest, func(e exact.Equilibrium) {
		s.addExact(seat(len(s.alive), roles, e[0], e[1], big.NewInt(1)))
	})
	if rough := outcome.Rough; rough[0] != nil {
		for _, weights := range rough {
			floats.Scale(1/floats.Sum(weights), weights)
		}
		s.addRounded(seat(len(s.alive), roles, rough[0], rough[1], 1))
	}
	if !outcome.Complete && !s.options.One { // pure equilibria are too cheap to miss
		s.rest = s.first.Part(numeric.Second)
		s.eachPure(addPure)
	}
	s.finish(outcome.Method, outcome.Complete)
}

// twoPlayers gives the game between the players that have a choice, and their roles.
func (s *search) twoPlayers() (g exact.Bimatrix, roles [2]int) {
	shape := s.reduced.Shape()
	cells, seated := choicesOf(shape), 0
	for r, role := range shape.Roles() {
		if k := len(role.Strategies); k > 1 {
			player := &exact.Player{Table: s.reduced, Cells: cells[r], Own: k, Other: len(cells[r]) / k}
			for range role.Count {
				g[seated], roles[seated] = player, r
				seated++
			}
		}
	}
	return g, roles
}

// seat builds a mixture in which all roles but two have a single strategy.
func seat[T any](count int, roles [2]int, first, second []T, one T) [][]T {
	m := slices.Repeat([][]T{{one}}, count)
	m[roles[0]], m[roles[1]] = first, second
	return m
}

func sumOf(weights []*big.Int) *big.Int {
	total := new(big.Int)
	for _, weight := range weights {
		total.Add(total, weight)
	}
	return total
}

func fractions(weights []*big.Int) []*big.Rat {
	total, shares := sumOf(weights), make([]*big.Rat, len(weights))
	for i, weight := range weights {
		if shares[i] = new(big.Rat); weight.Sign() > 0 {
			shares[i].SetFrac(weight, total)
		}
	}
	return shares
}

func mapRows[A, B any](rows [][]A, convert func(A) B) [][]B {
	converted := make([][]B, len(rows))
	for r, row := range rows {
		converted[r] = make([]B, len(row))
		for i, value := range row {
			converted[r][i] = convert(value)
		}
	}
	return converted
}

func nearest(x *big.Rat) float64 {
	if x.Sign() == 0 {
		return 0
	}
	rounded, _ := x.Float64()
	return rounded
}

// addExact lists the mixture that some weights give in the reduced game, unless it
// is listed already.
func (s *search) addExact(weights [][]*big.Int) {
	reduced := make([][]*big.Rat, len(weights))
	for r := range reduced {
		reduced[r] = fractions(weights[r])
	}
	var key []byte
	for _, p := range slices.Concat(reduced...) {
		if key = append(key, ','); p.Sign() > 0 {
			key = p.Denom().Append(append(p.Num().Append(key, 16), '/'), 16)
		}
	}
	if s.listed[string(key)] {
		return
	}
	exact := expand(s.alive, reduced, func() *big.Rat { return new(big.Rat) })
	if !s.add(Equilibrium{Mixture: mapRows(exact, nearest), ExactMixture: exact}) {
		return
	}
	s.listed[string(key)] = true
	e := &s.Equilibria[len(s.Equilibria)-1]
	for r := range reduced {
		e.ExactPayoffs = append(e.ExactPayoffs, exactPayoff(s.reduced, weights, r))
		e.Payoffs[r] = nearest(e.ExactPayoffs[r])
	}
}

// exactPayoff is what a player of a role earns from a strategy that it uses, in a
// game where at most two players mix.
func exactPayoff(t *game.Table, weights [][]*big.Int, r int) *big.Rat {
	shape := t.Shape()
	own := slices.IndexFunc(weights[r], func(weight *big.Int) bool { return weight.Sign() > 0 })
	var fixed game.Profile
	var mixers []int
	for q, role := range shape.Roles() {
		if len(role.Strategies) == 1 {
			fixed = append(fixed, game.Play{Role: q, Count: role.Count})
			continue
		}
		if q == r {
			fixed = append(fixed, game.Play{Role: q, Strategy: own, Count: 1})
			role.Count--
		}
		mixers = append(mixers, slices.Repeat([]int{q}, role.Count)...)
	}
	var expect func(p game.Profile, mixers []int) *big.Rat
	expect = func(p game.Profile, mixers []int) *big.Rat {
		if len(mixers) == 0 {
			k, _ := p.Find(r, own)
			return t.Exact(shape.Index(p)*shape.Width() + k)
		}
		total := new(big.Rat)
		for strategy, weight := range weights[mixers[0]] {
			if weight.Sign() > 0 {
				joined, _ := slices.Clone(p).Add(mixers[0], strategy)
				payoff := expect(joined, mixers[1:])
				total.Add(total, payoff.Mul(payoff, new(big.Rat).SetInt(weight)))
			}
		}
		return total.Quo(total, new(big.Rat).SetInt(sumOf(weights[mixers[0]])))
	}
	return expect(fixed, mixers)
}
