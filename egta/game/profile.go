package game

import (
	"cmp"
	"slices"
	"sort"
)

// A Play says that Count players of a role use a strategy.
type Play struct{ Role, Strategy, Count int }

// A Profile lists plays by role and then by strategy, without zero counts. In a
// game of individual players, play i is player i's.
type Profile []Play

// Find returns the position of a role's strategy in the profile, and whether
// anybody plays it.
func (p Profile) Find(role, strategy int) (int, bool) {
	return slices.BinarySearchFunc(p, Play{Role: role, Strategy: strategy}, func(a, b Play) int {
		return cmp.Or(a.Role-b.Role, a.Strategy-b.Strategy)
	})
}

// Add puts one more player of a role on a strategy. Like append, it may reuse
// p. It also returns the position of that play.
func (p Profile) Add(role, strategy int) (Profile, int) {
	k, present := p.Find(role, strategy)
	if !present {
		return slices.Insert(p, k, Play{role, strategy, 1}), k
	}
	p[k].Count++
	return p, k
}

// Deviate moves one player of play k to a strategy. It builds the new profile
// in buffer, which may be nil or p itself, and returns it with the deviator's position.
func (p Profile) Deviate(k, strategy int, buffer Profile) (Profile, int) {
	moved, role := append(buffer[:0], p...), p[k].Role
	if moved[k].Count--; moved[k].Count == 0 {
		moved = slices.Delete(moved, k, k+1)
	}
	return moved.Add(role, strategy)
}

// Index is the number of a profile.
func (s *Shape) Index(p Profile) int {
	index := 0
	for len(p) > 0 {
		r, n := p[0].Role, 1
		for n < len(p) && p[n].Role == r {
			n++
		}
		index += s.strides[r] * rank(p[:n], s.roles[r].Count, len(s.roles[r].Strategies))
		p = p[n:]
	}
	return index
}

// Profile builds the profile of an index in buffer, which may be nil.
func (s *Shape) Profile(index int, buffer Profile) Profile {
	p := buffer[:0]
	for r, role := range s.roles {
		p = unrank(p, r, index/s.strides[r]%s.sizes[r], role.Count, len(role.Strategies))
	}
	return p
}

// rank numbers one role's plays, of n players on k strategies, in the
// dictionary order of the players' sorted strategies.
func rank(plays Profile, n, k int) int {
	if n == 1 {
		return plays[0].Strategy
	}
	before, lowest := 0.0, 0
	for _, play := range plays {
		left := k - play.Strategy
		usingEarlier := multisets(n, k-lowest) - multisets(n, left)
		usingMore := multisets(n-play.Count-1, left)
		before += usingEarlier + usingMore
		n, lowest = n-play.Count, play.Strategy+1
	}
	return int(before)
}

// unrank is the inverse of rank. It appends the plays to p.
func unrank(p Profile, role, index, n, k int) Profile {
	for lowest := 0; n > 0; {
		if n == 1 {
			return append(p, Play{role, lowest + index, 1})
		}
		all := int(multisets(n, k-lowest))
		strategy := lowest + sort.Search(k-lowest, func(i int) bool {
			return all-int(multisets(n, k-lowest-i-1)) > index
		})
		index -= all - int(multisets(n, k-strategy))
		rest := sort.Search(n, func(rest int) bool { return int(multisets(rest, k-strategy)) > index })
		index -= int(multisets(rest-1, k-strategy))
		p = append(p, Play{role, strategy, n - rest})
		n, lowest = rest, strategy+1
	}
	return p
}

// EachChoice calls visit for every choice that a player can face: a role, and
// what all the other players do. cells[s] is the cell of that player's payoff
// for strategy s. Each payoff belongs to exactly one choice, so a full pass is
// linear in the size of the game. cells is reused; visit returns false to stop.
func (s *Shape) EachChoice(visit func(role int, cells []int) bool) {
	for r := range s.roles {
		if !s.eachChoiceOf(r, visit) {
			return
		}
	}
}

func (s *Shape) eachChoiceOf(r int, visit func(role int, cells []int) bool) bool {
	role := s.roles[r]
	k, span := len(role.Strategies), s.sizes[r]*s.strides[r]
	offsets, cells := make([]int, k), make([]int, k)
	earlierPlays := s.playsBefore(r)
	var peers, joined Profile
	for peerIndex := range int(multisets(role.Count-1, k)) {
		peers = unrank(peers[:0], r, peerIndex, role.Count-1, k)
		for strategy := range offsets {
			var position int
			joined, position = append(joined[:0], peers...).Add(r, strategy)
			offsets[strategy] = rank(joined, role.Count, k)*s.strides[r]*s.width + position
		}
		for earlier, plays := range earlierPlays {
			for later := range s.strides[r] {
				base := (earlier*span+later)*s.width + int(plays)
				for strategy, offset := range offsets {
					cells[strategy] = base + offset
				}
				if !visit(r, cells) {
					return false
				}
			}
		}
	}
	return true
}

// playsBefore gives, for each way in which the roles before r can play, the
// number of their plays.
func (s *Shape) playsBefore(r int) []int32 {
	span := s.sizes[r] * s.strides[r]
	counts := make([]int32, s.Profiles()/span)
	var p Profile
	for earlier := range counts {
		before := r
		if s.width > len(s.roles) {
			p = s.Profile(earlier*span, p)
			before, _ = p.Find(r, 0)
		}
		counts[earlier] = int32(before)
	}
	return counts
}
