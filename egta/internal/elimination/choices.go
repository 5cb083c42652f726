package elimination

import "github.com/nashbook/nashbook/egta/game"

// choices lists the cells among which a deviating player picks. A deviation is
// any two cells of one choice, so there is no need to list deviations, which
// can far outnumber the cells.
type choices struct {
	width int32
	// of gives the choice of each cell, or none for a cell not in use.
	of []int32
	// Choice c has the cells all[starts[c]:starts[c+1]].
	all, starts []int32
	// roles gives the role that makes each choice.
	roles []int32
}

const none = -1

func newChoices(shape *game.Shape) choices {
	c := choices{
		width:  int32(shape.Width()),
		of:     make([]int32, shape.Cells()),
		all:    make([]int32, 0, shape.Payoffs()),
		starts: []int32{0},
	}
	for cell := range c.of {
		c.of[cell] = none
	}
	shape.EachChoice(func(role int, cells []int) bool {
		c.roles = append(c.roles, int32(role))
		for _, cell := range cells {
			c.of[cell] = c.count()
			c.all = append(c.all, int32(cell))
		}
		c.starts = append(c.starts, int32(len(c.all)))
		return true
	})
	return c
}

func (c *choices) count() int32 { return int32(len(c.starts) - 1) }

func (c *choices) cells(choice int32) []int32 { return c.all[c.starts[choice]:c.starts[choice+1]] }

func (c *choices) profile(cell int32) int32 { return cell / c.width }

// faced returns a profile's first cell, and the choice of each of its plays.
func (c *choices) faced(profile int32) (first int32, faced []int32) {
	first = profile * c.width
	faced = c.of[first : first+c.width]
	for faced[len(faced)-1] == none {
		faced = faced[:len(faced)-1]
	}
	return first, faced
}

// A topTwo is the two best cells of a choice.
type topTwo struct {
	cells  [2]int32
	scores [2]float64
}

func newTopTwo() topTwo { return topTwo{cells: [2]int32{none, none}} }

func (p *topTwo) offer(cell int32, score float64) {
	switch {
	case p.cells[0] == none || score > p.scores[0]:
		p.cells, p.scores = [2]int32{cell, p.cells[0]}, [2]float64{score, p.scores[0]}
	case p.cells[1] == none || score > p.scores[1]:
		p.cells[1], p.scores[1] = cell, score
	}
}

// rival is the best cell other than own, or none.
func (p *topTwo) rival(own int32) (cell int32, score float64) {
	if p.cells[0] == own {
		return p.cells[1], p.scores[1]
	}
	return p.cells[0], p.scores[0]
}
