package eval

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"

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
			signature: "read(path, header=, text=, decimal=, separator=, skip=, sheet=, encoding=)",
			summary: "A game from .nfg or gameanalysis JSON, or a frame from CSV, TSV, plain text, xlsx, JSON or Parquet. " +
				"The options settle an ambiguous table, and an error says when one is needed.",
			example: "write(random_game(2, 2), \"game.nfg\")\nread(\"game.nfg\")",
			run:     runRead,
		},
		&builtin{
			signature: "write(value, path)",
			summary: "Saves a game as .nfg or .json; a frame, a game's payoffs or a result's equilibria as .csv, .tsv, .xlsx or .parquet; " +
				"a chart as .svg, .png or .pdf; and any other value as .json.",
			example: `write(payoffs(random_game(2, 2)), "payoffs.csv")`,
			run:     runWrite,
		},
	)
}

func runRead(c *call) (any, error) {
	path := c.path("path")
	options := gamefile.Options{
		Text: c.texts("text"), Decimal: c.text("decimal"), Separator: c.text("separator"),
		Skip: c.integer("skip", 0), Sheet: c.text("sheet"), Encoding: c.text("encoding"),
	}
	if c.has("header") {
		options.Header = new(c.boolean("header"))
	}
	if c.err != nil {
		return nil, c.err
	}
	return gamefile.Read(c.ctx, path, options)
}

func runWrite(c *call) (any, error) {
	if is[string](c.value("value")) && !is[string](c.value("path")) {
		return nil, errors.New("write takes the value first and the path second")
	}
	value, path := c.value("value"), c.path("path")
	format := strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
	value = c.asFormat(value, format)
	if c.err != nil {
		return nil, c.err
	}
	switch value := value.(type) {
	case *game.Table, *game.Log, *frame.Frame:
		return nil, gamefile.Write(c.ctx, path, value)
	case *chart.Chart:
		data, err := value.Encode(format)
		if err != nil {
			return nil, err
		}
		return nil, userfile.Write(path, data)
	}
	if format != "json" {
		return nil, fmt.Errorf("%s can be written only to a .json file", describe(value))
	}
	return nil, userfile.Write(path, append(Output{value}.JSON(), '\n'))
}

// asFormat gives the part of a game or a result that a format can hold.
func (c *call) asFormat(value any, format string) any {
	tabular := format == "csv" || format == "tsv" || format == "xlsx" || format == "parquet"
	switch value := value.(type) {
	case *egta.Result:
		switch {
		case tabular:
			return value.Equilibria()
		case format == "nfg":
			return value.Game
		case format != "json":
			c.reject("path", "the name of a result's file must end in .json, .csv, .tsv, .xlsx, .parquet or .nfg")
		}
	case *grouping:
		return value.whole
	case *game.Log:
		if format != "json" {
			c.reject("path", "only .json keeps the samples of a sample game; to write its means, use to_game(…)")
		}
	case game.Conditional:
		table := c.table("value")
		if c.err == nil && tabular {
			payoffs, err := payoffFrame(table)
			c.fail(c.node, err)
			return payoffs
		}
		return table
	}
	return value
}
