package progress

import (
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/nashbook/nashbook/egta"
)

type record struct {
	sync.Mutex
	events []string
}

func (r *record) Draw(line string) {
	r.Lock()
	defer r.Unlock()
	r.events = append(r.events, line)
}

func (r *record) Erase() { r.Draw("erase") }

func TestOnlyLongRunsShowProgress(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := &record{}
		_, meter := Start(t.Context(), r)
		time.Sleep(patience - interval/2)
		meter.Aside(func() { r.Draw("quick result") })
		time.Sleep(patience + interval)
		meter.report(egta.Progress{Method: "learn", Queries: 1200, Undecided: 3})
		time.Sleep(interval)
		meter.Aside(func() { r.Draw("slow result") })
		meter.Stop()
		time.Sleep(time.Minute)
		want := []string{"quick result", "running: 1s", "learn: 1,200 queries, 3 undecided, 1s", "erase", "slow result"}
		if !slices.Equal(r.events, want) {
			t.Errorf("got %q, want %q", r.events, want)
		}
	})
}

func (r *record) Warn(line string) { r.Draw(line) }

func TestARunThatIsOutOfReachIsToldSoOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := &record{}
		_, meter := Start(t.Context(), r)
		meter.report(egta.Progress{Method: "learn", Queries: 9000, Undecided: 4, Bound: 0.31, Target: 1e-4, SecondsLeft: 2.1e6, InAnHour: 0.00243})
		time.Sleep(adviceAfter + time.Second + interval/2)
		meter.Stop()
		want := []string{
			"learn: 9,000 queries, 4 undecided, regret ≤ 0.31, 2s, up to 24 days left", "erase",
			"warning: at this pace, learn may need about 24 days more. An hour would buy about regret=0.0024. An interrupt gives what is known so far.\n",
			"learn: 9,000 queries, 4 undecided, regret ≤ 0.31, 3s, up to 24 days left",
			"learn: 9,000 queries, 4 undecided, regret ≤ 0.31, 4s, up to 24 days left", "erase",
		}
		if got := slices.Compact(r.events)[1:]; !slices.Equal(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	})
}
