package game

import (
	"fmt"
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
	reader := labelReader{shape: s, rest: label}
	for r, role := range s.roles {
		var err error
		if role.Group && reader.skip("{") {
			err = reader.counts(r)
		} else {
			err = reader.players(r)
		}
		if err != nil {
			return nil, fmt.Errorf("profile %q: %w", label, err)
		}
	}
	if strings.TrimSpace(reader.rest) != "" {
		return nil, fmt.Errorf("profile %q has more strategies than the game has players", label)
	}
	return s.ProfileOf(reader.names...)
}

// labelReader collects one strategy name for each player.
type labelReader struct {
	shape *Shape
	rest  string
	names []string
}

func (l *labelReader) skip(mark string) (found bool) {
	l.rest, found = strings.CutPrefix(strings.TrimLeft(l.rest, " "), mark)
	return found
}

// name reads up to a delimiter. A strategy's name may itself hold delimiters,
// so the longest declared name wins.
func (l *labelReader) name(r int, delimiter string) (string, error) {
	role := l.shape.roles[r]
	if l.rest = strings.TrimLeft(l.rest, " "); l.rest == "" {
		return "", fmt.Errorf("it lacks a strategy for %q", role.Name)
	}
	name, _, _ := strings.Cut(l.rest, delimiter)
	for _, declared := range role.Strategies {
		after, ok := strings.CutPrefix(l.rest, declared)
		if ok && len(declared) > len(name) && (after == "" || strings.HasPrefix(after, delimiter)) {
			name = declared
		}
	}
	l.rest = l.rest[len(name):]
	l.skip(delimiter)
	if _, declared := l.shape.byName[r][name]; !declared {
		name = strings.TrimSpace(name)
	}
	_, err := l.shape.Strategy(r, name)
	return name, err
}

func (l *labelReader) players(r int) error {
	for range l.shape.roles[r].Count {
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
