package eval

import (
	"context"
	"encoding/json"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/nashbook/nashbook/dsl"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/simulator"
)

// Outside a game, release 0.1.0 computed in floats, so that 0.1 * 3 was
// 0.30000000000000004. Its stores know their answers by such numbers: in the
// configuration, the command and the names of strategies.

// asStored gives a simulator as its store knows it.
func (s *Session) asStored(declared dsl.Simulator) dsl.Simulator {
	if declared.Store == "" {
		return declared
	}
	if former := declared.Former; former != nil && s.stores(*former, declared.Shape) {
		return *former
	}
	if !s.options.Replay {
		return declared
	}
	// A number that has been through a frame has no former value. A replay would
	// fail for want of it, so it takes a configuration that differs only by rounding.
	stored, text := s.storedConfigurations(declared, ""), configurationOf(declared)
	var own map[string]any
	if slices.Contains(stored, text) || json.Unmarshal([]byte(text), &own) != nil {
		return declared
	}
	for _, text := range stored {
		var other map[string]any
		if json.Unmarshal([]byte(text), &other) == nil && equalButForRounding(own, other) {
			declared.Configuration = other
			break
		}
	}
	return declared
}

// stores reports whether there are answers from a former simulator that has a
// strategy for each of today's.
func (s *Session) stores(former dsl.Simulator, shape *game.Shape) bool {
	var renamed []string
	if !slices.EqualFunc(former.Shape.Roles(), shape.Roles(), func(then, now game.Role) bool {
		return then.Name == now.Name && then.Count == now.Count && slices.EqualFunc(then.Strategies, now.Strategies, func(then, now string) bool {
			if then != now && !slices.Contains(renamed, then) {
				renamed = append(renamed, then)
			}
			return true
		})
	}) {
		return false
	}
	if renamed == nil {
		renamed = []string{""}
	}
	return slices.ContainsFunc(renamed, func(strategy string) bool {
		return slices.Contains(s.storedConfigurations(former, strategy), configurationOf(former))
	})
}

// storedConfigurations leaves any error for the run itself to report.
func (s *Session) storedConfigurations(declared dsl.Simulator, strategy string) []string {
	g, err := s.newSimulator(declared, simulator.Options{})
	if err != nil {
		return nil
	}
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	stored, _ := g.StoredConfigurations(ctx, strategy)
	return stored
}

func configurationOf(declared dsl.Simulator) string {
	text, _ := json.Marshal(declared.Configuration)
	return string(text)
}

// equalButForRounding compares two values of JSON. Whole numbers, which may be
// seeds, must be equal.
func equalButForRounding(a, b any) bool {
	switch a := a.(type) {
	case float64:
		b, ok := b.(float64)
		whole := a == math.Trunc(a) && b == math.Trunc(b)
		return ok && (a == b || !whole && math.Abs(a-b) <= 1e-14*math.Abs(a))
	case []any:
		b, ok := b.([]any)
		return ok && slices.EqualFunc(a, b, equalButForRounding)
	case map[string]any:
		b, ok := b.(map[string]any)
		return ok && maps.EqualFunc(a, b, equalButForRounding)
	}
	return a == b
}
