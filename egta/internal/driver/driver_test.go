package driver

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/sample"
)

// A sampler is a pooled game that only samples.
type sampler struct {
	game.Conditional
	sample func(context.Context, []game.Query) error
}

func (s sampler) Sample(ctx context.Context, queries []game.Query) error {
	return s.sample(ctx, queries)
}
func (sampler) Workers() int { return 4 }

func answer(context.Context, []game.Query) error { return nil }

// runOn plans 12 rounds, and gives the order of planning and reading.
func runOn(t *testing.T, g game.Conditional, s Settings) (events []string, err error) {
	s.Source.Game, s.Parallel = g, 4
	d, planned := New(t.Context(), s), 0
	defer d.Close()
	err = d.Run(func() *Round {
		if planned++; planned > 12 {
			return nil
		}
		r, conditions := &Round{}, d.Conditions(1+planned%3)
		r.Add(game.Profile{{Count: 1}}, Chosen, conditions)
		events = append(events, fmt.Sprint("plan ", conditions.First))
		r.Read = func() { events = append(events, fmt.Sprint("read ", conditions.First)) }
		return r
	}, nil)
	if again := d.Drain(); !errors.Is(again, err) {
		t.Errorf("the run ended with %v, and then with %v", err, again)
	}
	return events, err
}

func run(t *testing.T, draw func(context.Context, []game.Query) error) ([]string, error) {
	return runOn(t, sampler{sample: draw}, Settings{})
}

func TestTheOrderOfCompletionChangesNothing(t *testing.T) {
	prompt, _ := run(t, func(context.Context, []game.Query) error { return nil })
	reversed, _ := run(t, func(_ context.Context, queries []game.Query) error {
		time.Sleep(time.Duration(24-queries[0].Conditions.First) * time.Millisecond / 2)
		return nil
	})
	if !slices.Equal(prompt, reversed) || len(prompt) != 24 || slices.Index(prompt, "read 0") < 2 {
		t.Errorf("%v\n%v", prompt, reversed)
	}
}

func TestAFaultEndsTheRunAndCancelsLaterRounds(t *testing.T) {
	fault := errors.New("crashed")
	events, err := run(t, func(ctx context.Context, queries []game.Query) error {
		if first := queries[0].Conditions.First; first == 2 {
			return fault
		} else if first > 2 {
			<-ctx.Done()
		}
		return ctx.Err()
	})
	if !errors.Is(err, fault) || !slices.Contains(events, "read 0") || slices.Contains(events, "read 2") {
		t.Errorf("%v, after %v", err, events)
	}
}

func TestASerialRunPlansFromAllEarlierRoundsAndKeepsToItsBudget(t *testing.T) {
	events, err := runOn(t, sampler{sample: answer}, Settings{Serial: true, Budget: 5})
	if want := []string{"plan 0", "read 0", "plan 2", "read 2", "plan 5"}; !errors.Is(err, errOverBudget) || !slices.Equal(events, want) {
		t.Errorf("%v, after %v", err, events)
	}
}

// A ledger gives the conditions from next up to 105.
type ledger struct {
	sampler
	next *int
}

func (l ledger) Fresh(n int) (game.Conditions, error) {
	if *l.next += n; *l.next > 105 {
		return game.Conditions{}, ErrNoConditions
	}
	return game.Conditions{First: *l.next - n, Count: n}, nil
}

func (ledger) Remote() bool { return false }

func TestALedgerGivesAllConditions(t *testing.T) {
	events, err := runOn(t, sampler{}, Settings{Serial: true, Source: sample.Source{Ledger: ledger{sampler{sample: answer}, new(100)}}})
	if want := []string{"plan 100", "read 100", "plan 102", "read 102", "plan 5"}; !errors.Is(err, ErrNoConditions) || !slices.Equal(events, want) {
		t.Errorf("%v, after %v", err, events)
	}
	g, seen := ledger{next: new(0)}, map[uint64]bool{}
	for range 3 {
		d := New(t.Context(), Settings{Source: sample.Source{Game: g, Ledger: g}})
		seen[d.Rand().Uint64()], seen[d.Rand().Uint64()] = true, true
		d.Close()
	}
	if len(seen) != 6 {
		t.Errorf("three runs with one seed had %d distinct generators", len(seen))
	}
}
