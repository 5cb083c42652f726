package simulator

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/simulator/internal/pool"
	"github.com/nashbook/nashbook/egta/simulator/internal/protocol"
	"github.com/nashbook/nashbook/egta/simulator/internal/store"
)

// The repeat check asks again for a few of the newest stored samples, its witnesses.
const (
	// candidateWitnesses is how many samples they are chosen from.
	candidateWitnesses = 1024
	// fewWitnesses are always asked, and up to mostWitnesses so that each strategy has one.
	fewWitnesses, mostWitnesses = 4, 8
	// A simulator that ignores its seed may agree with itself by luck, above all if its
	// payoffs seldom vary. So a change is certain only after so many witnesses show it,
	// or after so many have been asked twice and none has varied.
	enoughWitnesses, mostPairs = 8, 128
	// rounding is the relative difference that a sum taken in another order may make.
	rounding = 1e-9
)

// checkRepeats stops a study whose simulator no longer gives the answers of earlier processes.
func (c *call) checkRepeats(ctx context.Context) error {
	return c.store.CheckRepeats(ctx, func(earlier int64, known store.Repeats) (store.Repeats, error) {
		if known.Never {
			return known, nil
		}
		var samples []store.Recalled
		if err := c.store.Recall(ctx, c.names, earlier, candidateWitnesses, func(r store.Recalled) {
			if r.Repeatable {
				samples = append(samples, r)
			}
		}); err != nil || len(samples) == 0 {
			return known, err
		}
		witnesses, others := chooseWitnesses(samples)
		answers, err := c.askAgain(ctx, witnesses)
		if err != nil || slices.EqualFunc(witnesses, answers, func(r store.Recalled, a protocol.Answer) bool { return samePayoffs(r.Answer, a) }) {
			return store.Repeats{Matches: known.Matches + len(witnesses)}, err
		}
		return store.Repeats{Never: true}, c.judgeDifference(ctx, known, slices.Concat(witnesses, others), answers)
	})
}

// chooseWitnesses takes the newest samples that show another strategy, and some from all along.
func chooseWitnesses(samples []store.Recalled) (witnesses, others []store.Recalled) {
	shown := map[[2]int]bool{}
	for _, r := range slices.Backward(samples) {
		before := len(shown)
		for _, play := range r.Profile {
			shown[[2]int{play.Role, play.Strategy}] = true
		}
		if len(shown) > before && len(witnesses) < mostWitnesses {
			witnesses = append(witnesses, r)
		} else {
			others = append(others, r)
		}
	}
	for len(witnesses) < fewWitnesses && len(others) > 0 {
		i := (len(others) - 1) * len(witnesses) / (fewWitnesses - 1)
		witnesses = append(witnesses, others[i])
		others = slices.Delete(others, i, i+1)
	}
	return witnesses, others
}

// judgeDifference tells a simulator that has changed from one that ignores its seed, by
// asking twice for each of some samples. It has one answer each for the first few.
func (c *call) judgeDifference(ctx context.Context, known store.Repeats, samples []store.Recalled, first []protocol.Answer) error {
	var pairs, unsteady, changed int
	var example error
	for witnesses := samples[:len(first)]; ; {
		second, err := c.askAgain(ctx, witnesses)
		if err != nil {
			return err
		}
		for i, r := range witnesses {
			differs := !samePayoffs(r.Answer, first[i])
			if differs && example == nil {
				example = c.changed(r, first[i])
			}
			if pairs++; !samePayoffs(first[i], second[i]) {
				unsteady++
			} else if differs {
				changed++
			}
		}
		// Luck does not explain several matches from a simulator that never agrees with itself.
		turnedRandom := unsteady == pairs && known.Matches >= fewWitnesses
		switch {
		case turnedRandom && pairs >= enoughWitnesses, unsteady == 0 && (changed >= enoughWitnesses || pairs >= mostPairs):
			return example
		case unsteady > 0 && !turnedRandom:
			c.snapshot.Warn("the simulator does not repeat its stored answers, so the study cannot check that it is unchanged. " +
				"That is to be expected only if it ignores its seed")
			return nil
		}
		witnesses = make([]store.Recalled, fewWitnesses)
		for i := range witnesses {
			witnesses[i] = samples[(pairs+i)%len(samples)]
		}
		if first, err = c.askAgain(ctx, witnesses); err != nil {
			return err
		}
	}
}

func (c *call) changed(then store.Recalled, now protocol.Answer) error {
	remedy := "list what changed in the simulator's files=, or use a new store"
	if c.snapshot.Version != "" {
		remedy = "give the simulator another version"
	}
	before, after := then.Utilities, now.Utilities
	if sameNumbers(before, after) {
		before, after = then.Payoffs, now.Payoffs
	}
	return fmt.Errorf("the simulator no longer repeats its stored answers: for profile %q with seed %d it gave %.200s, and now gives %.200s. "+
		"Something that it reads has changed, such as data, a library or an environment variable, so the study has added nothing. "+
		"Undo that change; or to start afresh, %s", c.names.Shape.Label(then.Profile), then.Seed, fmt.Sprint(before), fmt.Sprint(after), remedy)
}

// askAgain goes past the store.
func (c *call) askAgain(ctx context.Context, samples []store.Recalled) ([]protocol.Answer, error) {
	again := newCall(c.names, c.snapshot, c.pool)
	again.store = nil
	for _, r := range samples {
		q := game.Query{Profile: r.Profile, Conditions: game.Conditions{Count: 1}, Utilities: make([]float64, len(r.Profile))}
		request := c.snapshot.encoder.Request(r.Profile).Seated(r.Seats)
		again.block = append(again.block, task{pool.Job{Request: request, Seed: r.Seed, Answer: request.NewAnswer()}, again, &subject{Query: q}, 0})
	}
	if err := again.run(ctx, nil); err != nil {
		return nil, err
	}
	answers := make([]protocol.Answer, len(samples))
	for i := range answers {
		answers[i] = again.block[i].Answer
	}
	return answers, nil
}

// samePayoffs leaves out the features, which may hold such things as a running time.
func samePayoffs(a, b protocol.Answer) bool {
	return sameNumbers(a.Utilities, b.Utilities) && sameNumbers(a.Payoffs, b.Payoffs)
}

func sameNumbers(a, b []float64) bool {
	scale := 0.0
	for _, x := range a {
		scale = max(scale, math.Abs(x))
	}
	return slices.EqualFunc(a, b, func(x, y float64) bool { return math.Abs(x-y) <= rounding*scale })
}
