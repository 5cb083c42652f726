package dist

import (
	"errors"
	"math"
	"slices"
	"sort"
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
	const leastSD = 1e-140 // below it, the squares that add up to the variance underflow
	sd := area.sd()
	if sd < leastSD {
		sd = min((hi-lo)/2, leastSD)
	}
	return c.whole("", lo, hi, area.mean(), sd), nil
}

// An area is the part of a curve over an interval, cut into panels on which
// Gauss-Legendre quadrature is exact to rounding.
type area struct {
	curve
	peak   float64
	panels []panel
	// moment is about the draw at the peak.
	mass, moment float64
}

// A panel's ends are distances from the peak. below and above are the masses on
// either side of it, each summed from its own tail to keep its precision.
type panel struct{ from, to, mass, below, above float64 }

func (c curve) integrate(lo, hi float64) *area {
	if c.position != nil {
		lo, hi = c.position(lo), c.position(hi)
	}
	a := &area{curve: c, peak: min(max(c.mode, lo), hi)}
	// The sides are summed apart, so that equal ones cancel exactly.
	left := *a
	left.spread(-1, a.peak-lo)
	a.spread(1, hi-a.peak)
	a.panels, a.mass, a.moment = append(a.panels, left.panels...), a.mass+left.mass, a.moment+left.moment
	sort.Slice(a.panels, func(i, j int) bool { return a.panels[i].from < a.panels[j].from })
	var below, above float64
	for i, p := range a.panels {
		a.panels[i].below, below = below, below+p.mass
	}
	for i, p := range slices.Backward(a.panels) {
		a.panels[i].above, above = above, above+p.mass
	}
	return a
}

// spread covers one side of the peak with stretches that double in width, up to
// a distance or until the rest is negligible.
func (a *area) spread(direction, distance float64) {
	width := min(distance, 1)
	for width > 0 && !(a.density(a.peak, direction*width) >= 0.5) {
		width /= 2
	}
	for near, far := 0.0, width; near < far; near, far = far, min(2*far, distance) {
		mass, moment := a.mass, a.moment
		a.cover(float64(direction*near), float64(direction*far), 0)
		if a.density(a.peak, direction*far) < 1e-30 && a.mass == mass && a.moment == moment {
			return
		}
	}
}

// cover adds panels over an interval, halving it until that changes nothing.
func (a *area) cover(from, to float64, depth int) {
	const tolerance, maxDepth = 1e-13, 10
	middle := (from + to) / 2
	mass, moment := a.massOf(from, to), a.momentOf(from, to)
	massError := math.Abs(a.massOf(from, middle) + a.massOf(middle, to) - mass)
	momentError := math.Abs(a.momentOf(from, middle) + a.momentOf(middle, to) - moment)
	momentSize := math.Abs(moment) + math.Abs(a.moment) + float64(a.mass*math.Abs(a.draw(0)))
	if depth < maxDepth && (massError > tolerance*max(mass, 1e-15*a.mass) || momentError > tolerance*momentSize) {
		a.cover(from, middle, depth+1)
		a.cover(middle, to, depth+1)
		return
	}
	if mass > 0 {
		a.panels = append(a.panels, panel{from: min(from, to), to: max(from, to), mass: mass})
		a.mass, a.moment = a.mass+mass, a.moment+moment
	}
}

func (a *area) draw(d float64) float64 {
	if a.value == nil {
		return a.peak + d
	}
	return a.value(a.peak + d)
}

func (a *area) mean() float64 { return a.draw(0) + a.moment/a.mass }

func (a *area) sd() float64 {
	centre, offset, sum := a.draw(0), a.moment/a.mass, 0.0
	for _, p := range a.panels {
		sum += gaussLegendre(p.from, p.to, func(d float64) float64 {
			density, distance := a.density(a.peak, d), d-offset
			if a.value != nil && density > 0 {
				distance = a.draw(d) - centre - offset
			}
			return distance * (distance * density / a.mass)
		})
	}
	return math.Sqrt(sum)
}

func (a *area) massOf(from, to float64) float64 {
	return gaussLegendre(from, to, func(d float64) float64 { return a.density(a.peak, d) })
}

func (a *area) momentOf(from, to float64) float64 {
	centre := a.draw(0)
	return gaussLegendre(from, to, func(d float64) float64 {
		density := a.density(a.peak, d)
		if a.value == nil || density == 0 {
			return d * density
		}
		return (a.draw(d) - centre) * density
	})
}

// quantile is the draw that has probability tail below it, or above it if upper.
func (a *area) quantile(tail float64, upper bool) float64 {
	mass, last := float64(tail*a.mass), len(a.panels)-1
	if upper {
		p := a.panels[sort.Search(last, func(i int) bool { return a.panels[i].above <= mass })]
		return a.draw(a.reach(p.to, p.from, (mass-p.above)/p.mass, p.mass))
	}
	p := a.panels[sort.Search(last, func(i int) bool { return a.panels[i+1].below > mass })]
	return a.draw(a.reach(p.from, p.to, (mass-p.below)/p.mass, p.mass))
}

// reach finds how far from start towards end a share of the mass between them
// extends, by Newton's method inside a shrinking bracket.
func (a *area) reach(start, end, share, mass float64) float64 {
	lo, hi, t := 0.0, 1.0, min(share, 1)
	for range 100 {
		d := start + float64(t*(end-start))
		excess := a.massOf(start, d)/mass - share
		if excess > 0 {
			hi = t
		} else {
			lo = t
		}
		step := excess * mass / (a.density(a.peak, d) * math.Abs(end-start))
		if math.Abs(step) <= float64(1e-8*t)+1e-15 {
			return start + float64((t-step)*(end-start))
		}
		if t -= step; !(lo < t && t < hi) {
			t = (lo + hi) / 2
		}
	}
	return start + float64(t*(end-start))
}

// gaussLegendre integrates f between two ends, in either order, by the 8-point rule.
func gaussLegendre(from, to float64, f func(float64) float64) float64 {
	middle, half, sum := (from+to)/2, (to-from)/2, 0.0
	for _, node := range [...]struct{ x, weight float64 }{
		{0.1834346424956498049, 0.3626837833783619830},
		{0.5255324099163289858, 0.3137066458778872873},
		{0.7966664774136267396, 0.2223810344533744705},
		{0.9602898564975362317, 0.1012285362903762592},
	} {
		sum += float64(node.weight * (f(middle-float64(half*node.x)) + f(middle+float64(half*node.x))))
	}
	return float64(sum * math.Abs(half))
}
