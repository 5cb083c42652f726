package dsl_test

import (
	"context"
	"fmt"
	"reflect"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/nashbook/nashbook/dsl"
	"github.com/nashbook/nashbook/egta"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/extras"
)

// metered counts the utilities that a declared game computes. With whole, it computes no moves.
type metered struct {
	*dsl.Game
	whole     bool
	utilities atomic.Int64
}

func (m *metered) RoleLimits(game.Conditional) []game.Limits { return game.LimitsOf(m.Game) }

func (m *metered) PlayLimits(_ game.Conditional, p game.Profile, play int) (game.Limits, bool) {
	return m.Game.PlayLimits(m.Game, p, play)
}

func (m *metered) Mover(game.Conditional) extras.Mover {
	if m.whole {
		return nil
	}
	return m
}

func (m *metered) Sample(ctx context.Context, queries []game.Query) error {
	for _, q := range queries {
		m.utilities.Add(int64(len(q.Utilities)))
	}
	return m.Game.Sample(ctx, queries)
}

func (m *metered) SampleMoves(ctx context.Context, moves []extras.Move) error {
	for _, move := range moves {
		m.utilities.Add(int64(len(move.Utilities)))
	}
	return extras.MoverOf(m.Game).SampleMoves(ctx, moves)
}

func (m *metered) MoveLimits() func(extras.Move) game.Limits {
	return extras.MoverOf(m.Game).MoveLimits()
}

func individuals(n int, lines string) string {
	return fmt.Sprintf("players person in [{id: i, taste: (i %% 7) / 10} for i in 1..%d]: 1; strategies a, b, c; %s", n, lines)
}

const crowding = "utility: (if strategy == a then person.taste else 0.3) - count(strategy) / 200"

func TestAPureSearchComputesFewPayoffsForEachQuery(t *testing.T) {
	g := &metered{Game: compile(t, individuals(1200, crowding+" / 6; noise uniform(-0.1, 0.1)"))}
	r, err := egta.Search(t.Context(), g, egta.SearchOptions{Regret: 0.1, Pure: true})
	if err != nil || !r.Converged {
		t.Fatal(r, err)
	}
	if computed := int(g.utilities.Load()); r.Samples != 1200*r.Queries || computed > 10*r.Queries {
		t.Errorf("%d queries stand for %d samples, and computed %d", r.Queries, r.Samples, computed)
	}
}

func TestMovesChangeNoNumber(t *testing.T) {
	const groups = "players crowd in [{id: i} for i in 1..30]: 1 + crowd.id % 6; "
	for _, lines := range []string{
		individuals(120, crowding+"; noise uniform(-0.1, 0.1)"),
		individuals(120, crowding+"; noise normal(0, 0.05); sd 0.06"),
		individuals(20, crowding),
		groups + "strategies 1, 2, 3; random luck ~ uniform(0, 1) per player; utility: luck * strategy / count(strategy) - mean(others.strategy) / 9",
		groups + "facility x: load ^ 2 / 900; facility y: load / 30; facility z: 1; strategies up = [x, y], down = [y, z], round = [x, z]; noise times uniform(0.9, 1.1) per facility",
	} {
		g := compile(t, lines)
		for _, options := range []egta.SearchOptions{{Regret: 0.1, Pure: true, Budget: 12_000}, {Budget: 3000, Pure: true, Parallel: 400}} {
			var found [2][]any
			for i := range found {
				r, err := egta.Search(t.Context(), &metered{Game: g, whole: i == 0}, options)
				if err != nil {
					t.Fatal(err)
				}
				found[i] = []any{r.Queries, r.Samples, r.Pure, fmt.Sprint(r.Rounds().Columns(), r.Deviations().Columns())}
				for _, p := range r.MostSampled(300) {
					found[i] = append(found[i], p, r.Payoff(p, 0), r.Payoff(p, len(p)-1))
				}
			}
			if !reflect.DeepEqual(found[0], found[1]) {
				t.Errorf("%s: whole queries gave %.300v, and moves %.300v", lines, fmt.Sprint(found[0]), fmt.Sprint(found[1]))
			}
		}
	}
}

func TestAFaultInAMoveNamesItsProfile(t *testing.T) {
	for lines, want := range map[string]string{
		"utility: 1 / (count(strategy) - 2) + count(a) / 2000": "division by zero",
		"utility: count(strategy); range [2, 2000]":            "outside the range",
	} {
		g := compile(t, individuals(1100, lines))
		start := make(game.Profile, 1100)
		for i := range start {
			start[i] = game.Play{Role: i, Count: 1}
		}
		if strings.Contains(want, "zero") {
			start[0].Strategy = 1
		}
		_, err := egta.Search(t.Context(), g, egta.SearchOptions{Regret: 0.1, Pure: true, StartProfile: start})
		if err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "{a:1}, {a:1}") {
			t.Errorf("%s: %.300v", lines, err)
		}
	}
}

func TestAStudyCountsMoves(t *testing.T) {
	s := egta.NewStudy(compile(t, individuals(40, crowding+"; noise uniform(-0.1, 0.1)")))
	first, err := egta.Search(t.Context(), s, egta.SearchOptions{Budget: 2000, Pure: true})
	if err != nil {
		t.Fatal(err)
	}
	second, err := egta.Search(t.Context(), s, egta.SearchOptions{Budget: 3000, Pure: true})
	if err != nil || second.Queries == 0 || first.Queries+second.Queries > 3000 {
		t.Errorf("a budget of 3000 in all bought %d and then %d queries: %v", first.Queries, second.Queries, err)
	}
}
