package builtins

import (
	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/egta"
	"github.com/nashbook/nashbook/internal/wording"
)

func init() {
	define("Sampling", &builtin{
		signature: "predict(game, at=, epsilon=, budget=, baseline=, delta=0.05, seed=0, parallel=32, range=, sd=)",
		summary: "Intervals that hold together for each outcome, welfare, each player's payoff and each strategy's probability at an exact equilibrium: " +
			"the one near each profile of at, or near what a search finds. With baseline, another game, the outcomes are those of game less those of baseline.",
		details: []string{
			"It makes budget queries (20,000 or more unless told), or goes on until every outcome's interval is within epsilon of its mean. epsilon may be a record, for some outcomes alone.",
			"The intervals are a large-sample approximation. They are exact if the equilibrium is pure and strict, and the payoffs and outcomes have limits, which range and sd give as in outcomes.",
		},
		example: "game entry {\n  players firm[10]\n  strategies enter, wait\n  random demand ~ uniform(0.5, 1.5)\n" +
			"  utility: if strategy == enter then demand / count(enter) - 0.2 else 0\n  outcome entrants: count(enter)\n}\npredict(entry, budget=5000)",
		run: runPredict,
	})
	type prediction = *egta.Prediction
	value.DefineKind(&value.Kind{
		Name:    "a prediction",
		Matches: value.Is[prediction],
		Fields: []value.Field{
			value.FieldOf("guarantee", "The promise, in one sentence.", func(p prediction) any { return p.Guarantee }),
			value.FieldOf("approximate", approximateHelp, func(p prediction) any { return p.Approximate }),
			value.FieldOf("outcomes", "A frame like that of outcomes, or of differences if there is a baseline.", func(p prediction) any { return p.OutcomeFrame() }),
			value.FieldOf("strategies", "A frame: equilibrium, player, strategy, probability, lower and upper.", func(p prediction) any { return p.StrategyFrame() }),
			value.FieldOf("baseline", "The prediction for the baseline alone, or false if there is none.", func(p prediction) any {
				if p.Baseline == nil {
					return false
				}
				return p.Baseline
			}),
			value.FieldOf("wanted", wantedHelp, func(p prediction) any { return p.Wanted() }),
			value.FieldOf("delta", "The failure probability spent.", func(p prediction) any { return p.Delta }),
			value.FieldOf("queries", "Simulator calls: one profile under one condition.", func(p prediction) any { return p.Queries }),
			value.FieldOf("converged", "False where the run ended early, did not reach its epsilon or could bound nothing. What it says is still true.", func(p prediction) any { return p.Converged }),
			value.FieldOf("seed", "The seed.", func(p prediction) any { return p.Seed }),
			value.FieldOf("version", "The release of Nashbook.", func(prediction) any { return wording.Release }),
		},
	})
}

func runPredict(c *call) (any, error) {
	g := c.studied("game")
	if c.Err != nil {
		return nil, c.Err
	}
	o := c.outcomeOptions(g.Shape())
	options := egta.PredictOptions{Epsilon: o.Epsilon, Epsilons: o.Epsilons, Budget: o.Budget, Parallel: o.Parallel, Delta: o.Delta, Seed: o.Seed, Range: o.Range, Assume: o.Assume}
	if c.Has("at") {
		options.At = c.readCandidates("at", g)
	}
	if c.Has("baseline") {
		options.Baseline = c.studied("baseline")
	}
	if c.Err != nil {
		return nil, c.Err
	}
	return egta.Predict(c.Ctx, g, options)
}
