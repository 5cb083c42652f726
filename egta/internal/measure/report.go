package measure

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/nashbook/nashbook/egta/internal/betting"
	"github.com/nashbook/nashbook/internal/extras"
	"github.com/nashbook/nashbook/internal/markup"
	"github.com/nashbook/nashbook/internal/wording"
)

// A Report is the record of a run of Outcomes: plain data, which a study can store.
type Report struct {
	Estimates []Estimate
	// Claim is what the guarantee says, and Remarks follow it.
	Claim                  string
	Remarks                []string
	Approximate, Converged bool
	Queries                int
}

// An Estimate is an egta.OutcomeEstimate, which describes the fields.
type Estimate struct {
	Equilibrium, Baseline int
	Outcome               string
	Mean, Lower, Upper    float64
	Samples, Missing      int
	Approximate           bool
}

func (r *outcomeRun) report(converged bool) *Report {
	report := &Report{Converged: converged, Queries: r.sampler.Queries}
	report.Claim = "every expected outcome, at these very profiles, lies in its interval"
	if r.contrasts == nil {
		report.Estimates = r.levels()
	} else {
		report.Claim = "every expected outcome at these very profiles, less that at the baseline's, lies in its interval"
		report.Estimates, report.Remarks = r.differences()
	}
	report.Remarks = slices.Insert(report.Remarks, 0, "For an exact equilibrium, use predict.")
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
	report.Remarks = append(report.Remarks, r.approximations(approximate)...)
	report.Remarks = append(report.Remarks, r.looseness()...)
	report.Remarks = append(report.Remarks, r.gaps()...)
	report.Remarks = append(report.Remarks, r.renamings()...)
	if unbounded != nil {
		report.Remarks = append(report.Remarks, fmt.Sprintf("There were too few samples to bound %s; without a range that takes %d, or %d while all are equal.",
			Quoted(unbounded), betting.WarmUp, betting.ConstantWarmUp(r.Delta)))
	}
	if wide != nil {
		report.Remarks = append(report.Remarks, fmt.Sprintf("Epsilon was not reached for %s.", Quoted(wide)))
	}
	if !converged {
		report.Remarks = append(report.Remarks, "The run ended early: the intervals still hold, but are wider than was asked for.")
	}
	return report
}

// levels gives every profile a row for every outcome that any of them yielded.
func (r *outcomeRun) levels() (estimates []Estimate) {
	names := r.names()
	for i, s := range r.subjects {
		for _, name := range names {
			e := Estimate{Equilibrium: i + 1, Outcome: name, Mean: math.NaN(), Lower: math.NaN(), Upper: math.NaN(), Missing: s.Plays}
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

func (r *outcomeRun) differences() (estimates []Estimate, remarks []string) {
	var unmatched []string
	names := r.names()
	for _, c := range r.contrasts {
		for _, name := range names {
			p := c.pairs[name]
			if p == nil {
				unmatched = append(unmatched, name)
				continue
			}
			bounds, samples := p.Bounds(), min(p.A.Count, p.B.Count)
			estimates = append(estimates, Estimate{
				c.at, c.baseline, name, p.Mean(), bounds.Lo, bounds.Hi, samples, max(p.A.Missing(), p.B.Missing()), p.IsApproximate() && samples > 0,
			})
		}
	}
	if unmatched != nil {
		remarks = []string{fmt.Sprintf("There is no difference for %s where a side lacks it.", Quoted(unmatched))}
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
		remarks = append(remarks, fmt.Sprintf("The interval is approximate for %s, because %s.", Quoted(because[reason]), reason))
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
	return []string{fmt.Sprintf("The interval for %s allows for far more noise than was seen; a tighter range or sd, or approximate=true, would narrow it.", Quoted(loose))}
}

func whyApproximate(t *Tally) string {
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
					Quoted([]string{name}), wording.Thousands(missing), wording.Thousands(plays)))
			}
		}
	}
	if len(sometimes) > mostShown {
		remarks = append(remarks, fmt.Sprintf("Some values of %s were missing too.", Quoted(sometimes[mostShown:])))
	}
	if never != nil {
		remarks = append(remarks, fmt.Sprintf("In every play, %s was missing or not a number.", quotedWith(never, "or")))
	}
	if slices.ContainsFunc(r.subjects, func(s *Subject) bool { return s.Overflowed }) {
		remarks = append(remarks, fmt.Sprintf("Only the first %s features are shown; declare any other as an outcome.", wording.Thousands(MostFeatures)))
	}
	return remarks
}

func (r *outcomeRun) renamings() (remarks []string) {
	for _, s := range r.subjects {
		for _, t := range s.Tallies {
			if taken := t.Renamed(); taken != "" {
				what := cmp.Or(map[Kind]string{Welfare: "the sum of all payoffs", Payoff: "that player's payoff"}[t.Kind()], "the simulator's feature")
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

// Quoted lists some names, each once.
func Quoted(names []string) string { return quotedWith(names, "and") }

func quotedWith(names []string, conjunction string) string {
	names = distinct(names)
	for i, name := range names {
		names[i] = strconv.Quote(markup.Clip(name, 60))
	}
	return wording.List(names, conjunction)
}
