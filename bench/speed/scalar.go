package main

import "math/rand/v2"

// These are the workloads as someone would write them in plain Go. They call the
// generator directly, which is quicker than through rand.Rand.

func uniform(source *rand.PCG) float64 { return float64(int64(source.Uint64()>>11)) * 0x1p-53 }

func scalarTable(w *workload) []float64 {
	source, sums := rand.NewPCG(1, 2), make([]float64, len(w.Values))
	for cell, payoff := range w.Values {
		low, sum := payoff-2.5, 0.0
		for range w.Samples {
			sum += low + 5*uniform(source)
		}
		sums[cell] = sum
	}
	return w.means(sums)
}

func scalarCongestion(w *workload) []float64 {
	source, sums := rand.NewPCG(1, 2), make([]float64, len(w.Values))
	users, noise := make([][]int, len(w.Uses[0])), make([]float64, len(w.Uses))
	for strategy, uses := range w.Uses {
		for facility, used := range uses {
			if used == 1 {
				users[facility] = append(users[facility], strategy)
			}
		}
	}
	for range w.Samples {
		clear(noise)
		for _, strategies := range users {
			draw := uniform(source) - 0.5
			for _, strategy := range strategies {
				noise[strategy] += draw
			}
		}
		for cell, payoff := range w.Values {
			sums[cell] += payoff - noise[w.Strategies[cell]]
		}
	}
	return w.means(sums)
}

func scalarAuction(w *workload) []float64 {
	source, sums := rand.NewPCG(1, 2), make([]float64, len(w.Values))
	for range w.Samples {
		x, y := uniform(source), uniform(source)
		for k := 0; k < len(sums); k += 2 {
			if a, b := w.Values[k]*x, w.Values[k+1]*y; a > b {
				sums[k] += x - a
			} else if b > a {
				sums[k+1] += y - b
			}
		}
	}
	return w.means(sums)
}

func (w *workload) means(sums []float64) []float64 {
	for i := range sums {
		sums[i] /= float64(w.Samples)
	}
	return sums
}
