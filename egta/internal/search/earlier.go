package search

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/deal"
	"github.com/nashbook/nashbook/egta/internal/driver"
	"github.com/nashbook/nashbook/egta/internal/regret"
	"github.com/nashbook/nashbook/egta/internal/study"
	"github.com/nashbook/nashbook/internal/memory"
	"github.com/nashbook/nashbook/internal/random"
)

// A state is what a call leaves for later ones to build on.
type state struct {
	// Delta, Limits and Approximate are the call's. Its tests serve only calls that assume the same.
	Delta       float64
	Limits      []game.Limits
	Approximate bool
	Tests       []savedTest
	// Tried has the key of every candidate that the call began to test, whatever became of it.
	Tried []uint64
}

type savedTest struct {
	Origin    origin
	Candidate deal.Candidate
	Evidence  regret.Saved
	Bound     float64
}

// An origin tells a test from all others, through every call that carries it on.
type origin struct {
	// Call began the test, as its Serial-th.
	Call, Serial int
	Account      string
	// Short says that it was an Interim test, and Start where its search was told to start, or 0.
	Short bool
	Start uint64
	// Before counts the samples that its candidate was chosen from, and Queries its own.
	Before, Queries int
	// ListedBy is the last call that listed it as an equilibrium, and so found it distinct from the others.
	ListedBy int
}

// A lead is the test of an earlier call.
type lead struct {
	Tested
	// savedBy is the call that last had it, and resumable says that this call read all that it asked for.
	savedBy   int
	resumable bool
	// grown says that the game has gained strategies since, when the bound was savedBound.
	grown      bool
	savedBound float64
}

// save leaves some tests for later calls. Those that were only read stay with the call that saved them.
func (q Request) save(tests []Tested, tried []uint64) {
	s := state{Delta: q.Delta, Limits: q.Source.Limits, Approximate: q.Approximate, Tried: tried}
	seen := map[*regret.Test]bool{}
	for _, t := range tests {
		if t.owned && !seen[t.Test] {
			s.Tests, seen[t.Test] = append(s.Tests, savedTest{*t.origin, t.Candidate, t.Save(), t.Bound()}), true
		}
	}
	q.Call.State = study.Encode(s)
}

// leads restores the latest state of each earlier test that can serve this call, the best first.
// A test serves a game that has all its strategies: the user may have dropped one for its samples' sake.
func (q Request) leads(run *driver.Driver, settings regret.Settings) (leads []*lead) {
	roles, superseded := q.Call.Study.Roles(), map[[2]int]bool{}
	for _, call := range slices.Backward(q.Call.Earlier()) {
		var s state
		if call.Method != "search" && call.Method != "certify" || study.Decode(call.State, &s) != nil {
			continue
		}
		numbers := renumbering(call, roles)
		if numbers == nil || s.Delta > q.Delta || s.Approximate != q.Approximate || !slices.Equal(s.Limits, q.Source.Limits) {
			continue
		}
		for _, saved := range slices.Backward(s.Tests) {
			c, ordered := renumbered(saved.Candidate, settings.Shape, numbers)
			if id := [2]int{saved.Origin.Call, saved.Origin.Serial}; ordered && !superseded[id] {
				settings.Delta, settings.RefuteShare, superseded[id] = 0, q.accountOf(saved.Origin.Account).refuteShare(), true
				l := &lead{savedBy: call.Number, resumable: call.Finished, savedBound: saved.Bound}
				l.Tested = Tested{Candidate: c, Test: regret.New(run, deal.Of(settings.Shape, c), settings, q.Test), origin: &saved.Origin}
				if l.grown = l.Restore(saved.Evidence, func(role, strategy int) int { return numbers[role][strategy] }); !q.Exact || !l.IsApproximate() {
					leads = append(leads, l)
				}
			}
		}
	}
	slices.SortStableFunc(leads, func(a, b *lead) int { return cmp.Compare(a.savedBound, b.savedBound) })
	return leads
}

// renumbering gives today's number of each strategy of an earlier call, or nil if one is gone.
func renumbering(call memory.Call, roles []study.Role) (numbers [][]int) {
	var former []study.Role
	if json.Unmarshal([]byte(call.Game), &former) != nil || len(former) != len(roles) {
		return nil
	}
	for r, role := range former {
		numbers = append(numbers, memory.Positions(role.Strategies, roles[r].Strategies))
		if role.Name != roles[r].Name || role.Players != roles[r].Players || slices.Contains(numbers[r], -1) {
			return nil
		}
	}
	return numbers
}

// renumbered also reports whether a profile's plays are still in order, as their saved seats are.
func renumbered(c deal.Candidate, shape *game.Shape, numbers [][]int) (_ deal.Candidate, ordered bool) {
	if c.Mixture != nil {
		m := emptyMixture(shape)
		for r, chances := range c.Mixture {
			for s, chance := range chances {
				m[r][numbers[r][s]] = chance
			}
		}
		return deal.Candidate{Mixture: m}, true
	}
	p := slices.Clone(c.Profile)
	for k, play := range p {
		p[k].Strategy = numbers[play.Role][play.Strategy]
	}
	return deal.Candidate{Profile: p}, slices.IsSortedFunc(p, func(a, b game.Play) int { return cmp.Or(a.Role-b.Role, a.Strategy-b.Strategy) })
}

// keyOf tells a candidate from all others, in any list of strategies.
func (q Request) keyOf(c deal.Lotteries) uint64 {
	var parts []string
	roles := q.Call.Study.Roles()
	for _, l := range c {
		for k, s := range l.Support {
			parts = append(parts, fmt.Sprintf("%q %d %q %.10g", roles[l.Role].Name, l.Count, roles[l.Role].Strategies[s], l.Chances[k]))
		}
	}
	slices.Sort(parts)
	return random.NewKey(0).WithText(strings.Join(parts, " ")).Uint64(0)
}

// accountFor gives the account of whichever tested a candidate first: the searches, or Certify. That
// does not depend on what those tests showed.
func (q Request) accountFor(key uint64) *studyAccount {
	for _, call := range q.Call.Earlier() {
		var s state
		if (call.Method == "search" || call.Method == "certify") && study.Decode(call.State, &s) == nil && slices.Contains(s.Tried, key) {
			if call.Method == "search" {
				return q.accountOf(searchAccount)
			}
			break
		}
	}
	return q.accountOf(fmt.Sprintf("candidate %x", key))
}

func (q Request) accountOf(name string) *studyAccount {
	return &studyAccount{call: q.Call, name: name, delta: q.Delta}
}

// adopt reports whether this call may carry a lead on. Only one may, from each of its states: two
// would be two chances to be wrong. New strategies are paid for from the test's account.
func (q Request) adopt(l *lead, account Account) (bool, error) {
	if !l.resumable {
		return false, nil
	}
	rivals, err := q.Call.Claim(fmt.Sprintf("test %d.%d after call %d", l.origin.Call, l.origin.Serial, l.savedBy), 0)
	if err != nil || rivals > 0 {
		return false, err
	}
	if l.grown {
		delta, err := account.Spend(Added, 0, deal.Of(l.Shape, l.Candidate))
		if err != nil {
			return false, err
		}
		l.Fund(delta)
	}
	l.owned = true
	return true, nil
}

// sameCandidate allows for rounding, which cannot move a gain by more than about 1e-12 of the range.
func sameCandidate(a, b deal.Lotteries) bool {
	return slices.EqualFunc(a, b, func(x, y deal.Lottery) bool {
		return x.Role == y.Role && x.Count == y.Count && slices.Equal(x.Support, y.Support) &&
			slices.EqualFunc(x.Chances, y.Chances, func(p, q float64) bool { return math.Abs(p-q) <= 1e-14 })
	})
}
