package pure

import (
	"errors"

	"github.com/nashbook/nashbook/dsl/internal/interp"
	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/egta/frame"
)

const sampleFrame = `runs = table({method: ["gs", "psp", "gs"], m: [10, 10, 20], error: [0.5, 0.4, 0.3]})` + "\n"

// A frameMethod is a verb with its help. The example follows sampleFrame.
type frameMethod struct {
	signature, summary, example string
	run                         verb
}

func (m frameMethod) builtin(run func(c *interp.Call) (any, error)) *interp.Builtin {
	return &interp.Builtin{Signature: m.signature, Summary: m.summary, Example: sampleFrame + m.example, Lazy: true, Run: run}
}

func init() {
	var methods []value.Builtin
	for _, m := range frameMethods() {
		methods = append(methods, m.builtin(func(c *interp.Call) (any, error) { return m.run(c, c.Receiver.(*frame.Frame)) }))
	}
	groupBy := frameMethod{
		signature: "group_by(columns...)",
		summary:   "Splits the rows by their values in some columns, for summarize, filter, mutate or head.",
		example:   `runs.group_by("method").summarize(error=mean(error), n=count())`,
	}
	methods = append(methods, groupBy.builtin(func(c *interp.Call) (any, error) {
		f := c.Receiver.(*frame.Frame)
		return groupRows(f, restColumns(c, f, 1))
	}))
	value.DefineKind(&value.Kind{
		Name:    "a frame",
		Matches: value.Is[*frame.Frame],
		Fields: []value.Field{
			value.FieldOf("columns", "The names of the columns.", func(f *frame.Frame) any { return f.Names() }),
			value.FieldOf("note", "The sentence shown beneath the frame, if any.", func(f *frame.Frame) any { return f.Note() }),
			value.FieldOf("complete", "From solve, whether the list is proved to leave no equilibrium out.", func(f *frame.Frame) any {
				complete, _ := f.Complete()
				return complete
			}).Checked(requireMarked),
		},
		Methods: methods,
		Columns: func(v any) []string { return v.(*frame.Frame).Names() },
		Column: func(v any, name string) (any, bool) {
			column, err := v.(*frame.Frame).Column(name)
			return column.Values, err == nil
		},
		Size: func(v any) int { return v.(*frame.Frame).Len() * len(v.(*frame.Frame).Columns()) / 32 },
	})
	value.DefineKind(&value.Kind{
		Name:    "a grouped frame",
		Matches: value.Is[*Grouping],
		Methods: groupMethods(),
	})
}

func requireMarked(v any) error {
	if _, marked := v.(*frame.Frame).Complete(); !marked {
		return errors.New("only a frame from solve says whether it is complete, and only while it has all its rows")
	}
	return nil
}

func frameMethods() []frameMethod {
	return []frameMethod{
		{
			"filter(conditions...)", "Keeps the rows for which every condition holds. A column's name stands for its value in the row.",
			`runs.filter(method == "gs" and error < mean(error))`, filterRows,
		}, {
			"mutate(name=...)", "Adds or replaces columns, each computed from the row and from those before it.",
			"runs.mutate(scaled=error * sqrt(m), share=m / sum(m))", mutateColumns,
		}, {
			"select(columns...)", "Keeps some columns, in the order given.", `runs.select("m", "error")`,
			func(c *interp.Call, f *frame.Frame) (*frame.Frame, error) { return f.Select(restColumns(c, f, 1)...) },
		}, {
			"drop(columns...)", "Removes some columns.", `runs.drop("m")`,
			func(c *interp.Call, f *frame.Frame) (*frame.Frame, error) { return f.Drop(restColumns(c, f, 1)...) },
		}, {
			"rename(name=...)", `Renames columns, as in rename(new="old").`, `runs.rename(samples="m")`, renameColumns,
		}, {
			"sort(columns..., descending=false)", `Orders the rows. A minus sign, as in "-error", puts the largest first; unknown numbers come last, and the text "2" comes before "10".`,
			`runs.sort("method", "-error")`, sortRows,
		}, {
			"head(n=5)", "Keeps the first n rows.", "runs.head(2)", headRows,
		}, {
			"tail(n=5)", "Keeps the last n rows.", "runs.tail(2)",
			func(c *interp.Call, f *frame.Frame) (*frame.Frame, error) { return f.Tail(c.Integer("n", 0)), nil },
		}, {
			"distinct(columns...)", "Keeps the first row for each combination of values in the columns, or in all columns.", `runs.distinct("method")`,
			func(c *interp.Call, f *frame.Frame) (*frame.Frame, error) { return f.Distinct(restColumns(c, f, 0)...) },
		}, {
			"summarize(name=...)", "Reduces the whole frame to one row.", "runs.summarize(best=min(error), n=count())",
			func(c *interp.Call, f *frame.Frame) (*frame.Frame, error) {
				whole, _ := groupRows(f, nil) // with no keys, none can be missing
				return whole.summarize(c)
			},
		}, {
			`join(other, on=, how="inner")`,
			`Pairs rows that agree in the columns "on", by default all that the frames share. how="left" keeps rows with no match.`,
			`runs.join(table({m: [10, 20], cost: [1, 3]}), on="m")`, joinFrames,
		}, {
			"pivot(names, values, index=)",
			`Makes a column for each value in "names", filled from "values", with a row for each combination of the "index" columns, by default all others.`,
			`runs.pivot("method", "error")`,
			func(c *interp.Call, f *frame.Frame) (*frame.Frame, error) {
				return f.Pivot(ColumnName(c, "names", f), ColumnName(c, "values", f), ColumnsIn(c, c.Named["index"], f)...)
			},
		}, {
			`unpivot(columns..., names="name", values="value")`, "Turns columns into rows: the reverse of pivot.", `runs.unpivot("m", "error")`,
			func(c *interp.Call, f *frame.Frame) (*frame.Frame, error) {
				return f.Unpivot(c.Text("names"), c.Text("values"), restColumns(c, f, 1)...)
			},
		}, {
			"describe()", "The count, mean, standard deviation, extremes and quartiles of each column of numbers.", "runs.describe()",
			func(_ *interp.Call, f *frame.Frame) (*frame.Frame, error) { return f.Describe(), nil },
		},
	}
}

func headRows(c *interp.Call, f *frame.Frame) (*frame.Frame, error) {
	return f.Head(c.Integer("n", 0)), nil
}

func groupMethods() []value.Builtin {
	summarize := frameMethod{
		signature: "summarize(name=...)",
		summary:   "Gives one row for each group. count, sum, mean, median, sd, min, max, quantile, all and any take in the group's rows.",
		example:   `runs.group_by("m").summarize(error=mean(error), n=count())`,
	}
	methods := []value.Builtin{summarize.builtin(func(c *interp.Call) (any, error) { return c.Receiver.(*Grouping).summarize(c) })}
	for _, m := range []frameMethod{
		{"filter(conditions...)", "Filters each group by itself.", `runs.group_by("method").filter(error == min(error))`, filterRows},
		{"mutate(name=...)", "Computes columns in each group by itself.", `runs.group_by("m").mutate(ratio=error / min(error))`, mutateColumns},
		{"head(n=5)", "Keeps the first n rows of each group.", `runs.group_by("method").head(1)`, headRows},
	} {
		methods = append(methods, m.builtin(func(c *interp.Call) (any, error) { return c.Receiver.(*Grouping).apply(c, m.run) }))
	}
	return methods
}
