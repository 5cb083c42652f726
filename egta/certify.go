package egta

import (
	"context"
	"errors"
	"math"
	"strings"

	"github.com/nashbook/nashbook/internal/unlisted"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/deal"
	"github.com/nashbook/nashbook/egta/internal/search"
)

// CertifyOptions are the settings of Certify. They need Regret, and exactly one
// of Profile and Mixture.
type CertifyOptions struct {
	Profile game.Profile
	Mixture game.Mixture
	// Candidate takes their place in a game whose strategies cannot be listed.
	Candidate Candidate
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
	// It is implied on a Study, and wherever the test does not rest on one range for all.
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
	g, s := open(g)
	if unlisted.Of(g) != nil || options.Candidate.Unlisted != nil {
		b, err := anyBasisOf(g, options.Range, options.Assume)
		if err != nil {
			return nil, err
		}
		t, err := newRegretTest(b, options.Regret, options.Budget, options.Delta, options.Seed)
		if err != nil {
			return nil, err
		}
		if space, ok := unlisted.Of(g).(*unlisted.Simulated); ok {
			return t.certifySimulated(ctx, space, s, options)
		}
		found, err := s.certifyUnlisted(ctx, t, options.Candidate)
		return t.unlistedCertificate(ctx, found, err)
	}
	b, certify, err := chooseCertify(g, options.Range, options.Assume, options.Thrifty || s != nil, regretTest.certify)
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
	if s != nil {
		return t.certifyStudy(ctx, s, candidate)
	}
	return certify(t, ctx, candidate)
}

func (t regretTest) certify(ctx context.Context, candidate deal.Candidate) (*Certificate, error) {
	record, doubt, err := frozenSearch(ctx, t.request(candidate), search.Certify)
	if errors.Is(err, search.ErrInexact) {
		return nil, t.approximateBecause(unboundedMeans)
	}
	c := t.certificateOf(record, doubt)
	return concluded(ctx, c, c.Queries, err)
}

func (t regretTest) certifyStudy(ctx context.Context, s *Study, candidate deal.Candidate) (*Certificate, error) {
	record, err := s.ask(ctx, t, t.request(candidate), "certify", search.Certify)
	if record.Record.Found == nil {
		return nil, err
	}
	c := t.certificateOf(record.Record, waiting(s.study.Wanted()))
	c.wanted = s.study.Wanted()
	return concluded(ctx, c, c.Queries, err)
}

func (t regretTest) certificateOf(record search.Record, remark string) *Certificate {
	advice, found := t.ownUp(record), record.Found[0]
	c := t.certificate(found.Regret, found.Bound, record.Refuting)
	c.Queries, c.Samples, c.gains, c.advice = record.Queries, record.Samples, found.Gains, strings.TrimSpace(advice+" "+remark+" "+c.advice)
	return c
}

func (t regretTest) certifySimulated(ctx context.Context, space *unlisted.Simulated, s *Study, o CertifyOptions) (result *Certificate, err error) {
	at := o.Candidate.Unlisted
	if at == nil {
		return nil, errOtherKind
	}
	all := &exploration{t, space, s, t.question("certify", t.delta, t.seed, t.budget, DefaultParallel), o.Range, o.Assume, at, false, nil}
	all.question.Subject = "strategies " + digest(*at)
	all.call = func(t regretTest, s *Study, r round) (*finding, error) {
		var candidate deal.Candidate
		candidate.Profile, candidate.Mixture = space.Place(at, r.Points)
		if err := checkCandidate(s.Shape(), candidate); err != nil {
			return nil, err
		}
		c, err := t.certifyStudy(ctx, s, candidate)
		if c == nil {
			return nil, err
		}
		result = c
		return &finding{c.gains, c.RegretBound, c.Queries, c.Samples, c.Verdict == No, c.wanted}, err
	}
	last, err := all.run(ctx)
	if result == nil {
		return nil, err
	}
	if over, advice := last.cover(); result.Verdict != No && !math.IsInf(result.RegretBound, 1) {
		result.Guarantee, result.advice = strings.TrimSuffix(result.Guarantee, ".")+over+".", strings.TrimSpace(advice+" "+result.advice)
	}
	result.Queries, result.Samples = last.Queries, last.Samples
	return concluded(ctx, result, result.Queries, err)
}
