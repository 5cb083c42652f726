package builtins

import (
	"github.com/nashbook/nashbook/dsl/internal/interp"
	"github.com/nashbook/nashbook/egta"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/unlisted"
)

// meansHelp follows assumptionsHelp in a built-in that calls means.
const meansHelp = " means is [lo, hi] for every expected payoff; with it, sd stays exact against a mixture of any size."

func init() {
	define("Sampling", &builtin{
		signature: "search(game, regret=, budget=, pure=false, equilibria=1, start=, parallel=32, " + samplingParameters + ", " + assumptionParameters + ", means=)",
		summary: "Finds certified equilibria in a game of any size, without listing its profiles. It needs regret, budget (in queries) or both; with only a budget, it gives the best bound that the budget buys. " +
			"equilibria is the most distinct ones to look for, start is anything that certify takes, and parallel is the number of workers that rounds are sized for." + assumptionsHelp + meansHelp,
		example: exampleGame + "search(g, regret=0.2)",
		run:     runSearch,
	})
}

func runSearch(c *call) (any, error) {
	g := c.studied("game")
	if c.Err != nil {
		return nil, c.Err
	}
	options := egta.SearchOptions{
		Budget: c.Integer("budget", 1), Pure: c.Boolean("pure"), Equilibria: c.Integer("equilibria", 1),
		Parallel: c.Integer("parallel", 1), Delta: c.delta(), Seed: c.seed(),
	}
	if c.Has("regret") {
		options.Regret = c.Positive("regret")
	}
	options.Range, options.Assume = c.assumptions(g.Shape())
	if options.Assume.Means = c.means(); c.Err != nil {
		return nil, c.Err
	}
	if c.Has("start") && unlisted.Of(g) != nil {
		options.Start = c.oneCandidate("start", g)
	} else if c.Has("start") {
		var err error
		if options.StartProfile, options.StartMixture, err = candidateOf(g.Shape(), c.Value("start")); err != nil {
			return nil, interp.Placed(c.Named["start"], err)
		}
	}
	if c.Err != nil {
		return nil, c.Err
	}
	return egta.Search(c.Ctx, g, options)
}

// means gives that argument, or nil where it is absent.
func (c *call) means() *game.Range {
	if !c.Has("means") {
		return nil
	}
	means, ok := asRange(c.Value("means"))
	if !ok {
		c.Mistyped("means", "two numbers, the lower first, such as [0, 1]")
	}
	return &means
}
