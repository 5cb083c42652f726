package solve

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/solve/internal/numeric"
)

// Options say how hard Nash looks. The zero value looks for every equilibrium,
// within an amount of work that takes some seconds at most.
type Options struct {
	// One asks for a single equilibrium, quickly.
	One bool
	// Exhaustive lifts the limit on work.
	Exhaustive bool
}

// A Solution lists Nash equilibria, those with the fewest strategies first. It
// has at least one.
type Solution struct {
	Game       *game.Table
	Equilibria []Equilibrium
	// Complete says that the list is proved to leave nothing out. With two players
	// it then has every extreme equilibrium, and all others are blends of those.
	Complete bool
	// Method names the algorithm.
	Method string
}

// An Equilibrium is a mixture from which no player gains by deviating.
type Equilibrium struct {
	Mixture game.Mixture
	// Payoffs is the expected payoff of a player of each role.
	Payoffs []float64
	// Regret comes from the table itself, not from the solver. For an exact mixture,
	// what is only the rounding of that check counts as 0.
	Regret float64
	// ExactMixture and ExactPayoffs are nil unless the method is exact, as it is
	// for two players.
	ExactMixture [][]*big.Rat
	ExactPayoffs []*big.Rat
}

// maxRegret is the share of the range of payoffs that a listed regret stays within.
const maxRegret = 1e-8

// allowedRegret leaves room for the rounding errors of the check itself.
func allowedRegret(t *game.Table) float64 {
	r := t.Range()
	return float64(maxRegret*r.Width()) + float64(1e-14*float64(100+t.Shape().Players())*max(-r.Lo, r.Hi))
}

// Nash finds Nash equilibria in which the players of a group share one mixture.
// It first removes strictly dominated strategies. If at most two players still
// have a choice, it works in exact arithmetic.
func Nash(ctx context.Context, t *game.Table, options Options) (*Solution, error) {
	if options.One && options.Exhaustive {
		return nil, errors.New("a search cannot be both for one equilibrium and exhaustive; choose one of them")
	}
	if err := checkKnown(t); err != nil {
		return nil, err
	}
	s := newSearch(ctx, t, options)
	if s.choosers() <= 2 {
		s.solveExactly()
	}
	if len(s.Equilibria) == 0 && s.first.Lasts() {
		s.solveNumerically()
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if len(s.Equilibria) == 0 {
		return nil, fmt.Errorf("the game has an equilibrium, but the search found none with regret within %g of the range of payoffs; "+
			"try an exhaustive search, or fewer strategies", maxRegret)
	}
	slices.SortStableFunc(s.Equilibria, simplerFirst)
	return &s.Solution, nil
}

// A search collects the equilibria of a game by solving its undominated part.
type search struct {
	Solution
	options Options
	reduced *game.Table
	alive   [][]bool
	// noise is the rounding error of a regret.
	allowedRegret, noise float64
	// first is the budget for finding one equilibrium, and rest for finding the others.
	first, rest *numeric.Budget
	// dropped says that an equilibrium was left out.
	dropped bool
	// listed holds the exact mixtures, as text.
	listed map[string]bool
}

func newSearch(ctx context.Context, t *game.Table, options Options) *search {
	first, rest := 120*numeric.Second, 15*numeric.Second
	if options.One {
		rest = 0
	} else if options.Exhaustive {
		first, rest = numeric.Unlimited, numeric.Unlimited
	}
	s := &search{
		Solution: Solution{Game: t}, options: options, reduced: withExactTies(t), first: numeric.NewBudget(ctx, first), rest: numeric.NewBudget(ctx, rest),
		listed:        map[string]bool{},
		allowedRegret: allowedRegret(t), noise: newTieRule(t).floor,
	}
	e := eliminate(s.first, s.reduced, DominanceOptions{})
	if s.alive = e.alive; len(e.removed) > 0 {
		s.reduced = restrict(s.reduced, e.alive)
	}
	return s
}

// choosers counts the players that have more than one strategy left.
func (s *search) choosers() (players int) {
	for _, role := range s.reduced.Shape().Roles() {
		if len(role.Strategies) > 1 {
			players += role.Count
		}
	}
	return players
}

// maxProbabilities bounds the memory of a solution.
const maxProbabilities = 10_000_000

// add checks a mixture of the original game, and reports whether it listed it.
func (s *search) add(e Equilibrium) bool {
	size := 0
	for _, probabilities := range e.Mixture {
		size += len(probabilities)
	}
	if len(s.Equilibria) > 0 && (!s.rest.Lasts() || size*len(s.Equilibria) > maxProbabilities) {
		s.dropped = true
		return false
	}
	s.rest.Spend(20_000 + 2000*size + (10+5*len(e.Mixture))*s.Game.Shape().Cells())
	if e.Regret, e.Payoffs = s.Game.MixedRegret(e.Mixture); !(e.Regret <= s.allowedRegret) {
		s.dropped = true
		return false
	}
	if e.ExactMixture != nil && e.Regret <= s.noise {
		e.Regret = 0
	}
	s.Equilibria = append(s.Equilibria, e)
	return true
}

// finish records how the search went.
func (s *search) finish(method string, complete bool) {
	s.Method, s.Complete = method, complete && !s.dropped
}

// expand puts values for the surviving strategies back among all strategies.
func expand[T any](alive [][]bool, values [][]T, zero func() T) [][]T {
	all := make([][]T, len(alive))
	for r, rest := range values {
		all[r] = make([]T, len(alive[r]))
		for s := range all[r] {
			if alive[r][s] {
				all[r][s], rest = rest[0], rest[1:]
			} else {
				all[r][s] = zero()
			}
		}
	}
	return all
}

func (s *search) addRounded(reduced game.Mixture) {
	s.add(Equilibrium{Mixture: expand(s.alive, reduced, func() float64 { return 0 })})
}

// simplerFirst orders by the size of the support, then by weight on early strategies.
func simplerFirst(a, b Equilibrium) int {
	extra := 0
	for r := range a.Mixture {
		for s := range a.Mixture[r] {
			if a.Mixture[r][s] > 0 {
				extra++
			}
			if b.Mixture[r][s] > 0 {
				extra--
			}
		}
	}
	if extra != 0 {
		return extra
	}
	return slices.CompareFunc(b.Mixture, a.Mixture, slices.Compare)
}

func (s *search) solveNumerically() {
	var known [][]float64
	s.eachPure(func(m game.Mixture) {
		s.addRounded(m)
		known = append(known, slices.Concat(m...))
	})
	if len(known) > 0 && !s.rest.Lasts() {
		s.finish("pure strategy search", false)
		return
	}
	g, pure := numeric.New(s.reduced), len(known)
	method, complete := "logit path", false
	if !s.options.One {
		method = "support enumeration"
		known, complete = g.SearchSupports(s.supportBudget(g), known)
	}
	if len(known) == 0 {
		if x := g.One(s.first); x != nil {
			known, complete = append(known, x), false
		}
	}
	if !complete && !s.options.One {
		method = "support enumeration and local search"
		known = g.Multistart(s.rest.Part(numeric.Second/2), known)
	}
	for _, x := range known[pure:] {
		s.addRounded(g.Mixture(x))
	}
	s.finish(method, complete)
}

// supportBudget is small where there is no hope of covering every support.
func (s *search) supportBudget(g *numeric.Game) *numeric.Budget {
	switch {
	case s.options.Exhaustive:
		return s.rest
	case g.Supports() > 20_000:
		return s.rest.Part(numeric.Second / 2)
	}
	return s.rest.Part(6 * numeric.Second)
}

// eachPure visits the pure equilibria of the reduced game in which each group
// acts as one: the first, and more while the budget lasts.
func (s *search) eachPure(visit func(game.Mixture)) {
	shape := s.reduced.Shape()
	var p game.Profile
	for index, regret := range pureRegrets(s.reduced, 0) {
		if regret > 0 {
			continue
		}
		if p = shape.Profile(index, p); len(p) > len(shape.Roles()) {
			continue
		}
		if len(s.Equilibria) > 0 && !s.rest.Lasts() {
			s.dropped = true
			return
		}
		m := make(game.Mixture, len(p))
		for r, role := range shape.Roles() {
			m[r] = make([]float64, len(role.Strategies))
			m[r][p[r].Strategy] = 1
		}
		visit(m)
	}
}
