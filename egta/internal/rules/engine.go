package rules

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/nashbook/nashbook/internal/random"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/hindsight"
	"github.com/nashbook/nashbook/internal/unlisted"
	"github.com/nashbook/nashbook/internal/wording"
)

// An Engine serves one call on one game.
type Engine struct {
	*unlisted.Formulas
	Meter *hindsight.Meter
	// Ranges has the stated range of each role's utility, or game.Unbounded().
	Ranges []game.Range

	lattices   lattices
	workspaces map[int]*workspace
}

// New takes a nil meter where nothing is to be searched or tested.
func New(f *unlisted.Formulas, meter *hindsight.Meter, ranges []game.Range) *Engine {
	return &Engine{Formulas: f, Meter: meter, Ranges: ranges, lattices: lattices{}, workspaces: map[int]*workspace{}}
}

// A workspace is the programs of one role. Its candidates and its learner take turns with it.
type workspace struct {
	dealer *dealer
	// response computes and bounds single plays, and limiter bounds zones.
	response, limiter unlisted.Response
	brancher          *brancher
	grid              *grid
}

func (e *Engine) workspace(r int) (w *workspace, err error) {
	if w = e.workspaces[r]; w == nil {
		role := e.Roles[r]
		w = &workspace{response: role.Respond(), limiter: role.Respond()}
		w.dealer, w.brancher = newDealer(e.Formulas, e.lattices, w.response, role.Seat), newBrancher(w.response, role.Dimensions)
		w.grid, err = newGrid(w.dealer, role.Seat)
		e.workspaces[r] = w
	}
	return w, err
}

// check refuses a solution that the players cannot follow.
func (e *Engine) check(s *unlisted.Solution) error {
	if len(s.Rules) != len(e.Roles) {
		return errors.New("these strategies are for a game with other players")
	}
	for r, role := range e.Roles {
		rule, name := &s.Rules[r], e.Shape.Roles()[r].Name
		if !slices.Equal(rule.Signals, role.Signals) {
			return fmt.Errorf("this rule is for a player who sees %s, but %q sees %s", seen(rule.Signals), name, seen(role.Signals))
		}
		if !slices.EqualFunc(rule.Dimensions, role.Dimensions, func(a, b unlisted.Dimension) bool { return a.Name == b.Name && slices.Equal(a.Names, b.Names) }) {
			return fmt.Errorf("this rule is for a player who has other strategies than %q has", name)
		}
		for d, side := range hull(rule, nil) {
			if allowed := role.Dimensions[d]; !(allowed.Lo <= side.Lo && side.Hi <= allowed.Hi) {
				return fmt.Errorf("%q must choose from %s to %s, but this takes numbers in %s", name, wording.Number(allowed.Lo), wording.Number(allowed.Hi), side)
			}
		}
	}
	return nil
}

func seen(signals []string) string {
	if len(signals) == 0 {
		return "nothing"
	}
	return wording.List(signals, "and")
}

// tabulatedPoints is about how many private values a rule that is given as a function is read at.
const tabulatedPoints = 1024

// Tabulate makes rules of a function. Half of its points are spread as the private values are,
// and half evenly.
func (e *Engine) Tabulate(choose func(role int, signals []float64) ([]float64, error)) (*unlisted.Solution, error) {
	s := &unlisted.Solution{}
	for r, role := range e.Roles {
		w, err := e.workspace(r)
		if err != nil {
			return nil, err
		}
		rule := unlisted.Rule{Dimensions: role.Dimensions, Signals: role.Signals}
		for axis := range role.Signals {
			rule.Grid = append(rule.Grid, w.grid.points(axis, perAxis(tabulatedPoints, len(role.Signals), 4)/2))
		}
		eachPlace(lengths(rule.Grid), func(_ int, place []int) {
			if err == nil {
				var strategy []float64
				strategy, err = choose(r, pointAt(rule.Grid, place))
				rule.Points = append(rule.Points, strategy)
			}
		})
		if err != nil {
			return nil, err
		}
		if len(role.Signals) > 0 {
			rule.Readings = len(rule.Points)
		}
		if role.Listed() {
			toSteps(&rule)
		}
		if rule.Misread, err = misread(&rule, w.grid, func(signals []float64) ([]float64, error) { return choose(r, signals) }); err != nil {
			return nil, err
		}
		s.Rules = append(s.Rules, rule)
	}
	return s, e.check(s)
}

// misread compares a rule with its function at further private values. A few far ones are a jump that
// fell between two points, so it speaks only if the typical gap is large.
func misread(rule *unlisted.Rule, g *grid, choose func(signals []float64) ([]float64, error)) (string, error) {
	const checks, tolerated = 400, 0.002
	r, total, widest, where := random.NewKey(0).WithText("misread").Rand(), 0.0, 0.0, ""
	for n := 0; n < checks && len(g.samples) > 0; n++ {
		var signals []float64
		for _, sample := range g.samples {
			signals = append(signals, sample[r.IntN(len(sample))])
		}
		want, err := choose(signals)
		if err != nil {
			return "", err
		}
		got := StrategyAt(rule, signals, 0)
		for d, dimension := range rule.Dimensions {
			if gap := math.Abs(got[d]-want[d]) / (dimension.Hi - dimension.Lo); gap > 0 {
				if total += min(gap, 1); gap > widest {
					widest, where = gap, fmt.Sprintf("it takes %s%s, and the rule %s", Spell(rule.Dimensions, want), spellSignals(rule.Signals, signals), Spell(rule.Dimensions, got))
				}
			}
		}
	}
	if total < tolerated*checks+1 {
		return "", nil
	}
	return where, nil
}

// toSteps has a rule keep the strategy of each point until halfway to the next.
func toSteps(rule *unlisted.Rule) {
	for s, axis := range rule.Grid {
		cuts := make([]float64, len(axis)-1)
		for i := range cuts {
			cuts[i] = cutBetween(axis[i], axis[i+1])
		}
		rule.Grid[s] = cuts
	}
	for _, point := range rule.Points {
		rule.Cells = append(rule.Cells, []unlisted.Piece{{UpTo: 1, From: point, To: point}})
	}
	rule.Points = nil
}
