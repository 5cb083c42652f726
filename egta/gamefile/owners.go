package gamefile

import "slices"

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
