// Package payoffmodel estimates what each strategy pays near a mixture, from
// samples of any profiles. Its estimates promise nothing.
//
// A strategy's payoff is a ridge regression on the shares of the other players'
// strategies. That is exact for two players and for polymatrix games, and the
// tangent at the mixture otherwise. Samples count for less the further away they
// were drawn, so where the model is wrong it is still right in the limit. Noise that
// a role's payoffs, or a seat's, share under one condition is a random effect. Where the
// samples bear it out, neighbouring strategies and like players lend each other theirs.
package payoffmodel

import (
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
)

const (
	// mostPlays is the width of a profile beyond which its plays are not all compared.
	mostPlays = 64
	// mostEntries bounds the memory of the samples, at about 8 bytes each.
	mostEntries = 24 << 20
	// entriesPerRow is what a row itself costs.
	entriesPerRow = 4
)

// A Model numbers all strategies from 0, role by role. A mixture is a vector of
// their probabilities.
type Model struct {
	Tuning
	roles   []game.Role
	players int
	// First has the number of each role's first strategy, and then their total.
	First  []int
	sloped bool
	// exact says that the model can hold the whole game, so no sample is ever stale.
	exact   bool
	batches []*batch
	entries int
	full    bool

	locality, leastLocality float64

	strategies []strategy
	slopes     []slope
	noises     []noise
	curves     []curve
	// screen is nil unless roles have slopes only in the shares of their links.
	screen *screen
	// spreads has the prior variance of a slope, by role and by the other's role.
	spreads [][]float64
	// bySeat says that the luck which payoffs share under a condition is that of a seat, and not of a role.
	bySeat bool
	// symmetry is nil unless the players may be interchangeable. It has its own model watch each seat's misses.
	symmetry *symmetry
	watch    func(player int, x miss)
}

// A batch is the samples of one round.
type batch struct {
	centre []float32
	// distance is the square of that from the mixture at hand, in bandwidths.
	distance, weight float64
	// rows are in order of their blocks.
	rows    []row
	entries []entry
}

// A row is one sampled payoff. A block is a role's rows, or a seat's, under one condition.
type row struct {
	payoff      float64
	strategy    int32
	first, last int32
	players     float32
	// fair counts those of them whose others are as good as dealt from the mixture.
	fair float32
}

type entry struct {
	slope int32
	share float32
}

type strategy struct {
	role      int
	slopes    map[int32]int32
	intercept float64
	rows      int
	// information is the weight of the samples, and variance that of one player's payoff.
	information, variance float64
	// nearby is the weight of the samples near the mixture, and correction the part of
	// their mean residual that noise does not explain.
	nearby, correction float64
}

// A slope is the effect of one share on one strategy's payoff.
type slope struct {
	strategy, share int32
	value           float64
	// mean and information are the share's weighted mean and sum of squares about it.
	mean, information float64
}

// A noise has the variance of a role's payoffs: what is each player's own, what they
// share under a condition, and their total over all strategies and profiles.
type noise struct{ own, shared, total float64 }

// New has no samples.
func New(shape *game.Shape, t Tuning) *Model {
	m := &Model{Tuning: t, roles: shape.Roles(), players: shape.Players(), First: []int{0}, locality: t.FirstLocality, leastLocality: t.Widest}
	for r, role := range m.roles {
		m.First = append(m.First, m.First[r]+len(role.Strategies))
		m.strategies = append(m.strategies, slices.Repeat([]strategy{{role: r}}, len(role.Strategies))...)
	}
	m.sloped = shape.Width() <= mostPlays || len(m.roles) <= 4
	if (!m.sloped || len(m.roles) > mostDense) && len(m.strategies) <= mostScreened {
		m.sloped, m.screen = true, newScreen(len(m.roles), len(m.strategies))
	}
	for r := 0; m.sloped && r < len(m.roles); r++ {
		m.spreads = append(m.spreads, make([]float64, len(m.roles)))
	}
	m.curves, m.symmetry = make([]curve, len(m.roles)), newSymmetry(m.roles, t)
	m.noises, m.exact = make([]noise, len(m.roles)), shape.Players() <= 2
	return m
}

// Full reports that the model has begun to forget samples, to bound its memory.
func (m *Model) Full() bool { return m.full }

// Samples counts the payoffs of a strategy that the model was given.
func (m *Model) Samples(strategy int) int { return m.strategies[strategy].rows }

// Spread is the standard deviation of all a role's sampled payoffs.
func (m *Model) Spread(role int) float64 {
	if m.symmetric() {
		return m.symmetry.Spread(0)
	}
	return math.Sqrt(m.noises[role].total)
}

// Payoffs estimates the payoff of a player who takes each strategy while all others
// follow a mixture.
func (m *Model) Payoffs(mixture []float64) []float64 {
	if m.symmetric() {
		return each(m.symmetry, mixture, m.symmetry.Payoffs)
	}
	return m.smoothed(m.unsmoothed(mixture))
}

func (m *Model) unsmoothed(mixture []float64) []float64 {
	payoffs := make([]float64, len(m.strategies))
	for i, s := range m.strategies {
		payoffs[i] = s.intercept + s.correction
	}
	for _, s := range m.slopes {
		payoffs[s.strategy] += float64(s.value * mixture[s.share])
	}
	return payoffs
}

// An Error says how rough one of Payoffs is.
type Error struct {
	// Variance is that of the estimate, and fromSlopes the part of it that their errors cause.
	Variance, fromSlopes float64
	// Sample is the variance of one more sample drawn at the mixture, and Noise the
	// part of it that the model cannot explain.
	Sample, Noise float64
}

// Errors guesses at those of Payoffs before smoothing, as if the slopes were independent. Far samples
// count only as far as near ones bear them out.
func (m *Model) Errors(mixture []float64) []Error {
	if m.symmetric() {
		return each(m.symmetry, mixture, m.symmetry.Errors)
	}
	unseen := make([]float64, len(m.roles))
	for r := range m.spreads {
		for other, spread := range m.spreads[r] {
			for _, chance := range mixture[m.First[other]:m.First[other+1]] {
				unseen[r] += float64(spread * chance * chance)
			}
		}
	}
	errors := make([]Error, len(m.strategies))
	for i, s := range m.strategies {
		errors[i] = Error{s.variance/max(s.information, 1e-9) + unseen[s.role], 0, s.variance, s.variance}
	}
	for _, s := range m.slopes {
		chance, spread, variance := mixture[s.share], m.spread(s), m.strategies[s.strategy].variance
		if spread > 0 {
			away := chance - s.mean
			errors[s.strategy].Variance += float64(away*away)/(s.information/variance+1/spread) - float64(spread*chance*chance)
		}
	}
	for i, e := range errors {
		s := m.strategies[i]
		errors[i].Variance = max(e.Variance, s.variance/max(min(s.information, float64(m.Trust*s.nearby)+1), 1e-9))
		errors[i].fromSlopes = max(0, errors[i].Variance-s.variance/max(s.information, 1e-9))
		errors[i].Sample = max(e.Sample, errors[i].Variance*min(s.information, float64(s.rows)))
	}
	return errors
}

func (m *Model) spread(s slope) float64 {
	return m.spreads[m.strategies[s.strategy].role][m.strategies[s.share].role]
}

// Restricted gives the payoffs of some strategies, where only those are played, as
// constant + matrix × their probabilities.
func (m *Model) Restricted(kept []int) (constant []float64, matrix [][]float64) {
	if m.symmetric() {
		return m.symmetry.restricted(kept)
	}
	byShare := make([][]int32, len(m.strategies))
	for i, s := range m.slopes {
		byShare[s.share] = append(byShare[s.share], int32(i))
	}
	column := make([]float64, len(m.strategies))
	intercepts := m.Payoffs(column)
	for _, number := range kept {
		constant, matrix = append(constant, intercepts[number]), append(matrix, make([]float64, len(kept)))
	}
	for j, share := range kept {
		clear(column)
		for _, i := range byShare[share] {
			column[m.slopes[i].strategy] = m.slopes[i].value
		}
		m.smoothed(column)
		for i, number := range kept {
			matrix[i][j] = column[number]
		}
	}
	return constant, matrix
}

// Exact reports that the model can hold the whole game.
func (m *Model) Exact() bool { return m.exact }

// Sloped reports that payoffs depend on the mixture.
func (m *Model) Sloped() bool { return m.sloped }
