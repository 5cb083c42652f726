package compare

import (
	"cmp"
	"html"
	"regexp"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/internal/markup"
	"github.com/nashbook/nashbook/internal/wording"
)

// A page is the display of a frame, a game or a result: tables among sentences.
type page struct {
	tables []table
	prose  []line
}

// A table has a nil row where plain text could not be cut into cells.
type table struct {
	columns []string
	rows    [][]string
}

// unfold writes a fold as release 0.2.0 did.
var unfold = strings.NewReplacer(markup.FoldStart, "<details>", markup.FoldEnd, "</details>")

// pages compares both forms, since a reader may see either.
func (c Comparer) pages(saved, now Output) *Mismatch {
	saved.HTML, now.HTML = unfold.Replace(saved.HTML), unfold.Replace(now.HTML)
	after := readHTML(now.HTML)
	before := after
	if saved.HTML != "" {
		before = readHTML(saved.HTML)
		if _, folded, ok := strings.Cut(now.HTML, "<details>"); ok && !strings.Contains(saved.HTML, "<details>") {
			// What was once shown is now folded away, beneath a selection from it.
			after.tables = readHTML(folded).tables
			return cmp.Or(c.page(before, after), c.page(readText(saved.Text, before.tables), after))
		}
		if mismatch := c.page(before, after); mismatch != nil {
			return mismatch
		}
	}
	if saved.Text == "" {
		return nil
	}
	return c.page(readText(saved.Text, before.tables), readText(now.Text, after.tables))
}

// page allows new tables, unless equilibria are listed where there were none.
func (c Comparer) page(saved, now page) *Mismatch {
	others := slices.Clone(now.tables)
	for _, t := range saved.tables {
		if len(others) == 0 {
			return &Mismatch{"a table of " + wording.List(t.columns, "and"), "no such table"}
		}
		i := max(0, slices.IndexFunc(others, t.hasColumnsIn))
		if shown, whole := t.cutLike(others[i]); whole {
			others[i] = shown
			saved.prose = slices.DeleteFunc(slices.Clone(saved.prose), func(l line) bool { return strings.HasPrefix(l.text, "(showing ") })
		}
		if mismatch := c.table(t, others[i]); mismatch != nil {
			return mismatch
		}
		others = slices.Delete(others, i, i+1)
	}
	for _, t := range others {
		if saved.tables == nil && slices.Contains(t.columns, "regret") {
			return &Mismatch{"no table", "a table of " + wording.List(t.columns, "and")}
		}
	}
	return prose(saved.prose, now.prose)
}

// cutLike leaves out of another table the middle rows that this one lacks, if it shows them.
func (t table) cutLike(other table) (cut table, wasWhole bool) {
	isGap := func(row []string) bool { return row != nil && strings.Trim(strings.Join(row, ""), "…") == "" }
	gap := slices.IndexFunc(t.rows, isGap)
	if gap < 0 || len(other.rows) <= len(t.rows) {
		return other, false
	}
	other.rows = slices.Concat(other.rows[:gap], [][]string{nil}, other.rows[len(other.rows)-(len(t.rows)-gap-1):])
	return other, true
}

func (t table) hasColumnsIn(other table) bool {
	return !slices.ContainsFunc(t.columns, func(name string) bool { return !slices.Contains(other.columns, name) })
}

// table matches columns by name. A wide table shows only some of them.
func (c Comparer) table(saved, now table) *Mismatch {
	if len(saved.rows) != len(now.rows) {
		return &Mismatch{wording.Count(len(saved.rows), "row", "rows") + " shown", wording.Count(len(now.rows), "row", "rows") + " shown"}
	}
	unmatched := slices.Clone(now.columns)
	for i, name := range saved.columns {
		j := slices.Index(unmatched, name)
		if j < 0 && (slices.Contains(now.columns, "…") || isClipped(name)) {
			continue
		} else if j < 0 {
			return &Mismatch{"columns " + strings.Join(saved.columns, ", "), "columns " + strings.Join(now.columns, ", ")}
		}
		unmatched[j] = "\x00"
		for r, row := range saved.rows {
			if row == nil || now.rows[r] == nil || row[i] == now.rows[r][j] || isClipped(row[i]) && isClipped(now.rows[r][j]) && saved.isAmbiguous(i) {
				continue
			}
			if !c.sameText(row[i], now.rows[r][j], largest(readLine(strings.Join(row, " "), plainNumber).numbers)) {
				place := " (" + strings.TrimPrefix(name+", ", ", ") + "row " + wording.Thousands(r+1) + ")"
				return &Mismatch{row[i] + place, now.rows[r][j] + place}
			}
		}
	}
	return nil
}

func isClipped(text string) bool { return len(text) > len("…") && strings.Contains(text, "…") }

// isAmbiguous reports a column in which labels were cut to the same text, as they no longer are.
func (t table) isAmbiguous(column int) bool {
	seen := map[string]bool{}
	for _, row := range t.rows {
		if row == nil {
			continue
		}
		for label := range strings.SplitSeq(strings.ReplaceAll(row[column], " and ", ", "), ", ") {
			if seen[label] && isClipped(label) {
				return true
			}
			seen[label] = true
		}
	}
	return false
}

var (
	tableElement = regexp.MustCompile(`(?s)<table\b.*?</table>`)
	rowElement   = regexp.MustCompile(`(?s)<tr\b.*?</tr>`)
	cellElement  = regexp.MustCompile(`(?s)<t[hd]\b.*?</t[hd]>`)
	blockEnd     = regexp.MustCompile(`</(p|div|li|pre|summary|h\d)>|<br ?/?>`)
	tag          = regexp.MustCompile(`(?s)<style\b.*?</style>|<[^>]*>`)
	columnGap    = regexp.MustCompile(`  +`)
)

// readHTML reads the HTML that Nashbook writes, in which nothing is nested.
func readHTML(source string) page {
	var p page
	rest := tableElement.ReplaceAllStringFunc(source, func(element string) string {
		var t table
		for _, row := range rowElement.FindAllString(element, -1) {
			cells := cellElement.FindAllString(row, -1)
			for i := range cells {
				cells[i] = textOf(cells[i])
			}
			if t.columns == nil {
				t.columns = cells
			} else {
				t.rows = append(t.rows, append(cells, make([]string, max(0, len(t.columns)-len(cells)))...))
			}
		}
		p.tables = append(p.tables, t)
		return "\n"
	})
	p.prose = lines(textOf(blockEnd.ReplaceAllString(rest, "\n")))
	return p
}

func textOf(element string) string { return html.UnescapeString(tag.ReplaceAllString(element, "")) }

// readText finds in plain text the tables that the HTML has.
func readText(text string, guides []table) page {
	var p page
	rest := strings.Split(text, "\n")
	for _, guide := range guides {
		start := slices.IndexFunc(rest, func(line string) bool { return table{columns: cellsOf(line)}.hasColumnsIn(guide) })
		if start < 0 {
			start = slices.IndexFunc(rest, func(line string) bool { return sameFields(line, guide.columns) })
		}
		if start < 0 {
			continue
		}
		t := table{columns: cellsOf(rest[start])}
		if sameFields(rest[start], guide.columns) {
			t.columns = guide.columns
		}
		end := min(start+1+len(guide.rows), len(rest))
		for _, line := range rest[start+1 : end] {
			cells := cellsOf(line)
			if len(cells) != len(t.columns) {
				cells = nil
			}
			t.rows = append(t.rows, cells)
		}
		p.tables, rest = append(p.tables, t), slices.Delete(rest, start, end)
	}
	p.prose = lines(strings.Join(rest, "\n"))
	return p
}

func cellsOf(line string) []string { return columnGap.Split(strings.TrimSpace(line), -1) }

func sameFields(line string, cells []string) bool {
	return slices.Equal(strings.Fields(line), strings.Fields(strings.Join(cells, " ")))
}
