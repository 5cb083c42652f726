package gamefile

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/gamefile/internal/gameformat"
)

// describe shows a game's roles and exact payoffs on one line.
func describe(t *game.Table) string {
	var b strings.Builder
	for _, role := range t.Shape().Roles() {
		fmt.Fprintf(&b, "%s×%d%v ", role.Name, role.Count, role.Strategies)
	}
	for index := range t.Shape().Profiles() {
		b.WriteString("|")
		for k, payoff := range t.Payoffs(t.Shape().Profile(index, nil)) {
			if math.IsNaN(payoff) {
				b.WriteString(" ?")
			} else {
				b.WriteString(" " + gameformat.ExactText(t, index*t.Shape().Width()+k))
			}
		}
	}
	return b.String()
}

func gameOf(t *testing.T, text, ext string) *game.Table {
	t.Helper()
	value, err := parse(t.Context(), []byte(text), ext, Options{})
	if err != nil {
		t.Fatalf("%q: %v", text, err)
	}
	return value.(*game.Table)
}

const (
	flatNFG    = `NFG 1 R "t" { "a" "b" } { 2 2 } -1/3 .2 1. 1e+3 +4 010 0.12345678901234567891 0`
	outcomeNFG = "NFG 1 D \"\\\"t\\\"\" { \"\" \" x\n y\" } { { \"s\" \"s\" \"s_1\" } 1 } \"c\" { { \"o\" 1, 2 } { \"\" 3 4 } } 2 0 1"
	groupJSON  = `{"type": "game.1", "roles": [{"name": "z", "count": 2, "strategies": ["b", "a"]}, {"name": "y", "count": 1, "strategies": ["c"]}],
		"profiles": [{"y": [["c", 1, 1]], "z": [["a", 1, 2], ["b", 1, 3]]}, {"y": [["c", 1, NaN]], "z": [["a", 2, 0.5], ["b", 0, 0]]}]}`
	matrixJSON = `{"type": "matrix.1", "players": {"r": 1, "c": 1}, "strategies": {"r": ["u", "d"], "c": ["l"]},
		"payoffs": {"l": {"u": {"r": 1, "c": 2}, "d": {"r": 3, "c": 4}}}}`
	sampleJSON = `{"players": {"g": 2}, "strategies": {"g": ["a", "b"]}, "profiles": [{"g": [["a", 2, [1, 2]]]}, {"g": [["a", 2, [6]]]}]}`
)

func TestGameFiles(t *testing.T) {
	for _, c := range []struct{ ext, text, want string }{
		{".nfg", flatNFG, "a×1[1 2] b×1[1 2] | -1/3 0.2| 4 10| 1 1000| 12345678901234567891/100000000000000000000 0"},
		{".nfg", outcomeNFG, "_1×1[s_2 s_3 s_1] x y×1[1] | 3 4| 0 0| 1 2"},
		{".nfg", `NFG 1 R "é" { "a\b" } { { "🙂" "\u00e9\u005c" } } 1 2`, `a\b×1[🙂 é\] | 1| 2`},
		{".json", groupJSON, "z×2[b a] y×1[c] | ? ?| 3 2 1| 0.5 ?"},
		{".json", matrixJSON, "c×1[l] r×1[u d] | 2 1| 4 3"},
	} {
		table := gameOf(t, c.text, c.ext)
		if got := describe(table); got != c.want {
			t.Errorf("%s:\n got %s\nwant %s", c.text, got, c.want)
		}
		if back := roundTrip(t, table, c.ext).(*game.Table); describe(back) != c.want || back.Name != table.Name {
			t.Errorf("%s came back as %q, %s", c.text, back.Name, describe(back))
		}
	}
}

func TestASampleGameKeepsItsSamples(t *testing.T) {
	value, err := parse(t.Context(), []byte(sampleJSON), ".json", Options{})
	if err != nil {
		t.Fatal(err)
	}
	log := roundTrip(t, value, ".json").(*game.Log)
	if got := fmt.Sprint(log.Samples(0), describe(log.Means())); got != "[1 2 6]g×2[a b] | 3| ? ?| ?" {
		t.Errorf("got %s", got)
	}
}

func TestNFGExpandsGroups(t *testing.T) {
	group := gameOf(t, `{"type": "game.1", "players": {"g": 2}, "strategies": {"g": ["a", "b"]},
		"profiles": [{"g": [["a", 2, 1]]}, {"g": [["a", 1, 2], ["b", 1, 3]]}, {"g": [["b", 2, 4]]}]}`, ".json")
	if got := describe(roundTrip(t, group, ".nfg").(*game.Table)); got != "g_1×1[a b] g_2×1[a b] | 1 1| 2 3| 3 2| 4 4" {
		t.Errorf("got %s", got)
	}
}

func TestBadGameFilesAreRefused(t *testing.T) {
	const nfg, json = "NFG 1 R \"\" { \"a\" \"b\" }\n", `{"type": "game.1", "players": {"g": 2}, "strategies": {"g": ["up"]}, "profiles": `
	for text, want := range map[string]string{
		nfg + "{ 1000000 1000000 } 1 2":         "line 2: the game is too large: it has 1000000000000 profiles",
		nfg + "{ 2000 2000 } 1 2":               "the game needs 8,000,000 payoffs, one for each player in each profile, but the file has 2",
		nfg + "{ 1 1 } 0,5 1":                   "write 0.5 and not 0,5",
		nfg + "{ 1 1 }\n1 nan":                  `line 3: "nan" is not a number`,
		nfg + "{ 1 1 } 1 1/0":                   "divides by zero",
		nfg + "{ 1 1 } 1 1e999999999":           "out of range",
		nfg + "{ 1 0 }":                         `expected a number of strategies, from 1 to 1,000,000, but found "0"`,
		nfg + "{ 1 }":                           `"b" has no strategies`,
		nfg + `{ 1 1 } { { "" 1 2 } } 2`:        "expected an outcome number from 0 to 1",
		nfg + `{ 1 1 } { { "" 1 } } 1`:          "one payoff for each of the 2 players",
		nfg + `{ { "x`:                          "line 2: this quote is never closed",
		nfg + "{ 1 1 } a comment 1 2":           `"a" is not a number`,
		`{"players": {"g": "2"}}`:               `line 1: "players" cannot hold this JSON string`,
		`EFG 2 R ""`:                            "extensive form",
		json + "\n[}":                           "line 2: this is not valid JSON",
		json + "3}":                             `"profiles" cannot hold this JSON number`,
		json + `[{"g": [["pu", 2, 1]]}]}`:       `profile 1: "g" has no strategy "pu"; did you mean "up"?`,
		json + `[{"g": [["up", 1, 1]]}]}`:       `the counts of "g" add up to 1, but it has 2 players`,
		json + `[{"g": [["up", 2, "x"]]}]}`:     "write [strategy, count, payoff]",
		json + `[{"g": [["up", 2, [1, 2]]]}]}`:  `set "type" to "samplegame.1"`,
		`{"a": ` + strings.Repeat("[", 100_000): "not valid JSON",
		`{"players": {"g": 1000000}, "strategies": {"g": ["a", "b", "c"]}}`: "the game is too large",
	} {
		_, err := parse(t.Context(), []byte(text), "", Options{})
		wantError(t, text, err, want)
	}
}

func TestTablesBecomeGames(t *testing.T) {
	const zeroSum = "| 1 -1| 2 -2| 3 -3| 4 -4"
	for text, want := range map[string]string{
		"1 2\n3 4":                                         "row×1[1 2] column×1[1 2] " + zeroSum,
		",L,R\nT,1,2\nB,3,4":                               "row×1[T B] column×1[L R] " + zeroSum,
		"agent,a,b\na,1,2\nb,3,4":                          "row×1[a b] column×1[a b] " + zeroSum,
		"b,a,agent\n2,1,a\n4,3,b":                          "row×1[a b] column×1[a b] " + zeroSum,
		"a,b\n1,2\n3,4":                                    "row×1[a b] column×1[a b] " + zeroSum,
		"bot_a,bot_b\n1,2\n3,4":                            "row×1[bot_a bot_b] column×1[bot_a bot_b] " + zeroSum,
		"a,1,2\nb,3,4":                                     "row×1[a b] column×1[a b] " + zeroSum,
		"bid,5,10\n5,1,2\n10,3,4":                          "row×1[5 10] column×1[5 10] " + zeroSum,
		",row,column,p1\nrow,1,2,3":                        "row×1[row] column×1[row column p1] | 1 -1| 2 -2| 3 -3",
		";c;d\nc;3, 3;(0,5)\nd;5, 0;":                      "row×1[c d] column×1[c d] | 3 3| 0 5| 5 0| ? ?",
		"b a 3\na b 2\na a 1\nb b 4":                       "row×1[a b] column×1[a b] " + zeroSum,
		"row,column,score\n10,2,3\n2,10,2\n2,2,1":          "row×1[2 10] column×1[2 10] | 1 -1| 2 -2| 3 -3| ? ?",
		"buyer,seller,seller_payoff,buyer_payoff\na,b,1,2": "buyer×1[a] seller×1[b] | 2 1",
		"score,column,row\n1,b,a":                          "row×1[a] column×1[b] | 1 -1",
		"home,away,away_score\na,b,1":                      "home×1[a] away×1[b] | -1 1",
		",bot1,bot2,other\nx,1,2,3":                        "row×1[x] column×1[bot1 bot2 other] | 1 -1| 2 -2| 3 -3",
		"x c d\nc 1,-1 0,0\nd 0,0 -1,1":                    "row×1[c d] column×1[c d] | 1 -1| 0 0| 0 0| -1 1",
		// Only a league's diagonal follows from the rest.
		",a,b\na,-,0.75\nb,0.25,-": "row×1[a b] column×1[a b] | 0.5 -0.5| 0.75 -0.75| 0.25 -0.25| 0.5 -0.5",
		",a,b\na,-,3\nb,5,-":       "row×1[a b] column×1[a b] | ? ?| 3 -3| 5 -5| ? ?",
		",b,a\na,2,1\nb,4,3":       "row×1[a b] column×1[a b] " + zeroSum,
		"1, 2\n3, 4":               "row×1[1 2] column×1[1 2] " + zeroSum,
	} {
		table, err := Game(t.Context(), tableOf(t, text), Layout{})
		if err != nil {
			t.Errorf("%q: %v", text, err)
		} else if got := describe(table); got != want {
			t.Errorf("%q:\n got %s\nwant %s", text, got, want)
		}
	}
}

func TestSymmetricTablesBecomeGroups(t *testing.T) {
	for _, text := range []string{",a,b\na,3,0\nb,5,1", "s1,s2,u1,u2\na,a,3,3\na,b,0,5\nb,a,5,0\nb,b,1,1", "s1,s2,u1,u2\na,a,3,3\na,b,0,5\nb,b,1,1"} {
		table, err := Game(t.Context(), tableOf(t, text), Layout{Symmetric: true})
		if err != nil || describe(table) != "player×2[a b] | 3| 0 5| 1" {
			t.Errorf("%q: %v, %v", text, table, err)
		}
	}
	_, err := Game(t.Context(), tableOf(t, "s1,s2,u1,u2\na,b,0,5\nb,a,5,1"), Layout{Symmetric: true})
	wantError(t, "unequal seats", err, `in {a:1, b:1}, "a" pays 0 in one seat and 1 in another`)
}

func TestAGameComesBackFromItsPayoffs(t *testing.T) {
	for _, table := range []*game.Table{gameOf(t, groupJSON, ".json"), gameOf(t, outcomeNFG, ".nfg")} {
		back, err := Game(t.Context(), table.Frame(), Layout{})
		if err != nil || describe(back) != describe(table) {
			t.Errorf("got %v, %v; want %s", back, err, describe(table))
		}
	}
}

func TestDoubtfulTablesDoNotBecomeGames(t *testing.T) {
	for text, want := range map[string]string{
		"1,2,3\n4,5,6\n7x,8,9":                     `row 3: column "column_1" has "7x", which is not a finite number`,
		",a,b\na,1,2\nb,x,4":                       `row 2: column "a" has "x"`,
		",l,r\na,1,2\nb,3,4\nTotal,4,7":            `ends with "Total"`,
		"row,column,score\na,b,1\na,b,2\n":         `profile "a, b" is in the table more than once; if the rows are matches, use estimate`,
		",a,b\n,(kg),(kg)\na,1,2":                  "row 1 of the matrix has no label",
		"row,column,row_cost,column_cost\na,b,1,2": "cannot tell what the columns",
		"winner,loser\na,b\n":                      "use estimate",
	} {
		_, err := Game(t.Context(), tableOf(t, text), Layout{})
		wantError(t, text, err, want)
	}
	_, err := Bimatrix(tableOf(t, "a,1,2\nb,3,4"), tableOf(t, "b,1,2\nc,3,4"))
	wantError(t, "two matrices", err, `it lacks "a", which A has`)
}
