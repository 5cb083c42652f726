package builtins

import (
	"math"
	"slices"

	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/egta"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/wording"
)

// assumptionParameters follow range in a built-in that calls assumptions.
const assumptionParameters = "sd=, approximate="

// assumptionsHelp ends the summary of such a built-in.
const assumptionsHelp = ` range is [lo, hi], a record with one for each player, or "derived". sd bounds a payoff's standard deviation, for all or in a record. ` +
	"With neither, or with approximate=true, the result is a large-sample approximation, and says so."

// assumptions reads the arguments range, sd and approximate, of which any may be
// absent. It gives the one range for all, if there is one, and the rest.
func (c *call) assumptions(shape *game.Shape) (overall *game.Range, a *egta.Assumptions) {
	a = &egta.Assumptions{}
	if c.Has("approximate") {
		a.Approximate = c.Boolean("approximate")
		a.Exact = !a.Approximate
	}
	switch v := c.Native("range").(type) {
	case string:
		a.Derive = c.Option("range", "derived") != ""
	case *value.Record:
		a.Ranges, a.OutcomeRanges = perRole(c, "range", shape, v, game.Unbounded(), "two numbers, the lower first, such as [0, 1]", asRange)
	default:
		overall = c.bounds()
	}
	switch v := c.Native("sd").(type) {
	case nil:
	case string:
		a.Derive = c.Option("sd", "derived") != ""
	case *value.Record:
		a.SD, a.OutcomeSD = perRole(c, "sd", shape, v, math.Inf(1), "a number that is 0 or more", asSD)
	default:
		sd, ok := asSD(c.Value("sd"))
		if a.SD = []float64{sd}; !ok {
			c.Mistyped("sd", `a number that is 0 or more, a record with one for each player, or "derived"`)
		}
	}
	return overall, a
}

// perRole reads a record whose fields name players or groups. Those that it
// leaves out get the fallback. It also gives those that name outcomes.
func perRole[T any](c *call, name string, shape *game.Shape, given *value.Record, fallback T, wanted string, read func(value.Value) (T, bool)) ([]T, map[string]T) {
	var players []string
	for _, role := range shape.Roles() {
		players = append(players, role.Name)
	}
	each := slices.Repeat([]T{fallback}, len(players))
	var outcomes map[string]T
	for i, player := range given.Names() {
		item, ok := read(given.Values()[i])
		switch r := slices.Index(players, player); {
		case r < 0 && !c.measured:
			c.Reject(name, "the game has no player %q%s", player, wording.SuggestOrList(player, players))
		case !ok:
			c.Reject(name, "the %s of %q must be %s", name, player, wanted)
		case r < 0 && outcomes == nil:
			outcomes = map[string]T{player: item}
		case r < 0:
			outcomes[player] = item
		default:
			each[r] = item
		}
	}
	return each, outcomes
}

func asRange(v value.Value) (game.Range, bool) {
	list, _ := value.As[value.List](v)
	ends, err := list.Floats()
	if err != nil || len(ends) != 2 {
		return game.Range{}, false
	}
	return game.Range{Lo: ends[0], Hi: ends[1]}, ends[0] <= ends[1]
}

func asSD(v value.Value) (float64, bool) {
	sd, ok := value.As[float64](v)
	return sd, ok && sd >= 0
}
