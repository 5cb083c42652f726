package chart

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/internal/wording"
)

// mostRanked agents make a chart of about two screens. It has one panel, and so room for longer names than most.
const mostRanked, longestAgent = 100, 360

// suitsLeaderboard recognises the agents of a ranking, of which nothing else was asked.
func (o Options) suitsLeaderboard(f *frame.Frame) bool {
	_, err := f.Select("agent", "rank", "best_rank")
	return err == nil && o.asksOnlyIntervals() && numeric(f, "rating") && numeric(f, "lower") && numeric(f, "upper") && unique(f, "agent")
}

// leaderboard gives each agent a row, in the frame's order. One without a rating keeps its
// row, with any bound that it has.
func leaderboard(f *frame.Frame) (*Chart, error) {
	all, note := f.Len(), f.Note()
	f = f.Filter(func(row int) bool { return row < mostRanked })
	ratings, _ := f.Numbers("rating")
	lowers, _ := f.Numbers("lower")
	uppers, _ := f.Numbers("upper")
	if !slices.ContainsFunc(ratings, finite) {
		return nil, errors.New("there is nothing to plot: no agent has a rating")
	}
	fig := &figure{kind: intervals, sideways: true, across: axis{categories: &names{}}, along: axis{label: "rating"}}
	fig.panels.number("")
	agent, rank, league := labels(f, "agent"), labels(f, "rank"), labels(f, "league")
	var leagues names
	for row, rating := range ratings {
		if finite(rating) {
			leagues.number(league(row))
		}
	}
	if len(leagues.list) > 1 && len(leagues.list) <= maxSeries {
		fig.series, fig.legendTitle = leagues, "league"
	} else {
		fig.series.number("")
	}
	for row, rating := range ratings {
		label, p := rank(row)+". "+agent(row), point{across: float64(row), along: rating, lower: lowers[row], upper: uppers[row]}
		if !finite(rating) {
			label = agent(row) + " (no rating)"
		}
		fig.across.categories.number(label)
		if slices.ContainsFunc([]float64{rating, p.lower, p.upper}, func(x float64) bool { return finite(x) && math.Abs(x) > largestValue }) {
			return nil, fmt.Errorf("the interval of %q is too large to draw", agent(row))
		}
		if series := fig.series.position[league(row)]; finite(rating) || finite(p.lower) || finite(p.upper) {
			fig.points[0][series] = append(fig.points[0][series], p)
		}
	}
	if err := fig.finish(); err != nil {
		return nil, err
	}
	fig.across.labels = shortened(smallStyle, fig.across.categories.list, longestAgent)
	c := fig.chart()
	c.summary = "leaderboard of " + wording.Count(len(ratings), "agent", "agents")
	if len(leagues.list) > 1 {
		c.withNote("Compare ratings only within a league.")
	}
	if strings.Contains(note, "large-sample approximation") {
		c.withNote("The intervals are approximate.")
	}
	if all > mostRanked {
		c.withNote("The first %d of %s; filter .agents to see others.", mostRanked, wording.Thousands(all))
	}
	return c, nil
}
