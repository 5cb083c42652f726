// Package simulator makes a conditional game of any program, and can keep its
// answers in a store so that none is paid for twice.
//
// The program reads one JSON request a line, and writes one reply a line:
//
//	{"id":1,"seed":2749,"profile":["rock","paper"],"configuration":{},"assignment":{"a":{"rock":1},"b":{"paper":1}}}
//	{"payoffs":[0,1]}
//
// EGTAOnline's pipe and batch simulators work too. docs/simulators.md has the
// protocols, the faults and the schema of the store.
package simulator

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"sync"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/simulator/internal/pool"
)

// A Game is a conditional game whose utilities come from a program. Its
// processes start with the first sample that needs them, and end on Close, on a
// fault, when a sample's context is cancelled, or when this process dies.
type Game struct {
	shape   *game.Shape
	bounds  game.Range
	options Options

	// use is held for reading by each Sample, so that Refresh and Close wait for it.
	use sync.RWMutex
	// mutex guards the rest.
	mutex sync.Mutex
	// version is nil until the first sample, and stale after a Refresh.
	version *version
	stale   bool
	pool    *pool.Pool
}

// New checks the options. It starts no program and opens no file.
func New(shape *game.Shape, bounds game.Range, options Options) (*Game, error) {
	if !(bounds.Lo <= bounds.Hi) {
		return nil, fmt.Errorf("the range %s must give its lower end first", bounds)
	}
	if err := options.check(); err != nil {
		return nil, err
	}
	options, err := options.withDefaults()
	if err != nil {
		return nil, err
	}
	return &Game{shape: shape, bounds: bounds, options: options}, nil
}

// Shape returns the players and strategies.
func (g *Game) Shape() *game.Shape { return g.shape }

// Range returns the declared bounds. An answer outside them is a fault.
func (g *Game) Range() game.Range { return g.bounds }

// Workers is the number of samples that can be under way at once.
func (g *Game) Workers() int { return g.options.Workers }

// errInterrupted stops a pool for the sake of one caller. Others start another.
var errInterrupted = errors.New("the simulator was interrupted")

// Sample asks the program for each profile and condition that is not in the
// store. No sample is ever dropped or replaced: a fault ends the call.
func (g *Game) Sample(ctx context.Context, queries []game.Query) error {
	g.use.RLock()
	defer g.use.RUnlock()
	for ctx.Err() == nil {
		v, p, err := g.start(ctx)
		if err != nil {
			return err
		}
		if err = newCall(g, v, p).run(ctx, queries); err != nil {
			g.forget(p)
		}
		if !errors.Is(err, errInterrupted) {
			return err
		}
	}
	return ctx.Err()
}

func (g *Game) start(ctx context.Context) (*version, *pool.Pool, error) {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	if g.version == nil || g.stale {
		v, err := readVersion(ctx, g.shape, g.options)
		if err != nil {
			return nil, nil, err
		}
		if g.version != nil && maps.Equal(v.files.Digests, g.version.files.Digests) {
			g.version.store = v.store
		} else {
			g.stopPool()
			g.version = v
		}
		g.stale = false
	}
	if g.pool == nil {
		g.pool = pool.Start(g.version.poolConfig(g.bounds))
	}
	return g.version, g.pool, nil
}

// forget lets the next sample start afresh after a pool has stopped.
func (g *Game) forget(stopped *pool.Pool) {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	if g.pool == stopped {
		g.pool = nil
	}
}

func (g *Game) stopPool() {
	if g.pool != nil {
		_ = g.pool.Stop(errInterrupted) // no call is left to hear of a fault
		g.pool = nil
	}
}

// Refresh is for the time between two runs. It closes the store, so that the file
// can be copied, and makes the next sample read the simulator's files again. The
// processes are restarted only if one of those has changed.
func (g *Game) Refresh() error {
	g.use.Lock()
	defer g.use.Unlock()
	return g.release()
}

// Close waits for the samples under way, ends the processes and closes the store.
// A later sample starts them again.
func (g *Game) Close() error {
	g.use.Lock()
	defer g.use.Unlock()
	g.stopPool()
	return g.release()
}

func (g *Game) release() error {
	open := g.version != nil && !g.stale && g.version.store != nil
	g.stale = true
	if !open {
		return nil
	}
	return g.version.store.Close()
}
