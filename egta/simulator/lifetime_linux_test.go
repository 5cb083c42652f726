package simulator_test

import (
	"context"
	"errors"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/nashbook/nashbook/egta/simulator"
)

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for start := time.Now(); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Since(start) > 20*time.Second {
			t.Errorf("it never came true that %s", what)
			return
		}
	}
}

func wantAllDead(t *testing.T, options simulator.Options) {
	t.Helper()
	for _, pid := range recorded(options, "pids") {
		eventually(t, "process "+pid+" ended", func() bool {
			status, err := os.ReadFile("/proc/" + pid + "/stat")
			return err != nil || strings.Contains(string(status), ") Z ")
		})
	}
}

func TestAnInterruptKillsChildrenAndGrandchildren(t *testing.T) {
	for protocol, behaviour := range map[string]string{"pipe": "parent", "batch": "batch-parent"} {
		options := standIn(t, behaviour, 0)
		options.Protocol = protocol
		ctx, interrupt := context.WithCancel(t.Context())
		go func() {
			defer interrupt()
			eventually(t, "two children had a child each", func() bool { return len(recorded(options, "pids")) >= 4 })
		}()
		if _, err := sampleAll(ctx, start(t, shapeOf(), options), 1000); !errors.Is(err, context.Canceled) {
			t.Errorf("got the error %v, want a cancellation", err)
		}
		wantAllDead(t, options)
	}
}

func TestAnInterruptSparesOtherCallers(t *testing.T) {
	t.Parallel()
	options := standIn(t, "slow", 0)
	g := start(t, shapeOf("a"), options)
	ctx, interrupt := context.WithTimeout(t.Context(), 100*time.Millisecond)
	defer interrupt()
	go sampleAll(ctx, g, 1) //nolint:errcheck // it is there to be interrupted
	wantPayoffs(t, g, 2)
}

func TestCloseEndsTheProcessesUntilTheyAreNeededAgain(t *testing.T) {
	options := standIn(t, "plain", 0)
	g := start(t, shapeOf(), options)
	for range 2 {
		wantPayoffs(t, g, 2)
		if err := g.Close(); err != nil {
			t.Fatal(err)
		}
		wantAllDead(t, options)
	}
	wantRecorded(t, options, "pids", 4)
}
