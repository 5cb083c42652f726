package egta

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/internal/betting"
	"github.com/nashbook/nashbook/egta/internal/measure"
	"github.com/nashbook/nashbook/internal/columns"
	"github.com/nashbook/nashbook/internal/extras"
	"github.com/nashbook/nashbook/internal/markup"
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
	type row = OutcomeEstimate
	all := []frame.Column{
		columns.From("equilibrium", r.Estimates, func(e row) int { return e.Equilibrium }),
		columns.From("outcome", r.Estimates, func(e row) string { return e.Outcome }),
		columns.From("mean", r.Estimates, func(e row) float64 { return e.Mean }),
		columns.From("lower", r.Estimates, func(e row) float64 { return e.Lower }),
		columns.From("upper", r.Estimates, func(e row) float64 { return e.Upper }),
		columns.From("samples", r.Estimates, func(e row) int { return e.Samples }),
		columns.From("missing", r.Estimates, func(e row) int { return e.Missing }),
		columns.From("approximate", r.Estimates, func(e row) bool { return e.Approximate }),
	}
	if r.Method == "differences" {
		all = slices.Insert(all, 1, columns.From("baseline", r.Estimates, func(e row) int { return e.Baseline }))
	}
	cost := fmt.Sprintf("Cost: %s (%s, seed %d; Nashbook %s).", wording.Count(r.Queries, "query", "queries"), r.Method, r.Seed, wording.Release)
	return frame.Must(all...).WithNote(strings.Join(slices.Concat([]string{r.Guarantee}, r.remarks, []string{cost}), " "))
}

// String is that of the frame.
func (r *OutcomeReport) String() string { return r.Frame().String() }

// SimpleRender maps MIME types to the frame's display in a notebook.
func (r *OutcomeReport) SimpleRender() map[string]any { return r.Frame().SimpleRender() }

// MarshalJSON writes the fields, with null for a number that is not finite.
func (r OutcomeReport) MarshalJSON() ([]byte, error) { return markup.JSON(r) }

// MarshalJSON writes the fields, with null for a number that is not finite.
func (e OutcomeEstimate) MarshalJSON() ([]byte, error) { return markup.JSON(e) }

func (r *outcomeRun) report(converged bool) *OutcomeReport {
	report := &OutcomeReport{Method: r.method, Converged: converged, Delta: r.Delta, Queries: r.sampler.Queries, Seed: r.Seed}
	claim := "every expected outcome, at these very profiles, lies in its interval"
	if r.contrasts == nil {
		report.Estimates = r.levels()
	} else {
		claim = "every expected outcome at equilibrium, less that at baseline, lies in its interval"
		report.Estimates, report.remarks = r.differences()
	}
	var approximate, unbounded, wide []string
	for _, e := range report.Estimates {
		if e.Approximate {
			approximate = append(approximate, e.Outcome)
		}
		if radius := max(e.Upper-e.Mean, e.Mean-e.Lower); math.IsInf(radius, 1) {
			unbounded = append(unbounded, e.Outcome)
		} else if wanted := r.radius(e.Outcome); wanted > 0 && radius > wanted {
			wide = append(wide, e.Outcome)
		}
	}
	report.Approximate = approximate != nil
	report.Guarantee = basis{approximate: report.Approximate}.promise(r.Delta, claim)
	report.remarks = append(report.remarks, r.approximations(approximate)...)
	report.remarks = append(report.remarks, r.looseness()...)
	report.remarks = append(report.remarks, r.gaps()...)
	report.remarks = append(report.remarks, r.renamings()...)
	if unbounded != nil {
		report.remarks = append(report.remarks, fmt.Sprintf("There were too few samples to bound %s; without a range that takes %d, or %d while all are equal.",
			quoted(unbounded), betting.WarmUp, betting.ConstantWarmUp(r.Delta)))
	}
	if wide != nil {
		report.remarks = append(report.remarks, fmt.Sprintf("Epsilon was not reached for %s.", quoted(wide)))
	}
	if !converged {
		report.remarks = append(report.remarks, "The run ended early: the intervals still hold, but are wider than was asked for.")
	}
	return report
}

// levels gives every profile a row for every outcome that any of them yielded.
func (r *outcomeRun) levels() (estimates []OutcomeEstimate) {
	names := r.names()
	for i, s := range r.subjects {
		for _, name := range names {
			e := OutcomeEstimate{Equilibrium: i + 1, Outcome: name, Mean: math.NaN(), Lower: math.NaN(), Upper: math.NaN(), Missing: s.Plays}
			if t := s.Find(name); t != nil {
				bounds := t.Bounds()
				e.Mean, e.Lower, e.Upper, e.Samples, e.Missing = t.Mean(), bounds.Lo, bounds.Hi, t.Count, t.Missing()
				e.Approximate = t.IsApproximate() && t.Count > 0
			}
			estimates = append(estimates, e)
		}
	}
	return estimates
}

func (r *outcomeRun) names() (names []string) {
	for _, s := range r.subjects {
		for _, t := range s.Tallies {
			names = append(names, t.Name)
		}
	}
	return distinct(names)
}

func (r *outcomeRun) differences() (estimates []OutcomeEstimate, remarks []string) {
	var unmatched []string
	names := r.names()
	r.pair() // for a run that ended before its first round did
	for _, c := range r.contrasts {
		for _, name := range names {
			p := c.pairs[name]
			if p == nil {
				unmatched = append(unmatched, name)
				continue
			}
			bounds, samples := p.Bounds(), min(p.A.Count, p.B.Count)
			estimates = append(estimates, OutcomeEstimate{
				c.at, c.baseline, name, p.Mean(), bounds.Lo, bounds.Hi, samples, max(p.A.Missing(), p.B.Missing()), p.IsApproximate() && samples > 0,
			})
		}
	}
	if unmatched != nil {
		remarks = []string{fmt.Sprintf("There is no difference for %s where a side lacks it.", quoted(unmatched))}
	}
	return estimates, remarks
}

// approximations says why some outcomes have approximate intervals, unless that was asked for.
func (r *outcomeRun) approximations(names []string) (remarks []string) {
	var reasons []string
	because := map[string][]string{}
	for _, s := range r.subjects {
		for _, name := range distinct(names) {
			if t := s.Find(name); t != nil && t.IsApproximate() && !s.Approximate {
				reason := whyApproximate(t)
				reasons, because[reason] = append(reasons, reason), append(because[reason], name)
			}
		}
	}
	for _, reason := range distinct(reasons) {
		remarks = append(remarks, fmt.Sprintf("The interval is approximate for %s, because %s.", quoted(because[reason]), reason))
	}
	return remarks
}

// looseness says how to narrow intervals whose limits are far wider than their samples.
func (r *outcomeRun) looseness() []string {
	var loose []string
	for _, s := range r.subjects {
		for _, t := range s.Tallies {
			if t.Loose() && r.contrasts == nil {
				loose = append(loose, t.Name)
			}
		}
	}
	if loose == nil {
		return nil
	}
	return []string{fmt.Sprintf("The interval for %s allows for far more noise than was seen; a tighter range or sd, or approximate=true, would narrow it.", quoted(loose))}
}

func whyApproximate(t *measure.Tally) string {
	switch {
	case t.LacksMeans():
		return "sd bounds the noise at one profile, and without a range this mixture has too many profiles for its samples"
	case t.LacksValues():
		return "some of its values were missing, at a mixture whose profiles are played in turn"
	}
	return "neither a range nor an sd is known"
}

// gaps reports the plays that gave no number.
func (r *outcomeRun) gaps() (remarks []string) {
	const mostShown = 3
	var never, sometimes []string
	for _, name := range r.names() {
		plays, missing := 0, 0
		for _, s := range r.subjects {
			if t := s.Find(name); t != nil {
				plays, missing = plays+s.Plays, missing+t.Missing()
			} else if r.contrasts == nil {
				plays, missing = plays+s.Plays, missing+s.Plays
			}
		}
		if missing > 0 && missing == plays {
			never = append(never, name)
		} else if missing > 0 {
			if sometimes = append(sometimes, name); len(sometimes) <= mostShown {
				remarks = append(remarks, fmt.Sprintf("%s was missing or not a number in %s of %s plays, which its mean leaves out.",
					quoted([]string{name}), wording.Thousands(missing), wording.Thousands(plays)))
			}
		}
	}
	if len(sometimes) > mostShown {
		remarks = append(remarks, fmt.Sprintf("Some values of %s were missing too.", quoted(sometimes[mostShown:])))
	}
	if never != nil {
		remarks = append(remarks, fmt.Sprintf("In every play, %s was missing or not a number.", quotedWith(never, "or")))
	}
	if slices.ContainsFunc(r.subjects, func(s *measure.Subject) bool { return s.Overflowed }) {
		remarks = append(remarks, fmt.Sprintf("Only the first %s features are shown; declare any other as an outcome.", wording.Thousands(measure.MostFeatures)))
	}
	return remarks
}

func (r *outcomeRun) renamings() (remarks []string) {
	for _, s := range r.subjects {
		for _, t := range s.Tallies {
			if taken := t.Renamed(); taken != "" {
				what := cmp.Or(map[measure.Kind]string{measure.Welfare: "the sum of all payoffs", measure.Payoff: "that player's payoff"}[t.Kind()], "the simulator's feature")
				remarks = append(remarks, fmt.Sprintf("The name %q was taken, so %s is %q.", taken, what, t.Name))
			}
		}
	}
	if caveat := extras.Caveat(r.subjects[0].Source.Game); caveat != "" {
		remarks = append(remarks, caveat)
	}
	return distinct(remarks)
}

// distinct keeps the first of each text.
func distinct(texts []string) []string {
	seen := map[string]bool{}
	return slices.DeleteFunc(slices.Clone(texts), func(text string) bool {
		repeated := seen[text]
		seen[text] = true
		return repeated
	})
}

func quoted(names []string) string { return quotedWith(names, "and") }

func quotedWith(names []string, conjunction string) string {
	names = distinct(names)
	for i, name := range names {
		names[i] = strconv.Quote(markup.Clip(name, 60))
	}
	return wording.List(names, conjunction)
}
