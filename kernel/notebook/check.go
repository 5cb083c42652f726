package notebook

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/internal/markup"
	"github.com/nashbook/nashbook/internal/wording"
)

// A Difference is a cell whose result is not the one that was saved.
type Difference struct {
	// Cell counts cells of every kind, from 1.
	Cell int
	// Saved and Now are the first lines that differ, or say what else does.
	Saved, Now string
}

// Check runs the notebook as Run does and compares each cell's outputs with the
// saved ones. It ignores the version of Nashbook that a result records, and
// what Jupyter changes on saving. Unless options.Set says otherwise, it uses
// the settings that the saved outputs were made with. If a cell fails, Check
// returns the error and the differences before that cell.
func (n *Notebook) Check(ctx context.Context, options Options) ([]Difference, error) {
	if options.Set == nil {
		options.Set = n.recordedSettings()
	}
	saved := make([][]bundle, len(n.cells))
	for i, c := range n.cells {
		saved[i] = c.bundles()
	}
	err := n.Run(ctx, options)
	var differences []Difference
	for i, c := range n.cells {
		if err != nil && c.runnable() && !c.finished {
			break
		}
		if before, after := compare(saved[i], c.bundles()); before != after {
			differences = append(differences, Difference{i + 1, before, after})
		}
	}
	return differences, err
}

// A bundle is the text of one output under each of its MIME types.
type bundle map[string]string

var recordedVersion = regexp.MustCompile(`(?i)\b(nashbook) \d+\.\d+\.\d+(-[0-9a-z]+(\.[0-9a-z]+)*)?`)

func (c *cell) bundles() []bundle {
	var bundles []bundle
	outputs, _ := c.fields["outputs"].([]any)
	for _, value := range outputs {
		output, _ := value.(object)
		data := child(output, "data")
		if output["output_type"] == "error" {
			data = object{"text/plain": fmt.Sprint("error: ", output["evalue"])}
		}
		if len(data) == 0 {
			continue
		}
		b := bundle{}
		for mime, value := range data {
			text, ok := joined(value)
			if !ok {
				encoded, _ := json.Marshal(value)
				text = string(encoded)
			}
			b[mime] = strings.TrimRight(recordedVersion.ReplaceAllString(text, "$1"), "\n")
		}
		bundles = append(bundles, b)
	}
	return bundles
}

// compare returns equal texts only for equal outputs.
func compare(saved, now []bundle) (before, after string) {
	if len(saved) != len(now) {
		return wording.Count(len(saved), "output", "outputs"), wording.Count(len(now), "output", "outputs")
	}
	for i := range saved {
		// Plain text comes first, because it is the easiest to read.
		for _, mime := range append([]string{"text/plain"}, slices.Sorted(maps.Keys(saved[i]))...) {
			if saved[i][mime] != now[i][mime] {
				return firstDifference(saved[i][mime], now[i][mime])
			}
		}
	}
	return "", ""
}

// firstDifference quotes two unequal texts around the place where they part.
func firstDifference(a, b string) (string, string) {
	const lead, width = 80, 160
	at := 0
	for at < len(a) && at < len(b) && a[at] == b[at] {
		at++
	}
	start := strings.LastIndexByte(a[:at], '\n') + 1
	prefix := ""
	if at-start > lead {
		start, prefix = at-lead, "…"
	}
	quote := func(text string) string {
		line, _, more := strings.Cut(text[start:], "\n")
		if !more && at == len(text) {
			line += " (ends here)"
		}
		return prefix + markup.Clip(strings.ToValidUTF8(line, ""), width)
	}
	return quote(a), quote(b)
}
