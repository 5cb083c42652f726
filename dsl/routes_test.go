package dsl_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/nashbook/nashbook/dsl"
	"github.com/nashbook/nashbook/egta"
	"github.com/nashbook/nashbook/internal/unlisted"
)

type townLink struct {
	from, to           int
	fixed, slope, toll float64
	twoWay             bool
}

// A town is a small network, whose routes the tests go through for themselves. Its nodes 1 and 2 are zones.
type town struct {
	links []townLink
	trips [][2]int
}

const townNodes, townDrivers = 6, 3

// randomTown has parallel and two-way links, and costs that fall with the load. Some are negative, from cheapest up.
func randomTown(rng *rand.Rand, cheapest int) (t town) {
	for range 16 {
		t.links = append(t.links, townLink{
			1 + rng.IntN(townNodes), 1 + rng.IntN(townNodes), float64(cheapest + rng.IntN(12)), float64(rng.IntN(8)-1) / 4, float64(rng.IntN(3)), rng.IntN(4) == 0,
		})
	}
	for _, trip := range [][2]int{{1, 2}, {2, 6}, {5, 1}, {3, 4}} {
		if len(t.routes(trip[0], trip[1], nil)) > 0 {
			t.trips = append(t.trips, trip)
		}
	}
	if t.trips == nil {
		return randomTown(rng, cheapest)
	}
	return t
}

func (t town) routes(at, to int, visited []int) (routes [][]int) {
	if at == to {
		return [][]int{{}}
	} else if slices.Contains(visited, at) || at <= 2 && visited != nil {
		return nil
	}
	for i, l := range t.links {
		if l.twoWay && l.to == at {
			l.from, l.to = l.to, l.from
		}
		if l.from == at {
			for _, rest := range t.routes(l.to, to, append(slices.Clip(visited), at)) {
				routes = append(routes, append([]int{i}, rest...))
			}
		}
	}
	return routes
}

// declare gives trip k a distaste of k for tolls, if they count.
func (t town) declare(tb testing.TB, tolls float64, noise string) *dsl.Game {
	var links, trips []string
	for i, l := range t.links {
		links = append(links, fmt.Sprintf(`{name: "l%d", from: %d, to: %d, fixed: %v, slope: %v, toll: %v, directed: %v, first_thru_node: 3}`, i, l.from, l.to, l.fixed, l.slope, l.toll, !l.twoWay))
	}
	for k, trip := range t.trips {
		trips = append(trips, fmt.Sprintf("{origin: %d, destination: %d, distaste: %v}", trip[0], trip[1], float64(k)*tolls))
	}
	g, err := dsl.Compile(fmt.Sprintf(`links = [%s]; trips = [%s]
		game town {
			players trip in trips: %d
			facility link in links: link.fixed + link.slope * load + trip.distaste * link.toll
			strategies all_routes(links, trip.origin, trip.destination)
			utility: 7 - 2 * facility_cost
			%s
		}`, strings.Join(links, ", "), strings.Join(trips, ", "), townDrivers, noise))
	if err != nil {
		tb.Fatal(err)
	}
	return g
}

// regret moves each driver to each route, and counts the loads afresh.
func (t town) regret(at egta.Candidate, tolls float64) (regret float64) {
	var taken [][]int
	for _, routes := range at.Unlisted.Routes {
		for _, route := range routes {
			links := make([]int, len(route.Links))
			for i, name := range route.Links {
				_, _ = fmt.Sscanf(name, "l%d", &links[i])
			}
			taken = append(taken, slices.Repeat([][]int{links}, route.Players)...)
		}
	}
	all := func() []int { return slices.Concat(taken...) }
	loss := func(driver int) (sum float64) {
		for _, i := range taken[driver] {
			load := len(slices.DeleteFunc(all(), func(j int) bool { return j != i }))
			sum += 2 * (t.links[i].fixed + t.links[i].slope*float64(load) + float64(driver/townDrivers)*tolls*t.links[i].toll)
		}
		return sum
	}
	for driver, own := range taken {
		now, trip := loss(driver), t.trips[driver/townDrivers]
		for _, taken[driver] = range t.routes(trip[0], trip[1], nil) {
			regret = max(regret, now-loss(driver))
		}
		taken[driver] = own
	}
	return regret
}

func (t town) anyProfile(rng *rand.Rand) egta.Candidate {
	s := &unlisted.Solution{}
	for _, trip := range t.trips {
		var taken []unlisted.Route
		routes, left := t.routes(trip[0], trip[1], nil), townDrivers
		for k, i := range rng.Perm(len(routes)) {
			var names []string
			for _, link := range routes[i] {
				names = append(names, fmt.Sprint("l", link))
			}
			route := unlisted.RouteOf(names)
			if route.Players = left; k < len(routes)-1 {
				route.Players = 1 + rng.IntN(left)
			}
			if taken, left = append(taken, route), left-route.Players; left == 0 {
				break
			}
		}
		s.Routes = append(s.Routes, taken)
	}
	return egta.Candidate{Unlisted: s}
}

func TestTheRegretOverAllRoutesIsThatOfTryingEach(t *testing.T) {
	rng, exact, loose := rand.New(rand.NewPCG(1, 2)), 0, 0
	for i := range 240 {
		town, tolls := randomTown(rng, []int{3, -1, -4}[i%3]), float64(i%2)
		at := town.anyProfile(rng)
		c, err := egta.Certify(context.Background(), town.declare(t, tolls, ""), egta.CertifyOptions{Candidate: at, Regret: 0.01})
		if err != nil {
			t.Fatal(err)
		}
		switch truth := town.regret(at, tolls); {
		case c.RegretBound < truth-1e-9 || c.Regret > truth+1e-9 || c.RegretBound > truth+1e-9 && i%3 == 0:
			t.Fatalf("town %d has the regret %v, but it was put from %v to %v", i, truth, c.Regret, c.RegretBound)
		case c.RegretBound > truth+1e-9:
			loose++
		case i%3 > 0:
			exact++
		}
	}
	if exact < 40 || loose < 15 {
		t.Errorf("with negative costs, %d bounds were exact and %d loose; both cases need testing", exact, loose)
	}
}

func TestASearchOverAllRoutesFindsAnEquilibrium(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	noises := []string{"", "noise normal(0, 0.5) per facility", "noise times uniform(0.8, 1.2) per facility", "noise times uniform(0.9, 1.1) per player"}
	for i := range 24 {
		town := randomTown(rng, 3)
		g := town.declare(t, 0, noises[i%len(noises)])
		r, err := egta.Search(context.Background(), g, egta.SearchOptions{Regret: 0.4, Seed: uint64(i)})
		if err != nil {
			t.Fatal(err)
		}
		if truth := town.regret(r.Candidates()[0], 0); !r.Converged || r.Approximate || truth > r.Pure[0].RegretBound+1e-9 {
			t.Errorf("town %d has the regret %v: %s", i, truth, r.Guarantee)
		}
		for _, budget := range []int{1, 5, 3000} {
			r, err := egta.Search(context.Background(), g, egta.SearchOptions{Budget: budget, Seed: uint64(i)})
			if err != nil || r.Queries > budget || town.regret(r.Candidates()[0], 0) > r.Pure[0].RegretBound+1e-9 || budget > 5 && math.IsInf(r.Pure[0].RegretBound, 1) {
				t.Fatalf("town %d with a budget of %d: %v, %v", i, budget, r, err)
			}
		}
	}
}

// The other road is better by 1 on average, but only because of rare jams, on all three links of
// the driver's own at once. A test that took the noise seen so far for all there is would say yes.
func TestRareJamsAreNotCertifiedAway(t *testing.T) {
	g, err := dsl.Compile(`
		links = [{from: 1, to: 2, risk: 1}, {from: 2, to: 3, risk: 1}, {from: 3, to: 4, risk: 1}, {from: 1, to: 4, risk: 0}]
		game jams {
			players driver
			random jam ~ bernoulli(0.001) per game
			facility link in links: if link.risk == 1 then 1 + jam * 1000 / 3 else 3
			strategies all_routes(links, 1, 4)
		}`)
	if err != nil {
		t.Fatal(err)
	}
	at, err := unlisted.Of(g).(*unlisted.Network).Parse("[1-2, 2-3, 3-4]")
	if err != nil {
		t.Fatal(err)
	}
	const runs, delta = 60, 0.1
	wrong, refuted := 0, 0
	for seed := range uint64(runs) {
		c, err := egta.Certify(context.Background(), g, egta.CertifyOptions{Candidate: egta.Candidate{Unlisted: at}, Regret: 0.9, Delta: delta, Seed: seed, Budget: 200_000})
		if err != nil {
			t.Fatal(err)
		}
		if c.RegretBound < 1 {
			wrong++
		} else if c.Verdict == egta.No {
			refuted++
		}
	}
	if wrong > delta*runs || refuted == 0 {
		t.Errorf("%d of %d bounds were below the regret, and %d runs refuted the route", wrong, runs, refuted)
	}
}

func TestAllRoutesRefusesWhatIsNoShortestPath(t *testing.T) {
	const usual = "facility link in links: load\n"
	for lines, want := range map[string]string{
		usual + "cost: facility_cost ^ 2":                         "a - b * facility_cost",
		usual + "cost: min(facility_cost, 3)":                     "a - b * facility_cost",
		usual + `cost: facility_cost + count("a-b")`:              "a - b * facility_cost",
		usual + `cost: facility_cost * count("a-b")`:              "a - b * facility_cost",
		usual + "cost: facility_cost + len(strategy)":             "cannot use strategy",
		usual + "cost: facility_cost + max(others.facility_cost)": "another player's values",
		usual + "outcome toll: count(\"a-b\") * tol":              `unknown name "tol"`,
		usual + "private haste ~ uniform(1, 2)":                   "cannot also have intervals or private values",
		`facility link in links: load + count("a-b")`:             "no load but its own",
		`facility link in links if link.to == "c": load`:          `the link "a-b" is no facility`,
		"utility: 1":                 `the link "a-b" is no facility`,
		`simulator ["python3", "x"]`: "a simulator",
	} {
		_, err := dsl.Compile(`links = [{from: "a", to: "b"}, {from: "b", to: "c"}, {from: "a", to: "c"}]
			game g {
				players driver[5]
				strategies all_routes(links, "a", "c")
				` + lines + "\n}")
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s\ngives %v, and not %q", lines, err, want)
		}
	}
}
