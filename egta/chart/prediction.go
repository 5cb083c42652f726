package chart

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/plot/vg/draw"

	"github.com/nashbook/nashbook/egta"
	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/internal/wording"
)

// mostProbabilities is the most strategies whose probabilities a chart shows.
const mostProbabilities = 30

// Prediction draws each outcome with its interval, and below them the probabilities with theirs.
func Prediction(p *egta.Prediction) (*Chart, error) {
	if p.Points != nil {
		return outcomes(p.OutcomeFrame())
	}
	below, err := probabilities(p.StrategyFrame())
	if err != nil {
		return nil, err
	}
	above, err := outcomes(p.OutcomeFrame())
	if err != nil {
		below.note = strings.TrimSpace("No outcome has an estimate. " + below.note)
		return below, nil //nolint:nilerr // the probabilities are still worth drawing
	}
	c := &Chart{summary: above.summary + ", and " + below.summary, note: strings.TrimSpace(above.note + " " + below.note)}
	c.size.X, c.size.Y = max(above.size.X, below.size.X), above.size.Y+panelGap+below.size.Y
	c.include(above)
	c.include(below)
	c.draw = func(canvas draw.Canvas) {
		top, bottom := canvas, canvas
		top.Min.Y, bottom.Max.Y = canvas.Max.Y-above.size.Y, canvas.Max.Y-above.size.Y-panelGap
		above.draw(top)
		below.draw(bottom)
	}
	return c, nil
}

// suitsProbabilities recognises the strategies of a prediction, or of a sweep of them, of which
// nothing else was asked.
func (o Options) suitsProbabilities(f *frame.Frame) bool {
	_, err := f.Select("equilibrium", "player", "strategy")
	return err == nil && o.asksOnlyIntervals() && f.Len() > 0 && numeric(f, "probability") && numeric(f, "lower") && numeric(f, "upper")
}

// probabilities gives a line to each strategy that an equilibrium may use. A sweep of one number,
// with one equilibrium at each value, gives each a curve.
func probabilities(f *frame.Frame) (*Chart, error) {
	swept := sweptColumns(f, "probability", "equilibrium", "player", "strategy")
	curves := len(swept) == 1 && numeric(f, swept[0]) && unique(f, "player", "strategy", swept[0])
	several := func(name string) bool {
		values, _ := f.Distinct(name)
		return values.Len() > 1
	}
	player, strategy, equilibrium := labels(f, "player"), labels(f, "strategy"), labels(f, "equilibrium")
	players, equilibria := several("player"), several("equilibrium")
	uppers, _ := f.Numbers("upper")
	lines, highest := make([]string, f.Len()), map[string]float64{}
	var order []string
	for row := range lines {
		line := strategy(row)
		if players {
			line = player(row) + ": " + line
		}
		if equilibria {
			line = "equilibrium " + equilibrium(row) + ", " + line
		}
		if swept != nil && !curves {
			line = settingOf(f, swept, row) + ", " + line
		}
		if lines[row] = line; uppers[row] > 0 && highest[line] == 0 {
			order = append(order, line)
		}
		highest[line] = max(highest[line], uppers[row])
	}
	o, most := Options{Kind: intervals, X: "probability", Y: []string{"strategy"}, Lower: "lower", Upper: "upper"}, mostProbabilities
	if curves {
		o, most = Options{Kind: line, X: swept[0], Y: []string{"probability"}, Group: "strategy", Lower: "lower", Upper: "upper"}, len(hues)
	}
	slices.SortStableFunc(order, func(a, b string) int { return cmp.Compare(highest[b], highest[a]) })
	shown := order[:min(len(order), most)]
	f, _ = f.Mutate(column("strategy", lines)) // it has the frame's length
	fig, err := readFigure(f.Filter(func(row int) bool { return slices.Contains(shown, lines[row]) }), o)
	if err != nil {
		return nil, err
	}
	fig.along.include(0)
	fig.along.include(1)
	c := fig.chart()
	if len(order) > len(shown) {
		c.note = fmt.Sprintf("The %d of %s strategies that may be likeliest; filter to see others.", len(shown), wording.Thousands(len(order)))
	}
	return c, nil
}
