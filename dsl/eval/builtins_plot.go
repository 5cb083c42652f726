package eval

import (
	"cmp"
	"slices"

	"github.com/nashbook/nashbook/egta"
	"github.com/nashbook/nashbook/egta/chart"
	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/solve"
)

func init() {
	define("Frames and charts", &builtin{
		signature: "plot(value, x=, y=, kind=, group=, facet=, lower=, upper=, color=, log=, bins=, title=, x_label=, y_label=)",
		summary: `Draws a chart, of a sensible kind unless one is named. A frame: "line", "scatter", "bar", "histogram", "intervals" or "heatmap". ` +
			`A game: "payoffs", "graph" or "simplex". A result: "intervals", "convergence", "pruning", or those of its game. ` +
			`x, y, group, facet, lower, upper and color name a frame's columns; log is "x", "y" or "xy".`,
		example: `plot(table([{m: m, radius: 1 / sqrt(m)} for m in [10, 100, 1000]]), x="m", y="radius", log="xy")`,
		lazy:    true,
		run:     runPlot,
	})
	defineKind(&kind{
		name:    "a chart",
		matches: is[*chart.Chart],
		fields: []field{
			fieldOf("description", "The line that a terminal shows in its place.", func(c *chart.Chart) any { return c.String() }),
		},
	})
}

func runPlot(c *call) (any, error) {
	title := c.text("title")
	drawn, err := plotValue(c, c.value("value"))
	if err = cmp.Or(c.err, err); err != nil {
		return nil, err
	}
	return drawn.WithTitle(title), nil
}

func plotValue(c *call, value any) (*chart.Chart, error) {
	switch v := value.(type) {
	case *frame.Frame:
		return plotFrame(c, v)
	case []any:
		return plotList(c, v)
	case *egta.Result:
		return plotResult(c, v)
	case game.Conditional:
		return plotGame(c, v)
	case *solve.Graph:
		c.onlyKind("graph")
		return chart.BestResponses(v)
	case *solve.Trajectory:
		if c.onlyKind("line", "simplex") == "simplex" {
			return chart.Simplex(c.ctx, v.Game)
		}
		return chart.Trajectory(v)
	}
	c.mistyped("value", "a frame, a list, a game, a result, a response graph or replicator dynamics")
	return nil, c.err
}

func plotFrame(c *call, f *frame.Frame) (*chart.Chart, error) {
	options := chart.Options{
		Kind: c.text("kind"), Log: c.text("log"), Bins: c.integer("bins", 1),
		X: c.columnName("x", f), Y: c.columnsIn(c.named["y"], f), Color: c.columnName("color", f),
		Group: c.columnName("group", f), Facet: c.columnName("facet", f),
		Lower: c.columnName("lower", f), Upper: c.columnName("upper", f),
		XLabel: c.text("x_label"), YLabel: c.text("y_label"),
	}
	if c.err != nil {
		return nil, c.err
	}
	return chart.Frame(f, options)
}

// plotList draws records as their table, and single values as a histogram or,
// for any other kind, against their positions.
func plotList(c *call, list []any) (*chart.Chart, error) {
	columns := (&record{}).add("value", list)
	if kind := c.text("kind"); kind != "" && kind != "histogram" {
		positions := make([]int, len(list))
		for i := range positions {
			positions[i] = i + 1
		}
		columns = (&record{}).add("item", listOf(positions)).add("value", list)
	}
	var rows any = list
	if len(list) > 0 && fitsCell(list[0]) {
		rows = columns
	}
	f, err := frameOf(rows)
	if err != nil {
		return nil, err
	}
	return plotFrame(c, f)
}

// onlyKind reads the kind, by default the first, of a chart that has no columns
// to choose.
func (c *call) onlyKind(kinds ...string) string {
	for _, name := range builtins["plot"].parameters().names() {
		if c.has(name) && !slices.Contains([]string{"value", "kind", "title"}, name) {
			c.reject(name, "%q applies to a frame, but this is %s; plot one of its frames, such as its payoffs", name, describe(c.value("value")))
		}
	}
	return cmp.Or(c.option("kind", kinds...), kinds[0])
}

var gameCharts = []string{"payoffs", "graph", "simplex"}

func plotResult(c *call, r *egta.Result) (*chart.Chart, error) {
	switch kind := c.onlyKind(append([]string{"intervals", "convergence", "pruning"}, gameCharts...)...); kind {
	case "intervals":
		return chart.Intervals(r)
	case "convergence":
		return chart.Convergence(r)
	case "pruning":
		return chart.Pruning(r)
	default:
		return plotTable(c, r.Game, kind)
	}
}

// plotGame draws the exact expected game. It never samples.
func plotGame(c *call, g game.Conditional) (*chart.Chart, error) {
	kind := c.onlyKind(gameCharts...)
	derivable, ok := g.(game.Derivable)
	if !ok {
		c.reject("value", "the payoffs of this game can only be sampled; plot a result, such as gs(…, samples=100)")
	}
	if c.err != nil {
		return nil, c.err
	}
	table, err := derivable.Expected(c.ctx)
	if err != nil {
		return nil, err
	}
	return plotTable(c, table, kind)
}

func plotTable(c *call, t *game.Table, kind string) (*chart.Chart, error) {
	switch kind {
	case "simplex":
		return chart.Simplex(c.ctx, t)
	case "graph":
		graph, err := solve.BestResponses(c.ctx, t, solve.GraphOptions{})
		if err != nil {
			return nil, err
		}
		return chart.BestResponses(graph)
	}
	return chart.Payoffs(t)
}
