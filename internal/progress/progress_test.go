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
