package meaning

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/gamefile/internal/input"
)

// parts names the columns of a table that has one row for each player of each match.
type parts struct {
	match, role, strategy string
	// One of payoff and result is set.
	payoff, result string
	// inRuns is set where a match is a run of rows, and its number may come again.
	inRuns bool
}

// findParts recognises such a table by a column of matches and one of strategies.
func (l Layout) findParts(f *frame.Frame) (p parts, ok bool) {
	p = parts{match: named(f, matchWords), strategy: named(f, choiceWords), payoff: named(f, payoffWords)}
	strategies, payoffs := l.candidates(f)
	if l.Strategies != nil || l.Winner != "" || p.match == "" {
		return p, false
	}
	if p.strategy != "" && len(payoffs) == 1 && p.payoff != "" {
		p.role = cmp.Or(named(f, []string{"role"}), named(f, []string{"player", "seat"}))
		return p, true
	}
	if p.strategy == "" {
		p.strategy = cmp.Or(named(f, agentWords[:5]), named(f, agentWords))
	}
	if len(l.Payoffs) == 1 {
		p.payoff = l.Payoffs[0]
	} else if len(payoffs) > 1 || l.Payoffs != nil {
		return p, false
	}
	if p.payoff == "" {
		p.result = cmp.Or(named(f, outcomeWords), named(f, winWords))
	}
	if p.role = cmp.Or(named(f, roleWords), named(f, []string{"player"})); p.role == p.strategy {
		p.role = ""
	}
	another := slices.ContainsFunc(strategies, func(name string) bool {
		return name != p.strategy && name != p.role && name != p.result && (MentionsSeat(name) || mentions(name, agentWords))
	})
	if p.strategy == "" || p.payoff == "" && p.result == "" || another {
		return p, false
	}
	c, _ := f.Column(p.match)
	ids := input.LabelsOf(c)
	p.inRuns = p.role == "" && inEqualRuns(ids)
	_, rows := rowsByMatch(ids, p.inRuns)
	return p, len(rows[0]) > 1
}

// inEqualRuns reports values that come in runs of one length, above 1.
func inEqualRuns(ids []string) bool {
	length := slices.IndexFunc(ids, func(id string) bool { return id != ids[0] })
	for row := 1; length > 1 && row < len(ids); row++ {
		if (ids[row] != ids[row-1]) != (row%length == 0) {
			return false
		}
	}
	return length > 1
}

// partsOf reads the players' parts. Without a column of roles, all are one group.
func (l Layout) partsOf(f *frame.Frame, p parts) (*matches, error) {
	strategies, err := strategyColumn(f, p.strategy)
	if err != nil {
		return nil, err
	}
	payoffs, err := l.partPayoffs(f, p)
	if err != nil {
		return nil, err
	}
	roles := slices.Repeat([]string{GroupName}, f.Len())
	if c, err := f.Column(p.role); err == nil {
		roles = input.LabelsOf(c)
	}
	c, _ := f.Column(p.match)
	ids, played := rowsByMatch(input.LabelsOf(c), p.inRuns)
	for _, rows := range played {
		slices.SortStableFunc(rows, func(a, b int) int { return strings.Compare(roles[a], roles[b]) })
	}
	seats := input.Map(played[0], func(row int) seat { return seat{role: roles[row]} })
	oneWinner := p.result != "" && len(seats) == 2
	for n, rows := range played {
		if !slices.EqualFunc(rows, seats, func(row int, s seat) bool { return roles[row] == s.role }) {
			return nil, fmt.Errorf("row %d: match %s does not have the same players as match %s", slices.Min(rows)+1, input.Quote(ids[n]), input.Quote(ids[0]))
		}
		for i, row := range rows {
			seats[i].strategies, seats[i].payoffs = append(seats[i].strategies, strategies[row]), append(seats[i].payoffs, payoffs[row])
		}
		oneWinner = oneWinner && payoffs[rows[0]]+payoffs[rows[1]] == win
	}
	m := &matches{seats: seats, wins: p.result != "", columns: []string{p.strategy, p.payoff, p.result}}
	m.rows = input.Map(played, func(rows []int) int { return rows[0] })
	if oneWinner {
		m.total = new(float64(win))
	}
	m.remark("Read as one row for each of the %d players of a %s, with the strategy in %s and what it got in %s.",
		len(seats), input.Quote(p.match), input.Quote(p.strategy), input.Quote(cmp.Or(p.payoff, p.result)))
	return m, nil
}

func (l Layout) partPayoffs(f *frame.Frame, p parts) ([]float64, error) {
	if p.payoff != "" {
		return payoffColumn(f, p.payoff, false)
	}
	c, _ := f.Column(p.result)
	texts := input.LabelsOf(c)
	scores := input.Map(texts, remembered(func(text string) float64 {
		if l.isDraw(text) {
			return draw
		} else if score, ok := ownScores[strings.ToLower(text)]; ok {
			return score
		}
		return ownResult(text)
	}))
	if row := slices.IndexFunc(scores, math.IsNaN); row >= 0 {
		return nil, fmt.Errorf(`row %d: column %s has %s, which is not "win", "draw" or "loss"; if it is a payoff, give payoffs=[%[2]s]`,
			row+1, input.Quote(p.result), input.Quote(texts[row]))
	}
	return scores, nil
}

// rowsByMatch lists the rows of each match.
func rowsByMatch(ids []string, inRuns bool) (names []string, matches [][]int) {
	var seen input.Index
	for row, id := range ids {
		n := len(matches) - 1
		if !inRuns {
			n = seen.Number(id)
		} else if row == 0 || id != ids[row-1] {
			n++
		}
		if n == len(matches) {
			names, matches = append(names, id), append(matches, nil)
		}
		matches[n] = append(matches[n], row)
	}
	return names, matches
}
