//go:build unix

package eval

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/nashbook/nashbook/internal/progress"
)

const (
	arenaFile = `%%file arena.sh
echo $$ >> pids
while read request; do echo '{"payoffs": [0.25]}'; done`
	arenaGame = `game arena(n = 1) {
		players a
		strategies x
		range 0, 1
		simulator ["sh", "arena.sh"], workers=1
		store "arena.db"
	}`
)

// wantProcesses checks how many simulators have started, and how many still run.
func wantProcesses(t *testing.T, dir string, started, running int) {
	t.Helper()
	text, _ := os.ReadFile(filepath.Join(dir, "pids"))
	pids, alive := strings.Fields(string(text)), 0
	for _, field := range pids {
		if pid, err := strconv.Atoi(field); err == nil && syscall.Kill(pid, 0) == nil {
			alive++
		}
	}
	if len(pids) != started || alive != running {
		t.Fatalf("%d simulators started and %d run, want %d and %d", len(pids), alive, started, running)
	}
}

func TestSimulatorsLiveOnlyAsLongAsTheyAreOfUse(t *testing.T) {
	dir := t.TempDir()
	s := NewSession(Options{Dir: dir})
	defer s.Close()
	for _, step := range []struct {
		cell, want       string
		started, running int
	}{
		{arenaFile, "", 0, 0},
		{arenaGame, "", 0, 0},
		{"gs(arena, samples=2).payoffs.mean", "[0.25]", 1, 1},
		{"gs(arena, samples=4).payoffs.mean", "[0.25]", 1, 1},
		{strings.Replace(arenaFile, "0.25", "0.75", 1), "", 1, 1},
		{"gs(arena, samples=4).payoffs.mean", "[0.75]", 2, 1},
		{"[gs(arena(n=n), samples=2).queries for n in 2..4]", "[2, 2, 2]", 5, 1},
		{arenaGame, "", 5, 1},
		{"gs(arena, samples=5).queries", "5", 6, 1},
	} {
		if got := strings.TrimSpace(runCell(s, step.cell)); got != step.want {
			t.Fatalf("%s gave %q, want %q", step.cell, got, step.want)
		}
		wantProcesses(t, dir, step.started, step.running)
	}
	interrupted, interrupt := context.WithCancel(t.Context())
	interrupt()
	if err := s.Run(interrupted, "cell", "1", nil); !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
	wantProcesses(t, dir, 6, 0)

	replay := NewSession(Options{Dir: dir, Replay: true})
	defer replay.Close()
	if got := runCell(replay, arenaGame+"\ngs(arena, samples=5).payoffs.mean"); got != "[0.75]\n" {
		t.Errorf("the replay gave %q", got)
	}
	runCell(s, "gs(arena, samples=6)")
	s.Close()
	wantProcesses(t, dir, 7, 0)
}

// A warningLog is a display that keeps the warnings.
type warningLog struct{ strings.Builder }

func (*warningLog) Draw(string)        {}
func (*warningLog) Erase()             {}
func (l *warningLog) Warn(line string) { l.WriteString(line) }

func TestAVersionKeepsSamplesAndASweepWarnsOnce(t *testing.T) {
	s := NewSession(Options{Dir: t.TempDir()})
	defer s.Close()
	const sweep = "[gs(arena(n=n), samples=2).payoffs.mean[1] for n in 1..2]"
	for _, cell := range []string{arenaFile, arenaGame, sweep, strings.Replace(arenaFile, "0.25", "0.75", 1),
		strings.Replace(arenaGame, "workers=1", "version=1", 1)} {
		runCell(s, cell)
	}
	var log warningLog
	ctx, meter := progress.Start(t.Context(), &log)
	defer meter.Stop()
	var got string
	if err := s.Run(ctx, "cell", sweep, func(output Output) { got = output.Text() }); err != nil || got != "[0.25, 0.25]" {
		t.Errorf("got %s and the error %v", got, err)
	}
	if strings.Count(log.String(), `from before "arena.sh" changed, and version "1" keeps them`) != 1 {
		t.Errorf("got the warnings %q", log.String())
	}
}

func TestBadSimulatorOptions(t *testing.T) {
	for option, cause := range map[string]string{
		"worker=2":       `did you mean "workers"`,
		"workers=0":      "workers must be a whole number from 1 up",
		"workers=1e30":   "workers must be from 1 to 1,024",
		`timeout="long"`: "timeout must be a positive number of seconds",
		"retries=0.5":    "retries must be a whole number",
		"files=[1]":      "files must be a list of paths",
		`version=""`:     "version must be a name",
		`store="a.db"`:   "a line of its own",
	} {
		if got := runCell(NewSession(Options{}), strings.Replace(arenaGame, "workers=1", option, 1)); !strings.Contains(got, cause) {
			t.Errorf("%s gave %q, want an error with %q", option, got, cause)
		}
	}
}
