// Package origin finds the name and the parameters of any game that has them.
package origin

import "github.com/nashbook/nashbook/egta/game"

// Name is a game's name or title, or "".
func Name(g game.Conditional) string {
	switch g := g.(type) {
	case *game.Table:
		return g.Name
	case interface{ Name() string }:
		return g.Name()
	}
	return ""
}

// Parameters gives those of a declared game, or nil.
func Parameters(g game.Conditional) map[string]any {
	if declared, ok := g.(interface{ Parameters() map[string]any }); ok {
		return declared.Parameters()
	}
	return nil
}
