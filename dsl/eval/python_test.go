package eval

import (
	"cmp"
	"fmt"
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/nashbook/nashbook/dsl/internal/interp"
	"github.com/nashbook/nashbook/dsl/internal/pure"
	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/grammar"
)

const pythonPath = "../../python/src/nashbook/_builtins.py"

func TestPythonModule(t *testing.T) {
	module := pythonModule(observeTypes(t))
	if *update {
		if err := os.WriteFile(pythonPath, []byte(module), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	if saved, _ := os.ReadFile(pythonPath); string(saved) != module {
		t.Error("python/src/nashbook/_builtins.py is out of date; run go test ./dsl/eval -run TestPythonModule -update")
	}
}

const pythonHead = `"""The built-ins and the kinds of values that they give. "make docs" generates this file from their definitions."""

# fmt: off
# ruff: noqa
# mypy: disable-error-code="empty-body"

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from nashbook._declare import Declarable
from nashbook._objects import Object, Parameterized, Verdict, builtin, field

if TYPE_CHECKING:
    import builtins as py
    from os import PathLike
    from typing import SupportsFloat

    from pandas import DataFrame

    from nashbook._declare import Deviations, Profile, Ranges
`

// pythonTypes has the Python type of what each function gives, and of each field as Class.name.
type pythonTypes map[string]string

// variedResults names the functions whose examples show only one of the types that they give.
var variedResults = []string{"read", "welfare"}

// parameterTypes are those of the parameters that mean the same in every signature.
var parameterTypes = map[string]string{
	"game": "Game | Study | SampleGame | DataFrame", "study": "Study", "distribution": "Distribution", "path": "str | PathLike[str]",
	"regret": "SupportsFloat", "epsilon": "SupportsFloat", "budget": "SupportsFloat", "samples": "SupportsFloat", "approximate": "bool",
	"range": "Ranges", "sd": "Deviations", "start": "Profile | Result | Design",
}

// otherMeanings has the exceptions, as function.parameter.
var otherMeanings = map[string]string{"normal.sd": "Any"}

// observeTypes runs the examples, and notes the type of each call, and of the
// fields of what it gives.
func observeTypes(t *testing.T) pythonTypes {
	types := pythonTypes{}
	for _, name := range slices.Sorted(maps.Keys(library)) {
		file, err := grammar.Parse(name, library[name].Example)
		if err != nil {
			t.Fatal(err)
		}
		s := NewSession(Options{Dir: t.TempDir()})
		for _, statement := range file.Statements {
			var expression grammar.Expr
			var given value.Value
			if err := s.execute(t.Context(), statement, func(o Output) { given = o.value }); err != nil {
				t.Fatal(Explain(err))
			}
			switch statement := statement.(type) {
			case *grammar.Show:
				expression = statement.Value
			case *grammar.Assignment:
				expression, given = statement.Value, s.variables[statement.Name]
			}
			types.observeCall(s.interpreter(t.Context()), expression, given)
		}
		_ = s.Close()
	}
	return types
}

// observeCall also looks inside fields and arguments, as in learn(noisy(…)).equilibria.
func (types pythonTypes) observeCall(e *interp.Interpreter, expression grammar.Expr, given value.Value) {
	inside := func(part grammar.Expr) {
		if v, err := e.Eval(part, nil); err == nil { // it may need a frame's columns
			types.observeCall(e, part, v)
		}
	}
	switch node := expression.(type) {
	case *grammar.Field:
		inside(node.Of)
	case *grammar.Call:
		for _, argument := range node.Arguments {
			inside(argument.Value)
		}
		if callee, ok := node.Callee.(*grammar.Name); ok {
			types.observe(callee.Name, strings.Replace(pythonType(value.Native(given)), "py.list[Any]", "Any", 1))
		}
		if kind := value.KindOf(given); value.Is[value.Object](given) {
			for _, f := range kind.Fields {
				if found := f.Get(value.Native(given)); found != nil {
					types.observe(className(kind)+"."+f.Name, pythonType(found))
				}
			}
		}
	}
}

func (types pythonTypes) observe(name, observed string) {
	if before, seen := types[name]; seen && before != observed {
		observed = "Any"
	}
	types[name] = observed
}

func (types pythonTypes) result(name string) string {
	// Functions of numbers also work item by item on lists.
	if slices.Contains(variedResults, name) || pure.Library[name] != nil && types[name] == "float" {
		return "Any"
	}
	return cmp.Or(types[name], "Any")
}

func pythonType(v any) string {
	switch v.(type) {
	case nil:
		return "None"
	case int, uint64:
		return "int"
	case game.Range:
		return "py.list[float]"
	}
	switch native := value.Native(value.Of(v)); native.(type) {
	case float64:
		return "float"
	case string:
		return "str"
	case bool:
		return "bool"
	case value.List:
		return "py.list[Any]"
	case *value.Record:
		return "py.dict[str, Any]"
	case *frame.Frame:
		return "DataFrame"
	}
	return cmp.Or(className(value.KindOf(value.Of(v))), "Any")
}

// className makes "a sample game" SampleGame.
func className(k *value.Kind) (name string) {
	for i, word := range strings.FieldsFunc(k.Name, func(r rune) bool { return !grammar.InName(r) }) {
		if i > 0 {
			name += strings.ToUpper(word[:1]) + word[1:]
		}
	}
	return name
}

func pythonModule(types pythonTypes) string {
	var body strings.Builder
	var exported []string
	for _, k := range slices.SortedFunc(slices.Values(value.Kinds()), func(a, b *value.Kind) int { return strings.Compare(a.Name, b.Name) }) {
		class, base := className(k), "Object"
		switch class {
		case "Frame", "GroupedFrame": // pandas has its own
			continue
		case "Game":
			base = "Declarable"
		case "Study":
			base = "Parameterized"
		case "Certificate":
			base = "Verdict"
		}
		exported = append(exported, class)
		fmt.Fprintf(&body, "\n\nclass %s(%s, kind=%q):\n%s", class, base, k.Name, docstring("    ", "A"+k.Name[1:]+"."))
		for _, f := range k.Fields {
			fmt.Fprintf(&body, "\n    @property\n    @field\n    def %s(self) -> %s:\n%s",
				pythonName(f.Name), cmp.Or(types[class+"."+f.Name], "Any"), docstring("        ", f.Summary))
		}
	}
	for _, name := range slices.Sorted(maps.Keys(library)) {
		b := library[name]
		exported = append(exported, pythonName(name))
		prose := strings.Join(append([]string{b.Summary}, b.Details...), "\n")
		example := "In the Nashbook language:\n\n    " + strings.ReplaceAll(b.Example, "\n", "\n    ")
		fmt.Fprintf(&body, "\n\n@builtin\ndef %s(%s) -> %s:\n%s", pythonName(name), pythonParameters(b), types.result(name), docstring("    ", prose, example))
	}
	return pythonHead + "\n__all__ = [\n    \"" + strings.Join(exported, "\",\n    \"") + "\",\n]\n" + body.String()
}

// pythonParameters translates a signature, which interp.Builtin describes.
func pythonParameters(b *interp.Builtin) string {
	var parameters, byName []string
	optionalSeen, starSeen := false, false
	for text := range strings.SplitSeq(strings.TrimSuffix(strings.TrimPrefix(b.Signature, b.Name()+"("), ")"), ", ") {
		name, fallback, optional := strings.Cut(text, "=")
		rest, isRest := strings.CutSuffix(name, "...")
		annotation := cmp.Or(otherMeanings[b.Name()+"."+name], parameterTypes[name])
		switch name = pythonName(name); {
		case text == "":
		case fallback == "...":
			byName = append(byName, "**"+name+": Any")
		case isRest:
			parameters, starSeen = append(parameters, "*"+rest+": Any"), true
		case optional:
			parameters, optionalSeen = append(parameters, name+": "+withDefault(annotation, fallback)), true
		default:
			if optionalSeen && !starSeen {
				parameters, starSeen = append(parameters, "*"), true
			}
			parameters = append(parameters, name+": "+cmp.Or(annotation, "Any"))
		}
	}
	return strings.Join(append(parameters, byName...), ", ")
}

var decimal = regexp.MustCompile(`^-?[0-9.]+(e-?[0-9]+)?$`)

func withDefault(annotation, fallback string) string {
	switch {
	case fallback == "true":
		return "bool = True"
	case fallback == "false":
		return "bool = False"
	case strings.HasPrefix(fallback, `"`):
		return "str = " + fallback
	case decimal.MatchString(fallback):
		return "SupportsFloat = " + fallback
	case annotation == "":
		return "Any = None"
	}
	return annotation + " | None = None"
}

var pythonKeywords = strings.Fields("and as assert async await break class continue def del elif else except finally for from global " +
	"if import in is lambda nonlocal not or pass raise return try while with yield")

func pythonName(name string) string {
	if slices.Contains(pythonKeywords, name) {
		return name + "_"
	}
	return name
}

// docstring wraps a summary, and keeps any later paragraphs as they are.
func docstring(indent, summary string, verbatim ...string) string {
	const width = 100
	spelling := strings.NewReplacer("=true", "=True", "=false", "=False", "A record", "A dict", "a record", "a dict")
	var lines []string
	for i, paragraph := range strings.Split(spelling.Replace(summary), "\n") {
		if i > 0 {
			lines = append(lines, "")
		}
		lines = append(lines, "")
		for word := range strings.FieldsSeq(paragraph) {
			if last := &lines[len(lines)-1]; len(*last)+len(word) < width {
				*last = strings.TrimSpace(*last + " " + word)
			} else {
				lines = append(lines, word)
			}
		}
	}
	text := strings.Join(append([]string{strings.Join(lines, "\n")}, verbatim...), "\n\n")
	text = strings.NewReplacer(`\`, `\\`, `"""`, `\"\"\"`).Replace(text)
	if strings.Contains(text, "\n") || strings.HasSuffix(text, `"`) {
		text += "\n"
	}
	text = strings.ReplaceAll(indent+`"""`+strings.ReplaceAll(text, "\n", "\n"+indent)+`"""`, "\n"+indent+"\n", "\n\n")
	return text + "\n"
}
