package generate

import (
	"fmt"
	"testing"

	"github.com/nashbook/nashbook/egta/dist"
)

// A change to these values would change every user's results.
func TestSeedsArePinned(t *testing.T) {
	chances := constant(0.5, group(2), player("p", "a"))
	noise := func(per string, d *dist.Distribution) string {
		return fmt.Sprintf("%.9f", query(t, must(Noisy(chances, d, NoiseOptions{Per: per})), "b, b, a", 5, 1).Utilities)
	}
	for _, c := range [][2]string{
		{fmt.Sprint(cells(must(RandomGame(1, 2, GameOptions{Seed: 1})))), "[-4.877773778280243 -3.1835608708206564]"},
		{fmt.Sprint(cells(must(RandomCongestion(t.Context(), 2, 4, 3, CongestionOptions{Alpha: 0.7, Seed: 1})))), "[-3 -3 -4 -5 -4 -4 -1 -2 -2 -4 -2 -3 -2 -3 -2 -4 -2 -3]"},
		{fmt.Sprint(query(t, must(WinOrLose(constant(0.5, group(2)))), "a, b", 0, 16).Row(0)), "[0 1 0 0 0 0 0 1 1 1 0 1 1 1 0 0]"},
		{noise("game", unit), "[1.262161289 1.262161289]"},
		{noise("player", unit), "[1.085316925 1.368385932]"},
		{noise("strategy", unit), "[0.967836727 1.222036028]"},
		{noise("profile", must(dist.Beta(2, 3))), "[1.011199748 1.011199748]"},
		{noise("payoff", must(dist.Normal(0, 1))), "[-0.180381466 -1.085001216]"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %s, want %s", c[0], c[1])
		}
	}
}
