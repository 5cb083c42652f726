package sample

import (
	"github.com/nashbook/nashbook/internal/vector"
)

// Moments sum up the samples of each cell, so that memory does not grow with
// their number. A slice that is nil is not kept.
type Moments struct {
	Sum []float64
	// Scatter is the sum of squared distances from the mean.
	Scatter []float64
	// Signed is the sum of the samples less the midpoint of the range, each with
	// the random sign of its condition.
	Signed []float64
}

// Reset forgets all samples.
func (m Moments) Reset() {
	clear(m.Sum)
	clear(m.Scatter)
	clear(m.Signed)
}

// like returns empty moments of the same sort for another number of cells.
func (m Moments) like(cells int) Moments {
	similar := func(kept []float64) []float64 {
		if kept == nil {
			return nil
		}
		return make([]float64, cells)
	}
	return Moments{similar(m.Sum), similar(m.Scatter), similar(m.Signed)}
}

// signs are the Rademacher signs of a block of conditions.
type signs struct {
	values []float64
	// offset is what the midpoint of the range adds to a signed sum.
	offset float64
}

// observe adds a row of samples, and its sum, to a cell that has had some already.
func (m Moments) observe(cell, had int, row []float64, sum float64, s signs) {
	if m.Scatter != nil {
		m.addScatter(cell, had, len(row), sum, vector.SquaredDistance(row, sum/float64(len(row))))
	}
	if m.Signed != nil {
		m.Signed[cell] += vector.Dot(row, s.values) - s.offset
	}
	m.Sum[cell] += sum
}

// merge adds the count samples in one cell of other to a cell that has had some.
func (m Moments) merge(cell, had int, other Moments, otherCell, count int) {
	if m.Scatter != nil {
		m.addScatter(cell, had, count, other.Sum[otherCell], other.Scatter[otherCell])
	}
	if m.Signed != nil {
		m.Signed[cell] += other.Signed[otherCell]
	}
	m.Sum[cell] += other.Sum[otherCell]
}

// addScatter is the pairwise update of Chan, Golub and LeVeque, which does not
// cancel as a plain sum of squares would.
func (m Moments) addScatter(cell, had, count int, sum, scatter float64) {
	if had > 0 {
		a, b := float64(had), float64(count)
		gap := sum/b - m.Sum[cell]/a
		scatter += gap * gap * a * b / (a + b)
	}
	m.Scatter[cell] += scatter
}
