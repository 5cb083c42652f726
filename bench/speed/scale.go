package main

import (
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"time"

	"github.com/nashbook/nashbook/egta/dist"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/generate"
)

func randomGame(players, strategies int) *game.Table {
	return must(generate.RandomGame(players, strategies, generate.GameOptions{}))
}

func noisyGame(players, strategies int) game.Conditional {
	return must(generate.Noisy(randomGame(players, strategies), must(dist.Uniform(-2.5, 2.5)), generate.NoiseOptions{}))
}

func compareScales() {
	fmt.Println("\nScale")
	few, _ := memory(4, 10, 10_000)
	many, _ := memory(4, 10, 100_000)
	fmt.Printf("  10× samples on RG(4,10): %.1f MB, then %.1f MB %s\n", few/1e6, many/1e6, verdict("no more", many < 1.1*few))

	small, large := noisyGame(4, 9), noisyGame(4, 16) // 6,561 and 65,536 profiles
	seconds := bestSeconds(5, func() { gs(small, 2000) }, func() { gs(large, 2000) })
	ratio := seconds[1] / seconds[0]
	fmt.Printf("  10× profiles, RG(4,9) to RG(4,16): GS takes %.1f× as long %s\n", ratio, verdict("about 10×", ratio < 12))

	bytes, elapsed := memory(5, 26, 100)
	fmt.Printf("  GS on RG(5,26), 5.9e7 payoffs, 100 samples: %.2f GB, %.0f s %s\n", bytes/1e9, elapsed, verdict("4 GB", bytes < 4e9))

	fmt.Print("  Pure equilibria, ns a payoff:")
	var costs []float64
	for _, size := range [][2]int{{2, 100}, {2, 316}, {2, 1000}, {2, 3162}, {10, 4}, {20, 2}} {
		table := randomGame(size[0], size[1])
		costs = append(costs, 1e9*bestSeconds(5, func() { table.Regrets() })[0]/float64(table.Shape().Payoffs()))
		fmt.Printf(" RG(%d,%d) %.1f", size[0], size[1], costs[len(costs)-1])
	}
	fmt.Printf("\n    1000× payoffs cost %.1f× as much each %s\n", costs[3]/costs[0], verdict("linear, but for caches: 4×", costs[3] < 4*costs[0]))
}

// memory runs GS in a new process, which has no earlier peak to hide behind.
func memory(players, strategies, samples int) (bytes, seconds float64) {
	command := exec.Command(must(os.Executable()), "-weigh", fmt.Sprintf("%d,%d,%d", players, strategies, samples))
	must(fmt.Sscan(string(output(command)), &bytes, &seconds))
	return bytes, seconds
}

// printMemory prints all that the process has ever had from the system, which
// is at least its peak, and includes the game's own table.
func printMemory(job string) {
	var players, strategies, samples int
	must(fmt.Sscanf(job, "%d,%d,%d", &players, &strategies, &samples))
	start := time.Now()
	gs(noisyGame(players, strategies), samples)
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	fmt.Println(stats.Sys, time.Since(start).Seconds())
}
