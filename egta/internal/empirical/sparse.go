// Package empirical holds what the sampling methods share about an empirical
// game: storage for the profiles that were sampled, and the bounds on regret
// that follow from intervals for the payoffs.
package empirical

import (
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
)

// mostRanked is the number of profiles up to which a slot for each is cheap.
const mostRanked = 1 << 20

// Sparse keeps a T for each payoff of the profiles that it has been asked for.
// Its memory follows their number, so the game may be of any size.
//
// It numbers profiles from 0 as they are added. Several goroutines may read it
// at once, if none adds to it.
type Sparse[T any] struct {
	shape *game.Shape
	keys  []string
	rows  [][]T
	// A profile's number, plus 1, is in byRank where a rank is quicker to work out
	// than a hash, and otherwise in byKey.
	byRank []int32
	byKey  map[string]int32
}

// NewSparse returns an empty store.
func NewSparse[T any](shape *game.Shape) *Sparse[T] {
	if shape.Size() <= mostRanked && shape.Players() == len(shape.Roles()) && shape.Listable() == nil {
		return &Sparse[T]{shape: shape, byRank: make([]int32, shape.Profiles())}
	}
	return &Sparse[T]{shape: shape, byKey: map[string]int32{}}
}

// Shape is that of the game.
func (s *Sparse[T]) Shape() *game.Shape { return s.shape }

// Len is the number of profiles held.
func (s *Sparse[T]) Len() int { return len(s.rows) }

// Find gives the number of a profile, if it is held.
func (s *Sparse[T]) Find(p game.Profile) (number int, found bool) {
	if s.byRank != nil {
		number = int(s.byRank[s.shape.Index(p)])
	} else {
		number = int(s.byKey[string(appendKey(make([]byte, 0, 128), p))])
	}
	return number - 1, number > 0
}

// Add gives the number of a profile, which it adds with zero values if it is
// new. It does not keep p.
func (s *Sparse[T]) Add(p game.Profile) int {
	if number, found := s.Find(p); found {
		return number
	}
	key := string(appendKey(make([]byte, 0, 128), p))
	s.keys, s.rows = append(s.keys, key), append(s.rows, make([]T, len(p)))
	if s.byRank != nil {
		s.byRank[s.shape.Index(p)] = int32(s.Len())
	} else {
		s.byKey[key] = int32(s.Len())
	}
	return s.Len() - 1
}

// At gives a T for each play of a numbered profile, to read or to change. The
// slice stays valid as the store grows.
func (s *Sparse[T]) At(number int) []T { return s.rows[number] }

// Row is At for a profile, which it adds if it is new.
func (s *Sparse[T]) Row(p game.Profile) []T { return s.At(s.Add(p)) }

// Profile builds a numbered profile in buffer, which may be nil.
func (s *Sparse[T]) Profile(number int, buffer game.Profile) game.Profile {
	p, key := slices.Grow(buffer[:0], len(s.rows[number])), []byte(s.keys[number])
	next := func() int {
		value, length := binary.Uvarint(key)
		key = key[length:]
		return int(value)
	}
	for len(key) > 0 {
		p = append(p, game.Play{Role: next(), Strategy: next(), Count: next()})
	}
	return p
}

// Sort puts numbers in the order of their profiles, by Compare.
func (s *Sparse[T]) Sort(numbers []int) {
	var a, b game.Profile
	slices.SortFunc(numbers, func(i, j int) int {
		a, b = s.Profile(i, a), s.Profile(j, b)
		return Compare(a, b)
	})
}

func appendKey(key []byte, p game.Profile) []byte {
	for _, play := range p {
		key = binary.AppendUvarint(key, uint64(play.Role))
		key = binary.AppendUvarint(key, uint64(play.Strategy))
		key = binary.AppendUvarint(key, uint64(play.Count))
	}
	return key
}

// Compare orders the profiles of a game of any size as a listable game's indices
// do: in the dictionary order of the players' sorted strategies.
func Compare(a, b game.Profile) int {
	return slices.CompareFunc(a, b, func(x, y game.Play) int {
		return cmp.Or(x.Role-y.Role, x.Strategy-y.Strategy, y.Count-x.Count)
	})
}
