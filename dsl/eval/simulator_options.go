package eval

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/nashbook/nashbook/egta/simulator"
	"github.com/nashbook/nashbook/internal/wording"
)

// simulatorOptions says what each option of a simulator line must be.
var simulatorOptions = map[string]string{
	"workers":  "a whole number from 1 up, as in workers=8",
	"timeout":  "a positive number of seconds, as in timeout=60",
	"retries":  "a whole number from 0 up, as in retries=2",
	"protocol": `"pipe" or "batch"`,
	"cluster":  `the address or scheduler file of a Dask scheduler, as in cluster="tcp://127.0.0.1:8786"`,
	"files":    `a list of paths, as in files=["maps"]`,
	"ignore":   `a list of paths, as in ignore=["run.log"]`,
}

func setSimulatorOptions(options *simulator.Options, given map[string]any) error {
	for _, name := range slices.Sorted(maps.Keys(given)) {
		expected, known := simulatorOptions[name]
		switch {
		case name == "store":
			return errors.New(`the store has a line of its own, as in: store "arena.db"`)
		case !known:
			return fmt.Errorf("a simulator has no option %q%s", name, wording.SuggestOrList(name, slices.Sorted(maps.Keys(simulatorOptions))))
		case !setSimulatorOption(options, name, given[name]):
			return fmt.Errorf("%s must be %s", name, expected)
		}
	}
	return nil
}

func setSimulatorOption(options *simulator.Options, name string, value any) (valid bool) {
	const huge = 1e9 // fits an int, and as seconds a Duration
	x, isNumber := value.(float64)
	x = min(x, huge)
	isCount := isNumber && x >= 0 && x == math.Trunc(x)
	switch name {
	case "workers":
		options.Workers, valid = int(x), isCount && x > 0
	case "timeout":
		options.Timeout, valid = time.Duration(math.Ceil(x*float64(time.Second))), x > 0
	case "retries":
		options.Retries, valid = cmp.Or(int(x), -1), isCount
	case "protocol":
		options.Protocol, valid = value.(string)
	case "cluster":
		options.Cluster, valid = value.(string)
	case "files":
		options.Files, valid = pathList(value)
	case "ignore":
		options.Ignore, valid = pathList(value)
	}
	return valid
}

// pathList takes a list of paths, or a single one.
func pathList(value any) (paths []string, valid bool) {
	items, isList := value.([]any)
	if !isList {
		items = []any{value}
	}
	for _, item := range items {
		path, _ := item.(string)
		if path == "" {
			return nil, false
		}
		paths = append(paths, path)
	}
	return paths, true
}
