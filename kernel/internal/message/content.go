package message

import (
	"context"
	"errors"
	"regexp"
	"strings"

	"github.com/nashbook/nashbook/dsl/eval"
	"github.com/nashbook/nashbook/grammar"
	"github.com/nashbook/nashbook/internal/wording"
)

// An Object is a JSON object.
type Object = map[string]any

// Language is the kernel's language_info.
func Language() Object {
	return Object{
		"name":           "nashbook",
		"version":        wording.Release,
		"mimetype":       "text/x-nashbook",
		"file_extension": ".nash",
		// Without our extension, JupyterLab falls back on the type. PowerShell's mode knows
		// our comments, numbers, ranges and text, and keeps a line's indentation.
		"codemirror_mode": Object{"name": "nashbook", "mime": "application/x-powershell"},
		"pygments_lexer":  "python",
	}
}

var helpRequest = regexp.MustCompile(`(?m)^[ \t]*(?:\?\??[ \t]*(?:[\pL\pN_]*\.)*([\pL\pN_]*)|(?:[\pL\pN_]*\.)*([\pL\pN_]+)[ \t]*\?\??)[ \t\r]*$`)

// Program is a cell in the language proper: a line such as "learn?" or "?learn",
// which is how Jupyter's users ask for help, becomes a call of help.
func Program(cell string) string {
	if IsFile(cell) || !strings.Contains(cell, "?") {
		return cell
	}
	return helpRequest.ReplaceAllStringFunc(cell, func(line string) string {
		if name := helpRequest.ReplaceAllString(line, "$1$2"); name != "" {
			return `help("` + name + `")`
		}
		return "help()"
	})
}

// IsFile says whether a cell holds the text of a file, and not our language.
func IsFile(cell string) bool { return strings.HasPrefix(strings.TrimSpace(cell), "%%") }

// Result is an execute_result.
func Result(count int, output eval.Output) Object {
	return Object{"execution_count": count, "data": output.SimpleRender(), "metadata": Object{}}
}

// Error describes a failure. Front ends show the traceback; evalue is the cause
// without its place, which differs from one run to the next.
func Error(err error) Object {
	name, cause := "Error", err
	if errors.Is(err, context.Canceled) {
		name = "Interrupted"
	}
	if placed, ok := errors.AsType[*grammar.Error](err); ok {
		cause = placed.Cause
	}
	return Object{"ename": name, "evalue": cause.Error(), "traceback": strings.Split(eval.Explain(err), "\n")}
}
