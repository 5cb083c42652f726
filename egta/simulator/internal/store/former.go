package store

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/nashbook/nashbook/egta/simulator/internal/fingerprint"
)

// A Former is the key that an earlier release gave a simulator. Several of today's
// simulators may have had the same one, so the first to run takes its entries over.
type Former struct {
	Command []string
	Files   *fingerprint.Print
	// Doubt says why its answers may be another simulator's, if they may.
	Doubt string
	// Wrong says that they certainly are, so that only a replay may use them.
	Wrong bool
}

// asFormer gives the simulator its former key, until restore is called.
func (s *Store) asFormer() (restore func()) {
	present := s.simulator
	s.simulator.Command, s.simulator.Files = present.Former.Command, present.Former.Files
	return func() { s.simulator = present }
}

// findEntryOrFormer lets a replay fall back on the former key.
func (s *Store) findEntryOrFormer() (notice string, err error) {
	former := s.simulator.Former
	if notice, err = s.findEntry(); former == nil || !errors.Is(err, ErrNotStored) {
		return notice, err
	}
	defer s.asFormer()()
	notice, formerErr := s.findEntry()
	if errors.Is(formerErr, errNeverRun) {
		return "", err
	}
	if former.Doubt != "" {
		notice = "replays answers from Nashbook 0.2.0, " + former.Doubt
	}
	return notice, formerErr
}

// adoptAndAddEntry first moves the entries of the former key that suit the simulator to its own.
func (s *Store) adoptAndAddEntry() (notice string, err error) {
	former := s.simulator.Former
	if former == nil || former.Wrong {
		return s.addEntry()
	}
	heirlooms, edit, err := s.formerEntries()
	if err != nil {
		return "", err
	}
	for _, e := range heirlooms {
		if err := s.adopt(e); err != nil {
			return "", err
		}
	}
	notice, err = s.addEntry()
	if len(heirlooms) > 0 && former.Doubt != "" {
		notice = fmt.Sprintf("keeps its answers from Nashbook 0.2.0, %s. If they may be wrong, use a new store", former.Doubt)
	}
	return cmp.Or(notice, edit), err
}

// formerEntries lists those to take over, with a notice of any edit since they were made.
func (s *Store) formerEntries() (found []entry, notice string, err error) {
	version := s.simulator.Version
	present, configured, err := s.entries()
	if err != nil || slices.ContainsFunc(configured, func(e entry) bool { return version != "" && e.version == version }) {
		return nil, "", err
	}
	defer s.asFormer()()
	all, entries, err := s.entries()
	if version != "" {
		e, notice := s.versionEntry(all, entries)
		// Only a first version takes over answers that had none, and an earlier one may have been moved.
		if !e.hasAnswers() || e.id == 0 && slices.ContainsFunc(present, func(e entry) bool { return e.version != "" && e.version != version }) {
			return nil, "", err
		}
		return []entry{e}, notice, err
	}
	for _, e := range entries {
		if e.version != "" || !e.sampled {
			continue
		}
		if len(s.simulator.Files.Edits(e.Record)) == 0 {
			found = append(found, e)
		} else if len(configured) == 0 {
			notice = cmp.Or(notice, s.explainEdit(e))
		}
	}
	if len(found) > 0 {
		notice = ""
	}
	return found, notice, err
}

func (s *Store) adopt(e entry) error {
	if e.id == 0 {
		return s.write(&e)
	}
	if e.version == "" {
		e.Named = s.simulator.Files.Named
	}
	return s.exec("UPDATE OR IGNORE simulators SET command = ?, files = ? WHERE id = ?", encode(s.simulator.Command), encode(e.Named), e.id)
}
