package pure

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/nashbook/nashbook/dsl/internal/interp"
	"github.com/nashbook/nashbook/dsl/internal/value"
)

func init() {
	Library.Define("Lists and text",
		&interp.Builtin{
			Signature: "len(value)",
			Summary:   "The number of items in a list, rows in a frame or characters in text.",
			Example:   "len(0..10)",
			Run: func(c *interp.Call) (any, error) {
				if text, ok := c.Native("value").(string); ok {
					return utf8.RuneCountInString(text), nil
				}
				length, _, ok := value.Sequence(c.Value("value"))
				if !ok {
					c.Mistyped("value", "a list, a frame or text")
				}
				return length, nil
			},
		},
		&interp.Builtin{
			Signature: "concat(lists...)",
			Summary:   "Joins lists end to end.",
			Example:   "concat([1, 2], 5..7)",
			Run:       func(c *interp.Call) (any, error) { return value.Concatenate(c.RestValues()) },
		},
		&interp.Builtin{
			Signature: "contains(within, item)",
			Summary:   "Whether a list holds an item, or text holds other text.",
			Example:   `contains(["up", "down"], "up")`,
			Run: func(c *interp.Call) (any, error) {
				if text, ok := c.Native("within").(string); ok {
					return strings.Contains(text, c.Text("item")), nil
				}
				wanted := c.Value("item")
				return slices.ContainsFunc(c.List("within"), func(item value.Value) bool { return value.Equal(item, wanted) }), nil
			},
		},
		quantifier("all", "Whether every item is true.", func(held, of int) bool { return held == of }),
		quantifier("any", "Whether some item is true.", func(held, _ int) bool { return held > 0 }),
		&interp.Builtin{
			Signature: "sorted(values, descending=false)",
			Summary:   "Puts numbers, or text, in order.",
			Example:   "sorted([3, 1, 2])",
			Run:       runSorted,
		},
		&interp.Builtin{
			Signature: "unique(values)",
			Summary:   "Keeps the first of each repeated number or text.",
			Example:   "unique([2, 1, 2])",
			Run:       runUnique,
		},
		&interp.Builtin{
			Signature: `text(values..., separator="")`,
			Summary:   "Joins values, or the items of lists, into text. A decimal of up to nine places is written in full, and any other number to six digits.",
			Example:   `text("d = ", 5)`,
			Run: func(c *interp.Call) (any, error) {
				items, err := value.Concatenate(c.RestValues())
				if err != nil {
					return nil, err
				}
				separator, err := value.Join(value.List{c.Value("separator")}, "")
				if err != nil {
					return nil, err
				}
				return value.Join(items, string(separator.(value.Text)))
			},
		},
		&interp.Builtin{
			Signature: "number(text)",
			Summary:   "Reads text, such as the name of a numeric strategy, as a number.",
			Example:   `number("0.25") * 4`,
			Run:       func(c *interp.Call) (any, error) { return parseNumbers(c.Value("text")) },
		},
	)
}

func parseNumbers(v value.Value) (value.Value, error) {
	switch v := v.(type) {
	case value.List:
		return v.Map(parseNumbers)
	case value.Text:
		if x, err := strconv.ParseFloat(strings.TrimSpace(string(v)), 64); err == nil {
			return value.Literal(x), nil
		}
	}
	if x, ok := value.AsNumber(v); ok {
		return x, nil
	}
	return nil, errors.New("cannot read " + value.Describe(v) + " as a number")
}

// countTrue counts the conditions that hold.
func countTrue(name string, conditions value.List) (held int, err error) {
	for i, condition := range conditions {
		holds, ok := value.Truth(condition)
		if !ok {
			return 0, fmt.Errorf("%s needs a list of true and false, but item %d is %s", name, i+1, value.Describe(condition))
		} else if holds {
			held++
		}
	}
	return held, nil
}

// quantifier makes a function that goes by how many of its conditions hold.
func quantifier(name, summary string, answer func(held, of int) bool) *interp.Builtin {
	return &interp.Builtin{
		Signature: name + "(values...)",
		Summary:   summary + " A number counts as true unless it is 0.",
		Example:   name + "([x > 2 for x in 1..4])",
		Run: func(c *interp.Call) (any, error) {
			conditions, err := value.Concatenate(c.RestValues())
			if err != nil {
				return nil, err
			}
			if len(c.Rest) == 0 {
				return nil, fmt.Errorf("%s needs a list of true and false", name)
			}
			held, err := countTrue(name, conditions)
			return answer(held, len(conditions)), err
		},
	}
}

func runSorted(c *interp.Call) (any, error) {
	values := slices.Clone(c.List("values"))
	switch {
	case value.Every[value.Text](values):
		slices.SortFunc(values, func(a, b value.Value) int { return cmp.Compare(a.(value.Text), b.(value.Text)) })
	case !slices.ContainsFunc(values, func(v value.Value) bool { _, ok := value.AsFloat(v); return !ok }):
		slices.SortFunc(values, func(a, b value.Value) int {
			x, _ := value.AsNumber(a)
			y, _ := value.AsNumber(b)
			return compareNumbers(x, y)
		})
	default:
		c.Reject("values", "sorted needs a list that is all numbers or all text")
	}
	if c.Boolean("descending") {
		slices.Reverse(values)
	}
	return values, nil
}

func runUnique(c *interp.Call) (any, error) {
	seen := map[string]bool{}
	return slices.DeleteFunc(slices.Clone(c.List("values")), func(item value.Value) bool {
		var key string
		if x, ok := value.AsFloat(item); ok {
			key = strconv.FormatFloat(x, 'g', -1, 64) // in JSON, inf and -inf are both null
		} else {
			key = string(value.JSON(item))
		}
		repeated := seen[key]
		seen[key] = true
		return repeated
	}), nil
}
