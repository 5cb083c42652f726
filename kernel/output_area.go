package kernel

import (
	"crypto/rand"
	"time"

	"github.com/nashbook/nashbook/kernel/internal/message"
)

// An outputArea is what Jupyter shows under the running cell: its results so
// far and, at times, a line of progress below them.
type outputArea struct {
	publish func(kind string, body message.Object)
	outputs []shownOutput
	// console says that the front end cannot take back what it has shown.
	console bool
	// progressID names the line of progress while there is one.
	progressID string
	// printed is when that line was first shown.
	printed time.Time
}

// consoleInterval is the time between lines of progress in a console, which ignores updates.
const consoleInterval = 10 * time.Second

type shownOutput struct {
	kind string
	body message.Object
}

func (a *outputArea) show(kind string, body message.Object) {
	a.outputs = append(a.outputs, shownOutput{kind, body})
	a.publish(kind, body)
}

func (a *outputArea) add(result message.Object) { a.show("execute_result", result) }

func (a *outputArea) Warn(line string) {
	a.show("stream", message.Object{"name": "stderr", "text": line})
}

func (a *outputArea) Draw(line string) {
	kind := "update_display_data"
	if a.progressID == "" || a.console && time.Since(a.printed) >= consoleInterval {
		kind, a.progressID, a.printed = "display_data", rand.Text(), time.Now()
	}
	a.publish(kind, message.Object{
		"data":      message.Object{"text/plain": line},
		"metadata":  message.Object{},
		"transient": message.Object{"display_id": a.progressID},
	})
}

// Erase clears the area and sends the results again. The protocol cannot remove
// one output, and a blank one would stay in the saved notebook. A console would
// print the results twice, so there the line is only blanked.
func (a *outputArea) Erase() {
	id := a.progressID
	if a.progressID = ""; a.console && len(a.outputs) > 0 {
		a.publish("update_display_data", message.Object{"data": message.Object{}, "metadata": message.Object{}, "transient": message.Object{"display_id": id}})
		return
	}
	a.publish("clear_output", message.Object{"wait": len(a.outputs) > 0})
	for _, output := range a.outputs {
		a.publish(output.kind, output.body)
	}
}
