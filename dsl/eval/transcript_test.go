package eval

import (
	"context"
	"flag"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "rewrite transcripts and generated pages with what the code gives")

// runCell gives what a terminal would show, with errors on one line.
func runCell(s *Session, source string) string {
	var shown strings.Builder
	asJSON := strings.HasSuffix(source, "# json")
	err := s.Run(context.Background(), "cell", source, func(o Output) {
		if asJSON {
			shown.Write(o.JSON())
		} else {
			shown.WriteString(o.Text())
		}
		shown.WriteByte('\n')
	})
	if err != nil {
		shown.WriteString("error: " + err.Error() + "\n")
	}
	return shown.String()
}

// A transcript is cells, each a ">>> " line and any "... " lines, with their
// output beneath. A cell that ends in "# json" shows JSON.
func TestTranscripts(t *testing.T) {
	paths, _ := filepath.Glob("testdata/*.txt")
	if len(paths) == 0 {
		t.Fatal("no transcripts")
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			data, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			dir := t.TempDir()
			s := NewSession(Options{Dir: dir})
			defer s.Close()
			var rewritten strings.Builder
			for _, cell := range strings.Split("\n"+string(data), "\n>>> ")[1:] {
				source, want := splitCell(cell)
				got := strings.ReplaceAll(runCell(s, source), dir+string(filepath.Separator), "")
				if strings.TrimSpace(got) != strings.TrimSpace(want) && !*update {
					t.Errorf("%s\n--- got\n%s--- want\n%s", source, got, want)
				}
				rewritten.WriteString(">>> " + strings.ReplaceAll(source, "\n", "\n... ") + "\n" + got)
			}
			if *update {
				if err := os.WriteFile(path, []byte(rewritten.String()), 0o666); err != nil {
					t.Fatal(err)
				}
			}
		})
	}
}

func splitCell(cell string) (source, output string) {
	source, output, _ = strings.Cut(cell, "\n")
	for strings.HasPrefix(output, "...") {
		var line string
		line, output, _ = strings.Cut(output, "\n")
		source += "\n" + strings.TrimPrefix(line[3:], " ")
	}
	return source, output
}
