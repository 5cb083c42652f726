package markdown

import (
	"bytes"
	"regexp"
	"strings"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/text"
)

var kindMath = ast.NewNodeKind("Math")

// math is a formula between dollar signs. Typesetting would need a script, so
// its common symbols become characters and the rest stays as TeX.
type math struct {
	ast.BaseInline
	text string
}

func (*math) Kind() ast.NodeKind { return kindMath }

func (m *math) Dump(source []byte, level int) { ast.DumpHelper(m, source, level, nil, nil) }

type mathParser struct{}

func (mathParser) Trigger() []byte { return []byte{'$'} }

func (mathParser) Parse(_ ast.Node, reader text.Reader, _ parser.Context) ast.Node {
	line, _ := reader.PeekLine()
	if bytes.HasPrefix(line, []byte("$$")) {
		return displayed(reader)
	}
	formula, rest, closed := bytes.Cut(line[1:], []byte("$"))
	price := len(rest) > 0 && '0' <= rest[0] && rest[0] <= '9'
	if !closed || price || len(bytes.TrimSpace(formula)) != len(formula) {
		return nil
	}
	reader.Advance(len(formula) + 2)
	return &math{text: spell(string(formula))}
}

// displayed reads a formula between double signs, which may span lines.
func displayed(reader text.Reader) ast.Node {
	var formula []byte
	for reader.Advance(2); ; reader.AdvanceLine() {
		line, _ := reader.PeekLine()
		if line == nil {
			return nil
		}
		part, _, closed := bytes.Cut(line, []byte("$$"))
		formula = append(formula, part...)
		if closed {
			reader.Advance(len(part) + 2)
			return &math{text: spell(string(formula))}
		}
	}
}

var (
	command  = regexp.MustCompile(`\\([a-zA-Z]+|[,;!{}%])`)
	styled   = regexp.MustCompile(`\\(?:text|mathrm|mathbf|mathbb|mathcal|operatorname)\{([^{}]*)\}`)
	fraction = regexp.MustCompile(`\\[td]?frac\{([^{}]*)\}\{([^{}]*)\}`)
	root     = regexp.MustCompile(`\\sqrt\{([^{}]*)\}`)
	lone     = regexp.MustCompile(`\x00(\pL|[\pN.]+)\x01`)
	brackets = strings.NewReplacer("\x00", "(", "\x01", ")")
)

func spell(tex string) string {
	tex = command.ReplaceAllStringFunc(tex, func(name string) string {
		if symbol, known := symbols[name[1:]]; known {
			return symbol
		}
		return name
	})
	const nesting = 3
	for range nesting {
		tex = styled.ReplaceAllString(tex, "$1")
		tex = fraction.ReplaceAllString(tex, "\x00$1\x01/\x00$2\x01")
		tex = root.ReplaceAllString(tex, "√\x00$1\x01")
	}
	// Brackets were marked apart from the formula's own, so that 1/2 needs none.
	return strings.Join(strings.Fields(brackets.Replace(lone.ReplaceAllString(tex, "$1"))), " ")
}

var symbols = map[string]string{
	"alpha": "α", "beta": "β", "gamma": "γ", "delta": "δ", "epsilon": "ε", "varepsilon": "ε", "eta": "η",
	"theta": "θ", "kappa": "κ", "lambda": "λ", "mu": "μ", "nu": "ν", "xi": "ξ", "pi": "π", "rho": "ρ",
	"sigma": "σ", "tau": "τ", "phi": "φ", "chi": "χ", "psi": "ψ", "omega": "ω",
	"Gamma": "Γ", "Delta": "Δ", "Theta": "Θ", "Pi": "Π", "Sigma": "Σ", "Phi": "Φ", "Omega": "Ω",
	"le": "≤", "leq": "≤", "ge": "≥", "geq": "≥", "ne": "≠", "neq": "≠", "approx": "≈", "sim": "~",
	"in": "∈", "subset": "⊂", "subseteq": "⊆", "cup": "∪", "cap": "∩", "forall": "∀", "exists": "∃",
	"times": "×", "cdot": "·", "pm": "±", "to": "→", "infty": "∞", "sum": "∑", "prod": "∏", "propto": "∝",
	"ldots": "…", "dots": "…", "mid": "|", "ln": " ln", "log": " log", "exp": " exp", "max": " max", "min": " min",
	"left": "", "right": "", "quad": " ", ",": " ", ";": " ", "!": "", "{": "{", "}": "}", "%": "%",
}
