package meaning

import (
	"cmp"
	"fmt"
	"iter"
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/gamefile/internal/input"
	"github.com/nashbook/nashbook/internal/wording"
)

// rounding is the error in the sum of two whole percentages.
const rounding = 0.0101

// A pattern is the value that most of some numbers share, and those that do not.
type pattern struct {
	total, tolerance float64
	// known counts the numbers, and odd lists the places of the first that differ.
	known int
	odd   [][2]int
	// varied says that the entries behind the numbers are not all the same.
	varied bool
}

// mostSlips is the number of odd entries beyond which they are no slips.
const mostSlips = 3

// patternOf finds the usual value at the places that each visits. NaN is unknown.
func patternOf(each iter.Seq2[int, int], entry, value func(i, j int) float64) (p pattern) {
	var sample []float64
	for i, j := range each {
		if x := value(i, j); !math.IsNaN(x) {
			if sample = append(sample, x); len(sample) > 4*mostSlips {
				break
			}
		}
	}
	if len(sample) == 0 {
		return p
	}
	slices.Sort(sample)
	p.total = sample[len(sample)/2]
	p.tolerance = 1e-9 * max(1, math.Abs(p.total))
	for _, round := range []float64{0, 1, 10, 100} {
		if math.Abs(p.total-round) <= max(rounding*round, 1e-12) {
			p.total, p.tolerance = round, max(rounding*round, 1e-12)
		}
	}
	first := math.NaN()
	for i, j := range each {
		x := value(i, j)
		if math.IsNaN(x) {
			continue
		}
		if p.known++; !p.fits(x) {
			if p.odd = append(p.odd, [2]int{i, j}); len(p.odd) > mostSlips {
				break
			}
			continue
		}
		if math.IsNaN(first) {
			first = entry(i, j)
		}
		p.varied = p.varied || entry(i, j) != first || 2*entry(i, j) != p.total
	}
	return p
}

func (p pattern) fits(x float64) bool { return math.Abs(x-p.total) <= p.tolerance }

// hold reports a pattern that is kept everywhere, or but for a few slips. A lone
// pair shows one only by a total that results usually have.
func (p pattern) hold() bool {
	if p.known == 1 {
		return p.total == 0 || p.total == 1 || p.total == 100
	}
	return p.known > 0 && len(p.odd) <= mostSlips && (5*len(p.odd) <= p.known || len(p.odd) == 1 && p.known > 2 && (p.total == 1 || p.total == 100))
}

func pairsOf(agents int) iter.Seq2[int, int] {
	return func(yield func(i, j int) bool) {
		for j := range agents {
			for i := range j {
				if !yield(i, j) {
					return
				}
			}
		}
	}
}

func cellsOf(rows, columns int) iter.Seq2[int, int] {
	return func(yield func(i, j int) bool) {
		for cell := 0; cell < rows*columns && yield(cell/columns, cell%columns); cell++ {
		}
	}
}

// sumsOf is the pattern of a league table, in which each result and its reverse add
// up to the same total.
func sumsOf(agents int, result func(i, j int) float64) pattern {
	return patternOf(pairsOf(agents), result, func(i, j int) float64 { return result(i, j) + result(j, i) })
}

// fillDiagonal completes a league table whose diagonal is left empty: against
// itself, an agent gets half of what a result and its reverse add up to.
func (m *matrix) fillDiagonal() {
	if m.second != nil || len(m.rows) < 2 || !pairsWith(m.rows, m.columns) {
		return
	}
	places := wording.PairLabels(m.rows, m.columns)
	for i, j := range places {
		if !math.IsNaN(m.first[j][i]) {
			return
		}
	}
	sums := sumsOf(len(places), func(i, j int) float64 { return m.first[places[j]][i] })
	if !sums.hold() || sums.known < len(places)*(len(places)-1)/2 {
		return
	}
	for i, j := range places {
		m.first[j] = slices.Clone(m.first[j]) // the frame owns the column
		m.first[j][i] = sums.total / 2
	}
	m.remark("Read as a league table: a result and its reverse make %s, so the empty diagonal is %s.", wording.Number(sums.total), wording.Number(sums.total/2))
}

// A bimatrix is a game of two individual players, seen by rows and columns.
type bimatrix struct {
	*game.Table
	rows, columns []string
}

func (b bimatrix) first(i, j int) float64  { return b.At(2 * (i*len(b.columns) + j)) }
func (b bimatrix) second(i, j int) float64 { return b.At(2*(i*len(b.columns)+j) + 1) }

func (b bimatrix) place(i, j int) string {
	return input.Quote(b.rows[i]) + " against " + input.Quote(b.columns[j])
}

// Slips names the entries of a two-player game that break a pattern which all the
// others keep. It gives "" if there are none.
func Slips(t *game.Table) string {
	roles := t.Shape().Roles()
	if len(roles) != 2 || t.Shape().Players() != 2 {
		return ""
	}
	b := bimatrix{t, roles[0].Strategies, roles[1].Strategies}
	var places []int
	if pairsWith(b.rows, b.columns) {
		places = wording.PairLabels(b.rows, b.columns)
	} else if len(b.rows) == len(b.columns) && (input.CountsFrom(0, b.rows) || input.CountsFrom(0, b.columns)) {
		places = wording.PairLabels(b.rows, b.rows)
	}
	return cmp.Or(b.leagueSlips(places), b.sumSlips(), b.symmetrySlips(places), b.scaleSlips())
}

func (b bimatrix) leagueSlips(places []int) string {
	result := func(i, j int) float64 { return b.first(i, places[j]) }
	sums := sumsOf(len(places), result)
	if !sums.hold() && (sums.known != 3 || len(sums.odd) != 1) || !sums.varied {
		return ""
	}
	var diagonal []int
	for i := range places {
		if own := result(i, i); !math.IsNaN(own) && !sums.fits(2*own) {
			diagonal = append(diagonal, i)
		}
	}
	total, half := wording.Number(sums.total), wording.Number(sums.total/2)
	slips := input.Map(sums.odd, func(at [2]int) string {
		i, j := at[0], at[1]
		return fmt.Sprintf("%s is %s and its reverse %s", b.place(i, places[j]), wording.Number(result(i, j)), wording.Number(result(j, i)))
	})
	switch alike := !slices.ContainsFunc(diagonal, func(i int) bool { return result(i, i) != result(diagonal[0], diagonal[0]) }); {
	case !sums.hold() && diagonal != nil:
		return ""
	case len(diagonal) == len(places) && alike && (sums.total == 1 || sums.total == 100 || result(0, 0) == 0):
		whole := fmt.Sprintf("Check the table: the diagonal is all %s, but every other pair adds up to %s, so an agent would get %s against itself; "+
			"it was used as it stands, so correct it or leave it empty.", wording.Number(result(0, 0)), total, half)
		if len(slips) > 0 {
			whole += " Also, " + wording.List(slips, "and") + "."
		}
		return whole
	case len(diagonal) > mostSlips || 2*len(diagonal) > len(places):
		return ""
	}
	for _, i := range diagonal {
		slips = append(slips, fmt.Sprintf("%s is %s and not %s", b.place(i, places[i]), wording.Number(result(i, i)), half))
	}
	return slipNote(slips, "every other pair adds up to "+total)
}

func slipNote(slips []string, rule string) string {
	if len(slips) == 0 {
		return ""
	}
	return fmt.Sprintf("Check the table: %s, but %s.", wording.List(slips, "and"), rule)
}

// fewestAlike is the number of entries that it takes to make a pattern of no usual kind.
const fewestAlike = 6

func (b bimatrix) sumSlips() string {
	sums := patternOf(cellsOf(len(b.rows), len(b.columns)), b.first, func(i, j int) float64 { return b.first(i, j) + b.second(i, j) })
	if !sums.varied || len(sums.odd) != 1 || sums.known < fewestAlike {
		return ""
	}
	i, j := sums.odd[0][0], sums.odd[0][1]
	return slipNote([]string{fmt.Sprintf("%s pays %s and %s", b.place(i, j), wording.Number(b.first(i, j)), wording.Number(b.second(i, j)))},
		"every other pair adds up to "+wording.Number(sums.total))
}

func (b bimatrix) symmetrySlips(places []int) string {
	own, mirrored := func(i, j int) float64 { return b.first(i, places[j]) }, func(i, j int) float64 { return b.second(j, places[i]) }
	gaps := patternOf(cellsOf(len(places), len(places)), own, func(i, j int) float64 { return own(i, j) - mirrored(i, j) })
	if !gaps.varied || gaps.total != 0 || len(gaps.odd) != 1 || gaps.known < fewestAlike {
		return ""
	}
	i, j := gaps.odd[0][0], gaps.odd[0][1]
	return slipNote([]string{fmt.Sprintf("%s gets %s as the row and %s as the column", b.place(i, places[j]), wording.Number(own(i, j)), wording.Number(mirrored(i, j)))},
		"everywhere else the game is symmetric")
}

// scaleSlips finds a lone entry such as 70 among fractions.
func (b bimatrix) scaleSlips() string {
	var slips []string
	fractions := 0
	for i, j := range cellsOf(len(b.rows), len(b.columns)) {
		switch x := b.first(i, j); {
		case x < 0 || x > 1 && slips != nil:
			return ""
		case x > 1:
			slips = append(slips, b.place(i, j)+" is "+wording.Number(x))
		case x > 0 && x < 1:
			fractions++
		}
	}
	if fractions+1 < fewestAlike {
		return ""
	}
	return slipNote(slips, "every other entry lies between 0 and 1")
}
