package dsl

// This file is the one place that computes as release 0.1.0 did, for the keys of its stores.
// eval/frozen.go decides whether a store needs them.

import (
	"context"

	"github.com/nashbook/nashbook/dsl/internal/compile"
	"github.com/nashbook/nashbook/dsl/internal/value"
)

// former gives Simulator.Former.
func (t *template) former(ctx context.Context, settings map[string]value.Value) *Simulator {
	differs := false
	inBinary := func(values map[string]value.Value) map[string]value.Value {
		binary := make(map[string]value.Value, len(values))
		for name, v := range values {
			var changed bool
			binary[name], changed = value.InBinary(v)
			differs = differs || changed
		}
		return binary
	}
	outer, settings := inBinary(t.outer), inBinary(settings)
	if !differs {
		return nil
	}
	instance, err := compile.Game(ctx, t.declaration, outer, settings)
	if err != nil {
		return nil // so that release stored nothing
	}
	return simulatorOf(instance)
}
