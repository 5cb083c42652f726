package measure

import (
	"fmt"
	"math"
	"slices"

	"github.com/nashbook/nashbook/internal/wording"
)

// A Choice is the record of a design: plain data, which a study can store.
// egta.DesignResult describes the fields.
type Choice struct {
	Settings []Judged
	// Best is the number of a setting, or -1.
	Best      int
	Shortfall float64
	// Claim is what the guarantee says of the best setting. There is always a first remark.
	Claim                  string
	Remarks                []string
	Approximate, Converged bool
	Queries                int
}

// Judged is what was found at one setting.
type Judged struct {
	Found
	RegretBound, Mean, Lower, Upper float64
	Samples, Missing                int
}

func (d *Design) choice(finished bool) *Choice {
	r := &Choice{Best: slices.Index(d.Settings, d.leader()), Shortfall: math.NaN(), Queries: d.selection.Queries}
	for _, s := range d.Settings {
		judged := d.judge(s)
		r.Settings, r.Approximate = append(r.Settings, judged), r.Approximate || judged.Approximate
	}
	if r.Remarks = d.remarks(r); r.Best < 0 {
		return r
	}
	r.Shortfall = d.selection.Shortfall()
	certified := d.Regret == 0 || !slices.ContainsFunc(r.Settings, func(s Judged) bool { return !(s.RegretBound <= d.Regret) })
	accurate := d.Epsilon == 0 || len(d.selection.Next()) == 0
	if r.Converged, r.Claim = finished && certified && accurate, d.claim(r); !accurate {
		r.Remarks = append(r.Remarks, fmt.Sprintf("The run ended before it reached an epsilon of %s; the bounds still hold.", wording.Number(d.Epsilon)))
	}
	return r
}

func (d *Design) judge(s *Setting) Judged {
	if unknown := math.NaN(); len(s.Subjects) == 0 {
		return Judged{s.found, unknown, unknown, unknown, unknown, 0, 0}
	}
	bounds := d.selection.Bounds(&s.Alternative)
	j := Judged{Found: s.found, RegretBound: slices.Max(s.found.Bounds), Mean: d.selection.Worst(&s.Alternative).Mean(), Lower: bounds.Lo, Upper: bounds.Hi}
	for _, subject := range s.Subjects {
		t := objective(subject)
		j.Samples, j.Missing, j.Approximate = j.Samples+t.Count, j.Missing+t.Missing(), j.Approximate || t.IsApproximate() && t.Count > 0
	}
	return j
}

func (d *Design) claim(r *Choice) string {
	judged, regret := 0, 0.0
	for i, s := range d.Settings {
		if d.selection.Eligible(&s.Alternative) {
			judged, regret = judged+1, max(regret, r.Settings[i].RegretBound)
		}
	}
	bound := wording.AtMost(regret)
	if regret <= d.Regret {
		bound = wording.UpperBound(d.Regret)
	}
	return fmt.Sprintf("%s, at the profiles found, which have regret at most %s", d.Claim(r, judged), bound)
}

// Claim says that a choice is the best of the settings that could be judged, and bounds its objective.
func (d *Design) Claim(r *Choice, judged int) string {
	leader, best := d.Settings[r.Best], r.Settings[r.Best]
	superlative, among := "highest", wording.Count(judged, "setting", "settings")
	if d.Minimize {
		superlative = "lowest"
	}
	if judged < len(d.Settings) {
		among += " that could be judged"
	}
	claim := fmt.Sprintf("%s gives the %s %s of %s", leader.Label, superlative, d.Objective, among)
	switch {
	case math.IsInf(r.Shortfall, 1):
		claim = fmt.Sprintf("the bounds below hold, by which %s seems best", leader.Label)
	case r.Shortfall > float64(1e-9*math.Abs(best.Mean))+1e-300: // more than rounding
		claim += ", to within " + wording.AtMost(r.Shortfall)
	}
	return fmt.Sprintf("%s: from %s to %s", claim, wording.LowerBound(best.Lower), wording.UpperBound(best.Upper))
}

// Some names one setting, or counts several.
func Some(labels []string) string {
	if len(labels) == 1 {
		return labels[0]
	}
	return fmt.Sprintf("%s settings, such as %s", wording.Thousands(len(labels)), labels[0])
}

func (d *Design) remarks(r *Choice) []string {
	remarks := []string{"Each setting is judged by the worst profile that was found there, and others may exist. Exact equilibria can rank the settings otherwise: predict=true judges by those."}
	var uncertified, scarce []string
	missing, plays, reason := 0, 0, ""
	for i, s := range d.Settings {
		missing, plays = missing+r.Settings[i].Missing, plays+r.Settings[i].Missing+r.Settings[i].Samples
		if d.uncertified(s) {
			uncertified = append(uncertified, s.Label)
		} else if !d.selection.Eligible(&s.Alternative) {
			scarce = append(scarce, s.Label)
		}
		for _, subject := range s.Subjects {
			if t := subject.Tallies[0]; t.IsApproximate() && !subject.Approximate {
				reason = whyApproximate(t)
			}
		}
	}
	if uncertified != nil {
		remedy := "allow a larger budget or a larger regret"
		if d.Pure {
			remedy += ", or use pure=false"
		}
		remarks = append(remarks, fmt.Sprintf("No equilibrium was certified at %s; %s.", Some(uncertified), remedy))
	}
	if missing > 0 {
		remarks = append(remarks, fmt.Sprintf("%q was missing or not a number in %s of %s plays, which its means leave out.", d.Objective, wording.Thousands(missing), wording.Thousands(plays)))
	}
	if scarce != nil {
		remarks = append(remarks, fmt.Sprintf("It came too seldom to judge %s.", Some(scarce)))
	}
	if reason != "" {
		remarks = append(remarks, fmt.Sprintf("The intervals of %q are approximate, because %s.", d.Objective, reason))
	}
	return remarks
}
