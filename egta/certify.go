package egta

import (
	"context"
	"strings"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/deal"
	"github.com/nashbook/nashbook/egta/internal/driver"
	"github.com/nashbook/nashbook/egta/internal/empirical"
	"github.com/nashbook/nashbook/egta/internal/regret"
)

// CertifyOptions are the settings of Certify. They need Regret, and exactly one
// of Profile and Mixture.
type CertifyOptions struct {
	Profile game.Profile
	Mixture game.Mixture
	// Regret is the most that a player may gain by deviating.
	Regret float64
	// Budget is the most queries to make. 0 means no limit.
	Budget int
	// Delta is the failure probability. 0 means DefaultDelta.
	Delta float64
	Seed  uint64
	// Range replaces the game's own bounds on sampled utilities.
	Range *game.Range
	// Assume, unless it is nil, says more of the utilities than Range can.
	Assume *Assumptions
	// Thrifty tests as Search does, which needs fewer queries, above all for a mixture.
	// It is implied wherever the test does not rest on one range for all.
	Thrifty bool
}

// Certify tests whether one pure or mixed profile is an approximate equilibrium.
// With probability at least 1 - Delta, the verdict Yes means that its regret is
// at most Regret, and No that the deviation found gains more than Regret/2.
// Between the two, either verdict may come.
//
// Its cost follows the number of strategies, not of profiles, so the game may
// be far too large to list. If the budget or the context ends the run, the
// verdict is Undecided, and the bound on the regret still holds.
func Certify(ctx context.Context, g game.Conditional, options CertifyOptions) (*Certificate, error) {
	b, certify, err := chooseCertify(g, options.Range, options.Assume, options.Thrifty, regretTest.certify)
	if err != nil {
		return nil, err
	}
	t, err := newRegretTest(b, options.Regret, options.Budget, options.Delta, options.Seed)
	if err != nil {
		return nil, err
	}
	candidate := deal.Candidate{Profile: options.Profile, Mixture: options.Mixture}
	if err := checkCandidate(g.Shape(), candidate); err != nil {
		return nil, err
	}
	return certify(t, ctx, candidate)
}

func (t regretTest) certify(ctx context.Context, tested deal.Candidate) (*Certificate, error) {
	candidate := deal.Of(t.source.Game.Shape(), tested)
	log, settings := newSampleLog(t.basis, t.delta), t.regretSettings()
	pipe := driver.New(ctx, driver.Settings{Method: "certify", Target: t.regret, Source: t.source, Seed: candidate.Seed(t.seed, "certify"), Parallel: DefaultParallel, Budget: t.budget})
	if log.checks() {
		pipe.Observe = func(r *driver.Round) error { return log.add(r.Queries) }
	}
	defer pipe.Close()
	settings.Refute = true
	test := regret.New(pipe, candidate, settings)
	pipe.Undecided, pipe.Bounds, pipe.Needed = test.Open, driver.Only(test.Bound), test.Needed
	advice := ""
	if !t.approximate && test.IsApproximate() {
		if err := t.approximateBecause(unboundedMeans); err != nil {
			return nil, err
		}
		advice = approximateForMeans
	}
	err := log.probe(pipe, candidate, t.budget)
	if err == nil {
		err = pipe.Run(test.Next, func() bool { return test.Accepted() || test.Refuted() })
	}
	if err == nil {
		err = pipe.Drain()
	}
	var refuting *empirical.Gain
	if found, _ := test.Leading(); test.Refuted() {
		refuting = &empirical.Gain{Role: found.Role, From: found.From, To: found.To, Gain: found.Gain}
	}
	c := t.certificate(test.Estimate(), test.Bound(), refuting)
	c.gains = gainsIn(test)
	c.Queries, c.Samples, c.advice = pipe.Queries, pipe.Samples, strings.TrimSpace(advice+" "+c.advice)
	return concluded(ctx, c, c.Queries, err)
}
