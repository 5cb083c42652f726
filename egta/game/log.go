package game

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/nashbook/nashbook/internal/markup"
	"github.com/nashbook/nashbook/internal/wording"
)

// A Log holds the payoffs of matches already played, cell by cell, in the order
// in which they were observed. It is not a Conditional on purpose: old samples
// must not pass for fresh draws. egta.Estimate gives its guarantees.
type Log struct {
	// Name is a title for displays and files. It may be empty.
	Name string
	// Note says what a file was taken to be.
	Note string
	// Range is the bounds that the kind of match implies, such as [0, 1] for
	// winning or losing. NewLog leaves it unbounded.
	Range Range

	shape   *Shape
	samples map[int][]float64
	fixed   map[int]float64
}

// NewLog returns a log without samples.
func NewLog(shape *Shape) (*Log, error) {
	if err := shape.Listable(); err != nil {
		return nil, err
	}
	return &Log{Range: Unbounded(), shape: shape, samples: map[int][]float64{}, fixed: map[int]float64{}}, nil
}

// Shape returns the players and strategies.
func (l *Log) Shape() *Shape { return l.shape }

// Add appends samples to a cell. Each must come from a match of its own.
func (l *Log) Add(cell int, samples ...float64) {
	if len(samples) > 0 {
		l.samples[cell] = append(l.samples[cell], samples...)
	}
}

// AddMatch appends one sample, the mean of the payoffs that the players of a
// cell's strategy got in one match.
func (l *Log) AddMatch(cell int, payoffs ...float64) {
	if len(payoffs) > 0 {
		l.Add(cell, meanOf(payoffs))
	}
}

// Samples returns a cell's samples. The caller must not change them.
func (l *Log) Samples(cell int) []float64 { return l.samples[cell] }

// Sampled lists the cells that have samples, in order.
func (l *Log) Sampled() []int { return slices.Sorted(maps.Keys(l.samples)) }

// Fix records a payoff that is known without play: by symmetry, an agent wins
// half of its matches against itself.
func (l *Log) Fix(cell int, payoff float64) { l.fixed[cell] = payoff }

// Fixed returns the payoff given to Fix, if there is one.
func (l *Log) Fixed(cell int) (payoff float64, ok bool) {
	payoff, ok = l.fixed[cell]
	return payoff, ok
}

// Means is the empirical game. A payoff without samples is unknown.
func (l *Log) Means() *Table {
	t, _ := NewTable(l.shape) // NewLog checked that the shape is listable
	t.Name, t.Note = l.Name, l.Note
	t.Caveat = l.Caveat()
	for cell, samples := range l.samples {
		t.Set(cell, meanOf(samples))
	}
	for cell, payoff := range l.fixed {
		t.Set(cell, payoff)
	}
	return t
}

// Caveat says how far the means can be trusted.
func (l *Log) Caveat() string {
	fewest := 0
	for _, samples := range l.samples {
		fewest = min(cmp.Or(fewest, len(samples)), len(samples))
	}
	return fmt.Sprintf(wording.EstimatesOpening+": means of as few as %s, with no bounds. So this describes the estimates, not the true game. "+
		"For equilibria with a guarantee, give the matches to estimate.", wording.Count(fewest, "sample", "samples"))
}

// meanOf stays between the least and the greatest sample, despite rounding.
func meanOf(samples []float64) float64 {
	total := 0.0
	for _, sample := range samples {
		total += sample
	}
	return min(max(total/float64(len(samples)), slices.Min(samples)), slices.Max(samples))
}

// SimpleRender maps MIME types to the log's display in a notebook.
func (l *Log) SimpleRender() map[string]any { return l.page().Bundle() }

// String is the log's display as plain text.
func (l *Log) String() string { return l.page().Text() }

func (l *Log) page() markup.Page {
	total := 0
	for _, samples := range l.samples {
		total += len(samples)
	}
	return markup.Page{
		markup.Heading(fmt.Sprintf("%s: %s, %s", markup.Clip(cmp.Or(l.Name, "Sample game"), 200),
			wording.Count(l.shape.players, "player", "players"), l.shape.sizeInWords())),
		l.shape.roleTable(),
		markup.Paragraph(fmt.Sprintf("Matches already played gave %s of %s of its %s. Use estimate for equilibria with bounds.",
			wording.Count(total, "sample", "samples"), wording.Thousands(len(l.samples)), wording.Count(l.shape.Payoffs(), "payoff", "payoffs"))),
		markup.Paragraph(l.Note),
	}
}
