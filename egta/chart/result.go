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
// game it shows the profiles with the least estimated regret, or of one too large
// to list those that are listed or most sampled, and says so.
func Intervals(r *egta.Result) (*Chart, error) {
	s := r.Shape()
	shown, note := profilesToShow(r, max(1, mostIntervals/s.Width()))
	if len(shown) == 0 {
		return nil, errors.New("this result has no sampled payoffs to plot")
	}
	var profiles, players []string
	var means, lowers, uppers []float64
	var distinct names
	for _, p := range shown {
		for k := range p {
			payoff := r.Payoff(p, k)
			profiles, players = append(profiles, s.Label(p)), append(players, playerOf(s, p[k]))
			means, lowers, uppers = append(means, payoff.Mean), append(lowers, payoff.Bounds.Lo), append(uppers, payoff.Bounds.Hi)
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
	if err == nil {
		if c.note = note + c.note; note != "" {
			c.rest = "The result's .payoffs has every row, and the names in full."
		}
	}
	return c, err
}

// profilesToShow picks some profiles, and says how if it leaves any out.
func profilesToShow(r *egta.Result, most int) (shown []game.Profile, note string) {
	s := r.Shape()
	if r.Game == nil {
		shown = listedOrMostSampled(r, most)
		return shown, fmt.Sprintf("Only %s: those that are listed or most sampled. ", wording.Count(len(shown), "profile", "profiles"))
	}
	for _, index := range nearestToEquilibrium(r.Game, most) {
		shown = append(shown, s.Profile(index, nil))
	}
	if len(shown) < s.Profiles() {
		note = fmt.Sprintf("The %d of %s profiles with the least estimated regret. ", len(shown), wording.Thousands(s.Profiles()))
	}
	return shown, note
}

func listedOrMostSampled(r *egta.Result, most int) (shown []game.Profile) {
	for _, listed := range r.Pure[:min(len(r.Pure), most)] {
		shown = append(shown, listed.Profile)
	}
	for _, p := range r.MostSampled(most) {
		if len(shown) < most && !slices.ContainsFunc(shown, func(q game.Profile) bool { return slices.Equal(p, q) }) {
			shown = append(shown, p)
		}
	}
	return shown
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

// Bound draws the certified bound on the regret against the queries spent.
func Bound(r *egta.Result) (*Chart, error) {
	history := r.History()
	bounds, _ := history.Numbers("regret_bound")
	if len(bounds) == 0 {
		return nil, errors.New("this result has no history of its bound to plot; plot its deviations instead")
	}
	o := Options{Kind: line, X: "queries", Y: []string{"regret_bound"}, YLabel: "regret bound", Log: "xy"}
	best, _ := history.Numbers("best_bound")
	if slices.Min(best) <= 0 {
		o.Log = "x"
	}
	if !slices.Equal(best, bounds) {
		queries, _ := history.Numbers("queries")
		o.Y = []string{"of all listed", "of the best"}
		history = frame.Must(column("queries", queries), column(o.Y[0], bounds), column(o.Y[1], best))
	}
	fig, err := figureOf(history, o)
	if err != nil {
		return nil, err
	}
	fig.addRule("tolerance", toleranceOf(r))
	return fig.chart(), nil
}

// toleranceOf is the regret that a run was asked for, or 0.
func toleranceOf(r *egta.Result) float64 {
	tolerance, _ := r.Options()["regret"].(float64)
	return tolerance
}

// Convergence draws the radius after each round against the queries spent. For
// Learn and Search, which have no radius, it is Bound.
func Convergence(r *egta.Result) (*Chart, error) {
	if r.Method == "learn" || r.Method == "search" {
		return Bound(r)
	}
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
