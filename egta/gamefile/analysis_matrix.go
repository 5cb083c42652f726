package gamefile

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/egta/game"
)

// A nestedPayoffs reads the body of a matrix.1 file, which nests one object for
// each role, in the order of their names.
type nestedPayoffs struct {
	log     *game.Log
	order   []int
	profile game.Profile
}

func addMatrix(log *game.Log, payoffs any) error {
	roles := log.Shape().Roles()
	n := nestedPayoffs{log: log}
	for r, role := range roles {
		if role.Count > 1 {
			return fmt.Errorf("a matrix game has one player in each role, but %s has %d", quote(role.Name), role.Count)
		}
		n.order, n.profile = append(n.order, r), append(n.profile, game.Play{Role: r, Count: 1})
	}
	slices.SortFunc(n.order, func(a, b int) int { return strings.Compare(roles[a].Name, roles[b].Name) })
	return n.add(payoffs, 0)
}

func (n nestedPayoffs) add(value any, depth int) error {
	object, ok := value.(map[string]any)
	if !ok {
		return fmt.Errorf(`"payoffs" must nest %d objects, one for each role's strategies, around {role: payoff}`, len(n.order))
	}
	if depth == len(n.order) {
		return n.addPayoffs(object)
	}
	r := n.order[depth]
	for _, name := range slices.Sorted(maps.Keys(object)) {
		strategy, err := n.log.Shape().Strategy(r, name)
		if err != nil {
			return err
		}
		n.profile[r].Strategy = strategy
		if err := n.add(object[name], depth+1); err != nil {
			return err
		}
	}
	return nil
}

func (n nestedPayoffs) addPayoffs(payoffs map[string]any) error {
	shape := n.log.Shape()
	first := shape.Index(n.profile) * shape.Width()
	for r, role := range shape.Roles() {
		value, present := payoffs[role.Name]
		samples, ok := samplesOf(value)
		if !present || !ok || len(samples) > 1 {
			return fmt.Errorf("profile %s needs a number, or null, as the payoff of %s", quote(shape.Label(n.profile)), quote(role.Name))
		}
		n.log.Add(first+r, samples...)
	}
	return nil
}
