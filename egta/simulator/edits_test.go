//go:build unix

package simulator_test

import (
	"database/sql"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/simulator"
)

// A study is a folder with a simulator for one player, and a store.
type study struct {
	t *testing.T
	simulator.Options
	warnings func() string
}

// shellArena pays what lib/pay.sh said when it started.
const shellArena = `. lib/pay.sh; while read r; do echo >> calls x; echo "{\"payoffs\": [$PAY]}"; done`

func newStudy(t *testing.T, command []string, files ...string) *study {
	s := &study{t: t, Options: simulator.Options{Command: command, Dir: t.TempDir(), Store: "store.db", Workers: 1}}
	s.warnings = warningsOf(&s.Options)
	for i := 0; i < len(files); i += 2 {
		s.write(files[i], files[i+1])
	}
	return s
}

func shellStudy(t *testing.T) *study {
	return newStudy(t, []string{"sh", "arena.sh"}, "arena.sh", shellArena, "lib/pay.sh", "PAY=0.25", "figures.py", "")
}

func (s *study) write(name, text string) {
	write(s.t, s.Dir, name, text)
	if strings.HasPrefix(text, "#!") {
		_ = os.Chmod(filepath.Join(s.Dir, name), 0o700)
	}
}

func (s *study) start() *simulator.Game {
	return start(s.t, must(game.NewShape(game.Role{Name: "a", Strategies: []string{"x"}})), s.Options)
}

// want runs a new game, and checks its payoffs and the calls so far.
func (s *study) want(payoffs string, calls int) {
	s.t.Helper()
	g := s.start()
	defer g.Close()
	queries, err := sampleAll(s.t.Context(), g, len(strings.Fields(payoffs)))
	if got := fmt.Sprint(queries[0].Utilities); err != nil || got != "["+payoffs+"]" {
		s.t.Fatalf("got the payoffs %s and the error %v, want [%s]", got, err, payoffs)
	}
	wantRecorded(s.t, s.Options, "calls", calls)
}

func (s *study) wantWarning(part string) {
	s.t.Helper()
	if !strings.Contains(s.warnings(), part) {
		s.t.Fatalf("got the warnings %q, want one with %q", s.warnings(), part)
	}
}

func TestAnEditOfAnyModuleGetsFreshSamples(t *testing.T) {
	python, err := exec.Command("python3", "-c", "import sys; print(sys.executable, end='')").Output()
	if err != nil {
		t.Skip("the simulators need python3")
	}
	t.Setenv("PYTHONDONTWRITEBYTECODE", "")
	const loop = "\nimport sys\nfor _ in sys.stdin:\n    print('x', file=open('calls', 'a'), flush=True)\n    print('{\"payoffs\": [%s]}' % PAY, flush=True)\n"
	py := string(python)
	for name, c := range map[string]struct{ command, files []string }{
		"from a package":     {[]string{py, "-S", "a.py"}, []string{"a.py", "from bots.b import PAY" + loop, "bots/b.py", "from rules import PAY"}},
		"under -m":           {[]string{py, "-Sm", "bots.a"}, []string{"bots/a.py", "from rules import PAY" + loop}},
		"after a semicolon":  {[]string{py, "-S", "a.py"}, []string{"a.py", "import sys; from rules import PAY" + loop}},
		"through a shebang":  {[]string{"./a"}, []string{"a", "#!" + py + " -S\nfrom rules import PAY" + loop}},
		"behind a wrapper":   {[]string{"sh", "w.sh"}, []string{"w.sh", "exec " + py + " -S a.py", "a.py", "from rules import PAY" + loop}},
		"by a computed name": {[]string{py, "-S", "a.py"}, []string{"a.py", "PAY = __import__('ru' + 'les').PAY" + loop}},
		"from its bytecode":  {[]string{py, "-S", "a.py"}, []string{"a.py", "from rules import PAY" + loop}},
	} {
		t.Run(name, func(t *testing.T) {
			s := newStudy(t, c.command, c.files...)
			// Python takes two versions of one size and second for the same.
			second := time.Now().Truncate(time.Second)
			for i, pay := range []string{"0.25", "0.75"} {
				s.write("rules.py", "PAY = "+pay)
				_ = os.Chtimes(filepath.Join(s.Dir, "rules.py"), second, second)
				s.want(pay, i+1)
				s.want(pay, i+1)
			}
		})
	}
}

func TestWhatIsNoEditKeepsTheSamples(t *testing.T) {
	s := shellStudy(t)
	s.want("0.25", 1)
	s.write("notes.txt", "new")
	s.write("second.py", "new")
	s.write("lib/pay.sh", "PAY=0.25")
	_ = os.Remove(filepath.Join(s.Dir, "figures.py"))
	s.want("0.25 0.25", 2)
	if s.warnings() != "" {
		t.Errorf("got the warnings %q", s.warnings())
	}

	// Only the second sample could have read the new script.
	s.write("second.py", "edited")
	s.want("0.25", 2)
	s.wantWarning(`add ignore=["second.py"]`)
	s.Ignore = []string{"second.py"}
	s.want("0.25 0.25", 2)
	s.Replay = true
	s.want("0.25 0.25", 2)
}

func TestANewModuleThatTheCodeMentionsIsAnEdit(t *testing.T) {
	s := shellStudy(t)
	s.write("lib/pay.sh", "PAY=0.25; if [ -e local.sh ]; then . ./local.sh; fi")
	s.want("0.25", 1)
	s.write("local.sh", "PAY=0.5")
	s.want("0.5", 2)
	_ = os.Remove(filepath.Join(s.Dir, "local.sh"))
	s.want("0.25", 2)
}

func TestAReplayRefusesOnlyAnEditOfCodeInUse(t *testing.T) {
	s := shellStudy(t)
	s.want("0.25", 1)
	s.Replay = true
	s.write("figures.py", "edited")
	s.want("0.25", 1)
	s.wantWarning(`replays answers from before "figures.py" changed`)
	s.write("lib/pay.sh", "PAY=0.75")
	wantFault(t, s.start(), 1, `from before "lib/pay.sh" was changed`)
}

func TestAStoreWithoutItsSimulatorSuggestsAReplay(t *testing.T) {
	s := shellStudy(t)
	s.want("0.25", 1)
	_ = os.Remove(filepath.Join(s.Dir, "arena.sh"))
	wantFault(t, s.start(), 1, "arena.sh")
	s.wantWarning(`"arena.sh", which is missing. To use them without the simulator, add --replay`)
	s.Replay = true
	s.want("0.25", 1)
}

func TestAnEditInTheMiddleOfARunIsNeverStored(t *testing.T) {
	const reader = `while read r; do echo >> calls x; echo "{\"payoffs\": [$(cat data/* | tail -1)]}"; done`
	for _, edited := range []string{"data/1.txt", "data/2.txt"} {
		s := newStudy(t, []string{"sh", "-c", reader}, "data/1.txt", "0.25\n")
		s.Files = []string{"data"}
		g := s.start()
		must(sampleAll(t.Context(), g, 1))
		s.write(edited, "0.75\n")
		wantFault(t, g, 2, `"`+edited+`" changed during the run`)
		g.Close()
		_ = os.Remove(filepath.Join(s.Dir, edited))
		s.write("data/1.txt", "0.25\n")
		s.want("0.25 0.25", 3)
	}
}

func TestAnEditOfOtherCodeLetsTheRunGoOn(t *testing.T) {
	s := shellStudy(t)
	g := s.start()
	must(sampleAll(t.Context(), g, 1))
	s.write("figures.py", "edited")
	must(sampleAll(t.Context(), g, 3))
	g.Close()
	s.wantWarning(`"figures.py" changed during it`)
	s.write("figures.py", "")
	s.want("0.25 0.25", 4)
	s.Ignore = []string{"figures.py"}
	s.want("0.25 0.25 0.25", 4)
}

func TestAVersionKeepsSamplesThroughEdits(t *testing.T) {
	s := shellStudy(t)
	s.want("0.25", 1)
	s.write("lib/pay.sh", "PAY=0.5")
	s.Version = "1" // after the edit, as one would after mending a crash
	s.want("0.25 0.5", 2)
	s.wantWarning(`version "1" keeps them`)
	s.write("arena.sh", shellArena+" # mended")
	s.want("0.25 0.5", 2)

	s.Version = "2"
	g := s.start()
	must(sampleAll(t.Context(), g, 1))
	s.write("arena.sh", shellArena)
	must(sampleAll(t.Context(), g, 2))
	g.Close()
	s.want("0.5 0.5", 4)

	s.Version, s.Replay = "1", true
	s.want("0.25 0.5", 4)
	s.Version = "3"
	wantFault(t, s.start(), 1, `no answers from version "3"`)
}

func TestTheWarningNamesAVersionThatBringsSamplesBack(t *testing.T) {
	s := shellStudy(t)
	s.want("0.25 0.25", 2)
	s.write("lib/pay.sh", "PAY=0.5")
	s.want("0.5", 3)
	s.wantWarning(`from before "lib/pay.sh" changed`)
	s.Version = regexp.MustCompile(`version="(\w+)"`).FindStringSubmatch(s.warnings())[1]
	s.want("0.25 0.25 0.5", 4)
}

func TestAFirstVersionTakesOverOnlyTheLatestState(t *testing.T) {
	s := shellStudy(t)
	at := func(fee int) *study { s.Configuration = map[string]any{"fee": fee}; return s }
	at(1).want("0.25", 1)
	s.write("lib/pay.sh", "PAY=0.5")
	at(2).want("0.5", 2)
	at(3).want("0.5", 3)
	s.write("lib/pay.sh", "PAY=0.75")
	s.Version = "1"
	at(2).want("0.5", 3)
	at(1).want("0.75", 4)
	s.Version = "2"
	at(3).want("0.75", 5)
}

// A store of format 1 did not record lib/pay.sh, so only the file's time can tell.
func TestAnOldStoreIsWatchedFromItsUpgradeOn(t *testing.T) {
	old := func() *study {
		s := shellStudy(t)
		s.want("0.25", 1)
		db := must(sql.Open("sqlite", filepath.Join(s.Dir, s.Store)))
		defer db.Close()
		must(db.Exec("UPDATE simulators SET nearby = NULL, last_used = '2020-01-02 00:00:00.000'"))
		return s
	}
	age := func(s *study, name string) {
		then := time.Date(2020, 1, 1, 0, 0, 0, 0, time.UTC)
		_ = os.Chtimes(filepath.Join(s.Dir, name), then, then)
	}
	copied := old()
	copied.want("0.25", 1)
	copied.write("lib/pay.sh", "PAY=0.5")
	copied.want("0.5", 2)

	unchanged := old()
	age(unchanged, "arena.sh")
	age(unchanged, "lib/pay.sh")
	unchanged.want("0.25", 1)

	edited := old()
	age(edited, "arena.sh")
	edited.write("lib/pay.sh", "PAY=0.5")
	edited.want("0.5", 2)
}

func TestABatchScriptNeedsNoShebangAndNoPermission(t *testing.T) {
	const script = `echo >> ../calls x; echo '{"a": {"x": [0, 1]}}' > "$1/observation.json"`
	for _, c := range []struct {
		head string
		mode os.FileMode
	}{{"", 0o700}, {"", 0o600}, {"#!/usr/bin/env sh\n", 0o600}} {
		s := newStudy(t, []string{"market/script/batch"}, "market/script/batch", c.head+script)
		s.Protocol = "batch"
		_ = os.Chmod(filepath.Join(s.Dir, s.Command[0]), c.mode)
		s.want("0.5", 1)
	}
}
