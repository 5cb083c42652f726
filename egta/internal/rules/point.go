package rules

import (
	"cmp"
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/internal/hindsight"
	"github.com/nashbook/nashbook/internal/random"
	"github.com/nashbook/nashbook/internal/unlisted"
	"github.com/nashbook/nashbook/internal/vector"
)

// This file estimates an exact equilibrium that is one point. There, each player's expected utility
// has a slope of 0 in each dimension, or one that points out of the interval. Newton's method solves
// that for the mean of some replicates, and the spread of the replicates' own solutions gives a
// standard error. Slopes are differences, so that noise can smooth a jump, and their bias is measured by
// solving again with twice the step.

const (
	// Replicates is the number of independent lattices behind an estimate.
	Replicates = 32
	// A difference's step is a share of the range of strategies that earn about as much as the best: a
	// small one, and a large one where a utility jumps and small steps would see little but noise.
	smoothStep, roughStep = 1e-3, 0.15
	// The slopes of those slopes take wideStep, which changes the width of an interval but not its centre.
	wideStep    = 0.4
	newtonSteps = 8
	// differenceRounding is about the share of a solution that rounding in a small difference can change.
	differenceRounding = 1e-8
	// mostCoordinates keeps the Jacobian, which takes that many evaluations, affordable.
	mostCoordinates = 40
	// A point must gain less than pureShare of what is at stake, or than twice what the mixture gains.
	pureShare = 0.005
)

// NoPoint says why a game has no such estimate.
type NoPoint string

func (reason NoPoint) Error() string { return string(reason) }

const (
	errRules    NoPoint = "it does so only where every player chooses from intervals, and sees no private value"
	errMixed    NoPoint = "the equilibrium that was found is a mixture, and not one point"
	errTooMany  NoPoint = "its players and groups choose more than 40 numbers in all"
	errUnpinned NoPoint = "the slopes of the payoffs do not single out one point, as when equilibria form a range or payoffs jump there"
)

// An Estimate is a number at an exact equilibrium.
type Estimate struct {
	// Samples has one from each replicate. Bias is about the most by which their mean is off.
	Samples []float64
	Bias    float64
}

// Minus is the difference from an estimate that was made with the same key.
func (e Estimate) Minus(other Estimate) Estimate {
	samples := make([]float64, len(e.Samples))
	vector.Sub(samples, e.Samples, other.Samples)
	return Estimate{samples, e.Bias + other.Bias}
}

// Interval fails with about a given probability. It uses Student's t, by its first correction to the normal.
func (e Estimate) Interval(failure float64) (centre, radius float64) {
	n, z := float64(len(e.Samples)), float64(math.Sqrt2*math.Erfcinv(failure))
	centre = mean(e.Samples)
	t := z + float64(z*(float64(z*z)+1))/(3*(n-1))
	return centre, e.Bias + float64(t*math.Sqrt(vector.SquaredDistance(e.Samples, centre)/(n-1)/n))
}

// A Point is an equilibrium that is being estimated.
type Point struct {
	*Engine
	// x has every dimension of every role, and owners the role of each.
	x          []float64
	owners     []int
	dimensions []unlisted.Dimension
	// scales has the range of each over which the utility is nearly level, and steps a share of it.
	scales, steps []float64
	table         *table
}

// FindPoint learns one. Its goal's Start may be nil.
func (e *Engine) FindPoint(goal hindsight.Goal) (*Point, error) {
	p := &Point{Engine: e, table: newTable(e.Formulas)}
	for r, role := range e.Roles {
		if len(role.Signals) > 0 || role.Listed() {
			return nil, errRules
		}
		p.dimensions, p.owners = append(p.dimensions, role.Dimensions...), append(p.owners, slices.Repeat([]int{r}, len(role.Dimensions))...)
	}
	if len(p.owners) > mostCoordinates {
		return nil, errTooMany
	}
	s, err := e.newSearch(goal)
	for stage := 0; err == nil && stage <= firstTested; stage++ {
		if err = s.learn(stage); stage < firstTested {
			s.closeIn()
		}
	}
	if err != nil {
		return nil, err
	}
	rules, pure, err := s.purest(firstTested)
	if err != nil {
		return nil, err
	}
	mixed, err := s.judge(s.rules(func(l *learner) unlisted.Rule { return l.mixed(0) }), firstTested)
	stake := 0.0
	for r, l := range s.learners {
		stake = max(stake, l.stake())
		p.x = append(p.x, rules[r].Points[0]...)
		level := l.blank(float64(pureShare * l.stake())).Marks[0]
		for d := range l.Dimensions {
			p.scales = append(p.scales, max(level.To[d]-level.From[d], (l.Dimensions[d].Hi-l.Dimensions[d].Lo)*smoothStep))
		}
	}
	if err == nil && pure > max(2*mixed, pureShare*stake) {
		err = errMixed
	}
	return p, err
}

// stake is how much the best strategy of the only cell earns above a poor one.
func (l *learner) stake() float64 {
	c := &l.cells[0]
	sorted := slices.Sorted(slices.Values(c.total))
	return (sorted[len(sorted)-1] - sorted[len(sorted)/10]) / c.weight
}

// Dimensions has those of all the roles.
func (p *Point) Dimensions() []unlisted.Dimension { return p.dimensions }

// Solution is the current estimate.
func (p *Point) Solution() *unlisted.Solution { return &unlisted.Solution{Rules: p.rulesAt(p.x)} }

func (p *Point) rulesAt(x []float64) (rules []unlisted.Rule) {
	for _, role := range p.Roles {
		rules = append(rules, unlisted.Rule{Dimensions: role.Dimensions, Points: [][]float64{slices.Clone(x[:len(role.Dimensions)])}})
		x = x[len(role.Dimensions):]
	}
	return rules
}

// around gives two numbers of a dimension that are a step to either side of x, as far as it reaches.
func (p *Point) around(k int, x, step float64) (lo, hi float64) {
	return max(x-step, p.dimensions[k].Lo), min(x+step, p.dimensions[k].Hi)
}

// measure has a row for each replicate: the slope in each dimension, and then each outcome, welfare and each role's payoff.
func (p *Point) measure(x, steps []float64, key random.Key, plays int) (rows [][]float64, err error) {
	t := p.table
	for replicate := range uint64(Replicates) {
		outputs, err := t.play(plays, t.spread(key.With(replicate)), p.rulesAt(x))
		if err = cmp.Or(err, p.Meter.Ctx.Err()); err != nil {
			return nil, err
		}
		row, payoffs := make([]float64, len(x)), make([]float64, 1+len(p.Roles))
		for _, outcome := range outputs[len(p.Seats):] {
			row = append(row, mean(outcome))
		}
		for seat, s := range p.Seats {
			payoffs[0] += mean(outputs[seat])
			payoffs[1+s.Role] += mean(outputs[seat]) / float64(p.Shape.Roles()[s.Role].Count)
		}
		for k, r := range p.owners {
			if lo, hi := p.around(k, x[k], steps[k]); lo < hi {
				response, own := p.workspaces[r].response, slices.Clone(p.rulesAt(x)[r].Points[0])
				d := k - slices.Index(p.owners, r)
				response.Run(t.inputs)
				own[d] = hi
				row[k] = mean(response.At(columnsOf(own)))
				own[d] = lo
				row[k] = (row[k] - mean(response.At(columnsOf(own)))) / (hi - lo)
			}
		}
		rows = append(rows, append(row, payoffs...))
	}
	return rows, nil
}

func meansOf(rows [][]float64) []float64 {
	means := make([]float64, len(rows[0]))
	for _, row := range rows {
		vector.AddScaled(means, means, row, 1/float64(len(rows)))
	}
	return means
}

// Estimate moves the point, and gives each dimension of each role, then each outcome, welfare and each
// role's payoff. Each replicate has so many plays, a power of 2.
func (p *Point) Estimate(key random.Key, plays int) ([]Estimate, error) {
	if plays = min(plays, batchFor(p.table.size)); len(p.table.draws) == 0 {
		plays = 1
	}
	err := p.Meter.Pay(Replicates * plays)
	if err == nil {
		err = p.chooseSteps(key, plays)
	}
	var solutions [2][][]float64
	for i := 1; err == nil && i >= 0; i-- {
		steps := make([]float64, len(p.x))
		vector.Affine(steps, p.steps, float64(1+i), 0)
		solutions[i], err = p.solve(steps, key, plays)
	}
	if err != nil {
		return nil, err
	}
	fine, coarse := meansOf(solutions[0]), meansOf(solutions[1])
	estimates := make([]Estimate, len(fine))
	for i := range estimates {
		estimates[i].Bias = float64(2*math.Abs(fine[i]-coarse[i])) + float64(differenceRounding*math.Abs(fine[i]))
		for _, row := range solutions[0] {
			estimates[i].Samples = append(estimates[i].Samples, row[i])
		}
	}
	return estimates, nil
}

// chooseSteps takes the small step in the dimensions where that is about as steady as the large one.
func (p *Point) chooseSteps(key random.Key, plays int) error {
	var noise [2][]float64
	for i, share := range []float64{smoothStep, roughStep} {
		p.steps = make([]float64, len(p.x))
		vector.Affine(p.steps, p.scales, share, 0)
		rows, err := p.measure(p.x, p.steps, key, plays)
		if err != nil {
			return err
		}
		means := meansOf(rows)
		for _, row := range rows {
			vector.Sub(row, row, means)
			vector.Mul(row, row, row)
		}
		noise[i] = meansOf(rows)
	}
	for k := range p.x {
		if noise[0][k] <= 2*noise[1][k] && noise[0][k] >= noise[1][k]/2 || len(p.table.draws) == 0 {
			p.steps[k] = smoothStep * p.scales[k]
		}
	}
	return nil
}

// solve runs Newton's method, and gives each replicate's own solution of the last linear model.
func (p *Point) solve(steps []float64, key random.Key, plays int) (solutions [][]float64, err error) {
	n := len(p.x)
	// changes[k] has how each measured number changes with dimension k.
	changes := make([][]float64, n)
	for k := range changes {
		var ends [2][]float64
		lo, hi := p.around(k, p.x[k], float64(wideStep*p.scales[k]))
		for i, to := range []float64{lo, hi} {
			moved := slices.Clone(p.x)
			moved[k] = to
			rows, err := p.measure(moved, steps, key, plays)
			if err != nil {
				return nil, err
			}
			ends[i] = meansOf(rows)
		}
		changes[k] = make([]float64, len(ends[0]))
		if vector.Sub(changes[k], ends[1], ends[0]); lo < hi {
			vector.Affine(changes[k], changes[k], 1/(hi-lo), 0)
		}
	}
	start := slices.Clone(p.x)
	for range newtonSteps {
		rows, err := p.measure(p.x, steps, key, plays)
		if err != nil {
			return nil, err
		}
		solutions = solutions[:0]
		for _, row := range append(rows, meansOf(rows)) {
			solution, ok := p.follow(changes, row, steps)
			if !ok {
				return nil, errUnpinned
			}
			solutions = append(solutions, solution)
		}
		copy(p.x, solutions[Replicates])
	}
	for k := range start {
		if math.Abs(p.x[k]-start[k]) > p.scales[k] {
			return nil, errUnpinned
		}
	}
	return solutions[:Replicates], nil
}

// follow solves the linear model about the point, holding each dimension that would leave its interval at the end.
func (p *Point) follow(changes [][]float64, measured, steps []float64) ([]float64, bool) {
	n, held := len(p.x), map[int]float64{}
	for k, d := range p.dimensions {
		if measured[k] < 0 && p.x[k]-steps[k] <= d.Lo || d.Lo == d.Hi {
			held[k] = d.Lo
		} else if measured[k] > 0 && p.x[k]+steps[k] >= d.Hi {
			held[k] = d.Hi
		}
	}
	for {
		system := make([][]float64, n)
		for i := range system {
			system[i] = make([]float64, n+1)
			if end, ok := held[i]; ok {
				system[i][i], system[i][n] = 1, end-p.x[i]
				continue
			}
			for k := range n {
				system[i][k] = changes[k][i]
			}
			system[i][n] = -measured[i]
		}
		moves, ok := eliminate(system)
		if !ok {
			return nil, false
		}
		solution, before := slices.Clone(measured), len(held)
		for k, move := range moves {
			vector.AddScaled(solution, solution, changes[k], move)
		}
		for k, d := range p.dimensions {
			if end, ok := held[k]; ok {
				solution[k] = end
			} else if solution[k] = p.x[k] + moves[k]; solution[k] < d.Lo || solution[k] > d.Hi {
				held[k] = min(max(solution[k], d.Lo), d.Hi)
			}
		}
		if len(held) == before {
			return solution, true
		}
	}
}

// eliminate solves linear equations, each of which ends in its right side. It reports false if they are nearly singular.
func eliminate(system [][]float64) ([]float64, bool) {
	const leastPivot = 1e-5
	n := len(system)
	for _, row := range system {
		vector.Affine(row, row, 1/max(slices.Max(row[:n]), -slices.Min(row[:n])), 0)
	}
	for k := range n {
		for i := k + 1; i < n; i++ {
			if math.Abs(system[i][k]) > math.Abs(system[k][k]) {
				system[i], system[k] = system[k], system[i]
			}
		}
		if !(math.Abs(system[k][k]) > leastPivot) {
			return nil, false
		}
		for i := range n {
			if i != k {
				vector.AddScaled(system[i], system[i], system[k], -system[i][k]/system[k][k])
			}
		}
	}
	solution := make([]float64, n)
	for k := range solution {
		solution[k] = system[k][n] / system[k][k]
	}
	return solution, vector.Within(solution, -math.MaxFloat64, math.MaxFloat64)
}
