package grammar

import (
	"errors"
	"fmt"
	"reflect"
	"strings"
	"testing"
)

// sketch prints a tree without its positions.
func sketch(v reflect.Value) string {
	var parts []string
	switch v.Kind() {
	case reflect.Pointer, reflect.Interface:
		if v.IsNil() {
			return "_"
		}
		return sketch(v.Elem())
	case reflect.Slice:
		for i := range v.Len() {
			parts = append(parts, sketch(v.Index(i)))
		}
		return "[" + strings.Join(parts, " ") + "]"
	case reflect.Struct:
		if v.Type() == reflect.TypeFor[Number]() {
			return fmt.Sprint(v.FieldByName("Value"))
		}
		for i := range v.NumField() {
			if v.Type().Field(i).Name != "Pos" {
				parts = append(parts, sketch(v.Field(i)))
			}
		}
		if len(parts) == 1 {
			return parts[0]
		}
		return "(" + strings.Join(parts, " ") + ")"
	}
	return fmt.Sprint(v)
}

var trees = map[string]string{
	"[77., 1.e-05, -2.]; 1..5; 1. ..5.; 0...5 step .1; 1 .e3":                                           "[[77 1e-05 (- 2)] (1 5 _) (1 5 _) (0 0.5 0.1) (1 e3)]",
	"outcome = sd(sd); game g { let outcome = sd; outcome outcome: outcome; outcome 'a b' }":            "[(outcome (sd [( sd)])) (g [] [(outcome sd) (outcome outcome) (a b _)])]",
	"game g { sd (1); sd for a, b: 2; range for a: -1, 1; range for b: [0, 2] }":                        "[(g [] [([] 1 _) ([a b] 2 _) ([a] (- 1) 1) ([b] 0 2)])]",
	"game g { players t in [ts] if t.n > 0: t.n; players p in ps; players in; facility l in ls: load }": "[(g [] [((t [ts] (> (t n) 0)) (t n)) ((p ps _) _) [(in _)] ((l ls _) load)])]",
	"design(g, over={reserve: 0..1 step 0.25})":                                                         "[(design [( g) (over [(reserve (0 1 0.25))])])]",
	"1 + 2 * -3 ^ 2 ^ -1":                     "[(+ 1 (* 2 (- (^ 3 (^ 2 (- 1))))))]",
	"not a < b and c or d":                    "[(or (and (not (< a b)) c) d)]",
	"010 + 1_000 + .5e1":                      "[(+ (+ 10 1000) 5)]",
	"0..n - 1 step 0.5":                       "[(0 (- n 1) 0.5)]",
	"x = 1 +\n  2\ny\n  # why\n  .f(a=1, b,)": "[(x (+ 1 2)) ((y f) [(a 1) ( b)])]",
	"game = 1; players = range":               "[(game 1) (players range)]",
	"f(x, y = 2) = if x\nthen 1\nelse y":      "[(f [(x _) (y 2)] (x 1 y))]",
	"[{a: x,\n'b c': 2} for x in l if x]":     "[([(a x) (b c 2)] [(x l x)])]",
	"战略 = []; {}; g()":                        "[(战略 []) [] (g [])]",
	"game g(n = 2)\n{ players a, b[n]; strategies for a: in, \"x y\", 0..2, c = 1 }":  "[(g [(n 2)] [[(a _) (b n)] ([a] [(in _) (x y _) ( (0 2 _)) (c 1)])])]",
	"game g {\n payoffs {\n {a: 2}, -1: 1/3, 0\n }\n range [0, 1]\n noise times d\n}": "[(g [] [[([[(a 2)] (- 1)] [(/ 1 3) 0])] (0 1) (true d _)])]",
}

func TestTrees(t *testing.T) {
	for text, want := range trees {
		file, err := Parse("f", text)
		if err != nil {
			t.Errorf("%q: %v", text, err)
		} else if got := sketch(reflect.ValueOf(file)); got != want {
			t.Errorf("%q:\n got %s\nwant %s", text, got, want)
		}
	}
}

var mistakes = map[string]string{
	"game g { outcome = 3 }":                     "let outcome = …",
	"game g { outcome price = 3 }":               "the line looks like: outcome revenue:",
	"game g { sd = 3 }":                          "the line looks like: sd for row: 1.5",
	"game g { facility l in links }":             `expected ":"`,
	"game g {\n  playrs a\n}":                    `f:2:3: a line of a game cannot start with "playrs"; did you mean "players"?`,
	"game g {\n  utility 3\n}":                   `f:2:11: expected ":", but found "3"; the line looks like: utility:`,
	"game g {\n  players a b\n}":                 `f:2:13: did not expect "b" after "a"; the line looks like: players row, column`,
	"game g { payoffs { a, b 1, 2 } }":           `f:1:25: expected ":", but found "1"; a row looks like`,
	"game g { strategies tit-for-tat }":          `"for" is a keyword`,
	"game g { random x = uniform(0, 1) }":        `expected "~"`,
	"game g(n) { players a }":                    "f:1:8: a game's parameter needs a name and a default",
	"game g {\n  players a":                      `f:1:8: this "{" is never closed`,
	"players a, b":                               "belongs inside game NAME",
	"gmae g { }":                                 `did you mean "game"?`,
	"x = 1 +":                                    `f:1:8: expected a value after "+", but found the end of the line`,
	"f(1 2)":                                     `f:1:5: expected "," or ")", but found "2"`,
	"f(a=1, a=2)":                                `f:1:8: "a" is given twice`,
	"[1, 2)":                                     `f:1:1: this "[" needs a "]"`,
	"if a = 1 then 2 else 3":                     `compare with "=="`,
	"game g { utility: if a = 1 then 2 else 3 }": `compare with "=="`,
	"game g { x = 3 }":                           "let x = …",
	"game g { x ~ uniform(0, 1) }":               "random x ~ …",
	"2 in [1, 2]":                                "contains(list, item)",
	"game g { strategies 1...5 }":                `1:22: "..." has one dot too many; a range looks like 1..5`,
	"game g { strategies 1 to 5 }":               "1..5, or 0..1 step 0.25",
	"game g { strategies from 1 to 5 }":          "1..5, or 0..1 step 0.25",
	"game g { strategies 1:5 }":                  "1..5, or 0..1 step 0.25",
	"[x for x in 1..9 by 2]":                     "1..5, or 0..1 step 0.25",
	"x[1:2]":                                     "a range looks like 1..3",
	"[(3, 0)]":                                   "a list goes in square brackets",
	"a ? 1 : 0":                                  "write if … then … else …",
	"if a then 2":                                `expected "else"`,
	"0 < x < 1":                                  `join two comparisons with "and"`,
	"2 ** 3":                                     "write a power with ^",
	"2x":                                         "multiply with *",
	"é = \"open":                                 "f:1:5: this text has no closing quote",
	"a.b = 1":                                    "only a name can be assigned to",
	"1e999":                                      "too large",
	strings.Repeat("(", 100_000):                 "f:1:201: brackets can nest at most 200 deep",
	strings.Repeat("-", 100_000) + "1":           "more than 2,000 operators",
	"f" + strings.Repeat("()", 100_000):          "more than 2,000 operators",
	strings.Repeat(" ", MaxSourceBytes+1):        "at most 4 MB",
}

func TestMistakesAreExplained(t *testing.T) {
	for text, want := range mistakes {
		if _, err := Parse("f", text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q:\n got %v\nwant %s", text, err, want)
		}
	}
}

func TestIncomplete(t *testing.T) {
	for text, want := range map[string]bool{"game g {": true, "1 +": true, "f(1,\n": true, "1 + 1": false, "1 )": false, "": false} {
		if Incomplete(text) != want {
			t.Errorf("Incomplete(%q) should be %v", text, want)
		}
	}
}

func TestFormat(t *testing.T) {
	const messy = "\n\n# about\ngame  g( n=2 ){\nplayers a [n],b # two\n\n\n  # table\npayoffs{\nup,left:-1,2-1\ndown , r:0,{x:1}.x\n}\nrange - 1,1\n}\nf( x = [ -i for i in (1 .. 3) ] )\n.g(\n1,\n)"
	const want = `# about
game g(n = 2) {
  players a[n], b  # two

  # table
  payoffs {
    up,   left: -1, 2 - 1
    down, r:    0, {x: 1}.x
  }
  range -1, 1
}
f(x=[-i for i in (1..3)])
  .g(
    1,
  )
`
	if got, err := Format("f", messy); err != nil || got != want {
		t.Errorf("got %v\n%s", err, got)
	}
}

// FuzzParse checks that every text gives a tree or a placed error, and that
// formatting keeps the tree and the comments and is stable.
func FuzzParse(f *testing.F) {
	for _, corpus := range []map[string]string{trees, mistakes} {
		for text := range corpus {
			f.Add(text[:min(len(text), 300)])
		}
	}
	f.Fuzz(func(t *testing.T, text string) {
		file, err := Parse("f", text)
		if err != nil {
			var placed *Error
			if !errors.As(err, &placed) || !strings.HasSuffix(placed.Excerpt(), "^") {
				t.Fatalf("error without a place: %v", err)
			}
			return
		}
		once, err := Format("f", text)
		if err != nil {
			t.Fatal(err)
		}
		again, err := Parse("f", once)
		if err != nil || sketch(reflect.ValueOf(file)) != sketch(reflect.ValueOf(again)) || strings.Count(once, "#") != strings.Count(text, "#") {
			t.Fatalf("formatting changed the program (%v):\n%s", err, once)
		}
		if twice, _ := Format("f", once); twice != once {
			t.Fatalf("formatting is not stable:\n%s\n%s", once, twice)
		}
	})
}
