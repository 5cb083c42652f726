package pure

import (
	"github.com/nashbook/nashbook/dsl/internal/interp"
	"github.com/nashbook/nashbook/dsl/internal/network"
	"github.com/nashbook/nashbook/dsl/internal/value"
)

func init() {
	Library.Define("Games", &interp.Builtin{
		Signature: "routes(links, origin, destination, count=10, by=)",
		Summary: "The shortest routes without loops, shortest first, each as a list of the names of its links. " +
			"A link's ends are in columns such as from and to, or else in the first two, and directed=false makes it two-way. by names the column of lengths; without it, every link counts as 1.",
		Example: `routes([{from: "s", to: "a"}, {from: "a", to: "t"}, {from: "s", to: "t"}], "s", "t")`,
		Run:     runRoutes,
	}, &interp.Builtin{
		Signature: "all_routes(links, origin, destination)",
		Summary: "Every route that visits no node twice, as the strategies of a player. The links are read as by routes, and each must be a facility. " +
			"search then finds a pure equilibrium, and bounds its regret over all those routes.",
		Example: `all_routes([{from: "s", to: "a"}, {from: "a", to: "t"}, {from: "s", to: "t"}], "s", "t")`,
		Run:     runAllRoutes,
	})
	value.DefineKind(&value.Kind{Name: "a set of all routes", Matches: value.Is[*network.AllRoutes]})
}

func linksOf(c *interp.Call) value.List {
	links, ok := value.Items(c.Value("links"))
	if !ok {
		c.Mistyped("links", "a frame or a list of records")
	}
	return links
}

func runAllRoutes(c *interp.Call) (any, error) {
	links := linksOf(c)
	if c.Err != nil {
		return nil, c.Err
	}
	roads, err := network.New(links, "")
	if err != nil {
		return nil, err
	}
	all := &network.AllRoutes{Network: roads, Links: network.LinkNames(links, "link"), Origin: c.Value("origin"), Destination: c.Value("destination")}
	_, err = all.Empty() // after which a game only reads the network
	return all, err
}

func runRoutes(c *interp.Call) (any, error) {
	links, count, by := linksOf(c), c.Integer("count", 1), c.Text("by")
	if c.Err != nil {
		return nil, c.Err
	}
	roads, err := network.New(links, by)
	if err != nil {
		return nil, err
	}
	routes, err := roads.Routes(c.Ctx, c.Value("origin"), c.Value("destination"), count)
	return network.Spell(routes, network.LinkNames(links, "link")), err
}
