package egta_test

import (
	"context"
	"math"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nashbook/nashbook/egta"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/simulator"
)

var clubSkills = map[string]float64{"ann": 0, "bo": 0.1, "cy": 0.45}

func clubShape(t *testing.T) *game.Shape {
	shape, err := game.NewShape(game.Role{Name: "member", Count: 2, Group: true, Strategies: []string{"ann", "bo", "cy"}})
	if err != nil {
		t.Fatal(err)
	}
	return shape
}

func TestRankWorksThroughTell(t *testing.T) {
	path, rng, told := filepath.Join(t.TempDir(), "club.db"), rand.New(rand.NewPCG(1, 2)), 0
	// Each step opens the store anew, as another process would.
	step := func(epsilon float64) *egta.Ranking {
		g, err := simulator.New(clubShape(t), game.Range{Hi: 1}, simulator.Options{Store: path, Name: "club"})
		if err != nil {
			t.Fatal(err)
		}
		defer g.Close()
		s := egta.NewStudy(g)
		r, err := egta.Rank(t.Context(), s, egta.RankOptions{Epsilon: epsilon, Parallel: 64})
		if err != nil {
			t.Fatal(err)
		}
		var answers []egta.Answer
		for row, wanted := 0, r.Wanted().Columns(); row < r.Wanted().Len(); row++ {
			first, second, _ := strings.Cut(wanted[2].At(row).(string), ", ")
			// The first seat is worth more than bo's edge over ann.
			won := math.Floor(0.5 + 0.15 + 0.75*(clubSkills[first]-clubSkills[second]) + rng.Float64())
			if answers = append(answers, egta.Answer{ID: int64(wanted[0].At(row).(int)), Payoffs: []float64{won, 1 - won}}); first == second {
				t.Fatalf("%s is to play itself", first)
			}
		}
		if _, err := s.Tell(t.Context(), answers); err != nil {
			t.Fatal(err)
		}
		told += len(answers)
		return r
	}
	r := step(0.05)
	for steps := 0; !r.Converged && steps < 40; steps++ {
		r = step(0.05)
	}
	counted := 0
	for _, a := range r.Agents {
		counted += a.Matches
		if truth := 0.5 + 0.75*(1.5*clubSkills[a.Name]-0.55/2); truth < a.Lower || truth > a.Upper {
			t.Errorf("%s is truly at %v", a.Name, truth)
		}
	}
	if again := step(0.05); !r.Converged || r.Agents[0].Name != "cy" || told != counted/2 || again.String() != r.String() {
		t.Errorf("after %d answers:\n%s\nand then\n%s", told, r, again)
	}
}

func TestAStudyCarriesOnItsRanking(t *testing.T) {
	s := egta.NewStudy(game.NewFunc(clubShape(t), game.Range{Hi: 1}, func(_ game.Profile, r *rand.Rand, utilities []float64) error {
		utilities[0] = float64(r.IntN(2))
		utilities[1] = 1 - utilities[0]
		return nil
	}))
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	first, _ := egta.Rank(egta.WithProgress(ctx, func(p egta.Progress) {
		if p.Queries > 300 {
			interrupt()
		}
	}), s, egta.RankOptions{Epsilon: 0.001})
	second, _ := egta.Rank(t.Context(), s, egta.RankOptions{Epsilon: 0.1})
	third, _ := egta.Rank(t.Context(), s, egta.RankOptions{Epsilon: 0.2})
	spent, _ := egta.Rank(t.Context(), s, egta.RankOptions{Budget: 100})
	counted := 0
	for _, a := range spent.Agents {
		counted += a.Matches
	}
	if first.Converged || first.Queries == 0 || !second.Converged || third.Queries+spent.Queries != 0 || counted != 2*(first.Queries+second.Queries) || third.Agents[0] != second.Agents[0] {
		t.Errorf("%s\n%s\n%s\n%s", first, second, third, spent)
	}
}

// The first seat always wins, so every rating is a half.
func TestAStudyKeepsTheSeatsThatRankDealt(t *testing.T) {
	shape, _ := game.NewShape(game.Role{Name: "p", Count: 2, Strategies: []string{"a", "b", "c"}})
	g, err := simulator.New(shape, game.Range{Hi: 1}, simulator.Options{Name: "league", Store: filepath.Join(t.TempDir(), "league.db")})
	if err != nil {
		t.Fatal(err)
	}
	defer g.Close()
	s, options := egta.NewStudy(g), egta.RankOptions{Epsilon: 0.02, Assume: &egta.Assumptions{SD: []float64{0}}}
	ranking, _ := egta.Rank(t.Context(), s, options)
	ids, _ := ranking.Wanted().Numbers("id")
	if _, err := egta.Rank(t.Context(), s, egta.RankOptions{Epsilon: 0.5, Assume: options.Assume}); err == nil || !strings.Contains(err.Error(), "still waits") {
		t.Errorf("another call dropped the matches that were wanted: %v", err)
	}
	var answers []egta.Answer
	for _, id := range ids {
		answers = append(answers, egta.Answer{ID: int64(id), Payoffs: []float64{1, 0}})
	}
	if _, err := s.Tell(t.Context(), answers); err != nil {
		t.Fatal(err)
	}
	ranking, _ = egta.Rank(t.Context(), s, options)
	for _, a := range ranking.Agents {
		if a.Lower > 0.5 || a.Upper < 0.5 || a.Matches == 0 {
			t.Fatal(ranking)
		}
	}
}
