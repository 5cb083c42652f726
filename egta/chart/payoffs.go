package chart

import (
	"fmt"
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/columns"
	"github.com/nashbook/nashbook/internal/wording"
)

// Payoffs draws a game's payoffs. Two players get a heat map each. One group
// with two strategies gets a line for each, against how many play the first.
// Any other game gets a heat map with a row for each profile.
// A heat map marks best responses and pure equilibria.
func Payoffs(t *game.Table) (*Chart, error) {
	c, err := payoffChart(t)
	return c.of(t), err
}

func payoffChart(t *game.Table) (*Chart, error) {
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
	var panels, ys, xs []string
	var cells []int
	for r, role := range roles {
		for i, row := range roles[0].Strategies {
			for j, name := range roles[last].Strategies {
				p, _ := game.Profile{{Strategy: i, Count: 1}}.Add(last, j)
				k, _ := p.Find(r, []int{i, j}[r])
				panels, ys, xs = append(panels, "payoff of "+role.Name), append(ys, row), append(xs, name)
				cells = append(cells, t.Shape().Index(p)*t.Shape().Width()+k)
			}
		}
	}
	if last == 0 {
		return payoffHeatMap(t, cells, panels, xs, ys, "opponent", roles[0].Name)
	}
	return payoffHeatMap(t, cells, panels, xs, ys, roles[last].Name, roles[0].Name)
}

// payoffHeatMap draws each of the table's cells in a panel, a column and a row.
func payoffHeatMap(t *game.Table, cells []int, panels, xs, ys []string, xLabel, yLabel string) (*Chart, error) {
	fig, err := figureOf(frame.Must(column("panel", panels), column("x", xs), column("y", ys), columns.From("payoff", cells, t.At)),
		Options{X: "x", Y: []string{"y"}, Color: "payoff", Facet: "panel", XLabel: xLabel, YLabel: yLabel})
	if err != nil {
		return nil, err
	}
	highlights := highlightsOf(t)
	fig.highlights = map[[3]int]highlight{}
	for i, cell := range cells {
		if h := highlights[cell]; h != 0 {
			fig.highlights[[3]int{fig.panels.position[panels[i]], fig.across.categories.position[xs[i]], fig.along.categories.position[ys[i]]}] = h
		}
	}
	return fig.chart(), nil
}

// highlightsOf marks no best response where a rival payoff is unknown.
func highlightsOf(t *game.Table) []highlight {
	s := t.Shape()
	highlights := make([]highlight, s.Cells())
	s.EachChoice(func(_ int, cells []int) bool {
		highest := math.Inf(-1)
		for _, cell := range cells {
			highest = max(highest, t.At(cell))
		}
		for _, cell := range cells {
			if highest-t.At(cell) <= min(1e-14*math.Abs(highest), 1e-9) { // a tie, but for rounding
				highlights[cell] = bestResponse
			}
		}
		return true
	})
	for index := range s.Profiles() {
		if plays := highlights[index*s.Width():][:len(s.Profile(index, nil))]; !slices.Contains(plays, 0) {
			for k := range plays {
				plays[k] = inEquilibrium
			}
		}
	}
	return highlights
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
	var cells []int
	eachPayoff(t, func(p game.Profile, k int, _ float64) {
		profiles, players, cells = append(profiles, s.Label(p)), append(players, playerOf(s, p[k])), append(cells, s.Index(p)*s.Width()+k)
	})
	return payoffHeatMap(t, cells, make([]string, len(cells)), players, profiles, "player", "profile")
}

// playerOf says whose payoff a play has.
func playerOf(s *game.Shape, play game.Play) string {
	role := s.Roles()[play.Role]
	if role.Group {
		return playLabel(role, play.Strategy)
	}
	return role.Name
}
