package frame

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/nashbook/nashbook/internal/markup"
	"github.com/nashbook/nashbook/internal/wording"
)

// A display shows a frame whole up to these sizes. Past one, it shows the first
// and the last shownAtEachEnd rows or columns.
const (
	mostRows       = 60
	mostColumns    = 30
	shownAtEachEnd = 10
	mostCharacters = 200
	// mostRowsAsked replaces mostRows after Head or Tail.
	mostRowsAsked = 1000
)

// gap stands in a list of rows or columns for those that are not there.
const gap = -1

// String is the frame as aligned text. A large frame is cut short, and says so.
func (f *Frame) String() string { return f.page().Text() }

// SimpleRender maps MIME types to the frame's display in a notebook.
func (f *Frame) SimpleRender() map[string]any { return f.page().Bundle() }

func (f *Frame) page() markup.Page {
	rows := shown(f.Len(), f.mostRows())
	table := markup.Table{Rows: make([][]markup.Cell, len(rows))}
	clipped := false
	for _, c := range shown(len(f.columns), mostColumns) {
		header, texts := markup.Column{Name: "…"}, slices.Repeat([]string{"…"}, len(rows))
		if c != gap {
			header = markup.Column{Name: markup.Clip(f.columns[c].Name, mostCharacters), Numeric: f.columns[c].kind() == "numbers"}
		}
		table.Columns = append(table.Columns, header)
		for i, row := range rows {
			if c != gap && row != gap {
				texts[i] = show(f.columns[c].At(row))
				clipped = clipped || utf8.RuneCountInString(texts[i]) > mostCharacters
			}
		}
		for i, text := range markup.ClipAll(texts, mostCharacters) {
			table.Rows[i] = append(table.Rows[i], markup.Cell{Text: text})
		}
	}
	return markup.Page{table, markup.Paragraph(f.extent(clipped)), markup.Paragraph(f.note)}
}

func (f *Frame) mostRows() int {
	if f.asked {
		return mostRowsAsked
	}
	return mostRows
}

func shown(n, most int) []int {
	if n <= most {
		return span(0, n)
	}
	return append(append(span(0, shownAtEachEnd), gap), span(n-shownAtEachEnd, n)...)
}

// span lists the numbers from first up to, but without, end.
func span(first, end int) []int {
	numbers := make([]int, end-first)
	for i := range numbers {
		numbers[i] = first + i
	}
	return numbers
}

// extent says what the table itself does not: that it is empty, or is cut short and how to see more.
func (f *Frame) extent(clipped bool) string {
	var cuts, remedies []string
	if f.Len() > f.mostRows() {
		cuts = append(cuts, fmt.Sprintf("%d of %s rows", 2*shownAtEachEnd, wording.Thousands(f.Len())))
		remedies = append(remedies, fmt.Sprintf("a frame's .head(%d) shows that many", min(f.Len(), mostRowsAsked)))
	}
	if len(f.columns) > mostColumns {
		cuts = append(cuts, fmt.Sprintf("%d of %s columns", 2*shownAtEachEnd, wording.Thousands(len(f.columns))))
		remedies = append(remedies, ".select picks columns")
	}
	if clipped {
		cuts = append(cuts, "only part of long text")
	}
	switch {
	case f.Len() == 0:
		return "(no rows)"
	case len(cuts) > 0:
		return "(showing " + wording.List(cuts, "and") + "; " + strings.Join(append(remedies, "write saves all"), ", ") + ")"
	}
	return ""
}

// show writes a value for people to read.
func show(value any) string {
	if x, ok := value.(float64); ok {
		return wording.Number(x)
	}
	return spell(value)
}

// spell writes a value in full, and a whole number without an exponent.
func spell(value any) string {
	if x, ok := value.(float64); ok && x == math.Trunc(x) && math.Abs(x) < 1e21 {
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	return fmt.Sprint(value)
}
