package egta

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/nashbook/nashbook/egta/game"
)

// measured is a game of three players, in which a profile pays its share on the second
// strategy, and record is told that share.
func measured(declared []game.Outcome, record func(share float64, r *rand.Rand, outcomes map[string]float64) error) game.Conditional {
	shape := ok(game.NewShape(game.Role{Name: "trader", Count: 3, Strategies: numbered(2)}))
	return game.NewMeasuredFunc(shape, game.Range{Lo: 0, Hi: 1}, declared, func(p game.Profile, r *rand.Rand, utilities []float64, outcomes map[string]float64) error {
		last := p[len(p)-1]
		share := float64(last.Strategy*last.Count) / 3
		for k := range utilities {
			utilities[k] = share
		}
		return record(share, r, outcomes)
	})
}

func atShare(share float64) []Candidate {
	return []Candidate{{Mixture: game.Mixture{{1 - share, share}}}}
}

// estimateOf gives the first estimate of an outcome.
func estimateOf(r *OutcomeReport, name string) OutcomeEstimate {
	return r.Estimates[slices.IndexFunc(r.Estimates, func(e OutcomeEstimate) bool { return e.Outcome == name })]
}

func wantInterval(t *testing.T, r *OutcomeReport, name string, truth, width float64) OutcomeEstimate {
	t.Helper()
	e := estimateOf(r, name)
	if !(e.Lower <= truth && truth <= e.Upper && e.Upper-e.Lower <= width) {
		t.Errorf("%s should be %v, in a width of %v:\n%s", name, truth, width, r)
	}
	return e
}

func TestAMissingOutcomeIsReportedAndNeverZero(t *testing.T) {
	g := measured([]game.Outcome{{Name: "price", Limits: game.Limits{Range: game.Range{Lo: 10, Hi: 11}}}},
		func(share float64, r *rand.Rand, outcomes map[string]float64) error {
			if share > 0 {
				outcomes["price"] = 10 + share
			}
			outcomes["volume"], outcomes["never"] = []float64{5, math.Inf(1), math.NaN()}[r.IntN(3)], math.NaN()
			return nil
		})
	r := ok(Outcomes(t.Context(), g, atShare(0.5), OutcomeOptions{Samples: 4000}))
	if e := wantInterval(t, r, "price", 10+0.5/0.875, 0.04); e.Approximate || e.Samples+e.Missing != 4000 || math.Abs(float64(e.Missing)-500) > 100 {
		t.Errorf("got %+v", e)
	}
	if e := wantInterval(t, r, "volume", 5, 0); !e.Approximate {
		t.Errorf("got %+v", e)
	}
	wantInterval(t, r, "welfare", 1.5, 0.15)
	wantInterval(t, r, "trader", 0.5, 0.05)
	if e := estimateOf(r, "never"); !math.IsNaN(e.Mean) || e.Missing != 4000 {
		t.Errorf("got %+v", e)
	}
	for _, want := range []string{"large-sample approximation", `"price" was missing`, `In every play, "never"`} {
		if !strings.Contains(r.String(), want) {
			t.Errorf("%q is not in\n%s", want, r)
		}
	}
	if text, err := json.Marshal(r); err != nil || !strings.Contains(string(text), `"Mean":null`) {
		t.Errorf("got %s and %v", text, err)
	}
}

// An outcome with only an sd makes the mixture's profiles be played in turn.
func TestAWarmUpCountsPlaysWhereProfilesTakeTurns(t *testing.T) {
	var plays atomic.Int64
	g := measured([]game.Outcome{{Name: "noise", Limits: game.Limits{SD: 1}}}, func(_ float64, r *rand.Rand, outcomes map[string]float64) error {
		outcomes["noise"], outcomes["constant"] = r.NormFloat64(), 2
		if plays.Add(1)%300 == 1 {
			outcomes["rare"] = r.Float64()
		}
		return nil
	})
	r := ok(Outcomes(t.Context(), g, atShare(0.5), OutcomeOptions{}))
	if wantInterval(t, r, "constant", 2, 1e-6); wantInterval(t, r, "noise", 0, 0.3).Approximate {
		t.Errorf("an sd should be exact here:\n%s", r)
	}
	if e := estimateOf(r, "rare"); e.Samples != 4 || !math.IsInf(e.Upper, 1) {
		t.Errorf("four samples gave %+v", e)
	}
}

func TestSharedNoiseDropsOutOfADifference(t *testing.T) {
	market := func(bonus float64) game.Conditional {
		return measured([]game.Outcome{{Name: "price", Limits: game.Limits{Range: game.Range{Lo: 0, Hi: 11}}}},
			func(_ float64, r *rand.Rand, outcomes map[string]float64) error {
				outcomes["price"] = 10*r.Float64() + bonus
				return nil
			})
	}
	options := OutcomeOptions{Samples: 10_000}
	level := estimateOf(ok(Outcomes(t.Context(), market(0), atShare(0.5), options)), "price")
	r := ok(Differences(t.Context(), market(0.05), atShare(0.5), Baseline{market(0), atShare(0.5)}, options))
	if e := wantInterval(t, r, "price", 0.05, (level.Upper-level.Lower)/5); e.Lower <= 0 {
		t.Errorf("got %+v", e)
	}
}

func TestOutcomesHoldsAGameToItsWord(t *testing.T) {
	for want, c := range map[string]struct {
		limits game.Limits
		assume Assumptions
		is     error
	}{
		`a sample of the outcome "price"`:      {game.Limits{Range: game.Range{Lo: -1, Hi: 1}}, Assumptions{}, game.ErrOutOfRange},
		"contradict sd=0.1":                    {game.Limits{SD: 0.1}, Assumptions{}, game.ErrOutOfRange},
		`no interval for "price" can be exact`: {game.Limits{}, Assumptions{Exact: true}, game.ErrUnbounded},
	} {
		g := measured([]game.Outcome{{Name: "price", Limits: c.limits}}, func(_ float64, r *rand.Rand, outcomes map[string]float64) error {
			outcomes["price"] = r.NormFloat64()
			return nil
		})
		_, err := Outcomes(t.Context(), g, atShare(1), OutcomeOptions{Assume: &c.assume})
		if !errors.Is(err, c.is) || !strings.Contains(err.Error(), want) {
			t.Errorf("got the error %v, want %q", err, want)
		}
	}
}

func TestAFaultOrAnInterruptKeepsTheIntervalsSoFar(t *testing.T) {
	for _, fault := range []error{errors.New("out of cheese"), nil} {
		ctx, cancel := context.WithCancel(t.Context())
		var plays atomic.Int64
		g := measured(nil, func(float64, *rand.Rand, map[string]float64) error {
			if plays.Add(1) < 1500 {
				return nil
			} else if fault == nil {
				cancel()
			}
			return fault
		})
		r, err := Outcomes(ctx, g, atShare(0.5), OutcomeOptions{Samples: 100_000})
		if cancel(); r == nil || r.Converged || !errors.Is(err, fault) {
			t.Fatalf("got %v and %v", r, err)
		}
		wantInterval(t, r, "trader", 0.5, 0.3)
	}
}
