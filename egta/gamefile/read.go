// Package gamefile reads and writes games and tables in the formats that people
// already have: Gambit's .nfg, gameanalysis JSON, CSV, TSV, whitespace-separated
// text, xlsx and Parquet. It also reads those of lrsnash, GAMUT, GameTracer,
// EGTAOnline, pandas and NumPy, PGN and TNTP, and turns tables into games and
// match logs.
//
// Files are read however they were saved: in UTF-8, UTF-16 or Windows-1252, with
// any line ends, separators and decimal marks. Where a file is ambiguous, the
// error names the line, the value and the option that settles it. Where it guessed,
// the Note of the frame, game or log says what it took the file to be.
package gamefile

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/gamefile/internal/gameformat"
	"github.com/nashbook/nashbook/egta/gamefile/internal/input"
	"github.com/nashbook/nashbook/egta/gamefile/internal/table"
	"github.com/nashbook/nashbook/internal/decode"
	"github.com/nashbook/nashbook/internal/userfile"
)

// Options settle what a file leaves ambiguous. A zero field is detected.
type Options struct {
	// Encoding names a code page, such as "windows-1251" or "shift_jis".
	Encoding string
	// Separator is the character between cells; " " is any run of spaces.
	Separator string
	// Decimal is "." or ",".
	Decimal string
	// Skip is the number of lines above the table.
	Skip int
	// Header says whether the first row names the columns.
	Header *bool
	// Text names columns that hold labels, even if they look like numbers.
	Text []string
	// Sheet names a worksheet, or one of a file's arrays.
	Sheet string
	// Matrices is 2 for a file that holds the row player's matrix and then the
	// column player's, and 1 for a single table that only looks so.
	Matrices int
	// Orient says what the outer keys of a table in JSON are: "columns", or
	// "index" for rows.
	Orient string
	// Players says which axis of an array is the players: "first" or "last".
	Players string
}

// Read gives what a file holds: a *game.Table for a game, a *game.Log for a
// sample game, or a *frame.Frame for a table or a matrix.
func Read(ctx context.Context, path string, options Options) (any, error) {
	data, err := userfile.Read(path, input.MaxFileBytes)
	if err != nil {
		return nil, err
	}
	value, err := parse(ctx, data, extension(path), options)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return value, nil
}

// ReadGame reads a game from any file that holds one. A sample game gives its
// means, and a table is read as Game reads it.
func ReadGame(ctx context.Context, path string) (*game.Table, error) {
	value, err := Read(ctx, path, Options{})
	switch value := value.(type) {
	case *game.Table:
		return value, nil
	case *game.Log:
		return value.Means(), nil
	case *frame.Frame:
		return Game(ctx, value, Layout{})
	}
	return nil, err
}

func extension(path string) string { return strings.ToLower(filepath.Ext(path)) }

// parse goes by a file's contents first, because names are often wrong.
func parse(ctx context.Context, data []byte, ext string, options Options) (any, error) {
	if err := options.check(); err != nil {
		return nil, err
	}
	contents, err := parseFormat(ctx, data, ext, options)
	if err != nil {
		return nil, err
	}
	switch contents := contents.(type) {
	case *table.Array:
		return gameformat.FromArray(contents.Shape, contents.Numbers, contents.Note)
	case *table.Pair:
		t, err := Bimatrix(contents.A, contents.B)
		if err != nil {
			return nil, err
		}
		t.Note = input.Sentences(contents.Note, t.Note)
		return t, nil
	}
	return contents, nil
}

func parseFormat(ctx context.Context, data []byte, ext string, options Options) (any, error) {
	switch {
	case bytes.HasPrefix(data, []byte(table.NumPyMagic)):
		return table.ReadNumPy(data, table.Options(options))
	case bytes.HasPrefix(data, []byte("PK\x03\x04")):
		return table.ReadArchive(ctx, data, table.Options(options))
	case bytes.HasPrefix(data, []byte("PAR1")) && (ext == ".parquet" || bytes.HasSuffix(data, []byte("PAR1"))):
		return table.ReadParquet(ctx, data)
	case bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")):
		return nil, errors.New("this is an old .xls workbook, or one with a password; save it as .xlsx without one, or as CSV")
	case bytes.HasPrefix(data, []byte("\x1f\x8b")):
		return nil, errors.New("the file is compressed; unpack it first")
	case bytes.HasPrefix(data, []byte("SQLite format 3\x00")):
		return nil, explainDatabase(data)
	case ext == ".parquet":
		return nil, errors.New("this is not a Parquet file")
	}
	text, err := decode.Text(data)
	if options.Encoding != "" {
		text, err = decode.TextAs(data, options.Encoding)
	}
	if errors.Is(err, decode.ErrCodePage) {
		return nil, fmt.Errorf(`%w, or name its encoding, as in encoding="windows-1251"`, err)
	}
	if err != nil {
		return nil, err
	}
	return parseText(ctx, text, ext, options)
}

var actionGraph = regexp.MustCompile(`^#B?AGG[ \t]*[\r\n]`)

func explainDatabase(data []byte) error {
	const applicationID = 68 // its place in SQLite's header
	if !bytes.HasPrefix(data[min(applicationID, len(data)):], []byte("Nash")) {
		return errors.New("this is an SQLite database; export one of its tables as CSV")
	}
	return errors.New("this is a store of samples, which the store line of a game opens; to read its payoffs as a table, export them with " +
		`sqlite3 -csv -header STORE "SELECT * FROM payoffs" > payoffs.csv`)
}

func parseText(ctx context.Context, text, ext string, options Options) (any, error) {
	start := strings.TrimSpace(text)
	isJSON := ext == ".json" || ext == ".jsonl" || ext == ".ndjson"
	switch {
	case start == "":
		return nil, errors.New("the file is empty")
	case ext == ".agg" || ext == ".bagg" || actionGraph.MatchString(start):
		return nil, errors.New("this is an action-graph game, a format that is not read; save it from Gambit as .nfg, or declare the game")
	case ext == ".gbt" || strings.HasPrefix(start, "<?xml"):
		return nil, errors.New("this is XML, a format that is not read; save a game from Gambit as .nfg, or a table as CSV or .xlsx")
	case ext == ".nfg" || strings.HasPrefix(start, "NFG 1 ") || strings.HasPrefix(start, "EFG 2 "):
		return gameformat.ReadNFG(ctx, text)
	case (ext == ".tntp" || table.IsTNTP(start)) && options.Skip == 0 && options.Separator == "":
		return table.ReadTNTP(ctx, text, table.Options(options))
	case isJSON || start[0] == '{' && strings.HasPrefix(strings.TrimSpace(start[1:]), `"`):
		return parseJSON(ctx, text, ext, options)
	case ext == ".pgn" || table.IsPGN(start):
		return table.ReadPGN(ctx, text, table.Options(options))
	case gameformat.IsGAMUT(start):
		return gameformat.ReadGAMUT(ctx, text)
	case ext == ".gam":
		return gameformat.ReadGameTracer(ctx, text)
	case options.Matrices != 1 && options.Skip == 0 && options.Separator == "" && options.Header == nil:
		if t, err := gameformat.ReadSized(ctx, text, options.Matrices == 2); t != nil || err != nil {
			return t, err
		}
	}
	return table.ReadDelimited(ctx, text, ext, table.Options(options))
}

func parseJSON(ctx context.Context, text, ext string, options Options) (any, error) {
	lines := ext == ".jsonl" || ext == ".ndjson"
	switch {
	case gameformat.IsObservations(text):
		return gameformat.ReadObservations(ctx, text)
	case !lines && strings.TrimSpace(text)[0] != '[' && gameformat.IsAnalysis(text):
		return gameformat.ReadAnalysis(ctx, text)
	}
	return table.ReadJSON(ctx, text, lines, table.Options(options))
}

func (o Options) check() error {
	switch {
	case o.Decimal != "" && o.Decimal != "." && o.Decimal != ",":
		return fmt.Errorf(`decimal must be "." or ",", not %s`, input.Quote(o.Decimal))
	case len(o.Separator) > 1 || o.Separator == `"` || o.Separator == "\n":
		return fmt.Errorf(`separator must be one character, such as ",", ";", "\t" or " ", not %s`, input.Quote(o.Separator))
	case o.Matrices < 0 || o.Matrices > 2:
		return fmt.Errorf("matrices must be 1 or 2, not %d", o.Matrices)
	case o.Orient != "" && o.Orient != "columns" && o.Orient != "index":
		return fmt.Errorf(`orient must be "columns" or "index", not %s; the other forms of pandas need none`, input.Quote(o.Orient))
	case o.Players != "" && o.Players != "first" && o.Players != "last":
		return fmt.Errorf(`players must be "first" or "last", not %s`, input.Quote(o.Players))
	case o.Skip < 0:
		return fmt.Errorf("skip is a number of lines and cannot be %d", o.Skip)
	}
	return nil
}
