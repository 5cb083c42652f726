package egta

import (
	"fmt"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/egta/internal/rules"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/measure"
	"github.com/nashbook/nashbook/internal/columns"
	"github.com/nashbook/nashbook/internal/markup"
	"github.com/nashbook/nashbook/internal/wording"
)

// A DesignResult is what Design found. All its bounds and its Guarantee hold together,
// except with probability Delta.
type DesignResult struct {
	// Objective names what was maximized, or minimized if Minimized is set.
	Objective string
	Minimized bool
	// Parameters names those that were varied.
	Parameters []string
	// Settings has every combination of their values, the first varying slowest.
	Settings []Setting
	// Best points to the chosen one. It is nil if the run ended before any had an estimate.
	Best *Setting
	// Shortfall bounds how much better than Best any setting is that could be judged.
	Shortfall float64
	// Guarantee states the promise in one plain sentence.
	Guarantee string
	// Approximate says that some bound is a large-sample approximation.
	Approximate bool
	// Converged is false where a budget, an interrupt or a fault ended the run before it
	// reached its regret and its epsilon at every setting.
	Converged bool
	Delta     float64
	// Queries counts simulator calls, those of the searches included.
	Queries int
	Seed    uint64

	// remarks are shown after the settings.
	remarks []string
}

// A Setting is one combination of a design's parameters.
type Setting struct {
	Parameters map[string]any
	// Equilibria has those that were found. It is empty where the run ended first.
	Equilibria []Candidate
	// RegretBound holds for all of them.
	RegretBound float64
	// Mean estimates the objective at the worst of them, and Lower and Upper bound it.
	Mean, Lower, Upper float64
	// Samples counts the plays that gave the objective, and Missing those that did not.
	Samples, Missing int
	// Approximate says that a bound is a large-sample approximation.
	Approximate bool

	game   game.Conditional
	bounds []float64
}

// Game is the one that the setting's parameters give.
func (s *Setting) Game() game.Conditional {
	g, _ := measure.Open(s.game) // after an error, sampling g reports it
	return g
}

// Frame lists the equilibria with their regret_bound: by profile if they are pure, and
// otherwise by equilibrium, player, strategy and probability.
func (s *Setting) Frame() *frame.Frame {
	l := columns.Listing{Shape: s.game.Shape()}
	if len(s.Equilibria) > 0 && s.Equilibria[0].Unlisted != nil && s.Equilibria[0].Unlisted.Rules != nil {
		return rules.Summary(l.Shape, s.Equilibria[0].Unlisted.Rules, frame.Column{Name: "regret_bound", Values: slices.Repeat(s.bounds[:1], len(l.Shape.Roles()))})
	}
	if len(s.Equilibria) > 0 && s.Equilibria[0].Unlisted != nil {
		if g, at, err := listed(s.game, s.Equilibria); err == nil { // as it was when the search ended
			return (&Setting{Equilibria: at, game: g, bounds: s.bounds}).Frame()
		}
	}
	if len(s.Equilibria) > 0 && s.Equilibria[0].Profile != nil {
		return frame.Must(columns.From("profile", s.Equilibria, func(c Candidate) string { return l.Shape.Label(c.Profile) }),
			frame.Column{Name: "regret_bound", Values: s.bounds})
	}
	for i, c := range s.Equilibria {
		l.Add(i, c.Mixture, false)
	}
	return l.Equilibria(columns.From("regret_bound", l.Rows, func(row columns.Row) float64 { return s.bounds[row.Mixture] }))
}

// Frame has a row for each setting: its parameters, mean, lower, upper, samples,
// regret_bound, equilibria (the number found) and best. A parameter that has the name of
// one of those columns gets an underscore after it.
func (r *DesignResult) Frame() *frame.Frame {
	rows := make([]*Setting, len(r.Settings))
	for i := range rows {
		rows[i] = &r.Settings[i]
	}
	all := []frame.Column{
		columns.From("mean", rows, func(s *Setting) float64 { return s.Mean }),
		columns.From("lower", rows, func(s *Setting) float64 { return s.Lower }),
		columns.From("upper", rows, func(s *Setting) float64 { return s.Upper }),
		columns.From("samples", rows, func(s *Setting) int { return s.Samples }),
		columns.From("regret_bound", rows, func(s *Setting) float64 { return s.RegretBound }),
		columns.From("equilibria", rows, func(s *Setting) int { return len(s.Equilibria) }),
		columns.From("best", rows, func(s *Setting) bool { return s == r.Best }),
	}
	for k, name := range r.Parameters {
		values := make([]any, len(rows))
		for i, s := range rows {
			values[i] = s.Parameters[name]
		}
		for slices.ContainsFunc(all, func(c frame.Column) bool { return c.Name == name }) {
			name += "_"
		}
		all = slices.Insert(all, k, parameterColumn(name, values))
	}
	return frame.Must(all...)
}

func (r *DesignResult) page() markup.Page {
	cost := fmt.Sprintf("Cost: %s (design, seed %d; Nashbook %s).", wording.Count(r.Queries, "query", "queries"), r.Seed, wording.Release)
	return markup.Page{markup.Paragraph(r.Guarantee), rendered(r.Frame().SimpleRender()), markup.Paragraph(strings.Join(r.remarks, " ")), markup.Paragraph(cost)}
}

// String gives the guarantee, the settings and the cost.
func (r *DesignResult) String() string { return r.page().Text() }

// SimpleRender maps MIME types to the result's display in a notebook.
func (r *DesignResult) SimpleRender() map[string]any { return r.page().Bundle() }

// MarshalJSON writes the fields, with null for a number that is not finite.
func (r DesignResult) MarshalJSON() ([]byte, error) { return markup.JSON(r) }

// MarshalJSON writes the fields, with null for a number that is not finite.
func (s Setting) MarshalJSON() ([]byte, error) { return markup.JSON(s) }

func newDesignResult(d *measure.Design, points []gridPoint, c *measure.Choice) *DesignResult {
	r := &DesignResult{
		Objective: d.Objective, Minimized: d.Minimize, Shortfall: c.Shortfall, Approximate: c.Approximate, Converged: c.Converged, Delta: d.Delta, Queries: c.Queries, Seed: d.Seed,
		Guarantee: fmt.Sprintf("No setting is chosen, because none has samples of %q; the regret bounds still hold.", d.Objective),
	}
	for _, p := range points[0].over {
		r.Parameters = append(r.Parameters, p.Name)
	}
	for i, s := range c.Settings {
		described := Setting{
			Parameters: points[i].parameters(), RegretBound: s.RegretBound, Mean: s.Mean, Lower: s.Lower, Upper: s.Upper,
			Samples: s.Samples, Missing: s.Missing, Approximate: s.Approximate, game: d.Settings[i].Source.Game, bounds: s.Bounds,
		}
		for _, e := range s.Equilibria {
			described.Equilibria = append(described.Equilibria, Candidate(e))
		}
		r.Settings = append(r.Settings, described)
	}
	if c.Best >= 0 {
		r.Best, r.Guarantee = &r.Settings[c.Best], basis{approximate: c.Approximate}.promise(d.Delta, c.Claim)
	}
	r.remarks = slices.Concat(c.Remarks[:1], r.readingAids(c.Best), c.Remarks[1:])
	return r
}

// readingAids point out a best value at the end of those tried, and intervals that look
// like faults beside the best one.
func (r *DesignResult) readingAids(best int) (remarks []string) {
	if r.Best == nil {
		return nil
	}
	f := r.Frame()
	for k, name := range r.Parameters {
		values, err := f.Numbers(f.Names()[k])
		if err != nil {
			continue
		}
		tried := slices.Compact(slices.Sorted(slices.Values(values)))
		// Few parameters can be taken below 0.
		if place := slices.Index(tried, values[best]); len(tried) > 2 && place == len(tried)-1 {
			remarks = append(remarks, fmt.Sprintf("The best %s is the largest that was tried.", name))
		} else if len(tried) > 2 && place == 0 && tried[0] != 0 {
			remarks = append(remarks, fmt.Sprintf("The best %s is the smallest that was tried.", name))
		}
	}
	const muchWider = 20
	width := r.Best.Upper - r.Best.Lower
	if r.Best.Samples > 1 && slices.ContainsFunc(r.Settings, func(s Setting) bool { return s.Upper-s.Lower > muchWider*width }) {
		remarks = append(remarks, "Some intervals are wide, because sampling stops where a setting cannot win.")
	}
	return remarks
}
