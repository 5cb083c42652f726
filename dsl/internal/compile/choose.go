package compile

import (
	"slices"

	"github.com/nashbook/nashbook/dsl/internal/circuit"
	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/grammar"
)

// choose is the option at a position that counts from 0 and may vary.
func (c *compiler) choose(position circuit.ID, options []value.Value, at grammar.Node) value.Value {
	c.At = at
	v := c.merge(position, options)
	if v == nil {
		fail(at, "the values to choose from here are not all of one kind; make them all numbers, or all lists that are alike")
	}
	return v
}

// merge is choose, but gives nil if the options have too little in common.
func (c *compiler) merge(position circuit.ID, options []value.Value) value.Value {
	c.Spend(len(options))
	if slices.ContainsFunc(options, value.Is[value.Number]) {
		options = transform(options, func(v value.Value) value.Value {
			if unknown, ok := v.(value.Number); ok {
				return number{id: c.numberOf(unknown, c.At)}
			}
			return v
		})
	}
	if numbers, ok := all[number](options); ok {
		boolean := !slices.ContainsFunc(numbers, func(n number) bool { return !n.boolean })
		return number{pickBy(c, position, numbers, func(n number) circuit.ID { return n.id }), boolean}
	}
	if lists, ok := all[*list](options); ok {
		return c.mergeLists(position, lists)
	}
	if records, ok := all[*record](options); ok {
		return c.mergeRecords(position, records)
	}
	if merged := c.mergeLabels(position, options); merged != nil {
		return merged
	}
	if !slices.ContainsFunc(options, func(v value.Value) bool { l, ok := c.asLabel(v); return ok && l.carries != nil }) {
		return nil
	}
	return c.merge(position, transform(options, c.content))
}

func all[T any](values []value.Value) ([]T, bool) {
	typed := make([]T, len(values))
	for i, v := range values {
		var ok bool
		if typed[i], ok = v.(T); !ok {
			return nil, false
		}
	}
	return typed, true
}

// A pick is the options of a node, and the node for the position of the one taken.
type pick struct {
	position circuit.ID
	options  []circuit.ID
}

func pickBy[T any](c *compiler, position circuit.ID, options []T, node func(T) circuit.ID) circuit.ID {
	ids := transform(options, node)
	id := c.Pick(position, c.Options(ids))
	if !slices.Contains(ids, id) {
		c.picks[id] = pick{position, ids}
	}
	return id
}

// byCases computes a function of constants for operands that take a few values,
// such as a strategy's number, by going through them. It gives nil if an operand
// varies in another way.
func (c *compiler) byCases(operands []value.Value, at grammar.Node, compute func(value.List) (value.Value, error)) value.Value {
	i := slices.IndexFunc(operands, func(v value.Value) bool { return c.lower(v) == nil })
	if i < 0 {
		return c.fold(operands, at, compute)
	}
	var p pick
	var options []value.Value
	switch v := c.content(operands[i]).(type) {
	case number:
		if p = c.picks[v.id]; c.lower(v) != nil {
			p = pick{circuit.Zero, []circuit.ID{v.id}}
		}
		options = transform(p.options, func(id circuit.ID) value.Value { return number{id, v.boolean} })
	case text:
		p = c.picks[v.id]
		options = transform(p.options, func(id circuit.ID) value.Value { return text{id} })
	}
	for k, option := range options {
		c.Spend(10)
		if options[k] = c.byCases(slices.Concat(operands[:i], []value.Value{option}, operands[i+1:]), at, compute); options[k] == nil {
			return nil
		}
	}
	if len(options) == 0 {
		return nil
	}
	return c.choose(p.position, options, at)
}

func (c *compiler) mergeLabels(position circuit.ID, options []value.Value) value.Value {
	labels := make([]label, len(options))
	for i, option := range options {
		var ok bool
		if labels[i], ok = c.asLabel(option); !ok {
			return nil
		}
	}
	merged := label{name: text{pickBy(c, position, labels, func(l label) circuit.ID { return l.name.id })}}
	if _, ok := all[text](options); ok {
		return merged.name
	}
	merged.carries = c.merge(position, transform(labels, func(l label) value.Value { return l.carries }))
	if !slices.ContainsFunc(labels, func(l label) bool { c.Spend(len(l.names)); return !slices.Equal(l.names, labels[0].names) }) {
		merged.names = labels[0].names
		merged.position = pickBy(c, position, labels, func(l label) circuit.ID { return l.position })
	}
	return merged
}

// mergeLists pads short lists with items that are absent.
func (c *compiler) mergeLists(position circuit.ID, lists []*list) value.Value {
	longest := slices.MaxFunc(lists, func(a, b *list) int { return len(a.items) - len(b.items) })
	items := make([]item, len(longest.items))
	for i, filler := range longest.items {
		filler.present = circuit.Zero
		column := transform(lists, func(l *list) item {
			if i < len(l.items) {
				return l.items[i]
			}
			return filler
		})
		items[i].value = c.merge(position, transform(column, func(it item) value.Value { return it.value }))
		if items[i].value == nil {
			return nil
		}
		items[i].weight = c.shared(position, column, func(it item) circuit.ID { return it.weight })
		items[i].present = c.shared(position, column, func(it item) circuit.ID { return it.present })
		items[i].owner = filler.owner
		for _, it := range column {
			if it.owner != filler.owner {
				items[i].owner = c.nested(items[i], it).owner
			}
		}
	}
	return c.newList(items)
}

// shared picks a node, unless all the items have the same one.
func (c *compiler) shared(position circuit.ID, column []item, node func(item) circuit.ID) circuit.ID {
	if ids := transform(column, node); slices.Min(ids) != slices.Max(ids) {
		return c.Pick(position, c.Options(ids))
	}
	return node(column[0])
}

// mergeRecords keeps the fields that all the records have.
func (c *compiler) mergeRecords(position circuit.ID, records []*record) value.Value {
	names := records[0].names
	return c.recordOf(names, func(i int) value.Value {
		return c.merge(position, transform(records, func(r *record) value.Value { return r.fields[names[i]] }))
	})
}
