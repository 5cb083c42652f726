package gamefile

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/wording"
)

// A Layout says what the columns of a table mean. What it leaves out is
// recognised from their names.
type Layout struct {
	// Strategies names one column for each player.
	Strategies []string
	// Payoffs names one column for each player, in the same order. For two
	// players one is enough: the payoffs then add up to a constant.
	Payoffs []string
	// Winner and Loser name the columns of a log of wins. With two Strategies,
	// Winner alone says which of them won.
	Winner, Loser string
	// Symmetric pools the players into one group: seats make no difference.
	Symmetric bool
	// Range sets that constant, to the sum of its ends. Otherwise it is 0.
	Range *game.Range
}

// Words that give away a column's meaning.
var (
	payoffWords   = strings.Fields("payoff payoffs utility score reward return points profit u")
	choiceWords   = strings.Fields("strategy strat action policy")
	strategyWords = slices.Concat(choiceWords, strings.Fields("agent bot model player team deck name s p of for"))
	seatWords     = slices.Concat(secondSeats, strings.Fields("row home white"))
	secondSeats   = strings.Fields("column col opponent away black")
	winnerWords   = strings.Fields("winner winning won")
	loserWords    = strings.Fields("loser losing lost")
	outcomeWords  = strings.Fields("winner result outcome")
	drawWords     = strings.Fields("draw tie drawn tied")
	tallyWords    = strings.Fields("wins matches games n")
	matchWords    = strings.Fields("match game episode observation run trial round")
	asideWords    = slices.Concat(matchWords, strings.Fields("id seed date time timestamp index note notes comment "+cornerName))

	wordPattern = regexp.MustCompile(`\p{Lu}?[\p{Ll}\p{Lo}]+|\p{Lu}+|\d+`)
)

// wordsOf splits Player1_Score into player, 1 and score.
func wordsOf(name string) []string {
	return mapped(wordPattern.FindAllString(name, -1), strings.ToLower)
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

// withPlayers fills in Strategies and Payoffs, if the columns allow it.
func (l Layout) withPlayers(f *frame.Frame) Layout {
	strategies, payoffs := l.candidates(f)
	if l.Strategies == nil && l.Payoffs == nil {
		paired, _ := pairByPlayer(strategies, payoffs)
		if paired != nil {
			l.Strategies = slices.DeleteFunc(slices.Clone(strategies), func(name string) bool { return !slices.Contains(paired, name) })
		}
	}
	if l.Strategies == nil {
		l.Strategies = likelyStrategies(f, strategies)
		if len(l.Strategies) == 2 && len(payoffs) < 2 && l.Payoffs == nil && comesSecond(l.Strategies, payoffs) {
			slices.Reverse(l.Strategies)
		}
	}
	if l.Payoffs == nil {
		l.Payoffs = likelyPayoffs(f, l.Strategies, payoffs, strategies)
	}
	return l
}

// comesSecond reports that a single score or result belongs to the later of two
// columns, as in (opponent, agent, score) or (home, away, away_score).
func comesSecond(strategies, payoffs []string) bool {
	if len(payoffs) == 1 && whose(payoffs[0]) != "" {
		return whose(payoffs[0]) == whose(strategies[1])
	}
	return slices.Contains(secondSeats, whose(strategies[0]))
}

// candidates sorts the columns that have no meaning yet by their names.
func (l Layout) candidates(f *frame.Frame) (strategies, payoffs []string) {
	for _, name := range f.Names() {
		switch {
		case slices.Contains(l.Strategies, name) || slices.Contains(l.Payoffs, name) || name == l.Winner:
		case mentions(name, payoffWords):
			payoffs = append(payoffs, name)
		case !mentions(name, asideWords) || mentions(name, strategyWords):
			strategies = append(strategies, name)
		}
	}
	return strategies, payoffs
}

// pairByPlayer matches row or row_strategy with row_payoff, for every payoff.
func pairByPlayer(candidates, payoffs []string) (strategies, paired []string) {
	byPlayer := map[string]string{}
	for _, name := range candidates {
		// Beside player1, who is a person, strategy1 is what they played.
		if _, taken := byPlayer[whose(name)]; !taken || mentions(name, choiceWords) {
			byPlayer[whose(name)] = name
		}
	}
	for _, payoff := range payoffs {
		strategy, ok := byPlayer[whose(payoff)]
		if !ok || len(payoffs) < 2 {
			return nil, nil
		}
		delete(byPlayer, whose(payoff))
		strategies = append(strategies, strategy)
	}
	return strategies, payoffs
}

// likelyStrategies goes by names, and failing that takes the columns of text.
func likelyStrategies(f *frame.Frame, candidates []string) []string {
	var byName, byType []string
	for _, name := range candidates {
		if mentions(name, strategyWords) || len(besides(name, seatWords)) == 0 && wordsOf(name) != nil {
			byName = append(byName, name)
		}
		if c, _ := f.Column(name); isText(c) && !mixesNumbers(c) {
			byType = append(byType, name)
		}
	}
	if len(byName) >= 2 {
		return byName
	}
	return byType
}

// likelyPayoffs goes by names, and failing that takes the columns of numbers.
func likelyPayoffs(f *frame.Frame, strategies, byName, others []string) []string {
	if len(byName) == 0 {
		return slices.DeleteFunc(others, func(name string) bool {
			c, _ := f.Column(name)
			_, isBool := c.Values.([]bool)
			return isText(c) || isBool || slices.Contains(strategies, name)
		})
	}
	if found, paired := pairByPlayer(strategies, byName); len(found) == len(strategies) && found != nil {
		return mapped(strategies, func(name string) string { return paired[slices.Index(found, name)] })
	}
	return byName
}

func (l Layout) hasPlayers() bool {
	return len(l.Payoffs) > 0 && (len(l.Strategies) == len(l.Payoffs) || len(l.Strategies) == 2 && len(l.Payoffs) == 1)
}

func errUnclearColumns(f *frame.Frame) error {
	return fmt.Errorf("cannot tell what the columns %s mean; name one column for each player in "+
		`strategies=["…", "…"] and in payoffs=["…", "…"]`, wording.List(mapped(f.Names(), quote), "and"))
}
