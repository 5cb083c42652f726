package dsl_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/nashbook/nashbook/dsl"
	"github.com/nashbook/nashbook/egta"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/grammar"
)

// aimLoss is least at 30, which is far nearer to the end of its interval than the first points are to each other.
func aimLoss(x float64) float64 { return math.Abs(x-30) / (math.Abs(x-30) + 100) }

// aiming has a player who takes a number, and one who takes a name. It counts its plays.
func aiming(t *testing.T, plays *atomic.Int64) *dsl.Game {
	file, err := grammar.Parse("aiming", `game aiming {
		players archer, judge
		strategies for archer: between(0, 1000)
		strategies for judge: nod, frown
		simulator ["aiming"]
		range -1.1, 1.1
		sd 0.01
	}`)
	if err != nil {
		t.Fatal(err)
	}
	g, err := dsl.Declare(file.Statements[0].(*grammar.Game), dsl.Env{Simulate: func(s dsl.Simulator) (game.Conditional, error) {
		return game.NewFunc(s.Shape, s.Range, func(p game.Profile, rng *rand.Rand, utilities []float64) error {
			plays.Add(1)
			utilities[0], utilities[1] = rng.Float64()/50-aimLoss(s.Values[0][p[0].Strategy].(float64)), -float64(p[1].Strategy)
			return nil
		}), nil
	}})
	if err != nil {
		t.Fatal(err)
	}
	return g
}

func TestASearchOfASimulatorClosesInOnTheBestNumber(t *testing.T) {
	const regret = 0.02
	for _, pure := range []bool{false, true} {
		var plays atomic.Int64
		ctx, s, options := context.Background(), egta.NewStudy(aiming(t, &plays)), egta.SearchOptions{Regret: regret, Pure: pure}
		r, err := egta.Search(ctx, s, options)
		if err != nil {
			t.Fatal(err)
		}
		at, loss := r.Candidates()[0], 0.0
		for _, trial := range at.Unlisted.Trials[0] {
			loss += (trial.Chance + float64(trial.Players)) * aimLoss(trial.Point[0])
		}
		cover := fmt.Sprintf("over the %d strategies of the intervals that were tried", len(r.Shape().Roles()[0].Strategies))
		if !r.Converged || loss > 3*regret || !strings.Contains(r.Guarantee, cover) || int64(r.Queries) != plays.Load() {
			t.Errorf("the archer loses %v, after %d plays:\n%v", loss, plays.Load(), r)
		}
		again, err := egta.Search(ctx, s, options)
		if err != nil || again.String() != r.String() || int64(r.Queries) != plays.Load() {
			t.Errorf("the same call made %d more plays, and gave %v, %v", plays.Load()-int64(r.Queries), again, err)
		}
		if report, err := egta.Outcomes(ctx, s, r.Candidates(), egta.OutcomeOptions{Samples: 20}); err != nil {
			t.Error(report, err)
		}
	}
}

func TestTheRoundsOfASimulatorShareOneBudget(t *testing.T) {
	for _, regret := range []float64{0, 0.001} {
		var plays atomic.Int64
		s := egta.NewStudy(aiming(t, &plays))
		for _, budget := range []int{3, 400, 1000} {
			if _, err := egta.Search(context.Background(), s, egta.SearchOptions{Regret: regret, Budget: budget}); err != nil || plays.Load() > int64(budget) {
				t.Errorf("a budget of %d allowed %d plays: %v", budget, plays.Load(), err)
			}
		}
	}
}

func TestCertifyLooksBetweenTheFirstPointsOfASimulator(t *testing.T) {
	g := aiming(t, new(atomic.Int64))
	for aim, want := range map[float64]egta.Verdict{0: egta.No, 30: egta.Yes} {
		at, err := egta.CandidateOf(g, func(player string, _ map[string]float64) (any, error) {
			return map[string]any{"archer": aim, "judge": "nod"}[player], nil
		})
		if err != nil {
			t.Fatal(err)
		}
		if c, err := egta.Certify(context.Background(), g, egta.CertifyOptions{Candidate: at, Regret: 0.02}); err != nil || c.Verdict != want {
			t.Errorf("at %v: %v, %v", aim, c, err)
		}
	}
	_, err := egta.CandidateOf(g, func(player string, _ map[string]float64) (any, error) {
		return map[string]any{"archer": 1001.0, "judge": "nod"}[player], nil
	})
	if err == nil || !strings.Contains(err.Error(), "between(0, 1000)") {
		t.Errorf("a number outside the interval gives %v", err)
	}
}

func TestADesignOverAnIntervalClosesInOnTheBestValue(t *testing.T) {
	g, err := dsl.Compile(`game shop(price = 0, sign = 1) {
		players buyer
		strategies buy, skip
		utility: strategy == buy
		random luck ~ uniform(-0.01, 0.01)
		outcome profit: sign * luck - abs(price - 0.7)
	}`)
	if err != nil {
		t.Fatal(err)
	}
	build := func(parameters map[string]any) (game.Conditional, error) { return g.With(parameters) }
	for _, budget := range []int{0, 500, 20_000} {
		r, err := egta.Design(context.Background(), build, egta.DesignOptions{
			Over: []egta.Parameter{{Name: "price", Values: []any{egta.Between{Lo: 0, Hi: 4}}}}, Maximize: "profit", Regret: 0.1, Epsilon: 0.01, Budget: budget, Pure: true,
		})
		if err != nil {
			t.Fatal(err)
		}
		miss := math.Abs(r.Best.Parameters["price"].(float64) - 0.7)
		if miss > 0.03 && budget != 500 || budget > 0 && r.Queries > budget || !strings.Contains(r.Guarantee, "only the values of price that were tried") {
			t.Errorf("with a budget of %d:\n%v", budget, r)
		}
	}
}
