package sample

import (
	"fmt"
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/vector"
	"github.com/nashbook/nashbook/internal/wording"
)

// In a mirror match, all the players of a game of one group use one strategy. If their utilities have a
// constant sum, their mean is known without play. docs/proofs/search.md has the proof.

// sumSlack is the share of the utilities' size by which a sum may miss the total. It allows for a
// simulator that prints six digits.
const sumSlack = 1e-5

// CheckTotal refuses a constant sum that the limits rule out.
func CheckTotal(shape *game.Shape, limits []game.Limits) error {
	var sums game.Range
	for r, l := range limits {
		if l.ConstantSum != limits[0].ConstantSum || l.ConstantSum && l.Total != limits[0].Total {
			return fmt.Errorf("the total must be one number for all the players, and cannot be %s", wording.Number(l.Total))
		}
		players := float64(shape.Roles()[r].Count)
		sums = game.Range{Lo: sums.Lo + float64(players*l.Range.Lo), Hi: sums.Hi + float64(players*l.Range.Hi)}
	}
	if len(limits) > 0 && limits[0].ConstantSum && !sums.Contains(limits[0].Total) {
		return fmt.Errorf("the total %s is %w %s of the sums that the players' ranges allow; it is the sum over all the players",
			wording.Number(limits[0].Total), game.ErrOutOfRange, sums)
	}
	return nil
}

func (s Source) constantSum() bool { return len(s.Limits) > 0 && s.Limits[0].ConstantSum }

// checkSums returns an error that names the first play whose utilities miss the total.
func (s Source) checkSums(q game.Query) error {
	for j := 0; j < q.Conditions.Count && s.constantSum(); j++ {
		sum, size := 0.0, 0.0
		for k, play := range q.Profile {
			earned := float64(float64(play.Count) * q.Row(k)[j])
			sum, size = sum+earned, size+math.Abs(earned)
		}
		if total := s.Limits[0].Total; math.Abs(sum-total) > sumSlack*size {
			return contradiction(fmt.Sprintf("the sampled utilities in profile %q add up to %.12g, but the total is stated as %s; "+
				"it must hold in every play, draws too, so correct it or leave it out", s.Game.Shape().Label(q.Profile), sum, wording.Number(total)))
		}
	}
	return nil
}

func (s Source) skipsMirrors() bool {
	return s.Ledger != nil && s.constantSum() && len(s.Limits) == 1
}

func isMirror(q game.Query) bool { return len(q.Profile) == 1 && q.Outcomes == nil }

// Unplayed counts the simulator calls that Draw spares some queries.
func (s Source) Unplayed(queries []game.Query) (calls int) {
	for i := 0; i < len(queries) && s.skipsMirrors(); i++ {
		if isMirror(queries[i]) {
			calls += queries[i].Conditions.Count
		}
	}
	return calls
}

// answerMirrors gives each player of a mirror match an equal share, and returns the other queries.
func (s Source) answerMirrors(queries []game.Query) []game.Query {
	return slices.DeleteFunc(slices.Clone(queries), func(q game.Query) bool {
		if isMirror(q) {
			share := s.Limits[0].Total / float64(q.Profile[0].Count)
			vector.Fill(q.Utilities, share)
			vector.Fill(q.Payoffs, share)
		}
		return isMirror(q)
	})
}
