package circuit

import (
	"fmt"
	"math"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/unlisted"
	"github.com/nashbook/nashbook/internal/vector"
)

// This file is interval arithmetic on batches. Vector kernels serve the common operations
// while all ends are finite, and interval.go the rest, one play at a time.

// modest bounds the ends that go to a kernel, so that no product of two overflows.
const modest = 1e150

func (p *program) Bound(inputs []unlisted.Span) []unlisted.Span {
	for i := range p.moves {
		switch in := &p.instructions[i]; {
		case in.op == draw:
			p.spans[i] = inputs[p.nodes[in.id].a]
		case in.op.leaf():
			p.compute(i)
			p.spans[i] = unlisted.Span{Lo: p.values[i], Hi: p.values[i]}
		default:
			p.bound(i, true)
		}
	}
	results := make([]unlisted.Span, len(p.outputs))
	for o, i := range p.outputs {
		results[o] = p.spans[i]
	}
	return results
}

func (p *program) Over(strategy []unlisted.Span) unlisted.Span { return p.over(strategy, true) }

// over runs the second phase. Unless it is wary, it trusts that plain arithmetic does not overflow.
func (p *program) over(strategy []unlisted.Span, wary bool) unlisted.Span {
	for d, i := range p.own {
		p.spans[i] = strategy[d]
	}
	for i := p.moves; i < p.sloped; i++ {
		if p.instructions[i].op != draw {
			p.bound(i, wary)
		}
	}
	return p.spans[p.outputs[0]]
}

func (p *program) tame(i int, wary bool) bool {
	s := &p.spans[i]
	if len(s.Lo) == 1 {
		return -modest <= s.Lo[0] && s.Hi[0] <= modest
	}
	return !wary && !p.instructions[i].fragile || vector.Within(s.Lo, -modest, modest) && (isPoint(*s) || vector.Within(s.Hi, -modest, modest))
}

func isPoint(s unlisted.Span) bool { return &s.Lo[0] == &s.Hi[0] }

func (p *program) spanOf(i, n int) unlisted.Span {
	p.spans[i] = unlisted.Span{Lo: sized(&p.buffers[i][1], n), Hi: sized(&p.buffers[i][2], n)}
	return p.spans[i]
}

func (p *program) bound(i int, wary bool) {
	in := &p.instructions[i]
	if in.op == pick {
		p.boundPick(i, wary)
		return
	}
	a, b := p.spans[in.a], p.spans[in.b]
	out := p.spanOf(i, max(len(a.Lo), len(b.Lo)))
	if p.tame(in.a, wary) && p.tame(in.b, wary) && p.boundTame(in, out, a, b) {
		return
	}
	for j := range out.Lo {
		x, y := intervalAt(a, j), intervalAt(b, j)
		switch {
		case in.op == within && !y.empty():
			x = x.common(y.loosely())
		case in.op == within:
		case in.op == Mod && y.single() && x.hi-x.lo < math.Abs(y.lo)/2 && Mod.onFloats(x.lo, y.lo) <= Mod.onFloats(x.hi, y.lo) && !x.empty():
			x = interval{Mod.onFloats(x.lo, y.lo), Mod.onFloats(x.hi, y.lo)} // it does not wrap round
		case in.op == Mul && in.a == in.b:
			x = Abs.onIntervals(x, point(0), false)
			x = Mul.onIntervals(x, x, false)
		case in.delicate && in.op != Sqrt && in.op != Mod && !x.empty():
			x = in.op.onIntervals(interval{x.lo - tieReach*min(math.Abs(x.lo), modest), x.hi + tieReach*min(math.Abs(x.hi), modest)}, y, false)
		default:
			x = in.op.onIntervals(x, y, false)
		}
		setInterval(out, j, x)
	}
}

func intervalAt(s unlisted.Span, j int) interval {
	if x := (interval{at(s.Lo, j), at(s.Hi, j)}); x.lo <= x.hi {
		return x
	}
	return nothing
}

func setInterval(s unlisted.Span, j int, x interval) {
	if s.Lo[j], s.Hi[j] = x.lo, x.hi; x.empty() {
		s.Lo[j], s.Hi[j] = math.NaN(), math.NaN()
	}
}

// boundTame bounds an operation on finite ends, or reports that it has no kernel for it.
func (p *program) boundTame(in *instruction, out, a, b unlisted.Span) bool {
	switch op := in.op; op {
	case Add, Min, Max, Floor, Ceil, Round: // each rises with its operands
		p.operate(in, out.Lo, a.Lo, b.Lo)
		p.operate(in, out.Hi, a.Hi, b.Hi)
	case Sub:
		vector.Sub(out.Lo, a.Lo, b.Hi)
		vector.Sub(out.Hi, a.Hi, b.Lo)
	case Less, AtMost:
		p.operate(in, out.Lo, a.Hi, b.Lo)
		p.operate(in, out.Hi, a.Lo, b.Hi)
	case Equal:
		// It may hold where the intervals meet, and must where neither reaches past the other.
		atMost, other := instruction{op: AtMost, delicate: in.delicate}, sized(&p.scratch[2], len(out.Lo))
		p.operate(&atMost, out.Hi, a.Lo, b.Hi)
		p.operate(&atMost, other, b.Lo, a.Hi)
		vector.Mul(out.Hi, out.Hi, other)
		p.operate(&atMost, out.Lo, a.Hi, b.Lo)
		p.operate(&atMost, other, b.Hi, a.Lo)
		vector.Mul(out.Lo, out.Lo, other)
	case within:
		vector.Max(out.Lo, a.Lo, p.nudged(b.Lo, -tieReach))
		vector.Min(out.Hi, a.Hi, p.nudged(b.Hi, tieReach))
	case Mul:
		if p.product(out, a, b); in.a == in.b {
			vector.Max(out.Lo, out.Lo, noError)
		}
	case Div:
		if !vector.Within(b.Lo, 1/modest, modest) && !vector.Within(b.Hi, -modest, -1/modest) {
			return false
		}
		p.corners(vector.Div, out, a, b)
	default:
		return false
	}
	return true
}

// product takes the short way where it can. Most of a search's time is spent here.
func (p *program) product(out, a, b unlisted.Span) {
	if len(b.Lo) == 1 {
		a, b = b, a
	}
	switch {
	case len(b.Lo) == 1:
		w, x, y, z := a.Lo[0]*b.Lo[0], a.Lo[0]*b.Hi[0], a.Hi[0]*b.Lo[0], a.Hi[0]*b.Hi[0]
		out.Lo[0], out.Hi[0] = min(w, x, y, z), max(w, x, y, z)
	case len(a.Lo) == 1 && a.Lo[0] >= 0 && vector.Within(b.Lo, 0, modest):
		vector.Mul(out.Lo, a.Lo, b.Lo)
		vector.Mul(out.Hi, a.Hi, b.Hi)
	default:
		p.corners(vector.Mul, out, a, b)
	}
}

// corners bounds an operation that is monotone in each operand.
func (p *program) corners(kernel func(out, a, b []float64), out, a, b unlisted.Span) {
	corner := sized(&p.scratch[0], len(out.Lo))
	take := func(x, y []float64) {
		kernel(corner, x, y)
		vector.Min(out.Lo, out.Lo, corner)
		vector.Max(out.Hi, out.Hi, corner)
	}
	kernel(out.Lo, a.Lo, b.Lo)
	kernel(corner, a.Hi, b.Hi)
	vector.Max(out.Hi, out.Lo, corner)
	vector.Min(out.Lo, out.Lo, corner)
	if !isPoint(a) && !isPoint(b) {
		take(a.Lo, b.Hi)
		take(a.Hi, b.Lo)
	}
}

func (p *program) boundPick(i int, wary bool) {
	in := &p.instructions[i]
	position, n := p.spans[in.a], len(p.spans[in.a].Lo)
	if k, ok := whole(position.Lo[0], len(in.options)); ok && n == 1 && position.Lo[0] == position.Hi[0] {
		p.spans[i] = p.spans[in.options[k]]
		return
	}
	for _, option := range in.options {
		n = max(n, len(p.spans[option].Lo))
	}
	out := p.spanOf(i, n)
	if in.twoWay && p.tame(in.a, wary) && p.tame(in.options[0], wary) && p.tame(in.options[1], wary) {
		no, yes, other := p.spans[in.options[0]], p.spans[in.options[1]], sized(&p.scratch[0], n)
		vector.Select(out.Lo, position.Lo, yes.Lo, no.Lo)
		vector.Select(other, position.Hi, yes.Lo, no.Lo)
		vector.Min(out.Lo, out.Lo, other)
		vector.Select(out.Hi, position.Lo, yes.Hi, no.Hi)
		vector.Select(other, position.Hi, yes.Hi, no.Hi)
		vector.Max(out.Hi, out.Hi, other)
		return
	}
	for j := range n {
		x, places := nothing, intervalAt(position, j).common(interval{0, float64(len(in.options) - 1)})
		for k := math.Ceil(places.lo); k <= places.hi; k++ {
			option := intervalAt(p.spans[in.options[int(k)]], j)
			if in.phase == forSlope && option.empty() {
				option = everything // a value may be defined where the formula of its slope is not
			}
			x = x.join(option)
		}
		setInterval(out, j, x)
	}
}

// Most takes the lesser of two bounds. That of plain interval arithmetic errs in proportion to
// the box's width. The mean value theorem errs by its square, but holds only in the plays
// where nothing jumps within the box.
func (p *program) Most(box []game.Range, enough float64) float64 {
	var ends [2 * unlisted.MaxDimensions]float64
	var strategy [unlisted.MaxDimensions]unlisted.Span
	for d, side := range box {
		ends[2*d], ends[2*d+1] = side.Lo, side.Hi
		strategy[d] = unlisted.Span{Lo: ends[2*d : 2*d+1], Hi: ends[2*d+1 : 2*d+2]}
	}
	upper := p.over(strategy[:len(box)], false).Hi
	most := vector.Sum(upper) / float64(len(upper))
	if !finite(most) {
		upper = p.over(strategy[:len(box)], true).Hi
		if most = vector.Sum(upper) / float64(len(upper)); most != most {
			return math.Inf(-1) // in some play, no strategy of the box is defined
		}
	}
	if most <= enough || p.slopes == nil {
		return most
	}
	if closer := p.bySlopes(box, upper); closer < most {
		return closer
	}
	return most
}

// bySlopes gives NaN or +Inf where it has no bound.
func (p *program) bySlopes(box []game.Range, upper []float64) float64 {
	n := p.plays
	rough, other := sized(&p.scratch[3], n), sized(&p.scratch[4], n)
	for k, i := range p.jumps {
		if k == 0 {
			vector.Less(rough, p.spans[i].Lo, p.spans[i].Hi)
		} else {
			vector.Less(other, p.spans[i].Lo, p.spans[i].Hi)
			vector.Max(rough, rough, other)
		}
	}
	if len(p.jumps) == 0 {
		clear(rough)
	} else if count := vector.Sum(rough); count > 0 && len(box) == 1 || 2*count > float64(n) {
		return math.NaN() // halving the box gains as much, and costs less
	}
	for i := p.sloped; i < len(p.instructions); i++ {
		p.bound(i, false)
	}
	var middles [unlisted.MaxDimensions]float64
	var middle [unlisted.MaxDimensions]unlisted.Column
	total := 0.0
	for d, side := range box {
		middles[d] = side.Lo + side.Width()/2
		middle[d] = middles[d : d+1]
		slope := p.spans[p.slopes[d]]
		vector.Select(other, rough, noError, slope.Lo)
		down := vector.Sum(other)
		vector.Select(other, rough, noError, slope.Hi)
		total += float64(max(-down, vector.Sum(other)) * side.Width() / 2)
	}
	vector.Select(other, rough, upper, p.At(middle[:len(box)]))
	return (total + vector.Sum(other)) / float64(n)
}

func (p *program) Defined() bool {
	if !p.instructions[p.outputs[0]].fragile {
		return true
	}
	// Operands come first, so one pass backwards finds all that the output may need.
	needed := make([]bool, p.sloped)
	needed[p.outputs[0]] = true
	for i := p.outputs[0]; i > 0; i-- {
		in := &p.instructions[i]
		if !needed[i] || !in.fragile {
			continue
		}
		if needed[in.a] = true; in.op != within {
			needed[in.b] = true
		}
		b := p.spans[in.b]
		if divisor := &p.instructions[in.b]; in.op == Div && divisor.op == within {
			b = p.spans[divisor.a] // its tighter bounds take for granted that the quotient is defined
		}
		for j := range max(len(p.spans[in.a].Lo), len(b.Lo)) {
			x := intervalAt(p.spans[in.a], j)
			if !in.definedOn(x, intervalAt(b, j)) {
				return false
			}
			for k := math.Ceil(x.lo); in.op == pick && k <= x.hi; k++ {
				needed[in.options[int(k)]] = true
			}
		}
	}
	return true
}

func (in *instruction) definedOn(a, b interval) bool {
	switch in.op {
	case invalid:
		return false
	case pick:
		return a.lo >= 0 && a.hi <= float64(len(in.options)-1)
	case Sqrt:
		return a.lo >= 0
	case Log:
		return a.lo > 0
	case Add, Sub, Mul:
		return finite(a.magnitude()) && finite(b.magnitude())
	case Div, Mod:
		return finite(a.magnitude()) && b.least() > 0
	case Pow:
		whole := b.single() && b.lo == math.Trunc(b.lo)
		return (a.lo >= 0 || whole) && (b.lo >= 0 || a.least() > 0)
	}
	return true
}

var stepNames = map[Op]string{Div: "division", Log: "logarithm", Exp: "exponential", Pow: "power", Mod: "remainder"}

func (p *program) Blame() string {
	unbounded := func(i int) bool {
		s := p.spans[i]
		for j := range s.Lo {
			if math.IsInf(s.Lo[j], 0) || math.IsInf(s.Hi[j], 0) {
				return true
			}
		}
		return false
	}
	i := p.outputs[0]
	for before := -1; before != i; {
		in := p.instructions[i]
		before = i
		for _, operand := range append([]int{in.b, in.a}, in.options...) {
			if !in.op.leaf() && !p.instructions[operand].op.leaf() && unbounded(operand) {
				i = operand
			}
		}
	}
	name, ok := stepNames[p.instructions[i].op]
	if !ok {
		name = "step"
	}
	return fmt.Sprintf("the %s at %s", name, p.origins[p.instructions[i].id].Position().Location())
}
