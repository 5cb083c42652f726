package race

import (
	"math"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/betting"
)

// A standing estimates a payoff relative to the others of its choice. Plain
// means would not do: cells are sampled under different sets of conditions, so
// the noise that they share would not cancel.
type standing struct{ score, samples float64 }

// A deviation leads from one cell to another of the same choice.
type deviation struct{ from, to int32 }

// compare updates the standings of a choice's sampled cells from a span of the
// round. What the cells have in common there is taken for shared noise.
func (r *Race) compare(cells []int32, during span) {
	length := float64(during.to - during.from)
	surprises := r.scratch[:0]
	var shared, weights float64
	for _, cell := range cells {
		s := r.standings[cell]
		surprise := r.meanOf(r.row(cell)[during.from:during.to]) - s.score
		surprises = append(surprises, surprise)
		shared += float64((s.samples + length) * surprise)
		weights += s.samples + length
	}
	for k, cell := range cells {
		s := &r.standings[cell]
		s.samples += length
		s.score += (surprises[k] - shared/weights) * length / s.samples
	}
	r.scratch = surprises
}

// meanOf places the mean of utilities between 0 and 1.
func (r *Race) meanOf(utilities []float64) float64 {
	lo, width, sum := r.source.Range.Lo, r.source.Range.Width(), 0.0
	for _, u := range utilities {
		sum += (u - lo) / width
	}
	return sum / float64(len(utilities))
}

func (r *Race) gain(d deviation) float64 { return r.standings[d.to].score - r.standings[d.from].score }

func (r *Race) forecast(d deviation, variance float64) betting.Forecast {
	a, b := r.standings[d.from].samples, r.standings[d.to].samples
	return betting.Forecast{Gain: r.gain(d), Variance: variance, Samples: 2 * a * b / max(a+b, 1)}
}

// variance guesses at that of the gains of a profile's deviations.
func (e *entry) variance() float64 { return e.spread.Variance(betting.PriorVariance, 1) }

// leaders ranks the cells of every choice.
func (r *Race) leaders() []podium {
	leaders := make([]podium, r.choices.count())
	for choice := range leaders {
		leaders[choice] = r.rank(r.choices.cells(int32(choice)))
	}
	return leaders
}

func (r *Race) rank(cells []int32) podium {
	p := emptyPodium()
	for _, cell := range cells {
		p.offer(cell, r.standings[cell].score)
	}
	return p
}

// leading is the deviation that seems to gain most, among the ranked cells.
func (r *Race) leading(profile int32, ranks []podium) (best deviation, found bool) {
	first, faced := r.choices.faced(profile)
	most := math.Inf(-1)
	for k, choice := range faced {
		own := first + int32(k)
		rival, score := ranks[choice].rival(own)
		if gain := score - r.standings[own].score; rival != none && gain > most {
			best, most, found = deviation{own, rival}, gain, true
		}
	}
	return best, found
}

// estimate is a profile's regret as a utility, or NaN before any sample.
func (r *Race) estimate(profile int32, leaders []podium) float64 {
	d, found := r.leading(profile, leaders)
	switch {
	case !found || r.source.Range.Width() == 0:
		return 0
	case r.pace.Conditions == 0:
		return math.NaN()
	}
	return max(0, r.gain(d)) * r.source.Range.Width()
}

// outlook forecasts a profile's leading deviation.
func (r *Race) outlook(profile int32, leaders []podium) betting.Forecast {
	d, _ := r.leading(profile, leaders)
	return r.forecast(d, r.profiles[profile].variance())
}

// watershedOf is the regret, in tolerances, below which a profile is cheaper to
// admit than to eliminate. Admitting costs more where deviations are many.
func watershedOf(shape *game.Shape) float64 {
	deviations := 0.0
	for _, role := range shape.Roles() {
		deviations += float64(min(role.Count, len(role.Strategies))) * float64(len(role.Strategies)-1)
	}
	return min(0.5, max(0.15, 5/math.Sqrt(deviations)))
}

// promise guesses at the chance that a profile will be admitted, given its
// leading deviation.
func (r *Race) promise(f betting.Forecast) float64 {
	z := (r.watershed - f.Gain) / f.Doubt()
	// A sigmoid near the normal one, without functions whose last bit varies
	// from machine to machine.
	tail := 1 + float64(0.25*math.Abs(z)) + float64(0.09*z*z)
	tail = 0.5 / (tail * tail * tail * tail)
	if z > 0 {
		return 1 - tail
	}
	return tail
}
