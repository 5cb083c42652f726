package search

import (
	"fmt"

	"github.com/nashbook/nashbook/egta/internal/deal"
	"github.com/nashbook/nashbook/egta/internal/study"
)

// This file and earlier.go carry the guarantee of a study. docs/proofs/study.md has the proof.

// A Purpose is why a test is run.
type Purpose int

const (
	// Attempt is a full test, after which others may come.
	Attempt Purpose = iota
	// Last is one of the full tests that end a call.
	Last
	// Interim is a short test that gives a long run a bound.
	Interim
	// Added is for the strategies that a game has gained since a test began.
	Added
)

// An Account divides δ among tests.
type Account interface {
	// Spend gives a test its failure probability. The last tests of a call are so many in all.
	Spend(p Purpose, last int, c deal.Lotteries) (float64, error)
	// Reached is told of each equilibrium that is certified.
	Reached()
}

// A series has a share of δ for any number of tests.
type series struct {
	name string
	// The first test takes the part first of the share. The rest shrink as slowly as a sum allows.
	share, first float64
}

// part is that of the test with a number, from 0.
func (s series) part(number int) float64 {
	if number == 0 {
		return s.share * s.first
	}
	return s.share * (1 - s.first) / float64(number*(number+1))
}

// A studyAccount numbers its tests across all the calls of a study.
type studyAccount struct {
	call  *study.Call
	name  string
	delta float64
	// within is "" unless the tests are numbered within one call.
	within string
	// spent counts this call's tests, so that a resumed one finds its numbers again.
	spent uint64
}

// searchAccount is that of all the searches of a study. A candidate that no search has
// tested has an account of its own.
const searchAccount = "search"

func (a *studyAccount) series(p Purpose) series {
	switch {
	case a.name != searchAccount:
		return series{"tests", 1, 0.95}
	case p == Interim:
		return series{"short tests", 0.03, 0.5}
	case p == Added:
		return series{"added strategies", 0.07, 0.5}
	}
	return series{"tests", 0.9 - PayoffsShare, 0.7}
}

// refuteShare is the part of a test's failure probability that covers a wrong refutation. A search
// refutes nothing, but Certify may carry its test on.
func (a *studyAccount) refuteShare() float64 {
	if a.name == searchAccount {
		return refuteShare / 10
	}
	return refuteShare
}

func (a *studyAccount) Spend(p Purpose, _ int, c deal.Lotteries) (float64, error) {
	s := a.series(p)
	a.spent++
	// If a resumed call came to another candidate, it would pay again.
	number, err := a.call.Claim(fmt.Sprintf("%s of %s%s", s.name, a.name, a.within), c.Seed(a.spent, "test"))
	return a.delta * s.part(number), err
}

func (a *studyAccount) Reached() {}
