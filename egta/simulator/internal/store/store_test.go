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

// released copies the store of an earlier format, and gives its size in pages.
func released(t *testing.T, format int) (path string, pages int) {
	path = filepath.Join(t.TempDir(), "store.db")
	data, err := os.ReadFile(fmt.Sprintf("../../testdata/version%d.sqlite", format))
	if err := errors.Join(err, os.WriteFile(path, data, 0o600)); err != nil {
		t.Fatal(err)
	}
	return path, len(data) / 4096
}

// wantWhole checks that a copy of a released store has a format and all its payoffs.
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
func TestAKilledUpgradeLeavesTheOldFormatWhole(t *testing.T) {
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
	for format := 1; format < len(upgrades); format++ {
		path, _ := released(t, format)
		child := exec.Command(os.Args[0], "-test.run="+t.Name())
		child.Env = append(os.Environ(), variable+"="+path)
		printed, _ := child.CombinedOutput()
		if log, err := os.Stat(path + "-wal"); err != nil || log.Size() == 0 || len(printed) > 0 {
			t.Fatalf("the upgrade left no log, and printed %s", printed)
		}
		wantWhole(t, path, format)
		openOn(t, path, disk{}, false).Close()
		wantWhole(t, path, len(upgrades))
	}
}

// The disk fills at each page that the upgrade asks for in turn.
func TestAnUpgradeThatRunsOutOfSpaceLeavesTheOldFormatWhole(t *testing.T) {
	for format := 1; format < len(upgrades); format++ {
		path, pages := released(t, format)
		for spare := 0; ; spare++ {
			s := newStore(&database{path: path}, plainSimulator, false)
			failure := s.open(t.Context(), disk{}, fmt.Sprintf("_pragma=max_page_count(%d)", pages+spare))
			if failure == nil && spare > 0 {
				s.Close()
				break
			}
			if failure == nil || !strings.Contains(explain(failure, path).Error(), "the disk is full") {
				t.Fatalf("with %d spare pages, got the error %v", spare, failure)
			}
			wantWhole(t, path, format)
		}
		wantWhole(t, path, len(upgrades))
	}
}

func TestNamesAreWrittenAsJSONWritesThem(t *testing.T) {
	for r := range rune(0x2100) {
		if name := "a" + string(r); string(appendText(nil, name)) != encode(name) {
			t.Errorf("%q is written as %s", name, appendText(nil, name))
		}
	}
}
