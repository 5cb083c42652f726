package predict

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/deal"
	"github.com/nashbook/nashbook/egta/internal/driver"
	"github.com/nashbook/nashbook/egta/internal/measure"
	"github.com/nashbook/nashbook/egta/internal/search"
	"github.com/nashbook/nashbook/egta/internal/study"
	"github.com/nashbook/nashbook/internal/wording"
)

const (
	// MostStrategies is the most that all players or groups may have together.
	MostStrategies = 2000

	// With a budget, the search for a start takes locatingShare of it, and the first stage firstShare.
	locatingShare, firstShare = 0.1, 0.04
	// Without one, they take at least so many queries.
	leastLocating, leastFirst = 2000, 800
	// A stage is growth times the last, or slowGrowth times while the estimate is unsettled. One that
	// aims at a radius is at most mostGrowth times all that it builds on.
	growth, slowGrowth, mostGrowth = 2, 1.25, 3
	// After lostAfter stages in a row that did not settle, a search takes over.
	lostAfter = 3
	// A mixture is tried as a pure profile if each cohort gives one strategy at least nearlyPure.
	nearlyPure = 0.9
	// One such attempt takes at most strictAllowance of what is left of a budget, and as much as strictStages stages.
	strictAllowance, strictStages = 0.3, 8
	// Without a budget, a run of at least patience queries gives up on a radius if stallFactor times
	// the queries have not taken an interval below stallShrink of its width. Noise would give a quarter.
	patience, stallFactor, stallShrink = 200_000, 16, 0.6
	// hopeless is the number of queries that no run without a budget sets out for.
	hopeless = 1e9
)

// Settings are those of a Run.
type Settings struct {
	// Of the subject's settings, a run reads Source, Declared, Only, Radius, Delta, Approximate and Likely.
	// With Only, the probabilities' intervals do not count among those that hold together.
	measure.Settings
	// Adaptive says that the run ends once every quantity is within its Radius.
	Adaptive bool
	// Named has names that must be those of quantities.
	Named []string
	// Study is the call that the run is a part of, or nil.
	Study *study.Call
	// Compared asks for what Estimate.Minus needs.
	Compared bool
}

// A Run predicts one equilibrium. It is a function of its settings and of the answers to its queries.
type Run struct {
	Settings
	*layout
	// start is the candidate whose layout it has.
	start  deal.Candidate
	ctx    context.Context
	driver *driver.Driver
	// began is the driver's count of queries at the start, and end the one to stop at, as if no
	// other run had had a turn. paused is the count at the end of this run's last turn.
	began, end, paused int
	// described has the quantities, and keys and ranges are those of the outcomes among them.
	described []measure.Description
	keys      []string
	ranges    []game.Range
	// seen has the outcomes that samples brought while some name was unchecked.
	seen map[string]bool
	// gaps says that some outcome has been missing.
	gaps bool

	// The first stages may be inherited from earlier runs.
	inherited int
	stages    []*stage
	outlook   outlook
	analysis  *analysis
	// unsettled counts the stages since one that settled.
	unsettled         int
	history           []checkpoint
	finished, stalled bool

	// attempts counts those to show strictness. strict is nil until one succeeds.
	attempts, earlierAttempts int
	strict                    game.Profile
	strictlyApproximate       bool
	// tried is the profile of the last attempt that failed, and triedNeed the queries that it seemed to need.
	tried     game.Profile
	triedNeed float64
	// plays has the subject's new samples, if a study will keep them.
	plays   []game.Query
	subject *measure.Subject
}

// A checkpoint has how many times too wide the worst interval was, after some queries.
type checkpoint struct {
	queries int
	excess  float64
}

// Check refuses a game whose model would be too large.
func Check(shape *game.Shape, at deal.Candidate) error {
	if l, _ := newLayout(shape, at); len(l.owner) > MostStrategies || len(l.cohorts) > MostContenders {
		return fmt.Errorf("%w: predict fits a payoff to every strategy of every player or group, and can fit at most %s strategies of %d; "+
			"declare interchangeable players as a group, use fewer strategies, or use search and outcomes",
			game.ErrTooLarge, wording.Thousands(MostStrategies), MostContenders)
	}
	return nil
}

// Uniform is the mixture in which each player is as likely to use any strategy.
func Uniform(shape *game.Shape) (c deal.Candidate) {
	for _, role := range shape.Roles() {
		c.Mixture = append(c.Mixture, slices.Repeat([]float64{1 / float64(len(role.Strategies))}, len(role.Strategies)))
	}
	return c
}

// newRun prepares a run near a candidate. It may make up to budget queries, or any number if that is 0.
// Several runs can take turns on one driver.
func newRun(ctx context.Context, d *driver.Driver, settings Settings, at deal.Candidate, budget int) *Run {
	r := &Run{Settings: settings, ctx: ctx, driver: d, began: d.Planned, paused: d.Planned, end: math.MaxInt, seen: map[string]bool{}}
	if budget > 0 {
		r.end = d.Planned + budget
	}
	r.startAt(at)
	r.describe(nil)
	return r
}

func (r *Run) startAt(at deal.Candidate) {
	var x []float64
	r.layout, x = newLayout(r.Source.Game.Shape(), at)
	r.start, r.outlook = at, r.firstOutlook(x)
}

func (r *Run) room() int { return min(r.end-r.driver.Planned, r.driver.Room()) }

func (r *Run) spent() int { return r.paused - r.began }

// resume starts a turn on the driver, and gives the function that ends it.
func (r *Run) resume() (pause func()) {
	others := r.driver.Planned - r.paused
	if r.began, r.driver.Source = r.began+others, r.Source; r.end < math.MaxInt {
		r.end += others
	}
	return func() { r.paused = r.driver.Planned }
}

// portion is a share of the budget, or else a number of queries, but enough for a stage.
func (r *Run) portion(share float64, otherwise int) int {
	if part := share * float64(r.end-r.began); r.end < math.MaxInt && (!r.Adaptive || part < float64(otherwise)) {
		otherwise = int(part)
	}
	return max(otherwise, r.leastQueries(r.outlook))
}

func (r *Run) searching(pure bool) search.Request {
	return search.Request{Tuning: search.DefaultTuning(), Source: r.Source, Approximate: r.Approximate, Delta: r.Delta, Budget: r.driver.Budget, Parallel: r.driver.Parallel, Pure: pure}
}

// locate moves the start to what a search finds in some queries, from a candidate unless that is nil.
func (r *Run) locate(from *deal.Candidate, pure bool, queries int) error {
	defer r.resume()()
	settings := r.searching(pure)
	if settings.Start = from; from == nil {
		settings.Call = r.Study
	}
	at, err := search.Locate(r.driver, settings, min(queries, r.room()/4))
	r.startAt(at)
	return cmp.Or(err, Check(r.shape, at))
}

// Finish samples until the radii are reached, the budget is spent or the intervals stall.
func (r *Run) Finish() error {
	for !r.finished && !r.stalled && r.room() > 0 {
		queries := r.Next()
		if queries > r.room()/(1+growth) { // the last stage should be the largest
			queries = r.room()
		}
		if err := r.Advance(queries); err != nil {
			return err
		}
		r.judge()
	}
	return nil
}

// Next is the size that the next stage should have.
func (r *Run) Next() int {
	if r.subject != nil {
		return max(r.subject.Plays, leastFirst)
	}
	if len(r.stages) == 0 {
		return r.portion(firstShare, leastFirst)
	}
	last := float64(r.stages[len(r.stages)-1].queries())
	size := growth * last
	if r.unsettled > 0 && r.analysis.doubt != TooFewSamples && len(r.stages) < 12 {
		size = slowGrowth * last
	} else if r.Adaptive && r.unsettled == 0 && len(r.history) > 0 {
		// A little more than seems enough, which saves a further stage.
		have := float64(r.analysis.queries)
		size = min(max(have*(float64(1.4*square(r.history[len(r.history)-1].excess))-1), have/2), mostGrowth*have)
	}
	return max(int(size), r.leastQueries(r.outlook))
}

// Advance makes about so many queries: a stage, with whatever has to come before it.
func (r *Run) Advance(queries int) error {
	defer r.resume()()
	before := r.driver.Planned
	if err := r.prepare(queries); err != nil {
		return err
	}
	if queries = min(queries, r.room()); r.strict != nil {
		err := r.measure(max(min(queries, 1), queries-(r.driver.Planned-before)))
		return cmp.Or(err, r.check())
	}
	if err := r.sample(r.plan(r.outlook, max(queries, 1)), queries); err != nil {
		return err
	}
	if err := r.check(); err != nil {
		return err
	}
	r.review(r.room() == 0 || r.Only != "")
	return r.ctx.Err()
}

// review analyses the stages, and looks ahead from there.
func (r *Run) review(thorough bool) {
	r.analysis = r.analyse(r.ctx, thorough)
	if r.outlook, r.unsettled = r.analysis.outlook, r.unsettled+1; r.analysis.settled {
		r.unsettled = 0
	}
	r.analysis.thorough = thorough && r.ctx.Err() == nil
}

// prepare searches again if the stages have lost their way, and tries a nearly pure estimate for strictness.
func (r *Run) prepare(queries int) error {
	if a := r.analysis; a != nil && len(r.cohorts) == len(r.shape.Roles()) && a.doubt < TooFewSamples && (a.doubt == NoEquilibrium || r.unsettled > 0 && r.unsettled%lostAfter == 0) {
		settings := r.searching(false)
		settings.Start = &deal.Candidate{Mixture: r.mixture(r.outlook.best)}
		at, err := search.Locate(r.driver, settings, min(queries, r.room()/4))
		if err != nil {
			return err
		}
		r.outlook = r.firstOutlook(slices.Concat(at.Mixture...))
	}
	p, least := r.corner(r.outlook.best)
	if r.strict != nil || least < nearlyPure || r.analysis != nil && least < 1 {
		return nil
	}
	allowance := min(int(strictAllowance*float64(r.room())), strictStages*queries)
	if r.analysis == nil || r.analysis.isDoubtful() {
		// Pairs of plays can show a loss that dealing cannot, but the last attempt is kept for a likelier profile.
		if allowance /= 3; r.attempts == mostAttempts-1 || slices.Equal(p, r.tried) && r.triedNeed > float64(allowance) {
			return nil
		}
	}
	if err := r.tryStrict(p, allowance); err != nil || r.strict == nil {
		return err
	}
	return r.beginMeasuring(nil)
}

// excess is how many times too wide the worst interval is.
func (r *Run) excess(record Record) (worst float64) {
	for _, e := range record.Estimates {
		if radius := r.Radius(e.Name); radius > 0 && !e.scarce() {
			if math.IsNaN(e.Mean) {
				return math.Inf(1)
			}
			worst = max(worst, (e.Upper-e.Mean)/radius, (e.Mean-e.Lower)/radius)
		}
	}
	return worst
}

// judge decides whether a run with radii should end.
func (r *Run) judge() {
	if !r.Adaptive || r.strict != nil {
		return
	}
	excess := r.excess(r.recordOf(r.analysis))
	if excess <= 1 && r.unsettled == 0 && len(r.stages)+r.inherited > 1 {
		excess = r.excess(r.Record())
		r.outlook, r.finished = r.analysis.outlook, excess <= 1
	}
	r.watch(excess)
}

// watch takes how many times too wide the intervals are, and gives up if they hardly shrink.
func (r *Run) watch(excess float64) {
	spent := r.spent()
	if r.history = append(r.history, checkpoint{spent, excess}); r.driver.Budget < math.MaxInt || r.finished || r.strict != nil || spent < patience {
		return
	}
	for _, earlier := range slices.Backward(r.history) {
		if earlier.queries*stallFactor <= spent {
			r.stalled = !(excess < stallShrink*earlier.excess)
			break
		}
	}
	r.stalled = r.stalled || r.analysis.doubt == Sure && !math.IsInf(excess, 1) && float64(spent)*square(excess) > hopeless
}

// A refusal is an error after which a partial result would mislead.
type refusal struct{ error }

// check refuses a name that neither the game declares nor its first samples brought.
func (r *Run) check() error {
	if len(r.Named) == 0 {
		return nil
	}
	all := r.Settings.Settings
	all.Only = ""
	var names []string
	for _, d := range measure.Describe(all, slices.Sorted(maps.Keys(r.seen))) {
		names = append(names, d.Name)
	}
	for _, name := range r.Named {
		if !slices.Contains(names, name) {
			return refusal{measure.NoOutcome(name, names)}
		}
	}
	r.Named = nil
	return nil
}

// Needed guesses at the further queries that the radii would take.
func (r *Run) Needed() float64 {
	if len(r.history) == 0 || r.strict != nil || r.analysis == nil {
		return math.NaN()
	}
	last := r.history[len(r.history)-1]
	return max(0, float64(float64(r.analysis.queries)*(square(last.excess)-1))-float64(r.driver.Queries-r.began-last.queries))
}
