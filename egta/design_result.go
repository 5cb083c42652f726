package egta

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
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
func (s *Setting) Game() game.Conditional { return s.game }

// Frame lists the equilibria with their regret_bound: by profile if they are pure, and
// otherwise by equilibrium, player, strategy and probability.
func (s *Setting) Frame() *frame.Frame {
	l := columns.Listing{Shape: s.game.Shape()}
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

func (d *designRun) result(finished bool) *DesignResult {
	r := &DesignResult{
		Objective: d.objective, Minimized: d.selection.Sign < 0, Shortfall: math.NaN(), Delta: d.Delta, Queries: d.selection.Queries, Seed: d.Seed,
	}
	for _, p := range d.Over {
		r.Parameters = append(r.Parameters, p.Name)
	}
	for _, s := range d.settings {
		described := d.describe(s)
		r.Settings, r.Approximate = append(r.Settings, described), r.Approximate || described.Approximate
	}
	leader := d.leader()
	if leader == nil {
		r.Guarantee = fmt.Sprintf("No setting is chosen, because none has samples of %q; the regret bounds still hold.", d.objective)
		r.remarks = d.remarks(r)
		return r
	}
	r.Best, r.Shortfall = &r.Settings[slices.Index(d.settings, leader)], d.selection.Shortfall()
	judged, regret := 0, 0.0
	for _, s := range d.settings {
		if d.selection.Eligible(&s.Alternative) {
			judged, regret = judged+1, max(regret, slices.Max(s.bounds))
		}
	}
	certified := d.Regret == 0 || !slices.ContainsFunc(r.Settings, func(s Setting) bool { return !(s.RegretBound <= d.Regret) })
	accurate := d.Epsilon == 0 || len(d.selection.Next()) == 0
	r.Converged = finished && certified && accurate
	r.Guarantee = basis{approximate: r.Approximate}.promise(d.Delta, d.claim(r, leader, judged, regret))
	if r.remarks = d.remarks(r); !accurate {
		r.remarks = append(r.remarks, fmt.Sprintf("The run ended before it reached an epsilon of %s; the bounds still hold.", wording.Number(d.Epsilon)))
	}
	return r
}

func (d *designRun) describe(s *setting) Setting {
	unknown := math.NaN()
	described := Setting{
		Parameters: s.parameters(), Equilibria: s.found, RegretBound: unknown, Mean: unknown, Lower: unknown, Upper: unknown,
		Approximate: s.approximate, game: s.game(), bounds: s.bounds,
	}
	if len(s.found) == 0 {
		return described
	}
	bounds := d.selection.Bounds(&s.Alternative)
	described.RegretBound, described.Mean, described.Lower, described.Upper = slices.Max(s.bounds), d.selection.Worst(&s.Alternative).Mean(), bounds.Lo, bounds.Hi
	for _, subject := range s.Subjects {
		t := subject.Tallies[0]
		described.Samples, described.Missing = described.Samples+t.Count, described.Missing+t.Missing()
		described.Approximate = described.Approximate || t.IsApproximate() && t.Count > 0
	}
	return described
}

func (d *designRun) claim(r *DesignResult, leader *setting, judged int, regret float64) string {
	superlative, among := "highest", wording.Count(judged, "setting", "settings")
	if r.Minimized {
		superlative = "lowest"
	}
	if judged < len(d.settings) {
		among += " that could be judged"
	}
	claim := fmt.Sprintf("%s gives the %s %s of %s", leader.label(), superlative, d.objective, among)
	switch {
	case math.IsInf(r.Shortfall, 1):
		claim = fmt.Sprintf("the bounds below hold, by which %s seems best", leader.label())
	case r.Shortfall > float64(1e-9*math.Abs(r.Best.Mean))+1e-300: // more than rounding
		claim += ", to within " + wording.AtMost(r.Shortfall)
	}
	found, bound := "equilibria", wording.AtMost(regret)
	if regret <= d.Regret {
		bound = wording.UpperBound(d.Regret)
	} else if d.Regret > 0 {
		found = "profiles"
	}
	return fmt.Sprintf("%s: from %s to %s, at %s with regret at most %s", claim, wording.LowerBound(r.Best.Lower), wording.UpperBound(r.Best.Upper), found, bound)
}

// readingAids point out a best value at the end of those tried, and intervals that look
// like faults beside the best one.
func (r *DesignResult) readingAids() (remarks []string) {
	if r.Best == nil {
		return nil
	}
	f, best := r.Frame(), 0
	for &r.Settings[best] != r.Best {
		best++
	}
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

func (d *designRun) remarks(r *DesignResult) []string {
	remarks := append([]string{"Each setting is judged by the worst equilibrium that was found there; others may exist, and a smaller regret can change the ranking."}, r.readingAids()...)
	var uncertified, scarce []string
	missing, plays, reason := 0, 0, ""
	for i, s := range d.settings {
		missing, plays = missing+r.Settings[i].Missing, plays+r.Settings[i].Missing+r.Settings[i].Samples
		if len(s.found) == 0 || d.Regret > 0 && s.bounds[0] > d.Regret {
			uncertified = append(uncertified, s.label())
		} else if !d.selection.Eligible(&s.Alternative) {
			scarce = append(scarce, s.label())
		}
		for _, subject := range s.Subjects {
			if t := subject.Tallies[0]; t.IsApproximate() && !subject.Approximate {
				reason = whyApproximate(t)
			}
		}
	}
	some := func(labels []string) string {
		if len(labels) == 1 {
			return labels[0]
		}
		return fmt.Sprintf("%s settings, such as %s", wording.Thousands(len(labels)), labels[0])
	}
	if uncertified != nil {
		remedy := "allow a larger budget or a larger regret"
		if d.Pure {
			remedy += ", or use pure=false"
		}
		remarks = append(remarks, fmt.Sprintf("No equilibrium was certified at %s; %s.", some(uncertified), remedy))
	}
	if missing > 0 {
		remarks = append(remarks, fmt.Sprintf("%q was missing or not a number in %s of %s plays, which its means leave out.", d.objective, wording.Thousands(missing), wording.Thousands(plays)))
	}
	if scarce != nil {
		remarks = append(remarks, fmt.Sprintf("It came too seldom to judge %s.", some(scarce)))
	}
	if reason != "" {
		remarks = append(remarks, fmt.Sprintf("The intervals of %q are approximate, because %s.", d.objective, reason))
	}
	return remarks
}
