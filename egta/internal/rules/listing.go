package rules

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/random"
	"github.com/nashbook/nashbook/internal/unlisted"
	"github.com/nashbook/nashbook/internal/vector"
	"github.com/nashbook/nashbook/internal/wording"
)

// A table plays whole games. It serves one goroutine.
type table struct {
	*dealer
	program unlisted.Program
}

func newTable(f *unlisted.Formulas) *table {
	seats := make([]int, len(f.Seats))
	for i := range seats {
		seats[i] = i
	}
	program := f.Play()
	return &table{newDealer(f, lattices{}, program, seats...), program}
}

// play gives the utility of each seat, and then each outcome.
func (t *table) play(n int, uniforms source, rules []unlisted.Rule) ([]unlisted.Column, error) {
	t.draw(n, uniforms, nil)
	if err := t.choose(n, uniforms, rules); err != nil {
		return nil, err
	}
	outputs := t.program.Run(t.inputs)
	for i, column := range outputs {
		if err := checkDefined(t.program, i, column); err != nil {
			return nil, err
		}
	}
	return outputs, nil
}

// under is the source of some numbered conditions. It names random values as a listed game does,
// so two games share those of the lines that they have in common.
func (t *table) under(c game.Conditions) source {
	stream := random.NewKey(c.Seed).With(c.Stream).WithText("formula")
	return func(name int, out []float64) {
		key := stream.WithText("lottery").With(uint64(name - len(t.Keys)))
		if name < len(t.Keys) {
			key = stream.With(t.Keys[name])
		}
		key.Uniforms(uint64(c.First), out)
	}
}

// payoffs estimates those of each role. Its few plays are not counted.
func (e *Engine) payoffs(rules []unlisted.Rule, key random.Key) ([]float64, error) {
	t := newTable(e.Formulas)
	utilities, err := t.play(batchFor(t.size), t.spread(key), rules)
	if err != nil {
		return nil, err
	}
	payoffs := make([]float64, len(e.Roles))
	for seat, s := range e.Seats {
		payoffs[s.Role] += mean(utilities[seat]) / float64(e.Shape.Roles()[s.Role].Count)
	}
	return payoffs, nil
}

// A listing is an ordinary game in which strategy k of every role is its rule in solution k.
type listing struct {
	*unlisted.Formulas
	shape     *game.Shape
	solutions []*unlisted.Solution
	roles     []game.Limits
	outcomes  []game.Outcome
	tables    sync.Pool
}

// Listing gives the game of some solutions, and the profile of each.
func (e *Engine) Listing(solutions []*unlisted.Solution) (unlisted.Listing, error) {
	roles := slices.Clone(e.Shape.Roles())
	for r := range roles {
		roles[r].Strategies, roles[r].Descriptions = wording.Numbered(len(solutions)), nil
	}
	shape, err := game.NewShape(roles...)
	l := &listing{Formulas: e.Formulas, shape: shape, solutions: solutions}
	l.tables.New = func() any { return newTable(e.Formulas) }
	result := unlisted.Listing{Game: l}
	for k, s := range solutions {
		if err == nil {
			err = e.check(s)
		}
		profile := make(game.Profile, len(roles))
		for r, role := range roles {
			profile[r] = game.Play{Role: r, Strategy: k, Count: role.Count}
		}
		result.Profiles = append(result.Profiles, profile)
	}
	if err == nil {
		l.limit(e.Ranges)
	}
	return result, err
}

// limit bounds the utilities and the outcomes, given the rules.
func (l *listing) limit(stated []game.Range) {
	t := newTable(l.Formulas)
	all := slices.Repeat([]game.Range{{Lo: math.Inf(1), Hi: math.Inf(-1)}}, len(l.Roles)+len(l.Formulas.Outcomes))
	certain := len(t.draws) == 0
	for _, s := range l.solutions {
		var spans []unlisted.Span
		inputs := t.spans(s.Rules, nil)
		for r, role := range l.Roles {
			spans, certain = append(spans, role.Utility().Bound(inputs)[0]), certain && !IsMixed(&s.Rules[r])
		}
		for i, span := range append(spans, t.program.Bound(inputs)[len(l.Seats):]...) {
			all[i] = game.Range{Lo: min(all[i].Lo, span.Lo[0]), Hi: max(all[i].Hi, span.Hi[0])}
		}
	}
	limits := func(derived game.Range, stated game.Limits) game.Limits {
		if !(derived.Lo <= derived.Hi) {
			derived = game.Unbounded()
		}
		// The bounds are of an equal formula, which may round in another way.
		margin := float64(rounding * max(-derived.Lo, derived.Hi, 1))
		if both := (game.Range{Lo: max(stated.Range.Lo, derived.Lo-margin), Hi: min(stated.Range.Hi, derived.Hi+margin)}); both.Lo <= both.Hi {
			stated.Range, stated.Means = both, both
		}
		if certain {
			stated.SD = 0
		}
		return stated
	}
	for r := range l.Roles {
		l.roles = append(l.roles, limits(all[r], game.Within(stated[r])))
	}
	for i, o := range l.Formulas.Outcomes {
		l.outcomes = append(l.outcomes, game.Outcome{Name: o.Name, Limits: limits(all[len(l.Roles)+i], game.Within(o.Limits.Range))})
	}
}

func (l *listing) Shape() *game.Shape                        { return l.shape }
func (l *listing) Outcomes() []game.Outcome                  { return l.outcomes }
func (l *listing) RoleLimits(game.Conditional) []game.Limits { return slices.Clone(l.roles) }

func (l *listing) Range() game.Range {
	all := l.roles[0].Range
	for _, role := range l.roles {
		all = game.Range{Lo: min(all.Lo, role.Range.Lo), Hi: max(all.Hi, role.Range.Hi)}
	}
	return all
}

// each plays a query a batch at a time. It visits the outputs, with the first play's place in the query.
func (l *listing) each(ctx context.Context, q game.Query, visit func(t *table, first, n int, outputs []unlisted.Column)) error {
	k := q.Profile[0].Strategy
	if slices.ContainsFunc(q.Profile, func(play game.Play) bool { return play.Strategy != k }) {
		return errors.New("the rules of different results cannot be played against each other")
	}
	t := l.tables.Get().(*table)
	defer l.tables.Put(t)
	for first, batch := 0, batchFor(t.size); first < q.Conditions.Count && ctx.Err() == nil; first += batch {
		c := q.Conditions
		c.First, c.Count = c.First+first, min(batch, c.Count-first)
		outputs, err := t.play(c.Count, t.under(c), l.solutions[k].Rules)
		if err != nil {
			return err
		}
		visit(t, first, c.Count, outputs)
	}
	return ctx.Err()
}

func (l *listing) Sample(ctx context.Context, queries []game.Query) error {
	for _, q := range queries {
		clear(q.Utilities)
		for _, o := range l.outcomes {
			if q.Outcomes != nil {
				q.Outcomes[o.Name] = make([]float64, q.Conditions.Count)
			}
		}
		err := l.each(ctx, q, func(_ *table, first, n int, outputs []unlisted.Column) {
			for seat, s := range l.Seats {
				row := q.Row(s.Role)[first:][:n]
				vector.AddScaled(row, row, outputs[seat], 1/float64(q.Profile[s.Role].Count))
			}
			for i := 0; q.Outcomes != nil && i < len(l.outcomes); i++ {
				row := q.Outcomes[l.outcomes[i].Name][first:][:n]
				vector.Add(row, row, outputs[len(l.Seats)+i])
			}
		})
		if err != nil {
			return err
		}
	}
	return nil
}
