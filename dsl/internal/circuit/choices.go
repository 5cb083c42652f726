package circuit

import (
	"slices"
	"sync"

	"github.com/nashbook/nashbook/egta/dist"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/unlisted"
)

// Where strategies cannot be listed, there are no profiles. Each number that a player
// chooses is then an input, like a random value, and is a draw without a law. Such a
// circuit is read only through Formulas.

// Choose makes the inputs that hold every slot's strategy. All slots must be plain.
func (c *Circuit) Choose(roles []unlisted.Role) {
	c.choices = make([][]ID, len(c.Slots))
	for slot, s := range c.Slots {
		for range roles[s.Role].Dimensions {
			c.choices[slot] = append(c.choices[slot], c.Input())
		}
	}
}

// Choices gives the input of each dimension of a slot's strategy.
func (c *Circuit) Choices(slot int) []ID { return c.choices[slot] }

func (c *Circuit) tallyOfChoices(strategies []game.Play) ID {
	total := Zero
	for _, play := range strategies {
		for slot, end := c.SlotsOf(play.Role); slot < end; slot++ {
			total = c.Binary(Add, total, c.Binary(Equal, c.Strategy(slot), c.Int(play.Strategy)))
		}
	}
	return total
}

// Signal marks a value that a player sees. Simplifying does not look inside it, so
// whatever is computed from the value stays so.
func (c *Circuit) Signal(value ID) ID {
	if n := c.nodes[value]; n.op == constant || n.op == draw || n.op == within {
		return value
	}
	return c.bounded(value, value)
}

// bounded is a value that is known to lie within the bounds of another node.
func (c *Circuit) bounded(value, by ID) ID {
	t := c.nodes[value].traits
	t.depth, t.delicate = max(t.depth, c.nodes[by].depth)+1, false
	return c.intern(operation{within, value, by}, t)
}

// Chosen reports a node that depends on some strategy.
func (c *Circuit) Chosen(id ID) bool {
	return slices.ContainsFunc(c.inputsUnder([]ID{id}, nil), func(input int) bool { return c.draws[input].Law == nil })
}

// inputsUnder lists the inputs that some nodes reach without passing through others.
func (c *Circuit) inputsUnder(roots, stops []ID) (inputs []int) {
	seen := map[ID]bool{}
	for _, id := range stops {
		if seen[id] = true; c.nodes[id].op == within {
			seen[c.nodes[id].a] = true
		}
	}
	var visit func(ID)
	visit = func(id ID) {
		if seen[id] {
			return
		}
		if seen[id] = true; c.nodes[id].op == draw {
			inputs = append(inputs, int(c.nodes[id].a))
		}
		c.operands(id, visit)
	}
	for _, id := range roots {
		visit(id)
	}
	c.Spend(len(seen))
	slices.Sort(inputs)
	return inputs
}

// Formulas finishes the circuit. It takes the dimensions and the names of the private values
// of each role, and the private values of each slot.
func (c *Circuit) Formulas(roles []unlisted.Role, signals [][]ID) *unlisted.Formulas {
	f := &unlisted.Formulas{Shape: c.Shape, Roles: roles, Inputs: make([]*dist.Distribution, len(c.draws)), Keys: make([]uint64, len(c.draws))}
	for i, d := range c.draws {
		if f.Keys[i] = d.Key; d.Law != nil {
			f.Inputs[i] = d.Law.Distribution
		}
	}
	for slot, s := range c.Slots {
		seat := unlisted.Seat{Role: s.Role, Signals: c.programs(signals[slot])}
		for _, id := range c.choices[slot] {
			seat.Strategy = append(seat.Strategy, int(c.nodes[id].a))
		}
		f.Seats = append(f.Seats, seat)
	}
	for r := range roles {
		c.describeRole(&roles[r], r, signals)
	}
	outputs := slices.Clone(c.Utilities)
	for _, outcome := range c.Outcomes {
		outputs = append(outputs, outcome.Value)
	}
	f.Play = c.programs(outputs)
	return f
}

func (c *Circuit) describeRole(role *unlisted.Role, r int, signals [][]ID) {
	// Sums run through the players in order, so the last one's changes the fewest of them.
	_, end := c.SlotsOf(r)
	slot := end - 1
	t := newTightener(c, c.choices[slot], role.Listed())
	utility, gain := c.Utilities[slot], t.variablePart(c.Utilities[slot])
	if !role.Listed() {
		utility, gain = t.split(utility, maxSplits), t.split(gain, maxSplits)
	}
	utility, gain = t.tighten(utility), t.tighten(gain)
	slopes := t.slopes(gain)

	role.Seat, role.Own, role.Utility = slot, c.inputsUnder(signals[slot], nil), c.programs([]ID{utility})
	if len(role.Own) > 0 {
		elsewhere := c.inputsUnder(append(slices.Concat(signals...), gain), signals[slot])
		role.Dependent = slices.ContainsFunc(role.Own, func(input int) bool { return slices.Contains(elsewhere, input) })
	}
	code := sync.OnceValue(func() *code { return c.assemble([]ID{gain}, slopes, c.choices[slot]) })
	role.Respond = func() unlisted.Response { return newProgram(code()) }
}

func (c *Circuit) programs(outputs []ID) func() unlisted.Program {
	code := sync.OnceValue(func() *code { return c.assemble(outputs, nil, nil) })
	return func() unlisted.Program { return newProgram(code()) }
}
