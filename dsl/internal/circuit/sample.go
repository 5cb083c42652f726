package circuit

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/vector"
)

const (
	// maxBlock conditions at a time keep the values of a formula in the cache.
	maxBlock = 1024
	// maxBuffered limits the floats that one goroutine holds, by shortening blocks.
	maxBuffered = 1 << 22
	// Blocks of longBlock conditions keep about maxKept scalars of earlier profiles.
	longBlock = 64
	maxKept   = 1 << 15
	// patience is the number of operations between looks at the context.
	patience = 1 << 12
)

// A Sampler samples a finished circuit, from any number of goroutines.
type Sampler struct {
	machines, moments sync.Pool
	// tape gives nil for a circuit that has none.
	tape func() *tape
}

// Sampler returns a sampler. The circuit must not change after that.
func (c *Circuit) Sampler() *Sampler {
	return &Sampler{
		machines: sync.Pool{New: func() any { return newMachine(c) }},
		moments:  sync.Pool{New: func() any { return newMoments(c) }},
		tape:     sync.OnceValue(c.record),
	}
}

// Sample fills in the utilities of each query.
func (s *Sampler) Sample(ctx context.Context, queries []game.Query) error {
	return s.each(ctx, queries, func(m *machine, ctx context.Context, q *game.Query, from int) error {
		if m.conditions.Count <= maxTapeBlock && q.Outcomes == nil {
			if t := s.tape(); t != nil && m.playBack(t, q, from) {
				m.effort += len(q.Profile)
				return m.poll(ctx)
			}
		}
		return m.answer(ctx, q, from)
	})
}

// A responder answers a query for the block that starts at its from-th condition.
type responder func(m *machine, ctx context.Context, q *game.Query, from int) error

func (s *Sampler) each(ctx context.Context, queries []game.Query, respond responder) error {
	m := s.machines.Get().(*machine)
	defer s.machines.Put(m)
	for len(queries) > 0 {
		n := 1
		for m.shares && n < len(queries) && queries[n].Conditions == queries[0].Conditions {
			n++
		}
		if err := m.run(ctx, queries[:n], respond); err != nil {
			return err
		}
		queries = queries[n:]
	}
	return ctx.Err()
}

// run answers queries that have the same conditions, a block at a time.
func (m *machine) run(ctx context.Context, queries []game.Query, respond responder) error {
	all := queries[0].Conditions
	for from := 0; from < all.Count; from += m.block {
		block := all
		block.First, block.Count = all.First+from, min(m.block, all.Count-from)
		m.enterBlock(block)
		for i := range queries {
			if err := respond(m, ctx, &queries[i], from); err != nil {
				return err
			}
		}
	}
	return nil
}

func (m *machine) answer(ctx context.Context, q *game.Query, from int) error {
	m.visit(q.Profile)
	for slot, seat := range m.seats {
		if leads(m.seats, slot) {
			row := q.Utilities[seat.Play*q.Conditions.Count+from:][:m.conditions.Count]
			if err := m.play(ctx, slot, row); err != nil {
				return err
			}
		}
	}
	if q.Outcomes != nil {
		return m.measure(ctx, q, from)
	}
	return nil
}

// measure fills in the outcomes. They draw on the same random values as the
// utilities, and change none.
func (m *machine) measure(ctx context.Context, q *game.Query, from int) error {
	for _, outcome := range m.Outcomes {
		values, err := m.checked(ctx, outcome.Value, nil)
		if err != nil {
			return err
		}
		if len(q.Outcomes[outcome.Name]) != q.Conditions.Count {
			q.Outcomes[outcome.Name] = make([]float64, q.Conditions.Count)
		}
		place(q.Outcomes[outcome.Name][from:][:m.conditions.Count], values)
	}
	return nil
}

// play sets row to the mean utility of the players of the play that starts at a slot.
func (m *machine) play(ctx context.Context, slot int, row []float64) error {
	var mean, target []float64
	players := m.distinct(slot)
	if players == 1 {
		target = row
	}
	for i := range players {
		values, err := m.checked(ctx, m.turnTo(slot, i), target)
		switch {
		case err != nil:
			return err
		// Unlike a sum, a running mean never rounds to outside the range of its terms.
		case i > 0 && len(row) == 1:
			row[0], mean = mean[0]+float64((values[0]-mean[0])*(1/float64(i+1))), row
		case i > 0:
			step := m.scratch[:len(row)]
			vector.Sub(step, values, mean)
			vector.AddScaled(row, mean, step, 1/float64(i+1))
			mean = row
		case m.Slots[slot].Counted || players == 1:
			mean = place(row, values)
		default:
			mean = values
		}
	}
	return nil
}

// distinct is the number of players to go through, in the play that starts at a slot.
func (m *machine) distinct(slot int) int {
	if !m.individual || m.Slots[slot].Counted && !m.Personal(m.Utilities[slot]) {
		return 1
	}
	return m.profile[m.seats[slot].Play].Count
}

// turnTo gives the utility of the i-th player of the play that starts at a slot.
func (m *machine) turnTo(slot, i int) ID {
	if !m.Slots[slot].Counted {
		return m.Utilities[slot+i]
	}
	m.member = i
	m.forget(perMember)
	return m.Utilities[slot]
}

func (m *machine) poll(ctx context.Context) error {
	if m.effort++; m.effort+m.work <= patience {
		return nil
	}
	m.effort, m.work = 0, 0
	return ctx.Err()
}

// place puts values in a row, unless they were computed there.
func place(row, values []float64) []float64 {
	if len(values) < len(row) {
		vector.Fill(row, values[0])
	} else if &values[0] != &row[0] {
		copy(row, values)
	}
	return row
}

// checked is values, or an error that explains a value that is not finite.
func (m *machine) checked(ctx context.Context, id ID, target []float64) ([]float64, error) {
	if err := m.poll(ctx); err != nil {
		return nil, err
	}
	values := m.values(id, target)
	if !m.nodes[id].fragile || allFinite(values) {
		return values, nil
	}
	j := slices.IndexFunc(values, func(x float64) bool { return !finite(x) })
	return nil, m.fault(id, func(id ID) float64 { return at(m.values(id, nil), j) })
}

func allFinite(values []float64) bool {
	return vector.Within(values, -math.MaxFloat64, math.MaxFloat64)
}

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
	if m.visit(q.Profile); from == 0 {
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
	return float64(vector.Sum(values) * float64(m.conditions.Count/len(values)))
}
