package notebook

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/internal/markup"
	"github.com/nashbook/nashbook/internal/wording"
	"github.com/nashbook/nashbook/kernel/internal/message"
	"github.com/nashbook/nashbook/kernel/notebook/internal/compare"
)

// A Difference is a cell whose result is not the one that was saved.
type Difference struct {
	// Cell counts cells of every kind, from 1.
	Cell int
	// Saved and Now are the first lines that differ, or say what else does.
	Saved, Now string
}

// Check runs the notebook as Run does, and compares the values in each cell's
// outputs with the saved ones. Wording, the look of a chart, added columns and
// fields, and rounding errors do not count. What the cells write, stores
// included, goes to a scratch folder.
//
// Unless options.Set says otherwise, it uses the settings that the saved outputs
// were made with. If a cell fails, Check returns the error and the differences
// before that cell. A notebook without saved outputs is an error.
func (n *Notebook) Check(ctx context.Context, options Options) ([]Difference, error) {
	if options.Set == nil {
		options.Set = n.recordedSettings()
	}
	saved := make([][]compare.Output, len(n.cells))
	var code strings.Builder
	for i, c := range n.cells {
		if c.kind == "code" && !c.tagged("skip-execution") {
			saved[i] = c.outputs()
			code.WriteString(message.Program(c.source) + "\n")
		}
	}
	if !slices.ContainsFunc(saved, func(outputs []compare.Output) bool { return outputs != nil }) {
		return nil, fmt.Errorf("%s has no saved results to compare; run it and save it first, as with run -o", n.path)
	}
	err := n.run(ctx, options, true)
	comparer := compare.New(code.String())
	var differences []Difference
	n.uncompared = nil
	for i, c := range n.cells {
		if err != nil && c.runnable() && !c.finished {
			break
		}
		if c.kind != "code" || c.tagged("skip-execution") {
			continue
		}
		now := c.outputs()
		if len(saved[i]) != len(now) {
			differences = append(differences, Difference{i + 1, wording.Count(len(saved[i]), "output", "outputs"), wording.Count(len(now), "output", "outputs")})
			continue
		}
		for k := range now {
			if mismatch := comparer.Outputs(saved[i][k], now[k]); mismatch != nil {
				before, after := firstDifference(mismatch.Saved, mismatch.Now)
				differences = append(differences, Difference{i + 1, before, after})
				break
			} else if compare.Redrawn(saved[i][k], now[k]) {
				n.uncompared = append(n.uncompared, i+1)
			}
		}
	}
	return differences, err
}

// Uncompared lists the cells in which the last Check met a chart that it could
// not compare, because an earlier version drew it in another way.
func (n *Notebook) Uncompared() []int { return slices.Compact(slices.Clone(n.uncompared)) }

func (c *cell) outputs() []compare.Output {
	var all []compare.Output
	outputs, _ := c.fields["outputs"].([]any)
	for _, value := range outputs {
		output, _ := value.(object)
		data := child(output, "data")
		form := func(mime string) string {
			text, _ := joined(data[mime])
			return text
		}
		if output["output_type"] == "error" {
			all = append(all, compare.Output{Text: fmt.Sprint(output["evalue"]), Failed: true})
		} else if len(data) > 0 {
			all = append(all, compare.Output{Text: form("text/plain"), HTML: form("text/html"), SVG: form("image/svg+xml")})
		}
	}
	return all
}

// firstDifference quotes two texts around the place where they part.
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
