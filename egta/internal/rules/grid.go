package rules

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/random"
	"github.com/nashbook/nashbook/internal/unlisted"
)

const (
	// One private value gets cellsOfOne cells, and several get about cellsOfMany in all.
	cellsOfOne, cellsOfMany = 64, 200
	// pilotPlays show where the private values lie.
	pilotPlays = 1 << 13
	// One dimension of a strategy gets binsOfOne bins, and several get about binsOfMany in all.
	binsOfOne, binsOfMany = 94, 900
	// evenShare is the part of the bins that stays spread over the interval as they close in.
	evenShare = 0.25
)

// A grid cuts a role's private values into cells that are about equally likely.
type grid struct {
	cuts [][]float64
	// centres has the mean of each part of each axis, and ends its extremes.
	centres [][]float64
	ends    []game.Range
	// discrete marks an axis that has a part for each value.
	discrete []bool
	// samples has each private value in some evenly spread plays, in order.
	samples [][]float64
}

// newGrid depends on the game alone, and not on the seed.
func newGrid(d *dealer, seat int) (*grid, error) {
	g, role := &grid{}, d.Roles[d.Seats[seat].Role]
	if len(role.Signals) == 0 {
		return g, nil
	}
	own := newDealer(d.Formulas, d.lattices, d.programs[seat], seat)
	own.draw(pilotPlays, own.spread(random.NewKey(0).WithText("grid")), nil)
	signals, err := own.see(seat)
	if err != nil {
		return nil, err
	}
	parts := cellsOfOne
	if len(signals) > 1 {
		parts = perAxis(cellsOfMany, len(signals), 3)
	}
	for _, column := range signals {
		g.addAxis(slices.Sorted(slices.Values(column)), parts)
	}
	return g, nil
}

func (g *grid) addAxis(values []float64, parts int) {
	discrete := len(slices.Compact(slices.Clone(values))) <= parts
	var cuts, centres []float64
	for first, end := 0, 1; end <= len(values); end++ {
		if end < len(values) && (values[end] == values[end-1] || !discrete && end*parts < (first*parts/len(values)+1)*len(values)) {
			continue
		}
		centres = append(centres, min(max(mean(values[first:end]), values[first]), values[end-1]))
		if first = end; end < len(values) {
			cuts = append(cuts, cutBetween(values[end-1], values[end]))
		}
	}
	g.cuts, g.centres, g.discrete = append(g.cuts, cuts), append(g.centres, centres), append(g.discrete, discrete)
	g.ends, g.samples = append(g.ends, game.Range{Lo: values[0], Hi: values[len(values)-1]}), append(g.samples, values)
}

// cutBetween is above one number, and at most a greater one.
func cutBetween(below, above float64) float64 {
	return max(between(below, above, 0.5), math.Nextafter(below, above))
}

// points gives so many steps along an axis that are equally likely, and as many that are even.
func (g *grid) points(axis, steps int) (points []float64) {
	if g.discrete[axis] {
		return g.centres[axis]
	}
	for i, sample := 0, g.samples[axis]; i <= steps; i++ {
		points = append(points, sample[i*(len(sample)-1)/steps], between(g.ends[axis].Lo, g.ends[axis].Hi, float64(i)/float64(steps)))
	}
	slices.Sort(points)
	return slices.Compact(points)
}

// shown gives a few round numbers along each axis, or all its values if those are few.
func (g *grid) shown() (shown [][]float64) {
	const stepsOfOne, stepsOfMany = 12, 20
	steps := stepsOfOne
	if len(g.centres) > 1 {
		steps = perAxis(stepsOfMany, len(g.centres), 2)
	}
	for s, centres := range g.centres {
		if g.discrete[s] || len(centres) == 1 {
			shown = append(shown, centres)
			continue
		}
		// The outer cells' centres are well inside a long tail, and close to an end.
		first, last := centres[0], centres[len(centres)-1]
		margin := (last - first) / float64(len(centres))
		shown = append(shown, roundNumbers(max(first-margin, g.ends[s].Lo-margin/8), min(last+margin, g.ends[s].Hi+margin/8), steps))
	}
	return shown
}

// roundNumbers gives the multiples, from lo to hi, of the least round step that makes at most so many.
func roundNumbers(lo, hi float64, steps int) (numbers []float64) {
	exponent := int(math.Floor(math.Log10((hi - lo) / float64(steps))))
	for _, digit := range []float64{1, 2, 5, 10} {
		if step := digit * math.Pow10(exponent); (hi-lo)/step <= float64(steps) {
			for i := range steps + 1 {
				k := math.Ceil(lo/step) + float64(i)
				if x, _ := strconv.ParseFloat(fmt.Sprintf("%.0fe%d", float64(k*digit)+0, exponent), 64); x <= hi {
					numbers = append(numbers, x)
				}
			}
			break
		}
	}
	if numbers == nil {
		return []float64{between(lo, hi, 0.5)}
	}
	return numbers
}

func (g *grid) cells() int { return product(lengths(g.centres)) }

// bins are the parts of one dimension of a strategy, in order. One of no width is an atom.
type bins []game.Range

// firstBins spreads them evenly. A list has an atom for each strategy.
func firstBins(d unlisted.Dimension, count int) (all bins) {
	if d.Names == nil && d.Lo < d.Hi {
		return bins{{Lo: d.Lo, Hi: d.Hi}}.refined([]float64{1}, count, nil)
	}
	for x := d.Lo; x <= d.Hi && len(all) <= len(d.Names); x++ {
		all = append(all, game.Range{Lo: x, Hi: x})
	}
	return all
}

func (b bins) whole() game.Range { return game.Range{Lo: b[0].Lo, Hi: b[len(b)-1].Hi} }

// refined makes about count bins that are narrow where the chances are high. The ends of the
// interval are atoms, and so are some other numbers.
func (b bins) refined(chances []float64, count int, atoms []float64) (finer bins) {
	whole, total := b.whole(), 0.0
	masses := make([]float64, len(b))
	for i, bin := range b {
		if bin.Width() > 0 {
			masses[i] = float64(evenShare*bin.Width()/whole.Width()) + float64((1-evenShare)*chances[i])
			total += masses[i]
		}
	}
	atoms = slices.Concat(atoms, []float64{whole.Lo, whole.Hi})
	cuts, passed, next := slices.Clone(atoms), 0.0, 1
	for i, bin := range b {
		for ; next < count && total*float64(next)/float64(count) < passed+masses[i]; next++ {
			cuts = append(cuts, between(bin.Lo, bin.Hi, (total*float64(next)/float64(count)-passed)/masses[i]))
		}
		passed += masses[i]
	}
	slices.Sort(cuts)
	cuts = slices.Compact(cuts)
	for i, cut := range cuts {
		if i > 0 {
			finer = append(finer, game.Range{Lo: cuts[i-1], Hi: cut})
		}
		if slices.Contains(atoms, cut) {
			finer = append(finer, game.Range{Lo: cut, Hi: cut})
		}
	}
	return finer
}

// sizes gives each bin's width, and an atom that of a neighbour.
func (b bins) sizes() []float64 {
	sizes := make([]float64, len(b))
	for i, bin := range b {
		if sizes[i] = bin.Width(); sizes[i] == 0 {
			sizes[i] = max(b[max(i-1, 0)].Width(), b[min(i+1, len(b)-1)].Width())
		}
		if sizes[i] == 0 {
			sizes[i] = 1
		}
	}
	return sizes
}

// holding finds the bin that is the same atom as another, or else holds its middle.
func (b bins) holding(other game.Range) int {
	if same := slices.Index(b, other); same >= 0 {
		return same
	}
	return slices.IndexFunc(b, func(bin game.Range) bool { return bin.Width() > 0 && middle(other) <= bin.Hi })
}

func middle(r game.Range) float64 { return between(r.Lo, r.Hi, 0.5) }

// eachLine visits the lines along one axis of a grid, as the place of the first item and the step.
func eachLine(sizes []int, axis int, visit func(first, step int)) {
	step := product(sizes[axis+1:])
	for block := 0; block < product(sizes); block += step * sizes[axis] {
		for first := block; first < block+step; first++ {
			visit(first, step)
		}
	}
}

// blur moves a quarter of each chance to each neighbour along one axis.
func blur(chances []float64, sizes []int, axis int) {
	eachLine(sizes, axis, func(first, step int) {
		last, before := first+(sizes[axis]-1)*step, chances[first]
		for i := first; i <= last; i += step {
			before, chances[i] = chances[i], (before+chances[i]+chances[i]+chances[min(i+step, last)])/4
		}
	})
}
