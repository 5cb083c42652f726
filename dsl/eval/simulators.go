package eval

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/nashbook/nashbook/dsl"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/simulator"
	"github.com/nashbook/nashbook/internal/hosting"
	"github.com/nashbook/nashbook/internal/memory"
	"github.com/nashbook/nashbook/internal/wording"
)

// simulators lets only the game last sampled keep its processes, so that neither
// a sweep nor a new declaration piles them up.
type simulators struct {
	mutex    sync.Mutex
	current  *simulator.Game
	warnings warnings
}

// warnings shows each message once in a statement, however many games it samples.
type warnings struct {
	mutex sync.Mutex
	// ctx is that of the latest sample, and leads to the user's display.
	ctx   context.Context
	shown []string
}

func (w *warnings) sendTo(ctx context.Context) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	w.ctx = ctx
}

func (w *warnings) show(message string) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	if !slices.Contains(w.shown, message) {
		w.shown = append(w.shown, message)
		wording.Warn(w.ctx, message)
	}
}

func (w *warnings) forget() {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	w.shown = nil
}

// A simulated game takes its session's turn whenever it is sampled.
type simulated struct {
	*simulator.Game
	session *simulators
}

func (g simulated) Sample(ctx context.Context, queries []game.Query) error {
	if err := g.takeTurn(ctx); err != nil {
		return err
	}
	return g.Game.Sample(ctx, queries)
}

func (g simulated) Memory(of game.Conditional) memory.Memory {
	if of != game.Conditional(g) {
		return nil
	}
	return memory.Before(memory.Of(g.Game), g.takeTurn)
}

func (g simulated) takeTurn(ctx context.Context) error {
	g.session.warnings.sendTo(ctx)
	return g.session.switchTo(g.Game)
}

func (s *simulators) switchTo(next *simulator.Game) error {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	previous := s.current
	if s.current = next; previous == nil || previous == next {
		return nil
	}
	return previous.Close()
}

func (s *simulators) close() error { return s.switchTo(nil) }

// settle follows each statement, so that the next one notices an edit and no
// process outlives an interrupt.
func (s *simulators) settle(ctx context.Context) error {
	defer s.warnings.forget()
	if ctx.Err() != nil || s.current == nil {
		return s.close()
	}
	return s.current.Refresh()
}

// simulate is the session's dsl.Env.Simulate.
func (s *Session) simulate(declared dsl.Simulator) (game.Conditional, error) {
	open := func(host *hosting.Program, warn func(string)) (*simulator.Game, error) {
		return s.newSimulator(s.asStored(declared), simulator.Options{Host: host, Warn: warn})
	}
	if s.adopt != nil {
		return s.adopt(open)
	}
	g, err := open(nil, s.simulators.warnings.show)
	if err != nil {
		return nil, err
	}
	return simulated{g, &s.simulators}, nil
}

// newSimulator adds what is declared to some options.
func (s *Session) newSimulator(declared dsl.Simulator, options simulator.Options) (*simulator.Game, error) {
	options.Command, options.Configuration, options.Store = declared.Command, declared.Configuration, declared.Store
	options.Values, options.Name, options.Dir, options.Replay = declared.Values, declared.Name, s.options.Dir, s.options.Replay
	if err := setSimulatorOptions(&options, declared.Options); err != nil {
		return nil, err
	}
	if err := s.locateSimulator(&options); err != nil {
		return nil, err
	}
	return simulator.New(declared.Shape, declared.Range, options)
}

// simulatorOptions says what each option of a simulator line must be.
var simulatorOptions = map[string]string{
	"workers":  "a whole number from 1 up, as in workers=8",
	"timeout":  "a positive number of seconds, as in timeout=60",
	"retries":  "a whole number from 0 up, as in retries=2",
	"protocol": `"pipe", "batch" or "egtaonline"`,
	"cluster":  `the address or scheduler file of a Dask scheduler, as in cluster="tcp://127.0.0.1:8786"`,
	"files":    `a list of paths, as in files=["maps"]`,
	"ignore":   `a list of paths, as in ignore=["run.log"]`,
	"version":  `a name for what the simulator answers, as in version="1"`,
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
	case "version":
		if options.Version, _ = value.(string); isNumber {
			options.Version = strconv.FormatFloat(value.(float64), 'f', -1, 64)
		}
		valid = options.Version != ""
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
