package pipeline

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/nashbook/nashbook/egta/game"
)

// run plans 12 rounds, and gives the order of planning and reading.
func run(t *testing.T, draw func(context.Context, []game.Query) error) (events []string, err error) {
	p, planned := New(t.Context(), 0, 4, draw, func(*Round) error { return nil }), 0
	defer p.Close()
	err = p.Run(func() *Round {
		if planned++; planned > 12 {
			return nil
		}
		r, conditions := &Round{}, p.Conditions(1+planned%3)
		r.Add(game.Profile{{Count: 1}}, Chosen, conditions)
		events = append(events, fmt.Sprint("plan ", conditions.First))
		r.Read = func() { events = append(events, fmt.Sprint("read ", conditions.First)) }
		return r
	}, func() bool { return false })
	return events, err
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
