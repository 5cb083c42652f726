package solve

import (
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/solve/internal/effort"
	"github.com/nashbook/nashbook/egta/solve/internal/numeric"
)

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
		known = g.Scatter(s.rest.Part(effort.Second/2), known)
	}
	for _, x := range known[pure:] {
		s.addRounded(g.Mixture(x))
	}
	s.finish(method, complete)
}

// supportBudget is small where there is no hope of covering every support.
func (s *search) supportBudget(g *numeric.Game) *effort.Budget {
	switch {
	case s.options.Exhaustive:
		return s.rest
	case g.Supports() > 20_000:
		return s.rest.Part(effort.Second / 2)
	}
	return s.rest.Part(6 * effort.Second)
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
