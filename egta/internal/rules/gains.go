package rules

import (
	"fmt"
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/hindsight"
	"github.com/nashbook/nashbook/internal/random"
	"github.com/nashbook/nashbook/internal/unlisted"
	"github.com/nashbook/nashbook/internal/wording"
)

const (
	// A best response gets so many halvings for each dimension, or more if one draw settles it.
	halvings, certainHalvings = 3000, 200_000
	// fallbackStrategies is about how many are tried where an interval has no bound.
	fallbackStrategies = 1024
	// A bound is loose if it exceeds the best value found by so many times the slack.
	looseSlacks = 5
	// rounding is the share of a mean utility that is added to a bound on it.
	rounding = 1e-12
)

// gains implements hindsight.Gains for some rules.
type gains struct {
	*Engine
	rules      []unlisted.Rule
	responders []*responder
}

// A responder samples the gains of one role.
type responder struct {
	unlisted.Role
	hindsight.Deviator
	*workspace
	zones *zones
	// pool is nil unless the role's private values are dependent.
	pool *pool
	// tried is nil, or has the only strategies that the gains cover.
	tried [][]float64
	// blame names the step that has no bound over the interval, if there is one.
	blame string
	// stated is the width of a stated range on which Top rests, or +Inf.
	stated float64
	// Of the draws with the latest number of plays, loose counts those whose bounds stayed loose.
	// loosest is where the last one did.
	plays, draws, loose int
	loosest             []float64
	// found is the strategy that gained most in any draw, and most its gain.
	found []float64
	most  float64
}

// Gains samples what the players gain by leaving a solution. Unless refuting is set, they can
// only show that the regret is low.
func (e *Engine) Gains(s *unlisted.Solution, refuting bool) (hindsight.Gains, error) {
	if err := e.check(s); err != nil {
		return nil, err
	}
	return e.gains(s.Rules, refuting)
}

func (e *Engine) gains(rules []unlisted.Rule, refuting bool) (*gains, error) {
	g := &gains{Engine: e, rules: rules}
	for r, role := range e.Roles {
		w, err := e.workspace(r)
		if err != nil {
			return nil, err
		}
		p := &responder{Role: role, workspace: w, stated: math.Inf(1)}
		own := role.Own
		if role.Dependent {
			own, p.pool = nil, newPool(w.dealer, role.Seat, w.grid.cuts)
		}
		p.zones = newZones(w, role.Seat, own, rules)
		p.Certain = len(w.dealer.draws) == 0 && !slices.ContainsFunc(w.dealer.seats, func(seat int) bool { return IsMixed(&rules[e.Seats[seat].Role]) })
		p.limit(e.Ranges[r].Width(), refuting)
		p.Deviator.Role, g.responders = r, append(g.responders, p)
	}
	return g, nil
}

// limit sets Top and Bottom, and falls back on a grid of strategies if the interval has none.
func (p *responder) limit(statedWidth float64, refuting bool) {
	boxes := boxesOf(p.Dimensions, perAxis(coarseBoxes, len(p.Dimensions), 2), false)
	if p.Listed() {
		p.tried, boxes = pointsOf(p.Dimensions, len(p.Dimensions[0].Names)-1)
	}
	blame := p.zones.limit(boxes, p.pool == nil)
	if p.blame = blame; blame != "" && !p.Listed() {
		p.tried, boxes = pointsOf(p.Dimensions, perAxis(fallbackStrategies, len(p.Dimensions), 2))
		blame = p.zones.limit(boxes, p.pool == nil)
	}
	if blame != "" {
		p.stated, refuting = statedWidth, false
		p.zones.top = slices.Repeat([]float64{statedWidth}, len(p.zones.parts))
	}
	top, loss := p.zones.weigh(refuting)
	if p.Top, p.Bottom = top, math.Inf(-1); refuting && !p.Certain {
		p.Bottom = -loss
	}
}

// boxesOf cuts each interval into parts. With points set, it gives the cuts and the ends in their place.
func boxesOf(dimensions []unlisted.Dimension, parts int, points bool) (boxes [][]game.Range) {
	sides := make([][]game.Range, len(dimensions))
	for d, dimension := range dimensions {
		cut := func(i int) float64 {
			if i == parts {
				return dimension.Hi
			}
			return dimension.Lo + (dimension.Hi-dimension.Lo)*float64(i)/float64(parts)
		}
		for i := range parts + 1 {
			if points {
				sides[d] = append(sides[d], game.Range{Lo: cut(i), Hi: cut(i)})
			} else if i < parts {
				sides[d] = append(sides[d], game.Range{Lo: cut(i), Hi: cut(i + 1)})
			}
		}
		sides[d] = slices.Compact(sides[d])
	}
	eachPlace(lengths(sides), func(_ int, place []int) {
		box := make([]game.Range, len(place))
		for d, i := range place {
			box[d] = sides[d][i]
		}
		boxes = append(boxes, box)
	})
	return boxes
}

// pointsOf gives evenly spaced strategies, and each as a box.
func pointsOf(dimensions []unlisted.Dimension, steps int) (points [][]float64, boxes [][]game.Range) {
	boxes = boxesOf(dimensions, steps, true)
	for _, box := range boxes {
		point := make([]float64, len(box))
		for d, side := range box {
			point[d] = side.Lo
		}
		points = append(points, point)
	}
	return points, boxes
}

func (g *gains) Deviators() (deviators []hindsight.Deviator) {
	for _, p := range g.responders {
		deviators = append(deviators, p.Deviator)
	}
	return deviators
}

func (g *gains) MostPlays() int {
	size, certain := 0, true
	for _, p := range g.responders {
		if size, certain = size+p.dealer.size, certain && p.Certain; p.pool != nil {
			size += poolDepth * len(p.pool.waiting) * len(p.dealer.draws) / 4
		}
	}
	if certain {
		return 1
	}
	return batchFor(size)
}

func (g *gains) Draw(key random.Key, effort hindsight.Effort, open []bool, gains []hindsight.Gain) (err error) {
	for r, p := range g.responders {
		if open[r] {
			if gains[r], err = g.draw(p, key.With(uint64(r)), effort); err != nil {
				return err
			}
		}
	}
	return nil
}

// A situation is what a player knows in one draw: a zone and their values in it, or a cell.
type situation struct{ zone, cell int }

func (g *gains) draw(p *responder, key random.Key, effort hindsight.Effort) (gain hindsight.Gain, err error) {
	plays, checks, limit := effort.Plays, effort.Plays/2, halvings*len(p.Dimensions)
	if p.Certain {
		plays, checks, limit, effort.Slack = 1, 0, certainHalvings, effort.Slack/8
	}
	if err := g.Meter.Pay(plays + checks); err != nil {
		return gain, err
	}
	in, err := p.situate(key.With(0), plays+checks)
	if err != nil {
		return gain, err
	}
	staying, err := g.play(p, in, key.With(1), plays)
	if err != nil {
		return gain, err
	}
	b, weight, most := p.brancher, p.zones.weights[in.zone], 0.0
	if plays != p.plays {
		p.plays, p.draws, p.loose = plays, 0, 0
	}
	if p.draws++; p.tried != nil {
		most = b.among(p.tried, staying)
	} else {
		var loosest []float64
		if most, loosest = b.bound(g.Meter.Ctx, staying, effort.Slack/weight, limit); loosest != nil && weight*(most-b.best) > looseSlacks*effort.Slack {
			p.loose, p.loosest = p.loose+1, loosest
		}
	}
	found := b.best - staying
	if found > p.stated {
		return gain, fmt.Errorf("%q can gain %s by deviating, which is %w that was stated; widen it", g.Shape.Roles()[p.Deviator.Role].Name, wording.Number(found), game.ErrOutOfRange)
	}
	gain.Upper = weight * min(most-staying+float64(rounding*math.Abs(most)), p.zones.top[in.zone])
	if len(b.strategy) == 0 {
		return gain, nil
	}
	if found > p.most {
		p.found, p.most = slices.Clone(b.strategy), found
	}
	if gain.Move, gain.Checked = p.move(), found; !p.Certain {
		gain.Checked, err = g.check(p, in, key.With(2), checks)
	}
	return gain, err
}

// situate draws what the player knows.
func (p *responder) situate(key random.Key, plays int) (in situation, err error) {
	if p.pool != nil {
		in.cell, err = p.pool.choose(key, plays)
		return in, err
	}
	zone, uniforms := p.zones.draw(key.Rand())
	for i, input := range p.Own {
		own := sized(&p.dealer.inputs[input], 1)
		own[0] = uniforms[i]
		p.dealer.Inputs[input].FromUniforms(own)
	}
	return situation{zone: zone}, nil
}

// play deals the rest of some plays, and gives the mean utility of following the rule in them.
func (g *gains) play(p *responder, in situation, key random.Key, plays int) (float64, error) {
	uniforms := independent(key)
	if p.pool != nil {
		plays = p.pool.take(in.cell, plays)
	} else {
		uniforms = p.dealer.spread(key)
		p.dealer.draw(plays, uniforms, p.Own)
	}
	if err := p.dealer.choose(plays, uniforms, g.rules); err != nil {
		return 0, err
	}
	p.response.Run(p.dealer.inputs)
	staying := p.response.At(p.dealer.strategyOf(p.Seat))
	return mean(staying), checkDefined(p.response, 0, staying)
}

// check gives the weighted gain of the best strategy found, in plays of its own. A player who
// cannot be sure to lose little by it stays, and gains nothing.
func (g *gains) check(p *responder, in situation, key random.Key, plays int) (float64, error) {
	strategy, limited := p.brancher.strategy, !math.IsInf(p.Bottom, -1)
	if plays == 0 || p.pool != nil && p.pool.count(in.cell) == 0 || limited && !p.zones.risksLittle(in.zone, strategy) {
		return 0, nil
	}
	staying, err := g.play(p, in, key, plays)
	if err != nil {
		return 0, err
	}
	switch gain := mean(p.brancher.utility(strategy)) - staying; {
	case finite(gain):
		return gain * p.zones.weights[in.zone], nil
	case limited:
		return p.Bottom, nil
	}
	return 0, nil
}

// move describes the best strategy of the current draw.
func (p *responder) move() func() string {
	strategy, seen := slices.Clone(p.brancher.strategy), make([]float64, len(p.Signals))
	for s, column := range p.dealer.signals[p.Seat] {
		seen[s] = column[0]
	}
	return func() string { return Spell(p.Dimensions, strategy) + spellSignals(p.Signals, seen) }
}
