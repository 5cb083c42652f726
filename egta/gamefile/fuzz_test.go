package gamefile

import (
	"bytes"
	"regexp"
	"testing"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
)

var goJargon = regexp.MustCompile(`strconv\.|json: |interface \{\}|%!`)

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
		_, _ = Game(t.Context(), f, Layout{})
		_, _ = Matches(t.Context(), f, Layout{})
	}
	return value
}

func fuzzGames(f *testing.F, ext string, seeds ...string) {
	for _, seed := range seeds {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		table, ok := fuzzed(t, data, ext).(*game.Table)
		if !ok || table.Shape().Cells() > 1000 || bytes.Contains(data, []byte(`\ `)) {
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

func FuzzBinaryTable(f *testing.F) {
	for _, ext := range []string{".parquet", ".xlsx"} {
		var file bytes.Buffer
		if err := encode(f.Context(), &file, awkwardFrame(), ext); err != nil {
			f.Fatal(err)
		}
		f.Add(file.Bytes())
	}
	f.Fuzz(func(t *testing.T, data []byte) { fuzzed(t, data, "") })
}

func FuzzLabelsSurviveCSV(f *testing.F) {
	f.Add("=A1", "01", "a;b")
	f.Fuzz(func(t *testing.T, a, b, c string) {
		labels := []string{a, b, c}
		for _, label := range labels {
			if label != cleanText(label) || !plainLabel.MatchString(label) {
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
var plainLabel = regexp.MustCompile(`^[^\r\x00\x{fffd}]*$`)
