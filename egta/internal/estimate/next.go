package estimate

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/wording"
)

const maxSuggestions = 100

// A Doubt is a payoff whose interval keeps a regret bound above zero. Its weight
// is how much that payoff matters.
type Doubt struct {
	cell   int
	weight float64
}

// pureDoubts finds the payoffs whose intervals overlap those of a listed profile's
// player. ranks has each profile's place in the list, from 1, or 0 if it is out.
func (e *Evidence) pureDoubts(ranks []int) []Doubt {
	var doubts []Doubt
	width := e.log.Shape().Width()
	e.log.Shape().EachChoice(func(_ int, cells []int) bool {
		floor, rank := math.Inf(1), math.MaxInt
		for _, cell := range cells {
			if place := ranks[cell/width]; place > 0 {
				floor, rank = min(floor, e.lower.At(cell)), min(rank, place)
			}
		}
		before := len(doubts)
		for _, cell := range cells {
			if e.upper.At(cell) > floor || ranks[cell/width] > 0 {
				doubts = append(doubts, Doubt{cell, 1 + 1/float64(rank)})
			}
		}
		if len(doubts) == before+1 { // it has no rival left
			doubts = doubts[:before]
		}
		return true
	})
	return doubts
}

// mixedDoubts weighs each payoff by its share of the mixture's regret bound. One
// more match narrows an interval by about its width over its count.
func (e *Evidence) mixedDoubts(m game.Mixture) []Doubt {
	var doubts []Doubt
	var p game.Profile
	shape, gains := e.log.Shape(), e.gainCeilings(m)
	worst := slices.Max(slices.Concat(gains...))
	shape.EachChoice(func(r int, cells []int) bool {
		p = shape.Profile(cells[0]/shape.Width(), p)
		p[cells[0]%shape.Width()].Count--
		chance := m.Chance(p)
		for s, cell := range cells {
			part := gains[r][s] / worst
			if math.IsInf(gains[r][s], 1) {
				part = 1
			}
			if share := chance * max(m[r][s], part); share > 0 {
				doubts = append(doubts, Doubt{cell, share / float64(1+len(e.log.Samples(cell)))})
			}
		}
		return true
	})
	return doubts
}

// Suggest lists the profiles of the weightiest and widest doubts.
func (e *Evidence) Suggest(doubts []Doubt) *frame.Frame {
	const widest = 1e300 // so that weights still rank the intervals that have no ends
	for i, d := range doubts {
		doubts[i].weight *= min(e.Bounds(d.cell).Width(), widest)
	}
	slices.SortFunc(doubts, func(a, b Doubt) int { return cmp.Or(cmp.Compare(b.weight, a.weight), a.cell-b.cell) })
	var labels []string
	var matches []int
	var widths []float64
	shape, taken := e.log.Shape(), map[int]bool{}
	for _, d := range doubts {
		if d.weight == 0 || len(taken) == maxSuggestions {
			break
		}
		if index := d.cell / shape.Width(); !taken[index] {
			taken[index] = true
			labels = append(labels, shape.Label(shape.Profile(index, nil)))
			matches, widths = append(matches, matchesOf(e.log, index)), append(widths, e.Bounds(d.cell).Width())
		}
	}
	return NextFrame(labels, matches, widths)
}

// NextFrame has a row for each suggested profile.
func NextFrame(labels []string, matches []int, widths []float64) *frame.Frame {
	return frame.Must(frame.Column{Name: "profile", Values: labels}, frame.Column{Name: "matches", Values: matches}, frame.Column{Name: "width", Values: widths})
}

// lookalikes warns of two strategies that may be one, typed in two ways.
func lookalikes(shape *game.Shape) string {
	plain := func(r rune) rune {
		if '！' <= r && r <= '～' { // full-width ASCII
			r += '!' - '！'
		}
		return unicode.ToLower(r)
	}
	for _, role := range shape.Roles() {
		seen := map[string]string{}
		for _, name := range role.Strategies {
			key := strings.Join(strings.Fields(strings.Map(plain, strings.TrimSuffix(name, "."))), " ")
			if other, ok := seen[key]; ok && len(key) > 2 {
				return fmt.Sprintf("%q and %q count as different strategies; if they are one, spell them alike. ", other, name)
			}
			seen[key] = name
		}
	}
	return ""
}

// Advise says what the log lacks, and names the first of the suggestions.
func (e *Evidence) Advise(next *frame.Frame) string {
	shape, unplayed := e.log.Shape(), 0
	for index := range shape.Profiles() {
		if math.IsNaN(e.Means.At(index * shape.Width())) {
			unplayed++
		}
	}
	advice := lookalikes(shape)
	if unplayed > 0 {
		advice += fmt.Sprintf("Never played, so unknown: %s of %s. ", wording.Thousands(unplayed), wording.Count(shape.Profiles(), "profile", "profiles"))
	}
	if open := slices.DeleteFunc(e.log.Sampled(), func(cell int) bool { return e.Bounds(cell).Bounded() }); len(open) > 0 {
		advice += fmt.Sprintf("Too few matches, or too alike, for an interval without a range: %s. Play more, or give range=[lo, hi]. ", wording.Count(len(open), "payoff", "payoffs"))
	}
	if next.Len() == 0 {
		return advice
	}
	return fmt.Sprintf("%sTo tighten the bounds, play %q next; .next has the full list.", advice, next.Columns()[0].At(0))
}
