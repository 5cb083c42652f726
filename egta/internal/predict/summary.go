package predict

import (
	"fmt"
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/internal/measure"
	"github.com/nashbook/nashbook/internal/wording"
)

// A Summary puts records in rows and words.
type Summary struct {
	Estimates []measure.Estimate
	// Claim is what the guarantee says, and Remarks follow it.
	Claim                  string
	Remarks                []string
	Approximate, Converged bool
}

// explanation says why intervals are wide, after words that name the equilibrium.
func (d Doubt) explanation() string {
	switch d {
	case Loose:
		return "is not pinned down: mixtures far apart fit the samples. There may be a continuum of equilibria, or the payoffs are too flat for so few queries."
	case MayVanish:
		return "is not pinned down: payoffs that fit the samples have no equilibrium near the estimate, so the intervals also cover theirs. More queries may settle it."
	case NoEquilibrium:
		return "is not pinned down: the samples show none near the mixtures that were tried, so they bound nothing. Allow a larger budget, or give at= a result of search."
	case TooFewSamples:
		return "is not pinned down: there were too few samples of some strategies to bound anything. Allow a larger budget."
	case TooManyContenders:
		return "is not pinned down: the samples leave too many strategies that it might use for any bound to be found. Allow a larger budget, or use fewer strategies."
	}
	return ""
}

// Summarise describes some equilibria, less their baselines unless those are nil.
func (c Call) Summarise(records, baselines []Record, finished bool) Summary {
	s := Summary{Converged: finished}
	var unmatched []string
	for i, record := range records {
		name := "The equilibrium"
		if len(records) > 1 {
			name = fmt.Sprintf("Equilibrium %d", i+1)
		}
		s.explain(name, record)
		if shape := c.Game.Source.Game.Shape(); len(record.Profile) > len(shape.Roles()) {
			s.Remarks = append(s.Remarks, fmt.Sprintf("%s is %s, so a probability is the share of a group's players.", name, shape.Label(record.Profile)))
		}
		if j := slices.IndexFunc(records[:i], record.overlaps); j >= 0 {
			s.Remarks = append(s.Remarks, fmt.Sprintf("Equilibria %d and %d may be the same one.", j+1, i+1))
		}
		estimates, baseline := record.Estimates, 0
		if baselines != nil {
			if name = "The baseline's equilibrium"; len(records) > 1 {
				name += fmt.Sprint(" ", i+1)
			}
			s.explain(name, baselines[i])
			estimates, baseline = subtract(estimates, baselines[i].Estimates, &unmatched), i+1
		}
		for _, e := range estimates {
			s.Approximate = s.Approximate || e.Approximate
			s.Estimates = append(s.Estimates, measure.Estimate{
				Equilibrium: i + 1, Baseline: baseline, Outcome: e.Name, Mean: e.tidyMean(), Lower: e.Lower, Upper: e.Upper, Samples: e.Samples, Missing: e.Missing, Approximate: e.Approximate,
			})
		}
	}
	all := slices.Concat(records, baselines)
	if s.Claim = claim(all, len(records), baselines != nil); unmatched != nil {
		s.Remarks = append(s.Remarks, fmt.Sprintf("There is no difference for %s where a side lacks it.", measure.Quoted(unmatched)))
	}
	if c.remark(&s, slices.ContainsFunc(all, func(r Record) bool { return r.Stalled })); !finished {
		s.Remarks = append(s.Remarks, "The run ended early: the intervals still hold, but are wider than was asked for.")
	}
	return s
}

// tidyMean is 0 for a mean that is nothing beside the interval's width, as where staying out pays 0.
func (v Interval) tidyMean() float64 {
	const share = 1e-4
	if math.Abs(v.Mean) < share*(v.Upper-v.Lower) && v.Lower < 0 && 0 < v.Upper && v.Upper-v.Lower < math.Inf(1) {
		return 0
	}
	return v.Mean
}

func (s *Summary) explain(name string, record Record) {
	if record.Doubt != Sure {
		s.Remarks = append(s.Remarks, name+" "+record.Doubt.explanation())
	}
	s.Approximate, s.Converged = s.Approximate || !record.Strict, s.Converged && record.Doubt < NoEquilibrium
}

// overlaps reports two bounded equilibria that the intervals do not tell apart.
func (r Record) overlaps(other Record) bool {
	for role, shares := range r.Shares {
		for s, share := range shares {
			if theirs := other.Shares[role][s]; share.Upper < theirs.Lower || theirs.Upper < share.Lower {
				return false
			}
		}
	}
	return max(r.Doubt, other.Doubt) < NoEquilibrium
}

func subtract(estimates, baseline []Estimate, unmatched *[]string) (differences []Estimate) {
	for i, e := range slices.Concat(estimates, baseline) {
		named := func(other Estimate) bool { return other.Name == e.Name }
		if j := slices.IndexFunc(baseline, named); j < 0 || !slices.ContainsFunc(estimates, named) {
			*unmatched = append(*unmatched, e.Name)
		} else if i < len(estimates) {
			differences = append(differences, e.Minus(baseline[j]))
		}
	}
	return differences
}

func claim(all []Record, equilibria int, compared bool) string {
	kind, at := "exact", "an exact equilibrium"
	if !slices.ContainsFunc(all, func(r Record) bool { return !r.Strict }) {
		kind, at = "strict pure", "a strict pure equilibrium"
	}
	if equilibria > 1 {
		at = fmt.Sprintf("each of %d %s equilibria", equilibria, kind)
	}
	if compared {
		return fmt.Sprintf("every expected outcome at %s, less that at the baseline's, lies in its interval, and so does every probability; the games may have other equilibria", at)
	}
	return fmt.Sprintf("every expected outcome and every probability at %s lies in its interval; the game may have other equilibria", at)
}

// remark reports missing values, and the radii that were not reached.
func (c Call) remark(s *Summary, stalled bool) {
	var gappy, wide []string
	for _, e := range s.Estimates {
		if e.Missing > 0 {
			gappy = append(gappy, e.Outcome)
		}
		if wanted := c.Radius(e.Outcome); wanted > 0 && !(Estimate{Samples: e.Samples, Missing: e.Missing}).scarce() && !(math.Max(e.Upper-e.Mean, e.Mean-e.Lower) <= wanted*(1+1e-9)) {
			wide = append(wide, e.Outcome)
		}
	}
	if gappy != nil {
		s.Remarks = append(s.Remarks, fmt.Sprintf("Some plays gave no number for %s, and the means leave those out.", measure.Quoted(gappy)))
	}
	if wide == nil {
		return
	}
	reason := ""
	if s.Converged = false; stalled {
		reason = fmt.Sprintf(": the intervals hardly shrank with %d times the queries, or would need over %s; give a budget to go on", stallFactor, wording.Thousands(hopeless))
	}
	s.Remarks = append(s.Remarks, fmt.Sprintf("Epsilon was not reached for %s%s.", measure.Quoted(wide), reason))
}
