package store

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"hash/crc32"
	"slices"
	"strconv"
	"strings"

	"github.com/nashbook/nashbook/egta/game"
)

// Names are a game's players and strategies, as a store knows them.
type Names struct {
	Shape *game.Shape
	// Digests tells apart strategies that have had the same name. It may lack any.
	Digests map[string]string
}

// A Profile is a profile by its names, so that adding or moving a strategy does
// not change it.
type Profile struct {
	plays string
	// order lists the positions of the plays by role and then by strategy name.
	order []int
	// listing is the column of that name.
	listing any

	// dealt is nil unless the seats were. It then has the position of each player's play.
	dealt   []int
	seats   string
	seating int64
}

// Profile names a profile.
func (n Names) Profile(profile game.Profile) *Profile {
	roles := n.Shape.Roles()
	strategy := func(k int) string { return roles[profile[k].Role].Strategies[profile[k].Strategy] }
	order := inOrder(len(profile))
	slices.SortFunc(order, func(a, b int) int {
		return cmp.Or(profile[a].Role-profile[b].Role, strings.Compare(strategy(a), strategy(b)))
	})
	plays := append(make([]byte, 0, 32*len(order)), '[')
	for _, k := range order {
		plays = append(appendText(append(plays, '['), roles[profile[k].Role].Name), ',')
		plays = append(appendText(plays, strategy(k)), ',')
		plays = strconv.AppendInt(plays, int64(profile[k].Count), 10)
		if digest := n.Digests[strategy(k)]; digest != "" {
			plays = appendText(append(plays, ','), digest)
		}
		plays = append(plays, "],"...)
	}
	plays[len(plays)-1] = ']'
	return &Profile{plays: string(plays), order: order, listing: listing(order, len(roles))}
}

func inOrder(count int) []int {
	order := make([]int, count)
	for k := range order {
		order[k] = k
	}
	return order
}

// listing stands for the order of a request's plays, which follows the game's
// strategies. It is nil if each role has one play.
func listing(order []int, roles int) any {
	if len(order) == roles {
		return nil
	}
	var text []byte
	for _, k := range order {
		text = append(strconv.AppendInt(text, int64(k), 10), ',')
	}
	return int64(crc32.ChecksumIEEE(text))
}

// appendText is a quicker encode for a name, which seldom needs an escape.
func appendText(b []byte, text string) []byte {
	if strings.ContainsFunc(text, func(r rune) bool {
		return r < ' ' || r > '~' || r == '"' || r == '\\' || r == '<' || r == '>' || r == '&'
	}) {
		return append(b, encode(text)...)
	}
	return append(append(append(b, '"'), text...), '"')
}

// Seated gives the profile with each player on the play at some position.
func (p Profile) Seated(seats []int) *Profile {
	p.dealt, p.seats = seats, p.formatSeats(seats)
	sum := sha256.Sum256([]byte(p.seats))
	p.seating = int64(binary.BigEndian.Uint64(sum[:]) | 1)
	return &p
}

func (p *Profile) seatWidth() int { return len(strconv.Itoa(len(p.order) - 1)) }

func (p *Profile) formatSeats(seats []int) string {
	digits, width := make([]string, len(p.order)), p.seatWidth()
	for i, k := range p.order {
		digits[k] = fmt.Sprintf("%0*d", width, i)
	}
	text := make([]byte, 0, width*len(seats))
	for _, k := range seats {
		text = append(text, digits[k]...)
	}
	return string(text)
}

func (p *Profile) parseSeats(text string) (seats []int, err error) {
	width := p.seatWidth()
	seats = make([]int, len(text)/width)
	for seat := range seats {
		i, err := strconv.Atoi(text[seat*width : (seat+1)*width])
		if err != nil || i < 0 || i >= len(p.order) {
			return nil, errDamaged
		}
		seats[seat] = p.order[i]
	}
	return seats, nil
}

// A reader is the inverse of Names.Profile.
type reader struct {
	Names
	// plays has each role and strategy by the start of its item: ["role","strategy"
	plays map[string]game.Play
}

func (n Names) reader() reader {
	r := reader{n, map[string]game.Play{}}
	for i, role := range n.Shape.Roles() {
		for j, strategy := range role.Strategies {
			r.plays[string(appendText(append(appendText([]byte{'['}, role.Name), ','), strategy))] = game.Play{Role: i, Strategy: j}
		}
	}
	return r
}

// read gives nil unless the plays are of just these players, and of their strategies.
func (r reader) read(plays string) (game.Profile, *Profile) {
	var profile game.Profile
	players := make([]int, len(r.Shape.Roles()))
	for rest := plays; len(rest) > len("]"); {
		item := rest[1:]
		names := endOfText(item, endOfText(item, 1)+1)
		play, listed := r.plays[item[:names]]
		if !listed || names == len(item) {
			return nil, nil
		}
		rest = strings.TrimLeft(item[names+1:], "0123456789")
		play.Count, _ = strconv.Atoi(item[names+1 : len(item)-len(rest)])
		if strings.HasPrefix(rest, ",") {
			rest = rest[endOfText(rest, 1):]
		}
		rest, profile = strings.TrimPrefix(rest, "]"), append(profile, play)
		players[play.Role] += play.Count
	}
	if !slices.EqualFunc(players, r.Shape.Roles(), func(count int, role game.Role) bool { return count == role.Count }) {
		return nil, nil
	}
	slices.SortFunc(profile, func(a, b game.Play) int { return cmp.Or(a.Role-b.Role, a.Strategy-b.Strategy) })
	// This also compares the digests, and the order of the roles.
	if named := r.Profile(profile); named.plays == plays {
		return profile, named
	}
	return nil, nil
}

// endOfText is the position after the JSON string that starts at some position.
func endOfText(text string, start int) int {
	for i := start + 1; i < len(text); i++ {
		switch text[i] {
		case '\\':
			i++
		case '"':
			return i + 1
		}
	}
	return len(text)
}

// storedProfile has its plays in the store's own order.
func storedProfile(plays string) (*Profile, error) {
	var items []json.RawMessage
	if json.Unmarshal([]byte(plays), &items) != nil || len(items) == 0 {
		return nil, errDamaged
	}
	return &Profile{plays: plays, order: inOrder(len(items))}, nil
}

// profileIDs are a profile's rows under the simulator's entry and those that it
// inherits, oldest entry first. own is 0 until the entry itself has one.
type profileIDs struct {
	own int64
	all []int64
}

func (s *Store) cachedProfile(p *Profile) (ids profileIDs, known bool) {
	if ids, known = s.newProfiles[p.plays]; !known {
		ids, known = s.profiles[p.plays]
	}
	return ids, known
}

func (s *Store) findProfile(p *Profile) (profileIDs, error) {
	ids, known := s.cachedProfile(p)
	if known {
		return ids, nil
	}
	for _, simulator := range s.own.sources() {
		var id int64
		found, err := s.find("SELECT id FROM profiles WHERE simulator = ? AND plays = ?", []any{simulator, p.plays}, &id)
		if err != nil {
			return ids, err
		}
		if !found {
			continue
		}
		if ids.all = append(ids.all, id); simulator == s.own.id {
			ids.own = id
		}
		s.newProfiles[p.plays] = ids
	}
	return ids, nil
}

// ownProfile gives a profile a row under the simulator's entry, unless it has one.
func (s *Store) ownProfile(p *Profile, ids profileIDs) (int64, error) {
	if ids.own != 0 {
		return ids.own, nil
	}
	if _, err := s.find("INSERT INTO profiles (simulator, plays) VALUES (?, ?) ON CONFLICT DO UPDATE SET plays = plays RETURNING id",
		[]any{s.own.id, p.plays}, &ids.own); err != nil {
		return 0, err
	}
	ids.all = append(slices.Clip(ids.all), ids.own)
	s.newProfiles[p.plays] = ids
	return ids.own, nil
}
