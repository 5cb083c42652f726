package gamefile

import (
	"fmt"
	"slices"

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

	// scorer is the player to whom a single column of payoffs belongs.
	scorer int
}

// withPlayers fills in Strategies and Payoffs, if the columns leave no doubt.
func (l Layout) withPlayers(f *frame.Frame) Layout {
	if l.Strategies != nil && l.Payoffs != nil {
		return l
	}
	strategies, payoffs := l.candidates(f)
	if l.Strategies == nil && l.Payoffs == nil {
		if paired := pairByPlayer(strategies, payoffs); paired != nil {
			l.Strategies = slices.DeleteFunc(slices.Clone(strategies), func(name string) bool { return !slices.Contains(paired, name) })
		}
	}
	if l.Strategies == nil {
		l.Strategies = likelyStrategies(f, strategies)
		// As in (opponent, agent, score).
		if len(l.Strategies) == 2 && len(payoffs) < 2 && l.Payoffs == nil && slices.Contains(secondSeats, whose(l.Strategies[0])) {
			slices.Reverse(l.Strategies)
		}
	}
	if l.Payoffs == nil && f.Names()[0] == unnamed(0) {
		l.Payoffs = numberColumns(f, l.Strategies)
		return l
	}
	return l.withOwners(payoffs)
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

// pairByPlayer finds row or row_strategy for row_payoff, and so for every payoff.
func pairByPlayer(candidates, payoffs []string) (strategies []string) {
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
			return nil
		}
		delete(byPlayer, whose(payoff))
		strategies = append(strategies, strategy)
	}
	return strategies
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

// numberColumns gives the payoffs of a table without a header.
func numberColumns(f *frame.Frame, strategies []string) (names []string) {
	for _, c := range f.Columns() {
		if isNumeric(c) && !slices.Contains(strategies, c.Name) {
			names = append(names, c.Name)
		}
	}
	return names
}

func (l Layout) hasPlayers() bool {
	return len(l.Payoffs) > 0 && (len(l.Strategies) == len(l.Payoffs) || len(l.Strategies) == 2 && len(l.Payoffs) == 1)
}

func errUnclearColumns(f *frame.Frame) error {
	return fmt.Errorf("cannot tell what the columns %s mean; name one column for each player in "+
		`strategies=["…", "…"] and in payoffs=["…", "…"], where more is better`, wording.List(mapped(f.Names(), quote), "and"))
}
