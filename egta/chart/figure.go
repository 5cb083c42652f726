package chart

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/nashbook/nashbook/internal/wording"
)

// Limits beyond which a chart would be unreadable, or too large for a notebook.
const (
	maxPoints     = 100_000
	maxErrorBars  = 5000
	maxCategories = 300
	maxSeries     = 24
	maxPanels     = 24
	largestValue  = 1e150
)

// A figure is the data of a chart with axes. Each point has a place on the
// across axis and a measure on the along axis, which is the vertical one unless
// the figure is sideways.
type figure struct {
	kind          string
	across, along axis
	sideways      bool
	// shade is the scale of a heat map's colours.
	shade axis

	legendTitle    string
	series, panels names
	// points[panel][series] are in the order of the rows.
	points  [maxPanels][maxSeries][]point
	leftOut int
	// abreast is how many series stand side by side in a category: all, or 1 if
	// no two ever meet.
	abreast int
	// binWidth is set for a histogram.
	binWidth float64
	// turned says that the figure is sideways only to make room for its labels.
	turned bool
	// rule is a dashed line at a measure, such as a tolerance. It is nil if there is none.
	rule *rule
	// highlights marks some cells of a heat map, by panel, column and row.
	highlights map[[3]int]highlight
}

type rule struct {
	at    float64
	label string
}

// addRule takes a value above 0. With any other it does nothing.
func (fig *figure) addRule(name string, value float64) {
	if value > 0 && value < largestValue {
		fig.rule = &rule{fig.along.position(value), name + " " + wording.Number(value)}
		fig.along.include(fig.rule.at)
	}
}

// A point holds positions, not values. lower and upper may be infinite or NaN.
type point struct{ across, along, lower, upper, shade float64 }

// eachSeries visits the points of every series that has some, in every panel.
func (fig *figure) eachSeries(visit func(points *[]point)) {
	for panel := range fig.panels.list {
		for series := range fig.series.list {
			if points := &fig.points[panel][series]; len(*points) > 0 {
				visit(points)
			}
		}
	}
}

// finish fits the axes to the points, and refuses bars or cells that would hide
// each other.
func (fig *figure) finish() (err error) {
	fig.eachSeries(func(points *[]point) {
		taken := map[[2]float64]bool{}
		for _, p := range *points {
			place := [2]float64{p.across, p.along}
			if fig.kind == bar {
				place[1] = 0
			}
			if taken[place] && (fig.kind == bar || fig.kind == heatmap) {
				err = fmt.Errorf("several rows would be drawn in one place, at %q; summarize them first, or split them with group or facet",
					fig.across.categories.list[int(p.across)])
			}
			taken[place] = true
		}
	})
	for _, a := range []*axis{&fig.across, &fig.along} {
		if a.categories != nil {
			a.labels = shortened(smallStyle, a.categories.list, longestCategory)
		}
	}
	if fig.abreast = 1; fig.across.categories != nil && fig.seriesMeet() {
		fig.abreast = len(fig.series.list)
	}
	return cmp.Or(err, fig.fitAxes())
}

// fitAxes fits the axes to what is within their limits.
func (fig *figure) fitAxes() error {
	fig.across.seen, fig.along.seen = false, false
	visible := false
	fig.eachSeries(func(points *[]point) {
		for _, p := range *points {
			fig.across.include(p.across-fig.binWidth/2, p.across+fig.binWidth/2)
			fig.shade.include(p.shade)
			if fig.across.shows(p.across) {
				fig.along.include(p.along, p.lower, p.upper)
				visible = true
			}
		}
	})
	if !visible {
		return errors.New("there is nothing to plot: every point is outside the limits")
	}
	if fig.rule != nil {
		fig.along.include(fig.rule.at)
	}
	if fig.hasBars() && fig.along.log {
		fig.along.include(math.Ceil(fig.along.lo) - 1)
	} else if fig.hasBars() {
		fig.along.include(0)
	}
	return nil
}

func (fig *figure) seriesMeet() bool {
	for _, panel := range fig.points {
		owners := map[float64]int{}
		for series, points := range panel {
			for _, p := range points {
				if owner, taken := owners[p.across]; taken && owner != series {
					return true
				}
				owners[p.across] = series
			}
		}
	}
	return false
}

func (fig *figure) hasBars() bool { return fig.kind == bar || fig.kind == histogram }
