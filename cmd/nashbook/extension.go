package main

import (
	"crypto/sha256"
	_ "embed"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/nashbook/nashbook/grammar"
	"github.com/nashbook/nashbook/internal/userfile"
	"github.com/nashbook/nashbook/internal/wording"
)

//go:embed extension.js
var extensionScript string

// addExtension puts the extension that colours our keywords in Jupyter's data
// folder, laid out as JupyterLab expects a prebuilt one.
func addExtension(data string) error {
	dir := filepath.Join(data, "labextensions", "nashbook")
	if err := os.MkdirAll(filepath.Join(dir, "static"), 0o755); err != nil {
		return err
	}
	script := []byte(strings.Replace(extensionScript, "OPENERS", "game "+strings.Join(grammar.LineKeywords(), " "), 1))
	// Browsers cache the script for good, so its name must change when it does.
	name := fmt.Sprintf("static/remoteEntry.%.8x.js", sha256.Sum256(script))
	manifest, err := json.MarshalIndent(map[string]any{
		"name":        "nashbook",
		"version":     wording.Release,
		"description": "Colours and indents the Nashbook language",
		"jupyterlab":  map[string]any{"extension": true, "_build": map[string]string{"load": name, "extension": "./extension"}},
	}, "", " ")
	if err != nil {
		return err
	}
	if err := userfile.Write(filepath.Join(dir, filepath.FromSlash(name)), script); err != nil {
		return err
	}
	return userfile.Write(filepath.Join(dir, "package.json"), append(manifest, '\n'))
}
