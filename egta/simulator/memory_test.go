package simulator_test

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/simulator"
	"github.com/nashbook/nashbook/internal/hosting"
	"github.com/nashbook/nashbook/internal/memory"
)

func remember(t *testing.T, shape *game.Shape, options simulator.Options) memory.Memory {
	return memory.Of(start(t, shape, options))
}

func begin(t *testing.T, m memory.Memory, arguments string) int {
	return must(m.Begin(t.Context(), memory.Call{Method: "search", Game: "{}", Arguments: arguments, Engine: "1", Start: []byte("start")})).Number
}

// dealt is a query of the three players of shapeOf.
func dealt(c game.Conditions, seats ...int) game.Query {
	q := game.Query{Conditions: c, Seats: seats, Payoffs: make([]float64, len(seats)*c.Count)}
	for seat, strategy := range seats {
		q.Profile, _ = q.Profile.Add(min(seat, 1), strategy)
	}
	q.Utilities = make([]float64, len(q.Profile)*c.Count)
	return q
}

func ask(t *testing.T, m memory.Memory, call int, q game.Query) game.Query {
	t.Helper()
	if err := m.Sample(t.Context(), call, []game.Query{q}); err != nil {
		t.Fatal(err)
	}
	return q
}

func recall(t *testing.T, m memory.Memory, mark int64, limit int) (samples []memory.Sample) {
	t.Helper()
	if err := m.Recall(t.Context(), mark, limit, func(s memory.Sample) { samples = append(samples, s) }); err != nil {
		t.Fatal(err)
	}
	return samples
}

func recallAll(t *testing.T, m memory.Memory) []memory.Sample {
	return recall(t, m, must(m.Mark(t.Context())), math.MaxInt)
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Fatalf("got the error %v, want one with %q", err, part)
		}
	}
}

func TestEachSeatingIsASampleWithEachSeatsPayoff(t *testing.T) {
	options := stored(t, "seats")
	for _, options.Replay = range []bool{false, false, true} {
		m := remember(t, shapeOf(), options)
		call := begin(t, m, "{}")
		for _, seats := range [][]int{{0, 2, 1}, {0, 1, 2}, {1, 2, 2}} {
			q := ask(t, m, call, dealt(conditions(2), seats...))
			for seat, strategy := range seats {
				if want := seatPayoff(shapeOf().Roles()[0].Strategies[strategy], seedOf(1), seat); q.Payoffs[2*seat+1] != want {
					t.Errorf("seat %d of %v got %v, want %v", seat, seats, q.Payoffs[2*seat+1], want)
				}
			}
			if seats[1] == seats[2] && q.Row(1)[0] != (q.Payoffs[2]+q.Payoffs[4])/2 {
				t.Errorf("got the utilities %v from %v", q.Utilities, q.Payoffs)
			}
		}
		wantRecorded(t, options, "requests", 6)
		if got := must(m.Calls(t.Context()))[0].Queries; got != 6 {
			t.Errorf("the call counts %d queries", got)
		}
	}
	// Another order of the strategies gives them other numbers.
	all := recallAll(t, remember(t, shapeOf("ccc", "bb", "a"), options))
	got := all[slices.IndexFunc(all, func(s memory.Sample) bool {
		return s.Condition == uint64(seedOf(0)) && slices.Equal(s.Seats, []int{2, 0, 1})
	})]
	if got.Payoffs[1] != seatPayoff("ccc", seedOf(0), 1) || got.Utilities[1] != got.Payoffs[1] {
		t.Errorf("recalled %v", got)
	}
	var rows int
	var paid float64
	err := openStore(t, options).QueryRow("SELECT count(*), sum(payoff * (sample = 1 AND seat = 2 AND strategy = 'ccc')) FROM seats").Scan(&rows, &paid)
	if err != nil || rows != 18 || paid != got.Payoffs[1] {
		t.Errorf("the view has %d rows and the payoff %v: %v", rows, paid, err)
	}
}

func TestAReplyByStrategyGivesEachSeatItsMean(t *testing.T) {
	q := ask(t, remember(t, shapeOf(), standIn(t, "observation", 0)), 0, dealt(conditions(1), 0, 2, 1))
	if want := []float64{payoff("a", seedOf(0)), payoff("ccc", seedOf(0)), payoff("bb", seedOf(0))}; !slices.Equal(q.Payoffs, want) {
		t.Errorf("got %v, want %v", q.Payoffs, want)
	}
}

func TestIndividualsShareTheirSamplesWithPlainCalls(t *testing.T) {
	options := stored(t, "plain")
	shape := must(game.NewShape(game.Role{Name: "x", Strategies: []string{"a", "bb"}}, game.Role{Name: "y", Strategies: []string{"a", "bb"}}))
	run(t, shape, options, 2)
	if q := ask(t, remember(t, shape, options), 0, dealt(conditions(2), 1, 0)); !slices.Equal(q.Payoffs, q.Utilities) || q.Payoffs[0] != payoff("bb", seedOf(0)) {
		t.Errorf("got %v", q)
	}
	wantRecorded(t, options, "requests", 4*2)
}

func TestAMarkGivesTheSameSamplesForEver(t *testing.T) {
	onPath(t)
	options, _ := released(t, "version1.sqlite")
	m := remember(t, shapeOf(), options)
	ask(t, m, 0, dealt(must(m.Reserve(t.Context(), begin(t, m, "{}"), 0, 600)), 0, 2, 1))
	mark := must(m.Mark(t.Context()))
	all := recall(t, m, mark, math.MaxInt)
	if len(all) != 18*4+600 || all[71].Seats != nil || all[72].Seats == nil {
		t.Fatalf("recalled %d samples", len(all))
	}
	outcomesOf(t, options) // old samples gain features
	run(t, shapeOf("a", "dddd"), options, 6)
	for _, limit := range []int{0, 1, 512, 600, 601, 671, 672} {
		if got := recall(t, m, mark, limit); fmt.Sprint(got) != fmt.Sprint(all[len(all)-limit:]) {
			t.Errorf("the newest %d samples differ", limit)
		}
	}
	solo := must(game.NewShape(game.Role{Name: "solo", Strategies: []string{"a"}}, game.Role{Name: "team", Strategies: []string{"a"}, Count: 3}))
	for shape, want := range map[*game.Shape]int{shapeOf("a"): 6, shapeOf("dddd", "a"): 6 * 6, shapeOf("bb", "ccc"): 6 * 4, solo: 0} {
		if got := len(recallAll(t, remember(t, shape, options))); got != want {
			t.Errorf("%v recalls %d samples, want %d", shape.Roles(), got, want)
		}
	}
}

func TestReservedSeedsAreFreshEvenAmongSeveralUsers(t *testing.T) {
	options := stored(t, "plain")
	m := remember(t, shapeOf(), options)
	first := must(m.Reserve(t.Context(), begin(t, m, "{}"), 0, 10))
	// A plain run takes just the seeds that would come next, and some of their substitutes.
	next := first
	next.First, next.Count = 15, 40
	if err := start(t, shapeOf(), options).Sample(t.Context(), []game.Query{dealt(next, 0, 0, 0)}); err != nil {
		t.Fatal(err)
	}
	ask(t, m, 1, dealt(first, 1, 1, 1))
	var users sync.WaitGroup
	for i := range 3 {
		users.Go(func() {
			m := remember(t, shapeOf(), options)
			call := begin(t, m, fmt.Sprint(i))
			c := must(m.Reserve(t.Context(), call, 0, 30))
			if again := must(m.Reserve(t.Context(), call, 0, 30)); again != c || c.Count != 30 {
				t.Errorf("got %v and then %v", c, again)
			}
			_ = m.Sample(t.Context(), call, []game.Query{dealt(c, 2, 2, 2)})
		})
	}
	users.Wait()
	seeds := map[uint64]bool{}
	for _, sample := range recallAll(t, m) {
		seeds[sample.Condition] = true
	}
	if len(seeds) != 40+10+3*30 {
		t.Errorf("%d seeds differ", len(seeds))
	}
}

func TestAnotherConfigurationHasOtherSeedsAndCanBorrowThese(t *testing.T) {
	options := standIn(t, "plain", 0)
	reserve := func(fee float64, arguments string) (memory.Memory, game.Conditions) {
		options.Configuration = map[string]any{"fee": fee}
		m := remember(t, shapeOf(), options)
		return m, must(m.Reserve(t.Context(), begin(t, m, arguments), 0, 5))
	}
	_, early := reserve(1, "{}")
	other, own := reserve(2, "{}")
	early.First += early.Count
	ask(t, other, 0, dealt(early, 0, 0, 0))
	m, late := reserve(1, "later")
	if !slices.Equal(ask(t, m, 0, dealt(late, 1, 1, 1)).Payoffs, ask(t, other, 0, dealt(late, 1, 1, 1)).Payoffs) {
		t.Error("the same conditions gave other seeds")
	}
	ask(t, other, 0, dealt(own, 2, 2, 2))
	seeds := map[uint64]bool{}
	for _, sample := range recallAll(t, other) {
		seeds[sample.Condition] = true
	}
	if len(seeds) != 3*5 {
		t.Errorf("%d seeds differ", len(seeds))
	}
}

func TestAnEditStartsAnotherStudyOnOtherSeeds(t *testing.T) {
	options := stored(t, "plain")
	options.Files = []string{"data"}
	write(t, options.Dir, "data", "")
	step := func(rules string, calls ...string) (reserved game.Conditions, claimed int) {
		write(t, options.Dir, "rules.txt", rules)
		m := remember(t, shapeOf(), options)
		for _, arguments := range calls {
			call := begin(t, m, arguments)
			reserved, claimed = must(m.Reserve(t.Context(), call, 0, 100)), must(m.Claim(t.Context(), "tests", call, 0))
		}
		return reserved, claimed
	}
	for i, c := range []struct {
		rules, ignore string
		calls         []string
		first, claim  int
	}{
		{"first", "", []string{"a", "b"}, 100, 1},
		{"second", "", []string{"a"}, 200, 0},
		{"first", "", []string{"b"}, 100, 1},
		{"second", "rules.txt", []string{"c"}, 300, 2}, // inherits both, and goes on with the longer
	} {
		options.Ignore = append(options.Ignore[:1], strings.Fields(c.ignore)...)
		if reserved, claimed := step(c.rules, c.calls...); reserved.First != c.first || claimed != c.claim {
			t.Errorf("step %d reserved %v and claimed %d", i, reserved, claimed)
		}
	}
}

func TestACallIsKeptUntilItIsFinishedAndThenForGood(t *testing.T) {
	for _, options := range []simulator.Options{stored(t, "plain"), standIn(t, "plain", 0)} {
		m := remember(t, shapeOf(), options)
		begin(t, m, "1")
		want := memory.Call{Number: begin(t, m, "2"), Method: "search", Game: "{}", Arguments: "2", Engine: "1", Start: []byte("start")}
		for _, finished := range []bool{false, true} {
			want.Summary, want.State, want.Result, want.Finished = fmt.Sprint(finished), []byte{0, 1}, []byte("{}"), finished
			_ = m.Save(t.Context(), want)
		}
		_ = m.Save(t.Context(), memory.Call{Number: 2})
		other := remember(t, shapeOf("a"), options)
		if got := must(other.Calls(t.Context())); begin(t, other, "2") != 2 || len(got) != 2 || !reflect.DeepEqual(got[1], want) {
			t.Errorf("got the calls %v", got)
		}
		wantRecorded(t, options, "pids", 0)
	}
}

func TestWithoutAStoreOnlyAStudyRemembers(t *testing.T) {
	options := standIn(t, "plain", 0)
	for range 2 {
		ask(t, remember(t, shapeOf(), options), 0, dealt(conditions(3), 0, 0, 0))
	}
	wantRecorded(t, options, "requests", 3)
	run(t, shapeOf("a"), options, 3)
	wantRecorded(t, options, "requests", 6)
	options.Configuration = nil
	if got := recallAll(t, remember(t, shapeOf(), options)); len(got) != 0 || len(must(os.ReadDir(options.Dir))) != 2 {
		t.Errorf("another configuration recalls %v", got)
	}
}

func TestRacingStudiesSeeTheAnswerThatWasStoredFirst(t *testing.T) {
	options := stored(t, "random")
	var answers [3]game.Query
	var users sync.WaitGroup
	for i := range answers {
		answers[i] = dealt(conditions(200), 0, 1, 1)
		users.Go(func() { _ = remember(t, shapeOf(), options).Sample(t.Context(), 0, answers[i:i+1]) })
	}
	users.Wait()
	if answers[0].Payoffs[0] == 0 || !reflect.DeepEqual(answers[0], answers[1]) || !reflect.DeepEqual(answers[0], answers[2]) {
		t.Error("they got different answers")
	}
}

func TestAReplayOfAStudyWritesNothing(t *testing.T) {
	for _, name := range []string{"version1.sqlite", "version2.sqlite", "version3.sqlite"} {
		options, path := released(t, name)
		options.Replay = true
		before := must(os.ReadFile(path))
		m := remember(t, shapeOf(), options)
		_, err := m.Begin(t.Context(), memory.Call{Method: "new"})
		if !errors.Is(err, simulator.ErrNotStored) || !errors.Is(m.Sample(t.Context(), 0, []game.Query{dealt(conditions(1), 0, 1, 0)}), simulator.ErrNotStored) {
			t.Errorf("%s gave the error %v", name, err)
		}
		calls, samples := must(m.Calls(t.Context())), recallAll(t, m)
		if len(samples) != 18*4+len(calls)*8 || !bytes.Equal(before, must(os.ReadFile(path))) || len(must(os.ReadDir(options.Dir))) != 2 {
			t.Errorf("%s has %d samples, or was changed", name, len(samples))
		}
	}
}

// playReleasedStudy made version3.sqlite from version2.sqlite.
func playReleasedStudy(t *testing.T, options simulator.Options) (memory.Memory, game.Query) {
	g := start(t, shapeOf(), options)
	defer g.Close()
	m := memory.Of(g)
	mark := must(m.Mark(t.Context()))
	call := must(m.Begin(t.Context(), memory.Call{Method: "search", Game: "{}", Arguments: "{}", Engine: "1", Start: fmt.Append(nil, mark)}))
	c := must(m.Reserve(t.Context(), call.Number, 0, 4))
	call.Summary, call.Result, call.Finished = fmt.Sprint("test ", must(m.Claim(t.Context(), "tests", call.Number, 0))), []byte("result"), true
	ask(t, m, call.Number, dealt(c, 1, 1, 1))
	q := ask(t, m, call.Number, dealt(c, 0, 2, 1))
	if err := m.Save(t.Context(), call); err != nil {
		t.Fatal(err)
	}
	return m, q
}

func TestAVersionThreeStoreStillAnswers(t *testing.T) {
	options, _ := released(t, "version3.sqlite")
	for _, options.Replay = range []bool{true, false} {
		m, q := playReleasedStudy(t, options)
		calls, samples := must(m.Calls(t.Context())), recallAll(t, m)
		want := memory.Call{Number: 1, Method: "search", Game: "{}", Arguments: "{}", Engine: "1", Start: []byte("1"),
			Summary: "test 0", Result: []byte("result"), Finished: true, Queries: 8}
		last := samples[len(samples)-2] // the other has the same seed
		if !reflect.DeepEqual(calls, []memory.Call{want}) || len(recall(t, m, 1, math.MaxInt)) != 18*4 ||
			q.Payoffs[len(q.Payoffs)-1] != seatPayoff("bb", uint32(last.Condition), 2) || !slices.Equal(last.Seats, q.Seats) {
			t.Errorf("got the calls %v, and the payoffs %v for %v", calls, q.Payoffs, last)
		}
		wantOutcomes(t, options, standInOutcomes())
	}
}

func TestAChangedPolicyOrphansOnlyItsOwnSamples(t *testing.T) {
	options := stored(t, "hosted")
	for _, c := range []struct {
		digests            map[string]string
		recalled, requests int
	}{
		{map[string]string{"a": "1", "bb": "1"}, 0, 6},
		{map[string]string{"a": "1", "bb": "1", "new": "1"}, 6, 6},
		{map[string]string{"a": "1", "bb": `"2`}, 1, 11},
	} {
		options.Host = &hosting.Program{Command: options.Command, Strategies: c.digests}
		m := remember(t, shapeOf("a", "bb"), options)
		if got := len(recallAll(t, m)); got != c.recalled || !reflect.DeepEqual(memory.Digests(m), c.digests) {
			t.Errorf("%v recalls %d samples", c.digests, got)
		}
		run(t, shapeOf("a", "bb"), options, 1)
		wantRecorded(t, options, "requests", c.requests)
	}
}

// inAnotherProcess moves the store, so that this process has never seen it.
func inAnotherProcess(t *testing.T, options *simulator.Options, use func(memory.Memory) error) error {
	moved := "next " + options.Store
	_ = os.Rename(filepath.Join(options.Dir, options.Store), filepath.Join(options.Dir, moved))
	options.Store = moved
	g := start(t, shapeOf(), *options)
	defer g.Close()
	return use(memory.Of(g))
}

func TestAStudyChecksThatItsSimulatorRepeatsItself(t *testing.T) {
	type step struct {
		behaviour       string
		count, requests int
		problem         string
	}
	const changed, never = "no longer repeats its stored answers", "does not repeat"
	for name, steps := range map[string][]step{
		"steady":        {{"plain", 20, 20, ""}, {"seats", 20, 0, ""}, {"plain", 21, 4 + 1, ""}},
		"changed":       {{"plain", 20, 20, ""}, {"seats", 21, 16, changed}, {"plain", 21, 4 + 1, ""}},
		"turned random": {{"plain", 20, 20, ""}, {"plain", 21, 4 + 1, ""}, {"random", 22, 16, changed}},
		"always random": {{"random", 20, 20, ""}, {"random", 21, 8 + 1, never}, {"random", 22, 1, ""}},
	} {
		options, requests := stored(t, "from-environment"), 0
		for i, s := range steps {
			t.Setenv("BEHAVIOUR", s.behaviour)
			warnings := warningsOf(&options)
			err := inAnotherProcess(t, &options, func(m memory.Memory) error {
				return m.Sample(t.Context(), 0, []game.Query{dealt(conditions(s.count), 0, 2, 1)})
			})
			if (err != nil) != (s.problem == changed) || !strings.Contains(fmt.Sprint(err, warnings()), s.problem) {
				t.Fatalf("%s, step %d: got the error %v and the warnings %q", name, i, err, warnings())
			}
			requests += s.requests
			wantRecorded(t, options, "requests", requests)
		}
	}
}

func TestAnotherOrderOfStrategiesIsNoChangeOfTheSimulator(t *testing.T) {
	options := stored(t, "seats")
	g := start(t, shapeOf("ccc", "bb", "a"), options)
	q := dealt(conditions(9), 0, 1, 2)
	if err := errors.Join(g.Sample(t.Context(), []game.Query{q}), g.Close(), inAnotherProcess(t, &options, func(m memory.Memory) error {
		return m.Sample(t.Context(), 0, []game.Query{q})
	})); err != nil {
		t.Error(err)
	}
}
