package builtins

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/nashbook/nashbook/dsl/internal/pure"
	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/egta"
	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/gamefile"
	"github.com/nashbook/nashbook/egta/generate"
	"github.com/nashbook/nashbook/internal/unlisted"
	"github.com/nashbook/nashbook/internal/wording"
)

// ranked is rank's first parameter.
const ranked = "log_or_game"

func init() {
	define("Sampling", &builtin{
		signature: "rank(log_or_game, top=, epsilon=, budget=, together=, " + samplingParameters + ", " + assumptionParameters +
			", parallel=32, strategies=, payoffs=, winner=, loser=, symmetric=false, total=, sides=, draw=)",
		texts: []string{"together", "winner", "loser"},
		summary: "A leaderboard with intervals that hold together, and the matches to play next. " +
			"A log of matches, read as estimate reads it, gets Bradley–Terry ratings on the Elo scale; together names a column, such as the prompt, whose matches are not independent. " +
			"In a game of two players or a table of win rates, a rating is the mean payoff against the other agents. " +
			"A game or a study is played until its best top agents (1 unless told) are known to within epsilon, or for budget matches." + assumptionsHelp,
		example: `rank(table({winner: ["a", "b", "b", "c", "a", "c"], loser: ["b", "a", "c", "b", "c", "a"], count: [30, 20, 28, 22, 35, 15]}))`,
		run:     runRank,
	})
	type ranking = *egta.Ranking
	value.DefineKind(&value.Kind{
		Name:    "a ranking",
		Matches: value.Is[ranking],
		Fields: []value.Field{
			value.FieldOf("guarantee", "The promise, in one sentence.", func(r ranking) any { return r.Guarantee }),
			value.FieldOf("approximate", approximateHelp, func(r ranking) any { return r.Approximate }),
			value.FieldOf("agents", "A frame, best first: agent, rating, lower, upper, rank, best_rank, worst_rank and matches, and league if there are several.", func(r ranking) any { return r.Frame() }),
			value.FieldOf("next", "A frame of the matches that would help most: agent, opponent, and their matches so far.", func(r ranking) any { return r.Next() }),
			value.FieldOf("wanted", wantedHelp, func(r ranking) any { return r.Wanted() }),
			value.FieldOf("cycles", "A list of the clearest cycles. In each, every agent beats the next, and the last beats the first.", func(r ranking) any {
				cycles := value.List{}
				for _, cycle := range r.Cycles {
					cycles = append(cycles, value.Of(cycle))
				}
				return cycles
			}),
			value.FieldOf("shortfall", "A bound on how much better than one of the top any later agent is.", func(r ranking) any { return r.Shortfall }),
			value.FieldOf("note", "What else to know: cycles, agents without a rating, seats, and how a log was read.", func(r ranking) any { return r.Note }),
			value.FieldOf("delta", "The failure probability spent.", func(r ranking) any { return r.Delta }),
			value.FieldOf("queries", "Simulator calls: the matches that the run played.", func(r ranking) any { return r.Queries }),
			value.FieldOf("converged", "False where the run or the log ended before it settled the top. What it says is still true.", func(r ranking) any { return r.Converged }),
			value.FieldOf("seed", "The seed.", func(r ranking) any { return r.Seed }),
			value.FieldOf("version", "The release of Nashbook.", func(ranking) any { return wording.Release }),
		},
	})
}

func runRank(c *call) (any, error) {
	options := egta.RankOptions{
		Top: c.Integer("top", 1), Epsilon: c.Positive("epsilon"), Budget: c.Integer("budget", 1), Parallel: c.Integer("parallel", 1), Delta: c.delta(), Seed: c.seed(),
	}
	var g game.Conditional
	switch v := c.Native(ranked).(type) {
	case *frame.Frame:
		return c.rankFrame(v, options)
	case *game.Log:
		c.refuseLayout("is for a frame; a sample game declares its own players")
		matches, err := matchesIn(v)
		if err = cmp.Or(c.Err, err); err != nil {
			return nil, err
		}
		return egta.RankMatches(c.Ctx, matches, options)
	case value.List:
		if len(v) > 0 && value.Is[*value.Record](v[0]) {
			f, err := pure.FrameOf(v)
			if err != nil {
				return nil, err
			}
			return c.rankFrame(f, options)
		}
		var err error
		if g, err = generate.Bimatrix(c.matrix(ranked), nil); err != nil {
			return nil, cmp.Or(c.Err, err)
		}
	case game.Conditional:
		if g = v; noiseless(g) && unlisted.Of(g) == nil {
			g = c.table(ranked)
		}
	default:
		c.Mistyped(ranked, `a log of matches or a game, as in rank(read("matches.csv"))`)
	}
	if c.refuseLayout("is for a log of matches, but this is a game"); c.Err == nil {
		options.Range, options.Assume = c.assumptions(g.Shape())
	}
	if c.Err != nil {
		return nil, c.Err
	}
	return egta.Rank(c.Ctx, g, options)
}

var logOptions = slices.Concat(layoutOptions, []string{"together"})

func (c *call) refuseLayout(reason string) {
	if at := slices.IndexFunc(logOptions, c.Given); at >= 0 {
		c.Reject(logOptions[at], "%s %s", logOptions[at], reason)
	}
}

// rankFrame takes a frame for a table of payoffs if it is no log, or is one only in form.
// To name its columns is to say that it is a log.
func (c *call) rankFrame(f *frame.Frame, options egta.RankOptions) (any, error) {
	layout, together := c.logLayout(), c.Text("together")
	if c.Err != nil {
		return nil, c.Err
	}
	matches, notLog := gamefile.Pairings(c.Ctx, f, layout, together)
	named := slices.ContainsFunc(logOptions, func(name string) bool { return c.Given(name) && name != "symmetric" })
	if !named && (notLog != nil || isRoundRobin(matches)) {
		table, err := c.warnOfSlips(gamefile.Game(c.Ctx, f, gamefile.Layout{}))
		if err == nil && isSquare(table.Shape()) && (notLog != nil || holdsMeans(table)) {
			table.Caveat = frameCaveat(f)
			return egta.Rank(c.Ctx, table, options)
		}
	}
	if c.Fail(c.Named[ranked], notLog); c.Has("approximate") && !c.Boolean("approximate") {
		c.Reject("approximate", "ratings from a log are always approximate; estimate gives exact intervals for each pair")
	}
	if c.Err != nil {
		return nil, c.Err
	}
	return egta.RankMatches(c.Ctx, matches, options)
}

// isRoundRobin reports that each agent met each other exactly once in each seat.
func isRoundRobin(log *game.Matches) bool {
	met, agents, pairs := map[[2]string]bool{}, map[string]bool{}, 0
	for _, m := range log.List {
		if met[[2]string{m.First, m.Second}] {
			return false
		}
		if met[[2]string{m.First, m.Second}], agents[m.First], agents[m.Second] = true, true, true; m.First != m.Second {
			pairs++
		}
	}
	return pairs == len(agents)*(len(agents)-1)
}

func isSquare(shape *game.Shape) bool {
	roles := shape.Roles()
	return len(roles[0].Strategies) == len(roles[len(roles)-1].Strategies)
}

// holdsMeans tells a table from a season's results, which are whole or half points and have
// no agent against itself.
func holdsMeans(t *game.Table) bool {
	for cell := range t.Shape().Cells() {
		if math.Abs(math.Mod(t.At(cell), 0.5)) > 0 {
			return true
		}
	}
	return t.Complete() == nil && t.Range().Width() > 2
}

// matchesIn pairs the two players' samples of each profile in their order.
func matchesIn(log *game.Log) (*game.Matches, error) {
	shape := log.Shape()
	if shape.Players() != 2 {
		return nil, errors.New("rank needs matches of two agents; for this sample game, use estimate")
	}
	matches := &game.Matches{Seated: len(shape.Roles()) == 2, Note: "The greater payoff wins, by whatever margin."}
	for _, cell := range log.Sampled() {
		p := shape.Profile(cell/shape.Width(), nil)
		if cell%shape.Width() > 0 || len(p) < 2 {
			continue
		}
		name := func(k int) string { return shape.Roles()[p[k].Role].Strategies[p[k].Strategy] }
		own, other := log.Samples(cell), log.Samples(cell+1)
		if len(own) != len(other) {
			return nil, errors.New("rank needs both payoffs of each match, and this sample game lacks some; use estimate")
		}
		for k := range own {
			matches.List = append(matches.List, game.Match{First: name(0), Second: name(1), Score: float64(cmp.Compare(own[k], other[k])+1) / 2})
		}
	}
	return matches, nil
}
