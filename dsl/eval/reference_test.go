package eval

import (
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/nashbook/nashbook/dsl/internal/interp"
	"github.com/nashbook/nashbook/dsl/internal/value"
)

const referencePath = "../../docs/builtins.md"

func referencePage() string {
	var page strings.Builder
	page.WriteString("# Built-ins\n\n`help(name)` and Shift-Tab show the same text; `make docs` generates this page from it.\n" +
		"In a signature, `name=` is optional and `name...` takes any number of arguments.\n")
	entry := func(prefix string, b *interp.Builtin) {
		prose := strings.Join(append([]string{b.Summary}, b.Details...), "\n\n")
		fmt.Fprintf(&page, "\n### `%s%s`\n\n%s\n\n```nash\n%s\n```\n", prefix, b.Signature, prose, b.Example)
	}
	topics := builtinsByTopic()
	for _, topic := range slices.Sorted(maps.Keys(topics)) {
		fmt.Fprintf(&page, "\n## %s\n", topic)
		for _, b := range topics[topic] {
			entry("", b)
		}
	}
	for _, k := range slices.SortedFunc(slices.Values(value.Kinds()), func(a, b *value.Kind) int { return strings.Compare(a.Name, b.Name) }) {
		if k.MemberNames() != nil {
			fmt.Fprintf(&page, "\n## On %s\n", k.Name)
		}
		if k.Fields != nil {
			page.WriteString("\n| Field | Holds |\n|---|---|\n")
		}
		for _, f := range k.Fields {
			fmt.Fprintf(&page, "| `%s` | %s |\n", f.Name, f.Summary)
		}
		for _, m := range k.Methods {
			entry(".", m.(*interp.Builtin))
		}
	}
	return page.String()
}

func TestReferencePage(t *testing.T) {
	if *update {
		if err := os.WriteFile(referencePath, []byte(referencePage()), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	if saved, _ := os.ReadFile(referencePath); string(saved) != referencePage() {
		t.Error("docs/builtins.md is out of date; run make docs")
	}
}
