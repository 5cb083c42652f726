package circuit

import (
	"math"
	"math/bits"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/random"
	"github.com/nashbook/nashbook/internal/vector"
)

// A machine computes random nodes for one block of conditions. A node's values
// are kept until its level changes, so work that profiles share is done once.
type machine struct {
	*scalars
	// visited keeps the scalars of recent profiles, by hash. Its length is a power of 2.
	visited []*scalars
	// effort counts operations since the last look at the context.
	effort int
	// shares is set if some random node is the same in every profile.
	shares bool
	block  int

	conditions game.Conditions
	stream     random.Key
	inProfile  uint64
	member     int

	vectors []cachedVector
	// singles holds the float of each node that is not random, so that a slice of
	// length 1 can point at it.
	singles        []float64
	stores         [levels]store
	scratch, spare []float64
	// errorBlocks and singleErrors are to rounding errors what vectors and singles are to values.
	errorBlocks  []cachedVector
	singleErrors []float64
	playback     *playback
}

type cachedVector struct {
	values      []float64
	total       float64
	at, totalAt uint64
}

// A store lends buffers to the nodes of one level. Advancing its clock takes them
// all back, and so makes those nodes' cached values stale.
type store struct {
	buffers [][]float64
	lent    int
	clock   uint64
}

func newMachine(c *Circuit) *machine {
	m := &machine{scalars: newScalars(c), stream: streamKey(game.Conditions{})}
	m.vectors, m.singles = make([]cachedVector, len(c.nodes)), make([]float64, len(c.nodes))
	random := 1
	for _, n := range c.nodes {
		if n.random {
			random++
			m.shares = m.shares || n.level == perBatch
		}
	}
	m.block = min(max(maxBuffered/random&^7, 8), maxBlock)
	m.visited = make([]*scalars, 1<<bits.Len(uint(min(maxKept/len(c.nodes), 255))))
	m.visited[0] = m.scalars
	m.scratch, m.spare = make([]float64, m.block), make([]float64, m.block)
	return m
}

func streamKey(c game.Conditions) random.Key {
	return random.NewKey(c.Seed).With(c.Stream).WithText("formula")
}

func (m *machine) enterBlock(block game.Conditions) {
	if block == m.conditions {
		return
	}
	if block.Seed != m.conditions.Seed || block.Stream != m.conditions.Stream {
		m.stream = streamKey(block)
	}
	m.conditions = block
	m.forget(perBatch)
}

// forget drops the values of one level.
func (m *machine) forget(l level) {
	m.stores[l].lent = 0
	m.stores[l].clock++
}

func (m *machine) borrow(l level) []float64 {
	s := &m.stores[l]
	if s.lent == len(s.buffers) {
		s.buffers = append(s.buffers, make([]float64, m.block))
	}
	s.lent++
	return s.buffers[s.lent-1][:m.conditions.Count]
}

// values gives a node's value under each condition, or a single value for all.
// It may compute them in target, which must then stay as it is for this profile.
func (m *machine) values(id ID, target []float64) []float64 {
	n := &m.nodes[id]
	if !n.random {
		m.singles[id] = m.float(id)
		return m.singles[id : id+1]
	}
	cached, clock := &m.vectors[id], m.stores[n.level].clock
	if cached.at != clock {
		if n.level == perBatch {
			target = nil
		}
		cached.values, cached.at = m.evaluate(n, target), clock
		m.effort++
	}
	return cached.values
}

func (m *machine) evaluate(n *node, out []float64) []float64 {
	switch {
	case n.op == within:
		return m.values(n.a, out)
	case n.op == pick && !m.nodes[n.a].random:
		if option, ok := m.picked(n); ok {
			return m.values(option, out)
		}
		return undefined
	case out == nil:
		out = m.borrow(n.level)
	}
	switch {
	case m.fuse(out, n):
	case n.op == draw:
		m.fill(out, &m.draws[n.a], 0)
	case n.op == pick:
		m.choose(out, n)
	default:
		apply(n.op, out, m.values(n.a, nil), m.values(n.b, nil), n.fragile)
		if n.delicate {
			m.settle(out, n)
		}
	}
	return out
}

var undefined = []float64{math.NaN()}

// fill sets out to base plus the values of a draw.
func (m *machine) fill(out []float64, d *Draw, base float64) {
	key := d.Key
	if d.countedSlot > 0 {
		key = part(key, uint64(m.seats[d.countedSlot-1].member+m.member))
	}
	if d.PerProfile {
		key = part(key, m.inProfile)
	}
	m.stream.With(key).Draws(uint64(m.conditions.First), out, d.Law.Distribution, base)
}

// visit moves to a profile. A long run of conditions visits the same profiles once
// for every block, so the values that are not random are then kept for each.
func (m *machine) visit(profile game.Profile) {
	hash := 0
	if m.conditions.Count >= longBlock {
		for _, play := range profile {
			hash = hash*37 + play.Strategy*5 + play.Count
		}
	}
	kept := &m.visited[hash&(len(m.visited)-1)]
	if *kept == nil {
		*kept = newScalars(m.Circuit)
	}
	if m.scalars = *kept; !slices.Equal(profile, m.profile) {
		m.enter(profile)
	}
	m.beginProfile(profile)
}

// beginProfile readies the random nodes for a profile.
func (m *machine) beginProfile(profile game.Profile) {
	if m.labels != nil {
		m.inProfile = m.profileKey(profile)
	}
	m.forget(perProfile)
}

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
	if len(options) != 2 || test.fragile || test.delicate || test.level != n.level {
		return threshold{}, false
	}
	if test.op == AtMost {
		return threshold{test.b, test.a, options[0], options[1]}, true
	}
	return threshold{test.a, test.b, options[1], options[0]}, test.op == Less
}

// scales reports whether a node is a random one times a number, which a kernel can
// multiply as it goes. A product that all profiles share is better computed once.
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
