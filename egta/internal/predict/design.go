package predict

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/deal"
	"github.com/nashbook/nashbook/egta/internal/driver"
	"github.com/nashbook/nashbook/egta/internal/measure"
	"github.com/nashbook/nashbook/egta/internal/search"
	"github.com/nashbook/nashbook/internal/random"
	"github.com/nashbook/nashbook/internal/wording"
)

const (
	// With a budget, a first look at every setting takes at most firstLookShare of it.
	firstLookShare = 0.35
	// A search that starts from a neighbour's equilibrium takes followingShare of a first one's queries.
	followingShare = 0.25
	// firstEquilibriumShare is the part of a setting's δ for its first equilibrium.
	firstEquilibriumShare = 0.8
	// exploringShare of the queries so far, or of those left if they are fewer, goes to a search for
	// further equilibria. What that proposes has trialStages to prove itself one.
	exploringShare, trialStages = 0.25, 3
	// A side of an interval is not narrowed while the side that it is compared with is lopsided times as long.
	lopsided = 3
)

// A tournament predicts the objective at each setting of a design, for as long as the setting
// could be best. Every query serves the equilibrium and the objective at once.
type tournament struct {
	*measure.Design
	ctx      context.Context
	driver   *driver.Driver
	entrants []*entrant
	// err is the driver's, with the setting at which it came.
	err error
}

// An entrant is one setting, with a run and its record for each equilibrium.
type entrant struct {
	*measure.Setting
	runs    []*Run
	records []Record
	// explored says that further equilibria were looked for.
	explored bool
}

// Choose is the design's Run, judging each setting at an exact equilibrium.
func Choose(ctx context.Context, design *measure.Design) (*measure.Choice, error) {
	t := &tournament{Design: design, ctx: ctx}
	seed := random.NewKey(design.Seed).WithText("design").WithText("predict").Uint64(0)
	t.driver = driver.New(ctx, driver.Settings{Method: "design", Source: design.Settings[0].Source, Seed: seed, Parallel: design.Parallel, Budget: design.Budget})
	defer t.driver.Close()
	t.driver.Bounds = driver.Only(math.NaN)
	for _, s := range design.Settings {
		t.entrants = append(t.entrants, &entrant{Setting: s})
	}
	for i, e := range t.entrants {
		t.driver.Undecided = func() int { return len(t.entrants) - i }
		t.with(e, func() error { return t.enter(e, i) })
	}
	t.race()
	if refused, ok := errors.AsType[refusal](t.driver.Err()); ok {
		return nil, refused.error
	}
	return t.choice(), t.err
}

// with does some work on a setting, unless the design has ended. Its game is in memory only meanwhile.
func (t *tournament) with(e *entrant, work func() error) {
	if t.driver.Err() != nil {
		return
	}
	kept := e.Source.Game
	g, err := measure.Open(kept)
	if e.use(g); err == nil {
		err = work()
	}
	if e.use(kept); err != nil {
		t.err = fmt.Errorf("at %s: %w", e.Label, err)
		t.driver.Fail(err)
	}
}

func (e *entrant) use(g game.Conditional) {
	e.Source.Game = g
	for _, r := range e.runs {
		if r.Source.Game = g; r.subject != nil {
			r.subject.Source.Game = g
		}
	}
}

func (t *tournament) newRun(e *entrant, at deal.Candidate) *Run {
	s := Settings{Settings: e.Settings}
	s.Only, s.Delta, s.Radius = t.Objective, t.Delta/float64(len(t.entrants)), func(string) float64 { return t.Epsilon / 2 }
	if len(e.runs) > 0 {
		s.Delta *= (1 - firstEquilibriumShare) / float64(t.Equilibria-1)
	} else if t.Equilibria > 1 {
		s.Delta *= firstEquilibriumShare
	}
	if s.Likely = t.Budget / 2 / min(len(t.entrants), 4); e == t.entrants[0] && e.runs == nil {
		s.Named = []string{t.Objective}
	}
	return newRun(t.ctx, t.driver, s, at, 0)
}

// enter takes a first look at a setting.
func (t *tournament) enter(e *entrant, i int) error {
	shape, locating := e.Source.Game.Shape(), float64(leastLocating)
	var from *deal.Candidate
	if i > 0 {
		neighbour := t.entrants[e.Neighbour]
		start := carried(neighbour.records[0].Candidate(), neighbour.Source.Game.Shape(), shape)
		from, locating = &start, followingShare*locating
	} else if t.Start.Profile != nil || t.Start.Mixture != nil {
		from = &t.Start
	}
	share := math.Inf(1)
	if t.Budget > 0 {
		share = firstLookShare * float64(t.Budget) / float64(len(t.entrants))
	}
	r := t.newRun(e, Uniform(shape))
	e.runs = append(e.runs, r)
	err := r.locate(from, t.Pure, int(min(max(locating, float64(r.leastQueries(r.outlook))/4), share/3)))
	if err == nil {
		err = r.Advance(int(max(1, min(float64(r.Next()), 2*share/3))))
	}
	e.records = append(e.records, r.Record())
	return err
}

// score turns a record's objective so that more is better.
func (t *tournament) score(r Record) Interval {
	v := r.Estimates[0].Interval
	if t.Minimize {
		return Interval{-v.Mean, -v.Upper, -v.Lower}
	}
	return v
}

// worst is the score of a setting's worst equilibrium.
func (t *tournament) worst(e *entrant) Interval {
	w := Interval{math.NaN(), math.Inf(-1), math.Inf(1)}
	for i, record := range e.records {
		if v := t.score(record); i == 0 {
			w = v
		} else {
			w = Interval{min(w.Mean, v.Mean), min(w.Lower, v.Lower), min(w.Upper, v.Upper)}
		}
	}
	return w
}

// scarce reports a setting whose objective comes too seldom to be judged.
func (e *entrant) scarce() bool {
	return slices.ContainsFunc(e.records, func(r Record) bool { return r.Estimates[0].scarce() })
}

// leader has the best estimate, less a part of its doubt so that a wild guess does not lead. It may be nil.
func (t *tournament) leader() (best *entrant) {
	merit := func(e *entrant) float64 {
		w := t.worst(e)
		return w.Mean - (w.Mean-w.Lower)/lopsided
	}
	for _, e := range t.entrants {
		if !math.IsNaN(t.worst(e).Mean) && !e.scarce() && (best == nil || merit(e) > merit(best)) {
			best = e
		}
	}
	return best
}

// rivals are the settings that could beat the leader by more than epsilon.
func (t *tournament) rivals(leader *entrant) (rivals []*entrant) {
	for _, e := range t.entrants {
		if e != leader && !e.scarce() && (leader == nil || !(t.worst(e).Upper <= t.worst(leader).Lower+t.Epsilon)) {
			rivals = append(rivals, e)
		}
	}
	return rivals
}

func (t *tournament) accurate(e *entrant) bool {
	w := t.worst(e)
	return max(w.Upper-w.Mean, w.Mean-w.Lower) <= t.Epsilon
}

// A turn is the next stage of one equilibrium.
type turn struct {
	*entrant
	equilibrium int
}

func (n turn) run() *Run { return n.runs[n.equilibrium] }

// turnOf picks the equilibrium that sets an end of a setting's interval, unless its run is over.
func (t *tournament) turnOf(e *entrant, end func(Interval) float64) (turns []turn) {
	picked := 0
	for i, record := range e.records {
		if end(t.score(record)) < end(t.score(e.records[picked])) {
			picked = i
		}
	}
	if r := e.runs[picked]; r.finished || r.stalled {
		return nil
	}
	return []turn{{e, picked}}
}

// turns lists the stages that would help.
func (t *tournament) turns(leader *entrant, rivals []*entrant) (turns []turn) {
	var own []turn
	side, longest := 0.0, 0.0
	if leader != nil {
		own, side = t.turnOf(leader, func(v Interval) float64 { return v.Lower }), t.worst(leader).Mean-t.worst(leader).Lower
	}
	for _, e := range rivals {
		if w := t.worst(e); own == nil || !(lopsided*(w.Upper-w.Mean) < side) {
			next := t.turnOf(e, func(v Interval) float64 { return v.Mean })
			if turns = append(turns, next...); next != nil {
				longest = max(longest, w.Upper-w.Mean)
			}
		}
	}
	if leader == nil {
		return turns
	}
	open := slices.ContainsFunc(rivals, func(e *entrant) bool { return !slices.ContainsFunc(e.runs, func(r *Run) bool { return r.stalled }) })
	if wanted := t.Epsilon > 0 || turns == nil; wanted && !t.accurate(leader) || open && lopsided*side >= longest {
		turns = append(turns, own...)
	}
	return turns
}

// race gives the next stage to whichever helpful run has had fewest queries. A further equilibrium can
// only make a setting worse, so it is enough to look for them at a setting that would otherwise win.
func (t *tournament) race() {
	d := t.driver
	for halfway := d.Planned + d.Room()/2; d.Err() == nil && d.Room() > 0; {
		leader := t.leader()
		rivals := t.rivals(leader)
		turns := t.turns(leader, rivals)
		d.Undecided = func() int { return len(rivals) }
		if leader != nil && !leader.explored && (rivals == nil || turns == nil || d.Planned >= halfway) {
			t.with(leader, func() error { return t.explore(leader) })
			halfway = d.Planned + d.Room()/2
			continue
		}
		if turns == nil {
			return
		}
		next := slices.MinFunc(turns, func(a, b turn) int { return a.run().spent() - b.run().spent() })
		queries, fair := next.run().Next(), d.Room()/len(turns)
		if queries > fair/2 {
			queries = max(fair, min(d.Room(), leastFirst))
		}
		t.with(next.entrant, func() error { return t.advance(next, queries) })
	}
}

func (t *tournament) advance(n turn, queries int) error {
	r := n.run()
	err := r.Advance(queries)
	if n.records[n.equilibrium] = r.Record(); t.Epsilon > 0 {
		r.watch(r.excess(n.records[n.equilibrium]) / 2)
	}
	return err
}

// explore adds the further equilibria that a search proposes, if their samples bear them out.
func (t *tournament) explore(e *entrant) error {
	first := e.runs[0]
	if e.explored = true; t.Equilibria == 1 {
		return nil
	}
	known := deal.Candidate{Mixture: e.records[0].Mixture()}
	if corner, _ := first.corner(first.outlook.best); t.Pure {
		known = deal.Candidate{Profile: corner}
	}
	settings := first.searching(t.Pure)
	settings.Equilibria, t.driver.Source = t.Equilibria, e.Source
	queries := min(max(t.driver.Planned, 4*leastLocating), 40*leastLocating, t.driver.Room())
	proposed, err := search.LocateOthers(t.driver, settings, []deal.Candidate{known}, int(exploringShare*float64(queries)))
	for _, at := range proposed {
		if err != nil || Check(first.shape, at) != nil {
			break
		}
		r := t.newRun(e, at)
		for stage := 0; stage < trialStages && err == nil && r.Next() < t.driver.Room()/2; stage++ {
			err = r.Advance(r.Next())
			if record := r.Record(); slices.ContainsFunc(e.records, record.overlaps) {
				break
			} else if record.Doubt <= Loose && r.unsettled == 0 && !math.IsNaN(record.Estimates[0].Mean) {
				e.runs, e.records = append(e.runs, r), append(e.records, record)
				break
			}
		}
	}
	return err
}

func (t *tournament) choice() *measure.Choice {
	leader := t.leader()
	c := &measure.Choice{Best: slices.Index(t.entrants, leader), Shortfall: math.NaN(), Queries: t.driver.Queries}
	c.Remarks = []string{"Each setting is judged by the worst equilibrium that was found there; others may exist."}
	var scarce []string
	for _, e := range t.entrants {
		judged := t.judge(e)
		if c.Settings, c.Approximate = append(c.Settings, judged), c.Approximate || judged.Approximate; e.scarce() {
			scarce = append(scarce, e.Label)
		}
	}
	if scarce != nil {
		c.Remarks = append(c.Remarks, fmt.Sprintf("%q came too seldom to judge %s.", t.Objective, measure.Some(scarce)))
	}
	if leader == nil {
		return c
	}
	c.Shortfall = 0
	for _, e := range t.entrants {
		if e != leader && !e.scarce() {
			c.Shortfall = max(c.Shortfall, t.worst(e).Upper-t.worst(leader).Lower)
		}
	}
	for _, e := range slices.Insert(t.rivals(leader), 0, leader) {
		if i := slices.IndexFunc(e.records, func(r Record) bool { return r.Doubt != Sure }); i >= 0 {
			c.Remarks = append(c.Remarks, fmt.Sprintf("The equilibrium at %s %s", e.Label, e.records[i].Doubt.explanation()))
			break
		}
	}
	accurate := t.Epsilon == 0 || t.accurate(leader) && t.rivals(leader) == nil
	if c.Converged = accurate && t.driver.Err() == nil; !accurate {
		c.Remarks = append(c.Remarks, fmt.Sprintf("The run ended before it reached an epsilon of %s; the bounds still hold.", wording.Number(t.Epsilon)))
	}
	c.Claim = t.Claim(c, len(t.entrants)-len(scarce)) + ", at exact equilibria"
	return c
}

func (t *tournament) judge(e *entrant) measure.Judged {
	w := t.worst(e)
	if t.Minimize {
		w = Interval{-w.Mean, -w.Upper, -w.Lower}
	}
	j := measure.Judged{RegretBound: math.NaN(), Mean: w.Mean, Lower: w.Lower, Upper: w.Upper}
	pure := !slices.ContainsFunc(e.records, func(r Record) bool { return r.Profile == nil })
	for _, r := range e.records {
		estimate, at := r.Estimates[0], deal.Candidate{Mixture: r.Mixture()}
		if pure {
			at = r.Candidate()
		}
		j.Equilibria, j.Bounds = append(j.Equilibria, at), append(j.Bounds, r.Regret)
		j.Samples, j.Missing, j.Approximate = j.Samples+estimate.Samples, j.Missing+estimate.Missing, j.Approximate || estimate.Approximate
		j.RegretBound = slices.Max(j.Bounds)
	}
	return j
}
