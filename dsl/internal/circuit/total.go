package circuit

import (
	"context"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/vector"
)

// Fragile reports whether some utility may be undefined.
func (c *Circuit) Fragile() bool {
	return slices.ContainsFunc(c.Utilities, func(id ID) bool { return c.nodes[id].fragile })
}

// Totals is Sample for a circuit that is not fragile, but sets Utilities[k] to
// the sum of row k.
func (s *Sampler) Totals(ctx context.Context, queries []game.Query) error {
	return s.each(ctx, queries, (*machine).addTotals)
}

func (m *machine) addTotals(ctx context.Context, q *game.Query, from int) error {
	if from == 0 {
		clear(q.Utilities[:len(q.Profile)])
	}
	for slot := range m.seats {
		if !leads(m.seats, slot) {
			continue
		}
		sum, players := 0.0, m.distinct(slot)
		for i := range players {
			if err := m.poll(ctx); err != nil {
				return err
			}
			sum += m.total(m.turnTo(slot, i))
		}
		q.Utilities[m.seats[slot].Play] += sum / float64(players)
	}
	return nil
}

// total is the sum of a node's values over the block. Sums pass through linear
// steps, so those cost nothing for each condition.
func (m *machine) total(id ID) float64 {
	n := &m.nodes[id]
	if !n.random {
		return float64(m.float(id) * float64(m.conditions.Count))
	}
	cached, clock := &m.vectors[id], m.stores[n.level].clock
	if cached.totalAt != clock {
		cached.total, cached.totalAt = m.addUp(id, n), clock
		m.effort++
	}
	return cached.total
}

func (m *machine) addUp(id ID, n *node) float64 {
	switch {
	case n.op == within:
		return m.total(n.a)
	case n.op == Add:
		return m.total(n.a) + m.total(n.b)
	case n.op == Sub:
		return m.total(n.a) - m.total(n.b)
	case n.op == Div && !m.nodes[n.b].random:
		return m.total(n.a) / m.float(n.b)
	case n.op == pick && !m.nodes[n.a].random:
		option, _ := m.picked(n)
		return m.total(option)
	}
	if scale, rest := m.factor(id); rest != id {
		return float64(m.float(scale) * m.total(rest))
	}
	if test, ok := m.threshold(n); ok && test.no == Zero {
		a, b, yes := m.scaled(test.less), m.scaled(test.more), m.scaled(test.yes)
		return float64(yes.By * vector.SumWhereLess(m.conditions.Count, &a, &b, yes.Values))
	}
	values := m.values(id, nil)
	return vector.Sum(values) * float64(m.conditions.Count/len(values))
}
