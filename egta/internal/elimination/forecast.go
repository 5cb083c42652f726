package elimination

import (
	"math"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/betting"
)

// A level estimates a payoff relative to the others of its choice. Plain
// means would not do: cells are sampled under different sets of conditions, so
// the noise that they share would not cancel.
type level struct{ score, samples float64 }

// A deviation leads from one cell to another of the same choice.
type deviation struct{ from, to int32 }

// compare updates the levels of a choice's sampled cells from a span of the
// round. What the cells have in common there is taken for shared noise.
func (l *Learner) compare(cells []int32, during span) {
	length := float64(during.to - during.from)
	surprises := l.scratch[:0]
	var shared, weights float64
	for _, cell := range cells {
		s := l.levels[cell]
		surprise := l.meanOf(l.row(cell)[during.from:during.to]) - s.score
		surprises = append(surprises, surprise)
		shared += float64((s.samples + length) * surprise)
		weights += s.samples + length
	}
	for k, cell := range cells {
		s := &l.levels[cell]
		s.samples += length
		s.score += (surprises[k] - shared/weights) * length / s.samples
	}
	l.scratch = surprises
}

// meanOf gives the mean of utilities in units.
func (l *Learner) meanOf(utilities []float64) float64 {
	sum := 0.0
	for _, u := range utilities {
		sum += (u - l.origin) / l.unit
	}
	return sum / float64(len(utilities))
}

func (l *Learner) gain(d deviation) float64 {
	return l.levels[d.to].score - l.levels[d.from].score
}

func (l *Learner) forecast(d deviation, variance float64) betting.Forecast {
	a, b := l.levels[d.from].samples, l.levels[d.to].samples
	return betting.Forecast{Gain: l.gain(d), Variance: variance, Samples: 2 * a * b / max(a+b, 1)}
}

// variance guesses at that of the gain of one of a profile's deviations.
func (l *Learner) variance(e *entry, d deviation) float64 {
	r := l.roleOf(d.from)
	variance := e.spread.Variance(r.prior, 1)
	// What the profile has learned may come from a far noisier player.
	switch {
	case l.source.OneRange():
		return variance
	case l.warmSD == nil:
		return min(variance, r.gain.SD*r.gain.SD)
	case l.bettable(d):
		most := max(l.warmSD[d.from]+l.warmSD[d.to], l.tolerance)
		return min(variance, most*most)
	}
	return variance
}

// leaders ranks the cells of every choice.
func (l *Learner) leaders() []topTwo {
	leaders := make([]topTwo, l.choices.count())
	for choice := range leaders {
		leaders[choice] = l.rank(l.choices.cells(int32(choice)))
	}
	return leaders
}

func (l *Learner) rank(cells []int32) topTwo {
	p := newTopTwo()
	for _, cell := range cells {
		p.offer(cell, l.levels[cell].score)
	}
	return p
}

// leading is the deviation that seems to gain most, among the ranked cells.
func (l *Learner) leading(profile int32, ranks []topTwo) (best deviation, found bool) {
	first, faced := l.choices.faced(profile)
	most := math.Inf(-1)
	for k, choice := range faced {
		own := first + int32(k)
		rival, score := ranks[choice].rival(own)
		if gain := score - l.levels[own].score; rival != none && gain > most {
			best, most, found = deviation{own, rival}, gain, true
		}
	}
	return best, found
}

// estimate is a profile's regret as a utility, or NaN before any sample.
func (l *Learner) estimate(profile int32, leaders []topTwo) float64 {
	d, found := l.leading(profile, leaders)
	switch {
	case !found || l.unit == 0:
		return 0
	case l.pace.Conditions == 0:
		return math.NaN()
	}
	return max(0, l.gain(d)) * l.unit
}

// outlook forecasts a profile's leading deviation.
func (l *Learner) outlook(profile int32, leaders []topTwo) betting.Forecast {
	d, _ := l.leading(profile, leaders)
	return l.forecast(d, l.variance(&l.profiles[profile], d))
}

// growth guesses at what a bet on a profile's leading deviation adds to the
// logarithm of its wealth.
func (l *Learner) growth(profile int32, leaders []topTwo) float64 {
	d, _ := l.leading(profile, leaders)
	f := l.outlook(profile, leaders)
	worst := l.roleOf(d.from).gain.WorstLoss(f)
	f.Gain, f.Variance = f.Gain/worst, f.Variance/worst/worst
	return f.Growth()
}

// breakEvenOf is the regret, in tolerances, below which a profile is cheaper to
// admit than to eliminate. Admitting costs more where deviations are many.
func breakEvenOf(shape *game.Shape) float64 {
	deviations := 0.0
	for _, role := range shape.Roles() {
		deviations += float64(float64(min(role.Count, len(role.Strategies))) * float64(len(role.Strategies)-1))
	}
	return min(0.5, max(0.15, 5/math.Sqrt(deviations)))
}

// chanceToAdmit guesses at the chance that a profile will be admitted, given its
// leading deviation.
func (l *Learner) chanceToAdmit(f betting.Forecast) float64 {
	z := (l.breakEven - f.Gain) / f.Doubt()
	// A sigmoid near the normal one, without functions whose last bit varies
	// from machine to machine.
	tail := 1 + float64(0.25*math.Abs(z)) + float64(0.09*z*z)
	tail = 0.5 / (tail * tail * tail * tail)
	if z > 0 {
		return 1 - tail
	}
	return tail
}

// choices lists the cells among which a deviating player picks. A deviation is
// any two cells of one choice, so there is no need to list deviations, which
// can far outnumber the cells.
type choices struct {
	width int32
	// of gives the choice of each cell, or none for a cell not in use.
	of []int32
	// Choice c has the cells all[starts[c]:starts[c+1]].
	all, starts []int32
	// roles gives the role that makes each choice.
	roles []int32
}

const none = -1

func newChoices(shape *game.Shape) choices {
	c := choices{
		width:  int32(shape.Width()),
		of:     make([]int32, shape.Cells()),
		all:    make([]int32, 0, shape.Payoffs()),
		starts: []int32{0},
	}
	for cell := range c.of {
		c.of[cell] = none
	}
	shape.EachChoice(func(role int, cells []int) bool {
		c.roles = append(c.roles, int32(role))
		for _, cell := range cells {
			c.of[cell] = c.count()
			c.all = append(c.all, int32(cell))
		}
		c.starts = append(c.starts, int32(len(c.all)))
		return true
	})
	return c
}

func (c *choices) count() int32 { return int32(len(c.starts) - 1) }

func (c *choices) cells(choice int32) []int32 { return c.all[c.starts[choice]:c.starts[choice+1]] }

func (c *choices) profile(cell int32) int32 { return cell / c.width }

// faced returns a profile's first cell, and the choice of each of its plays.
func (c *choices) faced(profile int32) (first int32, faced []int32) {
	first = profile * c.width
	faced = c.of[first : first+c.width]
	for faced[len(faced)-1] == none {
		faced = faced[:len(faced)-1]
	}
	return first, faced
}

// A topTwo is the two best cells of a choice.
type topTwo struct {
	cells  [2]int32
	scores [2]float64
}

func newTopTwo() topTwo { return topTwo{cells: [2]int32{none, none}} }

func (p *topTwo) offer(cell int32, score float64) {
	switch {
	case p.cells[0] == none || score > p.scores[0]:
		p.cells, p.scores = [2]int32{cell, p.cells[0]}, [2]float64{score, p.scores[0]}
	case p.cells[1] == none || score > p.scores[1]:
		p.cells[1], p.scores[1] = cell, score
	}
}

// rival is the best cell other than own, or none.
func (p *topTwo) rival(own int32) (cell int32, score float64) {
	if p.cells[0] == own {
		return p.cells[1], p.scores[1]
	}
	return p.cells[0], p.scores[0]
}
