package rules

import (
	"math"
	"math/bits"
	"slices"

	"github.com/nashbook/nashbook/egta/dist"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/hindsight"
	"github.com/nashbook/nashbook/internal/random"
	"github.com/nashbook/nashbook/internal/unlisted"
	"github.com/nashbook/nashbook/internal/vector"
)

// words is the number of values that the generator can give: (w + 1/2) / words, for a word w.
const words = 1 << 32

func uniformOf(word uint32) float64 { return (float64(word) + 0.5) / words }

// lattices spread plays evenly. Coordinate k of play j has the word j × z[k] × words/n plus
// a random shift. So each play alone is an ordinary draw, whatever z is.
type lattices map[int]*lattice

type lattice struct {
	z []uint32
	// crowding has each play's factor in the error bound of the coordinates so far.
	crowding []float64
}

const (
	// A multiplier is the best of so many tries, for the first tunedCoordinates.
	multiplierTries, tunedCoordinates = 48, 24
	// coordinateWeight is how much the error bound minds groups of coordinates beside pairs.
	coordinateWeight = 3
)

// fill sets out, whose length is a power of 2, to one coordinate of a lattice.
func (all lattices) fill(out []float64, coordinate int, shift uint32) {
	n := len(out)
	if all[n] == nil {
		all[n] = &lattice{crowding: slices.Repeat([]float64{1}, n)}
	}
	l := all[n]
	for len(l.z) <= coordinate {
		l.extend()
	}
	step := l.z[coordinate] * uint32(words/uint64(n))
	for j := range out {
		out[j], shift = uniformOf(shift), shift+step
	}
}

// extend chooses the next multiplier, component by component (Sloan and Reztsov, 2002).
func (l *lattice) extend() {
	n, key := uint32(len(l.crowding)), random.NewKey(uint64(len(l.z)))
	// Formulas often compare two draws. Multipliers that differ in their last bits spread those gaps evenly too.
	last := max(2, min(32, n/16))
	multiplier := func(try uint64) uint32 { return uint32(key.Uint64(try))%n&^(last-1) | uint32(2*len(l.z)+1)%last }
	best := multiplier(0)
	if len(l.z) < tunedCoordinates {
		factors := make([]float64, n)
		for j := range factors {
			x := float64(j) / float64(n)
			factors[j] = 1 + float64(coordinateWeight*(float64(x*(x-1))+1.0/6))
		}
		least := math.Inf(1)
		for try := range uint64(multiplierTries) {
			z, sum := multiplier(try), 0.0
			for j, crowding := range l.crowding {
				sum += float64(crowding * factors[uint32(j)*z&(n-1)])
			}
			if sum < least {
				best, least = z, sum
			}
		}
		for j := range l.crowding {
			l.crowding[j] *= factors[uint32(j)*best&(n-1)]
		}
	}
	l.z = append(l.z, best)
}

// A dealer draws the inputs that one program needs, while the players follow some rules.
type dealer struct {
	*unlisted.Formulas
	lattices lattices
	// draws lists the random inputs that are needed, and seats the players.
	draws, seats []int
	// inputs has the plays that were dealt last. signals has each seat's private values in them.
	inputs   []unlisted.Column
	signals  [][]unlisted.Column
	programs []unlisted.Program
	chance   []float64
	// size is about the numbers that one play takes.
	size int
}

// newDealer serves a program, and the strategies of some further seats.
func newDealer(f *unlisted.Formulas, l lattices, p unlisted.Program, seats ...int) *dealer {
	d := &dealer{
		Formulas: f, lattices: l, inputs: make([]unlisted.Column, len(f.Inputs)), size: p.Size(),
		signals: make([][]unlisted.Column, len(f.Seats)), programs: make([]unlisted.Program, len(f.Seats)),
	}
	needed := make([]bool, len(f.Inputs))
	for _, input := range p.Reads() {
		needed[input] = true
	}
	for s, seat := range f.Seats {
		if slices.Contains(seats, s) || slices.ContainsFunc(seat.Strategy, func(input int) bool { return needed[input] }) {
			d.seats, d.programs[s] = append(d.seats, s), seat.Signals()
			d.size += d.programs[s].Size()
			for _, input := range d.programs[s].Reads() {
				needed[input] = true
			}
		}
	}
	for input, distribution := range f.Inputs {
		if needed[input] && distribution != nil {
			d.draws = append(d.draws, input)
		}
	}
	return d
}

// sized gives a buffer a length.
func sized(buffer *[]float64, n int) []float64 {
	*buffer = slices.Grow((*buffer)[:0], n)[:n]
	return *buffer
}

// A source fills a column with numbers that are uniform on (0, 1). Its name says what they
// are for: a random input, or from len(Inputs) on the lottery of a seat.
type source func(name int, out []float64)

// spread is the source of plays that lie on a lattice.
func (d *dealer) spread(key random.Key) source {
	coordinate := -1
	return func(_ int, out []float64) {
		coordinate++
		d.lattices.fill(out, coordinate, uint32(key.Uint64(uint64(coordinate))))
	}
}

// independent is the source of plays that have nothing to do with each other.
func independent(key random.Key) source {
	return func(name int, out []float64) { key.With(uint64(name)).Uniforms(0, out) }
}

// draw gives new values to the random inputs, but for some that stay as they are.
func (d *dealer) draw(n int, uniforms source, kept []int) {
	for _, input := range d.draws {
		if !slices.Contains(kept, input) {
			uniforms(input, sized(&d.inputs[input], n))
			d.Inputs[input].FromUniforms(d.inputs[input])
		}
	}
}

// see computes a seat's private values.
func (d *dealer) see(seat int) ([]unlisted.Column, error) {
	d.signals[seat] = d.programs[seat].Run(d.inputs)
	for s, column := range d.signals[seat] {
		if err := checkDefined(d.programs[seat], s, column); err != nil {
			return nil, err
		}
	}
	return d.signals[seat], nil
}

// choose has each seat follow its rule.
func (d *dealer) choose(n int, uniforms source, rules []unlisted.Rule) error {
	for _, seat := range d.seats {
		signals, err := d.see(seat)
		if err != nil {
			return err
		}
		rule, length := &rules[d.Seats[seat].Role], 1
		for _, column := range signals {
			length = max(length, len(column))
		}
		var chance []float64
		if IsMixed(rule) {
			length, chance = n, sized(&d.chance, n)
			uniforms(len(d.Inputs)+seat, chance)
		}
		for _, input := range d.Seats[seat].Strategy {
			sized(&d.inputs[input], length)
		}
		Follow(rule, signals, chance, d.strategyOf(seat))
	}
	return nil
}

func (d *dealer) strategyOf(seat int) (strategy []unlisted.Column) {
	for _, input := range d.Seats[seat].Strategy {
		strategy = append(strategy, d.inputs[input])
	}
	return strategy
}

// spans bounds every input that can be dealt, given bounds on some of the random ones.
func (d *dealer) spans(rules []unlisted.Rule, given map[int]unlisted.Span) []unlisted.Span {
	spans := make([]unlisted.Span, len(d.Inputs))
	for _, input := range d.draws {
		var ok bool
		if spans[input], ok = given[input]; !ok {
			spans[input] = spanOf(drawsBetween(d.Inputs[input], 0, words))
		}
	}
	type sight struct {
		role int
		seen [unlisted.MaxSignals]game.Range
	}
	hulls := map[sight][]game.Range{}
	for _, seat := range d.seats {
		signals, lanes, s := d.programs[seat].Bound(spans), 1, sight{role: d.Seats[seat].Role}
		for _, span := range signals {
			lanes = max(lanes, len(span.Lo))
		}
		for lane := range lanes {
			for i, span := range signals {
				s.seen[i] = rangeAt(span, lane)
			}
			box, known := hulls[s]
			if !known {
				box = hull(&rules[s.role], s.seen[:])
				hulls[s] = box
			}
			for k, side := range box {
				extend(&spans[d.Seats[seat].Strategy[k]], side)
			}
		}
	}
	return spans
}

func spanOf(r game.Range) unlisted.Span {
	return unlisted.Span{Lo: []float64{r.Lo}, Hi: []float64{r.Hi}}
}

// drawsBetween holds the draws of the words from first up to end.
func drawsBetween(d *dist.Distribution, first, end uint64) game.Range {
	const roughness = 1e-9 // a tabulated quantile function is not quite monotone
	ends := []float64{uniformOf(uint32(first)), uniformOf(uint32(end - 1))}
	d.FromUniforms(ends)
	lo, hi := d.Support()
	if ends[0] == ends[1] {
		return game.Range{Lo: ends[0], Hi: ends[1]}
	}
	margin := float64(roughness * max(math.Abs(ends[0]), math.Abs(ends[1])))
	return game.Range{Lo: max(lo, ends[0]-margin), Hi: min(hi, ends[1]+margin)}
}

// An undefinedError says that a formula had no value in some play.
type undefinedError struct{ error }

func (e undefinedError) Unwrap() error { return e.error }

func checkDefined(p unlisted.Program, output int, column unlisted.Column) error {
	if vector.Within(column, -math.MaxFloat64, math.MaxFloat64) {
		return nil
	}
	return undefinedError{p.Fault(output, slices.IndexFunc(column, func(x float64) bool { return !finite(x) }))}
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

func mean(column unlisted.Column) float64 { return vector.Sum(column) / float64(len(column)) }

// batchFor is the most plays to hold at once, where each takes so many numbers. It is a power of 2.
func batchFor(size int) int {
	const mostPlays, mostNumbers = 1 << 14, 1 << 22
	return min(mostPlays, max(hindsight.FewestPlays, 1<<bits.Len(uint(mostNumbers/size))))
}
