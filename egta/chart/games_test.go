package chart_test

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/nashbook/nashbook/egta"
	"github.com/nashbook/nashbook/egta/chart"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/solve"
)

// filled builds a game in which a function gives the payoff of play k.
func filled(payoff func(p game.Profile, k int) float64, roles ...game.Role) *game.Table {
	s, _ := game.NewShape(roles...)
	t, _ := game.NewTable(s)
	for index := range s.Profiles() {
		p := s.Profile(index, nil)
		for k := range p {
			t.Set(index*s.Width()+k, payoff(p, k))
		}
	}
	return t
}

func dilemma() *game.Table {
	strategies := y("cooperate", "defect")
	return filled(func(p game.Profile, k int) float64 {
		return [][]float64{{3, 0}, {5, 1}}[p[k].Strategy][p[1-k].Strategy]
	},
		game.Role{Name: "row", Strategies: strategies}, game.Role{Name: "column", Strategies: strategies})
}

func commuters(n int, routes ...string) *game.Table {
	return filled(func(p game.Profile, k int) float64 { return -float64(p[k].Count * (p[k].Strategy + 1)) },
		game.Role{Name: "driver", Count: n, Strategies: routes})
}

func TestPayoffs(t *testing.T) {
	for name, c := range map[string]struct {
		game      *game.Table
		summary   string
		lettering []string
	}{
		"matrices":  {dilemma(), "heat map of payoff by row and column, in 2 panels", y("payoff of column", "defect", "5")},
		"symmetric": {commuters(2, "a", "b", "c"), "heat map of payoff by driver and opponent", y("-6")},
		"lines":     {commuters(12, "road", "rail"), "line chart of payoff against players on road, by strategy", y("rail", "12")},
		"list":      {commuters(4, "up", "down", "zigzag"), "heat map of payoff by profile and player", y("{up:2, zigzag:2}", "driver: up", "-12")},
	} {
		t.Run(name, func(t *testing.T) {
			drawn, err := chart.Payoffs(c.game)
			expect(t, drawn, err, c.summary, c.lettering...)
		})
	}
	if _, err := chart.Payoffs(commuters(50, "a", "b", "c")); err == nil || !strings.Contains(err.Error(), "1,326 profiles") {
		t.Errorf("got %v", err)
	}
}

// matrix is a two-player game with the same strategies for both.
func matrix(strategies []string, row, column [][]float64) *game.Table {
	return filled(func(p game.Profile, k int) float64 {
		return [][][]float64{row, column}[k][p[0].Strategy][p[1].Strategy]
	},
		game.Role{Name: "row", Strategies: strategies}, game.Role{Name: "column", Strategies: strategies})
}

func roshambo() *game.Table {
	return matrix(y("rock", "paper", "scissors"), [][]float64{{0, -1, 1}, {1, 0, -1}, {-1, 1, 0}}, [][]float64{{0, 1, -1}, {-1, 0, 1}, {1, -1, 0}})
}

func crowd(players int) *game.Table {
	roles := make([]game.Role, players)
	for i := range roles {
		roles[i] = game.Role{Name: string(rune('p' + i)), Strategies: y("in", "out")}
	}
	return filled(func(p game.Profile, k int) float64 {
		payoff := 0.1 * float64(k*p[k].Strategy)
		for _, other := range p {
			if other.Strategy == p[k].Strategy {
				payoff++
			}
		}
		return payoff
	}, roles...)
}

func TestBestResponses(t *testing.T) {
	for name, c := range map[string]struct {
		game           *game.Table
		summary, label string
	}{
		"graph2x2":   {dilemma(), "4 profiles, with 4 moves and 1 sink", "defect, defect"},
		"graph3x3":   {roshambo(), "9 profiles, with 12 moves and 1 sink", "column moves"},
		"graphgroup": {commuters(4, "up", "down", "zigzag"), "15 profiles, with 20 moves and 2 sinks", "{up:4}"},
		"graphmany":  {crowd(4), "16 profiles, with 32 moves and 2 sinks", "in, in, out, in"},
	} {
		t.Run(name, func(t *testing.T) {
			graph, _ := solve.BestResponses(t.Context(), c.game, solve.GraphOptions{})
			drawn, err := chart.BestResponses(graph)
			expect(t, drawn, err, "response graph of "+c.summary, c.label)
		})
	}
	graph, _ := solve.BestResponses(t.Context(), crowd(8), solve.GraphOptions{})
	if _, err := chart.BestResponses(graph); err == nil || !strings.Contains(err.Error(), "256 profiles") {
		t.Errorf("got %v", err)
	}
}

func TestSimplex(t *testing.T) {
	zero := [][]float64{{0, 0}, {0, 0}}
	for name, c := range map[string]struct {
		game           *game.Table
		summary, label string
	}{
		"cycles": {roshambo(), "1 equilibrium", "scissors"},
		"routes": {commuters(6, "up", "down", "zigzag"), "1 equilibrium", "zigzag"},
		"square": {matrix(y("stag", "hare"), [][]float64{{4, 0}, {3, 2}}, [][]float64{{4, 3}, {0, 2}}), "3 equilibria", "stag, hare"},
		"still":  {matrix(y("a", "b"), zero, zero), "4 equilibria", "a, b"},
	} {
		t.Run(name, func(t *testing.T) {
			drawn, err := chart.Simplex(t.Context(), c.game)
			expect(t, drawn, err, "replicator dynamics, with "+c.summary+" marked", c.label)
		})
	}
	if _, err := chart.Simplex(t.Context(), crowd(3)); err == nil || !strings.Contains(err.Error(), "three strategies") {
		t.Errorf("got %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := chart.Simplex(ctx, roshambo()); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestTrajectory(t *testing.T) {
	path, _ := solve.Replicator(t.Context(), dilemma(), solve.ReplicatorOptions{})
	drawn, err := chart.Trajectory(path)
	expect(t, drawn, err, "line chart of share against time, by strategy, in 2 panels", "defect", "column")
}

func TestResults(t *testing.T) {
	run := func(g *game.Table) *egta.Result {
		result, err := egta.PSP(t.Context(), g, egta.PSPOptions{Epsilon: 0.2})
		if err != nil {
			t.Fatal(err)
		}
		return result
	}
	for name, c := range map[string]struct {
		draw           func(*egta.Result) (*chart.Chart, error)
		game           *game.Table
		summary, label string
	}{
		"result": {chart.Intervals, dilemma(), "intervals of payoff by profile, by player", "defect, defect"},
		"large": {chart.Intervals, crowd(5),
			"intervals of payoff by profile, by player. The 14 of 32 profiles with the least estimated regret", "out, out, out, out, out"},
		"convergence": {chart.Convergence, crowd(4), "line chart of radius against queries", "0.5"},
		"pruning":     {chart.Pruning, crowd(4), "bar chart of active payoffs against round", "60"},
	} {
		t.Run(name, func(t *testing.T) {
			drawn, err := c.draw(run(c.game))
			expect(t, drawn, err, c.summary, c.label)
		})
	}
}

func TestNetwork(t *testing.T) {
	// Two of the links are parallel, one is a loop, and one lies apart from the rest.
	links := table("from", y("s", "s", "<a>", "t", "x"), "to", y("<a>", "<a>", "t", "t", "y"), "load", []float64{4, 0, 2.5, 1, 7})
	options := chart.NetworkOptions{From: "from", To: "to", Load: "load"}
	drawn, err := chart.Network(links, options)
	expect(t, drawn, err, "network of 5 nodes and 5 links, coloured by load", "<a>", "2.5", "load")

	options.Nodes = table("node", y("s", "<a>", "t", "x", "y"), "x", []int{1, 1, 1, 1, 1}, "y", []int{2, 2, 2, 2, 2})
	drawn, err = chart.Network(links, options)
	expect(t, drawn, err, "network of 5 nodes and 5 links, coloured by load", "s")

	_, err = chart.Network(table("from", y("a"), "to", y("b"), "load", []float64{math.NaN()}), options)
	if err == nil || !strings.Contains(err.Error(), "row 1") {
		t.Errorf("got %v", err)
	}
}
