package predict

import (
	"math"
	"slices"

	"github.com/nashbook/nashbook/internal/vector"
)

const (
	// crossedAxes is the number of axes whose products with each other are features, and
	// mostAxes the number whose squares are.
	crossedAxes, mostAxes = 8, 16
	// nobody is the point of view of an outcome, to which all players are others.
	nobody = -1
)

// A basis is the features that payoffs are regressed on. Each is a sum over the other
// players, or over pairs of them, so its expectation at any mixture is known exactly.
//
// The features are 1; the count of each contender but the likeliest of its cohort; the count of
// each cohort's players on all its other strategies; and products of counts along a few axes, for
// curvature. Each has a variance of about 1 when profiles are dealt from the centre. One more marks the
// profiles that were spread around it. They then inform the slopes, but cannot bias the level by their curvature.
type basis struct {
	*layout
	// centre has the shares that the samples had.
	centre []float64
	// contenders lists, for each cohort, the strategies that an equilibrium may use.
	contenders [][]int
	// column has the place of a strategy's count in a tally, or -1. shares has each column's at the
	// centre, and units scales it.
	column        []int
	shares, units []float64
	// A tally has counts, of which the last marks a spread profile, then sums along axes, then sums of products for pairs of axes.
	counts, axes int
	pairs        [][2]int
	// spans has the size of each pair's feature, if a whole cohort moves as far as it can along both axes.
	spans []float64
	// tallies has what one player on each strategy adds to a tally.
	tallies matrix
}

// newBasis has curvature along changes to the mixture, and among rare strategies.
func newBasis(l *layout, centre []float64, contending, rare []bool, changes [][]float64) *basis {
	b := &basis{layout: l, centre: centre, column: slices.Repeat([]int{-1}, len(centre))}
	for _, c := range l.cohorts {
		var own []int
		likeliest := -1
		for s := c.first; s < c.end; s++ {
			if !contending[s] {
				continue
			}
			if own = append(own, s); likeliest < 0 || centre[s] > centre[likeliest] {
				likeliest = s
			}
		}
		rest := -1
		for s := c.first; s < c.end; s++ {
			switch {
			case s == likeliest:
			case contending[s] || rest < 0:
				if b.column[s], b.shares = len(b.shares), append(b.shares, centre[s]); !contending[s] {
					rest = b.column[s]
				}
			default:
				b.column[s], b.shares[rest] = rest, b.shares[rest]+centre[s]
			}
		}
		for _, share := range b.shares[b.counts:] {
			b.units, b.counts = append(b.units, 1/math.Sqrt(float64(c.players)*share)), b.counts+1
		}
		b.contenders = append(b.contenders, own)
	}
	b.counts++
	scores := matrix{make([]float64, len(centre))}
	for s := range centre {
		if rare[s] || !contending[s] {
			scores[0][s] = 1
		}
	}
	b.pairs = [][2]int{{0, 0}}
	for i, change := range changes[:min(len(changes), mostAxes)] {
		score := make([]float64, len(centre))
		vector.Div(score, change, centre)
		scores, b.pairs = append(scores, score), append(b.pairs, [2]int{i + 1, i + 1})
		for j := 0; j < i && i < crossedAxes; j++ {
			b.pairs = append(b.pairs, [2]int{j + 1, i + 1})
		}
	}
	b.tabulate(scores)
	return b
}

func (b *basis) tabulate(scores matrix) {
	lengths := make([]float64, len(scores))
	for k, score := range scores {
		variance := 0.0
		for _, c := range b.cohorts {
			mean := vector.Dot(c.of(score), c.of(b.centre))
			for s := c.first; s < c.end; s++ {
				score[s] -= mean
				variance += float64(b.players(s) * b.centre[s] * square(score[s]))
			}
		}
		scaled(score, 1/math.Sqrt(variance+1e-9))
		for _, c := range b.cohorts {
			lengths[k] = max(lengths[k], 1, float64(c.players)*(slices.Max(c.of(score))-slices.Min(c.of(score))))
		}
	}
	for _, pair := range b.pairs {
		b.spans = append(b.spans, lengths[pair[0]]*lengths[pair[1]])
	}
	b.axes = len(scores)
	b.tallies = newMatrix(len(b.centre), b.counts+b.axes+len(b.pairs))
	for s, tally := range b.tallies {
		own := b.cohorts[b.owner[s]]
		for _, j := range b.column[own.first:own.end] {
			if j >= 0 {
				tally[j] = (indicator(j == b.column[s]) - b.shares[j]) * b.units[j]
			}
		}
		for k, score := range scores {
			tally[b.counts+k] = score[s]
		}
		b.multiply(tally)
	}
}

// multiply fills in the products of one player's tally.
func (b *basis) multiply(tally []float64) {
	along := tally[b.counts:]
	for k, pair := range b.pairs {
		along[b.axes+k] = along[pair[0]] * along[pair[1]]
	}
}

// size is the number of features.
func (b *basis) size() int { return 1 + b.counts + len(b.pairs) }

// features fills in those that a player sees, from its own tally and that of all players.
func (b *basis) features(into, all, own []float64) []float64 {
	into[0] = 1
	for j := range b.counts {
		into[1+j] = all[j] - own[j]
	}
	all, own = all[b.counts:], own[b.counts:]
	for k, pair := range b.pairs {
		i, j := pair[0], pair[1]
		into[1+b.counts+k] = float64((all[i]-own[i])*(all[j]-own[j])) - (all[b.axes+k] - own[b.axes+k])
	}
	return into
}

// A view is the expected tallies at a mixture: that of all players, and that of one player of
// each cohort, after one of zeros for nobody.
type view struct {
	*basis
	all []float64
	own matrix
}

func (b *basis) at(x []float64) view {
	width := len(b.tallies[0])
	v := view{b, make([]float64, width), newMatrix(1+len(b.cohorts), width)}
	for c, own := range v.own[1:] {
		for _, s := range b.contenders[c] {
			if x[s] != 0 {
				addScaled(own[:b.counts+b.axes], b.tallies[s], x[s])
			}
		}
		b.multiply(own)
		addScaled(v.all, own, float64(b.cohorts[c].players))
	}
	return v
}

// seenBy gives the expected features of a player of a cohort, or of nobody.
func (v view) seenBy(cohort int) []float64 {
	return v.features(make([]float64, v.size()), v.all, v.own[1+cohort])
}

// gradient differentiates coefficients × seenBy(cohort) in the contenders' probabilities. Only
// its differences within a cohort mean anything.
func (v view) gradient(into []float64, cohort int, coefficients []float64) []float64 {
	all, own := v.all[v.counts:], v.own[1+cohort][v.counts:]
	var buffer [1 + mostAxes]float64
	for c, contenders := range v.contenders {
		others, pull, theirs := float64(v.cohorts[c].players), buffer[:v.axes], v.own[1+c][v.counts:]
		if c == cohort {
			others--
		}
		if others == 0 || len(contenders) == 1 {
			clear(v.cohorts[c].of(into))
			continue
		}
		clear(pull)
		for k, pair := range v.pairs {
			i, j, coefficient := pair[0], pair[1], coefficients[1+v.counts+k]
			pull[i] += float64(coefficient * (all[j] - own[j] - theirs[j]))
			pull[j] += float64(coefficient * (all[i] - own[i] - theirs[i]))
		}
		for _, s := range contenders {
			slope := vector.Dot(pull, v.tallies[s][v.counts:])
			if j := v.column[s]; j >= 0 {
				slope += float64(coefficients[1+j] * v.units[j])
			}
			into[s] = others * slope
		}
	}
	return into
}
