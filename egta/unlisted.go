package egta

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"hash/fnv"
	"math"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/driver"
	"github.com/nashbook/nashbook/egta/internal/empirical"
	"github.com/nashbook/nashbook/egta/internal/hindsight"
	"github.com/nashbook/nashbook/egta/internal/routing"
	"github.com/nashbook/nashbook/egta/internal/rules"
	"github.com/nashbook/nashbook/internal/random"
	"github.com/nashbook/nashbook/internal/unlisted"
	"github.com/nashbook/nashbook/internal/wording"
)

// An engine serves one call on a game whose strategies cannot be listed.
type engine interface {
	// Search may give a record with an error, and that is still true.
	Search(hindsight.Goal) (*unlisted.Record, error)
	// Gains samples what the players gain by leaving a solution.
	Gains(s *unlisted.Solution, refuting bool) (hindsight.Gains, error)
	Listing([]*unlisted.Solution) (unlisted.Listing, error)
}

// engineOf takes the limits that are stated for each role, and a nil meter where only a Listing is wanted.
func engineOf(g game.Conditional, limits []game.Limits, meter *hindsight.Meter) (engine, error) {
	ranges := make([]game.Range, len(limits))
	for r, l := range limits {
		ranges[r] = l.Range
	}
	switch space := unlisted.Of(g).(type) {
	case *unlisted.Formulas:
		return rules.New(space, meter, ranges), nil
	case *unlisted.Network:
		return routing.New(space, meter), nil
	}
	return nil, errOtherKind
}

var errOtherKind = errors.New("these strategies are for another kind of game: a game with intervals, private values or all_routes takes only the result of a search, or a candidate made for it")

// anyBasisOf is basisOf for a game that may have unlisted strategies. Its engine then decides
// whether the guarantee is exact.
func anyBasisOf(g game.Conditional, bounds *game.Range, given *Assumptions) (basis, error) {
	if unlisted.Of(g) == nil {
		return basisOf(g, bounds, given)
	}
	asked := *cmp.Or(given, &Assumptions{})
	lenient := asked
	lenient.Exact = false
	b, err := resolve(g.Shape(), game.LimitsOf(g), bounds, &lenient)
	b.source.Game, b.given = g, asked
	return b, cmp.Or(asked.check(g.Shape()), err)
}

// listed turns candidates of any game into those of one whose strategies are listed.
func listed(g game.Conditional, at []Candidate) (game.Conditional, []Candidate, error) {
	var solutions []*unlisted.Solution
	for _, c := range at {
		if (c.Unlisted == nil) != (unlisted.Of(g) == nil) {
			return nil, nil, errOtherKind
		}
		solutions = append(solutions, c.Unlisted)
	}
	if unlisted.Of(g) == nil {
		return g, at, nil
	}
	listing, err := listingOf(g, solutions)
	if err != nil {
		return nil, nil, err
	}
	plain := make([]Candidate, len(at))
	for i := range plain {
		if i < len(listing.Profiles) && listing.Profiles[i] != nil {
			plain[i].Profile = listing.Profiles[i]
		} else {
			plain[i].Mixture = listing.Mixtures[i]
		}
	}
	return listing.Game, plain, nil
}

func listingOf(g game.Conditional, solutions []*unlisted.Solution) (unlisted.Listing, error) {
	if space, ok := unlisted.Of(g).(*unlisted.Simulated); ok {
		return space.Listing(solutions)
	}
	e, err := engineOf(g, game.LimitsOf(g), nil)
	if err != nil {
		return unlisted.Listing{}, err
	}
	return e.Listing(solutions)
}

// An unlistedRun is what searching and certifying share. Its driver only reports progress, since
// an engine plays for itself.
type unlistedRun struct {
	*driver.Driver
	engine
	meter *hindsight.Meter
	key   random.Key
}

// startUnlisted gives a run random values that depend on the solution that it starts from, and so
// are apart from all that chose that solution.
func (t regretTest) startUnlisted(ctx context.Context, method string, from *unlisted.Solution) (run unlistedRun, err error) {
	digest := fnv.New64a()
	if from != nil {
		fmt.Fprint(digest, *from)
	}
	run.Driver = driver.New(ctx, driver.Settings{Method: method, Target: t.regret, Budget: t.budget})
	run.meter = &hindsight.Meter{Ctx: ctx, Budget: t.budget, Report: run.Advance}
	run.key = random.NewKey(t.seed).WithText("unlisted").WithText(method).With(digest.Sum64())
	run.engine, err = engineOf(t.source.Game, t.limits, run.meter)
	if err != nil {
		run.Close()
	}
	return run, err
}

func (r unlistedRun) watch(test *hindsight.Test) {
	r.Bounds, r.Needed = driver.Only(test.Bound), test.Needed
}

// ownUpTo makes the guarantee as approximate as a record is.
func (t *regretTest) ownUpTo(record *unlisted.Record) error {
	if t.approximate = false; record.Approximate {
		return t.approximateBecause("the formulas give no bound on what a player can gain")
	}
	return nil
}

// An unlistedRecord is all that a search or a test found. A study stores it.
type unlistedRecord struct {
	// Record is nil beside an error that left nothing to report.
	Record  *unlisted.Record
	Queries int
	History []driver.BoundAt
	// Refuting is nil unless a test found this deviation, whose To is only the best move seen.
	Refuting *Deviation
}

func (t regretTest) searchUnlisted(ctx context.Context, pure bool, start Candidate) (unlistedRecord, error) {
	run, err := t.startUnlisted(ctx, "search", start.Unlisted)
	if err != nil {
		return unlistedRecord{}, err
	}
	defer run.Close()
	record, err := run.Search(hindsight.Goal{Regret: t.regret, Delta: t.delta, Key: run.key, Pure: pure, Start: start.Unlisted, Watch: run.watch})
	if record != nil {
		run.Record(run.meter.Queries, game.Range{Lo: record.Bound, Hi: record.Bound})
	}
	return unlistedRecord{Record: record, Queries: run.meter.Queries, History: run.History}, err
}

// concludeUnlisted gives what Search returns, after a search that ended with err.
func (t regretTest) concludeUnlisted(ctx context.Context, found unlistedRecord, err error, pure bool, equilibria int) (*Result, error) {
	if found.Record == nil {
		return nil, err
	}
	r, refusal := t.unlistedResult(found.Record, pure)
	if refusal != nil {
		return nil, refusal
	}
	r.Queries, r.Samples, r.history = found.Queries, found.Queries, found.History
	if r.Converged = err == nil && (found.Record.Bound <= t.regret || t.regret == 0); equilibria > 1 {
		r.advise("In a game of this kind a search looks for one equilibrium; give start to look elsewhere.")
	}
	return concluded(ctx, r, r.Queries, err)
}

// unlistedResult words a record. It leaves the cost to its caller.
func (t regretTest) unlistedResult(record *unlisted.Record, pure bool) (*Result, error) {
	g, at, err := listed(t.source.Game, []Candidate{{Unlisted: &record.Solution}})
	if err = cmp.Or(err, t.ownUpTo(record)); err != nil {
		return nil, err
	}
	routed := record.Solution.Routes != nil
	pure = pure || routed
	r := newResult("search", t.source.Game, !pure)
	r.record, r.Delta, r.Seed, r.Range, r.Approximate = record, t.delta, t.seed, g.Range(), t.approximate
	payoffs := empirical.NewSparse[Payoff](g.Shape())
	if routed {
		row := payoffs.Row(at[0].Profile)
		for k := range row {
			row[k] = Payoff{Mean: record.Payoffs[k], Samples: record.PayoffPlays}
		}
	}
	setSparse(r, payoffs, func(_ int, p Payoff) Payoff { return Payoff{p.Mean, g.Range(), p.Samples} })
	if r.Game = nil; pure {
		r.Pure = []PureEquilibrium{{at[0].Profile, record.Regret, record.Bound}}
	} else {
		r.Mixed = []MixedEquilibrium{{mixtureOf(g.Shape(), at[0]), record.Payoffs, record.Regret, record.Bound}}
	}
	r.gains = func(int) []empirical.Gain { return gainsByRole(record) }
	bound := wording.AtMost(record.Bound)
	if record.Bound <= t.regret {
		bound = wording.UpperBound(t.regret)
	}
	if r.Guarantee = t.promise("the listed strategies have regret at most " + bound + ", " + record.Over + "; the game may have other equilibria"); math.IsInf(record.Bound, 1) {
		r.Guarantee = "There were too few samples to bound the regret of the listed strategies."
	}
	switch target := wording.Number(t.regret); {
	case record.Bound <= t.regret || t.regret == 0:
	case record.GaveUp && routed && record.Notes != nil:
	case record.GaveUp && routed:
		r.advise("The search did not settle. Where players pay different costs there may be no pure equilibrium; allow a larger regret, or list some routes and use pure=false.")
	case record.GaveUp && pure:
		r.advise("The search did not settle, so the game may have no pure equilibrium; use pure=false.")
	case record.GaveUp:
		r.advise("The search stopped improving before it reached a regret of " + target + "; allow a larger regret, narrow the intervals, or give a start.")
	default:
		r.advise("The run stopped before it could certify a regret of " + target + "; allow a larger budget or a larger regret.")
	}
	r.advise(strings.Join(record.Notes, " "))
	if t.regret > 0 {
		r.options["regret"] = t.regret
	}
	if t.budget < math.MaxInt {
		r.options["budget"] = t.budget
	}
	t.record(r.shape, r.options)
	return r, nil
}

// mixtureOf takes a profile's counts for chances.
func mixtureOf(shape *game.Shape, c Candidate) game.Mixture {
	if c.Mixture != nil {
		return c.Mixture
	}
	m := make(game.Mixture, len(shape.Roles()))
	for r, role := range shape.Roles() {
		m[r] = make([]float64, len(role.Strategies))
	}
	for _, play := range c.Profile {
		m[play.Role][play.Strategy] = float64(play.Count) / float64(shape.Roles()[play.Role].Count)
	}
	return m
}

func gainsByRole(record *unlisted.Record) (gains []empirical.Gain) {
	for r, gain := range record.Gains {
		gains = append(gains, empirical.Gain{Role: r, From: -1, To: -1, Gain: gain, Bound: record.Bounds[r]})
	}
	return gains
}

func (t regretTest) certifyUnlisted(ctx context.Context, candidate Candidate) (found unlistedRecord, err error) {
	if candidate.Unlisted == nil {
		return found, errOtherKind
	}
	run, err := t.startUnlisted(ctx, "certify", candidate.Unlisted)
	if err != nil {
		return found, err
	}
	defer run.Close()
	gains, err := run.Gains(candidate.Unlisted, true)
	if err != nil {
		return found, err
	}
	test := hindsight.New(gains, run.meter, hindsight.Settings{Regret: t.regret, Delta: t.delta, Key: run.key, Refute: true})
	run.watch(test)
	if err = test.Survey(); err == nil {
		err = test.Run()
	}
	if found.Record, found.Queries = test.Record(), run.meter.Queries; math.IsNaN(found.Record.Regret) && failed(ctx, err) && !errors.Is(err, hindsight.ErrBudget) {
		return unlistedRecord{}, err
	}
	if deviator := test.Refuting(); deviator >= 0 {
		r, gain, move := test.Witness(deviator)
		found.Refuting = &Deviation{Player: t.source.Game.Shape().Roles()[r].Name, To: move, Gain: gain}
	}
	if errors.Is(err, hindsight.ErrBudget) {
		err = nil
	}
	return found, err
}

// unlistedCertificate gives what Certify returns, after a test that ended with err.
func (t regretTest) unlistedCertificate(ctx context.Context, found unlistedRecord, err error) (*Certificate, error) {
	record := found.Record
	if record == nil {
		return nil, err
	}
	if refusal := t.ownUpTo(record); refusal != nil {
		return nil, refusal
	}
	c := t.certificate(record.Regret, record.Bound, nil)
	c.Queries, c.Samples, c.gains, c.advice = found.Queries, found.Queries, gainsByRole(record), strings.Join(record.Notes, " ")
	if d := found.Refuting; d != nil && c.Verdict != Yes {
		who := d.Player
		if slices.ContainsFunc(c.shape.Roles(), func(role game.Role) bool { return role.Name == who && role.Group }) {
			who = "a player of " + who
		}
		c.Verdict, c.Deviation = No, d
		c.Guarantee = t.promise(fmt.Sprintf("this is not an equilibrium: %s gains more than %s by deviating", who, wording.LowerBound(t.regret/2)))
		c.advice = strings.TrimSpace("The best move that was seen is to " + d.To + ". " + c.advice)
	} else if !math.IsInf(record.Bound, 1) {
		c.Guarantee = strings.TrimSuffix(c.Guarantee, ".") + ", " + record.Over + "."
	}
	c.Guarantee = strings.TrimSpace(c.Guarantee + " " + record.Of)
	return concluded(ctx, c, c.Queries, err)
}
