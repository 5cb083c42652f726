package search

import (
	"github.com/nashbook/nashbook/egta/internal/deal"
	"github.com/nashbook/nashbook/egta/internal/driver"
)

// Locate spends up to some queries on proposing alone, and gives a candidate that has had no test.
// A study's samples stand in for most of them.
func Locate(d *driver.Driver, q Request, queries int) (deal.Candidate, error) {
	s := newSearch(d, q)
	var err error
	if q.Call != nil {
		err = s.recall()
	}
	if err == nil {
		err = s.propose(d.Planned+max(queries-s.past, queries/4), s.proposer.stuck)
	}
	if err == nil {
		err = d.Drain()
	}
	return s.proposer.candidate(), err
}

// LocateOthers is Locate from other starts. It gives the candidates that did not lead back to known
// ones, until there are Equilibria in all.
func LocateOthers(d *driver.Driver, q Request, known []deal.Candidate, queries int) ([]deal.Candidate, error) {
	s, found, end := newSearch(d, q), known[:len(known):len(known)], d.Planned+queries
	for tries := 2 * s.Equilibria; tries > 0 && len(found) < s.Equilibria; tries-- {
		err := s.restart(found)
		if err == nil {
			err = s.propose(d.Planned+(end-d.Planned)/tries, func() bool { return s.proposer.stuck() || s.proposer.settled() && s.isAmong(found) })
		}
		if err != nil {
			return nil, err
		}
		if s.proposer.settled() && !s.proposer.stuck() && !s.isAmong(found) {
			found = append(found, s.proposer.candidate())
		}
	}
	return found[len(known):], d.Drain()
}
