package simulator_test

import (
	"errors"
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
	"github.com/nashbook/nashbook/internal/random"
	"github.com/nashbook/nashbook/internal/wording"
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

func TestErrorsCanBeToldApart(t *testing.T) {
	options := stored(t, "plain")
	options.Configuration["reply"] = `{"payoffs": [7, 0, 0]}`
	_, err := sampleAll(t.Context(), start(t, shapeOf(), options), 2)
	fault, ok := errors.AsType[*simulator.Fault](err)
	if !ok || fault.Profile != "bb, {a:1, ccc:1}" || fault.Seed != protocol.Seed(conditions(0), 1) ||
		!errors.Is(err, game.ErrOutOfRange) || errors.Is(err, simulator.ErrNotStored) {
		t.Errorf("got the error %#v", err)
	}
	_, err = sampleAll(t.Context(), start(t, shapeOf(), simulator.Options{Command: []string{"./absent"}, Dir: t.TempDir()}), 1)
	if _, ok := errors.AsType[*simulator.Fault](err); !ok {
		t.Errorf("a missing program gave the error %#v", err)
	}
	options.Replay = true
	for _, change := range []func(){
		func() {},
		func() { write(t, options.Dir, "rules.txt", "edited") },
		func() { options.Configuration = nil },
		func() { options.Store = "absent.db" },
	} {
		change()
		if _, err := sampleAll(t.Context(), start(t, shapeOf(), options), 2); !errors.Is(err, simulator.ErrNotStored) {
			t.Errorf("a replay gave the error %v", err)
		}
	}
}

func TestTheRangeIsOptionalAndNoPartOfTheKey(t *testing.T) {
	options := stored(t, "plain")
	run(t, shapeOf("a"), options, 2)
	g := must(simulator.New(shapeOf("a"), game.Unbounded(), options))
	defer g.Close()
	wantPayoffs(t, g, 3)
	wantRecorded(t, options, "requests", 3)
}

func TestProcessesThatRepeatOneAnotherAreReported(t *testing.T) {
	for behaviour, want := range map[string]int{"constant": 1, "random": 0, "plain": 0} {
		options := standIn(t, behaviour, 0)
		options.Workers = 3
		warnings := warningsOf(&options)
		g := start(t, shapeOf("a", "bb"), options)
		for range 2 { // the first lets all processes start
			must(sampleAll(t.Context(), g, 3))
		}
		must(sampleAll(t.Context(), g, 200))
		g.Close()
		if got := strings.Count(warnings(), "the same random sequence"); got != want {
			t.Errorf("%s gave the warnings %q", behaviour, warnings())
		}
	}
}

// Each of two callers asks for one late condition of many profiles, as a search does.
func TestAGameTooLargeToListIsSampledAndStored(t *testing.T) {
	names := wording.Numbered(30)
	shape := must(game.NewShape(game.Role{Name: "crowd", Strategies: names, Count: 100}, game.Role{Name: "other", Strategies: names}))
	options := stored(t, "plain")
	options.Workers = 4
	round := func(g *simulator.Game, first int) error {
		queries := make([]game.Query, 300)
		for i := range queries {
			profile := game.Profile{{Strategy: i % 10, Count: 1 + i/10}, {Strategy: 20, Count: 99 - i/10}, {Role: 1, Count: 1}}
			queries[i] = game.Query{Profile: profile, Conditions: game.Conditions{Stream: random.StudyStream, First: first + i, Count: 1}, Utilities: make([]float64, 3)}
		}
		err := g.Sample(t.Context(), queries)
		for _, q := range queries {
			if want := payoff("21", protocol.Seed(q.Conditions, 0)); err == nil && q.Utilities[1] != want {
				return fmt.Errorf("got %v, want %v", q.Utilities[1], want)
			}
		}
		return err
	}
	for _, options.Replay = range []bool{false, true} {
		g := start(t, shape, options)
		var callers sync.WaitGroup
		for _, first := range []int{random.FirstOutcomeCondition - 150, 1<<32 - 300} {
			callers.Go(func() {
				if err := round(g, first); err != nil {
					t.Error(err)
				}
			})
		}
		callers.Wait()
		if err := round(g, 1<<32-299); err == nil || !strings.Contains(err.Error(), "2^32") {
			t.Errorf("a condition past the last seed gave the error %v", err)
		}
		g.Close()
	}
	wantRecorded(t, options, "requests", 600)
}
