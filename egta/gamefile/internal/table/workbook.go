package table

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/gamefile/internal/input"
	"github.com/nashbook/nashbook/internal/wording"
)

// textFormat is the number of a spreadsheet's built-in format "Text".
const textFormat = 49

func ReadWorkbook(ctx context.Context, data []byte, options Options) (_ *frame.Frame, err error) {
	defer asDamage(&err, "workbook")
	book, err := excelize.OpenReader(bytes.NewReader(data),
		excelize.Options{RawCellValue: true, UnzipSizeLimit: input.MaxFileBytes, UnzipXMLSizeLimit: input.MaxFileBytes})
	if err != nil {
		return nil, fmt.Errorf("this is not an xlsx workbook, or it is damaged, or it unpacks to more than the limit of %d MiB", input.MaxFileBytes>>20)
	}
	defer book.Close()
	sheet, g, err := chooseSheet(ctx, book, options)
	if err != nil {
		return nil, err
	}
	markColumns(book, sheet, g)
	markTypedNumbers(book, sheet, g)
	return g.frame(ctx, options)
}

// chooseSheet finds the one visible sheet that has a table, unless one is named.
func chooseSheet(ctx context.Context, book *excelize.File, options Options) (string, *grid, error) {
	sheets := book.GetSheetList()
	if options.Sheet != "" {
		if !slices.Contains(sheets, options.Sheet) {
			return "", nil, fmt.Errorf("there is no sheet %s%s", input.Quote(options.Sheet), wording.SuggestOrList(options.Sheet, sheets))
		}
		sheets = []string{options.Sheet}
	}
	chosen, best := "", &grid{}
	for _, sheet := range sheets {
		if visible, _ := book.GetSheetVisible(sheet); !visible && len(sheets) > 1 {
			continue
		}
		g, err := readSheet(ctx, book, sheet, options.Skip)
		switch {
		case err != nil:
			return "", nil, err
		case g.isTable() && best.isTable():
			return "", nil, fmt.Errorf("the sheets %s and %s both have a table; choose one, as in sheet=%s", input.Quote(chosen), input.Quote(sheet), input.Quote(chosen))
		case g.isTable() || len(best.rows) == 0:
			chosen, best = sheet, g
		}
	}
	return chosen, best, nil
}

// isTable tells a sheet of data from a cover or a page of notes.
func (g *grid) isTable() bool {
	filled, _ := usual(g.rows, row.filled)
	return len(g.rows) > 1 && filled > 1
}

func readSheet(ctx context.Context, book *excelize.File, sheet string, skip int) (*grid, error) {
	damaged := fmt.Errorf("the sheet %s is damaged", input.Quote(sheet))
	rows, err := book.Rows(sheet)
	if err != nil {
		return nil, damaged
	}
	defer rows.Close()
	g, width := &grid{}, 0
	for line := 1; rows.Next(); line++ {
		texts, err := rows.Columns(excelize.Options{RawCellValue: true})
		if err != nil || line > excelize.TotalRows {
			return nil, damaged
		}
		if line <= skip {
			continue
		}
		r := row{line, make([]cell, len(texts))}
		for c, text := range texts {
			r.cells[c].text = cleanText(text)
		}
		if err := errors.Join(g.add(r), ctx.Err()); err != nil {
			return nil, err
		}
		width = max(width, r.extent())
	}
	if len(g.rows)*width > input.MaxValues {
		return nil, errTooManyCells
	}
	for i, r := range g.rows {
		g.rows[i].cells = append(r.cells[:r.extent()], make([]cell, width-r.extent())...)
	}
	return g, nil
}

// markColumns restores what raw values lose: booleans, and labels in a column
// formatted as text. The last row speaks for its column.
func markColumns(book *excelize.File, sheet string, g *grid) {
	if len(g.rows) == 0 {
		return
	}
	last := g.rows[len(g.rows)-1]
	for c := range last.cells {
		kind := inspect(book, sheet, c, last.line)
		for _, r := range g.rows {
			r.cells[c].label = kind.isLabel
			if text := r.cells[c].text; kind.isBool && (text == "0" || text == "1") {
				r.cells[c].text = strconv.FormatBool(text == "1")
			}
		}
		if top := g.rows[0]; top.cells[c].isNumber() {
			top.cells[c].label = inspect(book, sheet, c, top.line).isLabel
		}
	}
}

// markTypedNumbers tells the text 1.234 from the number, in a sheet whose other
// text has decimal commas.
func markTypedNumbers(book *excelize.File, sheet string, g *grid) {
	hasComma := func(c cell) bool { return strings.Contains(c.text, ",") && c.isNumber() }
	if !slices.ContainsFunc(g.rows, func(r row) bool { return r.count(hasComma) > 0 }) {
		return
	}
	for _, r := range g.rows {
		for c := range r.cells {
			if input.ReadNumber(r.cells[c].text).TwoWay() {
				r.cells[c].quoted = inspect(book, sheet, c, r.line).isString
			}
		}
	}
}

type cellKind struct{ isString, isLabel, isBool bool }

// inspect treats a cell that it cannot find as a number.
func inspect(book *excelize.File, sheet string, c, line int) cellKind {
	name, _ := excelize.CoordinatesToCellName(c+1, line)
	kind, _ := book.GetCellType(sheet, name)
	id, _ := book.GetCellStyle(sheet, name)
	style, err := book.GetStyle(id)
	isString := kind == excelize.CellTypeInlineString || kind == excelize.CellTypeSharedString
	return cellKind{isString, isString && err == nil && style.NumFmt == textFormat, kind == excelize.CellTypeBool}
}
