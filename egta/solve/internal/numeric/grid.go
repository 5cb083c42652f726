package numeric

import (
	"math"
	"slices"

	"github.com/nashbook/nashbook/internal/vector"
)

// A grid lists the ways in which n interchangeable players can choose among k
// strategies, in the order in which a game's shape numbers them.
type grid struct {
	n, k   int
	points [][]tally
	// logWays is the logarithm of each point's multinomial coefficient.
	logWays []float64

	// These are built on first use.
	fewer *grid
	joins []int32
	lines map[[2]int][][]int32
}

// A tally is how many players use a strategy. Points omit zero tallies.
type tally struct{ strategy, count int32 }

func newGrid(n, k int) *grid {
	g := &grid{n: n, k: k, lines: map[[2]int][][]int32{}}
	var store []tally
	var extend func(point []tally, lowest, left int, logWays float64)
	extend = func(point []tally, lowest, left int, logWays float64) {
		if left == 0 {
			store = append(store, point...)
			g.points = append(g.points, store[len(store)-len(point):])
			g.logWays = append(g.logWays, logWays)
			return
		}
		for s := lowest; s < k; s++ {
			for count := left; count == left || count > 0 && s < k-1; count-- {
				extend(append(point, tally{int32(s), int32(count)}), s+1, left-count, logWays-vector.LogFactorial(count))
			}
		}
	}
	extend(make([]tally, 0, min(n, k)), 0, n, vector.LogFactorial(n))
	return g
}

// below returns the grid of one player fewer, and at joins[i*k+s] the point of
// g that arises from its point i when the last player joins strategy s.
func (g *grid) below() (fewer *grid, joins []int32) {
	if g.fewer != nil {
		return g.fewer, g.joins
	}
	g.fewer = newGrid(g.n-1, g.k)
	g.joins = make([]int32, len(g.fewer.points)*g.k)
	// Adding a player to one strategy keeps the order of the points.
	next := make([]int, g.k)
	for i, point := range g.points {
		for _, t := range point {
			g.joins[next[t.strategy]*g.k+int(t.strategy)] = int32(i)
			next[t.strategy]++
		}
	}
	return g.fewer, g.joins
}

// chances gives the probability of each point when every player follows x. It is
// a polynomial in x, and x may stray outside the simplex.
func (g *grid) chances(x []float64) []float64 {
	switch g.n {
	case 0:
		return []float64{1}
	case 1:
		return x
	}
	logs := make([]float64, g.k)
	for s := range logs {
		logs[s] = math.Log(math.Abs(x[s]))
	}
	chances := make([]float64, len(g.points))
	for i, point := range g.points {
		exponent, sign := g.logWays[i], 1.0
		for _, t := range point {
			exponent += float64(float64(t.count) * logs[t.strategy])
			if x[t.strategy] < 0 && t.count%2 == 1 {
				sign = -sign
			}
		}
		if exponent > -300 { // smaller chances would only make slow subnormal products
			chances[i] = sign * math.Exp(exponent)
		}
	}
	return chances
}

// linesFrom lists the runs of points along which players move, one at a time,
// from strategy i to strategy j. Nobody uses j at the start of a run, or i at its
// end.
func (g *grid) linesFrom(i, j int) [][]int32 {
	if lines, ok := g.lines[[2]int{i, j}]; ok {
		return lines
	}
	_, joins := g.below()
	next, reached := make(map[int32]int32), make([]bool, len(g.points))
	for joined := range slices.Chunk(joins, g.k) {
		next[joined[i]], reached[joined[j]] = joined[j], true
	}
	var lines [][]int32
	for start := range g.points {
		var line []int32
		for point, ok := int32(start), !reached[start]; ok; point, ok = next[point] {
			line = append(line, point)
		}
		if len(line) > 1 {
			lines = append(lines, line)
		}
	}
	g.lines[[2]int{i, j}] = lines
	return lines
}
