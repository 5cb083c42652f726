// Package gameformat reads and writes the files of other programs for games.
package gameformat

import (
	"context"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/gamefile/internal/input"
	"github.com/nashbook/nashbook/internal/wording"
)

// ReadNFG reads Gambit's strategic-form format.
func ReadNFG(ctx context.Context, text string) (*game.Table, error) {
	s := &nfgScanner{text: text}
	title := s.title()
	roles := s.roles()
	comment := ""
	if s.peek() == '"' {
		comment = s.quoted("a comment")
	}
	if s.err != nil {
		return nil, s.err
	}
	shape, err := input.NewShape(roles)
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
	table.Name, table.Caveat = title, caveatIn(comment)
	for index := range gambitOrder(shape) {
		for player, payoff := range next() {
			payoff.Put(table, index*len(roles)+player)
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

// caveatIn recognises the comment with which an empirical game was saved.
func caveatIn(comment string) string {
	if !strings.HasPrefix(comment, wording.EstimatesOpening) {
		return ""
	}
	return strings.Join(strings.Fields(comment), " ")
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
	return input.DistinctLabels(labels)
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
		profiles, total = profiles*float64(count), total+min(count, input.MaxValues)
	}
	if len(roles) < len(players) {
		s.fail("%s has no strategies", input.Quote(players[len(roles)]))
	}
	if err := input.CheckSize(profiles, len(players)); err != nil {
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
func (s *nfgScanner) body(ctx context.Context, shape *game.Shape) func() []input.ExactNumber {
	payoffs := make([]input.ExactNumber, shape.Players())
	if s.peek() != '{' {
		s.expectEntries(shape.Cells(), "payoffs", "one for each player in each profile")
		return func() []input.ExactNumber {
			for player := range payoffs {
				payoffs[player] = s.number()
			}
			return payoffs
		}
	}
	outcomes := [][]input.ExactNumber{payoffs} // outcome 0 pays nothing
	for s.word(); s.more(); {
		outcomes = append(outcomes, s.outcome(shape.Players()))
		if err := ctx.Err(); err != nil {
			s.err = err
		}
	}
	s.expectEntries(shape.Profiles(), "outcome numbers", "one for each profile")
	return func() []input.ExactNumber {
		word := s.word()
		number, err := strconv.Atoi(word)
		if err != nil || number < 0 || number >= len(outcomes) {
			s.unexpected(word, "an outcome number from 0 to "+strconv.Itoa(len(outcomes)-1))
			return nil
		}
		return outcomes[number]
	}
}

func (s *nfgScanner) outcome(players int) []input.ExactNumber {
	s.expect("{", "an outcome in braces")
	s.quoted("the outcome's name")
	var payoffs []input.ExactNumber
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
		if text[at] == ',' && input.IsDigits(text[at-1:at]) && input.IsDigits(text[at+1:at+2]) {
			return "; a comma separates numbers here, so write 0.5 and not 0,5"
		}
	}
	return ""
}

// An nfgScanner reads the tokens of an .nfg file. After its first error, every
// method does nothing, so a reader checks err once.
type nfgScanner struct {
	text string
	at   int
	// start is where the latest token began.
	start int
	err   error
}

func (s *nfgScanner) fail(format string, args ...any) {
	if s.err == nil {
		s.err = input.ErrorAt(s.text, s.start, format, args...)
	}
}

func isNFGGap(r rune) bool { return r == ',' || unicode.IsSpace(r) }

// peek gives the first byte of the next token, or 0 at the end or after an error.
func (s *nfgScanner) peek() byte {
	s.at = len(s.text) - len(strings.TrimLeftFunc(s.text[s.at:], isNFGGap))
	if s.err != nil || s.at == len(s.text) {
		return 0
	}
	s.start = s.at
	return s.text[s.at]
}

// word reads a brace, a quote mark, or a run of anything else.
func (s *nfgScanner) word() string {
	if s.peek() == 0 {
		return ""
	}
	rest := s.text[s.at:]
	size := strings.IndexFunc(rest, func(r rune) bool { return r == '{' || r == '}' || r == '"' || isNFGGap(r) })
	if size < 0 {
		size = len(rest)
	}
	s.at += max(size, 1)
	return s.text[s.start:s.at]
}

func (s *nfgScanner) unexpected(found, wanted string) {
	if found == "" {
		s.fail("the file ends where it should have %s", wanted)
	} else {
		s.fail("expected %s, but found %s", wanted, input.Quote(found))
	}
}

func (s *nfgScanner) expect(token, wanted string) {
	if found := s.word(); found != token {
		s.unexpected(found, wanted)
	}
}

// more reports whether a braced list goes on, and reads its brace if it ends.
func (s *nfgScanner) more() bool {
	if next := s.peek(); next != '}' && next != 0 {
		return true
	}
	s.expect("}", "a closing }")
	return false
}

// nfgEscape is Gambit's only escape, \", or a character as nfgText writes it.
var nfgEscape = regexp.MustCompile(`\\("|u[0-9a-f]{4}|U[0-9a-f]{8})`)

func unescape(escape string) string {
	if text, err := strconv.Unquote(`"` + escape + `"`); err == nil {
		return text
	}
	return escape
}

func (s *nfgScanner) quoted(wanted string) string {
	s.expect(`"`, wanted+` in "straight quotes"`)
	for end := s.at; s.err == nil && end < len(s.text); end++ {
		if s.text[end] == '"' && s.text[end-1] != '\\' {
			inside := s.text[s.at:end]
			s.at = end + 1
			return nfgEscape.ReplaceAllStringFunc(inside, unescape)
		}
	}
	s.fail("this quote is never closed")
	return ""
}

func (s *nfgScanner) number() input.ExactNumber {
	word := s.word()
	if word == "" {
		s.unexpected(word, "a payoff")
	}
	n, err := input.ParseExact(word)
	if err != nil {
		s.fail("%w", err)
	}
	return n
}

// wordsLeft counts the remaining tokens without reading them.
func (s *nfgScanner) wordsLeft() int {
	ahead, count := *s, 0
	for ahead.word() != "" {
		count++
	}
	return count
}
