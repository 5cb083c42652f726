package eval

import (
	"strings"

	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/internal/markup"
	"github.com/nashbook/nashbook/internal/wording"
)

// An Output is the value of a bare expression.
type Output struct {
	value value.Value
	// caveat says that the value was worked out from estimated payoffs.
	caveat string
}

// SimpleRender maps MIME types to displays of the value. It has "text/plain".
func (o Output) SimpleRender() map[string]any {
	bundle := value.Render(o.value)
	text, _ := bundle["text/plain"].(string)
	if strings.Contains(text, o.caveat) {
		return bundle
	}
	bundle["text/plain"] = strings.TrimRight(text, "\n") + "\n" + o.caveat
	if html, ok := bundle["text/html"].(string); ok {
		bundle["text/html"] = html + markup.Paragraph(o.caveat).HTML()
	}
	return bundle
}

// Text is the value as a terminal shows it, without a final newline.
func (o Output) Text() string {
	text := value.Show(o.value)
	if strings.Contains(text, o.caveat) {
		return text
	}
	return text + "\n" + o.caveat
}

// JSON is the value as one line of JSON, without a final newline. A number that
// is unknown or infinite is null.
func (o Output) JSON() []byte { return value.JSON(o.value) }

// Warning is what a reader of the JSON alone must not miss, or "".
func (o Output) Warning() string {
	if f, ok := value.As[*frame.Frame](o.value); ok {
		complete, marked := f.Complete()
		if marked && !complete && strings.Contains(f.Note(), o.caveat) || o.caveat == "" && strings.Contains(f.Note(), wording.EstimatesOpening) {
			return f.Note()
		}
	}
	return o.caveat
}
