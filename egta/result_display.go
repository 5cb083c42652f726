package egta

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/egta/internal/rules"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/internal/columns"
	"github.com/nashbook/nashbook/internal/extras"
	"github.com/nashbook/nashbook/internal/markup"
	"github.com/nashbook/nashbook/internal/unlisted"
	"github.com/nashbook/nashbook/internal/wording"
)

// Equilibria has a row for each listed profile: profile, regret, regret_bound
// and welfare. For mixed equilibria it has a row for each strategy in a support:
// equilibrium, player, strategy, probability, payoff, regret and regret_bound.
// Where strategies are numbers or rules, it has those columns and the private values,
// with rows for a few of them.
func (r *Result) Equilibria() *frame.Frame {
	if r.record != nil && r.record.Solution.Rules != nil {
		return r.rulesFrame()
	}
	if r.mixed {
		return extras.WithLegend(r.Shape(), r.mixedFrame().WithNote(r.caveat()))
	}
	return extras.WithLegend(r.Shape(), r.pureFrame(r.Pure).WithNote(r.caveat()))
}

func (r *Result) pureFrame(listed []PureEquilibrium) *frame.Frame {
	return frame.Must(
		columns.From("profile", listed, func(e PureEquilibrium) string { return r.Shape().Label(e.Profile) }),
		columns.From("regret", listed, func(e PureEquilibrium) float64 { return e.Regret }),
		columns.From("regret_bound", listed, func(e PureEquilibrium) float64 { return e.RegretBound }),
		columns.From("welfare", listed, func(e PureEquilibrium) float64 { return r.welfare(e.Profile) }),
	)
}

func (r *Result) rulesFrame() *frame.Frame {
	record := r.record
	each := func(x float64) []float64 { return slices.Repeat([]float64{x}, len(record.Payoffs)) }
	f := rules.Summary(r.shape, record.Solution.Rules, frame.Column{Name: "payoff", Values: record.Payoffs},
		frame.Column{Name: "regret", Values: each(record.Regret)}, frame.Column{Name: "regret_bound", Values: each(record.Bound)})
	return f.WithNote(strings.TrimSpace(f.Note() + " " + r.caveat()))
}

// caveat is what a reader of the equilibria alone must not miss.
func (r *Result) caveat() string {
	var sentences []string
	switch {
	case !r.Converged && r.Method != "estimate":
		sentences = append(sentences, "The run ended early: regret_bound still holds, but may be above the target.")
	case r.exhaustive && len(r.Pure) == 0:
		sentences = append(sentences, "There is no pure equilibrium; look for mixed ones with pure=false.")
	}
	if r.Approximate {
		sentences = append(sentences, "This rests on a large-sample approximation; a range or sd would make it exact.")
	}
	return strings.Join(sentences, " ")
}

func (r *Result) mixedFrame() *frame.Frame {
	l := columns.Listing{Shape: r.Shape()}
	for i, listed := range r.Mixed {
		l.Add(i, listed.Mixture, false)
	}
	all := []frame.Column{
		columns.From("payoff", l.Rows, func(row columns.Row) float64 { return r.Mixed[row.Mixture].Payoffs[row.Role] }),
		columns.From("regret", l.Rows, func(row columns.Row) float64 { return r.Mixed[row.Mixture].Regret }),
		columns.From("regret_bound", l.Rows, func(row columns.Row) float64 { return r.Mixed[row.Mixture].RegretBound }),
	}
	return l.Equilibria(append(r.fieldColumns(l.Rows), all...)...)
}

// fieldColumns has the numbers of a simulator's strategies that are records. A field that has the
// name of another column gets an underscore after it.
func (r *Result) fieldColumns(rows []columns.Row) (all []frame.Column) {
	var fields []string
	for _, d := range slices.Concat(r.dimensions...) {
		if d.Name == "" || slices.Contains(fields, d.Name) {
			continue
		}
		column := columns.From(d.Name, rows, func(row columns.Row) float64 {
			if at := slices.IndexFunc(r.dimensions[row.Role], func(other unlisted.Dimension) bool { return other.Name == d.Name }); at >= 0 {
				return r.tried[row.Mixture].Trials[row.Role][row.Strategy].Point[at]
			}
			return math.NaN()
		})
		if slices.Contains([]string{"equilibrium", "player", "strategy", "probability", "payoff", "regret", "regret_bound"}, d.Name) {
			column.Name += "_"
		}
		fields, all = append(fields, d.Name), append(all, column)
	}
	return all
}

// Rounds has a row for each round: round, samples (of each active payoff), active
// (payoffs), radius and queries (so far).
func (r *Result) Rounds() *frame.Frame {
	n := len(r.rounds)
	numbers, samples, active, queries, radii := make([]int, n), make([]int, n), make([]int, n), make([]int, n), make([]float64, n)
	for i, round := range r.rounds {
		numbers[i], samples[i], active[i], radii[i], queries[i] = i+1, round.Samples, round.Active, round.Radius, round.Queries
	}
	return frame.Must(
		frame.Column{Name: "round", Values: numbers},
		frame.Column{Name: "samples", Values: samples},
		frame.Column{Name: "active", Values: active},
		frame.Column{Name: "radius", Values: radii},
		frame.Column{Name: "queries", Values: queries},
	)
}

// Survivors has a row, of player and strategy, for each strategy that an
// equilibrium may use. Only GS and PSP for mixed equilibria rule any out.
func (r *Result) Survivors() *frame.Frame {
	var players, strategies []string
	for index, role := range r.Shape().Roles() {
		for s, name := range role.Strategies {
			if r.survivors == nil || r.survivors[index][s] {
				players, strategies = append(players, role.Name), append(strategies, name)
			}
		}
	}
	return frame.Must(frame.Column{Name: "player", Values: players}, frame.Column{Name: "strategy", Values: strategies})
}

// String gives the guarantee, the equilibria and the cost.
func (r *Result) String() string { return r.page().Text() }

// SimpleRender maps MIME types to the result's display in a notebook.
func (r *Result) SimpleRender() map[string]any { return r.page().Bundle() }

// Options gives the method's own arguments, by their names in the language.
func (r *Result) Options() map[string]any { return maps.Clone(r.options) }

func (r *Result) page() markup.Page {
	return markup.Page{markup.Paragraph(r.Guarantee), r.listing(), markup.Paragraph(r.advice), markup.Paragraph(r.standIn), markup.Paragraph(r.cost())}
}

// mostShownEarly is the number of profiles that a run that ended early shows unfolded.
const mostShownEarly = 10

// listing shows the equilibria. A run that ended early may not have ruled out
// any profile yet, so it shows the likeliest first, and folds the whole list.
func (r *Result) listing() markup.Block {
	if r.Converged || len(r.Pure) <= 1 {
		equilibria := r.Equilibria()
		if equilibria.Len() == 0 {
			return markup.Paragraph(equilibria.Note())
		}
		return rendered(equilibria.SimpleRender())
	}
	sorted := slices.Clone(r.Pure)
	slices.SortStableFunc(sorted, func(a, b PureEquilibrium) int {
		// Negated, an unknown regret compares as the greatest.
		return cmp.Or(cmp.Compare(-b.Regret, -a.Regret), cmp.Compare(a.RegretBound, b.RegretBound))
	})
	shown := min(len(sorted), mostShownEarly)
	summary := "The likeliest equilibria come first."
	if rest := len(sorted) - shown; rest > 0 {
		summary = fmt.Sprintf("These are the likeliest equilibria. %s not ruled out yet; .equilibria lists all.", wording.Count(rest, "more profile is", "more profiles are"))
	}
	return markup.Page{
		rendered(extras.WithLegend(r.Shape(), r.pureFrame(sorted[:shown])).SimpleRender()),
		markup.Fold{Summary: summary, Content: rendered(r.pureFrame(r.Pure).SimpleRender())},
		markup.Paragraph(r.caveat()),
	}
}

// cost also records what it takes to repeat the run.
func (r *Result) cost() string {
	record := []string{r.Method}
	if bound, ok := r.options["bound"]; ok {
		record = append(record, fmt.Sprint(bound))
	}
	for _, name := range slices.Sorted(maps.Keys(r.Parameters)) {
		shown := fmt.Sprint(r.Parameters[name])
		if strings.Contains(shown, "\n") { // a frame's first words say nothing of it
			shown = "…"
		}
		record = append(record, markup.Clip(name+"="+shown, 40))
	}
	if r.Method != "estimate" {
		record = append(record, fmt.Sprint("seed ", r.Seed))
	}
	return fmt.Sprintf("Cost: %s, %s (%s; Nashbook %s).", wording.Count(r.Queries, "query", "queries"),
		wording.Count(r.Samples, "sample", "samples"), strings.Join(record, ", "), wording.Release)
}

// rendered is another value's display as a block of a page.
type rendered map[string]any

func (b rendered) Text() string { return fmt.Sprint(b["text/plain"]) }
func (b rendered) HTML() string { return fmt.Sprint(b["text/html"]) }
