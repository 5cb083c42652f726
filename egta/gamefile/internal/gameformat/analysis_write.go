package gameformat

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/gamefile/internal/input"
)

func WriteAnalysisGame(ctx context.Context, w io.Writer, t *game.Table) error {
	header := headerOf("game.1", t.Name, t.Shape())
	if t.Caveat != "" {
		header.Caveat = t.Caveat
	}
	return writeAnalysis(ctx, w, header, t.Shape(), func(cell int) (any, bool) {
		if math.IsNaN(t.At(cell)) {
			return nil, false
		}
		return t.At(cell), true
	})
}

func WriteAnalysisSamples(ctx context.Context, w io.Writer, log *game.Log) error {
	return writeAnalysis(ctx, w, headerOf("samplegame.1", log.Name, log.Shape()), log.Shape(), func(cell int) (any, bool) {
		return append([]float64{}, log.Samples(cell)...), len(log.Samples(cell)) > 0
	})
}

// headerOf adds the list "roles" only where sorting would lose their order.
func headerOf(kind, name string, shape *game.Shape) analysisHeader {
	h := analysisHeader{Type: kind, Name: name, Players: map[string]float64{}, Strategies: map[string][]string{}}
	for _, role := range shape.Roles() {
		h.Players[role.Name], h.Strategies[role.Name] = float64(role.Count), role.Strategies
		h.Roles = append(h.Roles, analysisRole{role.Name, float64(role.Count), role.Strategies})
	}
	if slices.IsSortedFunc(h.Roles, func(a, b analysisRole) int { return strings.Compare(a.Name, b.Name) }) {
		h.Roles = nil
	}
	return h
}

// writeAnalysis writes one profile a line, and leaves out those of which nothing
// is known.
func writeAnalysis(ctx context.Context, w io.Writer, h analysisHeader, shape *game.Shape, payoff func(cell int) (value any, known bool)) error {
	header, err := json.Marshal(h)
	if err != nil {
		return err
	}
	fmt.Fprintf(w, `%s,"profiles":[`, header[:len(header)-1])
	var p game.Profile
	gap := "\n"
	for index := range shape.Profiles() {
		if err := ctx.Err(); err != nil {
			return err
		}
		p = shape.Profile(index, p)
		entries, anyKnown := map[string][][]any{}, false
		for k, play := range p {
			role := shape.Roles()[play.Role]
			value, known := payoff(index*shape.Width() + k)
			entries[role.Name] = append(entries[role.Name], []any{role.Strategies[play.Strategy], play.Count, value})
			anyKnown = anyKnown || known
		}
		if !anyKnown {
			continue
		}
		line, err := json.Marshal(entries)
		if err != nil {
			return fmt.Errorf("profile %s has a payoff that is not a finite number", input.Quote(shape.Label(p)))
		}
		fmt.Fprintf(w, "%s%s", gap, line)
		gap = ",\n"
	}
	_, err = io.WriteString(w, "\n]}\n")
	return err
}
