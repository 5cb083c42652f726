package interp

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/grammar"
	"github.com/nashbook/nashbook/internal/wording"
)

func (e *Interpreter) comprehension(n *grammar.Comprehension, in *Scope) (value.Value, error) {
	reports := !e.looping && e.Host != nil
	if reports {
		e.looping = true
		defer func() { e.looping = false; e.Host.Running(nil) }()
	}
	b, finished := listBuilder{items: value.List{}}, 0
	err := e.loop(n.Loops, in, func(in *Scope) error {
		if number := finished + 1; reports {
			e.Host.Running(func() string { return describeItem(number, in, len(n.Loops)) })
		}
		err := b.evaluate(e, n.Value, in)
		if err == nil && e.Ctx.Err() == nil { // a run that is interrupted gives a value too
			finished++
		}
		return err
	})
	if cut := err != nil || finished < len(b.items); cut && n == e.Sweep && e.Ctx.Err() != nil && finished > 0 && b.valueless == nil {
		e.Cut = true
		wording.Warn(e.Ctx, fmt.Sprintf("the list was cut short, and has only the %s finished.", wording.Count(finished, "item that was", "items that were")))
		return b.items[:finished], nil
	}
	return b.result(), err
}

// describeItem names an item by those of its loops' variables that are single values, or else by its number.
func describeItem(number int, in *Scope, loops int) string {
	var settings []string
	for ; loops > 0; in, loops = in.outer, loops-1 {
		if value.Scalar(in.value) {
			settings = append(settings, in.name+"="+value.Show(in.value))
		}
	}
	slices.Reverse(settings)
	return cmp.Or(strings.Join(settings, ", "), "item "+wording.Thousands(number))
}

func (e *Interpreter) loop(loops []grammar.Loop, in *Scope, body func(*Scope) error) error {
	if len(loops) == 0 {
		return body(in)
	}
	over, err := e.Value(loops[0].Over, in)
	if err != nil {
		return err
	}
	items, ok := value.Items(over)
	if !ok {
		return grammar.Errorf(loops[0].Over, `"for" needs a list or a frame, but this is %s`, over.Noun())
	}
	for _, item := range items {
		inner, keep := in.With(loops[0].Name, item), true
		if err = e.Ctx.Err(); err == nil && loops[0].Condition != nil {
			keep, err = e.condition(loops[0].Condition, inner)
		}
		if err == nil && keep {
			err = e.loop(loops[1:], inner, body)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
