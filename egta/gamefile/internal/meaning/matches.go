package meaning

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/gamefile/internal/input"
	"github.com/nashbook/nashbook/internal/wording"
)

// matches is what a table was found to hold.
type matches struct {
	seats []seat
	// wins is set where the payoffs are 1 for a win, 1/2 for a draw and 0 for a loss.
	wins bool
	// total is what two players' payoffs always add up to, if that is known.
	total *float64
	// rows has a row of the table for each match, or is nil if the two go in step.
	rows []int
	// columns lists those that were read, and note says how.
	columns []string
	note    string
}

func (m *matches) remark(format string, args ...any) {
	m.note = input.Sentences(m.note, fmt.Sprintf(format, args...))
}

// Log gives the matches in a table.
func Log(ctx context.Context, f *frame.Frame, layout Layout) (*game.Log, error) {
	m, err := layout.read(f)
	if err != nil {
		return nil, err
	}
	log, err := logOf(ctx, m.seats, false)
	if err != nil {
		return nil, err
	}
	if log.Note = m.note; m.wins {
		log.Range = game.Range{Lo: loss, Hi: win}
	}
	if m.total != nil {
		fixMirrors(log, *m.total/2)
	}
	return log, nil
}

func (l Layout) read(f *frame.Frame) (*matches, error) {
	if f.Len() == 0 {
		return nil, errors.New("the log has no matches")
	}
	l = l.withWinnerAndLoser(f)
	m, err := l.matches(f)
	if err != nil {
		return nil, err
	}
	if l.Symmetric {
		for i := range m.seats {
			m.seats[i].role = GroupName
		}
	}
	return m, l.refuseUnreadCount(f, m.columns)
}

// withWinnerAndLoser recognises their columns, unless those only mark who won.
func (l Layout) withWinnerAndLoser(f *frame.Frame) Layout {
	winner, loser := cmp.Or(l.Winner, named(f, winnerWords)), cmp.Or(l.Loser, named(f, loserWords))
	if l.Payoffs != nil || l.Strategies != nil || winner == "" || loser == "" {
		return l
	}
	if c, err := f.Column(winner); err == nil && l.Loser == "" && isFlag(c) && len(l.pairs(f, []string{winner, loser}, false)) > 0 {
		return l
	}
	l.Winner, l.Loser, l.Symmetric = winner, loser, true
	return l
}

// matches prefers payoffs to winners, since they say more.
func (l Layout) matches(f *frame.Frame) (*matches, error) {
	switch {
	case l.Loser != "" && (l.Winner == "" || l.Strategies != nil):
		return nil, errors.New("loser goes with winner, and not with strategies or payoffs")
	case l.Loser != "":
		seats, rows, err := winsOf(f, l)
		m := &matches{seats: seats, rows: rows, wins: true, total: new(float64(win)), columns: []string{l.Winner, l.Loser}}
		return m, err
	}
	if parts, ok := l.findParts(f); ok {
		return l.partsOf(f, parts)
	}
	if paid := l.withPlayers(f); l.Winner == "" && paid.hasPlayers() && (len(paid.Payoffs) != 1 || paid.Payoffs[0] != scorelineColumn(f)) {
		return paid.payoffsOf(f)
	} else if l.Payoffs != nil && l.Winner == "" {
		l.Winner = scorelineColumn(f)
		if l.Strategies = paid.Strategies; !slices.Equal(l.Payoffs, []string{l.Winner}) {
			return nil, errUnclearLog(f)
		}
	}
	m, err := l.resultsOf(f)
	if err != nil {
		return nil, err
	}
	_, err = l.joinSides(f, m)
	return m, err
}

func errUnclearLog(f *frame.Frame) error {
	return fmt.Errorf(`%w, or give winner="…" and loser="…"`, ErrUnclearColumns(f))
}

// payoffsOf reads a strategy and a payoff for each player, or two strategies and
// the score of one.
func (l Layout) payoffsOf(f *frame.Frame) (*matches, error) {
	seats, err := seatsOf(f, l, false)
	if err != nil {
		return nil, err
	}
	m := &matches{seats: seats, columns: slices.Concat(l.Strategies, l.Payoffs)}
	m.remark("Read with the strategies in %s and the payoffs in %s.", input.List(l.Strategies), input.List(l.Payoffs))
	joined, err := l.joinSides(f, m)
	if err != nil || joined || len(seats) != 2 || len(l.Payoffs) != 1 {
		return m, err
	}
	total, err := l.total(seats[l.scorer].payoffs)
	if err == nil && l.Total == nil && l.Symmetric {
		err = checkConstantSum(seats[l.scorer], seats[1-l.scorer], total)
	}
	l.complete(seats, total)
	m.total = &total
	m.remark("The two scores of a match are taken to add up to %s.", wording.Number(total))
	return m, err
}

// fixMirrors records that two players of a group who use the same strategy get
// half of the constant sum each, on average.
func fixMirrors(log *game.Log, half float64) {
	shape := log.Shape()
	if role := shape.Roles()[0]; role.Count == 2 {
		for strategy := range role.Strategies {
			log.Fix(shape.Index(game.Profile{{Strategy: strategy, Count: 2}})*shape.Width(), half)
		}
	}
}

// refuseUnreadCount stops rows that stand for many matches from passing for one
// each, which would bias every mean. Only a log of winners and losers reads a count,
// and only by that name: taking a row number for one would falsify the intervals too.
func (l Layout) refuseUnreadCount(f *frame.Frame, read []string) error {
	if l.Loser != "" && named(f, countWords) != "" {
		return nil
	}
	for _, c := range f.Columns() {
		switch {
		case slices.Contains(read, c.Name) || !mayCount(c):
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
