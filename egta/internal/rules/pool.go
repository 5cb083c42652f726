package rules

import (
	"github.com/nashbook/nashbook/internal/random"
)

const (
	// poolBatch is the number of plays that are sorted into cells at a time.
	poolBatch = 4096
	// A cell keeps up to poolDepth times the plays of one draw. A draw sorts no more plays than
	// would fill every cell that far, so a rare cell makes do with fewer.
	poolDepth = 3
)

// A pool serves a player whose private values tell of more than themselves, so that the rest
// of a play cannot be drawn afresh. It sorts whole plays by the cell of those values. Nothing
// else of a play is looked at before it is used, and it is used once.
type pool struct {
	dealer *dealer
	seat   int
	cuts   [][]float64
	// waiting has the random inputs of each cell's plays, one play after another.
	waiting [][]float64
}

func newPool(d *dealer, seat int, cuts [][]float64) *pool {
	cells := 1
	for _, axis := range cuts {
		cells *= len(axis) + 1
	}
	return &pool{dealer: d, seat: seat, cuts: cuts, waiting: make([][]float64, cells)}
}

// sort draws some plays, and keeps those whose cells have fewer than most. It gives the cell of the last.
func (p *pool) sort(key random.Key, plays, most int) (cell int, err error) {
	d := p.dealer
	d.draw(plays, independent(key), nil)
	signals, err := d.see(p.seat)
	for j := 0; err == nil && j < plays; j++ {
		if cell = cellOf(p.cuts, signals, j); len(p.waiting[cell]) < most*len(d.draws) {
			for _, input := range d.draws {
				p.waiting[cell] = append(p.waiting[cell], d.inputs[input][j])
			}
		}
	}
	return cell, err
}

// choose gives the cell of a new play, and tries to have so many plays waiting there. It has at least one.
func (p *pool) choose(key random.Key, plays int) (int, error) {
	cell, err := p.sort(key.With(0), 1, poolDepth*plays)
	for n := 0; err == nil && p.count(cell) < plays && n*poolBatch < poolDepth*plays*len(p.waiting); n++ {
		_, err = p.sort(key.With(uint64(n+1)), poolBatch, poolDepth*plays)
	}
	return cell, err
}

func (p *pool) count(cell int) int { return len(p.waiting[cell]) / len(p.dealer.draws) }

// take hands the dealer up to so many of a cell's plays, and gives their number.
func (p *pool) take(cell, plays int) int {
	d := p.dealer
	plays = min(plays, p.count(cell))
	first := len(p.waiting[cell]) - plays*len(d.draws)
	for i, input := range d.draws {
		column := sized(&d.inputs[input], plays)
		for j := range column {
			column[j] = p.waiting[cell][first+j*len(d.draws)+i]
		}
	}
	p.waiting[cell] = p.waiting[cell][:first]
	return plays
}
