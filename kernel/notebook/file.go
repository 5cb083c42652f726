package notebook

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/nashbook/nashbook/internal/decode"
	"github.com/nashbook/nashbook/internal/userfile"
)

const (
	maxFileSize = 128 << 20
	// maxDepth keeps the indentation of a written notebook in step with its size.
	maxDepth = 100
)

// Read loads a notebook of format 4, of at most 128 MiB.
func Read(path string) (*Notebook, error) {
	data, err := userfile.Read(path, maxFileSize)
	if err != nil {
		return nil, err
	}
	n, err := parse(path, data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return n, nil
}

func parse(path string, data []byte) (*Notebook, error) {
	fields, err := parseJSON(data)
	if err != nil {
		return nil, err
	}
	format, _ := fields["nbformat"].(json.Number)
	if number, _ := format.Float64(); format != "" && number != 4 {
		return nil, fmt.Errorf("this notebook has format %.20s, not 4; open it in JupyterLab and save it again", format)
	}
	cells, ok := fields["cells"].([]any)
	if !ok {
		return nil, errors.New("this is not a notebook: it has no list of cells")
	}
	if language := languageOf(child(fields, "metadata")); language != "" && !strings.HasPrefix(strings.ToLower(language), "nash") {
		return nil, fmt.Errorf("this notebook is written in %.40q; run it in Jupyter, or change its kernel to Nashbook there", language)
	}
	n := &Notebook{path: path, fields: fields}
	for i, value := range cells {
		fields, _ := value.(object)
		kind, hasKind := fields["cell_type"].(string)
		source, hasSource := joined(fields["source"])
		if !hasKind || !hasSource {
			return nil, fmt.Errorf("cell %d is damaged: it needs a cell_type and a source, both text", i+1)
		}
		n.cells = append(n.cells, &cell{fields: fields, kind: kind, source: source})
	}
	return n, nil
}

// parseJSON keeps numbers as they were written.
func parseJSON(data []byte) (object, error) {
	text, err := decode.Text(data)
	if err != nil {
		return nil, err
	}
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.UseNumber()
	var value any
	err = decoder.Decode(&value)
	offset := decoder.InputOffset()
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		offset = syntax.Offset
	}
	switch {
	case errors.Is(err, io.EOF):
		return nil, errors.New("this is not a notebook: the file is empty")
	case errors.Is(err, io.ErrUnexpectedEOF):
		return nil, errors.New("this notebook is cut short; restore it from a copy")
	case err != nil || strings.TrimSpace(text[offset:]) != "":
		line := 1 + strings.Count(text[:min(int(offset), len(text))], "\n")
		return nil, fmt.Errorf("this is not a notebook, or a damaged one: its JSON goes wrong at line %d", line)
	case tooDeep(value, maxDepth):
		return nil, fmt.Errorf("this notebook's JSON is nested more than %d deep", maxDepth)
	}
	fields, _ := value.(object)
	return fields, nil
}

func tooDeep(value any, room int) bool {
	switch value := value.(type) {
	case []any:
		for _, item := range value {
			if tooDeep(item, room-1) {
				return true
			}
		}
	case object:
		for _, item := range value {
			if tooDeep(item, room-1) {
				return true
			}
		}
	}
	return room < 0
}

func languageOf(metadata object) string {
	if language, ok := child(metadata, "kernelspec")["language"].(string); ok {
		return language
	}
	language, _ := child(metadata, "language_info")["name"].(string)
	return language
}

// JSON is the notebook as an .ipynb file, laid out as Jupyter saves one.
func (n *Notebook) JSON() ([]byte, error) {
	var file bytes.Buffer
	encoder := json.NewEncoder(&file)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", " ")
	if err := encoder.Encode(n.fields); err != nil {
		return nil, fmt.Errorf("%s has an output that cannot be saved: %w", n.path, err)
	}
	return file.Bytes(), nil
}
