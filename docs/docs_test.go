// The manual's examples are tests. A "nash" block is a cell, in one session for
// each page. A "go" block is a whole program. An "output" block that follows
// either must match what it prints.
package docs_test

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/nashbook/nashbook/dsl/eval"
	"github.com/nashbook/nashbook/grammar"
)

var update = flag.Bool("update", false, "rewrite outputs and the grammar with what the code gives")

var (
	examples = regexp.MustCompile("(?ms)^```(nash|go|ebnf)\n(.*?)^```\n(\n*```output\n(.*?)^```\n)?")
	fenced   = regexp.MustCompile("(?ms)^```.*?^```$")
	links    = regexp.MustCompile(`\]\(([^)#:\s]*)(?:#([^)]*))?\)`)
	headings = regexp.MustCompile(`(?m)^#+ (.*)$`)
	unspelt  = regexp.MustCompile(`[^\pL\pN_ -]`) // what GitHub leaves out of an anchor
)

func eachPage(t *testing.T, test func(t *testing.T, path, page string)) {
	paths, _ := filepath.Glob("*.md")
	proofs, _ := filepath.Glob("proofs/*.md")
	front, _ := filepath.Glob("../*.md")
	for _, path := range slices.Concat(paths, proofs, front) {
		t.Run(strings.ReplaceAll(strings.TrimPrefix(path, "../"), "/", "-"), func(t *testing.T) {
			page, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			test(t, path, string(page))
		})
	}
}

func TestExamples(t *testing.T) {
	eachPage(t, func(t *testing.T, path, page string) {
		if path == "builtins.md" {
			return // package eval generates it, and runs each example in a session of its own
		}
		session := eval.NewSession(eval.Options{Dir: t.TempDir()})
		defer session.Close()
		rewritten := examples.ReplaceAllStringFunc(page, func(example string) string {
			got := rerun(t, session, examples.FindStringSubmatch(example))
			if got != example && !*update {
				t.Errorf("the page has\n%s\nbut the code gives\n%s", example, got)
			}
			return got
		})
		if *update && !t.Failed() {
			if err := os.WriteFile(path, []byte(rewritten), 0o666); err != nil {
				t.Fatal(err)
			}
		}
	})
}

// rerun gives an example as the page should have it.
func rerun(t *testing.T, session *eval.Session, parts []string) string {
	example, language, code, outputBlock, shown := parts[0], parts[1], parts[2], parts[3], parts[4]
	var output string
	switch language {
	case "ebnf":
		return "```ebnf\n" + grammar.EBNF() + "\n```\n"
	case "go":
		output = runProgram(t, code)
	default:
		err := session.Run(t.Context(), "cell", code, func(o eval.Output) { output += o.Text() + "\n" })
		if err != nil && strings.Contains(code, "python3") && !hasPython() {
			t.Skip("this page needs python3 with the package in python/")
		}
		if err != nil {
			output += eval.Explain(err) + "\n"
			if !strings.Contains(shown, "^\n") {
				t.Errorf("%s\n%s", code, output)
			}
		}
	}
	if outputBlock == "" {
		return example
	}
	return fmt.Sprintf("%s\n```output\n%s```\n", strings.TrimSuffix(example, outputBlock), output)
}

func hasPython() bool { return exec.Command("python3", "-c", "import nashbook").Run() == nil }

func runProgram(t *testing.T, code string) string {
	path := filepath.Join(t.TempDir(), "main.go")
	if err := os.WriteFile(path, []byte(code), 0o666); err != nil {
		t.Fatal(err)
	}
	output, err := exec.Command("go", "run", path).CombinedOutput()
	if err != nil {
		t.Errorf("%s\n%s", code, output)
	}
	return string(output)
}

func TestLinksLeadSomewhere(t *testing.T) {
	eachPage(t, func(t *testing.T, path, page string) {
		for _, link := range links.FindAllStringSubmatch(fenced.ReplaceAllString(page, ""), -1) {
			file, anchor, target := link[1], link[2], path
			if file != "" {
				target = filepath.Join(filepath.Dir(path), file)
			}
			if _, err := os.Stat(target); err != nil {
				t.Errorf("broken link to %s", file)
			} else if anchor != "" && !slices.Contains(anchors(t, target), anchor) {
				t.Errorf("%s has no heading for #%s", target, anchor)
			}
		}
	})
}

func anchors(t *testing.T, path string) []string {
	page, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	var found []string
	for _, heading := range headings.FindAllStringSubmatch(fenced.ReplaceAllString(string(page), ""), -1) {
		found = append(found, strings.ReplaceAll(unspelt.ReplaceAllString(strings.ToLower(heading[1]), ""), " ", "-"))
	}
	return found
}
