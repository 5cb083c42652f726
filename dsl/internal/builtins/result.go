package builtins

import (
	"fmt"

	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/egta"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/wording"
)

var resultKind = value.DefineKind(&value.Kind{
	Name:    "a result",
	Matches: value.Is[*egta.Result],
	Size:    func(r any) int { return payoffsHeld(r.(*egta.Result)) / payoffsPerItem },
	Fields: []value.Field{
		value.FieldOf("guarantee", "The promise, in one sentence.", func(r *egta.Result) any { return r.Guarantee }),
		value.FieldOf("approximate", approximateHelp, func(r *egta.Result) any { return r.Approximate }),
		value.FieldOf("equilibria", "A frame of the listed equilibria, with an estimated regret and a certified regret_bound.", func(r *egta.Result) any { return r.Equilibria() }),
		value.FieldOf("payoffs", "A frame: profile, player, strategy, mean, lower, upper and samples.", func(r *egta.Result) any { return r.Payoffs() }).
			Checked(func(r any) error { return checkRows(payoffsHeld(r.(*egta.Result))) }),
		value.FieldOf("rounds", "A frame: round, samples, active payoffs, radius and queries so far.", func(r *egta.Result) any { return r.Rounds() }),
		value.FieldOf("deviations", deviationsHelp, func(r *egta.Result) any { return r.Deviations() }),
		value.FieldOf("wanted", wantedHelp, func(r *egta.Result) any { return r.Wanted() }),
		value.FieldOf("history", "A frame of the bound at some points of the run: queries, the regret_bound of all that would have been listed, and the best_bound of any one.", func(r *egta.Result) any { return r.History() }),
		value.FieldOf("survivors", "A frame of the strategies that an equilibrium may use. gs and psp with pure=false rule out the dominated ones.", func(r *egta.Result) any { return r.Survivors() }),
		value.FieldOf("game", "The empirical game, whose payoffs are only estimates. A game too large to list has none.", func(r *egta.Result) any {
			if r.Game == nil {
				return nil
			}
			return r.Game
		}).Checked(func(r any) error { return checkTabulated(r.(*egta.Result)) }),
		value.FieldOf("epsilon", "The accuracy that gs or psp reached.", func(r *egta.Result) any { return r.Epsilon }),
		value.FieldOf("delta", "The failure probability spent.", func(r *egta.Result) any { return r.Delta }),
		value.FieldOf("queries", "Simulator calls: one profile under one condition.", func(r *egta.Result) any { return r.Queries }),
		value.FieldOf("samples", "Single payoffs used, which is what the paper counts.", func(r *egta.Result) any { return r.Samples }),
		value.FieldOf("converged", "False where a budget, an interrupt or a fault ended the run. What the result says is still true.", func(r *egta.Result) any { return r.Converged }),
		value.FieldOf("method", "The function that made the result.", func(r *egta.Result) any { return r.Method }),
		value.FieldOf("options", "A record of that function's own arguments.", func(r *egta.Result) any { return r.Options() }),
		value.FieldOf("parameters", "A record of the game's parameters.", func(r *egta.Result) any { return r.Parameters }),
		value.FieldOf("range", "The range that every sample was held to.", func(r *egta.Result) any { return r.Range }),
		value.FieldOf("seed", "The seed.", func(r *egta.Result) any { return r.Seed }),
		value.FieldOf("version", "The release of Nashbook.", func(*egta.Result) any { return wording.Release }),
	},
})

const deviationsHelp = "A frame of the ways to deviate: equilibrium, player, from, to, the estimated gain, and a gain_bound that holds for that row."

const approximateHelp = "Whether the promise is a large-sample approximation, and not exact."

// payoffsHeld is about the number of payoffs that a result describes.
func payoffsHeld(r *egta.Result) int {
	if r.Game == nil {
		return min(r.Samples, value.MaxList)
	}
	return r.Shape().Payoffs()
}

func checkTabulated(r *egta.Result) error {
	if r.Game == nil {
		return fmt.Errorf("%w for a table of its estimates; those that were sampled are in .payoffs", game.ErrTooLarge)
	}
	return nil
}
