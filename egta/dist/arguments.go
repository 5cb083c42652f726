package dist

import (
	"fmt"
	"math"
)

// maxSize keeps squares of draws, and so variances, finite.
const maxSize = 1e100

// An argument is a named number and the interval that it must lie in.
type argument struct {
	name          string
	value, lo, hi float64
}

func anyNumber(name string, value float64) argument {
	return argument{name, value, -maxSize, maxSize}
}

func positive(name string, value float64) argument {
	return argument{name, value, 1 / maxSize, maxSize}
}

// describe writes a call as the language does, and checks its arguments.
func describe(family string, arguments ...argument) (string, error) {
	values := make([]float64, len(arguments))
	for i, a := range arguments {
		values[i] = a.value
	}
	text := family + "(" + numbers(values...) + ")"
	for _, a := range arguments {
		if err := a.check(); err != nil {
			return "", fmt.Errorf("%s: %w", text, err)
		}
	}
	return text, nil
}

func (a argument) check() error {
	switch {
	case math.IsNaN(a.value) || math.IsInf(a.value, 0):
		return fmt.Errorf("%s must be a finite number", a.name)
	case a.lo > 0 && a.value <= 0:
		return fmt.Errorf("%s must be greater than 0", a.name)
	case a.value < a.lo || a.value > a.hi:
		return fmt.Errorf("%s must be from %s to %s", a.name, numbers(a.lo), numbers(a.hi))
	}
	return nil
}
