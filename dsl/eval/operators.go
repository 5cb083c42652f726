package eval

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/nashbook/nashbook/dsl/internal/arith"
	"github.com/nashbook/nashbook/grammar"
	"github.com/nashbook/nashbook/internal/wording"
)

// asNumber reads true as 1 and false as 0, so that booleans can be counted.
func asNumber(value any) (float64, bool) {
	if b, ok := value.(bool); ok {
		if b {
			return 1, true
		}
		return 0, true
	}
	x, ok := value.(float64)
	return x, ok
}

func (e *evaluator) unary(n *grammar.Unary, in *scope) (any, error) {
	if n.Op == "not" {
		holds, err := e.condition(n.Operand, in)
		return !holds, err
	}
	operand, err := e.value(n.Operand, in)
	if err != nil {
		return nil, err
	}
	return mapNumbers(`"-"`, operand, func(x float64) float64 { return 0 - x })
}

// mapNumbers applies a function to a number, or to each number of a list.
func mapNumbers(name string, value any, apply func(float64) float64) (any, error) {
	if list, ok := value.([]any); ok {
		return mapList(list, func(item any) (any, error) { return mapNumbers(name, item, apply) })
	}
	x, ok := asNumber(value)
	if !ok {
		return nil, fmt.Errorf("%s needs a number, but got %s", name, describe(value))
	}
	y := apply(x)
	if math.IsNaN(y) && !math.IsNaN(x) {
		return nil, fmt.Errorf("%s is not defined at %s", name, wording.Number(x))
	}
	return y, nil
}

func (e *evaluator) binary(n *grammar.Binary, in *scope) (any, error) {
	if n.Op == "and" || n.Op == "or" {
		left, err := e.condition(n.Left, in)
		if err != nil || left == (n.Op == "or") {
			return left, err
		}
		return e.condition(n.Right, in)
	}
	left, err := e.value(n.Left, in)
	if err != nil {
		return nil, err
	}
	right, err := e.value(n.Right, in)
	if err != nil {
		return nil, err
	}
	return operate(n.Op, left, right)
}

// operate works item by item on lists, except that two lists are equal or not
// as wholes.
func operate(op string, left, right any) (any, error) {
	lefts, leftIsList := left.([]any)
	rights, rightIsList := right.([]any)
	switch {
	case leftIsList == rightIsList && (op == "==" || op == "!="):
		return equals(op, left, right)
	case leftIsList && rightIsList:
		if len(lefts) != len(rights) {
			return nil, fmt.Errorf("%q works item by item, but the lists have %d and %d items; concat joins lists", op, len(lefts), len(rights))
		}
		i := -1
		return mapList(lefts, func(item any) (any, error) { i++; return operate(op, item, rights[i]) })
	case leftIsList:
		return mapList(lefts, func(item any) (any, error) { return operate(op, item, right) })
	case rightIsList:
		return mapList(rights, func(item any) (any, error) { return operate(op, left, item) })
	}
	return operateOnScalars(op, left, right)
}

// equals refuses to compare text with a number, which is never true and is an
// easy slip where strategies are named "1" and "2".
func equals(op string, left, right any) (any, error) {
	if is[string](left) && is[float64](right) || is[float64](left) && is[string](right) {
		return nil, fmt.Errorf("cannot compare %s with %s; convert one with number(…) or text(…)", describe(left), describe(right))
	}
	return equal(left, right) == (op == "=="), nil
}

func operateOnScalars(op string, left, right any) (any, error) {
	compare, isComparison := arith.Comparisons[op]
	if is[string](left) && is[string](right) {
		if isComparison {
			return compare(float64(strings.Compare(left.(string), right.(string))), 0), nil
		}
		if op == "+" {
			return joinText([]any{left, right}, "")
		}
	}
	a, leftOK := asNumber(left)
	b, rightOK := asNumber(right)
	switch {
	case leftOK && spellsNumber(right) || rightOK && spellsNumber(left):
		return nil, fmt.Errorf("%q does not work on %s and %s; convert the text with number(…)", op, describe(left), describe(right))
	case !leftOK || !rightOK:
		return nil, fmt.Errorf("%q does not work on %s and %s", op, describe(left), describe(right))
	case isComparison:
		return compare(a, b), nil
	case b == 0 && (op == "/" || op == "%"):
		return nil, errors.New("division by zero")
	}
	result := arith.Operators[op](a, b)
	if math.IsNaN(result) && !math.IsNaN(a) && !math.IsNaN(b) {
		return nil, fmt.Errorf("%s %s %s is not a number", wording.Number(a), op, wording.Number(b))
	}
	return result, nil
}

// spellsNumber reports text such as the name of the strategy "2".
func spellsNumber(value any) bool {
	text, _ := value.(string)
	_, err := strconv.ParseFloat(text, 64)
	return err == nil
}
