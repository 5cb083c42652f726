package frame

import (
	"bytes"
	"encoding/json"
	"math"
)

// MarshalJSON writes an array of row objects, with the keys in column order and
// numbers in full. NaN and the infinities, which JSON lacks, become null.
func (f *Frame) MarshalJSON() ([]byte, error) {
	var b bytes.Buffer
	encoder := json.NewEncoder(&b)
	encoder.SetEscapeHTML(false)
	write := func(value any) {
		if x, ok := value.(float64); ok && (math.IsNaN(x) || math.IsInf(x, 0)) {
			value = nil
		}
		_ = encoder.Encode(value) // no other value of a column can fail
		b.Truncate(b.Len() - len("\n"))
	}
	b.WriteByte('[')
	for row := range f.Len() {
		if row > 0 {
			b.WriteByte(',')
		}
		b.WriteByte('{')
		for i, c := range f.columns {
			if i > 0 {
				b.WriteByte(',')
			}
			write(c.Name)
			b.WriteByte(':')
			write(c.At(row))
		}
		b.WriteByte('}')
	}
	b.WriteByte(']')
	return b.Bytes(), nil
}
