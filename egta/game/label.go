package game

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Label writes a profile as its strategies in player order, joined by ", ". A
// group is written "{up:2, down:2}".
func (s *Shape) Label(p Profile) string {
	var b strings.Builder
	for k, play := range p {
		role := s.roles[play.Role]
		if k > 0 {
			b.WriteString(", ")
		}
		if role.Group && (k == 0 || p[k-1].Role != play.Role) {
			b.WriteByte('{')
		}
		b.WriteString(role.Strategies[play.Strategy])
		if role.Group {
			b.WriteString(":" + strconv.Itoa(play.Count))
			if k == len(p)-1 || p[k+1].Role != play.Role {
				b.WriteByte('}')
			}
		}
	}
	return b.String()
}

// ProfileOf builds a profile from one strategy name for each player, in order,
// with groups expanded.
func (s *Shape) ProfileOf(strategies ...string) (Profile, error) {
	if len(strategies) != s.players {
		return nil, fmt.Errorf("a profile needs a strategy for each of the %d players, but this one has %d", s.players, len(strategies))
	}
	var p Profile
	for r, role := range s.roles {
		for _, name := range strategies[:role.Count] {
			strategy, err := s.Strategy(r, name)
			if err != nil {
				return nil, err
			}
			p, _ = p.Add(r, strategy)
		}
		strategies = strategies[role.Count:]
	}
	return p, nil
}

// ParseProfile reads what Label writes. A group may also be written out, one
// strategy for each of its players.
func (s *Shape) ParseProfile(label string) (Profile, error) {
	var found Profile
	var firstErr error
	ways := [][]string{nil}
	for i := 0; i < len(ways); i++ {
		reader := labelReader{shape: s, rest: label, picks: ways[i]}
		p, err := reader.profile()
		ways = append(ways, reader.untried...)
		switch {
		case len(ways) > mostWays || err == nil && found != nil && !slices.Equal(p, found):
			return nil, fmt.Errorf("profile %q can be split in several ways, since names hold commas; give a list with a strategy for each player", label)
		case err == nil:
			found = p
		case firstErr == nil:
			firstErr = err
		}
	}
	if found == nil {
		return nil, firstErr
	}
	return found, nil
}
