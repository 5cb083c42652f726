package eval

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/nashbook/nashbook/dsl/internal/builtins"
	"github.com/nashbook/nashbook/dsl/internal/interp"
	"github.com/nashbook/nashbook/dsl/internal/value"
	"github.com/nashbook/nashbook/grammar"
	"github.com/nashbook/nashbook/internal/markup"
	"github.com/nashbook/nashbook/internal/wording"
)

// library holds every built-in.
var library = maps.Clone(builtins.Library)

func init() {
	library.Define("Help", &interp.Builtin{
		Signature: "help(name=)",
		Summary:   "Explains a function, a field or a line of a game. Without a name, it lists them all.",
		Example:   "help(psp)",
		Lazy:      true,
		Run:       runHelp,
	})
}

func runHelp(c *interp.Call) (any, error) {
	if !c.Has("name") {
		return overview(), nil
	}
	var name string
	if bare, ok := c.Named["name"].Value.(*grammar.Name); ok {
		name = bare.Name
	} else {
		name = c.Text("name")
	}
	if b, ok := value.As[*interp.Builtin](c.Interpreter.Variables[name]); ok {
		return b.Help(), nil
	}
	if text := helpOn(name, c.Interpreter.Variables); text != "" {
		return text, nil
	}
	known := slices.Concat(c.Interpreter.GlobalNames(), allMemberNames(), slices.Collect(maps.Keys(gameWords)))
	c.Reject("name", "there is no help on %q%s", name, wording.Suggest(name, known))
	return nil, nil
}

// helpOn explains every meaning of a name, or returns "" if it has none.
func helpOn(name string, variables map[string]value.Value) string {
	var meanings []string
	if v, ok := variables[name]; ok {
		meanings = append(meanings, helpOnVariable(name, v))
	}
	if b, ok := library[name]; ok {
		meanings = append(meanings, b.Help())
	}
	if word, ok := gameWords[name]; ok {
		meanings = append(meanings, fmt.Sprintf("In a game: %s\n\n%s", word.usage, wrapped(word.summary)))
	}
	return strings.Join(append(meanings, helpOnMember(name)...), "\n\n")
}

func helpOnMember(name string) []string {
	var meanings []string
	for _, k := range value.Kinds() {
		if m := k.Method(name); m != nil {
			meanings = append(meanings, fmt.Sprintf("On %s:\n.%s", k.Name, m.Help()))
		}
		for _, f := range k.Fields {
			if f.Name == name {
				meanings = append(meanings, fmt.Sprintf("On %s: .%s\n\n%s", k.Name, name, wrapped(f.Summary)))
			}
		}
	}
	return meanings
}

func helpOnVariable(name string, v value.Value) string {
	if f, ok := v.(value.Function); ok {
		return f.Usage() + " is a function."
	}
	text := fmt.Sprintf("%s is %s.", name, v.Noun())
	if members := value.MemberNames(v); len(members) > 0 {
		text += "\n" + wrapped("After a dot: "+strings.Join(members, ", "))
	}
	return text
}

// builtinsByTopic gives each topic's functions in order of name.
func builtinsByTopic() map[string][]*interp.Builtin {
	topics := map[string][]*interp.Builtin{}
	for _, name := range slices.Sorted(maps.Keys(library)) {
		b := library[name]
		topics[b.Topic] = append(topics[b.Topic], b)
	}
	return topics
}

func overview() string {
	lines := []string{"Ask for any of these with help(name).", "", "Lines of a game: " + strings.Join(grammar.LineKeywords(), ", ")}
	topics := builtinsByTopic()
	for _, topic := range slices.Sorted(maps.Keys(topics)) {
		var names []string
		for _, b := range topics[topic] {
			names = append(names, b.Name())
		}
		lines = append(lines, topic+": "+strings.Join(names, ", "))
	}
	for _, k := range value.Kinds() {
		if names := k.MemberNames(); names != nil {
			lines = append(lines, fmt.Sprintf("After %s and a dot: %s", k.Name, strings.Join(names, ", ")))
		}
	}
	for i, line := range lines {
		lines[i] = markup.Wrap(line, interp.HelpWidth, "  ")
	}
	return strings.Join(lines, "\n")
}

func wrapped(sentences string) string { return markup.Wrap(sentences, interp.HelpWidth, "") }

func allMemberNames() []string {
	var names []string
	for _, k := range value.Kinds() {
		names = append(names, k.MemberNames()...)
	}
	return names
}

// gameWords explains the words that have a meaning inside a game declaration.
var gameWords = map[string]struct{ usage, summary string }{
	"game":          {"game braess(n = 4) { … }", "Declares a game. braess is the game at its defaults, and braess(n=8) is another instance."},
	"players":       {"players row, column, buyer[4]", "Declares individual players, and groups of interchangeable players, whose profiles are counts."},
	"strategies":    {"strategies for row: low = 0.2, high = 0.8", "Declares strategies for the named players, or for everyone. A strategy is a name, a number, a range such as 0..6, or a set of facilities such as up = [a, b]. between(0, 1) is every number from 0 to 1."},
	"facility":      {"facility a, b: 2 * load", "Declares facilities, with the cost of each to each of its users. Utility defaults to minus the summed cost of a player's facilities."},
	"payoffs":       {"payoffs { up, left: 3, 0 … }", "Gives a payoff table, one profile to a line."},
	"utility":       {"utility for row: strategy - sum(others.strategy)", "Gives the utility of the named players, or of everyone, as a formula."},
	"cost":          {"cost: strategy ^ 2", "Gives minus the utility, as a formula."},
	"let":           {"let bid = strategy * value", "Names a part of a formula. It is per player if it depends on the player."},
	"random":        {"random value ~ uniform(0, 1) per player", "Declares a random part of the condition. The default scope is game."},
	"private":       {"private value ~ uniform(0, 1)", "Declares a number that each player sees before choosing, so that a strategy is a rule. \"private signal = quality + error\" shows a function of random values, and \"private value for weak ~ …\" is for some players."},
	"noise":         {"noise uniform(-1, 1) per payoff", "Adds noise to utilities, or with \"noise times\" multiplies them. The default scope is payoff."},
	"times":         {"noise times uniform(0.9, 1.1)", "Makes noise multiply utilities."},
	"per":           {"per game, player, strategy, facility, profile or payoff", "Says who shares a random value within one draw of the condition."},
	"range":         {"range 0, 10", "Bounds every sampled utility. Without it, the range is inferred. \"range for row: 0, 10\" is for some players or outcomes."},
	"sd":            {"sd for row: 1.5", "Bounds the standard deviation of the named players' utilities or of the named outcomes at any one profile, or without \"for\" that of every utility. With per game, profile or player, it bounds one part of the noise."},
	"total":         {"total 1", "States that the utilities of all the players add up to a number in every play. In a game of one group, a study then plays no mirror match."},
	"outcome":       {"outcome revenue: max(everyone.bid)", "Declares a number that each play yields beside the utilities. Without a formula it declares a feature of the simulator, so that range and sd lines can name it."},
	"simulator":     {`simulator ["python3", "arena.py"], workers=4`, "Takes utilities from a program. The game's parameters are the program's configuration. The options are workers, timeout, retries, protocol, cluster, files, ignore and version."},
	"store":         {`store "arena.db"`, "Keeps the simulator's answers on disk, so that no query is paid for twice. With no simulator or formula, the plays are made elsewhere and told to a study."},
	"strategy":      {"utility: strategy * 2", "The player's own strategy."},
	"player":        {"utility: worth[player] * strategy", "The player or their group, as in player == row. As a number, its place from 1."},
	"others":        {"max(others.bid)", "A list of a per-player name over all the other players."},
	"everyone":      {"sum(everyone.strategy)", "A list of a per-player name over all players."},
	"count":         {"count(hawk)", "The number of players who play a strategy."},
	"load":          {"facility road: 2 * load", "The number of players who use the facility."},
	"facility_cost": {"utility: 10 - facility_cost", "The summed cost of the facilities in the player's strategy."},
}
