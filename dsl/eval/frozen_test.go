//go:build unix

package eval

import (
	"fmt"
	"strings"
	"testing"
)

// The simulator pays 1 for a request that has a rounding error in it. Writing the
// floats out fills a store as release 0.1.0 did.
func TestAStoreKnowsItsAnswersByTheNumbersOfTheFirstRelease(t *testing.T) {
	const program = "%%file sim.sh\n" + `while read request; do case "$request $1" in *00000000000* | *99999999999*) x=1;; *) x=0;; esac; echo "{\"payoffs\": [$x]}"; done`
	const declaration = "prefix = \"\"; argument = %s; levels = %s\n" +
		`game g(p = 0.1 * 3) { players a; strategies levels; range 0, 1; simulator ["sh", "sim.sh", text(prefix, argument)], workers=1; store "g.db" }` +
		"\nmax(gs(g(%s), samples=2).payoffs.mean)"
	dir := t.TempDir()
	run := func(replay bool, argument, levels, parameters string) string {
		s := NewSession(Options{Dir: dir, Replay: replay})
		defer s.Close()
		return strings.TrimSpace(runCell(s, fmt.Sprintf(declaration, argument, levels, parameters)))
	}
	runCell(NewSession(Options{Dir: dir}), program)
	for _, step := range []struct {
		replay                             bool
		argument, levels, parameters, want string
	}{
		{false, "0", "[1]", "p=0.1 * 3", "0"}, // a new store gets 0.3
		{false, "0", "[1]", "p=0.30000000000000004", "1"},
		{true, "0", "[1]", "p=0.1 * 3", "1"},
		{false, "0", "[1]", "p=0.1 * 3", "1"},
		{true, "0", "[1]", "", "0"}, // in a game it was 0.3 all along
		{false, "0", "[1]", "p={a: [0.09999999999999998]}", "1"},
		{true, "0", "[1]", "p={a: [1 - 0.9]}", "1"},
		{false, "0.30000000000000004", "[1]", "", "1"},
		{true, "0.1 + 0.2", "[1]", "", "1"},
		{false, `"--q=0.30000000000000004"`, "[1]", "", "1"},
		{true, `0.1 + 0.2; prefix = "--q="`, "[1]", "", "1"},
		{false, "1", "0.1 * [1, 3]", "", "0"},
		{true, "1", "0.1 * [1, 3]", "", "0"},
		{false, "2", "[0.1, 0.30000000000000004]", "", "1"},
		{true, "2", "0.1 * [1, 3]", "", "1"},
		{false, "0", "[1]", "p=0.7000000000000001", "1"},
		{true, "0", "[1]", "p=table({k: [7]}).mutate(p=0.1 * k)[1].p", "1"},
	} {
		if got := run(step.replay, step.argument, step.levels, step.parameters); got != step.want {
			t.Errorf("%+v gave %s", step, got)
		}
	}
	if got := run(true, "0", "[1]", "p=0.700001"); !strings.Contains(got, "no answers") {
		t.Errorf("another parameter gave %s", got)
	}
}
