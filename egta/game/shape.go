// Package game describes games: who plays what (Shape, Profile, Mixture),
// known payoffs (Table) and payoffs that can only be sampled (Conditional).
//
// A role is one individual player or a group of interchangeable players. A
// profile counts the players of each role on each strategy, and has one payoff
// for each strategy that is present.
package game

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/nashbook/nashbook/internal/wording"
)

// Limits on a shape. Only a game whose profiles are listed is held to MaxCells.
const (
	MaxPlayers    = 1_000_000
	MaxStrategies = 1_000_000
	MaxCells      = 100_000_000
)

// A Role is an individual player, or a group of interchangeable players.
type Role struct {
	Name       string
	Strategies []string
	// Count is the number of players. NewShape reads 0 as 1.
	Count int
	// Group makes profiles show this role as counts. NewShape sets it wherever
	// Count is above 1.
	Group bool
	// Descriptions may say what strategies with names such as "strategy 64" stand
	// for. Displays show them.
	Descriptions map[string]string
}

// A Shape is the players and strategies of a game. It never changes.
//
// Where Listable allows, it numbers the profiles from 0, the first role varying
// slowest, and gives each payoff a cell: play k of profile i has the cell
// i*Width() + k. Profiles with fewer plays than Width leave cells unused.
type Shape struct {
	roles   []Role
	byName  []map[string]int
	players int
	width   int

	profiles, payoffs float64
	// Set only where the profiles can be listed.
	sizes, strides []int
}

// NewShape checks the roles and copies them.
func NewShape(roles ...Role) (*Shape, error) {
	if len(roles) == 0 {
		return nil, errors.New("a game needs at least one player")
	}
	s := &Shape{profiles: 1}
	names, strategies := map[string]bool{}, 0
	for _, role := range roles {
		if names[role.Name] {
			return nil, fmt.Errorf("there are two players named %q", role.Name)
		}
		names[role.Name] = true
		if strategies += len(role.Strategies); strategies > MaxStrategies {
			return nil, fmt.Errorf("%w: it can have at most %s strategies in all", ErrTooLarge, wording.Thousands(MaxStrategies))
		}
		if err := s.add(role); err != nil {
			return nil, err
		}
	}
	s.number()
	return s, nil
}

func (s *Shape) add(role Role) error {
	switch {
	case role.Name == "":
		return errors.New("a player needs a name")
	case role.Count < 0:
		return fmt.Errorf("%q cannot have %d players", role.Name, role.Count)
	case max(role.Count, 1) > MaxPlayers-s.players:
		return fmt.Errorf("%w: it can have at most %s players", ErrTooLarge, wording.Thousands(MaxPlayers))
	case len(role.Strategies) == 0:
		return fmt.Errorf("%q has no strategies", role.Name)
	}
	byName := make(map[string]int, len(role.Strategies))
	for i, name := range role.Strategies {
		if _, repeated := byName[name]; repeated {
			return fmt.Errorf("%q has two strategies named %q", role.Name, name)
		}
		byName[name] = i
	}
	role.Count = max(role.Count, 1)
	role.Group = role.Group || role.Count > 1
	role.Strategies, role.Descriptions = slices.Clone(role.Strategies), maps.Clone(role.Descriptions)
	s.roles = append(s.roles, role)
	s.byName = append(s.byName, byName)
	s.players += role.Count
	s.width += min(role.Count, len(role.Strategies))
	return nil
}

// number counts the profiles and payoffs, and lays out the indices if they fit.
func (s *Shape) number() {
	meanPlays := 0.0
	for _, role := range s.roles {
		n, k := float64(role.Count), float64(len(role.Strategies))
		s.profiles *= multisets(role.Count, len(role.Strategies))
		meanPlays += k * n / (n + k - 1)
	}
	s.payoffs = math.Round(s.profiles * meanPlays)
	if s.Listable() != nil {
		return
	}
	s.sizes, s.strides = make([]int, len(s.roles)), make([]int, len(s.roles))
	stride := 1
	for r, role := range slices.Backward(s.roles) {
		s.sizes[r], s.strides[r] = int(multisets(role.Count, len(role.Strategies))), stride
		stride *= s.sizes[r]
	}
}

// multisets counts the ways in which n interchangeable players can choose among
// k strategies. It is exact for every listable game.
func multisets(n, k int) float64 {
	if n == 0 {
		return 1
	}
	if n < 0 || k <= 0 {
		return 0
	}
	ways, few, many := 1.0, min(n, k-1), max(n, k-1)
	for i := 1; i <= few && !math.IsInf(ways, 1); i++ {
		ways = ways * float64(many+i) / float64(i)
	}
	return ways
}

// Roles returns the roles in order. The caller must not change them.
func (s *Shape) Roles() []Role { return s.roles }

// Players is the number of players, with groups expanded.
func (s *Shape) Players() int { return s.players }

// Width is the largest number of plays, and so of payoffs, in one profile.
func (s *Shape) Width() int { return s.width }

// Size is the number of profiles, however large.
func (s *Shape) Size() float64 { return s.profiles }

// Listable returns an error if the game has too many profiles to list. Every
// method that takes or gives an index or a cell requires that it returns nil.
func (s *Shape) Listable() error {
	if s.profiles*float64(s.width) <= MaxCells {
		return nil
	}
	size := "more than 1e308"
	if !math.IsInf(s.profiles, 1) {
		size = fmt.Sprintf("%.3g", s.profiles)
	}
	remedy := "declare interchangeable players as a group"
	if len(s.roles) < 3 || s.players > len(s.roles) {
		remedy = "use fewer players or strategies"
	}
	return fmt.Errorf("%w to list: it has %s profiles, and the limit is %s payoffs; use search or certify, which list no profiles, or %s",
		ErrTooLarge, size, wording.Thousands(MaxCells), remedy)
}

// Profiles is the number of profiles of a listable game.
func (s *Shape) Profiles() int { return int(s.profiles) }

// Payoffs is the number of cells in use in a listable game.
func (s *Shape) Payoffs() int { return int(s.payoffs) }

// Cells is the number of cells of a listable game, in use or not.
func (s *Shape) Cells() int { return s.Profiles() * s.width }

// Strategy finds a strategy of a role by its name.
func (s *Shape) Strategy(role int, name string) (int, error) {
	if i, ok := s.byName[role][name]; ok {
		return i, nil
	}
	r := s.roles[role]
	return 0, fmt.Errorf("%q has no strategy %q%s", r.Name, name, wording.SuggestOrList(name, r.Strategies))
}
