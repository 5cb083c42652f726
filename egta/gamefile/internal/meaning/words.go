package meaning

import (
	"slices"
	"strings"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/gamefile/internal/input"
)

// Words that give away a column's meaning.
var (
	payoffWords   = strings.Fields("payoff payoffs utility score reward return points goals profit surplus u")
	choiceWords   = strings.Fields("strategy strat action policy")
	strategyWords = slices.Concat(choiceWords, strings.Fields("agent bot model player team deck name s p of for"))
	seatWords     = slices.Concat(secondSeats, strings.Fields("row home white"))
	secondSeats   = strings.Fields("column col opponent away black")
	opponentWords = strings.Fields("opponent opp rival enemy against vs versus other")
	agentWords    = strings.Fields("agent bot model team deck player name")
	roleWords     = strings.Fields("role seat side color colour position")
	winnerWords   = strings.Fields("winner winning won")
	loserWords    = strings.Fields("loser losing lost")
	outcomeWords  = strings.Fields("winner result outcome")
	drawWords     = strings.Fields("draw tie drawn tied")
	countWords    = []string{"count"}
	tallyWords    = strings.Fields("count counts wins matches games n times frequency freq occurrences repeats weight")
	plainWords    = strings.Fields("mean average avg expected final")
	matchWords    = strings.Fields("match game episode observation run trial round")
	asideWords    = slices.Concat(matchWords, strings.Fields("id seed date time timestamp index note notes comment "+input.CornerName))
)

func mentions(name string, words []string) bool {
	return slices.ContainsFunc(input.Words(name), func(word string) bool { return slices.Contains(words, word) })
}

// besides gives the words of a name that are not in a list.
func besides(name string, words ...[]string) []string {
	all := slices.Concat(words...)
	return slices.DeleteFunc(input.Words(name), func(word string) bool { return slices.Contains(all, word) })
}

// named finds the column that a word names, alone or as in winning_bot or
// match_id. The shortest such name wins.
func named(f *frame.Frame, words []string) string {
	best := ""
	for _, name := range f.Names() {
		if mentions(name, words) && len(besides(name, words, strategyWords, []string{"id", "is"})) == 0 && (best == "" || len(name) < len(best)) {
			best = name
		}
	}
	return best
}

// whose gives the player that a column belongs to: "row" for row_payoff.
func whose(name string) string { return strings.Join(besides(name, payoffWords, strategyWords), "_") }

// NamesSeat reports a name such as "agent" or "row_strategy", which heads strategies.
func NamesSeat(name string) bool { return len(besides(name, strategyWords, seatWords)) == 0 }

// MentionsSeat reports a name such as "opponent" or "home_deck_list".
func MentionsSeat(name string) bool {
	return mentions(name, slices.Concat(choiceWords, seatWords, opponentWords, strings.Fields("agent bot player")))
}

// twins are what the two sides of a match are called. An agent's side has no name.
var twins = strings.Split("white black,home away,home visitor,left right,a b,1 2,0 1,x y,red blue,row column,row col,first second,one two", ",")

// sideOf gives the side that a column of strategies belongs to: "white" for white_id.
func sideOf(name string) string {
	return strings.Join(besides(name, strategyWords, strings.Fields("id user username engine")), "_")
}

// areTwins reports the names of two sides' strategies, such as model_a and model_b.
func areTwins(first, second string) bool {
	a, b := sideOf(first), sideOf(second)
	return slices.Contains(twins, a+" "+b) || slices.Contains(twins, b+" "+a) ||
		a == "" && mentions(first, strategyWords) && slices.Contains(opponentWords, b) || b == "" && mentions(second, strategyWords) && slices.Contains(opponentWords, a)
}
