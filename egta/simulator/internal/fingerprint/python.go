package fingerprint

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
)

var importLine = regexp.MustCompile(`(?m)^[ \t]*(?:from[ \t]+([\pL\w]+)|import[ \t]+([\pL\w., \t]+))`)

func isPython(name string) bool { return strings.HasSuffix(name, ".py") }

// addImports adds the modules beside a Python script that it imports. An edit to
// one of those is an edit to the simulator.
func (s search) addImports(script string) {
	source, _ := os.ReadFile(Resolve(s.Dir, script)) // its digest reports a failure
	for _, match := range importLine.FindAllStringSubmatch(string(source), -1) {
		for item := range strings.SplitSeq(match[1]+match[2], ",") {
			module, _, _ := strings.Cut(strings.TrimSpace(item), " ")
			s.addModule(filepath.Dir(script), module)
		}
	}
}

// addModule adds a module, or the whole package that it belongs to.
func (s search) addModule(folder, module string) {
	top, _, _ := strings.Cut(module, ".")
	if root := filepath.Join(folder, top); top != "" && !s.packages[root] {
		s.packages[root] = true
		s.addFile(root + ".py")
		s.addBelow(root, isPython)
	}
}
