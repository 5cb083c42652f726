package rank

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/wording"
)

// An Arena reads a game of two players as matches between agents.
type Arena struct {
	Agents []string
	shape  *game.Shape
	// second has each agent's number among the second player's strategies. It is nil if
	// the two players are a group.
	second []int
}

// NewArena matches the two players' strategies by their labels.
func NewArena(shape *game.Shape) (*Arena, error) {
	roles := shape.Roles()
	a := &Arena{Agents: roles[0].Strategies, shape: shape}
	switch n := len(a.Agents); {
	case shape.Players() != 2:
		return nil, fmt.Errorf("rank needs a game of two players, and this one has %s; search finds equilibria for any number", wording.Thousands(shape.Players()))
	case n < 2:
		return nil, errors.New("rank needs at least two agents, and this game has one strategy")
	case n > MostAgents:
		return nil, fmt.Errorf("%w: it has %s agents, and rank can rate %s", game.ErrTooLarge, wording.Thousands(n), wording.Thousands(MostAgents))
	case len(roles) == 1:
		return a, nil
	}
	others := roles[1].Strategies
	a.second = wording.PairLabels(a.Agents, others)
	missing := slices.Index(a.second, -1)
	switch {
	case len(others) != len(a.Agents):
		return nil, fmt.Errorf("rank needs both players to choose among the same agents, but they have %d and %d strategies; nash_average rates agents against tasks", len(a.Agents), len(others))
	case missing >= 0 && isNumbered(a.Agents):
		a.Agents, a.second = others, upTo(len(others))
	case missing >= 0 && isNumbered(others):
		a.second = upTo(len(others))
	case missing >= 0:
		return nil, fmt.Errorf("rank needs both players to choose among the same agents, but only %q has %q; give an agent the same name for both", roles[0].Name, a.Agents[missing])
	}
	return a, nil
}

// isNumbered reports strategies that have no names but their places, from 0 or 1.
func isNumbered(labels []string) bool {
	return slices.Equal(labels, wording.Numbered(len(labels))) || labels[0] == strconv.Itoa(0) && slices.Equal(labels[1:], wording.Numbered(len(labels)-1))
}

func (a *Arena) profile(agents [2]int) game.Profile {
	if a.second == nil {
		return game.Profile{{Strategy: min(agents[0], agents[1]), Count: 1}, {Strategy: max(agents[0], agents[1]), Count: 1}}
	}
	return game.Profile{{Strategy: agents[0], Count: 1}, {Role: 1, Strategy: a.second[agents[1]], Count: 1}}
}

// query deals a group its seats, or a simulator would always seat the earlier strategy first.
func (a *Arena) query(agents [2]int, c game.Conditions) game.Query {
	q := game.Query{Profile: a.profile(agents), Conditions: c, Utilities: make([]float64, 2)}
	if a.second == nil {
		q.Seats, q.Payoffs = agents[:], make([]float64, 2)
	}
	return q
}

// payoffs puts a profile's utilities in the order of the seats.
func (a *Arena) payoffs(agents [2]int, utilities []float64) [2]float64 {
	if a.second == nil && agents[0] > agents[1] {
		return [2]float64{utilities[1], utilities[0]}
	}
	return [2]float64(utilities)
}

// Known rates the agents of a table, whose payoffs need no matches.
func (a *Arena) Known(t *game.Table, goal Goal) (*Board, error) {
	n := len(a.Agents)
	agents, leads := make([]Agent, n), make([]float64, n*n)
	// A matrix of win rates is read as a zero-sum game, which pays the second seat less than nothing.
	firstTotal, isRates := 0.0, true
	for i := range n {
		for j := range n {
			if i == j {
				continue
			}
			payoffs := a.payoffs([2]int{i, j}, t.Payoffs(a.profile([2]int{i, j})))
			if math.IsNaN(payoffs[0] + payoffs[1]) {
				return nil, fmt.Errorf("the table has no payoff for %q against %q; fill it in, or rank the matches themselves, of which any may be lacking", a.Agents[i], a.Agents[j])
			}
			agents[i].Rating += payoffs[0]
			agents[j].Rating += payoffs[1]
			leads[i*n+j] = payoffs[0] - payoffs[1]
			firstTotal, isRates = firstTotal+payoffs[0], isRates && payoffs[0] >= 0 && payoffs[1] == -payoffs[0]
		}
	}
	var wins []win
	for i := range agents {
		rating := agents[i].Rating / float64(2*(n-1))
		if isRates {
			rating += firstTotal / float64(n*(n-1))
		}
		if math.Abs(rating) <= tie*slices.Max(leads[i*n:][:n]) {
			rating = 0
		}
		agents[i] = Agent{Name: a.Agents[i], Rating: rating, Lower: rating, Upper: rating, League: 1}
		for j := range i {
			if !tied(leads[j*n+i], leads[i*n+j]) {
				wins = append(wins, winOf(j, i, leads[j*n+i]-leads[i*n+j]))
			}
		}
	}
	order := byRating(agents, upTo(n))
	number(agents, order)
	b := newBoard(agents, order, goal, func(i, j int) float64 { return agents[i].Rating - agents[j].Rating })
	b.Cycles = cyclesAmong(a.Agents, wins, 0)
	return b, nil
}
