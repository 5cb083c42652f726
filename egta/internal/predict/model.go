package predict

import (
	"cmp"
	"math"
	"slices"

	"github.com/nashbook/nashbook/internal/vector"
)

// independence is the share of each error that counts as independent of all others. The
// correlations are measured at the centre, and differ a little elsewhere.
const independence = 0.02

// A payoff is quiet beside one whose noise has so many times the variance.
const quiet = 10

// A scale maps samples to numbers from −1 to 1, whose squares neither overflow nor vanish.
type scale struct{ origin, unit float64 }

func (s *scale) include(x float64) {
	if s.unit == 0 {
		s.origin, s.unit = x, math.SmallestNonzeroFloat64
	}
	s.unit = max(s.unit, math.Abs(x-s.origin))
}

func (s scale) in(x float64) float64  { return (x - s.origin) / s.unit }
func (s scale) out(x float64) float64 { return s.origin + float64(s.unit*x) }

// A model estimates each strategy's payoff against any mixture of the contenders, and each
// outcome there, with standard errors.
type model struct {
	*basis
	payoffs []*regression
	// scales has that of each cohort's payoffs.
	scales   []scale
	outcomes []*outcomeModel
	// flat lists all contenders, and correlation is that of their payoffs' errors.
	flat        []int
	correlation factor
}

// An outcomeModel is the mean of an outcome over the plays that yield it. Its scale's origin
// is the samples' mean, so a missing value can count as 0.
type outcomeModel struct {
	key string
	scale
	*regression
	// presence fits the chance of a value, and is nil if none was missing.
	presence       *regression
	count, missing int
	// shared is the correlation of its error with the payoffs' whitened errors, and apart is
	// the share of its standard error that they leave.
	shared []float64
	apart  float64
}

func newModel(b *basis, stages []*stage, keys []string) *model {
	m := &model{basis: b, scales: make([]scale, len(b.cohorts)), flat: slices.Concat(b.contenders...)}
	for range b.centre {
		m.payoffs = append(m.payoffs, newRegression(b.size()))
	}
	for _, st := range stages {
		for _, r := range st.rows {
			m.scales[b.owner[r.strategy]].include(r.payoff)
		}
	}
	for _, key := range keys {
		m.outcomes = append(m.outcomes, newOutcomeModel(key, stages, b.size()))
	}
	all := m.regressions()
	m.each(stages, func(i int, row []float64, weight float64) { all[i].add(row, weight) }, func(bool) {})
	for _, r := range all {
		r.sum()
	}
	for _, c := range b.cohorts {
		// A payoff without noise, such as that of staying out, says nothing of the others' curvature.
		own := slices.Clone(m.payoffs[c.first:c.end])
		noisiest := slices.MaxFunc(own, func(a, b *regression) int { return cmp.Compare(a.noise, b.noise) }).noise
		isQuiet := func(r *regression) bool { return r.noise < noisiest/quiet }
		for _, r := range own {
			if isQuiet(r) {
				smooth([]*regression{r}, b.spans)
			}
		}
		smooth(slices.DeleteFunc(own, isQuiet), b.spans)
	}
	for i := len(m.payoffs); i < len(all); i++ {
		smooth(all[i:i+1], b.spans)
	}
	products := m.review(stages, all)
	m.finish()
	m.correlate(products)
	return m
}

func newOutcomeModel(key string, stages []*stage, features int) *outcomeModel {
	o, sum := &outcomeModel{key: key, regression: newRegression(features)}, 0.0
	for _, st := range stages {
		for i := range st.ends {
			if x := st.outcome(key, i); math.IsNaN(x) {
				o.missing += st.repeats
			} else {
				o.include(x)
				o.count += st.repeats
				sum += (x - o.origin) * float64(st.repeats) / mostRows
			}
		}
	}
	if o.origin += sum / float64(max(o.count, 1)) * mostRows; o.missing > 0 {
		o.presence = newRegression(features)
	}
	return o
}

// regressions lists those of the payoffs, of the outcomes, and of the outcomes' presence.
func (m *model) regressions() []*regression {
	all := slices.Clone(m.payoffs)
	for _, o := range m.outcomes {
		all = append(all, o.regression)
	}
	for _, o := range m.outcomes {
		if o.presence != nil {
			all = append(all, o.presence)
		}
	}
	return all
}

// each visits every row of every regression. After each profile it calls next, and tells it of the
// last from one mixture. Every player of a profile counts as a sample of its strategy's payoff.
func (m *model) each(stages []*stage, visit func(regression int, row []float64, weight float64), next func(last bool)) {
	size := m.size()
	row, all, none := make([]float64, size+1), make([]float64, len(m.tallies[0])), make([]float64, len(m.tallies[0]))
	for _, st := range stages {
		repeats := float64(st.repeats)
		for i := range st.ends {
			clear(all)
			all[m.counts-1] = indicator(st.isSpread(i))
			for _, r := range st.profile(i) {
				vector.AddScaled(all, all, m.tallies[r.strategy], float64(r.players))
			}
			for _, r := range st.profile(i) {
				m.features(row, all, m.tallies[r.strategy])[size] = m.scales[m.owner[r.strategy]].in(r.payoff)
				visit(int(r.strategy), row, repeats*float64(r.players))
			}
			m.features(row, all, none)
			last := len(m.payoffs) + len(m.outcomes)
			for j, o := range m.outcomes {
				value, present := 0.0, 0.0
				if x := st.outcome(o.key, i); !math.IsNaN(x) {
					value, present = o.in(x), 1
				}
				row[size] = value
				if visit(len(m.payoffs)+j, row, repeats); o.presence != nil {
					row[size] = present
					visit(last, row, repeats)
					last++
				}
			}
			next((i+1)%dealsPerMixture == 0 || i+1 == len(st.ends) || len(st.axes) == 0)
		}
	}
}

// review sums the products of residuals within each profile. They have a row for each
// contender and then for each outcome, and a column for each contender.
func (m *model) review(stages []*stage, all []*regression) matrix {
	products, places := newMatrix(len(m.flat)+len(m.outcomes), len(m.flat)), slices.Repeat([]int{-1}, len(all))
	for i, s := range m.flat {
		places[s] = i
	}
	for j := range m.outcomes {
		places[len(m.payoffs)+j] = len(m.flat) + j
	}
	var present []int
	var residuals []float64
	m.each(stages, func(i int, row []float64, weight float64) {
		residual, place := all[i].review(row, weight), places[i]
		if place < 0 {
			return
		}
		for k, earlier := range present {
			products[place][earlier] += float64(residual * residuals[k])
		}
		if place < len(m.flat) {
			present, residuals = append(present, place), append(residuals, residual)
		}
	}, func(last bool) {
		present, residuals = present[:0], residuals[:0]
		for i := 0; last && i < len(all); i++ {
			all[i].misfit.restart()
		}
	})
	return products
}

func (m *model) finish() {
	for i, c := range m.cohorts {
		variance, widest := 0.0, 0.0
		for _, s := range m.contenders[i] {
			variance, widest = variance+float64(m.centre[s]*m.payoffs[s].variance), max(widest, m.payoffs[s].widest)
		}
		for _, r := range m.payoffs[c.first:c.end] {
			r.finish(variance, widest)
		}
	}
	for _, r := range m.regressions()[len(m.payoffs):] {
		r.finish(0, 0)
	}
}

func (m *model) correlate(products matrix) {
	for i, row := range products {
		var own *regression
		if i < len(m.flat) {
			own = m.payoffs[m.flat[i]]
		} else {
			own = m.outcomes[i-len(m.flat)].regression
		}
		for j, s := range m.flat {
			if row[j] = (1 - independence) * (row[j] * own.trust) * m.payoffs[s].trust; i == j {
				row[j] = 1
			}
		}
	}
	m.correlation = factorize(products[:len(m.flat)])
	for j, o := range m.outcomes {
		o.shared = m.correlation.whiten(products[len(m.flat)+j])
		o.apart = math.Sqrt(max(independence, 1-vector.Dot(o.shared, o.shared)))
	}
}

// at estimates the outcome, and also gives the chance of a value.
func (o *outcomeModel) at(features []float64) (e estimate, chance float64) {
	// A fit can put the chance at 0 or below, where the ratio would lose its sign.
	const leastShare = 0.05
	if e, chance = o.regression.at(features), 1; o.presence != nil {
		chance = min(max(o.presence.at(features).value, leastShare*o.presence.mean, 1/o.presence.weight), 1)
	}
	e.value, e.err = e.value/chance, e.err/chance
	return e, chance
}
