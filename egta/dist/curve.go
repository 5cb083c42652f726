package dist

import (
	"errors"
	"math"
	"sync"
)

// A curve is a continuous distribution, given by a density with one peak.
// Working from the density, relative to its highest point in an interval, makes
// a far tail as easy and as accurate as the middle.
type curve struct {
	mode float64
	// density is the density at peak+d over that at peak, where it is highest.
	density func(peak, d float64) float64
	// value maps the variable of the density to a draw, and position is its
	// inverse. Both are nil where the variable is the draw.
	value, position func(float64) float64
	// proxy is a variance proxy that holds under any truncation.
	proxy float64
}

var (
	errOnePoint = errors.New("nothing is left, since lo and hi only touch the end of the distribution")
	errTooThin  = errors.New("the part from lo to hi is too thin to compute with; widen it, or move it nearer to the mean")
)

// whole is the curve from lo to hi, given its mean and standard deviation there.
func (c curve) whole(text string, lo, hi, mean, sd float64) *Distribution {
	d := &Distribution{
		text: text, lo: lo, hi: hi, mean: min(max(mean, lo), hi), sd: sd,
		proxy: min(c.proxy, rangeProxy(lo, hi)), restrict: c.restrict,
	}
	quantiles := sync.OnceValue(func() *table { return c.table(d.text, lo, hi) })
	d.transform = func(values []float64) { quantiles().transform(values) }
	return d
}

// recent holds tables by the text of their distribution. A table takes some
// milliseconds to fit, and a sweep makes the same distribution for every game.
var recent = struct {
	sync.Mutex
	tables map[string]*table
}{tables: map[string]*table{}}

func (c curve) table(text string, lo, hi float64) *table {
	const most = 100
	recent.Lock()
	defer recent.Unlock()
	if recent.tables[text] == nil {
		if len(recent.tables) == most {
			clear(recent.tables)
		}
		recent.tables[text] = newTable(c.integrate(lo, hi).quantile, lo, hi)
	}
	return recent.tables[text]
}

func (c curve) restrict(lo, hi float64) (*Distribution, error) {
	if lo == hi {
		return nil, errOnePoint
	}
	if lo > maxSize || hi < -maxSize {
		return nil, errTooThin
	}
	area := c.integrate(lo, hi)
	if !(area.mass > 1e-200) || math.IsNaN(area.mean()) || math.IsInf(area.mean(), 0) {
		return nil, errTooThin
	}
	return c.whole("", lo, hi, area.mean(), area.sd()), nil
}
