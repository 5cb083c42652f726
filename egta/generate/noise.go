package generate

import (
	"context"
	"math"
	"math/bits"
	"slices"
	"sync"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/sample"
	"github.com/nashbook/nashbook/internal/random"
	"github.com/nashbook/nashbook/internal/vector"
)

type scope int

const (
	perGame scope = iota
	perPlayer
	perStrategy
	perProfile
	perPayoff
)

var scopeNames = []string{"game", "player", "strategy", "profile", "payoff"}

// layerKey finds, in a context, how many noisy games enclose the one being
// sampled. That number keeps their draws apart, whatever lies between them.
type layerKey struct{}

// Sample fills in the utilities of each query.
func (n *NoisyGame) Sample(ctx context.Context, queries []game.Query) error {
	layer, _ := ctx.Value(layerKey{}).(uint64)
	table, _ := n.base.(*game.Table)
	if table == nil {
		if err := n.sampleBase(context.WithValue(ctx, layerKey{}, layer+1), queries); err != nil {
			return err
		}
	}
	d := drawers.Get().(*drawer)
	defer func() { d.NoisyGame = nil; drawers.Put(d) }()
	d.NoisyGame = n
	for i := range queries {
		q := &queries[i]
		var payoffs []float64
		if table != nil {
			if payoffs = table.Payoffs(q.Profile); slices.ContainsFunc(payoffs, math.IsNaN) {
				return table.Sample(ctx, queries[i:])
			}
		}
		if err := d.perturb(ctx, d.keys.of(q.Conditions, firstNoiseVariable+layer), q, payoffs); err != nil {
			return err
		}
	}
	return nil
}

func (n *NoisyGame) sampleBase(ctx context.Context, queries []game.Query) error {
	if err := n.base.Sample(ctx, queries); err != nil {
		return err
	}
	// The noise could hide a utility outside the range that VarianceProxy trusts.
	for _, q := range queries {
		if err := (sample.Source{Game: n.base, Range: n.baseRange}).Check(q); err != nil {
			return err
		}
	}
	return nil
}

// batch is how many conditions a drawer handles at once.
const batch = 1024

// A drawer is the working space of one call of Sample.
type drawer struct {
	draws, more [batch]float64
	*NoisyGame
	keys streamKeys
}

var drawers = sync.Pool{New: func() any { return new(drawer) }}

// perturb puts noise on the payoffs or, if there are none, on the utilities
// that are already in the query.
func (d *drawer) perturb(ctx context.Context, key random.Key, q *game.Query, payoffs []float64) error {
	if d.scope == perProfile || d.scope == perPayoff {
		key = profileKey(key, d.Shape(), q.Profile)
	}
	for done := 0; done < q.Conditions.Count; done += batch {
		draws, first := d.draws[:min(batch, q.Conditions.Count-done)], uint64(q.Conditions.First+done)
		player := 0
		for k, play := range q.Profile {
			row := q.Row(k)[done:][:len(draws)]
			switch own := d.scope == perPlayer || d.scope == perPayoff; {
			case own && play.Count == 1 && payoffs != nil && !d.times:
				key.With(uint64(player)).Draws(first, row, d.noise, payoffs[k])
				player++
				continue
			case own:
				d.drawMean(ctx, draws, key, first, player, play.Count)
				player += play.Count
			case d.scope == perStrategy:
				key.WithText(d.Shape().Roles()[play.Role].Strategies[play.Strategy]).Draws(first, draws, d.noise, 0)
			case k == 0:
				key.Draws(first, draws, d.noise, 0)
			}
			if payoffs != nil {
				d.combine(row, payoffs[k:k+1], draws)
			} else {
				d.combine(row, row, draws)
			}
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

func (n *NoisyGame) combine(out, utilities, draws []float64) {
	if n.times {
		vector.Mul(out, utilities, draws)
	} else {
		vector.Add(out, utilities, draws)
	}
}

// drawMean averages the draws of count players, who are numbered in the order of
// the profile's plays. It gives up once the context ends.
func (d *drawer) drawMean(ctx context.Context, out []float64, key random.Key, first uint64, player, count int) {
	key.With(uint64(player)).Draws(first, out, d.noise, 0)
	if count == 1 {
		return
	}
	more := d.more[:len(out)]
	for i := 1; i < count && ctx.Err() == nil; i++ {
		key.With(uint64(player+i)).Draws(first, more, d.noise, 0)
		vector.Add(out, out, more)
	}
	vector.Div(out, out, []float64{float64(count)})
	// Rounding can carry a mean just outside the support.
	lo, hi := d.noise.Support()
	vector.Max(out, out, []float64{lo})
	vector.Min(out, out, []float64{hi})
}

// streamKeys gives the key of a variable in each stream of conditions. It
// remembers the last, since neighbouring queries nearly always share it.
type streamKeys struct {
	known bool
	path  [3]uint64
	key   random.Key
}

func (s *streamKeys) of(c game.Conditions, variable uint64) random.Key {
	if path := [3]uint64{c.Seed, c.Stream, variable}; !s.known || path != s.path {
		s.known, s.path = true, path
		s.key = random.NewKey(c.Seed).With(c.Stream).WithText("generate").With(variable)
	}
	return s.key
}

// profileKey derives a key from the plays themselves, since a game may have too
// many profiles to number. It packs as many plays as fit into each derivation.
func profileKey(key random.Key, shape *game.Shape, profile game.Profile) random.Key {
	var word uint64
	used, roles := 0, shape.Roles()
	for _, play := range profile {
		role := &roles[play.Role]
		countBits := bits.Len(uint(role.Count - 1))
		size := countBits + bits.Len(uint(len(role.Strategies)-1))
		if used+size > 64 {
			key, word, used = key.With(word), 0, 0
		}
		word |= (uint64(play.Strategy)<<countBits | uint64(play.Count-1)) << used
		used += size
	}
	return key.With(word)
}

// The variables of this package. Each layer of noise has its own.
const (
	matchVariable = iota
	firstNoiseVariable
)
