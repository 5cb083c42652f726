package game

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
