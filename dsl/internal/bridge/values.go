package bridge

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/nashbook/nashbook/dsl/internal/interp"
	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/internal/wording"
)

// In a header, text, booleans, lists and finite numbers are JSON's own. The rest are:
//
//	{"number": "NaN"}                 or "+Inf", "-Inf", or any float that is not to be read as an int
//	{"record": names, "values": …}    from Python, a name may be a number
//	{"frame": …}                      see encodeFrame
//	{"object": number, "kind": name}  a value that stays here
//	{"builtin": name}
//	{"array": place, "shape": sizes}  from Python: floats, as nested lists
//	{"fraction": [above, below]}      from Python

// objects holds the values that Python refers to by number.
type objects struct {
	mutex sync.Mutex
	held  map[int]object
	last  int
}

type object struct {
	value value.Value
	// variables are those that a user's function looks its names up in.
	variables map[string]value.Value
}

func (o *objects) hold(added object) int {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	if o.held == nil {
		o.held = map[int]object{}
	}
	o.last++
	o.held[o.last] = added
	return o.last
}

func (o *objects) find(number int) (object, bool) {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	found, ok := o.held[number]
	return found, ok
}

func (o *objects) release(numbers []int) {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	for _, number := range numbers {
		delete(o.held, number)
	}
}

// encode gives a value's form in the reply's header.
func (r *request) encode(v value.Value) any {
	held := object{value: v}
	switch native := value.Native(v).(type) {
	case nil, string, bool:
		return native
	case float64:
		if math.Abs(native) <= 1<<53 {
			return native
		}
		return map[string]any{"number": strconv.FormatFloat(native, 'g', -1, 64)}
	case value.List:
		items := make([]any, len(native))
		for i, item := range native {
			items[i] = r.encode(item)
		}
		return items
	case *value.Record:
		return map[string]any{"record": append([]string{}, native.Names()...), "values": r.encode(native.Values())}
	case *frame.Frame:
		return r.reply.encodeFrame(native)
	}
	if value.Is[value.Function](v) {
		held.variables = r.variables
	}
	return map[string]any{"object": r.objects.hold(held), "kind": value.Describe(v)}
}

// decode reads a value from a question. Numbers are read as a program's literals
// are, so that 0.1 is a tenth.
func (r *request) decode(sent any, depth int) (value.Value, error) {
	if depth > value.MaxNesting {
		return nil, value.ErrNesting
	}
	switch sent := sent.(type) {
	case nil:
		return value.Float(math.NaN()), nil
	case float64:
		return value.Literal(sent), nil
	case []any:
		return r.decodeList(sent, depth)
	case map[string]any:
		return r.decodeTagged(sent, depth)
	}
	return value.Of(sent), nil
}

func (r *request) decodeList(sent any, depth int) (list value.List, err error) {
	items, _ := sent.([]any)
	if len(items) > value.MaxList {
		return nil, value.ErrLongList
	}
	list = make(value.List, len(items))
	for i := 0; i < len(items) && err == nil; i++ {
		list[i], err = r.decode(items[i], depth+1)
	}
	return list, err
}

func (r *request) decodeTagged(sent map[string]any, depth int) (value.Value, error) {
	switch {
	case sent["object"] != nil:
		number, _ := sent["object"].(float64)
		return r.decodeObject(int(number))
	case sent["builtin"] != nil:
		return r.builtin(fmt.Sprint(sent["builtin"]))
	case sent["record"] != nil:
		return r.decodeRecord(sent, depth)
	case sent["frame"] != nil:
		f, err := r.decodeFrame(sent)
		return value.Of(f), err
	case sent["array"] != nil:
		return r.decodeArray(sent)
	case sent["fraction"] != nil:
		terms, _ := r.decodeList(sent["fraction"], depth)
		if numbers, err := terms.Numbers(); err == nil && len(numbers) == 2 {
			return numbers[0].Div(numbers[1]), nil
		}
	}
	x, err := strconv.ParseFloat(fmt.Sprint(sent["number"]), 64)
	if err != nil {
		return nil, errMalformed
	}
	return literal(x), nil
}

func literal(x float64) value.Value {
	if math.IsNaN(x) {
		return value.Float(x)
	}
	return value.Literal(x)
}

func (r *request) builtin(name string) (*interp.Builtin, error) {
	if b := r.Library[name]; b != nil {
		return b, nil
	}
	return nil, fmt.Errorf("this nashbook program has no function %q%s", name, wording.Suggest(name, slices.Collect(maps.Keys(r.Library))))
}

// decodeObject also defines the names that a function uses, unless the request has its own.
func (r *request) decodeObject(number int) (value.Value, error) {
	found, ok := r.objects.find(number)
	if !ok {
		return nil, errors.New("this value has been released")
	}
	for name, v := range found.variables {
		if _, defined := r.variables[name]; !defined && !strings.Contains(name, " ") {
			r.variables[name] = v
		}
	}
	return found.value, nil
}

func (r *request) decodeRecord(sent map[string]any, depth int) (value.Value, error) {
	keys, _ := sent["record"].([]any)
	values, err := r.decodeList(sent["values"], depth)
	if err != nil {
		return nil, err
	} else if len(keys) != len(values) {
		return nil, errMalformed
	}
	names, seen := make([]string, len(keys)), map[string]bool{}
	for i, key := range keys {
		if names[i] = fmt.Sprint(key); value.Is[float64](value.Of(key)) {
			names[i] = value.Literal(key.(float64)).Spell()
		}
		if seen[names[i]] {
			return nil, fmt.Errorf("this dict has two keys that are written %q", names[i])
		}
		seen[names[i]] = true
	}
	return value.NewRecord(names, values), nil
}

func (r *request) decodeArray(sent map[string]any) (value.Value, error) {
	floats, err := r.unpackFloats(sent["array"])
	if err != nil {
		return nil, err
	} else if len(floats) > value.MaxList {
		return nil, value.ErrLongList
	}
	items := make(value.List, len(floats))
	for i, x := range floats {
		items[i] = literal(x)
	}
	shape, _ := sent["shape"].([]any)
	for axis := len(shape) - 1; axis > 0; axis-- {
		size, _ := shape[axis].(float64)
		if size < 1 || size > float64(len(items)) {
			return nil, errMalformed
		}
		items = value.ListOf(slices.Collect(slices.Chunk(items, int(size))))
	}
	return items, nil
}
