package builtins

import (
	"cmp"
	"slices"

	"github.com/nashbook/nashbook/dsl/internal/pure"
	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/egta"
	"github.com/nashbook/nashbook/egta/chart"
	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/solve"
)

func init() {
	define("Frames and charts", &builtin{
		signature: "plot(value, x=, y=, kind=, group=, facet=, lower=, upper=, color=, log=, bins=, title=, x_label=, y_label=, nodes=, x_limits=, y_limits=, color_limits=)",
		summary: `Draws a chart, of a sensible kind unless one is named. A frame: "line", "scatter", "bar", "histogram", "intervals", "heatmap" or "network". ` +
			`A game: "payoffs", "graph" or "simplex". A result: "summary", "deviations", "bound", "intervals", "convergence", "pruning", or those of its game. ` +
			`x, y, group, facet, lower, upper and color name a frame's columns; log is "x", "y" or "xy"; nodes is a frame that places the nodes of a network. ` +
			`x_limits=[0, 1] and y_limits set the ends of an axis, and color_limits those of the colours of a heat map or a network; with inf, an end fits the data.`,
		details: []string{
			"For a frame, a list for y makes a series of each column, x alone counts its values, and text on y turns the chart sideways. " +
				"group splits the rows by colour, and facet into panels with the same axes. " +
				"lower and upper give an error band or error bars, color colours a heat map, and bins counts a histogram's bars. " +
				"A list of numbers is a histogram, or any other kind against position.",
			`For a result, "intervals" draws each payoff with its interval, "convergence" the accuracy of gs or psp after each round (otherwise the bound), and "pruning" the payoffs sampled in each round. ` +
				`A certificate draws its "deviations", a ranking the "intervals" of its first 100 agents, a response graph its "graph", and replicator dynamics a "line" of shares over time or a "simplex".`,
			"A game is drawn from its exact expected payoffs. " +
				"In the heat map, a filled corner marks a best response, and a frame a pure equilibrium; one group with two strategies gets a line for each instead. " +
				`"graph" draws the best responses. ` +
				`"simplex" draws the replicator dynamics, in a triangle for a symmetric game with three strategies, and in a square for two players or groups with two each.`,
			"A value that is unknown, infinite, or not above zero on a log axis is left out, and the chart counts those. " +
				"Every bar keeps its label, unless the labels are more than 60 numbers; many bars or long labels turn the chart sideways. " +
				"Long names lose the words that they share, and stay distinct.",
		},
		example: `plot(table([{m: m, radius: 1 / sqrt(m)} for m in [10, 100, 1000]]), x="m", y="radius", log="xy")`,
		lazy:    true,
		run:     runPlot,
	})
	value.DefineKind(&value.Kind{
		Name:    "a chart",
		Matches: value.Is[*chart.Chart],
		Fields: []value.Field{
			value.FieldOf("description", "The line that a terminal shows in its place.", func(c *chart.Chart) any { return c.String() }),
		},
	})
}

func runPlot(c *call) (any, error) {
	title, x, y, colors := c.Text("title"), c.axisLimits("x_limits"), c.axisLimits("y_limits"), c.axisLimits("color_limits")
	drawn, err := plotValue(c, c.Native("value"))
	if err = cmp.Or(c.Err, err); err != nil {
		return nil, err
	}
	if drawn, err = drawn.WithTitle(title).WithLimits(x, y); err != nil {
		return nil, err
	}
	return drawn.WithColorLimits(colors)
}

func (c *call) axisLimits(name string) *game.Range {
	ends := c.Numbers(name)
	if len(ends) == 2 {
		return &game.Range{Lo: ends[0], Hi: ends[1]}
	} else if c.Has(name) {
		c.Reject(name, "%s must be two numbers, the lower first, as in %[1]s=[0, 1]", name)
	}
	return nil
}

func plotValue(c *call, v any) (*chart.Chart, error) {
	switch v := v.(type) {
	case *frame.Frame:
		return plotFrame(c, v)
	case value.List:
		return plotList(c, v)
	case *egta.Result:
		return plotResult(c, v)
	case *egta.Certificate:
		c.onlyKind("deviations")
		return chart.Deviations(v.Deviations(), v.Tolerance())
	case *egta.DesignResult:
		c.onlyKind("line")
		return chart.Design(v)
	case *egta.Ranking:
		c.onlyKind("intervals")
		return chart.Frame(v.Frame(), chart.Options{})
	case *egta.Prediction:
		c.onlyKind("intervals")
		return chart.Prediction(v)
	case game.Conditional:
		return plotGame(c, v)
	case *solve.Graph:
		c.onlyKind("graph")
		return chart.BestResponses(v)
	case *solve.Trajectory:
		if c.onlyKind("line", "simplex") == "simplex" {
			return chart.Simplex(c.Ctx, v.Game)
		}
		return chart.Trajectory(v)
	}
	c.Mistyped("value", "a frame, a list, a game, a result, a certificate, a design, a prediction, a ranking, a response graph or replicator dynamics")
	return nil, c.Err
}

func plotFrame(c *call, f *frame.Frame) (*chart.Chart, error) {
	if isNetwork(c, f) {
		return plotNetwork(c, f)
	}
	options := chart.Options{
		Kind: c.Text("kind"), Log: c.Text("log"), Bins: c.Integer("bins", 1),
		X: pure.ColumnName(c.Call, "x", f), Y: pure.ColumnsIn(c.Call, c.Named["y"], f), Color: pure.ColumnName(c.Call, "color", f),
		Group: pure.ColumnName(c.Call, "group", f), Facet: pure.ColumnName(c.Call, "facet", f),
		Lower: pure.ColumnName(c.Call, "lower", f), Upper: pure.ColumnName(c.Call, "upper", f),
		XLabel: c.Text("x_label"), YLabel: c.Text("y_label"),
	}
	if c.Err != nil {
		return nil, c.Err
	}
	return chart.Frame(f, options)
}

// plotList draws records as their table, and single values as a histogram or,
// for any other kind, against their positions.
func plotList(c *call, list value.List) (*chart.Chart, error) {
	columns := (&value.Record{}).Add("value", list)
	if kind := c.Text("kind"); kind != "" && kind != "histogram" {
		positions := make([]int, len(list))
		for i := range positions {
			positions[i] = i + 1
		}
		columns = (&value.Record{}).Add("item", value.ListOf(positions)).Add("value", list)
	}
	var rows value.Value = list
	if len(list) > 0 && value.Scalar(list[0]) {
		rows = columns
	}
	f, err := pure.FrameOf(rows)
	if err != nil {
		return nil, err
	}
	return plotFrame(c, f)
}

// onlyKind reads the kind, by default the first, of a chart that has no columns
// to choose.
func (c *call) onlyKind(kinds ...string) string {
	for _, name := range Library["plot"].Parameters().Names() {
		if c.Has(name) && !slices.Contains([]string{"value", "kind", "title", "x_limits", "y_limits", "color_limits"}, name) {
			c.Reject(name, "%q applies to a frame, but this is %s; plot one of its frames, such as its payoffs", name, value.Describe(c.Value("value")))
		}
	}
	return cmp.Or(c.Option("kind", kinds...), kinds[0])
}

var (
	frameCharts  = []string{"line", "scatter", "bar", "histogram", "intervals", "heatmap", "network"}
	gameCharts   = []string{"payoffs", "graph", "simplex"}
	resultCharts = append([]string{"summary", "deviations", "bound", "intervals", "convergence", "pruning"}, gameCharts...)
)

// ChartKinds lists those that plot draws of a value, or all if it is nil.
func ChartKinds(v any) []string {
	switch v.(type) {
	case *frame.Frame, value.List:
		return frameCharts
	case *egta.Result:
		return resultCharts
	case *egta.Certificate:
		return []string{"deviations"}
	case *egta.DesignResult:
		return []string{"line"}
	case *egta.Ranking:
		return []string{"intervals"}
	case game.Conditional:
		return gameCharts
	case *solve.Graph:
		return []string{"graph"}
	case *solve.Trajectory:
		return []string{"line", "simplex"}
	}
	return slices.Concat(frameCharts, resultCharts)
}

func plotResult(c *call, r *egta.Result) (*chart.Chart, error) {
	if at := r.Candidates(); len(at) > 0 && at[0].Unlisted != nil && at[0].Unlisted.Trials == nil {
		if c.onlyKind("summary", "bound") == "bound" {
			return chart.Bound(r)
		}
		return chart.Summary(r)
	}
	switch kind := c.onlyKind(resultCharts...); kind {
	case "summary":
		return chart.Summary(r)
	case "deviations":
		tolerance, _ := r.Options()["regret"].(float64)
		return chart.Deviations(r.Deviations(), tolerance)
	case "bound":
		return chart.Bound(r)
	case "intervals":
		return chart.Intervals(r)
	case "convergence":
		return chart.Convergence(r)
	case "pruning":
		return chart.Pruning(r)
	default:
		if err := checkTabulated(r); err != nil {
			return nil, err
		}
		c.Interpreter.Host.Caution(r.Game.Caveat)
		return plotTable(c, r.Game, kind)
	}
}

// plotGame draws the exact expected game. It never samples.
func plotGame(c *call, g game.Conditional) (*chart.Chart, error) {
	kind := c.onlyKind(gameCharts...)
	derivable, ok := g.(game.Derivable)
	if !ok {
		c.Reject("value", "the payoffs of this game can only be sampled; plot a result, such as gs(…, samples=100)")
	}
	if c.Err != nil {
		return nil, c.Err
	}
	table, err := derivable.Expected(c.Ctx)
	if err != nil {
		return nil, err
	}
	return plotTable(c, table, kind)
}

func plotTable(c *call, t *game.Table, kind string) (*chart.Chart, error) {
	switch kind {
	case "simplex":
		return chart.Simplex(c.Ctx, t)
	case "graph":
		graph, err := solve.BestResponses(c.Ctx, t, solve.GraphOptions{})
		if err != nil {
			return nil, err
		}
		return chart.BestResponses(graph)
	}
	return chart.Payoffs(t)
}
