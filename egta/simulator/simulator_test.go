package simulator_test

import (
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/simulator"
	"github.com/nashbook/nashbook/egta/simulator/internal/pool"
	"github.com/nashbook/nashbook/egta/simulator/internal/protocol"
)

func TestAnswersReachTheirQueries(t *testing.T) {
	for _, behaviour := range []string{"plain", "observation", "shuffled"} {
		for _, workers := range []int{1, 8} {
			t.Run(fmt.Sprint(behaviour, workers), func(t *testing.T) {
				options := standIn(t, behaviour, 0)
				options.Workers = workers
				g := start(t, shapeOf(), options)
				var calls sync.WaitGroup
				for range 3 {
					calls.Go(func() { wantPayoffs(t, g, 40) })
				}
				calls.Wait()
				wantRecorded(t, options, "requests", 3*18*40)
				wantRecorded(t, options, "pids", workers)
			})
		}
	}
}

func TestNothingStartsUntilASampleNeedsIt(t *testing.T) {
	options := standIn(t, "plain", 0)
	wantPayoffs(t, start(t, shapeOf(), options), 0)
	wantRecorded(t, options, "pids", 0)
}

func TestAProgramMayLeaveAfterEachReply(t *testing.T) {
	options := standIn(t, "once", 0)
	options.Retries = -1
	wantPayoffs(t, start(t, shapeOf("a", "bb"), options), 1)
}

func TestAFailureIsRetriedWithTheSameSeed(t *testing.T) {
	for _, behaviour := range []string{"crash-once", "hang-once"} {
		t.Run(behaviour, func(t *testing.T) {
			t.Parallel()
			options := standIn(t, behaviour, 30)
			options.Timeout = time.Second
			wantPayoffs(t, start(t, shapeOf(), options), 40)
		})
	}
}

// By condition 30 many requests are in flight together.
func TestALastingFailureIsBlamedOnItsRequest(t *testing.T) {
	where := fmt.Sprintf(`on profile "bb, {a:1, ccc:1}" with seed %d`, protocol.Seed(conditions(0), 30))
	t.Run("crash", func(t *testing.T) {
		options := standIn(t, "crash", 30)
		wantFault(t, start(t, shapeOf(), options), 40, where, "after 3 attempts, it crashed (exit status 3)", "noise\n  out of cheese")
		asked := strings.Count(strings.Join(recorded(options, "requests"), "\n"), fmt.Sprint("[bb a ccc] ", options.Configuration["cursed"]))
		if asked < 3 || asked > 4 {
			t.Errorf("it was asked %d times, want 3 alone and at most once in company", asked)
		}
	})
	t.Run("hang", func(t *testing.T) {
		t.Parallel()
		options := standIn(t, "hang", 30)
		options.Timeout, options.Retries = time.Second, -1
		wantFault(t, start(t, shapeOf(), options), 40, where, "after 1 attempt, it timed out, with no reply in 1 s")
	})
}

func TestAFaultyReplyNamesItsCause(t *testing.T) {
	for reply, cause := range map[string]string{
		"loading the model":                  "stray prints",
		`{"payoffs": [0, 1]}`:                "2 payoffs for 3 players",
		`{"payoffs": [0, NaN, 1]}`:           "NaN",
		`{"payoffs": [7, 0, 0]}`:             "the payoff 7, outside the range [0, 1]",
		`{"error": "no such map"}`:           "it reported an error: no such map",
		`{"id": 9999, "payoffs": [0, 0, 0]}`: "answers no open request",
	} {
		options := standIn(t, "plain", 3)
		options.Configuration["reply"] = reply
		wantFault(t, start(t, shapeOf(), options), 5, cause, `"bb, {a:1, ccc:1}"`)
	}
	wantFault(t, start(t, shapeOf(), standIn(t, "silent", 0)), 1, "exited without a reply")
}

func TestAMissingProgramIsNamed(t *testing.T) {
	for program, cause := range map[string]string{
		"no-such-program":  `"no-such-program" was not found on the PATH; install it`,
		"./absent":         `"./absent" was not found`,
		"python3 arena.py": "give each argument separately",
		"arena.py":         `write "./arena.py"`,
	} {
		options := simulator.Options{Command: []string{program}, Dir: t.TempDir()}
		write(t, options.Dir, "arena.py", "")
		wantFault(t, start(t, shapeOf(), options), 1, cause)
	}
}

func TestAMissingFlushIsToldFromSlowness(t *testing.T) {
	defer func(patience time.Duration) { pool.FirstPatience = patience }(pool.FirstPatience)
	pool.FirstPatience = 300 * time.Millisecond
	wantFault(t, start(t, shapeOf(), standIn(t, "unflushed", 0)), 1, "a flush is missing")

	pool.FirstPatience = time.Millisecond
	slow := standIn(t, "slow", 0)
	slow.Workers = 1
	wantPayoffs(t, start(t, shapeOf("a"), slow), 3)
	wantRecorded(t, slow, "requests", 3)
	wantRecorded(t, slow, "pids", 2)
}

func TestSlowRequestsAreSpreadOverTheWorkers(t *testing.T) {
	t.Parallel()
	options := standIn(t, "slow", 0)
	options.Workers = 6
	wantPayoffs(t, start(t, shapeOf("a"), options), 6)
	wantRecorded(t, options, "pids", 6)
}

func TestBatchSimulatorsRunInTheirFolderWithTheirDefaults(t *testing.T) {
	options := standIn(t, "batch", 0)
	options.Protocol, options.Command = "batch", append(options.Command, "market/script/batch")
	options.Configuration = map[string]any{"rounds": 5}
	write(t, options.Dir, "market/defaults.json", `{"configuration": {"rounds": 1, "fee": 2.0}}`)
	wantPayoffs(t, start(t, shapeOf("a"), options), 1)
	want := fmt.Sprintf(`{"seed":%d,"profile":["a","a","a"],"configuration":{"fee":2.0,"rounds":5},"assignment":{"solo":["a"],"team":["a","a"]}}`,
		protocol.Seed(conditions(0), 0))
	if got := recorded(options, filepath.Join("market", "requests")); len(got) != 1 || got[0] != want {
		t.Errorf("got the specifications %q, want %s", got, want)
	}
}

func TestBatchFaults(t *testing.T) {
	batch := func(behaviour string) *simulator.Game {
		options := standIn(t, behaviour, 0)
		options.Protocol = "batch"
		return start(t, shapeOf(), options)
	}
	wantPayoffs(t, batch("batch-crash-once"), 1)
	wantFault(t, batch("batch-crash"), 1, `"bb, {a:1, ccc:1}"`, "after 3 attempts", "out of cheese")
	wantFault(t, batch("batch-silent"), 1, "wrote 0 files named *observation*.json")
}

func TestBadOptionsAreRefused(t *testing.T) {
	command := []string{"arena"}
	for cause, options := range map[string]simulator.Options{
		"needs a command":      {},
		`did you mean "batch"`: {Command: command, Protocol: "bach"},
		"from 1 to 1,024":      {Command: command, Workers: 1025},
		"at most 100":          {Command: command, Retries: 101},
		"only finite numbers":  {Command: command, Configuration: map[string]any{"x": math.Inf(1)}},
	} {
		if _, err := simulator.New(shapeOf(), game.Range{}, options); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got the error %v, want one with %q", err, cause)
		}
	}
}
