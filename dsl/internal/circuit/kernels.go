package circuit

import (
	"math"

	"github.com/nashbook/nashbook/internal/vector"
)

// fuse computes a node together with its operands, in one pass and to the same
// bits, if there is a kernel for that.
func (m *machine) fuse(out []float64, n *node) bool {
	if test, ok := m.threshold(n); ok {
		a, b, yes, no := m.scaled(test.less), m.scaled(test.more), m.scaled(test.yes), m.scaled(test.no)
		vector.SelectLess(out, &a, &b, &yes, &no)
		return true
	}
	if noise, base, ok := m.uniformNoise(n); ok {
		m.fill(out, noise, m.float(base))
		return true
	}
	if n.op != Add && n.op != Sub || !m.scales(n.b) {
		return false
	}
	b := m.scaled(n.b)
	if n.op == Sub {
		b.By = -b.By
	}
	vector.AddScaled(out, m.values(n.a, nil), b.Values, b.By)
	return true
}

// uniformNoise finds a number plus a uniform draw that no other profile shares.
func (c *Circuit) uniformNoise(n *node) (noise *Draw, base ID, ok bool) {
	if n.op != Add {
		return nil, 0, false
	}
	term, base := n.b, n.a
	if c.nodes[base].random {
		term, base = base, term
	}
	if c.nodes[base].random || c.nodes[term].op != draw || c.nodes[term].level != n.level {
		return nil, 0, false
	}
	noise = &c.draws[c.nodes[term].a]
	return noise, base, noise.Law.IsUniform()
}

// A threshold is yes where less < more, and no elsewhere.
type threshold struct{ less, more, yes, no ID }

func (c *Circuit) threshold(n *node) (threshold, bool) {
	if n.op != pick {
		return threshold{}, false
	}
	test, options := &c.nodes[n.a], c.lists[n.b].ids
	if len(options) != 2 || test.fragile || test.level != n.level {
		return threshold{}, false
	}
	if test.op == AtMost {
		return threshold{test.b, test.a, options[0], options[1]}, true
	}
	return threshold{test.a, test.b, options[1], options[0]}, test.op == Less
}

// scales reports whether a node multiplies a random one by a number, and would
// not be kept for the whole batch anyway.
func (c *Circuit) scales(id ID) bool {
	n := &c.nodes[id]
	return n.op == Mul && n.level != perBatch && c.nodes[n.a].random != c.nodes[n.b].random
}

func (m *machine) scaled(id ID) vector.Scaled {
	if !m.scales(id) {
		return vector.Scaled{Values: m.values(id, nil), By: 1}
	}
	scale, rest := m.factor(id)
	return vector.Scaled{Values: m.values(rest, nil), By: m.float(scale)}
}

// choose computes a pick whose position is random.
func (m *machine) choose(out []float64, n *node) {
	options, positions, position := m.lists[n.b].ids, m.values(n.a, nil), &m.nodes[n.a]
	if len(options) == 2 && position.boolean && (!position.fragile || allFinite(positions)) {
		vector.Select(out, positions, m.values(options[1], nil), m.values(options[0], nil))
		return
	}
	for j := range out {
		out[j] = math.NaN()
		if i, ok := whole(at(positions, j), len(options)); ok {
			out[j] = at(m.values(options[i], nil), j)
		}
	}
}

func at(values []float64, j int) float64 { return values[min(j, len(values)-1)] }

var kernels = [Equal + 1]func(out, a, b []float64){
	Abs:  func(out, a, _ []float64) { vector.Abs(out, a) },
	Sqrt: func(out, a, _ []float64) { vector.Sqrt(out, a) },
	Add:  vector.Add, Sub: vector.Sub, Mul: vector.Mul, Div: vector.Div, Min: vector.Min, Max: vector.Max,
	Less: vector.Less, AtMost: vector.LessEqual, Equal: vector.Equal,
}

// apply is onFloats on a block. The kernels differ from it only in how they
// compare NaN and divide by zero.
func apply(op Op, out, a, b []float64, fragile bool) {
	if kernel := kernels[op]; kernel != nil {
		kernel(out, a, b)
		differs := fragile && (op == Div && !allFinite(out) || op.compares() && (!allFinite(a) || !allFinite(b)))
		if !differs {
			return
		}
	}
	for j := range out {
		out[j] = op.onFloats(at(a, j), at(b, j))
	}
}
