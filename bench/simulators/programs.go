package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/simulator"
)

const nap = 20 * time.Millisecond

// serve makes this command one of the programs that it measures. Each writes one
// line for each line that it reads, and flushes it.
func serve(program string) {
	crowdReply := []byte(`{"payoffs":[0.25` + strings.Repeat(",0.5", 19) + "]}\n")
	answer := map[string]func([]byte) []byte{
		"echo":          func(line []byte) []byte { return append(line, '\n') },
		"trivial":       func([]byte) []byte { return []byte(`{"payoffs":[0.25,0.5,0.75]}` + "\n") },
		"decoding":      play,
		"sleepy":        sleepy(play, func() time.Duration { return nap }),
		"even":          sleepy(trade, evenNap),
		"uneven":        sleepy(trade, unevenNap),
		"trivial crowd": func([]byte) []byte { return crowdReply },
	}[program]
	for lines := bufio.NewScanner(os.Stdin); answer != nil && lines.Scan(); {
		os.Stdout.Write(answer(lines.Bytes()))
	}
}

// timesheets names the folder in which each sleepy process records its work.
const timesheets = "NASHBOOK_BENCH_TIMESHEETS"

// sleepy adds a line to its timesheet for each request: how long it held it.
func sleepy(answer func([]byte) []byte, duration func() time.Duration) func([]byte) []byte {
	sheet := sync.OnceValues(func() (*os.File, error) { return os.CreateTemp(os.Getenv(timesheets), "") })
	return func(line []byte) []byte {
		start := time.Now()
		time.Sleep(duration())
		reply, worked := answer(line), time.Since(start)
		if file, err := sheet(); err == nil {
			fmt.Fprintln(file, worked.Seconds())
		}
		return reply
	}
}

// play is a random game with means in [0.25, 0.75] and independent noise.
func play(line []byte) []byte {
	request := parseRequest(line)
	number, _ := strconv.ParseUint(strings.Join(request.Profile, ""), 10, 64)
	means, noise := rand.New(rand.NewPCG(number, 1)), rand.New(rand.NewPCG(request.Seed, number))
	payoffs := make([]float64, len(request.Profile))
	for i := range payoffs {
		payoffs[i] = (means.Float64() + noise.Float64()) / 2
	}
	return replyWith(payoffs)
}

type simulatorRequest struct {
	Seed    uint64
	Profile []string
}

func parseRequest(line []byte) (request simulatorRequest) {
	_ = json.Unmarshal(line, &request) // a bad request gets a reply without payoffs
	return request
}

func replyWith(payoffs []float64) []byte {
	reply, _ := json.Marshal(struct {
		Payoffs []float64 `json:"payoffs"`
	}{payoffs})
	return append(reply, '\n')
}

// newGame has three players with three strategies each.
func newGame(program string, workers int, store string) (*simulator.Game, error) {
	names := []string{"1", "2", "3"}
	shape, err := game.NewShape(
		game.Role{Name: "a", Strategies: names}, game.Role{Name: "b", Strategies: names}, game.Role{Name: "c", Strategies: names})
	if err != nil {
		return nil, err
	}
	return newGameOf(shape, program, workers, store)
}

func newGameOf(shape *game.Shape, program string, workers int, store string) (*simulator.Game, error) {
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	return simulator.New(shape, game.Range{Lo: 0, Hi: 1}, simulator.Options{Command: []string{self, program}, Workers: workers, Store: store})
}
