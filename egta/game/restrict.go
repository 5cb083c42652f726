package game

import (
	"fmt"
	"slices"
)

// Restrict returns the game in which each role r has only the strategies kept[r],
// which are indices in rising order.
func (t *Table) Restrict(kept [][]int) (*Table, error) {
	roles := slices.Clone(t.shape.roles)
	if len(kept) != len(roles) {
		return nil, fmt.Errorf("the game has %d players or groups, but strategies were kept for %d", len(roles), len(kept))
	}
	for r, role := range t.shape.roles {
		roles[r].Strategies = nil
		for i, strategy := range kept[r] {
			if strategy < 0 || strategy >= len(role.Strategies) || i > 0 && strategy <= kept[r][i-1] {
				return nil, fmt.Errorf("the strategies kept for %q must be its own, in order", role.Name)
			}
			roles[r].Strategies = append(roles[r].Strategies, role.Strategies[strategy])
		}
	}
	shape, err := NewShape(roles...)
	if err != nil {
		return nil, err
	}
	restricted, err := NewTable(shape)
	if err != nil {
		return nil, err
	}
	restricted.Name, restricted.Caveat, restricted.Parameters = t.Name, t.Caveat, t.Parameters
	var p Profile
	for index := range shape.Profiles() {
		p = shape.Profile(index, p)
		for k, play := range p {
			p[k].Strategy = kept[play.Role][play.Strategy]
		}
		from, to := t.shape.Index(p)*t.shape.width, index*shape.width
		for k := range p {
			if exact, ok := t.exact[from+k]; ok {
				restricted.SetExact(to+k, exact)
			} else {
				restricted.Set(to+k, t.payoffs[from+k])
			}
		}
	}
	return restricted, nil
}
