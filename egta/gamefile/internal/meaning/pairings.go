package meaning

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/gamefile/internal/input"
	"github.com/nashbook/nashbook/internal/wording"
)

// clusterWords name what the matches of a log often share.
var clusterWords = strings.Fields("prompt question task problem instruction opening map scenario deal seed")

// Pairings gives the matches in a table as contests between two agents.
func Pairings(f *frame.Frame, layout Layout, together string) (*game.Matches, error) {
	layout.anyMirror = true
	m, err := layout.read(f)
	clusters, missing := f.Column(together)
	if together != "" && missing != nil {
		return nil, missing
	} else if together != "" && (err != nil || len(m.seats) != 2) { // that column may have passed for a player's
		rest, _ := f.Drop(together)
		m, err = layout.read(rest)
	}
	if err != nil {
		return nil, err
	}
	if len(m.seats) != 2 {
		return nil, fmt.Errorf("rank needs matches of two agents, and these have %d; "+
			`give each pair in a match a row, with together="match", or use estimate`, len(m.seats))
	}
	first, second := m.seats[0], m.seats[1]
	log := &game.Matches{List: make([]game.Match, 0, len(first.strategies)), Together: together, Seated: first.role != second.role}
	var labels []string
	if together != "" {
		labels = input.LabelsOf(clusters)
	}
	for k, score := range m.scores() {
		match, row := game.Match{First: first.strategies[k], Second: second.strategies[k], Score: score}, k
		if m.rows != nil {
			row = m.rows[k]
		}
		if together != "" {
			if match.Cluster = labels[row]; strings.TrimSpace(match.Cluster) == "" {
				return nil, fmt.Errorf("row %d: column %s is empty; give every match a value there, of its own if it shares none", row+1, input.Quote(together))
			}
		}
		if !math.IsNaN(score) {
			log.List = append(log.List, match)
		}
	}
	if shared := sharedColumn(f, m); together == "" && shared != "" {
		m.remark("If the matches that share a %s depend on each other, the intervals are too narrow: give together=%[1]s.", input.Quote(shared))
	}
	if a, b := lookalikes(first.strategies, second.strategies); a != "" {
		m.remark("%s and %s count as two agents; if they are one, spell it one way.", input.Quote(a), input.Quote(b))
	}
	log.Note = m.note
	return log, nil
}

// scores gives the first agent's share of each match, or NaN.
func (m *matches) scores() []float64 {
	first, second := m.seats[0].payoffs, m.seats[1].payoffs
	scores, areShares, gaps := make([]float64, len(first)), true, 0
	for k := range first {
		if scores[k] = float64(cmp.Compare(first[k], second[k])+1) / 2; math.IsNaN(first[k] + second[k]) {
			scores[k], gaps = math.NaN(), gaps+1
		} else if first[k] < 0 || second[k] < 0 || math.Abs(first[k]+second[k]-win) > 1e-6 {
			areShares = false
		}
	}
	if gaps > 0 && !m.wins {
		m.remark("Left out: %s with only one side's payoff (total= would supply the other).", wording.Count(gaps, "match", "matches"))
	}
	if !areShares {
		m.remark("The greater payoff wins, by whatever margin.")
		return scores
	}
	for k, score := range scores {
		if !math.IsNaN(score) {
			scores[k] = min(first[k], win)
		}
	}
	return scores
}

// lookalikes finds two names that differ only in case, in the width of their letters, or by a full stop.
func lookalikes(columns ...[]string) (a, b string) {
	narrow := func(letter rune) rune {
		if '！' <= letter && letter <= '～' {
			return letter - '！' + '!'
		}
		return letter
	}
	var names input.Index
	for _, name := range slices.Concat(columns...) {
		names.Number(name)
	}
	spellings := map[string]string{}
	for _, name := range names.Labels {
		plain := strings.ToLower(strings.Trim(strings.Map(narrow, name), ". "))
		if other, seen := spellings[plain]; seen {
			return other, name
		}
		spellings[plain] = name
	}
	return "", ""
}

// sharedColumn finds a column such as "prompt" that has the same value in several matches.
func sharedColumn(f *frame.Frame, m *matches) string {
	for _, c := range f.Columns() {
		if !mentions(c.Name, clusterWords) || slices.Contains(m.columns, c.Name) {
			continue
		}
		var values input.Index
		for _, label := range input.LabelsOf(c) {
			values.Number(label)
		}
		if n := len(values.Labels); 1 < n && n < len(m.seats[0].strategies) {
			return c.Name
		}
	}
	return ""
}
