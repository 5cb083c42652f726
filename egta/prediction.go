package egta

import (
	"fmt"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/predict"
	"github.com/nashbook/nashbook/internal/columns"
	"github.com/nashbook/nashbook/internal/extras"
	"github.com/nashbook/nashbook/internal/markup"
	"github.com/nashbook/nashbook/internal/memory"
	"github.com/nashbook/nashbook/internal/wording"
)

// A Prediction is what Predict found. Its intervals hold together, except with a probability of about Delta.
type Prediction struct {
	// Outcomes has those at each equilibrium, less those at the baseline's if there is one.
	Outcomes []OutcomeEstimate
	// Strategies has every strategy's probability at each equilibrium.
	Strategies []StrategyEstimate
	// Points takes their place where strategies are intervals.
	Points []PointEstimate
	// Equilibria has the estimate of each. It is a pure profile where that was shown to be strict, or where a group's players differ.
	Equilibria []Candidate
	// Baseline is the prediction for that game alone, or nil.
	Baseline *Prediction
	// Guarantee states the promise in one plain sentence.
	Guarantee string
	// Approximate says that some interval is a large-sample approximation.
	Approximate bool
	// Converged is false where an interrupt or a fault ended the run, where an epsilon was not
	// reached, and where the samples bound nothing.
	Converged bool
	Delta     float64
	// Queries counts simulator calls, those of any search and of the baseline included.
	Queries int
	Seed    uint64

	shape  *game.Shape
	wanted []memory.Request
	// remarks are shown after the guarantee.
	remarks []string
}

// A StrategyEstimate is the probability of one strategy at an equilibrium. At a pure profile in
// which a group's players differ, it is the share of them on the strategy.
type StrategyEstimate struct {
	// Equilibrium numbers it from 1.
	Equilibrium               int
	Player, Strategy          string
	Probability, Lower, Upper float64
}

// A PointEstimate is a number that a player chooses at an equilibrium.
type PointEstimate struct {
	// Field is "" unless the strategy is a record.
	Player, Field          string
	Strategy, Lower, Upper float64
}

// OutcomeFrame has the rows and columns of an OutcomeReport's frame. Its note has the guarantee and the cost.
func (p *Prediction) OutcomeFrame() *frame.Frame { return p.outcomeFrame().WithNote(p.note()) }

func (p *Prediction) outcomeFrame() *frame.Frame { return outcomeFrame(p.Outcomes, p.Baseline != nil) }

// StrategyFrame has the columns equilibrium, player, strategy, probability, lower and upper. For
// Points it lacks probability, and has field if there are records.
func (p *Prediction) StrategyFrame() *frame.Frame { return p.strategyFrame(p.Strategies) }

func (p *Prediction) strategyFrame(rows []StrategyEstimate) *frame.Frame {
	if p.Points != nil {
		return p.pointFrame()
	}
	type row = StrategyEstimate
	return extras.WithLegend(p.shape, frame.Must(
		columns.From("equilibrium", rows, func(e row) int { return e.Equilibrium }),
		columns.From("player", rows, func(e row) string { return e.Player }),
		columns.From("strategy", rows, func(e row) string { return e.Strategy }),
		columns.From("probability", rows, func(e row) float64 { return e.Probability }),
		columns.From("lower", rows, func(e row) float64 { return e.Lower }),
		columns.From("upper", rows, func(e row) float64 { return e.Upper }),
	))
}

func (p *Prediction) pointFrame() *frame.Frame {
	type row = PointEstimate
	all := []frame.Column{
		columns.From("equilibrium", p.Points, func(row) int { return 1 }),
		columns.From("player", p.Points, func(e row) string { return e.Player }),
		columns.From("strategy", p.Points, func(e row) float64 { return e.Strategy }),
		columns.From("lower", p.Points, func(e row) float64 { return e.Lower }),
		columns.From("upper", p.Points, func(e row) float64 { return e.Upper }),
	}
	if slices.ContainsFunc(p.Points, func(e row) bool { return e.Field != "" }) {
		all = slices.Insert(all, 2, columns.From("field", p.Points, func(e row) string { return e.Field }))
	}
	return frame.Must(all...)
}

// EquilibriumFrame lists the estimates of the equilibria: by profile if all are pure profiles, and
// otherwise as StrategyFrame does.
func (p *Prediction) EquilibriumFrame() *frame.Frame {
	if slices.ContainsFunc(p.Equilibria, func(c Candidate) bool { return c.Profile == nil }) {
		return p.StrategyFrame()
	}
	return frame.Must(columns.From("profile", p.Equilibria, func(c Candidate) string { return p.shape.Label(c.Profile) }))
}

func (p *Prediction) cost() string {
	return fmt.Sprintf("Cost: %s (predict, seed %d; Nashbook %s).", wording.Count(p.Queries, "query", "queries"), p.Seed, wording.Release)
}

func (p *Prediction) note() string {
	return strings.Join(slices.Concat([]string{p.Guarantee}, p.remarks, []string{p.cost()}), " ")
}

// page leaves out the strategies that no equilibrium can use.
func (p *Prediction) page() markup.Page {
	used := slices.DeleteFunc(slices.Clone(p.Strategies), func(e StrategyEstimate) bool { return e.Upper == 0 })
	page := markup.Page{markup.Paragraph(p.Guarantee), rendered(p.outcomeFrame().SimpleRender()), rendered(p.strategyFrame(used).SimpleRender())}
	if p.remarks != nil {
		page = append(page, markup.Paragraph(strings.Join(p.remarks, " ")))
	}
	return append(page, markup.Paragraph(p.cost()))
}

// String gives the guarantee, the outcomes, the strategies and the cost.
func (p *Prediction) String() string { return p.page().Text() }

// SimpleRender maps MIME types to the prediction's display in a notebook.
func (p *Prediction) SimpleRender() map[string]any { return p.page().Bundle() }

// MarshalJSON writes the fields, with null for a number that is not finite.
func (p Prediction) MarshalJSON() ([]byte, error) { return markup.JSON(p) }

// MarshalJSON writes the fields, with null for a number that is not finite.
func (e StrategyEstimate) MarshalJSON() ([]byte, error) { return markup.JSON(e) }

func newPrediction(c predict.Call, report *predict.Report) *Prediction {
	p := predictionOf(c, report, c.Game.Source.Game, c.Summarise(report.Equilibria, report.Baselines, report.Finished), report.Equilibria)
	if c.Baseline != nil {
		alone := predict.Call{Game: c.Baseline}.Summarise(report.Baselines, nil, report.Finished)
		p.Baseline = predictionOf(c, report, c.Baseline.Source.Game, alone, report.Baselines)
	}
	return p
}

func predictionOf(c predict.Call, report *predict.Report, g game.Conditional, s predict.Summary, records []predict.Record) *Prediction {
	p := &Prediction{
		Guarantee: basis{approximate: s.Approximate}.promise(c.Delta, s.Claim), Approximate: s.Approximate, Converged: s.Converged,
		Delta: c.Delta, Queries: report.Queries, Seed: c.Seed, shape: g.Shape(), remarks: s.Remarks,
	}
	if caveat := extras.Caveat(g); caveat != "" {
		p.remarks = append(p.remarks, caveat)
	}
	for _, e := range s.Estimates {
		p.Outcomes = append(p.Outcomes, OutcomeEstimate(e))
	}
	for i, record := range records {
		p.Equilibria = append(p.Equilibria, Candidate(record.Candidate()))
		for r, role := range p.shape.Roles() {
			for s, share := range record.Shares[r] {
				p.Strategies = append(p.Strategies, StrategyEstimate{i + 1, role.Name, role.Strategies[s], share.Mean, share.Lower, share.Upper})
			}
		}
	}
	return p
}
