package frame_test

import (
	"encoding/json"
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/nashbook/nashbook/egta/frame"
)

func TestLargeFramesAreCutShortAndSaySo(t *testing.T) {
	var columns []frame.Column
	for i := range 31 {
		values := make([]int, 1000)
		values[999] = 7000 + i
		columns = append(columns, column(fmt.Sprint("c", i), values))
	}
	for mime, content := range frame.Must(columns...).WithNote("The list is complete.").SimpleRender() {
		shown := content.(string)
		for _, want := range []string{"20 of 1,000 rows and 20 of 31 columns", "7030", "…", "The list is complete."} {
			if !strings.Contains(shown, want) {
				t.Errorf("%s lacks %q", mime, want)
			}
		}
		if strings.Contains(shown, "c15") || strings.Count(shown, "\n") > 30 {
			t.Errorf("%s is not cut short:\n%s", mime, shown)
		}
	}
}

func TestHeadShowsTheRowsAskedFor(t *testing.T) {
	f := frame.Must(column("n", make([]int, 500)))
	if lines := strings.Count(f.Head(100).String(), "\n"); lines != 100 || !strings.Contains(f.String(), ".head(500)") {
		t.Errorf("head shows %d rows of\n%s", lines, f)
	}
}

func TestEmptyFramesSaySo(t *testing.T) {
	for want, f := range map[string]*frame.Frame{"(no rows)": frame.Must(), "a\n(no rows)": frame.Must(column("a", []int{}))} {
		if f.String() != want {
			t.Errorf("got %q, want %q", f, want)
		}
	}
}

func TestJSONKeepsOrderAndPrecision(t *testing.T) {
	f := frame.Must(column("z", []float64{1.0 / 3, math.NaN(), math.Inf(-1)}), column(`"a"`, []string{"<", "\n", "\xff"}))
	got, _ := f.MarshalJSON()
	want := `[{"z":0.3333333333333333,"\"a\"":"<"},{"z":null,"\"a\"":"\n"},{"z":null,"\"a\"":"\ufffd"}]`
	if string(got) != want || !json.Valid(got) {
		t.Errorf("got %s", got)
	}
}

func TestStructsTakeAwkwardNames(t *testing.T) {
	cases := []struct {
		name, field, tag string
		values           any
	}{
		{"regret_bound", "RegretBound", "regret_bound", []float64{0.1}},
		{"regret bound", "RegretBound_2", "regret bound", []int{1}},
		{"up, down", "UpDown", "up; down", []string{"01"}},
		{"1", "Column1", "1", []bool{true}},
		{"策略", "Column策略", "策略", []int{2}},
		{"-", "Column", " -", []int{3}},
		{"\"`\\", "Column_7", "\"`\\", []int{4}},
	}
	var columns []frame.Column
	for _, c := range cases {
		columns = append(columns, column(c.name, c.values))
	}
	row := reflect.ValueOf(frame.Must(columns...).Structs()).Index(0)
	for i, c := range cases {
		field := row.Type().Field(i)
		if field.Name != c.field || field.Tag.Get("dataframe") != c.tag || row.Field(i).Interface() != columns[i].At(0) {
			t.Errorf("%q became %s `%s` = %v", c.name, field.Name, field.Tag, row.Field(i))
		}
	}
}
