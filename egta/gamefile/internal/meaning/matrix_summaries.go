package meaning

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/nashbook/nashbook/egta/gamefile/internal/input"
	"github.com/nashbook/nashbook/internal/wording"
)

var (
	// figureWords name a figure about strategies, and hardly ever a strategy.
	figureWords = strings.Fields("total totals average avg overall std sd stdev stderr elo glicko trueskill mmr rank ranking rating count games matches " +
		"samples played popularity usage frequency freq prevalence presence winrate playrate pickrate metashare index id unnamed")
	// doubtfulWords name either, as "share" and "mean" do.
	doubtfulWords = strings.Fields("mean median sum all min max share meta rate win wins losses draws score points pts n num number pick play percent pct " +
		"weight probability prob nash value skill strength tier cost price year size params seed field")
)

// A nameKind is how far a label sounds like a figure about strategies.
type nameKind int

const (
	strategyName nameKind = iota
	doubtfulName
	figureName
)

func kindOf(label string) nameKind {
	words, figures, doubtful := input.Words(label), 0, 0
	for _, word := range words {
		if slices.Contains(figureWords, word) {
			figures++
		} else if slices.Contains(doubtfulWords, word) || figures > 0 && input.IsDigits(word) {
			doubtful++
		}
	}
	switch {
	case figures+doubtful == len(words) && (figures > 0 || doubtful > 1), strings.EqualFold(label, "grand total"):
		return figureName
	case figures+doubtful > 0 || strings.Contains(label, "%") && !input.ReadNumber(label).Valid():
		return doubtfulName
	}
	return strategyName
}

// keepStrategies leaves out the columns and rows that hold figures such as totals,
// ratings and shares, which would pass for strategies. Where one could be either, it asks.
func (m *matrix) keepStrategies(options MatrixOptions) error {
	if options.Columns == nil {
		if err := m.dropFigures("column", `.drop(%s)`); err != nil {
			return err
		}
	}
	if options.Rows == nil && (m.rows == nil || pairsWith(m.rows, m.columns) && !slices.ContainsFunc(m.rows, isMargin)) {
		return nil
	}
	m.transpose()
	defer m.transpose()
	if options.Rows == nil {
		return m.dropFigures("row", `.filter(… != %s)`)
	}
	places := wording.PairLabels(options.Rows, m.columns)
	if i := slices.Index(places, -1); i >= 0 {
		return fmt.Errorf("there is no row %s%s", input.Quote(options.Rows[i]), wording.SuggestOrList(options.Rows[i], m.columns))
	}
	if len(places) == 0 {
		return errors.New("rows must name at least one strategy")
	}
	m.keepColumns(places)
	return nil
}

// isMargin reports the names that spreadsheets and pandas give to both margins of a table.
func isMargin(label string) bool {
	return slices.Contains([]string{"total", "grand total", "all", "sum", "average", "mean"}, strings.ToLower(label))
}

// dropFigures judges the columns. side is what they were in the table, and removal
// is how the user would remove one.
func (m *matrix) dropFigures(side, removal string) error {
	if m.columns == nil {
		return nil
	}
	places := wording.PairLabels(m.columns, m.rows)
	agents := m.agents(places)
	sums := sumsOf(len(agents), func(i, j int) float64 { return m.first[agents[j]][places[agents[i]]] })
	league := len(agents) > 1 && sums.hold()
	var kept []int
	var dropped, extra []string
	for j, label := range m.columns {
		kind, last, lower := kindOf(label), j == len(m.columns)-1, strings.ToLower(label)
		beside := len(agents) > 1 && places[j] < 0
		switch {
		case places[j] >= 0 && (!last || !isMargin(label)) || kind == strategyName && !beside:
		case kind != strategyName && m.summarises(j), beside && (kind == figureName || kind == doubtfulName && league || isBlank(m.first[j])):
			dropped = append(dropped, label)
			continue
		case last && (lower == "total" || lower == "grand total" || isMargin(label) && lower != "all" && places[j] < 0):
			return fmt.Errorf("the matrix ends with %s, which looks like a summary and not a strategy; remove it, or rename it", input.Quote(label))
		case places[j] >= 0:
		case kind == figureName, m.rows == nil && len(m.columns) == len(m.first[0])+1 && isShares(m.first[j]),
			beside && (kind == doubtfulName || league && sums.varied && m.isOffScale(j, agents) || len(agents) > 2 && (league && sums.total != 0 || isShares(m.first[j]) || m.summarises(j))):
			return fmt.Errorf("%s %s could be a strategy, or a figure about the others; if it is a strategy, list all of them in to_game(…, %[1]ss=[…]), "+
				"and if not, leave it out with %[3]s", side, input.Quote(label), fmt.Sprintf(removal, input.Quote(label)))
		case beside:
			extra = append(extra, label)
		}
		kept = append(kept, j)
	}
	if len(kept) == 0 {
		return fmt.Errorf("the table has only figures such as %s; if they are strategies, list them in to_game(…, %ss=[…])", input.Quote(dropped[0]), side)
	}
	if dropped != nil {
		m.keepColumns(kept)
		m.remark("Left out as no strategy: %s; to_game(…, %ss=[…]) says which are.", input.List(dropped), side)
	}
	if extra != nil {
		m.remark("Read as strategies that only the %s player has: %s.", side, input.List(extra))
	}
	return nil
}

// agents lists the columns that are also rows, if the other rows are no strategies.
// Without labels of its own, a row goes with the column in its place.
func (m *matrix) agents(places []int) (columns []int) {
	if m.rows == nil {
		for j, label := range m.columns {
			if kindOf(label) != figureName {
				columns = append(columns, j)
			}
		}
		if height := len(m.first[0]); len(columns) > height && height > 2 {
			columns = m.leagueAmong(columns[:height], columns[len(columns)-height:])
		}
		if len(columns) != len(m.first[0]) {
			return nil
		}
		for i, j := range columns {
			places[j] = i
		}
		return columns
	}
	paired := make([]bool, len(m.rows))
	for j, i := range places {
		if i >= 0 && !isMargin(m.rows[i]) || i >= 0 && j < len(places)-1 {
			columns, paired[i] = append(columns, j), true
		}
	}
	for i, label := range m.rows {
		if !paired[i] && kindOf(label) == strategyName {
			return nil
		}
	}
	return columns
}

// leagueAmong gives the first choice of columns that makes a league table, or nil.
func (m *matrix) leagueAmong(choices ...[]int) []int {
	for _, columns := range choices {
		if sums := sumsOf(len(columns), func(i, j int) float64 { return m.first[columns[j]][i] }); sums.varied && sums.odd == nil {
			return columns
		}
	}
	return nil
}

// isOffScale reports a column that lies wholly outside the range of the agents' results.
func (m *matrix) isOffScale(j int, agents []int) bool {
	results := slices.DeleteFunc(slices.Concat(input.Map(agents, func(k int) []float64 { return m.first[k] })...), math.IsNaN)
	if len(results) == 0 {
		return false
	}
	least, most := slices.Min(results), slices.Max(results)
	return !slices.ContainsFunc(m.first[j], func(x float64) bool { return least-(most-least) <= x && x <= most+(most-least) })
}

// summarises reports a column that is the sum or the mean of those whose labels sound
// like strategies, with or without an agent's result against itself.
func (m *matrix) summarises(j int) bool {
	var others []int
	for k, label := range m.columns {
		if k != j && kindOf(label) != figureName && (k < j || !isMargin(label)) {
			others = append(others, k)
		}
	}
	fits, rows := [4]bool{true, true, true, true}, 0
	for i, figure := range m.first[j] {
		if m.rows != nil && (kindOf(m.rows[i]) == figureName || i == len(m.rows)-1 && isMargin(m.rows[i])) {
			continue
		}
		var total, count, own, owns float64
		for _, k := range others {
			if x := m.first[k][i]; !math.IsNaN(x) {
				if total, count = total+x, count+1; m.rows != nil && m.rows[i] == m.columns[k] {
					own, owns = x, 1
				}
			}
		}
		for way, summary := range []float64{total, total / count, total - own, (total - own) / (count - owns)} {
			fits[way] = fits[way] && math.Abs(figure-summary) <= float64(rounding*math.Abs(summary))+rounding/2
		}
		rows++
	}
	return len(others) > 1 && rows > 1 && slices.Contains(fits[:], true)
}

func isBlank(values []float64) bool {
	return !slices.ContainsFunc(values, func(x float64) bool { return !math.IsNaN(x) })
}

// isShares reports parts that add up to 1 or to 100.
func isShares(values []float64) bool {
	total := floats.Sum(values)
	return floats.Min(values) > 0 && (math.Abs(total-1) <= 2*rounding || math.Abs(total/100-1) <= 2*rounding)
}
