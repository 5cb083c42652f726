package rules

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/nashbook/nashbook/internal/unlisted"
	"github.com/nashbook/nashbook/internal/wording"
)

// rounded shows a number to four digits, which is about what a search resolves.
func rounded(x float64) string {
	short, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', 4, 64), 64)
	return wording.Number(short)
}

// Spell writes a strategy: a name, a number or a record.
func Spell(dimensions []unlisted.Dimension, strategy []float64) string {
	if d := dimensions[0]; d.Names != nil {
		return d.Names[int(strategy[0])]
	} else if d.Name == "" {
		return rounded(strategy[0])
	}
	var fields []string
	for d, x := range strategy {
		fields = append(fields, dimensions[d].Name+": "+rounded(x))
	}
	return "{" + strings.Join(fields, ", ") + "}"
}

func spellSignals(names []string, values []float64) (text string) {
	joint := " where "
	for s, name := range names {
		text, joint = text+joint+name+" is "+rounded(values[s]), " and "
	}
	return text
}

// Scope says which deviations the gains cover, and why they are not all.
func (g *gains) Scope() (scope unlisted.Scope) {
	var covered []string
	for r, p := range g.responders {
		if what := p.covered(); !slices.Contains(covered, what) {
			covered = append(covered, what)
		}
		for _, note := range p.notes(g.Shape.Roles()[r].Name) {
			if !slices.Contains(scope.Notes, note) && len(scope.Notes) < mostNotes {
				scope.Notes = append(scope.Notes, note)
			}
		}
	}
	// The widest wording is enough where it holds for all.
	if len(covered) == 2 && slices.Contains(covered, everyRule) && slices.Contains(covered, everyStrategy) {
		covered = []string{everyRule}
	}
	if scope.Over = "over " + strings.Join(covered, ", or "); len(covered) > 1 {
		scope.Over += ", as the player may be"
	}
	if slices.ContainsFunc(g.responders, func(p *responder) bool { return p.zones.partial }) {
		scope.Over += ", but for any that can leave the utility undefined"
	}
	for r, rule := range g.rules {
		if rule.Readings > 0 && scope.Of == "" {
			scope.Of = "This is about the rule that joins the function's values at " + wording.Thousands(rule.Readings) + " points."
		}
		if rule.Misread != "" && len(scope.Notes) < mostNotes {
			scope.Notes = append(scope.Notes, fmt.Sprintf("The function of %q strays from that rule: %s.", g.Shape.Roles()[r].Name, rule.Misread))
		}
	}
	return scope
}

const (
	everyStrategy, everyRule = "every strategy", "every rule, on average over the private values"
	mostNotes                = 4
)

func (p *responder) covered() string {
	strategies := ""
	if p.tried != nil && !p.Listed() {
		strategies = wording.Thousands(len(p.tried)) + " evenly spaced strategies"
	}
	switch {
	case p.pool != nil:
		what := fmt.Sprintf("the rules that are constant on each of %d cells of %s", len(p.pool.waiting), wording.List(p.Signals, "and"))
		if strategies != "" {
			what += " and keep to " + strategies
		}
		return what + ", on average over the private values"
	case strategies != "" && len(p.Signals) > 0:
		return "the rules that keep to " + strategies + ", on average over the private values"
	case strategies != "":
		return strategies + " only"
	case len(p.Signals) > 0:
		return everyRule
	}
	return everyStrategy
}

func (p *responder) notes(role string) (notes []string) {
	if p.pool != nil {
		notes = append(notes, "A private value tells its player about other random values, so the bound covers rules on a grid, whose cells are about equally likely.")
	}
	if p.blame != "" && !p.Listed() {
		notes = append(notes, fmt.Sprintf("Strategies between those that were tried could gain more, because %s has no bound over the interval; keep its operands away from where it blows up.", p.blame))
	}
	if math.IsInf(p.Top, 1) && !p.Certain {
		notes = append(notes, fmt.Sprintf("The result is approximate because %s has no bound; a range would make it exact.", p.blame))
	}
	if 2*p.loose > p.draws {
		notes = append(notes, fmt.Sprintf("The bound on the utility of %q could not be narrowed near the strategy %s, where it may have a spike.", role, Spell(p.Dimensions, p.loosest)))
	}
	if err := p.brancher.undefined; err != nil {
		cause, _, _ := strings.Cut(err.Error(), ";")
		notes = append(notes, fmt.Sprintf("A strategy that can leave its player's utility undefined counts as no choice (%s).", cause))
	}
	return notes
}
