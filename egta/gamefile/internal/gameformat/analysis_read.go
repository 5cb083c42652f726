package gameformat

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/gamefile/internal/input"
	"github.com/nashbook/nashbook/internal/decode"
	"github.com/nashbook/nashbook/internal/wording"
)

// analysisHeader is the players and strategies of a gameanalysis file.
type analysisHeader struct {
	Type       string              `json:"type"`
	Name       string              `json:"name,omitempty"`
	Caveat     any                 `json:"caveat,omitempty"`
	Players    map[string]float64  `json:"players"`
	Strategies map[string][]string `json:"strategies"`
	Roles      []analysisRole      `json:"roles,omitempty"`
}

type analysisRole struct {
	Name       string   `json:"name"`
	Count      float64  `json:"count"`
	Strategies []string `json:"strategies"`
}

type analysisFile struct {
	analysisHeader
	Profiles []json.RawMessage `json:"profiles"`
	Payoffs  any               `json:"payoffs"`
}

// ReadAnalysis reads gameanalysis JSON: a *game.Log from a sample game, and a
// *game.Table from the other types.
func ReadAnalysis(ctx context.Context, text string) (any, error) {
	var file analysisFile
	if err := parseJSON(text, &file); err != nil {
		return nil, err
	}
	shape, err := file.shape()
	if err != nil {
		return nil, err
	}
	log, err := game.NewLog(shape)
	if err != nil {
		return nil, err
	}
	log.Name = file.Name
	switch kind, _, _ := strings.Cut(file.Type, "."); kind {
	case "", "samplegame":
		return log, addProfiles(ctx, log, file.Profiles, true)
	case "game", "emptygame":
		err = addProfiles(ctx, log, file.Profiles, false)
	case "matrix":
		err = addMatrix(log, file.Payoffs)
	default:
		err = fmt.Errorf("the game has the type %s; use game.1, samplegame.1 or matrix.1", input.Quote(file.Type))
	}
	if err != nil {
		return nil, err
	}
	t := log.Means()
	saved, _ := file.Caveat.(string)
	t.Caveat = caveatIn(saved) // and not that of means, since each payoff was given
	return t, nil
}

// shape keeps the order of lists. The keys of an object have none, so those
// roles are sorted, as gameanalysis does.
func (h analysisHeader) shape() (*game.Shape, error) {
	declared := h.Roles
	if len(declared) == 0 {
		for _, name := range slices.Sorted(maps.Keys(h.Players)) {
			declared = append(declared, analysisRole{name, h.Players[name], h.Strategies[name]})
		}
		for _, name := range slices.Sorted(maps.Keys(h.Strategies)) {
			if _, ok := h.Players[name]; !ok {
				return nil, fmt.Errorf(`the role %s is in "strategies", but not in "players"`, input.Quote(name))
			}
		}
	}
	if len(declared) == 0 {
		return nil, errors.New(`a game in JSON needs "players" and "strategies", or "roles"; a table is a list of objects, one a row`)
	}
	roles := make([]game.Role, len(declared))
	for r, role := range declared {
		if role.Count < 1 || role.Count > game.MaxPlayers || role.Count != math.Trunc(role.Count) {
			return nil, fmt.Errorf("the role %s needs a whole number of players, from 1 to %s", input.Quote(role.Name), wording.Thousands(game.MaxPlayers))
		}
		roles[r] = game.Role{Name: role.Name, Count: int(role.Count), Strategies: role.Strategies}
	}
	return input.NewShape(roles)
}

func addProfiles(ctx context.Context, log *game.Log, profiles []json.RawMessage, sampled bool) error {
	for i, raw := range profiles {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := addProfile(log, raw, sampled); err != nil {
			return fmt.Errorf("profile %d: %w", i+1, err)
		}
	}
	return nil
}

// An analysisPlay is one [strategy, count, payoff] entry.
type analysisPlay struct {
	game.Play
	samples []float64
}

func addProfile(log *game.Log, raw json.RawMessage, sampled bool) error {
	var entries map[string][][]any
	if json.Unmarshal(raw, &entries) != nil {
		return errors.New("write a profile as {role: [[strategy, count, payoff], …]}")
	}
	shape := log.Shape()
	var plays []analysisPlay
	for r, role := range shape.Roles() {
		own, err := rolePlays(shape, r, entries[role.Name])
		if err != nil {
			return err
		}
		plays = append(plays, own...)
		delete(entries, role.Name)
	}
	if len(entries) > 0 {
		return fmt.Errorf("the game has no role %s", input.Quote(slices.Min(slices.Collect(maps.Keys(entries)))))
	}
	profile := make(game.Profile, len(plays))
	for k, play := range plays {
		profile[k] = play.Play
	}
	first := shape.Index(profile) * shape.Width()
	for k, play := range plays {
		if log.Add(first+k, play.samples...); !sampled && len(log.Samples(first+k)) > 1 {
			return fmt.Errorf(`%s has more than one payoff for a strategy; if they are samples, set "type" to "samplegame.1"`, input.Quote(shape.Label(profile)))
		}
	}
	return nil
}

// rolePlays reads one role's entries, in the order of its strategies.
func rolePlays(shape *game.Shape, r int, entries [][]any) ([]analysisPlay, error) {
	role := shape.Roles()[r]
	var plays []analysisPlay
	players := 0
	for _, entry := range entries {
		play, err := parsePlay(shape, r, entry)
		if err != nil {
			return nil, err
		}
		if players += play.Count; play.Count > 0 {
			plays = append(plays, play)
		}
	}
	if players != role.Count {
		return nil, fmt.Errorf("the counts of %s add up to %d, but it has %s", input.Quote(role.Name), players, wording.Count(role.Count, "player", "players"))
	}
	slices.SortFunc(plays, func(a, b analysisPlay) int { return a.Strategy - b.Strategy })
	for k := 1; k < len(plays); k++ {
		if plays[k].Strategy == plays[k-1].Strategy {
			return nil, fmt.Errorf("%s lists %s twice", input.Quote(role.Name), input.Quote(role.Strategies[plays[k].Strategy]))
		}
	}
	return plays, nil
}

func parsePlay(shape *game.Shape, r int, entry []any) (analysisPlay, error) {
	if len(entry) == 3 {
		name, isName := entry[0].(string)
		count, isCount := entry[1].(float64)
		samples, areSamples := samplesOf(entry[2])
		if isName && isCount && areSamples && 0 <= count && count <= game.MaxPlayers && count == float64(int(count)) {
			strategy, err := shape.Strategy(r, name)
			return analysisPlay{game.Play{Role: r, Strategy: strategy, Count: int(count)}, samples}, err
		}
	}
	shown, _ := json.Marshal(entry)
	return analysisPlay{}, fmt.Errorf("%s has the entry %.60s; write [strategy, count, payoff], with a number or a list of numbers as the payoff",
		input.Quote(shape.Roles()[r].Name), shown)
}

// samplesOf reads a number or a list of numbers. A null is not known.
func samplesOf(value any) (samples []float64, ok bool) {
	list, isList := value.([]any)
	if !isList {
		list = []any{value}
	}
	for _, item := range list {
		if number, isNumber := item.(float64); isNumber {
			samples = append(samples, number)
		} else if item != nil {
			return nil, false
		}
	}
	return samples, true
}

// parseJSON fills in target from a whole file, and names the line of a fault.
func parseJSON(text string, target any) error {
	text, err := input.RepairJSON(text)
	if err != nil {
		return err
	}
	err = json.Unmarshal([]byte(text), target)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return input.ErrorAt(text, max(int(syntax.Offset)-1, 0), "this is not valid JSON: %s", syntax)
	}
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		key := mismatch.Field[strings.LastIndexByte(mismatch.Field, '.')+1:]
		return input.ErrorAt(text, int(mismatch.Offset), "%s cannot hold this JSON %s", input.Quote(key), mismatch.Value)
	}
	return err
}

// A nestedPayoffs reads the body of a matrix.1 file, which nests one object for
// each role, in the order of their names.
type nestedPayoffs struct {
	log     *game.Log
	order   []int
	profile game.Profile
}

func addMatrix(log *game.Log, payoffs any) error {
	roles := log.Shape().Roles()
	n := nestedPayoffs{log: log}
	for r, role := range roles {
		if role.Count > 1 {
			return fmt.Errorf("a matrix game has one player in each role, but %s has %d", input.Quote(role.Name), role.Count)
		}
		n.order, n.profile = append(n.order, r), append(n.profile, game.Play{Role: r, Count: 1})
	}
	slices.SortFunc(n.order, func(a, b int) int { return strings.Compare(roles[a].Name, roles[b].Name) })
	return n.add(payoffs, 0)
}

func (n nestedPayoffs) add(value any, depth int) error {
	object, ok := value.(map[string]any)
	if !ok {
		return fmt.Errorf(`"payoffs" must nest %d objects, one for each role's strategies, around {role: payoff}`, len(n.order))
	}
	if depth == len(n.order) {
		return n.addPayoffs(object)
	}
	r := n.order[depth]
	for _, name := range slices.Sorted(maps.Keys(object)) {
		strategy, err := n.log.Shape().Strategy(r, name)
		if err != nil {
			return err
		}
		n.profile[r].Strategy = strategy
		if err := n.add(object[name], depth+1); err != nil {
			return err
		}
	}
	return nil
}

func (n nestedPayoffs) addPayoffs(payoffs map[string]any) error {
	shape := n.log.Shape()
	first := shape.Index(n.profile) * shape.Width()
	for r, role := range shape.Roles() {
		value, present := payoffs[role.Name]
		samples, ok := samplesOf(value)
		if !present || !ok || len(samples) > 1 {
			return fmt.Errorf("profile %s needs a number, or null, as the payoff of %s", input.Quote(shape.Label(n.profile)), input.Quote(role.Name))
		}
		n.log.Add(first+r, samples...)
	}
	return nil
}

// IsAnalysis tells a JSON object that declares a game from one that holds a table. It
// also takes one that is not valid, whose fault ReadAnalysis will name.
func IsAnalysis(text string) bool {
	var keys map[string]json.RawMessage
	if !strings.Contains(text, `"players"`) && !strings.Contains(text, `"roles"`) || parseJSON(text, &keys) != nil {
		first, rest, _ := strings.Cut(strings.TrimSpace(text), "\n")
		repaired, _ := decode.NullForNonFinite([]byte(text))
		return !json.Valid(repaired) && (rest == "" || !json.Valid([]byte(first)))
	}
	return keys["roles"] != nil || keys["players"] != nil && (keys["strategies"] != nil || keys["profiles"] != nil || len(keys) == 1)
}
