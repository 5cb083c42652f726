package builtins

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/nashbook/nashbook/dsl/internal/pure"
	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/egta"
	"github.com/nashbook/nashbook/egta/chart"
	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/gamefile"
	"github.com/nashbook/nashbook/internal/userfile"
)

func init() {
	define("Files",
		&builtin{
			signature: "read(path, header=, text=, decimal=, separator=, skip=, sheet=, encoding=, matrices=, orient=, players=)",
			summary: "A game from the files of Gambit, gameanalysis, lrsnash, GAMUT or GameTracer, or from two matrices; a sample game from EGTAOnline's observations; " +
				"or a frame from CSV, TSV, plain text, xlsx, JSON, Parquet, NumPy, PGN or TNTP. " +
				"The options settle an ambiguous table, and an error says when one is needed.",
			details: []string{
				`decimal, "." or ",", settles 1,234 where no other number shows the mark. ` +
					`"." also reads cells like 3,0 as pairs, unless semicolons, or values such as 3,05 or all below 1, show decimal commas. ` +
					"header settles a first row that mixes words and numbers, or is 0,1,2 above whole numbers. " +
					"text lists columns of labels that look like numbers, such as 1.1 and 1.10. skip counts lines above the table that look like data. " +
					`separator is the mark between cells, and " " is any run of spaces.`,
				"sheet picks a table of a workbook, or one of several arrays. " +
					`encoding names a code page, such as "windows-1251"; Central European ones otherwise pass for Windows-1252. ` +
					`matrices, 1 or 2, says whether the file holds one table or two players' matrices. orient="index" reads the outer keys of JSON as rows, not columns. ` +
					`players, "first" or "last", is the axis of the players in a 2×2×2 array.`,
			},
			example: "write(random_game(2, 2), \"game.nfg\")\nread(\"game.nfg\")",
			run:     runRead,
		},
		&builtin{
			signature: "write(value, path)",
			summary: "Saves a game as .nfg or .json; a frame, a game's payoffs or a result's equilibria as .csv, .tsv, .xlsx or .parquet; " +
				"a chart as .svg, .png or .pdf; and any other value as .json.",
			details: []string{
				".nfg has neither groups nor unknown payoffs: a group is written as individuals, and unknown payoffs need .json. " +
					"Gambit takes only printable ASCII, so other letters in labels are escaped, and read turns them back. Empty and repeated labels get _1, _2. " +
					"In JSON, lists keep their order, and the roles are sorted by name, as gameanalysis sorts them.",
				"Labels stay text. In xlsx they are cells formatted as text, and a spreadsheet keeps 15 digits of a number. " +
					"In CSV and TSV, 01 is quoted, and =A1 gets a leading apostrophe so that a spreadsheet does not run it; read removes that. " +
					"A write that fails leaves an existing file as it was.",
			},
			example: `write(payoffs(random_game(2, 2)), "payoffs.csv")`,
			run:     runWrite,
		},
	)
}

func runRead(c *call) (any, error) {
	path := c.Path("path")
	options := gamefile.Options{
		Text: c.Texts("text"), Decimal: c.Text("decimal"), Separator: c.Text("separator"),
		Skip: c.Integer("skip", 0), Sheet: c.Text("sheet"), Encoding: c.Text("encoding"),
		Matrices: c.Integer("matrices", 1), Orient: c.Text("orient"), Players: c.Text("players"),
	}
	if c.Has("header") {
		options.Header = new(c.Boolean("header"))
	}
	if c.Err != nil {
		return nil, c.Err
	}
	return gamefile.Read(c.Ctx, path, options)
}

func runWrite(c *call) (any, error) {
	if value.Is[string](c.Value("value")) && !value.Is[string](c.Value("path")) {
		return nil, errors.New("write takes the value first and the path second")
	}
	v, path := c.Native("value"), c.OutputPath("path")
	format := strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
	v = c.asFormat(v, format)
	if c.Err != nil {
		return nil, c.Err
	}
	switch v := v.(type) {
	case *game.Table, *game.Log, *frame.Frame:
		return nil, gamefile.Write(c.Ctx, path, v)
	case *chart.Chart:
		data, err := v.Encode(format)
		if err != nil {
			return nil, err
		}
		return nil, userfile.Write(path, data)
	}
	if format != "json" {
		return nil, fmt.Errorf("%s can be written only to a .json file", value.Describe(v))
	}
	return nil, userfile.Write(path, append(value.JSON(value.Of(v)), '\n'))
}

// asFormat gives the part of a game or a result that a format can hold.
func (c *call) asFormat(v any, format string) any {
	tabular := format == "csv" || format == "tsv" || format == "xlsx" || format == "parquet"
	switch v := v.(type) {
	case *egta.Result:
		switch {
		case tabular:
			return v.Equilibria()
		case format == "nfg":
			c.Fail(c.Named["value"], checkTabulated(v))
			return v.Game
		case format == "png" || format == "svg" || format == "pdf":
			c.Reject("value", "a .%s file holds a chart; write plot(…) of this result", format)
		case format != "json":
			c.Reject("path", "the name of a result's file must end in .json, .csv, .tsv, .xlsx, .parquet or .nfg")
		}
	case *egta.DesignResult:
		if tabular {
			return v.Frame()
		}
	case *egta.Ranking:
		if tabular {
			return v.Frame()
		}
	case *egta.Prediction:
		if tabular {
			return v.OutcomeFrame()
		}
	case *pure.Grouping:
		return v.Whole
	case *game.Log:
		if format != "json" {
			c.Reject("path", "only .json keeps the samples of a sample game; to write its means, use to_game(…)")
		}
	case game.Conditional:
		table := c.table("value")
		if c.Err == nil && tabular {
			payoffs, err := payoffFrame(table)
			c.Fail(c.Node, err)
			return payoffs
		}
		return table
	}
	return v
}
