package gamefile

import (
	"context"
	"strconv"
	"strings"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/wording"
)

// parseNFG reads Gambit's strategic-form format.
func parseNFG(ctx context.Context, text string) (*game.Table, error) {
	s := &nfgScanner{text: text}
	title := s.title()
	roles := s.roles()
	if s.peek() == '"' {
		s.quoted("a comment")
	}
	if s.err != nil {
		return nil, s.err
	}
	shape, err := newShape(roles)
	if err != nil {
		return nil, err
	}
	next := s.body(ctx, shape)
	if s.err != nil {
		return nil, s.err
	}
	table, err := game.NewTable(shape)
	if err != nil {
		return nil, err
	}
	table.Name = title
	for index := range gambitOrder(shape) {
		for player, payoff := range next() {
			payoff.put(table, index*len(roles)+player)
		}
		if s.err != nil {
			return nil, s.err
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	return table, nil
}

// gambitOrder yields the indices of the profiles of individual players, with
// the first player's strategy varying fastest.
func gambitOrder(shape *game.Shape) func(yield func(int) bool) {
	return func(yield func(int) bool) {
		for position := range shape.Profiles() {
			index := 0
			for _, role := range shape.Roles() {
				k := len(role.Strategies)
				index, position = index*k+position%k, position/k
			}
			if !yield(index) {
				return
			}
		}
	}
}

func (s *nfgScanner) title() string {
	switch word := s.word(); strings.ToUpper(word) {
	case "NFG":
	case "EFG":
		s.fail("this is a game in extensive form; export it from Gambit in strategic form, as .nfg")
	default:
		s.unexpected(word, "the header NFG 1 R")
	}
	s.expect("1", "the version 1")
	if word := s.word(); !strings.EqualFold(word, "R") && !strings.EqualFold(word, "D") {
		s.unexpected(word, "R or D")
	}
	return strings.Join(strings.Fields(s.quoted("a title")), " ")
}

func (s *nfgScanner) labels(wanted string) []string {
	var labels []string
	for s.expect("{", "an opening {"); s.more(); {
		if labels = append(labels, s.quoted(wanted)); len(labels) > game.MaxStrategies {
			s.fail("a list can have at most %s names", wording.Thousands(game.MaxStrategies))
		}
	}
	return distinctLabels(labels)
}

// roles reads the players, then their strategies as labels or as counts.
func (s *nfgScanner) roles() []game.Role {
	players := s.labels("a player's name")
	var roles []game.Role
	var counts []int
	profiles, total := 1.0, 0
	for s.expect("{", "an opening { for the strategies"); s.more(); {
		if len(roles) == len(players) {
			s.fail("there are strategies for more than the %s", wording.Count(len(players), "player", "players"))
			break
		}
		labels, count := s.strategies()
		roles, counts = append(roles, game.Role{Name: players[len(roles)], Strategies: labels}), append(counts, count)
		profiles, total = profiles*float64(count), total+min(count, maxValues)
	}
	if len(roles) < len(players) {
		s.fail("%s has no strategies", quote(players[len(roles)]))
	}
	if err := checkSize(profiles, len(players)); err != nil {
		s.fail("%w", err)
	}
	if total > game.MaxStrategies {
		s.fail("a game can have at most %s strategies in all", wording.Thousands(game.MaxStrategies))
	}
	for r := 0; r < len(roles) && s.err == nil; r++ {
		if roles[r].Strategies == nil {
			roles[r].Strategies = wording.Numbered(counts[r])
		}
	}
	return roles
}

func (s *nfgScanner) strategies() (labels []string, count int) {
	if s.peek() == '{' {
		if labels = s.labels("a strategy's name"); len(labels) == 0 {
			s.fail("a player needs at least one strategy")
		}
		return labels, len(labels)
	}
	word := s.word()
	count, err := strconv.Atoi(word)
	if err != nil || count < 1 {
		s.unexpected(word, "a number of strategies, from 1 to "+wording.Thousands(game.MaxStrategies))
	}
	return nil, count
}

// body checks the number of entries before anything is allocated for them, and
// returns a function that reads the payoffs of the next profile.
func (s *nfgScanner) body(ctx context.Context, shape *game.Shape) func() []exactNumber {
	payoffs := make([]exactNumber, shape.Players())
	if s.peek() != '{' {
		s.expectEntries(shape.Cells(), "payoffs", "one for each player in each profile")
		return func() []exactNumber {
			for player := range payoffs {
				payoffs[player] = s.number()
			}
			return payoffs
		}
	}
	outcomes := [][]exactNumber{payoffs} // outcome 0 pays nothing
	for s.word(); s.more(); {
		outcomes = append(outcomes, s.outcome(shape.Players()))
		if err := ctx.Err(); err != nil {
			s.err = err
		}
	}
	s.expectEntries(shape.Profiles(), "outcome numbers", "one for each profile")
	return func() []exactNumber {
		word := s.word()
		number, err := strconv.Atoi(word)
		if err != nil || number < 0 || number >= len(outcomes) {
			s.unexpected(word, "an outcome number from 0 to "+strconv.Itoa(len(outcomes)-1))
			return nil
		}
		return outcomes[number]
	}
}

func (s *nfgScanner) outcome(players int) []exactNumber {
	s.expect("{", "an outcome in braces")
	s.quoted("the outcome's name")
	var payoffs []exactNumber
	for len(payoffs) <= players && s.more() {
		payoffs = append(payoffs, s.number())
	}
	if len(payoffs) != players {
		s.fail("an outcome needs one payoff for each of the %d players%s", players, decimalPointHint(s.text[:s.at]))
	}
	return payoffs
}

func (s *nfgScanner) expectEntries(wanted int, kind, rule string) {
	ahead := *s
	if ahead.number(); ahead.err != nil && s.peek() != 0 { // stray words explain a wrong count best
		s.err = ahead.err
	}
	s.peek()
	if found := s.wordsLeft(); found != wanted {
		s.fail("the game needs %s %s, %s, but the file has %s%s",
			wording.Thousands(wanted), kind, rule, wording.Thousands(found), decimalPointHint(s.text[s.at:]))
	}
}

// decimalPointHint explains a wrong count that decimal commas may have caused.
func decimalPointHint(text string) string {
	for at := 1; at < len(text)-1; at++ {
		if text[at] == ',' && isDigits(text[at-1:at]) && isDigits(text[at+1:at+2]) {
			return "; a comma separates numbers here, so write 0.5 and not 0,5"
		}
	}
	return ""
}
