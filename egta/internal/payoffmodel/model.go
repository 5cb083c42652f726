// Package payoffmodel estimates what each strategy pays near a mixture, from
// samples of any profiles. Its estimates promise nothing.
//
// A strategy's payoff is a ridge regression on the shares of the other players'
// strategies. That is exact for two players and for polymatrix games, and the
// tangent at the mixture otherwise. Samples count for less the further away they
// were drawn, so where the model is wrong it is still right in the limit. Noise that
// a role's payoffs share under one condition is a random effect.
package payoffmodel

import (
	"cmp"
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/driver"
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
	// screen is nil unless roles have slopes only in the shares of their links.
	screen *screen
	// spreads has the prior variance of a slope, by role and by the other's role.
	spreads [][]float64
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

// A row is one sampled payoff. A block is a role's rows under one condition.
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
	m.noises, m.exact = make([]noise, len(m.roles)), shape.Players() <= 2
	return m
}

// Add takes in queries that were drawn around a mixture. It keeps the payoffs of the wanted
// strategies alone.
func (m *Model) Add(round *driver.Round, centre []float64, wanted []bool) {
	b := &batch{centre: make([]float32, len(centre))}
	for i, chance := range centre {
		b.centre[i] = float32(chance)
	}
	type placed struct {
		row
		condition int
	}
	var rows []placed
	// Each strategy has its own room, so that common ones do not crowd out the rest.
	sharing := len(slices.DeleteFunc(slices.Clone(wanted), func(w bool) bool { return !w }))
	room := slices.Repeat([]int{max(mostEntries/8/sharing, 1)}, len(m.strategies))
	for i, q := range round.Queries {
		var misses []miss
		for k, play := range q.Profile {
			r := row{strategy: int32(m.First[play.Role] + play.Strategy), first: int32(len(b.entries)), players: float32(play.Count)}
			if room[r.strategy] <= 0 || !wanted[r.strategy] {
				continue
			}
			b.entries = m.appendShares(b.entries, q.Profile, k)
			r.last, r.fair = int32(len(b.entries)), m.fairness(q.Profile, round.Seats[i], k)
			for j, payoff := range q.Row(k) {
				r.payoff = payoff
				rows = append(rows, placed{r, q.Conditions.First + j})
			}
			s := &m.strategies[r.strategy]
			if s.rows == 0 {
				s.intercept = r.payoff
			}
			s.rows += q.Conditions.Count
			room[r.strategy] -= int(r.last-r.first) + entriesPerRow*q.Conditions.Count
			if m.screen != nil {
				misses = append(misses, m.missOf(b, r))
			}
		}
		if misses != nil {
			m.screenQuery(q.Profile, misses, centre)
		}
	}
	compare := func(x, y placed) int {
		return cmp.Or(x.condition-y.condition, m.strategies[x.strategy].role-m.strategies[y.strategy].role)
	}
	slices.SortStableFunc(rows, compare)
	b.rows = make([]row, len(rows))
	for i, r := range rows {
		// A negative count marks the last row of a block.
		if b.rows[i] = r.row; i == len(rows)-1 || compare(r, rows[i+1]) != 0 {
			b.rows[i].players = -r.players
		}
	}
	m.batches, m.entries = append(m.batches, b), m.entries+b.size()
	for m.entries > mostEntries && len(m.batches) > 1 {
		m.entries, m.full = m.entries-m.batches[0].size(), true
		m.batches = slices.Delete(m.batches, 0, 1)
	}
}

func (m *Model) fairness(p game.Profile, seat, play int) float32 {
	switch {
	case m.exact || seat == driver.Dealt || m.players > m.FewPlayers && (seat >= 0 || len(p) == len(m.roles)):
		return float32(p[play].Count)
	case seat == play || seat == driver.Chosen && len(p) == len(m.roles):
		return 1
	case seat >= 0 && m.roles[p[seat].Role].Count == 1 && m.players > 3:
		return float32(p[play].Count)
	}
	return 0
}

func (b *batch) size() int { return len(b.entries) + entriesPerRow*len(b.rows) }

// appendShares describes what the others do, as a player of play k sees it.
func (m *Model) appendShares(entries []entry, p game.Profile, k int) []entry {
	if !m.sloped {
		return entries
	}
	number := int32(m.First[p[k].Role] + p[k].Strategy)
	s := &m.strategies[number]
	if s.slopes == nil {
		s.slopes = map[int32]int32{}
	}
	for j, play := range p {
		count := play.Count
		if j == k {
			count--
		}
		if count == 0 || !m.linked(s.role, play.Role) {
			continue
		}
		share := int32(m.First[play.Role] + play.Strategy)
		index, known := s.slopes[share]
		if !known {
			index = int32(len(m.slopes))
			s.slopes[share], m.slopes = index, append(m.slopes, slope{strategy: number, share: share})
		}
		entries = append(entries, entry{index, float32(count) / float32(m.others(s.role, play.Role))})
	}
	return entries
}

// others counts the players of a role whom a player of another, or the same, meets.
func (m *Model) others(role, other int) int {
	if role == other {
		return m.roles[other].Count - 1
	}
	return m.roles[other].Count
}

// Full reports that the model has begun to forget samples, to bound its memory.
func (m *Model) Full() bool { return m.full }

// Samples counts the payoffs of a strategy that the model was given.
func (m *Model) Samples(strategy int) int { return m.strategies[strategy].rows }

// Spread is the standard deviation of all a role's sampled payoffs.
func (m *Model) Spread(role int) float64 { return math.Sqrt(m.noises[role].total) }

// Payoffs estimates the payoff of a player who takes each strategy while all others
// follow a mixture.
func (m *Model) Payoffs(mixture []float64) []float64 {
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
	// Variance is that of the estimate.
	Variance float64
	// Sample is the variance of one more sample drawn at the mixture, and Noise the
	// part of it that the model cannot explain.
	Sample, Noise float64
}

// Errors guesses at those of Payoffs, as if the slopes were independent. Far samples
// count only as far as near ones bear them out.
func (m *Model) Errors(mixture []float64) []Error {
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
		errors[i] = Error{s.variance/max(s.information, 1e-9) + unseen[s.role], s.variance, s.variance}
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
	position := slices.Repeat([]int{-1}, len(m.strategies))
	for i, number := range kept {
		position[number] = i
		constant, matrix = append(constant, m.strategies[number].intercept+m.strategies[number].correction), append(matrix, make([]float64, len(kept)))
	}
	for _, s := range m.slopes {
		if i, j := position[s.strategy], position[s.share]; i >= 0 && j >= 0 {
			matrix[i][j] = s.value
		}
	}
	return constant, matrix
}

// Exact reports that the model can hold the whole game.
func (m *Model) Exact() bool { return m.exact }

// Sloped reports that payoffs depend on the mixture.
func (m *Model) Sloped() bool { return m.sloped }
