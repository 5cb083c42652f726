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

// Utilities sets, for each play of the request's profile, the mean payoff of its
// players. It fails unless the reply has a finite payoff for every player.
func (r *Reply) Utilities(request Request, utilities []float64) error {
	shape, profile := request.encoder.shape, request.profile
	if r.fields == nil {
		return r.fromList(shape, profile, utilities)
	}
	if err := r.reportedError(); err != nil {
		return err
	}
	// A role may be named "payoffs" or "players", but its value is no list.
	var list []json.RawMessage
	switch {
	case json.Unmarshal(r.fields["payoffs"], &list) == nil && list != nil:
		r.payoffs = r.payoffs[:0]
		for _, text := range list {
			payoff, err := r.payoff(text)
			if err != nil {
				return err
			}
			r.payoffs = append(r.payoffs, payoff)
		}
		return r.fromList(shape, profile, utilities)
	case bytes.HasPrefix(r.fields["players"], []byte("[")):
		return r.fromObservation(shape, profile, utilities)
	}
	return r.fromRoles(shape, profile, utilities)
}

func (r *Reply) reportedError() error {
	var text string
	if json.Unmarshal(r.fields["error"], &text) != nil || text == "" {
		return nil
	}
	const most = 4000
	return fmt.Errorf("it reported an error: %.*s", most, text)
}

func (r *Reply) fromList(shape *game.Shape, profile game.Profile, utilities []float64) error {
	if len(r.payoffs) != shape.Players() {
		return r.faulty("has %s for %s; give one for each entry of the request's \"profile\"",
			wording.Count(len(r.payoffs), "payoff", "payoffs"), wording.Count(shape.Players(), "player", "players"))
	}
	rest := r.payoffs
	for k, play := range profile {
		utilities[k], rest = mean(rest[:play.Count]), rest[play.Count:]
	}
	return nil
}

func (r *Reply) fromObservation(shape *game.Shape, profile game.Profile, utilities []float64) error {
	var players []struct {
		Role, Strategy string
		Payoff         json.RawMessage
	}
	if json.Unmarshal(r.fields["players"], &players) != nil {
		return r.faulty(`must list its "players" as {"role": text, "strategy": text, "payoff": number}`)
	}
	if len(players) != shape.Players() {
		return r.faulty("has %s for %s; list every player once",
			wording.Count(len(players), "payoff", "payoffs"), wording.Count(shape.Players(), "player", "players"))
	}
	payoffs := map[[2]string][]float64{}
	for _, player := range players {
		payoff, err := r.payoff(player.Payoff)
		if err != nil {
			return err
		}
		key := [2]string{player.Role, player.Strategy}
		payoffs[key] = append(payoffs[key], payoff)
	}
	for k, play := range profile {
		role, strategy := names(shape, play)
		found := payoffs[[2]string{role, strategy}]
		if len(found) != play.Count {
			return r.faulty("has %s of role %q on strategy %q, but the profile has %d",
				wording.Count(len(found), "player", "players"), role, strategy, play.Count)
		}
		slices.Sort(found) // so that their order cannot change the rounding
		utilities[k] = mean(found)
	}
	return nil
}

func (r *Reply) fromRoles(shape *game.Shape, profile game.Profile, utilities []float64) (err error) {
	var payoffs map[string]json.RawMessage
	for k, play := range profile {
		role, strategy := names(shape, play)
		if k == 0 || profile[k-1].Role != play.Role {
			payoffs = nil
			if json.Unmarshal(r.fields[role], &payoffs) != nil {
				return r.faulty(`has no list of "payoffs", no list of "players" and no payoffs for the role %q; `+
					"if it is a stray print, send it to standard error", role)
			}
		}
		if payoffs[strategy] == nil {
			return r.faulty("has no payoff for role %q on strategy %q", role, strategy)
		}
		if utilities[k], err = r.payoff(payoffs[strategy]); err != nil {
			return err
		}
	}
	return nil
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
