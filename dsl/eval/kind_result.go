package eval

import (
	"github.com/nashbook/nashbook/egta"
	"github.com/nashbook/nashbook/internal/version"
)

var resultKind = defineKind(&kind{
	name:    "a result",
	matches: is[*egta.Result],
	fields: []field{
		fieldOf("guarantee", "The promise, in one sentence.", func(r *egta.Result) any { return r.Guarantee }),
		fieldOf("equilibria", "A frame of the listed equilibria, with an estimated regret and a certified regret_bound.", func(r *egta.Result) any { return r.Equilibria() }),
		fieldOf("payoffs", "A frame: profile, player, strategy, mean, lower, upper and samples.", func(r *egta.Result) any { return r.Payoffs() }).
			checked(func(r any) error { return checkRows(r.(*egta.Result).Game.Shape().Payoffs()) }),
		fieldOf("rounds", "A frame: round, samples, active payoffs, radius and queries so far.", func(r *egta.Result) any { return r.Rounds() }),
		fieldOf("survivors", "A frame of the strategies that an equilibrium may use. gs and psp with pure=false rule out the dominated ones.", func(r *egta.Result) any { return r.Survivors() }),
		fieldOf("game", "The empirical game.", func(r *egta.Result) any { return r.Game }),
		fieldOf("epsilon", "The accuracy that gs or psp reached.", func(r *egta.Result) any { return r.Epsilon }),
		fieldOf("delta", "The failure probability spent.", func(r *egta.Result) any { return r.Delta }),
		fieldOf("queries", "Simulator calls: one profile under one condition.", func(r *egta.Result) any { return r.Queries }),
		fieldOf("samples", "Single payoffs used, which is what the paper counts.", func(r *egta.Result) any { return r.Samples }),
		fieldOf("converged", "False where a budget or an interrupt ended the run. What the result says is still true.", func(r *egta.Result) any { return r.Converged }),
		fieldOf("method", "The function that made the result.", func(r *egta.Result) any { return r.Method }),
		fieldOf("options", "A record of that function's own arguments.", func(r *egta.Result) any { return r.Options() }),
		fieldOf("parameters", "A record of the game's parameters.", func(r *egta.Result) any { return r.Parameters }),
		fieldOf("range", "The range that every sample was held to.", func(r *egta.Result) any { return r.Range }),
		fieldOf("seed", "The seed.", func(r *egta.Result) any { return r.Seed }),
		fieldOf("version", "The release of Nashbook.", func(*egta.Result) any { return version.Number }),
	},
})
