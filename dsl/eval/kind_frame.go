package eval

import "github.com/nashbook/nashbook/egta/frame"

var frameKind = defineKind(&kind{
	name:    "a frame",
	matches: is[*frame.Frame],
	columns: func(value any) []string { return value.(*frame.Frame).Names() },
	column: func(value any, name string) (any, bool) {
		column, err := value.(*frame.Frame).Column(name)
		return valueOf(column.Values), err == nil
	},
})
