// Package compile turns a game declaration into a circuit. It evaluates each
// formula once for each slot of players, with nodes in the place of numbers, so
// that lists, functions and names are gone by the time anything is sampled.
//
// An operator or a function whose operands are all constants is left to packages
// value and pure, as in a cell (constant.go). The rest of this package adds what
// is random or depends on the profile.
package compile

import (
	"context"
	"errors"

	"github.com/nashbook/nashbook/dsl/internal/circuit"
	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/grammar"
)

// maxDepth limits how deep expressions nest once lets and functions are written out.
const maxDepth = 10_000

var (
	fail  = circuit.Fail
	check = circuit.Check
)

// A compiler holds what is known of one instance of a game. Its methods report
// an error with fail.
type compiler struct {
	*circuit.Circuit
	lines
	data

	// outer has the names from outside the game, and imported those already lifted.
	outer      map[string]value.Value
	imported   map[string]value.Value
	parameters map[string]value.Value
	roles      []role
	roleNames  []string
	roleAt     map[string]int
	// playsOf lists who can play a strategy of each name.
	playsOf       map[string][]game.Play
	strategyNames []string

	texts  []string
	textAt map[string]int
	laws   map[string]*circuit.Law
	lawOf  map[uint64]*circuit.Law
	owners map[[2]int]int
	// picks has the options of each node that chooses among a few.
	picks map[circuit.ID]pick

	notes []string
	// routed says that the game lists routes. survey is set while it is compiled to look for others.
	routed bool
	survey *survey
	// listing is empty unless the game is compiled as one. traffic is nil unless it has all_routes.
	listing Listing
	traffic *traffic

	memo      map[memoKey]remembered
	open      map[memoKey]bool
	used      uses
	depth     int
	inOutcome bool
	// utilitiesBuilt says that Utilities is complete, with its noise.
	utilitiesBuilt bool
	// apart has the groups found to need a slot for each player.
	apart map[int]bool
	// firstAsker has the slot that first did an operation on a list of others.
	firstAsker map[any]int
	// alwaysList writes out the others of each player, which tests compare with.
	alwaysList bool
}

func newCompiler(ctx context.Context, at grammar.Node, outer map[string]value.Value) *compiler {
	c := &compiler{
		Circuit: circuit.New(at), outer: outer, imported: map[string]value.Value{}, parameters: map[string]value.Value{},
		data:   data{forPlayers: map[string]bool{}, facilitiesWith: map[string][]int{}},
		roleAt: map[string]int{}, playsOf: map[string][]game.Play{}, textAt: map[string]int{},
		laws: map[string]*circuit.Law{}, lawOf: map[uint64]*circuit.Law{}, owners: map[[2]int]int{}, picks: map[circuit.ID]pick{},
		memo: map[memoKey]remembered{}, open: map[memoKey]bool{}, apart: map[int]bool{}, firstAsker: map[any]int{},
	}
	c.Context = ctx
	return c
}

// A place is the slot and the facility that a formula is evaluated for. Each is
// none where it does not apply.
type place struct{ slot, facility int }

const none = -1

// A scope is what names mean in an expression.
type scope struct {
	place
	locals *local
	// outside is set in a function's body, which cannot see into the game.
	outside bool
}

var nowhere = scope{place: place{none, none}}

func inSlot(slot int) scope { return scope{place: place{slot, none}} }

type local struct {
	name  string
	value value.Value
	next  *local
}

func (in scope) with(name string, v value.Value) scope {
	in.locals = &local{name, v, in.locals}
	return in
}

// uses records which parts of its place a computation has looked at.
type uses struct{ slot, facility bool }

// of blanks out the parts of a place that were not used.
func (u uses) of(p place) place {
	const unused = none - 1
	if !u.slot {
		p.slot = unused
	}
	if !u.facility {
		p.facility = unused
	}
	return p
}

type memoKey struct {
	what any
	place
}

type remembered struct {
	result any
	uses   uses
}

// once computes a value one time for all the places that it cannot tell apart.
func once[T any](c *compiler, what any, at place, compute func() T) T {
	r, known := c.recall(what, at)
	before := c.used
	if !known {
		c.Spend(30)
		c.used = uses{}
		r.result = compute()
		r.uses = c.used
		c.memo[memoKey{what, r.uses.of(at)}] = r
	}
	c.used = uses{before.slot || r.uses.slot, before.facility || r.uses.facility}
	result, _ := r.result.(T)
	return result
}

func (c *compiler) recall(what any, at place) (r remembered, known bool) {
	for _, u := range [...]uses{{true, false}, {false, false}, {false, true}, {true, true}} {
		if r, known = c.memo[memoKey{what, u.of(at)}]; known {
			break
		}
	}
	return r, known
}

// slotFor is the slot of the player that a name is about.
func (c *compiler) slotFor(name string, at grammar.Node, in scope) int {
	if in.slot == none && c.inOutcome {
		fail(at, "%q differs from player to player, but an outcome is one number for the whole game; combine the players' values, as in sum(everyone.%[1]s)", name)
	} else if in.slot == none {
		fail(at, "%q differs from player to player, but this value must be a constant", name)
	}
	c.used.slot = true
	return in.slot
}

// attempt runs part of a compilation that is allowed to fail.
func (c *compiler) attempt(run func()) (err error) {
	depth, used := c.depth, c.used
	defer func() {
		c.depth, c.used = depth, uses{used.slot || c.used.slot, used.facility || c.used.facility}
	}()
	defer circuit.Catch(&err)
	run()
	return nil
}

// try is attempt, but passes on the request to start again with a group kept apart.
func (c *compiler) try(run func()) error {
	err := c.attempt(run)
	if errors.Is(err, errKeepApart) {
		check(c.At, err)
	}
	return err
}

func transform[T, U any](items []T, apply func(T) U) []U {
	results := make([]U, len(items))
	for i, it := range items {
		results[i] = apply(it)
	}
	return results
}
