package egta_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/nashbook/nashbook/egta"
	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/gamefile"
	"github.com/nashbook/nashbook/internal/families"
)

func rankLog(t *testing.T, log *game.Matches, options egta.RankOptions) *egta.Ranking {
	t.Helper()
	r, err := egta.RankMatches(t.Context(), log, options)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// scorelines reads results such as "a b 30 20": a won 30 matches from the first seat, and b 20.
func scorelines(seated bool, lines ...string) *game.Matches {
	log := &game.Matches{Seated: seated}
	for _, line := range lines {
		fields := strings.Fields(line)
		for k, score := range []float64{1, 0} {
			count, _ := strconv.Atoi(fields[2+k])
			log.List = append(log.List, slices.Repeat([]game.Match{{First: fields[0], Second: fields[1], Score: score}}, count)...)
		}
	}
	return log
}

func TestRatingsOfALogHoldTogether(t *testing.T) {
	const runs, delta = 60, 0.2
	for name, tournament := range map[string]families.Tournament{
		"uneven, with draws": {Agents: 10, Matches: 600, Spread: 0.7, Uneven: 1, Draws: 0.7},
		"cycles":             {Agents: 10, Matches: 600, Spread: 0.7, Uneven: 1, Cyclic: 1.5},
		"seats":              {Agents: 10, Matches: 1000, Spread: 0.7, Seat: 1},
		"prompts":            {Agents: 10, Matches: 1000, Spread: 0.7, Prompts: 10, Sway: 0.7},
	} {
		var wrong, careless, cycles int
		for seed := range uint64(runs) {
			played, expected := tournament.Log(seed)
			truth := rankLog(t, expected, egta.RankOptions{}).Frame()
			r := rankLog(t, played, egta.RankOptions{Delta: delta})
			if cycles += min(len(r.Cycles), 1); !families.LeaderboardHolds(r.Frame(), truth) {
				wrong++
			}
			if !families.LeaderboardHolds(rankLog(t, &game.Matches{List: played.List}, egta.RankOptions{Delta: delta}).Frame(), truth) {
				careless++
			}
		}
		if tournament.Cyclic == 0 && cycles > delta*runs/2 || tournament.Cyclic > 0 && cycles < runs/2 {
			t.Errorf("%s: %d of %d runs named a cycle", name, cycles, runs)
		}
		if wrong > delta*runs || (tournament.Seat > 0 || tournament.Prompts > 0) && careless < runs/2 {
			t.Errorf("%s: %d of %d runs were wrong, and %d with seats and prompts ignored", name, wrong, runs, careless)
		}
	}
}

func TestRatingsOfTwoAgentsFollowFromTheirOdds(t *testing.T) {
	r := rankLog(t, scorelines(false, "a b 1000 100"), egta.RankOptions{Top: 1})
	if a := r.Agents[0]; math.Abs(a.Rating-1200) > 1e-6 || a.WorstRank != 1 || a.Matches != 1100 || !r.Converged || r.Next().Len() != 0 {
		t.Errorf("odds of ten to one are 400 points:\n%s", r)
	}
	// The first seat multiplies the odds by 3, and a's strength by 2.
	r = rankLog(t, scorelines(true, "a b 6000 1000", "b a 300 200"), egta.RankOptions{})
	if math.Abs(r.Agents[0].Rating-1000-200*math.Log10(2)) > 1e-6 || !strings.Contains(r.Note, "first seat is worth about 191") {
		t.Error(r)
	}
}

func TestALogGivesNoNumberThatItDoesNotHold(t *testing.T) {
	r := rankLog(t, scorelines(false, "a b 30 20", "b c 30 20", "z a 50 0", "c w 2 0"), egta.RankOptions{})
	if z, w := r.Agents[0], r.Agents[4]; !math.IsNaN(z.Rating) || z.Lower < 1100 || !math.IsInf(z.Upper, 1) || !math.IsNaN(w.Rating) || w.BestRank > 2 ||
		!strings.Contains(r.Note, `"z", who never lost`) || !strings.Contains(r.Note, `"w", who never won`) {
		t.Error(r)
	}
	r = rankLog(t, scorelines(false, "a b 300 20", "x y 10 10"), egta.RankOptions{Top: 1})
	next := r.Next().Columns()
	if r.Agents[0].WorstRank != 3 || r.Agents[2].BestRank != 1 || r.Converged || !strings.Contains(r.Note, "never met") ||
		strings.Contains("ab", next[0].At(0).(string)) == strings.Contains("ab", next[1].At(0).(string)) {
		t.Errorf("%s\n%s", r, r.Next())
	}
	log := scorelines(false, "a b 30 20", "b c 30 20")
	if log.Together = "prompt"; !math.IsInf(rankLog(t, log, egta.RankOptions{}).Agents[0].Upper, 1) {
		t.Error("one prompt gave a bound")
	}
}

func TestSeatsAreNotMistakenForCycles(t *testing.T) {
	cycle := rankLog(t, scorelines(true, "rock paper 20 80", "paper scissors 20 80", "rock scissors 80 20"), egta.RankOptions{})
	if len(cycle.Cycles) != 1 || cycle.Agents[2].Rank != 1 || !strings.Contains(cycle.Note, "nash_average") {
		t.Error(cycle)
	}
	seats := rankLog(t, scorelines(true, "a b 800 200", "b c 800 200", "c a 800 200", "b a 80 20"), egta.RankOptions{})
	if seats.Cycles != nil {
		t.Error(seats)
	}
}

// Tiny logs have every kind of gap.
func TestAnyLogGivesAConsistentBoard(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 1500 {
		log, agents := &game.Matches{Seated: rng.IntN(2) == 0, Together: []string{"", "prompt"}[rng.IntN(2)]}, 2+rng.IntN(6)
		log.List = []game.Match{{First: "0", Second: "1", Score: 1}}
		for range rng.IntN(25) {
			score := []float64{0, 0.5, 1, 1, 1e-12, 0.3}[rng.IntN(6)]
			log.List = append(log.List, game.Match{First: strconv.Itoa(rng.IntN(agents)), Second: strconv.Itoa(rng.IntN(agents)), Score: score, Cluster: strconv.Itoa(rng.IntN(4))})
		}
		options := egta.RankOptions{Top: rng.IntN(4)}
		r := rankLog(t, log, options)
		for _, a := range r.Agents {
			if a.Rating < a.Lower || a.Rating > a.Upper || !(a.Lower < a.Upper) || a.BestRank > a.Rank || a.Rank > a.WorstRank || math.IsNaN(r.Shortfall) {
				t.Fatalf("%v\n%s", log, r)
			}
		}
		slices.Reverse(log.List)
		if again := rankLog(t, log, options); again.String() != r.String() || !reflect.DeepEqual(again.Next(), r.Next()) {
			t.Fatalf("the order of the log changed\n%s\nto\n%s", r, again)
		}
	}
}

func TestRankMatchesHeedsAnInterrupt(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := egta.RankMatches(ctx, scorelines(true, "a b 3 2"), egta.RankOptions{}); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}

func TestLLMFAOHasItsKnownRatings(t *testing.T) {
	const path = "../../shared/data/evalica/llmfao.csv"
	if _, err := os.Stat(path); err != nil {
		t.Skip("there is no shared folder")
	}
	f, err := gamefile.Read(t.Context(), path, gamefile.Options{})
	if err != nil {
		t.Fatal(err)
	}
	log, err := gamefile.Pairings(t.Context(), f.(*frame.Frame), gamefile.Layout{}, "prompt")
	if err != nil {
		t.Fatal(err)
	}
	agents := rankLog(t, log, egta.RankOptions{}).Agents
	for place, want := range map[int]float64{0: 1172.1, 1: 1112.4, 2: 1110.2, 58: 845.7} {
		if math.Abs(agents[place].Rating-want) > 0.05 {
			t.Errorf("%+v, but its rating should be %v", agents[place], want)
		}
	}
}
