package kernel

import (
	"slices"
	"testing"

	"github.com/nashbook/nashbook/kernel/internal/message"
)

func TestOnlyAConsoleIsSentFreshLinesOfProgress(t *testing.T) {
	for console, last := range map[bool]string{true: "display_data", false: "update_display_data"} {
		var kinds []string
		area := &outputArea{console: console, publish: func(kind string, _ message.Object) { kinds = append(kinds, kind) }}
		area.Draw("1s")
		area.Draw("2s")
		area.printed = area.printed.Add(-consoleInterval)
		area.Draw("12s")
		if want := []string{"display_data", "update_display_data", last}; !slices.Equal(kinds, want) {
			t.Errorf("with console=%v, sent %q", console, kinds)
		}
	}
}
