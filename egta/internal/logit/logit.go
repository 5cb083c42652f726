// Package logit finds a logit equilibrium of a game whose payoffs are linear in the
// mixture, near a given one. It works where play cycles, because it solves the
// equations and follows no dynamics.
package logit

import (
	"math"
	"slices"

	"github.com/nashbook/nashbook/internal/vector"
)

const (
	// tolerance is the error in the logits at which a solution is good enough.
	tolerance = 1e-3
	// mostWork bounds the multiplications of one call of Solve.
	mostWork = 1e9
)

// A Game has the payoffs Constant + Matrix × mixture, in units of the temperature.
// Role r has the strategies from First[r] up to First[r+1].
type Game struct {
	First    []int
	Constant []float64
	Matrix   [][]float64

	work float64
}

// Mixture gives each strategy a probability in proportion to e to its logit.
func Mixture(first []int, logits []float64) []float64 {
	mixture := make([]float64, len(logits))
	for r := range first[1:] {
		own, chances := logits[first[r]:first[r+1]], mixture[first[r]:first[r+1]]
		best := slices.Max(own)
		for i, z := range own {
			chances[i] = math.Exp(max(z-best, -50))
		}
		vector.Affine(chances, chances, 1/vector.Sum(chances), 0)
	}
	return mixture
}

// centre takes each role's mean away, which changes no mixture.
func (g *Game) centre(v []float64) []float64 {
	for r := range g.First[1:] {
		own := v[g.First[r]:g.First[r+1]]
		vector.Affine(own, own, 1, -vector.Sum(own)/float64(len(own)))
	}
	return v
}

func (g *Game) times(v []float64) []float64 {
	product := make([]float64, len(v))
	for i, row := range g.Matrix {
		product[i] = vector.Dot(row, v)
	}
	g.work += float64(len(v)*len(v) + 2000)
	return product
}

func (g *Game) payoffs(mixture []float64) []float64 {
	payoffs := g.times(mixture)
	vector.Add(payoffs, payoffs, g.Constant)
	return g.centre(payoffs)
}

// response is the change in the payoffs for a small change in the logits.
func (g *Game) response(mixture, change []float64) []float64 {
	moved := make([]float64, len(mixture))
	for r := range g.First[1:] {
		lo, hi := g.First[r], g.First[r+1]
		vector.Affine(moved[lo:hi], change[lo:hi], 1, -vector.Dot(mixture[lo:hi], change[lo:hi]))
	}
	vector.Mul(moved, moved, mixture)
	return g.centre(g.times(moved))
}

// Solve gives the mixture whose logits are its own payoffs. It tries Newton's method
// from start, and then a homotopy. If both fail, it gives where the homotopy ended,
// which is an equilibrium that leans towards start.
func (g *Game) Solve(start []float64) []float64 {
	logits := make([]float64, len(start))
	for i, chance := range start {
		logits[i] = math.Log(chance + 1e-4/float64(len(start)))
	}
	g.centre(logits)
	solution, found := g.newton(logits)
	if !found {
		solution = g.follow(logits)
	}
	return Mixture(g.First, solution)
}

func (g *Game) excess(logits []float64) (mixture, excess []float64, size float64) {
	mixture = Mixture(g.First, logits)
	excess = g.payoffs(mixture)
	vector.Sub(excess, excess, logits)
	return mixture, excess, norm(excess)
}

func (g *Game) newton(logits []float64) ([]float64, bool) {
	mixture, excess, size := g.excess(logits)
	for range 12 {
		if size <= tolerance {
			return logits, true
		}
		step := gmres(excess, func(v []float64) []float64 {
			image := g.response(mixture, v)
			vector.Sub(image, v, image)
			return image
		})
		before, from := size, logits
		logits = make([]float64, len(from))
		for share := 1.0; ; share /= 3 {
			vector.AddScaled(logits, from, step, share)
			if mixture, excess, size = g.excess(logits); size < before*(1-share/4) {
				break
			} else if share < 0.05 {
				return nil, false
			}
		}
	}
	return logits, size <= tolerance
}

// A path is the solutions of logits = (1 − t) × origin + t × payoffs, which lead
// from t = 0 to t = 1 for almost every origin (Chow, Mallet-Paret and Yorke, 1978).
// A point has the logits, and then t × length.
type path struct {
	*Game
	origin []float64
	length float64
}

// linearise gives how far a point is off the path, and the derivative of that. The
// last equation keeps a step at right angles to a direction.
func (p path) linearise(point, direction []float64) (off []float64, derivative func([]float64) []float64) {
	n := len(p.origin)
	t, mixture := point[n]/p.length, Mixture(p.First, point[:n])
	pull := p.payoffs(mixture)
	vector.Sub(pull, pull, p.origin)
	off = make([]float64, n+1)
	vector.AddScaled(off[:n], p.origin, pull, t)
	vector.Sub(off[:n], off[:n], point[:n])
	return off, func(v []float64) []float64 {
		image := make([]float64, n+1)
		vector.AddScaled(image[:n], v[:n], p.response(mixture, v[:n]), -t)
		vector.AddScaled(image[:n], image[:n], pull, -v[n]/p.length)
		image[n] = vector.Dot(direction, v)
		return image
	}
}

func (p path) tangent(point, previous []float64) []float64 {
	_, derivative := p.linearise(point, previous)
	along := make([]float64, len(point))
	along[len(p.origin)] = 1
	tangent := gmres(along, derivative)
	vector.Affine(tangent, tangent, 1/norm(tangent), 0)
	return tangent
}

// correct moves a point onto the path, unless it is too far off to be sure which.
func (p path) correct(point, direction []float64) bool {
	most := 1.0
	for range 5 {
		off, derivative := p.linearise(point, direction)
		if norm(off) <= 10*tolerance {
			return true
		}
		step := gmres(off, derivative)
		size := p.effect(point, step)
		if !(size <= most) {
			return false
		}
		vector.Add(point, point, step)
		most = max(size/2, tolerance)
	}
	return false
}

// effect measures a step by how far it moves the mixture.
func (p path) effect(point, step []float64) float64 {
	n := len(p.origin)
	moved := make([]float64, n)
	vector.Add(moved, point[:n], step[:n])
	before, after := Mixture(p.First, point[:n]), Mixture(p.First, moved)
	vector.Sqrt(before, before)
	vector.Sqrt(after, after)
	vector.Sub(after, after, before)
	return 8 * norm(after)
}

// follow traces the path by pseudo-arclength continuation.
func (g *Game) follow(origin []float64) []float64 {
	n := len(origin)
	_, _, length := g.excess(origin)
	p := path{g, origin, max(1, length)}
	point, direction := append(slices.Clone(origin), 0), make([]float64, n+1)
	direction[n] = 1
	direction = p.tangent(point, direction)
	for step, tries := 0.5, 0; tries < 1500 && step > 1e-6 && g.work < mostWork; tries++ {
		if direction[n] > 0 {
			step = min(step, (float64(1.0001*p.length)-point[n])/direction[n])
		}
		next := make([]float64, n+1)
		vector.Affine(next, direction, step, 0)
		short := p.effect(point, next) < 4
		vector.Add(next, next, point)
		var turned []float64
		if short && p.correct(next, direction) && next[n] > 0 {
			turned = p.tangent(next, direction)
		}
		if turned == nil || !(vector.Dot(turned, direction) > 0.85) {
			step /= 3
			continue
		}
		if point, direction, step = next, turned, step*1.8; point[n] >= p.length {
			break
		}
	}
	if solution, found := g.newton(point[:n]); found {
		return solution
	}
	return point[:n]
}
