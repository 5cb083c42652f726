package rules

import (
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/game"

	"github.com/nashbook/nashbook/internal/random"
	"github.com/nashbook/nashbook/internal/unlisted"
	"github.com/nashbook/nashbook/internal/vector"
)

const (
	// fresh is the chance that a stage starts with spread evenly, so that no strategy is lost for good.
	fresh = 1e-4
	// A strategy whose logarithmic weight is this far below the best has no chance.
	negligible = -25
	// leastChance is the least that a lottery of a candidate keeps.
	leastChance = 1e-5
)

// A learner holds a lottery over bins of strategies for each cell of one role's private values,
// and improves them by optimistic exponential weights (Rakhlin and Sridharan, 2013). Later rounds
// count for more, and each cell has a rate of its own, so that one where little is at stake
// learns as fast as the rest.
type learner struct {
	unlisted.Role
	*workspace
	bins []bins
	// pieces has the box of each combination of bins, and middles the middle of each.
	pieces  []unlisted.Piece
	middles []unlisted.Column
	cells   []lottery
	// rule is the current lotteries.
	rule unlisted.Rule
}

// A lottery has a number in each of its lists for each combination of bins.
type lottery struct {
	// prior is a logarithm, and -Inf once the utility was undefined.
	prior []float64
	// chances are the current ones, and average is their weighted sum.
	chances, average []float64
	// utility is the sum of this round's plays, last is the mean of the round before, and
	// total is the weighted sum of those means.
	utility, last, total []float64
	plays                int
	weight, spread       float64
}

func newLearner(role unlisted.Role, w *workspace) *learner {
	l := &learner{Role: role, workspace: w, cells: make([]lottery, w.grid.cells())}
	l.rule = unlisted.Rule{Grid: w.grid.cuts, Cells: make([][]unlisted.Piece, len(l.cells)), Dimensions: role.Dimensions, Signals: role.Signals}
	var first []bins
	for _, d := range role.Dimensions {
		first = append(first, firstBins(d, l.binCount()))
	}
	l.start(first, func(int, []int) float64 { return 1 })
	return l
}

func (l *learner) binCount() int {
	if len(l.Dimensions) == 1 {
		return binsOfOne
	}
	return perAxis(binsOfMany, len(l.Dimensions), 3)
}

// start begins a stage on some bins, from the density of each cell's lottery on them.
func (l *learner) start(all []bins, density func(cell int, place []int) float64) {
	l.bins, l.pieces, l.middles = all, nil, make([]unlisted.Column, len(all))
	var sizes [][]float64
	for _, b := range all {
		sizes = append(sizes, b.sizes())
	}
	n := product(lengths(l.bins))
	volumes, priors := make([]float64, n), make([]float64, n*len(l.cells))
	eachPlace(lengths(l.bins), func(a int, place []int) {
		piece := unlisted.Piece{}
		volumes[a] = 1
		for d, i := range place {
			piece.From, piece.To = append(piece.From, all[d][i].Lo), append(piece.To, all[d][i].Hi)
			l.middles[d], volumes[a] = append(l.middles[d], middle(all[d][i])), volumes[a]*sizes[d][i]
		}
		l.pieces = append(l.pieces, piece)
		for cell := range l.cells {
			priors[cell*n+a] = density(cell, place) * volumes[a]
		}
	})
	volume := vector.Sum(volumes)
	for cell := range l.cells {
		prior, list := priors[cell*n:][:n], func() []float64 { return make([]float64, n) }
		total := max(vector.Sum(prior), math.SmallestNonzeroFloat64)
		for a := range prior {
			prior[a] = math.Log(prior[a]/total + fresh*volumes[a]/volume)
		}
		c := &l.cells[cell]
		*c = lottery{prior: prior, chances: list(), average: list(), utility: list(), last: list(), total: list()}
		c.choose(0, 0)
		l.rule.Cells[cell] = l.lottery(l.rule.Cells[cell][:0], c.chances, 0)
	}
}

// lottery appends the pieces whose share of some weights is above a least one.
func (l *learner) lottery(pieces []unlisted.Piece, weights []float64, least float64) []unlisted.Piece {
	least, total := least*vector.Sum(weights), 0.0
	for a, weight := range weights {
		if weight > least {
			total += weight
			pieces = append(pieces, l.pieces[a])
			pieces[len(pieces)-1].UpTo = total
		}
	}
	for i := range pieces {
		pieces[i].UpTo /= total
	}
	return pieces
}

// observe adds up what each strategy earns in some plays against the current rules.
// It gives the sum of what the player's own rule earns in them.
func (l *learner) observe(key random.Key, plays int, rules []unlisted.Rule) (float64, error) {
	uniforms := l.dealer.spread(key)
	l.dealer.draw(plays, uniforms, nil)
	if err := l.dealer.choose(plays, uniforms, rules); err != nil {
		return 0, err
	}
	l.response.Run(l.dealer.inputs)
	signals := l.dealer.signals[l.Seat]
	l.response.Each(plays, l.middles, func(play int, utility unlisted.Column) {
		c := &l.cells[cellOf(l.grid.cuts, signals, play)]
		vector.Add(c.utility, c.utility, utility)
		c.plays++
	})
	return float64(mean(l.response.At(l.dealer.strategyOf(l.Seat))) * float64(plays)), nil
}

// best is the sum of what each cell's best strategy earned in the plays observed, which it forgets.
func (l *learner) best() (sum float64) {
	for cell := range l.cells {
		c, best := &l.cells[cell], math.Inf(-1)
		for _, u := range c.utility {
			if u > best {
				best = u
			}
		}
		clear(c.utility)
		sum, c.plays = sum+best, 0
	}
	return sum
}

// update ends a round.
func (l *learner) update(weight, rate float64) {
	for cell := range l.cells {
		if c := &l.cells[cell]; c.plays > 0 {
			c.update(weight, rate)
			l.rule.Cells[cell] = l.lottery(l.rule.Cells[cell][:0], c.chances, 0)
		}
	}
}

func (c *lottery) update(weight, rate float64) {
	u := c.utility
	vector.Affine(u, u, 1/float64(c.plays), 0)
	if !vector.Within(u, -math.MaxFloat64, math.MaxFloat64) {
		c.ban()
	}
	vector.AddScaled(c.average, c.average, c.chances, weight)
	vector.AddScaled(c.total, c.total, u, weight)
	surprise := c.last
	vector.Sub(surprise, u, c.last)
	vector.Affine(surprise, surprise, 1, -vector.Dot(surprise, c.chances))
	vector.Mul(surprise, surprise, surprise)
	c.spread += float64(weight * weight * vector.Dot(surprise, c.chances))
	c.last, c.utility, c.plays, c.weight = u, surprise, 0, c.weight+weight
	if clear(c.utility); c.spread > 0 {
		c.choose(rate/math.Sqrt(c.spread), weight)
	} else {
		c.choose(0, 0)
	}
}

// ban takes the strategies that had no utility out of the stage, unless none would be left.
func (c *lottery) ban() {
	left := false
	for a, u := range c.utility {
		left = left || finite(u) && finite(c.prior[a])
	}
	for a, u := range c.utility {
		if !finite(u) {
			if c.utility[a] = 0; left {
				c.prior[a], c.average[a], c.chances[a] = math.Inf(-1), 0, 0
			}
		}
	}
}

// choose sets the chances, expecting the last utilities to come again with some weight.
func (c *lottery) choose(rate, weight float64) {
	vector.AddScaled(c.chances, c.total, c.last, weight)
	vector.AddScaled(c.chances, c.prior, c.chances, rate)
	best := slices.Max(c.chances)
	for a, x := range c.chances {
		if c.chances[a] = 0; x-best > negligible {
			c.chances[a] = math.Exp(x - best)
		}
	}
	vector.Affine(c.chances, c.chances, 1/vector.Sum(c.chances), 0)
}

// learned is the average of a cell's lotteries in this stage.
func (c *lottery) learned() []float64 {
	total := vector.Sum(c.average)
	if !(total > 0) {
		return slices.Clone(c.chances)
	}
	chances := make([]float64, len(c.average))
	vector.Affine(chances, c.average, 1/total, 0)
	return chances
}

// marginal adds up some chances by the bin of one dimension.
func (l *learner) marginal(chances []float64, d int) []float64 {
	sums, step := make([]float64, len(l.bins[d])), product(lengths(l.bins)[d+1:])
	for a, chance := range chances {
		sums[a/step%len(sums)] += chance
	}
	return sums
}

// closeIn starts the next stage from a blur of what was learned, on bins that are finer there.
// found is nil, or a strategy that is to be an atom.
func (l *learner) closeIn(found []float64) {
	old, shape := l.bins, lengths(l.bins)
	blurred, all := make([][]float64, len(l.cells)), make([]float64, product(shape))
	for cell := range l.cells {
		blurred[cell] = l.cells[cell].learned()
		for d := 0; d < len(old) && !l.Listed(); d++ {
			blur(blurred[cell], shape, d)
		}
		vector.AddScaled(all, all, blurred[cell], 1/float64(len(l.cells)))
	}
	finer, holders, sizes := slices.Clone(old), make([][]int, len(old)), make([][]float64, len(old))
	for d, b := range old {
		if len(b) > 1 && !l.Listed() {
			finer[d] = b.refined(l.marginal(all, d), l.binCount(), found[min(d, len(found)):min(d+1, len(found))])
		}
		for i, bin := range finer[d] {
			if !l.Listed() {
				i = b.holding(bin)
			}
			holders[d] = append(holders[d], i)
		}
		sizes[d] = b.sizes()
	}
	l.start(finer, func(cell int, place []int) float64 {
		a, volume := 0, 1.0
		for d, i := range place {
			a, volume = a*len(old[d])+holders[d][i], volume*sizes[d][holders[d][i]]
		}
		return blurred[cell][a] / volume
	})
}

// startFrom centres the first stage on a rule.
func (l *learner) startFrom(rule *unlisted.Rule) {
	const quantiles = 128
	eachPlace(lengths(l.grid.centres), func(cell int, place []int) {
		for j := range quantiles {
			a := 0
			for d, x := range StrategyAt(rule, pointAt(l.grid.centres, place), (float64(j)+0.5)/quantiles) {
				a = a*len(l.bins[d]) + l.bins[d].holding(game.Range{Lo: x, Hi: x})
			}
			l.cells[cell].average[a]++
		}
	})
	l.closeIn(nil)
}
