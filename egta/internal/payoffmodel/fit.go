package payoffmodel

import (
	"cmp"
	"math"
	"slices"

	"github.com/nashbook/nashbook/internal/vector"
)

// Fit estimates the model anew around a mixture, starting from the last fit.
func (m *Model) Fit(mixture []float64) {
	if y := m.symmetry; y != nil && !y.stands(m.noises) {
		m.symmetry = nil
	} else if y != nil {
		if y.Fit(y.meanOf(mixture, -1)); y.believed {
			return
		}
	}
	m.weigh(mixture)
	passes := 1
	if m.entries < 20_000 { // the variances are still far from settled
		passes = 2
	}
	for range passes {
		m.measure()
		m.solve()
		m.estimateVariances()
	}
	if m.screen != nil {
		m.addLinks()
	}
	m.smooth(mixture)
}

// weigh favours the batches that were drawn nearest to a mixture. The bandwidth is
// the distance that holds a fixed share of the samples, so it needs no scale.
func (m *Model) weigh(mixture []float64) {
	rows := 0
	for _, b := range m.batches {
		b.distance, rows = 0, rows+len(b.rows)
		for i, chance := range b.centre {
			b.distance += square(float64(chance) - mixture[i])
		}
	}
	nearest := slices.SortedStableFunc(slices.Values(m.batches), func(a, b *batch) int { return cmp.Compare(a.distance, b.distance) })
	bandwidth, within := 0.0, 0
	for _, b := range nearest {
		if float64(within) < m.NearShare*float64(rows) {
			bandwidth, within = b.distance, within+len(b.rows)
		}
	}
	for _, b := range m.batches {
		b.distance /= bandwidth + 1e-5
		if m.exact {
			b.distance = 0
		}
		b.weight = 1e-6 + 1/square(1+float64(m.locality*b.distance))
	}
}

// adaptLocality leans harder on near samples if the model misses them by more than
// their noise, and otherwise makes more use of far ones. A strategy that is missed by
// much is corrected at once.
func (m *Model) adaptLocality(near []tally) {
	var misses tally
	for i, t := range near {
		s := &m.strategies[i]
		s.nearby, s.correction = t.weight, 0
		if t.weight > 0 {
			miss := square(t.sum) / t.weight / s.variance
			misses.add(min(miss, 25), min(t.weight, 20))
			s.correction = t.sum / t.weight * max(0, 1-m.PlainMiss/miss)
		}
	}
	if misses.mean() > m.ToleratedMiss {
		m.locality = min(m.Narrowing*m.locality, m.Narrowest)
	} else {
		m.locality = max(m.Widening*m.locality, m.leastLocality)
	}
}

// Distrust leans on near samples from now on, as far as the model has proved wrong.
func (m *Model) Distrust(level float64) {
	if m.symmetry != nil {
		m.symmetry.Distrust(level)
	}
	m.leastLocality = min(m.Widest*math.Pow(10, level), m.Narrowest)
	m.locality = max(m.locality, m.leastLocality)
}

func square(x float64) float64 { return float64(x * x) }

// eachBlock visits the blocks. The rows of a block with n players in all have the
// inverse covariance diag(players) − players × playersᵀ / (n + own/shared).
func (m *Model) eachBlock(visit func(b *batch, rows []row, pooling float64)) {
	for _, b := range m.batches {
		first, players := 0, 0.0
		for i, r := range b.rows {
			if players += r.count(); r.players < 0 {
				pooling := 0.0
				if n := m.noises[m.strategies[r.strategy].role]; n.shared > 0 {
					pooling = 1 / (players + n.own/n.shared)
				}
				visit(b, b.rows[first:i+1], pooling)
				first, players = i+1, 0
			}
		}
	}
}

func (r row) count() float64 { return math.Abs(float64(r.players)) }

// measure finds the weighted means of the shares, and the diagonal of the normal
// equations.
func (m *Model) measure() {
	for i := range m.strategies {
		m.strategies[i].information = 0
	}
	sums := make([][2]float64, len(m.slopes))
	m.eachBlock(func(b *batch, rows []row, pooling float64) {
		for _, r := range rows {
			weight := b.weight * r.count() * (1 - float64(pooling*r.count()))
			m.strategies[r.strategy].information += float64(weight)
			for _, e := range b.entries[r.first:r.last] {
				weighted := float64(weight * float64(e.share))
				sums[e.slope][0] += weighted
				sums[e.slope][1] += float64(weighted * float64(e.share))
			}
		}
	})
	for i := range m.slopes {
		s := &m.slopes[i]
		s.mean = sums[i][0] / max(m.strategies[s.strategy].information, 1e-300)
		s.information = max(0, sums[i][1]-float64(s.mean*sums[i][0]))
	}
}

// penalty is the ridge's weight on a slope.
func (m *Model) penalty(s slope) float64 {
	if spread := m.spread(s); spread > 0 {
		return min(max(m.noises[m.strategies[s.strategy].role].own/spread, 1e-5), 1e4)
	}
	return 1
}

// A vector of parameters has each strategy's payoff at its mean shares, and then
// the slopes. Centring keeps the equations well conditioned in a large group,
// whose shares hardly vary.

// solve improves the parameters by preconditioned conjugate gradients.
func (m *Model) solve() {
	n := len(m.strategies)
	size := n + len(m.slopes)
	parameters, penalties, diagonal := make([]float64, size), make([]float64, size), make([]float64, size)
	for i, s := range m.strategies {
		parameters[i], diagonal[i] = s.intercept, s.information+1e-12
	}
	for i, s := range m.slopes {
		parameters[s.strategy] += float64(s.value * s.mean)
		parameters[n+i], penalties[n+i] = s.value, m.penalty(s)
		diagonal[n+i] = s.information + penalties[n+i]
	}
	residual, scaled, direction, image := make([]float64, size), make([]float64, size), make([]float64, size), make([]float64, size)
	m.gradient(residual, parameters, penalties, 1)
	vector.Affine(residual, residual, -1, 0)
	first, previous := 0.0, math.Inf(1)
	for range min(max(5, 300_000/m.entries), 25) {
		vector.Div(scaled, residual, diagonal)
		size := vector.Dot(residual, scaled)
		if first = max(first, size); size <= 1e-6*first {
			break
		}
		vector.AddScaled(direction, scaled, direction, size/previous)
		m.gradient(image, direction, penalties, 0)
		step := size / vector.Dot(direction, image)
		if !(step > 0 && step < math.Inf(1)) {
			break
		}
		vector.AddScaled(parameters, parameters, direction, step)
		vector.AddScaled(residual, residual, image, -step)
		previous = size
	}
	for i, intercept := range m.intercepts(parameters) {
		m.strategies[i].intercept = intercept
	}
	for i := range m.slopes {
		m.slopes[i].value = parameters[n+i]
	}
}

func (m *Model) intercepts(parameters []float64) []float64 {
	n := len(m.strategies)
	intercepts := slices.Clone(parameters[:n])
	for i, s := range m.slopes {
		intercepts[s.strategy] -= float64(parameters[n+i] * s.mean)
	}
	return intercepts
}

func (b *batch) predict(r row, intercepts, slopes []float64) float64 {
	sum := 0.0
	for _, e := range b.entries[r.first:r.last] {
		sum += float64(slopes[e.slope] * float64(e.share))
	}
	return intercepts[r.strategy] + sum
}

// gradient is that of half the penalised squared error, for payoffs times a scale.
// With a scale of 0 it multiplies by the matrix of the normal equations.
func (m *Model) gradient(out, parameters, penalties []float64, scale float64) {
	n := len(m.strategies)
	clear(out)
	intercepts, slopes, slopesOut := m.intercepts(parameters), parameters[n:], out[n:]
	var errors []float64
	m.eachBlock(func(b *batch, rows []row, pooling float64) {
		shared := 0.0
		errors = errors[:0]
		for i, r := range rows {
			errors = append(errors, b.predict(r, intercepts, slopes)-float64(scale*r.payoff))
			shared += float64(pooling * r.count() * errors[i])
		}
		for i, r := range rows {
			weighted := float64(b.weight * r.count() * (errors[i] - shared))
			out[r.strategy] += weighted
			for _, e := range b.entries[r.first:r.last] {
				slopesOut[e.slope] += float64(weighted * float64(e.share))
			}
		}
	})
	for i, s := range m.slopes {
		slopesOut[i] += float64(penalties[n+i]*slopes[i]) - float64(s.mean*out[s.strategy])
	}
}

// A tally is a weighted mean in the making.
type tally struct{ sum, weight float64 }

func (t *tally) add(x, weight float64) { t.sum, t.weight = t.sum+float64(x*weight), t.weight+weight }
func (t tally) mean() float64          { return t.sum / max(t.weight, 1e-300) }

// residuals sums up a role's errors.
type residuals struct {
	// level and squares are the first two moments of the payoffs, about origin.
	origin         float64
	level, squares tally
	// products is the covariance of two errors in a block.
	products tally
}

// estimateVariances updates the noise from the residuals, and the slopes' prior
// by MacKay's rule.
func (m *Model) estimateVariances() {
	own, near, roles := m.sumResiduals()
	defer m.adaptLocality(near)
	// fitted is the number of samples that each strategy's parameters have used up.
	fitted := slices.Repeat([]float64{1}, len(m.strategies))
	spreads := make([]tally, len(m.spreads)*len(m.roles))
	for _, s := range m.slopes {
		settled := s.information / (s.information + m.penalty(s))
		fitted[s.strategy] += settled
		t := &spreads[m.strategies[s.strategy].role*len(m.roles)+m.strategies[s.share].role]
		t.sum, t.weight = t.sum+square(s.value), t.weight+settled
	}
	for r, sums := range roles {
		total := max(sums.squares.mean()-square(sums.level.mean()), square(1e-10*sums.origin), 1e-200)
		pooled := tally{total / 10, 0.5}
		for i := m.First[r]; i < m.First[r+1]; i++ {
			own[i].weight = max(own[i].weight-fitted[i]*own[i].weight/max(1, float64(m.strategies[i].rows)), own[i].weight/5)
			pooled.sum, pooled.weight = pooled.sum+own[i].sum, pooled.weight+own[i].weight
		}
		m.noises[r] = noise{pooled.mean(), min(max(0, sums.products.mean()), 1e6*pooled.mean()), total}
		for i := m.First[r]; i < m.First[r+1]; i++ {
			own[i].add(pooled.mean(), m.PoolWeight)
			m.strategies[i].variance = own[i].mean()
		}
		for other := range len(m.spreads) {
			if t := spreads[r*len(m.roles)+other]; m.others(r, other) > 0 && m.linked(r, other) {
				t.add(total*float64(min(4, m.others(r, other)))/float64(m.linkCount(r)), 1)
				m.spreads[r][other] = t.mean()
			}
		}
	}
}

func (m *Model) sumResiduals() (own, near []tally, roles []residuals) {
	own, near, roles = make([]tally, len(m.strategies)), make([]tally, len(m.strategies)), make([]residuals, len(m.roles))
	intercepts, slopes := make([]float64, len(m.strategies)), make([]float64, len(m.slopes))
	for i, s := range m.strategies {
		intercepts[i] = s.intercept
	}
	for i, s := range m.slopes {
		slopes[i] = s.value
	}
	var errors []float64
	m.eachBlock(func(b *batch, rows []row, pooling float64) {
		sums := &roles[m.strategies[rows[0].strategy].role]
		if sums.level.weight == 0 {
			sums.origin = rows[0].payoff
		}
		var weighted, players, selfProducts, selfWeights float64
		errors = errors[:0]
		for i, r := range rows {
			errors = append(errors, r.payoff-b.predict(r, intercepts, slopes))
			weighted, players = weighted+float64(r.count()*errors[i]), players+r.count()
			selfProducts, selfWeights = selfProducts+square(r.count()*errors[i]), selfWeights+square(r.count())
			sums.level.add(r.payoff-sums.origin, b.weight)
			sums.squares.add(square(r.payoff-sums.origin), b.weight)
		}
		if pairs := square(players) - selfWeights; len(rows) > 1 {
			sums.products.add((square(weighted)-selfProducts)/pairs, float64(b.weight*float64(len(rows)-1)))
		}
		for i, r := range rows {
			kept := 1 - float64(pooling*r.count())
			own[r.strategy].sum += float64(b.weight * r.count() * square(errors[i]-float64(pooling*weighted)))
			own[r.strategy].weight += float64(b.weight * kept)
			nearness := float64(r.fair) / (1 + square(b.distance/2))
			near[r.strategy].sum += float64(nearness * (errors[i] - float64(pooling*weighted)))
			near[r.strategy].weight += float64(nearness * kept)
		}
	})
	return own, near, roles
}
