// Package simulator makes a conditional game of any program, and can keep its
// answers in a store so that none is paid for twice.
//
// The program reads one JSON request a line, and writes one reply a line:
//
//	{"id":1,"seed":2749,"profile":["rock","paper"],"configuration":{},"assignment":{"a":{"rock":1},"b":{"paper":1}}}
//	{"payoffs":[0,1]}
//
// EGTAOnline's pipe and batch simulators work too. docs/protocol.md has the
// protocols, the faults and the schema of the store.
package simulator

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/simulator/internal/fingerprint"
	"github.com/nashbook/nashbook/egta/simulator/internal/pool"
	"github.com/nashbook/nashbook/egta/simulator/internal/store"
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
	// snapshot is nil until the first sample, and stale after a Refresh.
	snapshot *snapshot
	stale    bool
	pool     *pool.Pool
}

// New checks the options. It starts no program and opens no file. Where no range
// is known, bounds is game.Unbounded().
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

// StoredConfigurations lists, as JSON, the configurations for which the store has
// answers from the game's command. With a strategy's name, it counts only answers
// at profiles that use it. It starts no program, and never writes.
func (g *Game) StoredConfigurations(ctx context.Context, strategy string) ([]string, error) {
	o := g.options
	return store.Configurations(ctx, fingerprint.Resolve(o.Dir, o.Store), o.Command, o.Protocol, strategy)
}

// Shape returns the players and strategies.
func (g *Game) Shape() *game.Shape { return g.shape }

// Range returns the declared bounds. An answer outside them is a fault.
func (g *Game) Range() game.Range { return g.bounds }

// Workers is the number of samples that can be under way at once.
func (g *Game) Workers() int {
	if host := g.options.Host; host != nil && host.Batch > 0 {
		const toFillBatches = 256 // callers keep two calls of 16 conditions under way for each
		return max(g.options.Workers, toFillBatches)
	}
	return g.options.Workers
}

// A Fault is a failure of the program: it could not be started, crashed or timed
// out too often, reported an error, or gave a reply that cannot be used.
type Fault struct {
	// Profile is the label of the profile that it failed on, and Seed the seed of
	// that request. Profile is empty if no request is to blame.
	Profile string
	Seed    uint32
	// Stderr is the end of the program's standard error.
	Stderr string
	Cause  error
}

// Error names the request, the cause and what the program last wrote.
func (f *Fault) Error() string {
	var where, stderr string
	if f.Profile != "" {
		where = fmt.Sprintf(" on profile %q with seed %d", f.Profile, f.Seed)
	}
	if f.Stderr != "" {
		stderr = "\nIts standard error ends:\n  " + strings.ReplaceAll(f.Stderr, "\n", "\n  ")
	}
	return fmt.Sprintf("the simulator failed%s: %s%s", where, f.Cause, stderr)
}

// Unwrap gives the cause, which is game.ErrOutOfRange for a payoff outside the range.
func (f *Fault) Unwrap() error { return f.Cause }

// ErrNotStored is in the chain of every error that says that a replay asked for
// something that its store does not have.
var ErrNotStored = store.ErrNotStored

// errInterrupted stops a pool for the sake of one caller. Others start another.
var errInterrupted = errors.New("the simulator was interrupted")

// Sample asks the program for each profile and condition that is not in the
// store. No sample is ever dropped or replaced: a *Fault ends the call. Calls
// from several goroutines share the workers, first come first served.
//
// A query's Outcomes get a row for each of the features in its replies, with NaN
// where a reply lacks that feature or gives something other than a number.
func (g *Game) Sample(ctx context.Context, queries []game.Query) error {
	return g.sample(ctx, func(c *call) error { return c.run(ctx, queries) })
}

// sample makes a call again whenever another caller's interrupt stops the pool.
func (g *Game) sample(ctx context.Context, run func(*call) error) error {
	g.use.RLock()
	defer g.use.RUnlock()
	for ctx.Err() == nil {
		s, err := g.current(ctx)
		if err != nil {
			return err
		}
		p := g.start(s)
		err = run(newCall(g.names(), s, p))
		if err != nil {
			g.forgetIfStopped(p)
		}
		if fault, ok := errors.AsType[*pool.Fault](err); ok {
			return (*Fault)(fault)
		}
		if !errors.Is(err, errInterrupted) {
			return err
		}
	}
	return ctx.Err()
}

func (g *Game) names() store.Names {
	if host := g.options.Host; host != nil {
		return store.Names{Shape: g.shape, Digests: host.Strategies}
	}
	return store.Names{Shape: g.shape}
}

// current reads the simulator's files and opens its store, unless this run has.
func (g *Game) current(ctx context.Context) (*snapshot, error) {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	if g.snapshot == nil || g.stale {
		s, err := takeSnapshot(ctx, g.shape, g.options)
		if err != nil {
			return nil, err
		}
		if old := g.snapshot; old == nil || !old.files.Steady() || !s.files.Equal(old.files.Record) {
			g.stopPool()
		}
		g.snapshot, g.stale = s, false
	}
	return g.snapshot, nil
}

func (g *Game) start(s *snapshot) *pool.Pool {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	if g.pool == nil {
		g.pool = s.startPool(g.bounds)
	}
	return g.pool
}

// forgetIfStopped lets the next sample start afresh.
func (g *Game) forgetIfStopped(p *pool.Pool) {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	select {
	case <-p.Stopped():
		if g.pool == p {
			g.pool = nil
		}
	default:
	}
}

func (g *Game) stopPool() {
	if g.pool != nil {
		_ = g.pool.Stop(errInterrupted) // no call is left to hear of a fault
		g.pool.Review()
		g.pool = nil
	}
}

// Refresh is for the time between two runs. It closes the store, so that the file
// can be copied, and makes the next sample read the simulator's files again. The
// processes are restarted only if one of those has changed.
func (g *Game) Refresh() error {
	g.use.Lock()
	defer g.use.Unlock()
	if g.pool != nil {
		g.pool.Review()
	}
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
	open := g.snapshot != nil && !g.stale && g.snapshot.store != nil
	g.stale = true
	if !open {
		return nil
	}
	return g.snapshot.store.Close()
}
