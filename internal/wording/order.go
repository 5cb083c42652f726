package wording

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
)

// A SortKey puts labels that are numbers first, by value, and bot2 before bot10.
type SortKey struct {
	label, stem string
	number      float64
}

// SortKeys gives the key of each label.
func SortKeys(labels []string) []SortKey {
	keys := make([]SortKey, len(labels))
	for i, label := range labels {
		keys[i] = SortKey{label: label}
		if strings.Trim(label, "0123456789+-.eE") == "" {
			var err error
			if keys[i].number, err = strconv.ParseFloat(label, 64); err == nil {
				continue
			}
		}
		keys[i].stem = strings.TrimRight(label, "0123456789")
		if digits := label[len(keys[i].stem):]; digits != "" {
			keys[i].number, _ = strconv.ParseFloat(digits, 64) // too many digits give infinity
		}
	}
	return keys
}

// Compare orders two keys, as cmp.Compare does.
func (a SortKey) Compare(b SortKey) int {
	return cmp.Or(strings.Compare(a.stem, b.stem), cmp.Compare(a.number, b.number), strings.Compare(a.label, b.label))
}

// SortLabels puts labels in the order of their keys.
func SortLabels(labels []string) {
	keys := SortKeys(labels)
	slices.SortFunc(keys, SortKey.Compare)
	for i, key := range keys {
		labels[i] = key.label
	}
}
