package egta

import (
	"fmt"
	"math"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/wording"
)

// GS and PSP add up raw utilities and their squares, and their radii leave out
// rounding. These limits refuse the runs in which it could matter.
const (
	// leastWidth and mostUtility keep squares from vanishing or overflowing.
	leastWidth, mostUtility = 1e-150, 1e150
	// leastRadius is in sizes of the payoff. Sums round a thousand times finer.
	leastRadius = 1e-12
)

func checkScale(r game.Range) error {
	if r.Bounded() && (max(-r.Lo, r.Hi) > mostUtility || 0 < r.Width() && r.Width() < leastWidth) {
		return fmt.Errorf("gs and psp need a range within ±%v and at least %v wide, not %s; rescale the utilities", mostUtility, leastWidth, r)
	}
	return nil
}

// blurred reports that rounding in a sum could outweigh the radius. A radius of
// 0 says that there is no noise, and then equal payoffs round alike.
func blurred(sum, samples, radius float64) bool {
	return radius != 0 && !(leastRadius*math.Abs(sum) <= radius*samples)
}

func errBlurred(mean, radius float64) error {
	return fmt.Errorf("a payoff near %s cannot be estimated to within %s, because of rounding; subtract a constant from the utilities, or use learn",
		wording.Number(mean), wording.Number(radius))
}
