package eval

import (
	"cmp"
	"errors"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

func init() {
	define("Lists and text",
		&builtin{
			signature: "len(value)",
			summary:   "The number of items in a list, rows in a frame or characters in text.",
			example:   "len(0..10)",
			run: func(c *call) (any, error) {
				if text, ok := c.value("value").(string); ok {
					return utf8.RuneCountInString(text), nil
				}
				length, _, ok := sequence(c.value("value"))
				if !ok {
					c.mistyped("value", "a list, a frame or text")
				}
				return length, nil
			},
		},
		&builtin{
			signature: "concat(lists...)",
			summary:   "Joins lists end to end.",
			example:   "concat([1, 2], 5..7)",
			run:       func(c *call) (any, error) { return concatenate(c.restValues()) },
		},
		&builtin{
			signature: "contains(within, item)",
			summary:   "Whether a list holds an item, or text holds other text.",
			example:   `contains(["up", "down"], "up")`,
			run: func(c *call) (any, error) {
				if text, ok := c.value("within").(string); ok {
					return strings.Contains(text, c.text("item")), nil
				}
				wanted := c.value("item")
				return slices.ContainsFunc(c.list("within"), func(item any) bool { return equal(item, wanted) }), nil
			},
		},
		quantifier("all", "Whether every item is true.", false),
		quantifier("any", "Whether some item is true.", true),
		&builtin{
			signature: "sorted(values, descending=false)",
			summary:   "Puts numbers, or text, in order.",
			example:   "sorted([3, 1, 2])",
			run:       runSorted,
		},
		&builtin{
			signature: "unique(values)",
			summary:   "Keeps the first of each repeated number or text.",
			example:   "unique([2, 1, 2])",
			run: func(c *call) (any, error) {
				seen := map[string]bool{}
				return slices.DeleteFunc(slices.Clone(c.list("values")), func(item any) bool {
					key := string(appendJSON(nil, item))
					repeated := seen[key]
					seen[key] = true
					return repeated
				}), nil
			},
		},
		&builtin{
			signature: `text(values..., separator="")`,
			summary:   "Joins values, or the items of lists, into text.",
			example:   `text("d = ", 5)`,
			run: func(c *call) (any, error) {
				items, err := concatenate(c.restValues())
				if err != nil {
					return nil, err
				}
				return joinText(items, c.text("separator"))
			},
		},
		&builtin{
			signature: "number(text)",
			summary:   "Reads text, such as the name of a numeric strategy, as a number.",
			example:   `number("0.25") * 4`,
			run:       func(c *call) (any, error) { return parseNumbers(c.value("text")) },
		},
	)
}

// concatenate puts the items of lists, and any other values, in one list.
func concatenate(values []any) ([]any, error) {
	items := []any{}
	var size scale
	for _, value := range values {
		list, ok := value.([]any)
		if !ok {
			list = []any{value}
		}
		for _, item := range list {
			if err := size.add(item); err != nil {
				return nil, err
			}
		}
		items = append(items, list...)
	}
	return items, nil
}

func joinText(items []any, separator string) (any, error) {
	const maxText = 64 << 20
	var text strings.Builder
	for i, item := range items {
		if i > 0 {
			text.WriteString(separator)
		}
		if part, ok := item.(string); ok {
			text.WriteString(part)
		} else {
			writeInline(&text, item)
		}
		if text.Len() > maxText {
			return nil, errors.New("text can be at most 64 MB")
		}
	}
	return text.String(), nil
}

func parseNumbers(value any) (any, error) {
	switch v := value.(type) {
	case []any:
		return mapList(v, parseNumbers)
	case string:
		if x, err := strconv.ParseFloat(strings.TrimSpace(v), 64); err == nil {
			return x, nil
		}
	}
	if x, ok := asNumber(value); ok {
		return x, nil
	}
	return nil, errors.New("cannot read " + describe(value) + " as a number")
}

// quantifier makes a function whose answer is decisive if any item is.
func quantifier(name, summary string, decisive bool) *builtin {
	return &builtin{
		signature: name + "(values)",
		summary:   summary,
		example:   name + "([x > 2 for x in 1..4])",
		run: func(c *call) (any, error) {
			values := c.list("values")
			if !every[bool](values) {
				c.reject("values", "%s needs a list of true and false", name)
				return nil, nil
			}
			return slices.Contains(values, any(decisive)) == decisive, nil
		},
	}
}

// every reports whether all items have type T.
func every[T any](items []any) bool {
	return !slices.ContainsFunc(items, func(item any) bool { return !is[T](item) })
}

func runSorted(c *call) (any, error) {
	values := slices.Clone(c.list("values"))
	switch {
	case every[float64](values):
		slices.SortFunc(values, func(a, b any) int { return cmp.Compare(a.(float64), b.(float64)) })
	case every[string](values):
		slices.SortFunc(values, func(a, b any) int { return cmp.Compare(a.(string), b.(string)) })
	default:
		c.reject("values", "sorted needs a list that is all numbers or all text")
	}
	if c.boolean("descending") {
		slices.Reverse(values)
	}
	return values, nil
}
