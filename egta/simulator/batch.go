package simulator

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/nashbook/nashbook/egta/simulator/internal/fingerprint"
	"github.com/nashbook/nashbook/egta/simulator/internal/protocol"
)

// batchFolder finds FOLDER/script/batch in a command, and returns its position
// and FOLDER. For a simulator laid out otherwise it returns -1 and ".".
func batchFolder(command []string) (script int, folder string) {
	script = slices.IndexFunc(command, func(argument string) bool {
		return filepath.Base(filepath.Dir(argument)) == "script"
	})
	if script < 0 {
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
	if o.Protocol == "batch" {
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
	return json.Marshal(full)
}

// decodeExactly keeps numbers as they are written, since 1 and 1.0 differ in Python.
func decodeExactly(text []byte, into any) error {
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.UseNumber()
	return decoder.Decode(into)
}
