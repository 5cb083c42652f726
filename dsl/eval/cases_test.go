package eval

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// Release 0.1.0 got each of these files wrong, or refused it. F stands for the file's name.
func TestFilesThatTheFirstReleaseMisread(t *testing.T) {
	const (
		dir = "../../egta/gamefile/testdata/cases"

		rowPlay   = `s = solve(read(F)).filter(player == "row"); s.probability; s.payoff[1]`
		winRates  = "[0.5, 0.166667, 0.333333]\n"
		allPlay   = "solve(read(F)).probability"
		three     = "[1, 1, 1, 1, 0.5, 0.5, 0.4, 0.6]"
		firstMean = "p = estimate(read(F)).payoffs; [p.mean[1], p.samples[1]]"
		record    = "[0.625, 4]"
	)
	for name, c := range map[string]struct{ program, want string }{
		"tie.nash":         {"", `["{1:3}", "{2:3}"]` + "\n" + `["{1:3}", "{2:3}"]`},
		"same-names.nash":  {"", strings.Repeat("["+strings.Repeat("0.96875, ", 9)+"0.96875]\n", 2)},
		"loose-range.nash": {"", "give that sum as total="},
		"row-per-side.csv": {"r = estimate(table([read(F) for i in 1..200]), range=[0, 5], symmetric=true); r.payoffs.mean; r.equilibria.profile",
			"[1, 1.8, 0.8, 3]\n" + `["{mean:2}", "{nice:2}"]`},
		"int32.parquet":        {rowPlay, "[0.428571, 0.571429]\n0.142857"},
		"filtered.parquet":     {`solve(read(F)).filter(player == "column").strategy`, `["l", "r"]`},
		"pandas-no-index.csv":  {rowPlay, winRates + "0.5"},
		"share-column.csv":     {rowPlay, winRates + "0.5"},
		"pandas.json":          {rowPlay, winRates + "0.5"},
		"matrix.npy":           {rowPlay, winRates + "0.5"},
		"out-of-ten.csv":       {rowPlay, winRates + "5"},
		"lrsnash.txt":          {allPlay, three},
		"stacked.csv":          {allPlay, three},
		"gamut.game":           {allPlay, three},
		"typo.csv":             {"solve(read(F))", "every other pair adds up to 100"},
		"labels-differ.csv":    {"n = nash_average(read(F)); n.agent; n.weight", `["ant", "cat", "bee"]` + "\n[0.5, 0.333333, 0.166667]"},
		"agent-by-task.csv":    {"n = nash_average(read(F)); [round(96 * w, 3) for w in n.weight]; n.rating[1]", "[36, 31, 29, 40, 29, 27]\n0.523958"},
		"home-draw-away.csv":   {firstMean, record},
		"tie-spelling.csv":     {firstMean, record},
		"ids-and-names.csv":    {firstMean, record},
		"numbered-agents.csv":  {firstMean, record},
		"games.pgn":            {firstMean, record},
		"spaced-pairs.txt":     {"solve(read(F)).strategy", `["1", "1"]`},
		"commented-header.txt": {"f = read(F); f.task[1]; f.ant[1]; f.bee[1]", "maze\n1200.5\n800"},
		"observation.json":     {"read(F).payoffs.mean", "[3, 7]"},
	} {
		program := strings.ReplaceAll(c.program, "(F)", `("`+name+`")`)
		if program == "" {
			source, err := os.ReadFile(filepath.Join(dir, name))
			if err != nil {
				t.Fatal(err)
			}
			program = string(source)
		}
		if got := runCell(NewSession(Options{Dir: dir}), program); !strings.Contains(got, c.want) {
			t.Errorf("%s:\n got %s\nwant %s", name, got, c.want)
		}
	}
}
