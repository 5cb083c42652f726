package table

import (
	"bytes"
	"encoding/binary"
	"io"
	"math"
	"slices"

	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"github.com/nashbook/nashbook/egta/gamefile/internal/input"
)

// checkParquet tests the sizes that a file claims. The library allocates whatever
// they say, and running out of memory cannot be recovered from.
func checkParquet(data []byte) error {
	end := len(data) - 8
	if end < 0 || int64(binary.LittleEndian.Uint32(data[end:])) > int64(end) {
		return errDamagedParquet
	}
	var footer format.FileMetaData
	if decodeThrift(data[end-int(binary.LittleEndian.Uint32(data[end:])):end], &footer) == 0 {
		return errDamagedParquet
	}
	var unpacked, cells float64
	for _, group := range footer.RowGroups {
		for _, column := range group.Columns {
			chunk := column.MetaData
			unpacked, cells = unpacked+math.Abs(float64(chunk.TotalUncompressedSize)), cells+math.Abs(float64(chunk.NumValues))
			if slices.Contains(chunk.Encoding, format.DeltaByteArray) { // each text is rebuilt from the one before
				unpacked += math.Abs(float64(chunk.SizeStatistics.UnencodedByteArrayDataBytes))
			}
			switch {
			case cells > input.MaxValues:
				return errTooManyCells
			case unpacked > input.MaxFileBytes:
				return errUnpacksTooLarge
			case !pagesFit(data, chunk):
				return errDamagedParquet
			}
		}
	}
	return nil
}

// pagesFit reports whether a column's pages stay within the sizes of the column.
func pagesFit(data []byte, chunk format.ColumnMetaData) bool {
	start := chunk.DataPageOffset
	if chunk.DictionaryPageOffset != 0 {
		start = chunk.DictionaryPageOffset
	}
	if start < 0 || chunk.TotalCompressedSize < 0 || chunk.TotalCompressedSize > int64(len(data))-start {
		return false
	}
	for pages := data[start:][:chunk.TotalCompressedSize]; len(pages) > 0; {
		var page format.PageHeader
		size := decodeThrift(pages, &page)
		values := max(page.DataPageHeader.V.NumValues, page.DataPageHeaderV2.V.NumValues, page.DataPageHeaderV2.V.NumRows)
		if size == 0 || page.CompressedPageSize < 0 || int(page.CompressedPageSize) > len(pages)-size ||
			int64(max(page.UncompressedPageSize, page.DictionaryPageHeader.V.NumValues)) > chunk.TotalUncompressedSize || int64(values) > chunk.NumValues {
			return false
		}
		pages = pages[size+int(page.CompressedPageSize):]
	}
	return true
}

// decodeThrift reads the record that data begins with, once every list and text in
// it has proved to be there. It gives the record's size, or 0.
func decodeThrift(data []byte, record any) int {
	rest := bytes.NewReader(data)
	if !skipThrift(new(thrift.CompactProtocol).NewReader(rest), rest, thrift.STRUCT, 0) {
		return 0
	}
	size := len(data) - rest.Len()
	if thrift.Unmarshal(new(thrift.CompactProtocol), data[:size], record) != nil {
		return 0
	}
	return size
}

func skipThrift(r thrift.Reader, rest *bytes.Reader, kind thrift.Type, depth int) bool {
	const deepest = 16
	var err error
	switch kind {
	case thrift.TRUE, thrift.FALSE, thrift.I8:
		_, err = r.ReadInt8()
	case thrift.I16, thrift.I32, thrift.I64:
		_, err = r.ReadInt64()
	case thrift.DOUBLE:
		_, err = r.ReadFloat64()
	case thrift.BINARY:
		size, err := r.ReadLength()
		if err != nil || size > rest.Len() {
			return false
		}
		_, _ = rest.Seek(int64(size), io.SeekCurrent) // it stays within the data
	case thrift.LIST:
		list, err := r.ReadList()
		for range list.Size {
			if depth > deepest || !skipThrift(r, rest, list.Type, depth+1) {
				return false
			}
		}
		return err == nil
	case thrift.STRUCT:
		for {
			field, err := r.ReadField()
			if err != nil || field.Type == thrift.STOP {
				return err == nil
			}
			// A boolean field has its value in its type.
			if field.Type != thrift.TRUE && field.Type != thrift.FALSE && (depth > deepest || !skipThrift(r, rest, field.Type, depth+1)) {
				return false
			}
		}
	default:
		return false
	}
	return err == nil
}
