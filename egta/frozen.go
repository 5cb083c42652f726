package egta

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/betting"
	"github.com/nashbook/nashbook/egta/internal/deal"
	"github.com/nashbook/nashbook/egta/internal/empirical"
	"github.com/nashbook/nashbook/egta/internal/frozen"
	"github.com/nashbook/nashbook/egta/internal/sample"
	"github.com/nashbook/nashbook/egta/internal/search"
	"github.com/nashbook/nashbook/internal/wording"
)

// This file is the one place that chooses between today's methods and those that keep the
// numbers of an earlier release. No other may import package frozen.

// chooseBasis is resolve for the calls that release 0.1.0 had. Where there is one finite
// range for all roles, and nobody states anything more, it uses that range alone, as 0.1.0 did.
func chooseBasis(shape *game.Shape, overall game.Range, own []game.Limits, bounds *game.Range, given *Assumptions) (basis, error) {
	a := *cmp.Or(given, &Assumptions{})
	stated := a.Ranges != nil || a.SD != nil || a.SDParts != nil || a.Means != nil || a.Total != nil ||
		slices.ContainsFunc(own, func(l game.Limits) bool { return l.Stated || l.ConstantSum })
	if stated || a.Derive || a.Approximate || !overall.Bounded() {
		return resolve(shape, own, bounds, given)
	}
	source := sample.Source{Range: overall, Seen: sample.NewExtent(len(own))}
	return basis{source: source, limits: slices.Repeat([]game.Limits{game.Within(overall)}, len(own)), given: a}, nil
}

// chooseBasisOf is chooseBasis for a game.
func chooseBasisOf(g game.Conditional, bounds *game.Range, given *Assumptions) (basis, error) {
	source, err := sourceOf(g, bounds)
	if err != nil {
		return basis{}, err
	}
	b, err := chooseBasis(g.Shape(), source.Range, game.LimitsOf(g), bounds, given)
	b.source.Game = g
	return b, err
}

type (
	certifier func(regretTest, context.Context, deal.Candidate) (*Certificate, error)
	learner   func(regretTest, context.Context, *Result) error
)

func chooseCertify(g game.Conditional, bounds *game.Range, given *Assumptions, thrifty bool, today certifier) (basis, certifier, error) {
	if b, err := chooseBasisOf(g, bounds, given); b.source.OneRange() && !thrifty {
		return b, regretTest.frozenCertify, err
	}
	b, err := basisOf(g, bounds, given)
	return b, today, err
}

// chooseLearn gives no learner where Search is to find a mixed equilibrium.
func chooseLearn(g game.Conditional, bounds *game.Range, given *Assumptions, mixed bool, pure learner) (basis, learner, error) {
	b, err := chooseBasisOf(g, bounds, given)
	switch {
	case !mixed:
		return b, pure, err
	case b.source.OneRange() && g.Shape().Listable() == nil && g.Shape().Cells() <= maxLearnCells:
		return b, regretTest.frozenLearnMixed, err
	}
	return b, nil, err
}

// frozenSearch runs a search or a test as 0.2.0 did, on a game that is no study. It also gives
// any warning that it showed.
func frozenSearch(ctx context.Context, q search.Request, run search.Method) (search.Record, string, error) {
	record, inDoubt, err := frozen.Replayed(ctx, q, run)
	if !inDoubt {
		return record, "", err
	}
	wording.Warn(ctx, frozen.InDoubt)
	return record, frozen.InDoubt, err
}

func (t regretTest) frozenCertify(ctx context.Context, candidate deal.Candidate) (*Certificate, error) {
	d := t.serial(ctx, "certify")
	defer d.Close()
	v, err := frozen.Certify(d, candidate, t.delta)
	c := t.certificate(v.Estimate(), v.Bound(), v.Refuting())
	c.Queries, c.Samples, c.gains = d.Queries, v.Samples, v.Gains()
	return concluded(ctx, c, c.Queries, err)
}

func (t regretTest) frozenLearnMixed(ctx context.Context, result *Result) error {
	d := t.serial(ctx, "learn")
	defer d.Close()
	found, err := frozen.LearnMixed(ctx, d, t.delta)
	result.Queries, result.Samples, result.Converged, result.rounds = d.Queries, found.Samples, found.Converged, found.Rounds
	bound := wording.UpperBound(t.regret)
	if !result.Converged {
		bound = wording.AtMost(found.Best.RegretBound)
		result.advice = fmt.Sprintf("The run stopped before it could certify a regret of %s; allow a larger budget or a larger regret.", wording.Number(t.regret))
	}
	result.Guarantee = t.promise("the listed mixture has regret at most " + bound + "; the game may have other equilibria")
	gauge := found.Gauge
	setSparse(result, found.Payoffs, func(_ int, m betting.Moments) Payoff {
		return Payoff{gauge.Mean(m), gauge.Interval(m), m.Count}
	})
	result.describeEveryProfile()
	estimate, payoffs := result.Game.MixedRegret(found.Best.Mixture)
	if found.Best.Payoffs = payoffs; found.ByIntervals {
		found.Best.Regret = min(estimate, found.Best.RegretBound)
	}
	if gains := found.Gains; gains != nil {
		result.gains = func(int) []empirical.Gain { return gains }
	}
	result.Mixed = []MixedEquilibrium{MixedEquilibrium(found.Best)}
	result.finishHistory(d)
	return err
}
