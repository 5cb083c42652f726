package egta

import (
	"errors"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/deal"
	"github.com/nashbook/nashbook/internal/extras"
)

// Loads has a row for each facility of a declared game, which describes it and ends in the column
// "load": its expected number of users at a candidate.
func Loads(g game.Conditional, at Candidate) (*frame.Frame, error) {
	g, _ = open(g)
	g, plain, err := listed(g, []Candidate{at})
	if err != nil {
		return nil, err
	}
	congested, ok := g.(extras.Congested)
	if !ok {
		return nil, errors.New("loads needs a game that was declared with facilities; give the game itself, not expected(…) of it")
	}
	if err := checkCandidate(g.Shape(), deal.Candidate(plain[0])); err != nil {
		return nil, err
	}
	return congested.Loads(mixtureOf(g.Shape(), plain[0]))
}
