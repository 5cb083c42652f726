package eval

import (
	"context"
	"sync"

	"github.com/nashbook/nashbook/dsl"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/simulator"
)

// simulators lets only the game last sampled keep its processes, so that neither
// a sweep nor a new declaration piles them up.
type simulators struct {
	mutex   sync.Mutex
	current *simulator.Game
}

// A simulated game takes its session's turn whenever it is sampled.
type simulated struct {
	*simulator.Game
	session *simulators
}

func (g simulated) Sample(ctx context.Context, queries []game.Query) error {
	if err := g.session.switchTo(g.Game); err != nil {
		return err
	}
	return g.Game.Sample(ctx, queries)
}

func (s *simulators) switchTo(next *simulator.Game) error {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	previous := s.current
	if s.current = next; previous == nil || previous == next {
		return nil
	}
	return previous.Close()
}

func (s *simulators) close() error { return s.switchTo(nil) }

// settle follows each statement, so that the next one notices an edit and no
// process outlives an interrupt.
func (s *simulators) settle(ctx context.Context) error {
	if ctx.Err() != nil || s.current == nil {
		return s.close()
	}
	return s.current.Refresh()
}

// simulate is the session's dsl.Env.Simulate.
func (s *Session) simulate(declared dsl.Simulator) (game.Conditional, error) {
	options := simulator.Options{
		Command: declared.Command, Configuration: declared.Configuration, Store: declared.Store,
		Dir: s.options.Dir, Replay: s.options.Replay,
	}
	if err := setSimulatorOptions(&options, declared.Options); err != nil {
		return nil, err
	}
	if err := s.locateSimulator(&options); err != nil {
		return nil, err
	}
	g, err := simulator.New(declared.Shape, declared.Range, options)
	if err != nil {
		return nil, err
	}
	return simulated{g, &s.simulators}, nil
}
