package value

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/grammar"
	"github.com/nashbook/nashbook/internal/wording"
)

type renderer interface{ SimpleRender() map[string]any }

// Render maps MIME types to displays of a value. It has "text/plain".
func Render(v Value) map[string]any {
	switch v := Native(v).(type) {
	case renderer:
		return v.SimpleRender()
	case game.Conditional:
		return game.Render("", v)
	case string:
		return map[string]any{"text/plain": v}
	case Builtin:
		return map[string]any{"text/plain": v.Help()}
	}
	w := inline{number: func(n Number) string { return wording.Number(n.Float()) }, short: true}
	if w.write(v); w.cut {
		w.WriteString("\n(showing only the start; write saves all, as .json)")
	}
	return map[string]any{"text/plain": w.String()}
}

// Show is a value as a terminal shows it, without a final newline.
func Show(v Value) string {
	text, _ := Render(v)["text/plain"].(string)
	return strings.TrimRight(text, "\n")
}

// Spell writes a number in full, as the name of a strategy has it: 0.25 or 1/3.
func (n Number) Spell() string {
	if x := n.Float(); math.IsNaN(x) || math.IsInf(x, 0) {
		return wording.Number(x)
	}
	return n.Exact().Spell()
}

const maxText = 64 << 20

// inText is a short decimal in full, and any other number to six digits.
func (n Number) inText() string {
	if x := n.Exact(); x.Decimal() && math.Abs(x.Float()) < 1e15 && math.Abs(x.Float()) >= 1e-4 {
		return x.Spell()
	}
	return wording.Number(n.Float())
}

// Join makes one text of some values.
func Join(items List, separator string) (Value, error) {
	w := inline{number: Number.inText}
	for i, item := range items {
		if i > 0 {
			w.WriteString(separator)
		}
		if part, ok := item.(Text); ok {
			w.WriteString(string(part))
		} else {
			w.write(item)
		}
		if w.Len() > maxText {
			return nil, errors.New("text can be at most 64 MB")
		}
	}
	return Text(w.String()), nil
}

// Usage is the function's name with its parameters.
func (f Function) Usage() string {
	names := make([]string, len(f.Parameters))
	for i, p := range f.Parameters {
		if names[i] = p.Name; p.Value != nil {
			names[i] += "="
		}
	}
	return f.Name + "(" + strings.Join(names, ", ") + ")"
}

// An inline writes values as a program would.
type inline struct {
	strings.Builder
	number func(Number) string
	// short cuts long lists off.
	short bool
	cut   bool
}

func (w *inline) write(v Value) {
	switch v := v.(type) {
	case Number:
		w.WriteString(w.number(v))
	case Text:
		w.WriteString(strconv.Quote(string(v)))
	case Bool:
		w.WriteString(strconv.FormatBool(bool(v)))
	case List:
		w.writeItems("[", "]", nil, v)
	case *Record:
		w.writeItems("{", "}", v.names, v.values)
	case Function:
		w.WriteString(v.Usage())
	default:
		if s, ok := As[fmt.Stringer](v); ok && !Is[renderer](v) {
			w.WriteString(s.String())
		} else {
			w.WriteString("<" + Describe(v) + ">")
		}
	}
}

func (w *inline) writeItems(open, close string, names []string, values List) {
	const mostItems, mostBytes = 200, 10_000
	w.WriteString(open)
	for i, v := range values {
		if i > 0 {
			w.WriteString(", ")
		}
		if w.short && (i == mostItems || w.Len() > mostBytes) || w.Len() > maxText {
			fmt.Fprintf(w, "… %s more", wording.Thousands(len(values)-i))
			w.cut = true
			break
		}
		if names != nil {
			w.WriteString(quoteUnlessName(names[i]) + ": ")
		}
		w.write(v)
	}
	w.WriteString(close)
}

func quoteUnlessName(name string) string {
	if name != "" && strings.TrimFunc(name, grammar.InName) == "" {
		return name
	}
	return strconv.Quote(name)
}

// JSON is a value as one line of JSON. A number that is unknown or infinite is null.
func JSON(v Value) []byte { return appendJSON(nil, v) }

func appendJSON(out []byte, v Value) []byte {
	native := Native(v)
	switch v := native.(type) {
	case float64:
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return append(out, "null"...)
		}
		return appendEncoded(out, v)
	case string, bool, *frame.Frame:
		return appendEncoded(out, v)
	case List:
		out = append(out, '[')
		for _, item := range v {
			out = append(appendJSON(out, item), ',')
		}
		return append(bytes.TrimSuffix(out, []byte(",")), ']')
	case *Record:
		out = append(out, '{')
		for i, name := range v.names {
			out = append(appendEncoded(out, name), ':')
			out = append(appendJSON(out, v.values[i]), ',')
		}
		return append(bytes.TrimSuffix(out, []byte(",")), '}')
	}
	fields := &Record{}
	for _, f := range KindOf(v).Fields {
		if found := f.Get(native); found != nil {
			fields.Add(f.Name, found)
		}
	}
	if fields.names == nil {
		return appendEncoded(out, Show(v))
	}
	return appendJSON(out, fields)
}

func appendEncoded(out []byte, v any) []byte {
	buffer := bytes.NewBuffer(out)
	encoder := json.NewEncoder(buffer)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(v); err != nil {
		return append(out, "null"...)
	}
	return bytes.TrimSuffix(buffer.Bytes(), []byte("\n"))
}
