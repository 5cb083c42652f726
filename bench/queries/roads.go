package main

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"log"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"

	"gonum.org/v1/gonum/graph/path"
	"gonum.org/v1/gonum/graph/simple"

	"github.com/nashbook/nashbook/dsl/eval"
	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/gamefile"
)

var roadNoise = flag.String("noise", "", "with -roads, run only Sioux Falls with this `line` of noise")

const (
	roadData = `links = read("%[1]s_net.tntp"); trips = read("%[1]s_trips.tntp"); best = read("%[1]s_flow.tntp")
		best_time = sum(best.Volume * best.Cost); mean_trip = best_time / sum(trips.flow); vehicles = %[2]v`
	roadGame = `game city {
		players trip in trips: trip.flow / vehicles
		facility link in links: link.free_flow_time * (1 + link.b * (vehicles * load / link.capacity) ^ link.power)
		strategies %s
		%s
	}`
	everyRoute = "all_routes(links, trip.origin, trip.destination)"
	tenRoutes  = `routes(links, trip.origin, trip.destination, count=10, by="free_flow_time")`
	onePercent = "0.01 * mean_trip"
)

type roadRow struct {
	city string
	// vehicles is the number that one player stands for.
	vehicles              float64
	routes, noise, regret string
}

// The noises leave the mean costs as they are, which trueRegret relies on.
var roadRows = []roadRow{
	{"SiouxFalls", 100, everyRoute, "", "0.01"},
	{"SiouxFalls", 100, everyRoute, "noise normal(0, 0.1) per facility", onePercent},
	{"SiouxFalls", 100, everyRoute, "noise uniform(-0.5, 0.5) per facility", onePercent},
	{"SiouxFalls", 100, everyRoute, "noise times uniform(0.9, 1.1) per facility", onePercent},
	{"Winnipeg", 1, everyRoute, "", "0.01"},
	{"SiouxFalls", 100, tenRoutes, "", "0.01"},
	{"SiouxFalls", 100, tenRoutes, "noise normal(0, 0.1) per facility", onePercent},
}

// measureRoads finds equilibria of real networks, and compares them with the best known flows. It reads
// the TNTP files of github.com/bstabler/TransportationNetworks.
func measureRoads() {
	folder := filepath.Join(*shared, "data", "roads")
	if _, err := os.Stat(filepath.Join(folder, "SiouxFalls_net.tntp")); err != nil {
		fmt.Printf("Skipped: the Sioux Falls files are not in %s; name the folder that holds data/roads with -shared.\n", folder)
		return
	}
	s := session{eval.NewSession(eval.Options{Dir: folder})}
	defer s.Close()
	fmt.Printf("%d cores.\n\n", runtime.GOMAXPROCS(0))
	fmt.Println("| Network | Routes | Noise | Regret asked | Certified | True regret | Flow error | Error in total time | Queries | Time | Memory |\n|---|---|---|---|---|---|---|---|---|---|---|")
	if *roadNoise != "" {
		roadRows = []roadRow{{"SiouxFalls", 100, everyRoute, *roadNoise, onePercent}}
	}
	for _, row := range roadRows {
		s.run(fmt.Sprintf(roadData, row.city, row.vehicles))
		seconds := s.run(fmt.Sprintf(roadGame, row.routes, row.noise)) + s.run(fmt.Sprintf("found = search(city, regret=%s, pure=true, seed=%d)", row.regret, *seed))
		var memory runtime.MemStats
		runtime.ReadMemStats(&memory)
		regret, total := trueRegret(filepath.Join(folder, row.city+"_net.tntp"), row.vehicles, s.text("found.equilibria.profile[1]"))
		fmt.Printf("| %s | %s | %s | %.3g | %.3g | %.3g | %.2f%% | %+.3f%% | %.0f | %.1f s | %d MB |\n",
			row.city, map[string]string{everyRoute: "all", tenRoutes: "10"}[row.routes], row.noise, s.number(row.regret), s.number("found.equilibria.regret_bound[1]"), regret,
			s.number("100 * sum(abs(vehicles * loads(city, found).load - best.Volume)) / sum(best.Volume)"), 100*(total/s.number("best_time")-1),
			s.number("found.queries"), seconds, memory.Sys>>20)
	}
	fmt.Println("\nThe true regret is over all routes. The flow error is the sum of the links' absolute errors over the total flow. Memory is all that the process has taken so far.")
}

// A roadPlay is a route in a profile's label, and its number of players unless it is an individual's.
var roadPlay = regexp.MustCompile(`\[([^\]]+)\](?::(\d+))?`)

// trueRegret also gives the total travel time. It shares no code with the search: it takes the routes from
// their names, and the shortest paths from gonum.
func trueRegret(file string, vehicles float64, profile string) (regret, total float64) {
	read, err := gamefile.Read(context.Background(), file, gamefile.Options{})
	if err != nil {
		log.Fatal(err)
	}
	columns := map[string][]float64{}
	for _, name := range read.(*frame.Frame).Names() {
		columns[name], _ = read.(*frame.Frame).Numbers(name)
	}
	from, to, numbers := columns["init_node"], columns["term_node"], map[string]int{}
	for i := range from {
		numbers[fmt.Sprint(from[i], "-", to[i])] = i
	}
	var routes [][]int
	loads := make([]float64, len(from))
	for _, play := range roadPlay.FindAllStringSubmatch(profile, -1) {
		players, _ := strconv.ParseFloat(cmp.Or(play[2], "1"), 64)
		var route []int
		for name := range strings.SplitSeq(play[1], ", ") {
			route = append(route, numbers[name])
			loads[numbers[name]] += players
		}
		routes = append(routes, route)
	}
	minutes := func(i int, load float64) float64 {
		return float64(columns["free_flow_time"][i] * (1 + float64(columns["b"][i]*math.Pow(vehicles*load/columns["capacity"][i], columns["power"][i]))))
	}
	roads := simple.NewWeightedDirectedGraph(0, math.Inf(1))
	price := func(i int, more float64, open bool) {
		weight := minutes(i, loads[i]+more)
		if !open && from[i] < columns["first_thru_node"][i] {
			weight = math.MaxFloat32
		}
		roads.SetWeightedEdge(simple.WeightedEdge{F: simple.Node(from[i]), T: simple.Node(to[i]), W: weight})
	}
	for i := range from {
		price(i, 1, false)
		total += float64(vehicles * loads[i] * minutes(i, loads[i]))
	}
	for _, route := range routes {
		origin, now := from[route[0]], 0.0
		reprice := func(entered bool) {
			for i := range from {
				if own := slices.Contains(route, i); entered && own {
					price(i, 0, true)
				} else if own || from[i] == origin {
					price(i, 1, entered)
				}
			}
		}
		for _, i := range route {
			now += minutes(i, loads[i])
		}
		reprice(true)
		_, least := path.DijkstraFromTo(simple.Node(origin), simple.Node(to[route[len(route)-1]]), roads)
		reprice(false)
		regret = max(regret, now-least)
	}
	return regret, total
}

type session struct{ *eval.Session }

// run returns the seconds that some statements took.
func (s session) run(source string) float64 {
	start := time.Now()
	s.show(source, func(eval.Output) {})
	return time.Since(start).Seconds()
}

func (s session) text(expression string) (text string) {
	s.show("text("+expression+")", func(o eval.Output) { text = o.Text() })
	return text
}

func (s session) number(expression string) float64 {
	x, err := strconv.ParseFloat(s.text(expression), 64)
	if err != nil {
		log.Fatal(err)
	}
	return x
}

func (s session) show(source string, show func(eval.Output)) {
	if err := s.Run(context.Background(), "roads", source, show); err != nil {
		log.Fatal(eval.Explain(err))
	}
}
