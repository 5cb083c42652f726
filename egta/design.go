package egta

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/deal"
	"github.com/nashbook/nashbook/egta/internal/driver"
	"github.com/nashbook/nashbook/egta/internal/measure"
	"github.com/nashbook/nashbook/internal/random"
	"github.com/nashbook/nashbook/internal/wording"
)

// defaultDesignEquilibria is the most equilibria that Design looks for at a setting.
const defaultDesignEquilibria = 4

// The parts of a design's δ: for each setting's first search, for the searches for further
// equilibria, and for the objective's intervals, whose differences get as much again.
// docs/proofs/outcomes.md adds them up.
const firstSearchShare, furtherSearchShare, objectiveShare = 0.5, 0.1, 0.2

// firstEquilibriumShare is the part of a setting's objectiveShare for its first equilibrium.
const firstEquilibriumShare = 0.8

// DesignOptions are the settings of Design. They need Over, one of Maximize and Minimize,
// and at least one of Regret, Epsilon and Budget.
type DesignOptions struct {
	// Over lists the values of some parameters. Every combination is a setting.
	Over []Parameter
	// Maximize or Minimize names the objective: an outcome, "welfare" or a role.
	Maximize, Minimize string
	// Regret is the most that a player may gain by leaving an equilibrium. Epsilon is the
	// most that the chosen setting may fall short of the best, and the accuracy of its
	// objective. One that is 0 is the best that Budget buys, or else the same as the other.
	Regret, Epsilon float64
	// Budget is the most queries to make. 0 means no limit.
	Budget int
	// Pure asks for pure equilibria.
	Pure bool
	// Equilibria is the most to look for at a setting that seems best. 0 means 4.
	Equilibria int
	// Parallel is the number of workers that rounds are sized for. 0 means DefaultParallel.
	Parallel int
	// Delta is the failure probability. 0 means DefaultDelta.
	Delta float64
	Seed  uint64
	// Range replaces the games' own bounds on sampled utilities.
	Range *game.Range
	// Assume, unless it is nil, says more of the utilities and the outcomes.
	Assume *Assumptions
	// StartProfile or StartMixture is where the search at the first setting begins. The
	// other settings follow that equilibrium for as long as it lasts.
	StartProfile game.Profile
	StartMixture game.Mixture
}

// Design finds the setting of a game's parameters whose objective is best at equilibrium.
// build gives the game of a setting.
//
// It certifies an equilibrium at each setting, starting from a neighbour's, and samples the
// objective only where the setting could still be best. At a setting that seems best it looks
// for further equilibria, and judges by the worst that it finds; others may exist. With
// probability at least 1 - Delta, all regret bounds, all intervals and the Shortfall hold.
//
// If the budget, the context or a fault ends the run, Converged is false, and what the result
// says is still true.
func Design(ctx context.Context, build func(parameters map[string]any) (game.Conditional, error), options DesignOptions) (*DesignResult, error) {
	d := &designRun{DesignOptions: options, objective: cmp.Or(options.Maximize, options.Minimize)}
	if err := d.check(); err != nil {
		return nil, err
	}
	if err := d.prepare(ctx, build); err != nil {
		return nil, err
	}
	d.track = driver.New(ctx, driver.Settings{Method: "design", Target: 0, Budget: d.Budget})
	defer d.track.Close()
	err := d.searchAll(ctx)
	if err == nil {
		err = d.selectBest(ctx)
	}
	if refused, ok := errors.AsType[errRefused](err); ok {
		return nil, refused.error
	}
	return concluded(ctx, d.result(err == nil), d.selection.Queries, err)
}

// A designRun is the state of Design. Its selection counts the queries of the searches too.
type designRun struct {
	DesignOptions
	objective string
	settings  []*setting
	selection *measure.Selection
	track     *driver.Driver
}

// A setting is one game of a design.
type setting struct {
	gridPoint
	measure.Alternative
	measuring measure.Settings
	// found has the equilibria, in the order of the alternative's subjects.
	found  []Candidate
	bounds []float64
	// approximate says that a regret bound is approximate, and explored that further
	// equilibria were looked for.
	approximate, explored bool
}

func (s *setting) game() game.Conditional { return s.measuring.Source.Game }

func (d *designRun) check() (err error) {
	switch {
	case (d.Maximize == "") == (d.Minimize == ""):
		return errors.New(`design needs one objective: give either maximize or minimize, as in maximize="welfare"`)
	case d.Regret == 0 && d.Epsilon == 0 && d.Budget == 0:
		return errors.New("design needs regret (the gain from deviating that you can tolerate), epsilon (the accuracy of the objective) or budget (the most queries to make)")
	case d.Budget == 0:
		d.Regret, d.Epsilon = cmp.Or(d.Regret, d.Epsilon), cmp.Or(d.Epsilon, d.Regret)
	}
	d.Equilibria, d.Parallel = cmp.Or(d.Equilibria, defaultDesignEquilibria), cmp.Or(d.Parallel, DefaultParallel)
	d.Delta, err = deltaOrDefault(d.Delta)
	return cmp.Or(err, checkEpsilon(cmp.Or(d.Epsilon, 1)))
}

// prepare builds and checks every game, so that no mistake waits for its turn.
func (d *designRun) prepare(ctx context.Context, build func(map[string]any) (game.Conditional, error)) error {
	const leastQueries = 20
	points, err := gridOf(d.Over)
	if err != nil {
		return err
	}
	if 0 < d.Budget && d.Budget < leastQueries*len(points) {
		return fmt.Errorf("a budget of %s is too small for %s; allow at least %d queries for each, or use fewer",
			wording.Thousands(d.Budget), wording.Count(len(points), "setting", "settings"), leastQueries)
	}
	sampler := &measure.Sampler{Seed: d.seed("objective", 0), Parallel: d.Parallel, Budget: cmp.Or(d.Budget, math.MaxInt)}
	d.selection = &measure.Selection{Sampler: sampler, Sign: 1, Epsilon: d.Epsilon, Failure: objectiveShare * d.Delta}
	if d.Maximize == "" {
		d.selection.Sign = -1
	}
	for i, point := range points {
		s := &setting{gridPoint: point}
		g, err := build(point.parameters())
		if err == nil {
			s.measuring, err = measuring(g, d.Range, d.Assume)
		}
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return fmt.Errorf("at %s: %w", point.label(), err)
		}
		options := d.searchOptions(s, "", 1)
		options.Equilibria, options.Budget = d.Equilibria, d.Budget
		if _, err := options.check(g); err != nil {
			return err
		}
		m := &s.measuring
		m.Game, m.Only, m.Delta, m.Radius = i, d.objective, d.Delta, func(string) float64 { return d.Epsilon }
		d.settings, d.selection.Alternatives = append(d.settings, s), append(d.selection.Alternatives, &s.Alternative)
	}
	return nil
}

// seed keeps each step's conditions apart from all others, and from those of a later call
// of Outcomes that checks the chosen setting.
func (d *designRun) seed(step string, setting int) uint64 {
	return random.NewKey(d.Seed).WithText("design").WithText(step).With(uint64(setting)).Uint64(0)
}

func (d *designRun) searchOptions(s *setting, step string, share float64) SearchOptions {
	return SearchOptions{
		Regret: d.Regret, Pure: d.Pure, Parallel: d.Parallel, Range: d.Range, Assume: d.Assume,
		Delta: float64(share * d.Delta), Seed: d.seed(step, s.measuring.Game),
	}
}

// room is what is left of the budget.
func (d *designRun) room() int { return d.selection.Budget - d.selection.Queries }

// search runs one, and counts its queries as the design's. later is the number of settings
// that still await their first.
func (d *designRun) search(ctx context.Context, s *setting, options SearchOptions, later int) (*Result, error) {
	before, began := d.selection.Queries, time.Now()
	result, err := Search(WithProgress(ctx, func(p Progress) {
		d.track.Needed = func(float64) float64 {
			rest := p.SecondsLeft * float64(p.Queries) / time.Since(began).Seconds()
			if s.explored {
				return rest + d.selection.Needed()
			}
			each := (float64(before+p.Queries) + rest) / float64(len(d.settings)-later)
			return rest + float64(each*float64(later))
		}
		advance(d.track)(before+p.Queries, later+1)
	}), s.game(), options)
	if result != nil {
		d.selection.Queries += result.Queries
		s.approximate = s.approximate || result.Approximate
	}
	if err != nil {
		err = fmt.Errorf("at %s: %w", s.label(), err)
	}
	if errors.Is(err, game.ErrUnbounded) {
		return nil, errRefused{err}
	}
	return result, cmp.Or(err, ctx.Err())
}

// searchAll finds one equilibrium at each setting.
func (d *designRun) searchAll(ctx context.Context) error {
	for i, s := range d.settings {
		options, left := d.searchOptions(s, "first", firstSearchShare/float64(len(d.settings))), len(d.settings)-i
		if i == 0 {
			options.StartProfile, options.StartMixture = d.StartProfile, d.StartMixture
		} else {
			neighbour := d.settings[s.neighbour]
			options.StartMixture = transferred(neighbour.found[0], neighbour.game().Shape(), s.game().Shape())
		}
		// A search that can stop at its regret may take more than its share, since the
		// first needs most.
		if searching := float64(0.8*float64(d.Budget)) - float64(d.selection.Queries); d.Budget > 0 && d.Regret > 0 {
			options.Budget = max(1, int(searching*min(1, 3/float64(left+2))))
		} else if d.Budget > 0 {
			options.Budget = max(1, int(0.6*float64(d.Budget))/len(d.settings))
		}
		result, err := d.search(ctx, s, options, left-1)
		if result != nil {
			d.enter(s, result.Candidates()[0], regretBounds(result)[0])
			s.Barred = d.Regret > 0 && s.bounds[0] > d.Regret
		}
		if err == nil && i == 0 {
			err = d.checkObjective(ctx, s)
		}
		if err != nil {
			return err
		}
	}
	if !slices.ContainsFunc(d.settings, func(s *setting) bool { return !s.Barred }) {
		for _, s := range d.settings {
			s.Barred = false
		}
	}
	return nil
}

func regretBounds(r *Result) (bounds []float64) {
	for _, e := range r.Pure {
		bounds = append(bounds, e.RegretBound)
	}
	for _, e := range r.Mixed {
		bounds = append(bounds, e.RegretBound)
	}
	return bounds
}

// enter gives a setting another equilibrium, and that a share of δ which was set aside for it.
func (d *designRun) enter(s *setting, c Candidate, bound float64) {
	settings := s.measuring
	settings.Failure = d.selection.Failure / float64(len(d.settings))
	if len(s.found) > 0 {
		settings.Failure *= (1 - firstEquilibriumShare) / float64(d.Equilibria-1)
	} else if d.Equilibria > 1 {
		settings.Failure *= firstEquilibriumShare
	}
	if d.Budget > 0 {
		settings.Likely = max(1, d.Budget/4/min(len(d.settings), 4))
	}
	settings.Candidate = deal.Of(s.game().Shape(), deal.Candidate(c))
	s.found, s.bounds, s.Subjects = append(s.found, c), append(s.bounds, bound), append(s.Subjects, measure.NewSubject(settings))
}

// checkObjective looks for an objective that is not declared among the features of a few
// plays, so that a mistyped name does not cost a search at every setting.
func (d *designRun) checkObjective(ctx context.Context, s *setting) error {
	if s.Subjects[0].Tallies[0].Kind() != measure.Feature {
		return refusal(checkExact(s.Subjects[0]))
	}
	settings := s.Subjects[0].Settings
	settings.Only, settings.Approximate = "", true
	probe := measure.NewSubject(settings)
	if _, err := d.selection.Round(ctx, []measure.Order{{Subject: probe, Plays: min(d.Parallel, 1+d.room()/len(d.settings)/8)}}); err != nil {
		return err
	}
	var names []string
	for _, t := range probe.Tallies {
		names = append(names, t.Name)
	}
	if slices.Contains(names, d.objective) {
		return nil
	}
	return errRefused{fmt.Errorf("%w\nA simulator returns it among its \"features\"; if only some plays yield it, declare it as an outcome too.", errNoOutcome(d.objective, names))} //nolint:staticcheck // a second sentence
}

func refusal(err error) error {
	if err == nil {
		return nil
	}
	return errRefused{err}
}

// selectBest samples the objective. A further equilibrium can only make a setting worse, so
// it is enough to look for them at a setting that would otherwise win.
func (d *designRun) selectBest(ctx context.Context) error {
	checkpoint := d.selection.Queries + d.room()/2
	for {
		orders, leader, contenders := d.selection.Next(), d.leader(), len(d.selection.Contenders())
		if leader != nil && !leader.explored && (contenders == 0 || d.selection.Queries >= checkpoint) {
			if err := d.explore(ctx, leader); err != nil {
				return err
			}
			checkpoint = d.selection.Queries + d.room()/2
			continue
		}
		d.track.Needed = func(float64) float64 { return d.selection.Needed() }
		advance(d.track)(d.selection.Queries, contenders)
		if sampled, err := d.selection.Round(ctx, orders); !sampled {
			return err
		}
		d.selection.Update()
		for _, o := range orders {
			if err := checkExact(o.Subject); err != nil {
				return errRefused{err}
			}
		}
		if d.Budget == 0 && d.selection.Hopeless() {
			return errRefused{errTooFine(d.objective, d.Epsilon)}
		}
	}
}

func (d *designRun) leader() *setting {
	if i := slices.Index(d.selection.Alternatives, d.selection.Leader()); i >= 0 {
		return d.settings[i]
	}
	return nil
}

// explore looks for further equilibria, with a regret no worse than was asked for or
// reached at this setting. Where not even the first was certified, it does not.
func (d *designRun) explore(ctx context.Context, s *setting) error {
	if s.explored = true; d.Regret > 0 && s.bounds[0] > d.Regret {
		return nil
	}
	options := d.searchOptions(s, "further", furtherSearchShare/float64(len(d.settings)))
	options.Equilibria, options.StartProfile, options.StartMixture = d.Equilibria, s.found[0].Profile, s.found[0].Mixture
	if options.Regret = max(d.Regret, s.bounds[0]); d.Budget > 0 {
		options.Budget = d.room() / 2
	}
	if _, err := options.check(s.game()); d.Equilibria == 1 || d.Budget > 0 && options.Budget == 0 || err != nil {
		return nil //nolint:nilerr // a bound that no search can aim at
	}
	result, err := d.search(ctx, s, options, 0)
	if result == nil {
		return err
	}
	bounds := regretBounds(result)
	for i, c := range result.Candidates() {
		known := slices.ContainsFunc(s.found, func(other Candidate) bool { return resembles(c, other) })
		if !known && len(s.found) < d.Equilibria && bounds[i] <= options.Regret {
			d.enter(s, c, bounds[i])
		}
	}
	return err
}

// resembles reports two equilibria that a search would not tell apart.
func resembles(c, other Candidate) bool {
	for r, chances := range c.Mixture {
		moved := 0.0
		for s, chance := range chances {
			moved += max(0, chance-other.Mixture[r][s])
		}
		if moved >= 0.05 {
			return false
		}
	}
	return slices.Equal(c.Profile, other.Profile)
}
