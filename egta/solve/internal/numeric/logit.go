package numeric

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A logitPath is the curve of quantal response equilibria x ∝ prior·exp(λu(x)).
// For almost every prior it is smooth, and leads from the prior at λ = 0 to a
// Nash equilibrium as λ grows. A position holds log x and then λ.
type logitPath struct {
	*Game
	budget   *Budget
	logPrior []float64
}

// followLogit walks the path by arc length and visits each point with its λ, until
// visit returns false or the path is lost.
func (g *Game) followLogit(budget *Budget, prior []float64, visit func(x []float64, lambda float64) bool) {
	path := logitPath{g, budget, make([]float64, g.size)}
	for i, probability := range prior {
		path.logPrior[i] = math.Log(probability)
	}
	at, heading := append(slices.Clone(path.logPrior), 0), append(make([]float64, g.size), 1)
	at, heading, _ = path.correct(at, heading)
	step := 0.5
	for tries := 0; at != nil && tries < 5000+200*g.size && step > 1e-9 && budget.Lasts(); tries++ {
		next, turned, iterations := path.correct(floats.AddScaledTo(make([]float64, len(at)), at, step, heading), heading)
		if next == nil || dot(turned, heading) < 0.97 || distance(path.point(next), path.point(at)) > 0.1 {
			step /= 2
			continue
		}
		if at, heading = next, turned; iterations <= 3 {
			step *= 1.6
		}
		if at[g.size] < 0 || !visit(path.point(at), at[g.size]) {
			return
		}
	}
}

func (p logitPath) point(at []float64) []float64 {
	x := make([]float64, p.size)
	for i := range x {
		if at[i] > -200 {
			x[i] = math.Exp(at[i])
		}
	}
	return x
}

// correct moves a guess onto the path, across the heading, by Newton's method.
// It returns the position and the unit tangent there, or nil.
func (p logitPath) correct(at, heading []float64) (position, tangent []float64, iterations int) {
	n, previous := len(at), math.Inf(1)
	for iterations = 1; iterations <= 6 && p.budget.Spend(p.cost); iterations++ {
		jacobian, sides := p.linearize(at)
		copy(jacobian[p.size*n:], heading)
		if !solveLinear(p.budget, n, jacobian, sides) {
			break
		}
		moved := 0.0
		tangent = make([]float64, n)
		for i := range at {
			at[i] -= sides[2*i]
			moved = max(moved, math.Abs(sides[2*i])/(1+math.Abs(at[i])))
			tangent[i] = sides[2*i+1]
		}
		if moved < 1e-6 {
			scale(tangent, 1/floats.Norm(tangent, 2))
			return at, tangent, iterations
		}
		if !(moved < min(0.3, previous/2)) {
			break
		}
		previous = moved
	}
	return nil, nil, iterations
}

// linearize gives the Jacobian of the path's equations, with a spare last row,
// and two right-hand sides: the residuals, and the one that yields the tangent.
func (p logitPath) linearize(at []float64) (jacobian, sides []float64) {
	n, lambda, x := len(at), at[p.size], p.point(at)
	slopes := make([]float64, p.size*p.size)
	payoffs := p.evaluate(x, slopes)
	jacobian, sides = make([]float64, n*n), make([]float64, 2*n)
	sides[2*n-1] = 1
	for _, r := range p.roles {
		base := r.first + floats.MaxIdx(r.of(x))
		for i := r.first; i < r.first+r.strategies; i++ {
			row := jacobian[i*n:][:n]
			if i == base {
				copy(row[r.first:], r.of(x))
				sides[2*i] = sum(r.of(x)) - 1
				continue
			}
			for j := range x {
				row[j] = -lambda * x[j] * (slopes[i*p.size+j] - slopes[base*p.size+j])
			}
			row[i]++
			row[base]--
			row[p.size] = payoffs[base] - payoffs[i]
			sides[2*i] = at[i] - at[base] - p.logPrior[i] + p.logPrior[base] + float64(lambda*row[p.size])
		}
	}
	return jacobian, sides
}

// A Branch follows the logit path from uniform play, as followLogit does, but
// takes care never to step over to another path that passes close by.
type Branch struct {
	logitPath
	at, heading []float64
	step        float64
	// orientation and sensitivity are what inspect says of the position.
	orientation int
	sensitivity float64
	// crossing says that the next step is to pass a fork.
	crossing bool
	// Fork is the first λ at which the path was found to cross another, or 0.
	Fork float64
}

// NewBranch starts at λ = 0.
func (g *Game) NewBranch(budget *Budget) *Branch {
	b := &Branch{logitPath: logitPath{g, budget, make([]float64, g.size)}, step: 0.1}
	for _, probability := range g.normalize(slices.Repeat([]float64{1}, g.size)) {
		b.at = append(b.at, math.Log(probability))
	}
	if b.at, b.heading, _ = b.correct(append(b.at, 0), b.alongLambda()); b.at != nil {
		b.orientation, b.sensitivity = b.inspect(b.at, b.heading)
	}
	return b
}

func (b *Branch) alongLambda() []float64 { return append(make([]float64, b.size), 1) }

// Lambda is how far the branch has been followed.
func (b *Branch) Lambda() float64 { return b.at[b.size] }

// Reach returns the point at which the path first reaches λ, or nil if the path
// is lost or the budget ends. Calls must come in increasing order of λ.
//
// Where two paths nearly meet, the equations are nearly singular. So a step may
// not change the sign of their determinant, nor double their sensitivity. If no
// step is short enough, the paths do cross, and it goes straight on.
func (b *Branch) Reach(lambda float64) []float64 {
	const nearFork, acrossFork = 1e-6, 2e-5
	for tries := 0; b.at != nil && tries < 20_000+200*b.size && b.step > 1e-9 && b.budget.Lasts(); tries++ {
		if lambda == b.Lambda() {
			return b.probabilities(b.at)
		}
		size := 1 + b.Lambda()
		b.step = min(b.step, 0.2*size/math.Abs(b.heading[b.size]))
		guess := floats.AddScaledTo(make([]float64, len(b.at)), b.at, b.step, b.heading)
		overshoots := guess[b.size] > lambda
		next, turned, iterations := b.correct(guess, b.heading)
		if next == nil || dot(turned, b.heading) < 0.99 || distance(b.point(next), b.point(b.at)) > 0.05 ||
			overshoots && next[b.size] < lambda && turned[b.size] < 0 && b.step > nearFork { // λ may have peaked in between
			b.step, b.crossing = b.step/2, false
			continue
		}
		orientation, sensitivity := b.inspect(next, turned)
		if !b.crossing && (orientation != b.orientation || !(sensitivity < 2*b.sensitivity)) {
			if b.step /= 2; b.step < nearFork*size {
				b.step, b.crossing = acrossFork*size, true
			}
			continue
		}
		if next[b.size] >= lambda {
			if x := b.land(next, lambda, b.step <= acrossFork*size); x != nil {
				return x
			}
			b.step /= 2
			continue
		}
		if b.crossing && b.Fork == 0 {
			b.Fork = b.Lambda()
		}
		if growth := sensitivity / b.sensitivity; growth > 1.4 {
			b.step *= 0.6
		} else if growth < 1.25 && iterations <= 3 {
			b.step *= 1.4
		}
		if b.crossing = false; b.step < nearFork*size && sensitivity > 1e4 {
			b.step, b.crossing = acrossFork*size, true
		}
		b.at, b.heading, b.orientation, b.sensitivity = next, turned, orientation, sensitivity
	}
	return nil
}

// land finds the point with a given λ between the position and the next. At a
// fork Newton's method fails, but there the step is so short that a straight
// line will do.
func (b *Branch) land(next []float64, lambda float64, short bool) []float64 {
	chord := floats.SubTo(make([]float64, len(next)), next, b.at)
	guess := floats.AddScaledTo(make([]float64, len(next)), b.at, (lambda-b.Lambda())/chord[b.size], chord)
	guess[b.size] = lambda
	exact, _, _ := b.correct(slices.Clone(guess), b.alongLambda())
	switch {
	case exact != nil && euclidean(exact, guess) <= 0.2*b.step:
		if polished, _, _ := b.correct(slices.Clone(exact), b.alongLambda()); polished != nil && !short {
			exact = polished
		}
		return b.probabilities(exact)
	case short:
		return b.probabilities(guess)
	}
	return nil
}

// probabilities is point, but keeps even the smallest.
func (b *Branch) probabilities(at []float64) []float64 {
	x := make([]float64, b.size)
	for i := range x {
		x[i] = math.Exp(at[i])
	}
	return b.normalize(x)
}

// inspect gives the sign of the determinant of the path's equations, and how far
// the path would move under a fixed, irregular change of the prior.
func (b *Branch) inspect(at, heading []float64) (orientation int, sensitivity float64) {
	jacobian, _ := b.linearize(at)
	copy(jacobian[b.size*len(at):], heading)
	change, x := make([]float64, len(at)), b.point(at)
	for _, r := range b.roles {
		for i := r.first; i < r.first+r.strategies; i++ {
			change[i] = math.Sin(float64((i + 1) * (i + 1)))
		}
		floats.AddConst(-change[r.first+floats.MaxIdx(r.of(x))], r.of(change))
	}
	orientation = solveSigned(b.budget, len(at), jacobian, change)
	return orientation, 1 + floats.Norm(change, 2)
}
