package meaning

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/gamefile/internal/input"
	"github.com/nashbook/nashbook/internal/wording"
)

// A row of an agent, its opponent and its score can mean two things: a whole match,
// in which the opponent got the rest of a constant sum, or one side of a match whose
// other side has a row too. This file tells them apart, and finds that sum.

// joinSides makes one match of the two rows that tell it, if the log has such rows.
// Counting both would halve the variance behind every interval.
func (l Layout) joinSides(f *frame.Frame, m *matches) (joined bool, err error) {
	asked := l.Sides != nil && *l.Sides
	if fit := len(m.seats) == 2 && m.seats[0].payoffs != nil; asked && !fit {
		return false, errors.New("sides=true needs rows of an agent, its opponent and the agent's own score")
	} else if !fit || l.Sides != nil && !asked || !asked && !mentions(m.columns[1], opponentWords) {
		return false, nil
	}
	own, other := m.seats[0], m.seats[1]
	partners, how := findPartners(f, own, other, asked)
	if partners == nil {
		if isMirrored(own, other) {
			m.remark("Every row has a mirror image: if each match is entered once for each side, number the matches in a column \"match\", or the intervals are too narrow.")
		}
		return false, nil
	}
	roles := []string{GroupName, GroupName}
	seatOf := seatColumn(f, partners)
	if seatOf != nil && !l.Symmetric {
		roles = []string{seatOf[0], seatOf[partners[0]]}
	}
	seats, lone := []seat{{role: roles[0]}, {role: roles[1]}}, 0
	for row, partner := range partners {
		payoffs, first := [2]float64{own.payoffs[row], math.NaN()}, 0
		switch {
		case partner >= 0 && partner < row:
			continue
		case partner >= 0:
			payoffs[1] = own.payoffs[partner]
			if other.payoffs != nil && math.Abs(other.payoffs[row]-payoffs[1]) > 1e-9*math.Abs(payoffs[1]) {
				return false, fmt.Errorf("rows %d and %d are the two sides of one match, but disagree on its result; correct them, or say sides=false if they are two matches", row+1, partner+1)
			}
		case other.payoffs != nil:
			payoffs[1], lone = other.payoffs[row], lone+1
		case l.Total != nil:
			payoffs[1], lone = *l.Total-payoffs[0], lone+1
		default:
			lone++
		}
		if m.rows = append(m.rows, row); roles[0] != roles[1] && seatOf[row] != roles[0] {
			first = 1
		}
		for i, from := range []seat{own, other} {
			s := &seats[(first+i)%2]
			s.strategies, s.payoffs = append(s.strategies, from.strategies[row]), append(s.payoffs, payoffs[i])
		}
	}
	if m.seats = seats; !m.wins {
		m.total = l.Total
	}
	m.remark("A match has one row for each side, paired %s (sides=false reads each row as a match).", how)
	if lone > 0 {
		m.remark("%s no other side, and each counts as a match of its own.", wording.Count(lone, "row has", "rows have"))
	}
	return true, nil
}

// findPartners gives, for each row, the row of its match's other side or -1. Unless
// asked, it gives nil where the log does not show that it has such rows.
func findPartners(f *frame.Frame, own, other seat, asked bool) (partners []int, how string) {
	paired := func(partners []int) int {
		return len(slices.DeleteFunc(slices.Clone(partners), func(row int) bool { return row < 0 }))
	}
	neighbours := pairNeighbours(own, other)
	for _, c := range f.Columns() {
		if !mentions(c.Name, []string{"match", "game", "episode", "battle", "id"}) && (!asked || !mentions(c.Name, matchWords)) ||
			len(besides(c.Name, matchWords, strings.Fields("battle id no num number index"))) > 0 {
			continue
		}
		ids := input.LabelsOf(c)
		partners, exclusive := pairByMatch(ids, own, other)
		if 2*paired(partners) > len(ids) && (asked || exclusive || slices.Equal(partners, neighbours) && inEqualRuns(ids)) {
			return partners, "by " + input.Quote(c.Name)
		}
	}
	if asked || paired(neighbours) == len(neighbours) && addUpAlike(own, other, neighbours) {
		return neighbours, "with its neighbour"
	}
	return nil, ""
}

// pairByMatch pairs mirrored rows that have the same id. It also reports whether an
// id always goes with the same two strategies, unlike the number of a round.
func pairByMatch(ids []string, own, other seat) (partners []int, exclusive bool) {
	type side struct{ id, own, other string }
	partners, exclusive = slices.Repeat([]int{-1}, len(ids)), true
	waiting, firstRows := map[side][]int{}, map[string]int{}
	for row, id := range ids {
		a, b := own.strategies[row], other.strategies[row]
		if first, seen := firstRows[id]; !seen {
			firstRows[id] = row
		} else if c, d := own.strategies[first], other.strategies[first]; (a != c || b != d) && (a != d || b != c) {
			exclusive = false
		}
		switch mirror := (side{id, b, a}); len(waiting[mirror]) {
		case 0:
			waiting[side{id, a, b}] = append(waiting[side{id, a, b}], row)
		case 1:
			partners[row], partners[waiting[mirror][0]] = waiting[mirror][0], row
			delete(waiting, mirror)
		default:
			partners[row], partners[waiting[mirror][0]] = waiting[mirror][0], row
			waiting[mirror] = waiting[mirror][1:]
		}
	}
	return partners, exclusive && (len(firstRows) > 1 || len(ids) == 2)
}

func pairNeighbours(own, other seat) []int {
	partners := slices.Repeat([]int{-1}, len(own.strategies))
	for row := 0; row+1 < len(partners); row++ {
		if own.strategies[row] == other.strategies[row+1] && other.strategies[row] == own.strategies[row+1] {
			partners[row], partners[row+1] = row+1, row
			row++
		}
	}
	return partners
}

// addUpAlike reports pairs of rows whose scores vary, yet always agree: they have one
// sum, or each gives the other's. A match and its return match would not.
func addUpAlike(own, other seat, partners []int) bool {
	const fewestPairs = 3
	seen, varied := map[[2]string]float64{}, false
	for row, partner := range partners {
		gap := own.payoffs[row] + own.payoffs[partner] - own.payoffs[0] - own.payoffs[1]
		if other.payoffs != nil {
			gap = other.payoffs[row] - own.payoffs[partner]
		}
		if !(math.Abs(gap) <= 1e-9*max(1, math.Abs(own.payoffs[row]))) {
			return false
		}
		pairing := [2]string{own.strategies[row], other.strategies[row]}
		earlier, met := seen[pairing]
		seen[pairing], varied = own.payoffs[row], varied || met && earlier != own.payoffs[row]
	}
	return varied && len(partners) >= 2*fewestPairs
}

// isMirrored reports a log in which a against b has the very results of b against a,
// reversed, as when a log is joined to its own mirror image.
func isMirrored(own, other seat) bool {
	type result struct {
		own, other string
		score      float64
	}
	sum, counts, pairings := slices.Min(own.payoffs)+slices.Max(own.payoffs), map[result]int{}, map[[2]string]bool{}
	for row, score := range own.payoffs {
		counts[result{own.strategies[row], other.strategies[row], score}]++
		pairings[[2]string{own.strategies[row], other.strategies[row]}] = true
	}
	for r, count := range counts {
		if counts[result{r.other, r.own, sum - r.score}] != count {
			return false
		}
	}
	return len(counts) > len(pairings)
}

// seatColumn gives each row's seat, if a column tells the sides of every match apart.
func seatColumn(f *frame.Frame, partners []int) []string {
	c, err := f.Column(named(f, roleWords))
	if err != nil || partners[0] < 0 {
		return nil
	}
	seats := input.LabelsOf(c)
	for row, partner := range partners {
		if seats[row] == "" || seats[row] != seats[0] && seats[row] != seats[partners[0]] || partner >= 0 && seats[row] == seats[partner] {
			return nil
		}
	}
	return seats
}

const totalRemedy = "give that sum as total=…, or name both players' scores in payoffs=[…]; if each match has a row for each side, say sides=true"

// total is what the two scores of a match add up to. The scores alone suggest it, so
// that no range can change a payoff; a range has only to agree, by the sum of its ends.
func (l Layout) total(scores []float64) (float64, error) {
	scores = slices.DeleteFunc(slices.Clone(scores), math.IsNaN)
	switch {
	case l.Total != nil:
		return *l.Total, nil
	case l.Range == nil || len(scores) == 0:
		return 0, nil
	}
	least, most := slices.Min(scores), slices.Max(scores)
	total := 1.0
	switch {
	case least < 0:
		total = 0
	case least == 0 && most > 1 && most == math.Trunc(most):
		total = most
	default:
		for total < most {
			total = float64(total * 10)
		}
	}
	if !l.Range.Bounded() {
		if total <= 1 {
			return total, nil
		}
		return 0, fmt.Errorf("the log gives only one player's score, from %s to %s, and not what the two scores of a match add up to; %s",
			wording.Number(least), wording.Number(most), totalRemedy)
	}
	if l.Range.Lo+l.Range.Hi == total || !l.Range.Contains(least) || !l.Range.Contains(most) { // a score out of range has an error of its own
		return total, nil
	}
	return 0, fmt.Errorf("the log gives only one player's score, from %s to %s, and the range %s does not settle whether the two scores of a match add up to %s or to %s; %s",
		wording.Number(least), wording.Number(most), *l.Range, wording.Number(total), wording.Number(l.Range.Lo+l.Range.Hi), totalRemedy)
}

// complete gives the player who has no payoffs the rest of the total.
func (l Layout) complete(seats []seat, total float64) {
	seats[1-l.scorer].payoffs = input.Map(seats[l.scorer].payoffs, func(score float64) float64 {
		if l.Range != nil && l.Range.Contains(score) && l.Range.Lo+l.Range.Hi == total {
			return min(max(total-score, l.Range.Lo), l.Range.Hi) // despite rounding
		}
		return total - score
	})
}

// checkConstantSum asks where a symmetric log plainly contradicts its total: there
// the mean scores of a against b and of b against a add up to something else.
func checkConstantSum(own, other seat, total float64) error {
	var pairings [][2]string
	scores := map[[2]string][]float64{}
	for row, score := range own.payoffs {
		pairing := [2]string{own.strategies[row], other.strategies[row]}
		if scores[pairing] == nil {
			pairings = append(pairings, pairing)
		}
		scores[pairing] = append(scores[pairing], score)
	}
	spread := slices.Max(own.payoffs) - slices.Min(own.payoffs)
	// A mean is within this margin of the truth, but for a chance far below any delta.
	meanAndMargin := func(scores []float64) (float64, float64) {
		mean, variance := stat.PopMeanVariance(scores, nil)
		return mean, float64(5*math.Sqrt(max(variance, 0)/float64(len(scores)))) + 15*spread/float64(len(scores))
	}
	for _, pairing := range pairings {
		reverse := scores[[2]string{pairing[1], pairing[0]}]
		if reverse == nil {
			continue
		}
		a, marginA := meanAndMargin(scores[pairing])
		b, marginB := meanAndMargin(reverse)
		if math.Abs(a+b-total) > marginA+marginB+float64(1e-9*math.Abs(total)) {
			return fmt.Errorf("when %s meets %s the two get %s and %s on average, so the scores of a match do not seem to add up to %s; %s",
				input.Quote(pairing[0]), input.Quote(pairing[1]), wording.Number(a), wording.Number(b), wording.Number(total), totalRemedy)
		}
	}
	return nil
}
