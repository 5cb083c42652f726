package circuit

import (
	"fmt"
	"math"
	"slices"

	"github.com/nashbook/nashbook/grammar"
	"github.com/nashbook/nashbook/internal/wording"
)

// Require is value where the condition holds, and an error elsewhere.
func (c *Circuit) Require(condition, value ID, cause, remedy string) ID {
	complaint := [2]string{cause, remedy}
	i := slices.Index(c.complaints, complaint)
	if i < 0 {
		i, c.complaints = len(c.complaints), append(c.complaints, complaint)
	}
	return c.If(condition, value, c.intern(operation{invalid, ID(i), 0}, traits{level: perProfile, fragile: true}))
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// fault explains why a node's value in the current profile is not finite.
func (s *scalars) fault(id ID, value func(ID) float64) error {
	for next := s.faultyOperand(id, value); next != id; next = s.faultyOperand(id, value) {
		id = next
	}
	where := ""
	if len(s.profile) > 0 {
		where = fmt.Sprintf(" in profile %q", s.Shape.Label(s.profile))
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
