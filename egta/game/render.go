package game

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/nashbook/nashbook/internal/markup"
	"github.com/nashbook/nashbook/internal/wording"
)

const (
	mostRolesShown     = 12
	mostLabelLength    = 40
	longestExpectation = time.Second
)

// Render maps MIME types to the display of a game in a notebook: a summary or,
// for a small game of two players whose expected payoffs are known, a bimatrix.
// It never samples the game.
func Render(name string, g Conditional) map[string]any { return page(name, g).Bundle() }

// SimpleRender maps MIME types to the table's display in a notebook.
func (t *Table) SimpleRender() map[string]any { return Render(t.Name, t) }

// String is the table's display as plain text.
func (t *Table) String() string { return page(t.Name, t).Text() }

func page(name string, g Conditional) markup.Page {
	s := g.Shape()
	heading := markup.Heading(fmt.Sprintf("%s: %s, %s", markup.Clip(cmp.Or(name, "Game"), 200),
		wording.Count(s.players, "player", "players"), s.sizeInWords()))
	var summary markup.Page
	if wider, ok := g.(interface{ WhyUnlisted() string }); ok && wider.WhyUnlisted() != "" {
		heading = markup.Heading(fmt.Sprintf("%s: %s", markup.Clip(cmp.Or(name, "Game"), 200), wording.Count(s.players, "player", "players")))
		summary = markup.Page{heading, s.roleTable(), markup.Paragraph("It has no list of profiles, because " + wider.WhyUnlisted() + ". search finds an equilibrium.")}
	} else if table := smallExpected(g); table != nil {
		summary = markup.Page{heading, table.bimatrix(), markup.Paragraph(s.bimatrixKey(noisy(g))), markup.Paragraph(noiseInWords(g))}
	} else {
		summary = markup.Page{heading, s.roleTable(), markup.Paragraph(rangeInWords(g))}
	}
	if declared, ok := g.(interface{ Notes() []string }); ok {
		for _, note := range declared.Notes() {
			summary = append(summary, markup.Paragraph(note))
		}
	}
	if table, ok := g.(*Table); ok {
		return append(summary, markup.Paragraph(table.Note), markup.Paragraph(table.Caveat))
	}
	if estimated, ok := g.(interface{ Caveat() string }); ok {
		return append(summary, markup.Paragraph(estimated.Caveat()))
	}
	return summary
}

// smallExpected returns the expected game if it fits a bimatrix and is at hand.
func smallExpected(g Conditional) *Table {
	derivable, ok := g.(Derivable)
	if !ok || !g.Shape().fitsBimatrix() {
		return nil
	}
	ctx, cancel := context.WithTimeout(context.Background(), longestExpectation)
	defer cancel()
	table, err := derivable.Expected(ctx)
	if err != nil {
		return nil
	}
	return table
}

// noisy is false only for a game that is known to have no noise.
func noisy(g Conditional) bool {
	light, ok := g.(SubGaussian)
	if !ok {
		return true
	}
	proxy, err := light.VarianceProxy()
	return err != nil || proxy > 0
}

func noiseInWords(g Conditional) string {
	if !noisy(g) {
		return ""
	}
	return rangeInWords(g)
}

func rangeInWords(g Conditional) string {
	subject := "Payoffs"
	if noisy(g) {
		subject = "Sampled payoffs"
	}
	bounds := g.Range()
	switch {
	case bounds == Unbounded():
		return subject + " have no known bounds." + sdInWords(g)
	case math.IsInf(bounds.Width(), 1):
		return fmt.Sprintf("%s lie in %s.%s", subject, bounds, sdInWords(g))
	}
	return fmt.Sprintf("%s lie in %s.", subject, bounds)
}

// sdInWords gives what a guarantee can rest on where there is no range.
func sdInWords(g Conditional) string {
	most := 0.0
	for _, limits := range LimitsOf(g) {
		most = max(most, limits.SD)
	}
	if most == 0 || math.IsInf(most, 1) {
		return ""
	}
	return fmt.Sprintf(" Their standard deviation at any one profile is at most %s.", wording.AtMost(most))
}

func (s *Shape) sizeInWords() string {
	switch {
	case s.profiles < 1e12:
		return wording.Count(int(s.profiles), "profile", "profiles")
	case math.IsInf(s.profiles, 1):
		return "more than 1e308 profiles"
	}
	return fmt.Sprintf("%.3g profiles", s.profiles)
}

func (s *Shape) roleTable() markup.Page {
	table := markup.Table{Columns: []markup.Column{{Name: "player"}, {Name: "strategies"}}}
	for _, role := range s.roles[:min(len(s.roles), mostRolesShown)] {
		name := markup.Clip(role.Name, mostLabelLength)
		if role.Group {
			name += fmt.Sprintf("[%d]", role.Count)
		}
		table.Rows = append(table.Rows, []markup.Cell{{Text: name}, {Text: wording.List(role.described(), "and")}})
	}
	const remedy = ".strategies lists all in full"
	switch {
	case len(s.roles) > mostRolesShown:
		return markup.Page{table, markup.Paragraph(fmt.Sprintf("(and %s more; %s)", wording.Thousands(len(s.roles)-mostRolesShown), remedy))}
	case slices.ContainsFunc(table.Rows, func(row []markup.Cell) bool {
		return strings.Contains(row[1].Text, "…") || strings.HasSuffix(row[1].Text, " more")
	}):
		return markup.Page{table, markup.Paragraph("(" + remedy + ")")}
	}
	return markup.Page{table}
}

// described gives the strategies as a summary shows them.
func (r Role) described() []string {
	labels := clipped(r.Strategies)
	for i, name := range r.Strategies {
		if description, ok := r.Descriptions[name]; ok {
			labels[i] += " = " + markup.Clip(description, mostLabelLength)
		}
	}
	return labels
}

func clipped(labels []string) []string { return markup.ClipAll(labels, mostLabelLength) }
