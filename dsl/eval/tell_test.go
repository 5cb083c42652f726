package eval

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// FuzzTell checks that any sheet is kept whole or refused whole.
func FuzzTell(f *testing.F) {
	f.Add("id,x_1,x_2,y,price\n1,0,1,0.5,3\n2,,,,\n", false)
	f.Add("ID;Seed;Payoff 1;Payoff 2;Payoff 3\n3;;0,5;1;0\n9e99;1;1;1;1\n", false)
	f.Add("id,payoffs,features\n4,\"[0.5, 1, 0]\",\n5,(1 1 inf),a\n", false)
	f.Add(`[{"id": 6, "payoffs": [1, 0, true], "features": {"a": 1, "": null}}, {"id": 6, "payoffs": [[1]]}]`, true)
	dir := f.TempDir()
	s := NewSession(Options{Dir: dir})
	f.Cleanup(func() { s.Close() })
	const waiting = `game lab { players x[2], y; strategies a, b; range 0, 1; store "lab.db" }
s = study(lab)
r = outcomes(s, "a, b, a", samples=500, parallel=500)`
	if err := s.Run(f.Context(), "setup", waiting, func(Output) {}); err != nil {
		f.Fatal(Explain(err))
	}
	f.Fuzz(func(t *testing.T, sheet string, isJSON bool) {
		name := map[bool]string{false: "played.csv", true: "played.json"}[isJSON]
		if err := os.WriteFile(filepath.Join(dir, name), []byte(sheet), 0o600); err != nil {
			t.Fatal(err)
		}
		run := func(source string) (last string, err error) {
			err = s.Run(t.Context(), "fuzz", source, func(o Output) { last = o.Text() })
			return last, err
		}
		_, err := run("before = s.calls.queries[1]\ntold = 0\ntold = tell(s, read(\"" + name + "\"))")
		if err != nil && (errors.Is(err, errInternal) || strings.Contains(err.Error(), "%!") && !strings.Contains(sheet, "%")) {
			t.Fatal(Explain(err))
		}
		if counted, failure := run("s.calls.queries[1] == before + told"); counted != "true" {
			t.Fatalf("the study has other answers than it counted, after the error %v: %v", err, failure)
		}
	})
}
