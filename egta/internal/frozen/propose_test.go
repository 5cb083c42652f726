package frozen

import (
	"errors"
	"math"
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/nashbook/nashbook/egta/dist"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/generate"
	"github.com/nashbook/nashbook/egta/internal/driver"
	"github.com/nashbook/nashbook/egta/internal/sample"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func driverOf(t *testing.T, g game.Conditional, regret float64, seed uint64) *driver.Driver {
	d := driver.New(t.Context(), driver.Settings{Source: sample.Source{Game: g, Range: g.Range()}, Target: regret, Seed: seed, Serial: true})
	t.Cleanup(d.Close)
	return d
}

func proposerOf(t *testing.T, g game.Conditional, regret float64) *proposer {
	return newProposer(driverOf(t, g, regret, 0))
}

func refine(t *testing.T, p *proposer) game.Mixture {
	for ready := false; !ready; {
		ready = must(p.refine(t.Context(), math.MaxInt))
	}
	return p.candidate
}

func noisyPennies() (*game.Table, game.Conditional) {
	truth := must(generate.Bimatrix([][]float64{{2, -1}, {-1, 1}, {-3, -3}}, nil))
	return truth, must(generate.Noisy(truth, must(dist.Uniform(-1, 1)), generate.NoiseOptions{}))
}

func TestAReadyCandidateIsNearlyAnEquilibrium(t *testing.T) {
	truth, g := noisyPennies()
	candidate := refine(t, proposerOf(t, g, 0.2))
	if regret, _ := truth.MixedRegret(candidate); regret > 0.2 || candidate[0][2] != 0 {
		t.Errorf("%v has regret %v", candidate, regret)
	}
}

func TestProposingStaysWithinItsBudget(t *testing.T) {
	_, g := noisyPennies()
	p := proposerOf(t, g, 0.001)
	var err error
	for err == nil {
		_, err = p.refine(t.Context(), 500)
	}
	if queries := p.queries; !errors.Is(err, errExhausted) || queries > 500 || queries < 100 {
		t.Errorf("%d queries, then %v", queries, err)
	}
}

func TestChoicesWeighPayoffsAsTheMixtureDoes(t *testing.T) {
	names := []string{"a", "b", "c"}
	shape := must(game.NewShape(game.Role{Name: "group", Count: 4, Strategies: names}, game.Role{Name: "solo", Strategies: names}))
	truth, rng := must(game.NewTable(shape)), rand.New(rand.NewPCG(1, 2))
	for cell := range shape.Cells() {
		truth.Set(cell, rng.Float64())
	}
	p := newProposer(driver.New(t.Context(), driver.Settings{Source: sample.Source{Game: truth, Range: game.Range{Hi: 1}}, Target: 0.1}))
	p.candidate = game.Mixture{{0.3, 0, 0.7}, {0.2, 0.5, 0.3}}
	want := truth.DeviationPayoffs(p.candidate)
	for r, payoffs := range must(p.sampleDeviations(math.MaxInt)) {
		for s, payoff := range payoffs {
			if math.Abs(payoff-want[r][s]) > 1e-12 {
				t.Errorf("role %d gets %v from strategy %d, but truly %v", r, payoff, s, want[r][s])
			}
		}
	}
}

func TestProposingNeedsNoListOfProfiles(t *testing.T) {
	role := game.Role{Name: "many", Count: 100}
	for s := range 32 {
		role.Strategies = append(role.Strategies, strconv.Itoa(s))
	}
	shape := must(game.NewShape(role))
	// Strategies 5 and 9 pay more, but less as they fill up.
	p := proposerOf(t, game.NewFunc(shape, game.Range{Hi: 2}, func(profile game.Profile, _ *rand.Rand, utilities []float64) error {
		for k, play := range profile {
			if utilities[k] = 0; play.Strategy == 5 || play.Strategy == 9 {
				utilities[k] = 2 - float64(play.Count)/100
			}
		}
		return nil
	}), 0.05)
	chances := refine(t, p)[0]
	if shape.Size() < 1e29 || math.Abs(chances[5]-0.5) > 0.03 || math.Abs(chances[9]-0.5) > 0.03 || p.payoffs.Len() > 20_000 {
		t.Errorf("%v, from %d of %v profiles", chances, p.payoffs.Len(), shape.Size())
	}
}
