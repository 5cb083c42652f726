//go:build unix

package simulator_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nashbook/nashbook/egta/simulator"
	"github.com/nashbook/nashbook/egta/simulator/internal/pool"
)

// wantOnlyTruePayoffs compares all that a store holds with what the stand-ins pay.
func wantOnlyTruePayoffs(t *testing.T, options simulator.Options) {
	t.Helper()
	db := openStore(t, options)
	rows := must(db.Query("SELECT strategy, seed, payoff FROM payoffs"))
	defer rows.Close()
	var count int
	for ; rows.Next(); count++ {
		var strategy string
		var seed uint32
		var paid float64
		if err := rows.Scan(&strategy, &seed, &paid); err != nil || paid != payoff(strategy, seed) {
			t.Fatalf("the store has %v for %q with seed %d: %v", paid, strategy, seed, err)
		}
	}
	if count == 0 || rows.Err() != nil {
		t.Errorf("the store has %d payoffs: %v", count, rows.Err())
	}
}

func impatient(t *testing.T) {
	before := pool.FirstPatience
	pool.FirstPatience = 200 * time.Millisecond
	t.Cleanup(func() { pool.FirstPatience = before })
}

func TestASkippedReplyIsAskedForAgain(t *testing.T) {
	impatient(t)
	for _, timeout := range []time.Duration{0, time.Second} {
		options := stored(t, "skip-once")
		options.Timeout, options.Retries = timeout, 10
		run(t, shapeOf(), options, 20)
		wantOnlyTruePayoffs(t, options)
	}
}

func TestARequestThatIsAlwaysSkippedIsNamed(t *testing.T) {
	impatient(t)
	options := stored(t, "skip")
	options.Retries = -1
	wantFault(t, start(t, shapeOf(), options), 5, "it skipped a reply", `"bb, {a:1, ccc:1}"`)
	wantOnlyTruePayoffs(t, options)
}

func TestADoubledReplyStopsTheRunAndIsNeverStored(t *testing.T) {
	for _, behaviour := range []string{"double", "double-late", "double-unflushed", "slow-double-late"} {
		t.Run(behaviour, func(t *testing.T) {
			t.Parallel()
			options := stored(t, behaviour)
			g := start(t, shapeOf(), options)
			wantFault(t, g, 20, "answers no open request")
			g.Close()
			wantOnlyTruePayoffs(t, options)
		})
	}
}

func TestOtherProgramsWithoutAnIDKeepWorking(t *testing.T) {
	for _, behaviour := range []string{"by-reads", "drops-id"} {
		options := stored(t, behaviour)
		options.Retries = -1
		run(t, shapeOf(), options, 20)
	}
}

// scratchStudy has a batch simulator that passes its seed through a file in its folder.
func scratchStudy(t *testing.T, protocol, scratch string) *study {
	script := `sed 's/.*"seed":\([0-9]*\).*/\1/' "$1/simulation_spec.json" > ` + scratch + `; sleep 0.02
		echo "{\"payoffs\": [0.$(cat ` + scratch + `)]}" > "$1/observation.json"; rm ` + scratch
	s := newStudy(t, []string{"market/script/batch"}, "market/script/batch", script, "market/tmp/keep", "")
	s.Protocol, s.Workers = protocol, 4
	return s
}

func TestBatchJobsNeverReadOneAnothersFiles(t *testing.T) {
	for _, c := range []struct{ protocol, scratch, warning string }{
		{"egtaonline", "scratch", ""}, {"batch", "scratch", `writes to "market"`}, {"batch", "tmp/x", `writes to "market/tmp"`}, {"batch", "$1/x", ""},
	} {
		s := scratchStudy(t, c.protocol, c.scratch)
		q := must(sampleAll(t.Context(), s.start(), 8))[0]
		for j, got := range q.Utilities {
			if want := strings.TrimRight(fmt.Sprint("0.", seedOf(j)), "0"); fmt.Sprint(got) != want {
				t.Errorf("%v: got %v, want %s", c, got, want)
			}
		}
		if got := s.warnings(); !strings.Contains(got, c.warning) || c.warning == "" && got != "" {
			t.Errorf("%v: got the warnings %q", c, got)
		}
	}
}

func TestEGTAOnlinesJobsGetTextAndAFreshFolder(t *testing.T) {
	const script = `test ! -e left -a ! -e .git -a -e data/map && touch left && cp "./$1/simulation_spec.json" "$CALLS" &&
		echo '{"payoffs": [1]}' > "$1/observation.json"`
	s := newStudy(t, []string{"market/script/batch"}, "market/script/batch", script, "market/.git/x", "", "maps/map", "",
		"market/defaults.json", `{"configuration": {"rounds": 1, "fee": 2.0, "log": null, "name": "x"}}`)
	if err := os.Symlink("../maps", filepath.Join(s.Dir, "market/data")); err != nil {
		t.Fatal(err)
	}
	t.Setenv("CALLS", filepath.Join(s.Dir, "calls"))
	s.Protocol, s.Configuration = "egtaonline", map[string]any{"rounds": 5, "open": true}
	s.want("1 1", 1)
	if got := recorded(s.Options, "calls")[0]; !strings.Contains(got, `"configuration":{"fee":"2.0","log":"","name":"x","open":"true","rounds":"5"}`) {
		t.Errorf("got the specification %s", got)
	}
}

func TestOtherLineEndsAreNoEdit(t *testing.T) {
	for _, ends := range [][2]string{{"\n", "\r\n"}, {"\r\n", "\n"}} {
		s := shellStudy(t)
		s.Files = []string{"data.csv"}
		checkOut := func(end string) {
			s.write("data.csv", "a"+end+"1"+end)
			s.write("figures.py", "import os"+end)
		}
		checkOut(ends[0])
		s.want("0.25", 1)
		checkOut(ends[1])
		for _, s.Replay = range []bool{true, false, true} {
			s.want("0.25", 1)
		}
		if s.warnings() != "" {
			t.Errorf("got the warnings %q", s.warnings())
		}
		s.write("data.csv", "a\r\n2\r\n")
		wantFault(t, s.start(), 1, `from before "data.csv" was changed`)
	}
}
