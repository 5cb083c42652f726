package chart

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta"
	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/wording"
)

// mostIntervals keeps the chart of a large result to about a page.
const mostIntervals = 72

// Intervals draws each estimated payoff with its certified interval. Of a large
// game it shows the profiles with the least estimated regret, and says so.
func Intervals(r *egta.Result) (*Chart, error) {
	s := r.Game.Shape()
	shown := nearestToEquilibrium(r.Game, max(1, mostIntervals/s.Width()))
	var profiles, players []string
	var means, lowers, uppers []float64
	var distinct names
	for _, index := range shown {
		p := s.Profile(index, nil)
		for k, mean := range r.Game.Payoffs(p) {
			bounds, _ := r.Interval(index*s.Width() + k)
			profiles, players = append(profiles, s.Label(p)), append(players, playerOf(s, p[k]))
			means, lowers, uppers = append(means, mean), append(lowers, bounds.Lo), append(uppers, bounds.Hi)
			distinct.number(playerOf(s, p[k]))
		}
	}
	o := Options{Kind: intervals, X: "payoff", Y: []string{"profile"}, Group: "player", Lower: "lower", Upper: "upper"}
	if len(distinct.list) > len(hues) { // too many to tell apart by colour
		o.Group = ""
		for i := range profiles {
			profiles[i] = players[i] + " in " + profiles[i]
		}
	}
	c, err := Frame(frame.Must(column("profile", profiles), column("player", players),
		column("payoff", means), column("lower", lowers), column("upper", uppers)), o)
	if err == nil && len(shown) < s.Profiles() {
		c.note = fmt.Sprintf("The %d of %s profiles with the least estimated regret. %s", len(shown), wording.Thousands(s.Profiles()), c.note)
	}
	return c, err
}

// nearestToEquilibrium lists profiles in order. Those of unknown regret are the
// last to be chosen.
func nearestToEquilibrium(t *game.Table, most int) []int {
	var best []int
	regrets := t.Regrets()
	for index, regret := range regrets {
		if math.IsNaN(regret) {
			regrets[index] = math.MaxFloat64
			if math.IsNaN(t.At(index * t.Shape().Width())) {
				regrets[index] = math.Inf(1)
			}
		}
		place := len(best)
		for place > 0 && regrets[index] < regrets[best[place-1]] {
			place--
		}
		if place < most {
			best = slices.Insert(best[:min(len(best), most-1)], place, index)
		}
	}
	slices.Sort(best)
	return best
}

// Convergence draws the radius after each round against the queries spent.
func Convergence(r *egta.Result) (*Chart, error) {
	return byRound(r, Options{X: "queries", Y: []string{"radius"}, Log: "xy"})
}

// Pruning draws how many payoffs each round still sampled.
func Pruning(r *egta.Result) (*Chart, error) {
	o := Options{Kind: bar, X: "round", Y: []string{"active"}, YLabel: "active payoffs"}
	if r.Rounds().Len() > 20 {
		o.Kind = line
	}
	return byRound(r, o)
}

func byRound(r *egta.Result, o Options) (*Chart, error) {
	rounds := r.Rounds()
	if rounds.Len() == 0 {
		return nil, errors.New("this result has no rounds to plot; plot its intervals instead")
	}
	if values, _ := rounds.Numbers(o.Y[0]); !slices.ContainsFunc(values, func(x float64) bool { return x > 0 && finite(x) }) {
		return nil, fmt.Errorf("no round of this result has a %s to plot; plot its pruning or its intervals instead", o.Y[0])
	}
	return Frame(rounds, o)
}
