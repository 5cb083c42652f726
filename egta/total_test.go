package egta_test

import (
	"context"
	"errors"
	"math"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/nashbook/nashbook/egta"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/families"
)

// refereed counts a game's matches.
type refereed struct {
	game.Conditional
	matches, mirrors atomic.Int64
}

func (r *refereed) Sample(ctx context.Context, queries []game.Query) error {
	for _, q := range queries {
		if r.matches.Add(int64(q.Conditions.Count)); len(q.Profile) == 1 {
			r.mirrors.Add(int64(q.Conditions.Count))
		}
	}
	return r.Conditional.Sample(ctx, queries)
}

func TestAStudyWithATotalPlaysNoMirrorMatch(t *testing.T) {
	league := families.Grouped(families.League(6, 1))
	for _, options := range []egta.SearchOptions{{Regret: 0.1}, {Budget: 1500}, {Regret: 0.1, Pure: true, Budget: 4000}} {
		g := &refereed{Conditional: league}
		options.Assume = &egta.Assumptions{Total: new(1.0)}
		r, err := egta.Search(t.Context(), egta.NewStudy(g), options)
		if err != nil || g.mirrors.Load() > 0 || int(g.matches.Load()) != r.Queries || options.Budget > 0 && r.Queries > options.Budget {
			t.Fatalf("%+v: %d matches, %d mirrors: %v\n%v", options, g.matches.Load(), g.mirrors.Load(), err, r)
		}
		for _, found := range r.Mixed {
			if truth := league.Regret(found.Mixture); truth > found.RegretBound || math.Abs(found.Payoffs[0]-0.5) > 1e-9 {
				t.Errorf("the regret is %v, but the search found %+v", truth, found)
			}
		}
	}
}

func TestATotalIsHeldToTheSamples(t *testing.T) {
	league := families.League(4, 1)
	for _, g := range []game.Conditional{league, families.Grouped(league), egta.NewStudy(families.Grouped(league))} {
		for total, want := range map[float64]string{0: "add up to 1, but the total is stated as 0", 3: "the total 3 is outside the range [0, 2]"} {
			_, err := egta.Search(t.Context(), g, egta.SearchOptions{Regret: 0.1, Assume: &egta.Assumptions{Total: &total}})
			if !errors.Is(err, game.ErrOutOfRange) || !strings.Contains(err.Error(), want) {
				t.Errorf("a total of %v gave %v", total, err)
			}
		}
	}
}
