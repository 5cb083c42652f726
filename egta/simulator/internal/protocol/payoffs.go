package protocol

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/wording"
)

// Fill sets the utilities and the payoffs of an answer from the request's NewAnswer. It
// fails unless the reply has a finite payoff for every player. Only a plain list
// tells the seats apart: otherwise each gets the mean of its play.
//
// Beside a plain list, it reads the forms that EGTAOnline and its gameanalysis
// library accept as an observation.
func (r *Reply) Fill(request Request, answer Answer) error {
	shape, profile := request.encoder.shape, request.profile
	if r.fields == nil {
		return r.fromList(request, answer)
	}
	if err := r.reportedError(); err != nil && !r.isRole(request, "error") {
		return err
	}
	var plays tallies
	var err error
	switch form := r.form(request); {
	case form == "":
		plays, err = r.readRoles(shape, profile)
	case form == "symmetry_groups":
		plays, err = r.readGroups()
	case form == "players" || isListOfLists(r.fields[form]):
		plays, err = r.readPlayers(r.fields[form], shape.Players())
	default:
		if r.payoffs, err = r.numbers(r.payoffs[:0], r.fields[form]); err != nil {
			return err
		}
		return r.fromList(request, answer)
	}
	if err == nil {
		err = r.fromTallies(shape, profile, plays, answer.Utilities)
	}
	for seat, k := range request.seats {
		answer.Payoffs[seat] = answer.Utilities[k]
	}
	return err
}

// form names the list that holds the payoffs, or is "" if they are given by role.
func (r *Reply) form(request Request) string {
	for _, name := range [...]string{"payoffs", "players", "symmetry_groups"} {
		text := r.fields[name]
		if !isList(text) {
			continue
		}
		// A role may have one of these names. The second item of its triples is a count.
		var triples [][3]json.RawMessage
		if !request.hasRole(name) || json.Unmarshal(text, &triples) != nil || len(triples) == 0 || isText(triples[0][1]) {
			return name
		}
	}
	return ""
}

// isRole reports whether a field of the reply holds the payoffs of a role of that name.
func (r *Reply) isRole(request Request, field string) bool {
	text := r.fields[field]
	return (isList(text) || isObject(text)) && request.hasRole(field) && r.form(request) == ""
}

func (r Request) hasRole(name string) bool {
	return slices.ContainsFunc(r.encoder.shape.Roles(), func(role game.Role) bool { return role.Name == name })
}

func isList(text []byte) bool   { return bytes.HasPrefix(text, []byte("[")) }
func isObject(text []byte) bool { return bytes.HasPrefix(text, []byte("{")) }
func isText(text []byte) bool   { return bytes.HasPrefix(text, []byte(`"`)) }

func isListOfLists(text []byte) bool { return isList(text) && isList(bytes.TrimSpace(text[1:])) }

func (r *Reply) fromList(request Request, answer Answer) error {
	shape := request.encoder.shape
	if len(r.payoffs) != shape.Players() {
		return r.faulty("has %s for %s; give one for each entry of the request's \"profile\"",
			wording.Count(len(r.payoffs), "payoff", "payoffs"), wording.Count(shape.Players(), "player", "players"))
	}
	if request.seats != nil {
		copy(answer.Payoffs, r.payoffs)
		answer.Average(request.seats)
		return nil
	}
	rest := r.payoffs
	for k, play := range request.profile {
		answer.Utilities[k], rest = mean(rest[:play.Count]), rest[play.Count:]
	}
	return nil
}

// A tally is what a reply says of the players of one role on one strategy.
type tally struct {
	payoffs []float64
	// players is unstated where the reply does not say how many they are.
	players int
}

const unstated = -1

// tallies are keyed by role and strategy.
type tallies map[[2]string]tally

func (t tallies) add(role, strategy label, players int, payoffs ...float64) {
	key := [2]string{string(role), string(strategy)}
	t[key] = tally{append(t[key].payoffs, payoffs...), t[key].players + players}
}

// A label is the name of a role or a strategy, which may be written as a number.
type label string

func (l *label) UnmarshalJSON(text []byte) error {
	if _, err := strconv.ParseFloat(string(text), 64); err == nil {
		*l = label(text)
		return nil
	}
	return json.Unmarshal(text, (*string)(l))
}

func (r *Reply) fromTallies(shape *game.Shape, profile game.Profile, plays tallies, utilities []float64) error {
	for k, play := range profile {
		role, strategy := names(shape, play)
		found := plays[[2]string{role, strategy}]
		if found.players != play.Count && found.players != unstated {
			return r.faulty("has %s of role %q on strategy %q, but the profile has %d",
				wording.Count(found.players, "player", "players"), role, strategy, play.Count)
		}
		if len(found.payoffs) == 0 {
			return r.faulty("has no payoff for role %q on strategy %q", role, strategy)
		}
		slices.Sort(found.payoffs) // so that their order cannot change the rounding
		utilities[k] = mean(found.payoffs)
	}
	if len(plays) > len(profile) {
		return r.faulty("has players on a strategy that nobody plays in the profile")
	}
	return nil
}

// readPlayers reads an entry for each player: an object, or a triple.
func (r *Reply) readPlayers(text []byte, count int) (tallies, error) {
	var players []struct {
		Role, Strategy label
		Payoff         json.RawMessage
	}
	var triples [][]json.RawMessage
	var err error
	if !isListOfLists(text) {
		err = json.Unmarshal(text, &players)
	} else if err = json.Unmarshal(text, &triples); err == nil {
		players = slices.Grow(players, len(triples))[:len(triples)]
		for i := 0; i < len(triples) && err == nil; i++ {
			err = unpack(triples[i], &players[i].Role, &players[i].Strategy, &players[i].Payoff)
		}
	}
	if err != nil {
		return nil, r.faulty(`must list its "players" as {"role": text, "strategy": text, "payoff": number}, or as [role, strategy, payoff]`)
	}
	if len(players) != count {
		return nil, r.faulty("has %s for %s; list every player once",
			wording.Count(len(players), "payoff", "payoffs"), wording.Count(count, "player", "players"))
	}
	plays := tallies{}
	for _, player := range players {
		// EGTAOnline takes a number in quotes here.
		if unquoted := bytes.Trim(player.Payoff, `"`); json.Valid(unquoted) {
			player.Payoff = unquoted
		}
		payoff, err := r.payoff(player.Payoff)
		if err != nil {
			return nil, err
		}
		plays.add(player.Role, player.Strategy, 1, payoff)
	}
	return plays, nil
}

func unpack(items []json.RawMessage, first, second, third any) error {
	if len(items) != 3 {
		return errors.New("not a triple")
	}
	return errors.Join(json.Unmarshal(items[0], first), json.Unmarshal(items[1], second), json.Unmarshal(items[2], third))
}

// readRoles reads a field for each role: {strategy: payoffs}, or a list of
// [strategy, players, payoffs], where payoffs is a number or a list of them.
func (r *Reply) readRoles(shape *game.Shape, profile game.Profile) (tallies, error) {
	plays := tallies{}
	var byStrategy map[string]json.RawMessage
	for k, play := range profile {
		role, strategy := names(shape, play)
		text, first := r.fields[role], k == 0 || profile[k-1].Role != play.Role
		if isList(text) {
			if !first {
				continue
			}
			if err := r.readTriples(plays, role, text); err != nil {
				return nil, err
			}
			continue
		}
		if first {
			byStrategy = nil
			if json.Unmarshal(text, &byStrategy) != nil {
				return nil, r.faulty(`has no list of "payoffs", no list of "players" and no payoffs for the role %q; `+
					"if it is a stray print, send it to standard error", role)
			}
		}
		payoffs, err := r.numbers(nil, byStrategy[strategy])
		if err != nil {
			return nil, err
		}
		plays.add(label(role), label(strategy), unstated, payoffs...)
	}
	return plays, nil
}

func (r *Reply) readTriples(plays tallies, role string, text []byte) error {
	var triples [][]json.RawMessage
	malformed := json.Unmarshal(text, &triples)
	for _, triple := range triples {
		var strategy label
		var players uint32
		var given json.RawMessage
		if malformed = errors.Join(malformed, unpack(triple, &strategy, &players, &given)); malformed != nil {
			break
		}
		if err := r.addGroup(plays, label(role), strategy, int(players), given); err != nil {
			return err
		}
	}
	if malformed != nil {
		return r.faulty("must list the role %q as [strategy, players, payoff]", role)
	}
	return nil
}

// addGroup takes all the players of a role on a strategy. A group of none is left out.
func (r *Reply) addGroup(plays tallies, role, strategy label, players int, given ...json.RawMessage) (err error) {
	if players == 0 {
		return nil
	}
	if _, repeated := plays[[2]string{string(role), string(strategy)}]; repeated {
		return r.faulty("lists role %.50q on strategy %.50q twice", role, strategy)
	}
	var payoffs []float64
	for i := 0; i < len(given) && err == nil; i++ {
		payoffs, err = r.numbers(payoffs, given[i])
	}
	plays.add(role, strategy, players, payoffs...)
	return err
}

// readGroups reads "symmetry_groups". A group's payoffs are its own, its players',
// or those that "observations" give for its id.
func (r *Reply) readGroups() (tallies, error) {
	type entry struct{ ID, SID, Payoff, P json.RawMessage }
	var groups []struct {
		entry
		Role, Strategy label
		Count          *uint32
		Players        []entry
	}
	var observations []struct {
		Groups  []entry `json:"symmetry_groups"`
		Players []entry
	}
	text := r.fields["observations"]
	if json.Unmarshal(r.fields["symmetry_groups"], &groups) != nil || text != nil && json.Unmarshal(text, &observations) != nil {
		return nil, r.faulty(`must list its "symmetry_groups" as {"role": text, "strategy": text, "count": number, "payoff": number}`)
	}
	observed := map[string][]json.RawMessage{}
	for _, observation := range observations {
		for _, group := range observation.Groups {
			observed[string(group.ID)] = append(observed[string(group.ID)], orNull(group.Payoff))
		}
		for _, player := range observation.Players {
			observed[string(player.SID)] = append(observed[string(player.SID)], orNull(player.P))
		}
	}
	plays := tallies{}
	for _, group := range groups {
		players, given := unstated, []json.RawMessage{group.Payoff}
		if group.Count != nil {
			players = int(*group.Count)
		}
		if len(observations) > 0 && group.ID != nil {
			given = observed[string(group.ID)]
		} else if group.Players != nil {
			players, given = len(group.Players), nil
			for _, player := range group.Players {
				given = append(given, orNull(player.Payoff))
			}
		}
		if err := r.addGroup(plays, group.Role, group.Strategy, players, given...); err != nil {
			return nil, err
		}
	}
	return plays, nil
}

// orNull keeps a player without a payoff from being left out of the mean.
func orNull(payoff json.RawMessage) json.RawMessage {
	if payoff == nil {
		return json.RawMessage("null")
	}
	return payoff
}

// numbers appends a payoff, or each of a list, or nothing for an absent field.
func (r *Reply) numbers(payoffs []float64, text json.RawMessage) ([]float64, error) {
	var list []json.RawMessage
	if isList(text) {
		_ = json.Unmarshal(text, &list) // it is part of valid JSON
	} else if text != nil {
		list = append(list, text)
	}
	for _, item := range list {
		payoff, err := r.payoff(item)
		if err != nil {
			return nil, err
		}
		payoffs = append(payoffs, payoff)
	}
	return payoffs, nil
}

func (r *Reply) payoff(text json.RawMessage) (float64, error) {
	payoff, err := strconv.ParseFloat(string(text), 64)
	switch {
	case text == nil:
		return 0, r.faulty(`has a player without a "payoff"`)
	case string(text) == "null" || errors.Is(err, strconv.ErrRange):
		return 0, r.faulty("has a payoff that is NaN, infinite or null; every payoff must be a finite number")
	case err != nil:
		return 0, r.faulty("has the payoff %s, which is not a number", excerpt(text))
	}
	return payoff, nil
}

func (r *Reply) faulty(format string, arguments ...any) error {
	return fmt.Errorf("its reply %s %s", excerpt(r.text), fmt.Sprintf(format, arguments...))
}

func names(shape *game.Shape, play game.Play) (role, strategy string) {
	r := &shape.Roles()[play.Role]
	return r.Name, r.Strategies[play.Strategy]
}

// mean stays between the least and the greatest value, so that rounding cannot
// carry it out of the game's range.
func mean(values []float64) float64 {
	sum, least, greatest := 0.0, math.Inf(1), math.Inf(-1)
	for _, v := range values {
		sum, least, greatest = sum+v, min(least, v), max(greatest, v)
	}
	return min(max(sum/float64(len(values)), least), greatest)
}
