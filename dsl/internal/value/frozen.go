package value

import (
	"math"
	"slices"

	"github.com/nashbook/nashbook/dsl/internal/exact"
)

// Release 0.1.0 computed in floats alone, and its stores hold such numbers in their keys.
// So each Number carries a twin, which this file keeps and reads. Only dsl/frozen.go may
// call InBinary.

// computed pairs a result with its value in floats alone, where it has one.
func computed(x exact.Number, binary float64) Number {
	if math.IsNaN(x.Float()) || math.IsNaN(binary) {
		return Exactly(x)
	}
	return Number{x, binary}
}

// InBinary replaces each number in a value by what floats alone would have given,
// and reports whether any changed.
func InBinary(v Value) (_ Value, changed bool) {
	switch v := v.(type) {
	case Number:
		if v.binary != v.Float() && !math.IsNaN(v.binary) {
			return Literal(v.binary), true
		}
	case List:
		var items List
		for i, item := range v {
			if binary, differs := InBinary(item); differs {
				if items == nil {
					items = slices.Clone(v)
				}
				items[i] = binary
			}
		}
		if items != nil {
			return items, true
		}
	case *Record:
		if values, differs := InBinary(v.values); differs {
			return &Record{v.names, values.(List)}, true
		}
	}
	return v, false
}
