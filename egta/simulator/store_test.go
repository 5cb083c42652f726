package simulator_test

import (
	"bytes"
	"database/sql"
	"net/url"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"sync"
	"testing"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/simulator"
)

// stored is a stand-in with a store and a file that its command names.
func stored(t *testing.T, behaviour string) simulator.Options {
	options := standIn(t, behaviour, 1)
	options.Store, options.Workers, options.Command = "a store?#%.db", 1, append(options.Command, "rules.txt")
	write(t, options.Dir, "rules.txt", "first")
	return options
}

func openStore(t *testing.T, options simulator.Options) *sql.DB {
	db := must(sql.Open("sqlite", "file:"+(&url.URL{Path: filepath.ToSlash(filepath.Join(options.Dir, options.Store))}).EscapedPath()))
	t.Cleanup(func() { db.Close() })
	return db
}

// run samples a new game and closes it.
func run(t *testing.T, shape *game.Shape, options simulator.Options, count int) {
	t.Helper()
	g := start(t, shape, options)
	wantPayoffs(t, g, count)
	if err := g.Close(); err != nil {
		t.Fatal(err)
	}
}

func TestOnlyWhatIsNewIsPaidFor(t *testing.T) {
	options := stored(t, "plain")
	run(t, shapeOf("a", "ccc"), options, 10)
	run(t, shapeOf("a", "ccc"), options, 10)
	wantRecorded(t, options, "requests", 6*10)
	wantRecorded(t, options, "pids", 1)
	run(t, shapeOf("a", "ccc"), options, 15)
	wantRecorded(t, options, "requests", 6*15)
	options.Workers, options.Retries = 3, 7
	run(t, shapeOf("ccc", "bb", "a"), options, 15)
	wantRecorded(t, options, "requests", 18*15)
	options.Configuration["fee"] = 1
	run(t, shapeOf(), options, 1)
	wantRecorded(t, options, "requests", 18*16)
}

func TestAnEditRestartsThePoolAndGetsNoStaleSamples(t *testing.T) {
	options := stored(t, "plain")
	g := start(t, shapeOf("a"), options)
	for _, step := range []struct {
		rules                 string
		count, requests, pids int
	}{{"first", 1, 1, 1}, {"first", 2, 2, 1}, {"other", 2, 4, 2}, {"first", 2, 4, 2}} {
		write(t, options.Dir, "rules.txt", step.rules)
		wantPayoffs(t, g, step.count)
		wantRecorded(t, options, "requests", step.requests)
		wantRecorded(t, options, "pids", step.pids)
		if err := g.Refresh(); err != nil {
			t.Fatal(err)
		}
	}
}

func TestAnEditDuringARunIsNotStoredAsTheOldVersion(t *testing.T) {
	options := stored(t, "once")
	g := start(t, shapeOf("a"), options)
	wantPayoffs(t, g, 1)
	write(t, options.Dir, "rules.txt", "second")
	wantFault(t, g, 2, `"rules.txt" changed during the run`)
}

func TestAFaultyAnswerIsNotStored(t *testing.T) {
	for _, reply := range []string{`{"payoffs": [2, 0, 0]}`, `{"payoffs": [NaN, 0, 0]}`} {
		options := stored(t, "plain")
		options.Configuration["reply"] = reply
		run(t, shapeOf(), options, 1)
		wantFault(t, start(t, shapeOf(), options), 2, "the simulator failed")
		options.Replay = true
		wantPayoffs(t, start(t, shapeOf(), options), 1)
		wantFault(t, start(t, shapeOf(), options), 2, "no answer for profile")
	}
}

func TestAllWhoShareAStoreSeeOneAnswerForEachKey(t *testing.T) {
	options := stored(t, "random")
	options.Workers = 3
	var answers [4][]game.Query
	var games sync.WaitGroup
	for i := range answers {
		games.Go(func() { answers[i] = must(sampleAll(t.Context(), start(t, shapeOf(), options), 30)) })
	}
	games.Wait()
	for _, other := range answers[1:] {
		if !reflect.DeepEqual(answers[0], other) {
			t.Fatal("a simulator that ignores its seed gave two games different answers")
		}
	}
}

func TestReplayNeedsTheStoreAlone(t *testing.T) {
	options := stored(t, "plain")
	run(t, shapeOf(), options, 3)
	saved := must(os.ReadFile(filepath.Join(options.Dir, options.Store)))
	options.Dir, options.Replay = t.TempDir(), true
	wantFault(t, start(t, shapeOf(), options), 3, "there is no store")

	write(t, options.Dir, options.Store, string(saved))
	run(t, shapeOf(), options, 3)
	wantFault(t, start(t, shapeOf(), options), 4, "has no answer for profile")
	write(t, options.Dir, "rules.txt", "edited")
	wantFault(t, start(t, shapeOf(), options), 3, `from before "rules.txt" was changed`)
	options.Configuration = nil
	wantFault(t, start(t, shapeOf(), options), 3, "no answers from this command with this configuration")
	wantRecorded(t, options, "pids", 0)
	if !bytes.Equal(saved, must(os.ReadFile(filepath.Join(options.Dir, options.Store)))) {
		t.Error("a replay changed the store")
	}
	options.Store = ""
	wantFault(t, start(t, shapeOf(), options), 3, "this game has no store")
}

// released describes the stores in testdata, which must open for ever. They pin
// the schema, the keys and the seeds.
func released(t *testing.T, name string) (options simulator.Options, path string) {
	options = simulator.Options{
		Command: []string{"arena", "rules.txt"}, Configuration: map[string]any{"fee": 0.5, "map": "é<"}, Store: "store.db", Dir: t.TempDir(),
	}
	write(t, options.Dir, "rules.txt", "first")
	write(t, options.Dir, options.Store, string(must(os.ReadFile("testdata/"+name))))
	return options, filepath.Join(options.Dir, options.Store)
}

func TestAVersionOneStoreStillAnswers(t *testing.T) {
	options, path := released(t, "version1.sqlite")
	run(t, shapeOf(), options, 4)
	db := must(sql.Open("sqlite", path))
	defer db.Close()
	var rows, players int
	var seed uint32
	var paid float64
	err := db.QueryRow(`SELECT count(*), sum(players), max(seed), payoff FROM payoffs WHERE role = 'team' AND strategy = 'bb'`).Scan(&rows, &players, &seed, &paid)
	if err != nil || rows != 9*4 || players != 12*4 || paid != payoff("bb", seed) {
		t.Errorf("the view gave %d rows, %d players and the payoff %v: %v", rows, players, paid, err)
	}
}

func TestOtherFilesAreRefusedUntouched(t *testing.T) {
	alter := func(statements string) func(string) {
		return func(path string) {
			db := must(sql.Open("sqlite", path))
			must(db.Exec(statements))
			db.Close()
		}
	}
	edit := func(change func([]byte) []byte) func(string) {
		return func(path string) { write(t, "", path, string(change(must(os.ReadFile(path))))) }
	}
	for _, c := range []struct {
		cause string
		spoil func(path string)
	}{
		{"format version 4, from a newer Nashbook", alter("PRAGMA user_version = 4")},
		{"another program's database", alter("PRAGMA journal_mode = DELETE; PRAGMA application_id = 0; PRAGMA user_version = 0")},
		{"not an SQLite database", edit(func([]byte) []byte { return []byte("my notes\n") })},
		{"is damaged", edit(func(b []byte) []byte { return b[:len(b)/2] })},
		{"is damaged", edit(func(b []byte) []byte { return slices.Concat(b[:len(b)-4096], make([]byte, 4096)) })},
	} {
		options, path := released(t, "version1.sqlite")
		c.spoil(path)
		before := must(os.ReadFile(path))
		wantFault(t, start(t, shapeOf(), options), 4, c.cause)
		if !bytes.Equal(before, must(os.ReadFile(path))) || len(must(os.ReadDir(options.Dir))) != 2 {
			t.Errorf("%s: the folder was changed", c.cause)
		}
	}
	options, path := released(t, "version1.sqlite")
	alter("UPDATE samples SET payoffs = replace(payoffs, '5', '6')")(path)
	wantFault(t, start(t, shapeOf(), options), 4, "is damaged")
}
