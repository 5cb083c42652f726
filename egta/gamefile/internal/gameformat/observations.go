package gameformat

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"
	"gonum.org/v1/gonum/floats"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/gamefile/internal/input"
	"github.com/nashbook/nashbook/internal/wording"
)

// An onlineRecord is any of the objects in EGTAOnline's files: a game, which has
// profiles; a profile, which has observations; or the observation of one play.
type onlineRecord struct {
	Name         string         `json:"name"`
	Roles        []analysisRole `json:"roles"`
	Profiles     []onlineRecord `json:"profiles"`
	Observations []onlineRecord `json:"observations"`
	Groups       []onlineEntry  `json:"symmetry_groups"`
	Players      []onlineEntry  `json:"players"`
}

// An onlineEntry is a player, or a symmetry group: the players of a role who share a
// strategy. Under a profile it may only refer to one of that profile's groups.
type onlineEntry struct {
	ID       any      `json:"id"`
	Group    any      `json:"sid"`
	LongID   any      `json:"symmetry_group_id"`
	Role     string   `json:"role"`
	Strategy string   `json:"strategy"`
	Count    *float64 `json:"count"`
	Payoff   *float64 `json:"payoff"`
	Short    *float64 `json:"p"`
}

// An observed play is what the players of one strategy got in one observation.
type observedPlay struct {
	role, strategy string
	count          int
	payoffs        []float64
}

// IsObservations recognises the files of EGTAOnline, and of simulators written for it.
func IsObservations(text string) bool {
	for key, next := range map[string]string{`"symmetry_groups"`: ":[", `"players"`: ":[{"} {
		_, rest, found := strings.Cut(text, key)
		if found && strings.HasPrefix(strings.Join(strings.Fields(rest[:min(len(rest), 200)]), ""), next) {
			return true
		}
	}
	return false
}

// ReadObservations gives a *game.Log of one observation or of many, in a list, one a
// line, or under profiles. If their game is too large for one, it gives a *frame.Frame.
func ReadObservations(ctx context.Context, text string) (any, error) {
	records, err := onlineRecords(text)
	if err != nil {
		return nil, err
	}
	r := &observationReader{declared: records[0].Roles != nil}
	for _, record := range records {
		if err := r.add(ctx, record, nil); err != nil {
			return nil, fmt.Errorf("observation %d: %w", len(r.observations)+1, err)
		}
	}
	if len(r.observations) == 0 {
		return nil, errors.New("the file has no observations")
	}
	roles := r.roles(records[0].Roles)
	shape, err := game.NewShape(roles...)
	if err != nil {
		return nil, err
	}
	if tooLarge := input.CheckSize(shape.Size(), shape.Width()); tooLarge != nil {
		return r.frame().WithNote(fmt.Sprintf("Read as a table of EGTAOnline's observations, because %v.", tooLarge)), nil
	}
	log, err := game.NewLog(shape)
	if err != nil {
		return nil, err
	}
	log.Name, log.Note = records[0].Name, r.note()
	for i, plays := range r.observations {
		if err := cmp.Or(ctx.Err(), addObservation(log, plays)); err != nil {
			return nil, fmt.Errorf("observation %d: %w", i+1, err)
		}
	}
	return log, nil
}

func onlineRecords(text string) (records []onlineRecord, err error) {
	start := strings.TrimSpace(text)
	if start[0] == '[' {
		if err = parseJSON(text, &records); err == nil && len(records) == 0 {
			err = errors.New("the file has no observations")
		}
		return records, err
	}
	first, rest, _ := strings.Cut(start, "\n")
	if repaired, _ := input.RepairJSON(first); rest == "" || !json.Valid([]byte(repaired)) {
		records = make([]onlineRecord, 1)
		return records, parseJSON(text, &records[0])
	}
	for number, line := range lines(text) {
		var record onlineRecord
		if err := parseJSON(line, &record); err != nil {
			return nil, fmt.Errorf("line %d: %w", number, errors.Unwrap(err))
		}
		records = append(records, record)
	}
	return records, nil
}

type observationReader struct {
	observations [][]observedPlay
	// summaries counts the profiles that give only their mean payoffs.
	summaries int
	// declared is set where the file lists its roles, whose names must match as written.
	declared bool
}

// add reads a record. groups are those of the profile above it.
func (r *observationReader) add(ctx context.Context, record onlineRecord, groups []onlineEntry) error {
	if record.Profiles != nil || record.Observations != nil {
		for _, part := range slices.Concat(record.Profiles, record.Observations) {
			if err := cmp.Or(ctx.Err(), r.add(ctx, part, record.Groups)); err != nil {
				return err
			}
		}
		return nil
	}
	entries := record.Players
	if entries == nil {
		if entries = record.Groups; groups == nil {
			r.summaries++
		}
	}
	var plays []observedPlay
	for _, entry := range entries {
		id, count := fmt.Sprint(cmp.Or(scalar(entry.Group), scalar(entry.LongID), scalar(entry.ID))), entry.Count
		if at := slices.IndexFunc(groups, func(g onlineEntry) bool { return fmt.Sprint(g.ID) == id }); at >= 0 && entry.Role == "" {
			entry.Role, entry.Strategy, count = groups[at].Role, groups[at].Strategy, groups[at].Count
		}
		if record.Players != nil {
			count = new(1.0)
		}
		if !r.declared {
			entry.Role, entry.Strategy = norm.NFC.String(strings.TrimSpace(entry.Role)), norm.NFC.String(strings.TrimSpace(entry.Strategy))
		}
		payoff := cmp.Or(entry.Payoff, entry.Short)
		if entry.Role == "" || entry.Strategy == "" || payoff == nil || count == nil || *count < 1 || *count > game.MaxPlayers || *count != math.Trunc(*count) {
			return errors.New(`each player needs a "role", a "strategy" and a number as its "payoff", and each symmetry group also a "count"`)
		}
		at := slices.IndexFunc(plays, func(p observedPlay) bool { return p.role == entry.Role && p.strategy == entry.Strategy })
		if at < 0 {
			at, plays = len(plays), append(plays, observedPlay{role: entry.Role, strategy: entry.Strategy})
		} else if record.Players == nil {
			return fmt.Errorf("%s lists %s twice", input.Quote(entry.Role), input.Quote(entry.Strategy))
		}
		plays[at].count, plays[at].payoffs = plays[at].count+int(*count), append(plays[at].payoffs, *payoff)
	}
	if plays == nil {
		return errors.New(`it has neither "players" nor "symmetry_groups"`)
	}
	r.observations = append(r.observations, plays)
	return nil
}

// scalar gives nil for a list or an object, which cannot be compared.
func scalar(value any) any {
	switch value.(type) {
	case float64, string:
		return value
	}
	return nil
}

// roles gives those that the file declares, or else those of its observations, sorted by name.
func (r *observationReader) roles(declared []analysisRole) (roles []game.Role) {
	if declared != nil {
		return input.Map(declared, func(role analysisRole) game.Role {
			return game.Role{Name: role.Name, Count: int(min(max(role.Count, 0), game.MaxPlayers+1)), Strategies: role.Strategies}
		})
	}
	counts, strategies := map[string]int{}, map[string]map[string]bool{}
	for _, play := range r.observations[0] {
		counts[play.role], strategies[play.role] = counts[play.role]+play.count, map[string]bool{}
	}
	for _, play := range slices.Concat(r.observations...) {
		if counts[play.role] > 0 {
			strategies[play.role][play.strategy] = true
		}
	}
	for _, name := range slices.Sorted(maps.Keys(counts)) {
		labels := slices.Sorted(maps.Keys(strategies[name]))
		wording.SortLabels(labels)
		roles = append(roles, game.Role{Name: name, Count: counts[name], Strategies: labels})
	}
	return roles
}

func addObservation(log *game.Log, plays []observedPlay) error {
	shape := log.Shape()
	players, payoffs := make([]int, len(shape.Roles())), map[game.Play][]float64{}
	for _, play := range plays {
		role := slices.IndexFunc(shape.Roles(), func(role game.Role) bool { return role.Name == play.role })
		if role < 0 {
			return fmt.Errorf("the game has no role %s", input.Quote(play.role))
		}
		strategy, err := shape.Strategy(role, play.strategy)
		if err != nil {
			return err
		}
		players[role], payoffs[game.Play{Role: role, Strategy: strategy, Count: play.count}] = players[role]+play.count, play.payoffs
	}
	for r, role := range shape.Roles() {
		if players[r] != role.Count {
			return fmt.Errorf("it has %s in the role %s, but the game has %d", wording.Count(players[r], "player", "players"), input.Quote(role.Name), role.Count)
		}
	}
	profile := slices.SortedFunc(maps.Keys(payoffs), func(a, b game.Play) int { return cmp.Or(a.Role-b.Role, a.Strategy-b.Strategy) })
	first := shape.Index(profile) * shape.Width()
	for k, play := range profile {
		log.AddMatch(first+k, payoffs[play]...)
	}
	return nil
}

func (p observedPlay) mean() float64 { return floats.Sum(p.payoffs) / float64(len(p.payoffs)) }

func (r *observationReader) note() string {
	switch {
	case len(r.observations) == 1:
		return "Read as one EGTAOnline observation: " + wording.List(input.Map(r.observations[0], func(p observedPlay) string {
			return fmt.Sprintf("%s gets %s with %s%s", input.Quote(p.role), wording.Number(p.mean()), input.Quote(p.strategy), map[bool]string{true: " on average"}[p.count > 1])
		}), "and") + "."
	case r.summaries > 0:
		return "Read as EGTAOnline's summary: the mean payoffs of a profile count as one sample, so download its observations for narrower intervals."
	}
	return fmt.Sprintf("Read as %s EGTAOnline observations.", wording.Thousands(len(r.observations)))
}

func (r *observationReader) frame() *frame.Frame {
	var numbers []int
	for i, plays := range r.observations {
		numbers = append(numbers, slices.Repeat([]int{i + 1}, len(plays))...)
	}
	plays := slices.Concat(r.observations...)
	return frame.Must(
		frame.Column{Name: "observation", Values: numbers},
		frame.Column{Name: "role", Values: input.Map(plays, func(p observedPlay) string { return p.role })},
		frame.Column{Name: "strategy", Values: input.Map(plays, func(p observedPlay) string { return p.strategy })},
		frame.Column{Name: "count", Values: input.Map(plays, func(p observedPlay) int { return p.count })},
		frame.Column{Name: "payoff", Values: input.Map(plays, observedPlay.mean)},
	)
}
