package simulator

import (
	"context"
	"errors"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/simulator/internal/store"
	"github.com/nashbook/nashbook/internal/memory"
)

// Memory is what a study of the game remembers: in the store, or else in this
// process. It is for package egta alone, and nil unless of is g itself.
func (g *Game) Memory(of game.Conditional) memory.Memory {
	if of != game.Conditional(g) {
		return nil
	}
	return studyMemory{g}
}

// A studyMemory finds the store anew for each use, since Refresh closes it.
type studyMemory struct{ game *Game }

// withMemory keeps the store open while use runs.
func withMemory[T any](ctx context.Context, g *Game, use func(*store.Store) (T, error)) (result T, err error) {
	g.use.RLock()
	defer g.use.RUnlock()
	s, err := g.current(ctx)
	if err != nil {
		return result, err
	}
	kept, err := s.memory()
	if err != nil {
		return result, err
	}
	return use(kept)
}

func (m studyMemory) Digests() map[string]string { return m.game.names().Digests }

func (m studyMemory) Remote() bool { return m.game.options.remote() }

func (m studyMemory) Sample(ctx context.Context, number int, queries []game.Query) error {
	return m.game.sample(ctx, func(c *call) (err error) {
		c.study, c.number = true, number
		if c.store, err = c.snapshot.memory(); err == nil {
			c.substitutes, err = c.store.Substitutes(ctx, queries)
		}
		if err == nil {
			err = c.run(ctx, queries)
		}
		if err == nil && len(c.lacking) > 0 {
			err = c.waiting(ctx)
		}
		return err
	})
}

// waiting keeps the requests that lack an answer.
func (c *call) waiting(ctx context.Context) error {
	slices.SortStableFunc(c.lacking, func(a, b *task) int { return a.subject.position - b.subject.position })
	requests := make([]store.Request, len(c.lacking))
	for i, t := range c.lacking {
		requests[i] = store.Request{Sample: t.sample(), Seats: t.subject.seats}
		if t.subject.seats == nil {
			requests[i].Seats = seatsInOrder(t.subject.Profile)
		}
	}
	if err := c.store.Keep(ctx, requests); err != nil {
		return err
	}
	waiting, listed, roles := &memory.Waiting{}, map[int64]bool{}, c.names.Shape.Roles()
	for i, r := range requests {
		if listed[r.ID] {
			continue
		}
		profile, names := c.lacking[i].subject.Profile, make([]string, len(r.Seats))
		for seat, k := range r.Seats {
			names[seat] = roles[profile[k].Role].Strategies[profile[k].Strategy]
		}
		waiting.Requests, listed[r.ID] = append(waiting.Requests, memory.Request{ID: r.ID, Seed: r.Seed, Strategies: names}), true
	}
	return waiting
}

// seatsInOrder gives each player the position of its play, as a request without dealt seats does.
func seatsInOrder(profile game.Profile) (seats []int) {
	for k, play := range profile {
		for range play.Count {
			seats = append(seats, k)
		}
	}
	return seats
}

// seatsOf turns each player's strategy into the position of its play.
func seatsOf(shape *game.Shape, q game.Query) ([]int, error) {
	misdealt := errors.New("a query's seats and payoffs must fit its profile")
	if len(q.Seats) != shape.Players() || len(q.Payoffs) < len(q.Seats)*q.Conditions.Count {
		return nil, misdealt
	}
	seats, seated := make([]int, 0, len(q.Seats)), make([]int, len(q.Profile))
	for r, role := range shape.Roles() {
		for range role.Count {
			k, played := q.Profile.Find(r, q.Seats[len(seats)])
			if !played || seated[k] == q.Profile[k].Count {
				return nil, misdealt
			}
			seats = append(seats, k)
			seated[k]++
		}
	}
	return seats, nil
}

func (m studyMemory) Mark(ctx context.Context) (int64, error) {
	return withMemory(ctx, m.game, func(s *store.Store) (int64, error) { return s.Mark(ctx) })
}

// Recall gives the seats of every sample of individuals, since they have no others.
func (m studyMemory) Recall(ctx context.Context, mark int64, limit int, visit func(memory.Sample)) error {
	_, err := withMemory(ctx, m.game, func(s *store.Store) (any, error) {
		return nil, s.Recall(ctx, m.game.names(), mark, limit, func(r store.Recalled) {
			if len(m.game.shape.Roles()) == m.game.shape.Players() {
				r.Seats, r.Payoffs = seatsInOrder(r.Profile), slices.Clone(r.Utilities)
			}
			for seat, k := range r.Seats {
				r.Seats[seat] = r.Profile[k].Strategy
			}
			visit(memory.Sample{Profile: r.Profile, Condition: uint64(r.Seed), Utilities: r.Utilities, Seats: r.Seats, Payoffs: r.Payoffs, Outcomes: r.Features})
		})
	})
	return err
}

func (m studyMemory) Calls(ctx context.Context) ([]memory.Call, error) {
	return withMemory(ctx, m.game, func(s *store.Store) ([]memory.Call, error) { return s.Calls(ctx) })
}

func (m studyMemory) Begin(ctx context.Context, call memory.Call) (memory.Call, error) {
	return withMemory(ctx, m.game, func(s *store.Store) (memory.Call, error) { return s.Begin(ctx, call) })
}

func (m studyMemory) Save(ctx context.Context, call memory.Call) error {
	_, err := withMemory(ctx, m.game, func(s *store.Store) (any, error) { return nil, s.SaveCall(ctx, call) })
	return err
}

func (m studyMemory) Reserve(ctx context.Context, call, index, size int) (game.Conditions, error) {
	return withMemory(ctx, m.game, func(s *store.Store) (game.Conditions, error) { return s.Reserve(ctx, call, index, size) })
}

func (m studyMemory) Claim(ctx context.Context, counter string, call, index int) (int, error) {
	return withMemory(ctx, m.game, func(s *store.Store) (int, error) { return s.Claim(ctx, counter, call, index) })
}

func (m studyMemory) Tell(ctx context.Context, answers []memory.Answer) (int, error) {
	if !m.Remote() {
		return 0, errors.New("this game gets its payoffs from its simulator, so it takes no answers; for plays made elsewhere, declare a store and no simulator")
	}
	return withMemory(ctx, m.game, func(s *store.Store) (int, error) { return s.Tell(ctx, m.game.bounds, answers) })
}
