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
	"github.com/nashbook/nashbook/egta/solve"
)

func randomGame(players, strategies int) *game.Table {
	return must(generate.RandomGame(players, strategies, generate.GameOptions{}))
}

func noisyGame(players, strategies int) game.Conditional {
	return must(generate.Noisy(randomGame(players, strategies), must(dist.Uniform(-2.5, 2.5)), generate.NoiseOptions{}))
}

func compareScales() {
	fmt.Println("\nScale")
	few, many := allocated(20_000), allocated(200_000)
	fmt.Printf("  10× samples on RG(4,10): %.1f MB allocated in all, then %.1f MB %s\n", few/1e6, many/1e6, verdict("no more", many < 1.1*few))

	small, large := noisyGame(4, 9), noisyGame(4, 16) // 6,561 and 65,536 profiles
	seconds := bestSeconds(5, func() { gs(small, 2000) }, func() { gs(large, 2000) })
	ratio := seconds[1] / seconds[0]
	fmt.Printf("  10× profiles, RG(4,9) to RG(4,16): GS takes %.1f× as long %s\n", ratio, verdict("about 10×", ratio < 12))

	// So few samples rule out hardly a profile, which is the worst case for memory.
	bytes, elapsed := memory(2, 5000, 16)
	fmt.Printf("  GS on RG(2,5000), 5e7 payoffs, 16 samples: %.2f GB, %.0f s %s\n", bytes/1e9, elapsed, verdict("4 GB", bytes < 4e9))

	// Both tables are beyond the faster caches, which would flatter a small one.
	smaller, larger := randomGame(5, 16), randomGame(5, 25)
	seconds = bestSeconds(5, func() { must(solve.Pure(smaller, 0)) }, func() { must(solve.Pure(larger, 0)) })
	growth := larger.Shape().Size() / smaller.Shape().Size()
	ratio = seconds[1] / seconds[0]
	fmt.Printf("  %.1f× payoffs, RG(5,16) to RG(5,25): pure equilibria take %.1f× as long %s\n", growth, ratio, verdict("linear", ratio < 1.5*growth))
	fmt.Print("  Pure equilibria of RG(n,10), in ns a payoff:")
	for players := 4; players <= 7; players++ {
		table := randomGame(players, 10)
		payoffs := float64(table.Shape().Payoffs())
		fmt.Printf(" %.1f at %.0e;", 1e9*bestSeconds(3, func() { must(solve.Pure(table, 0)) })[0]/payoffs, payoffs)
	}
	fmt.Println()
}

// allocated is all the memory that GS ever asks for, and so is at least its peak.
func allocated(samples int) float64 {
	g := noisyGame(4, 10)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	gs(g, samples)
	runtime.ReadMemStats(&after)
	return float64(after.TotalAlloc - before.TotalAlloc)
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
