package egta

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/internal/markup"
	"github.com/nashbook/nashbook/internal/version"
	"github.com/nashbook/nashbook/internal/wording"
)

// String gives the guarantee, the equilibria and the cost.
func (r *Result) String() string { return r.page().Text() }

// SimpleRender maps MIME types to the result's display in a notebook.
func (r *Result) SimpleRender() map[string]any { return r.page().Bundle() }

// Options gives the method's own arguments, by their names in the language.
func (r *Result) Options() map[string]any { return maps.Clone(r.options) }

func (r *Result) page() markup.Page {
	equilibria := r.Equilibria()
	var listing markup.Block = markup.Paragraph(equilibria.Note())
	if equilibria.Len() > 0 {
		listing = rendered(equilibria.SimpleRender())
	}
	return markup.Page{markup.Paragraph(r.Guarantee), listing, markup.Paragraph(r.advice), markup.Paragraph(r.cost())}
}

// cost also records what it takes to repeat the run.
func (r *Result) cost() string {
	record := []string{r.Method}
	if bound, ok := r.options["bound"]; ok {
		record = append(record, fmt.Sprint(bound))
	}
	for _, name := range slices.Sorted(maps.Keys(r.Parameters)) {
		record = append(record, markup.Clip(fmt.Sprintf("%s=%v", name, r.Parameters[name]), 40))
	}
	if r.Method != "estimate" {
		record = append(record, fmt.Sprint("seed ", r.Seed))
	}
	return fmt.Sprintf("Cost: %s, %s (%s; Nashbook %s).", wording.Count(r.Queries, "query", "queries"),
		wording.Count(r.Samples, "sample", "samples"), strings.Join(record, ", "), version.Number)
}

// rendered is another value's display as a block of a page.
type rendered map[string]any

func (b rendered) Text() string { return fmt.Sprint(b["text/plain"]) }
func (b rendered) HTML() string { return fmt.Sprint(b["text/html"]) }
