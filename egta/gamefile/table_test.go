package gamefile

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/gamefile/internal/input"
)

// dump shows a frame's names, types and values on one line.
func dump(f *frame.Frame) string {
	return strings.Join(input.Map(f.Columns(), func(c frame.Column) string {
		if input.IsText(c) {
			return fmt.Sprintf("%s=%q", c.Name, c.Values)
		}
		return fmt.Sprintf("%s=%v", c.Name, c.Values)
	}), " ")
}

func tableOf(t *testing.T, text string) *frame.Frame {
	t.Helper()
	value, err := parse(t.Context(), []byte(text), ".txt", Options{})
	if err != nil {
		t.Fatalf("%q: %v", text, err)
	}
	return value.(*frame.Frame)
}

func wantError(t *testing.T, given string, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("%.80q:\n got %v\nwant %s", given, err, want)
	}
}

func TestTablesAsPeopleSaveThem(t *testing.T) {
	const want = `bot=["é" "b"] rate=[0.437 -0.5] n=[1200 7]`
	for name, text := range map[string]string{
		"clean":             "bot,rate,n\né,0.437,1200\nb,-0.5,7\n",
		"tabs":              "bot\trate\tn\né\t0.437\t1200\nb\t-0.5\t7",
		"spaces":            "bot  rate  n\n  é 0.437\t1200\nb -.5 7\n",
		"bars":              "bot|rate|n\né|0.437|1200\nb|-0.5|7\n",
		"semicolons":        "bot;rate;n\né;0,437;1.200\nb;-0,5;7\n",
		"spaces and commas": "bot rate n\né 0,437 1200\nb -0,5 7\n",
		"quoted commas":     "bot,rate,n\né,\"0,437\",1200\nb,\"-0,5\",7\n",
		"thousands":         "bot,rate,n\né,0.437,\"1,200\"\nb,−0.5,7\n",
		"spaced thousands":  "bot;rate;n\né;0,437;1\u00a0200\nb;(0.5);7\n",
		"percentages":       "bot;rate;n\né;43,7 %;1200\nb;-50%;7\n",
		"all quoted":        "\"bot\",\"rate\",\"n\"\n\"é\",\"0.437\",\"1200\"\n\"b\",\"-0.5\",\"7\"\n",
		"Windows":           "bot,rate,n\r\n\xe9,0.437,1200\r\nb,-0.5,7\r\n",
		"Excel's hint":      "\ufeffsep=;\nbot;rate;n\né;0.437;1200\nb;-0.5;7\n",
		"title":             "Results, March 2024\n\nbot,rate,n\né,0.437,1200\nb,-0.5,7\n",
		"padded title":      "Results,,,\n,,,\n,bot,rate,n\n,é,0.437,1200\n,,,\n,b,-0.5,7\nSource: our runs,,,\n",
		"comments":          "# by \"us\n#1\nbot,rate,n\né,0.437,1200\n# c,1,2\nb,-0.5,7\n",
		"stray spaces":      " bot , rate,n \ne\u0301\u00a0, 0.437 ,1200\n \"b\" ,-5e-1,+7\n",
		"trailing commas":   "bot,rate,n\né,0.437,1200,\nb,-0.5,7,\n",
		"two files joined":  "bot,rate,n\né,0.437,1200\n\ufeffbot,rate,n\nb,-0.5,7\n",
		"Markdown":          "```\n| bot | rate | n |\n|:---|---|---:|\n| é | 0.437 | 1200 |\n| b | -0.5 | 7 |\n```\n",
		"tuples":            "('bot', 'rate', 'n')\n('é', 0.437, 1200)\n('b', -0.5, 7)\n",
	} {
		if got := dump(tableOf(t, text)); got != want {
			t.Errorf("%s: got %s", name, got)
		}
	}
}

func TestHeadersAndTypes(t *testing.T) {
	for text, want := range map[string]string{
		"1 2\n3 4\n":                          `column_1=[1 3] column_2=[2 4]`,
		"Win rates for 2024\n1 2\n3 4":        `column_1=[1 3] column_2=[2 4]`,
		"[[1. 2.]\n [3. 4.]]\n":               `column_1=[1 3] column_2=[2 4]`,
		"0,5;1\n2;1,234\n":                    `column_1=[0.5 2] column_2=[1 1.234]`,
		",0.4\n0.6,\n":                        `column_1=[NaN 0.6] column_2=[0.4 NaN]`,
		",0,1\n0,5,6\n1,7,8\n":                `label=["0" "1"] 0=[5 7] 1=[6 8]`,
		"L R\nT 1 2\nB 3 4\n":                 `label=["T" "B"] L=[1 3] R=[2 4]`,
		"\"a\",\"b\"\n\"a\",1,2\n\"b\",3,4\n": `label=["a" "b"] a=[1 3] b=[2 4]`,
		"a,1,5\nb,3,4\n":                      `column_1=["a" "b"] column_2=[1 3] column_3=[5 4]`,
		"winner,loser\na,b\n":                 `winner=["a"] loser=["b"]`,
		"a,b\nb,a\nb,c\n":                     `column_1=["a" "b" "b"] column_2=["b" "a" "c"]`,
		"id,x,ok\n01,NA,TRUE\n10,1/4,false\n": `id=["01" "10"] x=[NaN 0.25] ok=[true false]`,
		"s,x\n1,1\n2,2\nNone,3\ntft,4\n":      `s=["1" "2" "None" "tft"] x=[1 2 3 4]`,
		"a,a\n\"x\ny\",\"say \"\"hi\"\"\"\n":  `a_1=["x\ny"] a_2=["say \"hi\""]`,
	} {
		if got := dump(tableOf(t, text)); got != want {
			t.Errorf("%q:\n got %s\nwant %s", text, got, want)
		}
	}
}

func TestAmbiguousTablesNameTheirRemedy(t *testing.T) {
	const stagHunt = ",s,h\ns,\"4,4\",\"0,3\"\nh,\"3,0\",\"3,3\"\n"
	for _, c := range []struct {
		text, message string
		remedy        Options
		want          string
	}{
		{"a,n\nx,\"1,234\"\n", `line 2: "1,234" could be 1234 or 1.234; say which with decimal=`, Options{Decimal: "."}, `a=["x"] n=[1234]`},
		{stagHunt, `line 2: "4,4" could be two players' payoffs or one number`, Options{Decimal: "."}, `label=["s" "h"] s=["4, 4" "3, 0"] h=["0, 3" "3, 3"]`},
		{stagHunt, `decimal="," for numbers`, Options{Decimal: ","}, `label=["s" "h"] s=[4.4 3] h=[0.3 3.3]`},
		{"a;n\nx;1.234\n", `line 2: "1.234" could be 1.234 or 1234`, Options{Decimal: ","}, `a=["x"] n=[1234]`},
		{"x,2,y\n1,2,3\n", `line 1 could be a header or data, because of "y"; say which with header=true`, Options{Header: new(true)}, `x=[1] 2=[2] y=[3]`},
		{"v,n\n0.5,1\n\n0.7,2\nO.4,3\n", `line 5: "O.4" is not a number, unlike the rest of column "v"; correct it, or read the column as labels with text=["v"]`,
			Options{Text: []string{"v"}}, `v=["0.5" "0.7" "O.4"] n=[1 2 3]`},
		{"7\n1,2\n3,4\n", `line 1: "7" has 1 cell, but most rows have 2; if it is a title, skip=1`, Options{Skip: 1}, `column_1=[1 3] column_2=[2 4]`},
		{"a,n\n\xca\xe0\xec\xe5\xed\xfc,1\n", `encoding="windows-1251"`, Options{Encoding: "windows-1251"}, `a=["Камень"] n=[1]`},
	} {
		_, err := parse(t.Context(), []byte(c.text), ".csv", Options{})
		wantError(t, c.text, err, c.message)
		if value, err := parse(t.Context(), []byte(c.text), ".csv", c.remedy); err != nil || dump(value.(*frame.Frame)) != c.want {
			t.Errorf("%q with its remedy: %v, %v", c.text, value, err)
		}
	}
}

func TestDamagedTablesAreRefused(t *testing.T) {
	for text, want := range map[string]string{
		"":                              "the file is empty",
		"# nothing\n":                   "the file has no table",
		"a,b,c\nx,y,1\ny,x,2\nx":        `line 4: "x" has 1 cell, but most rows have 3`,
		"1 2 3\n4 5\n6 7 8\n":           `line 2: "4 5" has 2 cells`,
		"a,b,score\nx,y,0,5\ny,x,1,5\n": `line 1: "a,b,score" has 3 cells, but most rows have 4`,
		"a,b\n\"x,1\ny,2\n":             `line 2: the quote that opens "\"x" is never closed`,
		"a,b\nx,50%\ny,45\n":            `line 3: "45" has no % sign`,
		strings.Repeat("1,", 10_001):    "limit of 10,000 columns",
		"PK\x03\x04junk":                "not an xlsx workbook",
		"PAR1junkPAR1":                  "the Parquet file is damaged",
		"\xd0\xcf\x11\xe0":              "save it as .xlsx",
	} {
		_, err := parse(t.Context(), []byte(text), ".csv", Options{})
		wantError(t, text, err, want)
	}
}

func TestTablesInJSON(t *testing.T) {
	for _, c := range []struct{ ext, text, want string }{
		{".json", `[{"b": "1", "a": NaN}, {"a": 1.234, "b": "2", "c": 3}]`, `b=["1" "2"] a=[NaN 1.234] c=[NaN 3]`},
		{".jsonl", "{\"w\": \"NaN\"}\n{\"w\": \"x\"}\n", `w=["NaN" "x"]`},
		{".json", `[[1, 2], [3, 4]]`, `column_1=[1 3] column_2=[2 4]`},
		{".json", "[{\"a\": 1},\n{\"a\": [1]}]", `line 2: "a" holds a list or an object, but a cell must be text, a number or a boolean`},
		{".json", "[{\"a\": 1},\n{\"a\"", `line 2: the JSON ends too soon`},
	} {
		value, err := parse(t.Context(), []byte(c.text), c.ext, Options{})
		got := fmt.Sprint(err)
		if err == nil {
			got = dump(value.(*frame.Frame))
		}
		if got != c.want {
			t.Errorf("%s:\n got %s\nwant %s", c.text, got, c.want)
		}
	}
}

func TestReadingStopsAtAnInterrupt(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for ext, text := range map[string]string{".csv": "1,2\n", ".json": "[[1]]", ".nfg": `NFG 1 R "" {"a"} {1} 0`} {
		if _, err := parse(ctx, []byte(text), ext, Options{}); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: got %v", ext, err)
		}
	}
}
