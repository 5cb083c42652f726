// Package memory is what a study remembers: its samples, its calls, and which
// conditions are spent. A store implements it, and so does the process itself.
package memory

import (
	"context"
	"errors"
	"fmt"

	"github.com/nashbook/nashbook/egta/game"
)

// ErrNotStored says that a replay asked for something that its store does not have.
var ErrNotStored = errors.New("the answer is not in the store")

// A Keeper is a conditional game that has a memory of its own.
type Keeper interface {
	// Memory is nil unless of is the receiver itself: a type that embeds a game may
	// sample other utilities. It opens no file and starts no program.
	Memory(of game.Conditional) Memory
}

// A Memory belongs to one simulator with one configuration, whatever strategies its
// games list. Several goroutines and processes may use it at once.
type Memory interface {
	// Sample is the game's Sample. It keeps each answer, always gives the one that was
	// kept first, and counts for the call those that it had to ask for. Where the plays are
	// made elsewhere, it keeps the requests that lack an answer, and returns a *Waiting.
	Sample(ctx context.Context, call int, queries []game.Query) error
	// Mark stands for the samples that are kept now.
	Mark(ctx context.Context) (int64, error)
	// Recall visits the newest samples, up to a limit, that were kept by a mark and are of the
	// game's players and strategies. It takes the oldest first. A sample is as old as its reserved
	// condition, and one of no reservation is older. When the answers arrived makes no difference.
	Recall(ctx context.Context, mark int64, limit int, visit func(Sample)) error

	// Calls lists the calls in the order in which they began.
	Calls(ctx context.Context) ([]Call, error)
	// Begin adds a call and gives it the next number, unless there is one with the same
	// Method, Game, Arguments and Engine: it then returns that one.
	Begin(ctx context.Context, call Call) (Call, error)
	// Save replaces a call's Summary, State, Result and Finished, unless it is finished already.
	Save(ctx context.Context, call Call) error

	// Reserve gives size conditions that no kept sample or request has and that no other
	// reservation has. The same call and index get the same conditions again.
	Reserve(ctx context.Context, call, index, size int) (game.Conditions, error)
	// Claim gives the next number of a named counter, from 0. The same counter, call and
	// index get the same number again.
	Claim(ctx context.Context, counter string, call, index int) (int, error)

	// Remote reports that the game has no source of payoffs, so that they come by Tell.
	Remote() bool
	// Tell keeps all of the answers, or none, and counts those that were new.
	Tell(ctx context.Context, answers []Answer) (int, error)
}

// A Sample is one answer. Samples with equal Condition share their random values.
type Sample struct {
	Profile   game.Profile
	Condition uint64
	// Utilities has the mean payoff of each play.
	Utilities []float64
	// Seats and Payoffs have each player's strategy and payoff, or are nil if the seats were not dealt.
	Seats    []int
	Payoffs  []float64
	Outcomes map[string]float64
}

// A Call is one use of a method. Game and Arguments are JSON.
type Call struct {
	// Number counts from 1.
	Number                  int
	Method, Game, Arguments string
	// Engine names the version of the method, since only that one can resume the call.
	Engine string
	// Start is what the call began from, and never changes.
	Start []byte
	// Summary says in a line what it found. State is what later calls build on.
	Summary       string
	State, Result []byte
	Finished      bool
	// Queries counts the answers that were asked for on its behalf and kept. The memory sets it.
	Queries int
}

// A Request is a play that is to be made elsewhere.
type Request struct {
	ID   int64
	Seed uint32
	// Strategies names each player's strategy, in order.
	Strategies []string
}

// Waiting is the error of a sample that lacks answers.
type Waiting struct {
	// Requests are in the order of the queries.
	Requests []Request
}

func (w *Waiting) Error() string {
	return fmt.Sprintf("the study waits for %d answers", len(w.Requests))
}

// An Answer has each player's payoff, in the order of the request's strategies.
type Answer struct {
	ID int64
	// Seed is nil, or must be the request's. It catches the ids of another store.
	Seed     *uint32
	Payoffs  []float64
	Features map[string]float64
}
