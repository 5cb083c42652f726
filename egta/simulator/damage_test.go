package simulator_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nashbook/nashbook/egta"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/simulator"
)

// carryOnStudy makes some calls on a store of plays made elsewhere, and answers the first that each wants.
func carryOnStudy(ctx context.Context, options simulator.Options, budgets ...int) error {
	g, err := simulator.New(shapeOf(), game.Range{Hi: 1}, options)
	if err != nil {
		return err
	}
	defer g.Close()
	s := egta.NewStudy(g)
	for _, budget := range budgets {
		if _, err := egta.Search(ctx, s, egta.SearchOptions{Budget: budget, Parallel: 16}); err != nil {
			return err
		}
		var answers []egta.Answer
		for _, id := range must(s.Wanted().Numbers("id")) {
			answers = append(answers, egta.Answer{ID: int64(id), Payoffs: []float64{0.25, 0.5, float64(int(id) % 2)}})
		}
		if _, err := s.Tell(ctx, answers); err != nil {
			return err
		}
	}
	_, err = s.Calls(ctx)
	return err
}

// FuzzAStudysTables puts any value in any column that a study keeps. That may give an error, but no panic.
func FuzzAStudysTables(f *testing.F) {
	var columns [][2]string
	for _, line := range []string{
		"calls previous number method game arguments engine finished queries", "records start state result", "marks simulators latest",
		"reservations step shuffle first size span substitutes", "claims step number", "profiles plays",
		"requests call profile seed seating seats answer", "seated_samples number profile seed payoffs features seats seat_payoffs",
	} {
		names := strings.Fields(line)
		for _, name := range names[1:] {
			f.Add(uint8(len(columns)), []string{"-1", "", `[["solo","a",1]]`}[len(columns)%3])
			columns = append(columns, [2]string{names[0], name})
		}
	}
	sound := simulator.Options{Name: "league", Store: "league.db", Dir: f.TempDir()}
	if err := carryOnStudy(f.Context(), sound, 30, 30, 30, 30, 60); err != nil {
		f.Fatal(err)
	}
	file := must(os.ReadFile(filepath.Join(sound.Dir, sound.Store)))
	f.Fuzz(func(t *testing.T, number uint8, value string) {
		options, column := sound, columns[int(number)%len(columns)]
		options.Dir = t.TempDir()
		write(t, options.Dir, options.Store, string(file))
		db := openStore(t, options)
		if _, err := db.Exec(fmt.Sprintf("UPDATE OR IGNORE %s SET %s = ?", column[0], column[1]), value); err != nil {
			t.Skip(err)
		}
		db.Close()
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		if err := carryOnStudy(ctx, options, 30, 60, 90); err != nil && strings.Contains(err.Error(), "%!") && !strings.Contains(value, "%") {
			t.Error(err)
		}
	})
}
