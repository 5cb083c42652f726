// Package content holds what the kernel sends and a notebook saves alike, so
// that a notebook is the same whether Jupyter or the command ran it.
package content

import (
	"context"
	"errors"
	"strings"

	"github.com/nashbook/nashbook/dsl/eval"
	"github.com/nashbook/nashbook/grammar"
	"github.com/nashbook/nashbook/internal/version"
)

// An Object is a JSON object.
type Object = map[string]any

// Language is the kernel's language_info.
func Language() Object {
	return Object{
		"name":           "nashbook",
		"version":        version.Number,
		"mimetype":       "text/x-nashbook",
		"file_extension": ".nash",
		// PowerShell's mode knows our comments, numbers, ranges and text, and keeps a
		// line's indentation. Those of Python, R and Ruby indent our code wrongly.
		"codemirror_mode": "powershell",
		"pygments_lexer":  "python",
	}
}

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
