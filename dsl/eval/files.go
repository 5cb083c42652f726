package eval

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/dsl/internal/interp"
	"github.com/nashbook/nashbook/egta/simulator"
	"github.com/nashbook/nashbook/grammar"
	"github.com/nashbook/nashbook/internal/userfile"
)

func (h *host) Path(name string) string { return h.session.scratch.ForReading(h.session.path(name)) }

func (h *host) OutputPath(name string) (string, error) { return h.session.outputPath(name) }

// path resolves a user's path against the session's folder.
func (s *Session) path(name string) string {
	if name = s.expandHome(name); filepath.IsAbs(name) {
		return name
	}
	return filepath.Join(s.options.Dir, name)
}

// expandHome replaces a leading "~/", unless there is a folder of that name.
func (s *Session) expandHome(name string) string {
	rest, found := strings.CutPrefix(filepath.ToSlash(name), "~/")
	if !found {
		return name
	}
	home, err := os.UserHomeDir()
	if _, absent := os.Stat(filepath.Join(s.options.Dir, "~")); err != nil || absent == nil {
		return name
	}
	return filepath.Join(home, rest)
}

func (s *Session) outputPath(name string) (string, error) {
	if s.options.Scratch {
		return s.scratch.ForWriting(s.path(name))
	}
	return s.path(name), nil
}

func isMagic(source string) bool { return strings.HasPrefix(strings.TrimSpace(source), "%%") }

// runMagic runs a cell that starts with "%%file NAME": it writes the rest of the
// cell to that file, or with -a adds it to the end.
func (s *Session) runMagic(name, source string) error {
	source = strings.TrimLeft(source, " \t\r\n")
	at := grammar.Start(name, source)
	header, content, _ := strings.Cut(source, "\n")
	command, target, _ := strings.Cut(strings.ReplaceAll(strings.TrimSpace(header), "\t", " "), " ")
	target, appending := cutFlag(target, "-a", "--append")
	if quoted := len(target) > 1 && target[0] == '\'' && strings.HasSuffix(target, "'"); quoted {
		target = target[1 : len(target)-1]
	} else if flag, _, _ := strings.Cut(target, " "); strings.HasPrefix(flag, "-") && flag != target {
		return grammar.Errorf(at, "%s has no option %s; its only option is -a, to append", command, flag)
	}
	if target = strings.Trim(target, ` "`); command != "%%file" && command != "%%writefile" || target == "" {
		return grammar.Errorf(at, "a cell that starts with %%%% names the file to write, as in: %%%%file arena.py")
	}
	if !strings.HasSuffix(content, "\n") {
		content += "\n"
	}
	path, err := s.outputPath(target)
	if err == nil {
		err = writeSource(path, content, appending)
	}
	return interp.Placed(at, err)
}

// cutFlag takes a flag from either end of the arguments.
func cutFlag(arguments string, spellings ...string) (rest string, found bool) {
	arguments = " " + strings.TrimSpace(arguments) + " "
	for _, flag := range spellings {
		if rest, found = strings.CutPrefix(arguments, " "+flag+" "); !found {
			rest, found = strings.CutSuffix(arguments, " "+flag+" ")
		}
		if found {
			break
		}
	}
	return strings.TrimSpace(rest), found
}

func writeSource(path, content string, appending bool) error {
	const largestAppended = 256 << 20
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return fmt.Errorf("cannot make the folder of %s: %w", path, errors.Unwrap(err))
	}
	var before []byte
	if appending {
		var err error
		if before, err = userfile.Read(path, largestAppended); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	// A file that is already right keeps its time, by which an old store judges it.
	if present, err := userfile.Read(path, len(content)); appending || err != nil || string(present) != content {
		if err := userfile.Write(path, append(before, content...)); err != nil {
			return err
		}
	}
	if len(before) == 0 && strings.HasPrefix(content, "#!") {
		return os.Chmod(path, 0o755)
	}
	return nil
}

// locateSimulator lets a simulator find the files that the session wrote.
func (s *Session) locateSimulator(o *simulator.Options) (err error) {
	o.Store = s.expandHome(o.Store)
	o.Command, o.Files, o.Ignore = mapAll(o.Command, s.expandHome), mapAll(o.Files, s.expandHome), mapAll(o.Ignore, s.expandHome)
	if !s.options.Scratch {
		return nil
	}
	if o.Store != "" {
		if o.Store, err = s.scratch.ForDatabase(s.path(o.Store)); err != nil {
			return err
		}
	}
	// The workers of a cluster may not see the scratch folder.
	if o.Cluster != "" && !s.scratch.Changed(s.options.Dir) {
		return nil
	}
	if o.Dir, err = s.scratch.Mirror(s.options.Dir); err != nil || o.Replay {
		return err
	}
	// A store knows a simulator by its command, so where there is one, a full path
	// is redirected only if the session changed something beside it.
	redirect := func(path string, always bool) string {
		if !filepath.IsAbs(path) || filepath.Dir(path) == path {
			return path
		}
		folder, base := filepath.Split(path)
		if !always && !s.scratch.Changed(path) && (filepath.Ext(base) == "" || !s.scratch.Changed(folder)) {
			return path
		}
		mirror, failure := s.scratch.Mirror(folder)
		err = errors.Join(err, failure)
		return filepath.Join(mirror, base)
	}
	for i, argument := range o.Command {
		option, path, isOption := strings.Cut(argument, "=")
		if !isOption || filepath.IsAbs(argument) {
			o.Command[i] = redirect(argument, i > 0 && o.Store == "" && filepath.Ext(argument) != "")
		} else {
			o.Command[i] = option + "=" + redirect(path, false)
		}
	}
	ifChanged := func(path string) string { return redirect(path, false) }
	o.Files, o.Ignore = mapAll(o.Files, ifChanged), mapAll(o.Ignore, ifChanged)
	o.Configuration = mapTexts(o.Configuration, ifChanged).(map[string]any)
	return err
}

func mapAll(texts []string, change func(string) string) []string {
	texts = slices.Clone(texts)
	for i, text := range texts {
		texts[i] = change(text)
	}
	return texts
}

// mapTexts copies a simulator's configuration, with each text changed.
func mapTexts(v any, change func(string) string) any {
	switch v := v.(type) {
	case string:
		return change(v)
	case []any:
		items := make([]any, len(v))
		for i, item := range v {
			items[i] = mapTexts(item, change)
		}
		return items
	case map[string]any:
		fields := make(map[string]any, len(v))
		for name, field := range v {
			fields[name] = mapTexts(field, change)
		}
		return fields
	}
	return v
}
