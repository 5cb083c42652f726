package builtins

import (
	"fmt"

	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/solve"
	"github.com/nashbook/nashbook/internal/wording"
)

const exampleHawkDove = "game contest {\n  players animal[2]\n  strategies hawk, dove\n  let fierce = sum(others.strategy == hawk)\n" +
	"  utility: if strategy == hawk then 2 - 3 * fierce else 1 - fierce\n}\n"

func init() {
	define("Dynamics and rankings",
		&builtin{
			signature: "quantal_response(game, precision)",
			summary: "The logit quantal response equilibrium, in which a strategy's probability is proportional to exp(precision × its payoff), as a frame like solve's. " +
				"It lies on the branch that starts from uniform play. A list of precisions gives one for each, with a column precision; plot draws that branch.",
			details: []string{
				"At precision 0 all strategies are equally likely, and as it grows, play tends to a Nash equilibrium. The players of a group share one mixture.",
				"Where the branch doubles back, you get the point at which it first reaches the precision. " +
					"Where it forks, as in some symmetric games, you get the symmetric branch and a note of the fork; Gambit may take another.",
			},
			example: exampleHawkDove + "quantal_response(contest, [0, 1, 10])",
			run:     onTable(runQuantalResponse),
		},
		&builtin{
			signature: "stable_strategies(game)",
			summary: "The evolutionarily stable strategies, as a frame like solve's. Its note and .complete say whether the list is complete. " +
				"The players of a symmetric game come from one population; in any other, each role has its own.",
			details: []string{
				"A strategy is stable if its population earns strictly more than any small share of mutants. A game may have none. " +
					"Among individuals with a population each, only strict pure equilibria are stable. " +
					"With several groups, mutants may appear in several at once, and are judged by their mean payoff over all the players' positions.",
				"The test starts from solve's list, so it is complete when that is. For two players it is exact. " +
					"For more it uses the slopes of the payoffs in floating point; where those are flat and several mutants are possible, the note counts the equilibria that it could not decide.",
			},
			example: exampleHawkDove + "stable_strategies(contest)",
			run: onPopulation(func(c *call, t *game.Table) (any, error) {
				stability, err := solve.StableStrategies(c.Ctx, t)
				if err != nil {
					return nil, err
				}
				return stability.Frame(), nil
			}),
		},
		&builtin{
			signature: "moran(game, alpha=, population=, agents=)",
			summary: "A frame of the share of time that the Moran process with rare mutations spends in each state: rank, agent or profile, and mass. " +
				"Fitness is exp(alpha × the mean payoff against the whole population); alpha is by default the limit of strong selection, and population 50, or a larger group's size. " +
				"A symmetric game has one population and ranks agents; agents=true or agents=false overrides that.",
			details: []string{
				"In each step a parent is picked in proportion to its fitness, and its child replaces a random member. " +
					"Fellow players are drawn from the rest of the population. " +
					"One group has one population too; in other games each player or group has its own, and the states are profiles. " +
					"agents=true suits measured scores that are only nearly symmetric. No alpha is too large, and masses are accurate down to about 1e-300.",
			},
			example: exampleHawkDove + "moran(contest, alpha=0.1, population=20)",
			run:     onPopulation(runMoran),
		},
	)
}

func runQuantalResponse(c *call, t *game.Table) (any, error) {
	var precisions []float64
	several := value.Is[value.List](c.Value("precision"))
	if several {
		precisions = c.Numbers("precision")
	} else if precision, ok := c.Native("precision").(float64); ok {
		precisions = []float64{precision}
	} else {
		c.Mistyped("precision", "a number or a list of numbers")
	}
	if c.Err != nil {
		return nil, c.Err
	}
	branch, err := solve.QuantalResponse(c.Ctx, t, precisions...)
	if err != nil {
		return nil, err
	}
	if several {
		return branch.Frame(), nil
	}
	return branch.Frame().Drop("precision")
}

func runMoran(c *call, t *game.Table) (any, error) {
	options := solve.MoranOptions{Alpha: c.Positive("alpha"), Population: c.Integer("population", 2)}
	if c.Has("agents") {
		options.Agents = new(c.Boolean("agents"))
	}
	if c.Err != nil {
		return nil, c.Err
	}
	a, err := solve.Moran(c.Ctx, t, options)
	if err != nil {
		return nil, err
	}
	name, populations, selection := "profile", "a population of %s for each role", "in the limit of strong selection"
	if a.Agents {
		name, populations = "agent", "one population of %s"
	}
	if options.Alpha > 0 {
		selection = "at alpha = " + wording.Number(options.Alpha)
	}
	note := fmt.Sprintf("The Moran process with rare mutations, in "+populations+", %s.", wording.Thousands(a.Population), selection)
	return rankedFrame(name, func(i int) string { return a.States[i] }, a.Masses).WithNote(note), nil
}
