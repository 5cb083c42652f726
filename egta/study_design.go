package egta

import (
	"context"
	"errors"
	"fmt"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/internal/measure"
	"github.com/nashbook/nashbook/egta/internal/study"
	"github.com/nashbook/nashbook/internal/extras"
	"github.com/nashbook/nashbook/internal/memory"
	"github.com/nashbook/nashbook/internal/wording"
)

// design gives the recorded choice, or else has run make one. Each setting's simulator keeps its own
// samples and searches, so a later design starts from them.
func (s *Study) design(ctx context.Context, d *measure.Design, points []gridPoint, predict bool, run func(context.Context) (*measure.Choice, error)) (*measure.Choice, error) {
	if s.study.Memory.Remote() {
		return nil, errors.New("design cannot wait for plays that are made elsewhere, since each setting is another game; use search and outcomes on a study of each")
	}
	q := designQuestion(d, points, predict)
	q.Try = displaying(func(choice *measure.Choice) *DesignResult { return newDesignResult(d, points, choice) })
	return study.Ask(ctx, s.study, q, func(call *study.Call) (*measure.Choice, string, error) {
		given := d.Wanted
		defer func() { d.Wanted = given }()
		if err := joinStudy(d, call); err != nil {
			return nil, "no setting", err
		}
		choice, err := run(ctx)
		if choice == nil {
			return nil, "no setting", err
		}
		best := "no setting"
		if choice.Best >= 0 {
			best = d.Settings[choice.Best].Label
		}
		call.State = study.Encode(designState{q.Subject, choice.Queries})
		return choice, fmt.Sprintf("%s; %s at its settings", best, wording.Count(choice.Queries, "query", "queries")), err
	})
}

// A designState counts a design's queries, which its own memory does not see.
type designState struct {
	Subject string
	Queries int
}

func designQuestion(d *measure.Design, points []gridPoint, predict bool) study.Question {
	var settings, limits []any
	for i, s := range d.Settings {
		settings, limits = append(settings, spelledAll(points[i].parameters())), append(limits, assumed(s.Settings))
	}
	q := study.Question{Method: "design", Arguments: map[string]any{"_limits": digest(limits...)}, Parallel: d.Parallel}
	q.Subject = fmt.Sprintf("%s (%s)", wording.Count(len(points), "setting", "settings"), digest(settings...))
	note(q.Arguments, "maximize", d.Objective, !d.Minimize)
	note(q.Arguments, "minimize", d.Objective, d.Minimize)
	note(q.Arguments, "regret", d.Regret, d.Regret > 0)
	note(q.Arguments, "epsilon", d.Epsilon, d.Epsilon > 0)
	note(q.Arguments, "pure", true, d.Pure)
	note(q.Arguments, "predict", true, predict)
	note(q.Arguments, "equilibria", d.Equilibria, d.Equilibria != measure.DefaultEquilibria)
	if d.Start.Profile != nil || d.Start.Mixture != nil {
		q.Arguments["start"] = label(d.Settings[0].Source.Game.Shape(), d.Start)
	}
	noteRun(q.Arguments, d.Delta, d.Seed, d.Budget, d.Parallel)
	return q
}

// joinStudy makes a design a call of a study, with what is left of its budget and conditions of its own.
func joinStudy(d *measure.Design, call *study.Call) error {
	spent, subject := 0, call.Subject()
	for _, earlier := range call.Earlier() {
		var state designState
		if earlier.Finished && earlier.Method == "design" && study.Decode(earlier.State, &state) == nil && state.Subject == subject {
			spent += state.Queries
		}
	}
	if least := spent + measure.LeastQueries*len(d.Settings); 0 < d.Budget && d.Budget < least {
		return fmt.Errorf("a study's budget counts its earlier designs over these settings, which made %s; allow at least %s",
			wording.Count(spent, "query", "queries"), wording.Thousands(least))
	} else if d.Budget > 0 {
		d.Budget -= spent
	}
	d.Seed = seedOf(call, d.Seed)
	fresh, search := study.Apart(d.Seed), d.Search
	for _, s := range d.Settings {
		if own := studyOfSetting(s.Source.Game); !own.Computed() {
			beside, err := call.Beside(own)
			if err != nil {
				return err
			}
			s.Source.Ledger = beside.Under(fresh)
		}
	}
	d.Search = func(ctx context.Context, g game.Conditional, w measure.Wanted) (measure.Found, error) {
		return search(ctx, &Study{extras.Wrap(g), studyOfSetting(g), fmt.Sprintf("a design (%x)", w.Seed)}, w)
	}
	return nil
}

// studyOfSetting has a memory that lasts only where there is a simulator. The samples of all a
// design's formulas would fill the process, and are cheap to draw again.
func studyOfSetting(g game.Conditional) *study.Study {
	s := study.New(g, nil)
	if s.Computed() {
		s.Memory = memory.InProcess(g)
	}
	return s
}
