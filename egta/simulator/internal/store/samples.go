package store

import (
	"cmp"
	"context"
	"hash/crc32"
	"slices"
	"strconv"
	"strings"

	"github.com/nashbook/nashbook/egta/game"
)

// A Profile is a profile by its names, so that adding or moving a strategy does
// not change it.
type Profile struct {
	plays string
	// order lists the positions of the plays by role and then by strategy name.
	order []int
}

// NewProfile names a profile.
func NewProfile(shape *game.Shape, profile game.Profile) *Profile {
	roles := shape.Roles()
	strategy := func(k int) string { return roles[profile[k].Role].Strategies[profile[k].Strategy] }
	order := make([]int, len(profile))
	for k := range order {
		order[k] = k
	}
	slices.SortFunc(order, func(a, b int) int {
		return cmp.Or(profile[a].Role-profile[b].Role, strings.Compare(strategy(a), strategy(b)))
	})
	plays := make([][3]any, len(order))
	for i, k := range order {
		plays[i] = [3]any{roles[profile[k].Role].Name, strategy(k), profile[k].Count}
	}
	return &Profile{encode(plays), order}
}

// A Sample is the utility of each play of a profile under a seed.
type Sample struct {
	Profile   *Profile
	Seed      uint32
	Utilities []float64
}

// Load fills in the samples that the store has, and says which those are.
func (s *Store) Load(ctx context.Context, samples []Sample) ([]bool, error) {
	found := make([]bool, len(samples))
	return found, explain(s.transact(ctx, "BEGIN", func() error {
		for i, sample := range samples {
			profile, err := s.findProfile(sample.Profile)
			if err == nil && profile != 0 {
				found[i], err = s.load(profile, sample)
			}
			if err != nil {
				return err
			}
		}
		return nil
	}), s.path)
}

func (s *Store) save(sample Sample) error {
	profile, err := s.findProfile(sample.Profile)
	if err == nil && profile == 0 {
		_, err = s.find("INSERT INTO profiles (simulator, plays) VALUES (?, ?) RETURNING id", []any{s.simulator, sample.Profile.plays}, &profile)
		s.newProfiles[sample.Profile.plays] = profile
	}
	if err != nil {
		return err
	}
	payoffs := sample.format()
	added, err := s.change("INSERT OR IGNORE INTO samples VALUES (?, ?, ?, ?)", profile, int64(sample.Seed), payoffs, sample.checksum(payoffs))
	if err == nil && !added {
		_, err = s.load(profile, sample)
	}
	return err
}

// findProfile returns the id of a profile, or 0.
func (s *Store) findProfile(p *Profile) (int64, error) {
	if id, known := s.profiles[p.plays]; known {
		return id, nil
	}
	if id, known := s.newProfiles[p.plays]; known {
		return id, nil
	}
	var id int64
	found, err := s.find("SELECT id FROM profiles WHERE simulator = ? AND plays = ?", []any{s.simulator, p.plays}, &id)
	if found {
		s.newProfiles[p.plays] = id
	}
	return id, err
}

func (s *Store) load(profile int64, sample Sample) (bool, error) {
	var payoffs string
	var checksum any
	found, err := s.find("SELECT payoffs, checksum FROM samples WHERE profile = ? AND seed = ?", []any{profile, int64(sample.Seed)}, &payoffs, &checksum)
	if found && (checksum != sample.checksum(payoffs) || !sample.parse(payoffs)) {
		return false, errDamaged
	}
	return found, err
}

func (s Sample) format() string {
	text := []byte{'['}
	for _, k := range s.Profile.order {
		text = append(strconv.AppendFloat(text, s.Utilities[k], 'g', -1, 64), ',')
	}
	text[len(text)-1] = ']'
	return string(text)
}

func (s Sample) parse(payoffs string) bool {
	numbers := strings.Split(strings.Trim(payoffs, "[]"), ",")
	if len(numbers) != len(s.Profile.order) {
		return false
	}
	for i, k := range s.Profile.order {
		var err error
		if s.Utilities[k], err = strconv.ParseFloat(numbers[i], 64); err != nil {
			return false
		}
	}
	return true
}

// checksum catches damage inside a row, which SQLite does not.
func (s Sample) checksum(payoffs string) int64 {
	text := strconv.AppendUint([]byte(s.Profile.plays), uint64(s.Seed), 10)
	return int64(crc32.ChecksumIEEE(append(text, payoffs...)))
}
