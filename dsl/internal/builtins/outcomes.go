package builtins

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/internal/unlisted"

	"github.com/nashbook/nashbook/dsl"
	"github.com/nashbook/nashbook/dsl/internal/interp"
	"github.com/nashbook/nashbook/dsl/internal/pure"
	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/egta"
	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/extras"
	"github.com/nashbook/nashbook/internal/wording"
)

const (
	exampleAuction = "game auction(reserve = 0) {\n  players bidder[2]\n  strategies 0.5, 1\n  random worth ~ uniform(0, 1) per player\n  let bid = strategy * worth\n" +
		"  let price = max(reserve, max(others.bid))\n  let wins = bid > price\n  let pays = wins * price\n  utility: wins * worth - pays\n  outcome revenue: sum(everyone.pays)\n}\n"
	// measuringParameters are in the signature of each built-in here.
	measuringParameters = "parallel=32, range=, sd=, means="
	measuringHelp       = " range and sd are as in search, and their records may also name outcomes. An interval that has neither is approximate, and says so."
)

var errNoBest = errors.New("this design has no best setting, because it ended before any had samples of the objective")

func init() {
	define("Sampling",
		&builtin{
			signature: "outcomes(game, at, samples=, epsilon=, delta=0.05, seed=0, approximate=, budget=, " + measuringParameters + ")",
			summary: "A frame of intervals that hold together, for each outcome, welfare and each player's payoff, at each equilibrium of a result or at anything that certify takes. " +
				"It plays each samples times (1,000 unless told), or until every interval is within epsilon of its mean; epsilon may be a record, for some outcomes alone. " +
				"It describes those very profiles: for an exact equilibrium, see predict. To compare profiles or settings, see differences." + measuringHelp,
			example: exampleAuction + "outcomes(auction, search(auction, regret=0.05), samples=10000)",
			run:     runOutcomes,
		},
		&builtin{
			signature: "differences(game, at, baseline=, baseline_game=, samples=, epsilon=, delta=0.05, seed=0, approximate=, budget=, " + measuringParameters + ")",
			summary: "Like outcomes, for the outcomes at each equilibrium of at less those at each of baseline, which is played in baseline_game. Each defaults to its counterpart. " +
				"With neither, it compares each equilibrium with the earlier ones. Both sides get the same conditions, so the noise that they share drops out. For exact equilibria, see predict's baseline.",
			example: exampleAuction + `differences(auction(reserve=0.5), "{1:2}", baseline_game=auction(reserve=0), samples=10000)`,
			run:     runDifferences,
		},
		&builtin{
			signature: "design(game, over, maximize=, minimize=, regret=, epsilon=, budget=, pure=false, equilibria=4, delta=0.05, seed=0, approximate=, " + measuringParameters + ", start=, predict=false, where=)",
			summary: `Finds the setting of a game's parameters with the best outcome, "welfare" or player's payoff at equilibrium, to within epsilon. over is a record of the values to try, or of intervals from which it chooses some. ` +
				"It certifies an equilibrium within regret at each setting. At one that seems best it looks for more, up to equilibria, and judges by the worst. " +
				"start is where the first setting's search begins. regret and epsilon default to each other, or to the best that budget buys. " +
				"With predict=true it judges each setting at an exact equilibrium, as predict does, and not at the profile found. " +
				"where is a condition on the parameters, such as a + b <= 1, or its text; settings that break it are left out." + measuringHelp,
			example:     exampleAuction + `design(auction, over={reserve: 0..1 step 0.25}, maximize="revenue", regret=0.05, epsilon=0.02)`,
			texts:       []string{"maximize", "minimize"},
			unevaluated: "where",
			run:         runDesign,
		},
	)
	type design = *egta.DesignResult
	ofBest := func(name, summary string, get func(design) any) value.Field {
		return value.FieldOf(name, summary, func(d design) any {
			if d.Best == nil {
				return nil
			}
			return get(d)
		}).Checked(func(d any) error {
			if d.(design).Best == nil {
				return errNoBest
			}
			return nil
		})
	}
	value.DefineKind(&value.Kind{
		Name:    "a design",
		Matches: value.Is[design],
		Fields: []value.Field{
			value.FieldOf("guarantee", "The promise, in one sentence.", func(d design) any { return d.Guarantee }),
			value.FieldOf("approximate", approximateHelp, func(d design) any { return d.Approximate }),
			ofBest("best", "A record of the chosen parameters.", bestOf),
			value.FieldOf("settings", "A frame: the parameters, the objective's mean, lower, upper and samples, regret_bound, the number of equilibria found, and best.", func(d design) any { return d.Frame() }),
			value.FieldOf("objective", "The name of what was maximized or minimized.", func(d design) any { return d.Objective }),
			value.FieldOf("shortfall", "A certified bound on how much better than the chosen setting any other is.", func(d design) any { return d.Shortfall }),
			ofBest("game", "The game at the chosen setting.", func(d design) any { return d.Best.Game() }),
			ofBest("equilibria", "A frame of the equilibria that were found at the chosen setting.", func(d design) any { return d.Best.Frame() }),
			value.FieldOf("delta", "The failure probability spent.", func(d design) any { return d.Delta }),
			value.FieldOf("queries", "Simulator calls: one profile under one condition.", func(d design) any { return d.Queries }),
			value.FieldOf("converged", "False where the run ended before it reached its regret and its epsilon. What it says is still true.", func(d design) any { return d.Converged }),
			value.FieldOf("seed", "The seed.", func(d design) any { return d.Seed }),
			value.FieldOf("version", "The release of Nashbook.", func(design) any { return wording.Release }),
		},
	})
}

// measuring reads range, sd, means and approximate.
func (c *call) measuring(shape *game.Shape) (*game.Range, *egta.Assumptions) {
	c.measured = true
	overall, assume := c.assumptions(shape)
	assume.Means = c.means()
	return overall, assume
}

func (c *call) outcomeOptions(shape *game.Shape) egta.OutcomeOptions {
	options := egta.OutcomeOptions{
		Samples: c.Integer("samples", 1), Budget: c.Integer("budget", 1), Parallel: c.Integer("parallel", 1), Delta: c.delta(), Seed: c.seed(),
	}
	options.Range, options.Assume = c.measuring(shape)
	byName, ok := c.Native("epsilon").(*value.Record)
	if !ok {
		options.Epsilon = c.Positive("epsilon")
		return options
	}
	options.Epsilons = map[string]float64{}
	for i, name := range byName.Names() {
		if options.Epsilons[name], ok = value.AsFloat(byName.Values()[i]); !ok {
			c.Reject("epsilon", "the epsilon of %q must be a number above 0", name)
		}
	}
	return options
}

func runOutcomes(c *call) (any, error) {
	g := c.studied("game")
	if c.Err != nil {
		return nil, c.Err
	}
	at, options := c.candidates("at", g), c.outcomeOptions(g.Shape())
	if c.Err != nil {
		return nil, c.Err
	}
	return c.reported(egta.Outcomes(c.Ctx, g, at, options))
}

func runDifferences(c *call) (any, error) {
	g := c.studied("game")
	other := g
	var baseline egta.Baseline
	if c.Has("baseline_game") {
		other = c.studied("baseline_game")
		baseline.Game = other
	}
	if c.Err != nil {
		return nil, c.Err
	}
	at, options := c.candidates("at", g), c.outcomeOptions(g.Shape())
	if c.Has("baseline") {
		baseline.At = c.candidates("baseline", other)
	} else if c.Has("baseline_game") {
		baseline.At = c.readCandidates("at", other)
	}
	if c.Err != nil {
		return nil, c.Err
	}
	return c.reported(egta.Differences(c.Ctx, g, at, baseline, options))
}

func (c *call) reported(report *egta.OutcomeReport, err error) (any, error) {
	if report == nil {
		return nil, err
	}
	f := report.Frame()
	if c.caveat != "" { // before the cost, which ends every note
		f, c.caveat = f.WithNote(c.caveat+" "+f.Note()), ""
	}
	return f, err
}

// candidates reads one profile or several, and notes where a result does not vouch for them.
func (c *call) candidates(name string, g game.Conditional) []egta.Candidate {
	if r, ok := c.Native(name).(*egta.Result); ok && !r.Converged && r.Method != "estimate" {
		c.caveat = "The run that listed these profiles ended early, so they may not be equilibria."
	}
	if foundElsewhere(c.Native(name), g) && !strings.Contains(c.caveat, otherParameters) {
		c.caveat = strings.TrimSpace(c.caveat + " " + otherParameters)
		c.Interpreter.Host.Caution(otherParameters)
	}
	return c.readCandidates(name, g)
}

func (c *call) readCandidates(name string, g game.Conditional) []egta.Candidate {
	read := func() ([]egta.Candidate, error) { return candidatesOf(g.Shape(), c.Value(name)) }
	if unlisted.Of(g) != nil {
		read = func() ([]egta.Candidate, error) { return c.unlistedCandidates(g, c.Value(name)) }
	}
	candidates, err := read()
	if err != nil {
		c.Reject(name, "%w", err)
	}
	return candidates
}

const otherParameters = "These profiles were found with other parameters, so they may not be equilibria of this game."

// foundElsewhere reports a result or a design whose game had another value for one of g's parameters.
func foundElsewhere(found any, g game.Conditional) bool {
	var theirs map[string]any
	if r, ok := found.(*egta.Result); ok {
		theirs = r.Parameters
	} else if d, ok := found.(*egta.DesignResult); ok && d.Best != nil {
		theirs = extras.Parameters(d.Best.Game())
	}
	for name, ours := range extras.Parameters(g) {
		if other, shared := theirs[name]; shared && !bytes.Equal(value.JSON(value.Of(ours)), value.JSON(value.Of(other))) {
			return true
		}
	}
	return false
}

// candidatesOf is candidateOf for a result, a frame or a list that may hold several.
func candidatesOf(shape *game.Shape, v value.Value) (candidates []egta.Candidate, err error) {
	var parts value.List
	switch native := value.Native(v).(type) {
	case *egta.Result:
		if len(native.Pure)+len(native.Mixed) == 0 {
			return nil, errors.New("this result lists no equilibrium; look for mixed ones with pure=false")
		}
		return candidatesOf(shape, value.Of(native.Equilibria()))
	case *egta.DesignResult:
		if native.Best == nil {
			return nil, errNoBest
		}
		return candidatesOf(shape, value.Of(native.Best.Frame()))
	case *egta.Prediction:
		return candidatesOf(shape, value.Of(native.EquilibriumFrame()))
	case *frame.Frame:
		parts = splitEquilibria(native)
	}
	if parts == nil {
		p, m, err := candidateOf(shape, v)
		if err == nil {
			return []egta.Candidate{{Profile: p, Mixture: m}}, nil
		}
		// A list that is no profile may be one of profiles.
		list, _ := value.As[value.List](v)
		if len(list) == 0 {
			return nil, err
		} else if _, first := candidatesOf(shape, list[0]); first != nil {
			return nil, err
		}
		parts = list
	}
	for i, part := range parts {
		some, err := candidatesOf(shape, part)
		if err != nil {
			return nil, fmt.Errorf("profile %d: %w", i+1, err)
		}
		candidates = append(candidates, some...)
	}
	return candidates, nil
}

// splitEquilibria gives a frame for each equilibrium, or nil unless there are several.
func splitEquilibria(f *frame.Frame) (parts value.List) {
	numbers, err := f.Column("equilibrium")
	if !slices.Contains(f.Names(), "probability") {
		profiles, err := f.Column("profile")
		for row := 0; err == nil && f.Len() > 1 && row < f.Len(); row++ {
			parts = append(parts, value.Text(fmt.Sprint(profiles.At(row))))
		}
		return parts
	}
	if distinct, _ := f.Distinct("equilibrium"); err == nil && distinct.Len() > 1 {
		each, _ := distinct.Column("equilibrium")
		for i := range distinct.Len() {
			parts = append(parts, value.Of(f.Filter(func(row int) bool { return numbers.At(row) == each.At(i) })))
		}
	}
	return parts
}

func runDesign(c *call) (any, error) {
	g := c.anyGame("game")
	declared, ok := g.(*dsl.Game)
	if c.Err == nil && (!ok || len(declared.Parameters()) == 0) {
		c.Reject("game", "design needs a declared game with parameters, as in: game auction(reserve = 0) { … }")
	}
	over := interp.ArgumentOf[*value.Record](c.Call, "over", "a record of the values to try, such as {reserve: 0..1 step 0.25}")
	if c.Err != nil {
		return nil, c.Err
	}
	options := egta.DesignOptions{
		Maximize: c.Text("maximize"), Minimize: c.Text("minimize"), Regret: c.Positive("regret"), Epsilon: c.Positive("epsilon"),
		Budget: c.Integer("budget", 1), Pure: c.Boolean("pure"), Equilibria: c.Integer("equilibria", 1),
		Parallel: c.Integer("parallel", 1), Delta: c.delta(), Seed: c.seed(), Predict: c.Boolean("predict"), Where: c.feasibility(declared),
	}
	if options.Range, options.Assume = c.measuring(g.Shape()); c.Err != nil {
		return nil, c.Err
	}
	options.Study, _ = c.Native("game").(*egta.Study)
	for i, name := range over.Names() {
		if interval, ok := value.As[pure.Interval](over.Values()[i]); ok {
			options.Over = append(options.Over, egta.Parameter{Name: name, Values: []any{egta.Between(interval)}})
			continue
		}
		values, ok := value.As[value.List](over.Values()[i])
		if !ok {
			values = over.Values()[i : i+1]
		}
		c.noteFewValues(name, over.Values()[i])
		parameter := egta.Parameter{Name: name}
		for _, v := range values {
			parameter.Values = append(parameter.Values, toOption(v))
		}
		options.Over = append(options.Over, parameter)
	}
	// A result may build a setting's game again, long after this call has ended.
	ctx, built := c.Ctx, false
	defer func() { ctx = context.WithoutCancel(ctx) }()
	build := func(parameters map[string]any) (game.Conditional, error) {
		for name, option := range parameters {
			parameters[name] = fromOption(option)
		}
		g, err := declared.WithContext(ctx, parameters)
		if built = built || err == nil; err != nil && built && ctx.Err() == nil && !c.Has("where") {
			err = fmt.Errorf("%w\nIf this setting is impossible, leave it out with where=, a condition on the parameters.", err) //nolint:staticcheck // a second sentence
		}
		return g, err
	}
	if c.Has("start") && unlisted.Of(g) != nil {
		return nil, errors.New("design takes no start where strategies cannot be listed; it searches each setting afresh")
	} else if c.Has("start") {
		first, err := build(firstSetting(options.Over))
		if err != nil {
			return nil, err
		}
		if options.StartProfile, options.StartMixture, err = candidateOf(first.Shape(), c.Value("start")); err != nil {
			return nil, interp.Placed(c.Named["start"], err)
		}
	}
	return egta.Design(c.Ctx, build, options)
}

// feasibility reads where, in which each parameter's name stands for its value at a setting.
func (c *call) feasibility(g *dsl.Game) func(map[string]any) (bool, error) {
	if !c.Has("where") {
		return nil
	}
	return func(setting map[string]any) (bool, error) {
		scope, condition := c.Scope, c.Named["where"].Value
		for name, v := range g.Parameters() {
			scope = scope.With(name, value.Of(v))
		}
		for name, option := range setting {
			scope = scope.With(name, fromOption(option))
		}
		v, err := c.Interpreter.Value(condition, scope)
		if text, ok := value.As[string](v); ok { // which is all that Python can give
			if condition, err = interp.Parse("where", text); err == nil {
				v, err = c.Interpreter.Value(condition, scope)
			}
		}
		passes, ok := value.As[bool](v)
		if err == nil && !ok {
			err = fmt.Errorf("where needs a condition on the parameters, such as a + b <= 1, but this is %s", v.Noun())
		}
		return passes, err
	}
}

func firstSetting(over []egta.Parameter) map[string]any {
	first := map[string]any{}
	for _, p := range over {
		if len(p.Values) > 0 {
			first[p.Name] = p.Values[0]
		}
		if interval, ok := first[p.Name].(egta.Between); ok {
			first[p.Name] = interval.Lo
		}
	}
	return first
}

// A shownValue is a list, a record or an object that a design can name.
type shownValue struct{ of value.Value }

func (s shownValue) String() string { return value.Show(s.of) }

// MarshalJSON spells the value in full, for a study to know it by.
func (s shownValue) MarshalJSON() ([]byte, error) { return value.JSON(s.of), nil }

// toOption keeps a number exact.
func toOption(v value.Value) any {
	switch native := value.Native(v).(type) {
	case float64:
		return v
	case string, bool:
		return native
	}
	return shownValue{v}
}

func fromOption(option any) value.Value {
	if shown, ok := option.(shownValue); ok {
		return shown.of
	}
	return value.Of(option)
}

func bestOf(d *egta.DesignResult) any {
	best := &value.Record{}
	for _, name := range d.Parameters {
		best.Add(name, fromOption(d.Best.Parameters[name]))
	}
	return best
}
