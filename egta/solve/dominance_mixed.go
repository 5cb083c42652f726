package solve

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nashbook/nashbook/egta/solve/internal/effort"
	"github.com/nashbook/nashbook/egta/solve/internal/lp"
)

// mixedRival looks for a dominating mixture by linear programming, and checks it.
// Each choice's gains are scaled to reach 1, and must clear a margin of 1e-9.
func (e *elimination) mixedRival(r, s int) []float64 {
	gains := e.gainsOver(r, s)
	if gains == nil {
		return nil
	}
	var by []float64
	if e.options.Weak {
		by = mostGainWithoutLoss(e.budget, gains)
	} else {
		by = lp.Maximin(e.budget, len(e.alive[r]), slices.Concat(gains...))
	}
	for t := range by {
		if t == s || !e.alive[r][t] || by[t] < 1e-12 {
			by[t] = 0
		}
	}
	if floats.Sum(by) == 0 {
		return nil
	}
	floats.Scale(1/floats.Sum(by), by)
	margins := make([]float64, len(gains))
	for c := range gains {
		margins[c] = floats.Dot(gains[c], by)
	}
	least, most := slices.Min(margins), slices.Max(margins)
	if least > 1e-9 || e.options.Weak && least > -1e-12 && most > 1e-9 {
		return by
	}
	return nil
}

// gainsOver gives each strategy's gain over s in each possible choice, with 0 for
// those removed. It is nil if s is somewhere the only best response.
func (e *elimination) gainsOver(r, s int) (all [][]float64) {
	for choice := range slices.Chunk(e.cells[r], len(e.alive[r])) {
		if !e.possible(choice[s]) {
			continue
		}
		gains, rivalled := make([]float64, len(choice)), false
		for t, alive := range e.alive[r] {
			if alive && t != s {
				gains[t] = e.gain(int(choice[t]), int(choice[s]))
				rivalled = rivalled || gains[t] >= 0
			}
		}
		if !rivalled {
			return nil
		}
		floats.Scale(1/max(slices.Max(gains), -slices.Min(gains), 1e-300), gains)
		all = append(all, gains)
	}
	return all
}

func mostGainWithoutLoss(budget *effort.Budget, gains [][]float64) []float64 {
	problem := lp.Problem{Bound: append(make([]float64, len(gains)), 1), Gain: make([]float64, len(gains[0]))}
	for t := range problem.Gain {
		for _, choice := range gains {
			problem.A = append(problem.A, -choice[t])
			problem.Gain[t] += choice[t] / float64(len(gains))
		}
		problem.A = append(problem.A, 1)
	}
	if t := lp.New(budget, problem); t.Maximize() {
		return t.Primal()
	}
	return nil
}
