package circuit

import (
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
)

// A game is bounded one profile at a time if it has at most maxBoundedPayoffs
// payoffs, or else one strategy of one player at a time. Either way is given up
// after maxBoundingWork operations, and then all profiles are bounded at once.
const (
	maxBoundedPayoffs = 200_000
	maxBoundingWork   = 4_000_000
)

// A bounder does interval arithmetic on nodes in one case at a time. A case is a
// profile, or all the profiles in which one slot holds one strategy, or all profiles.
type bounder struct {
	*scalars
	inProfile bool
	// slot is -1 if no strategy is held.
	slot, strategy int
	intervals      []cachedInterval
	// joined keeps the bounds of lists whose options are the same in every case.
	joined map[ID]interval
	// asDrawn bounds each draw by the extremes that the generator can reach, which are finite.
	asDrawn     bool
	worstErrors []cachedFloat
}

type cachedInterval struct {
	interval
	at uint64
}

func newBounder(s *scalars) *bounder {
	return &bounder{scalars: s, intervals: make([]cachedInterval, len(s.nodes)), joined: map[ID]interval{}}
}

// eachCase visits the slots that have players, in cases that cover the game. It
// calls restart first, and again whenever it gives up for coarser cases.
func (b *bounder) eachCase(restart func(), visit func(slot int)) {
	if restart(); b.byProfile(visit) {
		return
	}
	b.inProfile, b.work = false, 0
	if restart(); b.byStrategy(visit) {
		return
	}
	restart()
	b.slot = -1
	b.clock++
	for slot := range b.Slots {
		visit(slot)
	}
}

// span joins measure(utility) over the cases.
func (b *bounder) span(measure func(utility ID) interval) (all interval) {
	b.eachCase(func() { all = nothing }, func(slot int) { all = all.join(measure(b.Utilities[slot])) })
	return all
}

func (b *bounder) byProfile(visit func(slot int)) (done bool) {
	if b.Shape.Size()*float64(len(b.Slots)) > maxBoundedPayoffs {
		return false
	}
	b.inProfile = true
	var profile game.Profile
	for i := range b.Shape.Profiles() {
		profile = b.Shape.Profile(i, profile)
		b.enter(profile)
		for slot, seat := range b.seats {
			if seat.count > 0 {
				visit(slot)
			}
		}
		if b.work > maxBoundingWork {
			return false
		}
	}
	return true
}

func (b *bounder) byStrategy(visit func(slot int)) (done bool) {
	for slot := range b.Slots {
		for strategy := range b.Shape.Roles()[b.Slots[slot].Role].Strategies {
			b.slot, b.strategy = slot, strategy
			b.clock++
			visit(slot)
			if b.work++; b.work > maxBoundingWork {
				return false
			}
		}
	}
	return true
}

func (b *bounder) bound(id ID) interval {
	n := &b.nodes[id]
	if b.inProfile && !n.random {
		return point(b.float(id))
	}
	if cached := b.intervals[id]; cached.at == b.clock {
		return cached.interval
	}
	b.work++
	var result interval
	switch {
	case n.op.leaf():
		result = b.boundLeaf(n)
	case n.op == pick:
		result = b.boundPick(n)
	case n.op == within && b.inProfile:
		result = b.bound(n.a)
	case n.op == within:
		result = b.bound(n.a).common(b.bound(n.b))
	case n.op == Mul && n.a == n.b:
		size := Abs.onIntervals(b.bound(n.a), point(0), !n.random)
		result = Mul.onIntervals(size, size, !n.random)
	default:
		result = n.op.onIntervals(b.bound(n.a), b.bound(n.b), !n.random)
	}
	if result.empty() {
		result = nothing
	}
	if n.delicate && !(n.op.compares() && result == interval{0, 1}) {
		result = result.join(b.atTies(n))
	}
	b.intervals[id] = cachedInterval{result, b.clock}
	return result
}

func (b *bounder) boundLeaf(n *node) interval {
	from := func(held bool, most int) interval {
		if held {
			return interval{1, float64(most)}
		}
		return interval{0, float64(most)}
	}
	switch n.op {
	case constant:
		x := b.constants[n.a]
		if x.Dyadic() {
			return point(x.Float())
		}
		return around(x.Float())
	case strategy:
		if int(n.a) == b.slot {
			return point(float64(b.strategy))
		}
		return from(false, len(b.Shape.Roles()[b.Slots[n.a].Role].Strategies)-1)
	case count:
		return from(int(n.a) == b.slot, b.Shape.Roles()[b.Slots[n.a].Role].Count)
	case tally:
		held := false
		if b.slot >= 0 {
			_, held = slices.BinarySearch(b.tallied[b.Slots[b.slot].Role][b.strategy], n.a)
		}
		return from(held, b.ceilings[n.a])
	case invalid:
		return nothing
	case index:
		return from(false, b.Shape.Profiles()-1)
	}
	lo, hi := b.draws[n.a].Law.Support()
	if b.asDrawn && !finite(hi-lo) {
		lo, hi = b.draws[n.a].Law.Extremes()
	}
	return interval{lo, hi}
}

// reachable lists the options that a pick can take.
func (b *bounder) reachable(n *node) []ID {
	options := b.lists[n.b].ids
	at := b.bound(n.a).common(interval{0, float64(len(options) - 1)})
	if at.empty() {
		return nil
	}
	return options[int(math.Ceil(at.lo)) : int(at.hi)+1]
}

func (b *bounder) boundPick(n *node) interval {
	options, list := b.reachable(n), &b.lists[n.b]
	fixed := list.level == perBatch && len(options) == len(list.ids) && !b.inProfile
	if known, ok := b.joined[n.b]; ok && fixed {
		return known
	}
	b.work += len(options)
	result := nothing
	for _, option := range options {
		result = result.join(b.bound(option))
	}
	if fixed {
		b.joined[n.b] = result
	}
	return result
}

// Range bounds every sampled utility. Where it looks at single profiles, it also
// reports a utility that is never a finite number.
func (c *Circuit) Range() (_ game.Range, err error) {
	defer Catch(&err)
	b := newBounder(newScalars(c))
	all := b.span(func(utility ID) interval {
		bounds := b.bound(utility)
		if b.inProfile && !finite(b.witness(utility)) {
			Check(c.At, b.fault(utility, b.witness))
		}
		return bounds
	})
	return all.asRange(), nil
}

// witness is a finite value within a node's bounds, if there is one. It stands in
// for a sample when a fault is explained.
func (b *bounder) witness(id ID) float64 {
	bounds := b.bound(id)
	if bounds.empty() {
		return math.NaN()
	}
	return bounds.clamp(0)
}
