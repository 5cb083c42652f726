package chart

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/internal/wording"
)

// Options say how to draw a frame. Each field is optional.
type Options struct {
	// Kind is "line", "scatter", "bar", "histogram", "intervals" or "heatmap".
	// Without it, the columns decide.
	Kind string
	// X and Y name the columns on the axes. Several Y make a series each. Text
	// on Y turns bars and intervals sideways.
	X string
	Y []string
	// Group names a column that splits the rows by colour, and Facet one that
	// splits them into panels with the same axes.
	Group, Facet string
	// Lower and Upper name the columns of an error band or of error bars.
	Lower, Upper string
	// Color names the column of numbers that colours a heat map.
	Color string
	// Log is "x", "y" or "xy".
	Log string
	// Bins is the number of bars in a histogram.
	Bins int
	// XLabel and YLabel replace the columns' names on the axes.
	XLabel, YLabel string
}

const (
	line      = "line"
	scatter   = "scatter"
	bar       = "bar"
	histogram = "histogram"
	intervals = "intervals"
	heatmap   = "heatmap"
)

// Frame draws the columns of a frame. Rows that cannot be placed, such as NaN or
// zero on a log axis, are left out, and the chart says how many.
func Frame(f *frame.Frame, o Options) (*Chart, error) {
	if reflect.ValueOf(o).IsZero() && slices.Equal(f.Names(), deviationColumns) {
		return Deviations(f, 0)
	}
	if o.suitsOutcomes(f) {
		return outcomes(f)
	}
	if o.suitsLeaderboard(f) {
		return leaderboard(f)
	}
	if o.suitsProbabilities(f) {
		return probabilities(f)
	}
	fig, err := figureOf(f, o)
	if err != nil {
		return nil, err
	}
	return fig.chart(), nil
}

func figureOf(f *frame.Frame, o Options) (*figure, error) {
	if err := o.check(f); err != nil {
		return nil, err
	}
	f = o.withNumerals(f)
	if o.X == "" && len(o.Y) == 0 {
		o = o.withColumnsOf(f)
	}
	o, err := o.withKind(f)
	if err != nil {
		return nil, err
	}
	return readFigure(f, o)
}

func (o Options) check(f *frame.Frame) error {
	kinds := []string{line, scatter, bar, histogram, intervals, heatmap}
	switch {
	case o.Kind != "" && !slices.Contains(kinds, o.Kind):
		return fmt.Errorf("a frame has no chart of kind %q%s", o.Kind, wording.SuggestOrList(o.Kind, kinds))
	case !slices.Contains([]string{"", "x", "y", "xy"}, o.Log):
		return fmt.Errorf(`log must be "x", "y" or "xy", not %q`, o.Log)
	case o.Bins < 0 || o.Bins > maxCategories:
		return fmt.Errorf("bins must be from 1 to %d, not %d", maxCategories, o.Bins)
	case (o.Lower == "") != (o.Upper == ""):
		return errors.New("give both lower and upper, or neither")
	case f.Len() == 0:
		return errors.New("there is nothing to plot: the frame has no rows")
	}
	for _, name := range append([]string{o.X, o.Group, o.Facet, o.Lower, o.Upper, o.Color}, o.Y...) {
		if _, err := f.Column(name); name != "" && err != nil {
			return err
		}
	}
	return nil
}

// withNumerals puts names that are numbers, as strategies often are, on an axis of
// numbers, except in the charts that have categories.
func (o Options) withNumerals(f *frame.Frame) *frame.Frame {
	if o.Kind == bar || o.Kind == intervals || o.Kind == heatmap || o.Color != "" {
		return f
	}
	for _, name := range append([]string{o.X}, o.Y...) {
		column, _ := f.Column(name)
		texts, _ := column.Values.([]string)
		if numbers := wording.Numerals(texts); len(numbers) > 0 {
			f, _ = f.Mutate(frame.Column{Name: name, Values: numbers}) // it has the frame's length
		}
	}
	return f
}

// withColumnsOf knows the frames of intervals, logit branches, mixed equilibria
// and rankings. In any other, it puts the first column that has no other use on
// x, and the next column of numbers on y.
func (o Options) withColumnsOf(f *frame.Frame) Options {
	has := func(names ...string) bool { _, err := f.Select(names...); return err == nil }
	barsFit := (o.Kind == "" || o.Kind == bar) && f.Len() <= maxCategories
	switch {
	case has("profile", "player", "mean", "lower", "upper") && (o.Kind == "" || o.Kind == intervals):
		o.Kind, o.X, o.Y, o.Lower, o.Upper = intervals, "mean", []string{"profile"}, "lower", "upper"
		o.Group = cmp.Or(o.Group, payee(f))
		return o
	case has("precision", "player", "strategy", "probability") && (o.Kind == "" || o.Kind == line) && varies(f, "precision"):
		o.Kind, o.X, o.Y = line, "precision", []string{"probability"}
		o.Group, o.Facet = cmp.Or(o.Group, "strategy"), cmp.Or(o.Facet, "player")
		return o
	case has("equilibrium", "player", "strategy", "probability") && (o.Kind == "" || o.Kind == bar):
		o.Kind, o.X, o.Y = bar, "strategy", []string{"probability"}
		o.Group, o.Facet = cmp.Or(o.Group, "player"), cmp.Or(o.Facet, "equilibrium")
		return o
	case has("rank", "mass") && len(f.Names()) == 3 && barsFit:
		o.Kind, o.X, o.Y = bar, "mass", f.Names()[1:2]
		return o
	case has("agent", "weight", "rating") && barsFit:
		o.Kind, o.X, o.Y = bar, "weight", []string{"agent"}
		return o
	}
	for _, name := range f.Names() {
		switch {
		case slices.Contains([]string{o.Group, o.Facet, o.Lower, o.Upper, o.Color}, name):
		case o.X == "" && (o.Kind != histogram || numeric(f, name)):
			o.X = name
		case len(o.Y) == 0 && o.Kind != histogram && (numeric(f, name) || o.Color != ""):
			o.Y = []string{name}
		}
	}
	return o
}

// payee is the column that tells apart the payoffs of one profile.
func payee(f *frame.Frame) string {
	if unique(f, "profile", "player") || !slices.Contains(f.Names(), "strategy") {
		return "player"
	}
	return "strategy"
}

func (o Options) withKind(f *frame.Frame) (Options, error) {
	if o.Kind == "" {
		o.Kind = o.sensibleKind(f)
	}
	if o.Kind == histogram && o.X != "" && !numeric(f, o.X) {
		o.Kind = bar
	}
	counts := o.Kind == histogram || o.Kind == bar && len(o.Y) == 0
	switch {
	case o.X == "":
		return o, errors.New("name the column for the horizontal axis with x")
	case counts && (len(o.Y) > 0 || o.Lower != ""):
		return o, errors.New("this chart counts the values of x, so it takes no y, lower or upper")
	case !counts && len(o.Y) == 0:
		return o, errors.New("name the column for the vertical axis with y")
	case o.Bins > 0 && o.Kind != histogram:
		return o, errors.New("bins applies only to a histogram of numbers")
	case (o.Kind == heatmap) != (o.Color != ""), o.Kind == heatmap && (len(o.Y) > 1 || o.Group+o.Lower != ""):
		return o, errors.New("a heat map takes x, one y, color and facet; in any other chart, group sets the colours")
	case o.Kind == intervals && o.Lower == "":
		return o, errors.New("name the columns for the ends of the intervals with lower and upper")
	case len(o.Y) > 1 && o.Lower != "":
		return o, errors.New("lower and upper need a single y")
	}
	return o, nil
}

func (o Options) sensibleKind(f *frame.Frame) string {
	switch {
	case o.Color != "":
		return heatmap
	case len(o.Y) == 0:
		return histogram
	}
	across := o.X
	if !numeric(f, o.Y[0]) {
		across = o.Y[0]
	}
	switch {
	case !unique(f, across, o.Group, o.Facet):
		return scatter
	case !numeric(f, across):
		return bar
	case o.Group != "" || o.Facet != "" || o.Lower != "" || ordered(f, across):
		return line
	}
	return scatter
}

func numeric(f *frame.Frame, name string) bool {
	_, err := f.Numbers(name)
	return err == nil
}

func varies(f *frame.Frame, name string) bool {
	values, err := f.Numbers(name)
	return err == nil && slices.Min(values) < slices.Max(values)
}

// ordered reports whether a column only rises or only falls, as that of a sweep does.
func ordered(f *frame.Frame, name string) bool {
	values, _ := f.Numbers(name)
	return slices.IsSorted(values) || slices.IsSortedFunc(values, func(a, b float64) int { return cmp.Compare(b, a) })
}

// unique reports whether no two rows agree in all the named columns.
func unique(f *frame.Frame, names ...string) bool {
	slices.Sort(names)
	groups, err := f.GroupBy(slices.DeleteFunc(slices.Compact(names), func(name string) bool { return name == "" })...)
	return err == nil && groups.Len() == f.Len()
}
