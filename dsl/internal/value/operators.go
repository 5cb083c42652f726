package value

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/internal/wording"
)

// ErrUndefined matches the errors of arithmetic that has no answer, such as a
// division by zero. In a game they count only where play reaches them.
var ErrUndefined = errors.New("undefined")

type undefined string

func (u undefined) Error() string      { return string(u) }
func (undefined) Is(target error) bool { return target == ErrUndefined }

var arithmetic = map[string]func(a, b Number) Number{
	"+": Number.Add, "-": Number.Sub, "*": Number.Mul, "/": Number.Div, "%": Number.Mod, "^": Number.Pow,
}

// Numbers are ordered by their nearest floats, so equal fractions always tie.
var orders = map[string]func(a, b float64) bool{
	"<":  func(a, b float64) bool { return a < b },
	"<=": func(a, b float64) bool { return a <= b },
	">":  func(a, b float64) bool { return a > b },
	">=": func(a, b float64) bool { return a >= b },
}

// Unary applies "-" or "not", item by item on a list.
func Unary(op string, operand Value) (Value, error) {
	if op == "-" {
		return MapNumbers(`"-"`, operand, Number.Neg)
	}
	if list, ok := operand.(List); ok {
		return list.Map(func(item Value) (Value, error) { return Unary(op, item) })
	}
	holds, err := Condition(operand)
	return Bool(!holds), err
}

// Condition is Truth, with an error for a value that is no condition.
func Condition(v Value) (bool, error) {
	holds, ok := Truth(v)
	if !ok {
		return false, fmt.Errorf("expected true or false, but this is %s", Describe(v))
	}
	return holds, nil
}

// MapNumbers applies the function of a name to a number, or to each number of a list.
func MapNumbers(name string, v Value, apply func(Number) Number) (Value, error) {
	if list, ok := v.(List); ok {
		return list.Map(func(item Value) (Value, error) { return MapNumbers(name, item, apply) })
	}
	x, ok := AsNumber(v)
	if !ok {
		return nil, fmt.Errorf("%s needs a number, but got %s", name, Describe(v))
	}
	y := apply(x)
	if math.IsNaN(y.Float()) && !math.IsNaN(x.Float()) {
		return nil, undefined(fmt.Sprintf("%s is not defined at %s", name, wording.Number(x.Float())))
	}
	return y, nil
}

// Decides gives the value of "and" or "or" where the left operand settles it, so
// that the right one is not evaluated.
func Decides(op string, left Value) (result Value, decided bool) {
	if op != "and" && op != "or" || !Scalar(left) {
		return nil, false
	}
	holds, ok := Truth(left)
	return Bool(holds), ok && holds == (op == "or")
}

// Binary applies an operator. It works item by item on lists, except that two
// lists are equal or not as wholes.
func Binary(op string, left, right Value) (Value, error) {
	lefts, leftIsList := left.(List)
	rights, rightIsList := right.(List)
	switch {
	case leftIsList == rightIsList && (op == "==" || op == "!="):
		return equals(op, left, right)
	case (op == "==" || op == "!=") && (slices.ContainsFunc(lefts, IsNumeral) || slices.ContainsFunc(rights, IsNumeral)):
		if rightIsList {
			lefts, right = rights, left
		}
		return lefts.Map(func(item Value) (Value, error) { return Bool(Equal(item, right) == (op == "==")), nil })
	case leftIsList && rightIsList:
		if len(lefts) != len(rights) {
			return nil, fmt.Errorf("%q works item by item, but the lists have %d and %d items; concat joins lists", op, len(lefts), len(rights))
		}
		i := -1
		return lefts.Map(func(item Value) (Value, error) { i++; return Binary(op, item, rights[i]) })
	case leftIsList:
		return lefts.Map(func(item Value) (Value, error) { return Binary(op, item, right) })
	case rightIsList:
		return rights.Map(func(item Value) (Value, error) { return Binary(op, left, item) })
	case op == "and" || op == "or":
		return logic(op, left, right)
	}
	return onScalars(op, left, right)
}

// ErrIncomparable is the error of comparing a name with a number, which is never
// true, and is a slip unless the name is among others that are numbers.
var ErrIncomparable = errors.New("cannot compare")

func equals(op string, left, right Value) (Value, error) {
	if Is[Text](left) && Is[Number](right) && !IsNumeral(left) || Is[Number](left) && Is[Text](right) && !IsNumeral(right) {
		return nil, fmt.Errorf("%w %s with %s; a name needs quotes", ErrIncomparable, Describe(left), Describe(right))
	}
	return Bool(Equal(left, right) == (op == "==")), nil
}

// IsNumeral reports text that spells a number.
func IsNumeral(v Value) bool {
	text, _ := v.(Text)
	_, ok := wording.Numeral(string(text))
	return ok
}

// Equal compares two values as wholes. The order of a record's fields does not count.
func Equal(a, b Value) bool {
	switch a := a.(type) {
	case List:
		b, ok := b.(List)
		return ok && slices.EqualFunc(a, b, Equal)
	case *Record:
		b, ok := b.(*Record)
		return ok && len(a.names) == len(b.names) && !slices.ContainsFunc(a.names, func(name string) bool {
			mine, _ := a.Get(name)
			theirs, found := b.Get(name)
			return !found || !Equal(mine, theirs)
		})
	}
	if Scalar(a) && Scalar(b) && (!Is[Text](a) || !Is[Text](b)) {
		x, aOK := AsNumber(a)
		y, bOK := AsNumber(b)
		return aOK && bOK && x.Float() == y.Float()
	}
	return a == b
}

func logic(op string, left, right Value) (Value, error) {
	holds, err := Condition(left)
	if err == nil && holds == (op == "and") {
		holds, err = Condition(right)
	}
	return Bool(holds), err
}

func onScalars(op string, left, right Value) (Value, error) {
	order, orders := orders[op]
	if Is[Text](left) && Is[Text](right) {
		if orders {
			return Bool(order(float64(strings.Compare(string(left.(Text)), string(right.(Text)))), 0)), nil
		}
		if op == "+" {
			return Join(List{left, right}, "")
		}
	}
	a, leftOK := AsNumber(left)
	b, rightOK := AsNumber(right)
	switch {
	case op == "+" && (Is[Text](left) && !leftOK && Is[Number](right) || Is[Text](right) && !rightOK && Is[Number](left)):
		return nil, fmt.Errorf("%q does not work on %s and %s; to join them, put the number in text(…)", op, Describe(left), Describe(right))
	case !leftOK || !rightOK:
		return nil, fmt.Errorf("%q does not work on %s and %s", op, Describe(left), Describe(right))
	case orders:
		return Bool(order(a.Float(), b.Float())), nil
	case b.Float() == 0 && (op == "/" || op == "%"):
		return nil, undefined("division by zero")
	}
	result := arithmetic[op](a, b)
	if math.IsNaN(result.Float()) && !math.IsNaN(a.Float()) && !math.IsNaN(b.Float()) {
		return nil, undefined(fmt.Sprintf("%s %s %s is not a number", wording.Number(a.Float()), op, wording.Number(b.Float())))
	}
	return result, nil
}

// Index picks by a position from 1, by a field's name, or by a list of those.
func Index(of, at Value) (Value, error) {
	switch at := at.(type) {
	case Text:
		return Member(of, string(at))
	case List:
		return at.Map(func(one Value) (Value, error) { return Index(of, one) })
	}
	position, ok := AsFloat(at)
	if !ok {
		return nil, fmt.Errorf("an index is a number or text, but this is %s", Describe(at))
	}
	length, item, ok := Sequence(of)
	if !ok {
		return nil, fmt.Errorf("only a list or a frame has numbered items, but this is %s", Describe(of))
	}
	if position != math.Trunc(position) || position < 1 || position > float64(length) {
		return nil, fmt.Errorf("there is no item %s among %s; items count from 1", wording.Number(position), wording.Thousands(length))
	}
	return item(int(position) - 1), nil
}
