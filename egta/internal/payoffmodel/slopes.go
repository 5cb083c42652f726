package payoffmodel

// Slopes visits the effect of each share among the other players on each strategy's payoff.
func (m *Model) Slopes(visit func(strategy, share int, value float64)) {
	if y := m.symmetry; m.symmetric() {
		y.Slopes(func(strategy, share int, value float64) {
			for own := range y.players {
				for other := range y.players {
					if own != other {
						visit(m.First[own]+strategy, m.First[other]+share, value/float64(y.players-1))
					}
				}
			}
		})
		return
	}
	for _, s := range m.slopes {
		visit(int(s.strategy), int(s.share), s.value)
	}
}
