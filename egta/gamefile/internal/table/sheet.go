package table

import (
	"archive/zip"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/nashbook/nashbook/egta/gamefile/internal/input"
)

// A cellValue gathers the text of a cell or of a shared string, which may come in
// several runs. It leaves out formulas and guides to pronunciation.
type cellValue struct {
	text             []byte
	inside, phonetic bool
}

func (v *cellValue) gather(t *token) error {
	const longest = 1 << 20 // a spreadsheet allows 32,767 characters
	if t.text == nil {
		v.phonetic = (v.phonetic || t.opens("rPh")) && !t.closes("rPh")
		v.inside = !v.phonetic && t.closed == nil && (t.opens("v") || t.opens("t"))
	} else if v.inside {
		v.text = append(v.text, t.text...)
	}
	if len(v.text) > longest {
		return errNotWorkbook
	}
	return nil
}

// escapedCharacter stands for one that XML cannot hold.
var escapedCharacter = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)

func (v *cellValue) take() string {
	text := strings.ToValidUTF8(string(v.text), "\ufffd")
	if v.text = v.text[:0]; strings.Contains(text, "_x") {
		text = escapedCharacter.ReplaceAllStringFunc(text, func(escape string) string {
			code, _ := strconv.ParseUint(escape[2:6], 16, 16)
			return string(rune(code))
		})
	}
	return cleanText(text)
}

// A sheetReader fills a grid from the XML of a worksheet.
type sheetReader struct {
	book *workbook
	grid *grid
	// skip is the number of lines to leave out, and most the number of rows to read.
	skip, most   int
	line, column int
	cells        []cell
	kind, style  string
	value        cellValue
	// merged counts the cells that were filled in from the one above.
	merged int
}

var (
	errDamagedSheet = errors.New("is damaged")
	errEnoughRows   = errors.New("enough rows were read")
)

// readSheet reads a sheet's cells, or for a glimpse only its first rows.
func (b *workbook) readSheet(ctx context.Context, s sheet, skip int, glimpse bool) (*grid, error) {
	r := &sheetReader{book: b, grid: &grid{}, skip: skip, most: input.MaxValues}
	if glimpse {
		r.most = glance
	} else if hasTooManyCells(b.parts[s.part]) {
		return nil, errTooManyCells
	}
	switch err := b.scan(ctx, s.part, r.visit); {
	case errors.Is(err, errDamagedSheet), errors.Is(err, errNotWorkbook):
		return nil, fmt.Errorf("the sheet %s %w", input.Quote(s.name), errDamagedSheet)
	case err != nil && !errors.Is(err, errEnoughRows):
		return nil, err
	}
	g, width := r.grid, 0
	for _, row := range g.rows {
		width = max(width, row.length())
	}
	if len(g.rows)*width > input.MaxValues {
		return nil, errTooManyCells
	}
	for i, row := range g.rows {
		if row.length() < width {
			g.rows[i].cells = slices.Concat(row.cells, make([]cell, width-row.length()))
		}
	}
	return g, nil
}

// hasTooManyCells counts the cells of a large sheet without parsing it, so that an
// oversized one is refused before it takes time and memory.
func hasTooManyCells(part *zip.File) bool {
	const shortestCell = len("<c><v>1</v></c>")
	if part == nil || part.UncompressedSize64 <= uint64(input.MaxValues*shortestCell) || part.UncompressedSize64 > maxSheetBytes {
		return false
	}
	file, err := part.Open()
	if err != nil {
		return false
	}
	defer file.Close()
	buffer, cells := make([]byte, 1<<20), 0
	for n := 0; err == nil && cells <= input.MaxValues; {
		n, err = io.ReadFull(file, buffer)
		cells += bytes.Count(buffer[:n], []byte("</v></c>")) + bytes.Count(buffer[:n], []byte("</is></c>"))
	}
	return cells > input.MaxValues
}

func (r *sheetReader) visit(t *token) (err error) {
	switch string(t.opened) {
	case "row":
		err = r.startRow(t.attribute("r"))
	case "c":
		err = r.startCell(t)
	case "mergeCell":
		err = r.fillDown(t.attribute("ref"))
	}
	switch err = cmp.Or(err, r.value.gather(t)); {
	case err == nil && t.closes("row"):
		return r.endRow()
	case err == nil && t.closes("c"):
		return r.endCell()
	}
	return err
}

func (r *sheetReader) startRow(number string) error {
	line := r.line + 1
	if number != "" {
		line, _ = strconv.Atoi(number)
	}
	if line < 1 || line > excelize.TotalRows {
		return errDamagedSheet
	}
	r.grid.interrupted = r.grid.interrupted || line > r.line+1
	r.line, r.column, r.cells = line, 0, r.cells[:0]
	return nil
}

func (r *sheetReader) endRow() error {
	switch {
	case len(r.grid.rows) >= r.most:
		return errEnoughRows
	case r.line <= r.skip:
		return nil
	}
	return r.grid.add(row{line: r.line, cells: slices.Clone(r.cells)})
}

func (r *sheetReader) startCell(t *token) (err error) {
	r.kind, r.style, r.value.text = t.attribute("t"), t.attribute("s"), r.value.text[:0]
	r.column++
	if place := t.attribute("r"); place != "" {
		r.column, err = excelize.ColumnNameToNumber(strings.TrimRight(place, "0123456789"))
	}
	if err != nil || r.column > excelize.MaxColumns {
		return errDamagedSheet
	}
	return nil
}

func (r *sheetReader) endCell() error {
	value := cell{text: r.value.take(), quoted: r.kind == "s" || r.kind == "inlineStr", boolean: r.kind == "b"}
	if r.book.text += len(value.text); r.kind == "s" && value.text != "" {
		n, err := strconv.Atoi(value.text)
		if err != nil || n < 0 || n >= len(r.book.shared) {
			return errDamagedSheet
		}
		value.text = r.book.shared[n]
	}
	if value.quoted && r.style != "" {
		style, _ := strconv.Atoi(r.style)
		value.label = 0 <= style && style < len(r.book.asText) && r.book.asText[style]
	}
	// Stored as text, dashes would not count as a rule under the header.
	value.quoted = value.quoted && !cell{text: value.text}.isRule()
	if r.column > 0 && (value.text != "" || value.label && r.column <= len(r.cells)+1) {
		r.cells = append(r.cells, make([]cell, max(r.column-len(r.cells), 0))...)
		r.cells[r.column-1] = value
	}
	return nil
}

// fillDown repeats a label that is merged over several rows, as pandas writes the
// outer level of an index.
func (r *sheetReader) fillDown(area string) error {
	from, to, _ := strings.Cut(area, ":")
	column, top, errFrom := excelize.CellNameToCoordinates(from)
	lastColumn, bottom, errTo := excelize.CellNameToCoordinates(to)
	rows := r.grid.rows
	first, found := slices.BinarySearchFunc(rows, top, func(r row, line int) int { return r.line - line })
	if errFrom != nil || errTo != nil || column != lastColumn || !found || first == 0 || column > rows[first].length() {
		return nil
	}
	for i := first + 1; i < len(rows) && rows[i].line <= bottom; i++ {
		if r.merged++; r.merged > input.MaxValues {
			return errDamagedSheet
		}
		if column < rows[i].length() && rows[i].cells[column-1].text == "" {
			rows[i].cells[column-1] = rows[first].cells[column-1]
		}
	}
	return nil
}
