package predict

import (
	"context"
	"math"
	"slices"
)

const (
	// fewestRows is the number of profiles that every strategy must have been in.
	fewestRows = 5
	// MostContenders is the most strategies that an equilibrium may use, as far as the samples can
	// tell. A survey's work grows with their fourth power.
	MostContenders = 200
	// An analysis's climbs make at most climbingWork multiplications, and it fits no more after fittingWork.
	// A thorough one has thoroughEffort times as many, which take some seconds, unless the run was interrupted.
	climbingWork, fittingWork, thoroughEffort = 1e9, 2e9, 25
	// normalShare is the part of δ that reported intervals spend on normal noise. The rest allows for the
	// approximation: with all of it, 4% to 8% of the runs in bench/queries missed, nearly all narrowly.
	normalShare = 0.4
	// mostFits bounds the times that an analysis fits its model again, with more contenders.
	mostFits = 6
	// Along a change whose squared length is below straight, curvature is small beside the noise.
	// Beyond curved, it can change which strategies are used.
	straight, curved = 0.02, 0.3
)

// An analysis is what some stages say of the equilibrium.
type analysis struct {
	// survey is nil if there is nothing to say, and doubt then gives the reason.
	*survey
	doubt   Doubt
	outlook outlook
	// queries counts those that it rests on.
	queries int
	// settled says that the estimate lies among the samples, and thorough that the intervals can be reported.
	settled, thorough bool
}

// pooled gives the last large stage, and then the others that add no more bias than it has, or
// little beside the noise. Curvature biases a stage in proportion to its distance.
func (r *Run) pooled() (stages []*stage, queries int) {
	const large, standardErrors = 0.4, 3
	var main *stage
	for _, st := range r.stages {
		if main == nil || float64(st.queries()) >= large*float64(main.queries()) {
			main = st
		}
	}
	if main == nil || main.queries() == 0 {
		return nil, 0
	}
	from, n := r.blur(slices.Clone(main.centre), main.floors), float64(main.queries())
	allowed := max(n*main.distance(r.layout, from), standardErrors*math.Sqrt(n))
	stages, queries = []*stage{main}, main.queries()
	for _, st := range r.stages {
		if st != main && float64(st.queries())*st.distance(r.layout, from) <= allowed {
			stages, queries = append(stages, st), queries+st.queries()
		}
	}
	return stages, queries
}

// analyse fits the model and surveys its region. A thorough analysis goes on until the model has
// curvature where the region reaches, and every strategy that could be used is a contender.
func (r *Run) analyse(ctx context.Context, thorough bool) *analysis {
	a := &analysis{outlook: r.outlook, thorough: thorough, doubt: TooFewSamples}
	f := fitting{Run: r, contending: slices.Clone(r.outlook.contending), start: r.outlook.best, effort: 1}
	if f.stages, a.queries = r.pooled(); thorough && r.ctx.Err() == nil {
		f.effort = thoroughEffort
	}
	var fewest int
	if f.centre, f.spread, fewest = r.shares(f.stages); fewest < fewestRows {
		return a
	}
	for pass := range mostFits {
		if a.survey, a.doubt = f.locate(); a.survey == nil {
			if a.settled = false; a.doubt == NoEquilibrium {
				a.outlook = r.firstOutlook(r.towards(f.start))
			}
			return a
		}
		if a.rough, a.work = !thorough || pass == 0, f.effort*climbingWork; a.rough {
			a.work = climbingWork
		}
		a.explore(ctx)
		if a.outlook, a.settled = r.foresee(a.survey, f.stages[0].plan); !thorough || ctx.Err() != nil {
			return a
		}
		if pass == 0 {
			f.reaches = a.reaches(f.centre)
			if f.admit(a.margins(a.ends), math.Sqrt(a.bound)) || f.axes() != nil || a.work <= 0 {
				continue
			}
			a.rough, a.work = false, f.effort*climbingWork
		}
		if bound := criticalValue(normalShare*r.Delta, r.intervals(a.quantities), a.doubtful()); bound > a.bound {
			a.bound = bound
			a.explore(ctx)
		}
		if a.work > 0 && a.escape() {
			a.doubt = MayVanish
		}
		if a.revisit(ctx); a.work <= 0 { // some ends are not known
			a.survey, a.doubt = nil, TooManyContenders
			return a
		} else if !f.admit(a.margins(a.ends), math.Sqrt(a.bound)) {
			return a
		}
	}
	a.survey, a.doubt = nil, TooFewSamples
	return a
}

// A fitting has what an analysis has learnt of how to fit its stages.
type fitting struct {
	*Run
	stages         []*stage
	centre, spread []float64
	contending     []bool
	// start is the last estimate, and reaches the changes from the centre to it and to its region's ends.
	start   []float64
	reaches [][]float64
	// effort multiplies the limits on work, and worked counts that of the fits.
	effort, worked float64
}

// locate fits a model and solves it. It does so again if another strategy would gain there, or if
// the estimate is so far from the centre that curvature matters.
func (f *fitting) locate() (*survey, Doubt) {
	for fit := 1; ; fit++ {
		if count(f.contending) > MostContenders || f.exhausted() {
			return nil, TooManyContenders
		}
		b := newBasis(f.layout, f.centre, f.contending, f.stages[0].rare(), f.axes())
		f.charge(b)
		g := &region{model: newModel(b, f.stages, f.keys), spread: f.spread}
		quantities := f.quantities(g.model)
		g.bound = criticalValue(f.Delta, f.intervals(quantities), 0)
		best := g.solve(f.start, f.outlook.best, f.centre)
		f.start = best.mixture
		change := difference(f.start, f.centre)
		again := f.reaches == nil && f.product(change, change, f.centre) > curved
		if again {
			f.reaches = [][]float64{change}
		}
		if fit < mostFits && !f.exhausted() && (f.admit(g.margins([]*point{best}), -1) || again) {
			continue
		}
		if best.statistic > g.bound/2 { // the model has no equilibrium, so any contender may be in doubt
			g.bound = criticalValue(f.Delta, f.intervals(quantities), len(g.flat)-len(g.cohorts))
		}
		if !(best.statistic <= g.bound) {
			return nil, NoEquilibrium
		}
		return newSurvey(g, best, quantities), Sure
	}
}

// charge counts the work of a fit. It supposes a fixed number of rows, so that more samples never make one too dear.
func (f *fitting) charge(b *basis) {
	const rows = 1000
	size := float64(b.size())
	f.worked += float64(float64(len(f.owner)) * size * size * (rows + float64(4*size)))
}

func (f *fitting) exhausted() bool { return f.worked > f.effort*fittingWork }

// axes gives the directions of curvature. The first leads to the estimate: if all profiles were dealt
// from the centre, that would remove all bias of the second order there. Otherwise, or if it is
// far, a small model gets all directions.
func (f *fitting) axes() [][]float64 {
	changes := slices.Concat(f.reaches, f.stages[0].axes)
	if far := func(change []float64) bool { return f.product(change, change, f.centre) > curved }; slices.ContainsFunc(changes, far) {
		var all [][]float64
		for _, c := range f.cohorts {
			for s := c.first; s < c.end; s++ {
				if f.contending[s] && f.centre[s] < 1 {
					change := f.step(f.centre, s)
					all = append(all, scaled(change, math.Sqrt(curved/f.product(change, change, f.centre))))
				}
			}
		}
		if len(all)-len(f.cohorts) <= crossedAxes {
			changes = append(changes, all...)
		}
	}
	return f.principal(changes, f.reaches != nil, f.centre, straight)
}

// admit makes contenders of the strategies whose margins are below a threshold, and reports any.
func (f *fitting) admit(margins []float64, threshold float64) (admitted bool) {
	for s, margin := range margins {
		if !f.contending[s] && margin < threshold {
			f.contending[s], admitted = true, true
		}
	}
	return admitted
}

// isDoubtful reports that the equilibrium may use other strategies than the estimate does.
func (a *analysis) isDoubtful() bool {
	return a.survey == nil || count(a.outlook.contending) > len(a.cohorts)
}

func count(marks []bool) (n int) {
	for _, mark := range marks {
		n += int(indicator(mark))
	}
	return n
}

// solve gives the model's equilibrium near the first of some mixtures that has one. If even a far
// one eludes it, it gives the nearest thing to one.
func (r *region) solve(starts ...[]float64) (best *point) {
	fixed := r.fixedAt(r.pointAt(r.centre))
	for _, leaping := range [2]bool{false, true} {
		for _, start := range starts {
			p := fixed.pointAt(start)
			if leaping {
				p = fixed.leap(p)
			}
			if p = fixed.descend(p); best == nil || p.statistic < best.statistic-1 {
				best = p
			}
			if best.statistic <= r.bound/4 {
				return r.evaluate(best)
			}
		}
	}
	return r.evaluate(best)
}

// reaches gives the changes from a mixture to the estimate and to each end.
func (v *survey) reaches(from []float64) (changes [][]float64) {
	for _, p := range append([]*point{v.best}, v.ends...) {
		changes = append(changes, difference(p.mixture, from))
	}
	return changes
}
