package gamefile

import (
	"context"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/internal/wording"
)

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
		return floatField(value)
	}
	return fmt.Sprint(value)
}

// floatField writes NaN rather than nothing, so that no row is ever empty.
func floatField(x float64) string {
	switch size := math.Abs(x); {
	case math.IsInf(x, 0):
		return wording.Number(x)
	case size >= 1e-6 && size < 1e15:
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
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
	isFormula := label != "" && strings.IndexByte("=+-@", label[0]) >= 0 && !isDecimal(label)
	return isFormula || strings.Contains(label, ",") && readNumber(label).valid()
}

// unguard undoes textField's apostrophe.
func unguard(text string) string {
	if strings.HasPrefix(text, "'") && needsGuard(text) {
		return text[1:]
	}
	return text
}
