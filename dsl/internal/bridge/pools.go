package bridge

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/simulator"
	"github.com/nashbook/nashbook/internal/hosting"
	"github.com/nashbook/nashbook/internal/memory"
)

// pools keeps simulators' processes from piling up. A simulator has them while it
// is the one that some request sampled last, and the latest to fall idle keeps
// them for the next call.
type pools struct {
	mutex sync.Mutex
	idle  *pooled
}

// A pooled simulator tells its pools whenever it is sampled.
type pooled struct {
	*simulator.Game
	pools *pools
	// users counts the requests that hold it. The mutex of pools guards it.
	users int
	// latest is the request that hears its warnings.
	latest atomic.Pointer[request]
}

// adopter makes simulators run in a host, unless that is nil.
func (p *pools) adopter(host *hosting.Program) Adopt {
	return func(open func(*hosting.Program, func(string)) (*simulator.Game, error)) (_ game.Conditional, err error) {
		g := &pooled{pools: p}
		if g.Game, err = open(host, g.warn); err != nil {
			return nil, err
		}
		return g, nil
	}
}

func (g *pooled) warn(message string) {
	if r := g.latest.Load(); r != nil {
		r.Warn(message)
	}
}

func (g *pooled) Sample(ctx context.Context, queries []game.Query) error {
	if err := g.takeTurn(ctx); err != nil {
		return err
	}
	return g.Game.Sample(ctx, queries)
}

func (g *pooled) Memory(of game.Conditional) memory.Memory {
	if of != game.Conditional(g) {
		return nil
	}
	return memory.Before(memory.Of(g.Game), g.takeTurn)
}

func (g *pooled) takeTurn(ctx context.Context) error {
	r, ok := ctx.Value(requestKey{}).(*request)
	if !ok {
		return nil
	}
	g.latest.Store(r)
	return closeAll(g.pools.take(r, g))
}

// take makes g a request's simulator, and lists those that nobody needs now.
func (p *pools) take(r *request, g *pooled) (unused []*pooled) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if r.sampled == g {
		return nil
	}
	if p.idle != g {
		unused = append(unused, p.idle)
	}
	unused = append(unused, r.letGo())
	p.idle, r.sampled = nil, g
	g.users++
	return unused
}

// letGo gives the request's simulator if it was the last user, and otherwise nil.
func (r *request) letGo() *pooled {
	g := r.sampled
	if r.sampled = nil; g != nil {
		if g.users--; g.users == 0 {
			return g
		}
	}
	return nil
}

// settle follows each request, so that the next one notices an edit, the store is
// closed, and no process outlives an interrupt.
func (p *pools) settle(ctx context.Context, r *request) error {
	p.mutex.Lock()
	g := r.letGo()
	unused := g
	if g != nil && ctx.Err() == nil {
		unused, p.idle = p.idle, g
	}
	p.mutex.Unlock()
	if g == nil {
		return nil
	}
	return errors.Join(closeAll([]*pooled{unused}), g.Refresh())
}

func (p *pools) close() error {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	return closeAll([]*pooled{p.idle})
}

func closeAll(games []*pooled) (err error) {
	for _, g := range games {
		if g != nil {
			err = errors.Join(err, g.Close())
		}
	}
	return err
}
