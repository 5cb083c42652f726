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
		// Python shares our comments and most of our keywords. Ruby's and R's modes
		// colour more, but indent every line after an "if" or a "for".
		"codemirror_mode": "python",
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
