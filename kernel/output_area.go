package kernel

import (
	"crypto/rand"

	"github.com/nashbook/nashbook/kernel/internal/content"
)

// An outputArea is what Jupyter shows under the running cell: its results so
// far and, at times, a line of progress below them.
type outputArea struct {
	publish func(kind string, body content.Object)
	results []content.Object
	// progressID names the line of progress while there is one.
	progressID string
}

func (a *outputArea) add(result content.Object) {
	a.results = append(a.results, result)
	a.publish("execute_result", result)
}

func (a *outputArea) Draw(line string) {
	kind := "update_display_data"
	if a.progressID == "" {
		kind, a.progressID = "display_data", rand.Text()
	}
	a.publish(kind, content.Object{
		"data":      content.Object{"text/plain": line},
		"metadata":  content.Object{},
		"transient": content.Object{"display_id": a.progressID},
	})
}

// Erase clears the area and sends the results again. The protocol cannot remove
// one output, and a blank one would stay in the saved notebook.
func (a *outputArea) Erase() {
	a.progressID = ""
	a.publish("clear_output", content.Object{"wait": len(a.results) > 0})
	for _, result := range a.results {
		a.publish("execute_result", result)
	}
}
