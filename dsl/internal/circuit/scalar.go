package circuit

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/nashbook/nashbook/dsl/internal/exact"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/grammar"
	"github.com/nashbook/nashbook/internal/markup"
	"github.com/nashbook/nashbook/internal/wording"
)

// scalars computes the nodes that are not random, for one profile at a time.
// It computes a node only when asked, and so skips the branches not taken.
type scalars struct {
	*Circuit
	profile game.Profile
	seats   []Seat
	tallies []int
	cache   []cachedScalar
	clock   uint64
	// work counts the nodes computed.
	work int
	// errors and drawn are made once a tie is in doubt.
	errors []cachedFloat
	drawn  *bounder
}

// A cachedFloat, like the other cached values, is good while a clock shows at.
type cachedFloat struct {
	value float64
	at    uint64
}

type cachedScalar struct {
	value exact.Number
	at    uint64
}

func newScalars(c *Circuit) *scalars {
	s := &scalars{
		Circuit: c, clock: 1, seats: make([]Seat, len(c.Slots)),
		tallies: make([]int, len(c.ceilings)), cache: make([]cachedScalar, len(c.nodes)),
	}
	for id, n := range c.nodes {
		if n.op == constant {
			s.cache[id] = cachedScalar{c.constants[n.a], math.MaxUint64}
		}
	}
	return s
}

// enter moves to a profile.
func (s *scalars) enter(profile game.Profile) {
	s.count(profile)
	s.Seat(profile, s.seats)
}

// count is enter without the seats. It touches only the tallies of the plays that
// differ from the last profile's.
func (s *scalars) count(profile game.Profile) {
	for old, now := s.profile, profile; len(s.tallies) > 0 && len(old)+len(now) > 0; {
		switch {
		case len(old) > 0 && len(now) > 0 && old[0].Role == now[0].Role && old[0].Strategy == now[0].Strategy:
			if more := now[0].Count - old[0].Count; more != 0 {
				s.tally(now[0], more)
			}
			old, now = old[1:], now[1:]
		case len(now) == 0 || len(old) > 0 && cmp.Or(old[0].Role-now[0].Role, old[0].Strategy-now[0].Strategy) < 0:
			s.tally(old[0], -old[0].Count)
			old = old[1:]
		default:
			s.tally(now[0], now[0].Count)
			now = now[1:]
		}
	}
	s.profile = append(s.profile[:0], profile...)
	s.clock++
}

func (s *scalars) tally(play game.Play, more int) {
	for _, t := range s.tallied[play.Role][play.Strategy] {
		s.tallies[t] += more
	}
}

func (s *scalars) scalar(id ID) exact.Number {
	if cached := &s.cache[id]; cached.at >= s.clock {
		return cached.value
	}
	return s.compute(id)
}

func (s *scalars) compute(id ID) (value exact.Number) {
	switch n := &s.nodes[id]; n.op {
	case strategy:
		value = exact.Int(s.seats[n.a].strategy)
	case count:
		value = exact.Int(s.seats[n.a].count)
	case tally:
		value = exact.Int(s.tallies[n.a])
	case index:
		value = exact.Int(s.Shape.Index(s.profile))
	case invalid:
		value = exact.Rounded(math.NaN())
	case pick:
		if option, ok := s.picked(n); ok {
			value = s.scalar(option)
		} else {
			value = exact.Rounded(math.NaN())
		}
	case within:
		value = s.scalar(n.a)
	default:
		a, b := s.scalar(n.a), s.scalar(n.b)
		if value = n.op.onNumbers(a, b); (!a.Exact() || !b.Exact()) && n.op.jumps() {
			if result, tied := n.op.settle(a.Float(), b.Float(), s.errorOfScalar(n.a), s.errorOfScalar(n.b)); tied {
				value = exact.Of(result)
			}
		}
	}
	s.work++
	s.cache[id] = cachedScalar{value, s.clock}
	return value
}

// picked is the option of a pick whose position is not random.
func (s *scalars) picked(n *node) (ID, bool) {
	options := s.lists[n.b].ids
	i, ok := whole(s.scalar(n.a).Float(), len(options))
	return options[i], ok
}

func (s *scalars) float(id ID) float64 { return s.scalar(id).Float() }

// Require is value where the condition holds, and an error elsewhere.
func (c *Circuit) Require(condition, value ID, cause, remedy string) ID {
	complaint := [2]string{cause, remedy}
	i := slices.Index(c.complaints, complaint)
	if i < 0 {
		i, c.complaints = len(c.complaints), append(c.complaints, complaint)
	}
	return c.If(condition, value, c.intern(operation{invalid, ID(i), 0}, traits{level: perProfile, fragile: true, atoms: atomless}))
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// fault explains why a node's value in the current profile is not finite.
func (s *scalars) fault(id ID, value func(ID) float64) error {
	for next := s.faultyOperand(id, value); next != id; next = s.faultyOperand(id, value) {
		id = next
	}
	where := ""
	if len(s.profile) > 0 {
		where = fmt.Sprintf(" in profile %q", markup.Clip(s.Shape.Label(s.profile), 300))
	}
	if after := sort.Search(len(s.subjects), func(i int) bool { return s.subjects[i].from > id }); after > 0 && s.subjects[after-1].text != "" {
		where = " for " + s.subjects[after-1].text + where
	}
	cause, remedy := s.cause(s.nodes[id], value)
	return grammar.Errorf(s.origins[id], "%s%s; %s", cause, where, remedy)
}

// faultyOperand is an operand that is not finite, or else the node itself.
func (c *Circuit) faultyOperand(id ID, value func(ID) float64) ID {
	n := c.nodes[id]
	switch {
	case n.op.leaf():
	case !finite(value(n.a)) && c.nodes[n.a].op != constant:
		return n.a
	case n.op == pick:
		options := c.lists[n.b].ids
		if i, ok := whole(value(n.a), len(options)); ok && c.nodes[options[i]].op != constant {
			return options[i]
		}
	case n.op >= Add && !finite(value(n.b)) && c.nodes[n.b].op != constant:
		return n.b
	}
	return id
}

func (c *Circuit) cause(n node, value func(ID) float64) (cause, remedy string) {
	const guard = "handle that case with if … then … else"
	switch {
	case n.op == invalid:
		return c.complaints[n.a][0], c.complaints[n.a][1]
	case (n.op == Div || n.op == Mod) && value(n.b) == 0, n.op == Pow && value(n.a) == 0:
		return "division by zero", guard
	case n.op == Sqrt:
		return "the square root of a negative number", guard
	case n.op == Log:
		return "the logarithm of a number that is not positive", guard
	case n.op == Pow && value(n.a) < 0:
		return "a negative number to a fractional power", guard
	case n.op == pick:
		size := len(c.lists[n.b].ids)
		if _, ok := whole(value(n.a), size); !ok {
			return "there is no item " + wording.Number(value(n.a)+1), fmt.Sprintf("the list has items 1 to %d", size)
		}
	}
	return "a value is infinite", "keep numbers below 1e308, and take no min or max of an empty list"
}

// Undefined explains why a node that should be a constant is not one. It gives
// nil if the node depends on the profile or the condition.
func (c *Circuit) Undefined(id ID) error {
	for {
		next := id
		c.operands(id, func(operand ID) {
			if next == id && c.nodes[operand].op != constant {
				next = operand
			}
		})
		if next == id && c.nodes[id].op.leaf() {
			return nil
		} else if next == id {
			s := newScalars(c)
			return s.fault(id, s.float)
		}
		id = next
	}
}
