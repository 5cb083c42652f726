package builtins

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/solve"
	"github.com/nashbook/nashbook/internal/columns"
	"github.com/nashbook/nashbook/internal/wording"
)

const exampleLeague = "game rps {\n  players a, b\n  strategies rock = 0, paper = 1, scissors = 2\n  utility: (strategy - sum(others.strategy) + 1) % 3 - 1\n}\n"

func init() {
	value.DefineKind(&value.Kind{
		Name:    "a response graph",
		Matches: value.Is[*solve.Graph],
		Fields: []value.Field{
			value.FieldOf("edges", "A frame: from, to, player, strategy and gain.", func(g *solve.Graph) any { return g.Frame() }),
			value.FieldOf("sinks", "A frame of the sets of profiles that play never leaves: sink, profile and welfare.", sinksFrame),
		},
	})
	value.DefineKind(&value.Kind{
		Name:    "a trajectory",
		Matches: value.Is[*solve.Trajectory],
		Fields: []value.Field{
			value.FieldOf("path", "A frame: time, player, strategy and share.", func(t *solve.Trajectory) any { return t.Frame() }),
			value.FieldOf("end", "A record of each player's last mixture.", func(t *solve.Trajectory) any {
				return mixtureRecord(t.Game.Shape(), t.Mixtures[len(t.Mixtures)-1])
			}),
			value.FieldOf("regret", "The regret of the last mixture.", func(t *solve.Trajectory) any { return t.Regret }),
		},
	})
	define("Dynamics and rankings",
		&builtin{
			signature: "best_responses(game, better=false)",
			summary:   "The graph of profitable moves to a best response, or with better=true of all profitable moves. It has edges and sinks, and can be plotted.",
			details: []string{
				"A sink is a set of profiles that play never leaves: a pure equilibrium, or a cycle.",
			},
			example: "best_responses(random_game(2, 3)).sinks",
			run: onTable(func(c *call, t *game.Table) (any, error) {
				return solve.BestResponses(c.Ctx, t, solve.GraphOptions{Better: c.Boolean("better")})
			}),
		},
		&builtin{
			signature: "replicator(game, start=, time=, steps=200)",
			summary: "The replicator dynamics from a mixed profile, by default uniform, for a time that is by default 100 over the width of the range. " +
				"It has a path, an end and a regret, and can be plotted.",
			details: []string{
				"Each player or group has its own population. The dynamics need not converge, so look at the regret.",
			},
			example: exampleLeague + "replicator(rps, start={a: [0.5, 0.3, 0.2], b: [0.5, 0.3, 0.2]}, time=10)",
			run:     onPopulation(runReplicator),
		},
		&builtin{
			signature: "alpha_rank(game, alpha=, population=50, agents=)",
			summary: "A frame of the share of time that evolution spends on each profile: rank, profile and mass. alpha is by default the limit of strong selection. " +
				"A symmetric two-player game ranks agents instead; agents=true or agents=false overrides that.",
			details: []string{
				"In a population of m, a mutant that gains d takes over with chance (1 - exp(-alpha d)) / (1 - exp(-m alpha d)). " +
					"No alpha is too large, and the limit is exact. Among agents, d is the mutant's payoff against the resident, less the resident's against the mutant. " +
					"agents=true suits measured scores that are only nearly symmetric.",
			},
			example: exampleLeague + "alpha_rank(rps)",
			run:     onPopulation(runAlphaRank),
		},
		&builtin{
			signature: "nash_average(game, tasks=)",
			summary: "A frame that rates agents against the equilibrium of greatest entropy, so that copies of an agent change no rating: agent, weight, rating and regret. " +
				"Rows and columns are matched by label. Columns with other labels are tasks, which are rated too; tasks=true or tasks=false overrides that.",
			details: []string{
				"From the first player's payoffs A it solves the zero-sum game (A - Aᵀ)/2, and a rating is the advantage against that equilibrium. " +
					"Where there are several, the weights are accurate to about 1e-5.",
				"With tasks, one player picks an agent to score high, and the other a task to keep that score low. " +
					"The scores must be on one scale, since they are not rescaled. " +
					"A square table is instead paired in order if one side is only numbered, or if it is a league table in that order.",
			},
			example: exampleLeague + "nash_average(rps)",
			run:     onTable(runNashAverage),
		},
	)
}

func sinksFrame(g *solve.Graph) any {
	var numbers []int
	var profiles []game.Profile
	for i, sink := range g.Sinks {
		for _, index := range sink {
			numbers, profiles = append(numbers, i+1), append(profiles, g.Game.Shape().Profile(index, nil))
		}
	}
	return frame.Must(frame.Column{Name: "sink", Values: numbers}, columns.From("profile", profiles, g.Game.Shape().Label), columns.From("welfare", profiles, g.Game.Welfare))
}

func mixtureRecord(shape *game.Shape, m game.Mixture) *value.Record {
	players := &value.Record{}
	for r, role := range shape.Roles() {
		players.Add(role.Name, value.NewRecord(role.Strategies, value.ListOf(m[r])))
	}
	return players
}

func runReplicator(c *call, t *game.Table) (any, error) {
	options := solve.ReplicatorOptions{Time: c.Positive("time"), Steps: c.Integer("steps", 1)}
	if c.Has("start") {
		options.Start = c.mixture("start", t.Shape())
	}
	if c.Err != nil {
		return nil, c.Err
	}
	return solve.Replicator(c.Ctx, t, options)
}

func runAlphaRank(c *call, t *game.Table) (any, error) {
	shape := t.Shape()
	options := solve.RankOptions{Alpha: c.Positive("alpha"), Population: c.Integer("population", 2)}
	rank, name, label := solve.AlphaRank, "profile", func(i int) string { return shape.Label(shape.Profile(i, nil)) }
	if c.Boolean("agents") || !c.Has("agents") && solve.Symmetric(t) {
		rank, name, label = solve.AlphaRankAgents, "agent", func(i int) string { return shape.Roles()[0].Strategies[i] }
	}
	if c.Err != nil {
		return nil, c.Err
	}
	masses, err := rank(c.Ctx, t, options)
	if err != nil {
		return nil, err
	}
	return rankedFrame(name, label, masses).WithNote("α-Rank compares a mutant with the resident alone, whatever their numbers. " +
		"It is not the Moran process, in which fitness comes from the whole population; for that, call moran."), nil
}

func rankedFrame(name string, label func(int) string, masses []float64) *frame.Frame {
	order, ranks := ranking(masses, 1e-9)
	return frame.Must(
		frame.Column{Name: "rank", Values: ranks},
		columns.From(name, order, label),
		columns.From("mass", order, func(i int) float64 { return masses[i] }),
	)
}

// ranking orders scores from the highest. Those that are equal to a relative accuracy
// share a rank and keep their order.
func ranking(scores []float64, accuracy float64) (order, ranks []int) {
	for i := range scores {
		order = append(order, i)
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(scores[b], scores[a]) })
	for first, next := 0, 0; first < len(order); first = next {
		top := scores[order[first]]
		for ; next < len(order) && !(top-scores[order[next]] > accuracy*math.Abs(top)); next++ {
			ranks = append(ranks, first+1)
		}
		slices.Sort(order[first:next])
	}
	return order, ranks
}

func runNashAverage(c *call, t *game.Table) (any, error) {
	var average *solve.Average
	var err error
	if c.Has("tasks") {
		average, err = solve.NashAverageAs(c.Ctx, t, c.Boolean("tasks"))
	} else if average, err = solve.NashAverage(c.Ctx, t); err != nil && strings.Contains(err.Error(), "the same agents") {
		err = fmt.Errorf("%w; if the columns are tasks, say tasks=true", err)
	}
	if err != nil {
		return nil, err
	}
	roles := t.Shape().Roles()
	agents, weights, ratings := rated(average, roles[0].Strategies, 1)
	named := []frame.Column{{Name: "agent", Values: agents}}
	used := floats.Count(func(weight float64) bool { return weight != 0 }, weights)
	note := "A rating is the advantage against the equilibrium of greatest entropy, which uses " + wording.Count(used, "agent", "agents") + "."
	if average.ByPlace {
		note += " Rows and columns have different labels, and were paired in order; if the columns are tasks, say tasks=true."
	}
	if average.Tasks != nil {
		tasks, taskWeights, taskRatings := rated(average.Tasks, roles[1].Strategies, -1)
		named = []frame.Column{
			{Name: "agent", Values: slices.Concat(agents, make([]string, len(tasks)))},
			{Name: "task", Values: slices.Concat(make([]string, len(agents)), tasks)},
		}
		weights, ratings = slices.Concat(weights, taskWeights), slices.Concat(ratings, taskRatings)
		note = "Read as agents (rows) against tasks (columns), in a game whose value is " + wording.Number(average.Value) +
			". A rating is the mean score against the other side's weights, so a hard task has a low one. If the columns are the same agents, say tasks=false."
	}
	return frame.Must(append(named,
		frame.Column{Name: "weight", Values: weights},
		frame.Column{Name: "rating", Values: ratings},
		frame.Column{Name: "regret", Values: slices.Repeat([]float64{average.Regret}, len(weights))},
	)...).WithNote(note), nil
}

// rated sorts by rating, from the highest or with direction -1 the lowest, and then by weight.
func rated(average *solve.Average, labels []string, direction int) (names []string, weights, ratings []float64) {
	order, _ := ranking(average.Weights, 1e-6)
	slices.SortStableFunc(order, func(a, b int) int { return direction * cmp.Compare(average.Ratings[b], average.Ratings[a]) })
	for _, i := range order {
		names, weights, ratings = append(names, labels[i]), append(weights, average.Weights[i]), append(ratings, average.Ratings[i])
	}
	return names, weights, ratings
}
