package egta

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/nashbook/nashbook/internal/unlisted"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/measure"
	"github.com/nashbook/nashbook/egta/internal/sample"
	"github.com/nashbook/nashbook/internal/wording"
)

// Assumptions say what is known of the utilities, beyond one range for all.
//
// A result is exact if each role has a range or a bound on its standard
// deviation, from here or from the game. Otherwise it is a large-sample
// approximation, and says so. A run that is given any of Ranges, SD or Derive
// also uses all that the game knows of each role (see game.LimitsOf).
type Assumptions struct {
	// Ranges holds every sampled utility, with one range for each role, in order.
	// A role whose range is game.Unbounded() keeps the one that it had.
	Ranges []game.Range
	// SD bounds the standard deviation of a sampled utility at any one profile,
	// with one bound for all or one for each role. +Inf gives a role none.
	SD []float64
	// SDParts is SD for noise whose parts are known, and takes its place for a role
	// whose parts are not all 0.
	SDParts []game.SDParts
	// Means, unless it is nil, holds every expected utility. Against a mixture of more
	// profiles than can be listed, SD alone allows only an approximation.
	Means *game.Range
	// Total, unless it is nil, is what the utilities of all the players add up to in every
	// play. A study of one group then plays no profile in which all use one strategy.
	Total *float64
	// OutcomeRanges and OutcomeSD say of outcomes, by name, what Ranges and SD say of
	// roles. Only Outcomes, Differences and Design read them.
	OutcomeRanges map[string]game.Range
	OutcomeSD     map[string]float64
	// Derive uses all that the game knows of each role, even without Ranges or SD.
	Derive bool
	// Approximate asks for the approximation even where an exact result is possible.
	Approximate bool
	// Exact asks for ErrUnbounded in place of an approximation.
	Exact bool
}

// A basis is what a run's guarantee rests on.
type basis struct {
	// source holds the samples to the limits.
	source sample.Source
	// limits has those of each role.
	limits []game.Limits
	// approximate says that the guarantee is a large-sample approximation.
	approximate bool

	given Assumptions
}

// basisOf joins what the caller says of a game's utilities with what the game says.
func basisOf(g game.Conditional, bounds *game.Range, given *Assumptions) (basis, error) {
	if _, err := sourceOf(g, bounds); err != nil {
		return basis{}, err
	}
	b, err := resolve(g.Shape(), game.LimitsOf(g), bounds, given)
	b.source.Game = g
	return b, err
}

// resolve is basisOf for samples from anywhere. own has the limits that come with them.
func resolve(shape *game.Shape, own []game.Limits, bounds *game.Range, given *Assumptions) (b basis, err error) {
	if given != nil {
		b.given = *given
	}
	a := b.given
	if err := a.check(shape); err != nil {
		return b, err
	}
	b.source = sample.Source{Range: game.Range{Lo: math.Inf(1), Hi: math.Inf(-1)}, Seen: sample.NewExtent(len(own))}
	for r, limits := range own {
		if bounds != nil {
			limits = replaceRange(limits, *bounds)
		}
		if a.Ranges != nil && a.Ranges[r] != game.Unbounded() {
			limits = replaceRange(limits, a.Ranges[r])
		}
		if a.SD != nil && !math.IsInf(a.SD[r%len(a.SD)], 1) {
			limits.SD, limits.Stated, limits.Parts = a.SD[r%len(a.SD)], true, game.SDParts{}
		}
		if a.SDParts != nil && a.SDParts[r%len(a.SDParts)] != (game.SDParts{}) {
			limits = limits.WithParts(a.SDParts[r%len(a.SDParts)])
		}
		if a.Means != nil {
			limits.Means = game.Range{Lo: max(limits.Means.Lo, a.Means.Lo), Hi: min(limits.Means.Hi, a.Means.Hi)}
			if !(limits.Means.Lo <= limits.Means.Hi) {
				return b, fmt.Errorf("means=%s cannot hold the expected payoffs of %q", a.Means, shape.Roles()[r].Name)
			}
		}
		if a.Total != nil {
			limits.Total, limits.ConstantSum = *a.Total, true
		}
		b.limits = append(b.limits, limits)
		b.source.Range = game.Range{Lo: min(b.source.Range.Lo, limits.Range.Lo), Hi: max(b.source.Range.Hi, limits.Range.Hi)}
	}
	b.source.Limits, b.approximate = b.limits, a.Approximate
	if err := sample.CheckTotal(shape, b.limits); err != nil {
		return b, err
	}
	for r, limits := range b.limits {
		if !limits.Range.Bounded() && math.IsInf(limits.SD, 1) {
			return b, b.approximateBecause(fmt.Sprintf("%q has neither a range nor a bound on its standard deviation", shape.Roles()[r].Name))
		}
	}
	return b, nil
}

// replaceRange gives limits another range. What was known of the means stays, unless it came
// from the old range alone.
func replaceRange(l game.Limits, bounds game.Range) game.Limits {
	means := game.Range{Lo: max(l.Means.Lo, bounds.Lo), Hi: min(l.Means.Hi, bounds.Hi)}
	if l.Means == l.Range || means.Lo > means.Hi {
		means = bounds
	}
	l.Range, l.Means = bounds, means
	return l
}

func (a Assumptions) check(shape *game.Shape) error {
	roles := len(shape.Roles())
	switch {
	case a.Approximate && a.Exact:
		return errors.New("a run cannot be both approximate and exact")
	case a.Ranges != nil && len(a.Ranges) != roles:
		return fmt.Errorf("the game has %s, but there are %s", wording.Count(roles, "player or group", "players or groups"), wording.Count(len(a.Ranges), "range", "ranges"))
	case a.SD != nil && len(a.SD) != 1 && len(a.SD) != roles:
		return fmt.Errorf("sd needs one number for all, or one for each of the %d players or groups, not %d", roles, len(a.SD))
	case a.SDParts != nil && len(a.SDParts) != 1 && len(a.SDParts) != roles:
		return fmt.Errorf("SDParts needs one item for all, or one for each of the %d players or groups, not %d", roles, len(a.SDParts))
	}
	for _, parts := range a.SDParts {
		a.SD = append(slices.Clip(a.SD), parts.Game, parts.Profile, parts.Player)
	}
	for _, r := range a.Ranges {
		if !(r.Lo <= r.Hi) {
			return fmt.Errorf("the range %s must give its lower end first", r)
		}
	}
	for _, sd := range a.SD {
		if !(sd >= 0) {
			return fmt.Errorf("sd bounds a standard deviation, and cannot be %s", wording.Number(sd))
		}
	}
	return nil
}

// approximateBecause makes the guarantee approximate, or returns an error with
// the reason if the caller asked for an exact one.
func (b *basis) approximateBecause(reason string) error {
	if b.given.Exact {
		return fmt.Errorf("%w: %s, so no guarantee can be exact; give range= or sd=, or allow a large-sample approximation", game.ErrUnbounded, reason)
	}
	b.approximate = true
	return nil
}

// promise states a claim that fails with probability delta.
func (b basis) promise(delta float64, claim string) string {
	if b.approximate {
		return fmt.Sprintf("With probability about %s, by a large-sample approximation that can miss rare payoffs, %s.", wording.Confidence(delta), claim)
	}
	return fmt.Sprintf("With probability at least %s, %s.", wording.Confidence(delta), claim)
}

// record adds the assumptions that were given to a result's options.
func (b basis) record(shape *game.Shape, options map[string]any) {
	ranges, sd := map[string]any{}, map[string]any{}
	for r, role := range shape.Roles() {
		if b.given.Ranges != nil && b.given.Ranges[r] != game.Unbounded() {
			ranges[role.Name] = b.given.Ranges[r]
		}
		if len(b.given.SD) > 1 && !math.IsInf(b.given.SD[r], 1) {
			sd[role.Name] = b.given.SD[r]
		}
	}
	if len(ranges) > 0 {
		options["range"] = ranges
	} else if b.given.Derive {
		options["range"] = "derived"
	}
	if len(sd) > 0 {
		options["sd"] = sd
	} else if len(b.given.SD) == 1 {
		options["sd"] = b.given.SD[0]
	}
	if b.given.SDParts != nil {
		options["sd_parts"] = fmt.Sprintf("%+v", b.given.SDParts)
	}
	if b.given.Means != nil {
		options["means"] = *b.given.Means
	}
	if b.given.Total != nil {
		options["total"] = *b.given.Total
	}
	if b.given.Approximate || b.given.Exact {
		options["approximate"] = b.given.Approximate
	}
}

// looseRange is how many times wider than its samples a range must be to earn a hint.
const looseRange = 5

// hint suggests a cheaper route after a run whose range was far wider than its
// samples. It is "" after any other.
func (b basis) hint(shape *game.Shape) string {
	if b.approximate {
		return ""
	}
	// The role with the widest samples sets the cost where all share one range.
	loosest, widest := -1, 0.0
	for r, limits := range b.limits {
		width := b.source.Seen.Of(r).Width()
		if loose := math.IsInf(limits.SD, 1) && width > 0 && limits.Range.Width() > looseRange*width; loose && width > widest {
			loosest, widest = r, width
		} else if !loose && width > 0 && b.source.OneRange() {
			return ""
		}
	}
	if loosest < 0 {
		return ""
	}
	route := "a tighter range (one for each player if they differ) or sd= would stay exact"
	if b.source.OneRange() && b.source.Game != nil {
		if own := game.LimitsOf(b.source.Game)[loosest]; min(own.Range.Width(), 2*own.SD) < b.source.Range.Width()/looseRange {
			route = `range="derived" would stay exact`
		}
	}
	return fmt.Sprintf("The range %s is far wider than the samples of %q, which lay in %s, and that costs samples: %s, and approximate=true needs neither.",
		b.limits[loosest].Range, shape.Roles()[loosest].Name, b.source.Seen.Of(loosest), route)
}

// sourceOf holds a game to the range given for this run, or else to its own.
func sourceOf(g game.Conditional, given *game.Range) (sample.Source, error) {
	if err := unlisted.Refuse(g, "this method"); err != nil {
		return sample.Source{}, err
	}
	if given == nil {
		return sample.Source{Game: g, Range: g.Range()}, nil
	}
	if !(given.Lo <= given.Hi) {
		return sample.Source{}, fmt.Errorf("the range %s must give its lower end first", given)
	}
	return sample.Source{Game: g, Range: *given}, nil
}

// measuring gives the settings that follow from a game and from what is assumed of it.
func measuring(g game.Conditional, bounds *game.Range, given *Assumptions) (s measure.Settings, err error) {
	b, err := basisOf(g, bounds, given)
	if err != nil {
		return s, err
	}
	s = measure.Settings{Source: b.source, Approximate: b.given.Approximate, Exact: b.given.Exact}
	if measured, ok := g.(game.Measured); ok {
		s.Declared = slices.Clone(measured.Outcomes())
	}
	limitsOf := func(name string) *game.Limits {
		i := slices.IndexFunc(s.Declared, func(o game.Outcome) bool { return o.Name == name })
		if i < 0 {
			i, s.Declared = len(s.Declared), append(s.Declared, game.Outcome{Name: name, Limits: game.Within(game.Unbounded())})
		}
		return &s.Declared[i].Limits
	}
	for _, name := range slices.Sorted(maps.Keys(b.given.OutcomeRanges)) {
		l := limitsOf(name)
		*l = replaceRange(*l, b.given.OutcomeRanges[name])
	}
	for _, name := range slices.Sorted(maps.Keys(b.given.OutcomeSD)) {
		l := limitsOf(name)
		l.SD, l.Stated = b.given.OutcomeSD[name], true
	}
	for i, o := range s.Declared {
		switch l := o.Limits; {
		case limitsOf(o.Name) != &s.Declared[i].Limits:
			return s, fmt.Errorf("the game declares two outcomes named %q", o.Name)
		case !(l.Range.Lo <= l.Range.Hi && l.SD >= 0):
			return s, fmt.Errorf("the outcome %q needs a range with its lower end first, and an sd of 0 or more", o.Name)
		}
	}
	return s, nil
}
