package builtins

import (
	"cmp"
	"errors"
	"slices"

	"github.com/nashbook/nashbook/dsl/internal/interp"
	"github.com/nashbook/nashbook/dsl/internal/network"
	"github.com/nashbook/nashbook/dsl/internal/pure"
	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/egta"
	"github.com/nashbook/nashbook/egta/chart"
	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/extras"
	"github.com/nashbook/nashbook/internal/unlisted"
)

func init() {
	define("Games", &builtin{
		signature: "loads(game, at)",
		summary: "A frame with a row for each facility, in order: the columns of its data, or else its name, and its load. " +
			"at is a profile, a mixture or a result with one equilibrium. At a mixture, the load is the expected number of users.",
		example: "game g {\n  players driver[10]\n  facility bridge, ferry: load\n  strategies bridge, ferry\n}\nloads(g, \"{bridge:7, ferry:3}\")",
		run:     runLoads,
	})
}

func runLoads(c *call) (any, error) {
	if g := c.anyGame("game"); networkOf(g) != nil {
		if at := c.oneCandidate("at", g); c.Err == nil {
			return egta.Loads(g, at)
		}
	}
	g := c.game("game")
	if c.Err != nil {
		return nil, c.Err
	}
	congested, ok := g.(extras.Congested)
	if !ok {
		return nil, errors.New("loads needs a game that was declared with facilities; give the game itself, not expected(…) of it")
	}
	mixture := c.mixture("at", g.Shape())
	if c.Err != nil {
		return nil, c.Err
	}
	return congested.Loads(mixture)
}

func networkOf(g game.Conditional) *unlisted.Network {
	n, _ := unlisted.Of(g).(*unlisted.Network)
	return n
}

// routeCandidates is candidatesOf for a game with all_routes. It also takes what was found among listed routes.
func routeCandidates(n *unlisted.Network, v value.Value) (candidates []egta.Candidate, err error) {
	var parts value.List
	switch native := value.Native(v).(type) {
	case string:
		solution, err := n.Parse(native)
		return []egta.Candidate{{Unlisted: solution}}, err
	case *egta.Result:
		if found := native.Candidates(); len(found) > 0 && found[0].Unlisted != nil {
			return found, nil
		}
		return routeCandidates(n, value.Of(native.Equilibria()))
	case *egta.DesignResult:
		if native.Best == nil {
			return nil, errNoBest
		}
		return routeCandidates(n, value.Of(native.Best.Frame()))
	case *frame.Frame:
		if profiles, err := native.Column("profile"); err == nil {
			parts, _ = value.Items(value.Of(profiles.Values))
		}
	case value.List:
		parts = native
	}
	if len(parts) == 0 {
		return nil, errors.New(`a game with all_routes takes a pure profile: the result of its search, that of a search of listed routes with pure=true, or text such as "{[a-b, b-c]:2, [a-c]:1}"`)
	}
	for _, part := range parts {
		some, err := routeCandidates(n, part)
		if err != nil {
			return nil, err
		}
		candidates = append(candidates, some...)
	}
	return candidates, nil
}

// isNetwork recognises what loads gives for links, unless plot is asked for something else.
func isNetwork(c *call, f *frame.Frame) bool {
	if c.Has("kind") || c.Has("nodes") {
		return c.Has("nodes") || c.Text("kind") == "network"
	}
	if c.Has("x") || c.Has("y") || c.Has("group") || c.Has("facet") || c.Has("bins") || !slices.Contains(f.Names(), "load") {
		return false
	}
	rows, _ := value.Items(value.Of(f))
	return network.LooksLikeLinks(rows)
}

func plotNetwork(c *call, f *frame.Frame) (*chart.Chart, error) {
	c.Option("kind", "network")
	for _, name := range Library["plot"].Parameters().Names() {
		if c.Has(name) && !slices.Contains([]string{"value", "kind", "title", "color", "color_limits", "nodes"}, name) {
			c.Reject(name, "%q does not apply to a network, which takes color, color_limits, nodes and title", name)
		}
	}
	from, to, ok := network.EndFields(f.Names())
	if !ok {
		return nil, errors.New("a network needs a frame with each link's ends in the columns from and to, or in the first two columns")
	}
	options := chart.NetworkOptions{From: from, To: to, Load: cmp.Or(pure.ColumnName(c.Call, "color", f), "load")}
	if c.Has("nodes") {
		options.Nodes = interp.ArgumentOf[*frame.Frame](c.Call, "nodes", "a frame of each node with its x and y")
	}
	if options.Load == "load" && !slices.Contains(f.Names(), "load") {
		options.Load = ""
	}
	if c.Err != nil {
		return nil, c.Err
	}
	return chart.Network(f, options)
}
