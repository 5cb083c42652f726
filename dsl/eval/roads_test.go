package eval_test

import (
	"os"
	"slices"
	"testing"

	"github.com/nashbook/nashbook/dsl/eval"
)

func TestBraessFromItsTNTPFiles(t *testing.T) {
	const folder = "../../../shared/data/roads"
	if _, err := os.Stat(folder); err != nil {
		t.Skip("there is no shared folder beside the clone")
	}
	session := eval.NewSession(eval.Options{Dir: folder})
	defer session.Close()
	var got []string
	err := session.Run(t.Context(), "cell", `
		network = read("Braess_net.tntp")
		trips = read("Braess_trips.tntp")
		game city(links = network) {
		  players trip in trips: trip.flow
		  facility link in links: link.free_flow_time * (1 + link.b * (load / link.capacity) ^ link.power)
		  strategies routes(links, trip.origin, trip.destination, by="free_flow_time")
		}
		-pure_equilibria(city).welfare / 6
		loads(city, pure_equilibria(city)).load
		-pure_equilibria(city(links=network.filter(init_node != 3 or term_node != 4))).welfare / 6`,
		func(o eval.Output) { got = append(got, o.Text()) })
	if want := []string{"[92]", "[4, 2, 2, 2, 4]", "[83]"}; err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q and %v, want %q", got, err, want)
	}
}
