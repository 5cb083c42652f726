package table

import (
	"archive/zip"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/nashbook/nashbook/egta/gamefile/internal/input"
	"github.com/nashbook/nashbook/internal/wording"
)

// textFormat is the number of a spreadsheet's built-in format "Text".
const textFormat = 49

// maxSheetBytes caps the XML of a sheet, which is read as a stream and not kept.
const maxSheetBytes = 1 << 30

var errNotWorkbook = errors.New("this is not an xlsx workbook or a NumPy .npz file, or it is damaged")

// ReadArchive reads an xlsx workbook or NumPy's .npz, which are both zip archives.
// It gives a *frame.Frame, a *Pair or an *Array.
func ReadArchive(ctx context.Context, data []byte, options Options) (any, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil || len(archive.File) == 0 {
		return nil, errNotWorkbook
	}
	if strings.HasSuffix(archive.File[0].Name, ".npy") {
		return readArchivedArrays(ctx, archive, options)
	}
	book, err := openWorkbook(ctx, archive)
	if err != nil {
		return nil, err
	}
	g, err := book.chooseSheet(ctx, options)
	if err != nil {
		return nil, err
	}
	g.markColumns()
	return g.contents(ctx, options)
}

// A workbook reads xlsx as a stream. Excelize, which writes our workbooks, tells a
// cell's type and format only after loading its whole sheet, at about 1 KB a cell.
type workbook struct {
	parts  map[string]*zip.File
	sheets []sheet
	// shared is the text that cells refer to by number.
	shared []string
	// asText says of each style whether its format is Text.
	asText []bool
	// text counts the bytes of text that were kept.
	text int
}

type sheet struct {
	name, part string
	hidden     bool
}

func openWorkbook(ctx context.Context, archive *zip.Reader) (*workbook, error) {
	b := &workbook{parts: map[string]*zip.File{}}
	for _, part := range archive.File {
		b.parts[strings.ToLower(strings.ReplaceAll(part.Name, `\`, "/"))] = part
	}
	root, _ := b.relations(ctx, "")
	main := cmp.Or(root["officeDocument"], "xl/workbook.xml")
	related, err := b.relations(ctx, main)
	if err != nil {
		return nil, err
	}
	err = b.scan(ctx, main, func(t *token) error {
		if t.opens("sheet") {
			b.sheets = append(b.sheets, sheet{t.attribute("name"), related[t.attribute("id")], cmp.Or(t.attribute("state"), "visible") != "visible"})
		}
		if len(b.sheets) > maxColumns {
			return errNotWorkbook
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	if err := b.readStyles(ctx, cmp.Or(related["styles"], "xl/styles.xml")); err != nil {
		return nil, err
	}
	return b, b.readShared(ctx, cmp.Or(related["sharedStrings"], "xl/sharedstrings.xml"))
}

// relations gives the parts that a part refers to, both by their id and by their type.
func (b *workbook) relations(ctx context.Context, part string) (map[string]string, error) {
	folder, name := path.Split(part)
	related := map[string]string{}
	return related, b.scan(ctx, folder+"_rels/"+name+".rels", func(t *token) error {
		if t.opens("Relationship") && len(related) < 4*maxColumns {
			target, absolute := strings.CutPrefix(strings.ToLower(t.attribute("Target")), "/")
			if !absolute {
				target = path.Join(folder, target)
			}
			related[t.attribute("Id")], related[path.Base(t.attribute("Type"))] = target, target
		}
		return nil
	})
}

func (b *workbook) readStyles(ctx context.Context, part string) error {
	if b.parts[part] == nil {
		return nil
	}
	inside := false
	return b.scan(ctx, part, func(t *token) error {
		if inside = (inside || t.opens("cellXfs")) && !t.closes("cellXfs"); inside && t.opens("xf") {
			b.asText = append(b.asText, t.attribute("numFmtId") == strconv.Itoa(textFormat))
		}
		return nil
	})
}

func (b *workbook) readShared(ctx context.Context, part string) error {
	if b.parts[part] == nil {
		return nil
	}
	var value cellValue
	return b.scan(ctx, part, func(t *token) error {
		if t.closes("si") {
			if b.shared = append(b.shared, value.take()); len(b.shared) > input.MaxValues {
				return errTooManyCells
			}
			b.text += len(b.shared[len(b.shared)-1])
		}
		return value.gather(t)
	})
}

// chooseSheet finds the one visible sheet that has a table, unless one is named.
func (b *workbook) chooseSheet(ctx context.Context, options Options) (*grid, error) {
	sheets := b.sheets
	if options.Sheet != "" {
		names := input.Map(sheets, func(s sheet) string { return s.name })
		at := slices.Index(names, options.Sheet)
		if at < 0 {
			return nil, fmt.Errorf("there is no sheet %s%s", input.Quote(options.Sheet), wording.SuggestOrList(options.Sheet, names))
		}
		sheets = sheets[at : at+1]
	}
	chosen, best := "", &grid{}
	for _, s := range sheets {
		if s.hidden && len(sheets) > 1 {
			continue
		}
		g, err := b.readSheet(ctx, s, options.Skip, best.isTable())
		switch {
		case err != nil:
			return nil, err
		case g.isTable() && best.isTable():
			return nil, fmt.Errorf("the sheets %s and %s both have a table; choose one, as in sheet=%[1]s", input.Quote(chosen), input.Quote(s.name))
		case g.isTable() || len(best.rows) == 0:
			chosen, best = s.name, g
		}
	}
	return best, nil
}

// isTable tells a sheet of data from a cover or a page of notes.
func (g *grid) isTable() bool {
	filled, _ := usual(g.rows, row.filled)
	return len(g.rows) > 1 && filled > 1
}

// markColumns settles which columns are booleans, and which are labels formatted as
// text: the last row speaks for its column. Text that looks like a number counts as
// stored so only where it could be two, in a sheet whose other text has decimal commas.
func (g *grid) markColumns() {
	if len(g.rows) == 0 {
		return
	}
	hasComma := func(c cell) bool { return strings.Contains(c.text, ",") && c.isNumber() }
	last := slices.Clone(g.rows[len(g.rows)-1].cells)
	for i, r := range g.rows {
		for c := range r.cells {
			value := &r.cells[c]
			if i > 0 || last[c].label || !input.ReadNumber(value.text).Valid() {
				value.label = last[c].label
			}
			if last[c].boolean && (value.text == "0" || value.text == "1") {
				value.text = strconv.FormatBool(value.text == "1")
			}
			value.boolean = false
		}
	}
	commas := slices.ContainsFunc(g.rows, func(r row) bool { return r.count(hasComma) > 0 })
	for _, r := range g.rows {
		for c, value := range r.cells {
			r.cells[c].quoted = value.quoted && commas && input.ReadNumber(value.text).TwoWay()
		}
	}
}

// scan visits the XML of a part.
func (b *workbook) scan(ctx context.Context, name string, visit func(*token) error) error {
	part := b.parts[name]
	switch {
	case part == nil:
		return errNotWorkbook
	case part.UncompressedSize64 > maxSheetBytes:
		return fmt.Errorf("the workbook unpacks to more than the limit of %d MiB", maxSheetBytes>>20)
	}
	file, err := part.Open()
	if err != nil {
		return errNotWorkbook
	}
	defer file.Close()
	tokens := 0
	return scanXML(file, func(t *token) error {
		if tokens++; tokens%4096 == 1 && ctx.Err() != nil {
			return ctx.Err()
		}
		if b.text > input.MaxFileBytes {
			return errUnpacksTooLarge
		}
		return visit(t)
	})
}
