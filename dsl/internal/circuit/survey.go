package circuit

import (
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
)

// A survey bounds the utilities one profile at a time if there are at most
// surveyCells payoffs, or else one strategy of one player at a time. It gives
// either way up after surveyWork operations, and then bounds them all at once.
const (
	surveyCells = 200_000
	surveyWork  = 4_000_000
)

// A survey bounds nodes in a case: a profile, or all the profiles in which one
// slot holds one strategy, or all profiles.
type survey struct {
	*scalars
	inProfile bool
	// slot is -1 if no strategy is held.
	slot, strategy int
	intervals      []cachedInterval
	// joined keeps the bounds of whole lists of constants.
	joined map[ID]interval
}

type cachedInterval struct {
	interval
	at uint64
}

func newSurvey(c *Circuit) *survey {
	return &survey{scalars: newScalars(c), intervals: make([]cachedInterval, len(c.nodes)), joined: map[ID]interval{}}
}

// span joins measure(utility) over cases that cover the game.
func (s *survey) span(measure func(utility ID) interval) interval {
	if result, done := s.byProfile(measure); done {
		return result
	}
	s.inProfile, s.work = false, 0
	if result, done := s.byStrategy(measure); done {
		return result
	}
	s.slot = -1
	s.clock++
	result := nothing
	for _, utility := range s.Utilities {
		result = result.join(measure(utility))
	}
	return result
}

func (s *survey) byProfile(measure func(ID) interval) (interval, bool) {
	if s.Shape.Size()*float64(len(s.Slots)) > surveyCells {
		return nothing, false
	}
	s.inProfile = true
	result, profile := nothing, game.Profile(nil)
	for i := range s.Shape.Profiles() {
		profile = s.Shape.Profile(i, profile)
		s.enter(profile)
		for slot, utility := range s.Utilities {
			if s.seats[slot].count > 0 {
				result = result.join(measure(utility))
			}
		}
		if s.work > surveyWork {
			return nothing, false
		}
	}
	return result, true
}

func (s *survey) byStrategy(measure func(ID) interval) (interval, bool) {
	result := nothing
	for slot, utility := range s.Utilities {
		for strategy := range s.Shape.Roles()[s.Slots[slot].Role].Strategies {
			s.slot, s.strategy = slot, strategy
			s.clock++
			result = result.join(measure(utility))
			if s.work++; s.work > surveyWork {
				return nothing, false
			}
		}
	}
	return result, true
}

func (s *survey) bound(id ID) interval {
	n := &s.nodes[id]
	if s.inProfile && !n.random {
		return point(s.float(id))
	}
	if cached := s.intervals[id]; cached.at == s.clock {
		return cached.interval
	}
	s.work++
	var result interval
	switch {
	case n.op.leaf():
		result = s.boundLeaf(n)
	case n.op == pick:
		result = s.boundPick(n)
	case n.op == within && s.inProfile:
		result = s.bound(n.a)
	case n.op == within:
		result = s.bound(n.a).common(s.bound(n.b))
	case n.op == Mul && n.a == n.b:
		size := Abs.onIntervals(s.bound(n.a), point(0), !n.random)
		result = Mul.onIntervals(size, size, !n.random)
	default:
		result = n.op.onIntervals(s.bound(n.a), s.bound(n.b), !n.random)
	}
	if result.empty() {
		result = nothing
	}
	s.intervals[id] = cachedInterval{result, s.clock}
	return result
}

func (s *survey) boundLeaf(n *node) interval {
	from := func(held bool, most int) interval {
		if held {
			return interval{1, float64(most)}
		}
		return interval{0, float64(most)}
	}
	switch n.op {
	case constant:
		x := s.constants[n.a]
		if x.Dyadic() {
			return point(x.Float())
		}
		return around(x.Float())
	case strategy:
		if int(n.a) == s.slot {
			return point(float64(s.strategy))
		}
		return from(false, len(s.Shape.Roles()[s.Slots[n.a].Role].Strategies)-1)
	case count:
		return from(int(n.a) == s.slot, s.Shape.Roles()[s.Slots[n.a].Role].Count)
	case tally:
		held := false
		if s.slot >= 0 {
			_, held = slices.BinarySearch(s.tallied[s.Slots[s.slot].Role][s.strategy], n.a)
		}
		return from(held, s.ceilings[n.a])
	case invalid:
		return nothing
	case index:
		return from(false, s.Shape.Profiles()-1)
	}
	lo, hi := s.draws[n.a].Law.Support()
	return interval{lo, hi}
}

// reachable lists the options that a pick can take.
func (s *survey) reachable(n *node) []ID {
	options := s.lists[n.b].ids
	at := s.bound(n.a).common(interval{0, float64(len(options) - 1)})
	if at.empty() {
		return nil
	}
	return options[int(math.Ceil(at.lo)) : int(at.hi)+1]
}

func (s *survey) boundPick(n *node) interval {
	options, list := s.reachable(n), &s.lists[n.b]
	fixed := list.level == perBatch && len(options) == len(list.ids) && !s.inProfile
	if known, ok := s.joined[n.b]; ok && fixed {
		return known
	}
	s.work += len(options)
	result := nothing
	for _, option := range options {
		result = result.join(s.bound(option))
	}
	if fixed {
		s.joined[n.b] = result
	}
	return result
}

// Range bounds every sampled utility. Where it looks at single profiles, it also
// reports a utility that is never a finite number.
func (c *Circuit) Range() (_ game.Range, err error) {
	defer Catch(&err)
	s := newSurvey(c)
	all := s.span(func(utility ID) interval {
		bounds := s.bound(utility)
		if s.inProfile && !finite(s.witness(utility)) {
			Check(c.At, s.fault(utility, s.witness))
		}
		return bounds
	})
	if all.empty() {
		all = everything
	}
	return game.Range{Lo: all.lo + 0, Hi: all.hi + 0}, nil // adding 0 turns -0 into 0
}

// witness is a value within a node's bounds, finite if there is such a one.
func (s *survey) witness(id ID) float64 {
	bounds := s.bound(id)
	if bounds.empty() {
		return math.NaN()
	}
	return min(max(0, bounds.lo), bounds.hi)
}
