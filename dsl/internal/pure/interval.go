package pure

import (
	"fmt"
	"math"

	"github.com/nashbook/nashbook/dsl/internal/interp"
	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/internal/wording"
)

// An Interval is every number from Lo to Hi.
type Interval struct{ Lo, Hi float64 }

// String is the interval as the language writes it.
func (i Interval) String() string {
	return fmt.Sprintf("between(%s, %s)", wording.Number(i.Lo), wording.Number(i.Hi))
}

func init() {
	value.DefineKind(&value.Kind{
		Name:    "an interval",
		Matches: value.Is[Interval],
		Fields: []value.Field{
			value.FieldOf("lo", "The lower end.", func(i Interval) any { return i.Lo }),
			value.FieldOf("hi", "The upper end.", func(i Interval) any { return i.Hi }),
		},
	})
	Library.Define("Games", &interp.Builtin{
		Signature: "between(lo, hi)",
		Summary:   "Every number from lo to hi, as the strategies of a player or as one field of them. search then bounds the regret over all those numbers.",
		Example:   "between(0, 1)",
		Run: func(c *interp.Call) (any, error) {
			i := Interval{operand(c, "lo"), operand(c, "hi")}
			if c.Err == nil && (!(i.Lo <= i.Hi) || !(i.Hi-i.Lo < math.Inf(1))) {
				return nil, fmt.Errorf("%s needs two finite ends, the lower one first; if a strategy has no natural limit, give one that nobody would pass", i)
			}
			return i, nil
		},
	})
}
