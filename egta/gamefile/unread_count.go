package gamefile

import (
	"fmt"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/egta/frame"
)

// refuseUnreadCount stops rows that stand for many matches from passing for one
// each, which would bias every mean. Only a log of winners and losers reads a count.
func (l Layout) refuseUnreadCount(f *frame.Frame) error {
	for _, name := range f.Names() {
		read := l.Loser != "" || slices.Contains(l.Strategies, name) || l.Winner == "" && slices.Contains(l.Payoffs, name)
		if strings.EqualFold(name, "count") && !read {
			return fmt.Errorf("column %s can repeat a row only beside a winner and a loser; "+
				"give each match a row of its own, and leave that column out with select", quote(name))
		}
	}
	return nil
}
