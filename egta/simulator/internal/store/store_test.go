package store

import (
	"path/filepath"
	"strings"
	"testing"
)

func TestAFullDiskHarmsNothingThatWasSaved(t *testing.T) {
	path, profile := filepath.Join(t.TempDir(), "store.db"), &Profile{`[["a","x",1]]`, []int{0}}
	batch := func(first int, utility float64) (samples []Sample) {
		for seed := range 100 {
			samples = append(samples, Sample{profile, uint32(first + seed), []float64{utility}})
		}
		return samples
	}
	s, err := Open(t.Context(), path, Simulator{}, false)
	if err != nil {
		t.Fatal(err)
	}
	saved := -100
	for err = s.exec("PRAGMA max_page_count = 12"); err == nil && saved < 10_000; err = s.Save(t.Context(), batch(saved, 1.0/3)) {
		saved += 100
	}
	if saved == 0 || err == nil || !strings.Contains(err.Error(), "the disk is full") {
		t.Fatalf("saved %d samples, then got the error %v", saved, err)
	}
	s.Close()

	if s, err = Open(t.Context(), path, Simulator{}, false); err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	for first := 0; first <= saved; first += 100 {
		samples := batch(first, 0)
		found, err := s.Load(t.Context(), samples)
		for i, sample := range samples {
			if err != nil || found[i] != (first < saved) || found[i] && sample.Utilities[0] != 1.0/3 {
				t.Fatalf("seed %d of %d: found %v with %v, error %v", sample.Seed, saved, found[i], sample.Utilities, err)
			}
		}
	}
}
