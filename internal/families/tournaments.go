package families

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
)

// A Tournament makes logs of matches. Strengths are normal, and all effects are in log odds.
type Tournament struct {
	Agents, Matches int
	// Spread is the standard deviation of the strengths.
	Spread float64
	// Uneven is that of the logarithm of how often an agent plays, or a prompt is used.
	Uneven float64
	// Ladder has only near neighbours in strength meet.
	Ladder bool
	// Draws is the share of even matches that are drawn.
	Draws float64
	// Cyclic is the size of a term like rock-paper-scissors, which no rating expresses.
	Cyclic float64
	// Seat is the advantage of the first seat. If there is one, the stronger agent has it 4 times in 5.
	Seat float64
	// An agent's strength on each of some Prompts varies with a standard deviation of Sway,
	// which is three times as great for every fifth agent.
	Prompts int
	Sway    float64
}

// Log gives the matches as played, and the same ones with their expected scores at a neutral
// seat and on a fresh prompt. The ratings of the second are the truth about the first.
func (l Tournament) Log(seed uint64) (played, expected *game.Matches) {
	rng := rand.New(rand.NewPCG(seed, 27))
	normals := func(n int, sd float64) []float64 {
		values := make([]float64, n)
		for i := range values {
			values[i] = sd * rng.NormFloat64()
		}
		return values
	}
	strengths, styles, swings := normals(l.Agents, l.Spread), normals(l.Agents, math.Pi), normals(l.Agents*max(l.Prompts, 1), 1)
	slices.Sort(strengths)
	pickAgent, pickPrompt := picker(rng, normals(l.Agents, l.Uneven)), picker(rng, normals(max(l.Prompts, 1), l.Uneven))
	sway := func(i int) float64 {
		if i%5 == 0 {
			return 3 * l.Sway
		}
		return l.Sway
	}
	played, expected = &game.Matches{Seated: true}, &game.Matches{}
	if l.Prompts > 0 {
		played.Together = "prompt"
	}
	means := map[[2]int]float64{}
	for len(played.List) < l.Matches {
		i, j, prompt := pickAgent(), pickAgent(), pickPrompt()
		if l.Ladder {
			j = i + []int{-2, -1, 1, 2}[rng.IntN(4)]
		}
		if i == j || j < 0 || j >= l.Agents {
			continue
		}
		if l.Seat != 0 && i < j && rng.Float64() < 0.6 {
			i, j = j, i
		}
		odds := strengths[i] - strengths[j] + float64(l.Cyclic*math.Sin(styles[i]-styles[j]))
		chance := logistic(odds + l.Seat + float64(sway(i)*swings[prompt*l.Agents+i]) - float64(sway(j)*swings[prompt*l.Agents+j]))
		m := game.Match{First: strconv.Itoa(i), Second: strconv.Itoa(j), Cluster: strconv.Itoa(prompt)}
		if luck, halfDraw := rng.Float64(), l.Draws*min(chance, 1-chance); math.Abs(luck-chance) < halfDraw {
			m.Score = 0.5
		} else if luck < chance {
			m.Score = 1
		}
		played.List = append(played.List, m)
		if means[[2]int{i, j}] == 0 {
			means[[2]int{i, j}] = meanLogistic(odds, math.Hypot(sway(i), sway(j)))
		}
		m.Score = means[[2]int{i, j}]
		expected.List = append(expected.List, m)
	}
	return played, expected
}

// picker draws numbers with the given logarithms of their weights.
func picker(rng *rand.Rand, logWeights []float64) func() int {
	totals, total := make([]float64, len(logWeights)), 0.0
	for i, logWeight := range logWeights {
		total += math.Exp(logWeight)
		totals[i] = total
	}
	return func() int {
		i, _ := slices.BinarySearch(totals, total*rng.Float64())
		return i
	}
}

func logistic(x float64) float64 { return 1 / (1 + math.Exp(-x)) }

// meanLogistic averages the logistic function over a normal distribution.
func meanLogistic(mean, sd float64) float64 {
	if sd == 0 {
		return logistic(mean)
	}
	var sum, weights float64
	for z := -5.0; z <= 5; z += 0.25 {
		weight := math.Exp(-z * z / 2)
		sum, weights = sum+float64(weight*logistic(mean+float64(sd*z))), weights+weight
	}
	return sum / weights
}

// LeaderboardHolds reports whether every interval and every range of ranks in a frame of agents
// holds the truth. The true ratings are moved to have the same mean over those that are rated.
func LeaderboardHolds(agents, truth *frame.Frame) bool {
	numbers := func(f *frame.Frame, name string) []float64 { values, _ := f.Numbers(name); return values }
	names := func(f *frame.Frame) []string { return f.Columns()[0].Values.([]string) }
	rows, ratings, leagues := make([]int, agents.Len()), numbers(agents, "rating"), numbers(agents, "league")
	if leagues == nil {
		leagues = make([]float64, agents.Len())
	}
	trueRatings, shifts, sizes := numbers(truth, "rating"), map[float64]float64{}, map[float64]float64{}
	for k, name := range names(agents) {
		if rows[k] = slices.Index(names(truth), name); !math.IsNaN(ratings[k]) {
			shifts[leagues[k]] += ratings[k] - trueRatings[rows[k]]
			sizes[leagues[k]]++
		}
	}
	lower, upper, best, worst := numbers(agents, "lower"), numbers(agents, "upper"), numbers(agents, "best_rank"), numbers(agents, "worst_rank")
	for k, row := range rows {
		rating, rank := trueRatings[row]+shifts[leagues[k]]/max(sizes[leagues[k]], 1), float64(row+1)
		if rating < lower[k] || rating > upper[k] || rank < best[k] || rank > worst[k] {
			return false
		}
	}
	return true
}
