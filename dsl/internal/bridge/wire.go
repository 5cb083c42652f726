package bridge

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/internal/wording"
)

// A message is the length of a header and of its data, in 8 bytes each, then the
// header in JSON, then the data. Numbers in binary are little-endian. The header
// points into the data by [start, end], and each start is a multiple of 8.
type message struct {
	Header map[string]any
	data   []byte
}

var order = binary.LittleEndian

var errMalformed = errors.New("the Python package sent a malformed message; install it and the program together")

func readMessage(in io.Reader, header any) (data []byte, err error) {
	var sizes [16]byte
	if _, err := io.ReadFull(in, sizes[:]); err != nil {
		return nil, err
	}
	text, err := readBytes(in, order.Uint64(sizes[:8]))
	if err != nil {
		return nil, err
	}
	if err := json.Unmarshal(text, header); err != nil {
		return nil, fmt.Errorf("%w (%w)", errMalformed, err)
	}
	return readBytes(in, order.Uint64(sizes[8:]))
}

// readBytes trusts a size only so far ahead of what has arrived.
func readBytes(in io.Reader, size uint64) (data []byte, err error) {
	for uint64(len(data)) < size && err == nil {
		start, more := len(data), int(min(size-uint64(len(data)), uint64(max(len(data), 64<<20))))
		data = slices.Grow(data, more)[:start+more]
		_, err = io.ReadFull(in, data[start:])
	}
	return data, err
}

func (m *message) write(out io.Writer) error {
	head := bytes.NewBuffer(make([]byte, 16, 1024))
	if err := json.NewEncoder(head).Encode(m.Header); err != nil {
		return (&message{Header: map[string]any{"id": m.Header["id"], "error": map[string]any{"text": err.Error()}}}).write(out)
	}
	order.PutUint64(head.Bytes(), uint64(head.Len()-16))
	order.PutUint64(head.Bytes()[8:], uint64(len(m.data)))
	parts := [][]byte{head.Bytes(), m.data}
	if len(m.data) < 1<<16 {
		parts = [][]byte{append(head.Bytes(), m.data...)} // one write wakes Python once
	}
	for _, part := range parts {
		if _, err := out.Write(part); err != nil {
			return err
		}
	}
	return nil
}

// reserve adds room to the data, and gives it with its place.
func (m *message) reserve(size int) (room []byte, place [2]int) {
	start := (len(m.data) + 7) &^ 7
	m.data = slices.Grow(m.data, start+size-len(m.data))[:start+size]
	return m.data[start:], [2]int{start, start + size}
}

// Texts are joined by a byte that UTF-8 never has.
const separator = "\xff"

// encodeFrame gives {"frame": columns, "rows", "note", "complete"}. A column has
// a "name" and one of "floats", "ints" and "bools", in 8, 8 and 1 bytes, or else
// "texts" and, unless there is a text for each row, their "codes" in 4 bytes.
func (m *message) encodeFrame(f *frame.Frame) map[string]any {
	m.data = slices.Grow(m.data, 8*(f.Len()+1)*len(f.Columns()))
	columns := make([]map[string]any, len(f.Columns()))
	for i, c := range f.Columns() {
		column := map[string]any{"name": c.Name}
		switch values := c.Values.(type) {
		case []float64:
			column["floats"] = pack(m, values, 8, func(b []byte, x float64) { order.PutUint64(b, math.Float64bits(x)) })
		case []int:
			column["ints"] = pack(m, values, 8, func(b []byte, n int) { order.PutUint64(b, uint64(n)) })
		case []bool:
			column["bools"] = pack(m, values, 1, func(b []byte, holds bool) {
				if b[0] = 0; holds {
					b[0] = 1
				}
			})
		case []string:
			texts, codes := codeTexts(values)
			column["texts"] = m.packTexts(texts)
			if codes != nil {
				column["codes"] = pack(m, codes, 4, order.PutUint32)
			}
		}
		columns[i] = column
	}
	encoded := map[string]any{"frame": columns, "rows": f.Len(), "note": f.Note()}
	if complete, marked := f.Complete(); marked {
		encoded["complete"] = complete
	}
	return encoded
}

func pack[T any](m *message, values []T, width int, put func([]byte, T)) [2]int {
	room, place := m.reserve(width * len(values))
	for i, v := range values {
		put(room[i*width:], v)
	}
	return place
}

func (m *message) packTexts(texts []string) [2]int {
	joined := strings.Join(texts, separator)
	if slices.ContainsFunc(texts, func(text string) bool { return !utf8.ValidString(text) }) {
		valid := make([]string, len(texts))
		for i, text := range texts {
			valid[i] = strings.ToValidUTF8(text, string(utf8.RuneError))
		}
		joined = strings.Join(valid, separator)
	}
	room, place := m.reserve(len(joined))
	copy(room, joined)
	return place
}

// codeTexts lists each text once, unless that would save little.
func codeTexts(values []string) (texts []string, codes []uint32) {
	const fewRows, mostTexts = 256, 1 << 16
	if len(values) < fewRows {
		return values, nil
	}
	known, codes := map[string]uint32{}, make([]uint32, len(values))
	for row, text := range values {
		code, seen := known[text]
		if !seen {
			if len(texts) == mostTexts {
				return values, nil
			}
			code, texts = uint32(len(texts)), append(texts, text)
			known[text] = code
		}
		codes[row] = code
	}
	return texts, codes
}

// part gives the data at a place.
func (r *request) part(place any) ([]byte, error) {
	ends, _ := place.([]any)
	if len(ends) != 2 {
		return nil, errMalformed
	}
	start, _ := ends[0].(float64)
	end, _ := ends[1].(float64)
	if !(0 <= start && start <= end && end <= float64(len(r.data))) {
		return nil, errMalformed
	}
	return r.data[int(start):int(end)], nil
}

func unpack[T any](r *request, place any, width int, get func([]byte) T) ([]T, error) {
	data, err := r.part(place)
	values := make([]T, len(data)/width)
	for i := range values {
		values[i] = get(data[i*width:])
	}
	return values, err
}

func (r *request) unpackFloats(place any) ([]float64, error) {
	return unpack(r, place, 8, func(b []byte) float64 { return math.Float64frombits(order.Uint64(b)) })
}

// decodeFrame also takes a column as a list of "cells", of which some may be null.
func (r *request) decodeFrame(sent map[string]any) (*frame.Frame, error) {
	list, _ := sent["frame"].([]any)
	columns := make([]frame.Column, len(list))
	for i, item := range list {
		column, _ := item.(map[string]any)
		columns[i].Name, _ = column["name"].(string)
		var err error
		if columns[i].Values, err = r.decodeColumn(columns[i].Name, column); err != nil {
			return nil, err
		}
	}
	f, err := frame.New(columns...)
	// pandas keeps a note through any change of the rows. Only this part stays true.
	note, _ := sent["note"].(string)
	if start := strings.Index(note, wording.EstimatesOpening); start >= 0 && err == nil {
		f = f.WithNote(note[start:])
	}
	return f, err
}

func (r *request) decodeColumn(name string, column map[string]any) (any, error) {
	switch {
	case column["floats"] != nil:
		return r.unpackFloats(column["floats"])
	case column["ints"] != nil:
		return unpack(r, column["ints"], 8, func(b []byte) int { return int(order.Uint64(b)) })
	case column["bools"] != nil:
		return unpack(r, column["bools"], 1, func(b []byte) bool { return b[0] != 0 })
	case column["texts"] != nil:
		return r.decodeTexts(column)
	}
	cells, _ := column["cells"].([]any)
	for i, cell := range cells {
		if cell != nil {
			v, err := r.decode(cell, 0)
			if err != nil {
				return nil, err
			}
			cells[i] = value.Native(v)
		}
	}
	c, err := frame.NewColumn(name, cells)
	return c.Values, err
}

func (r *request) decodeTexts(column map[string]any) ([]string, error) {
	joined, err := r.part(column["texts"])
	texts := strings.Split(string(joined), separator)
	if err != nil || column["codes"] == nil {
		return texts, err
	}
	return unpack(r, column["codes"], 4, func(b []byte) string {
		if code := order.Uint32(b); uint64(code) < uint64(len(texts)) {
			return texts[code]
		}
		return "" // missing
	})
}
