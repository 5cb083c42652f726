package rules

import (
	"math"
	"math/bits"
	"slices"

	"github.com/nashbook/nashbook/internal/random"
	"github.com/nashbook/nashbook/internal/unlisted"
)

const (
	// The first stage has so many rounds, of playsPerCell each and at least fewestPlays in all.
	// Each later stage costs twice as much.
	rounds, playsPerCell, fewestPlays = 200, 4, 32
	// firstRate is the learning rate, in units of the spread that the utilities have shown.
	firstRate = 1.5
	// Rules are judged on the plays of so many rounds.
	judgingRounds = 32
	// widestReach is the number of cells on either side that the first rules are smoothed over.
	// Later ones have less noise, and take fewer.
	widestReach, narrowestReach = 8, 2
)

// lengthenings is how often the stages have doubled their rounds, in place of their plays. They
// learn more slowly each time, which calms a game whose best responses go round in circles.
func lengthenings(stage int) int { return max(0, stage-firstTested+2) / 2 }

// plays is the number in each round of a stage, for one role. It is a power of 2.
func (s *search) plays(l *learner, stage int) int {
	// A budget must leave room for the stages up to the first test.
	affordable := int(learningShare*float64(s.Meter.Budget)) / rounds / len(s.learners) >> (firstTested + 1)
	plays := max(1, min(max(playsPerCell*len(l.cells), fewestPlays), affordable))
	return 1 << (bits.Len(uint(plays)) - 1 + stage - lengthenings(stage))
}

func (s *search) cost(stage int) (queries int) {
	for _, l := range s.learners {
		queries += rounds << lengthenings(stage) * s.plays(l, stage)
	}
	return queries
}

// learn runs one stage.
func (s *search) learn(stage int) error {
	key := s.Key.WithText("learn").With(uint64(stage))
	for round := range rounds << lengthenings(stage) {
		rules := s.rules(func(l *learner) unlisted.Rule { return l.rule })
		for r, l := range s.learners {
			if _, err := s.observe(l, key.With(uint64(round)).With(uint64(r)), s.plays(l, stage), rules); err != nil {
				return err
			}
		}
		for _, l := range s.learners {
			l.update(float64(round+1), firstRate/float64(1+lengthenings(stage)))
		}
	}
	return nil
}

func (s *search) rules(of func(*learner) unlisted.Rule) (rules []unlisted.Rule) {
	for _, l := range s.learners {
		rules = append(rules, of(l))
	}
	return rules
}

// observe is the learner's, a batch at a time.
func (s *search) observe(l *learner, key random.Key, plays int, rules []unlisted.Rule) (earned float64, err error) {
	batch := min(plays, batchFor(l.dealer.size*len(s.learners)))
	for n := 0; err == nil && n < plays/batch; n++ {
		if err = s.Meter.Pay(batch); err == nil {
			var more float64
			more, err = l.observe(key.With(uint64(n)), batch, rules)
			earned += more
		}
	}
	return earned, err
}

// judge estimates the regret of some rules over the bins, or gives +Inf if they have no utility.
// It is quick, and sees every cell, but it would miss a spike.
func (s *search) judge(rules []unlisted.Rule, stage int) (regret float64, err error) {
	for _, l := range s.learners {
		plays := judgingRounds * s.plays(l, stage)
		earned, err := s.observe(l, s.Key.WithText("judge"), plays, rules)
		gain := (l.best() - earned) / float64(plays)
		if err != nil || !finite(gain) {
			return math.Inf(1), err
		}
		regret = max(regret, gain)
	}
	return regret, nil
}

// purest gives the better of two ways to make the stage's lotteries pure, and its estimated regret.
func (s *search) purest(stage int) (rules []unlisted.Rule, regret float64, err error) {
	reach := max(narrowestReach, widestReach-max(0, stage-firstTested))
	rules = s.rules(func(l *learner) unlisted.Rule { return l.pure(s.Regret, reach) })
	if regret, err = s.judge(rules, stage); err != nil {
		return nil, 0, err
	}
	others, differ := slices.Clone(rules), false
	for r, l := range s.learners {
		if other, ok := l.rearranged(rules[r]); ok {
			others[r], differ = other, true
		}
	}
	if differ {
		if other, err := s.judge(others, stage); err != nil || other < regret {
			return others, other, err
		}
	}
	return rules, regret, nil
}
