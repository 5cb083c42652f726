package table

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/egta/gamefile/internal/input"
	"github.com/nashbook/nashbook/internal/wording"
)

// trim leaves a rectangle: it drops the title above a table, the notes below it
// and its empty columns, and refuses a row of the wrong length.
func (g *grid) trim() error {
	width := g.width()
	fits := func(r row) bool { return r.length() >= width && r.extent() <= width }
	g.rows = slices.DeleteFunc(g.rows, func(r row) bool {
		return strings.HasPrefix(r.first().text, "#") && (!fits(r) || r.filled() == 1 && width > 1)
	})
	if len(g.rows) == 0 {
		return errors.New("the file has no table")
	}
	g.joinHeaders(width)
	g.dropIndexName(width)
	g.dropTitle(width, fits)
	g.dropNotes(width)
	for i, r := range g.rows {
		if !fits(r) {
			return g.ragged(r, width)
		}
		g.rows[i].cells = r.cells[:width]
	}
	g.dropEmptyColumns(width)
	return nil
}

// width is the usual length of a row, less the separators that end them all.
func (g *grid) width() int {
	rows := g.rows
	if isShort := func(r row) bool { return r.length() == 1 }; slices.ContainsFunc(rows, isShort) {
		if long := slices.DeleteFunc(slices.Clone(rows), isShort); len(long) > 1 {
			rows = long
		}
	}
	length, _ := usual(rows, row.length)
	width := 0
	for _, r := range rows {
		if r.length() == length {
			width = max(width, r.extent())
		}
	}
	return width
}

func (g *grid) ragged(r row, width int) error {
	remedy := "if it is a title, skip=" + fmt.Sprint(r.line) + " leaves it out"
	if r.line > g.rows[0].line {
		remedy = "give every row the same cells, and quote a label or number that holds the separator"
	}
	return fmt.Errorf("line %d: %s has %s, but most rows have %d; %s", r.line,
		input.Quote(strings.Join(r.texts(), string(rune(g.separator)))), wording.Count(r.length(), "cell", "cells"), width, remedy)
}

// isProse reports a row that is words rather than data: a damaged row of data
// must be refused, not dropped.
func isProse(r row, data []row) bool {
	first := r.first()
	return first.isWord() && 2*r.count(cell.isNumber) <= r.filled() &&
		!slices.ContainsFunc(head(data), func(other row) bool { return other.filled() > 1 && other.first().text == first.text })
}

func (g *grid) dropTitle(width int, fits func(row) bool) {
	full, _ := usual(g.rows, row.filled)
	top := slices.IndexFunc(head(g.rows), func(r row) bool {
		lacksCorner := full == 2 && r.cells[0].text == ""
		return fits(r) && (2*r.filled() > full || lacksCorner || !r.first().isWord())
	})
	if top <= 0 {
		return
	}
	body := g.rows[top:]
	if above := g.rows[top-1]; g.isShortHeader(above, body, width) {
		body = slices.Insert(body, 0, row{line: above.line, cells: slices.Insert(above.cells, 0, cell{})})
		top--
	}
	// Under a row of several cells, a body without a header may be a table
	// whose rows were split in too many places.
	plainBody := body[0].count(cell.isNumber) == 0 || body[0].count(cell.isWord) == 0
	for _, r := range g.rows[:top] {
		if !isProse(r, body) || r.filled() > 1 && g.separator != ' ' && !plainBody {
			return
		}
	}
	g.rows = body
}

// isShortHeader recognises column labels that leave no cell for the row labels,
// as R writes them and as a matrix is typed.
func (g *grid) isShortHeader(r row, body []row, width int) bool {
	if r.length() != width-1 || r.filled() != width-1 || width < 3 {
		return false
	}
	if g.separator == ' ' && r.indented && !body[0].indented && !body[0].gap && (len(body) == 1 || body[0].cells[0] != body[1].cells[0]) {
		return true // as pandas prints a frame
	}
	seen := map[string]bool{}
	for _, below := range head(body) {
		if seen[below.cells[0].text] || !below.cells[0].isWord() || below.count(cell.isWord) > 1 && !below.cells[0].label {
			return false
		}
		seen[below.cells[0].text] = true
	}
	return g.separator == ' ' || r.cells[0].label || seen[r.cells[0].text]
}

// dropNotes drops closing rows that hold only a phrase, such as "Source: …".
func (g *grid) dropNotes(width int) {
	for n := len(g.rows) - 1; n > 0 && width > 1; n-- {
		r := g.rows[n]
		phrase := r.filled() == 1 && strings.Contains(r.first().text, " ") || g.separator == ' ' && r.length() != width && r.count(cell.isWord) > 2
		if !phrase || !isProse(r, g.rows[:n]) {
			return
		}
		g.rows = g.rows[:n]
	}
}

func (g *grid) dropEmptyColumns(width int) {
	used := make([]bool, width)
	for _, r := range g.rows {
		for c := range used {
			used[c] = used[c] || r.cells[c].text != ""
		}
	}
	if !slices.Contains(used, false) {
		return
	}
	for i, r := range g.rows {
		kept := r.cells[:0]
		for c, isUsed := range used {
			if isUsed {
				kept = append(kept, r.cells[c])
			}
		}
		g.rows[i].cells = kept
	}
}

// joinHeaders makes one header of two rows, where the lower repeats its names under
// each title of the upper. A workbook has a title only once, in a merged cell.
func (g *grid) joinHeaders(width int) {
	if len(g.rows) < 3 || g.rows[1].extent() != width || g.rows[0].extent() > width {
		return
	}
	names := g.rows[1].texts()[1:width]
	titles := slices.Concat(g.rows[0].texts(), make([]string, width))[1:width]
	period := input.Period(names)
	if period == 0 || g.rows[0].count(cell.isNumber) > 0 {
		return
	}
	header := row{line: g.rows[1].line, cells: []cell{g.rows[1].cells[0]}}
	for c, name := range names {
		title := titles[c-c%period]
		if title == "" || titles[c] != "" && titles[c] != title || c >= period && title == titles[0] {
			return
		}
		header.cells = append(header.cells, cell{text: input.TwoLevels(title, name)})
	}
	if g.rows = g.rows[1:]; g.rows[1].extent() == 1 && len(g.rows) > 2 { // the name of the index
		header.cells[0], g.rows = g.rows[1].cells[0], g.rows[1:]
	}
	g.rows[0], g.note = header, input.TwoLevelHeader
}

// dropIndexName drops the row under the header in which pandas puts the name of
// the index alone, and a row above the header that repeats the name of the values.
func (g *grid) dropIndexName(width int) {
	at := slices.IndexFunc(g.rows[:min(len(g.rows), 3)], func(r row) bool { return r.extent() == 1 && r.cells[0].isWord() })
	if at < 1 || width < 3 || len(g.rows)-at != width || g.rows[at-1].extent() < width-1 {
		return
	}
	header := g.rows[at-1]
	labels := input.Map(g.rows[at+1:], func(r row) string { return r.cells[0].text })
	if !input.SameLabels(labels, header.texts()[header.extent()-len(labels):header.extent()]) {
		return
	}
	header.cells = slices.Concat(g.rows[at].cells[:1], header.cells[header.extent()-len(labels):header.extent()])
	g.rows[at] = header
	g.rows = g.rows[at:]
}
