package measure

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/nashbook/nashbook/internal/unlisted"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/deal"
	"github.com/nashbook/nashbook/egta/internal/driver"
	"github.com/nashbook/nashbook/internal/random"
)

// DefaultEquilibria is the most to look for at a setting, and LeastQueries the least budget for each.
const DefaultEquilibria, LeastQueries = 4, 20

// The parts of a design's δ: for each setting's first search, for the searches for further
// equilibria, and for the objective's intervals, whose differences get as much again.
// docs/proofs/outcomes.md adds them up.
const firstSearchShare, furtherSearchShare, objectiveShare = 0.5, 0.1, 0.2

// firstEquilibriumShare is the part of a setting's objectiveShare for its first equilibrium.
const firstEquilibriumShare = 0.8

// A Design is a checked call of egta.Design, whose options describe the fields.
type Design struct {
	Wanted
	Objective      string
	Minimize, Pure bool
	Epsilon        float64
	Parallel       int
	Settings       []*Setting
	Games          Games
	// Search looks for equilibria. What it gives holds even with an error.
	Search func(context.Context, game.Conditional, Wanted) (Found, error)
	// Listed gives the Source and the Declared of an ordinary game for an unlisted candidate, and its place there.
	Listed func(game.Conditional, deal.Candidate) (Settings, deal.Candidate, error)

	// selection counts the queries of the searches too.
	selection *Selection
}

// Wanted is what a design, or one of its searches, is asked for.
type Wanted struct {
	Regret, Delta      float64
	Budget, Equilibria int
	Seed               uint64
	Start              deal.Candidate
}

// Found is what a search found: equilibria, and a bound on the regret of each.
type Found struct {
	Equilibria  []deal.Candidate
	Bounds      []float64
	Approximate bool
	Queries     int
}

// A Setting is one game of a design.
type Setting struct {
	Settings
	Label string
	// Neighbour is the number of an earlier setting whose equilibrium may be like this one's.
	Neighbour int

	Alternative
	// found has the equilibria in the order of the alternative's subjects.
	found Found
	// explored says that further equilibria were looked for.
	explored bool
}

// Run chooses a setting. Any choice that comes with an error still holds.
func (d *Design) Run(ctx context.Context) (*Choice, error) {
	sampler := NewSampler(ctx, driver.Settings{Method: "design", Source: d.Settings[0].Source, Seed: d.seed("objective", 0), Parallel: d.Parallel, Budget: d.Budget})
	defer sampler.Close()
	d.selection = &Selection{Sampler: sampler, Sign: 1, Epsilon: d.Epsilon, Failure: objectiveShare * d.Delta}
	if d.Minimize {
		d.selection.Sign = -1
	}
	for i, s := range d.Settings {
		s.Game, s.Only, s.Delta, s.Radius = i, d.Objective, d.Delta, func(string) float64 { return d.Epsilon }
		d.selection.Alternatives = append(d.selection.Alternatives, &s.Alternative)
	}
	d.searchAll(ctx)
	err := d.selectBest(ctx)
	if refused, ok := errors.AsType[refusal](err); ok {
		return nil, refused.error
	}
	d.selection.Update()
	return d.choice(err == nil), err
}

// seed keeps each step's conditions apart from all others, and from those of a later call
// of Outcomes that checks the chosen setting.
func (d *Design) seed(step string, setting int) uint64 {
	return random.NewKey(d.Seed).WithText("design").WithText(step).With(uint64(setting)).Uint64(0)
}

// search runs one with a share of δ, and counts its queries as the design's. later is the
// number of settings that still await their first. It also gives the game itself.
func (d *Design) search(ctx context.Context, s *Setting, w Wanted, step string, share float64, later int) (g game.Conditional, found Found) {
	sel, began := d.selection, time.Now()
	w.Delta, w.Seed = float64(share/float64(len(d.Settings))*d.Delta), d.seed(step, s.Game)
	sel.Undecided = func() int { return later + 1 }
	ctx = driver.WithProgress(ctx, func(p driver.Progress) {
		sel.Needed = func(float64) float64 {
			rest := p.SecondsLeft * float64(p.Queries) / time.Since(began).Seconds()
			if s.explored {
				return rest + sel.remaining()
			}
			each := (float64(sel.Queries+p.Queries) + rest) / float64(len(d.Settings)-later)
			return rest + float64(each*float64(later))
		}
		sel.Advance(sel.Queries + p.Queries)
	})
	g, err := Open(s.Source.Game)
	if err == nil {
		found, err = d.Search(ctx, g, w)
	}
	sel.Charge(found.Queries)
	s.found.Approximate = s.found.Approximate || found.Approximate
	if err != nil {
		err = fmt.Errorf("at %s: %w", s.Label, err)
	}
	if errors.Is(err, game.ErrUnbounded) {
		sel.refuse(err)
	}
	sel.Fail(cmp.Or(ctx.Err(), err))
	return g, found
}

// searchAll finds one equilibrium at each setting.
func (d *Design) searchAll(ctx context.Context) {
	for i, s := range d.Settings {
		w, left := Wanted{Regret: d.Regret, Start: d.Start}, len(d.Settings)-i
		// The search of an unlisted game gains little from a start, and may have other players.
		if i > 0 && d.Settings[s.Neighbour].found.Equilibria[0].Unlisted == nil && unlisted.Of(s.Source.Game) == nil {
			neighbour := d.Settings[s.Neighbour]
			w.Start = deal.Candidate{Mixture: Transferred(neighbour.found.Equilibria[0], neighbour.Source.Game.Shape(), s.Source.Game.Shape())}
		}
		// A search that can stop at its regret may take more than its share, since the
		// first needs most.
		if searching := float64(0.8*float64(d.Budget)) - float64(d.selection.Queries); d.Budget > 0 && d.Regret > 0 {
			w.Budget = max(1, int(searching*min(1, 3/float64(left+2))))
		} else if d.Budget > 0 {
			w.Budget = max(1, int(0.6*float64(d.Budget))/len(d.Settings))
		}
		if g, found := d.search(ctx, s, w, "first", firstSearchShare, left-1); found.Equilibria != nil {
			d.enter(s, g, found.Equilibria[0], found.Bounds[0])
			if s.Barred = d.uncertified(s); i == 0 && d.selection.Err() == nil {
				d.checkObjective(s, g)
			}
		}
		if d.selection.Err() != nil {
			return
		}
	}
	if !slices.ContainsFunc(d.Settings, func(s *Setting) bool { return !s.Barred }) {
		for _, s := range d.Settings {
			s.Barred = false
		}
	}
}

// uncertified reports a setting that has no equilibrium within the regret.
func (d *Design) uncertified(s *Setting) bool {
	return len(s.found.Bounds) == 0 || d.Regret > 0 && s.found.Bounds[0] > d.Regret
}

// enter gives a setting another equilibrium, and that a share of δ which was set aside for it.
func (d *Design) enter(s *Setting, g game.Conditional, c deal.Candidate, bound float64) {
	settings := s.Settings
	settings.Failure = d.selection.Failure / float64(len(d.Settings))
	if len(s.Subjects) > 0 {
		settings.Failure *= (1 - firstEquilibriumShare) / float64(d.Equilibria-1)
	} else if d.Equilibria > 1 {
		settings.Failure *= firstEquilibriumShare
	}
	if d.Budget > 0 {
		settings.Likely = max(1, d.Budget/4/min(len(d.Settings), 4))
	}
	kept, at := s.Source.Game, c // so that g need not stay in memory
	if c.Unlisted != nil {
		listing, place, err := d.Listed(g, c)
		if d.selection.refuse(err); err != nil {
			return
		}
		settings.Source, settings.Declared, settings.Approximate, settings.Exact = listing.Source, listing.Declared, listing.Approximate, listing.Exact
		g, kept, at = listing.Source.Game, listing.Source.Game, place
	}
	settings.Source.Game, settings.Candidate = g, deal.Of(g.Shape(), at)
	subject := NewSubject(settings)
	subject.Source.Game = kept
	s.found.Equilibria, s.found.Bounds, s.Subjects = append(s.found.Equilibria, c), append(s.found.Bounds, bound), append(s.Subjects, subject)
}

// checkObjective looks for an objective that is not declared among the features of a few
// plays, so that a mistyped name does not cost a search at every setting.
func (d *Design) checkObjective(s *Setting, g game.Conditional) {
	sel, settings := d.selection, s.Subjects[0].Settings
	if objective(s.Subjects[0]).Kind() != Feature {
		sel.refuse(checkExact(s.Subjects[0]))
		return
	}
	if settings.Only, settings.Approximate = "", true; unlisted.Of(g) == nil {
		settings.Source.Game = g
	}
	probe := NewSubject(settings)
	for _, part := range sel.ask(sel.fit([]Order{{probe, min(d.Parallel, 1+sel.Room()/len(d.Settings)/8)}})) {
		sel.Fail(sel.Do(part))
	}
	var names []string
	for _, t := range probe.Tallies {
		names = append(names, t.Name)
	}
	if !slices.Contains(names, d.Objective) {
		sel.refuse(fmt.Errorf("%w\nA simulator returns it among its \"features\"; if only some plays yield it, declare it as an outcome too.", NoOutcome(d.Objective, names))) //nolint:staticcheck // a second sentence
	}
}

// selectBest samples the objective. A further equilibrium can only make a setting worse, so
// it is enough to look for them at a setting that would otherwise win.
func (d *Design) selectBest(ctx context.Context) error {
	sel := d.selection
	checkpoint := sel.Queries + sel.Room()/2
	var orders []Order
	return sel.Follow(func() []Order {
		sel.Update()
		for _, o := range orders {
			sel.refuse(checkExact(o.Subject))
		}
		if d.Budget == 0 && sel.Hopeless() {
			sel.refuse(errTooFine(d.Objective, d.Epsilon))
		}
		for sel.Err() == nil {
			orders = sel.Next()
			leader, contenders := d.leader(), len(sel.Contenders())
			if leader == nil || leader.explored || contenders > 0 && sel.Queries < checkpoint {
				sel.Undecided, sel.Needed = func() int { return contenders }, func(float64) float64 { return sel.remaining() }
				return orders
			}
			d.explore(ctx, leader)
			checkpoint = sel.Queries + sel.Room()/2
		}
		return nil
	})
}

func (d *Design) leader() *Setting {
	if i := slices.Index(d.selection.Alternatives, d.selection.Leader()); i >= 0 {
		return d.Settings[i]
	}
	return nil
}

// explore looks for further equilibria, with a regret no worse than was asked for or
// reached at this setting. Where not even the first was certified, it does not.
func (d *Design) explore(ctx context.Context, s *Setting) {
	w := Wanted{Regret: max(d.Regret, s.found.Bounds[0]), Equilibria: d.Equilibria, Start: s.found.Equilibria[0]}
	if s.explored = true; d.Budget > 0 {
		w.Budget = d.selection.Room() / 2
	}
	if d.uncertified(s) || d.Equilibria == 1 || w.Start.Unlisted != nil || d.Budget > 0 && w.Budget == 0 {
		return
	}
	g, found := d.search(ctx, s, w, "further", furtherSearchShare, 0)
	for i, c := range found.Equilibria {
		known := slices.ContainsFunc(s.found.Equilibria, func(other deal.Candidate) bool { return resembles(c, other) })
		if !known && len(s.Subjects) < d.Equilibria && found.Bounds[i] <= w.Regret {
			d.enter(s, g, c, found.Bounds[i])
		}
	}
}

// resembles reports two equilibria that a search would not tell apart.
func resembles(c, other deal.Candidate) bool {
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

// Transferred carries an equilibrium into a game that may have other players and
// strategies, by their names. A role that matches nothing plays all its strategies alike.
func Transferred(c deal.Candidate, from, to *game.Shape) game.Mixture {
	shares := map[[2]string]float64{}
	for r, chances := range c.Mixture {
		for s, chance := range chances {
			shares[[2]string{from.Roles()[r].Name, from.Roles()[r].Strategies[s]}] = chance
		}
	}
	for _, play := range c.Profile {
		role := from.Roles()[play.Role]
		shares[[2]string{role.Name, role.Strategies[play.Strategy]}] = float64(play.Count) / float64(role.Count)
	}
	var m game.Mixture
	for _, role := range to.Roles() {
		chances, total := make([]float64, len(role.Strategies)), 0.0
		for s, strategy := range role.Strategies {
			chances[s] = shares[[2]string{role.Name, strategy}]
			total += chances[s]
		}
		for s := range chances {
			if chances[s] /= total; total == 0 {
				chances[s] = 1 / float64(len(chances))
			}
		}
		m = append(m, chances)
	}
	return m
}
