package chart

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/nashbook/nashbook/egta"
	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/columns"
	"github.com/nashbook/nashbook/internal/wording"
)

// A part of a summary has at most mostRows rows, and colours for mostEquilibria.
const mostRows, mostEquilibria = 12, 4

// A row is a labelled bar, or a dot with a line up to a bound.
type row struct {
	label, series string
	value, bound  float64
}

// A part is a small sideways figure with a heading.
type part struct {
	heading, measure, legend string
	kind                     string
	rows                     []row
	tolerance                float64
}

// Summary draws what a run found: its equilibria, each deviation's gain against
// the tolerance, and where the samples went. Where there are many, it takes the
// largest, and says so. Where strategies are numbers or rules, it draws those.
func Summary(r *egta.Result) (*Chart, error) {
	if at := r.Candidates(); len(at) > 0 && at[0].Unlisted != nil && at[0].Unlisted.Rules != nil {
		return rulesChart(r, at[0].Unlisted.Rules)
	}
	var figures []*figure
	var headings []string
	for _, p := range []part{equilibriaPart(r), deviationsPart(r.Deviations(), toleranceOf(r), mostRows), samplesPart(r)} {
		if fig, err := p.figure(); err == nil {
			figures, headings = append(figures, fig), append(headings, p.heading)
		}
	}
	if figures == nil {
		return nil, errors.New("there is nothing to plot: this result has no samples")
	}
	c := stack(figures, headings)
	if slices.ContainsFunc(figures, func(fig *figure) bool { return isCut(fig.across.labels) }) || strings.ContainsAny(strings.Join(headings, ""), "0123456789") {
		c.rest = "The result's .equilibria, .deviations and .payoffs have every row, and the names in full."
	}
	c.summary = "summary of " + r.Method + ", with " + wording.Count(len(r.Pure)+len(r.Mixed), "profile", "profiles") + " listed"
	switch {
	case !r.Converged && r.Method != "estimate":
		c.withNote("The run ended early.")
	case len(r.Pure)+len(r.Mixed) == 0:
		c.withNote("It found no equilibrium of the kind asked for.")
	}
	if r.Approximate {
		c.withNote("The bounds are a large-sample approximation.")
	}
	return c, nil
}

var deviationColumns = []string{"equilibrium", "player", "from", "to", "gain", "gain_bound"}

// Deviations draws the Deviations of a result or a certificate: the largest
// gains, each with a line up to its bound, and the tolerance unless it is 0.
func Deviations(deviations *frame.Frame, tolerance float64) (*Chart, error) {
	if _, err := deviations.Select(deviationColumns...); err != nil {
		return nil, err
	}
	p := deviationsPart(deviations, tolerance, 3*mostRows)
	if p.rows == nil {
		return nil, errors.New("there is nothing to plot: no deviation from an equilibrium has been sampled")
	}
	fig, err := p.figure()
	if err != nil {
		return nil, err
	}
	c := fig.chart().withNote("%s.", p.heading)
	if c.summary = "gains from deviating"; c.rest != "" || strings.Contains(p.heading, " of ") {
		c.rest = ".deviations has every row, and the names in full."
	}
	return c, nil
}

func (p part) figure() (*figure, error) {
	o := Options{Kind: p.kind, X: "value", Y: []string{"label"}, XLabel: p.measure, Group: "series"}
	if p.kind == intervals {
		o.Lower, o.Upper = "value", "bound"
	}
	fig, err := figureOf(frame.Must(
		columns.From("label", p.rows, func(r row) string { return r.label }),
		columns.From("series", p.rows, func(r row) string { return r.series }),
		columns.From("value", p.rows, func(r row) float64 { return r.value }),
		columns.From("bound", p.rows, func(r row) float64 { return r.bound }),
	), o)
	if err != nil {
		return nil, err
	}
	if fig.across.label, fig.legendTitle = "", p.legend; len(fig.series.list) == 1 {
		fig.legendTitle = ""
	}
	fig.sortSeries()
	fig.along.include(0)
	fig.addRule("tolerance", p.tolerance)
	return fig, nil
}

// sortSeries gives a series the same colour in each part, whichever comes first there.
func (fig *figure) sortSeries() {
	before, points := fig.series, fig.points[0]
	fig.series = names{}
	for _, name := range slices.SortedFunc(slices.Values(before.list), func(a, b string) int { return cmp.Or(cmp.Compare(len(a), len(b)), cmp.Compare(a, b)) }) {
		fig.points[0][fig.series.number(name)] = points[before.position[name]]
	}
}

// keepLargest keeps, in their order, the rows of the labels with the largest
// values, and says in the heading how many those are. A bound over the tolerance
// comes first, so that what is left never looks certified when it is not.
func (p part) keepLargest(most int) part {
	p.rows = slices.DeleteFunc(p.rows, func(r row) bool { return math.IsNaN(r.value) })
	var ranked names
	byValue := slices.SortedStableFunc(slices.Values(p.rows), func(a, b row) int { return cmp.Compare(b.value, a.value) })
	for _, r := range byValue {
		if p.tolerance > 0 && r.bound > p.tolerance {
			ranked.number(r.label)
		}
	}
	for _, r := range byValue {
		ranked.number(r.label)
	}
	if len(ranked.list) > most {
		p.rows = slices.DeleteFunc(p.rows, func(r row) bool { return ranked.position[r.label] >= most })
		p.heading += fmt.Sprintf(" (the %d largest of %s)", most, wording.Thousands(len(ranked.list)))
	}
	return p
}

// strategyLabel leaves out the player where there is only one role, unless a bare
// number would be left, which looks like that of an equilibrium.
func strategyLabel(s *game.Shape, role, strategy int) string {
	if len(s.Roles()) == 1 && wording.Numerals(s.Roles()[0].Strategies) == nil {
		return s.Roles()[0].Strategies[strategy]
	}
	return playLabel(s.Roles()[role], strategy)
}

// playLabel avoids "firm: 4", which reads as the fourth firm.
func playLabel(role game.Role, strategy int) string {
	if wording.Numerals(role.Strategies[strategy:strategy+1]) != nil {
		return role.Name + " plays " + role.Strategies[strategy]
	}
	return role.Name + ": " + role.Strategies[strategy]
}

// equilibriaPart shows how a few equilibria are made up, or else the regrets of many.
func equilibriaPart(r *egta.Result) part {
	s := r.Shape()
	p := part{heading: "Equilibria", kind: bar, measure: "probability", legend: "equilibrium"}
	if !r.Converged {
		p.heading = "Candidates"
	}
	if r.Pure != nil && (len(r.Pure) > mostEquilibria || s.Players() == len(s.Roles())) {
		p.kind, p.measure, p.tolerance = intervals, "regret: estimate, and line to its bound", toleranceOf(r)
		// Negated, an unknown regret compares as the greatest.
		likeliest := make([]int, len(r.Pure))
		for i := range likeliest {
			likeliest[i] = i
		}
		slices.SortStableFunc(likeliest, func(a, b int) int { return cmp.Compare(-r.Pure[b].Regret, -r.Pure[a].Regret) })
		for _, i := range likeliest[:min(len(likeliest), mostRows)] {
			e, label := r.Pure[i], s.Label(r.Pure[i].Profile)
			if len(r.Pure) > 1 { // the deviations go by this number
				label = fmt.Sprintf("#%d: %s", i+1, label)
			}
			p.rows = append(p.rows, row{label: label, value: e.Regret, bound: e.RegretBound})
		}
		if len(r.Pure) > mostRows {
			p.heading += fmt.Sprintf(" (the %d likeliest of %s)", mostRows, wording.Thousands(len(r.Pure)))
		}
		return p
	}
	if r.Pure != nil {
		p.measure = "players"
	}
	for index, role := range s.Roles() {
		for strategy := range role.Strategies {
			for i := range min(len(r.Pure)+len(r.Mixed), mostEquilibria) {
				if amount := amountOn(r, i, index, strategy); amount > 0 {
					p.rows = append(p.rows, row{label: strategyLabel(s, index, strategy), series: strconv.Itoa(i + 1), value: amount})
				}
			}
		}
	}
	if len(r.Mixed) > mostEquilibria {
		p.heading += fmt.Sprintf(" 1 to %d of %s", mostEquilibria, wording.Thousands(len(r.Mixed)))
	}
	return p.keepLargest(2 * mostRows)
}

// amountOn is the probability of a strategy in an equilibrium, or its number of players.
func amountOn(r *egta.Result, equilibrium, role, strategy int) float64 {
	if r.Pure == nil {
		return r.Mixed[equilibrium].Mixture[role][strategy]
	}
	if k, played := r.Pure[equilibrium].Profile.Find(role, strategy); played {
		return float64(r.Pure[equilibrium].Profile[k].Count)
	}
	return 0
}

func deviationsPart(f *frame.Frame, tolerance float64, most int) part {
	p := part{heading: "Gain from each deviation", kind: intervals, measure: "gain: estimate, and line to its bound", legend: "equilibrium", tolerance: tolerance}
	gains, _ := f.Numbers("gain")
	bounds, _ := f.Numbers("gain_bound")
	equilibrium, player, from, to := labels(f, "equilibrium"), labels(f, "player"), labels(f, "from"), labels(f, "to")
	// The equilibria with the least regret are the ones to show.
	regrets := map[string]float64{}
	var listed names
	for i := range min(len(gains), len(bounds)) {
		listed.number(equilibrium(i))
		regrets[equilibrium(i)] = max(regrets[equilibrium(i)], gains[i])
	}
	shown := slices.SortedStableFunc(slices.Values(listed.list), func(a, b string) int { return cmp.Compare(-regrets[b], -regrets[a]) })
	if len(shown) > mostEquilibria {
		shown = shown[:mostEquilibria]
		p.heading += fmt.Sprintf(", for %d equilibria", mostEquilibria)
	}
	var players names
	rowsOf := map[string][]row{}
	for i := range min(len(gains), len(bounds)) {
		if slices.Contains(shown, equilibrium(i)) {
			players.number(player(i))
			label := strings.TrimSuffix(player(i)+": "+from(i), ": ") + " → " + to(i)
			rowsOf[player(i)] = append(rowsOf[player(i)], row{label, equilibrium(i), gains[i], bounds[i]})
		}
	}
	for _, name := range players.list {
		p.rows = append(p.rows, rowsOf[name]...)
	}
	return p.keepLargest(most)
}

// samplesPart counts by strategy for mixtures, whose samples are spread thinly
// over many profiles, and otherwise by profile.
func samplesPart(r *egta.Result) part {
	s := r.Shape()
	p := part{heading: "Where the samples went", kind: bar}
	if r.Mixed != nil && (r.Game == nil || s.Payoffs() <= maxPoints) {
		f := r.Payoffs()
		samples, _ := f.Numbers("samples")
		player, strategy := labels(f, "player"), labels(f, "strategy")
		totals, all := map[[2]string]float64{}, 0.0
		for i, count := range samples {
			totals[[2]string{player(i), strategy(i)}] += count
			all += count
		}
		for index, role := range s.Roles() {
			for k, name := range role.Strategies {
				p.rows = append(p.rows, row{label: strategyLabel(s, index, k), value: totals[[2]string{role.Name, name}]})
			}
		}
		if p.measure = "samples of the strategy's payoffs"; int(all) < r.Samples {
			p.measure += fmt.Sprintf(" (%s of %s are on record)", wording.Thousands(int(all)), wording.Thousands(r.Samples))
		}
		return p.keepLargest(mostRows)
	}
	p.measure, p.legend = "samples of the profile", "profile"
	for _, profile := range r.MostSampled(mostRows + 1) {
		samples := row{label: s.Label(profile), series: "not listed"}
		if slices.ContainsFunc(r.Pure, func(e egta.PureEquilibrium) bool { return slices.Equal(e.Profile, profile) }) {
			samples.series = "listed"
		}
		for k := range profile {
			samples.value = max(samples.value, float64(r.Payoff(profile, k).Samples))
		}
		p.rows = append(p.rows, samples)
	}
	if len(p.rows) > mostRows {
		p.rows, p.heading = p.rows[:mostRows], fmt.Sprintf("%s (the %d profiles with the most)", p.heading, mostRows)
	}
	return p
}

// stack puts sideways figures one above another, with their axes in line.
func stack(figures []*figure, headings []string) *Chart {
	const dataWidth, axisHeight = 300, 34
	c := &Chart{}
	var labelWidth, keyWidth vg.Length
	heights := make([]vg.Length, len(figures))
	for i, fig := range figures {
		labelWidth, keyWidth = max(labelWidth, widest(smallStyle, fig.across.labels)), max(keyWidth, fig.key().size.X)
		heights[i] = max(axisHeight+vg.Length(len(fig.across.categories.list))*max(14, 4+5*vg.Length(fig.abreast)), fig.key().size.Y)
		c.size.Y += captionHeight + heights[i] + panelGap
		fig.addTo(&c.checksum)
	}
	c.size = vg.Point{X: labelWidth + dataWidth + keyWidth, Y: c.size.Y - panelGap/2}
	c.draw = func(canvas draw.Canvas) {
		for i, fig := range figures {
			canvas.Max.Y -= captionHeight
			canvas.FillText(bold(labelStyle), vg.Point{X: canvas.Min.X, Y: canvas.Max.Y + 6}, fit(bold(labelStyle), headings[i], c.size.X))
			body := draw.Crop(canvas, 0, 0, canvas.Size().Y-heights[i], 0)
			fig.key().draw(draw.Crop(body, labelWidth+dataWidth, 0, 0, 0))
			fig.drawPanel(draw.Crop(body, labelWidth-widest(smallStyle, fig.across.labels), -keyWidth, 0, 0), 0)
			canvas.Max.Y -= heights[i] + panelGap
		}
	}
	return c
}
