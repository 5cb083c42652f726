package gamefile

import (
	"fmt"
	"slices"

	"github.com/nashbook/nashbook/egta/frame"
)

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
			return fmt.Errorf(`column %s may say how often its row happened; if so, .rename(count=%[1]s), and if not, .drop(%[1]s)`, quote(c.Name))
		default:
			return fmt.Errorf("column %s can repeat a row only beside a winner and a loser; "+
				"give each match a row of its own, and leave that column out with .drop(%[1]s)", quote(c.Name))
		}
	}
	return nil
}

// mayCount recognises names such as times, num_games and match_count.
func mayCount(c frame.Column) bool {
	qualifiers := []string{"num", "number", "of", "total", "played"}
	return mentions(c.Name, tallyWords) && len(besides(c.Name, tallyWords, matchWords, qualifiers)) == 0
}
