package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"time"

	"github.com/nashbook/nashbook/dsl/eval"
)

var roadNoise = flag.String("noise", "", "with -roads, run only the game with this `line` of noise")

const (
	roadData = `links = read("SiouxFalls_net.tntp"); trips = read("SiouxFalls_trips.tntp"); best = read("SiouxFalls_flow.tntp")
		mean_trip = sum(best.Volume * best.Cost) / sum(trips.flow)`
	roadGame = `game city {
		players trip in trips: trip.flow / 100
		facility link in links: link.free_flow_time * (1 + link.b * (100 * load / link.capacity) ^ link.power)
		strategies routes(links, trip.origin, trip.destination, count=10, by="free_flow_time")
		%s
	}`
)

type roadRow struct{ noise, regret string }

const onePercent = "0.01 * mean_trip"

var roadRows = []roadRow{
	{"", "0.01"},
	{"noise uniform(-0.5, 0.5) per facility", onePercent},
	{"noise normal(0, 0.1) per facility", onePercent},
	{"noise times uniform(0.9, 1.1) per facility", onePercent},
}

// measureRoads finds an equilibrium of the Sioux Falls network, without noise and with
// noise on each link, and compares its flows with the best known. It reads the TNTP
// files of github.com/bstabler/TransportationNetworks.
func measureRoads() {
	folder := filepath.Join(*shared, "data", "roads")
	if _, err := os.Stat(filepath.Join(folder, "SiouxFalls_net.tntp")); err != nil {
		fmt.Printf("Skipped: the Sioux Falls files are not in %s; name the folder that holds data/roads with -shared.\n", folder)
		return
	}
	s := session{eval.NewSession(eval.Options{Dir: folder})}
	defer s.Close()
	s.run(roadData)
	fmt.Printf("%d cores. The mean trip at the best known flows takes %.2f.\n\n", runtime.GOMAXPROCS(0), s.number("mean_trip"))
	fmt.Println("| Noise | Regret asked | Certified | Flow error | Queries | Declaring | Searching | Memory |\n|---|---|---|---|---|---|---|---|")
	if *roadNoise != "" {
		roadRows = []roadRow{{*roadNoise, onePercent}}
	}
	for _, row := range roadRows {
		declaring := s.run(fmt.Sprintf(roadGame, row.noise))
		searching := s.run(fmt.Sprintf("found = search(city, regret=%s, pure=true, seed=%d)", row.regret, *seed))
		var memory runtime.MemStats
		runtime.ReadMemStats(&memory)
		fmt.Printf("| %s | %.3g | %.3g | %.2f%% | %.0f | %.1f s | %.1f s | %d MB |\n", row.noise, s.number(row.regret),
			s.number("found.equilibria.regret_bound[1]"), s.number("100 * sum(abs(100 * loads(city, found).load - best.Volume)) / sum(best.Volume)"),
			s.number("found.queries"), declaring, searching, memory.Sys>>20)
	}
	fmt.Println("\nThe flow error is the sum of the links' absolute errors over the total flow. Memory is all that the process has taken so far.")
}

type session struct{ *eval.Session }

// run returns the seconds that some statements took.
func (s session) run(source string) float64 {
	start := time.Now()
	s.show(source, func(eval.Output) {})
	return time.Since(start).Seconds()
}

func (s session) number(expression string) (x float64) {
	s.show("text("+expression+")", func(o eval.Output) {
		var err error
		if x, err = strconv.ParseFloat(o.Text(), 64); err != nil {
			log.Fatal(err)
		}
	})
	return x
}

func (s session) show(source string, show func(eval.Output)) {
	if err := s.Run(context.Background(), "roads", source, show); err != nil {
		log.Fatal(eval.Explain(err))
	}
}
