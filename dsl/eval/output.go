package eval

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/grammar"
	"github.com/nashbook/nashbook/internal/wording"
)

// An Output is the value of a bare expression.
type Output struct{ value any }

type renderer interface{ SimpleRender() map[string]any }

// SimpleRender maps MIME types to displays of the value. It has "text/plain".
func (o Output) SimpleRender() map[string]any {
	switch v := o.value.(type) {
	case renderer:
		return v.SimpleRender()
	case game.Conditional:
		return game.Render("", v)
	case string:
		return map[string]any{"text/plain": v}
	case *builtin:
		return map[string]any{"text/plain": v.help()}
	}
	var text strings.Builder
	writeInline(&text, o.value)
	return map[string]any{"text/plain": text.String()}
}

// Text is the value as a terminal shows it, without a final newline.
func (o Output) Text() string {
	text, _ := o.SimpleRender()["text/plain"].(string)
	return strings.TrimRight(text, "\n")
}

// writeInline writes a value as a program would, cutting long lists short.
func writeInline(out *strings.Builder, value any) {
	switch v := value.(type) {
	case float64:
		out.WriteString(wording.Number(v))
	case string:
		out.WriteString(strconv.Quote(v))
	case bool:
		out.WriteString(strconv.FormatBool(v))
	case []any:
		writeItems(out, "[", "]", nil, v)
	case *record:
		writeItems(out, "{", "}", v.names, v.values)
	case *grammar.Function:
		out.WriteString(functionSignature(v))
	case renderer:
		out.WriteString("<" + describe(v) + ">")
	case fmt.Stringer:
		out.WriteString(v.String())
	default:
		out.WriteString("<" + describe(v) + ">")
	}
}

func writeItems(out *strings.Builder, open, close string, names []string, values []any) {
	const mostItems, mostBytes = 200, 10_000
	out.WriteString(open)
	for i, value := range values {
		if i > 0 {
			out.WriteString(", ")
		}
		if i == mostItems || out.Len() > mostBytes {
			fmt.Fprintf(out, "… %s more", wording.Thousands(len(values)-i))
			break
		}
		if names != nil {
			out.WriteString(quoteUnlessName(names[i]) + ": ")
		}
		writeInline(out, value)
	}
	out.WriteString(close)
}

func quoteUnlessName(name string) string {
	if name != "" && strings.TrimFunc(name, grammar.InName) == "" {
		return name
	}
	return strconv.Quote(name)
}

// Warning is what a reader of the JSON alone must not miss, or "".
func (o Output) Warning() string {
	if f, ok := o.value.(*frame.Frame); ok {
		if complete, marked := f.Complete(); marked && !complete {
			return f.Note()
		}
	}
	return ""
}

// JSON is the value as one line of JSON, without a final newline. A number that
// is unknown or infinite is null.
func (o Output) JSON() []byte { return appendJSON(nil, o.value) }

func appendJSON(out []byte, value any) []byte {
	switch v := value.(type) {
	case float64:
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return append(out, "null"...)
		}
		return appendEncoded(out, v)
	case string, bool, json.Marshaler:
		return appendEncoded(out, v)
	case []any:
		out = append(out, '[')
		for _, item := range v {
			out = append(appendJSON(out, item), ',')
		}
		return append(bytes.TrimSuffix(out, []byte(",")), ']')
	case *record:
		out = append(out, '{')
		for i, name := range v.names {
			out = append(appendEncoded(out, name), ':')
			out = append(appendJSON(out, v.values[i]), ',')
		}
		return append(bytes.TrimSuffix(out, []byte(",")), '}')
	}
	fields := &record{}
	for _, f := range kindOf(value).fields {
		if found := f.get(value); found != nil {
			fields.add(f.name, valueOf(found))
		}
	}
	if fields.names == nil {
		return appendEncoded(out, Output{value}.Text())
	}
	return appendJSON(out, fields)
}

func appendEncoded(out []byte, value any) []byte {
	buffer := bytes.NewBuffer(out)
	encoder := json.NewEncoder(buffer)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(value); err != nil {
		return append(out, "null"...)
	}
	return bytes.TrimSuffix(buffer.Bytes(), []byte("\n"))
}
