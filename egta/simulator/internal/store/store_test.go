package store

import (
	"database/sql"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nashbook/nashbook/egta/simulator/internal/fingerprint"
	"github.com/nashbook/nashbook/egta/simulator/internal/protocol"
)

var plainSimulator = Simulator{Files: &fingerprint.Print{}, Version: "1", Warn: func(string) {}}

func TestAFullDiskHarmsNothingThatWasSaved(t *testing.T) {
	path, profile := filepath.Join(t.TempDir(), "store.db"), &Profile{plays: `[["a","x",1]]`, order: []int{0}}
	batch := func(first int, utility float64) (samples []Sample) {
		for seed := range 100 {
			samples = append(samples, Sample{Profile: profile, Seed: uint32(first + seed), Answer: &protocol.Answer{Utilities: []float64{utility}}})
		}
		return samples
	}
	s, err := Open(t.Context(), path, plainSimulator, false)
	if err != nil {
		t.Fatal(err)
	}
	saved := -100
	for err = s.exec("PRAGMA max_page_count = 36"); err == nil && saved < 10_000; err = s.Save(t.Context(), batch(saved, 1.0/3)) {
		saved += 100
	}
	if saved == 0 || err == nil || !strings.Contains(err.Error(), "the disk is full") {
		t.Fatalf("saved %d samples, then got the error %v", saved, err)
	}
	s.Close()

	if s, err = Open(t.Context(), path, plainSimulator, false); err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	for first := 0; first <= saved; first += 100 {
		samples := batch(first, 0)
		found, err := s.Load(t.Context(), samples)
		for i, sample := range samples {
			if err != nil || (found[i] == Present) != (first < saved) || found[i] == Present && sample.Utilities[0] != 1.0/3 {
				t.Fatalf("seed %d of %d: found %v with %v, error %v", sample.Seed, saved, found[i], sample.Utilities, err)
			}
		}
	}
}

// formatOne copies the released store, and gives its size in pages.
func formatOne(t *testing.T) (path string, pages int) {
	path = filepath.Join(t.TempDir(), "store.db")
	released, err := os.ReadFile("../../testdata/version1.sqlite")
	if err := errors.Join(err, os.WriteFile(path, released, 0o600)); err != nil {
		t.Fatal(err)
	}
	return path, len(released) / 4096
}

// wantWhole checks that a copy of the released store has a format and all its payoffs.
func wantWhole(t *testing.T, path string, want int) {
	t.Helper()
	db, _ := sql.Open("sqlite", path)
	defer db.Close()
	var format, payoffs int
	err := db.QueryRow("SELECT user_version, count(*) FROM pragma_user_version, payoffs JOIN simulators ON id = simulator").Scan(&format, &payoffs)
	if err != nil || payoffs != 45*4 || format != want {
		t.Fatalf("got format %d with %d payoffs and the error %v, want format %d", format, payoffs, err, want)
	}
}

// The process is killed with the upgrade in the log and only its commit to come.
func TestAKilledUpgradeLeavesFormatOneWhole(t *testing.T) {
	const variable = "NASHBOOK_TEST_UPGRADE"
	if path := os.Getenv(variable); path != "" {
		db, _ := sql.Open("sqlite", "file:"+path+"?_pragma=cache_size(1)")
		db.SetMaxOpenConns(1)
		s := &Store{database: &database{db: db, statements: map[string]*sql.Stmt{}}}
		t.Fatal(s.transact(t.Context(), "BEGIN IMMEDIATE", func() error {
			self, err := os.FindProcess(os.Getpid())
			if err := errors.Join(err, s.upgrade()); err != nil {
				return err
			}
			return self.Kill()
		}))
	}
	path, _ := formatOne(t)
	child := exec.Command(os.Args[0], "-test.run="+t.Name())
	child.Env = append(os.Environ(), variable+"="+path)
	printed, _ := child.CombinedOutput()
	if log, err := os.Stat(path + "-wal"); err != nil || log.Size() == 0 || len(printed) > 0 {
		t.Fatalf("the upgrade left no log, and printed %s", printed)
	}
	wantWhole(t, path, 1)
	s, err := Open(t.Context(), path, plainSimulator, false)
	if err != nil {
		t.Fatal(err)
	}
	s.Close()
	wantWhole(t, path, 3)
}

// The disk fills at each page that the upgrade asks for in turn.
func TestAnUpgradeThatRunsOutOfSpaceLeavesFormatOneWhole(t *testing.T) {
	for spare := 0; ; spare++ {
		path, pages := formatOne(t)
		s := newStore(&database{path: path}, plainSimulator, false)
		failure := s.open(t.Context(), disk{}, fmt.Sprintf("_pragma=max_page_count(%d)", pages+spare))
		if failure == nil && spare > 0 {
			s.Close()
			wantWhole(t, path, 3)
			return
		}
		if failure == nil || !strings.Contains(explain(failure, path).Error(), "the disk is full") {
			t.Fatalf("with %d spare pages, got the error %v", spare, failure)
		}
		wantWhole(t, path, 1)
	}
}

func TestNamesAreWrittenAsJSONWritesThem(t *testing.T) {
	for r := range rune(0x2100) {
		if name := "a" + string(r); string(appendText(nil, name)) != encode(name) {
			t.Errorf("%q is written as %s", name, appendText(nil, name))
		}
	}
}
