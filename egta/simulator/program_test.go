package simulator_test

import (
	"bufio"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nashbook/nashbook/egta/simulator/internal/pool"
)

// TestMain lets the test binary stand in for a simulator, with a behaviour named
// by its second argument.
func TestMain(m *testing.M) {
	if len(os.Args) > 2 && os.Args[1] == "simulate" {
		simulate(os.Args[2])
		os.Exit(0)
	}
	os.Setenv("GORACE", "atexit_sleep_ms=0")
	pool.FirstPatience = time.Minute // or a busy machine would add restarts to the counts
	os.Exit(m.Run())
}

type request struct {
	ID            int
	Seed          uint32
	Profile       []string
	Configuration map[string]any
	Assignment    map[string]json.RawMessage
}

// payoff is what every well-behaved stand-in pays.
func payoff(strategy string, seed uint32) float64 {
	return float64(seed%64)/128 + float64(len(strategy))/16
}

// seatPayoff is what the stand-in "seats" pays.
func seatPayoff(strategy string, seed uint32, seat int) float64 {
	return payoff(strategy, seed) + float64(seat)/256
}

func (r request) payoffs() []float64 {
	var payoffs []float64
	for _, strategy := range r.Profile {
		payoffs = append(payoffs, payoff(strategy, r.Seed))
	}
	return payoffs
}

// crowded pays less for a strategy that others play, so the team's equilibria are mixed.
func (r request) crowded() []float64 {
	payoffs := r.payoffs()
	for i, own := range r.Profile {
		for _, other := range r.Profile {
			if own == other {
				payoffs[i] /= 2
			}
		}
	}
	return payoffs
}

func (r request) cursed() bool {
	return strings.Join(r.Profile, " ") == "bb a ccc" && float64(r.Seed) == r.Configuration["cursed"]
}

func (r request) observation() map[string]any {
	var players []map[string]any
	for i, strategy := range r.Profile {
		players = append(players, map[string]any{"role": []string{"solo", "team", "team"}[i], "strategy": strategy, "payoff": r.payoffs()[i]})
	}
	slices.Reverse(players)
	return map[string]any{"players": players, "features": r.features()}
}

// features has a number, one that only even seeds give, and one that is no number.
func (r request) features() map[string]any {
	features := map[string]any{"seed": r.Seed, "market": "call"}
	if r.Seed%2 == 0 {
		features["even"] = 0.5
	}
	return features
}

func record(name string, entry any) {
	file, _ := os.OpenFile(name, os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o600)
	fmt.Fprintln(file, entry)
	file.Close()
}

func firstTime(name string) bool { return os.Mkdir(name, 0o700) == nil }

func simulate(behaviour string) {
	record("pids", os.Getpid())
	switch {
	case behaviour == "sleeper":
		time.Sleep(time.Minute)
	case strings.HasPrefix(behaviour, "batch"):
		simulateBatch(behaviour, os.Args[len(os.Args)-2])
	case behaviour == "from-environment":
		simulatePipe(os.Getenv("BEHAVIOUR"))
	case behaviour == "by-reads":
		simulateByReads()
	default:
		simulatePipe(behaviour)
	}
}

// simulateByReads takes whatever a read gives for whole lines.
func simulateByReads() {
	buffer := make([]byte, 1<<20)
	for n, _ := os.Stdin.Read(buffer); n > 0; n, _ = os.Stdin.Read(buffer) {
		for line := range strings.Lines(string(buffer[:n])) {
			var r request
			if json.Unmarshal([]byte(line), &r) != nil {
				os.Exit(1)
			}
			_ = json.NewEncoder(os.Stdout).Encode(map[string]any{"payoffs": r.payoffs()})
		}
	}
}

// double repeats a reply that is still in the buffer.
func double(behaviour string, out *bufio.Writer, reply any) {
	if behaviour != "double" {
		out.Flush()
	}
	if strings.HasSuffix(behaviour, "late") {
		time.Sleep(50 * time.Millisecond)
	}
	_ = json.NewEncoder(out).Encode(reply)
	if behaviour != "double-unflushed" {
		out.Flush()
	}
}

func simulatePipe(behaviour string) {
	out := bufio.NewWriter(os.Stdout)
	defer out.Flush()
	var late sync.Mutex
	constant := rand.New(rand.NewPCG(1, 2))
	for lines := bufio.NewScanner(os.Stdin); lines.Scan(); {
		var r request
		_ = json.Unmarshal(lines.Bytes(), &r)
		if behaviour == "hosted" && r.Profile == nil {
			continue // the preamble
		}
		record("requests", fmt.Sprint(r.Profile, r.Seed))
		misbehave(behaviour, r)
		var reply any = map[string]any{"payoffs": r.payoffs()}
		switch behaviour {
		case "skip", "skip-once":
			if r.cursed() && (behaviour == "skip" || firstTime("skipped")) {
				continue
			}
		case "seats":
			reply = map[string]any{"payoffs": []float64{seatPayoff(r.Profile[0], r.Seed, 0), seatPayoff(r.Profile[1], r.Seed, 1), seatPayoff(r.Profile[2], r.Seed, 2)}}
		case "drops-id":
			if r.ID < 50 {
				reply = map[string]any{"payoffs": r.payoffs(), "id": r.ID}
			}
		case "observation":
			reply = r.observation()
		case "random":
			reply = map[string]any{"payoffs": []float64{rand.Float64(), rand.Float64(), rand.Float64()}}
		case "features":
			reply = map[string]any{"payoffs": r.payoffs(), "features": r.features()}
		case "constant":
			reply = map[string]any{"payoffs": []float64{constant.Float64(), constant.Float64(), constant.Float64()}}
			time.Sleep(100 * time.Microsecond) // or one process might answer all before the other starts
		case "shuffled", "shuffled-crowd":
			payoffs := r.payoffs()
			if behaviour == "shuffled-crowd" {
				payoffs = r.crowded()
			}
			time.AfterFunc(rand.N(300*time.Microsecond), func() {
				late.Lock()
				defer late.Unlock()
				_ = json.NewEncoder(os.Stdout).Encode(map[string]any{"payoffs": payoffs, "id": r.ID})
			})
			continue
		}
		if text, fixed := r.Configuration["reply"].(string); fixed && r.cursed() {
			fmt.Fprintln(out, text)
		} else {
			_ = json.NewEncoder(out).Encode(reply)
		}
		if strings.Contains(behaviour, "double") && r.cursed() {
			double(behaviour, out, reply)
		} else if behaviour != "unflushed" {
			out.Flush()
		}
		if behaviour == "once" {
			return
		}
	}
}

func misbehave(behaviour string, r request) {
	switch behaviour = strings.TrimPrefix(behaviour, "batch-"); {
	case behaviour == "crash" && r.cursed(), behaviour == "crash-once" && r.cursed() && firstTime("crashed"):
		fmt.Fprint(os.Stderr, strings.Repeat("noise\n", 5000), "out of cheese")
		fmt.Print(`{"payoffs": [0.`)
		os.Exit(3)
	case behaviour == "hang" && r.cursed(), behaviour == "hang-once" && r.cursed() && firstTime("hung"):
		time.Sleep(time.Minute)
	case behaviour == "slow":
		time.Sleep(300 * time.Millisecond)
	case behaviour == "slow-double-late":
		time.Sleep(5 * time.Millisecond)
	case behaviour == "silent":
		os.Exit(0)
	case behaviour == "parent":
		_ = exec.Command(os.Args[0], "simulate", "sleeper").Run()
	}
}

func simulateBatch(behaviour, folder string) {
	var r request
	text, _ := os.ReadFile(filepath.Join(folder, "simulation_spec.json"))
	_ = json.Unmarshal(text, &r)
	record("requests", strings.TrimSpace(string(text)))
	misbehave(behaviour, r)
	fmt.Println("a batch simulator may print what it likes")
	text, _ = json.Marshal(r.observation())
	_ = os.WriteFile(filepath.Join(folder, "observation_0.json"), text, 0o600)
}
