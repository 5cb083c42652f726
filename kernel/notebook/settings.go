package notebook

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/grammar"
	"github.com/nashbook/nashbook/internal/wording"
	"github.com/nashbook/nashbook/kernel/internal/message"
)

// settingsKey is where a notebook's metadata records the settings that gave its
// outputs, since its cells do not show them.
const settingsKey = "nashbook_set"

func recordSettings(metadata object, set map[string]string) {
	delete(metadata, settingsKey)
	if len(set) == 0 {
		return
	}
	record := object{}
	for name, value := range set {
		record[name] = value
	}
	metadata[settingsKey] = record
}

func (n *Notebook) recordedSettings() map[string]string {
	set := map[string]string{}
	for name, value := range child(child(n.fields, "metadata"), settingsKey) {
		set[name] = fmt.Sprint(value)
	}
	return set
}

func describeSettings(set map[string]string) string {
	var flags []string
	for _, name := range slices.Sorted(maps.Keys(set)) {
		flags = append(flags, "--set "+name+"="+set[name])
	}
	return strings.Join(flags, " ")
}

// checkSettings finds a mistyped name before a long run is spent on it.
func (n *Notebook) checkSettings(set map[string]string) error {
	if len(set) == 0 {
		return nil
	}
	var known []string
	for i, c := range n.cells {
		if !c.runnable() || message.IsFile(c.source) {
			continue
		}
		file, err := grammar.Parse(n.cellName(i), message.Program(c.source))
		if err == nil {
			known = append(known, settable(file)...)
		} else if !c.tagged("raises-exception") {
			return err
		}
	}
	slices.Sort(known)
	for _, name := range slices.Sorted(maps.Keys(set)) {
		if !slices.Contains(known, name) {
			return n.unassigned(name, wording.SuggestOrList(name, slices.Compact(known)))
		}
	}
	return nil
}

func (n *Notebook) unassigned(name, hint string) error {
	return fmt.Errorf("--set %s: nothing in %s assigns %q or has it as a game's parameter%s", name, n.path, name, hint)
}

func settable(file *grammar.File) []string {
	var names []string
	for _, statement := range file.Statements {
		switch statement := statement.(type) {
		case *grammar.Assignment:
			names = append(names, statement.Name)
		case *grammar.Game:
			for _, parameter := range statement.Parameters {
				names = append(names, parameter.Name)
			}
		}
	}
	return names
}
