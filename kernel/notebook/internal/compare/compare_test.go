package compare

import (
	"strings"
	"testing"

	"github.com/nashbook/nashbook/internal/markup"
	"github.com/nashbook/nashbook/internal/wording"
)

// display makes an output of sentences and of rows whose cells are split by "|".
func display(text string) Output {
	var page markup.Page
	var table *markup.Table
	for line := range strings.SplitSeq(text, "\n") {
		cells := strings.Split(line, "|")
		switch {
		case len(cells) == 1:
			page, table = append(page, markup.Paragraph(line)), nil
		case table == nil:
			table = &markup.Table{}
			for _, name := range cells {
				table.Columns = append(table.Columns, markup.Column{Name: name})
			}
			page = append(page, table)
		default:
			var row []markup.Cell
			for _, cell := range cells {
				row = append(row, markup.Cell{Text: cell})
			}
			table.Rows = append(table.Rows, row)
		}
	}
	return Output{Text: page.Text(), HTML: page.HTML()}
}

const result = `With probability at least 0.95, each listed profile has regret at most 0.4.
profile|regret|welfare
low, high|0|2.02817
high, high|0.25|3000
Cost: 1,218 queries, 436 samples (learn, seed 0; Nashbook 0.1.0).`

func TestPagesDifferOnlyInTheirValues(t *testing.T) {
	const certificate = "No: not certified at 0.05.\nIt is not an equilibrium: row gains more than 0.025 by switching from a to b."
	const matrix = "g: 2 players, 2 profiles\n|left|right\nup|3, 3*|0*, 5"
	for _, c := range []struct {
		saved string
		edits []string
		same  bool
	}{
		{result, []string{"0.1.0", "12.0.3-rc.1"}, true},
		{result, []string{"With probability at least 0.95", "In 3 rounds, and with 95% confidence"}, true},
		{result, []string{"Cost: 1,218 queries, 436 samples", "A new remark.\nIt used 436 samples from 1218 calls"}, true},
		{result, []string{"|regret|", "|new|regret|", "|0|", "|7|0|", "|0.25", "|7|0.25"}, true},
		{result, []string{"|0|", "|2.22045e-16|"}, true},
		{result, []string{"Cost", "Also:\ngain|by\n1|row\nCost"}, true},
		{result, []string{"|0|", "|1e-09|"}, false},
		{result, []string{"2.02817", "2.02818"}, false},
		{result, []string{"low, high", "high, low"}, false},
		{result, []string{"|welfare", "|total"}, false},
		{result, []string{"high, high|0.25|3000\n", ""}, false},
		{result, []string{"seed 0", "seed 1"}, false},
		{result, []string{"1,218 queries, 436", "436 queries, 1,218"}, false},
		{result, []string{"Cost: 1,218 queries", "It took 1,219 calls"}, false},
		{"There is no pure equilibrium.", []string{"There is no pure equilibrium.", "profile|regret\na|0"}, false},
		{certificate, []string{"not certified at", "it fails at"}, true},
		{certificate, []string{"No:", "Yes:"}, false},
		{certificate, []string{"a to b", "b to a"}, false},
		{certificate, []string{"row gains", "column gains"}, false},
		{matrix, []string{"3, 3*", "3*, 3"}, false},
		{matrix, []string{"0*, 5", "-1e-17*, 5"}, true},
	} {
		saved, now := display(c.saved), display(strings.NewReplacer(c.edits...).Replace(c.saved))
		if saved == now {
			t.Fatalf("%q changes nothing", c.edits)
		}
		if mismatch := New("").Outputs(saved, now); (mismatch == nil) != c.same {
			t.Errorf("after %q the difference is %v", c.edits, mismatch)
		}
	}
}

func TestEitherFormOfAPageCanDiffer(t *testing.T) {
	now := display(result)
	for _, edit := range [][2]string{{"0.25", "0.26"}, {"low, high", "top, high"}, {"436", "437"}} {
		edited := display(strings.Replace(result, edit[0], edit[1], 1))
		for _, saved := range []Output{{Text: edited.Text, HTML: now.HTML}, {Text: now.Text, HTML: edited.HTML}, {Text: edited.Text}} {
			if New("").Outputs(saved, now) == nil {
				t.Errorf("%q went unseen in %v", edit, saved)
			}
		}
	}
}

func TestPlainValues(t *testing.T) {
	const code = `r.guarantee; price_of_anarchy(g); text("The winner is ", name, ".")`
	for _, c := range []struct {
		saved, now string
		same       bool
	}{
		{"0", "2.22045e-16", true},
		{"1.11022e-16", "-4.44089e-16", true},
		{"[3e+06, 0]", "[3e+06, 4.65661e-10]", true},
		{"1e-30", "2e-30", false},
		{"0", "1e-10", false},
		{"123456789012345", "123456789012346", false},
		{"id 12345678901234567890", "id 12345678901234567891", false},
		{"yes", "no", false},
		{"true", "false", false},
		{"0.1.0", wording.Release + "-dev", true},
		{"[1, 2]", "[1, 2, 3]", false},
		{`["1"]`, "[1]", false},
		{"{a:1, b:3}", "{a:1, b:3, c:1}", false},
		{"{}", "{sd: 1}", true},
		{`{pure: true, "a b": [0]}`, `{pure: true, sd: 1, "a b": [1e-17]}`, true},
		{"{pure: true, regret: 0.2}", "{pure: true}", false},
		{"With probability 0.95, all is well.", "All is well, with probability 0.95.", true},
		{`["With probability 0.95, all is well."]`, `["All is well, with probability 0.9."]`, false},
		{"", "These payoffs are within 0.1 of the truth.", true},
		{"The winner is Ann.", "The winner is Bob.", false},
		{"The price is 1.2: welfare is -32.", "The price of anarchy is 1.2, as welfare is -32.", true},
		{"The price is 1.2: welfare is -32.", "The price is 1.2: welfare is 32.", false},
		{"The price is undefined, because of this.", "The price is 1.2: welfare is 32.", false},
		{"learn(game, delta=0.05)\n\nLearns 1 thing.", "learn(game, delta=0.05, sd=)\n\nFinds equilibria.", true},
	} {
		if mismatch := New(code).Outputs(Output{Text: c.saved}, Output{Text: c.now}); (mismatch == nil) != c.same {
			t.Errorf("%q and %q: the difference is %v", c.saved, c.now, mismatch)
		}
	}
	if New("").Outputs(Output{Text: "It was a fine day."}, Output{Text: "It was a poor day."}) == nil {
		t.Error("a sentence from the user's data passed for wording")
	}
}

func TestErrors(t *testing.T) {
	failure := func(text string) Output { return Output{Text: text, Failed: true} }
	c, saved := New(""), failure("item 3 is missing")
	if c.Outputs(saved, failure("there is no third item")) != nil {
		t.Error("the wording of an error counted")
	}
	if c.Outputs(saved, failure("item 4 is missing")) == nil || c.Outputs(saved, Output{Text: saved.Text}) == nil {
		t.Error("another outcome passed")
	}
}

func FuzzOutputs(f *testing.F) {
	f.Add(display(result).Text, display(result).HTML, "", `{a: [1, "x"], "b c": {}}`)
	f.Add("[chart]", "<table><tr></tr><tr><td>1</td></tr></table>", `<metadata class="checksum">0-1 1 2 3</metadata>`, "[[[")
	f.Fuzz(func(t *testing.T, text, html, svg, other string) {
		c, output := New("r.note"), Output{Text: text, HTML: html, SVG: svg}
		if mismatch := c.Outputs(output, output); mismatch != nil {
			t.Errorf("an output differs from itself: %q", *mismatch)
		}
		c.Outputs(Output{Text: other, HTML: other}, output)
		c.Outputs(output, Output{Text: other})
	})
}

func TestAFoldedTableAndACaveatAreNoDifference(t *testing.T) {
	now := display("profile|regret|welfare\nhigh, high|0.25|3000\n" + strings.Replace(result, "profile|", "folded\nprofile|", 1))
	now.HTML = strings.Replace(now.HTML, markup.Paragraph("folded").HTML(), markup.FoldStart, 1)
	if c := New(""); c.Outputs(display(result), now) != nil || c.Outputs(display(strings.Replace(result, "3000", "3001", 1)), now) == nil {
		t.Errorf("the difference is %v", c.Outputs(display(result), now))
	}
	cautious := Output{Text: "5.5\nThese payoffs are estimates by gs, from as few as 3 samples."}
	if c := New(""); c.Outputs(Output{Text: "5.5"}, cautious) != nil || c.Outputs(Output{Text: "5.6"}, cautious) == nil {
		t.Error("a caveat must neither count as a value nor hide one")
	}
}

func TestRowsAndLabelsThatWereOnceCutAreNoDifference(t *testing.T) {
	saved := display("n|name\n1|a…\n…|…\n4|a…\n(showing 2 of 4 rows)")
	const whole = "n|name\n1|…x\n2|b\n3|c\n4|…y"
	if c := New(""); c.Outputs(saved, display(whole)) != nil || c.Outputs(saved, display(strings.Replace(whole, "4|", "5|", 1))) == nil {
		t.Errorf("the difference is %v", c.Outputs(saved, display(whole)))
	}
}
