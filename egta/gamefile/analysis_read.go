package gamefile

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
	"github.com/nashbook/nashbook/internal/wording"
)

// analysisHeader is the players and strategies of a gameanalysis file.
type analysisHeader struct {
	Type       string              `json:"type"`
	Name       string              `json:"name,omitempty"`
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

// parseAnalysis reads gameanalysis JSON: a *game.Log from a sample game, and a
// *game.Table from the other types.
func parseAnalysis(ctx context.Context, text string) (any, error) {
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
		err = fmt.Errorf("the game has the type %s; use game.1, samplegame.1 or matrix.1", quote(file.Type))
	}
	if err != nil {
		return nil, err
	}
	return log.Means(), nil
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
				return nil, fmt.Errorf(`the role %s is in "strategies", but not in "players"`, quote(name))
			}
		}
	}
	if len(declared) == 0 {
		return nil, errors.New(`a game in JSON needs "players" and "strategies", or "roles"; a table is a list of objects, one a row`)
	}
	roles := make([]game.Role, len(declared))
	for r, role := range declared {
		if role.Count < 1 || role.Count > game.MaxPlayers || role.Count != math.Trunc(role.Count) {
			return nil, fmt.Errorf("the role %s needs a whole number of players, from 1 to %s", quote(role.Name), wording.Thousands(game.MaxPlayers))
		}
		roles[r] = game.Role{Name: role.Name, Count: int(role.Count), Strategies: role.Strategies}
	}
	return newShape(roles)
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
		return fmt.Errorf("the game has no role %s", quote(slices.Min(slices.Collect(maps.Keys(entries)))))
	}
	profile := make(game.Profile, len(plays))
	for k, play := range plays {
		profile[k] = play.Play
	}
	first := shape.Index(profile) * shape.Width()
	for k, play := range plays {
		if log.Add(first+k, play.samples...); !sampled && len(log.Samples(first+k)) > 1 {
			return fmt.Errorf(`%s has more than one payoff for a strategy; if they are samples, set "type" to "samplegame.1"`, quote(shape.Label(profile)))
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
		return nil, fmt.Errorf("the counts of %s add up to %d, but it has %s", quote(role.Name), players, wording.Count(role.Count, "player", "players"))
	}
	slices.SortFunc(plays, func(a, b analysisPlay) int { return a.Strategy - b.Strategy })
	for k := 1; k < len(plays); k++ {
		if plays[k].Strategy == plays[k-1].Strategy {
			return nil, fmt.Errorf("%s lists %s twice", quote(role.Name), quote(role.Strategies[plays[k].Strategy]))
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
		quote(shape.Roles()[r].Name), shown)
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
