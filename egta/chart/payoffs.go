package chart

import (
	"fmt"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/wording"
)

// Payoffs draws a game's payoffs. Two players get a heat map each. One group
// with two strategies gets a line for each, against how many play the first.
// Any other game gets a heat map with a row for each profile.
func Payoffs(t *game.Table) (*Chart, error) {
	s := t.Shape()
	if s.Payoffs() > maxPoints {
		return nil, fmt.Errorf("the game has %s payoffs, and a chart can show %s; plot a histogram or a part of its payoffs",
			wording.Thousands(s.Payoffs()), wording.Thousands(maxPoints))
	}
	switch roles := s.Roles(); {
	case s.Players() == 2:
		return payoffMatrices(t)
	case len(roles) == 1 && roles[0].Group && len(roles[0].Strategies) == 2:
		return payoffLines(t)
	case s.Profiles() > maxCategories:
		return nil, fmt.Errorf("the game has %s profiles, and a heat map has room for %d; plot a histogram or a part of its payoffs",
			wording.Thousands(s.Profiles()), maxCategories)
	}
	return payoffList(t)
}

// eachPayoff visits play k of each profile.
func eachPayoff(t *game.Table, visit func(p game.Profile, k int, payoff float64)) {
	var p game.Profile
	for index := range t.Shape().Profiles() {
		p = t.Shape().Profile(index, p)
		for k, payoff := range t.Payoffs(p) {
			visit(p, k, payoff)
		}
	}
}

func column(name string, values any) frame.Column { return frame.Column{Name: name, Values: values} }

// payoffMatrices gives a group of two a single panel: the row player's payoffs.
func payoffMatrices(t *game.Table) (*Chart, error) {
	roles := t.Shape().Roles()
	last := len(roles) - 1
	var panels, rows, columns []string
	var payoffs []float64
	for r, role := range roles {
		for i, row := range roles[0].Strategies {
			for j, name := range roles[last].Strategies {
				p, _ := game.Profile{{Strategy: i, Count: 1}}.Add(last, j)
				k, _ := p.Find(r, []int{i, j}[r])
				panels, rows, columns = append(panels, "payoff of "+role.Name), append(rows, row), append(columns, name)
				payoffs = append(payoffs, t.Payoffs(p)[k])
			}
		}
	}
	o := Options{X: "x", Y: []string{"y"}, Color: "payoff", Facet: "panel", XLabel: roles[last].Name, YLabel: roles[0].Name}
	if last == 0 {
		o.XLabel = "opponent"
	}
	return Frame(frame.Must(column("panel", panels), column("y", rows), column("x", columns), column("payoff", payoffs)), o)
}

func payoffLines(t *game.Table) (*Chart, error) {
	names := t.Shape().Roles()[0].Strategies
	var strategies []string
	var counts []int
	var payoffs []float64
	eachPayoff(t, func(p game.Profile, k int, payoff float64) {
		onFirst := 0
		if p[0].Strategy == 0 {
			onFirst = p[0].Count
		}
		strategies, counts, payoffs = append(strategies, names[p[k].Strategy]), append(counts, onFirst), append(payoffs, payoff)
	})
	return Frame(frame.Must(column("strategy", strategies), column("x", counts), column("payoff", payoffs)),
		Options{Kind: line, X: "x", Y: []string{"payoff"}, Group: "strategy", XLabel: "players on " + names[0]})
}

func payoffList(t *game.Table) (*Chart, error) {
	s := t.Shape()
	var profiles, players []string
	var payoffs []float64
	eachPayoff(t, func(p game.Profile, k int, payoff float64) {
		profiles, players, payoffs = append(profiles, s.Label(p)), append(players, playerOf(s, p[k])), append(payoffs, payoff)
	})
	return Frame(frame.Must(column("profile", profiles), column("player", players), column("payoff", payoffs)),
		Options{X: "player", Y: []string{"profile"}, Color: "payoff"})
}

// playerOf says whose payoff a play has.
func playerOf(s *game.Shape, play game.Play) string {
	role := s.Roles()[play.Role]
	if role.Group {
		return role.Name + ": " + role.Strategies[play.Strategy]
	}
	return role.Name
}
