package search

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/deal"
	"github.com/nashbook/nashbook/egta/internal/driver"
	"github.com/nashbook/nashbook/egta/internal/regret"
)

// A survey takes over where best responses circle an equilibrium without coming to it, as in an all-pay
// auction. It keeps every profile that it has examined, and samples the one whose regret may be least.
// When all are refuted it adds another: a symmetric one, or a best response to the best so far.
type survey struct {
	*pureProposer
	rng       *rand.Rand
	prospects []*prospect
	known     map[string]*prospect
	// used counts, by name, the symmetric prospects that a strategy has been in.
	used map[string]int
	// rounds counts those read. squares and freedom pool the variances of all gains.
	rounds           int
	squares, freedom float64
	// found is the prospect that is worth a test, and exhausted says that there is none.
	found     *prospect
	exhausted bool
	// deadline is the count of queries at which a passable prospect will do, or 0 while there is none.
	deadline int
	// doubted is about the queries that went to refuted prospects.
	doubted int
}

// A prospect is a profile that may be an equilibrium.
type prospect struct {
	profile game.Profile
	exits   []*exit
	// refuting is the exit that most surely gains, and followed says that it has been added as a prospect.
	refuting *exit
	followed bool
	// passable says that it is within the regret, but no exact equilibrium. Its test would be dear.
	passable bool
}

// An exit is a deviation from a play of a prospect, with the moments of its gain.
type exit struct {
	option
	play, samples int
}

func newSurvey(p *pureProposer) *survey {
	s := &survey{pureProposer: p, rng: p.run.Rand(), doubted: p.run.Queries / p.QueriesPerDoubt, known: map[string]*prospect{}, used: map[string]int{}}
	s.add(p.best)
	s.add(p.profile)
	return s
}

// add reports whether the profile is new.
func (s *survey) add(profile game.Profile) (_ *prospect, isNew bool) {
	key := fmt.Sprint(profile)
	if known := s.known[key]; known != nil {
		return known, false
	}
	p := &prospect{profile: profile}
	for k, play := range profile {
		for strategy := range s.shape.Roles()[play.Role].Strategies {
			if strategy != play.Strategy {
				p.exits = append(p.exits, &exit{option: option{strategy: strategy}, play: k})
			}
		}
	}
	p.refuting, s.known[key], s.prospects = p.exits[0], p, append(s.prospects, p)
	return p, true
}

func (s *survey) certain(p *prospect, e *exit) bool { return s.limits[p.profile[e.play].Role].SD == 0 }

// bound is an exit's gain plus some standard errors, which may be negative.
func (s *survey) bound(p *prospect, e *exit, errors float64) float64 {
	if n := float64(e.samples); n == 0 {
		return math.Inf(int(math.Copysign(1, errors)))
	} else if !s.certain(p, e) {
		variance := (e.squares + float64(s.PoolWeight*s.squares/max(1, s.freedom))) / (n - 1 + s.PoolWeight)
		return e.mean + float64(errors*math.Sqrt(variance/n))
	}
	return e.mean
}

// least is what a prospect's regret surely reaches. It sinks as the survey goes on, so that an
// equilibrium that was refuted by bad luck gets another look.
func (s *survey) least(p *prospect) float64 {
	return s.bound(p, p.refuting, -s.Errors-float64(s.Doubt*math.Sqrt(math.Log1p(float64(s.rounds)))))
}

// most is the greatest of a prospect's gains, plus some standard errors.
func (s *survey) most(p *prospect, errors float64) (most float64) {
	for _, e := range p.exits {
		most = max(most, s.bound(p, e, errors))
	}
	return most
}

func leastBy[T any](items []T, measure func(T) float64) (best T) {
	least := math.Inf(1)
	for i, item := range items {
		if x := measure(item); i == 0 || x < least {
			best, least = item, x
		}
	}
	return best
}

func (s *survey) best() game.Profile {
	if s.found != nil {
		return s.found.profile
	}
	return leastBy(s.prospects, func(p *prospect) float64 { return s.most(p, s.Errors/2) }).profile
}

// widen adds a prospect, if it can find one. Its sources take turns.
func (s *survey) widen() bool {
	sources := []func() game.Profile{s.symmetric, s.symmetric, s.response}
	for try := 0; len(s.prospects) < s.MostProspects && try < s.MostProspects; try++ {
		profile := sources[(len(s.prospects)+try)%len(sources)]()
		if profile == nil {
			profile = countsOf(s.shape, randomStart(s.shape, s.rng, false))
		}
		if _, isNew := s.add(profile); isNew {
			return true
		}
	}
	return false
}

// symmetric puts each role on one of its least used strategies: that which the study has played most, or
// else which has gained most. Roles that share names come to the same one. It is nil once all are used.
func (s *survey) symmetric() (profile game.Profile) {
	roles, gained, fresh := s.shape.Roles(), map[string]float64{}, false
	for _, p := range s.prospects {
		for _, e := range p.exits {
			gained[roles[p.profile[e.play].Role].Strategies[e.strategy]] += e.mean
		}
	}
	var names []string
	for r, role := range roles {
		name := slices.MinFunc(role.Strategies, func(a, b string) int {
			return cmp.Or(s.used[a]-s.used[b], cmp.Compare(s.played[b], s.played[a]), cmp.Compare(gained[b], gained[a]))
		})
		profile = append(profile, game.Play{Role: r, Strategy: slices.Index(role.Strategies, name), Count: role.Count})
		names, fresh = append(names, name), fresh || s.used[name] == 0
	}
	if !fresh {
		return nil
	}
	for _, name := range names {
		s.used[name]++
	}
	return profile
}

// response follows the refutation of the best prospect whose own has not been followed, or is nil.
func (s *survey) response() game.Profile {
	open := slices.DeleteFunc(slices.Clone(s.prospects), func(p *prospect) bool { return p.followed })
	if len(open) == 0 {
		return nil
	}
	p := leastBy(open, func(p *prospect) float64 { return p.refuting.mean })
	moved, _ := p.profile.Deviate(p.refuting.play, p.refuting.strategy, nil)
	p.followed = true
	return moved
}

// choose gives the prospect to sample, or a passable one to test.
func (s *survey) choose() *prospect {
	if n := len(s.prospects); n < s.FirstProspects && s.rounds == s.FirstProspects*n && s.widen() {
		return s.prospects[n]
	}
	var open, passable []*prospect
	for _, p := range s.prospects {
		if p.passable {
			passable = append(passable, p)
		} else {
			open = append(open, p)
		}
	}
	if passable == nil || s.run.Queries < s.deadline {
		p := leastBy(open, s.least)
		if p != nil && s.least(p) <= s.WorthMoving*s.regret {
			return p
		} else if p != nil && !s.certain(p, p.refuting) && s.QueriesPerDoubt*s.doubted < s.run.Queries {
			s.doubted += s.ExitsPerRound * max(s.FirstSurveyed, p.refuting.samples/s.SamplesPerStep)
			return p
		} else if s.widen() {
			return s.prospects[len(s.prospects)-1]
		} else if passable == nil {
			s.exhausted = s.least(p) > s.Harmless*s.regret
			return p
		}
	}
	return leastBy(passable, func(p *prospect) float64 { return p.refuting.mean })
}

// plan gives nil if there is nothing to learn, or no room.
func (s *survey) plan(room int) *driver.Round {
	p := s.choose()
	if p.passable {
		s.found, s.isReady = p, true
		return nil
	}
	exits, longest := s.doubts(p), 0
	batches := make([]int, len(exits))
	for i, e := range exits {
		if batches[i] = 1; !s.certain(p, e) {
			batches[i] = max(s.FirstSurveyed, e.samples/s.SamplesPerStep, s.run.Parallel/(len(exits)+1))
		}
		batches[i] = min(batches[i], room/(len(exits)+1), max(1, driver.MaxValues/len(p.profile)/(len(exits)+1)))
		longest = max(longest, batches[i])
	}
	if longest == 0 {
		return nil
	}
	round, conditions, moved := &driver.Round{}, s.run.Conditions(longest), make([][]float64, len(exits))
	staying := round.Add(p.profile, driver.Chosen, conditions)
	for i, e := range exits {
		conditions.Count = batches[i]
		moved[i] = s.run.Move(round, p.profile, e.play, e.strategy, conditions)
	}
	s.asking = true
	round.Read = func() {
		for i, e := range exits {
			s.squares, s.freedom = s.squares-e.squares, s.freedom+float64(len(moved[i])-1+min(e.samples, 1))
			e.add(staying.Row(e.play), moved[i], e.samples)
			s.squares, e.samples = max(0, s.squares+e.squares), e.samples+len(moved[i])
		}
		s.asking, s.rounds = false, s.rounds+1
		s.conclude(p)
	}
	return round
}

// doubts gives the exits to sample: any that have had no samples, or else those that may gain most.
func (s *survey) doubts(p *prospect) []*exit {
	if p.exits[0].samples == 0 {
		return p.exits
	}
	exits := slices.DeleteFunc(slices.Clone(p.exits), func(e *exit) bool {
		return s.certain(p, e) || s.bound(p, e, s.Errors) <= s.Clear*s.regret
	})
	slices.SortStableFunc(exits, func(a, b *exit) int { return cmp.Compare(s.bound(p, b, s.Errors), s.bound(p, a, s.Errors)) })
	if exits = exits[:min(len(exits), s.ExitsPerRound)]; !s.certain(p, p.refuting) && p.refuting.mean > s.WorthMoving*s.regret && !slices.Contains(exits, p.refuting) {
		exits = append(exits, p.refuting)
	}
	return exits
}

func (s *survey) conclude(p *prospect) {
	p.refuting = leastBy(p.exits, func(e *exit) float64 { return -s.bound(p, e, -s.Errors) })
	if most := s.most(p, s.Errors); most <= s.Clear*s.regret {
		s.found, s.isReady = p, true
	} else if most <= s.Passable*s.regret && s.bound(p, p.refuting, -s.Errors) > 0 {
		p.passable, s.deadline = true, cmp.Or(s.deadline, s.PassableWait*s.run.Queries)
	}
}

// overrule takes a failed test's word for its leading deviation.
func (s *survey) overrule(c deal.Candidate, t *regret.Test) {
	p, _ := s.add(c.Profile)
	s.found, p.passable = nil, false
	d, found := t.Leading()
	for _, e := range p.exits {
		if from := p.profile[e.play]; found && from.Role == d.Role && from.Strategy == d.From && e.strategy == d.To {
			e.mean, p.refuting = max(d.Gain, s.regret), e
		}
	}
}
