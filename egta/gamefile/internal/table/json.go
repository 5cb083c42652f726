package table

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/gamefile/internal/input"
)

// A recordReader reads a table in JSON: objects or lists, one a row, either in a
// list or one a line.
type recordReader struct {
	decoder *json.Decoder
	text    string
	// line is the line of the offset counted.
	line, counted int
	names         []string
	columns       map[string]int
}

// ReadJSON reads a table that has an object or a list for each row, or one of the
// forms that pandas writes, or nested lists of numbers. It gives a *frame.Frame, a
// *Pair or an *Array.
func ReadJSON(ctx context.Context, text string, lines bool, options Options) (any, error) {
	text, err := input.RepairJSON(text)
	switch start := strings.TrimSpace(text); {
	case err != nil:
		return nil, err
	case !lines && start[0] == '{' && json.Valid([]byte(start)):
		return readObject(ctx, start, options)
	case depthOf(start) > 2 && json.Valid([]byte(start)):
		array, err := arrayOf([]byte(start))
		if err != nil {
			return nil, err
		}
		return array.contents(options)
	}
	return readRecords(ctx, text, options)
}

func readRecords(ctx context.Context, text string, options Options) (*frame.Frame, error) {
	r := recordReader{decoder: json.NewDecoder(strings.NewReader(text)), text: text, line: 1, columns: map[string]int{}}
	r.decoder.UseNumber()
	g, err := r.rows(ctx)
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		err = errors.New("the JSON ends too soon")
	} else if _, ok := errors.AsType[*json.SyntaxError](err); ok {
		err = fmt.Errorf("this is not valid JSON: %w", err)
	}
	if err != nil {
		return nil, fmt.Errorf("line %d: %w", r.currentLine(), err)
	}
	for i, row := range g.rows {
		g.rows[i].cells = append(row.cells, make([]cell, len(r.names)-row.length())...)
	}
	f, err := g.typed(ctx, input.DistinctLabels(r.names), options)
	if err != nil {
		return nil, err
	}
	return withLevelsNoted(f), nil
}

func (r *recordReader) currentLine() int {
	offset := int(r.decoder.InputOffset())
	r.line, r.counted = r.line+strings.Count(r.text[r.counted:offset], "\n"), offset
	return r.line
}

func (r *recordReader) rows(ctx context.Context) (*grid, error) {
	g := &grid{}
	start := strings.TrimSpace(r.text)
	first, rest, _ := strings.Cut(start, "\n")
	listed := start[0] == '[' && (strings.TrimSpace(rest) == "" || !json.Valid([]byte(first)))
	if listed {
		if _, err := r.decoder.Token(); err != nil {
			return nil, err
		}
	}
	for r.decoder.More() {
		row, err := r.row()
		if err = errors.Join(err, ctx.Err()); err != nil {
			return nil, err
		}
		if g.rows = append(g.rows, row); len(g.rows)*max(len(r.names), 1) > input.MaxValues {
			return nil, errTooManyCells
		}
	}
	if listed {
		if _, err := r.decoder.Token(); err != nil {
			return nil, err
		}
	}
	if _, err := r.decoder.Token(); err != io.EOF {
		return nil, errors.New("there is more after the end of the table")
	}
	return g, nil
}

func (r *recordReader) row() (row, error) {
	open, err := r.decoder.Token()
	if err != nil {
		return row{}, err
	}
	if open != json.Delim('{') && open != json.Delim('[') {
		return row{}, errors.New(`a row of a table must be an object, such as {"winner": "a", "loser": "b"}, or a list`)
	}
	result := row{line: r.currentLine(), cells: make([]cell, len(r.names))}
	for position := 0; r.decoder.More(); position++ {
		var key any = input.Unnamed(position)
		if open == json.Delim('{') {
			if key, err = r.decoder.Token(); err != nil {
				return result, err
			}
		}
		if err := r.cell(&result, fmt.Sprint(key)); err != nil {
			return result, err
		}
	}
	_, err = r.decoder.Token()
	return result, err
}

func (r *recordReader) cell(into *row, name string) error {
	c, known := r.columns[name]
	if !known {
		if c = len(r.names); c == maxColumns {
			return errTooManyColumns
		}
		r.columns[name], r.names, into.cells = c, append(r.names, name), append(into.cells, cell{})
	}
	token, err := r.decoder.Token()
	if err == nil {
		into.cells[c], err = tokenCell(token, name)
	}
	return err
}

func tokenCell(token json.Token, column string) (cell, error) {
	switch value := token.(type) {
	case string:
		return cell{text: cleanText(value), label: true, quoted: true}, nil
	case json.Number:
		if len(value) > 18 && input.IsDigits(string(value)) { // a large number, and not a code
			value += ".0"
		}
		return cell{text: string(value)}, nil
	case bool:
		return cell{text: strconv.FormatBool(value)}, nil
	case json.Delim:
		return cell{}, fmt.Errorf("%s holds a list or an object, but a cell must be text, a number or a boolean", input.Quote(column))
	}
	return cell{}, nil
}

// members is what a JSON object or list holds, in order. A list has no keys.
type members struct {
	keys   []string
	values []json.RawMessage
}

// membersOf opens valid JSON. Anything but an object or a list has no members.
func membersOf(raw []byte) (m members, err error) {
	decoder := json.NewDecoder(bytes.NewReader(raw))
	open, _ := decoder.Token()
	for (open == json.Delim('{') || open == json.Delim('[')) && decoder.More() {
		if open == json.Delim('{') {
			key, _ := decoder.Token()
			m.keys = append(m.keys, fmt.Sprint(key))
		}
		var value json.RawMessage
		if err := decoder.Decode(&value); err != nil {
			return m, err
		}
		if m.values = append(m.values, value); len(m.values) > input.MaxValues {
			return m, errTooManyCells
		}
	}
	return m, nil
}

func (m members) get(key string) json.RawMessage {
	if i := slices.Index(m.keys, key); i >= 0 {
		return m.values[i]
	}
	return nil
}

// depthOf counts the lists that JSON opens with.
func depthOf[Text string | json.RawMessage](text Text) (depth int) {
	for i := 0; i < len(text) && (text[i] == '[' || text[i] <= ' '); i++ {
		if text[i] == '[' {
			depth++
		}
	}
	return depth
}

func rawCell(raw json.RawMessage, column string) (cell, error) {
	var token json.Token
	switch raw[0] {
	case '{', '[':
		token = json.Delim(raw[0])
	case '"', 't', 'f', 'n':
		_ = json.Unmarshal(raw, &token) // the whole file proved valid
	default:
		token = json.Number(raw)
	}
	return tokenCell(token, column)
}

// readNamedArrays reads an object such as {"A": [[…]], "B": [[…]], "rows": […]}.
func readNamedArrays(top members, options Options) (any, error) {
	var arrays []*Array
	for i, value := range top.values {
		if depthOf(value) == 0 {
			continue
		}
		array, err := arrayOf(value)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", input.Quote(top.keys[i]), err)
		}
		array.name, arrays = top.keys[i], append(arrays, array)
	}
	return chooseArrays(arrays, options)
}

// arrayOf reads a list of labels, or nested lists of numbers.
func arrayOf(raw json.RawMessage) (*Array, error) {
	a := &Array{}
	if json.Unmarshal(raw, &a.labels) == nil && len(a.labels) > 0 {
		a.Shape = []int{len(a.labels)}
		return a, nil
	}
	a.labels, a.Shape = nil, make([]int, depthOf(raw))
	decoder := json.NewDecoder(bytes.NewReader(raw))
	var lengths []int // of the lists that are open
	for token, err := decoder.Token(); err != io.EOF; token, err = decoder.Token() {
		depth := len(lengths)
		if depth > 0 && token != json.Delim(']') {
			lengths[depth-1]++
		}
		number, isNumber := token.(float64)
		switch {
		case len(a.Numbers) > input.MaxValues:
			return nil, errTooManyCells
		case token == json.Delim('[') && depth < len(a.Shape):
			lengths = append(lengths, 0)
		case token == json.Delim(']') && lengths[depth-1] > 0 && (a.Shape[depth-1] == 0 || a.Shape[depth-1] == lengths[depth-1]):
			a.Shape[depth-1], lengths = lengths[depth-1], lengths[:depth-1]
		case isNumber && depth == len(a.Shape):
			a.Numbers = append(a.Numbers, number)
		case token == nil && err == nil && depth == len(a.Shape):
			a.Numbers = append(a.Numbers, math.NaN())
		default:
			return nil, errors.New("nested lists must hold only numbers, and those of one depth must have the same length")
		}
	}
	return a, nil
}
