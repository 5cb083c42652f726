package main

import (
	"bytes"
	"embed"
	"encoding/json"
	"fmt"
	"log"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"

	"github.com/nashbook/nashbook/egta"
)

//go:embed *.py
var scripts embed.FS

// A timing is how long a peer took, and the means that it estimated.
type timing struct {
	Seconds float64
	Means   []float64
}

func comparePeers(scratch string) {
	fmt.Println("\nGS on one core: millions of payoff samples a second, and Nashbook's rate over the peer's")
	for i, w := range workloads() {
		var result *egta.Result
		var scalar timing
		seconds := bestSeconds(*repeats, onCores(1, func() { result = w.gs() }), func() { scalar.Means = w.scalar(w) })
		scalar.Seconds = seconds[1]
		millions := float64(result.Samples) / 1e6
		fmt.Printf("  %s\n    %-16s %7.0f\n", w.title, "Nashbook", millions/seconds[0])
		compare := func(name string, target float64, peer timing) {
			checkMeans(name, w, result, peer.Means)
			ratio := peer.Seconds / seconds[0]
			fmt.Printf("    %-16s %7.0f %6.2f× %s\n", name, millions/peer.Seconds, ratio, verdict(fmt.Sprintf("%v×", target), ratio >= target))
		}
		compare("NumPy", []float64{4, 1, 1}[i], pythonPeer(scratch, w, "with_numpy", ""))
		compare("Numba", 1, pythonPeer(scratch, w, "with_numba", ""))
		compare("Numba, blocked", 1, pythonPeer(scratch, w, "with_numba", "_blocked"))
		compare("scalar Go", 1, scalar)
	}
}

// checkMeans makes sure that a peer has estimated the same game.
func checkMeans(name string, w *workload, result *egta.Result, means []float64) {
	for i, cell := range w.cells {
		if ours := result.Game.At(cell); !(math.Abs(means[i]-ours) <= 2*result.Epsilon) {
			log.Fatalf("%s estimates payoff %d as %v, but Nashbook as %v", name, i, means[i], ours)
		}
	}
}

func pythonPeer(scratch string, w *workload, module, style string) (t timing) {
	command := exec.Command(*python, filepath.Join(scratch, "peers.py"), module, style, strconv.Itoa(*repeats))
	command.Env = append(os.Environ(), "OPENBLAS_NUM_THREADS=1", "OMP_NUM_THREADS=1")
	command.Stdin = bytes.NewReader(must(json.Marshal(w)))
	check(json.Unmarshal(output(command), &t))
	return t
}

func output(command *exec.Cmd) []byte {
	command.Stderr = os.Stderr
	out, err := command.Output()
	if err != nil {
		log.Fatalf("%s failed: %v; -python names a Python with numpy, numba and ipykernel", command, err)
	}
	return out
}

func compareCores() {
	fmt.Println("\nGS on two cores: its rate over that on one")
	if runtime.NumCPU() < 2 {
		fmt.Println("  skipped: this machine has one core")
		return
	}
	for _, w := range workloads() {
		w.Samples *= 16 // so that even the quickest run dwarfs the waking of a core
		run := func() { w.gs() }
		seconds := bestSeconds(*repeats, onCores(1, run), onCores(2, run))
		ratio := seconds[0] / seconds[1]
		fmt.Printf("  %-46s %.2f× %s\n", w.title, ratio, verdict("1.7×", ratio >= 1.7))
	}
}

func compareKernels(scratch string) {
	fmt.Println("\nFrom starting a kernel to its first reply")
	nashbook := filepath.Join(scratch, "nashbook.exe")
	output(exec.Command("go", "build", "-o", nashbook, "github.com/nashbook/nashbook/cmd/nashbook"))
	firstReply := func(command ...string) (seconds float64) {
		arguments := append([]string{filepath.Join(scratch, "first_reply.py")}, command...)
		check(json.Unmarshal(output(exec.Command(*python, arguments...)), &seconds))
		return seconds
	}
	ours, theirs := firstReply(nashbook, "kernel"), firstReply(*python, "-m", "ipykernel_launcher", "--log-level=ERROR", "-f")
	fmt.Printf("  Nashbook %.0f ms, ipykernel %.0f ms: %.1f× sooner %s\n", 1000*ours, 1000*theirs, theirs/ours, verdict("1×", ours < theirs))
}
