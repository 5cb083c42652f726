package frame_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/nashbook/nashbook/egta/frame"
)

func column(name string, values any) frame.Column { return frame.Column{Name: name, Values: values} }

var runs = frame.Must(
	column("method", []string{"gs", "psp", "gs", "psp"}),
	column("m", []int{10, 10, 1000000, 20}),
	column("eps", []float64{0.5, math.NaN(), 0.25, 0.5}),
)

// outcome writes a frame on one line, or its error.
func outcome(f *frame.Frame, err error) string {
	if err != nil {
		return err.Error()
	}
	var lines []string
	for _, record := range f.Records() {
		lines = append(lines, strings.Join(record, ","))
	}
	return strings.Join(lines, " ")
}

func TestVerbs(t *testing.T) {
	costs := frame.Must(column("m", []float64{1e6, 10, 10}), column("eps", []bool{true, false, true}))
	many := frame.Must(column("k", make([]int, 10000)))
	for _, c := range [][2]string{
		{outcome(runs.Filter(func(row int) bool { return row == 2 }), nil), "method,m,eps gs,1000000,0.25"},
		{outcome(runs.Head(-1), nil), "method,m,eps"},
		{outcome(runs.Head(9).Tail(1), nil), "method,m,eps psp,20,0.5"},
		{outcome(runs.Sort("eps", "-m")), "method,m,eps gs,1000000,0.25 psp,20,0.5 gs,10,0.5 psp,10,NaN"},
		{outcome(runs.Sort("-eps")), "method,m,eps gs,10,0.5 psp,20,0.5 gs,1000000,0.25 psp,10,NaN"},
		{outcome(runs.Sort("esp")), `there is no column "esp"; did you mean "eps"?`},
		{outcome(runs.Distinct("method")), "method,m,eps gs,10,0.5 psp,10,NaN"},
		{outcome(frame.Must(column("x", []float64{0, math.Copysign(0, -1)})).Distinct()), "x 0"},
		{outcome(runs.Head(1).Select("m", "method")), "m,method 10,gs"},
		{outcome(runs.Head(1).Drop("m")), "method,eps gs,0.5"},
		{outcome(runs.Rename("m", "eps")), `there are two columns named "eps"`},
		{outcome(runs.Head(1).Mutate(column("m", []bool{true}), column("n", []int{1}))), "method,m,eps,n gs,true,0.5,1"},
		{outcome(runs.Mutate(column("n", []int{1}))), `column "n" has 1 values, but "method" has 4`},
		{outcome(runs.Tail(2).Join(costs, "m")), "method,m,eps,eps_right gs,1000000,0.25,true"},
		{outcome(runs.Tail(3).LeftJoin(costs, "m")), "method,m,eps,eps_right psp,10,NaN,false psp,10,NaN,true gs,1000000,0.25,true psp,20,0.5,"},
		{outcome(runs.Join(costs)), `cannot join on "eps": it holds numbers in one frame and booleans in the other`},
		{outcome(runs.Join(many)), "the frames share no column to join on; rename one first"},
		{outcome(many.Join(many)), "join would give 100,000,000 rows of 1 column, and the limit is 50,000,000 values; filter or summarize first"},
		{outcome(runs.Pivot("method", "eps")), "m,gs,psp 10,0.5,NaN 1000000,0.25,NaN 20,NaN,0.5"},
		{outcome(costs.Pivot("m", "eps")), `rows 2 and 3 both belong in one cell of column "10"; summarize them first`},
		{outcome(runs.Head(1).Unpivot("name", "value", "m", "eps")), "method,name,value gs,m,10 gs,eps,0.5"},
		{outcome(frame.Concat(runs.Head(1), many.Head(1))), "method,m,eps,k gs,10,0.5,NaN ,NaN,NaN,0"},
		{outcome(frame.Concat(runs, costs)), `column "eps" mixes numbers (row 1) with booleans (row 5)`},
		{outcome(frame.Must(column("x", []float64{4, 1, math.NaN(), 7})).Describe(), nil), "column,count,mean,sd,min,q1,median,q3,max x,3,4,3,1,2.5,4,5.5,7"},
		{outcome(many.Head(0).Describe(), nil), "column,count,mean,sd,min,q1,median,q3,max k,0,NaN,NaN,NaN,NaN,NaN,NaN,NaN"},
	} {
		if c[0] != c[1] {
			t.Errorf("got  %s\nwant %s", c[0], c[1])
		}
	}
}

func TestANoteOutlivesOnlyVerbsThatKeepEveryRow(t *testing.T) {
	noted := runs.WithNote("The list is complete.")
	sorted, _ := noted.Sort("m")
	selected, _ := sorted.Select("m")
	if selected.Note() == "" || noted.Head(1).Note() != "" {
		t.Errorf("after sort and select: %q; after head: %q", selected.Note(), noted.Head(1).Note())
	}
}

func Example() {
	runs := frame.Must(
		frame.Column{Name: "method", Values: []string{"gs", "psp", "gs"}},
		frame.Column{Name: "queries", Values: []int{400, 150, 600}},
	)
	groups, _ := runs.GroupBy("method")
	summary, _ := groups.Summarize([]string{"runs", "mean"}, func(group *frame.Frame) ([]any, error) {
		means, err := group.Describe().Numbers("mean")
		return []any{group.Len(), means[0]}, err
	})
	fmt.Println(summary)
	// Output:
	// method  runs  mean
	// gs         2   500
	// psp        1   150
}
