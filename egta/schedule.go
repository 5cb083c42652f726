package egta

import (
	"errors"
	"fmt"
	"math"
	"sort"

	"github.com/nashbook/nashbook/internal/wording"
)

const (
	defaultStart  = 100
	defaultGrowth = 2
	minGrowth     = 1.01
)

// A schedule gives each round its number of samples and its share of δ. It is
// fixed before any sample is drawn.
type schedule struct {
	sizes  []int
	deltas []float64
	// delta is the sum of the shares, had the schedule no end.
	delta float64
}

// geometric lists start, start·growth, … up to maxSamples.
func geometric(start int, growth float64) []int {
	var sizes []int
	for exact, last := float64(start), 0; exact <= maxSamples; exact *= growth {
		last = max(last+1, int(math.Round(exact)))
		sizes = append(sizes, last)
	}
	return sizes
}

// finite shares δ equally.
func finite(sizes []int, delta float64) schedule {
	deltas := make([]float64, len(sizes))
	for t := range deltas {
		deltas[t] = delta / float64(len(sizes))
	}
	return schedule{sizes, deltas, delta}
}

// infinite gives round t the share δ/(t(t+1)). The shares add up to δ, and cost
// late rounds far less than halving would.
func infinite(sizes []int, delta float64) schedule {
	deltas := make([]float64, len(sizes))
	for t := range deltas {
		deltas[t] = delta / float64((t+1)*(t+2))
	}
	return schedule{sizes, deltas, delta}
}

// toward ends the sizes at the first round that is sure to reach epsilon, where
// there is one.
func toward(epsilon float64, sizes []int, in inequality, payoffs int, delta float64) schedule {
	last := sort.Search(len(sizes), func(t int) bool { return in.worstRadius(payoffs, sizes[t], delta/float64(t+1)) <= epsilon })
	if last == len(sizes) {
		return infinite(sizes, delta)
	}
	return finite(sizes[:last+1], delta)
}

// given checks a user's sizes and shares. Without shares, δ is shared equally.
func given(sizes []int, deltas []float64, delta float64) (schedule, error) {
	if len(sizes) == 0 {
		return schedule{}, errors.New("a schedule needs at least one round")
	}
	for t, size := range sizes {
		if size < 1 || size > maxSamples || t > 0 && size <= sizes[t-1] {
			return schedule{}, fmt.Errorf("a schedule's sample sizes must rise, from 1 to at most 1e15, but round %d has %d", t+1, size)
		}
	}
	if deltas == nil {
		return finite(sizes, delta), nil
	}
	if len(deltas) != len(sizes) {
		return schedule{}, fmt.Errorf("the schedule has %s, but deltas has %d", wording.Count(len(sizes), "round", "rounds"), len(deltas))
	}
	total := 0.0
	for _, share := range deltas {
		if total += share; !(share > 0 && total < 1) {
			return schedule{}, errors.New("deltas must each be above 0, and add up to less than 1")
		}
	}
	return schedule{sizes, deltas, total}, nil
}

// spent is the failure probability of the first rounds.
func (s schedule) spent(rounds int) float64 {
	total := 0.0
	for _, share := range s.deltas[:rounds] {
		total += share
	}
	if total > s.delta*(1-1e-12) {
		return s.delta // equal shares need not add up to δ in floating point
	}
	return total
}
