package compile

import (
	"reflect"
	"slices"

	"github.com/nashbook/nashbook/dsl/internal/circuit"
	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/grammar"
)

// An othersList is a list over the other players that is not written out. Each of
// n players has n - 1 others, so their lists would take n² steps. Instead, whatever
// works item by item is done once, on a list over everyone, and a sum or the like
// joins the partial results from before and after the player's own place. Any
// other use writes the list out with force, and gives the same nodes.
type othersList struct {
	// all has lists over everyone, and position says which one counts. There are
	// several where they were compared with each of the player's own strategies.
	all      []*list
	position circuit.ID
	// slot is the player who is left out.
	slot int
	// write makes the list itself where there are several, and forced keeps it.
	write  func() value.Value
	forced value.Value
}

func (*othersList) Noun() string { return "a list" }

// fewSlots is the most slots for which the lists are simply written out.
const fewSlots = 16

func isOthers(v value.Value) bool { return value.Is[*othersList](v) }

func (c *compiler) othersOf(slot int) value.Value {
	others := &othersList{all: []*list{c.everyone()}, slot: slot}
	if len(c.Slots) <= fewSlots || c.alwaysList {
		return c.force(others)
	}
	return others
}

// without takes one player of a slot out of some items that are about players.
func (c *compiler) without(items []item, slot int) []item {
	role := c.Slots[slot].Role
	total := c.Shape.Roles()[role].Count - 1
	rest := make([]item, 0, len(items))
	for _, it := range items {
		it.late = it.slot-1 > slot
		if c.Slots[it.slot-1].Role == role && total <= 1 {
			it.owner = 0
		}
		if it.pool.total > 0 && it.pool.role == role {
			it.pool.total = total
		}
		if it.slot-1 == slot {
			it.weight = c.Binary(circuit.Sub, it.weight, circuit.One)
		}
		if it.weight != circuit.Zero {
			rest = append(rest, it)
		}
	}
	return rest
}

// force writes out an *othersList, and leaves any other value as it is.
func (c *compiler) force(v value.Value) value.Value {
	others, ok := v.(*othersList)
	if !ok {
		return v
	}
	if others.forced == nil && len(others.all) > 1 {
		others.forced = others.write()
	} else if others.forced == nil {
		others.forced = c.newList(c.without(others.all[0].items, others.slot))
	}
	return others.forced
}

// unshared marks an operation whose result is not the same for all players.
const unshared = -1

// forEveryone computes a list over everyone, once for all the players who ask for
// it. It gives nil until a second player does, since what only one needs is no
// quicker this way. It also gives nil if the computation fails, as it may for the
// very player who is to be left out.
func (c *compiler) forEveryone(key any, slot int, at place, compute func() value.Value) *list {
	first, asked := c.firstAsker[key]
	if !asked {
		c.Spend(5)
		c.firstAsker[key] = slot
	}
	if !asked || first == slot || first == unshared {
		return nil
	}
	return once(c, key, at, func() (all *list) {
		c.firstAsker[key] = unshared // also for as long as it is under way
		if c.try(func() { all, _ = compute().(*list) }) == nil && !c.used.slot {
			c.firstAsker[key] = first
		}
		return all
	})
}

// itemByItem applies an operation that treats the items of a list one at a time.
// If an operand is an *othersList, so is the result where that is possible.
func (c *compiler) itemByItem(operation any, operands []value.Value, apply func([]value.Value) value.Value) value.Value {
	if !slices.ContainsFunc(operands, isOthers) {
		return apply(operands)
	}
	first := operands[slices.IndexFunc(operands, isOthers)].(*othersList)
	all := make([]*list, len(first.all))
	for k := range all {
		all[k] = c.applyToEveryone(operation, operands, first, k, apply)
	}
	return c.othersOr(&othersList{all: all, position: first.position, slot: first.slot}, operands, apply)
}

// othersOr completes a result, or writes it out if one of its lists is missing.
func (c *compiler) othersOr(result *othersList, operands []value.Value, apply func([]value.Value) value.Value) value.Value {
	result.write = func() value.Value { return apply(transform(operands, c.force)) }
	if slices.Contains(result.all, nil) {
		return result.write()
	}
	return result
}

// applyToEveryone puts list k in the place of each *othersList among the operands.
func (c *compiler) applyToEveryone(operation any, operands []value.Value, first *othersList, k int, apply func([]value.Value) value.Value) *list {
	lists := slices.Clone(operands)
	for i, operand := range operands {
		others, ok := operand.(*othersList)
		switch {
		case !ok && value.Is[*list](c.content(operand)):
			return nil // its items pair with those of the list that is written out
		case !ok:
		case others.slot != first.slot || others.position != first.position || len(others.all) != len(first.all),
			len(others.all[k].items) != len(c.Slots) && others.all[k] != first.all[k] || len(others.all[k].items) != len(first.all[k].items):
			return nil
		default:
			lists[i] = others.all[k]
		}
	}
	return c.forEveryone(keyOfAll(operation, lists), first.slot, nowhere.place, func() value.Value { return apply(lists) })
}

// compareOthers is itemByItem, but compares the others with a strategy by going
// through its names, so that count(others.strategy == strategy) is linear too.
func (c *compiler) compareOthers(n *grammar.Binary, operands []value.Value, apply func([]value.Value) value.Value) value.Value {
	i := slices.IndexFunc(operands, isStrategy)
	if i < 0 || !isOthers(operands[1-i]) {
		return c.itemByItem(n, operands, apply)
	}
	others, own := operands[1-i].(*othersList), operands[i].(label)
	set := c.strategiesOf(others.slot)
	if len(others.all) > 1 || len(set.names) > len(c.Slots)/4 || keyOf(own) != keyOf(c.strategy(others.slot)) || !value.Is[number](own.carries) && own.carries != nil {
		return c.itemByItem(n, operands, apply)
	}
	result, fixed := &othersList{position: own.position, slot: others.slot}, slices.Clone(operands)
	for k, name := range set.names {
		strategy := label{name: c.textOf(name), position: c.Int(k), names: set.names}
		if own.carries != nil {
			strategy.carries = c.content(set.values[k])
		}
		fixed[i] = strategy
		result.all = append(result.all, c.applyToEveryone(n, fixed, others, 0, apply))
	}
	return c.othersOr(result, operands, apply)
}

// comprehendOthers gives nil unless a comprehension can run once, over everyone.
func (c *compiler) comprehendOthers(n *grammar.Comprehension, others *othersList, in scope) value.Value {
	if len(n.Loops) > 1 || len(others.all) > 1 {
		return nil
	}
	operands := []value.Value{others.all[0]}
	for _, e := range []grammar.Expr{n.Value, n.Loops[0].Condition} {
		eachName(reflect.ValueOf(e), func(name string) { operands = append(operands, c.findLocal(name, in)) })
	}
	all := c.forEveryone(keyOfAll(n, operands), others.slot, in.place, func() value.Value { return c.comprehend(n, others.all[0], in) })
	if all == nil {
		return nil
	}
	return &othersList{all: []*list{all}, slot: others.slot}
}

var reductions = map[string]circuit.Op{"sum": circuit.Add, "product": circuit.Mul, "min": circuit.Min, "max": circuit.Max}

// reduceOthers is a call that makes one number of an *othersList, or else nil.
func (c *compiler) reduceOthers(name string, arguments []value.Value, at grammar.Node) (result value.Value) {
	op, reduces := reductions[name]
	others, _ := arguments[0].(*othersList)
	tally := func(test string, each func(value.Value) circuit.ID) circuit.ID {
		return c.reduceLazily(circuit.Add, c.itemByItem(test, arguments, func(v []value.Value) value.Value {
			return c.mapList(v[0].(*list), func(v value.Value) value.Value { return number{id: each(v)} })
		}), at)
	}
	one := func(value.Value) circuit.ID { return circuit.One }
	switch {
	case slices.ContainsFunc(arguments, func(v value.Value) bool { o, ok := v.(*othersList); return ok && len(o.all[0].items) < 2 }):
		return nil // it may be empty
	case op == circuit.Min || op == circuit.Max: // their order does not matter
		return number{id: c.combine(op, transform(arguments, func(v value.Value) circuit.ID { return c.reduceLazily(op, v, at) }))}
	case others == nil || len(arguments) > 1:
		return nil
	case reduces:
		return number{id: c.reduceLazily(op, others, at)}
	}
	switch name {
	case "len":
		return number{id: tally("length", one)}
	case "mean":
		return number{id: c.Binary(circuit.Div, c.reduceLazily(circuit.Add, others, at), tally("length", one))}
	case "count":
		return number{id: tally("holds", c.holds(at))}
	case "any":
		return number{c.Binary(circuit.Less, circuit.Zero, tally("holds", c.holds(at))), true}
	case "all":
		return number{c.Not(c.Binary(circuit.Less, circuit.Zero, tally("fails", c.fails(at)))), true}
	}
	return nil
}

// reduceLazily is reduce for a number, a list or an *othersList.
func (c *compiler) reduceLazily(op circuit.Op, v value.Value, at grammar.Node) circuit.ID {
	if others, ok := v.(*othersList); ok {
		parts := transform(others.all, func(all *list) *partials { return c.partialsOf(op, all, at) })
		if !slices.Contains(parts, nil) {
			results := transform(parts, func(p *partials) circuit.ID { return c.reduceWithout(p, others.slot, at) })
			return c.Pick(others.position, c.Options(results))
		}
	}
	if l, ok := c.content(c.force(v)).(*list); ok {
		return c.reduce(op, l, at)
	}
	return c.numberOf(v, at)
}

// partials are the results of a reduction over the first runs of a list, and
// over the last ones.
type partials struct {
	op   circuit.Op
	runs [][]item
	// forwards and backwards start afresh after each stretch, as combine does.
	forwards, backwards []circuit.ID
}

// partialsOf gives nil if some item is no number.
func (c *compiler) partialsOf(op circuit.Op, all *list, at grammar.Node) *partials {
	type partialsKey struct {
		op circuit.Op
		of *list
	}
	return once(c, partialsKey{op, all}, nowhere.place, func() *partials {
		p := &partials{op: op, runs: runs(all.items)}
		c.At = at
		if c.try(func() {
			p.forwards = transform(p.runs, func(run []item) circuit.ID { return c.reduceRun(op, run, at) })
		}) != nil {
			return nil
		}
		p.backwards = slices.Clone(p.forwards)
		slices.Reverse(p.backwards)
		for _, terms := range [][]circuit.ID{p.forwards, p.backwards} {
			for i := range terms {
				if i%stretch > 0 {
					terms[i] = c.Binary(op, terms[i-1], terms[i])
				}
			}
		}
		return p
	})
}

// reduceWithout gives what reduce would for the list without one player of a slot.
func (c *compiler) reduceWithout(p *partials, slot int, at grammar.Node) circuit.ID {
	c.At = at
	before, _ := slices.BinarySearchFunc(p.runs, slot+1, func(run []item, own int) int { return run[len(run)-1].slot - own })
	after := len(p.runs) - before
	var last []circuit.ID
	if after > 0 && p.runs[before][0].slot <= slot+1 {
		if own := c.without(p.runs[before], slot); len(own) > 0 {
			last = append(last, c.reduceRun(p.op, own, at))
		}
		after--
	}
	if after > 0 {
		last = append(last, c.resume(p.op, p.backwards[:after], nil))
	}
	return c.resume(p.op, p.forwards[:before], last)
}

// resume is combine for the terms behind some partial results, and then some more.
func (c *compiler) resume(op circuit.Op, partial, more []circuit.ID) circuit.ID {
	var stretches []circuit.ID
	for start := 0; start < len(partial); start += stretch {
		stretches = append(stretches, partial[min(start+stretch, len(partial))-1])
	}
	for i, term := range more {
		if last := len(stretches) - 1; (len(partial)+i)%stretch > 0 {
			stretches[last] = c.Binary(op, stretches[last], term)
		} else {
			stretches = append(stretches, term)
		}
	}
	if len(stretches) == 0 {
		return c.combine(op, nil)
	}
	result := stretches[len(stretches)-1]
	for _, earlier := range slices.Backward(stretches[:len(stretches)-1]) {
		result = c.Binary(op, earlier, result)
	}
	return result
}
