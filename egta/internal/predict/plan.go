package predict

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/nashbook/nashbook/internal/vector"
)

// A plan decides only how wide the intervals come out, and where curvature could bias them.
const (
	// Each strategy should be in rowsPerFeature profiles for each feature, and spareRows more.
	rowsPerFeature, spareRows = 2, 30
	// In a stage of n queries, about blurPlayers/n^¼ players of a profile take contenders that are
	// hardly used. That shrinks, so the effect of two of them at once fades faster than the noise.
	blurPlayers = 4
	// mostBlur is the greatest floor of one strategy, and mostBlurred that of a cohort's together.
	mostBlur, mostBlurred = 0.25, 0.6
	// One that is no contender is still in one profile of watched, since a few rows can miss a heavy tail.
	watched = 60
	// rejection is the number of standard errors by which a strategy that is no contender should
	// again be seen to lose.
	rejection = 9
	// Along each axis of the region, the samples' variance is cover times the square of its reach.
	// With less, the slopes would be too vague to close the next region.
	cover = 2
	// The reach counts for at most mostReach spreads of the last samples, and an axis moves a
	// probability by a standard deviation of at most widestAxis.
	mostReach, widestAxis = 2, 0.2
)

// A plan says how a stage deals its profiles: from a centre, and by turns from mixtures that are drawn around it.
type plan struct {
	centre []float64
	// floors has the least probability of each strategy.
	floors []float64
	// Each axis is added to the centre, times a random number of mean 0 and, over all profiles, variance 1.
	axes [][]float64
}

// isSpread reports that a stage's i-th profile is dealt from a mixture that was drawn.
func (p plan) isSpread(i int) bool { return len(p.axes) > 0 && i/dealsPerMixture%2 == 1 }

// draw gives the mixture of the i-th profile.
func (p plan) draw(l *layout, i int, rng *rand.Rand) []float64 {
	x := slices.Clone(p.centre)
	for k := 0; k < len(p.axes) && p.isSpread(i); k++ {
		addScaled(x, p.axes[k], math.Sqrt(12)*(rng.Float64()-rng.Float64()))
	}
	return l.blur(x, p.floors)
}

// blur raises each probability to its floor, at the cost of the others.
func (l *layout) blur(x, floors []float64) []float64 {
	for _, c := range l.cohorts {
		own, least := c.of(x), c.of(floors)
		for s := range own {
			own[s] = max(own[s]-least[s], 1e-12)
		}
		addScaled(scaled(own, (1-vector.Sum(least))/vector.Sum(own)), least, 1)
	}
	return x
}

// rare marks the strategies that are played mostly because of their floors.
func (p plan) rare() []bool {
	rare := make([]bool, len(p.centre))
	for s := range rare {
		rare[s] = p.centre[s] < p.floors[s]/2
	}
	return rare
}

// distance is the mean square of how far the plan's mixtures are from another mixture, in the
// units of product.
func (p plan) distance(l *layout, from []float64) float64 {
	change := difference(l.blur(slices.Clone(p.centre), p.floors), from)
	sum := l.product(change, change, from)
	for _, axis := range p.axes {
		sum += l.product(axis, axis, from)
	}
	return sum
}

// rowsWanted is the number of profiles that each strategy should be in.
func (l *layout) rowsWanted(o outlook) float64 {
	free := -len(l.cohorts)
	for _, contends := range o.contending {
		free += int(indicator(contends))
	}
	return float64(rowsPerFeature*(free+len(l.cohorts)+min(free*(free+1)/2, mostAxes+crossedAxes)) + spareRows)
}

// leastQueries is the size of the smallest stage that can have those.
func (l *layout) leastQueries(o outlook) int {
	most := 0.0
	for _, c := range l.cohorts {
		most = max(most, 1+float64(c.end-c.first-1)/min(float64(c.players), float64(c.end-c.first)/2))
	}
	return int(most * l.rowsWanted(o))
}

// plan lays out a stage of some queries.
func (l *layout) plan(o outlook, queries int) plan {
	n, p := float64(queries), plan{centre: o.best, floors: make([]float64, len(o.best))}
	blurred, rows := blurPlayers/math.Sqrt(math.Sqrt(n)), l.rowsWanted(o)
	scarce := 0.0
	for s, chance := range o.best {
		scarce += indicator(l.players(s)*chance < min(blurred, mostBlur) && (o.contending[s] || o.needs[s] > rows))
	}
	for s := range p.floors {
		players := blurred / max(scarce, 1)
		if !o.contending[s] {
			players = min(players, max(o.needs[s]/n, 1.0/watched))
		}
		p.floors[s] = min(max(players, rows/n)/l.players(s), mostBlur)
	}
	for _, c := range l.cohorts {
		scaled(c.of(p.floors), min(1, mostBlurred/vector.Sum(c.of(p.floors))))
	}
	mixture := l.blur(slices.Clone(p.centre), p.floors)
	for _, axis := range l.principal(o.reaches, false, mixture, 1.0/cover) {
		missing := cover - 1/l.product(axis, axis, mixture) // dealing itself gives a variance of 1
		p.axes = append(p.axes, scaled(axis, min(math.Sqrt(missing), widestAxis/max(slices.Max(axis), -slices.Min(axis)))))
	}
	return p
}

func cloned(vectors [][]float64) (copies [][]float64) {
	for _, v := range vectors {
		copies = append(copies, slices.Clone(v))
	}
	return copies
}
