package compile

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/nashbook/nashbook/dsl/internal/circuit"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/grammar"
	"github.com/nashbook/nashbook/internal/wording"
)

// stateLimits reads the range, sd and total lines, and lists the outcomes.
func (c *compiler) stateLimits(instance *Instance) {
	common := game.Within(game.Unbounded())
	if c.bounds != nil {
		common = game.Within(c.rangeOf(c.bounds, c.bounds.Lo, c.bounds.Hi))
	}
	instance.Range = common.Range
	if c.total != nil {
		total := c.constant(c.eval(c.total.Value, nowhere), c.total.Value, "a total").Float()
		if instance.Total = &total; math.IsInf(total, 0) {
			fail(c.total.Value, "a total must be finite")
		}
	}
	for _, outcome := range c.outcomes {
		instance.Outcomes = append(instance.Outcomes, game.Outcome{Name: outcome.Name, Limits: game.Within(game.Unbounded())})
	}
	var commonSD *grammar.SD
	var commonParts []*grammar.SD
	for _, line := range c.limits {
		if sd, ok := line.(*grammar.SD); ok && sd.For == nil {
			if commonParts = append(commonParts, sd); sd.Scope == nil {
				only(&commonSD, sd, "sd line for everyone")
			}
			c.stateSD(&common, commonParts)
		}
	}
	roles := slices.Repeat([]game.Limits{common}, len(c.roles))
	c.stateByName(instance, roles)
	if !slices.ContainsFunc(roles, func(l game.Limits) bool { return l.Stated }) {
		return
	}
	instance.Stated, instance.Range = roles, roles[0].Range
	for _, l := range roles {
		instance.Range = game.Range{Lo: min(instance.Range.Lo, l.Range.Lo), Hi: max(instance.Range.Hi, l.Range.Hi)}
	}
}

// stateByName reads the lines that name players or outcomes, which replace the
// line for everyone.
func (c *compiler) stateByName(instance *Instance, roles []game.Limits) {
	seen, sdLines := map[[2]string]bool{}, map[*game.Limits][]*grammar.SD{}
	limitsOf := func(name *grammar.Name, keyword string) (limits []*game.Limits) {
		if seen[[2]string{name.Name, keyword}] {
			fail(name, "%q already has a line for its %s", name.Name, keyword)
		}
		seen[[2]string{name.Name, keyword}] = true
		named, isRole := c.findRoles(name.Name)
		outcome := slices.Index(c.outcomes, c.outcomeAt[name.Name])
		switch {
		case isRole && outcome >= 0:
			fail(name, "%q is both a player and an outcome; rename the outcome", name.Name)
		case isRole:
			return transform(named, func(r int) *game.Limits { return &roles[r] })
		case outcome < 0:
			known := slices.AppendSeq(slices.Clone(c.roleNames), maps.Keys(c.outcomeAt))
			fail(name, "there is no player, group or outcome %q%s", name.Name,
				cmp.Or(wording.Suggest(name.Name, known), fmt.Sprintf("; if it is an outcome or a feature, declare it with an outcome line, as in: outcome %s", name.Name)))
		}
		return append(limits, &instance.Outcomes[outcome].Limits)
	}
	for _, line := range c.limits {
		switch line := line.(type) {
		case *grammar.BoundsFor:
			r := c.rangeOf(line, line.Lo, line.Hi)
			for _, name := range line.For {
				for _, l := range limitsOf(name, "range") {
					l.Range, l.Means, l.Stated = r, r, true
				}
			}
		case *grammar.SD:
			for _, name := range line.For {
				keyword := "sd"
				if line.Scope != nil {
					keyword += " per " + line.Scope.Name
				}
				if c.outcomeAt[name.Name] != nil && line.Scope != nil {
					fail(line.Scope, "only the noise of a utility has parts; give the outcome %q one sd", name.Name)
				}
				for _, l := range limitsOf(name, keyword) {
					sdLines[l] = append(sdLines[l], line)
					c.stateSD(l, sdLines[l])
				}
			}
		}
	}
}

func (c *compiler) rangeOf(line grammar.Line, lo, hi grammar.Expr) game.Range {
	end := func(e grammar.Expr) float64 { return c.constant(c.eval(e, nowhere), e, "each end of a range").Float() }
	r := game.Range{Lo: end(lo), Hi: end(hi)}
	if !(r.Lo < r.Hi) || math.IsInf(r.Width(), 0) {
		fail(line, "a range needs two finite ends, the lower one first, but this is %s", r)
	}
	return r
}

// stateSD reads the sd lines for one role: a bound on all its noise, or on each part.
func (c *compiler) stateSD(l *game.Limits, lines []*grammar.SD) {
	var parts game.SDParts
	fields := map[string]*float64{"game": &parts.Game, "profile": &parts.Profile, "player": &parts.Player}
	for i, line := range lines {
		switch {
		case (line.Scope == nil) != (lines[0].Scope == nil):
			fail(line, `state either one sd for all the noise, or all its parts, as in "sd 1 per game" and "sd 0.1 per profile"`)
		case line.Scope == nil:
			l.SD, l.Parts, l.Stated = c.sdOf(line), parts, true
		case fields[line.Scope.Name] == nil:
			fail(line.Scope, `an sd can be per game, profile or player; "per profile" holds for noise of any kind`)
		case slices.ContainsFunc(lines[:i], func(earlier *grammar.SD) bool { return earlier.Scope.Name == line.Scope.Name }):
			fail(line, "there is already an sd per %s", line.Scope.Name)
		default:
			*fields[line.Scope.Name] = c.sdOf(line)
			*l = l.WithParts(parts)
		}
	}
}

func (c *compiler) sdOf(line *grammar.SD) float64 {
	sd := c.constant(c.eval(line.Value, nowhere), line.Value, "an sd").Float()
	if sd < 0 || math.IsInf(sd, 0) {
		fail(line.Value, "an sd bounds a standard deviation, and must be finite and at least 0, but this is %s", wording.Number(sd))
	}
	return sd
}

// rangeOfGame holds the ranges that are stated for some roles, and the inferred
// one for the rest.
func rangeOfGame(stated, inferred game.Range) game.Range {
	if math.IsInf(stated.Width(), 0) {
		return inferred
	}
	return stated
}

// buildOutcomes adds the outcomes to the circuit.
func (c *compiler) buildOutcomes() {
	for _, line := range c.outcomes {
		if line.Value == nil {
			fail(line, "without a simulator, an outcome needs a formula, as in: outcome %s: sum(everyone.strategy)", line.Name)
		}
		v := c.defined(line, &grammar.Name{Pos: line.Pos, Name: line.Name}, nowhere)
		c.Outcomes = append(c.Outcomes, circuit.Outcome{Name: line.Name, Value: v.(number).id})
	}
}

func (c *compiler) outcome(line *grammar.Outcome) number {
	defer func(before bool) { c.inOutcome = before }(c.inOutcome)
	c.inOutcome = true
	return number{id: c.number(line.Value, nowhere)}
}
