package table

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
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

func ReadJSON(ctx context.Context, text string, options Options) (*frame.Frame, error) {
	text, err := input.RepairJSON(text)
	if err != nil {
		return nil, err
	}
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
	return g.typed(ctx, input.DistinctLabels(r.names), options)
}

func (r *recordReader) currentLine() int {
	offset := int(r.decoder.InputOffset())
	r.line, r.counted = r.line+strings.Count(r.text[r.counted:offset], "\n"), offset
	return r.line
}

func (r *recordReader) rows(ctx context.Context) (*grid, error) {
	g := &grid{}
	listed := strings.HasPrefix(strings.TrimSpace(r.text), "[")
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
	result := row{r.currentLine(), make([]cell, len(r.names))}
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
	switch value := token.(type) {
	case string:
		into.cells[c] = cell{text: cleanText(value), label: true, quoted: true}
	case json.Number:
		into.cells[c] = cell{text: string(value)}
		if len(value) > 18 && input.IsDigits(string(value)) { // a large number, and not a code
			into.cells[c].text += ".0"
		}
	case bool:
		into.cells[c] = cell{text: strconv.FormatBool(value)}
	case json.Delim:
		return fmt.Errorf("%s holds a list or an object, but a cell must be text, a number or a boolean", input.Quote(name))
	}
	return err
}
