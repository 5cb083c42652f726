package unlisted

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/egta/dist"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/markup"
)

// A Network is the space of a game whose players may take any route. Up to a term that no
// choice changes, a player's loss is the sum of the costs of the facilities on the route,
// and each of those depends on its own load alone.
type Network struct {
	Shape *game.Shape
	// Facilities has their names, and FacilityAt their numbers.
	Facilities []string
	FacilityAt map[string]int
	// Travellers has one for each role.
	Travellers []Traveller
	// Costs has, for each class of roles, a program for the cost of each facility.
	Costs [][]func() Program
	// Inputs has the distribution of each input. The first ones are the loads, and have none.
	Inputs []*dist.Distribution
	// SDs bounds the standard deviation of each of the Costs, at the given loads.
	SDs func(ctx context.Context, loads []int) ([][]float64, error)
	// List gives the ordinary game in which each role has its Listed strategies, and then these.
	List func(routes [][]Route) (game.Conditional, error)
}

// Why implements Space.
func (n *Network) Why() string { return "its strategies are all the routes of a network" }

// A Traveller is what the players of one role choose among, and what they pay.
type Traveller struct {
	Class int
	Trips []Trip
	// Listed has any strategies that were written out.
	Listed []Route
}

// A Trip is every route between two nodes that visits no node twice.
type Trip struct {
	*Graph
	From, To int
}

// A Graph has the arcs that leave and enter each node.
type Graph struct{ Out, In [][]Arc }

// An Arc is a facility that leads to or from a node.
type Arc struct{ Node, Facility int }

// A Route is a set of facilities. It knows them by name, and so suits any setting of a game.
type Route struct {
	Name  string
	Links []string
	// Players is the number who take it, in a solution.
	Players int
}

// RouteOf names a route as a list of its links is named.
func RouteOf(links []string) Route {
	return Route{Name: "[" + strings.Join(links, ", ") + "]", Links: links}
}

// Numbers gives the facilities of a route, with -1 for one that the game lacks.
func (n *Network) Numbers(route Route) []int {
	numbers := make([]int, len(route.Links))
	for i, name := range route.Links {
		var known bool
		if numbers[i], known = n.FacilityAt[name]; !known {
			numbers[i] = -1
		}
	}
	return numbers
}

// isRoute reports that some facilities, in order, make one of the trip's routes.
func (t Trip) isRoute(facilities []int) bool {
	at, visited := t.From, []int(nil)
	for _, f := range facilities {
		i := slices.IndexFunc(t.Out[at], func(a Arc) bool { return a.Facility == f })
		if i < 0 {
			return false
		}
		if visited, at = append(visited, at), t.Out[at][i].Node; slices.Contains(visited, at) {
			return false
		}
	}
	return at == t.To
}

func (t Traveller) mayTravel(facilities []int) bool {
	return slices.ContainsFunc(t.Trips, func(trip Trip) bool { return trip.isRoute(facilities) })
}

func named(routes []Route, name string) int {
	return slices.IndexFunc(routes, func(r Route) bool { return r.Name == name })
}

// Routes gives those of a solution, as this game has them, or says why its players cannot take them.
func (n *Network) Routes(s *Solution) ([][]Route, error) {
	if len(s.Routes) != len(n.Travellers) {
		return nil, errors.New("these strategies are for a game with other players")
	}
	routes := make([][]Route, len(s.Routes))
	for r, t := range n.Travellers {
		role, players := n.Shape.Roles()[r], 0
		for _, route := range s.Routes[r] {
			if i := named(t.Listed, route.Name); i >= 0 {
				route.Links = t.Listed[i].Links
			} else if !t.mayTravel(n.Numbers(route)) {
				return nil, errNoRoute(route.Name, fmt.Sprintf("%q", role.Name))
			}
			routes[r], players = append(routes[r], route), players+route.Players
		}
		if players != role.Count {
			return nil, fmt.Errorf("these routes are for %d players of %q, but the game has %d", players, role.Name, role.Count)
		}
	}
	return routes, nil
}

func errNoRoute(name, whose string) error {
	const mostOfRoute = 200
	return fmt.Errorf("%s is no route of %s; a route lists its links in order, from the origin to the destination, and visits no node twice", markup.Clip(name, mostOfRoute), whose)
}

// Listing gives the game of the routes that some solutions use, and the profile of each.
func (n *Network) Listing(solutions []*Solution) (listing Listing, err error) {
	added := make([][]Route, len(n.Travellers))
	for _, s := range solutions {
		routes, err := n.Routes(s)
		if err != nil {
			return listing, err
		}
		var profile game.Profile
		for r, t := range n.Travellers {
			first := len(profile)
			for _, route := range routes[r] {
				strategy := named(t.Listed, route.Name)
				if strategy < 0 {
					if named(added[r], route.Name) < 0 {
						added[r] = append(added[r], Route{Name: route.Name, Links: route.Links})
					}
					strategy = len(t.Listed) + named(added[r], route.Name)
				}
				profile = append(profile, game.Play{Role: r, Strategy: strategy, Count: route.Players})
			}
			slices.SortFunc(profile[first:], func(a, b game.Play) int { return a.Strategy - b.Strategy })
		}
		listing.Profiles = append(listing.Profiles, profile)
	}
	listing.Game, err = n.List(added)
	return listing, err
}

// writtenRoute matches the name of a route, which has no brackets within.
var writtenRoute = regexp.MustCompile(`\[([^\[\]]*)\]`)

// Parse reads a pure profile, in which a route is written as the list of its links.
func (n *Network) Parse(text string) (*Solution, error) {
	roles, options := slices.Clone(n.Shape.Roles()), make([][]Route, len(n.Travellers))
	for r, t := range n.Travellers {
		options[r] = slices.Clone(t.Listed)
	}
	for _, match := range writtenRoute.FindAllStringSubmatch(text, -1) {
		links := strings.FieldsFunc(match[1], func(c rune) bool { return c == ',' })
		for i := range links {
			links[i] = strings.TrimSpace(links[i])
		}
		route, taken := Route{Name: match[0], Links: links}, false
		facilities := n.Numbers(route)
		for r, t := range n.Travellers {
			may := t.mayTravel(facilities)
			if taken = taken || may || named(t.Listed, route.Name) >= 0; may && named(options[r], route.Name) < 0 {
				options[r] = append(options[r], route)
			}
		}
		if !taken {
			return nil, errNoRoute(route.Name, "any player")
		}
	}
	for r := range roles {
		if options[r] == nil {
			return nil, fmt.Errorf("this profile has no route for %q; give the result of a search, or write each route as a list of its links, as in \"{[a-b, b-c]:2, [a-c]:1}\"", roles[r].Name)
		}
		roles[r].Strategies = nil
		for _, route := range options[r] {
			roles[r].Strategies = append(roles[r].Strategies, route.Name)
		}
	}
	shape, err := game.NewShape(roles...)
	if err != nil {
		return nil, err
	}
	profile, err := shape.ParseProfile(text)
	s := &Solution{Routes: make([][]Route, len(roles))}
	for _, play := range profile {
		route := options[play.Role][play.Strategy]
		if play.Strategy >= len(n.Travellers[play.Role].Listed) {
			route = RouteOf(route.Links)
		}
		if i := named(s.Routes[play.Role], route.Name); i >= 0 { // the same route, spaced in another way
			s.Routes[play.Role][i].Players += play.Count
		} else {
			route.Players = play.Count
			s.Routes[play.Role] = append(s.Routes[play.Role], route)
		}
	}
	return s, err
}
