package egta

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/deal"
	"github.com/nashbook/nashbook/egta/internal/driver"
	"github.com/nashbook/nashbook/egta/internal/regret"
	"github.com/nashbook/nashbook/egta/internal/verify"
	"github.com/nashbook/nashbook/internal/extras"
	"github.com/nashbook/nashbook/internal/wording"
)

// maxDeviations matters only to a pure profile that spreads a large group over
// many strategies: any other has fewer deviations than the game has strategies.
const maxDeviations = 5_000_000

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
	b, err := basisOf(g, options.Range, options.Assume, options.Thrifty)
	if err != nil {
		return nil, err
	}
	t, err := newRegretTest(b, options.Regret, options.Budget, options.Delta, options.Seed)
	if err != nil {
		return nil, err
	}
	candidate, err := options.candidate(g.Shape())
	if err != nil {
		return nil, err
	}
	if !b.oneRange {
		return t.certifyThriftily(ctx, deal.Of(g.Shape(), deal.Candidate{Profile: options.Profile, Mixture: options.Mixture}))
	}
	return t.certify(ctx, candidate)
}

func (t regretTest) certifyThriftily(ctx context.Context, candidate deal.Lotteries) (*Certificate, error) {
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
	var refuting *verify.Deviation
	if found, _ := test.Leading(); test.Refuted() {
		refuting = &verify.Deviation{Role: found.Role, From: found.From, To: found.To, Gain: found.Gain}
	}
	c := t.certificate(test.Estimate(), test.Bound(), refuting)
	c.gains = gainsIn(test)
	c.Queries, c.Samples, c.advice = pipe.Queries, pipe.Samples, strings.TrimSpace(advice+" "+c.advice)
	return concluded(ctx, c, c.Queries, err)
}

func (t regretTest) certify(ctx context.Context, candidate verify.Candidate) (*Certificate, error) {
	a := verify.New(t.source, candidate, t.regret, t.delta, t.seed, "certify")
	track := driver.New(ctx, driver.Settings{Method: "certify", Target: t.regret, Budget: t.budget})
	defer track.Close()
	track.Undecided, track.Needed, track.Bounds = a.Open, a.Needed, driver.Only(func() float64 {
		_, bound := a.Regret()
		return bound
	})
	err := a.Run(ctx, t.budget, func() bool {
		queries, _ := a.Cost()
		track.Advance(queries)
		return true
	})
	var refuting *verify.Deviation
	if found, _ := a.Leading(); a.Refuted() {
		refuting = &found
	}
	estimate, bound := a.Regret()
	c := t.certificate(estimate, bound, refuting)
	c.Queries, c.Samples = a.Cost()
	c.gains = a.Gains()
	return concluded(ctx, c, c.Queries, err)
}

func (o CertifyOptions) candidate(shape *game.Shape) (verify.Candidate, error) {
	if (o.Profile == nil) == (o.Mixture == nil) {
		return verify.Candidate{}, errors.New("give either a pure profile or a mixture to certify")
	}
	if o.Mixture == nil {
		return verify.Pure(o.Profile), checkProfile(shape, o.Profile)
	}
	if err := shape.CheckMixture(o.Mixture); err != nil {
		return verify.Candidate{}, err
	}
	return verify.Mixed(shape, o.Mixture), nil
}

func checkProfile(shape *game.Shape, p game.Profile) error {
	roles := shape.Roles()
	seated, deviations := make([]int, len(roles)), 0
	for k, play := range p {
		known := 0 <= play.Role && play.Role < len(roles) && 0 <= play.Strategy && play.Strategy < len(roles[play.Role].Strategies)
		ordered := k == 0 || slices.Compare([]int{p[k-1].Role, p[k-1].Strategy}, []int{play.Role, play.Strategy}) < 0
		if !known || !ordered || play.Count < 1 || play.Count > roles[play.Role].Count {
			return errors.New("the profile is not one of this game's; build it with the shape's ParseProfile or ProfileOf")
		}
		seated[play.Role] += play.Count
		deviations += len(roles[play.Role].Strategies) - 1
	}
	if deviations > maxDeviations {
		return fmt.Errorf("%w: the profile has %s deviations, and certify can test at most %s; use fewer strategies",
			game.ErrTooLarge, wording.Thousands(deviations), wording.Thousands(maxDeviations))
	}
	for r, role := range roles {
		if seated[r] != role.Count {
			return fmt.Errorf("%q has %s, but the profile has %d", role.Name, wording.Count(role.Count, "player", "players"), seated[r])
		}
	}
	return nil
}

// certificate takes the deviation that refuted the profile, or nil.
func (t regretTest) certificate(estimate, bound float64, found *verify.Deviation) *Certificate {
	c := &Certificate{Verdict: Undecided, Delta: t.delta, Seed: t.seed, Range: t.source.Range, Parameters: extras.Parameters(t.source.Game), tolerance: t.regret, shape: t.source.Game.Shape()}
	c.advice = strings.TrimSpace(extras.Caveat(t.source.Game) + " " + t.hint(t.source.Game.Shape()))
	c.Regret, c.RegretBound, c.Approximate = estimate, bound, t.approximate
	switch {
	case c.RegretBound <= t.regret:
		c.Verdict, c.Guarantee = Yes, t.promise("no player gains more than "+wording.UpperBound(t.regret)+" by deviating")
	case found != nil:
		role := t.source.Game.Shape().Roles()[found.Role]
		c.Verdict, c.Deviation = No, &Deviation{Player: role.Name, To: role.Strategies[found.To], Gain: found.Gain}
		who, move := role.Name, "to "+c.Deviation.To
		if role.Group {
			who = "a player of " + who
		}
		if found.From >= 0 {
			c.Deviation.From = role.Strategies[found.From]
			move = "from " + c.Deviation.From + " " + move
		}
		c.Guarantee = t.promise(fmt.Sprintf("the profile is not an equilibrium: %s gains more than %s by switching %s", who, wording.LowerBound(t.regret/2), move))
	case math.IsInf(bound, 1):
		c.Guarantee = "There were too few samples to bound the regret."
	default:
		c.Guarantee = t.promise("no player gains more than " + wording.AtMost(c.RegretBound) + " by deviating")
	}
	return c
}
