package chart

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/nashbook/nashbook/egta"
	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/internal/wording"
)

const mostOutcomes = 12

// suitsOutcomes recognises a frame of outcomes or of their differences, of which nothing
// else was asked.
func (o Options) suitsOutcomes(f *frame.Frame) bool {
	_, err := f.Select("equilibrium", "outcome", "mean", "lower", "upper")
	return err == nil && o.asksOnlyIntervals() && numeric(f, "mean") && numeric(f, "lower") && numeric(f, "upper")
}

func (o Options) asksOnlyIntervals() bool {
	plain := o.X+o.Group+o.Facet+o.Lower+o.Color+o.Log+o.XLabel+o.YLabel == "" && len(o.Y)+o.Bins == 0
	return plain && (o.Kind == "" || o.Kind == intervals)
}

// sweptColumns are those that tell apart the frames of outcomes that were stacked into f,
// such as a parameter. Those with fewest values are tried first, so that a column which was
// computed from the estimates is not taken for one. keys tell apart the rows of each frame.
func sweptColumns(f *frame.Frame, estimate string, keys ...string) (swept []string) {
	count := func(names ...string) int {
		rows, _ := f.Distinct(names...)
		return rows.Len()
	}
	var known, added []string
	for _, name := range f.Names() {
		switch {
		case slices.Contains(keys, name):
			known = append(known, name)
		case !slices.Contains([]string{estimate, "lower", "upper", "samples", "missing", "approximate"}, name):
			added = append(added, name)
		}
	}
	slices.SortStableFunc(added, func(a, b string) int { return count(a) - count(b) })
	for _, name := range added {
		if more := append(known, name); count(more...) > count(known...) {
			known, swept = more, append(swept, name)
		}
	}
	return swept
}

// outcomes gives each outcome a panel with a scale of its own, and a line in it for each
// equilibrium. A sweep of one number, with one equilibrium at each value, gets a curve.
func outcomes(f *frame.Frame) (*Chart, error) {
	var found names
	var rows [][]int
	means, _ := f.Numbers("mean")
	outcomeOf, unknown := labels(f, "outcome"), 0
	for row, mean := range means {
		if !finite(mean) {
			unknown++
		} else if i := found.number(outcomeOf(row)); i == len(rows) {
			rows = append(rows, []int{row})
		} else {
			rows[i] = append(rows[i], row)
		}
	}
	if len(rows) == 0 {
		return nil, errors.New("there is nothing to plot: no outcome has samples")
	}
	shown := found.list[:min(len(rows), mostOutcomes)]
	swept, drawPanel := sweptColumns(f, "mean", "equilibrium", "baseline", "outcome"), outcomeIntervals
	kind, by := "intervals", wording.List(append(slices.Clone(swept), "equilibrium"), "and")
	if len(swept) == 1 && numeric(f, swept[0]) && unique(f, "outcome", swept[0]) {
		drawPanel, kind, by = outcomeCurve, "line charts", swept[0]
	}
	var panels []*Chart
	for i, name := range shown {
		panel, err := drawPanel(outcomeRows(f, name, rows[i]), swept)
		if err != nil {
			return nil, err
		}
		panels = append(panels, panel)
	}
	c := tiled(panels)
	c.summary = kind + " of " + wording.List(shown, "and") + " by " + by
	if len(rows) > len(shown) {
		c.note = fmt.Sprintf("The first %d of %s outcomes; filter to see others. ", len(shown), wording.Thousands(len(rows)))
	}
	if unknown > 0 {
		c.note += fmt.Sprintf("Left out: %s without samples.", wording.Count(unknown, "row", "rows"))
	}
	return c, nil
}

// outcomeRows has the rows of one outcome, under the title of its panel.
func outcomeRows(f *frame.Frame, name string, rows []int) *frame.Frame {
	approximate := labels(f, "approximate")
	if slices.ContainsFunc(rows, func(row int) bool { return approximate(row) == "true" }) {
		name += " (approximate)"
	}
	f = f.Filter(func(row int) bool { _, found := slices.BinarySearch(rows, row); return found })
	f, _ = f.Mutate(column("outcome", slices.Repeat([]string{name}, len(rows)))) // it has the frame's length
	return f
}

func outcomeCurve(f *frame.Frame, swept []string) (*Chart, error) {
	fig, err := readFigure(f, Options{Kind: line, X: swept[0], Y: []string{"mean"}, Facet: "outcome", Lower: "lower", Upper: "upper"})
	if err != nil {
		return nil, err
	}
	fig.along.label = ""
	c := fig.chart()
	c.size.Y = min(c.size.Y, 190)
	return c, nil
}

func outcomeIntervals(f *frame.Frame, swept []string) (*Chart, error) {
	at, baseline := labels(f, "equilibrium"), labels(f, "baseline")
	lines, seen := make([]string, f.Len()), map[string]int{}
	for row := range lines {
		line := "equilibrium " + at(row)
		if baseline(row) != "" {
			line += " − baseline " + baseline(row)
		}
		if swept != nil {
			line = settingOf(f, swept, row) + ", " + line
		}
		if seen[line]++; seen[line] > 1 {
			line += fmt.Sprintf(" (%d)", seen[line])
		}
		lines[row] = line
	}
	f, _ = f.Mutate(column("equilibrium", lines)) // it has the frame's length
	fig, err := readFigure(f, Options{Kind: intervals, X: "mean", Y: []string{"equilibrium"}, Facet: "outcome", Lower: "lower", Upper: "upper"})
	if err != nil {
		return nil, err
	}
	if fig.across.label, fig.along.label = "", ""; baseline(0) != "" {
		fig.along.include(0) // whether a difference can be 0 is the question
	}
	return fig.chart(), nil
}

// tiled sets charts of one panel each in two columns.
func tiled(panels []*Chart) *Chart {
	const width = 340
	tiles := draw.Tiles{Cols: min(len(panels), 2), Rows: (len(panels) + 1) / 2, PadX: 2 * panelGap, PadY: panelGap}
	c, height := &Chart{}, vg.Length(0)
	for _, panel := range panels {
		height = max(height, panel.size.Y)
		c.include(panel)
	}
	c.size = vg.Point{X: vg.Length(tiles.Cols)*(width+tiles.PadX) - tiles.PadX, Y: vg.Length(tiles.Rows)*(height+tiles.PadY) - tiles.PadY}
	c.draw = func(canvas draw.Canvas) {
		for i, panel := range panels {
			panel.draw(tiles.At(canvas, i%tiles.Cols, i/tiles.Cols))
		}
	}
	return c
}

// include makes a chart's checksum cover that of a part.
func (c *Chart) include(part *Chart) {
	c.rest = cmp.Or(c.rest, part.rest)
	c.checksum.addNames(fmt.Sprint(part.checksum.names))
	c.checksum.add(part.checksum.weighted[:]...)
}

// Design draws the objective against the parameter that has most values, with its band, and
// marks the best setting. Any other parameters split the lines.
func Design(r *egta.DesignResult) (*Chart, error) {
	if r.Best == nil {
		return nil, errors.New("there is nothing to plot: the design has no samples of its objective")
	}
	f := r.Frame()
	parameters := f.Names()[:len(r.Parameters)]
	count := func(name string) int {
		values, _ := f.Distinct(name)
		return values.Len()
	}
	x := slices.MaxFunc(parameters, func(a, b string) int { return count(a) - count(b) })
	others := slices.DeleteFunc(slices.Clone(parameters), func(name string) bool { return name == x || count(name) == 1 })
	o := Options{Kind: line, X: x, Y: []string{"mean"}, Lower: "lower", Upper: "upper", YLabel: r.Objective}
	if !numeric(f, x) {
		o.Kind = intervals
	}
	groups := make([]string, f.Len())
	for row := range groups {
		groups[row] = settingOf(f, others, row)
	}
	lines := len(slices.Compact(slices.Sorted(slices.Values(groups))))
	switch {
	case lines >= len(hues) && len(others) == 1:
		o = Options{Kind: heatmap, X: x, Y: others, Color: "mean"}
	case lines >= maxSeries:
		return nil, fmt.Errorf("this design would need %d lines; filter its .settings, and plot those", lines)
	case lines > 1:
		o.Group = "other parameters"
		f = frame.Must(append(slices.Clone(f.Columns()), column(o.Group, groups))...)
	}
	fig, err := readFigure(f, o)
	if err != nil {
		return nil, err
	}
	best := 0
	for &r.Settings[best] != r.Best {
		best++
	}
	if fig.shade.label, fig.legendTitle = r.Objective, ""; o.Kind != heatmap {
		places, _ := fig.across.positions(f, x)
		fig.series.list[0] = cmp.Or(fig.series.list[0], r.Objective)
		series := fig.series.number("best")
		fig.points[0][series] = []point{{across: places[best], along: r.Best.Mean, lower: r.Best.Lower, upper: r.Best.Upper}}
	}
	c := fig.chart()
	c.note = strings.TrimSpace(fmt.Sprintf("Best: %s. %s", settingOf(f, parameters, best), c.note))
	if r.Approximate {
		c.note += " The bounds are approximate."
	}
	return c, nil
}

func settingOf(f *frame.Frame, parameters []string, row int) string {
	parts := make([]string, len(parameters))
	for i, name := range parameters {
		parts[i] = name + " = " + labels(f, name)(row)
	}
	return strings.Join(parts, ", ")
}
