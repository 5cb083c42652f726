package eval

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/nashbook/nashbook/grammar"

	"github.com/nashbook/nashbook/dsl/internal/interp"
	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/egta"
)

func TestEveryExampleRunsAndUsesItsFunction(t *testing.T) {
	all := []*interp.Builtin{}
	for _, b := range library {
		all = append(all, b)
	}
	for _, k := range value.Kinds() {
		for _, m := range k.Methods {
			all = append(all, m.(*interp.Builtin))
		}
	}
	for _, b := range all {
		t.Run(b.Name(), func(t *testing.T) {
			s := NewSession(Options{Dir: t.TempDir()})
			defer s.Close()
			if !strings.Contains(b.Example, b.Name()+"(") || b.Summary == "" {
				t.Error("the summary or the example is missing")
			}
			if err := s.Run(t.Context(), "example", b.Example, func(o Output) { o.Text(); o.JSON() }); err != nil {
				t.Error(Explain(err))
			}
		})
	}
}

func TestAnInterruptKeepsVariablesAndThePartialResult(t *testing.T) {
	s := NewSession(Options{})
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	ctx = egta.WithProgress(ctx, func(egta.Progress) { cancel() })
	err := s.Run(ctx, "cell", "before = 1\nr = psp(noisy(random_game(2, 2), uniform(0, 1)), epsilon=1e-5)\nafter = 1", nil)
	if !errors.Is(err, context.Canceled) || err.Error() != "cell:2:1: interrupted" {
		t.Errorf("got %v", err)
	}
	if got := runCell(s, "before; r.converged; after"); !strings.HasPrefix(got, "1\nfalse\nerror:") {
		t.Errorf("got %s", got)
	}
}

func TestAnInterruptShowsThePartialResultOnce(t *testing.T) {
	const run = "learn(noisy(bimatrix([[0, 0]]), uniform(0, 1)), regret=1e-5)"
	const search = "search(noisy(bimatrix([[1, 0], [0, 1]], [[0, 1], [1, 0]]), uniform(0, 1)), regret=1e-5)"
	for _, source := range []string{run, "r = " + run, "table([{q: " + run + ".queries} for n in 1..3])", search} {
		ctx, cancel := context.WithCancel(t.Context())
		var shown []string
		err := NewSession(Options{}).Run(egta.WithProgress(ctx, func(egta.Progress) { cancel() }), "cell", source, func(o Output) { shown = append(shown, o.Text()) })
		if !errors.Is(err, context.Canceled) || len(shown) != 1 || !strings.Contains(shown[0], "regret_bound") {
			t.Errorf("%s showed %q, and gave %v", source, shown, err)
		}
	}
}

func TestSettings(t *testing.T) {
	s := NewSession(Options{Set: map[string]string{"n": "3", "file": "a/b.csv", "sizes": "1..2", "typo": "1"}})
	got := runCell(s, `n = 1; n = n + 1; file = "x"; sizes = []; game g(n = 2) { players p[n]; strategies 1; utility: 0 }
		[n, file, sizes, g.players.p]`)
	if want := "[4, \"a/b.csv\", [1, 2], 3]\n"; got != want || !slices.Equal(s.UnusedSettings(), []string{"typo"}) {
		t.Errorf("got %s with %v unused", got, s.UnusedSettings())
	}
}

func TestFileCell(t *testing.T) {
	dir := t.TempDir()
	if got := runCell(NewSession(Options{Dir: dir}), "%%file sims/arena.py\nprint('$1')"); got != "" {
		t.Fatal(got)
	}
	if data, _ := os.ReadFile(filepath.Join(dir, "sims", "arena.py")); string(data) != "print('$1')\n" {
		t.Errorf("wrote %q", data)
	}
}

func TestAFileCellAppendsInTheHomeFolder(t *testing.T) {
	home := t.TempDir()
	t.Setenv("HOME", home)
	t.Setenv("USERPROFILE", home)
	s := NewSession(Options{Dir: t.TempDir()})
	shown := runCell(s, "%%file -a ~/a b.txt\none") + runCell(s, "%%file -a ~/a b.txt\ntwo")
	if data, _ := os.ReadFile(filepath.Join(home, "a b.txt")); string(data) != "one\ntwo\n" || shown != "" {
		t.Errorf("wrote %q, and showed %q", data, shown)
	}
}

func TestAnErrorInAnEarlierCellShowsThatCell(t *testing.T) {
	s := NewSession(Options{})
	runCell(s, "half(x) = x / 0")
	if got, want := Explain(s.Run(t.Context(), "later", "half(1)", nil)), "cell:1:13: division by zero\n  half(x) = x / 0\n              ^"; got != want {
		t.Errorf("got\n%s", got)
	}
}

func TestCompletion(t *testing.T) {
	s := NewSession(Options{})
	runCell(s, "result = gs(random_game(2, 2), samples=1); réglage = {taille: 1}")
	for source, want := range map[string]string{
		"random_g":                                    "random_game",
		"rég":                                         "réglage",
		"réglage.":                                    "taille",
		"result.equ":                                  "equilibria",
		"result.payoffs.low":                          "lower",
		"psp(g, epsilon=0.1).equilibria.we":           "welfare",
		"psp(g, eps":                                  "epsilon=",
		"game braess(size = 4) {}\nbra":               "braess",
		"game g(size = 4) {}\ng(si":                   "size=",
		"game g {\n  strateg":                         "strategies",
		"game g {\n  noise d per fa":                  "facility",
		"game g {\n let bid = 1\n others.b":           "bid",
		"plot(result, kind=":                          `"summary"`,
		`plot(result.payoffs, kind="h`:                "histogram",
		"plot(result.payoffs, x=":                     "profile",
		`plot(result.payoffs.head(3), y=["mean", "up`: "upper",
		`result.payoffs.filter(mean > 0).sort("sam`:   "samples",
		`rank(result.payoffs, together=`:              `"profile"`,
		`gs(g, bound="b`:                              "bennett",
	} {
		matches, start, end := s.Complete(source, len(source))
		if len(matches) == 0 || matches[0] != want || end != len(source) || !strings.HasPrefix(want, source[start:end]) {
			t.Errorf("%q: got %v at %d to %d", source, matches, start, end)
		}
	}
	for _, source := range []string{"# sea", `text("sea`, "1e3 + e3"} {
		if matches, _, _ := s.Complete(source, len(source)); matches != nil {
			t.Errorf("%q: got %v", source, matches)
		}
	}
}

func TestInspection(t *testing.T) {
	s := NewSession(Options{})
	for source, want := range map[string]string{
		"psp":              "Example:",
		"gs(g, samples":    "samples is an argument of gs",
		"search(g, regret": "regret is an argument of search",
		"f.filter(regret":  "regret is a column",
		"help(regret":      "regret(game",
		"psp(f(1), ":       "psp(game, epsilon=",
		"r.equilibria":     "On a result: .equilibria",
		"game g { players": "In a game: players",
	} {
		if got, found := s.Inspect(source, len(source)); !found || !strings.Contains(got, want) {
			t.Errorf("%q: got %q", source, got)
		}
	}
}

func TestHelpFitsItsWidthAndItsExamplesStillParse(t *testing.T) {
	s := NewSession(Options{})
	if text, _ := s.Inspect("search(g, regret = 0.1)", 12); !strings.HasPrefix(text, "regret is an argument") {
		t.Errorf("got %q", text)
	}
	for name, b := range library {
		prose, example, _ := strings.Cut(b.Help(), "Example:")
		if _, err := grammar.Parse(name, example); err != nil {
			t.Error(err)
		}
		for line := range strings.SplitSeq(prose+overview(), "\n") {
			if utf8.RuneCountInString(line) > 80 {
				t.Errorf("%s has the line %q", name, line)
			}
		}
	}
}

// FuzzSession checks that no program reaches a panic or shows Go's own words.
func FuzzSession(f *testing.F) {
	for _, b := range library {
		if b.Topic != "Sampling" {
			f.Add(b.Example)
		}
	}
	f.Add("game g(n = 2) { players p[n]; strategies 0..2; utility: strategy }\npsp(g(n=3), schedule=[1, 2], bound=\"bennett\")")
	f.Fuzz(func(t *testing.T, source string) {
		for _, touchesFiles := range []string{"%%", "read", "write", "simulator", "store"} {
			if strings.Contains(source, touchesFiles) {
				t.Skip()
			}
		}
		ctx, cancel := context.WithTimeout(t.Context(), 200*time.Millisecond)
		defer cancel()
		s := NewSession(Options{Dir: t.TempDir()})
		defer s.Close()
		err := s.Run(ctx, "fuzz", source, func(o Output) { o.Text() })
		if err != nil && (errors.Is(err, errInternal) || strings.Contains(err.Error(), "%!") && !strings.Contains(source, "%")) {
			t.Fatal(Explain(err))
		}
		s.Complete(source, len(source)/2)
		s.Inspect(source, len(source)/2)
	})
}
