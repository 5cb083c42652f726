package builtins

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/nashbook/nashbook/dsl/internal/interp"
	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/egta"
	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/unlisted"
	"github.com/nashbook/nashbook/internal/wording"
)

func init() {
	define("Sampling", &builtin{
		signature: "plays(game, at, samples=1000, seed=0)",
		summary: "A frame of single plays at one equilibrium, or at anything that certify takes. " +
			"It has a row for each player in each play: play, player, any private values, strategy and payoff.",
		example: "game auction {\n  players bidder[2]\n  private worth ~ uniform(0, 1)\n  strategies between(0, 1)\n" +
			"  utility: if strategy > max(others.strategy) then worth - strategy else 0\n}\nhalf(worth) = worth / 2\nplays(auction, half, samples=2)",
		run: func(c *call) (any, error) {
			g, options := c.anyGame("game"), egta.PlayOptions{Samples: c.Integer("samples", 1), Seed: c.seed()}
			if c.Err != nil {
				return nil, c.Err
			}
			if at := c.oneCandidate("at", g); c.Err == nil {
				return egta.Plays(c.Ctx, g, at, options)
			}
			return nil, c.Err
		},
	})
}

func profilesOf(g game.Conditional) float64 {
	if unlisted.Of(g) != nil {
		return math.Inf(1)
	}
	return g.Shape().Size()
}

// oneCandidate reads an argument that must hold exactly one.
func (c *call) oneCandidate(name string, g game.Conditional) egta.Candidate {
	all := c.readCandidates(name, g)
	if len(all) == 1 {
		return all[0]
	} else if c.Err == nil {
		c.Reject(name, "there are %s equilibria here, and %s takes one; pick it from the frame, as with .filter(equilibrium == 1)", wording.Thousands(len(all)), c.Name)
	}
	return egta.Candidate{}
}

// unlistedCandidates is candidatesOf for a game whose strategies cannot be listed.
func (c *call) unlistedCandidates(g game.Conditional, v value.Value) (candidates []egta.Candidate, err error) {
	if n := networkOf(g); n != nil {
		return routeCandidates(n, v)
	}
	roles := g.Shape().Roles()
	choiceOf := func(string) value.Value { return v }
	switch native := value.Native(v).(type) {
	case *egta.Result:
		return native.Candidates(), nil
	case *egta.Prediction:
		return native.Equilibria, nil
	case *egta.DesignResult:
		if native.Best == nil {
			return nil, errNoBest
		}
		return native.Best.Equilibria, nil
	case *frame.Frame:
		return nil, errors.New("a frame only summarises these strategies; give the result itself")
	case value.List:
		if len(native) == len(roles) && len(roles) > 1 && !slices.ContainsFunc(native, value.Is[*egta.Result]) {
			choiceOf = func(player string) value.Value {
				return native[slices.IndexFunc(roles, func(role game.Role) bool { return role.Name == player })]
			}
			break
		}
		if len(roles) > 1 && !value.Every[*egta.Result](native) || len(native) == 0 {
			return nil, fmt.Errorf("a list needs a strategy for each of the %d players or groups, or must hold results", len(roles))
		}
		for _, item := range native {
			some, err := c.unlistedCandidates(g, item)
			if err != nil {
				return nil, err
			}
			candidates = append(candidates, some...)
		}
		return candidates, nil
	case *value.Record:
		if slices.ContainsFunc(roles, func(role game.Role) bool { return slices.Contains(native.Names(), role.Name) }) {
			choiceOf = func(player string) value.Value { own, _ := native.Get(player); return own }
		}
	}
	candidate, err := egta.CandidateOf(g, func(player string, private map[string]float64) (any, error) {
		return c.chosen(choiceOf(player), player, private)
	})
	return []egta.Candidate{candidate}, err
}

// chosen is what a strategy or a function takes, as egta.CandidateOf reads it. A function's
// parameters are the private values of their names, or else the only one that there is.
func (c *call) chosen(v value.Value, player string, private map[string]float64) (_ any, err error) {
	if v == nil {
		return nil, fmt.Errorf("this record has no strategy for %q", player)
	}
	if f, ok := v.(value.Function); ok {
		var scope *interp.Scope
		names := slices.Sorted(maps.Keys(private))
		for _, p := range f.Parameters {
			x, seen := private[p.Name]
			var argument value.Value = value.Float(x)
			switch {
			case seen:
			case p.Value != nil:
				if argument, err = c.Interpreter.Value(p.Value, scope); err != nil {
					return nil, err
				}
			case len(names) == 1 && p.Name == f.Parameters[0].Name:
				argument = value.Float(private[names[0]])
			default:
				return nil, fmt.Errorf("%s takes %q, which %q does not see%s", f.Name, p.Name, player, wording.SuggestOrList(p.Name, names))
			}
			scope = scope.With(p.Name, argument)
		}
		if v, err = c.Interpreter.Value(f.Body, scope); err != nil {
			return nil, err
		}
	}
	switch native := value.Native(v).(type) {
	case float64, string:
		return native, nil
	case *value.Record:
		if numbers, err := value.List(native.Values()).Floats(); err == nil {
			fields := map[string]float64{}
			for i, name := range native.Names() {
				fields[name] = numbers[i]
			}
			return fields, nil
		}
	}
	return nil, fmt.Errorf("a strategy here is a result, a number, a name, a record of numbers or a function of the private values, but this is %s", value.Describe(v))
}
