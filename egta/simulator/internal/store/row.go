package store

import (
	"database/sql"
	"hash/crc32"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/nashbook/nashbook/egta/simulator/internal/protocol"
)

// A row is a sample as its columns hold it.
type row struct {
	payoffs                    string
	features                   sql.NullString
	checksum, featuresChecksum any
	seats, seatPayoffs         string
}

const noFeatures = "{}"

func (s Sample) row() row {
	r := row{features: sql.NullString{String: formatFeatures(s.Features), Valid: true}, seats: s.Profile.seats}
	r.payoffs = formatNumbers(len(s.Utilities), func(i int) float64 { return s.Utilities[s.Profile.order[i]] })
	if r.seats == "" {
		r.checksum, r.featuresChecksum = s.checksum(r.payoffs), s.checksum(r.features.String)
		return r
	}
	if !slices.EqualFunc(s.Payoffs, s.Profile.dealt, func(payoff float64, k int) bool { return payoff == s.Utilities[k] }) {
		r.seatPayoffs = formatList(s.Payoffs)
	}
	r.checksum = s.checksum(r.joined())
	return r
}

func (r row) joined() string { return r.payoffs + r.features.String + r.seats + r.seatPayoffs }

// fill sets a sample's answer from its row.
func (s Sample) fill(r row) error {
	sound := parseNumbers(r.payoffs, len(s.Profile.order), func(i int, x float64) { s.Utilities[s.Profile.order[i]] = x })
	if s.Profile.seats == "" {
		sound = sound && r.checksum == s.checksum(r.payoffs) && (!r.features.Valid || r.featuresChecksum == s.checksum(r.features.String))
	} else {
		sound = sound && r.seats == s.Profile.seats && r.checksum == s.checksum(r.joined())
	}
	for seat, k := range s.Profile.dealt {
		s.Payoffs[seat] = s.Utilities[k]
	}
	if !sound || r.seatPayoffs != "" && !parseNumbers(r.seatPayoffs, len(s.Payoffs), func(i int, x float64) { s.Payoffs[i] = x }) {
		return errDamaged
	}
	if r.features.String == noFeatures {
		s.Features = nil
	} else if r.features.Valid {
		s.Features = protocol.ParseFeatures([]byte(r.features.String))
	}
	return nil
}

func formatList(numbers []float64) string {
	return formatNumbers(len(numbers), func(i int) float64 { return numbers[i] })
}

func formatNumbers(count int, number func(int) float64) string {
	text := []byte{'['}
	for i := range count {
		text = append(strconv.AppendFloat(text, number(i), 'g', -1, 64), ',')
	}
	text[len(text)-1] = ']'
	return string(text)
}

func parseNumbers(list string, count int, set func(int, float64)) bool {
	i := 0
	for text := range strings.SplitSeq(strings.Trim(list, "[]"), ",") {
		x, err := strconv.ParseFloat(text, 64)
		if err != nil || i == count {
			return false
		}
		set(i, x)
		i++
	}
	return i == count
}

func formatFeatures(features map[string]float64) string {
	if len(features) == 0 {
		return noFeatures
	}
	text := []byte{'{'}
	for _, name := range slices.Sorted(maps.Keys(features)) {
		text = append(appendText(text, name), ':')
		if value := features[name]; math.IsNaN(value) || math.IsInf(value, 0) {
			text = append(text, "null,"...)
		} else {
			text = append(strconv.AppendFloat(text, value, 'g', -1, 64), ',')
		}
	}
	text[len(text)-1] = '}'
	return string(text)
}

// checksum catches damage inside a column of a row, which SQLite does not. It is
// an int64, or nil for a sample's lack of features.
func (s Sample) checksum(column string) any {
	if column == noFeatures {
		return nil
	}
	text := strconv.AppendUint([]byte(s.Profile.plays), uint64(s.Seed), 10)
	return int64(crc32.ChecksumIEEE(append(text, column...)))
}
