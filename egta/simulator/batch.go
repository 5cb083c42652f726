package simulator

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/egta/simulator/internal/fingerprint"
	"github.com/nashbook/nashbook/egta/simulator/internal/pool"
	"github.com/nashbook/nashbook/egta/simulator/internal/protocol"
)

// asBatch makes a pool start the program for each request.
func (o Options) asBatch(c pool.Config) pool.Config {
	c.Command, c.Dir = batchCommand(o.Command, o.Dir)
	c.Command = slices.Concat(interpreter(c.Command[0], c.Dir), c.Command)
	c.Store = fingerprint.Resolve(o.Dir, o.Store)
	if o.Protocol == egtaOnline {
		c.Kind = pool.PrivateBatch
		return c
	}
	c.Kind, c.Watched = pool.Batch, scriptIn(o.Command) >= 0 && o.Workers > 1
	for _, name := range sources(o).Ignore {
		c.Ignore = append(c.Ignore, fingerprint.Resolve(o.Dir, name))
	}
	return c
}

func scriptIn(command []string) int {
	return slices.IndexFunc(command, func(argument string) bool { return filepath.Base(filepath.Dir(argument)) == "script" })
}

// batchFolder finds FOLDER/script/batch in a command, and returns its position
// and FOLDER. For a simulator laid out otherwise it returns -1 and ".".
func batchFolder(command []string) (script int, folder string) {
	if script = scriptIn(command); script < 0 {
		return script, "."
	}
	return script, filepath.Dir(filepath.Dir(command[script]))
}

// batchCommand runs a batch simulator from its own folder, as EGTAOnline does.
func batchCommand(command []string, dir string) ([]string, string) {
	script, folder := batchFolder(command)
	if script >= 0 {
		command = slices.Clone(command)
		command[script] = filepath.Join("script", filepath.Base(command[script]))
	}
	return command, fingerprint.Resolve(dir, folder)
}

// interpreter is what must come before a batch script that the system would not
// start. EGTAOnline calls it from bash, which needs no "#!" line, and quiesce
// first restores the permission to execute, which unpacking often loses.
func interpreter(program, dir string) []string {
	path := fingerprint.Resolve(dir, program)
	info, err := os.Stat(path)
	if err != nil || filepath.Base(program) == program || !info.Mode().IsRegular() || info.Size() > 1<<20 || runtime.GOOS == "windows" {
		return nil
	}
	text, _ := os.ReadFile(path) // starting it reports a failure
	first, _, _ := bytes.Cut(text, []byte("\n"))
	if line, marked := strings.CutPrefix(string(first), "#!"); marked {
		if info.Mode()&0o111 != 0 {
			return nil
		}
		return strings.Fields(line)
	}
	if suffix := filepath.Ext(program); bytes.IndexByte(text, 0) >= 0 || suffix != "" && suffix != ".sh" {
		return nil
	}
	if _, err := exec.LookPath("bash"); err != nil {
		return []string{"sh"}
	}
	return []string{"bash"}
}

func addBatchSources(s *fingerprint.Sources) {
	script, folder := batchFolder(s.Command)
	s.Files = append(slices.Clip(s.Files), filepath.Join(folder, "defaults.json"))
	if script >= 0 {
		s.Files, s.Folders = append(s.Files, filepath.Join(folder, "script")), []string{folder}
	}
}

// fullConfiguration lays the configuration over a batch simulator's defaults.
func fullConfiguration(o Options) ([]byte, error) {
	var defaults struct{ Configuration map[string]any }
	if o.batch() {
		_, folder := batchCommand(o.Command, o.Dir)
		path := filepath.Join(folder, "defaults.json")
		text, err := os.ReadFile(path)
		if !errors.Is(err, fs.ErrNotExist) && (err != nil || decodeExactly(protocol.Trim(text), &defaults) != nil) {
			return nil, fmt.Errorf(`cannot read %s; it must hold JSON such as {"configuration": {"rounds": 10}}`, path)
		}
	}
	full := map[string]any{}
	maps.Copy(full, defaults.Configuration)
	maps.Copy(full, o.Configuration)
	if o.Protocol == egtaOnline {
		for name, value := range full {
			full[name] = asText(value)
		}
	}
	return json.Marshal(full)
}

// asText is a value as EGTAOnline's database of text gives it back.
func asText(value any) string {
	if text, isText := value.(string); isText || value == nil {
		return text
	}
	text, _ := json.Marshal(value) // it came from JSON
	return string(text)
}
