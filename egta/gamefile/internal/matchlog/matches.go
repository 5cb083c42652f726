// Package matchlog reads tables in which a row is a match, a profile or a payoff.
// It tells what their columns mean from their names.
package matchlog

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/gamefile/internal/input"
)

// Read gives the matches in a table.
func Read(ctx context.Context, f *frame.Frame, layout Layout) (*game.Log, error) {
	if f.Len() == 0 {
		return nil, errors.New("the log has no matches")
	}
	layout = layout.recognised(f)
	seats, err := layout.seats(f)
	if err = cmp.Or(err, layout.refuseUnreadCount(f)); err != nil {
		return nil, err
	}
	if layout.Symmetric {
		for i := range seats {
			seats[i].role = GroupName
		}
	}
	log, err := logOf(ctx, seats)
	if err != nil {
		return nil, err
	}
	if layout.Winner != "" {
		log.Range = game.Range{Lo: 0, Hi: 1}
		layout.Range = &log.Range
	}
	if layout.Winner != "" || len(layout.Strategies) == 2 && len(layout.Payoffs) == 1 {
		fixMirrors(log, layout.Range)
	}
	return log, nil
}

// recognised prefers payoffs to winners, since they say more.
func (l Layout) recognised(f *frame.Frame) Layout {
	if l.Payoffs == nil && l.Strategies == nil {
		if winner, loser := cmp.Or(l.Winner, named(f, winnerWords)), cmp.Or(l.Loser, named(f, loserWords)); winner != "" && loser != "" {
			return Layout{Winner: winner, Loser: loser, Symmetric: true}
		}
	}
	_, payoffs := l.candidates(f)
	if l.Winner == "" && l.Payoffs == nil && len(payoffs) == 0 {
		l.Winner = named(f, outcomeWords)
	}
	if l.Strategies == nil && l.Winner == "" && named(f, matchWords) != "" && named(f, choiceWords) != "" && len(payoffs) == 1 {
		return l // one row for each player
	}
	return l.withPlayers(f)
}

func (l Layout) seats(f *frame.Frame) ([]seat, error) {
	switch {
	case l.Loser != "" && (l.Winner == "" || l.Strategies != nil):
		return nil, errors.New("loser goes with winner, and not with strategies or payoffs")
	case l.Loser != "":
		return winsOf(f, l)
	case l.Winner != "" && len(l.Strategies) == 2:
		return outcomesOf(f, l)
	case l.Winner == "" && l.hasPlayers():
		return seatsOf(f, l, false)
	case l.Strategies == nil && named(f, matchWords) != "" && named(f, choiceWords) != "" && named(f, payoffWords) != "":
		return partsOf(f)
	}
	return nil, fmt.Errorf(`%w, or give winner="…" and loser="…"`, ErrUnclearColumns(f))
}

// fixMirrors records that two players of a group who use the same strategy get
// half of the constant sum each, on average.
func fixMirrors(log *game.Log, r *game.Range) {
	shape, half := log.Shape(), 0.0
	if r != nil {
		half = (r.Lo + r.Hi) / 2
	}
	if role := shape.Roles()[0]; role.Count == 2 {
		for strategy := range role.Strategies {
			log.Fix(shape.Index(game.Profile{{Strategy: strategy, Count: 2}})*shape.Width(), half)
		}
	}
}

// partsOf reads a table that has one row for each player of each match. Without
// a column of players, all are one group.
func partsOf(f *frame.Frame) ([]seat, error) {
	strategies, err := strategyColumn(f, named(f, choiceWords))
	if err != nil {
		return nil, err
	}
	payoffs, err := payoffColumn(f, named(f, payoffWords), false)
	if err != nil {
		return nil, err
	}
	roles := slices.Repeat([]string{GroupName}, f.Len())
	if c, err := f.Column(cmp.Or(named(f, []string{"role"}), named(f, []string{"player", "seat"}))); err == nil {
		roles = input.LabelsOf(c)
	}
	ids, matches := rowsByMatch(f, roles)
	seats := input.Map(matches[0], func(row int) seat { return seat{role: roles[row]} })
	for m, rows := range matches {
		if !slices.EqualFunc(rows, seats, func(row int, s seat) bool { return roles[row] == s.role }) {
			return nil, fmt.Errorf("row %d: match %s does not have the same players as match %s", slices.Min(rows)+1, input.Quote(ids[m]), input.Quote(ids[0]))
		}
		for i, row := range rows {
			seats[i].strategies, seats[i].payoffs = append(seats[i].strategies, strategies[row]), append(seats[i].payoffs, payoffs[row])
		}
	}
	return seats, nil
}

// rowsByMatch lists the rows of each match, in the order of their roles' names.
func rowsByMatch(f *frame.Frame, roles []string) (ids []string, matches [][]int) {
	c, _ := f.Column(named(f, matchWords))
	var seen input.Index
	for row, id := range input.LabelsOf(c) {
		if m := seen.Number(id); m < len(matches) {
			matches[m] = append(matches[m], row)
		} else {
			matches = append(matches, []int{row})
		}
	}
	for _, rows := range matches {
		slices.SortStableFunc(rows, func(a, b int) int { return strings.Compare(roles[a], roles[b]) })
	}
	return seen.Labels, matches
}

// refuseUnreadCount stops rows that stand for many matches from passing for one
// each, which would bias every mean. Only a log of winners and losers reads a count,
// and only by that name: taking a row number for one would falsify the intervals too.
func (l Layout) refuseUnreadCount(f *frame.Frame) error {
	if l.Loser != "" && named(f, countWords) != "" {
		return nil
	}
	for _, c := range f.Columns() {
		read := slices.Contains(l.Strategies, c.Name) || slices.Contains(l.Payoffs, c.Name) || c.Name == l.Winner || c.Name == l.Loser
		switch {
		case read || !mayCount(c):
		case l.Loser != "":
			return fmt.Errorf(`column %s may say how often its row happened; if so, .rename(count=%[1]s), and if not, .drop(%[1]s)`, input.Quote(c.Name))
		default:
			return fmt.Errorf("column %s can repeat a row only beside a winner and a loser; "+
				"give each match a row of its own, and leave that column out with .drop(%[1]s)", input.Quote(c.Name))
		}
	}
	return nil
}

// mayCount recognises names such as times, num_games and match_count.
func mayCount(c frame.Column) bool {
	qualifiers := []string{"num", "number", "of", "total", "played"}
	return mentions(c.Name, tallyWords) && len(besides(c.Name, tallyWords, matchWords, qualifiers)) == 0
}
