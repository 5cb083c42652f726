package game

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/nashbook/nashbook/internal/wording"
)

// Label writes a profile as its strategies in player order, joined by ", ". A
// group is written "{up:2, down:2}".
func (s *Shape) Label(p Profile) string {
	var b strings.Builder
	for k, play := range p {
		role := s.roles[play.Role]
		if k > 0 {
			b.WriteString(", ")
		}
		if role.Group && (k == 0 || p[k-1].Role != play.Role) {
			b.WriteByte('{')
		}
		b.WriteString(role.Strategies[play.Strategy])
		if role.Group {
			b.WriteString(":" + strconv.Itoa(play.Count))
			if k == len(p)-1 || p[k+1].Role != play.Role {
				b.WriteByte('}')
			}
		}
	}
	return b.String()
}

// ProfileOf builds a profile from one strategy name for each player, in order,
// with groups expanded.
func (s *Shape) ProfileOf(strategies ...string) (Profile, error) {
	if len(strategies) != s.players {
		return nil, fmt.Errorf("a profile needs a strategy for each of the %d players, but this one has %d", s.players, len(strategies))
	}
	var p Profile
	for r, role := range s.roles {
		for _, name := range strategies[:role.Count] {
			strategy, err := s.Strategy(r, name)
			if err != nil {
				return nil, err
			}
			p, _ = p.Add(r, strategy)
		}
		strategies = strategies[role.Count:]
	}
	return p, nil
}

// ParseProfile reads what Label writes. A group may also be written out, one
// strategy for each of its players.
func (s *Shape) ParseProfile(label string) (Profile, error) {
	var found Profile
	var firstErr error
	ways := [][]string{nil}
	for i := 0; i < len(ways); i++ {
		reader := labelReader{shape: s, rest: label, picks: ways[i]}
		p, err := reader.profile()
		ways = append(ways, reader.untried...)
		switch {
		case len(ways) > mostWays || err == nil && found != nil && !slices.Equal(p, found):
			return nil, fmt.Errorf("profile %q can be split in several ways, since names hold commas; give a list with a strategy for each player", label)
		case err == nil:
			found = p
		case firstErr == nil:
			firstErr = err
		}
	}
	if found == nil {
		return nil, firstErr
	}
	return found, nil
}

// mostWays limits the ways to split a label that are tried, where names hold commas.
const mostWays = 1000

// labelReader collects one strategy name for each player.
type labelReader struct {
	shape *Shape
	rest  string
	names []string
	// picks settles each fork, where several names fit. Past its end the reader
	// takes the first name, and notes the picks that lead to the others as untried.
	picks   []string
	forks   int
	untried [][]string
}

func (l *labelReader) profile() (Profile, error) {
	s, label := l.shape, l.rest
	for r, role := range s.roles {
		var err error
		if role.Group && l.skip("{") {
			err = l.counts(r)
		} else {
			err = l.players(r)
		}
		if err != nil {
			return nil, fmt.Errorf("profile %q: %w", label, err)
		}
	}
	if strings.TrimSpace(l.rest) != "" {
		return nil, fmt.Errorf("profile %q has more strategies than the game has players", label)
	}
	return s.ProfileOf(l.names...)
}

func (l *labelReader) skip(mark string) (found bool) {
	l.rest, found = strings.CutPrefix(strings.TrimLeft(l.rest, " "), mark)
	return found
}

// name reads up to a delimiter. A strategy's name may itself hold delimiters.
func (l *labelReader) name(r int, delimiter string) (string, error) {
	role := l.shape.roles[r]
	if l.rest = strings.TrimLeft(l.rest, " "); l.rest == "" {
		return "", fmt.Errorf("it lacks a strategy for %q", role.Name)
	}
	name, _, _ := strings.Cut(l.rest, delimiter)
	var fitting []string
	for _, declared := range role.Strategies {
		if after, ok := strings.CutPrefix(l.rest, declared); ok && (after == "" || strings.HasPrefix(after, delimiter)) {
			fitting = append(fitting, declared)
		}
	}
	if fitting != nil {
		name = l.pick(fitting)
	}
	l.rest = l.rest[len(name):]
	l.skip(delimiter)
	if _, declared := l.shape.byName[r][name]; !declared {
		name = strings.TrimSpace(name)
	}
	_, err := l.shape.Strategy(r, name)
	return name, err
}

func (l *labelReader) pick(names []string) string {
	if len(names) == 1 {
		return names[0]
	}
	if l.forks == len(l.picks) {
		for _, other := range names[1:] {
			if len(l.untried) <= mostWays {
				l.untried = append(l.untried, append(slices.Clone(l.picks), other))
			}
		}
		l.picks = append(l.picks, names[0])
	}
	l.forks++
	return l.picks[l.forks-1]
}

func (l *labelReader) players(r int) error {
	role := l.shape.roles[r]
	for read := range role.Count {
		if read > 0 && strings.TrimSpace(l.rest) == "" {
			return fmt.Errorf("it lacks a strategy for %q; write a group as counts, such as {%s:%d}", role.Name, l.names[len(l.names)-read], role.Count)
		}
		name, err := l.name(r, ",")
		if err != nil {
			return err
		}
		l.names = append(l.names, name)
	}
	return nil
}

func (l *labelReader) counts(r int) error {
	role := l.shape.roles[r]
	wrongTotal := fmt.Errorf("the counts must add up to the %s of %q", wording.Count(role.Count, "player", "players"), role.Name)
	left := role.Count
	for !l.skip("}") {
		name, err := l.name(r, ":")
		if err != nil {
			return err
		}
		end := strings.IndexAny(l.rest, ",}")
		count, err := strconv.Atoi(strings.TrimSpace(l.rest[:max(end, 0)]))
		if err != nil || count < 0 {
			return fmt.Errorf("write a group as counts, such as {%s:%d}", role.Strategies[0], role.Count)
		}
		if left -= count; left < 0 {
			return wrongTotal
		}
		for range count {
			l.names = append(l.names, name)
		}
		l.rest = l.rest[end:]
		l.skip(",")
	}
	if left > 0 {
		return wrongTotal
	}
	l.skip(",")
	return nil
}
