package chart

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/wording"
)

// An axis places values: a number at itself or at its logarithm, and categories
// at 0, 1, 2 and so on.
type axis struct {
	label string
	log   bool
	// categories is nil on an axis of numbers.
	categories *names
	// labels has the categories as they are drawn.
	labels []string
	// lo and hi are the extreme positions, if any has been seen.
	lo, hi     float64
	seen       bool
	fractional bool
	// window is the positions of the ends that the user set. An infinite one is not set.
	window *game.Range
}

func (a *axis) setLimits(name string, limits *game.Range) error {
	switch {
	case limits == nil:
		return nil
	case a.categories != nil:
		return fmt.Errorf("the %s axis shows categories, so it has no limits; filter the rows instead", name)
	case a.log && (limits.Hi <= 0 || limits.Lo <= 0 && finite(limits.Lo)):
		return fmt.Errorf("the %s axis is logarithmic, so its limits must be above 0, not %s", name, limits)
	}
	window := game.Range{Lo: a.position(limits.Lo), Hi: a.position(limits.Hi)}
	if !(window.Lo < window.Hi) {
		return fmt.Errorf("the limits of the %s axis must give the lower end first, not %s", name, limits)
	}
	for _, end := range []float64{limits.Lo, limits.Hi} {
		if size := math.Abs(end); finite(end) && (size > largestValue || a.log && size < 1/largestValue || window.Width() < max(1e-11*math.Abs(a.position(end)), 1/largestValue) || a.log && window.Width() < 1e-11) {
			return fmt.Errorf("the limits %s are too extreme or too close to draw", limits)
		}
	}
	a.window = &window
	return nil
}

// shows reports whether a position is within the limits, or is NaN.
func (a *axis) shows(position float64) bool {
	return a.window == nil || !(position < a.window.Lo || position > a.window.Hi)
}

// names numbers labels in the order in which they first appear.
type names struct {
	list     []string
	position map[string]int
}

func (n *names) number(name string) int {
	if n.position == nil {
		n.position = map[string]int{}
	}
	if _, seen := n.position[name]; !seen {
		n.position[name], n.list = len(n.list), append(n.list, name)
	}
	return n.position[name]
}

// position is not finite for a number that the axis cannot show.
func (a *axis) position(value float64) float64 {
	if a.log {
		return math.Log10(max(value, 0))
	}
	return value
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

func (a *axis) include(positions ...float64) {
	for _, p := range positions {
		if !finite(p) {
			continue
		}
		if a.window != nil {
			p = min(max(p, a.window.Lo), a.window.Hi)
		}
		if !a.seen {
			a.lo, a.hi, a.seen = p, p, true
		}
		a.lo, a.hi = min(a.lo, p), max(a.hi, p)
		a.fractional = a.fractional || p != math.Trunc(p)
	}
}

// limits leaves room round the data, except at a zero that bars stand on.
func (a *axis) limits(fromZero bool) (lo, hi float64) {
	if a.categories != nil {
		return -0.5, float64(len(a.categories.list)) - 0.5
	}
	room := (a.hi - a.lo) * 0.04
	// A range that rounding could close is too narrow to divide into ticks.
	switch size := max(math.Abs(a.lo), math.Abs(a.hi)); {
	case a.log && room < 1e-11, !a.log && size < 1/largestValue:
		room = 1
	case room <= size*1e-13:
		room = size / 10
	}
	lo, hi = a.lo-room, a.hi+room
	if fromZero && !a.log && a.lo == 0 {
		lo = 0
	}
	if a.window != nil && finite(a.window.Lo) {
		lo = a.window.Lo
	}
	if a.window != nil && finite(a.window.Hi) {
		hi = a.window.Hi
	}
	return lo, hi
}

// numberTicks gives at most about the given number of round values. gonum's own
// tickers are too sparse, and panic or loop at extreme ranges.
func (a *axis) numberTicks(lo, hi float64, most int) []plot.Tick {
	if !a.log {
		return linearTicks(lo, hi, most, !a.fractional && a.hi > a.lo && a.window == nil)
	}
	if hi-lo < 1 {
		ticks := linearTicks(math.Pow(10, lo), math.Pow(10, hi), most, false)
		for i := range ticks {
			ticks[i].Value = math.Log10(ticks[i].Value)
		}
		return ticks
	}
	multiples := []float64{1}
	if 3*(hi-lo) <= float64(most)+1 {
		multiples = []float64{1, 2, 5}
	}
	var ticks []plot.Tick
	stride := math.Ceil((hi - lo) / float64(most+1))
	for power := math.Floor(lo/stride) * stride; power <= hi; power += stride {
		for _, multiple := range multiples {
			if at := power + math.Log10(multiple); lo <= at && at <= hi {
				ticks = append(ticks, plot.Tick{Value: at, Label: tickLabel(multiple, int(power), max(-lo, hi) > 5.5)})
			}
		}
	}
	return ticks
}

func linearTicks(lo, hi float64, most int, whole bool) []plot.Tick {
	least := (hi - lo) / float64(most)
	if whole {
		least = max(least, 1)
	}
	power, multiple := roundStep(least)
	unit := math.Pow10(power)
	size := max(-lo, hi)
	var ticks []plot.Tick
	for n := math.Ceil(lo/unit/multiple-1e-9) * multiple; n*unit <= hi+1e-9*(hi-lo) && len(ticks) <= most; n += multiple {
		ticks = append(ticks, plot.Tick{Value: n * unit, Label: tickLabel(n, power, size >= 1e7 || size < 1e-4)})
	}
	return ticks
}

// roundStep finds the least multiple × 10^power, with a multiple of 1, 2, 5 or
// 10, that is at least the given step.
func roundStep(least float64) (power int, multiple float64) {
	power = int(math.Floor(math.Log10(least)))
	for _, multiple := range []float64{1, 2, 5} {
		if multiple*math.Pow10(power) >= least {
			return power, multiple
		}
	}
	return power, 10
}

// tickLabel writes digits × 10^power without rounding errors.
func tickLabel(digits float64, power int, scientific bool) string {
	x, _ := strconv.ParseFloat(strconv.FormatFloat(digits, 'f', 0, 64)+"e"+strconv.Itoa(power), 64)
	switch {
	case x == 0:
		return "0"
	case scientific:
		return strings.NewReplacer("e+00", "", "e+0", "e", "e-0", "e-", "e+", "e").Replace(strconv.FormatFloat(x, 'e', -1, 64))
	case x == math.Trunc(x):
		return wording.Thousands(int(x))
	}
	return strconv.FormatFloat(x, 'f', -1, 64)
}
