package table

import (
	"archive/zip"
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/nashbook/nashbook/egta/gamefile/internal/input"
)

// NumPyMagic begins an .npy file.
const NumPyMagic = "\x93NUMPY"

var errDamagedNumPy = errors.New("the NumPy file is damaged")

// ReadNumPy reads an .npy file. It gives a *frame.Frame or an *Array.
func ReadNumPy(data []byte, options Options) (any, error) {
	array, err := readArray(data, input.MaxValues)
	if err != nil {
		return nil, err
	}
	return array.contents(options)
}

// readArchivedArrays reads an .npz file, which is an archive of .npy files.
func readArchivedArrays(ctx context.Context, archive *zip.Reader, options Options) (any, error) {
	var arrays []*Array
	bytesLeft, valuesLeft := uint64(input.MaxFileBytes), input.MaxValues
	for _, part := range archive.File {
		if part.UncompressedSize64 > bytesLeft {
			return nil, errUnpacksTooLarge
		}
		bytesLeft -= part.UncompressedSize64
	}
	for _, part := range archive.File {
		name, data := strings.TrimSuffix(part.Name, ".npy"), make([]byte, part.UncompressedSize64)
		file, err := part.Open()
		if err != nil {
			return nil, errDamagedNumPy
		}
		if _, err = io.ReadFull(file, data); err == nil {
			_, err = io.Copy(io.Discard, file) // for the checksum
		}
		if file.Close(); err != nil {
			return nil, errDamagedNumPy
		}
		array, err := readArray(data, valuesLeft)
		if errors.Is(err, errPickled) && options.Sheet != "" && options.Sheet != name {
			continue
		}
		if err = cmp.Or(ctx.Err(), err); err != nil {
			return nil, fmt.Errorf("%s: %w", input.Quote(name), err)
		}
		array.name, arrays = name, append(arrays, array)
		if valuesLeft -= len(array.Numbers) + len(array.labels); array.fields != nil {
			valuesLeft -= len(array.fields) * array.Shape[0]
		}
	}
	return chooseArrays(arrays, options)
}

// The header of an .npy file is a dictionary as Python prints it.
var (
	numPyShape  = regexp.MustCompile(`'shape': *\(([\d, L]*)\)`)
	numPyType   = regexp.MustCompile(`'descr': *'([^']*)'`)
	numPyFields = regexp.MustCompile(`'descr': *\[((?:\('[^']*', '[^']*'\),? *)+)\]`)
	numPyField  = regexp.MustCompile(`\('([^']*)', '([^']*)'\)`)

	errPickled = errors.New("the array holds Python objects, which only Python can read; save it after .astype(float), or .astype(str) for labels")
)

func splitNumPy(data []byte) (header string, body []byte, err error) {
	rest, ok := bytes.CutPrefix(data, []byte(NumPyMagic))
	if !ok || len(rest) < 6 {
		return "", nil, errDamagedNumPy
	}
	size, start := int64(binary.LittleEndian.Uint16(rest[2:])), int64(4)
	if version := rest[0]; version > 1 {
		size, start = int64(binary.LittleEndian.Uint32(rest[2:])), 6
	}
	if size > min(int64(len(rest))-start, 1<<20) {
		return "", nil, errDamagedNumPy
	}
	return string(rest[start:][:size]), rest[start+size:], nil
}

func readArray(data []byte, mostValues int) (*Array, error) {
	header, body, err := splitNumPy(data)
	shape := numPyShape.FindStringSubmatch(header)
	if err != nil || shape == nil {
		return nil, errDamagedNumPy
	}
	sizes, count := []int{}, 1
	for _, text := range strings.FieldsFunc(shape[1], func(r rune) bool { return !unicode.IsDigit(r) }) {
		size, err := strconv.Atoi(text)
		if size == 0 {
			return nil, errors.New("the array is empty")
		}
		if err != nil || size > mostValues/count {
			return nil, errTooManyCells
		}
		sizes, count = append(sizes, size), count*size
	}
	if fields := numPyFields.FindStringSubmatch(header); fields != nil && len(sizes) == 1 {
		return readRecordArray(numPyField.FindAllStringSubmatch(fields[1], -1), body, count, mostValues)
	}
	code := numPyType.FindStringSubmatch(header)
	if code == nil {
		return nil, errors.New("the array holds nested records; save plain numbers, or one list of records")
	}
	kind, err := dataTypeOf(code[1])
	if err != nil {
		return nil, err
	}
	if len(body)/count < kind.size {
		return nil, errDamagedNumPy
	}
	a := kind.read(body, count, kind.size)
	if a.Shape = sizes; strings.Contains(header, "'fortran_order': True") {
		if a.labels != nil {
			a.labels = reordered(a.labels, sizes)
		} else {
			a.Numbers = reordered(a.Numbers, sizes)
		}
	}
	return a, nil
}

// readRecordArray takes each field as its text in the header, its name and its type.
func readRecordArray(fields [][]string, body []byte, count, mostValues int) (*Array, error) {
	if len(fields) > min(maxColumns, mostValues/count) {
		return nil, errTooManyCells
	}
	kinds, stride := make([]dataType, len(fields)), 0
	for i, field := range fields {
		var err error
		if kinds[i], err = dataTypeOf(field[2]); err != nil {
			return nil, fmt.Errorf("%s: %w", input.Quote(field[1]), err)
		}
		stride += kinds[i].size
	}
	if len(body)/count < stride {
		return nil, errDamagedNumPy
	}
	a := &Array{Shape: []int{count}}
	for i, kind := range kinds {
		a.fields, body = append(a.fields, kind.read(body, count, stride).column(fields[i][1], 0, 1)), body[kind.size:]
	}
	return a, nil
}

// A dataType is what NumPy writes as <f8: an order of bytes, a kind and a size.
type dataType struct {
	bigEndian bool
	kind      byte
	size      int
}

var plainType = regexp.MustCompile(`^([<>|=])(b1|[iu][1248]|f[248]|[US][1-9]\d{0,5})$`)

func dataTypeOf(code string) (dataType, error) {
	parts := plainType.FindStringSubmatch(code)
	switch {
	case strings.HasSuffix(code, "O"):
		return dataType{}, errPickled
	case parts == nil:
		return dataType{}, fmt.Errorf("the array has the type %s; save it after .astype(float)", input.Quote(code))
	}
	t := dataType{bigEndian: parts[1] == ">", kind: parts[2][0]}
	if t.size, _ = strconv.Atoi(parts[2][1:]); t.kind == 'U' {
		t.size *= 4
	}
	return t, nil
}

// read decodes count values that lie stride bytes apart.
func (t dataType) read(data []byte, count, stride int) *Array {
	if t.kind == 'U' || t.kind == 'S' {
		labels := make([]string, count)
		for i := range labels {
			labels[i] = t.text(data[i*stride:][:t.size])
		}
		return &Array{labels: labels}
	}
	numbers := make([]float64, count)
	for i := range numbers {
		numbers[i] = t.number(t.bits(data[i*stride:][:t.size]))
	}
	return &Array{Numbers: numbers, whole: t.kind != 'f'}
}

func (t dataType) bits(data []byte) (bits uint64) {
	for i, b := range data {
		if t.bigEndian {
			i = len(data) - 1 - i
		}
		bits |= uint64(b) << (8 * i)
	}
	return bits
}

func (t dataType) number(bits uint64) float64 {
	switch unused := 64 - 8*t.size; {
	case t.kind == 'i':
		return float64(int64(bits) << unused >> unused)
	case t.kind != 'f':
		return float64(bits)
	case t.size == 2:
		return halfFloat(uint16(bits))
	case t.size == 4: // as NumPy prints it, so that 0.7 and 0.3 still add up to 1
		x, _ := strconv.ParseFloat(strconv.FormatFloat(float64(math.Float32frombits(uint32(bits))), 'g', -1, 32), 64)
		return x
	}
	return math.Float64frombits(bits)
}

func (t dataType) text(data []byte) string {
	text := string(data)
	if t.kind == 'U' {
		var runes []rune
		for unit := range slices.Chunk(data, 4) {
			runes = append(runes, rune(t.bits(unit)))
		}
		text = string(runes)
	}
	return cleanText(strings.ToValidUTF8(strings.TrimRight(text, "\x00"), "\ufffd"))
}

// halfFloat decodes IEEE 754's 16-bit format.
func halfFloat(bits uint16) float64 {
	sign, exponent, fraction := 1-2*float64(bits>>15), int(bits>>10&0x1f), float64(bits&0x3ff)
	switch {
	case exponent == 0:
		return sign * math.Ldexp(fraction, -24)
	case exponent < 0x1f:
		return sign * math.Ldexp(1024+fraction, exponent-25)
	case fraction == 0:
		return sign * math.Inf(1)
	}
	return math.NaN()
}
