package eval

import (
	"regexp"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/dsl/internal/builtins"
	"github.com/nashbook/nashbook/dsl/internal/value"
)

var (
	namedArgument = regexp.MustCompile(`^\s*([\pL_][\pL\pN\pM_]*)\s*=(?:[^=]|$)`)

	// choices has the texts that a parameter of a built-in takes.
	choices = map[string][]string{
		"log": {"x", "y", "xy"}, "bound": {"hoeffding", "bennett", "subgaussian", "rademacher"}, "how": {"inner", "left"},
	}
	// columnParameters name columns of a built-in's first argument.
	columnParameters = strings.Fields("x y group facet lower upper color together strategies payoffs winner loser")
	// rowMethods give a frame with the same columns.
	rowMethods = strings.Fields("filter sort head tail")
)

// A callSite is the innermost call that is still open at the end of some code.
type callSite struct {
	callee string
	// subject is the code of a method's receiver, or else of the first argument, once that is complete.
	subject  string
	isMethod bool
	// argument is the code of the last argument so far, and parameter is its name, if it has one.
	argument, parameter string
}

func callAround(code string) (site callSite) {
	before := beforeOpen(code, '(', ')')
	if site.callee = lastWord(before); site.callee == "" {
		return site
	}
	arguments := splitArguments(code[len(before)+1:])
	if site.subject, site.isMethod = strings.CutSuffix(strings.TrimSuffix(before, site.callee), "."); !site.isMethod {
		if site.subject = ""; len(arguments) > 1 {
			site.subject = strings.TrimSpace(arguments[0])
		}
	}
	site.argument = arguments[len(arguments)-1]
	if named := namedArgument.FindStringSubmatch(site.argument); named != nil {
		site.parameter = named[1]
	}
	return site
}

// splitArguments cuts at the commas that are in no bracket.
func splitArguments(code string) (arguments []string) {
	start, depth := 0, 0
	for i, symbol := range code {
		switch {
		case strings.ContainsRune("([{", symbol):
			depth++
		case strings.ContainsRune(")]}", symbol):
			depth--
		case symbol == ',' && depth == 0:
			arguments, start = append(arguments, code[start:i]), i+1
		}
	}
	return append(arguments, code[start:])
}

// columnsAt gives those of the call's frame. It gives false if the subject's value is not known.
func (s *Session) columnsAt(site callSite) (columns []string, known bool) {
	v, known := s.peek(site.subject)
	if known && value.KindOf(v).Columns != nil {
		columns = value.KindOf(v).Columns(value.Native(v))
	}
	return columns, known
}

// textsAt lists the texts that the argument may be, if there are only some.
func (s *Session) textsAt(site callSite) []string {
	if _, shadowed := s.variables[site.callee]; !site.isMethod && (shadowed || library[site.callee] == nil) {
		return nil
	}
	switch columns, _ := s.columnsAt(site); {
	case site.callee == "plot" && site.parameter == "kind":
		subject, _ := s.peek(site.subject)
		return builtins.ChartKinds(value.Native(subject))
	case choices[site.parameter] != nil && site.callee != "estimate" && site.callee != "mutate":
		return choices[site.parameter]
	case site.isMethod || slices.Contains(columnParameters, site.parameter):
		return columns
	}
	return nil
}

// peek finds the value of the chain of names that text ends with, such as result.payoffs.
// It never calls a function, and steps over the methods that keep a frame's columns.
func (s *Session) peek(text string) (value.Value, bool) {
	if inside, isCall := strings.CutSuffix(strings.TrimSpace(text), ")"); isCall {
		if site := callAround(inside); site.isMethod && slices.Contains(rowMethods, site.callee) {
			return s.peek(site.subject)
		}
		return nil, false
	}
	name := lastWord(text)
	outer, isField := strings.CutSuffix(text[:len(text)-len(name)], ".")
	if !isField || name == "" {
		v, ok := s.variables[name]
		return v, ok
	}
	of, ok := s.peek(outer)
	if !ok {
		return nil, false
	}
	v, err := value.Member(of, name)
	return v, err == nil
}
