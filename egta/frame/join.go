package frame

import (
	"errors"
	"fmt"
	"slices"
)

// Join pairs each row with every row of other that has the same values in the
// key columns: those named, or else all that the two frames share. Another
// shared name gets "_right" on other's side.
func (f *Frame) Join(other *Frame, keys ...string) (*Frame, error) { return f.join(other, keys, nil) }

// LeftJoin is Join, but keeps the rows that have no match, with missing values.
func (f *Frame) LeftJoin(other *Frame, keys ...string) (*Frame, error) {
	return f.join(other, keys, []int{gap})
}

func (f *Frame) join(other *Frame, keys []string, unmatched []int) (*Frame, error) {
	if len(keys) == 0 {
		theirs := other.Names()
		keys = slices.DeleteFunc(f.Names(), func(name string) bool { return !slices.Contains(theirs, name) })
	}
	matches, err := f.matches(other, keys)
	if err != nil {
		return nil, err
	}
	rest, _ := other.Drop(keys...) // matches has found the keys
	total := 0
	for row := range matches {
		if matches[row] == nil {
			matches[row] = unmatched
		}
		total += len(matches[row])
	}
	if err := checkSize("join", total, len(f.columns)+len(rest.columns)); err != nil {
		return nil, err
	}
	var left, right []int
	for row, partners := range matches {
		for _, partner := range partners {
			left, right = append(left, row), append(right, partner)
		}
	}
	return beside(f.take(left), rest.take(right))
}

// matches lists, for each row, the rows of other with the same keys.
func (f *Frame) matches(other *Frame, keys []string) ([][]int, error) {
	if len(keys) == 0 {
		return nil, errors.New("the frames share no column to join on; rename one first")
	}
	ours, err := f.Select(keys...)
	if err != nil {
		return nil, err
	}
	theirs, err := other.Select(keys...)
	if err != nil {
		return nil, fmt.Errorf("in the other frame, %w", err)
	}
	for i, c := range ours.columns {
		if kind := theirs.columns[i].kind(); kind != c.kind() && f.Len() > 0 && other.Len() > 0 {
			return nil, fmt.Errorf("cannot join on %q: it holds %s in one frame and %s in the other", c.Name, c.kind(), kind)
		}
	}
	byKey := map[string][]int{}
	for row := range other.Len() {
		key := rowKey(theirs.columns, row)
		byKey[key] = append(byKey[key], row)
	}
	matches := make([][]int, f.Len())
	for row := range matches {
		matches[row] = byKey[rowKey(ours.columns, row)]
	}
	return matches, nil
}

func beside(left, right *Frame) (*Frame, error) {
	taken := map[string]bool{}
	columns := slices.Concat(left.columns, right.columns)
	for i := range columns {
		for taken[columns[i].Name] {
			columns[i].Name += "_right"
		}
		taken[columns[i].Name] = true
	}
	return New(columns...)
}
