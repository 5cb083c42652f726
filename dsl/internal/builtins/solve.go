package builtins

import (
	"errors"
	"math/big"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/solve"
	"github.com/nashbook/nashbook/internal/columns"
	"github.com/nashbook/nashbook/internal/wording"
)

func init() {
	define("Solving",
		&builtin{
			signature: "pure_equilibria(game, epsilon=0)",
			summary:   "A frame of the pure profiles whose regret is at most epsilon, in a game without noise: profile, regret and welfare.",
			details: []string{
				"They include those in which a group splits among strategies. The time is proportional to the size of the game.",
			},
			example: "pure_equilibria(random_game(2, 3), epsilon=1)",
			run:     onTable(runPureEquilibria),
		},
		&builtin{
			signature: "solve(game, one=false, exhaustive=false, exact=false)",
			summary: "A frame of Nash equilibria: equilibrium, player, strategy, probability, payoff and regret. Its note and .complete say whether the list is complete. " +
				"one=true stops at the first, and exhaustive=true lifts the limit on work. With two players, exact=true gives fractions, as text.",
			details: []string{
				"It removes strictly dominated strategies first. Two players get exact vertex enumeration, or linear programming if their payoffs have a constant sum. " +
					"More players, and groups, get a subdivision of every support in floating point. " +
					"If that finds nothing, one equilibrium comes from Lemke-Howson for two players, or from the path of logit equilibria; if those fail too, solve says so.",
				"The limit counts work, not time, so the answer repeats. " +
					"regret is computed from the payoffs as a check, and nothing above 1e-8 of their range is listed. " +
					"With --json, the note of a list that may be incomplete goes to standard error.",
				"Ties can make a continuum of equilibria. " +
					"For two players solve lists its corners, the extreme equilibria: every equilibrium is a convex combination of those, though not every combination is one. " +
					"For more players it lists some members, and never calls the list complete.",
			},
			example: "solve(random_game(2, 3))",
			run:     onTable(runSolve),
		},
		&builtin{
			signature: "regret(game, profile)",
			summary:   "The most that one player gains by leaving a pure or mixed profile, in a game without noise.",
			example:   `regret(random_game(2, 2), "1, 2")` + "\nregret(random_game(2, 2), [[0.5, 0.5], [0.25, 0.75]])",
			run:       onTable(runRegret),
		},
		&builtin{
			signature: "dominance(game, weak=false, mixed=false)",
			summary: "A frame of the strategies that iterated dominance removes: round, player, strategy and by. " +
				"weak=true also removes those that are never better and sometimes worse, and mixed=true lets mixtures dominate.",
			details: []string{
				"Each round removes every dominated strategy at once. weak=true can remove equilibria. " +
					"A mixture must gain more than 1e-9 times the differences between payoffs.",
			},
			example: "dominance(random_game(2, 3), mixed=true)",
			run:     onTable(runDominance),
		},
		&builtin{
			signature: "undominated(game, weak=false, mixed=false)",
			summary:   "The game that iterated dominance leaves.",
			example:   "undominated(random_game(2, 3))",
			run: onTable(func(c *call, t *game.Table) (any, error) {
				reduction, err := c.reduce(t)
				if err != nil {
					return nil, err
				}
				return reduction.Game, nil
			}),
		},
		&builtin{
			signature: "correlated_equilibrium(game, coarse=false, worst=false)",
			summary: "A frame of the correlated equilibrium with the greatest welfare, or with worst=true the least: profile, probability, welfare and regret. " +
				"With coarse=true players can deviate only before they hear their recommendation.",
			details: []string{
				"It is a lottery over profiles in which each player, told only its own strategy, does best to play it. " +
					"In a group, the strategies of a profile are dealt out at random.",
			},
			example: "correlated_equilibrium(random_game(2, 3))",
			run:     onTable(runCorrelated),
		},
	)
}

// onTable makes a built-in whose game argument must have no noise.
func onTable(run func(*call, *game.Table) (any, error)) func(*call) (any, error) {
	return func(c *call) (any, error) {
		table := c.table("game")
		if c.Err != nil {
			return nil, c.Err
		}
		return run(c, table)
	}
}

func runPureEquilibria(c *call, t *game.Table) (any, error) {
	epsilon := c.Number("epsilon")
	// Only a huge game can have too many to list, so only there are they counted first.
	if checkRows(t.Shape().Profiles()) != nil {
		if err := checkRows(floats.Count(func(regret float64) bool { return regret <= epsilon }, t.Regrets())); err != nil {
			return nil, err
		}
	}
	listed, err := solve.Pure(t, epsilon)
	if err != nil {
		return nil, err
	}
	f := frame.Must(
		columns.From("profile", listed, func(e solve.PureEquilibrium) string { return t.Shape().Label(e.Profile) }),
		columns.From("regret", listed, func(e solve.PureEquilibrium) float64 { return e.Regret }),
		columns.From("welfare", listed, func(e solve.PureEquilibrium) float64 { return e.Welfare }),
	)
	if len(listed) == 0 {
		f = f.WithNote("There is no pure equilibrium; solve(…) finds mixed ones.")
	}
	return f, nil
}

func runSolve(c *call, t *game.Table) (any, error) {
	options, exact := solve.Options{One: c.Boolean("one"), Exhaustive: c.Boolean("exhaustive")}, c.Boolean("exact")
	if c.Err != nil {
		return nil, c.Err
	}
	solution, err := solve.Nash(c.Ctx, t, options)
	if err != nil {
		return nil, err
	}
	if exact {
		return fractionsFrame(solution)
	}
	return solution.Frame(), nil
}

func fractionsFrame(solution *solve.Solution) (*frame.Frame, error) {
	var probabilities, payoffs []*big.Rat
	for _, e := range solution.Equilibria {
		if e.ExactMixture == nil {
			return nil, errors.New("these equilibria were found in floating point, as they are when more than two players have a choice, and may be irrational; leave out exact=true")
		}
		for r, role := range e.Mixture {
			for s, probability := range role {
				if probability > 0 {
					probabilities, payoffs = append(probabilities, e.ExactMixture[r][s]), append(payoffs, e.ExactPayoffs[r])
				}
			}
		}
	}
	return solution.Frame().Mutate(columns.From("probability", probabilities, (*big.Rat).RatString), columns.From("payoff", payoffs, (*big.Rat).RatString))
}

func (c *call) reduce(t *game.Table) (*solve.Reduction, error) {
	options := solve.DominanceOptions{Weak: c.Boolean("weak"), Mixed: c.Boolean("mixed")}
	if c.Err != nil {
		return nil, c.Err
	}
	return solve.Dominance(c.Ctx, t, options)
}

func runDominance(c *call, t *game.Table) (any, error) {
	reduction, err := c.reduce(t)
	if err != nil {
		return nil, err
	}
	roles, removed, left := t.Shape().Roles(), reduction.Removed, reduction.Game.Shape()
	note := "That leaves " + wording.Thousands(left.Profiles()) + " profiles."
	if len(removed) == 0 {
		note = "No strategy is dominated."
	} else if left.Profiles() == 1 {
		note = "That leaves one profile: " + left.Label(left.Profile(0, nil)) + "."
	}
	return frame.Must(
		columns.From("round", removed, func(r solve.Removal) int { return r.Round }),
		columns.From("player", removed, func(r solve.Removal) string { return roles[r.Role].Name }),
		columns.From("strategy", removed, func(r solve.Removal) string { return roles[r.Role].Strategies[r.Strategy] }),
		columns.From("by", removed, func(r solve.Removal) string { return rivalLabel(roles[r.Role].Strategies, r.By) }),
	).WithNote(note), nil
}

// rivalLabel is a strategy's name, or a mixture such as {a:0.5, b:0.5}.
func rivalLabel(strategies []string, probabilities []float64) string {
	if s := slices.Index(probabilities, 1); s >= 0 {
		return strategies[s]
	}
	var parts []string
	for s, probability := range probabilities {
		if probability > 0 {
			parts = append(parts, strategies[s]+":"+wording.Number(probability))
		}
	}
	return "{" + strings.Join(parts, ", ") + "}"
}

func runCorrelated(c *call, t *game.Table) (any, error) {
	options := solve.CorrelatedOptions{Coarse: c.Boolean("coarse"), Worst: c.Boolean("worst")}
	if c.Err != nil {
		return nil, c.Err
	}
	lottery, err := solve.Correlated(c.Ctx, t, options)
	if err != nil {
		return nil, err
	}
	extreme := "greatest"
	if options.Worst {
		extreme = "least"
	}
	return frame.Must(
		columns.From("profile", lottery.Profiles, t.Shape().Label),
		frame.Column{Name: "probability", Values: lottery.Probabilities},
		columns.From("welfare", lottery.Profiles, t.Welfare),
		columns.From("regret", lottery.Profiles, func(game.Profile) float64 { return lottery.Regret }),
	).WithNote("Of all such equilibria, this one has the " + extreme + " expected welfare: " + wording.Number(lottery.Welfare) + "."), nil
}
