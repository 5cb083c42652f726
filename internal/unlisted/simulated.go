package unlisted

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/nashbook/nashbook/egta/game"
)

// Simulated is the space of a simulator whose strategies are numbers from intervals. There is no
// formula to bound, so a guarantee covers only the strategies that were tried.
type Simulated struct {
	Shape *game.Shape
	// Dimensions has those of each role. A role that chooses from a list has one, with its Names.
	Dimensions [][]Dimension
	// List gives the ordinary game of some points for each role that has intervals.
	List func(points [][]Point) (game.Conditional, error)
}

// Why implements Space.
func (s *Simulated) Why() string { return "its strategies are all the numbers of an interval" }

// Listed reports a role that chooses from a list.
func (s *Simulated) Listed(role int) bool { return s.Dimensions[role][0].Names != nil }

// A Point has a number for each dimension.
type Point []float64

// Name is what a listing calls a point, and so what a store knows it by. It must never change.
func (p Point) Name(dimensions []Dimension) string {
	parts := make([]string, len(p))
	for d, x := range p {
		parts[d] = strings.TrimPrefix(dimensions[d].Name+"="+strconv.FormatFloat(x+0, 'f', -1, 64), "=")
	}
	return strings.Join(parts, " ")
}

// A Trial is a strategy of a simulator that was tried, and its place in a solution.
type Trial struct {
	Name string
	// Point is nil for a strategy from a list.
	Point Point
	// Chance is that in a mixture, and Players the number in a pure profile.
	Chance  float64
	Players int
}

// Solution describes a profile or a mixture of the game that List made of some points.
func (s *Simulated) Solution(points [][]Point, p game.Profile, m game.Mixture) *Solution {
	trials := make([][]Trial, len(points))
	for r, dimensions := range s.Dimensions {
		for _, name := range dimensions[0].Names {
			trials[r] = append(trials[r], Trial{Name: name})
		}
		for _, point := range points[r] {
			trials[r] = append(trials[r], Trial{Name: point.Name(dimensions), Point: point})
		}
		for k := 0; m != nil && k < len(m[r]); k++ {
			trials[r][k].Chance = m[r][k]
		}
	}
	for _, play := range p {
		trials[play.Role][play.Strategy].Players = play.Count
	}
	return &Solution{Trials: trials}
}

// With gives some points followed by those others that are new.
func With(points []Point, others ...Point) []Point {
	points = slices.Clip(points)
	for _, other := range others {
		if position(points, other) < 0 {
			points = append(points, other)
		}
	}
	return points
}

func position(points []Point, p Point) int {
	return slices.IndexFunc(points, func(q Point) bool { return slices.Equal(p, q) })
}

// Points adds those of a solution to some, which may be nil. It leaves out any that this game's
// intervals do not hold, and refuses a solution that uses one.
func (s *Simulated) Points(points [][]Point, of *Solution) ([][]Point, error) {
	if len(of.Trials) != len(s.Dimensions) {
		return nil, errors.New("these strategies are for a game with other players, or of another kind")
	}
	all := make([][]Point, len(s.Dimensions))
	copy(all, points)
	for r, trials := range of.Trials {
		for _, t := range trials {
			switch {
			case s.holds(r, t) && t.Point != nil:
				all[r] = With(all[r], t.Point)
			case !s.holds(r, t) && (t.Chance > 0 || t.Players > 0):
				role := s.Shape.Roles()[r]
				return nil, fmt.Errorf("%q is not among the strategies of %q, which are %s", t.Name, role.Name, strings.Join(role.Strategies, ", "))
			}
		}
	}
	return all, nil
}

func (s *Simulated) holds(role int, t Trial) bool {
	dimensions := s.Dimensions[role]
	if s.Listed(role) || len(t.Point) != len(dimensions) {
		return t.Point == nil && slices.Contains(dimensions[0].Names, t.Name)
	}
	for d, x := range t.Point {
		if !(dimensions[d].Lo <= x && x <= dimensions[d].Hi) {
			return false
		}
	}
	return t.Name == t.Point.Name(dimensions)
}

// Place gives a solution as a profile, or else a mixture, of the game of some points that include its own.
func (s *Simulated) Place(of *Solution, points [][]Point) (p game.Profile, m game.Mixture) {
	for r, trials := range of.Trials {
		names, first := s.Dimensions[r][0].Names, len(p)
		chances := make([]float64, len(names)+len(points[r]))
		for _, t := range trials {
			strategy := max(slices.Index(names, t.Name), position(points[r], t.Point))
			if t.Players > 0 {
				p = append(p, game.Play{Role: r, Strategy: strategy, Count: t.Players})
			} else if t.Chance > 0 {
				chances[strategy] = t.Chance
			}
		}
		slices.SortFunc(p[first:], func(a, b game.Play) int { return a.Strategy - b.Strategy })
		m = append(m, chances)
	}
	if p != nil {
		return p, nil
	}
	return nil, m
}

// Listing gives the game of all that some solutions tried, and the place of each.
func (s *Simulated) Listing(solutions []*Solution) (listing Listing, err error) {
	var points [][]Point
	for _, solution := range solutions {
		if points, err = s.Points(points, solution); err != nil {
			return listing, err
		}
	}
	for _, solution := range solutions {
		p, m := s.Place(solution, points)
		listing.Profiles, listing.Mixtures = append(listing.Profiles, p), append(listing.Mixtures, m)
	}
	listing.Game, err = s.List(points)
	return listing, err
}
