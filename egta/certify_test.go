package egta

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/nashbook/nashbook/egta/game"
)

// crowd pays individual players for choosing as the others do, with shared noise.
func crowd(players, strategies int) game.Conditional {
	var roles []game.Role
	for _, name := range numbered(players) {
		roles = append(roles, game.Role{Name: name, Strategies: numbered(strategies)})
	}
	return game.NewFunc(ok(game.NewShape(roles...)), game.Range{Lo: 0, Hi: 2}, func(p game.Profile, condition *rand.Rand, utilities []float64) error {
		users, noise := make([]float64, strategies), condition.Float64()
		for _, play := range p {
			users[play.Strategy]++
		}
		for k, play := range p {
			utilities[k] = users[play.Strategy]/float64(players) + noise
		}
		return nil
	})
}

func TestCertifyDecidesInAGameTooLargeToList(t *testing.T) {
	g := crowd(100, 10)
	names := slices.Repeat([]string{"3"}, 100)
	yes := ok(Certify(t.Context(), g, CertifyOptions{Profile: ok(g.Shape().ProfileOf(names...)), Regret: 0.1}))
	if yes.Verdict != Yes || yes.RegretBound > 0.1 || yes.Queries > 15_000 {
		t.Error(yes)
	}
	names[41] = "7"
	no := ok(Certify(t.Context(), g, CertifyOptions{Profile: ok(g.Shape().ProfileOf(names...)), Regret: 0.1}))
	if d := no.Deviation; no.Verdict != No || d.Player != "42" || d.From != "7" || d.To != "3" || math.Abs(d.Gain-0.99) > 1e-9 || no.RegretBound < 0.99 {
		t.Error(no)
	}
	uniform := slices.Repeat(game.Mixture{slices.Repeat([]float64{0.1}, 10)}, 100)
	if c := ok(Certify(t.Context(), g, CertifyOptions{Mixture: uniform, Regret: 0.5})); c.Verdict != Yes {
		t.Error(c)
	}
	t.Log(yes.Queries, no.Queries)
}

// Whichever deviations are still sampled, a gain must stay unbiased.
func TestCertifyEstimatesTheTrueRegret(t *testing.T) {
	roles := []game.Role{{Name: "g", Count: 3, Strategies: numbered(3)}, {Name: "b", Strategies: numbered(4)}}
	mixture := game.Mixture{{0.5, 0.2, 0.3}, {0.1, 0, 0.6, 0.3}}
	for seed := range uint64(6) {
		truth := randomTable(seed, roles...)
		regret, _ := truth.MixedRegret(mixture)
		options := CertifyOptions{Mixture: mixture, Seed: seed}
		if seed%2 == 1 {
			index := 5 * int(seed)
			regret, options = truth.Regrets()[index], CertifyOptions{Profile: truth.Shape().Profile(index, nil)}
		}
		// At this tolerance and δ, neither verdict comes soon.
		options.Regret, options.Delta, options.Budget = max(0.01, regret/0.75), 1e-100, 20_000
		g := &meter{Conditional: withNoise(truth, 0.5, "payoff")}
		c := ok(Certify(t.Context(), g, options))
		if math.Abs(c.Regret-regret) > 0.05 || c.RegretBound < regret || c.Queries != g.queries || c.Queries > options.Budget {
			t.Errorf("seed %d: the regret is %v, and %d queries reached the simulator\n%v", seed, regret, g.queries, c)
		}
	}
}

// streams records the streams of conditions that a run uses.
type streams struct {
	game.Conditional
	used map[uint64]bool
}

func (s streams) Workers() int { return 1 }

func (s streams) Sample(ctx context.Context, queries []game.Query) error {
	for _, q := range queries {
		s.used[q.Conditions.Stream] = true
	}
	return s.Conditional.Sample(ctx, queries)
}

func TestCertifyHasAStreamForEachCandidate(t *testing.T) {
	g := streams{noisyRandomGame(2, 2), map[uint64]bool{}}
	ok(Learn(t.Context(), g, LearnOptions{Regret: 1}))
	mixed := ok(Learn(t.Context(), g, LearnOptions{Regret: 1, Mixed: true}))
	before := len(g.used)
	for _, m := range []game.Mixture{mixed.Mixed[0].Mixture, {{0.5, 0.5}, {0.5, 0.5}}, {{0.5, 0.5}, {0.4, 0.6}}, {{0.5, 0.5}, {0.4, 0.6}}} {
		ok(Certify(t.Context(), g, CertifyOptions{Mixture: m, Regret: 1}))
	}
	if before < 3 || len(g.used) != before+3 {
		t.Errorf("learn used %d streams, and three candidates %d more", before, len(g.used)-before)
	}
}

func TestCertifyInterruptedIsUndecided(t *testing.T) {
	truth := lastGains(0, game.Role{Name: "a", Strategies: numbered(2)})
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	ctx = WithProgress(ctx, func(p Progress) {
		if p.Queries > 5000 && p.Undecided == 1 {
			cancel()
		}
	})
	c := ok(Certify(ctx, withNoise(truth, 1, "payoff"), CertifyOptions{Mixture: game.Mixture{{1, 0}}, Regret: 1e-6}))
	if c.Verdict != Undecided || c.Deviation != nil || c.RegretBound > 0.2 || !strings.HasPrefix(c.String(), "Undecided") {
		t.Error(c)
	}
}

func TestCertificateShowsLabelsAsText(t *testing.T) {
	truth := lastGains(1, game.Role{Name: "<b>", Strategies: []string{"x", "<script>"}})
	c := ok(Certify(t.Context(), truth, CertifyOptions{Mixture: game.Mixture{{1, 0}}, Regret: 0.1}))
	if html := c.SimpleRender()["text/html"].(string); !strings.Contains(html, "&lt;script&gt;") || strings.Contains(html, "<script>") {
		t.Error(html)
	}
}

func TestCertifyNamesBadInput(t *testing.T) {
	g := noisyRandomGame(2, 2)
	for want, options := range map[string]CertifyOptions{
		"either":                 {},
		"add up to":              {Mixture: game.Mixture{{1, 1}, {1, 0}}},
		"not one of this game's": {Profile: game.Profile{{Role: 0, Strategy: 2, Count: 1}, {Role: 1, Count: 1}}},
		"but the profile has 0":  {Profile: game.Profile{{Role: 0, Count: 1}}},
	} {
		options.Regret = 1
		if _, err := Certify(t.Context(), g, options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
