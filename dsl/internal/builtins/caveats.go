package builtins

import (
	"maps"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/extras"
	"github.com/nashbook/nashbook/internal/wording"
)

// gameParameters are those for which a frame or a sample game stands for a game.
var gameParameters = []string{"game", "table", "A", "B"}

// estimates gives the caveat of the first argument whose payoffs are estimates,
// or "". It is asked after every call, so that no built-in can forget it.
func (c *call) estimates() string {
	for _, name := range slices.Sorted(maps.Keys(c.Named)) {
		if !c.Given(name) || name != "value" && !slices.Contains(gameParameters, name) {
			continue
		}
		caveat := ""
		switch v := c.Native(name).(type) {
		case game.Conditional:
			caveat = extras.Caveat(v)
		case *game.Log:
			caveat = v.Caveat()
		case *frame.Frame:
			if name != "value" {
				caveat = frameCaveat(v)
			}
		}
		if caveat != "" {
			return caveat
		}
	}
	return ""
}

// frameCaveat recognises the payoffs of a result or of its empirical game.
func frameCaveat(f *frame.Frame) string {
	if start := strings.Index(f.Note(), wording.EstimatesOpening); start >= 0 {
		return f.Note()[start:]
	}
	if slices.Contains(f.Names(), "mean") && slices.Contains(f.Names(), "samples") {
		return wording.EstimatesOpening + ": each is a mean of samples, and may be anywhere between its lower and upper bounds. " +
			"For a guarantee about the true game, use learn, search or certify."
	}
	return ""
}

// withCaveat makes a frame or a table carry a caveat. The statement shows it
// beside any other value.
func (c *call) withCaveat(result any, caveat string) any {
	c.Interpreter.Host.Caution(caveat)
	switch v := result.(type) {
	case *frame.Frame:
		if !strings.Contains(v.Note(), caveat) {
			return v.WithNote(strings.TrimSpace(v.Note() + " " + caveat))
		}
	case *game.Table:
		if v.Caveat == "" {
			v.Caveat = caveat
		}
	}
	return result
}
