package circuit

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/nashbook/nashbook/internal/unlisted"
	"github.com/nashbook/nashbook/internal/vector"
)

// tieReach is the gap, as a share of a number, that a program takes for a tie where rounding
// may have opened one. It allows for some thirty roundings.
const tieReach = 0x1p-48

// A phase says when an instruction runs.
type phase uint8

const (
	once     phase = iota // it does not depend on the responder's strategy
	moving                // it does
	forSlope              // and only the slopes need it
)

// An instruction computes one node. Its operands are the places of earlier instructions.
type instruction struct {
	op      Op
	a, b    int
	options []int
	id      ID
	phase   phase
	// fragile and delicate are as in traits, and twoWay marks a pick by a truth value.
	fragile, delicate, twoWay bool
	// valued is false for a node that only bounds and slopes need.
	valued bool
	// varies says that it depends on an input other than the responder's strategy.
	varies bool
}

// code is some nodes, written out in an order in which they can be computed.
type code struct {
	*Circuit
	instructions []instruction
	// moves and sloped are where the second and the third phase start.
	moves, sloped        int
	outputs, slopes, own []int
	reads                []int
	// frontier has what the later phases take from the first.
	frontier []int
	// jumps has the nodes that must be constant on a box for the slopes to hold there.
	jumps []int
}

// assemble writes out the outputs and their slopes, for a responder whose strategy is in own.
func (c *Circuit) assemble(outputs, slopes, own []ID) *code {
	all := map[ID]*instruction{}
	var visit func(id ID, p phase, valued bool) *instruction
	visit = func(id ID, p phase, valued bool) *instruction {
		if in := all[id]; in != nil && (in.valued || !valued) {
			return in
		}
		n, isOwn := c.nodes[id], slices.Contains(own, id)
		in := &instruction{op: n.op, id: id, fragile: n.fragile, delicate: n.delicate, valued: valued, varies: n.op == draw && !isOwn}
		if all[id] = in; isOwn {
			in.phase = moving
		}
		take := func(operand *instruction) {
			if in.varies = in.varies || operand.varies; operand.phase != once {
				in.phase = p
			}
		}
		if c.operands(id, func(operand ID) { take(visit(operand, p, valued)) }); n.op == within {
			take(visit(n.b, p, false))
		}
		return in
	}
	for _, id := range slices.Concat([]ID{Zero}, own, outputs) {
		visit(id, moving, true)
	}
	for _, id := range slopes {
		visit(id, forSlope, false)
	}
	k, place := &code{Circuit: c}, map[ID]int{}
	for _, in := range slices.SortedFunc(maps.Values(all), func(x, y *instruction) int { return cmp.Or(int(x.phase)-int(y.phase), int(x.id-y.id)) }) {
		place[in.id] = len(k.instructions)
		k.add(*in, place)
	}
	k.outputs, k.slopes, k.own = placesOf(outputs, place), placesOf(slopes, place), placesOf(own, place)
	if own != nil && k.outputs[0] < k.moves {
		k.frontier = append(k.frontier, k.outputs[0])
	}
	k.frontier = slices.Compact(slices.Sorted(slices.Values(k.frontier)))
	return k
}

func placesOf(ids []ID, place map[ID]int) (places []int) {
	for _, id := range ids {
		places = append(places, place[id])
	}
	return places
}

func (k *code) add(in instruction, place map[ID]int) {
	n, here := k.nodes[in.id], len(k.instructions)
	switch {
	case n.op == draw && in.varies:
		k.reads = append(k.reads, int(n.a))
	case n.op == pick:
		in.a, in.options = place[n.a], placesOf(k.lists[n.b].ids, place)
		in.twoWay = len(in.options) == 2 && k.nodes[n.a].boolean
	case !n.op.leaf():
		in.a, in.b = place[n.a], place[n.b]
	}
	if k.instructions = append(k.instructions, in); in.phase == once {
		k.moves = here + 1
	}
	if in.phase != forSlope {
		k.sloped = here + 1
	}
	for _, operand := range append([]int{in.a, in.b}, in.options...) {
		if in.phase != once && k.instructions[operand].phase == once {
			k.frontier = append(k.frontier, operand)
		}
	}
	switch {
	case in.phase != moving || !in.valued:
	case in.op.givesWhole() || in.op == Mod:
		k.jumps = append(k.jumps, here)
	case in.op == pick && k.instructions[in.a].phase == moving && !k.instructions[in.a].op.givesWhole():
		k.jumps = append(k.jumps, in.a)
	}
}

// A program runs some code on batches of plays. It implements unlisted.Response.
type program struct {
	*code
	// values has the column of each instruction, and held those of the first phase.
	values, held []unlisted.Column
	spans        []unlisted.Span
	// Each instruction has three buffers: for its value, and for the ends of its bounds.
	buffers [][3][]float64
	scratch [6][]float64
	// plays is the length of the longest input.
	plays   int
	results []unlisted.Column
}

func newProgram(k *code) *program {
	n := len(k.instructions)
	return &program{
		code: k, values: make([]unlisted.Column, n), held: make([]unlisted.Column, n), spans: make([]unlisted.Span, n),
		buffers: make([][3][]float64, n), results: make([]unlisted.Column, len(k.outputs)),
	}
}

func (k *code) Reads() []int { return k.reads }
func (k *code) Size() int    { return len(k.instructions) }

// sized gives a buffer a length.
func sized(buffer *[]float64, n int) []float64 {
	if cap(*buffer) < n {
		*buffer = make([]float64, n)
	}
	return (*buffer)[:n]
}

func (p *program) Run(inputs []unlisted.Column) []unlisted.Column {
	p.plays = 1
	for i := range p.moves {
		if in := &p.instructions[i]; in.op == draw {
			p.values[i] = inputs[p.nodes[in.id].a]
			p.plays = max(p.plays, len(p.values[i]))
		} else {
			p.compute(i)
		}
		p.held[i], p.spans[i] = p.values[i], unlisted.Span{Lo: p.values[i], Hi: p.values[i]}
	}
	for o, i := range p.outputs {
		p.results[o] = p.values[i]
	}
	return p.results
}

func (p *program) At(strategy []unlisted.Column) unlisted.Column { return p.respond(strategy, false) }

// respond runs the second phase. With again set, the strategy is that of the last call.
func (p *program) respond(strategy []unlisted.Column, again bool) unlisted.Column {
	for d, i := range p.own {
		p.values[i] = strategy[d]
	}
	for i := p.moves; i < p.sloped; i++ {
		if in := &p.instructions[i]; in.valued && in.op != draw && (in.varies || !again) {
			p.compute(i)
		}
	}
	return p.values[p.outputs[0]]
}

func (p *program) Each(plays int, strategies []unlisted.Column, visit func(int, unlisted.Column)) {
	for play := range plays {
		for _, i := range p.frontier {
			j := min(play, len(p.held[i])-1)
			p.values[i] = p.held[i][j : j+1]
		}
		visit(play, p.respond(strategies, play > 0))
	}
	for _, i := range p.frontier {
		p.values[i] = p.held[i]
	}
}

func (p *program) compute(i int) {
	in := &p.instructions[i]
	a, b, buffer := p.values[in.a], p.values[in.b], &p.buffers[i][0]
	switch in.op {
	case constant:
		p.values[i] = sized(buffer, 1)
		p.values[i][0] = p.constants[p.nodes[in.id].a].Float()
	case invalid:
		p.values[i] = undefined
	case within:
		p.values[i] = a
	case pick:
		p.values[i] = p.pick(in, a, buffer)
	default:
		p.values[i] = sized(buffer, max(len(a), len(b)))
		p.operate(in, p.values[i], a, b)
	}
}

// operate is apply, but takes what is within tieReach of a tie for one.
func (p *program) operate(in *instruction, out, a, b []float64) {
	switch op := in.op; {
	case !in.delicate || op == Sqrt || op == Mod:
		apply(op, out, a, b, in.fragile)
	case op == Equal:
		other := sized(&p.scratch[1], len(out))
		apply(AtMost, out, p.nudged(a, -tieReach), b, in.fragile)
		apply(AtMost, other, b, p.nudged(a, tieReach), in.fragile)
		vector.Mul(out, out, other)
	case op == AtMost || op == Ceil:
		apply(op, out, p.nudged(a, -tieReach), b, in.fragile)
	case op == nearWhole:
		for j, x := range a {
			if out[j] = math.Round(x); !(math.Abs(x-out[j]) <= tieReach*(1+math.Abs(x))) {
				out[j] = x
			}
		}
	case op == Round:
		vector.Affine(out, a, 1+tieReach, 0)
		apply(op, out, out, b, in.fragile)
	default:
		apply(op, out, p.nudged(a, tieReach), b, in.fragile)
	}
}

// nudged moves numbers by a share of their size, and so keeps their order.
func (p *program) nudged(x []float64, share float64) []float64 {
	moved := sized(&p.scratch[0], len(x))
	vector.Abs(moved, x)
	vector.Min(moved, moved, largest)
	vector.AddScaled(moved, x, moved, share)
	return moved
}

var largest = []float64{math.MaxFloat64}

func (p *program) pick(in *instruction, positions []float64, buffer *[]float64) []float64 {
	if len(positions) == 1 {
		if k, ok := whole(positions[0], len(in.options)); ok {
			return p.values[in.options[k]]
		}
		return undefined
	}
	out := sized(buffer, len(positions))
	if in.twoWay && (!p.instructions[in.a].fragile || allFinite(positions)) {
		vector.Select(out, positions, p.values[in.options[1]], p.values[in.options[0]])
		return out
	}
	for j, position := range positions {
		out[j] = math.NaN()
		if k, ok := whole(position, len(in.options)); ok {
			out[j] = at(p.values[in.options[k]], j)
		}
	}
	return out
}

func (p *program) Fault(output, play int) error {
	value := func(id ID) float64 {
		i := slices.IndexFunc(p.instructions, func(in instruction) bool { return in.id == id })
		return at(p.values[i], play)
	}
	return (&scalars{Circuit: p.Circuit}).fault(p.instructions[p.outputs[output]].id, value)
}
