// Package circuit holds the utilities of a game as one graph of arithmetic, in
// which equal parts are a single node. It samples that graph, bounds it and
// derives its expectation.
//
// A node that is not random is computed once for each profile, in fractions. A
// random node is computed in floats, for a block of conditions at a time.
//
//   - Building: build.go makes and simplifies nodes, op.go defines the operations,
//     order.go sorts, and layout.go gives players their slots and random values.
//   - Sampling: sample.go answers queries, with scalar.go for what is not random and
//     machine.go for what is. ties.go keeps rounding from breaking ties, and tape.go
//     is a shorter path for road networks.
//   - Bounds: bounds.go and interval.go give ranges, limits.go standard deviations
//     and means, and subgaussian.go variance proxies.
//   - The expected game: expectation.go uses linearity and independence, and
//     conditioning.go goes through cases where those do not suffice.
//   - Strategies that are not listed: choices.go makes them inputs, tighten.go and cases.go rewrite a
//     player's utility for bounding, program.go computes it, and spans.go bounds it.
package circuit

import (
	"context"
	"math"

	"github.com/nashbook/nashbook/dsl/internal/exact"
	"github.com/nashbook/nashbook/grammar"
	"github.com/nashbook/nashbook/internal/wording"
)

// Limits on the making of one circuit.
const (
	MaxNodes = 2_000_000
	MaxSteps = 30_000_000
	// maxDepth keeps the recursion of every pass well inside Go's stack.
	maxDepth = 200_000
)

// An ID names a node.
type ID int32

// Every circuit starts with these two constants.
const (
	Zero ID = iota
	One
)

// A level says how often a node's value changes under one condition.
type level uint8

const (
	perBatch level = iota // never: all profiles share it
	perProfile
	perMember // from one player of a counted slot to the next
	levels
)

// An operation has the nodes a and b as operands, unless its Op says otherwise.
type operation struct {
	op   Op
	a, b ID
}

// traits are what is known of a node without computing it.
type traits struct {
	level   level
	random  bool
	boolean bool // 0 or 1
	fragile bool // may be undefined
	// delicate marks an operation in which rounding might break a tie.
	delicate bool
	atoms    atoms
	sources  sources
	depth    int32
}

// wholeInProfile are the traits of a whole number that the profile fixes.
var wholeInProfile = traits{level: perProfile, atoms: nearest}

type node struct {
	operation
	traits
}

// A Circuit is built by one goroutine, and may then be read by many.
type Circuit struct {
	// At is the place in the source that new nodes come from.
	At grammar.Node
	// Context, unless it is nil, can interrupt the building.
	Context context.Context
	// Utilities has a node for each slot.
	Utilities []ID
	// Outcomes are sampled only for a query that asks for them.
	Outcomes []Outcome
	Layout

	nodes      []node
	origins    []grammar.Node
	constants  []exact.Number
	lists      []optionList
	draws      []Draw
	complaints [][2]string
	subjects   []subject
	steps      int
	// individual is set once the players of one play can have different utilities.
	individual bool
	// choices is nil, or has the inputs that hold each slot's strategy.
	choices [][]ID
	// foldingErrors has the rounding errors of constants that were computed from others.
	foldingErrors map[ID]float64
	// deriving is set where constants stand for the outcomes of random values, and
	// so must tie as those do.
	deriving bool

	nodeIDs     map[operation]ID
	constantIDs map[exact.Number]ID
	listIDs     map[string]Options
	drawIDs     map[Draw]ID
}

// An Outcome is a named node that belongs to no player, and so is not Personal.
type Outcome struct {
	Name  string
	Value ID
}

// New returns a circuit without players, which can only hold constants.
func New(at grammar.Node) *Circuit {
	c := &Circuit{
		At:      at,
		nodeIDs: map[operation]ID{}, constantIDs: map[exact.Number]ID{},
		listIDs: map[string]Options{}, drawIDs: map[Draw]ID{}, foldingErrors: map[ID]float64{},
	}
	c.Int(0)
	c.Int(1)
	return c
}

// A subject says what the nodes from one on were made for, such as a row of data.
type subject struct {
	from ID
	text string
}

// About runs build, and has errors in the nodes that it makes name their subject.
func (c *Circuit) About(text string, build func()) {
	outer := ""
	if len(c.subjects) > 0 {
		outer = c.subjects[len(c.subjects)-1].text
	}
	c.subjects = append(c.subjects, subject{ID(len(c.nodes)), text})
	defer func() { c.subjects = append(c.subjects, subject{ID(len(c.nodes)), outer}) }()
	build()
}

// refusal carries an error from deep in a recursive pass to Catch.
type refusal struct{ error }

// Fail abandons the work in hand with an error, which a deferred Catch receives.
func Fail(at grammar.Node, format string, args ...any) {
	panic(refusal{grammar.Errorf(at, format, args...)})
}

// Check abandons the work in hand if there is an error.
func Check(at grammar.Node, err error) {
	if _, placed := err.(*grammar.Error); placed {
		panic(refusal{err})
	} else if err != nil {
		Fail(at, "%w", err)
	}
}

// Catch, when deferred, turns a Fail into an error.
func Catch(err *error) {
	switch cause := recover().(type) {
	case nil:
	case refusal:
		*err = cause.error
	default:
		panic(cause)
	}
}

// stepsBetweenLooks keeps an interrupt within milliseconds, at no cost to speak of.
const stepsBetweenLooks = 1024

// Spend counts steps of work, and fails past MaxSteps or after an interrupt.
func (c *Circuit) Spend(steps int) {
	if c.Context != nil && c.steps%stepsBetweenLooks+steps >= stepsBetweenLooks {
		Check(c.At, c.Context.Err())
	}
	if c.steps += steps; c.steps > MaxSteps {
		c.tooLarge(MaxSteps, "steps")
	}
}

func (c *Circuit) tooLarge(limit int, unit string) {
	Fail(c.At, "this formula is too large: written out for every player it takes more than %s %s; "+
		"use shorter lists, or fewer players and strategies", wording.Thousands(limit), unit)
}

func (c *Circuit) add(o operation, t traits) ID {
	if c.Spend(5); len(c.nodes) >= MaxNodes {
		c.tooLarge(MaxNodes, "operations")
	}
	if t.depth > maxDepth {
		c.tooLarge(maxDepth, "operations in a row")
	}
	c.nodes, c.origins = append(c.nodes, node{o, t}), append(c.origins, c.At)
	return ID(len(c.nodes) - 1)
}

// intern finds or makes the node of an operation.
func (c *Circuit) intern(o operation, t traits) ID {
	c.Spend(1)
	id, known := c.nodeIDs[o]
	if !known {
		id = c.add(o, t)
		c.nodeIDs[o] = id
	}
	return id
}

// above gives the traits of a node that has operands with the traits t and u.
func (t traits) above(u traits) traits {
	return traits{
		level: max(t.level, u.level), random: t.random || u.random, boolean: t.boolean && u.boolean,
		fragile: t.fragile || u.fragile, depth: max(t.depth, u.depth),
		atoms: min(t.atoms, u.atoms), sources: t.sources.union(u.sources),
	}
}

// Number makes a constant, which must not be NaN.
func (c *Circuit) Number(x exact.Number) ID {
	c.Spend(1)
	x = x.Reduced()
	id, known := c.constantIDs[x]
	if !known {
		f := x.Float()
		id = c.add(operation{constant, ID(len(c.constants)), 0}, traits{boolean: f == 0 || f == 1, fragile: math.IsInf(f, 0), atoms: atomsOfConstant(x)})
		c.constants, c.constantIDs[x] = append(c.constants, x), id
	}
	return id
}

// Int makes a whole constant.
func (c *Circuit) Int(n int) ID { return c.Number(exact.Int(n)) }

// Float makes a constant, as a fraction if x is a simple one.
func (c *Circuit) Float(x float64) ID { return c.Number(exact.Of(x)) }

// Constant gives the value of a node, if it is a constant.
func (c *Circuit) Constant(id ID) (exact.Number, bool) {
	if n := c.nodes[id]; n.op == constant {
		return c.constants[n.a], true
	}
	return exact.Number{}, false
}

// Personal reports whether a node differs between the players of a counted slot.
func (c *Circuit) Personal(id ID) bool { return c.nodes[id].level == perMember }

// Profile is the number of the profile in a listable shape.
func (c *Circuit) Profile() ID { return c.intern(operation{op: index}, wholeInProfile) }

// Spent is the number of steps so far.
func (c *Circuit) Spent() int { return c.steps }
