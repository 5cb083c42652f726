package circuit

import (
	"math"

	"github.com/nashbook/nashbook/dsl/internal/exact"
	"github.com/nashbook/nashbook/egta/game"
)

// scalars computes the nodes that are not random, for one profile at a time.
// It computes a node only when asked, and so skips the branches not taken.
type scalars struct {
	*Circuit
	profile game.Profile
	seats   []Seat
	tallies []int
	cache   []cachedScalar
	clock   uint64
	// work counts the nodes computed.
	work int
}

type cachedScalar struct {
	value exact.Number
	at    uint64
}

func newScalars(c *Circuit) *scalars {
	s := &scalars{
		Circuit: c, clock: 1, seats: make([]Seat, len(c.Slots)),
		tallies: make([]int, len(c.ceilings)), cache: make([]cachedScalar, len(c.nodes)),
	}
	for id, n := range c.nodes {
		if n.op == constant {
			s.cache[id] = cachedScalar{c.constants[n.a], math.MaxUint64}
		}
	}
	return s
}

// enter moves to a profile.
func (s *scalars) enter(profile game.Profile) {
	s.retally(-1)
	s.profile = append(s.profile[:0], profile...)
	s.retally(1)
	s.Seat(profile, s.seats)
	s.clock++
}

func (s *scalars) retally(sign int) {
	if len(s.tallies) == 0 {
		return
	}
	for _, play := range s.profile {
		for _, t := range s.tallied[play.Role][play.Strategy] {
			s.tallies[t] += sign * play.Count
		}
	}
}

func (s *scalars) scalar(id ID) exact.Number {
	if cached := &s.cache[id]; cached.at >= s.clock {
		return cached.value
	}
	return s.compute(id)
}

func (s *scalars) compute(id ID) (value exact.Number) {
	switch n := &s.nodes[id]; n.op {
	case strategy:
		value = exact.Int(s.seats[n.a].strategy)
	case count:
		value = exact.Int(s.seats[n.a].count)
	case tally:
		value = exact.Int(s.tallies[n.a])
	case index:
		value = exact.Int(s.Shape.Index(s.profile))
	case invalid:
		value = exact.Rounded(math.NaN())
	case pick:
		if option, ok := s.picked(n); ok {
			value = s.scalar(option)
		} else {
			value = exact.Rounded(math.NaN())
		}
	case within:
		value = s.scalar(n.a)
	default:
		value = n.op.onNumbers(s.scalar(n.a), s.scalar(n.b))
	}
	s.work++
	s.cache[id] = cachedScalar{value, s.clock}
	return value
}

// picked is the option of a pick whose position is not random.
func (s *scalars) picked(n *node) (ID, bool) {
	options := s.lists[n.b].ids
	i, ok := whole(s.scalar(n.a).Float(), len(options))
	return options[i], ok
}

func (s *scalars) float(id ID) float64 { return s.scalar(id).Float() }
