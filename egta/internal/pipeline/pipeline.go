// Package pipeline keeps several rounds of queries under way, so that one slow
// query does not idle a pool of workers.
//
// Rounds are read in the order in which they were planned, and each is planned
// from a set of earlier rounds that only their sizes decide. So neither the real
// number of workers nor the order in which they finish can change a result.
package pipeline

import (
	"context"
	"errors"
	"math/rand/v2"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/random"
)

// MaxValues is about the most utilities that a round should ask for.
const MaxValues = 1 << 19

// ErrNoConditions says that a run has used all of its 2^31 conditions.
var ErrNoConditions = errors.New("the run has used all its conditions; ask for a larger regret")

// In a Dealt profile everybody follows a mixture, and in a Chosen one nobody does.
const Dealt, Chosen = -1, -2

// A Round is queries that are sampled together.
type Round struct {
	Queries []game.Query
	// Seats has, for each query, the play of the one player who was put on a strategy
	// while the others were dealt theirs, or else Dealt or Chosen.
	Seats []int
	// Read is called when the queries have their utilities.
	Read func()

	size, values int
	done         chan error
}

// Add asks for a profile under some conditions. The query's utilities are filled
// in by the time of Read.
func (r *Round) Add(p game.Profile, seat int, c game.Conditions) game.Query {
	r.Seats = append(r.Seats, seat)
	q := game.Query{Profile: p, Conditions: c, Utilities: make([]float64, len(p)*c.Count)}
	r.Queries, r.size, r.values = append(r.Queries, q), r.size+c.Count, r.values+len(q.Utilities)
	return q
}

// Size counts the round's simulator calls.
func (r *Round) Size() int { return r.size }

// Full reports that the round should not grow.
func (r *Round) Full() bool { return r.values >= MaxValues }

// A Pipeline samples the rounds of one run, and hands out its conditions.
type Pipeline struct {
	// Parallel is the number of workers that rounds are sized for.
	Parallel int
	// Queries and Samples count the calls and the payoffs of the rounds read.
	Queries, Samples int
	// Planned also counts the calls that are under way.
	Planned int

	ctx       context.Context
	cancel    context.CancelFunc
	draw      func(context.Context, []game.Query) error
	observe   func(*Round) error
	seed      uint64
	condition int
	underWay  []*Round
}

// New calls draw from several goroutines at once, and observe after each round
// is read. Close the pipeline when done.
func New(ctx context.Context, seed uint64, parallel int, draw func(context.Context, []game.Query) error, observe func(*Round) error) *Pipeline {
	p := &Pipeline{Parallel: parallel, draw: draw, observe: observe, seed: seed}
	p.ctx, p.cancel = context.WithCancel(ctx)
	return p
}

// Conditions gives n conditions that the run has not used.
func (p *Pipeline) Conditions(n int) game.Conditions {
	p.condition += n
	return game.Conditions{Seed: p.seed, Stream: random.StudyStream, First: p.condition - n, Count: n}
}

// Rand gives a generator for the run's own choices, apart from all conditions
// and from every generator that it gave before.
func (p *Pipeline) Rand() *rand.Rand {
	return random.NewKey(p.seed).WithText("deal").With(uint64(p.Conditions(1).First)).Rand()
}

// window is the number of calls to keep under way. A wide pool nearly always
// holds some slow call, and must have work for as long as that takes.
func (p *Pipeline) window() int { return p.Parallel * min(max(2, p.Parallel/24), 10) }

// Run samples the rounds that plan gives, until done, or until plan gives nil with
// nothing under way. Rounds that are still under way are read by the next call.
func (p *Pipeline) Run(plan func() *Round, done func() bool) error {
	for !done() {
		for len(p.underWay) < 2 || p.Planned-p.Queries < p.window() && p.held() < 8*MaxValues {
			r := plan()
			if r == nil || r.size == 0 {
				break
			}
			if p.condition > random.FirstOutcomeCondition {
				return ErrNoConditions
			}
			r.done, p.Planned, p.underWay = make(chan error, 1), p.Planned+r.size, append(p.underWay, r)
			go func() { r.done <- p.draw(p.ctx, r.Queries) }()
		}
		if len(p.underWay) == 0 {
			return p.ctx.Err()
		}
		if err := p.readNext(); err != nil {
			return err
		}
	}
	return nil
}

func (p *Pipeline) held() (values int) {
	for _, r := range p.underWay {
		values += r.values
	}
	return values
}

func (p *Pipeline) readNext() error {
	r := p.underWay[0]
	p.underWay[0], p.underWay = nil, p.underWay[1:]
	if err := <-r.done; err != nil {
		return p.rootCause(err)
	}
	p.Queries, p.Samples = p.Queries+r.size, p.Samples+r.values
	r.Read()
	if err := p.observe(r); err != nil {
		return err
	}
	return p.ctx.Err()
}

func (p *Pipeline) rootCause(err error) error {
	if p.ctx.Err() != nil {
		return p.ctx.Err()
	}
	return err
}

// Drain reads the rounds that are under way, so that a store holds every sample
// that a replay will ask for.
func (p *Pipeline) Drain() error {
	return p.Run(func() *Round { return nil }, func() bool { return false })
}

// Close gives up the rounds that are under way, and waits for them to end.
func (p *Pipeline) Close() {
	p.cancel()
	for _, r := range p.underWay {
		<-r.done //nolint:errcheck // a round that is given up has nothing to report
	}
	p.underWay = nil
}
