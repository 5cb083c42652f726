package table

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/parquet-go/parquet-go"
	"github.com/xuri/excelize/v2"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/gamefile/internal/input"
	"github.com/nashbook/nashbook/internal/wording"
)

func Write(ctx context.Context, w io.Writer, f *frame.Frame, ext string) error {
	if len(f.Columns()) == 0 && ext != ".json" {
		return errors.New("the frame has no columns")
	}
	switch ext {
	case ".csv":
		return writeDelimited(ctx, w, f, ",")
	case ".tsv":
		return writeDelimited(ctx, w, f, "\t")
	case ".xlsx":
		return writeWorkbook(ctx, w, f)
	case ".parquet":
		return writeParquet(ctx, w, f)
	case ".json":
		data, err := f.MarshalJSON()
		if err == nil {
			_, err = w.Write(append(data, '\n'))
		}
		return err
	}
	return errors.New("the name of a frame's file must end in .csv, .tsv, .json, .parquet or .xlsx")
}

func writeDelimited(ctx context.Context, w io.Writer, f *frame.Frame, separator string) error {
	fields, quoted := make([]string, len(f.Columns())), make([]bool, len(f.Columns()))
	for c, column := range f.Columns() {
		fields[c] = textField(column.Name, looksLikeValue(column.Name))
		labels, _ := column.Values.([]string)
		quoted[c] = slices.ContainsFunc(labels, looksLikeValue)
	}
	for i := 0; ; i++ {
		if _, err := io.WriteString(w, strings.Join(fields, separator)+"\n"); err != nil || i == f.Len() {
			return err
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		for c, column := range f.Columns() {
			fields[c] = field(column.At(i), quoted[c])
		}
	}
}

// looksLikeValue reports a label that would not be read back as text unquoted.
func looksLikeValue(label string) bool {
	return !(cell{text: label}).isWord() || strings.EqualFold(label, "true") || strings.EqualFold(label, "false")
}

func field(value any, quoted bool) string {
	switch value := value.(type) {
	case string:
		return textField(value, quoted)
	case float64:
		return input.FloatField(value)
	}
	return fmt.Sprint(value)
}

func textField(label string, quoted bool) string {
	if needsGuard(label) {
		label = "'" + label
	}
	if quoted || strings.ContainsAny(label, ",;|\t\r\n\"#([{") || (cell{text: label}).isRule() {
		return `"` + strings.ReplaceAll(label, `"`, `""`) + `"`
	}
	return label
}

// needsGuard reports a label that a spreadsheet would run as a formula, unless an
// apostrophe goes first. Quotes do not prevent that, nor keep 1,5 from being a number.
func needsGuard(label string) bool {
	label = strings.TrimLeft(label, "' \t\r\n")
	isFormula := label != "" && strings.IndexByte("=+-@", label[0]) >= 0 && !input.IsDecimal(label)
	return isFormula || strings.Contains(label, ",") && input.ReadNumber(label).Valid()
}

// unguard undoes textField's apostrophe.
func unguard(text string) string {
	if strings.HasPrefix(text, "'") && needsGuard(text) {
		return text[1:]
	}
	return text
}

// writeWorkbook stores labels as strings formatted as text, so that no
// spreadsheet takes one for a formula or a number, even after it is edited.
func writeWorkbook(ctx context.Context, w io.Writer, f *frame.Frame) error {
	if f.Len() >= excelize.TotalRows || len(f.Columns()) > excelize.MaxColumns {
		return fmt.Errorf("a sheet holds at most %s rows and %s columns; write CSV or Parquet",
			wording.Thousands(excelize.TotalRows-1), wording.Thousands(excelize.MaxColumns))
	}
	book := excelize.NewFile()
	defer book.Close()
	asText, err := book.NewStyle(&excelize.Style{NumFmt: textFormat})
	if err != nil {
		return err
	}
	sheet, err := book.NewStreamWriter(book.GetSheetName(0))
	if err != nil {
		return err
	}
	cells := make([]any, len(f.Columns()))
	for line := 1; line <= f.Len()+1; line++ {
		for c, column := range f.Columns() {
			if cells[c] = column.Name; line > 1 {
				cells[c] = column.At(line - 2)
			}
			if cells[c], err = sheetCell(cells[c], asText); err != nil {
				return err
			}
		}
		if err := errors.Join(sheet.SetRow("A"+strconv.Itoa(line), cells), ctx.Err()); err != nil {
			return err
		}
	}
	if err := sheet.Flush(); err != nil {
		return err
	}
	return book.Write(w)
}

func sheetCell(value any, asText int) (any, error) {
	switch value := value.(type) {
	case string:
		if len(value) > excelize.TotalCellChars {
			return nil, fmt.Errorf("the label %s is too long for a spreadsheet; write CSV or Parquet", input.Quote(value))
		}
		return excelize.Cell{StyleID: asText, Value: value}, nil
	case float64:
		if math.IsNaN(value) {
			return nil, nil
		}
		if math.IsInf(value, 0) {
			return wording.Number(value), nil
		}
	}
	return value, nil
}

// orderedGroup keeps a frame's order of columns, which parquet.Group would sort.
type orderedGroup struct {
	parquet.Group
	fields []parquet.Field
}

func (g orderedGroup) Fields() []parquet.Field { return g.fields }

func (g orderedGroup) GoType() reflect.Type { return reflect.TypeFor[map[string]any]() }

func writeParquet(ctx context.Context, w io.Writer, f *frame.Frame) error {
	group := orderedGroup{Group: parquet.Group{}}
	for _, column := range f.Columns() {
		group.Group[column.Name] = parquetNode(column)
		group.fields = append(group.fields, parquet.Group{column.Name: parquetNode(column)}.Fields()...)
	}
	writer := parquet.NewWriter(w, parquet.NewSchema("frame", group), parquet.Compression(&parquet.Snappy))
	rows := []parquet.Row{make(parquet.Row, len(f.Columns()))}
	for i := range f.Len() {
		for c, column := range f.Columns() {
			rows[0][c] = parquet.ValueOf(column.At(i)).Level(0, 0, c)
		}
		if _, err := writer.WriteRows(rows); err != nil || ctx.Err() != nil {
			return errors.Join(err, ctx.Err())
		}
	}
	return writer.Close()
}

func parquetNode(column frame.Column) parquet.Node {
	switch column.Values.(type) {
	case []int:
		return parquet.Int(64)
	case []float64:
		return parquet.Leaf(parquet.DoubleType)
	case []bool:
		return parquet.Leaf(parquet.BooleanType)
	}
	return parquet.String()
}
