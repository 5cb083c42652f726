package store

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
)

// A Simulator is everything that an answer depends on, but for its profile and seed.
type Simulator struct {
	Command  []string
	Protocol string
	// Configuration is a JSON object with sorted keys.
	Configuration []byte
	// Files has the digest of each file that is present.
	Files map[string]string
}

func (s Simulator) columns() []any {
	return []any{encode(s.Command), s.Protocol, string(s.Configuration), encode(s.Files)}
}

// encode is for text and whole numbers, which always encode.
func encode(value any) string {
	text, _ := json.Marshal(value)
	return string(text)
}

func (s *Store) addSimulator(simulator Simulator) error {
	_, err := s.find(`INSERT INTO simulators (command, protocol, configuration, files, last_used)
		VALUES (?, ?, ?, ?, strftime('%Y-%m-%d %H:%M:%f'))
		ON CONFLICT DO UPDATE SET last_used = excluded.last_used RETURNING id`, simulator.columns(), &s.simulator)
	return err
}

// findSimulator lets a replay do without the simulator's files: it takes the
// version last used among those that agree with the files that are present.
func (s *Store) findSimulator(simulator Simulator) error {
	rows, err := s.db.Query(`SELECT id, files FROM simulators WHERE command = ? AND protocol = ? AND configuration = ?
		AND id IN (SELECT simulator FROM profiles) ORDER BY files = ? DESC, last_used DESC, id DESC`, simulator.columns()...)
	if err != nil {
		return err
	}
	defer rows.Close()
	var mismatch error
	for rows.Next() {
		var text []byte
		var stored map[string]string
		if rows.Scan(&s.simulator, &text) != nil || json.Unmarshal(text, &stored) != nil {
			return errDamaged
		}
		names := slices.Sorted(maps.Keys(simulator.Files))
		i := slices.IndexFunc(names, func(name string) bool { return stored[name] != simulator.Files[name] })
		if i < 0 {
			return nil
		}
		mismatch = cmp.Or[error](mismatch, problem(fmt.Sprintf(
			"has answers only from before %q was changed; restore that file, or run without --replay", names[i])))
	}
	return cmp.Or[error](rows.Err(), mismatch, errNeverRun)
}
