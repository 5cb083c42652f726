package rank

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/mathext"
)

// mostCycles is enough to show that there are some.
const mostCycles = 3

// A win says by how much one agent does better than another when the two meet.
type win struct {
	winner, loser int
	margin        float64
	// For a win that was sampled, margin is in standard errors, and this is the size of one.
	standardError float64
}

func winOf(i, j int, margin float64) win {
	if margin < 0 {
		return win{winner: j, loser: i, margin: -margin}
	}
	return win{winner: i, loser: j, margin: margin}
}

// sampledWin takes the sum and the summed squares of i's leads over j in some matches.
func sampledWin(i, j int, sum, squares, matches float64) win {
	w := winOf(i, j, sum/math.Sqrt(squares))
	w.standardError = math.Sqrt(squares) / matches
	return w
}

// likelyCycles gives those whose every win is clear, or else the three wins whose sum is clearest.
// Ratings that add up would make that sum 0, so it can show a cycle whose closest win is in doubt.
func likelyCycles(names []string, wins []win, delta float64) [][]string {
	wins = slices.DeleteFunc(wins, func(w win) bool { return !(w.margin > 0) })
	if cycles := cyclesAmong(names, slices.Clone(wins), clearWin(len(names), delta)); cycles != nil || len(names) < 3 {
		return cycles
	}
	byWinner, byLoser := make([][]win, len(names)), make([][]win, len(names))
	for _, w := range wins {
		byWinner[w.winner], byLoser[w.loser] = append(byWinner[w.winner], w), append(byLoser[w.loser], w)
	}
	n := float64(len(names))
	var cycles [][]string
	clearest, closing := -mathext.NormalQuantile(delta/2/(n*(n-1)*(n-2)/3)), make([]win, len(names))
	for a := range names {
		clear(closing)
		for _, w := range byLoser[a] {
			closing[w.winner] = w
		}
		for _, first := range byWinner[a] {
			for _, second := range byWinner[first.loser] {
				if third := closing[second.loser]; third.margin > 0 && summedMargin(first, second, third) > clearest*(1+tie) {
					clearest, cycles = summedMargin(first, second, third), [][]string{{names[a], names[first.loser], names[second.loser]}}
				}
			}
		}
	}
	return cycles
}

func summedMargin(wins ...win) float64 {
	var sum, variance float64
	for _, w := range wins {
		sum, variance = sum+float64(w.margin*w.standardError), variance+float64(w.standardError*w.standardError)
	}
	return sum / math.Sqrt(variance)
}

// clearWin is the margin, in standard errors, that each win of a cycle needs. If ratings
// explain all results, and chance gives a win with probability c/n, it gives at most c^k/k
// cycles of length k on average. With c³ = δ, those add up to less than δ. Each win must
// also be clear by itself.
func clearWin(agents int, delta float64) float64 {
	return -mathext.NormalQuantile(min(delta/2, math.Cbrt(delta)/float64(agents)))
}

// cyclesAmong gives cycles of wins by more than least. Each has the greatest smallest
// margin of any that shares no win with those before it.
func cyclesAmong(names []string, wins []win, least float64) (cycles [][]string) {
	wins = slices.DeleteFunc(wins, func(w win) bool { return !(w.margin > least) })
	slices.SortStableFunc(wins, func(a, b win) int { return cmp.Compare(b.margin, a.margin) })
	for len(cycles) < mostCycles {
		last := sort.Search(len(wins), func(k int) bool { return len(components(graphOf(len(names), wins[:k+1]))) < len(names) })
		if last == len(wins) {
			break
		}
		path := graphOf(len(names), wins[:last]).path(wins[last].loser, wins[last].winner)
		cycle, next := make([]string, len(path)), map[int]int{}
		for k, i := range path {
			cycle[k], next[i] = names[i], path[(k+1)%len(path)]
		}
		cycles = append(cycles, cycle)
		wins = slices.DeleteFunc(wins, func(w win) bool {
			loser, on := next[w.winner]
			return on && loser == w.loser
		})
	}
	return cycles
}

// A graph lists, for each agent, those that it has an edge to.
type graph [][]int

func graphOf(n int, wins []win) graph {
	g := make(graph, n)
	for _, w := range wins {
		g[w.winner] = append(g[w.winner], w.loser)
	}
	return g
}

// path is a shortest one, with both its ends. There must be one.
func (g graph) path(from, to int) []int {
	before := map[int]int{from: from}
	for queue := []int{from}; len(queue) > 0; queue = queue[1:] {
		for _, next := range g[queue[0]] {
			if _, seen := before[next]; !seen {
				before[next], queue = queue[0], append(queue, next)
			}
		}
	}
	path := []int{to}
	for at := to; at != from; at = before[at] {
		path = append(path, before[at])
	}
	slices.Reverse(path)
	return path
}

func (g graph) reversed() graph {
	back := make(graph, len(g))
	for from, edges := range g {
		for _, to := range edges {
			back[to] = append(back[to], from)
		}
	}
	return back
}

// visit appends the unseen agents that one can reach, each after those that it leads to.
func (g graph) visit(i int, seen []bool, visited []int) []int {
	if seen[i] {
		return visited
	}
	seen[i] = true
	for _, next := range g[i] {
		visited = g.visit(next, seen, visited)
	}
	return append(visited, i)
}

// components gives the strongly connected ones, by Kosaraju's algorithm. No edge leads
// from one to an earlier one.
func components(g graph) (all [][]int) {
	var finished []int
	seen := make([]bool, len(g))
	for i := range g {
		finished = g.visit(i, seen, finished)
	}
	clear(seen)
	back := g.reversed()
	for _, i := range slices.Backward(finished) {
		if members := back.visit(i, seen, nil); members != nil {
			slices.Sort(members)
			all = append(all, members)
		}
	}
	return all
}
