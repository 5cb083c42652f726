package store

import (
	"context"
	"crypto/sha256"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"time"

	"github.com/nashbook/nashbook/egta/simulator/internal/fingerprint"
)

// A Simulator is everything that an answer depends on, but for its profile and seed.
type Simulator struct {
	Command  []string
	Protocol string
	// Configuration is a JSON object with sorted keys.
	Configuration []byte
	Files         *fingerprint.Print
	// Version takes the place of Files, unless it is empty.
	Version string
	// Warn is told which stored answers an edit has put out of use.
	Warn func(string)
	// Former is nil unless an earlier release knew the simulator by another key.
	Former *Former
}

// An entry is a row of the table of simulators: one state of a simulator's files,
// or one version. Answers are saved under the entry of the moment, and an entry
// inherits the answers of earlier ones from which it differs by no edit.
type entry struct {
	id            int64
	configuration string
	// Nearby is nil in an entry of format 1.
	fingerprint.Record
	version  string
	inherits []int64
	lastUsed time.Time
	// sampled says that it has answers or calls of its own.
	sampled bool
}

// sources lists the entries whose answers serve this one, itself last.
func (e entry) sources() []int64 { return append(slices.Clip(e.inherits), e.id) }

func (e entry) hasAnswers() bool { return e.sampled || len(e.inherits) > 0 }

// name is a version that stands for the files of this entry.
func (e entry) name() string {
	return fmt.Sprintf("%.4x", sha256.Sum256([]byte(encode(e.Record))))
}

// encode is for text and whole numbers, which always encode.
func encode(value any) string {
	text, _ := json.Marshal(value)
	return string(text)
}

// entries lists those of the simulator's command, the last used first: with any
// configuration, and with its own.
func (s *Store) entries() (all, configured []entry, err error) {
	added, used := "nearby, version, inherits", "EXISTS (SELECT 1 FROM profiles WHERE simulator = simulators.id)"
	if s.format == 1 {
		added = "NULL, '', '[]'"
	} else if s.format >= studyFormat {
		used += " OR EXISTS (SELECT 1 FROM calls WHERE simulator = simulators.id)"
	}
	query := `SELECT id, configuration, files, last_used, ` + used + ", " + added +
		` FROM simulators WHERE command = ? AND protocol = ? AND (configuration = ? OR ?) ORDER BY last_used DESC, id DESC`
	// Only a version looks beyond its configuration, and a sweep has many.
	key := []any{encode(s.simulator.Command), s.simulator.Protocol, string(s.simulator.Configuration), s.simulator.Version != ""}
	err = s.each(query, key, func(rows *sql.Rows) error {
		var e entry
		var named, nearby, inherits []byte
		var lastUsed string
		if rows.Scan(&e.id, &e.configuration, &named, &lastUsed, &e.sampled, &nearby, &e.version, &inherits) != nil ||
			errors.Join(json.Unmarshal(named, &e.Named), json.Unmarshal(inherits, &e.inherits)) != nil ||
			nearby != nil && json.Unmarshal(nearby, &e.Nearby) != nil {
			return errDamaged
		}
		e.lastUsed, _ = time.Parse(time.DateTime, lastUsed) // if it is garbled, every file is newer
		if all = append(all, e); e.configuration == string(s.simulator.Configuration) {
			configured = append(configured, e)
		}
		return nil
	})
	return all, configured, err
}

func firstOf(entries []entry, wanted func(entry) bool) (_ entry, found bool) {
	if i := slices.IndexFunc(entries, wanted); i >= 0 {
		return entries[i], true
	}
	return entry{}, false
}

// addEntry finds or adds the entry for a run that may write. Its notice completes
// a sentence that begins with the store's name.
func (s *Store) addEntry() (notice string, err error) {
	all, entries, err := s.entries()
	if err != nil {
		return "", err
	}
	if s.simulator.Version != "" {
		s.own, notice = s.versionEntry(all, entries)
		return notice, s.write(&s.own)
	}
	files := s.simulator.Files
	own, isNew := entry{Record: files.Record}, true
	entries = slices.DeleteFunc(entries, func(e entry) bool { return e.version != "" })
	for i := range entries {
		e := &entries[i]
		if err := s.completeEntry(e); err != nil {
			return "", err
		}
		if e.Nearby != nil && e.Equal(own.Record) {
			isNew = false
		} else if e.sampled && len(files.Edits(e.Record)) == 0 {
			own.inherits = append(own.inherits, e.id)
		}
	}
	slices.Sort(own.inherits)
	if last, found := firstOf(entries, func(e entry) bool { return e.sampled }); found && isNew {
		notice = s.explainEdit(last)
	}
	s.own = own
	return notice, s.write(&s.own)
}

// completeEntry records the nearby files in an entry of format 1 whose named files
// are unchanged, so that edits are noticed from now on.
func (s *Store) completeEntry(e *entry) error {
	files := s.simulator.Files
	if e.Nearby != nil || len(files.Edits(fingerprint.Record{Named: e.Named, Nearby: files.Nearby})) > 0 {
		return nil
	}
	e.Nearby = files.NearbyAt(e.lastUsed)
	return s.exec("UPDATE OR IGNORE simulators SET nearby = ? WHERE id = ?", encode(e.Nearby), e.id)
}

// explainEdit says why an entry's answers are out of use, if they are.
func (s *Store) explainEdit(e entry) string {
	edits := s.simulator.Files.Edits(e.Record)
	if len(edits) == 0 {
		return ""
	}
	for _, name := range edits {
		if !s.simulator.Files.Has(name) && slices.ContainsFunc(s.simulator.Command, func(word string) bool { return filepath.ToSlash(filepath.Clean(word)) == name }) {
			return fmt.Sprintf("has answers from %q, which is missing. To use them without the simulator, add --replay", name)
		}
	}
	remedy := fmt.Sprintf("If the edit does not change the answers, add version=%q to the simulator to keep them", e.name())
	if !slices.ContainsFunc(edits, s.simulator.Files.Essential) {
		remedy = fmt.Sprintf("If the simulator does not use that file, add ignore=%s to keep them", encode(edits[:min(len(edits), 10)]))
	}
	return fmt.Sprintf("has answers from before %q changed, and this run will not use them. %s", edits[0], remedy)
}

// versionEntry is the entry of the simulator's version, with an id of 0 if it is
// new. A new one inherits answers only as origin says.
func (s *Store) versionEntry(all, entries []entry) (own entry, notice string) {
	version, files := s.simulator.Version, s.simulator.Files
	if own, found := firstOf(entries, func(e entry) bool { return e.version == version }); found {
		return own, ""
	}
	own = entry{version: version, Record: fingerprint.Record{Named: map[string]string{}, Nearby: map[string]string{}}}
	origin, found := s.origin(all)
	if !found {
		return own, ""
	}
	heir := origin
	if origin.configuration != string(s.simulator.Configuration) {
		heir, found = firstOf(entries, func(e entry) bool { return e.version == "" && e.hasAnswers() && e.Agrees(origin.Record) })
	}
	if !found {
		return own, ""
	}
	own.inherits = heir.sources()
	if edits := files.Edits(heir.withNearby(files)); len(edits) > 0 && origin.name() != version {
		notice = fmt.Sprintf("has answers from before %q changed, and version %q keeps them. If that edit changed the answers, choose another version",
			edits[0], version)
	}
	return own, notice
}

// origin finds the state of the files whose answers a new version takes over: the
// one that it names, or for a command's first version, the one in use until now.
// So a version can be added after the edit that made it necessary, and a change
// of version always starts afresh.
func (s *Store) origin(all []entry) (_ entry, found bool) {
	version, files := s.simulator.Version, s.simulator.Files
	var first entry
	var states []entry
	for _, e := range all {
		if e.version == "" && e.hasAnswers() {
			states = append(states, e)
		} else if e.version != "" && (first.id == 0 || e.id < first.id) {
			first = e
		}
	}
	if named, found := firstOf(states, func(e entry) bool { return e.name() == version }); found {
		return named, true
	}
	if len(states) == 0 || first.id != 0 && first.version != version {
		return entry{}, false
	}
	if current, found := firstOf(states, func(e entry) bool { return len(files.Edits(e.withNearby(files))) == 0 }); found {
		return current, true
	}
	return states[0], true
}

// withNearby takes the nearby files of an entry of format 1 to be unchanged.
func (e entry) withNearby(files *fingerprint.Print) fingerprint.Record {
	if e.Nearby == nil {
		e.Nearby = files.Nearby
	}
	return e.Record
}

// write adds or updates an entry, marks it as the last used, and sets its id.
func (s *Store) write(e *entry) error {
	columns := []any{encode(s.simulator.Command), s.simulator.Protocol, string(s.simulator.Configuration),
		encode(e.Named), encode(e.Nearby), e.version, encode(append([]int64{}, e.inherits...))}
	_, err := s.find(`INSERT INTO simulators (command, protocol, configuration, files, nearby, version, inherits, last_used)
		VALUES (?, ?, ?, ?, ?, ?, ?, strftime('%Y-%m-%d %H:%M:%f'))
		ON CONFLICT DO UPDATE SET inherits = excluded.inherits, last_used = excluded.last_used RETURNING id`, columns, &e.id)
	return err
}

// followEdits keeps the answers of edited files from being saved as those of the
// old ones. An edit of an essential file stops the run. Any other file may be no
// part of the simulator, so the run goes on, under an entry that records the doubt.
func (s *Store) followEdits(ctx context.Context) error {
	if s.simulator.Version != "" {
		return nil
	}
	edited, err := s.simulator.Files.Check()
	if s.unrecorded = append(s.unrecorded, edited...); err != nil || len(s.unrecorded) == 0 {
		return err
	}
	next := entry{Record: s.own.After(s.unrecorded), inherits: s.own.sources()}
	if err := s.transact(ctx, "BEGIN IMMEDIATE", func() error { return s.write(&next) }); err != nil {
		return explain(err, s.path)
	}
	s.mutex.Lock()
	s.own = next
	clear(s.profiles)
	s.mutex.Unlock()
	s.warn(fmt.Sprintf("will not use this run's answers again, because %q changed during it. If the simulator reads that file, run again. "+
		"If not, add ignore=%s to keep them", s.unrecorded[0], encode(s.unrecorded[:min(len(s.unrecorded), 10)])))
	s.unrecorded = nil
	return nil
}

// findEntry finds the entry for a replay, which can do without the simulator's
// files. It takes the last used of those that fit the present files best.
func (s *Store) findEntry() (notice string, err error) {
	all, entries, err := s.entries()
	if err != nil {
		return "", err
	}
	if version := s.simulator.Version; version != "" {
		if s.own, notice = s.versionEntry(all, entries); !s.own.hasAnswers() {
			return "", Absence(fmt.Sprintf("has no answers from version %q of this command with this configuration; run once without --replay", version))
		}
		return notice, nil
	}
	entries = slices.DeleteFunc(entries, func(e entry) bool { return e.version != "" || !e.hasAnswers() })
	if len(entries) == 0 {
		return "", errNeverRun
	}
	files := s.simulator.Files
	edits := func(e entry) []string {
		return slices.DeleteFunc(files.Edits(e.withNearby(files)), func(name string) bool { return !files.Has(name) })
	}
	for _, fits := range []func(entry) bool{
		func(e entry) bool { return files.Matches(e.withNearby(files)) },
		func(e entry) bool { return len(edits(e)) == 0 },
		func(e entry) bool { return !slices.ContainsFunc(edits(e), files.Essential) },
	} {
		var found bool
		if s.own, found = firstOf(entries, fits); !found {
			continue
		}
		if doubts := edits(s.own); len(doubts) > 0 {
			notice = fmt.Sprintf("replays answers from before %q changed. If the simulator uses that file, run without --replay", doubts[0])
		}
		return notice, nil
	}
	edited := edits(entries[0])
	return "", Absence(fmt.Sprintf("has answers only from before %q was changed; restore that file, or run without --replay",
		edited[slices.IndexFunc(edited, files.Essential)]))
}

// Configurations lists those for which a store has answers from a command. With a
// strategy, it counts only answers at profiles that use it. It never writes.
func Configurations(ctx context.Context, path string, command []string, protocol, strategy string) (found []string, err error) {
	s, err := Open(ctx, path, Simulator{}, true)
	if err != nil {
		return nil, err
	}
	defer s.db.Close()
	var play []byte
	if strategy != "" {
		play = append(appendText([]byte{','}, strategy), ',')
	}
	const query = `SELECT DISTINCT configuration FROM simulators WHERE command = ? AND protocol = ?
		AND EXISTS (SELECT 1 FROM profiles WHERE simulator = simulators.id AND instr(plays, ?)) ORDER BY last_used DESC`
	err = s.transact(ctx, "BEGIN", func() error {
		found = nil
		return s.each(query, []any{encode(command), protocol, string(play)}, func(rows *sql.Rows) error {
			found = append(found, "")
			return rows.Scan(&found[len(found)-1])
		})
	})
	return found, explain(err, path)
}
