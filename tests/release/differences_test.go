package release_test

import (
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"testing"
)

// corrections gives the places where a release was wrong, and why. A place is what a
// failure prints: a whole program, as in "0.2.0/moran", one of its values, as in
// "0.2.0/moran[2]", or any part of that. The program must still run.
var corrections = map[string]string{
	"0.2.0/approximate_search":       rarePayoffs,
	"0.2.0/approximate_certify":      rarePayoffs,
	"0.2.0/approximate_learn[1]":     rarePayoffs,
	"0.2.0/approximate_design[0]":    rarePayoffs,
	"0.1.0/store/fresh[4][2].regret": "the simulator was sent 0.1 + 0.2 - 0.1 as 0.20000000000000004",
	"0.1.0/store/fresh[4][3].regret": "the simulator was sent 0.1 + 0.2 - 0.1 as 0.20000000000000004",
}

const rarePayoffs = "the approximation did not wait for rare payoffs"

// wording names the fields and programs whose text may change.
var wording = []string{"guarantee", "version", "description", "caveat", "help"}

// differences lets an object gain fields, and nothing else change.
func differences(place string, saved, now any) (found []string) {
	if corrections[place] != "" {
		return nil
	}
	if length, kept := listIn(saved); kept != nil {
		items, isList := now.([]any)
		if !isList || len(items) != length {
			return []string{fmt.Sprintf("%s had %d items, and has %d", place, length, len(items))}
		}
		for i := range items {
			if item, ok := kept[strconv.Itoa(i)]; ok {
				found = append(found, differences(fmt.Sprintf("%s[%d]", place, i), item, items[i])...)
			}
		}
		return found
	}
	object, isObject := saved.(map[string]any)
	if !isObject && saved != now {
		return []string{fmt.Sprintf("%s was %v, and is %v", place, saved, now)}
	}
	fields, _ := now.(map[string]any)
	for name, value := range object {
		if _, kept := fields[name]; !kept {
			found = append(found, place+"."+name+" is gone")
		} else if !slices.Contains(wording, name) {
			found = append(found, differences(place+"."+name, value, fields[name])...)
		}
	}
	return found
}

// listIn gives a saved list's items by index, or nil for any other value. A long
// list is saved as an object, with its length under "#" and only some of its items.
func listIn(saved any) (length int, kept map[string]any) {
	switch saved := saved.(type) {
	case []any:
		kept = map[string]any{}
		for i, item := range saved {
			kept[strconv.Itoa(i)] = item
		}
		return len(saved), kept
	case map[string]any:
		if length, ok := saved["#"].(float64); ok {
			return int(length), saved
		}
	}
	return 0, nil
}

func decode(t *testing.T, line string) (value any) {
	if err := json.Unmarshal([]byte(line), &value); err != nil {
		t.Fatal(err)
	}
	return value
}

func TestOnlyAdditionsAndWordingAreForgiven(t *testing.T) {
	for now, want := range map[string]int{
		`{"a":[1,2],"guarantee":"new","added":0}`: 0,
		`{"a":[1,2.0000001],"guarantee":"old"}`:   1,
		`{"a":[1,2,3],"guarantee":"old"}`:         1,
		`{"a":[1,2]}`:                             1,
	} {
		for _, saved := range []string{`{"a":[1,2],"guarantee":"old"}`, `{"a":{"#":2,"1":2},"guarantee":"old"}`} {
			if got := differences("", decode(t, saved), decode(t, now)); len(got) != want {
				t.Errorf("%s and %s: %q", saved, now, got)
			}
		}
	}
}
