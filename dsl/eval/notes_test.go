package eval

import (
	"context"
	"errors"
	"strings"
	"testing"

	"github.com/nashbook/nashbook/dsl"
	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/grammar"
	"github.com/nashbook/nashbook/internal/progress"
)

func TestFewValuesToDesignOverGetAWarning(t *testing.T) {
	for values, want := range map[string]string{
		"[0, 1]": "write x: between(0, 1)", "[5, 20]": "write x: between(5, 20)", "0.1..0.5": "only x = 0.1", "[2, 3]": "", "[0, 1, 2]": "", "0.5": "",
	} {
		var shown warningLog
		ctx, meter := progress.Start(t.Context(), &shown)
		err := NewSession(Options{}).Run(ctx, "cell", "game g(x = 0) { players p; strategies 1, 2; utility: x * strategy }\n"+
			"d = design(g, over={x: "+values+`}, maximize="welfare", regret=0.1)`, nil)
		meter.Stop()
		if got := shown.String(); err != nil || !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("%s: got %q and %v, want %q", values, got, err, want)
		}
	}
}

// impatient ends once it has been asked often enough, however fast the machine is.
type impatient struct {
	context.Context
	asked *int
}

const patience = 20

func (c impatient) Err() error {
	if *c.asked++; *c.asked > patience {
		return context.Canceled
	}
	return nil
}

func TestDeclarationsHeedAnInterrupt(t *testing.T) {
	const links = "links = [{from: i, to: i + d} for i in 1..60 for d in 1..3]\n"
	for _, source := range []string{
		"game g(n = 50) { players p; facility link in links: load; strategies routes(links, 1, 60, count=n) }",
		"game g(n = 50) { players 1..n; strategies 1..n; random x ~ normal(0, 1) per player; utility: sum([abs(o.x - x) for o in others]) }",
		"game g(n = 50) { players p; strategies 1, 2; utility: table({x: 1..n * 50}).mutate(y = x * x).y[strategy] }",
	} {
		s := NewSession(Options{})
		if err := s.Run(t.Context(), "cell", links+strings.Replace(source, "n = 50", "n = 2", 1), nil); err != nil {
			t.Fatal(err)
		}
		declaration, _ := grammar.Parse("cell", source)
		if err := s.declare(impatient{t.Context(), new(int)}, declaration.Statements[0].(*grammar.Game)); !errors.Is(err, context.Canceled) {
			t.Errorf("%s\ngot %v", source, err)
		}
		g, _ := value.As[*dsl.Game](s.variables["g"])
		if _, err := g.WithContext(impatient{t.Context(), new(int)}, map[string]any{"n": 50}); !errors.Is(err, context.Canceled) {
			t.Errorf("%s\nwith other parameters, got %v", source, err)
		}
	}
}
