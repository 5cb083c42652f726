package eval

import "github.com/nashbook/nashbook/egta/game"

// profile gives either a pure profile or a mixed one.
func (c *call) profile(name string, shape *game.Shape) (game.Profile, game.Mixture) {
	p, m, err := candidateOf(shape, c.value(name))
	if err != nil {
		c.reject(name, "%w", err)
	}
	return p, m
}

// mixture is profile, with a pure one read as the shares of each role's players.
func (c *call) mixture(name string, shape *game.Shape) game.Mixture {
	p, m := c.profile(name, shape)
	if p != nil {
		m = newMixtureBuilder(shape).mixture
	}
	for _, play := range p {
		m[play.Role][play.Strategy] = float64(play.Count) / float64(shape.Roles()[play.Role].Count)
	}
	return m
}
