package eval

import (
	"errors"

	"github.com/nashbook/nashbook/dsl"
	"github.com/nashbook/nashbook/egta/game"
)

// simulators holds the programs and stores that a session has opened.
type simulators struct{}

func (*simulators) close() error { return nil }

// simulate is the session's dsl.Env.Simulate.
func (s *Session) simulate(dsl.Simulator) (game.Conditional, error) {
	return nil, errors.New("simulators are not available")
}
