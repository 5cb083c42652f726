package table

import (
	"cmp"
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/gamefile/internal/input"
	"github.com/nashbook/nashbook/internal/wording"
)

// A Pair is the row and the column player's matrices, found in one file.
type Pair struct {
	A, B *frame.Frame
	Note string
}

// A block is one of several matrices in a grid.
type block struct {
	title  string
	header *row
	rows   []row
}

// contents gives a *Pair if the grid holds two players' matrices, and otherwise its
// *frame.Frame. Matrices that merely repeat their labels stay one frame, since joined
// tables look the same; they part when the frame is read as a game.
func (g *grid) contents(ctx context.Context, options Options) (any, error) {
	var blocks []block
	if options.Matrices != 1 && len(g.rows) > 0 && len(g.rows) <= 2*maxColumns {
		if blocks = g.stacked(); blocks == nil {
			blocks = g.sideBySide()
		}
	}
	apart, err := g.areApart(blocks)
	switch {
	case apart && err == nil, len(blocks) == 2 && options.Matrices == 2:
		return g.pair(ctx, blocks, options)
	case err != nil:
		return nil, err
	}
	f, err := g.frame(ctx, options)
	switch {
	case err != nil:
		return nil, err
	case options.Matrices == 0 && f.Note() == "" && f.Names()[0] == input.Unnamed(0) && len(f.Names()) > 1 && f.Len() == 2*len(f.Names()) && !slices.ContainsFunc(f.Columns(), input.IsText):
		return f.WithNote("Read as one table; matrices=2 reads its upper and lower half as two players' payoffs."), nil
	case options.Matrices != 2:
		return f, nil
	case f.Len()%2 != 0:
		return nil, fmt.Errorf("the table has %s, which cannot be two matrices of one size", wording.Count(f.Len(), "row", "rows"))
	}
	half := f.Len() / 2
	return &Pair{A: f.Head(half), B: f.Filter(func(row int) bool { return row >= half })}, nil
}

// rowForm is the length of a row of a matrix, and whether a label begins it. It is
// zero for any other row.
type rowForm struct {
	start, extent int
	labelled      bool
}

func (f rowForm) width() int {
	if f.labelled {
		return f.extent - f.start - 1
	}
	return f.extent - f.start
}

func formOf(r row, start, extent int) rowForm {
	if r.length() <= start || r.extent() > extent || r.length() < extent {
		return rowForm{}
	}
	form := rowForm{start, extent, r.cells[start].isWord() && !r.cells[start].isPair()}
	payoffs := row{cells: r.cells[extent-form.width() : extent]}
	if form.width() < 2 || payoffs.filled() == 0 || payoffs.count(func(c cell) bool { return c.isWord() && !c.isPair() }) > 0 {
		return rowForm{}
	}
	return form
}

// form is the commonest form among the grid's rows.
func (g *grid) form() rowForm {
	start := maxColumns
	for _, r := range g.rows {
		start = min(start, slices.IndexFunc(r.cells, func(c cell) bool { return c.text != "" }))
	}
	extent, _ := usual(g.rows, row.extent)
	seen, best := map[rowForm]int{}, rowForm{}
	for _, r := range g.rows {
		if form := formOf(r, start, extent); form.extent > 0 {
			if seen[form]++; seen[form] > seen[best] {
				best = form
			}
		}
	}
	return best
}

// stacked finds matrices of one size, one under another.
func (g *grid) stacked() (blocks []block) {
	form := g.form()
	if form.extent == 0 {
		return nil
	}
	var above []row
	for _, r := range g.rows {
		numbersColumns := r.length() > form.start+2 && r.cells[form.start].text == "" && countsUp(r.cells[form.start+1:max(r.extent(), form.start+1)])
		if formOf(r, form.start, form.extent) != form || numbersColumns {
			above = append(above, r)
			continue
		}
		if len(blocks) == 0 || len(above) > 0 || r.gap {
			blocks, above = append(blocks, g.blockUnder(above, r)), nil
		}
		blocks[len(blocks)-1].rows = append(blocks[len(blocks)-1].rows, r)
	}
	if len(blocks) < 2 || len(blocks[0].rows) < 2 || slices.ContainsFunc(above, func(r row) bool { return r.count(cell.isNumber) > 1 }) ||
		slices.ContainsFunc(blocks, func(b block) bool { return len(b.rows) != len(blocks[0].rows) }) {
		return nil
	}
	return blocks
}

var titlePattern = regexp.MustCompile(`(?i)^(player|matrix|payoffs?) | (player|matrix|payoffs?|=)$|:$`)

// blockUnder sorts the rows above a matrix into its title and its header.
func (g *grid) blockUnder(above []row, first row) (b block) {
	words := func(r row) string { return strings.Join(strings.Fields(strings.Join(r.texts(), " ")), " ") }
	if n := len(above) - 1; n >= 0 && above[n].filled() > 1 && (g.separator != ' ' || !titlePattern.MatchString(words(above[n]))) {
		b.header, first, above = &above[n], above[n], above[:n]
	}
	if b.title = g.comments[first.line]; len(above) > 0 {
		b.title = words(above[len(above)-1])
	}
	return b
}

// sideBySide finds two matrices of one size with empty columns between them.
func (g *grid) sideBySide() []block {
	var used []bool
	for _, r := range g.rows {
		used = append(used, make([]bool, max(r.extent()-len(used), 0))...)
		for c := range r.extent() {
			used[c] = used[c] || r.cells[c].text != ""
		}
	}
	start := slices.Index(used, true)
	width := slices.Index(used[start:], false)
	if width < 2 || start+2*width >= len(used) || slices.Index(used[start+width:], true) != len(used)-start-2*width {
		return nil
	}
	turned := &grid{separator: g.separator}
	for _, from := range []int{start, len(used) - width} {
		turned.interrupted = true
		for _, r := range g.rows {
			cells := make([]cell, width)
			copy(cells, r.cells[min(from, r.length()):])
			_ = turned.add(row{line: r.line, cells: cells}) // the grid held them already
		}
	}
	if blocks := turned.stacked(); len(blocks) == 2 {
		return blocks
	}
	return nil
}

func (b block) labels(start int) []string {
	return input.Map(b.rows, func(r row) string { return r.cells[start].text })
}

// names gives the last names of the header, which leaves out its corner.
func (b block) names(width int) []string {
	if b.header == nil {
		return nil
	}
	return b.header.texts()[max(b.header.extent()-width, 0):b.header.extent()]
}

// areApart decides whether blocks are separate matrices, or parts of one table. Its
// error asks where they are separate, but not plainly two players' payoffs.
func (g *grid) areApart(blocks []block) (bool, error) {
	if blocks == nil {
		return false, nil
	}
	a, b := &blocks[0], &blocks[1]
	form, height := (&grid{rows: a.rows}).form(), len(a.rows)
	if a.header != nil && a.header.length() > form.start && a.header.cells[form.start].text == "" {
		form.labelled = true // by numbers
	}
	if a.title == "" && b.title == "" && form.labelled && a.header != nil && b.header != nil && a.header.filled() > form.width() && a.header.first() != b.header.first() {
		a.title, b.title = a.header.first().text, b.header.first().text
	}
	titled := a.title != "" && b.title != "" && a.title != b.title
	named, _ := input.NamePlayers(a.title, b.title)
	beside := a.rows[0].line == b.rows[0].line
	if form.labelled {
		rows, others := a.labels(form.start), b.labels(form.start)
		sameHeader := b.header == nil || b.header.count(cell.isNumber) == 0 && slices.Equal(a.names(form.width()), b.names(form.width()))
		if !input.SameLabels(rows, others) && !input.SameLabels(a.names(form.width()), others) || len(slices.Compact(slices.Sorted(slices.Values(rows)))) < height ||
			!titled && !beside && sameHeader && g.separator != ' ' {
			return false, nil
		}
	} else if !named {
		const tallest = 4 // times its width, beyond which a block is more likely a log
		if !titled && a.header == nil && (beside && height == 2*form.width() || !beside && len(blocks)*height == form.width()) ||
			height != form.width() && (len(blocks) > 2 || a.header != nil || height > tallest*form.width()) ||
			b.header != nil && !titled && !b.header.gap {
			if len(blocks) == 2 && b.header != nil {
				g.note = input.JoinedAtHeader
			} else if len(blocks) == 2 {
				g.note = fmt.Sprintf("The two halves, from lines %d and %d, were read as one table; matrices=2 reads them as two players' payoffs.", a.rows[0].line, b.rows[0].line)
			}
			return false, nil
		}
	}
	switch {
	case len(blocks) > 2:
		return true, fmt.Errorf("the file has %d matrices, and the second begins on line %d; put each in a file of its own, or say matrices=1 if they are one table", len(blocks), b.rows[0].line)
	case titled && !named:
		return true, fmt.Errorf("the file has the two matrices %s and %s; say matrices=2 if they are the row and the column player's payoffs, or put each in a file of its own",
			input.Quote(a.title), input.Quote(b.title))
	}
	return true, nil
}

func (g *grid) pair(ctx context.Context, blocks []block, options Options) (*Pair, error) {
	var frames [2]*frame.Frame
	for i, b := range blocks {
		part := &grid{separator: g.separator, rows: b.rows}
		if header := cmp.Or(b.header, blocks[0].header); header != nil {
			part.rows = slices.Concat([]row{{line: header.line, cells: slices.Clone(header.cells)}}, b.rows)
		}
		var err error
		if frames[i], err = part.frame(ctx, options); err != nil {
			return nil, err
		}
	}
	owners := "the first is the row player's payoffs, and the second the column player's"
	if _, swapped := input.NamePlayers(blocks[0].title, blocks[1].title); swapped {
		frames[0], frames[1] = frames[1], frames[0]
		owners = "by their titles, the second is the row player's payoffs, and the first the column player's"
	}
	return &Pair{frames[0], frames[1], "Read as two matrices: " + owners + " (matrices=1 reads one table)."}, nil
}
