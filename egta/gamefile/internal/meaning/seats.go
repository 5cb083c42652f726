package meaning

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/gamefile/internal/input"
	"github.com/nashbook/nashbook/internal/wording"
)

// GroupName names the one group of a symmetric game.
const GroupName = "player"

// A seat is what one player played, and got, in each match. Seats with the same
// role make a group.
type seat struct {
	role       string
	strategies []string
	payoffs    []float64
}

// seatsOf reads a table that has one row for each match. With one column of scores
// for two players, the other player has no payoffs yet.
func seatsOf(f *frame.Frame, l Layout, allowGaps bool) ([]seat, error) {
	seats := make([]seat, len(l.Strategies))
	for i, role := range roleNames(l.Strategies) {
		var err error
		seats[i].role = role
		if seats[i].strategies, err = strategyColumn(f, l.Strategies[i]); err != nil {
			return nil, err
		}
		if i < len(l.Payoffs) {
			if seats[i].payoffs, err = payoffColumn(f, l.Payoffs[i], allowGaps); err != nil {
				return nil, err
			}
		}
	}
	if len(seats) == 2 && len(l.Payoffs) == 1 {
		seats[l.scorer].payoffs, seats[1-l.scorer].payoffs = seats[0].payoffs, nil
	}
	return seats, nil
}

// roleNames calls the players after their columns: "row" for row_strategy.
func roleNames(columns []string) []string {
	if len(columns) == 2 && columns[0] == input.Unnamed(0) && columns[1] == input.Unnamed(1) {
		return []string{"row", "column"}
	}
	return input.DistinctLabels(input.Map(columns, func(name string) string {
		switch player := whose(name); {
		case input.IsDigits(player):
			return GroupName + player
		case player != "" && mentions(name, choiceWords):
			return player
		}
		return name
	}))
}

func strategyColumn(f *frame.Frame, name string) ([]string, error) {
	c, err := f.Column(name)
	if err != nil {
		return nil, err
	}
	labels := input.LabelsOf(c)
	if i := slices.IndexFunc(labels, func(label string) bool { return strings.TrimSpace(label) == "" }); i >= 0 {
		return nil, fmt.Errorf("row %d: column %s names no strategy", i+1, input.Quote(name))
	}
	return labels, nil
}

func payoffColumn(f *frame.Frame, name string, allowGaps bool) ([]float64, error) {
	c, err := f.Column(name)
	if err != nil {
		return nil, err
	}
	payoffs, err := input.PayoffsOf(c)
	if i := slices.IndexFunc(payoffs, math.IsNaN); i >= 0 && !allowGaps {
		return nil, fmt.Errorf("row %d: column %s has no payoff; fill it in, or filter the match out if its outcome is not why it is missing", i+1, input.Quote(name))
	}
	return payoffs, err
}

// shapeOf sorts the strategies, so that the order of rows makes no difference.
func shapeOf(seats []seat) (shape *game.Shape, roleOf []int, err error) {
	var names input.Index
	var roles []game.Role
	var strategies []input.Index
	for _, s := range seats {
		r := names.Number(s.role)
		if r == len(roles) {
			roles, strategies = append(roles, game.Role{Name: s.role}), append(strategies, input.Index{})
		}
		for _, strategy := range s.strategies {
			strategies[r].Number(strategy)
		}
		roles[r].Count++
		roleOf = append(roleOf, r)
	}
	for r := range roles {
		roles[r].Strategies = strategies[r].Labels
		wording.SortLabels(roles[r].Strategies)
	}
	shape, err = input.NewShape(roles)
	return shape, roleOf, err
}

// logOf gives each match one sample for each strategy present. Players who share
// a strategy share that sample, their mean, since their payoffs are not independent.
// A payoff that is NaN was not observed, and counts as a sample only if gaps are kept.
func logOf(ctx context.Context, seats []seat, keepGaps bool) (*game.Log, error) {
	shape, roleOf, err := shapeOf(seats)
	if err != nil {
		return nil, err
	}
	log, err := game.NewLog(shape)
	if err != nil {
		return nil, err
	}
	var p game.Profile
	chosen, payoffs := make([]int, len(seats)), make([][]float64, shape.Width())
	for match := range seats[0].strategies {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		p = p[:0]
		for i, s := range seats {
			chosen[i], _ = shape.Strategy(roleOf[i], s.strategies[match]) // the shape came from these
			p, _ = p.Add(roleOf[i], chosen[i])
		}
		for i, s := range seats {
			if k, _ := p.Find(roleOf[i], chosen[i]); keepGaps || !math.IsNaN(s.payoffs[match]) {
				payoffs[k] = append(payoffs[k], s.payoffs[match])
			}
		}
		first := shape.Index(p) * shape.Width()
		for k := range p {
			log.AddMatch(first+k, payoffs[k]...)
			payoffs[k] = payoffs[k][:0]
		}
	}
	return log, nil
}
