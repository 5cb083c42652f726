package meaning

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/gamefile/internal/input"
)

var (
	winWords  = strings.Fields("win wins won winner victory")
	lossWords = strings.Fields("loss losses lose loses lost defeat")
	// drawSpellings are written without spaces or punctuation, but for those that have no letters.
	drawSpellings = strings.Fields("d t x = == ½ 1/2 0.5 0,5 draws ties stalemate even equal level same remis remise empate nul patta unentschieden jigo " +
		"both bothbad bothgood botharebad botharegood neither none nobody noone nowinner deadheat")

	scoreline = regexp.MustCompile(`^(\d+(?:\.\d+)?|1/2|½) ?[-–—−:] ?(\d+(?:\.\d+)?|1/2|½)(?i: \(?(?:a\.?e\.?t\.?|ot)\)?)?$`)
	// letteredScore is as in "W 2-1", where the letter decides.
	letteredScore = regexp.MustCompile(`^([WLDT]),? \d+ ?[-–:] ?\d+$`)

	// ownScores is the code of a column such as "won".
	ownScores = map[string]float64{"1": win, "true": win, "yes": win, "y": win, "0": loss, "false": loss, "no": loss, "n": loss}

	// resultCodes are tried on a column that nothing else explains, and that has the telltale.
	resultCodes = []struct {
		scores            map[string]float64
		telltale, meaning string
	}{
		{map[string]float64{"1": win, "0": draw, "-1": loss}, "-1", "1 is the first one's win, 0 a draw and -1 its loss"},
		{map[string]float64{"1": win, "2": loss}, "2", "1 and 2 are the winner's place"},
		{map[string]float64{"1": win, "2": loss, "0": draw}, "2", "1 and 2 are the winner's place, and 0 is a draw"},
		{map[string]float64{"1": win}, "x", "1 is the first one's win"},
		{map[string]float64{"a": win, "b": loss}, "b", "A is the first and B the second"},
		{map[string]float64{"first": win, "second": loss}, "second", "the winner is named by its place"},
		{map[string]float64{"left": win, "right": loss}, "right", "left is the first and right the second"},
	}
)

// isDraw recognises "draw", "Tie (both bad)", "draw by repetition", "D" and their like.
func (l Layout) isDraw(text string) bool {
	words := input.Words(text)
	return slices.Contains(l.Draw, text) || slices.Contains(drawSpellings, strings.ToLower(text)) ||
		input.IsWord(text) && len(words) > 0 && (slices.Contains(drawWords, words[0]) && !slices.Contains(words, "break") || slices.Contains(drawSpellings, strings.Join(words, "")))
}

// ownResult reads a result that names no side, such as "win" or "2-1", as the first
// player's score. It gives NaN for any other text.
func ownResult(text string) float64 {
	if lettered := letteredScore.FindStringSubmatch(text); lettered != nil {
		return map[string]float64{"W": win, "L": loss, "D": draw, "T": draw}[lettered[1]]
	}
	lower := strings.ToLower(text)
	switch goals := scoreline.FindStringSubmatch(text); {
	case goals != nil:
		number := func(text string) float64 { return input.ReadNumber(strings.Replace(text, "½", "0.5", 1)).Point }
		return float64(cmp.Compare(number(goals[1]), number(goals[2]))+1) / 2
	case lower == "w" || slices.Contains(winWords, lower):
		return win
	case lower == "l" || slices.Contains(lossWords, lower):
		return loss
	}
	return math.NaN()
}

// scorelineColumn finds a column of scores such as 2-1, by its name and its first value.
func scorelineColumn(f *frame.Frame) string {
	for _, c := range f.Columns() {
		if input.IsText(c) && scoreline.MatchString(input.LabelsOf(c)[0]) && len(input.Words(c.Name)) > 0 &&
			len(besides(c.Name, payoffWords, outcomeWords, matchWords, strings.Fields("final full time ft scores scoreline"))) == 0 && !mentions(c.Name, []string{"round"}) &&
			(mentions(c.Name, payoffWords) || mentions(c.Name, strings.Fields("result ft final scores scoreline"))) {
			return c.Name
		}
	}
	return ""
}

// isFlag reports a column that holds only 0 and 1, or false and true.
func isFlag(c frame.Column) bool {
	flags, err := input.PayoffsOf(c)
	return err == nil && !slices.ContainsFunc(flags, func(x float64) bool { return x != 0 && x != 1 })
}

var flagName = regexp.MustCompile(`(?i)^(?:is[_ ])?(?:(?:winner|result|outcome|wins?|won)[_ .:]+(.+)|(.+?)[_ .]*(?:wins?|won|winner))$`)

// flagResult gives the result that a column's name stands for: "model_a" for
// winner_model_a, and "home" for home_win. It gives "" for any other name.
func flagResult(name string) string {
	bare := strings.TrimPrefix(strings.ToLower(name), "is_")
	if !math.IsNaN(ownResult(bare)) || bare == "d" || slices.Contains(drawWords, strings.TrimSuffix(bare, "s")) {
		return bare
	}
	if parts := flagName.FindStringSubmatch(name); parts != nil {
		return parts[1] + parts[2]
	}
	return ""
}

// flagsOf joins the columns that each mark one result with a 1. Where none is marked,
// the result is the one that has no column.
func flagsOf(f *frame.Frame) (resultColumn, error) {
	r := resultColumn{texts: make([]string, f.Len()), reversed: make([]bool, f.Len())}
	var decisive []string
	for _, c := range f.Columns() {
		result := flagResult(c.Name)
		if initials := []string{"H", "D", "A"}; slices.Contains(initials, c.Name) && hasColumns(f, initials...) {
			result = c.Name
		}
		if result == "" || !isFlag(c) {
			if result != "" && slices.Contains([]string{"wins", "draws", "losses"}, result) { // they count matches
				return resultColumn{}, errUnclearLog(f)
			}
			continue
		}
		if r.names = append(r.names, c.Name); !(Layout{}).isDraw(result) {
			decisive = append(decisive, result)
		}
		flags, _ := input.PayoffsOf(c)
		for row, flag := range flags {
			if flag == 1 && r.texts[row] != "" {
				return r, fmt.Errorf("row %d has a 1 in more than one of %s; mark one result for each match", row+1, input.List(r.names))
			} else if flag == 1 {
				r.texts[row] = result
			}
		}
	}
	if len(decisive) == 0 {
		return resultColumn{}, nil
	}
	for row, text := range r.texts {
		switch {
		case text != "":
		case len(decisive) == 1:
			r.texts[row], r.reversed[row] = decisive[0], true
		case len(decisive) == len(r.names):
			r.texts[row] = "draw"
		default:
			return r, fmt.Errorf("row %d has a 1 in none of %s; mark its result, or filter it out if it was not played", row+1, input.List(r.names))
		}
	}
	return r, nil
}

// remembered saves a function's work on the few values that a long column repeats.
func remembered[T any](read func(string) T) func(string) T {
	const most = 10_000
	known := map[string]T{}
	return func(text string) T {
		value, ok := known[text]
		if !ok {
			if value = read(text); len(known) < most {
				known[text] = value
			}
		}
		return value
	}
}
