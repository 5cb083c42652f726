// Package rank makes leaderboards: from a log of matches, by the model of Bradley and
// Terry, and from a game, by playing the matches that still matter.
// docs/proofs/rank.md has the proof.
package rank

import (
	"cmp"
	"math"
	"slices"
)

const (
	// MostAgents bounds the agents that get a rating. Memory grows as their square,
	// and the time of a fit as their cube.
	MostAgents = 3000
	// Suggestions is the usual number of matches to suggest.
	Suggestions = 10
	// tie is the relative gap between two ratings that rounding could explain.
	tie = 1e-12
)

// A Board is all that a run found, as plain data.
type Board struct {
	// Agents are in order, the best first.
	Agents []Agent
	// Shortfall bounds how much better than one of the top any other agent is.
	Shortfall float64
	// In each of Cycles, every agent beats the next, and the last beats the first.
	Cycles [][]string
	Next   []Fixture
	// Matches counts those that were read or played.
	Matches int
	// Approximate says that the intervals are a large-sample approximation.
	Approximate bool
	// Log is nil unless the matches came from one.
	Log *Findings
}

// An Agent is a row of a board. egta.RankedAgent describes the fields.
type Agent struct {
	Name                                       string
	Rating, Lower, Upper                       float64
	Rank, BestRank, WorstRank, Matches, League int
}

// A Fixture is a match to play, with the number that the two have had.
type Fixture struct {
	Agent, Opponent string
	Matches         int
}

// A Goal is to know the best Top agents to within Epsilon. A Top of 0, or of all the
// agents, asks for their whole order.
type Goal struct {
	Top     int
	Epsilon float64
	// Delta is the failure probability.
	Delta float64
}

func (g Goal) wantsOrder(agents int) bool { return g.Top == 0 || g.Top >= agents }

// byRating lists the agents best first, and those without a rating last.
func byRating(agents []Agent, among []int) []int {
	return slices.SortedStableFunc(slices.Values(among), func(i, j int) int { return cmp.Compare(agents[j].Rating, agents[i].Rating) })
}

func upTo(n int) []int {
	numbers := make([]int, n)
	for i := range numbers {
		numbers[i] = i
	}
	return numbers
}

func tied(a, b float64) bool { return math.Abs(a-b) <= tie*math.Abs(a) }

// number gives ranks to agents that are in order. Those of one league and one rating share theirs.
func number(agents []Agent, order []int) {
	for place, i := range order {
		agents[i].Rank = place + 1
		if before := agents[order[max(place-1, 0)]]; before.League == agents[i].League && tied(before.Rating, agents[i].Rating) {
			agents[i].Rank = before.Rank
		}
	}
}

// newBoard bounds the agents' ranks, and puts them in order. lead(i, j) is an upper bound
// on the rating of i less that of j.
func newBoard(agents []Agent, order []int, goal Goal, lead func(i, j int) float64) *Board {
	b, n := &Board{}, len(agents)
	for i := range agents {
		agents[i].BestRank, agents[i].WorstRank = 1, n
	}
	for place, i := range order {
		for later := place + 1; later < n; later++ {
			j := order[later]
			gap := lead(j, i)
			if gap < 0 && !tied(agents[i].Rating, agents[j].Rating) {
				agents[i].WorstRank--
				agents[j].BestRank++
			}
			if goal.wantsOrder(n) || place < goal.Top && goal.Top <= later {
				b.Shortfall = max(b.Shortfall, gap)
			}
		}
		b.Agents = append(b.Agents, agents[i])
	}
	return b
}

// undecided reports an agent whose place could still matter to a goal.
func (a Agent) undecided(goal Goal, agents int) bool {
	if goal.wantsOrder(agents) {
		return a.BestRank < a.WorstRank
	}
	return a.BestRank <= goal.Top && goal.Top < a.WorstRank
}

// Reached reports that the shortfall is within a goal, but for rounding.
func (b *Board) Reached(goal Goal) bool {
	return b.Shortfall <= goal.Epsilon || tied(goal.Epsilon, b.Shortfall)
}

// suggest picks the pairs of greatest worth. Each pick halves the worth of its agents'
// other matches, since it answers part of what those would.
func suggest(n, most int, worth func(i, j int) float64) (pairs [][2]int) {
	discount, taken := slices.Repeat([]float64{1}, n), map[[2]int]bool{}
	for len(pairs) < most {
		best, greatest := [2]int{}, 0.0
		for i := range n {
			for j := range i {
				if w := worth(j, i) * discount[i] * discount[j]; w > greatest*(1+1e-9) && !taken[[2]int{j, i}] {
					best, greatest = [2]int{j, i}, w
				}
			}
		}
		if greatest == 0 {
			break
		}
		pairs, taken[best] = append(pairs, best), true
		discount[best[0]] /= 2
		discount[best[1]] /= 2
	}
	return pairs
}
