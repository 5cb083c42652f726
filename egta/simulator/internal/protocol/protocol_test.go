package protocol

import (
	"encoding/json"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/internal/decode"
	"github.com/nashbook/nashbook/internal/random"
)

// market has a role named like a field of a reply.
func market(t testing.TB) Request {
	shape, err := game.NewShape(
		game.Role{Name: "id", Strategies: []string{`"é😀`}},
		game.Role{Name: "buyers", Strategies: []string{"low", "mid", "NaN"}, Count: 4})
	if err != nil {
		t.Fatal(err)
	}
	return NewEncoder(shape, []byte(`{"n":4}`)).Request(game.Profile{{Count: 1}, {Role: 1, Count: 3}, {Role: 1, Strategy: 2, Count: 1}})
}

func TestRequestLine(t *testing.T) {
	const name = `"\"\u00e9\ud83d\ude00"`
	want := `{"id":7,"seed":4294967295,"profile":[` + name + `,"low","low","low","NaN"],"configuration":{"n":4},` +
		`"assignment":{"id":{` + name + `:1},"buyers":{"low":3,"NaN":1}}}` + "\n"
	if got := string(market(t).AppendLine(nil, 7, math.MaxUint32)); got != want {
		t.Errorf("got  %swant %s", got, want)
	}
}

const observed = `{"role": "buyers", "strategy": "low", "payoff": 0.1}`

const triples = `[["buyers", "low", 0.1], ["id", "\"é😀", "1.0"], ["buyers", "NaN", -2], ["buyers", "low", 0.1], ["buyers", "low", 0.1]]`

func groups(first, low, last string) string {
	return `{"role": "id", "strategy": "\"é😀", ` + first + `}, {"role": "buyers", "strategy": "low", ` + low +
		`}, {"role": "buyers", "strategy": "NaN", ` + last + `}`
}

var numberedGroups = groups(`"id": 7, "count": 1`, `"id": 8, "count": 3`, `"id": 9, "count": 1`)

var goodReplies = []string{
	`{"payoffs":[1,0.1,0.1,0.1,-2]}`,
	`{"id": 3, "payoffs": [1.0, 1e-1, 0.1, 0.1, -2E+0]}`,
	"\ufeff" + `{"error": null, "payoffs": [1, 0.1, 0.1, 0.1, -2], "id": 3.0}` + "\r",
	`{"id": {"\"é😀": 1}, "buyers": {"low": 0.1, "mid": null, "NaN": -2}}`,
	`{"features": {"a": NaN, "b": -Infinity}, "players": [` + observed + `, {"role": "buyers", "strategy": "NaN", "payoff": -2}, ` +
		observed + `, {"role": "id", "strategy": "\"é😀", "payoff": 1, "features": {}}, ` + observed + `]}`,
	`{"error": {}, "payoffs": [1, 0.1, 0.1, 0.1, -2], "features": [1, "x"]}`,
	`{"error": 0, "payoffs": [1, 0.1, 0.1, 0.1, -2], "features": {"a": {"b": 1}, "c": 1e999}}`,
	`{"error": false, "id": {"\"é😀": [0, 2]}, "buyers": {"low": [0.1, 0.1, 0.1], "mid": [], "NaN": [-2]}}`,
	`{"id": [["\"é😀", 1, 1]], "buyers": [["NaN", 1, [-1, -3]], ["mid", 0, 0], ["low", 3, 0.1]]}`,
	triples,
	`{"players": ` + triples + `}`,
	`{"payoffs": ` + triples + `}`,
	`{"symmetry_groups": [` + groups(`"count": 1, "payoff": 1`, `"count": 3, "payoff": 0.1`, `"count": 1, "payoff": -2`) + `]}`,
	`{"symmetry_groups": [` + groups(`"players": [{"payoff": 1}]`, `"players": [{"payoff": 0.1}, {"payoff": 0.1}, {"payoff": 0.1}]`, `"payoff": -2`) + `]}`,
	`{"symmetry_groups": [` + numberedGroups + `], "observations": [{"symmetry_groups": [{"id": 9, "payoff": -2}, {"id": 7, "payoff": 1}, {"id": 8, "payoff": 0.1}]}]}`,
	`{"symmetry_groups": [` + numberedGroups + `], "observations": [{"players": [{"sid": 9, "p": -2}, {"sid": 7, "p": 1}, {"sid": 8, "p": 0.1}]}]}`,
}

var badReplies = map[string]string{
	`null`:                                 "not a reply",
	`[1, 2, 3, 4, 5]`:                      `such as {"payoffs"`,
	`{'payoffs': [1]}`:                     "not valid JSON",
	`{"payoffs": [01, 2, 3, 4, 5]}`:        "not valid JSON",
	`{"payoffs": []}`:                      "0 payoffs for 5 players",
	`{"payoffs": [1, 2, 3, 4, -inf]}`:      "NaN, infinite or null",
	`{"payoffs": [1, 2, 3, 4, 1e999]}`:     "NaN, infinite or null",
	`{"payoffs": [1, 2, 3, 4, "5"]}`:       "not a number",
	`{"level": "info"}`:                    "stray print",
	`{"id": {"\"é😀": 1}, "buyers": {}}`:    `no payoff for role "buyers" on strategy "low"`,
	`{"players": [1]}`:                     `must list its "players"`,
	`{"players": [{}, {}, {}, {}, {}]}`:    `without a "payoff"`,
	`{"a":` + strings.Repeat("[", 100_000): "not valid JSON",
	`{"players": [` + strings.Repeat(observed+",", 4) + observed + `]}`: `0 players of role "id"`,

	`{"error": {"message": "diverged"}, "payoffs": [0, 0, 0, 0, 0]}`:        `reported an error: {"message": "diverged"}`,
	`{"error": ["diverged"], "payoffs": [0, 0, 0, 0, 0]}`:                   "reported an error",
	`{"error": true, "payoffs": [0, 0, 0, 0, 0]}`:                           "reported an error",
	`{"error": 3, "payoffs": [0, 0, 0, 0, 0]}`:                              "reported an error: 3",
	`{"id": {"\"é😀": []}, "buyers": {"low": 1, "NaN": 1}}`:                  `no payoff for role "id"`,
	`{"id": [["\"é😀", 1, 1]], "buyers": [["low", 4, 1]]}`:                   `4 players of role "buyers" on strategy "low", but the profile has 3`,
	`{"id": [["\"é😀", 1]], "buyers": []}`:                                   "as [strategy, players, payoff]",
	`{"id": [["\"é😀", 1, 1], ["b", 1, 1]], "buyers": {"low": 1, "NaN": 1}}`: "nobody plays",
	`{"symmetry_groups": [` + numberedGroups + `], "observations": []}`:     "no payoff for role",
	`{"symmetry_groups": [` + numberedGroups + `, ` + numberedGroups + `]}`: "twice",
}

func read(request Request, parse func(*Reply, []byte) error, text string) (Reply, []float64, error) {
	var reply Reply
	utilities := make([]float64, 3)
	if err := parse(&reply, Trim([]byte(text))); err != nil {
		return Reply{}, nil, err
	}
	return reply, utilities, reply.Fill(request, Answer{Utilities: utilities})
}

func TestReplies(t *testing.T) {
	for _, text := range goodReplies {
		// The sum of three times 0.1, over 3, is above 0.1.
		if _, got, err := read(market(t), (*Reply).Parse, text); err != nil || !slices.Equal(got, []float64{1, 0.1, -2}) {
			t.Errorf("%s gave %v, %v", text, got, err)
		}
	}
	for text, cause := range badReplies {
		if _, _, err := read(market(t), (*Reply).Parse, text); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%.80s gave the error %v, want one with %q", text, err, cause)
		}
	}
}

func TestARoleMayBeNamedLikeAField(t *testing.T) {
	for _, name := range []string{"error", "features", "payoffs", "players"} {
		shape, err := game.NewShape(game.Role{Name: name, Strategies: []string{"1"}})
		if err != nil {
			t.Fatal(err)
		}
		request := NewEncoder(shape, nil).Request(game.Profile{{Count: 1}})
		for _, value := range []string{`{"1": 5}`, `[[1, 1, 5]]`} {
			reply, got, err := read(request, (*Reply).Parse, `{"`+name+`": `+value+`}`)
			if err != nil || got[0] != 5 || reply.Features(request) != nil {
				t.Errorf("the role %s with %s gave %v, %v", name, value, got, err)
			}
		}
	}
}

// FuzzReply also holds the quick parser to the general one.
func FuzzReply(f *testing.F) {
	for _, text := range goodReplies {
		f.Add(text)
	}
	for text := range badReplies {
		f.Add(text[:min(len(text), 500)])
	}
	request := market(f)
	f.Fuzz(func(t *testing.T, text string) {
		quick, got, err := read(request, (*Reply).Parse, text)
		general, want, wantErr := read(request, (*Reply).parseAny, text)
		if (err == nil) != (wantErr == nil) || quick.ID != general.ID || quick.HasID != general.HasID || err == nil && !slices.Equal(got, want) {
			t.Fatalf("got %v, %v and id %d; the general parser gave %v, %v and id %d", got, err, quick.ID, want, wantErr, general.ID)
		}
		for name, value := range quick.Features(request) {
			if math.IsInf(value, 0) {
				t.Fatalf("the feature %q is infinite", name)
			}
		}
		if _, notFinite := json.Marshal(got); err == nil && notFinite != nil {
			t.Fatalf("accepted %v", got)
		}
		if err != nil && len(err.Error()) > 20_000 {
			t.Fatalf("the message has %d bytes", len(err.Error()))
		}
		if repaired, _ := decode.NullForNonFinite([]byte(text)); json.Valid([]byte(text)) && string(repaired) != text {
			t.Fatal("valid JSON was rewritten")
		}
	})
}

func TestSeedsDifferWithinARun(t *testing.T) {
	// So many independent draws would repeat about 30 times.
	const streams, each = 8, 1 << 16
	var seeds []uint32
	for stream := range uint64(streams) {
		for j := range each {
			seeds = append(seeds, Seed(game.Conditions{Seed: 5, Stream: 1<<60 + stream}, j))
		}
	}
	slices.Sort(seeds)
	if repeats := streams*each - len(slices.Compact(seeds)); repeats > 0 {
		t.Errorf("%d seeds repeat", repeats)
	}
	if Seed(game.Conditions{First: 3}, 4) != Seed(game.Conditions{}, 7) {
		t.Error("a seed depends on how the conditions are batched")
	}
}

// The manual states this distance.
func TestTheFixedStreamsStartFarApart(t *testing.T) {
	study := offset(random.StudyStream)
	starts := []uint32{study, study + 1<<31}
	for _, name := range []string{"gs", "psp", "learn", "learn proposals"} {
		starts = append(starts, offset(random.NewKey(0).WithText(name).Uint64(0)))
	}
	for i, a := range starts {
		for j, b := range starts {
			if i != j && b-a < 44_000_000 {
				t.Errorf("stream %d reaches stream %d after %d conditions", i, j, b-a)
			}
		}
	}
}

func TestNeighbouringSeedsLookIndependent(t *testing.T) {
	const n = 20_000
	for name, next := range map[string]game.Conditions{"condition": {First: 1}, "stream": {Stream: 1}, "run": {Seed: 1}} {
		for bit := range 32 {
			differ := 0
			for j := range n {
				differ += int((Seed(game.Conditions{}, j) ^ Seed(next, j)) >> bit & 1)
			}
			if math.Abs(float64(differ)-n/2) > 4.5*math.Sqrt(n)/2 {
				t.Errorf("bit %d differs %d times in %d from that of the next %s", bit, differ, n, name)
			}
		}
	}
}
