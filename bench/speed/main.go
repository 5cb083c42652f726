// Speed times games written in the language beside NumPy, Numba and a plain Go
// loop, and checks how time and memory scale. From the repository's root:
//
//	go run ./bench/speed -python .venv/bin/python
//
// The Python needs numpy, numba, ipykernel and evalica. Each time is the best of several
// runs. Name sections (peers, cores, scale, kernel, rank) to run only those.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"runtime"
	"slices"
	"time"

	"github.com/nashbook/nashbook/internal/vector"
)

var (
	python  = flag.String("python", "python3", "a Python with numpy, numba and ipykernel")
	repeats = flag.Int("repeats", 25, "how many runs each time is the best of")
	weigh   = flag.String("weigh", "", "run GS on `players,strategies,samples` alone, and print the memory it took")
)

func main() {
	log.SetFlags(0)
	if flag.Parse(); *weigh != "" {
		printMemory(*weigh)
		return
	}
	fmt.Printf("%s/%s, %d cores, %v kernels, %s\n", runtime.GOOS, runtime.GOARCH, runtime.NumCPU(), vector.Best, runtime.Version())
	scratch := must(os.MkdirTemp("", "nashbook-speed"))
	defer os.RemoveAll(scratch)
	check(os.CopyFS(scratch, scripts))
	for _, section := range []struct {
		name string
		run  func()
	}{
		{"peers", func() { comparePeers(scratch) }},
		{"cores", compareCores},
		{"scale", compareScales},
		{"kernel", func() { compareKernels(scratch) }},
		{"rank", func() { compareRank(scratch) }},
	} {
		if flag.NArg() == 0 || slices.Contains(flag.Args(), section.name) {
			section.run()
		}
	}
}

// bestSeconds times each job in turn, over and over, so that a busy spell on the
// machine does not fall on one of them alone.
func bestSeconds(rounds int, jobs ...func()) []float64 {
	best := make([]float64, len(jobs))
	for round := range rounds {
		for i, job := range jobs {
			start := time.Now()
			job()
			if seconds := time.Since(start).Seconds(); round == 0 || seconds < best[i] {
				best[i] = seconds
			}
		}
	}
	return best
}

func onCores(n int, job func()) func() {
	return func() {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(n))
		job()
	}
}

func verdict(target string, met bool) string {
	if met {
		return "(target " + target + ": met)"
	}
	return "(target " + target + ": MISSED)"
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
