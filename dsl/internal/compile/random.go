package compile

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/nashbook/nashbook/dsl/internal/circuit"
	"github.com/nashbook/nashbook/dsl/internal/exact"
	"github.com/nashbook/nashbook/dsl/internal/pure"
	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/egta/dist"
	"github.com/nashbook/nashbook/grammar"
	"github.com/nashbook/nashbook/internal/wording"
)

var scopes = []string{"game", "player", "strategy", "facility", "profile", "payoff"}

// A variable is a random or a noise line.
type variable struct {
	// name keys the variable's values, and is unique within the game.
	name         string
	per          string
	distribution grammar.Expr
	// whose tells apart the lines that have one name.
	whose string
}

func scopeOf(name *grammar.Name, otherwise string) string {
	if name == nil {
		return otherwise
	}
	if !slices.Contains(scopes, name.Name) {
		fail(name, "there is no scope %q%s", name.Name, wording.SuggestOrList(name.Name, scopes))
	}
	return name.Name
}

// random is the value of a random or a private line, where n refers to it.
func (c *compiler) random(definition grammar.Line, n *grammar.Name, at place) circuit.ID {
	if c.Shape == nil {
		fail(n, "%q is random, but this value must be a constant", n.Name)
	}
	v := variable{name: n.Name}
	if some, ok := definition.(*grammar.DefinitionFor); ok {
		v.whose = " for " + some.For[0].Name
	}
	private, ok := unwrapped(definition).(*grammar.Private)
	if !ok {
		line := unwrapped(definition).(*grammar.Random)
		v.per, v.distribution = scopeOf(line.Scope, "game"), line.Distribution
		return c.draw(v, n, at)
	}
	if private.Value != nil {
		return c.Signal(c.number(private.Value, scope{place: at}))
	}
	if v.per, v.distribution = scopeOf(private.Scope, "player"), private.Distribution; v.per != "player" && v.per != "game" {
		fail(private.Scope, "a private value is drawn before anyone chooses, so it is per player, or per game if all see the same one")
	}
	return c.Signal(c.draw(v, n, at))
}

// draw is the value of a variable in a place.
func (c *compiler) draw(v variable, use grammar.Node, at place) circuit.ID {
	described := once(c, v.distribution, at, func() value.Value {
		c.checkDistributionName(v.distribution, scope{place: at})
		return c.eval(v.distribution, scope{place: at})
	})
	d, ok := described.(*distribution)
	if !ok {
		fail(v.distribution, "expected a distribution such as uniform(0, 1), but got %s", describe(described))
	}
	c.At = v.distribution
	x := c.scoped(v, use, at, func(whose string) circuit.Draw {
		c.Spend(50)
		key := circuit.KeyOf(v.name, v.per, cmp.Or(whose, v.whose))
		if earlier := c.lawOf[key]; earlier != nil && earlier != d.law {
			fail(v.distribution, "this value is shared per %s, but its distribution differs among those who share it; "+
				"draw from one distribution and scale the draw in the formula", v.per)
		}
		c.lawOf[key] = d.law
		return circuit.Draw{Law: d.law, Key: key, PerProfile: v.per == "profile" || v.per == "payoff"}
	})
	if d.transform != nil {
		return d.transform(x)
	}
	return x
}

func (c *compiler) scoped(v variable, use grammar.Node, at place, keyed func(whose string) circuit.Draw) circuit.ID {
	switch v.per {
	case "game", "profile":
		return c.Draw(keyed(""))
	case "facility":
		if c.used.facility = true; at.facility == none {
			fail(use, "%q has a value for each facility, so it belongs in the cost of a facility", v.name)
		}
		return c.Draw(keyed(c.facilities[at.facility].name))
	}
	slot := c.slotFor(v.name, use, scope{place: at})
	if v.per == "strategy" {
		c.needList(slot, v.distribution, "a value per strategy")
		return pickBy(c, c.Strategy(slot), c.strategiesOf(slot).names, func(name string) circuit.ID { return c.Draw(keyed(name)) })
	}
	return c.DrawFor(slot, keyed(c.roleNames[c.Slots[slot].Role]))
}

// A noise is a noise line.
type noise struct {
	variable
	times bool
}

// addNoise names a line by its kind and scope, and by how many such lines come
// before it. The name leaves out the arguments, so that the instances of a sweep
// share their random numbers.
func (l *lines) addNoise(line *grammar.Noise) {
	n := noise{variable{name: "noise ", per: scopeOf(line.Scope, "payoff"), distribution: line.Distribution}, line.Times}
	if line.Times {
		n.name += "times "
	}
	head := line.Distribution
	if call, ok := head.(*grammar.Call); ok {
		head = call.Callee
	}
	if name, ok := head.(*grammar.Name); ok {
		n.name += name.Name
	}
	l.noiseLines[n.name+n.per]++
	n.name += " " + strconv.Itoa(l.noiseLines[n.name+n.per])
	l.noises = append(l.noises, n)
}

// noiseAt is the product of the multiplying noise and the sum of the added
// noise, of a facility if there is one and else of a player.
func (c *compiler) noiseAt(at place) (factor, term circuit.ID) {
	factor, term = circuit.One, circuit.Zero
	// Widely shared scopes come first, so that their sum is shared too.
	for _, per := range scopes {
		for _, n := range c.noises {
			if c.Spend(1); n.per != per || (per == "facility") != (at.facility != none) {
				continue
			}
			if x := c.draw(n.variable, n.distribution, at); n.times {
				factor = c.Binary(circuit.Mul, factor, x)
			} else {
				term = c.Binary(circuit.Add, term, x)
			}
		}
	}
	return factor, term
}

// checkDistributionName lists the distributions where a line calls one that does not exist.
func (c *compiler) checkDistributionName(distribution grammar.Expr, in scope) {
	call, ok := distribution.(*grammar.Call)
	if !ok {
		return
	}
	name, ok := call.Callee.(*grammar.Name)
	if !ok || pure.Library[name.Name] != nil || c.find(name, in) != nil {
		return
	}
	var known []string
	for other, b := range pure.Library {
		if b.Topic == "Distributions" {
			known = append(known, other)
		}
	}
	slices.Sort(known)
	fail(name, "there is no distribution %q%s", name.Name, wording.SuggestOrList(name.Name, known))
}

// lawSteps is what it costs to make a distribution, which may tabulate its quantiles.
const lawSteps = 3000

// law makes each distribution once, so that equal ones are the same.
func (c *compiler) law(key string, at grammar.Node, create func() (*circuit.Law, error)) *distribution {
	if c.laws[key] == nil {
		c.Spend(lawSteps)
		l, err := create()
		check(at, err)
		c.laws[key] = l
	}
	return &distribution{law: c.laws[key]}
}

func (c *compiler) family(name string, at grammar.Node, arguments ...exact.Number) *distribution {
	return c.law(fmt.Sprint(name, arguments), at, func() (*circuit.Law, error) { return circuit.NewLaw(name, arguments...) })
}

func (c *compiler) distribution(a call) value.Value {
	arguments := transform(circuit.LawParameters[a.name], a.argument)
	ids := transform(arguments, func(v value.Value) circuit.ID { return c.numberOf(v, a) })
	varies := slices.ContainsFunc(ids, func(id circuit.ID) bool { _, known := c.Constant(id); return !known })
	switch {
	case !varies || a.name == "beta" || a.name == "triangular":
	case a.name == "poisson" || a.name == "binomial":
		return c.varyingCount(a, ids[0], ids[len(ids)-1])
	default:
		return c.varying(a, ids[0], ids[len(ids)-1])
	}
	return c.family(a.name, a, c.constants(arguments, a)...)
}

func (c *compiler) constants(values []value.Value, a call) []exact.Number {
	return transform(values, func(v value.Value) exact.Number { return c.constant(v, a, "each argument of "+a.name) })
}

// varying is a distribution whose first or last argument depends on the profile
// or the condition. It is a function of a draw from a standard one.
func (c *compiler) varying(a call, first, last circuit.ID) value.Value {
	atMost := func(x, y circuit.ID) circuit.ID { return c.Binary(circuit.AtMost, x, y) }
	standard, arguments, scale := a.name, []exact.Number{exact.Int(0), exact.Int(1)}, last
	valid, rule := atMost(circuit.Zero, last), "its second argument must not be negative"
	apply := func(x circuit.ID) circuit.ID { return c.Binary(circuit.Add, first, c.Binary(circuit.Mul, scale, x)) }
	switch a.name {
	case "bernoulli":
		standard, valid, rule = "uniform", c.And(valid, atMost(first, circuit.One)), "p must be from 0 to 1"
		apply = func(x circuit.ID) circuit.ID { return c.Binary(circuit.Less, x, first) }
	case "uniform":
		scale, valid, rule = c.Binary(circuit.Sub, last, first), atMost(first, last), "a must not be greater than b"
	case "exponential":
		arguments, valid, rule = arguments[1:], c.Binary(circuit.Less, circuit.Zero, first), "rate must be greater than 0"
		apply = func(x circuit.ID) circuit.ID { return c.Binary(circuit.Div, x, first) }
	case "gamma", "pareto":
		shape := c.constant(a.argument("shape"), a, "the shape of "+a.name)
		if arguments, rule = []exact.Number{shape, exact.Int(1)}, "scale must not be negative"; a.name == "pareto" {
			arguments, scale, rule = []exact.Number{exact.Int(1), shape}, first, "minimum must not be negative"
		}
		valid, apply = atMost(circuit.Zero, scale), func(x circuit.ID) circuit.ID { return c.Binary(circuit.Mul, scale, x) }
	case "lognormal":
		normal := apply
		standard, apply = "normal", func(x circuit.ID) circuit.ID { return c.Unary(circuit.Exp, normal(x)) }
	}
	d := c.family(standard, a, arguments...)
	d.transform = func(x circuit.ID) circuit.ID {
		c.At = a
		return c.Require(valid, apply(x), a.name+" has a wrong argument", rule)
	}
	return d
}

func (c *compiler) choice(a call) value.Value {
	numbers := func(v value.Value) []exact.Number { return c.constants(c.elements(c.asList(v, a), a), a) }
	values, weights := numbers(a.argument("values")), []exact.Number(nil)
	if given := a.argument("weights"); given != nil {
		weights = numbers(given)
	}
	c.Spend(20 * len(values))
	return c.law(fmt.Sprint(values, weights), a, func() (*circuit.Law, error) { return circuit.ChoiceLaw(values, weights) })
}

func (c *compiler) truncated(a call) value.Value {
	whole, ok := a.argument("distribution").(*distribution)
	if !ok || whole.transform != nil {
		fail(a, "truncated needs a distribution with constant arguments, as in truncated(normal(0, 1), -3, 3)")
	}
	ends := c.constants(transform([]string{"lo", "hi"}, a.argument), a)
	c.Spend(len(whole.law.Outcomes))
	return c.law(fmt.Sprintf("%p%v", whole.law, ends), a, func() (*circuit.Law, error) {
		return circuit.TruncatedLaw(whole.law, ends[0].Float(), ends[1].Float())
	})
}

// adopt takes in a distribution from outside the game. It reads its description
// to learn its family, and makes do with the mean where that is cut short.
func (c *compiler) adopt(d *dist.Distribution, at grammar.Node) value.Value {
	return c.law(fmt.Sprintf("%p", d), at, func() (*circuit.Law, error) {
		file, err := grammar.Parse("distribution", d.String())
		if err != nil {
			return &circuit.Law{Distribution: d}, nil
		}
		described := newCompiler(c.Context, at, nil).eval(file.Statements[0].(*grammar.Show).Value, nowhere)
		return described.(*distribution).law, nil
	})
}
