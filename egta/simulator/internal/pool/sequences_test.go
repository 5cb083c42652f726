package pool

import (
	"math"
	"math/rand/v2"
	"testing"
)

// warns deals conditions of some profiles to random processes, and reports whether
// the check objects. generator gives the one that a process uses for a seed.
func warns(trial, processes, profiles int, generator func(process, seed int) *rand.Rand, pay func(r *rand.Rand, profile int) float64) bool {
	dealer, positions := rand.New(rand.NewPCG(uint64(trial), 0)), make([]int, processes)
	warned := false
	check := sequenceCheck{warn: func(string) { warned = true }}
	for seed := range 150 {
		for profile := range profiles {
			process := dealer.IntN(processes)
			payoff := pay(generator(process, seed), profile)
			check.record(pastReply{int64(process), positions[process], uint32(seed), uint64(profile), math.Float64bits(payoff), payoff})
			positions[process]++
		}
	}
	check.review()
	return warned
}

func TestOnlyAConstantSeedIsReported(t *testing.T) {
	win := func(r *rand.Rand, chance float64) float64 { return math.Floor(r.Float64() + chance) }
	for name, c := range map[string]struct {
		pay     func(r *rand.Rand, profile int) float64
		visible bool
	}{
		"additive noise": {func(r *rand.Rand, p int) float64 { return float64(p) + r.Float64() }, true},
		"wins":           {func(r *rand.Rand, p int) float64 { return win(r, 0.4+float64(p)/40) }, true},
		"a varying number of draws": {func(r *rand.Rand, p int) float64 {
			for r.Float64() < 0.6 {
			}
			return float64(p) + r.Float64()
		}, true},
		"rare prizes": {func(r *rand.Rand, _ int) float64 { return win(r, 0.02) }, false},
		"no noise":    {func(_ *rand.Rand, p int) float64 { return float64(p) }, false},
	} {
		for trial := range 12 {
			processes, profiles := []int{2, 4, 32}[trial%3], []int{1, 9}[trial%2]
			seeded := func(_, seed int) *rand.Rand {
				return rand.New(rand.NewPCG(uint64(seed)*0x9e3779b97f4a7c15, uint64(trial)))
			}
			unseeded := rand.New(rand.NewPCG(7, uint64(trial)))
			if warns(trial, processes, profiles, seeded, c.pay) || warns(trial, processes, profiles, func(int, int) *rand.Rand { return unseeded }, c.pay) {
				t.Errorf("%s: a false alarm with %d processes and %d profiles", name, processes, profiles)
			}
			own := map[int]*rand.Rand{}
			constant := func(process, _ int) *rand.Rand {
				if own[process] == nil {
					own[process] = rand.New(rand.NewPCG(42, uint64(trial)))
				}
				return own[process]
			}
			if c.visible && processes < 32 && !warns(trial, processes, profiles, constant, c.pay) {
				t.Errorf("%s: no warning with %d processes and %d profiles", name, processes, profiles)
			}
		}
	}
}
