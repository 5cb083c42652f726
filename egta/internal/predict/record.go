package predict

import (
	"context"
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/deal"
	"github.com/nashbook/nashbook/egta/internal/measure"
	"github.com/nashbook/nashbook/internal/vector"
)

const (
	// loose is the width of a probability's interval from which the equilibrium is not pinned down.
	loose = 0.3
	// inner is the share of the region's radius at which a second set of ends is found, to tell
	// how much of an interval's width is noise.
	inner = 0.7
)

// A Doubt is why a prediction's intervals are wide.
type Doubt int

// With the last three, the intervals say only what was known without samples.
const (
	Sure Doubt = iota
	// Loose says that mixtures far apart fit the samples.
	Loose
	// MayVanish says that some payoffs which fit the samples have no equilibrium near the estimate.
	MayVanish
	// NoEquilibrium says that every mixture near the samples is rejected.
	NoEquilibrium
	TooFewSamples
	TooManyContenders
)

// An Interval has an estimate and its bounds.
type Interval struct{ Mean, Lower, Upper float64 }

// An Estimate is that of one quantity at the equilibrium.
type Estimate struct {
	Name string
	Interval
	// Below and Above are the parts of each side of the interval that are normal noise, which
	// averages out against that of another run. They are 0 unless Settings.Compared.
	Below, Above     float64
	Samples, Missing int
	Approximate      bool
}

// scarce reports an outcome that comes too seldom to wait for.
func (e Estimate) scarce() bool { return e.Missing >= 200 && 50*e.Samples < e.Missing }

// A Record is what a run found, as plain data.
type Record struct {
	Estimates []Estimate
	// Shares has the probability of each role's strategies.
	Shares [][]Interval
	// Profile is the estimate if it is pure, and either Strict or one that no mixture can express.
	Profile game.Profile
	// Strict says that every deviation from it was shown to lose.
	Strict bool
	// Regret bounds that of the estimated mixture, approximately.
	Regret float64
	Doubt  Doubt
	// Stalled says that the run gave up on its radii, because the intervals hardly shrank.
	Stalled bool
}

// Candidate is the estimate of the equilibrium.
func (r Record) Candidate() deal.Candidate {
	if r.Profile != nil {
		return deal.Candidate{Profile: r.Profile}
	}
	return deal.Candidate{Mixture: r.Mixture()}
}

// Mixture has the estimates of Shares.
func (r Record) Mixture() game.Mixture {
	m := make(game.Mixture, len(r.Shares))
	for role, shares := range r.Shares {
		for _, share := range shares {
			m[role] = append(m[role], share.Mean)
		}
		scaled(m[role], 1/vector.Sum(m[role]))
	}
	return m
}

// Minus is the difference of two estimates from independent runs, each made with half of δ.
func (e Estimate) Minus(other Estimate) Estimate {
	saved := func(a, b float64) float64 { return a + b - math.Hypot(a, b) }
	return Estimate{
		Name:     e.Name,
		Interval: Interval{e.Mean - other.Mean, e.Lower - other.Upper + saved(e.Below, other.Above), e.Upper - other.Lower - saved(e.Above, other.Below)},
		Samples:  min(e.Samples, other.Samples), Missing: max(e.Missing, other.Missing), Approximate: e.Approximate || other.Approximate,
	}
}

// A quantity is a goal, and how to read it.
type quantity struct {
	goal
	scale
	// place is that of a description, or -1 for the share of a role's strategy.
	place, role, strategy int
}

// quantities lists the shares that can vary, and then what was described and has samples.
func (r *Run) quantities(m *model) (all []quantity) {
	for role, own := range r.shape.Roles() {
		for strategy := range own.Strategies {
			shares, varies := make([]float64, len(r.owner)), false
			for i, c := range r.cohorts {
				if c.role == role {
					shares[c.first+strategy] = r.weight(c)
					varies = varies || len(m.contenders[i]) > 1 && slices.Contains(m.contenders[i], c.first+strategy)
				}
			}
			if varies {
				all = append(all, quantity{goal{shares: shares}, scale{0, 1}, -1, role, strategy})
			}
		}
	}
	for place, d := range r.described {
		q := quantity{place: place}
		if d.Kind == measure.Welfare || d.Kind == measure.Payoff {
			q.values, q.scale = m.payoffOf(d)
		} else if o := m.outcomes[slices.Index(r.keys, d.Key)]; o.count >= fewestRows {
			q.outcome, q.scale = o, o.scale
		} else {
			continue
		}
		all = append(all, q)
	}
	return all
}

// payoffOf gives welfare or a role's payoff as a sum of the cohorts' values, since at an
// equilibrium every strategy in use pays its cohort's.
func (m *model) payoffOf(d measure.Description) (weights []float64, s scale) {
	for i, c := range m.cohorts {
		weight := float64(c.players)
		if d.Kind == measure.Payoff {
			weight = m.weight(c) * indicator(c.role == d.Role)
		}
		weights, s.origin = append(weights, weight*m.scales[i].unit), s.origin+float64(weight*m.scales[i].origin)
	}
	s.unit = max(slices.Max(weights), math.SmallestNonzeroFloat64)
	vector.Div(weights, weights, []float64{s.unit})
	return weights, s
}

// intervals counts those that must hold together. Each role's last share follows from its others.
func (r *Run) intervals(quantities []quantity) int {
	n, roles := 0, map[int]int{}
	for _, q := range quantities {
		if q.place >= 0 {
			n++
		} else if roles[q.role]++; roles[q.role] != 2 && r.Only == "" {
			n++
		}
	}
	return max(n, 1)
}

// Record gives what the samples so far show. It can be called after any error.
func (r *Run) Record() Record {
	if r.strict != nil {
		return r.strictRecord()
	}
	if _, queries := r.pooled(); r.analysis == nil || !r.analysis.thorough || r.analysis.queries != queries {
		r.analysis = r.analyse(r.afterwards(), true)
	}
	return r.recordOf(r.analysis)
}

func (r *Run) recordOf(a *analysis) Record {
	record := Record{Doubt: a.doubt, Stalled: r.stalled, Regret: math.Inf(1)}
	x := a.outlook.best
	if a.survey != nil {
		x, record.Regret = a.best.mixture, a.regret()
	}
	if p, least := r.corner(x); least == 1 && len(p) > len(r.shape.Roles()) {
		record.Profile = p
	}
	for _, chances := range r.mixture(x) {
		shares := make([]Interval, len(chances))
		for s, chance := range chances {
			if shares[s] = (Interval{chance, chance, chance}); a.survey == nil && len(chances) > 1 {
				shares[s] = Interval{chance, 0, 1}
			}
		}
		record.Shares = append(record.Shares, shares)
	}
	for _, d := range r.described {
		e := Estimate{Name: d.Name, Interval: Interval{math.NaN(), d.Limits.Means.Lo, d.Limits.Means.Hi}, Samples: a.queries, Approximate: true}
		if i := slices.Index(r.keys, d.Key); a.survey != nil && i >= 0 && d.Kind != measure.Welfare && d.Kind != measure.Payoff {
			if e.Samples, e.Missing = a.outcomes[i].count, a.outcomes[i].missing; e.Samples == 0 {
				e.Lower, e.Upper = math.NaN(), math.NaN()
			}
		}
		record.Estimates = append(record.Estimates, e)
	}
	if a.survey != nil {
		r.fill(&record, a)
	}
	return record
}

// fill puts a survey's intervals in a record, within what was known without samples.
func (r *Run) fill(record *Record, a *analysis) {
	near := a.survey
	if r.Compared && a.thorough {
		smaller := *a.region
		smaller.bound, smaller.work = smaller.bound*inner*inner, thoroughEffort*climbingWork
		near = newSurvey(&smaller, a.best, a.quantities)
		near.explore(r.afterwards())
		near.revisit(r.afterwards())
	}
	for i, q := range a.quantities {
		found := a.interval(i)
		if q.place < 0 {
			found = found.within(game.Range{Lo: 0, Hi: 1})
			if record.Shares[q.role][q.strategy] = found; found.Upper-found.Lower > loose {
				record.Doubt = max(record.Doubt, Loose)
			}
			continue
		}
		e, known := &record.Estimates[q.place], r.described[q.place].Limits.Means
		e.Interval = r.allowRare(found, q, *e).within(known)
		if r.described[q.place].Kind == measure.Welfare && r.fixWelfare(e) {
			continue
		}
		nearer := near.interval(i).within(known)
		if near != a.survey && near.work > 0 && a.best.statistic < near.bound && a.doubt == Sure {
			e.Below = min(max(0, nearer.Lower-e.Lower)/(1-inner), e.Mean-e.Lower, (nearer.Mean-nearer.Lower)/inner)
			e.Above = min(max(0, e.Upper-nearer.Upper)/(1-inner), e.Upper-e.Mean, (nearer.Upper-nearer.Mean)/inner)
		}
	}
}

// fixWelfare sets the estimate of welfare if every play had the same, as in a zero-sum game. The sum
// of the cohorts' values would have their errors.
func (r *Run) fixWelfare(e *Estimate) bool {
	const rounding = 1e-12
	lo, hi, size := math.Inf(1), math.Inf(-1), 0.0
	for _, st := range r.stages {
		for i := range st.ends {
			total := 0.0
			for _, row := range st.profile(i) {
				own := float64(float64(row.players) * row.payoff)
				total, size = total+own, max(size, math.Abs(own))
			}
			if lo, hi = min(lo, total), max(hi, total); hi-lo > rounding*size {
				return false
			}
		}
	}
	e.Interval = Interval{(lo + hi) / 2, lo - float64(rounding*size), hi + float64(rounding*size)}
	return true
}

// allowRare widens the interval of an outcome that never varied, as the indicator of a rare
// event does not at first.
func (r *Run) allowRare(found Interval, q quantity, e Estimate) Interval {
	limits := r.described[q.place].Limits
	if q.outcome == nil || q.unit > math.SmallestNonzeroFloat64 {
		return found
	}
	reach := limits.Range.Width()
	if !limits.Range.Bounded() {
		reach = indicator(found.Mean == 0 || found.Mean == 1)
	}
	radius := reach * -math.Log(r.Delta/float64(len(r.described))) / float64(e.Samples)
	return Interval{found.Mean, found.Mean - radius, found.Mean + radius}
}

func (v Interval) within(r game.Range) Interval {
	clip := func(x float64) float64 { return min(max(x, r.Lo), r.Hi) }
	return Interval{clip(v.Mean), clip(v.Lower), clip(v.Upper)}
}

// regret bounds that of the estimate, from each gain's estimate and the errors of its two sides.
func (v *survey) regret() (regret float64) {
	for c, own := range v.cohorts {
		features, mean, errs := v.best.view.seenBy(c), 0.0, 0.0
		estimates := make([]estimate, own.end-own.first)
		for s, chance := range own.of(v.best.mixture) {
			estimates[s] = v.payoffs[own.first+s].at(features)
			mean, errs = mean+float64(chance*estimates[s].value), errs+float64(chance*estimates[s].err)
		}
		for s, chance := range own.of(v.best.mixture) {
			err := float64((1-2*chance)*estimates[s].err) + errs
			regret = max(regret, v.scales[c].unit*(estimates[s].value-mean+float64(math.Sqrt(v.bound)*err)))
		}
	}
	return regret
}

func (r *Run) strictRecord() Record {
	record := Record{Profile: r.strict, Strict: true, Stalled: r.stalled}
	for _, role := range r.shape.Roles() {
		record.Shares = append(record.Shares, make([]Interval, len(role.Strategies)))
	}
	for _, play := range r.strict {
		share := float64(play.Count) / float64(r.shape.Roles()[play.Role].Count)
		record.Shares[play.Role][play.Strategy] = Interval{share, share, share}
	}
	for _, t := range r.subject.Tallies {
		bounds := t.Bounds()
		record.Estimates = append(record.Estimates, Estimate{
			Name: t.Name, Interval: Interval{t.Mean(), bounds.Lo, bounds.Hi}, Samples: t.Count, Missing: t.Missing(),
			Approximate: r.strictlyApproximate || t.IsApproximate() && t.Count > 0,
		})
	}
	return record
}

// afterwards lets an analysis finish although the run was interrupted.
func (r *Run) afterwards() context.Context { return context.WithoutCancel(r.ctx) }
