package circuit

import (
	"math"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/extras"
)

// GainLimits splits the noise of each role, given its RoleLimits. A role has no
// shared term unless leaving that out lowers the bound on its standard deviation.
func (c *Circuit) GainLimits(whole []game.Limits) []extras.GainLimits {
	s := &splitter{moments: newMoments(c), origins: newOrigins(c), cached: make([][2]cachedParts, len(c.nodes))}
	with, without := make([]parts, len(whole)), make([]parts, len(whole))
	s.eachCase(func() {
		for r := range whole {
			with[r], without[r] = parts{bounds: nothing}, parts{bounds: nothing}
		}
	}, func(slot int) {
		s.role = c.Slots[slot].Role
		with[s.role], without[s.role] = with[s.role].join(s.whole(c.Utilities[slot])), without[s.role].join(s.rest(c.Utilities[slot]))
	})
	limits := make([]extras.GainLimits, len(whole))
	for r, p := range without {
		// Rounding the shared term leaves a trace in the rest.
		trace, scale := times(traceOfShared, p.sharedSize), p.sd+whole[r].Means.Width()
		if p.shared == 0 || !(p.sd < whole[r].SD) || scale > 0 && trace > negligible*scale {
			limits[r] = extras.GainLimits{Noise: whole[r], Common: with[r].common, Private: with[r].private}
			continue
		}
		noise := game.Limits{Range: p.bounds.widened(trace).asRange(), SD: p.sd, Means: whole[r].Means}
		limits[r] = extras.GainLimits{Noise: noise, Shared: p.shared, Common: p.common, Private: p.private}
	}
	return limits
}

// traceOfShared allows for the rounding of a sum of some dozens of terms.
const traceOfShared = 64 * roundoff

// parts bound a node in a case, less any shared term.
type parts struct {
	bounds interval
	// common bounds the standard deviation of the node's mean given the common
	// draws, and private the root of its mean variance given them.
	sd, common, private float64
	// shared bounds the standard deviation of the shared term, and sharedSize its values.
	shared, sharedSize float64
}

func (p parts) join(q parts) parts {
	return parts{p.bounds.join(q.bounds), max(p.sd, q.sd), max(p.common, q.common), max(p.private, q.private), max(p.shared, q.shared), max(p.sharedSize, q.sharedSize)}
}

func (p parts) scaled(by float64) parts {
	return parts{p.bounds, times(by, p.sd), times(by, p.common), times(by, p.private), times(by, p.shared), times(by, p.sharedSize)}
}

// A splitter derives parts from the draws upwards. docs/proofs/derived.md proves its rules.
type splitter struct {
	*moments
	origins *origins
	role    int
	// cached has the results of whole and of rest.
	cached [][2]cachedParts
}

type cachedParts struct {
	parts
	at   uint64
	role int
}

func (s *splitter) sum(id ID, a, b parts) parts {
	add := func(x, y float64) float64 { return x + y }
	if s.dependence.independentOperands(id) {
		add = math.Hypot
	}
	return parts{
		s.nodes[id].op.onIntervals(a.bounds, b.bounds, true), add(a.sd, b.sd), add(a.common, b.common), add(a.private, b.private),
		add(a.shared, b.shared), a.sharedSize + b.sharedSize,
	}
}

// rest bounds a node less the role's shared terms, each of which gives way to its mean.
func (s *splitter) rest(id ID) parts {
	if !s.origins.mayShare(id) {
		return s.whole(id)
	}
	if cached := &s.cached[id][1]; cached.at == s.clock && cached.role == s.role {
		return cached.parts
	}
	var p parts
	switch n, step := &s.nodes[id], s.linearStep(id); {
	case s.origins.isShared(s.role, id):
		term := s.spread(id)
		p = parts{bounds: term.mean, shared: term.sd, sharedSize: term.size()}
	case n.op == Add || n.op == Sub:
		p = s.sum(id, s.rest(n.a), s.rest(n.b))
	case len(step) == 1:
		p = s.rest(step[0].id).scaled(math.Abs(step[0].weight))
		p.bounds = Mul.onIntervals(p.bounds, point(step[0].weight), true)
	}
	if p.shared == 0 {
		p = s.whole(id)
	}
	s.cached[id][1] = cachedParts{p, s.clock, s.role}
	return p
}

// whole bounds a node as it is.
func (s *splitter) whole(id ID) parts {
	p := parts{bounds: s.bound(id), sd: s.spread(id).sd}
	switch kinds := s.origins.kindsUnder(id); {
	case p.sd == 0:
		return p
	case kinds == commonDraws:
		p.common = p.sd
		return p
	case kinds == privateDraws:
		p.private = p.sd
		return p
	}
	if cached := &s.cached[id][0]; cached.at == s.clock {
		return cached.parts
	}
	p.common, p.private = p.sd, p.sd
	if by, ok := s.byOperands(id); ok {
		p.common, p.private = min(p.sd, by.common), min(p.sd, by.private)
	}
	s.cached[id][0] = cachedParts{parts: p, at: s.clock}
	return p
}

// byOperands gives common and private for a node that has draws of both kinds.
func (s *splitter) byOperands(id ID) (p parts, ok bool) {
	switch n := &s.nodes[id]; {
	case n.op == within:
		return s.whole(n.a), true
	case n.op == Add || n.op == Sub:
		return s.sum(id, s.whole(n.a), s.whole(n.b)), true
	case n.op == Div && !s.nodes[n.b].random:
		return s.whole(n.a).scaled(quotient(point(1), s.bound(n.b), false).magnitude()), !s.bound(n.b).empty() && s.bound(n.b) != point(0)
	case n.op == pick && !s.nodes[n.a].random:
		for _, option := range s.reachable(n) {
			p = p.join(s.whole(option))
		}
		return p, true
	case n.op == Mul && s.dependence.independentOperands(id):
		a, b := s.whole(n.a), s.whole(n.b)
		aMean, bMean := s.spread(n.a).mean.magnitude(), s.spread(n.b).mean.magnitude()
		p.common = math.Hypot(times(a.common, math.Hypot(bMean, b.common)), times(aMean, b.common))
		p.private = math.Hypot(times(a.private, math.Hypot(bMean, b.sd)), times(math.Hypot(aMean, a.common), b.private))
		return p, true
	}
	return p, false
}
