// Package measure is the engine of Outcomes, Differences and Design. It bounds the expected
// outcomes of games at given profiles.
//
// Play t of every subject takes the same condition and the same random numbers for
// dealing, so differences between subjects have little noise. subject.go makes
// unbiased samples and tally.go says how large they can be; with betting.Interval they
// carry the guarantee, which docs/proofs/outcomes.md proves. selection.go finds the best
// of many subjects.
package measure

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/betting"
	"github.com/nashbook/nashbook/egta/internal/deal"
	"github.com/nashbook/nashbook/egta/internal/sample"
	"github.com/nashbook/nashbook/internal/random"
)

const (
	// mostListed and mostSwept are the largest supports that are gone through in turn,
	// in a game without randomness and in one with it.
	mostListed, mostSwept = 5000, 1000
	// mostLocal is the most payoffs whose limits are derived one by one.
	mostLocal = 2000
	// MostFeatures is the most outcomes that are followed without being declared.
	MostFeatures = 1000
)

// Settings are those of a Subject.
type Settings struct {
	// Source has the limits of each role.
	Source    sample.Source
	Candidate deal.Lotteries
	// Game is the same number for all subjects that have the same Source.
	Game int
	// Declared has the outcomes that are known in advance.
	Declared []game.Outcome
	// Only, unless it is "", names the one quantity to follow.
	Only string
	// Radius gives the accuracy that is wanted of a quantity, or 0.
	Radius func(name string) float64
	// Limit is the most plays, and Likely the number to aim the intervals at. 0 means none.
	Limit, Likely int
	// Failure is shared by both ends of all intervals. Delta is that of the whole run.
	Failure, Delta float64
	// Approximate asks for the approximation, and Exact for any way to avoid it.
	Approximate, Exact bool
}

// A Subject is one pure or mixed profile of one game.
type Subject struct {
	Settings
	// Tallies has the declared outcomes, welfare, each role's payoff, and then the
	// outcomes that samples brought.
	Tallies []*Tally
	// Plays counts the queries so far.
	Plays int
	// Overflowed says that there were more than MostFeatures.
	Overflowed bool

	// A sweep lists the plays of one sample, each with its weight. It is nil where a
	// sample is one play, of a profile that is dealt.
	sweep []deal.Dealt
	// byKey finds an outcome by its name in a query.
	byName, byKey map[string]*Tally
	// featureShare is the part of Failure for the outcomes that are not declared.
	featureShare    float64
	features, later int
	// round is the number of the last round that sampled the subject.
	round int
}

// NewSubject prepares to measure a candidate that was chosen without the conditions
// that its Sampler has yet to use.
func NewSubject(settings Settings) *Subject {
	s := &Subject{Settings: settings, byName: map[string]*Tally{}, byKey: map[string]*Tally{}}
	s.Source.Seen, s.Limit = nil, cmp.Or(s.Limit, math.MaxInt)
	quantities := s.quantities()
	s.planSweep(quantities)
	share := 1.0
	if s.Only == "" {
		share, s.featureShare = 0.8, 0.2
	}
	for _, q := range quantities {
		s.follow(q, share/float64(len(quantities)))
	}
	return s
}

func (s *Subject) follow(q quantity, share float64) *Tally {
	t := newTally(s, q, share)
	if s.Tallies, s.byName[q.Name] = append(s.Tallies, t), t; q.isOutcome() {
		s.byKey[q.key] = t
	}
	return t
}

// Find gives the tally of a name, or nil.
func (s *Subject) Find(name string) *Tally { return s.byName[name] }

// Block is the number of plays in one sample.
func (s *Subject) Block() int { return max(1, len(s.sweep)) }

// planSweep goes through the support in turn where dealing would hide an exact answer,
// or would add a spread of means that nothing bounds.
func (s *Subject) planSweep(quantities []quantity) {
	size := s.Candidate.Size()
	if size == 1 {
		s.sweep = s.Candidate.All()
	}
	if size == 1 || size > mostListed || s.Approximate {
		return
	}
	certain := !slices.ContainsFunc(quantities, func(q quantity) bool { return q.limits.SD > 0 })
	needed := slices.ContainsFunc(quantities, func(q quantity) bool { return q.limits.SD < math.Inf(1) && !q.limits.Means.Bounded() })
	profiles, room := int(size), cmp.Or(s.Likely, math.MaxInt)
	plays, samples := profiles, room/profiles
	switch {
	case samples == 0:
		return
	case certain:
	case !needed || !s.Exact && (profiles > mostSwept || samples < betting.WarmUp):
		return
	case samples >= 2*betting.WarmUp:
		plays *= 2
	}
	// A length that divides the plays uses all of them.
	for longer := plays; longer < 2*plays && room == s.Limit && room < math.MaxInt && (certain || room/longer >= betting.WarmUp); longer++ {
		if room%longer == 0 {
			plays = longer
			break
		}
	}
	s.sweep = allocate(s.Candidate.All(), plays)
}

// allocate gives each profile one play, and the rest in proportion to its probability,
// which its plays then share.
func allocate(support []deal.Dealt, plays int) (sweep []deal.Dealt) {
	spare, total, given := plays-len(support), 0.0, 0
	for i, d := range support {
		total += d.Chance
		due := min(spare, int(math.Round(total*float64(spare))))
		if i == len(support)-1 {
			due = spare
		}
		d.Chance /= float64(1 + due - given)
		sweep, given = append(sweep, slices.Repeat([]deal.Dealt{d}, 1+due-given)...), due
	}
	return sweep
}

// weight is that of a round's t-th play in its sample.
func (s *Subject) weight(t int) float64 {
	if s.sweep == nil {
		return 1
	}
	return s.sweep[t%len(s.sweep)].Chance
}

// ask gives the queries for some plays. Successive plays of one profile share a query.
func (s *Subject) ask(c game.Conditions) (queries []game.Query) {
	const longest = 2048 // so that all cores have work
	dealing := random.NewKey(c.Seed).WithText("outcomes")
	for t := range c.Count {
		var p game.Profile
		if s.sweep != nil {
			p = s.sweep[t%len(s.sweep)].Profile
		} else {
			p = s.deal(dealing.With(uint64(c.First + t)))
		}
		if last := len(queries) - 1; last >= 0 && queries[last].Conditions.Count < longest && (len(s.sweep) == 1 || slices.Equal(p, queries[last].Profile)) {
			queries[last].Conditions.Count++
		} else {
			queries = append(queries, game.Query{Profile: p, Conditions: game.Conditions{Seed: c.Seed, Stream: c.Stream, First: c.First + t, Count: 1}})
		}
	}
	for i, q := range queries {
		if queries[i].Utilities = make([]float64, len(q.Profile)*q.Conditions.Count); s.Only == "" || len(s.byKey) > 0 {
			queries[i].Outcomes = map[string][]float64{}
		}
	}
	return queries
}

// deal gives each role random numbers of its own, so that two subjects whose mixtures
// are near each other mostly get the same players, whatever their other roles do.
func (s *Subject) deal(key random.Key) game.Profile {
	p := make(game.Profile, 0, len(s.Candidate))
	for _, l := range s.Candidate {
		if len(l.Support) == 1 {
			p = deal.Seat(p, l.Role, l.Support[0], l.Count)
		} else {
			p = l.AddTo(p, l.Count, key.With(uint64(l.Role)).Rand())
		}
	}
	return p
}

// Read takes in the answers to ask.
func (s *Subject) Read(queries []game.Query, plays int) error {
	s.discover(queries)
	roles := s.Source.Game.Shape().Roles()
	payoffs, welfare := make([][]float64, len(roles)), make([]float64, plays)
	for r := range payoffs {
		payoffs[r] = make([]float64, plays)
	}
	first := 0
	for _, q := range queries {
		for k, play := range q.Profile {
			count := float64(play.Count)
			share := count / float64(roles[play.Role].Count)
			for j, u := range q.Row(k) {
				payoffs[play.Role][first+j] += float64(share * u)
				welfare[first+j] += float64(count * u)
			}
		}
		first += q.Conditions.Count
	}
	s.Plays += plays
	for _, t := range s.Tallies {
		values, err := welfare, error(nil)
		if t.kind == Payoff {
			values = payoffs[t.role]
		} else if t.isOutcome() {
			values, err = t.gather(queries, plays)
		}
		if err == nil {
			err = t.add(values)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// discover starts a tally for each outcome that is new. Those of the first round share
// most of featureShare, and the k-th after them gets 1/(k(k+1)) of the rest.
func (s *Subject) discover(queries []game.Query) {
	found := map[string]bool{}
	for _, q := range queries {
		for key := range q.Outcomes {
			if s.Only == "" && s.byKey[key] == nil {
				found[key] = true
			}
		}
	}
	keys := slices.Sorted(maps.Keys(found))
	if room := MostFeatures - s.features; len(keys) > room {
		keys, s.Overflowed = keys[:room], true
	}
	for _, key := range keys {
		share := 0.9 / float64(len(keys))
		if s.features++; s.Plays > 0 {
			s.later++
			share = 0.1 / float64(s.later*(s.later+1))
		}
		s.follow(feature(key, func(name string) bool { return s.Find(name) != nil }), share*s.featureShare)
	}
}
