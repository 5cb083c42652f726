package gamefile

import (
	"bytes"
	"encoding/json"
	"fmt"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
)

// Two games recur: win rates among three agents, and a game with three equilibria.
const (
	winRates  = "| 0.5 -0.5| 0.7 -0.7| 0.4 -0.4| 0.3 -0.3| 0.5 -0.5| 0.8 -0.8| 0.6 -0.6| 0.2 -0.2| 0.5 -0.5"
	twoPlayer = "| 4 2| 0 0| 1 1| 2 3"

	named    = "row×1[ant bee cat] column×1[ant bee cat] " + winRates
	fromZero = "row×1[0 1 2] column×1[0 1 2] " + winRates
	fromOne  = "row×1[1 2 3] column×1[1 2 3] " + winRates
	labelled = "row×1[u d] column×1[l r] " + twoPlayer
	numbered = "row×1[1 2] column×1[1 2] " + twoPlayer
)

// gameFrom reads a game as solve(read(…)) does. A name that ends in the format
// stands for a file in testdata.
func gameFrom(t *testing.T, source string, options Options, layout Layout) (*game.Table, error) {
	t.Helper()
	value, err := valueFrom(t, source, options)
	switch value := value.(type) {
	case *frame.Frame:
		return Game(t.Context(), value, layout)
	case *game.Log:
		return value.Means(), nil
	case *game.Table:
		return value, nil
	}
	return nil, err
}

func valueFrom(t *testing.T, source string, options Options) (any, error) {
	switch {
	case strings.HasPrefix(source, "cases/") || strings.HasPrefix(source, "python/"):
		return Read(t.Context(), filepath.Join("testdata", source), options)
	case json.Valid([]byte(source)):
		return parse(t.Context(), []byte(source), ".json", options)
	}
	return parse(t.Context(), []byte(source), ".txt", options)
}

func TestMatricesAsProgramsSaveThem(t *testing.T) {
	const rows = "0.5,0.7,0.4\n0.3,0.5,0.8\n0.6,0.2,0.5\n"
	beside := func(header string, cells ...string) string {
		lines := strings.Fields(rows)
		return fmt.Sprintf("%s\n%s\n%s\n%s\n", header, fmt.Sprintf(cells[0], lines[0]), fmt.Sprintf(cells[1], lines[1]), fmt.Sprintf(cells[2], lines[2]))
	}
	for _, c := range []struct{ source, want, note string }{
		{"cases/pandas-no-index.csv", fromZero, "header=false"},
		{"cases/share-column.csv", named, `no strategy: "Meta share"`},
		{"cases/pandas.json", named, `orient="index"`},
		{"cases/matrix.npy", fromOne, ""},
		{"cases/int32.parquet", "row×1[l r] column×1[l r] | 3 -3| -1 1| -2 2| 1 -1", ""},
		{"cases/out-of-ten.csv", "row×1[ant bee cat] column×1[ant bee cat] | 5 -5| 7 -7| 4 -4| 3 -3| 5 -5| 8 -8| 6 -6| 2 -2| 5 -5", "diagonal is 5"},
		{"cases/spaced-pairs.txt", "row×1[1 2 3] column×1[1 2 3] | 2 2| 9 0| -4 1| 0 9| 2 2| 9 1| 1 -4| 1 9| 1 1", ""},
		{"cases/stacked.csv", labelled, "two matrices"},
		{"cases/lrsnash.txt", numbered, "lrsnash"},
		{"cases/gamut.game", numbered, ""},
		{"python/filtered-labels.xlsx", named, `leaving out "label"`},
		{"python/numbered.xlsx", fromZero, "header=false"},
		{"python/labels.parquet", named, ""},
		{"python/bids.parquet", "row×1[5 10 30] column×1[l r] | 1 -1| 2 -2| 3 -3| 4 -4| 5 -5| 6 -6", ""},
		{"python/fortran.npy", fromOne, ""},
		{"python/big-endian.npy", "row×1[1 2 3] column×1[1 2 3] | 0 0| 2 -2| -1 1| -2 2| 0 0| 3 -3| 1 -1| -3 3| 0 0", ""},
		{"python/records.npy", named, ""},
		{"python/labelled.npz", named, `"names" labels the rows`},
		{"python/two.npz", numbered, `"A" is the row player's`},
		{"python/keyed.xlsx", labelled, `"A" is the row player's`},
		{"python/side-by-side.xlsx", labelled, "two matrices"},

		// Indexes, and figures beside the matrix.
		{beside(",agent,ant,bee,cat", "0,ant,%s", "2,bee,%s", "5,cat,%s"), named, `leaving out "label"`},
		{beside("Unnamed: 0,ant,bee,cat", "0,%s", "1,%s", "2,%s"), "row×1[0 1 2] column×1[ant bee cat] " + winRates, `"Unnamed: 0" was read as the labels`},
		{beside(",agent,0,1,2", "0,ant,%s", "1,bee,%s", "2,cat,%s"), "row×1[ant bee cat] column×1[0 1 2] " + winRates, "header"},
		{beside("", "0,%s", "1,%s", "2,%s"), fromZero, "labels of the rows"},
		{beside("team,city,ant,bee,cat,points", "ant,x,%s,3", "bee,y,%s,9", "cat,x,%s,4"), named, `"points"`},
		{beside("deck,Elo,ant,bee,cat,notes", "ant,1500,%s,new", "bee,1400,%s,", "cat,1600,%s,"), named, `"Elo"`},
		{beside(",ant,bee,cat,All", "ant,%s,0.533", "bee,%s,0.533", "cat,%s,0.433") + "All,0.467,0.467,0.567,0.5", named, `"All"; to_game(…, rows=`},
		{beside("ant,bee,cat,games", "%s,10", "%s,12", "%s,9"), named, `"games"`},
		{beside(",ant,bee,cat\nagent,,,", "ant,%s", "bee,%s", "cat,%s"), named, ""},
		{"# ant,bee,cat\n" + rows, named, "comment"},
		{"# ant\u00a0 bee\u00a0 cat\n" + strings.ReplaceAll(rows, ",", " "), named, "comment"},
		{"     0    1    2\n0  0.5  0.7  0.4\n1  0.3  0.5  0.8\n2  0.6  0.2  0.5\n", fromZero, ""},
		{"array([[0.5, 0.7,\n        0.4],\n       [0.3, 0.5,\n        0.8],\n       [0.6, 0.2,\n        0.5]], dtype=float32)", fromOne, ""},
		{`{"columns": ["ant", "bee", "cat"], "index": ["ant", "bee", "cat"], "data": [[0.5, 0.7, 0.4], [0.3, 0.5, 0.8], [0.6, 0.2, 0.5]]}`, named, ""},
		{`{"0": {"a": "ant", "ant": 0.5, "bee": 0.7, "cat": 0.4}, "1": {"a": "bee", "ant": 0.3, "bee": 0.5, "cat": 0.8}, "2": {"a": "cat", "ant": 0.6, "bee": 0.2, "cat": 0.5}}`, named, ""},

		// Two players' matrices.
		{"4 0\n1 2\n\n2 0\n1 3\n", numbered, "two matrices"},
		{"Player 2\n2 0\n1 3\nPlayer 1\n4 0\n1 2\n", numbered, "by their titles"},
		{"A,l,r\nu,4,0\nd,1,2\nB,r,l\nd,3,1\nu,0,2\n", labelled, "two matrices"},
		{",l,r\nu,4,0\nd,1,2\n\n,u,d\nl,2,1\nr,0,3\n", labelled, "transposed"},
		{",A,A,B,B\n,l,r,l,r\nu,4,0,2,0\nd,1,2,1,3\n", labelled, `"A" is the row player's`},
		{",column,,row,\n,l,r,l,r\nmove,,,,\nu,2,0,4,0\nd,1,3,1,2\n", labelled, `"row" is the row player's`},
		{",l,r,l,r\nu,4,0,2,0\nd,1,2,1,3\n", labelled, "two matrices"},
		{`{"columns": [["A", "l"], ["A", "r"], ["B", "l"], ["B", "r"]], "index": ["u", "d"], "data": [[4, 0, 2, 0], [1, 2, 1, 3]]}`, labelled, "two matrices"},
		{`{"('score', 'l')": {"u": 1, "d": 3}, "('score', 'r')": {"u": 2, "d": 4}}`, "row×1[u d] column×1[l r] | 1 -1| 2 -2| 3 -3| 4 -4", "orient"},
		{`,l,r` + "\n" + `u,"[4, 2]","[0, 0]"` + "\n" + `d,"[1, 1]","[2, 3]"`, labelled, ""},
		{"4, 2   0, 0\n1, 1   2, 3\n", numbered, ""},
		{",0,1\n0,4.0,0.0\n1,1.0,2.0\n,0,1\n0,2.0,0.0\n1,1.0,3.0\n", "row×1[0 1] column×1[0 1] " + twoPlayer, "two matrices"},
		{"(4, 2) (0, 0)\n(1, 1) (2, 3)\n", numbered, ""},
		{"// GAMUT\n\n(4.0, 2.0)\t(0.0, 0.0)\n(1.0, 1.0)\t(2.0, 3.0)\n", numbered, ""},
		{`{"title": "t", "A": [[4, 0], [1, 2]], "B": [[2, 0], [1, 3]], "rows": ["u", "d"], "cols": ["l", "r"]}`, labelled, `"A"`},
		{`[[[1, 2], [3, 4]], [[5, 6], [7, 8]], [[9, 10], [11, 12]]]`, "row×1[1 2 3] column×1[1 2] | 1 2| 3 4| 5 6| 7 8| 9 10| 11 12", "last axis"},
		{"2\n3 2\n\n1 2 3 4 5 6\n7 8 9 10 11 12\n", "row×1[1 2 3] column×1[1 2] | 1 7| 4 10| 2 8| 5 11| 3 9| 6 12", "GameTracer"},
		{"1 3\n1/3 2 3\n4 5 6\n", "row×1[1] column×1[1 2 3] | 1/3 4| 2 5| 3 6", "lrsnash"},

		// NumPy ends a whole float with a point.
		{"[[77. -3.]\n [ 1.e+02  0.]]\n", "row×1[1 2] column×1[1 2] | 77 -77| -3 3| 100 -100| 0 0", ""},
		{",l,r\nu,\"(4., 2.)\",\"(0., 0.)\"\nd,\"1., 1.\",\"2., 3.\"\n", labelled, ""},

		// What only looks like these is read as it stands.
		{"0,1\n1,0\n", "row×1[1 2] column×1[1 2] | 0 0| 1 -1| 1 -1| 0 0", "header=true"},
		{"1 2\n3 4\n5 6\n7 8\n", "row×1[1 2 3 4] column×1[1 2] | 1 -1| 2 -2| 3 -3| 4 -4| 5 -5| 6 -6| 7 -7| 8 -8", "matrices=2"},
		{";(A, C);(A, D);(B, C);(B, D)\nu;1;2;3;4\n", "row×1[u] column×1[(A, C) (A, D) (B, C) (B, D)] | 1 -1| 2 -2| 3 -3| 4 -4", ""},
		{"1 2\n3 4\n5 6\n", "row×1[1 2 3] column×1[1 2] | 1 -1| 2 -2| 3 -3| 4 -4| 5 -5| 6 -6", ""},
		{",share,steal\nshare,3,0\nsteal,5,1\n", "row×1[share steal] column×1[share steal] | 3 -3| 0 0| 5 -5| 1 -1", ""},
		{",a,b,c\na,1,2,3\nb,4,5,7\n", "row×1[a b] column×1[a b c] | 1 -1| 2 -2| 3 -3| 4 -4| 5 -5| 7 -7", "only the column player has"},
		{"# payoffs of row\n" + strings.ReplaceAll(rows, ",", " "), fromOne, ""},
	} {
		table, err := gameFrom(t, c.source, Options{}, Layout{})
		switch {
		case err != nil:
			t.Errorf("%q: %v", c.source, err)
		case describe(table) != c.want:
			t.Errorf("%q:\n got %s\nwant %s", c.source, describe(table), c.want)
		case !strings.Contains(table.Note, c.note) || c.note == "" && table.Note != "" || strings.Contains(table.Note, "Check"):
			t.Errorf("%q has the note %q, want %q", c.source, table.Note, c.note)
		}
	}
}

func TestDoubtfulMatricesNameWhatSettlesThem(t *testing.T) {
	const beside = ",ant,bee,cat,Anteil\nant,0.5,0.7,0.4,0.4\nbee,0.3,0.5,0.8,0.3\ncat,0.6,0.2,0.5,0.9\n"
	for _, c := range []struct {
		source, question string
		options          Options
		layout           Layout
		want             string
	}{
		{"0,1\n4,0\n1,2\n", "header=true", Options{Header: new(true)}, Layout{}, "row×1[0 1] column×1[0 1] | 4 -4| 0 0| 1 -1| 2 -2"},
		{"2 2\n4 0\n1 2\n2 0\n1 3\n", "matrices=2", Options{Matrices: 2}, Layout{}, numbered},
		{"March\n4 0\n1 2\nApril\n2 0\n1 3\n", `"March" and "April"`, Options{Matrices: 2}, Layout{}, numbered},
		{"1 2\n3 4\n\n1 2\n3 4\n\n1 2\n3 4\n", "3 matrices", Options{Skip: 6}, Layout{}, "row×1[1 2] column×1[1 2] | 1 -1| 2 -2| 3 -3| 4 -4"},
		{"1st,2nd\n4,0\n1,2\n1st,2nd\n2,0\n1,3\n", "matrices=2", Options{Matrices: 2}, Layout{}, "row×1[1st 2nd] column×1[1st 2nd] " + twoPlayer},
		{"ant,bee,cat,zork\n0.5,0.7,0.4,12\n0.3,0.5,0.8,12\n0.6,0.2,0.5,9\n", `"zork" could be`, Options{}, Layout{Columns: []string{"ant", "bee", "cat"}}, named},
		{",mean,mean,std,std\n,l,r,l,r\nu,1,2,0,0\n", `"mean" and "std" side by side`, Options{}, Layout{Columns: []string{"('mean', 'l')"}}, "row×1[u] column×1[('mean', 'l')] | 1 -1"},
		{"python/stack.npy", `players="first"`, Options{Players: "first"}, Layout{}, numbered},
		{`{"mean": [[1, 2]], "std": [[0, 0]]}`, `sheet="mean"`, Options{Sheet: "mean"}, Layout{}, "row×1[1] column×1[1 2] | 1 -1| 2 -2"},
		{beside, `.drop("Anteil")`, Options{}, Layout{Columns: []string{"ant", "bee", "cat"}}, named},
	} {
		_, err := gameFrom(t, c.source, Options{}, Layout{})
		wantError(t, c.source, err, c.question)
		if table, err := gameFrom(t, c.source, c.options, c.layout); err != nil || describe(table) != c.want {
			t.Errorf("%q with its remedy: %v, %v", c.source, table, err)
		}
	}
}

func TestDamagedGameFormatsAreRefused(t *testing.T) {
	for text, want := range map[string]string{
		"2 3\n\n1 2 3\n4 5 6\n\n1 2 3\n":                                       "12 payoffs must follow, but there are 9",
		"[1 1] : [ 1 2 ]\n[2 2] : [ 1 2 ]\n":                                   "has 4 profiles, but the file lists 2",
		"[1] : [ 1 ]\n[1] : [ 2 ]\n":                                           "line 2: this profile is listed twice",
		"[1 1] : [ 1 2 ]\n[1 2] : [ 1 ]\n":                                     "line 2: ",
		`[[[1, 2], [3]]]`:                                                      "the same length",
		"\x93NUMPY\x01\x00\x21\x00{'descr': '|O', 'shape': (2, 2), }":          "Python objects",
		"\x93NUMPY\x01\x00\x22\x00{'descr': '<f8', 'shape': (2, 2), }":         "damaged",
		"\x93NUMPY\x01\x00\x2a\x00{'descr': '<f8', 'shape': (99999, 99999), }": "limit of 10,000,000 cells",
	} {
		_, err := valueFrom(t, text, Options{})
		wantError(t, text, err, want)
	}
}

func TestEntriesThatBreakAPatternGetANote(t *testing.T) {
	for source, want := range map[string]string{
		"cases/typo.csv": `"bee" against "bee" is 505 and not 50, but every other pair adds up to 100`,
		",a,b,c\na,.5,.7,.4\nb,.3,.5,.8\nc,.6,.3,.5":              `"b" against "c" is 0.8 and its reverse 0.3, but every other pair adds up to 1`,
		",C,A,B\na,.4,0,.7\nb,.8,.3,0\nc,0,.6,.2":                 "the diagonal is all 0",
		"0 -1 1\n1 0 -1\n1 1 0":                                   `"1" against "3" is 1 and its reverse 1, but every other pair adds up to 0`,
		"(1,9) (2,8) (3,7)\n(4,6) (5,50) (6,4)":                   `"2" against "2" pays 5 and 50, but every other pair adds up to 10`,
		".1 .2 .3 .4\n.5 60 .7 .8":                                `"2" against "2" is 60, but every other entry lies between 0 and 1`,
		"(1,1) (2,4) (3,7)\n(4,2) (5,5) (6,8)\n(7,3) (8,9) (0,0)": "everywhere else the game is symmetric",
		"1 0 0\n0 1 0\n0 0 1":                                     "",
		"3 0\n5 1":                                                "",
		"50 67 40\n34 50 80\n60 20 50":                            "",
	} {
		table, err := gameFrom(t, source, Options{}, Layout{})
		if err != nil || !strings.Contains(table.Note, want) || want == "" && table.Note != "" {
			t.Errorf("%q: %v, %v; want %q", source, table, err, want)
		}
	}
}

func TestTwoMatricesAreMatchedByLabel(t *testing.T) {
	table, err := Bimatrix(tableOf(t, ",l,r\nu,4,0\nd,1,2"), tableOf(t, ",R,L\nD,3,1\nU,0,2"))
	if err != nil || describe(table) != labelled {
		t.Errorf("got %v, %v", table, err)
	}
	table, err = gameFrom(t, ",vs B,vs A\na,0,3\nb,1,5", Options{}, Layout{Symmetric: true})
	if err != nil || describe(table) != "player×2[a b] | 3| 0 5| 1" {
		t.Errorf("got %v, %v", table, err)
	}
}

func TestFramesFromOtherPrograms(t *testing.T) {
	for source, want := range map[string]string{
		"cases/commented-header.txt": `task=["maze" "race" "golf"] ant=[1200.5 3 40] bee=[800 9 10]`,
		"python/widths.parquet": "int8=[-128 127] int16=[-32768 32767] int32=[-2147483648 2147483647] int64=[-9223372036854775808 9223372036854775807] " +
			"uint8=[0 255] uint16=[0 65535] uint32=[0 4294967295] uint64=[0 1.8446744073709552e+19] gap=[-1 NaN] decimal=[-1.25 NaN] half=[0.5 -2]",
		"a,b\nx,77.\ny,-3.\n": `a=["x" "y"] b=[77 -3]`,
		"[White \"a \\\"b\\\"\"] [Black \"c\"]\n[WhiteElo \"?\"]\n1. e4 {a\n[%clk 1] 0-1} 1-0\n[Black \"d\"]\n[WhiteElo \"9\"]\n[White \"e\"]\n*": `White=["a \"b\"" "e"] Black=["c" "d"] Result=["1-0" "*"] WhiteElo=[NaN 9]`,
	} {
		if value, err := valueFrom(t, source, Options{}); err != nil || dump(value.(*frame.Frame)) != want {
			t.Errorf("%q:\n got %v, %v\nwant %s", source, value, err, want)
		}
	}
	value, err := valueFrom(t, "cases/filtered.parquet", Options{})
	if err != nil || !slices.Equal(value.(*frame.Frame).Names(), []string{"l", "r"}) {
		t.Errorf("got %v, %v", value, err)
	}
}

// The file's one word of 4,000 letters is used 50,000 times.
func TestADictionaryIsNotCopiedForEachRow(t *testing.T) {
	if used := allocated(func() {
		if _, err := valueFrom(t, "python/dictionary.parquet", Options{}); err != nil {
			t.Error(err)
		}
	}); used > 20<<20 {
		t.Errorf("reading took %d MiB", used>>20)
	}
}

func TestAWorkbookIsNotLoadedWhole(t *testing.T) {
	const rows = 20_000
	var file bytes.Buffer
	if err := encode(t.Context(), &file, frame.Must(frame.Column{Name: "n", Values: make([]int, rows)}, frame.Column{Name: "m", Values: make([]int, rows)}), ".xlsx"); err != nil {
		t.Fatal(err)
	}
	if used := allocated(func() { tableOf(t, file.String()) }); used > 2*rows*400 {
		t.Errorf("reading took %d bytes a cell", used/(2*rows))
	}
}

func allocated(run func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	run()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}
