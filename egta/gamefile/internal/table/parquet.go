package table

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"reflect"
	"strings"

	"github.com/parquet-go/parquet-go"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/gamefile/internal/input"
)

var errDamagedParquet = errors.New("the Parquet file is damaged")

func ReadParquet(ctx context.Context, data []byte) (_ *frame.Frame, err error) {
	defer asDamage(&err, "Parquet file")
	if err := checkParquet(data); err != nil {
		return nil, err
	}
	file, err := parquet.OpenFile(bytes.NewReader(data), int64(len(data)), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	if err != nil {
		return nil, errDamagedParquet
	}
	fields := file.Schema().Fields()
	if len(fields) > maxColumns {
		return nil, errTooManyColumns
	}
	columns := make([]frame.Column, len(fields))
	for c, field := range fields {
		if !field.Leaf() || field.Repeated() {
			return nil, fmt.Errorf("column %s holds lists or records, but a cell must be text, a number or a boolean", input.Quote(field.Name()))
		}
		values, err := parquetValues(ctx, file, c)
		if err != nil {
			return nil, err
		}
		if columns[c], err = parquetColumn(field, values); err != nil {
			return nil, err
		}
	}
	return frame.New(columns...)
}

func parquetValues(ctx context.Context, file *parquet.File, c int) ([]parquet.Value, error) {
	var values []parquet.Value
	buffer := make([]parquet.Value, 1024)
	for _, group := range file.RowGroups() {
		reader := parquet.NewColumnChunkValueReader(group.ColumnChunks()[c])
		defer reader.Close()
		for {
			n, err := reader.ReadValues(buffer)
			for _, value := range buffer[:n] {
				values = append(values, value.Clone())
			}
			if err == io.EOF {
				break
			}
			if ctx.Err() != nil {
				return nil, ctx.Err()
			}
			if err != nil || n == 0 || int64(len(values)) > min(file.NumRows(), input.MaxValues) {
				return nil, errDamagedParquet
			}
		}
	}
	return values, nil
}

// parquetColumn turns whole numbers with gaps into floats, which have NaN.
func parquetColumn(field parquet.Field, values []parquet.Value) (frame.Column, error) {
	column, gaps := frame.Column{Name: field.Name()}, false
	for _, value := range values {
		gaps = gaps || value.IsNull()
	}
	kind := field.Type().Kind()
	switch scaled := strings.HasPrefix(field.Type().String(), "DECIMAL"); {
	case scaled || kind == parquet.Int96 || kind == parquet.FixedLenByteArray:
		return column, fmt.Errorf("column %s has the type %s; store it as text or as a plain number", input.Quote(column.Name), field.Type())
	case kind == parquet.ByteArray:
		column.Values = input.Map(values, func(v parquet.Value) string { return string(v.ByteArray()) })
	case kind == parquet.Boolean && !gaps:
		column.Values = input.Map(values, parquet.Value.Boolean)
	case (kind == parquet.Int32 || kind == parquet.Int64) && !gaps:
		column.Values = input.Map(values, func(v parquet.Value) int { return int(v.Int64()) })
	default:
		column.Values = input.Map(values, parquetFloat)
	}
	return column, nil
}

func parquetFloat(value parquet.Value) float64 {
	switch {
	case value.IsNull():
		return math.NaN()
	case value.Kind() == parquet.Double:
		return value.Double()
	case value.Kind() == parquet.Float:
		return float64(value.Float())
	}
	return float64(value.Int64())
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
