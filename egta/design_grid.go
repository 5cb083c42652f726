package egta

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/columns"
	"github.com/nashbook/nashbook/internal/markup"
	"github.com/nashbook/nashbook/internal/wording"
)

const mostSettings = 10_000

// A Parameter is a name and the values to try. Neighbours in the list should have
// similar equilibria.
type Parameter struct {
	Name   string
	Values []any
}

// Between, as the only value of a Parameter, is every number from Lo to Hi. Design chooses some of
// them, and its guarantee covers only those.
type Between game.Range

// interval is nil unless the parameter has one.
func (p Parameter) interval() *game.Range {
	if len(p.Values) == 1 {
		if between, ok := p.Values[0].(Between); ok {
			return (*game.Range)(&between)
		}
	}
	return nil
}

// A gridPoint is one combination of values.
type gridPoint struct {
	over []Parameter
	// places has the position of each parameter's value.
	places []int
	// neighbour is the number of an earlier point that differs by one step.
	neighbour int
}

// gridOf lists the combinations, the first parameter varying slowest.
func gridOf(over []Parameter) ([]gridPoint, error) {
	if len(over) == 0 {
		return nil, errors.New("design needs values to try for at least one parameter, as in over={reserve: [0, 0.5, 1]}")
	}
	size := 1
	for i, p := range over {
		switch size *= len(p.Values); {
		case size == 0:
			return nil, fmt.Errorf("there are no values to try for %q", p.Name)
		case size > mostSettings:
			return nil, fmt.Errorf("design can try at most %s settings; use fewer values, and then a finer grid near the best", wording.Thousands(mostSettings))
		case slices.ContainsFunc(over[:i], func(earlier Parameter) bool { return earlier.Name == p.Name }):
			return nil, fmt.Errorf("the parameter %q is listed twice", p.Name)
		}
	}
	points := make([]gridPoint, size)
	for i := range points {
		point, stride := gridPoint{over: over, places: make([]int, len(over)), neighbour: -1}, 1
		for k, p := range slices.Backward(over) {
			if point.places[k] = i / stride % len(p.Values); point.places[k] > 0 && point.neighbour < 0 {
				point.neighbour = i - stride
			}
			stride *= len(p.Values)
		}
		points[i] = point
	}
	return points, nil
}

// feasible keeps the points that pass a test. A point whose neighbour goes gets the one before it.
func feasible(points []gridPoint, where func(map[string]any) (bool, error)) (kept []gridPoint, err error) {
	numbers := map[int]int{}
	for i, point := range points {
		passes, err := where(point.parameters())
		if err != nil {
			return nil, fmt.Errorf("at %s: %w", point.label(), err)
		} else if !passes {
			continue
		}
		neighbour, stays := numbers[point.neighbour]
		if point.neighbour, numbers[i] = neighbour, len(kept); !stays {
			point.neighbour = len(kept) - 1
		}
		kept = append(kept, point)
	}
	if kept == nil {
		return nil, fmt.Errorf("where leaves out every one of the %s", wording.Count(len(points), "setting", "settings"))
	}
	return kept, nil
}

func (p gridPoint) value(k int) any { return p.over[k].Values[p.places[k]] }

func (p gridPoint) parameters() map[string]any {
	parameters := map[string]any{}
	for k, parameter := range p.over {
		parameters[parameter.Name] = p.value(k)
	}
	return parameters
}

func (p gridPoint) label() string {
	parts := make([]string, len(p.over))
	for k, parameter := range p.over {
		parts[k] = parameter.Name + "=" + spelled(p.value(k))
	}
	return strings.Join(parts, ", ")
}

// spelled shows a parameter's value in one short line.
func spelled(v any) string {
	if x, ok := numberIn(v); ok {
		return wording.Number(x)
	}
	line, _, _ := strings.Cut(fmt.Sprint(v), "\n")
	return markup.Clip(line, 60)
}

func numberIn(v any) (float64, bool) {
	switch x := v.(type) {
	case float64:
		return x, true
	case int:
		return float64(x), true
	case interface{ Float() float64 }: // an exact number of the language
		return x.Float(), true
	}
	return 0, false
}

// parameterColumn keeps numbers and booleans, and spells out any other values.
func parameterColumn(name string, values []any) frame.Column {
	switch {
	case !slices.ContainsFunc(values, func(v any) bool { _, ok := numberIn(v); return !ok }):
		return columns.From(name, values, func(v any) float64 { x, _ := numberIn(v); return x })
	case !slices.ContainsFunc(values, func(v any) bool { _, ok := v.(bool); return !ok }):
		return columns.From(name, values, func(v any) bool { return v.(bool) })
	}
	return columns.From(name, values, spelled)
}
