package circuit

import (
	"cmp"
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
)

// RoleLimits bounds each role's utility: its range, and its standard deviation
// and mean at any profile. By convexity, the bounds hold for the mean utility of
// the players of a play.
func (c *Circuit) RoleLimits() []game.Limits {
	return c.limits(len(c.Shape.Roles()), func(slot int, include func(int, ID)) {
		include(c.Slots[slot].Role, c.Utilities[slot])
	})
}

// PlayLimits bounds the mean utility of one play of a profile.
func (s *Sampler) PlayLimits(p game.Profile, play int) game.Limits {
	m := s.moments.Get().(*moments)
	defer s.moments.Put(m)
	m.enter(p)
	return m.playLimits(p[play].Role, play)
}

// playLimits is PlayLimits for the profile that was entered.
func (m *moments) playLimits(role, play int) game.Limits {
	m.inProfile, m.expansions = true, maxExpansions
	bounds, means, sd := nothing, nothing, 0.0
	first, end := m.SlotsOf(role)
	for slot := first; slot < end; slot++ {
		if seat, utility := m.seats[slot], m.Utilities[slot]; seat.Play == play && seat.count > 0 {
			bounds, means, sd = bounds.join(m.bound(utility)), means.join(m.spread(utility).mean), max(sd, m.spread(utility).sd)
		}
	}
	return game.Limits{Range: bounds.asRange(), SD: sd, Means: means.asRange()}
}

// Means bounds the mean of each of some nodes, over all profiles at once.
func (c *Circuit) Means(ids []ID) []game.Range {
	m, means := newMoments(c), make([]game.Range, len(ids))
	m.slot = -1
	m.clock++
	for i, id := range ids {
		means[i] = m.spread(id).mean.asRange()
	}
	return means
}

// OutcomeLimits is RoleLimits for each outcome.
func (c *Circuit) OutcomeLimits() []game.Limits {
	return c.limits(len(c.Outcomes), func(_ int, include func(int, ID)) {
		for i, outcome := range c.Outcomes {
			include(i, outcome.Value)
		}
	})
}

// limits bounds n quantities. In each case, visit names the nodes of those that a slot gives.
func (c *Circuit) limits(n int, visit func(slot int, include func(quantity int, id ID))) []game.Limits {
	m := newMoments(c)
	ranges, means, sds := make([]interval, n), make([]interval, n), make([]float64, n)
	include := func(i int, id ID) {
		s := m.spread(id)
		ranges[i], means[i], sds[i] = ranges[i].join(m.bound(id)), means[i].join(s.mean), max(sds[i], s.sd)
	}
	m.eachCase(func() {
		for i := range n {
			ranges[i], means[i], sds[i] = nothing, nothing, 0
		}
	}, func(slot int) { visit(slot, include) })
	limits := make([]game.Limits, n)
	for i := range limits {
		limits[i] = game.Limits{Range: ranges[i].asRange(), SD: sds[i], Means: means[i].asRange()}
	}
	return limits
}

// A spread bounds the moments of a node at each profile of a case.
type spread struct {
	mean interval
	// sd and fourth bound the L2 and L4 norms of the distance from the mean.
	sd, fourth float64
	// normal is set for a weighted sum of normal draws and numbers.
	normal bool
}

var (
	infinity      = math.Inf(1)
	unknownSpread = spread{mean: everything, sd: infinity, fourth: infinity}
)

// moments derives spreads from the draws upwards. docs/proofs/derived.md proves its rules.
// Where a node is undefined for some draws, as sqrt(x) is under "if x > 0", they
// hold for its nearest defined value.
type moments struct {
	*bounder
	dependence *dependence
	spreads    []cachedSpread
	// expansions counts the steps left for collecting like terms.
	expansions int
}

const maxExpansions = 2_000_000

type cachedSpread struct {
	spread
	at uint64
}

func newMoments(c *Circuit) *moments {
	return &moments{newBounder(newScalars(c)), newDependence(c), make([]cachedSpread, len(c.nodes)), maxExpansions}
}

func (m *moments) spread(id ID) spread {
	bounds := m.bound(id)
	if !m.nodes[id].random || bounds.empty() || bounds.single() {
		return spread{mean: bounds, normal: true}
	}
	if cached := &m.spreads[id]; cached.at == m.clock {
		return cached.spread
	}
	s := m.derive(id)
	if m.mayOverflow(id, s) {
		s = unknownSpread
	} else if slices.Contains(roundingOps, m.nodes[id].op) {
		s = s.roundedOff(s.size(), s.sd)
	}
	if s.sd != s.sd || s.fourth != s.fourth || !(s.mean.lo <= s.mean.hi) {
		s = unknownSpread
	}
	s.mean = interval{bounds.clamp(s.mean.lo), bounds.clamp(s.mean.hi)}
	if width := bounds.hi - bounds.lo; finite(width) {
		s.sd = min(s.sd, bhatiaDavis(bounds, s.mean))
		s.fourth = min(s.fourth, geometricMean(s.sd, width))
	}
	m.spreads[id] = cachedSpread{s, m.clock}
	return s
}

func (m *moments) derive(id ID) spread {
	n := &m.nodes[id]
	switch n.op {
	case draw:
		law := m.draws[n.a].Law
		if !finite(law.Mean()) {
			return unknownSpread
		}
		return spread{point(law.Mean()), law.SD(), float64(law.SD() * math.Sqrt(math.Sqrt(law.Kurtosis()))), law.Family == "normal"}
	case pick:
		return m.ofPick(n)
	case within:
		return m.ofPool(n)
	case Add, Sub:
		return m.ofSum(id)
	case Mul:
		if n.a == n.b {
			return m.spread(n.a).squared(m.bound(n.a))
		}
		return product(m.spread(n.a), m.spread(n.b), m.bound(n.a), m.bound(n.b), m.dependence.independentOperands(id))
	case Div:
		divisor := m.bound(n.b)
		inverse := m.through(n.b, func(x interval) interval { return quotient(point(1), x, false) }, byPower(1/(divisor.least()*divisor.least()), 1, divisor.least(), -2))
		return product(m.spread(n.a), inverse, m.bound(n.a), quotient(point(1), divisor, false), m.dependence.independentOperands(id))
	case Min, Max:
		return extreme(n.op, m.spread(n.a), m.spread(n.b), m.dependence.independentOperands(id))
	case either:
		a, b := m.spread(n.a), m.spread(n.b)
		return spread{mean: a.mean.join(b.mean), sd: max(a.sd, b.sd), fourth: max(a.fourth, b.fourth)}
	case Pow:
		return m.ofPower(n)
	}
	return m.ofFunction(n)
}

func (m *moments) ofSum(id ID) spread {
	n := &m.nodes[id]
	a, b := m.spread(n.a), m.spread(n.b)
	s := spread{n.op.onIntervals(a.mean, b.mean, false), a.sd + b.sd, a.fourth + b.fourth, a.normal && b.normal}
	if m.dependence.independentOperands(id) {
		s.sd = math.Hypot(a.sd, b.sd)
	} else if terms, sizes, ok := m.collect(id); ok {
		// Where terms cancel, what was rounded off them does not.
		sd := m.sdOfTerms(terms)
		collected := spread{mean: s.mean, sd: sd}.roundedOff(sizes, cmp.Or(sd, min(a.sd, b.sd)))
		s.mean, s.sd, s.normal = collected.mean, min(s.sd, collected.sd), s.normal && collected.sd == sd
	}
	return s
}

// A term is a random node times a weight that the profile fixes.
type term struct {
	id     ID
	weight interval
}

// collect multiplies a sum out and joins its like terms, so that y - mean(everyone.y)
// counts y once. It gives up on long sums. sizes adds up those of the parts.
func (m *moments) collect(sum ID) (terms []term, sizes float64, ok bool) {
	const maxSteps = 256
	pending, steps := []term{{sum, point(1)}}, 0
	for ; len(pending) > 0 && steps < min(maxSteps, m.expansions); steps++ {
		t := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		scale, rest := m.factor(t.id)
		if t.id != sum && m.nodes[t.id].random {
			if s := m.spread(t.id); finite(s.sd) {
				sizes += times(t.weight.least(), s.size())
			}
		}
		switch n := &m.nodes[t.id]; {
		case !n.random:
		case n.op == Add || n.op == Sub:
			pending = append(pending, term{n.a, t.weight}, term{n.b, n.op.onIntervals(point(0), t.weight, false)})
		case rest != t.id:
			pending = append(pending, term{rest, scaled(t.weight, Mul, m.bound(scale))})
		case n.op == Div && !m.nodes[n.b].random:
			pending = append(pending, term{n.a, scaled(t.weight, Div, m.bound(n.b))})
		case n.op == within && m.inProfile:
			pending = append(pending, term{n.a, t.weight})
		case n.op == pick && len(m.reachable(n)) == 1:
			pending = append(pending, term{m.reachable(n)[0], t.weight})
		default:
			if i := slices.IndexFunc(terms, func(like term) bool { return like.id == t.id }); i >= 0 {
				terms[i].weight = Add.onIntervals(terms[i].weight, t.weight, false)
			} else {
				terms = append(terms, t)
			}
		}
	}
	m.expansions -= steps + len(terms)*len(terms)/8
	return terms, sizes, len(pending) == 0
}

// scaled multiplies or divides a weight, and keeps it from underflowing to 0.
func scaled(weight interval, op Op, by interval) interval {
	result := op.onIntervals(weight, by, false)
	if !result.empty() && result.magnitude() < tiny && weight != point(0) && by != point(0) {
		return point(0).widened(tiny)
	}
	return result
}

// sdOfTerms adds standard deviations within each set of related terms, and
// variances between the sets.
func (m *moments) sdOfTerms(terms []term) (sd float64) {
	ids, sizes := make([]ID, len(terms)), map[ID]float64{}
	for i, t := range terms {
		if t.weight.empty() {
			return infinity
		}
		ids[i], sizes[t.id] = t.id, times(t.weight.magnitude(), m.spread(t.id).sd)
	}
	for _, related := range m.dependence.partition(ids) {
		sum := 0.0
		for _, id := range related {
			sum += sizes[id]
		}
		sd = math.Hypot(sd, sum)
	}
	return sd
}

// product bounds ab, given the ranges of a and b as well.
func product(a, b spread, aRange, bRange interval, independent bool) spread {
	aMean, bMean := a.mean.magnitude(), b.mean.magnitude()
	s := spread{mean: Mul.onIntervals(a.mean, b.mean, false), normal: a.normal && b.sd == 0 || b.normal && a.sd == 0}
	// With A = a - E[a] and B = b - E[b], ab is AB + E[a]B + E[b]A plus a constant.
	if independent {
		s.sd = math.Hypot(times(a.sd, b.sd), math.Hypot(times(aMean, b.sd), times(bMean, a.sd)))
		s.fourth = times(a.fourth, b.fourth) + times(aMean, b.fourth) + times(bMean, a.fourth)
		return s
	}
	s.mean = s.mean.widened(times(a.sd, b.sd))
	// ab is also aB + E[b]a, and likewise with a and b swapped.
	s.sd = min(times(a.fourth, b.fourth)+times(aMean, b.sd)+times(bMean, a.sd),
		times(aRange.magnitude(), b.sd)+times(bMean, a.sd), times(bRange.magnitude(), a.sd)+times(aMean, b.sd))
	s.fourth = min(2*times(aRange.magnitude(), b.fourth)+times(bMean, a.fourth), 2*times(bRange.magnitude(), a.fourth)+times(aMean, b.fourth))
	return s
}

func (a spread) squared(bounds interval) spread {
	s := product(a, a, bounds, bounds, false)
	s.mean = interval{float64(a.mean.least() * a.mean.least()), square(a.mean.magnitude()) + square(a.sd)}
	if a.normal {
		s.sd = times(a.sd, math.Hypot(math.Sqrt2*a.sd, 2*a.mean.magnitude()))
	}
	return s
}

// extreme bounds a min or a max. The variances of the two add up to at most those
// of a and b, and each is the mean of a and b, give or take half of |a - b|.
func extreme(op Op, a, b spread, independent bool) spread {
	s := spread{mean: op.onIntervals(a.mean, b.mean, false), sd: math.Hypot(a.sd, b.sd), fourth: 2 * (a.fourth + b.fourth)}
	gap := a.sd + b.sd
	if independent {
		gap = s.sd
	}
	if op == Max {
		s.mean.hi += gap / 2
	} else {
		s.mean.lo -= gap / 2
	}
	return s
}

func (m *moments) ofPick(n *node) spread {
	s, defined := spread{mean: nothing, normal: true}, 0
	var squares, fourths float64
	independent := true
	for _, option := range m.reachable(n) {
		if m.bound(option).empty() {
			continue // taking it is an error
		}
		o := m.spread(option)
		s = spread{s.mean.join(o.mean), max(s.sd, o.sd), max(s.fourth, o.fourth), s.normal && o.normal}
		squares, fourths, defined = squares+square(o.sd), fourths+o.fourth, defined+1
		independent = independent && m.dependence.independent(n.a, option)
	}
	if defined <= 1 || !m.nodes[n.a].random || m.bound(n.a).single() {
		return s
	}
	// The result is the mean of the option taken, plus that option's distance from its mean.
	width := s.mean.hi - s.mean.lo
	if independent {
		return spread{mean: s.mean, sd: math.Hypot(s.sd, width/2), fourth: 2*s.fourth + width}
	}
	distance := math.Sqrt(squares)
	return spread{mean: s.mean.widened(distance), sd: distance + width/2, fourth: 2*fourths + width}
}

// ofPool uses what Among recorded. The number of copies of each candidate in a
// sum depends only on the profile; which candidate is a min or a max does not.
func (m *moments) ofPool(n *node) spread {
	s, pool := m.spread(n.a), &m.nodes[n.b]
	if m.inProfile || pool.op != repeat || m.float(pool.a) == 1 {
		return s
	}
	terms, each := m.float(pool.a), m.spread(pool.b)
	s.sd, s.fourth = min(s.sd, terms*each.sd), min(s.fourth, terms*each.fourth)
	s.mean = s.mean.common(repeated(terms, each.mean))
	return s
}

// through bounds f(x), given how far f moves with x.
func (m *moments) through(x ID, f func(interval) interval, moves stretch) spread {
	s := m.spread(x)
	sd := moves(s.sd)
	if !finite(sd) {
		return unknownSpread
	}
	return spread{f(s.mean).widened(sd).common(f(m.bound(x))), sd, 2 * moves(s.fourth), s.sd == 0}
}

func (m *moments) ofFunction(n *node) spread {
	f := func(x interval) interval { return n.op.onIntervals(x, point(0), false) }
	x, bounds := m.spread(n.a), m.bound(n.a)
	switch n.op {
	case Abs:
		return m.through(n.a, f, bySlope(1))
	case Sqrt:
		return m.ofRoot(n.a, 0.5)
	case Log:
		if bounds.lo > 0 {
			return m.through(n.a, f, byPower(1/bounds.lo, 1, bounds.lo, -1))
		}
	case Exp:
		if x.normal {
			variance := square(x.sd)
			mean := interval{math.Exp(x.mean.lo), expAbove(x.mean.hi + variance/2)}
			fourth := 2 * expAbove(x.mean.hi+2*variance)
			return spread{mean: mean, sd: times(mean.hi, math.Sqrt(math.Expm1(variance))), fourth: fourth}
		}
		return m.through(n.a, f, bySlope(expAbove(bounds.hi)))
	case Floor, Ceil, Round:
		// What is rounded off lies in an interval of width 1.
		return spread{mean: x.mean.widened(1), sd: x.sd + 0.5, fourth: x.fourth + 1}
	}
	return unknownSpread
}

// ofRoot bounds x^p for p from 0 to 1, which changes by at most the p-th power of a change in x.
func (m *moments) ofRoot(x ID, p float64) spread {
	root := func(x interval) interval { return interval{math.Pow(max(x.lo, 0), p), math.Pow(max(x.hi, 0), p)} }
	least := max(m.bound(x).lo, 0)
	s, of := m.through(x, root, byPower(p*math.Pow(least, p-1), p, least, p-1)), m.spread(x)
	sd := min(s.sd, math.Pow(of.sd, p))
	return spread{mean: root(of.mean).widened(sd), sd: sd, fourth: min(s.fourth, 2*math.Pow(of.fourth, p))}
}

func (m *moments) ofPower(n *node) spread {
	base, exponent := m.bound(n.a), m.bound(n.b)
	if !m.nodes[n.a].random && base.lo > 0 {
		return m.ofRandomExponent(n, base)
	}
	p := exponent.lo + (exponent.hi-exponent.lo)/2
	if !finite(p) || !(exponent.hi-exponent.lo <= 8*roundoff*math.Abs(p)) {
		return unknownSpread
	}
	// Only a whole exponent gives a negative base a value, so rounding must not hide one.
	if whole := math.Round(p); exponent.clamp(whole) == whole {
		p = whole
	}
	if 0 < p && p < 1 {
		return m.ofRoot(n.a, p)
	}
	f := func(x interval) interval { return power(x, point(p)) }
	if p != math.Trunc(p) {
		base, f = base.positive(), func(x interval) interval { return power(interval{max(x.lo, 0), max(x.hi, 0)}, point(p)) }
	}
	if x := m.spread(n.a); x.normal && p >= 2 {
		// The Gaussian Poincaré inequality, where the Lq norm of a standard normal is at most √(q-1).
		norm := func(q float64) float64 { return x.mean.magnitude() + times(x.sd, math.Sqrt(q-1)) }
		return spread{mean: point(0).widened(powAbove(norm(p), p)), sd: times(p*x.sd, powAbove(norm(2*p-2), p-1)), fourth: infinity}
	}
	steepest := base.magnitude()
	if p < 1 {
		steepest = base.least()
	}
	return m.through(n.a, f, byPower(math.Abs(p)*math.Pow(steepest, p-1), math.Abs(p), steepest, p-1))
}

// ofRandomExponent bounds a power of a positive number that the profile fixes.
func (m *moments) ofRandomExponent(n *node, base interval) spread {
	rate := max(math.Abs(math.Log(base.lo)), math.Abs(math.Log(base.hi)))
	f := func(x interval) interval { return power(base, x) }
	return m.through(n.b, f, bySlope(times(rate, max(f(m.bound(n.b)).hi, tiny))))
}
