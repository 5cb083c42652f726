package extras

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/markup"
)

// A legend covers the rows that a display shows, and stays a short paragraph.
const (
	legendRows, legendEntries = 20, 20
	mostOfDescription         = 100
)

var numberedStrategy = regexp.MustCompile(`strategy \d+`)

// Legend says what the numbered strategies in a text stand for, or is "".
func Legend(shape *game.Shape, text string) string {
	var entries []string
	for _, name := range numberedStrategy.FindAllString(text, -1) {
		for _, entry := range meanings(shape, name) {
			if len(entries) < legendEntries && !slices.Contains(entries, entry) {
				entries = append(entries, entry)
			}
		}
	}
	if entries == nil {
		return ""
	}
	return "Here " + strings.Join(entries, "; ") + "."
}

// meanings names the roles only where they disagree.
func meanings(shape *game.Shape, name string) []string {
	var descriptions, byRole []string
	for _, role := range shape.Roles() {
		if description, ok := role.Descriptions[name]; ok {
			description = fmt.Sprintf("%s is %s", name, markup.Clip(description, mostOfDescription))
			descriptions, byRole = append(descriptions, description), append(byRole, role.Name+"'s "+description)
		}
	}
	if descriptions = slices.Compact(descriptions); len(descriptions) == 1 {
		return descriptions
	}
	return byRole
}

// WithLegend adds the legend of a frame's first rows to its note.
func WithLegend(shape *game.Shape, f *frame.Frame) *frame.Frame {
	if !slices.ContainsFunc(shape.Roles(), func(role game.Role) bool { return role.Descriptions != nil }) {
		return f
	}
	var text strings.Builder
	for row := range min(f.Len(), legendRows) {
		for _, column := range f.Columns() {
			fmt.Fprintln(&text, column.At(row))
		}
	}
	if legend := Legend(shape, text.String()); !strings.Contains(f.Note(), legend) {
		return f.WithNote(strings.TrimSpace(f.Note() + " " + legend))
	}
	return f
}
