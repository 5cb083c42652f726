package study

import (
	"context"
	"errors"
	"fmt"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/driver"
	"github.com/nashbook/nashbook/internal/memory"
)

// A call's reservations of conditions double from firstBlock to largestBlock, so that it
// leaves few unused and needs few transactions.
const firstBlock, largestBlock = 1 << 12, 1 << 20

// A Call is one run of a method on a study. It is the Ledger of that run's Source.
type Call struct {
	memory.Call
	Study *Study
	// OwnSeats says that the method deals the seats itself, so that they must not be shuffled.
	OwnSeats bool

	ctx     context.Context
	began   beginning
	earlier []memory.Call
	// unused is what is left of the last of the blocks.
	unused game.Conditions
	blocks int
	beside []*Call
}

// Spent counts the queries of the earlier calls that a budget includes.
func (c *Call) Spent() int { return c.began.Spent }

// Subject is that of the question.
func (c *Call) Subject() string { return subjectOf(c.Call) }

// Remote reports that the plays are made elsewhere.
func (c *Call) Remote() bool { return c.Study.Memory.Remote() }

// Fresh gives n conditions that the study has never used.
func (c *Call) Fresh(n int) (_ game.Conditions, err error) {
	if n > c.unused.Count {
		size := max(n, min(firstBlock<<min(c.blocks, 12), largestBlock))
		if c.unused, err = c.Study.Memory.Reserve(c.ctx, c.Number, c.blocks, size); err != nil {
			return game.Conditions{}, err
		} else if c.unused.Count < n {
			return game.Conditions{}, fmt.Errorf("the study's call %d no longer asks for what it did, and cannot be resumed; give it another seed", c.Number)
		}
		c.blocks++
	}
	fresh := c.unused
	fresh.Count, c.unused.First, c.unused.Count = n, c.unused.First+n, c.unused.Count-n
	return fresh, nil
}

// Sample is the game's, through the memory, with the seats dealt at random.
func (c *Call) Sample(ctx context.Context, queries []game.Query) (err error) {
	if c.OwnSeats || !c.Study.Seated() {
		err = c.Study.Memory.Sample(ctx, c.Number, queries)
	} else {
		err = c.sampleSeated(ctx, queries)
	}
	if _, waiting := errors.AsType[*memory.Waiting](err); waiting {
		return errors.Join(driver.ErrWaiting, err)
	}
	return err
}

// Charge counts queries that a Computed game answered without the memory.
func (c *Call) Charge(queries int) { c.Study.Memory.(*memory.Process).Charge(c.Number, queries) }

// Recall visits up to limit of the newest samples that the study had when the call began. They may
// choose what to test, and must never be evidence.
func (c *Call) Recall(limit int, visit func(memory.Sample)) error {
	return c.Study.Memory.Recall(c.ctx, c.began.Mark, limit, visit)
}

// Claim gives the next number of one of the study's counters. A resumed call gets the same
// number for the same key.
func (c *Call) Claim(counter string, key uint64) (int, error) {
	return c.Study.Memory.Claim(c.ctx, counter, c.Number, int(key>>2))
}

// Earlier lists the calls of this release that began before this one, as far as they were Finished then.
func (c *Call) Earlier() (calls []memory.Call) {
	for i, call := range c.earlier {
		if call.Finished = c.began.Finished[i]; call.Engine == engine {
			calls = append(calls, call)
		}
	}
	return calls
}

// Beside lists this call in the study of another game that it plays too, so that study keeps and counts
// those samples. It is for bookkeeping alone: either call's Fresh is fresh for its own memory only, and
// may give the conditions that chose the other's candidate. Play both games Under conditions from Apart.
func (c *Call) Beside(other *Study) (*Call, error) {
	if c.Remote() || other.Memory.Remote() {
		return nil, errors.New("plays that are made elsewhere must all be of one game; ask about each game by itself")
	}
	call, err := other.begin(c.ctx, Question{Method: c.Method, Arguments: map[string]any{"_beside": c.Game + c.Arguments, "_game": len(c.beside)}})
	if err != nil {
		return nil, err
	}
	call.Study, call.ctx, call.Summary = other, c.ctx, "played beside another game"
	c.beside = append(c.beside, call)
	return call, nil
}

// save works after an interrupt too.
func (c *Call) save() error {
	ctx := context.WithoutCancel(c.ctx)
	for _, other := range c.beside {
		other.Finished = c.Finished
		if err := other.Study.Memory.Save(ctx, other.Call); err != nil {
			return err
		}
	}
	return c.Study.Memory.Save(ctx, c.Call)
}
