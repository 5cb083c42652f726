package table

import (
	"bytes"
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"math/big"
	"strconv"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/gamefile/internal/input"
)

var errDamagedParquet = errors.New("the Parquet file is damaged")

// ReadParquet reads a Parquet file whose columns are text, numbers or booleans.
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
	columns, r := make([]frame.Column, len(fields)), parquetReader{file: file}
	for c, field := range fields {
		if !field.Leaf() || field.Repeated() {
			return nil, fmt.Errorf("column %s holds lists or records, but a cell must be text, a number or a boolean", input.Quote(field.Name()))
		}
		columns[c].Name = field.Name()
		if columns[c].Values, err = r.column(ctx, c, field); err != nil {
			return nil, err
		}
	}
	f, err := frame.New(columns...)
	if err != nil {
		return nil, err
	}
	return withIndex(f, pandasIndex(file), true)
}

// pandasIndex names the columns in which pandas stored a frame's index.
func pandasIndex(file *parquet.File) (levels []string) {
	var metadata struct {
		Index []any `json:"index_columns"`
	}
	if text, ok := file.Lookup("pandas"); !ok || json.Unmarshal([]byte(text), &metadata) != nil {
		return []string{unnamedLevel(0)}
	}
	for _, level := range metadata.Index {
		if name, stored := level.(string); stored {
			levels = append(levels, name)
		}
	}
	return levels
}

type parquetReader struct {
	file *parquet.File
	// text counts the bytes of text that were kept.
	text int
}

func (r *parquetReader) column(ctx context.Context, c int, field parquet.Field) (any, error) {
	kind, logical := field.Type().Kind(), format.LogicalTypeValue(nil)
	if annotated := field.Type().LogicalType(); annotated != nil {
		logical = annotated.Value
	} else if schema := r.file.Metadata().Schema; c+1 < len(schema) { // the library has no type for 16-bit floats
		logical = schema[c+1].LogicalType.Value
	}
	switch logical := logical.(type) {
	case *format.DecimalType:
		return r.floats(ctx, c, func(v parquet.Value) float64 { return decimalValue(v, logical.Scale) })
	case *format.Float16Type:
		return r.floats(ctx, c, func(v parquet.Value) float64 { return halfFloat(binary.LittleEndian.Uint16(v.ByteArray())) })
	}
	switch kind {
	case parquet.ByteArray:
		return r.texts(ctx, c)
	case parquet.Double:
		return r.floats(ctx, c, parquet.Value.Double)
	case parquet.Float:
		return r.floats(ctx, c, func(v parquet.Value) float64 { return float64(v.Float()) })
	case parquet.Boolean, parquet.Int32, parquet.Int64:
		width, _ := logical.(*format.IntType)
		return r.wholes(ctx, c, kind, width != nil && !width.IsSigned)
	}
	return nil, fmt.Errorf("column %s has the type %s; store it as text or as a plain number", input.Quote(field.Name()), field.Type())
}

// each visits a column's values. shared says that a value's bytes lie in a
// dictionary, where they stay while the column is read.
func (r *parquetReader) each(ctx context.Context, c int, visit func(v parquet.Value, shared bool)) error {
	buffer, left := make([]parquet.Value, 1024), min(r.file.NumRows(), input.MaxValues)
	for _, group := range r.file.RowGroups() {
		pages := group.ColumnChunks()[c].Pages()
		defer pages.Close()
		for page, err := pages.ReadPage(); err != io.EOF; page, err = pages.ReadPage() {
			if err != nil {
				return errDamagedParquet
			}
			for values, n := page.Values(), 0; err != io.EOF; {
				n, err = values.ReadValues(buffer)
				if left -= int64(n); left < 0 || err != io.EOF && (err != nil || n == 0) {
					return errDamagedParquet
				}
				for _, value := range buffer[:n] {
					visit(value, page.Dictionary() != nil)
				}
				if r.text > input.MaxFileBytes {
					return errUnpacksTooLarge
				}
			}
			if parquet.Release(page); ctx.Err() != nil {
				return ctx.Err()
			}
		}
	}
	return nil
}

// texts keeps one copy of each word of a dictionary, however often it is used.
func (r *parquetReader) texts(ctx context.Context, c int) ([]string, error) {
	type place struct {
		first *byte
		size  int
	}
	texts, words := []string{}, map[place]string{}
	err := r.each(ctx, c, func(v parquet.Value, shared bool) {
		var at place
		if data := v.ByteArray(); shared && len(data) > 0 {
			at = place{&data[0], len(data)}
		}
		text, known := words[at]
		if !known {
			text = string(v.ByteArray())
			if r.text += len(text); at.size > 0 {
				words[at] = text
			}
		}
		texts = append(texts, text)
	})
	return texts, err
}

func (r *parquetReader) floats(ctx context.Context, c int, number func(parquet.Value) float64) ([]float64, error) {
	floats := []float64{}
	err := r.each(ctx, c, func(v parquet.Value, _ bool) {
		if floats = append(floats, math.NaN()); !v.IsNull() {
			floats[len(floats)-1] = number(v)
		}
	})
	return floats, err
}

// wholes gives whole numbers or booleans. It gives floats where one is missing,
// since they have NaN, or is too large for an int.
func (r *parquetReader) wholes(ctx context.Context, c int, kind parquet.Kind, unsigned bool) (any, error) {
	whole := func(v parquet.Value) int64 {
		switch {
		case kind == parquet.Int32 && unsigned:
			return int64(v.Uint32())
		case kind == parquet.Int32:
			return int64(v.Int32())
		}
		return v.Int64()
	}
	wholes, fit := []int{}, true
	err := r.each(ctx, c, func(v parquet.Value, _ bool) {
		if fit = fit && !v.IsNull() && (!unsigned || whole(v) >= 0); fit {
			wholes = append(wholes, int(whole(v)))
		}
	})
	switch {
	case err != nil:
		return nil, err
	case !fit:
		return r.floats(ctx, c, func(v parquet.Value) float64 {
			if unsigned {
				return float64(uint64(whole(v)))
			}
			return float64(whole(v))
		})
	case kind == parquet.Boolean:
		return input.Map(wholes, func(n int) bool { return n != 0 }), nil
	}
	return wholes, nil
}

// decimalValue reads a whole number of units of 10^-scale. Stored as bytes, it is
// in two's complement, the highest byte first.
func decimalValue(v parquet.Value, scale int32) float64 {
	const longest = 32 // the bytes of the widest decimal
	units := big.NewInt(v.Int64())
	switch v.Kind() {
	case parquet.Int32:
		units.SetInt64(int64(v.Int32()))
	case parquet.ByteArray, parquet.FixedLenByteArray:
		data := v.ByteArray()
		if len(data) > longest {
			return math.NaN()
		}
		if units.SetBytes(data); len(data) > 0 && data[0] >= 0x80 {
			units.Sub(units, new(big.Int).Lsh(big.NewInt(1), uint(8*len(data))))
		}
	}
	x, _ := strconv.ParseFloat(fmt.Sprintf("%ve%d", units, -scale), 64) // out of range, it is infinite
	return x
}
