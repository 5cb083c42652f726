package solve_test

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/solve"
)

// impatient is a context that is cancelled once it has been asked so many times.
type impatient struct {
	context.Context
	asks int
}

func (c *impatient) Err() error {
	if c.asks--; c.asks < 0 {
		return context.Canceled
	}
	return nil
}

func TestAnInterruptAtAnyMoment(t *testing.T) {
	tables := []*game.Table{tiedGame(7), tiedGame(10), zeroSum(1, 0, 6, 6), zeroSum(1, 2, 5, 5), randomGame(3, 0, individuals(6, 6)), randomGame(3, 0, []side{{4, 3}})}
	for _, table := range tables {
		for name, run := range map[string]func(context.Context) error{
			"Nash": func(ctx context.Context) error { return second(solve.Nash(ctx, table, solve.Options{})) },
			"One":  func(ctx context.Context) error { return second(solve.Nash(ctx, table, solve.Options{One: true})) },
			"Dominance": func(ctx context.Context) error {
				return second(solve.Dominance(ctx, table, solve.DominanceOptions{Mixed: true}))
			},
			"Correlated": func(ctx context.Context) error {
				return second(solve.Correlated(ctx, table, solve.CorrelatedOptions{}))
			},
			"Replicator": func(ctx context.Context) error {
				return second(solve.Replicator(ctx, table, solve.ReplicatorOptions{Time: 1, Steps: 2}))
			},
			"AlphaRank": func(ctx context.Context) error { return second(solve.AlphaRank(ctx, table, solve.RankOptions{})) },
			"Graph":     func(ctx context.Context) error { return second(solve.BestResponses(ctx, table, solve.GraphOptions{})) },
		} {
			for asks, done := 0, false; !done; asks += 1 + asks/4 {
				ctx := &impatient{t.Context(), asks}
				err := run(ctx)
				if done = ctx.asks >= 0; done && (err != nil || asks == 0) || !done && !errors.Is(err, context.Canceled) {
					t.Fatalf("%s, interrupted after %d checks: %v", name, asks, err)
				}
			}
		}
	}
}

func second[T any](_ T, err error) error { return err }

func TestUnknownPayoffsAreRefused(t *testing.T) {
	table, ctx := randomGame(1, 0, individuals(2, 2)), t.Context()
	table.Set(3, math.NaN())
	for i, err := range []error{
		second(solve.Nash(ctx, table, solve.Options{})), second(solve.Pure(table, 0)), second(solve.Anarchy(table)),
		second(solve.Dominance(ctx, table, solve.DominanceOptions{})), second(solve.Correlated(ctx, table, solve.CorrelatedOptions{})),
		second(solve.Replicator(ctx, table, solve.ReplicatorOptions{})), second(solve.BestResponses(ctx, table, solve.GraphOptions{})),
		second(solve.AlphaRank(ctx, table, solve.RankOptions{})), second(solve.AlphaRankAgents(ctx, table, solve.RankOptions{})), second(solve.NashAverage(ctx, table)),
	} {
		if err == nil || !strings.Contains(err.Error(), `profile "1, 2" are unknown`) {
			t.Errorf("method %d: %v", i, err)
		}
	}
}
