package egta

import (
	"fmt"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/internal/measure"
	"github.com/nashbook/nashbook/internal/columns"
	"github.com/nashbook/nashbook/internal/markup"
	"github.com/nashbook/nashbook/internal/memory"
	"github.com/nashbook/nashbook/internal/wording"
)

// An OutcomeReport is what Outcomes or Differences found. Its intervals hold together,
// except with probability Delta.
type OutcomeReport struct {
	// Method is "outcomes" or "differences".
	Method    string
	Estimates []OutcomeEstimate
	// Guarantee states the promise in one plain sentence.
	Guarantee string
	// Approximate says that some interval is a large-sample approximation.
	Approximate bool
	// Converged is false where a budget, an interrupt or a fault ended the run.
	Converged bool
	Delta     float64
	// Queries counts simulator calls.
	Queries int
	Seed    uint64

	// remarks are shown after the guarantee.
	remarks []string
	wanted  []memory.Request
}

// An OutcomeEstimate is the expectation of one outcome, or of a difference in it.
type OutcomeEstimate struct {
	// Equilibrium numbers the profile from 1. So does Baseline, or it is 0 outside Differences.
	Equilibrium, Baseline int
	// Outcome is the name of an outcome or of a role, or "welfare".
	Outcome string
	// Mean, Lower and Upper describe the plays that yield a number. They are NaN if none did.
	Mean, Lower, Upper float64
	// Samples counts those plays, and Missing the others. For a difference, they are the
	// fewer samples and the more missing of its two sides.
	Samples, Missing int
	// Approximate says that the interval is a large-sample approximation.
	Approximate bool
}

// Frame has a row for each estimate: equilibrium, baseline (for Differences), outcome, mean,
// lower, upper, samples, missing and approximate. Its note has the guarantee and the cost.
func (r *OutcomeReport) Frame() *frame.Frame {
	cost := fmt.Sprintf("Cost: %s (%s, seed %d; Nashbook %s).", wording.Count(r.Queries, "query", "queries"), r.Method, r.Seed, wording.Release)
	return outcomeFrame(r.Estimates, r.Method == "differences").WithNote(strings.Join(slices.Concat([]string{r.Guarantee}, r.remarks, []string{cost}), " "))
}

func outcomeFrame(rows []OutcomeEstimate, differences bool) *frame.Frame {
	type row = OutcomeEstimate
	all := []frame.Column{
		columns.From("equilibrium", rows, func(e row) int { return e.Equilibrium }),
		columns.From("outcome", rows, func(e row) string { return e.Outcome }),
		columns.From("mean", rows, func(e row) float64 { return e.Mean }),
		columns.From("lower", rows, func(e row) float64 { return e.Lower }),
		columns.From("upper", rows, func(e row) float64 { return e.Upper }),
		columns.From("samples", rows, func(e row) int { return e.Samples }),
		columns.From("missing", rows, func(e row) int { return e.Missing }),
		columns.From("approximate", rows, func(e row) bool { return e.Approximate }),
	}
	if differences {
		all = slices.Insert(all, 1, columns.From("baseline", rows, func(e row) int { return e.Baseline }))
	}
	return frame.Must(all...)
}

// String is that of the frame.
func (r *OutcomeReport) String() string { return r.Frame().String() }

// SimpleRender maps MIME types to the frame's display in a notebook.
func (r *OutcomeReport) SimpleRender() map[string]any { return r.Frame().SimpleRender() }

// MarshalJSON writes the fields, with null for a number that is not finite.
func (r OutcomeReport) MarshalJSON() ([]byte, error) { return markup.JSON(r) }

// MarshalJSON writes the fields, with null for a number that is not finite.
func (e OutcomeEstimate) MarshalJSON() ([]byte, error) { return markup.JSON(e) }

func newOutcomeReport(p measure.Plan, found *measure.Report) *OutcomeReport {
	r := &OutcomeReport{
		Method: p.Method, Guarantee: basis{approximate: found.Approximate}.promise(p.Delta, found.Claim), Approximate: found.Approximate,
		Converged: found.Converged, Delta: p.Delta, Queries: found.Queries, Seed: p.Seed, remarks: found.Remarks,
	}
	for _, e := range found.Estimates {
		r.Estimates = append(r.Estimates, OutcomeEstimate(e))
	}
	return r
}
