package gamefile

import (
	"math"
	"slices"
)

// fillMirrors completes a league table, whose diagonal is left empty. There each
// result and its reverse add up to 0, 1 or 100, so an agent gets half against itself.
func (m *matrix) fillMirrors() {
	if m.second != nil || len(m.rows) < 2 || !slices.Equal(m.rows, m.columns) {
		return
	}
	for _, total := range []float64{0, 1, 100} {
		if m.isLeague(total) {
			for i := range m.first {
				m.first[i] = slices.Clone(m.first[i]) // the frame owns the column
				m.first[i][i] = total / 2
			}
			return
		}
	}
}

func (m *matrix) isLeague(total float64) bool {
	const rounding = 0.0101 // of two whole percentages
	for i, column := range m.first {
		if !math.IsNaN(column[i]) {
			return false
		}
		for j, result := range column[:i] {
			if !(math.Abs(result+m.first[j][i]-total) <= rounding*total) {
				return false
			}
		}
	}
	return true
}
