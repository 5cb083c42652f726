package chart

import (
	"cmp"
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta"
	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/rules"
	"github.com/nashbook/nashbook/internal/columns"
	"github.com/nashbook/nashbook/internal/unlisted"
	"github.com/nashbook/nashbook/internal/wording"
)

const (
	// A chart of rules shows up to mostRules players, and a density has densityBins steps.
	mostRules, densityBins = 8, 40
	// A mixed rule is shaded between these quantiles.
	lowQuantile, highQuantile = 0.05, 0.95
	// Up to mostTypes values of a private value get a density each.
	mostTypes = 6
)

// A spot is a point of a chart of rules.
type spot struct {
	series, panel      string
	x, y, lower, upper float64
}

// A sketch gathers the spots of a chart of rules.
type sketch struct {
	spots []spot
	Options
	notes []string
	// limits, unless it is nil, has the ends of the vertical axis.
	limits *game.Range
}

func (s *sketch) note(text string) {
	if !slices.Contains(s.notes, text) {
		s.notes = append(s.notes, text)
	}
}

// rulesChart draws rules against a private value, the densities of mixtures, or points. Where the
// players differ in kind, it draws those who show most.
func rulesChart(r *egta.Result, all []unlisted.Rule) (*Chart, error) {
	var curves, shares, densities, points sketch
	for role := range all[:min(len(all), mostRules)] {
		rule, player := &all[role], r.Shape().Roles()[role].Name
		switch mixed, isList := rules.IsMixed(rule), rule.Dimensions[0].Names != nil; {
		case mixed && !isList && len(rule.Marks) <= mostTypes:
			densities.addDensity(rule, player)
		case len(rule.Signals) > 0 && isList && wording.Numerals(rule.Dimensions[0].Names) == nil:
			shares.addShares(rule, player, len(all) > 1)
		case len(rule.Signals) > 0:
			curves.addCurve(rule, player, toleranceOf(r))
		default:
			points.addPoint(rule, player, toleranceOf(r))
		}
	}
	var s *sketch
	for _, kind := range []*sketch{&curves, &shares, &densities, &points} {
		if s == nil && kind.spots != nil {
			s = kind
		} else if kind.spots != nil || s != nil && len(all) > mostRules {
			s.note("Some players are not shown; .equilibria has them all.")
		}
	}
	return s.chart(r)
}

func (s *sketch) chart(r *egta.Result) (*Chart, error) {
	number := func(name string, get func(spot) float64) frame.Column { return columns.From(name, s.spots, get) }
	f := frame.Must(
		columns.From("player", s.spots, func(p spot) string { return p.series }), columns.From("field", s.spots, func(p spot) string { return p.panel }),
		number("x", func(p spot) float64 { return p.x }), number("y", func(p spot) float64 { return p.y }),
		number("lower", func(p spot) float64 { return p.lower }), number("upper", func(p spot) float64 { return p.upper }),
	)
	o := s.Options
	if o.Y = []string{"y"}; o.Kind == intervals {
		o.X = "player"
	} else if o.X = "x"; slices.ContainsFunc(s.spots, func(p spot) bool { return p.series != s.spots[0].series }) {
		o.Group = "player"
	}
	if slices.ContainsFunc(s.spots, func(p spot) bool { return p.panel != s.spots[0].panel }) {
		o.Facet = "field"
	}
	fig, err := figureOf(f, o)
	if err != nil {
		return nil, err
	}
	fig.legendTitle = ""
	c := fig.chart()
	if !r.Converged {
		s.note("The run ended early.")
	}
	for _, note := range s.notes {
		c.withNote("%s", note)
	}
	return c.WithLimits(nil, s.limits)
}

// numberOf is a dimension of a strategy, with the number that a listed one is named by.
func numberOf(rule *unlisted.Rule, strategy []float64, d int) float64 {
	if names := rule.Dimensions[d].Names; names != nil {
		x, _ := wording.Numeral(names[int(strategy[d])])
		return x
	}
	return strategy[d]
}

// alongFirst gives the marks along the first private value, at the middle of any others.
func (s *sketch) alongFirst(rule *unlisted.Rule) (marks []unlisted.Mark) {
	middle := make([]float64, len(rule.Signals))
	for i := range middle {
		values := columns.From("", rule.Marks, func(m unlisted.Mark) float64 { return m.Signals[i] }).Values.([]float64)
		middle[i] = slices.Sorted(slices.Values(values))[len(values)/2]
	}
	for _, m := range rule.Marks {
		if slices.Equal(m.Signals[1:], middle[1:]) {
			marks = append(marks, m)
		}
	}
	for i, name := range rule.Signals[1:] {
		s.note(name + " is held at " + wording.Number(middle[i+1]) + ".")
	}
	return marks
}

func (s *sketch) addCurve(rule *unlisted.Rule, player string, tolerance float64) {
	s.Options = Options{Kind: line, XLabel: rule.Signals[0], YLabel: "strategy", Lower: "lower", Upper: "upper"}
	for _, mark := range s.alongFirst(rule) {
		for d := range rule.Dimensions {
			s.spots = append(s.spots, s.spotAt(rule, mark, d, player, tolerance))
			s.spots[len(s.spots)-1].x = mark.Signals[0]
		}
	}
}

// spotAt shades the range of a mixture, or else the strategies that are nearly as good.
func (s *sketch) spotAt(rule *unlisted.Rule, mark unlisted.Mark, d int, player string, tolerance float64) spot {
	at := func(quantile float64) float64 {
		return numberOf(rule, rules.StrategyAt(rule, mark.Signals, quantile), d)
	}
	p := spot{series: player, panel: rules.FieldName(rule.Dimensions[d].Name), y: at(0.5)}
	p.lower, p.upper = min(at(lowQuantile), p.y), max(at(highQuantile), p.y)
	if rules.IsMixed(rule) {
		s.note("The shading holds the middle 90% of a mixture.")
	} else if mark.From != nil && tolerance > 0 {
		p.lower, p.upper = min(p.y, mark.From[d]), max(p.y, mark.To[d])
		where := map[string]string{line: "within the shading", intervals: "along a bar"}[s.Kind]
		s.note("The choice hardly matters " + where + ": it costs about " + wording.Number(tolerance) + " at most.")
	}
	return p
}

func (s *sketch) addPoint(rule *unlisted.Rule, player string, tolerance float64) {
	if rule.Dimensions[0].Names != nil {
		return
	}
	s.Options = Options{Kind: intervals, YLabel: "strategy", Lower: "lower", Upper: "upper"}
	for d, dimension := range rule.Dimensions {
		s.spots = append(s.spots, s.spotAt(rule, rule.Marks[0], d, player, tolerance))
		if before := cmp.Or(s.limits, &game.Range{Lo: dimension.Lo, Hi: dimension.Hi}); before.Lo < before.Hi {
			s.limits = &game.Range{Lo: min(before.Lo, dimension.Lo), Hi: max(before.Hi, dimension.Hi)}
		}
	}
}

// addShares draws the probability of each listed strategy against the private value.
func (s *sketch) addShares(rule *unlisted.Rule, player string, several bool) {
	const quantiles = 200
	s.Options = Options{Kind: line, XLabel: rule.Signals[0], YLabel: "probability"}
	names, first := rule.Dimensions[0].Names, len(s.spots)
	used := map[string]bool{}
	for _, mark := range s.alongFirst(rule) {
		shares := make([]float64, len(names))
		for i := range quantiles {
			shares[int(rules.StrategyAt(rule, mark.Signals, (float64(i)+0.5)/quantiles)[0])]++
		}
		for k, share := range shares {
			p := spot{series: names[k], x: mark.Signals[0], y: share / quantiles}
			if used[names[k]] = used[names[k]] || share > 0; several {
				p.panel = player
			}
			s.spots = append(s.spots, p)
		}
	}
	s.spots = append(s.spots[:first], slices.DeleteFunc(s.spots[first:], func(p spot) bool { return !used[p.series] })...)
}

// addDensity draws the lotteries of a rule over the strategies that they mostly use.
func (s *sketch) addDensity(rule *unlisted.Rule, player string) {
	const quantiles, leftOut = 20_000, 10
	s.Options, s.limits = Options{Kind: line, XLabel: "strategy", YLabel: "density"}, &game.Range{Hi: math.Inf(1)}
	for d, dimension := range rule.Dimensions {
		samples, used := make([][]float64, len(rule.Marks)), game.Range{Lo: math.Inf(1), Hi: math.Inf(-1)}
		for m, mark := range rule.Marks {
			for i := range quantiles {
				samples[m] = append(samples[m], rules.StrategyAt(rule, mark.Signals, (float64(i)+0.5)/quantiles)[d])
			}
			slices.Sort(samples[m])
			used = game.Range{Lo: min(used.Lo, samples[m][leftOut]), Hi: max(used.Hi, samples[m][quantiles-1-leftOut])}
		}
		width := max(used.Width(), (dimension.Hi-dimension.Lo)/quantiles) / densityBins
		for m, mark := range rule.Marks {
			series, counts := player, make([]float64, densityBins)
			for i, name := range rule.Signals {
				series += ", " + name + " " + wording.Number(mark.Signals[i])
			}
			for i := 0; i < quantiles && width > 0; i++ {
				counts[min(max(int((samples[m][i]-used.Lo)/width), 0), densityBins-1)]++
			}
			for i := 0; i < densityBins && width > 0; i++ {
				x := used.Lo + float64((float64(i)+0.5)*width)
				s.spots = append(s.spots, spot{series: series, panel: rules.FieldName(dimension.Name), x: x, y: counts[i] / quantiles / width})
			}
		}
	}
}
