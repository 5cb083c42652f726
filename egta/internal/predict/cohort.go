package predict

import (
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/deal"
	"github.com/nashbook/nashbook/internal/vector"
)

// A cohort is players of one role who use the same probabilities: the whole role near a
// mixture, and those of one play near a pure profile.
type cohort struct {
	role, players int
	// Its strategies have the numbers from first up to end.
	first, end int
}

func (c cohort) of(v []float64) []float64 { return v[c.first:c.end] }

// A layout numbers the strategies of all cohorts. A mixture is a vector of their probabilities.
type layout struct {
	shape   *game.Shape
	cohorts []cohort
	// owner has each strategy's cohort.
	owner []int
}

// newLayout also gives the candidate as a mixture.
func newLayout(shape *game.Shape, candidate deal.Candidate) (l *layout, mixture []float64) {
	l = &layout{shape: shape}
	for i, lottery := range deal.Of(shape, candidate) {
		strategies := len(shape.Roles()[lottery.Role].Strategies)
		l.cohorts = append(l.cohorts, cohort{lottery.Role, lottery.Count, len(l.owner), len(l.owner) + strategies})
		for s := range strategies {
			l.owner, mixture = append(l.owner, i), append(mixture, lottery.Chance(s))
		}
	}
	return l, mixture
}

// players is the size of a strategy's cohort.
func (l *layout) players(s int) float64 { return float64(l.cohorts[l.owner[s]].players) }

// weight is a cohort's share of its role.
func (l *layout) weight(c cohort) float64 {
	return float64(c.players) / float64(l.shape.Roles()[c.role].Count)
}

// normalize makes probabilities of weights, of which each cohort needs a positive one.
func (l *layout) normalize(x []float64) []float64 {
	for _, c := range l.cohorts {
		scaled(c.of(x), 1/vector.Sum(c.of(x)))
	}
	return x
}

func (l *layout) lotteries(x []float64) (all deal.Lotteries) {
	for _, c := range l.cohorts {
		weights := slices.Clone(c.of(x))
		for s, chance := range weights {
			// Rounded, so that the last digits of a machine's functions cannot grow into another run.
			weights[s] = math.Round(chance * 1e9)
		}
		all = append(all, deal.NewLottery(c.role, c.players, weights))
	}
	return all
}

// mixture gives the chance that a player of each role, picked at random, uses each strategy.
func (l *layout) mixture(x []float64) game.Mixture {
	m := make(game.Mixture, len(l.shape.Roles()))
	for _, c := range l.cohorts {
		if m[c.role] == nil {
			m[c.role] = make([]float64, c.end-c.first)
		}
		addScaled(m[c.role], c.of(x), l.weight(c))
	}
	return m
}

// corner gives the pure profile in which each cohort takes its likeliest strategy, and the
// least of those strategies' probabilities.
func (l *layout) corner(x []float64) (p game.Profile, least float64) {
	least = 1
	for _, c := range l.cohorts {
		most := slices.Max(c.of(x))
		p, least = deal.Seat(p, c.role, slices.Index(c.of(x), most), c.players), min(least, most)
	}
	return p, least
}

// step is the change from a mixture to one in which a strategy's cohort uses nothing else.
func (l *layout) step(x []float64, s int) []float64 {
	own, change := l.cohorts[l.owner[s]], make([]float64, len(x))
	addScaled(own.of(change), own.of(x), -1)
	change[s]++
	return change
}

// product is the inner product of two changes to a mixture, in which a length of 1 is a
// change as large as dealing from the mixture makes by chance.
func (l *layout) product(a, b, mixture []float64) (sum float64) {
	for s, chance := range mixture {
		if chance > 0 {
			sum += l.players(s) * a[s] * b[s] / chance
		}
	}
	return sum
}

// principal picks directions at right angles to each other, by Gram–Schmidt on some changes, for
// as long as the square of a length exceeds least. It takes the first change first if leading is
// set, and then always the longest.
func (l *layout) principal(changes [][]float64, leading bool, mixture []float64, least float64) (axes [][]float64) {
	changes, lengths := cloned(changes), make([]float64, len(changes))
	for range changes {
		for i, change := range changes {
			lengths[i] = l.product(change, change, mixture)
		}
		i := slices.Index(lengths, slices.Max(lengths))
		if leading && axes == nil && lengths[0] > least {
			i = 0
		}
		if i < 0 || lengths[i] <= least {
			break
		}
		axis := slices.Clone(changes[i])
		for _, change := range changes {
			addScaled(change, axis, -l.product(change, axis, mixture)/lengths[i])
		}
		axes = append(axes, axis)
	}
	return axes
}

func difference(a, b []float64) []float64 {
	d := make([]float64, len(a))
	vector.Sub(d, a, b)
	return d
}
