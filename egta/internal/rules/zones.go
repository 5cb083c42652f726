package rules

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/hindsight"
	"github.com/nashbook/nashbook/internal/unlisted"
	"github.com/nashbook/nashbook/internal/vector"
)

const (
	// A player's own random inputs are cut into about so many even zones, and the strategies
	// into so many boxes, before a gain is bounded in advance.
	evenZones, coarseBoxes = 64, 16
	// The box with the greatest gains is then halved, for each dimension, from fewestRefinements
	// times where there are many zones to mostRefinements where there is one, or it has no bound.
	fewestRefinements, mostRefinements = 12, 400
	// Up to mostStratified of the other inputs are cut, one at a time, into strata.
	strata, mostStratified = hindsight.FewestPlays, 3
	// leastScale keeps a zone in which nothing can be gained from having no chance. A test
	// that also refutes takes refutingScale, and lets a deviation lose lossLimit times the scale.
	leastScale, refutingScale, lossLimit = 1e-2, 1, 4
)

// zones cut the random inputs behind a player's private values into boxes, and bound the gain
// in each. A test takes draws in proportion to the greatest gain that one could bring. So
// zones are drawn in proportion to their own bounds, and their gains are weighted to make up
// for it. That replaces the greatest bound by the mean one, which a long tail hardly raises.
type zones struct {
	*workspace
	rules []unlisted.Rule
	seat  int
	own   []int
	// cuts has, for each own input, the first word of each part and then the end.
	cuts [][]uint64
	// parts has the part of each own input in each zone.
	parts [][]int
	// inputs bounds every input in each zone, and staying the utility of following the rule.
	inputs  []unlisted.Span
	staying []game.Range
	// partial says that some strategy may leave the utility undefined.
	partial bool
	// wide bounds the gain in any one play of a zone, and top the mean gain in the plays of a draw.
	wide, top []float64
	// scale is what each zone is drawn in proportion to, beside its probability.
	scale, weights, upTo []float64
}

// cutsOf halves the words, and goes on halving into a tail that has no end.
func cutsOf(support game.Range, parts, tailStep int) []uint64 {
	parts = 1 << int(math.Log2(float64(parts)))
	var cuts []uint64
	for i := range parts + 1 {
		cuts = append(cuts, uint64(i)*(words/uint64(parts)))
	}
	for width := words / uint64(parts) >> tailStep; width > 0; width >>= tailStep {
		if math.IsInf(support.Lo, -1) {
			cuts = append(cuts, width)
		}
		if math.IsInf(support.Hi, 1) {
			cuts = append(cuts, words-width)
		}
	}
	slices.Sort(cuts)
	return slices.Compact(cuts)
}

// newZones takes the inputs to cut, which may be none.
func newZones(w *workspace, seat int, own []int, rules []unlisted.Rule) *zones {
	z := &zones{workspace: w, rules: rules, seat: seat, own: own}
	var sizes []int
	for i, input := range own {
		lo, hi := w.dealer.Inputs[input].Support()
		cuts := cutsOf(game.Range{Lo: lo, Hi: hi}, perAxis(evenZones, len(own), 1), len(own)*len(own))
		if i >= unlisted.MaxSignals {
			cuts = []uint64{0, words}
		}
		z.cuts, sizes = append(z.cuts, cuts), append(sizes, len(cuts)-1)
	}
	eachPlace(sizes, func(_ int, place []int) { z.parts = append(z.parts, slices.Clone(place)) })
	return z
}

// spans bounds the inputs in each zone, or in each zone and each stratum of one more input.
func (z *zones) spans(stratified, strata int) []unlisted.Span {
	d, cut := z.dealer, map[int]unlisted.Span{}
	add := func(input int, first, end uint64) {
		span := cut[input]
		extend(&span, drawsBetween(d.Inputs[input], first, end))
		cut[input] = span
	}
	for _, place := range z.parts {
		for stratum := range uint64(strata) {
			for i, input := range z.own {
				add(input, z.cuts[i][place[i]], z.cuts[i][place[i]+1])
			}
			if strata > 1 {
				add(stratified, stratum*words/uint64(strata), (stratum+1)*words/uint64(strata))
			}
		}
	}
	return d.spans(z.rules, cut)
}

func extend(s *unlisted.Span, r game.Range) { s.Lo, s.Hi = append(s.Lo, r.Lo), append(s.Hi, r.Hi) }

func rangeAt(s unlisted.Span, j int) game.Range { return game.Range{Lo: at(s.Lo, j), Hi: at(s.Hi, j)} }

// limit bounds the gain in each zone, over some boxes of strategies. Where it cannot, it names
// the step that is to blame.
func (z *zones) limit(boxes [][]game.Range, onLattice bool) (blame string) {
	z.inputs = z.spans(0, 1)
	if z.wide, z.staying, blame = z.greatestGains(z.inputs, 1, boxes); blame != "" {
		return blame
	}
	// A lattice puts as many plays in each stratum of an input, so their mean is less extreme.
	z.top = slices.Clone(z.wide)
	others := slices.DeleteFunc(slices.Clone(z.dealer.draws), func(input int) bool { return !onLattice || slices.Contains(z.own, input) })
	for _, input := range others[:min(len(others), mostStratified)] {
		if top, _, blame := z.greatestGains(z.spans(input, strata), strata, boxes); blame == "" {
			vector.Min(z.top, z.top, top)
		}
	}
	return ""
}

// A part is a box of strategies, with a bound on the gain in each zone and the mean of those.
type part struct {
	sides []game.Range
	gains []float64
	mean  float64
}

func (z *zones) greatestGains(inputs []unlisted.Span, strata int, boxes [][]game.Range) (top []float64, staying []game.Range, blame string) {
	z.limiter.Bound(inputs)
	var rule []unlisted.Span
	for _, input := range z.dealer.Seats[z.seat].Strategy {
		rule = append(rule, inputs[input])
	}
	followed := z.limiter.Over(rule)
	for lane := range len(z.parts) * strata {
		if staying = append(staying, rangeAt(followed, lane)); !finite(staying[lane].Lo) {
			z.partial = z.partial || strata == 1
			return nil, nil, z.limiter.Blame()
		}
	}
	bound := func(sides []game.Range) part {
		p, best := part{sides: sides, gains: make([]float64, len(z.parts))}, z.limiter.Over(spansOf(sides)).Hi
		for zone := range p.gains {
			sum := 0.0
			for lane := zone * strata; lane < (zone+1)*strata; lane++ {
				sum += at(best, lane) - staying[lane].Lo
			}
			if sum > 0 { // which NaN is not
				p.gains[zone] = sum / float64(strata)
			}
			p.mean += float64(z.probability(zone) * p.gains[zone])
		}
		return p
	}
	var parts []part
	for _, sides := range boxes {
		parts = append(parts, bound(sides))
		z.partial = z.partial || strata == 1 && !z.limiter.Defined()
	}
	dimensions := z.brancher.dimensions
	enough := max(fewestRefinements, mostRefinements/len(z.parts)) * len(dimensions)
	for n := 0; ; n++ {
		worst := 0
		for i, p := range parts {
			if p.mean > parts[worst].mean {
				worst = i
			}
		}
		lower, upper, d := slices.Clone(parts[worst].sides), slices.Clone(parts[worst].sides), widest(parts[worst].sides, dimensions)
		if finite(parts[worst].mean) && (d < 0 || n >= enough) {
			break
		} else if d < 0 || n >= max(enough, mostRefinements) {
			bound(lower)
			return nil, nil, z.limiter.Blame()
		}
		lower[d].Hi, upper[d].Lo = middle(lower[d]), middle(lower[d])
		parts[worst] = bound(lower)
		parts = append(parts, bound(upper))
	}
	top = make([]float64, len(z.parts))
	for _, p := range parts {
		vector.Max(top, top, p.gains)
	}
	return top, staying, ""
}

func spansOf(sides []game.Range) (spans []unlisted.Span) {
	for _, side := range sides {
		spans = append(spans, spanOf(side))
	}
	return spans
}

func (z *zones) probability(zone int) float64 {
	p := 1.0
	for i, part := range z.parts[zone] {
		p *= float64(z.cuts[i][part+1]-z.cuts[i][part]) / words
	}
	return p
}

// weigh sets the zones' chances, and gives bounds on a weighted gain and on a weighted loss.
func (z *zones) weigh(refuting bool) (top, loss float64) {
	basis, least, typical, total := z.top, leastScale, 0.0, 0.0
	if refuting {
		basis, least = z.wide, refutingScale
	}
	for zone, top := range basis {
		typical += float64(z.probability(zone) * top)
	}
	for zone, top := range basis {
		if z.scale = append(z.scale, top+float64(least*typical)); !(typical > 0 && finite(typical)) {
			z.scale[zone] = 1
		}
		total += float64(z.probability(zone) * z.scale[zone])
		z.upTo = append(z.upTo, total)
	}
	for zone, scale := range z.scale {
		z.weights = append(z.weights, total/scale)
		top = max(top, z.top[zone]*z.weights[zone])
	}
	return top, lossLimit * total
}

// draw picks a zone, and a word in it for each input.
func (z *zones) draw(r *rand.Rand) (zone int, uniforms []float64) {
	zone = min(upTo(z.upTo, r.Float64()*z.upTo[len(z.upTo)-1]), len(z.upTo)-1)
	for i, part := range z.parts[zone] {
		first := z.cuts[i][part]
		uniforms = append(uniforms, uniformOf(uint32(first+r.Uint64N(z.cuts[i][part+1]-first))))
	}
	return zone, uniforms
}

// risksLittle reports that a strategy has a utility throughout a zone, and cannot lose more there than weigh allowed for.
func (z *zones) risksLittle(zone int, strategy []float64) bool {
	inputs, sides := slices.Clone(z.inputs), make([]game.Range, len(strategy))
	for i, span := range inputs {
		if len(span.Lo) > 1 {
			inputs[i] = spanOf(rangeAt(span, zone))
		}
	}
	for d, x := range strategy {
		sides[d] = game.Range{Lo: x, Hi: x}
	}
	z.limiter.Bound(inputs)
	return z.staying[zone].Hi-z.limiter.Over(spansOf(sides)).Lo[0] <= lossLimit*z.scale[zone] && z.limiter.Defined()
}
