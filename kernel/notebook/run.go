package notebook

import (
	"context"
	"errors"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/dsl/eval"
	"github.com/nashbook/nashbook/kernel/internal/message"
	"github.com/nashbook/nashbook/kernel/notebook/internal/markdown"
)

// Options are the settings of a run. The zero value runs a notebook silently.
type Options struct {
	// Set and Replay are as in eval.Options.
	Set    map[string]string
	Replay bool
	// Show, if set, is called with each value that a cell shows.
	Show func(eval.Output)
	// Narrate, if set, is called with all else that a reader would see, as plain
	// text: prose, each cell's code before it runs, and expected errors.
	Narrate func(text string)
}

// Run executes the cells in order, in a new session, and replaces their outputs.
// It stops at the first error, which stays in that cell's outputs. As in
// nbconvert, a cell tagged raises-exception may fail, and one tagged
// skip-execution is left as it is.
func (n *Notebook) Run(ctx context.Context, options Options) error { return n.run(ctx, options, false) }

func (n *Notebook) run(ctx context.Context, options Options, scratch bool) (err error) {
	if err := n.checkSettings(options.Set); err != nil {
		return err
	}
	n.reset(options.Set)
	session := eval.NewSession(eval.Options{Dir: filepath.Dir(n.path), Set: options.Set, Replay: options.Replay, Scratch: scratch})
	defer func() {
		if closeErr := session.Close(); err == nil {
			err = closeErr
		}
	}()
	count := 0
	for i, c := range n.cells {
		if options.Narrate != nil && !n.script {
			c.narrate(options.Narrate)
		}
		if !c.runnable() {
			continue
		}
		count++
		err := c.run(ctx, session, n.cellName(i), count, options.Show)
		if err != nil && (!c.tagged("raises-exception") || errors.Is(err, context.Canceled)) {
			return err
		}
		if err != nil && options.Narrate != nil {
			options.Narrate(eval.Explain(err))
		}
		c.finished = true
	}
	if unused := session.UnusedSettings(); len(unused) > 0 {
		return n.unassigned(unused[0], "")
	}
	return nil
}

// reset clears the outputs and records how the notebook is about to be run.
func (n *Notebook) reset(set map[string]string) {
	metadata := child(n.fields, "metadata")
	if metadata == nil {
		metadata = object{}
		n.fields["metadata"] = metadata
	}
	if metadata["kernelspec"] == nil {
		metadata["kernelspec"] = object{"name": "nashbook", "display_name": "Nashbook", "language": "nashbook"}
	}
	metadata["language_info"] = message.Language()
	introduceToJupytext(metadata)
	recordSettings(metadata, set)
	for _, c := range n.cells {
		if c.kind == "code" && !c.tagged("skip-execution") {
			c.fields["outputs"], c.fields["execution_count"] = []any{}, nil
			c.results, c.finished = nil, false
		}
	}
}

// introduceToJupytext keeps jupytext from reading the code cells of a Markdown
// file back as prose, as it does for a language that it does not know.
func introduceToJupytext(metadata object) {
	if metadata["jupytext"] == nil {
		metadata["jupytext"] = object{}
	}
	if settings := child(metadata, "jupytext"); settings != nil && settings["custom_language_magics"] == nil {
		settings["custom_language_magics"] = "nashbook"
	}
}

func (c *cell) narrate(say func(string)) {
	text := markdown.Listing(c.source)
	if c.kind == "markdown" {
		text = markdown.Text(c.source)
	}
	if strings.TrimSpace(c.source) != "" && text != "" {
		say(text)
	}
}

func (c *cell) run(ctx context.Context, session *eval.Session, name string, count int, show func(eval.Output)) error {
	c.fields["execution_count"] = count
	err := session.Run(ctx, name, message.Program(c.source), func(output eval.Output) {
		c.add("execute_result", message.Result(count, output))
		if show != nil {
			show(output)
		}
	})
	if err != nil {
		c.add("error", message.Error(err))
	}
	return err
}

func (c *cell) add(kind string, output object) {
	output["output_type"] = kind
	c.results = append(c.results, output)
	saved := maps.Clone(output)
	if data := child(output, "data"); data != nil {
		saved["data"] = splitBundle(data)
	}
	outputs, _ := c.fields["outputs"].([]any)
	c.fields["outputs"] = append(outputs, saved)
}

func splitBundle(data object) object {
	split := maps.Clone(data)
	for mime, value := range data {
		if text, ok := value.(string); ok && (strings.HasPrefix(mime, "text/") || mime == "image/svg+xml") {
			split[mime] = lines(text)
		}
	}
	return split
}

// HasResults says whether the last Run showed a value, even if it then failed.
func (n *Notebook) HasResults() bool {
	return slices.ContainsFunc(n.cells, func(c *cell) bool { return len(c.results) > 0 && c.results[0]["data"] != nil })
}
