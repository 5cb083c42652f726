// Package meaning works out what a table says of a game. In a matrix (matrix*.go),
// rows and columns are strategies. In any other table a row is a match, a profile
// or a payoff, and the names of the columns tell what they hold.
package meaning

import (
	"fmt"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/gamefile/internal/input"
	"github.com/nashbook/nashbook/internal/wording"
)

// A Layout says what the columns of a table mean, as gamefile.Layout does.
type Layout struct {
	Strategies, Payoffs []string
	Winner, Loser       string
	Symmetric           bool
	Range               *game.Range
	Total               *float64
	Sides               *bool
	Draw                []string

	// scorer is the player to whom a single column of payoffs belongs.
	scorer int
	// anyMirror says that it makes no difference who won a match of an agent against itself.
	anyMirror bool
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
	if l.Payoffs == nil && isHeaderless(f) {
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
		case strings.HasPrefix(name, "Unnamed: "):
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
		if mentions(name, strategyWords) || len(besides(name, seatWords)) == 0 && input.Words(name) != nil {
			byName = append(byName, name)
		}
		if c, _ := f.Column(name); input.IsText(c) && !input.MixesNumbers(c) {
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
		if input.IsNumeric(c) && c.Name != input.CornerName && !slices.Contains(strategies, c.Name) {
			names = append(names, c.Name)
		}
	}
	return names
}

func (l Layout) hasPlayers() bool {
	return len(l.Payoffs) > 0 && (len(l.Strategies) == len(l.Payoffs) || len(l.Strategies) == 2 && len(l.Payoffs) == 1)
}

func ErrUnclearColumns(f *frame.Frame) error {
	return fmt.Errorf("cannot tell what the columns %s mean; name one column for each player in "+
		`strategies=["…", "…"] and in payoffs=["…", "…"], where more is better`, wording.List(input.Map(f.Names(), input.Quote), "and"))
}

// withOwners gives each column of payoffs to the player whom its name mentions. The
// order of the columns settles it only where the user listed them.
func (l Layout) withOwners(likely []string) Layout {
	listed := l.Payoffs != nil
	if listed {
		likely = l.Payoffs
	}
	owned := make([]string, len(l.Strategies))
	var unowned []string
	for _, payoff := range likely {
		owner, rest := ownerOf(payoff, l.Strategies)
		switch {
		case !listed && len(rest) > 0:
			return l // total_score or home_penalty_points may be no payoff at all
		case owner >= 0 && owned[owner] == "":
			owned[owner] = payoff
		case owner >= 0:
			return l
		default:
			unowned = append(unowned, payoff)
		}
	}
	if len(unowned) > 1 || len(likely) == 0 || len(likely) > len(owned) {
		return l
	}
	for _, payoff := range unowned { // as in (agent, opponent, score, opponent_score)
		owned[slices.Index(owned, "")] = payoff
	}
	l.scorer = slices.Index(owned, likely[0])
	l.Payoffs = slices.DeleteFunc(owned, func(name string) bool { return name == "" })
	return l
}

// ownerOf finds the one player whose name is part of a payoff's, or -1. It also
// gives the words that say neither whose the payoff is, nor that it is one.
func ownerOf(payoff string, strategies []string) (owner int, rest []string) {
	owner = -1
	var ownerWords []string
	for i, name := range strategies {
		words := besides(name, strategyWords)
		if len(words) == 0 {
			words = besides(name, choiceWords)
		}
		mentioned := !slices.ContainsFunc(words, func(word string) bool { return !mentions(payoff, []string{word}) })
		switch {
		case !mentioned || len(words) < len(ownerWords):
		case len(words) == len(ownerWords):
			owner = -1
		default:
			owner, ownerWords = i, words
		}
	}
	if owner < 0 {
		ownerWords = nil
	}
	return owner, besides(payoff, ownerWords, payoffWords, strategyWords, plainWords)
}

// isHeaderless reports columns that have only numbers for names, after any index.
func isHeaderless(f *frame.Frame) bool {
	names := f.Names()
	if names[0] == input.CornerName {
		names = names[1:]
	}
	return f.Names()[0] == input.Unnamed(0) || len(names) > 2 && input.CountsFrom(0, names)
}
