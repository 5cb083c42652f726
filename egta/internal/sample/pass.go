package sample

import (
	"context"
	"math"
	"runtime"
	"slices"
	"sync"
	"time"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/extras"
	"github.com/nashbook/nashbook/internal/random"
	"github.com/nashbook/nashbook/internal/vector"
)

// A Pass samples some profiles under the same conditions, and adds what it sees
// to their cells of Into.
//
// It cuts the conditions into segments and the segments into blocks. These cuts
// alone fix the order of every sum, so the number of cores changes no bit.
type Pass struct {
	// Profiles are indices.
	Profiles   []int32
	Conditions game.Conditions
	Into       Moments
	// Had is the number of samples of each of these profiles in Into already.
	Had int
	// Added is set by Run. It gives the number of conditions that the i-th profile has had added.
	Added func(i int) int
}

const (
	blockConditions = 1024
	segmentBlocks   = 8
	// pooledConditions is small, so that a slow simulator's progress shows and an
	// interrupt loses little.
	pooledConditions = 16
	// A tile has enough profiles to pay for the work that they share in a block.
	tileValues = 128 << 10
	tileCells  = 2048
	// callValues keeps the utilities of one call in the nearest caches.
	callValues = 4096
	// A wave is the tasks that run between two merges. Cores wait for one another
	// at its end, so a wave of small tiles has more of them.
	waveCells       = 32 << 10
	fewestWaveTasks = 256
)

// A task is one segment of conditions for one tile of profiles. Tasks are
// numbered tile by tile within a segment, so all profiles advance together.
type runner struct {
	Pass
	Source
	report           func(queries int)
	block, segment   int
	tileSize, tiles  int
	scratch          []scratch
	partial          []Moments
	totals           summer
	signKey          random.Key
	reporting        sync.Mutex
	finishedSegments int
	finishedTiles    int
}

// Run samples until it is done or fails. report is told of queries as they finish,
// never by two goroutines at once.
func (p *Pass) Run(ctx context.Context, source Source, report func(queries int)) (err error) {
	r := newRunner(*p, source, report)
	lingering := ctx
	if source.Workers() == 0 {
		var stop func()
		lingering, stop = linger(ctx)
		defer stop()
	}
	for err == nil && r.finishedSegments*r.segment < p.Conditions.Count && r.tiles > 0 {
		err = r.wave(ctx, lingering)
	}
	segments, ahead, segment := r.finishedSegments, r.finishedTiles*r.tileSize, r.segment
	p.Added = func(i int) int {
		if i < ahead {
			return min((segments+1)*segment, p.Conditions.Count)
		}
		return min(segments*segment, p.Conditions.Count)
	}
	return err
}

// linger returns a context that ends a moment after ctx. It lets the tasks under
// way finish, since one that gave up would take all later ones with it.
func linger(ctx context.Context) (_ context.Context, stop func()) {
	lingering, cancel := context.WithCancel(context.WithoutCancel(ctx))
	forget := context.AfterFunc(ctx, func() { time.AfterFunc(200*time.Millisecond, cancel) })
	return lingering, func() { forget(); cancel() }
}

func newRunner(p Pass, source Source, report func(int)) *runner {
	r := &runner{Pass: p, Source: source, report: report, block: pooledConditions, segment: pooledConditions, tileSize: 1}
	r.totals = r.shortcut()
	workers := max(2*r.Workers(), 8)
	if r.Workers() == 0 {
		workers = runtime.GOMAXPROCS(0)
		r.block = min(blockConditions, p.Conditions.Count)
		r.segment = r.block * segmentBlocks
		width := r.Game.Shape().Width()
		tilesForAllCores := ceilDiv(4*workers, ceilDiv(p.Conditions.Count, r.segment))
		r.tileSize = max(1, min(tileValues/(width*r.block), tileCells/width, len(p.Profiles)/tilesForAllCores))
	}
	r.tiles = ceilDiv(len(p.Profiles), r.tileSize)
	waveTasks := max(waveCells/(r.tileSize*r.Game.Shape().Width()), fewestWaveTasks, workers)
	waveTasks = min(waveTasks, r.tiles*min(ceilDiv(p.Conditions.Count, r.segment), waveTasks))
	r.scratch, r.partial = make([]scratch, workers), make([]Moments, waveTasks)
	r.signKey = random.NewKey(p.Conditions.Seed).With(p.Conditions.Stream).WithText("signs")
	return r
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }

// locate gives the profiles and conditions of the task that is ahead tasks past
// the finished ones.
func (r *runner) locate(ahead int) (profiles []int32, from, to int) {
	tile := (r.finishedTiles + ahead) % r.tiles
	from = (r.finishedSegments + (r.finishedTiles+ahead)/r.tiles) * r.segment
	return r.Profiles[tile*r.tileSize : min((tile+1)*r.tileSize, len(r.Profiles))], from, min(from+r.segment, r.Conditions.Count)
}

// wave runs the next tasks at once, and merges in order those before any failure.
func (r *runner) wave(ctx, lingering context.Context) error {
	waveTasks := len(r.partial)
	segmentsLeft := min(ceilDiv(r.Conditions.Count, r.segment)-r.finishedSegments, waveTasks+1)
	done := make([]bool, waveTasks)
	err := Parallel(ctx, min(waveTasks, segmentsLeft*r.tiles-r.finishedTiles), len(r.scratch), func(worker, task int) error {
		err := r.runTask(lingering, &r.scratch[worker], task)
		done[task] = err == nil
		return err
	})
	width := r.Game.Shape().Width()
	for task := 0; task < waveTasks && done[task]; task++ {
		profiles, from, to := r.locate(0)
		for i, index := range profiles {
			for k := range width {
				r.Into.merge(int(index)*width+k, r.Had+from, r.partial[task], i*width+k, to-from)
			}
		}
		if r.finishedTiles++; r.finishedTiles == r.tiles {
			r.finishedSegments, r.finishedTiles = r.finishedSegments+1, 0
		}
	}
	return err
}

// scratch is one worker's working space.
type scratch struct {
	queries []game.Query
	// tile points at the first of the profiles that are in queries.
	tile                   *int32
	utilities, signs, sums []float64
}

func (r *runner) runTask(ctx context.Context, s *scratch, task int) error {
	width := r.Game.Shape().Width()
	perCall := max(1, callValues/(width*r.block))
	if s.queries == nil {
		s.queries = make([]game.Query, r.tileSize)
		s.utilities, s.signs = make([]float64, perCall*width*r.block), make([]float64, r.block)
	}
	if r.partial[task].Sum == nil {
		r.partial[task] = r.Into.like(r.tileSize * width)
	}
	partial := r.partial[task]
	partial.Reset()
	profiles, from, to := r.locate(task)
	queries := s.queriesOf(r.Game.Shape(), profiles)
	for first := from; first < to; first += r.block {
		c := r.Conditions
		c.First, c.Count = c.First+first, min(r.block, to-first)
		if r.totals != nil {
			if err := r.addTotals(ctx, s, queries, c, partial); err != nil {
				return err
			}
			continue
		}
		signs := r.signs(c, s.signs[:c.Count])
		for at := 0; at < len(queries); at += perCall {
			call := s.ask(queries[at:min(at+perCall, len(queries))], c)
			if err := r.Game.Sample(ctx, call); err != nil {
				return err
			}
			for i := range call {
				if err := r.observe(&call[i], partial, (at+i)*width, first-from, signs); err != nil {
					return err
				}
			}
		}
	}
	r.reporting.Lock()
	defer r.reporting.Unlock()
	r.report(len(profiles) * (to - from))
	return nil
}

func (s *scratch) queriesOf(shape *game.Shape, profiles []int32) []game.Query {
	if s.tile != &profiles[0] {
		s.tile = &profiles[0]
		for i, index := range profiles {
			s.queries[i].Profile = shape.Profile(int(index), s.queries[i].Profile)
		}
	}
	return s.queries[:len(profiles)]
}

// ask gives queries their conditions, and room for their utilities.
func (s *scratch) ask(queries []game.Query, c game.Conditions) []game.Query {
	free := s.utilities
	for i := range queries {
		n := len(queries[i].Profile) * c.Count
		queries[i].Conditions, queries[i].Utilities, free = c, free[:n:n], free[n:]
	}
	return queries
}

// observe checks a query's utilities and adds them to the cells from first on.
func (r *runner) observe(q *game.Query, into Moments, first, had int, s signs) error {
	for k := range q.Profile {
		row := q.Row(k)
		sum, plain := vector.SumWithin(row, r.Range.Lo, r.Range.Hi)
		if !plain {
			if err := r.Check(*q); err != nil {
				return err
			}
		}
		into.observe(first+k, had, row, sum, s)
	}
	return nil
}

func (r *runner) signs(c game.Conditions, values []float64) signs {
	if r.Into.Signed == nil {
		return signs{}
	}
	r.signKey.Uniforms(uint64(c.First), values)
	vector.Less(values, values, []float64{0.5})
	vector.Affine(values, values, 2, -1)
	return signs{values, float64(vector.Sum(values) * (r.Range.Lo + r.Range.Width()/2))}
}

// A summer is what extras.Summable offers.
type summer func(context.Context, []game.Query) error

// shortcut is nil unless the pass keeps only sums, and the game can give them.
func (r *runner) shortcut() summer {
	summable, ok := r.Game.(extras.Summable)
	if !ok || r.Into.Scatter != nil || r.Into.Signed != nil {
		return nil
	}
	return summable.Summer(r.Game, r.Range)
}

// addTotals adds a block of conditions to the sums of a tile.
func (r *runner) addTotals(ctx context.Context, s *scratch, queries []game.Query, c game.Conditions, into Moments) error {
	width := r.Game.Shape().Width()
	if s.sums == nil {
		s.sums = make([]float64, r.tileSize*width)
	}
	for i := range queries {
		queries[i].Conditions, queries[i].Utilities = c, s.sums[i*width:][:len(queries[i].Profile)]
	}
	if err := r.totals(ctx, queries); err != nil {
		return err
	}
	for i := range queries {
		if sums := queries[i].Utilities; !slices.ContainsFunc(sums, overflowed) {
			for k, sum := range sums {
				into.Sum[i*width+k] += sum
			}
		} else if err := r.Game.Sample(ctx, s.ask(queries[i:i+1], c)); err != nil {
			return err
		} else if err := r.observe(&queries[i], into, i*width, 0, signs{}); err != nil {
			return err
		}
	}
	return nil
}

func overflowed(sum float64) bool { return !(math.Abs(sum) <= math.MaxFloat64) }
