package markup

import "strings"

// A Table is a header and rows, each with one cell for every column.
type Table struct {
	Columns []Column
	Rows    [][]Cell
}

// A Column has a name. Numbers are aligned right, and all else left.
type Column struct {
	Name    string
	Numeric bool
}

// A Cell is text, which HTML may show in bold.
type Cell struct {
	Text string
	Bold bool
}

// Text aligns the columns with spaces.
func (t Table) Text() string {
	lines := make([]strings.Builder, len(t.Rows)+1)
	texts := make([]string, len(lines))
	for c, column := range t.Columns {
		texts[0] = Printable(column.Name)
		widest := width(texts[0])
		for r, row := range t.Rows {
			texts[r+1] = Printable(row[c].Text)
			widest = max(widest, width(texts[r+1]))
		}
		for i, text := range texts {
			padding := strings.Repeat(" ", widest-width(text))
			if column.Numeric {
				lines[i].WriteString(padding + text + "  ")
			} else {
				lines[i].WriteString(text + padding + "  ")
			}
		}
	}
	for i := range lines {
		texts[i] = strings.TrimRight(lines[i].String(), " ")
	}
	return strings.Join(texts, "\n")
}

// HTML is a table element, whose first row is the header.
func (t Table) HTML() string {
	if len(t.Columns) == 0 {
		return ""
	}
	var b strings.Builder
	b.WriteString("<table>\n" + `<tr style="border-bottom:1px solid">`)
	for _, column := range t.Columns {
		b.WriteString(column.element(Cell{Text: column.Name, Bold: column.Name != ""}))
	}
	b.WriteString("</tr>\n")
	for _, row := range t.Rows {
		b.WriteString("<tr>")
		for c, column := range t.Columns {
			b.WriteString(column.element(row[c]))
		}
		b.WriteString("</tr>\n")
	}
	b.WriteString("</table>")
	return b.String()
}

// element aligns text with a style, because Jupyter's own style sheet aligns
// every cell right and outranks the align attribute.
func (c Column) element(cell Cell) string {
	alignment, content := ` style="text-align:left"`, Escape(cell.Text)
	if c.Numeric {
		alignment = ` align="right"`
	}
	if cell.Bold {
		content = "<b>" + content + "</b>"
	}
	return "<td" + alignment + ">" + content + "</td>"
}
