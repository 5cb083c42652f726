package unlisted

// A Rule turns a player's private values into a strategy. It has either Points or Cells.
// Both run through a grid, with the last private value varying fastest.
type Rule struct {
	// Grid has rising numbers for each private value. It is empty where there are none.
	Grid [][]float64
	// Points has a strategy at each point of the grid. Between them it changes linearly,
	// and beyond them not at all.
	Points [][]float64
	// Cells has a lottery for each of the cells into which the grid cuts the private
	// values. A value that is on a cut belongs to the cell above.
	Cells [][]Piece

	// Dimensions and Signals are those of the role that the rule is for.
	Dimensions []Dimension
	Signals    []string
	// Readings counts the points at which a function was read, if the rule comes from one. Misread is
	// "", or describes a place where the two are far apart.
	Readings int
	Misread  string
	// Shown is the grid of a summary, and Marks has the finer one of a chart. Only a search sets them.
	Shown [][]float64
	Marks []Mark
}

// A Piece is part of a lottery: strategies that are spread evenly from one to another.
type Piece struct {
	// UpTo is the probability of this piece and the earlier ones. The last has 1.
	UpTo     float64
	From, To []float64
}

// A Mark is a place on a rule.
type Mark struct {
	Signals []float64
	// From and To, unless they are nil, are the ends of the strategies that seem to be
	// within the regret of the best one here.
	From, To []float64
}
