package study

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/driver"
	"github.com/nashbook/nashbook/egta/internal/sample"
	"github.com/nashbook/nashbook/internal/memory"
	"github.com/nashbook/nashbook/internal/random"
)

// mostTaped bounds the numbers that a tape holds. A run with more cannot be carried on.
const mostTaped = 1 << 20

// A Tape is plain data that lets a later call make a run's queries again, at no cost.
type Tape struct {
	Conditions []game.Conditions
	// Answers has those that the memory would not find again.
	Answers map[string]Answer
	Values  int
}

// An Answer is that of a query.
type Answer struct {
	Utilities []float64
	Outcomes  map[string][]float64
}

// A Reel plays a tape from its start, and then adds to it.
type Reel struct {
	tape  *Tape
	fresh func(int) (game.Conditions, error)
	given int
	mutex sync.Mutex
}

// Reel takes its conditions from fresh, once those on the tape have run out.
func (t *Tape) Reel(fresh func(int) (game.Conditions, error)) *Reel {
	if t.Answers == nil {
		t.Answers = map[string]Answer{}
	}
	return &Reel{tape: t, fresh: fresh}
}

// Whole reports that the tape had room for all the answers.
func (r *Reel) Whole() bool { return r.tape.Values <= mostTaped }

// Ledger is that of one of the run's games, which has a number.
func (r *Reel) Ledger(call *Call, number int) sample.Ledger { return taped{call, r, number} }

type taped struct {
	*Call
	*Reel
	number int
}

func (t taped) Fresh(n int) (game.Conditions, error) {
	if t.given == len(t.tape.Conditions) {
		c, err := t.fresh(n)
		if err != nil {
			return c, err
		}
		t.tape.Conditions = append(t.tape.Conditions, c)
	}
	c := t.tape.Conditions[t.given]
	if t.given++; c.Count != n {
		return c, errors.New("an earlier call of the study no longer asks for what it did, and cannot be carried on; give another seed")
	}
	return c, nil
}

func (t taped) Sample(ctx context.Context, queries []game.Query) error {
	if !t.Study.Computed() {
		return t.Call.Sample(ctx, queries)
	}
	key := func(q game.Query) string { return fmt.Sprint(t.number, q.Profile, q.Conditions) }
	t.mutex.Lock()
	queries = slices.DeleteFunc(slices.Clone(queries), func(q game.Query) bool {
		answer, found := t.tape.Answers[key(q)]
		copy(q.Utilities, answer.Utilities)
		maps.Copy(q.Outcomes, answer.Outcomes)
		return found
	})
	t.mutex.Unlock()
	if len(queries) == 0 {
		return nil
	} else if err := t.Call.Sample(ctx, queries); err != nil {
		return err
	}
	t.mutex.Lock()
	defer t.mutex.Unlock()
	for _, q := range queries {
		if t.tape.Values += len(q.Utilities) + len(q.Outcomes)*q.Conditions.Count; t.Whole() {
			t.tape.Answers[key(q)] = Answer{q.Utilities, q.Outcomes}
		}
	}
	return nil
}

// Computed reports that the memory is this process's, which finds no answer of another call.
func (s *Study) Computed() bool {
	_, computed := s.Memory.(*memory.Process)
	return computed
}

// Apart gives the conditions of a call that plays several games, from a seed of its own. A
// reservation would not do: it is fresh for one memory, and another's may be the very same.
func Apart(seed uint64) func(n int) (game.Conditions, error) {
	next := random.FirstOutcomeCondition
	return func(n int) (game.Conditions, error) {
		if next += n; next > 2*random.FirstOutcomeCondition {
			return game.Conditions{}, driver.ErrNoConditions
		}
		return game.Conditions{Seed: seed, Stream: random.StudyStream, First: next - n, Count: n}, nil
	}
}

// Under gives a call's Ledger with other conditions.
func (c *Call) Under(fresh func(int) (game.Conditions, error)) sample.Ledger { return under{c, fresh} }

type under struct {
	*Call
	fresh func(int) (game.Conditions, error)
}

func (u under) Fresh(n int) (game.Conditions, error) { return u.fresh(n) }
