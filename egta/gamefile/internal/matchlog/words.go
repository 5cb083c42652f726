package matchlog

import (
	"regexp"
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
	winnerWords   = strings.Fields("winner winning won")
	loserWords    = strings.Fields("loser losing lost")
	outcomeWords  = strings.Fields("winner result outcome")
	drawWords     = strings.Fields("draw tie drawn tied")
	countWords    = []string{"count"}
	tallyWords    = strings.Fields("count counts wins matches games n times frequency freq occurrences repeats weight")
	plainWords    = strings.Fields("mean average avg expected final")
	matchWords    = strings.Fields("match game episode observation run trial round")
	asideWords    = slices.Concat(matchWords, strings.Fields("id seed date time timestamp index note notes comment "+input.CornerName))

	wordPattern = regexp.MustCompile(`\p{Lu}?[\p{Ll}\p{Lo}]+|\p{Lu}+|\d+`)
)

// wordsOf splits Player1_Score into player, 1 and score.
func wordsOf(name string) []string {
	return input.Map(wordPattern.FindAllString(name, -1), strings.ToLower)
}

func mentions(name string, words []string) bool {
	return slices.ContainsFunc(wordsOf(name), func(word string) bool { return slices.Contains(words, word) })
}

// besides gives the words of a name that are not in a list.
func besides(name string, words ...[]string) []string {
	all := slices.Concat(words...)
	return slices.DeleteFunc(wordsOf(name), func(word string) bool { return slices.Contains(all, word) })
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
