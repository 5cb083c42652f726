package markup

import (
	"bytes"
	"encoding"
	"encoding/json"
	"math"
	"reflect"
)

// JSON is json.Marshal for a struct without tags, but writes null for NaN and
// the infinities, which JSON lacks. It ignores the struct's own MarshalJSON, so
// that method may call it.
func JSON(fields any) ([]byte, error) { return json.Marshal(fieldsOf(reflect.ValueOf(fields))) }

// An object keeps a struct's fields in order.
type object struct {
	names  []string
	values []any
}

func (o object) MarshalJSON() ([]byte, error) {
	out := []byte{'{'}
	for i, name := range o.names {
		encoded, err := json.Marshal(o.values[i])
		if err != nil {
			return nil, err
		}
		out = append(append(append(out, `"`+name+`":`...), encoded...), ',')
	}
	return append(bytes.TrimSuffix(out, []byte(",")), '}'), nil
}

func fieldsOf(v reflect.Value) (o object) {
	for i := range v.NumField() {
		if field := v.Type().Field(i); field.IsExported() {
			o.names, o.values = append(o.names, field.Name), append(o.values, finite(v.Field(i)))
		}
	}
	return o
}

// finite copies a value, with nil for each number that is not finite.
func finite(v reflect.Value) any {
	switch v.Interface().(type) {
	case nil, json.Marshaler, encoding.TextMarshaler:
		return v.Interface()
	}
	switch kind := v.Kind(); {
	case v.CanFloat() && (math.IsNaN(v.Float()) || math.IsInf(v.Float(), 0)):
		return nil
	case kind == reflect.Struct:
		return fieldsOf(v)
	case (kind == reflect.Pointer || kind == reflect.Interface) && !v.IsNil():
		return finite(v.Elem())
	case kind == reflect.Slice && !v.IsNil():
		items := make([]any, v.Len())
		for i := range items {
			items[i] = finite(v.Index(i))
		}
		return items
	case kind == reflect.Map && !v.IsNil() && v.Type().Key().Kind() == reflect.String:
		items := map[string]any{}
		for key, item := range v.Seq2() {
			items[key.String()] = finite(item)
		}
		return items
	}
	return v.Interface()
}
