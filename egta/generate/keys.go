package generate

import (
	"math/bits"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/random"
)

// streamKeys gives the key of a variable in each stream of conditions. It
// remembers the last, since neighbouring queries nearly always share it.
type streamKeys struct {
	known bool
	path  [3]uint64
	key   random.Key
}

func (s *streamKeys) of(c game.Conditions, variable uint64) random.Key {
	if path := [3]uint64{c.Seed, c.Stream, variable}; !s.known || path != s.path {
		s.known, s.path = true, path
		s.key = random.NewKey(c.Seed).With(c.Stream).WithText("generate").With(variable)
	}
	return s.key
}

// profileKey derives a key from the plays themselves, since a game may have too
// many profiles to number. It packs as many plays as fit into each derivation.
func profileKey(key random.Key, shape *game.Shape, profile game.Profile) random.Key {
	var word uint64
	used, roles := 0, shape.Roles()
	for _, play := range profile {
		role := &roles[play.Role]
		countBits := bits.Len(uint(role.Count - 1))
		size := countBits + bits.Len(uint(len(role.Strategies)-1))
		if used+size > 64 {
			key, word, used = key.With(word), 0, 0
		}
		word |= (uint64(play.Strategy)<<countBits | uint64(play.Count-1)) << used
		used += size
	}
	return key.With(word)
}

// The variables of this package. Each layer of noise has its own.
const (
	matchVariable = iota
	firstNoiseVariable
)
