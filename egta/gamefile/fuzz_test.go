package gamefile

import (
	"archive/zip"
	"bytes"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/text/unicode/norm"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
)

var goJargon = regexp.MustCompile(`strconv\.|json: |analysis[A-Z]|interface \{\}|%!`)

// fuzzed parses data. Whatever is refused must be refused in plain words.
func fuzzed(t *testing.T, data []byte, ext string) any {
	value, err := parse(t.Context(), data, ext, Options{})
	if err != nil {
		if jargon := goJargon.FindString(err.Error()); jargon != "" && !bytes.Contains(data, []byte(jargon[:1])) {
			t.Errorf("the error is for programmers: %v", err)
		}
		return nil
	}
	if f, ok := value.(*frame.Frame); ok {
		layout := Layout{Symmetric: len(data)%2 == 0}
		_, _ = Game(t.Context(), f, layout)
		_, _ = Matches(t.Context(), f, layout)
	}
	return value
}

func fuzzGames(f *testing.F, ext string, seeds ...string) {
	for _, seed := range seeds {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		table, ok := fuzzed(t, data, ext).(*game.Table)
		if !ok || table.Shape().Cells() > 1000 {
			return
		}
		if back := roundTrip(t, table, ext).(*game.Table); describe(back) != describe(table) {
			t.Errorf("%s came back as %s", describe(table), describe(back))
		}
	})
}

func FuzzNFG(f *testing.F) { fuzzGames(f, ".nfg", flatNFG, outcomeNFG) }

func FuzzJSON(f *testing.F) {
	fuzzGames(f, ".json", groupJSON, matrixJSON, sampleJSON, `[{"winner": "a", "loser": "b", "n": 2}, [1, NaN, true]]`)
}

func fuzzSeeds(f *testing.F, ext string, files []string, texts ...string) {
	for _, name := range files {
		data, err := os.ReadFile(filepath.Join("testdata", name))
		if err != nil {
			f.Fatal(err)
		}
		f.Add(data)
	}
	for _, text := range texts {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, data []byte) { fuzzed(t, data, ext) })
}

func FuzzPandasAndObservations(f *testing.F) {
	fuzzSeeds(f, ".json", []string{"cases/pandas.json", "cases/observation.json"},
		`{"columns": [["s", "a"], 1], "index": [["u", 1]], "data": [[1, "x"]]}`, `{"schema": {"primaryKey": ["index"]}, "data": [{"index": 3, "a": 1}]}`,
		`{"A": [[1, 2]], "B": [[3, null]], "rows": ["u"]}`, `[[[1, 2]], [[3, 4]]]`, `{"a": [1, 2], "b": [3, 4]}`,
		`{"symmetry_groups": [{"id": 1, "role": "r", "strategy": "a", "count": 1}], "observations": [{"players": [{"sid": 1, "p": 2}]}]}`)
}

func FuzzNumPy(f *testing.F) {
	fuzzSeeds(f, ".npy", []string{"cases/matrix.npy", "python/records.npy", "python/stack.npy", "python/fortran.npy", "python/two.npz"})
}

func FuzzPlainFormats(f *testing.F) {
	fuzzSeeds(f, ".txt", []string{"cases/games.pgn", "cases/gamut.game", "cases/lrsnash.txt", "cases/stacked.csv", "cases/share-column.csv", "cases/row-per-side.csv", "cases/commented-header.txt"},
		"2\n1 2\n1 2 3 4\n", "A\n1 2\n3 4\nB\n5 6\n7 8\n", "u,1,2,,u,3,4\nd,1,2,,d,3,4\n", "a,b,a_win,b_win\nx,y,1,0\n", ",a,b\nx,,\na,1,2\nb,3,4\n", "[[1. 2.]\n [3. 4.]]",
		",A,,B,\n,l,r,l,r\nx,,,,\nu,1,2,3,4\n", ",l,r,l,r\nu,1,2,3,4\n")
}

func FuzzGameTracer(f *testing.F) {
	fuzzSeeds(f, ".gam", nil, "2\n2 2\n4 1 0 2 2 1 0 3\n", "3 1 1 2 1 2 3 4 5 6")
}

func FuzzJSONLines(f *testing.F) {
	fuzzSeeds(f, ".jsonl", []string{"cases/observation.json"}, `{"a": "x", "b": "y", "winner": "tie"}`+"\n"+`{"a": "x", "b": "y", "winner": "x"}`)
}

func FuzzTable(f *testing.F) {
	for _, seed := range []string{
		"Title,,\n,a,b\na,50%,\"1,5\"\nb,(2),1/3\nSee the notes,,\n", "sep=;\nwinner;loser;draw;count\na;b;no;2\n", "L R\nT 1 2\nB 3 4\n",
		"('a', 'b', 1.5)\n('b', 'a', -2)\n", "match,player,strategy,payoff\n1,p,a,1\n1,q,b,2\n", "home\taway\twinner\na\tb\t1-0\n",
		"profile,player,strategy,payoff\n\"{a:1, b:1}, c\",g,a,1\n\"{a:1, b:1}, c\",g,b,1\n\"{a:2}, c\",h,c,2\n", ";c\nc;(3, 3)\n",
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) { fuzzed(t, data, ".txt") })
}

func encoded(f *testing.F, ext string) []byte {
	var file bytes.Buffer
	if err := encode(f.Context(), &file, awkwardFrame(), ext); err != nil {
		f.Fatal(err)
	}
	return file.Bytes()
}

// FuzzParquet overwrites a stretch of a good file, which keeps the rest readable.
func FuzzParquet(f *testing.F) {
	good := encoded(f, ".parquet")
	f.Add(uint16(9), []byte("\xff\xff\xff\x7f"))
	f.Fuzz(func(t *testing.T, at uint16, damage []byte) {
		data := bytes.Clone(good)
		copy(data[int(at)%len(data):], damage)
		fuzzed(t, data, ".parquet")
	})
}

// FuzzWorkbook replaces the sheet inside the archive, whose checksums would
// otherwise stop every change at the door.
func FuzzWorkbook(f *testing.F) {
	good := encoded(f, ".xlsx")
	archive, err := zip.NewReader(bytes.NewReader(good), int64(len(good)))
	if err != nil {
		f.Fatal(err)
	}
	f.Add(`<row r="1"><c r="A1" t="inlineStr" s="1"><is><t>a</t></is></c><c r="B1" t="s"><v>0</v></c></row><row r="3"><c r="A3"><v>1.5</v></c><c t="b"><v>1</v></c></row>`)
	f.Add(`<row r="1"><c r="A1"><v>1</v></c></row><row r="1048576"><c r="XFD1048576"><v>1</v></c></row><row r="99999999999"/>`)
	f.Fuzz(func(t *testing.T, rows string) {
		var data bytes.Buffer
		changed := zip.NewWriter(&data)
		for _, part := range archive.File {
			if part.Name != "xl/worksheets/sheet1.xml" {
				_ = changed.Copy(part)
			} else if sheet, err := changed.CreateHeader(&zip.FileHeader{Name: part.Name}); err == nil {
				_, _ = sheet.Write([]byte("<worksheet><sheetData>" + rows + "</sheetData></worksheet>"))
			}
		}
		if err := changed.Close(); err != nil {
			t.Fatal(err)
		}
		fuzzed(t, data.Bytes(), ".xlsx")
	})
}

func FuzzLabelsSurviveCSV(f *testing.F) {
	f.Add("=A1", "01", "a;b")
	f.Add("1,5", "2,5", "1,000")
	f.Fuzz(func(t *testing.T, a, b, c string) {
		labels := []string{a, b, c}
		for _, label := range labels {
			if label != norm.NFC.String(strings.TrimSpace(label)) || !plainLabel.MatchString(label) {
				return
			}
		}
		table := frame.Must(frame.Column{Name: "name", Values: labels}, frame.Column{Name: "value", Values: []float64{1.234, 2, 3}})
		if got := dump(roundTrip(t, table, ".csv").(*frame.Frame)); got != dump(table) {
			t.Errorf("%s came back as %s", dump(table), got)
		}
	})
}

// plainLabel leaves out what decoding a text file changes or refuses.
var plainLabel = regexp.MustCompile(`^[^\r\x00\x{fffd}\x{a0}\x{202f}\x{feff}\x{200b}\x{200e}\x{200f}]*$`)
