package circuit

import (
	"math"
	"slices"

	"github.com/nashbook/nashbook/dsl/internal/exact"
	"github.com/nashbook/nashbook/internal/vector"
)

// Rounding must not break a tie that holds on paper: in floats, (3x)/3 can exceed
// x. So an operation that jumps, such as a comparison or floor, asks for the
// rounding error of its operands, and counts anything closer than that as a tie.
// This is running error analysis (Higham, "Accuracy and Stability of Numerical
// Algorithms", section 3.3). It is slow beside the vector kernels, so two tests
// come first:
//
//   - When a node is made, its operands may show that no tie can be broken, as
//     when they are independent and one is continuous. Other nodes are delicate.
//   - In a profile, intervals bound the error under every condition. Only a block
//     with a gap that is that small, and not 0, needs the errors one by one.

// roundoff is the greatest relative error of one rounding.
const roundoff = 0x1p-53

// An atom is a value that has a probability above 0. Independent nodes can tie
// only at atoms, so these classes say how far a node's atoms can be trusted.
type atoms uint8

const (
	inexact  atoms = iota // rounding errors may have built up
	nearest               // each is the float nearest to its value on paper
	onlyZero              // there is at most one, which is exactly 0
	atomless
)

func atomsOfConstant(x exact.Number) atoms {
	switch {
	case x.Float() == 0:
		return onlyZero
	case x.Exact() || math.IsInf(x.Float(), 0):
		return nearest
	}
	return inexact
}

func (op Op) atoms(a, b *node) atoms {
	worse, better := min(a.atoms, b.atoms), max(a.atoms, b.atoms)
	switch {
	case op.givesWhole(), op == Mul && a.boolean && b.boolean:
		return nearest
	case op == Abs, op == Sqrt && a.atoms >= onlyZero, (op == Exp || op == Log) && a.atoms == atomless:
		return a.atoms
	case op == Min || op == Max:
		return worse
	case op < Add || op == Pow || !a.sources.apart(b.sources):
		return inexact
	case !a.random && !b.random:
		return min(worse, nearest) // fractions
	case (op == Add || op == Sub) && better == atomless:
		return atomless
	case (op == Add || op == Sub) && better == onlyZero:
		return worse
	case op == Div && a.atoms >= onlyZero:
		return a.atoms
	case op == Mul && better >= onlyZero && worse != onlyZero && (a.op == constant || b.op == constant):
		return better
	case op == Mul && better >= onlyZero && worse >= nearest:
		return max(worse, onlyZero)
	}
	return inexact
}

// delicate reports whether rounding might break a tie in an operation.
func (op Op) delicate(a, b *node) bool {
	independent, worse := a.sources.apart(b.sources), min(a.atoms, b.atoms)
	switch {
	case op.compares():
		return !independent || worse == inexact && max(a.atoms, b.atoms) != atomless
	case op == Mod:
		return !independent || a.atoms < onlyZero && (a.random || b.random || worse == inexact)
	}
	return op.jumps() && a.atoms == inexact
}

// nearestTie finds the point nearest to a at which an operation jumps, and its
// result there.
func (op Op) nearestTie(a, b float64) (tie, result float64) {
	switch op {
	case Less:
		return b, 0
	case AtMost, Equal:
		return b, 1
	case Round:
		half := math.Floor(a) + 0.5
		return half, math.Round(half)
	case Mod:
		return float64(math.Round(a/b) * b), 0
	case Sqrt:
		if a > 0 {
			return math.NaN(), 0
		}
		return 0, 0
	}
	return math.Round(a), math.Round(a)
}

// settle gives the result at a tie, if operands with the errors ea and eb may be at one.
func (op Op) settle(a, b, ea, eb float64) (result float64, tied bool) {
	tie, result := op.nearestTie(a, b)
	if op == Mod {
		// The remainder of floats is exact, but their quotient may round.
		rest := math.Abs(math.Remainder(a, b))
		return result, rest <= ea+float64(eb*math.Abs(tie/b))
	}
	return result, math.Abs(a-tie) <= ea+eb
}

// errorOf bounds the error in z, the result of an operation on a and b, to the
// first order in their errors ea and eb. rounds says whether z itself is rounded.
func (op Op) errorOf(a, b, z, ea, eb float64, rounds bool) float64 {
	var carried, own float64
	a, b, z = math.Abs(a), math.Abs(b), math.Abs(z)
	if rounds {
		own = float64(roundoff * z)
	}
	switch op {
	case Add, Sub:
		carried = ea + eb
	case Mul:
		carried = float64(ea*b) + float64(eb*(a+ea))
	case Div:
		carried = (ea + float64(eb*z)) / b
	case Mod:
		carried, own = ea+float64(eb*(a/b+1)), float64(roundoff*b)
	case Sqrt:
		carried, own = math.Sqrt(ea), float64(roundoff*z)
		if z > carried {
			carried = ea / z
		}
	case Exp:
		carried, own = float64(ea*z), float64(4*roundoff*z)
	case Log:
		carried, own = ea/a, float64(4*roundoff*z)
	case Pow:
		if a > 0 {
			logarithm := math.Abs(math.Log(a))
			carried = float64(z * (float64(b*ea)/a + float64(eb*logarithm)))
			own = float64(2 * roundoff * z * (2 + b + logarithm))
		}
	default:
		return max(ea, eb)
	}
	return carried + own
}

// errorAt is errorOf for one result. Infinite values have no error.
func (op Op) errorAt(a, b, z, ea, eb float64) float64 {
	if e := op.errorOf(a, b, z, ea, eb, op.rounds(a, b, z)); finite(e) {
		return e
	}
	return 0
}

// errorOfGiven is the error of a number whose past is unknown, such as an outcome
// of a discrete distribution. It allows for a few roundings.
func errorOfGiven(x float64) float64 {
	if x == math.Trunc(x) {
		return 0
	}
	return float64(4 * roundoff * math.Abs(x))
}

func errorOfFraction(x exact.Number) float64 {
	if x.Dyadic() {
		return 0
	}
	return float64(roundoff * math.Abs(x.Float()))
}

func (c *Circuit) errorOfConstant(id ID) float64 {
	x := c.constants[c.nodes[id].a]
	if x.Exact() {
		return errorOfFraction(x)
	}
	return max(errorOfGiven(x.Float()), c.foldingErrors[id])
}

// errorOfScalar is the error in the float of a node that is not random.
func (s *scalars) errorOfScalar(id ID) (e float64) {
	n, x := &s.nodes[id], s.scalar(id)
	switch {
	case x.Exact():
		return errorOfFraction(x)
	case n.op == constant:
		return s.errorOfConstant(id)
	case n.op.leaf() || !finite(x.Float()):
		return 0
	case s.errors == nil:
		s.errors = make([]cachedFloat, len(s.nodes))
	case s.errors[id].at == s.clock:
		return s.errors[id].value
	}
	switch n.op {
	case pick:
		option, _ := s.picked(n)
		e = s.errorOfScalar(option)
	case within:
		e = s.errorOfScalar(n.a)
	default:
		e = n.op.errorAt(s.float(n.a), s.float(n.b), x.Float(), s.errorOfScalar(n.a), s.errorOfScalar(n.b))
	}
	s.errors[id] = cachedFloat{e, s.clock}
	return e
}

// settle restores the ties of a delicate node in its block of results.
func (m *machine) settle(out []float64, n *node) {
	a, b := m.values(n.a, nil), m.values(n.b, nil)
	if len(out) >= longBlock && !m.nearTie(n, a, b) {
		return
	}
	ea, eb := m.errorsOf(n.a), m.errorsOf(n.b)
	for j := range out {
		if result, tied := n.op.settle(at(a, j), at(b, j), at(ea, j), at(eb, j)); tied {
			out[j] = result
		}
	}
}

// nearTie is false if no condition of a block can hold a broken tie.
func (m *machine) nearTie(n *node, a, b []float64) bool {
	if m.drawn == nil {
		m.drawn = newBounder(m.scalars)
		m.drawn.inProfile, m.drawn.asDrawn = true, true
	}
	reach := 2 * (m.drawn.worstError(n.a) + m.drawn.worstError(n.b))
	if reach == 0 || n.op == Mod || !finite(reach) {
		return reach != 0
	}
	if n.op.compares() {
		// A gap g lies strictly between 0 and reach where min(g, reach - g) > 0.
		gaps, rest := m.scratch[:m.conditions.Count], m.spare[:m.conditions.Count]
		vector.Sub(gaps, a, b)
		vector.Abs(gaps, gaps)
		vector.Affine(rest, gaps, -1, reach)
		vector.Min(gaps, gaps, rest)
		return !vector.Within(gaps, -math.MaxFloat64, 0)
	}
	return slices.ContainsFunc(a, func(x float64) bool {
		tie, _ := n.op.nearestTie(x, 0)
		return x != tie && math.Abs(x-tie) < reach
	})
}

var noError = []float64{0}

// errorsOf gives a node's error under each condition, or a single one for all.
func (m *machine) errorsOf(id ID) []float64 {
	n := &m.nodes[id]
	if m.errorBlocks == nil {
		m.errorBlocks, m.singleErrors = make([]cachedVector, len(m.nodes)), make([]float64, len(m.nodes))
	}
	switch {
	case !n.random:
		m.singleErrors[id] = m.errorOfScalar(id)
		return m.singleErrors[id : id+1]
	case n.op.givesWhole(), n.op == draw && n.atoms == atomless:
		return noError
	case n.op == within:
		return m.errorsOf(n.a)
	case n.op == pick && !m.nodes[n.a].random:
		if option, ok := m.picked(n); ok {
			return m.errorsOf(option)
		}
		return noError
	}
	cached, clock := &m.errorBlocks[id], m.stores[n.level].clock
	if cached.at != clock {
		cached.values, cached.at = m.borrow(n.level), clock
		m.fillErrors(cached.values, m.values(id, nil), n)
	}
	return cached.values
}

func (m *machine) fillErrors(out, values []float64, n *node) {
	switch n.op {
	case draw:
		for j := range out {
			out[j] = errorOfGiven(values[j])
		}
	case pick:
		options, positions := m.lists[n.b].ids, m.values(n.a, nil)
		for j := range out {
			i, _ := whole(at(positions, j), len(options))
			out[j] = at(m.errorsOf(options[i]), j)
		}
	default:
		a, b, ea, eb := m.values(n.a, nil), m.values(n.b, nil), m.errorsOf(n.a), m.errorsOf(n.b)
		for j := range out {
			out[j] = n.op.errorAt(at(a, j), at(b, j), values[j], at(ea, j), at(eb, j))
		}
	}
}

// worstError bounds a node's error throughout a case. Unless draws are bounded
// as drawn, it leaves out the infinite ends of intervals, where nothing ties.
func (b *bounder) worstError(id ID) (worst float64) {
	n := &b.nodes[id]
	switch {
	case b.inProfile && !n.random:
		return b.errorOfScalar(id)
	case n.op == constant:
		return b.errorOfConstant(id)
	case n.op.givesWhole(), n.op.leaf() && (n.op != draw || n.atoms == atomless):
		return 0
	case b.worstErrors == nil:
		b.worstErrors = make([]cachedFloat, len(b.nodes))
	case b.worstErrors[id].at == b.clock:
		return b.worstErrors[id].value
	}
	consider := func(e float64) {
		if finite(e) {
			worst = max(worst, e)
		} else if b.asDrawn {
			worst = math.Inf(1)
		}
	}
	switch {
	case n.op == draw || !n.random && n.atoms >= nearest:
		consider(4 * roundoff * b.bound(id).magnitude())
	case n.op == within:
		worst = b.worstError(n.a)
	case n.op == pick:
		for _, option := range b.reachable(n) {
			consider(b.worstError(option))
		}
	default:
		left, right, ea, eb := b.bound(n.a), b.bound(n.b), b.worstError(n.a), b.worstError(n.b)
		for _, x := range [...]float64{left.lo, left.hi} {
			for _, y := range [...]float64{right.lo, right.hi} {
				consider(n.op.errorOf(x, y, n.op.onFloats(x, y), ea, eb, true))
			}
		}
		consider(roundoff * b.bound(id).magnitude())
	}
	b.worstErrors[id] = cachedFloat{worst, b.clock}
	return worst
}

// atTies bounds the results that settling can give a delicate node.
func (b *bounder) atTies(n *node) interval {
	near := func(id ID) interval { return b.bound(id).widened(b.worstError(id)) }
	wholes := func(a interval) interval { return interval{math.Ceil(a.lo), math.Floor(a.hi)} }
	if b.bound(n.a).empty() || b.bound(n.b).empty() {
		return nothing
	}
	a, possible := near(n.a), false
	switch n.op {
	case Round:
		if halves := wholes(interval{a.lo - 0.5, a.hi - 0.5}); !halves.empty() {
			return interval{math.Round(halves.lo + 0.5), math.Round(halves.hi + 0.5)}
		}
	case Floor, Ceil, nearWhole:
		if !wholes(a).empty() {
			return wholes(a)
		}
	case Mod:
		possible = !wholes(quotient(a, near(n.b), true)).empty()
	case Sqrt:
		possible = b.bound(n.a).hi < 0 && a.hi >= 0
	default:
		possible = !a.common(near(n.b)).empty()
	}
	if _, result := n.op.nearestTie(0, 1); possible {
		return point(result)
	}
	return nothing
}
