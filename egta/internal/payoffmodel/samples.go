package payoffmodel

import (
	"cmp"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/driver"
)

// Add takes in queries that were drawn around a mixture. It keeps the payoffs of the wanted
// strategies alone.
func (m *Model) Add(round *driver.Round, centre []float64, wanted []bool) {
	b := &batch{centre: make([]float32, len(centre))}
	for i, chance := range centre {
		b.centre[i] = float32(chance)
	}
	if m.symmetry != nil {
		m.symmetry.add(round, centre, wanted)
	}
	m.bySeat = m.bySeat || m.players <= m.MostSeated && slices.ContainsFunc(round.Queries, m.tellsSeatsApart)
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
			before := len(rows)
			rows = m.place(rows, r, q, k)
			r.payoff = rows[len(rows)-1].payoff
			s := &m.strategies[r.strategy]
			if s.rows == 0 {
				s.intercept = r.payoff
			}
			s.rows += len(rows) - before
			room[r.strategy] -= int(r.last-r.first) + entriesPerRow*(len(rows)-before)
			for j := before; m.watch != nil && j < len(rows); j++ {
				m.watch(rows[j].block, m.missOf(b, rows[j].row))
			}
			if m.screen != nil {
				misses = append(misses, m.missOf(b, r))
			}
		}
		if misses != nil {
			m.screenQuery(q.Profile, misses, centre)
		}
	}
	compare := func(x, y placed) int {
		return cmp.Or(x.condition-y.condition, x.block-y.block)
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

// BySeat reports that the model compares a seat's payoffs under one condition, which cancels the seat's luck.
func (m *Model) BySeat() bool { return m.bySeat }

// Luck is the variance of a role's payoffs that only a comparison in one seat cancels.
func (m *Model) Luck(role int) float64 {
	if !m.bySeat {
		return 0
	}
	return m.noises[role].shared
}

// tellsSeatsApart reports that two players of one play got different payoffs. They never do
// where a simulator gives only each play's mean.
func (m *Model) tellsSeatsApart(q game.Query) bool {
	for k := 0; q.Seats != nil && k < len(q.Profile); k++ {
		players := m.playersOf(q, k)
		if slices.ContainsFunc(players, func(p int) bool { return q.Payoffs[p*q.Conditions.Count] != q.Payoffs[players[0]*q.Conditions.Count] }) {
			return true
		}
	}
	return false
}

// playersOf lists the seats of a play.
func (m *Model) playersOf(q game.Query, k int) (players []int) {
	play, first := q.Profile[k], 0
	for _, role := range m.roles[:play.Role] {
		first += role.Count
	}
	for i, strategy := range q.Seats[first : first+m.roles[play.Role].Count] {
		if strategy == play.Strategy {
			players = append(players, first+i)
		}
	}
	return players
}

// A placed row knows its block.
type placed struct {
	row
	condition, block int
}

// place appends a copy of a play's row for each of its payoffs.
func (m *Model) place(rows []placed, r row, q game.Query, k int) []placed {
	if !m.bySeat || q.Seats == nil {
		block := q.Profile[k].Role
		if m.bySeat { // it shares luck with no row that is known
			block = -1 - len(rows)
		}
		for j, payoff := range q.Row(k) {
			r.payoff = payoff
			rows = append(rows, placed{r, q.Conditions.First + j, block})
		}
		return rows
	}
	r.players, r.fair = 1, r.fair/r.players
	for _, player := range m.playersOf(q, k) {
		for j := range q.Conditions.Count {
			r.payoff = q.Payoffs[player*q.Conditions.Count+j]
			rows = append(rows, placed{r, q.Conditions.First + j, player})
		}
	}
	return rows
}
