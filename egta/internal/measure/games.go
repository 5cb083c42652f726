package measure

import (
	"cmp"
	"context"
	"runtime/metrics"
	"sync"

	"github.com/nashbook/nashbook/internal/unlisted"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/sample"
	"github.com/nashbook/nashbook/internal/extras"
)

// keptBytes is the memory that a design's games may take before further ones are dropped.
// The collector can let the process grow to several times that.
const keptBytes = 400 << 20

// Games holds the games of a design. Once they fill keptBytes, it keeps only the latest of
// the further ones, and builds each again when it is needed. That changes no result.
type Games struct {
	// before is the memory that was in use before the first game.
	before uint64

	mutex  sync.Mutex
	latest *dropped
	game   game.Conditional
}

// Add builds a game, and also gives what to keep in its place. Only a declared game that
// this process samples is dropped: it is sure to come out the same again.
func (all *Games) Add(build func() (game.Conditional, error)) (g, kept game.Conditional, err error) {
	all.before = cmp.Or(all.before, liveBytes())
	if g, err = build(); err != nil {
		return nil, nil, err
	}
	if liveBytes() < all.before+keptBytes || extras.Parameters(g) == nil || (sample.Source{Game: g}).Workers() > 0 || unlisted.Of(g) != nil {
		return g, g, nil
	}
	return g, &dropped{all, g.Shape(), g.Range(), build}, nil
}

// liveBytes is what the last garbage collection left, and never 0.
func liveBytes() uint64 {
	read := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(read)
	return max(1, read[0].Value.Uint64())
}

// A dropped game samples as the real one does, but offers nothing more.
type dropped struct {
	all    *Games
	shape  *game.Shape
	bounds game.Range
	build  func() (game.Conditional, error)
}

func (d *dropped) Shape() *game.Shape { return d.shape }
func (d *dropped) Range() game.Range  { return d.bounds }

func (d *dropped) Sample(ctx context.Context, queries []game.Query) error {
	g, err := Open(d)
	if err != nil {
		return err
	}
	return g.Sample(ctx, queries)
}

// Open gives the real game for what Add said to keep. With an error, it gives kept back.
func Open(kept game.Conditional) (game.Conditional, error) {
	d, ok := kept.(*dropped)
	if !ok {
		return kept, nil
	}
	d.all.mutex.Lock()
	defer d.all.mutex.Unlock()
	if d.all.latest != d {
		g, err := d.build()
		if err != nil {
			return kept, err
		}
		d.all.latest, d.all.game = d, g
	}
	return d.all.game, nil
}
