package egta_test

import (
	"context"
	"encoding/json"
	"slices"
	"testing"

	"github.com/nashbook/nashbook/egta"
	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/families"
	"github.com/nashbook/nashbook/internal/memory"
)

// A forged game has a memory that passes for a store, with any bytes in its records.
type forged struct {
	game.Conditional
	kept memory.Memory
}

func (f *forged) Memory(game.Conditional) memory.Memory { return f.kept }

func forge(t testing.TB, g game.Conditional, calls []memory.Call) *forged {
	kept := struct{ memory.Memory }{memory.InProcess(g)}
	for _, call := range calls {
		if _, err := kept.Begin(t.Context(), call); err != nil {
			t.Fatal(err)
		}
	}
	return &forged{g, kept}
}

// askAndShow makes one call of each method, or a revision of it, and uses all of its result.
func askAndShow(ctx context.Context, g game.Conditional, method, revision int) error {
	s, at := egta.NewStudy(g), []egta.Candidate{{Profile: g.Shape().Profile(1, nil)}}
	budget := 60 * (1 + revision)
	switch method {
	case 0, 1:
		return show(egta.Search(ctx, s, egta.SearchOptions{Budget: budget * (1 + method), Pure: method == 1}))
	case 2:
		return show(egta.Certify(ctx, s, egta.CertifyOptions{Profile: at[0].Profile, Regret: 0.01, Budget: budget}))
	case 3:
		return show(egta.Outcomes(ctx, s, at, egta.OutcomeOptions{Samples: budget}))
	case 4:
		return show(egta.Rank(ctx, s, egta.RankOptions{Budget: budget}))
	case 5:
		return show(egta.Predict(ctx, s, egta.PredictOptions{Budget: 5 * budget}))
	}
	return show(egta.Design(ctx, func(map[string]any) (game.Conditional, error) { return g.(*forged).Conditional, nil },
		egta.DesignOptions{Study: s, Over: []egta.Parameter{{Name: "x", Values: []any{1, 2}}}, Maximize: "welfare", Budget: 10 * budget, Equilibria: 1}))
}

const studyMethods = 7

func show(result interface{ SimpleRender() map[string]any }, err error) error {
	if err != nil {
		return err
	}
	result.SimpleRender()
	if r, ok := result.(interface{ Deviations() *frame.Frame }); ok {
		r.Deviations()
	}
	switch r := result.(type) {
	case *egta.Result:
		_, _, _, _ = r.Payoffs(), r.Rounds(), r.History(), r.Candidates()
	case *egta.Ranking:
		r.Next()
	case *egta.Prediction:
		r.EquilibriumFrame()
	}
	_, err = json.Marshal(result)
	return err
}

func FuzzAStudysRecords(f *testing.F) {
	g := families.League(3, 1).Conditional
	sound := forge(f, g, nil)
	for method := range studyMethods {
		if err := askAndShow(f.Context(), sound, method, 0); err != nil {
			f.Fatal(err)
		}
		for part := range 4 {
			f.Add(uint8(method), uint8(part), uint16(0), []byte{})
			f.Add(uint8(method), uint8(part), uint16(20), []byte{9})
		}
	}
	calls, err := sound.kept.Calls(f.Context())
	if err != nil || len(calls) != studyMethods {
		f.Fatal(len(calls), err)
	}
	// The place counts from the end, since a record begins with its types.
	f.Fuzz(func(t *testing.T, method, part uint8, place uint16, patch []byte) {
		damaged := slices.Clone(calls)
		call := &damaged[method%studyMethods]
		roles := []byte(call.Game)
		text := []*[]byte{&call.Result, &call.State, &call.Start, &roles}[part%4]
		if *text = slices.Clone(*text); len(*text) > 0 {
			copy((*text)[len(*text)-1-int(place)%len(*text):], patch)
		}
		call.Game, call.Finished = string(roles), text != &call.Start
		other := forge(t, g, damaged)
		for revision := range 2 {
			if err := askAndShow(t.Context(), other, int(method%studyMethods), revision); err != nil && len(patch) == 0 {
				t.Fatal(err)
			}
		}
	})
}
