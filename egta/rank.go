package egta

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/driver"
	"github.com/nashbook/nashbook/egta/internal/rank"
	"github.com/nashbook/nashbook/internal/extras"
	"github.com/nashbook/nashbook/internal/memory"
	"github.com/nashbook/nashbook/internal/unlisted"
	"github.com/nashbook/nashbook/internal/wording"
)

// mostSuggestions bounds the rows of Next that a budget can ask of a log.
const mostSuggestions = 1000

// RankOptions are the settings of Rank and RankMatches. Zero values are the defaults.
type RankOptions struct {
	// Top is the number of best agents to find, in no particular order. With all the agents,
	// it asks for their whole order. 0 means 1 for a game, and all for a log.
	Top int
	// Epsilon is how much better than one of those another agent may be, in the ratings' units.
	Epsilon float64
	// Budget is the most matches to play, or for a log to suggest. 0 means no limit, or 10.
	Budget int
	// Delta is the failure probability. 0 means DefaultDelta.
	Delta float64
	// Parallel, Seed, Range and Assume are as for Search. A log ignores them.
	Parallel int
	Seed     uint64
	Range    *game.Range
	Assume   *Assumptions
}

// Rank rates the agents of a game of two players, who choose among the same strategies. A
// rating is the mean payoff against the other agents, over both seats. With probability at
// least 1 - Delta, every rating and every rank lies in its interval, whenever the run ends.
// That is a large-sample approximation where the game's limits allow nothing exact.
//
// It needs Epsilon, Budget or both, and plays only the matches that still matter to the Top.
// No agent meets itself. A *game.Table needs no matches, and is rated as it stands.
// On a Study, it carries on the last call that had the same agents, Delta, Seed and assumptions.
func Rank(ctx context.Context, g game.Conditional, options RankOptions) (*Ranking, error) {
	options.Top = cmp.Or(options.Top, 1)
	goal, err := options.goal()
	if err != nil {
		return nil, err
	}
	g, s := open(g)
	if err := unlisted.Refuse(g, "rank"); err != nil {
		return nil, err
	}
	arena, err := rank.NewArena(g.Shape())
	if err != nil {
		return nil, err
	}
	if table, known := g.(*game.Table); known {
		board, err := arena.Known(table, goal)
		if err != nil {
			return nil, err
		}
		return knownRanking(board, goal, table), nil
	}
	if options.Epsilon == 0 && options.Budget == 0 {
		return nil, errors.New("to play a game, rank needs epsilon (the gap between two ratings that you can ignore), budget (the most matches to play), or both")
	}
	b, err := basisOf(g, options.Range, options.Assume)
	if err != nil {
		return nil, err
	}
	plan := rank.Plan{Arena: arena, Goal: goal, Limits: b.limits, Approximate: b.approximate, Budget: cmp.Or(options.Budget, math.MaxInt)}
	var remark string
	if !plan.Approximate && !plan.Exact() {
		const reason = "without a range, sd needs whole round robins, and there are too many agents for that or for the budget"
		if err := b.approximateBecause(reason); err != nil {
			return nil, err
		}
		plan.Approximate, remark = true, "The result is approximate because, "+reason+"."
	}
	settings := driver.Settings{
		Method: "rank", Target: goal.Epsilon, Source: b.source, Seed: options.Seed, Parallel: cmp.Or(options.Parallel, DefaultParallel), Budget: options.Budget,
	}
	var board *rank.Board
	var wanted []memory.Request
	if s == nil {
		d := driver.New(ctx, settings)
		defer d.Close()
		board, _, err = plan.Play(d, rank.State{})
	} else {
		board, err = s.rank(ctx, b, plan, settings)
		wanted = s.study.Wanted()
	}
	if board == nil {
		return nil, err
	}
	r := playedRanking(board, goal, options.Seed, err == nil, wanted)
	r.remark(remark, extras.Caveat(g))
	return concluded(ctx, r, r.Queries, err)
}

// RankMatches fits Bradley–Terry ratings to a log, in which most pairs may never have met.
// They are on the Elo scale, with a mean of 1,000 and a draw as half a win.
//
// The intervals hold together with a probability of about 1 - Delta, even where the model is
// wrong: they are for the ratings that ever more matches on the same schedule would give.
// They assume that the matches, or else their clusters, are independent, and that outcomes did
// not decide when the log ended.
//
// An agent that never lost or never won has no finite rating, and gets NaN. Leagues that
// cannot be compared are each rated alone.
func RankMatches(ctx context.Context, log *game.Matches, options RankOptions) (*Ranking, error) {
	goal, err := options.goal()
	if err != nil {
		return nil, err
	}
	board, err := rank.FromLog(ctx, log, goal, min(cmp.Or(options.Budget, rank.Suggestions), mostSuggestions))
	if err != nil {
		return nil, err
	}
	return loggedRanking(board, goal, log), nil
}

func (o RankOptions) goal() (goal rank.Goal, err error) {
	switch {
	case o.Top < 0:
		return goal, fmt.Errorf("top is the number of best agents to find, and cannot be %d", o.Top)
	case !(o.Epsilon >= 0) || math.IsInf(o.Epsilon, 1):
		return goal, fmt.Errorf("epsilon is the gap between two ratings that you can ignore, and must be a positive number, not %s", wording.Number(o.Epsilon))
	case o.Budget < 0:
		return goal, fmt.Errorf("budget counts matches and cannot be %d", o.Budget)
	case o.Parallel < 0 || o.Parallel > mostParallel:
		return goal, fmt.Errorf("parallel is a number of workers, from 1 to %s, and cannot be %d", wording.Thousands(mostParallel), o.Parallel)
	}
	delta, err := deltaOrDefault(o.Delta)
	return rank.Goal{Top: o.Top, Epsilon: o.Epsilon, Delta: delta}, err
}
