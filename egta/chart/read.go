package chart

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/internal/wording"
)

func readFigure(f *frame.Frame, o Options) (*figure, error) {
	fig := &figure{kind: o.Kind, legendTitle: o.Group}
	fig.across = axis{label: cmp.Or(o.XLabel, o.X), log: strings.Contains(o.Log, "x")}
	fig.along = axis{label: cmp.Or(o.YLabel, strings.Join(o.Y, ", "), "count"), log: strings.Contains(o.Log, "y")}
	fig.shade.label = o.Color
	if len(o.Y) == 1 && o.Kind != heatmap && !numeric(f, o.Y[0]) && numeric(f, o.X) {
		fig.sideways, fig.across, fig.along, o.X, o.Y = true, fig.along, fig.across, o.Y[0], []string{o.X}
	}
	if o.Kind == bar || o.Kind == heatmap || !numeric(f, o.X) {
		fig.across.categories = &names{}
	}
	if o.Kind == heatmap {
		fig.along.categories = &names{}
	}
	most := maxPoints
	if o.Lower != "" && o.Kind != line {
		most = maxErrorBars
	}
	if points := f.Len() * len(o.Y); points > most {
		return nil, fmt.Errorf("the chart would have %s points, and the limit is %s; filter or summarize first, or draw a histogram",
			wording.Thousands(points), wording.Thousands(most))
	}
	counting := len(o.Y) == 0
	if counting {
		o.Y = []string{""}
	}
	for _, y := range o.Y {
		if err := fig.read(f, o, y); err != nil {
			return nil, err
		}
	}
	if len(fig.series.list) == 0 {
		return nil, errors.New("there is nothing to plot: every row is unknown, infinite, or not above zero on a log axis")
	}
	if counting {
		fig.count(o.Bins)
	}
	return fig, fig.finish()
}

// read adds the points of one y column.
func (fig *figure) read(f *frame.Frame, o Options, y string) error {
	across, err1 := fig.across.positions(f, o.X)
	along, err2 := fig.along.positions(f, y)
	lower, err3 := fig.along.positions(f, o.Lower)
	upper, err4 := fig.along.positions(f, o.Upper)
	shade, err5 := fig.shade.positions(f, o.Color)
	if err := cmp.Or(err1, err2, err3, err4, err5); err != nil {
		return err
	}
	seriesOf, panelOf := labels(f, o.Group), captions(f, o.Facet)
	for row := range f.Len() {
		p := point{across[row], along[row], lower[row], upper[row], shade[row]}
		if !finite(p.across) || y != "" && !finite(p.along) || o.Color != "" && !finite(p.shade) {
			fig.leftOut++
			continue
		}
		name := seriesOf(row)
		if len(o.Y) > 1 {
			name = strings.TrimPrefix(name+", "+y, ", ")
		}
		series, panel := fig.series.number(name), fig.panels.number(panelOf(row))
		if series >= maxSeries || panel >= maxPanels {
			return fmt.Errorf("a chart can have at most %d groups and %d facets; filter first", maxSeries, maxPanels)
		}
		fig.points[panel][series] = append(fig.points[panel][series], p)
	}
	return nil
}

// positions places a column's values on the axis. Without a name, they are NaN.
func (a *axis) positions(f *frame.Frame, name string) ([]float64, error) {
	positions := slices.Repeat([]float64{math.NaN()}, f.Len())
	if name == "" {
		return positions, nil
	}
	if a.categories != nil {
		return positions, a.placeCategories(f, name, positions)
	}
	values, err := f.Numbers(name)
	for row, value := range values {
		if finite(value) && math.Abs(value) > largestValue || a.log && 0 < value && value < 1/largestValue {
			return nil, fmt.Errorf("column %q holds %g, which is too extreme to draw; rescale it first", name, value)
		}
		positions[row] = a.position(value)
	}
	return positions, err
}

// placeCategories keeps text in the order of the rows, and sorts numbers.
func (a *axis) placeCategories(f *frame.Frame, name string, positions []float64) error {
	if a.log {
		return fmt.Errorf("%q is drawn as categories here, so its axis cannot be logarithmic", name)
	}
	if values, err := f.Numbers(name); err == nil {
		for _, value := range slices.Sorted(slices.Values(values)) {
			a.categories.number(wording.Number(value))
		}
	}
	label := labels(f, name)
	for row := range positions {
		positions[row] = float64(a.categories.number(label(row)))
	}
	if n := len(a.categories.list); n > maxCategories {
		return fmt.Errorf("column %q has %s different values, and an axis has room for %d; filter first", name, wording.Thousands(n), maxCategories)
	}
	return nil
}

// labels writes the values of a column, or nothing if there is no such column.
func labels(f *frame.Frame, name string) func(row int) string {
	column, err := f.Column(name)
	return func(row int) string {
		if name == "" || err != nil {
			return ""
		}
		if x, ok := column.At(row).(float64); ok {
			return wording.Number(x)
		}
		return fmt.Sprint(column.At(row))
	}
}

// captions are labels that need no heading: text speaks for itself, a number does not.
func captions(f *frame.Frame, name string) func(row int) string {
	label := labels(f, name)
	column, _ := f.Column(name)
	if _, isText := column.Values.([]string); isText || name == "" {
		return label
	}
	return func(row int) string { return name + " = " + label(row) }
}
