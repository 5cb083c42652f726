package gamefile

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"

	"github.com/xuri/excelize/v2"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/internal/wording"
)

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
			return nil, fmt.Errorf("the label %s is too long for a spreadsheet; write CSV or Parquet", quote(value))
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
