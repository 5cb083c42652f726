package gamefile

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/nashbook/nashbook/egta/frame"
	"github.com/nashbook/nashbook/egta/game"
	"github.com/nashbook/nashbook/egta/gamefile/internal/input"
)

func describeLog(log *game.Log) string {
	samples := input.Map(log.Sampled(), func(cell int) string { return fmt.Sprint(log.Samples(cell)) })
	return fmt.Sprint(describe(log.Means()), " ", strings.Join(samples, ""), " ", log.Range)
}

func TestMatchLogs(t *testing.T) {
	const (
		wins    = "player×2[a b] | 0.5| 0.75 0.25| 0.5 [1 0.5][0 0.5] [0, 1]"
		payoffs = "| 2 3 [1 3][2 4] [-inf, inf]"
	)
	for _, c := range []struct {
		text   string
		layout Layout
		want   string
	}{
		{"winner,loser,draw\na,b,no\nb,a,yes", Layout{}, wins},
		{"Date,Losing Bot,Winning Bot,Result\n1,b,a,win\n2,a,b,Draw", Layout{}, wins},
		{"up,down,tie\na,b,0\nb,a,1", Layout{Winner: "up", Loser: "down"}, wins},
		{"white,black,result\nb,a,0-1\na,b,1/2-1/2", Layout{Symmetric: true}, wins},
		{"model_a,model_b,winner,judge\nb,a,model_b,x\na,b,tie (bothbad),y", Layout{Symmetric: true}, wins},
		{"winner,loser,count\na,b,3\nb,a,1", Layout{}, "player×2[a b] | 0.5| 0.75 0.25| 0.5 [1 1 1 0][0 0 0 1] [0, 1]"},
		{"home,away,winner\na,b,a\na,b,draw", Layout{}, "home×1[a] away×1[b] | 0.75 0.25 [1 0.5][0 0.5] [0, 1]"},
		{"row,column,row_payoff,column_payoff\na,b,1,2\na,b,3,4", Layout{}, "row×1[a] column×1[b] " + payoffs},
		{"seed,strategy1,payoff1,strategy2,payoff2\n7,5,1,6,2\n8,5,3,6,4", Layout{}, "player1×1[5] player2×1[6] " + payoffs},
		{"BuyerStrategy,BuyerScore,SellerStrategy,SellerScore\na,1,b,2\na,3,b,4", Layout{}, "buyer×1[a] seller×1[b] " + payoffs},
		{"match,cat,dog,x,y\n1,a,b,1,2\n2,a,b,3,4", Layout{Payoffs: []string{"x", "y"}}, "cat×1[a] dog×1[b] " + payoffs},
		// A payoff goes to the player whom it names, wherever its column stands.
		{"home,away,away_goals,home_goals\na,b,2,1\na,b,4,3", Layout{}, "home×1[a] away×1[b] " + payoffs},
		{"home,away,away_goals,home_goals\na,b,2,1\na,b,4,3", Layout{Strategies: []string{"home", "away"}}, "home×1[a] away×1[b] " + payoffs},
		{"cat,dog,dog_naps,cat_naps\na,b,2,1\na,b,4,3", Layout{Payoffs: []string{"dog_naps", "cat_naps"}}, "cat×1[a] dog×1[b] " + payoffs},
		{"agent,opponent,opponent_score,mean_score\na,b,2,1\na,b,4,3", Layout{}, "agent×1[a] opponent×1[b] " + payoffs},
		{"home,away,away_score\na,b,1", Layout{Strategies: []string{"home", "away"}}, "home×1[a] away×1[b] | -1 1 [-1][1] [-inf, inf]"},
		{"white,black,black_won\na,b,true", Layout{Payoffs: []string{"black_won"}, Range: &game.Range{Hi: 1}}, "white×1[a] black×1[b] | 0 1 [0][1] [-inf, inf]"},
		{"opponent,agent,score,minutes\nb,a,1,9", Layout{}, "agent×1[a] opponent×1[b] | 1 -1 [1][-1] [-inf, inf]"},
		{"a b 1 2\na b 3 4", Layout{}, "row×1[a] column×1[b] " + payoffs},
		{"w,x,y,z\n1,5,6,2\n3,5,6,4", Layout{Strategies: []string{"x", "y"}, Payoffs: []string{"w", "z"}}, "x×1[5] y×1[6] " + payoffs},
		{"match,player,strategy,payoff\n1,q,b,2\n1,p,a,1\n2,p,a,3\n2,q,b,4", Layout{}, "p×1[a] q×1[b] " + payoffs},
		{"agent,opponent,score\na,b,1\na,b,4", Layout{Range: &game.Range{Hi: 10}}, "agent×1[a] opponent×1[b] | 2.5 7.5 [1 4][9 6] [-inf, inf]"},
		// Two players on one strategy make one sample, not two.
		{"s1,s2,u1,u2\na,a,1,2", Layout{Symmetric: true}, "player×2[a] | 1.5 [1.5] [-inf, inf]"},
	} {
		log, err := Matches(t.Context(), tableOf(t, c.text), c.layout)
		if err != nil {
			t.Errorf("%q: %v", c.text, err)
		} else if got := describeLog(log); got != c.want {
			t.Errorf("%q:\n got %s\nwant %s", c.text, got, c.want)
		}
	}
}

func TestBadLogsAreRefused(t *testing.T) {
	for text, want := range map[string]string{
		"winner,loser\n":                             "no matches",
		"winner,loser\na,b\n,a":                      `row 2: column "winner" names no strategy`,
		"winner,loser\na,b\ndraw,a":                  `row 2: the winner "draw" does not say who played`,
		"n,winner,loser\n1,a,b\n2,b,a":               `if not, .drop("n")`,
		"winner,loser,times\na,b,90":                 `.rename(count="times")`,
		"winner,loser,num_games\na,b,90":             `.rename(count="num_games")`,
		"row,column,score,frequency\na,b,1,9":        `column "frequency" can repeat a row only`,
		"agent,opponent,wins,games\na,b,30,100":      "cannot tell",
		"agent,opponent,duration\na,b,30":            "cannot tell",
		"agent,opponent,total_score\na,b,30":         "cannot tell",
		"agent,opponent,score,reward\na,b,1,2":       "cannot tell",
		"row,column,row_cost,column_cost\na,b,1,2":   "more is better",
		"winner,loser,count\na,b,1e12":               "more than the limit",
		"home,away,winner,count\na,b,a,9":            `column "count" can repeat a row only`,
		"row,column,score,Count\na,b,1,9":            `column "Count" can repeat a row only`,
		"home,away,winner\na,b,c":                    `row 1: column "winner" has "c", which is not "a", "b" or "draw"`,
		"player1,player2,winner\n2,1,1":              `the winner "1" could be either player`,
		"home,away,winner\na,a,a":                    "symmetric=true",
		"s1,s2,u1,u2\na,b,1,2\na,b,1,":               `row 2: column "u2" has no payoff`,
		"x,y,z\n1,2,3":                               `cannot tell what the columns "x", "y" and "z" mean`,
		"match,strategy,payoff\n1,a,1\n1,b,2\n2,a,3": `row 3: match "2" does not have the same players as match "1"`,
	} {
		_, err := Matches(t.Context(), tableOf(t, text), Layout{})
		wantError(t, text, err, want)
	}
}

func logFrom(t *testing.T, source string, layout Layout) (*game.Log, error) {
	t.Helper()
	value, err := valueFrom(t, source, Options{})
	if f, ok := value.(*frame.Frame); ok {
		return Matches(t.Context(), f, layout)
	}
	log, _ := value.(*game.Log)
	return log, err
}

// Each log holds two wins of ant over bee, a draw and a loss.
func TestEverySpellingOfAResult(t *testing.T) {
	spelled := func(header string, results ...string) string {
		return header + "\nant,bee," + strings.Join([]string{results[0], results[0], results[1], results[2]}, "\nant,bee,")
	}
	sources := []string{
		"cases/home-draw-away.csv", "cases/tie-spelling.csv", "cases/ids-and-names.csv", "cases/games.pgn",
		spelled("home,away,score", "2-1", "0-0", "1:10"),
		spelled("home,away,score", "2-1 (aet)", "0-0", "3-4 OT"),
		spelled("team,opponent,result", "W 2-1", "D 0-0", "L 3-1"),
		spelled("white_id,black_id,winner", "white", "draw", "black"),
		spelled("home,away,result", "1", "X", "2"),
		spelled("home,away,result", "Home win", "Draw", "Away win"),
		spelled("HomeTeam,AwayTeam,FTR", "H", "D", "A"),
		spelled("black,white,result", "B+R", "Jigo", "W+2.5"),
		spelled("agent,opponent,result", "1", "0.5", "0"),
		spelled("agent,opponent,outcome", "1", "0", "-1"),
		spelled("player1,player2,winner", "Player 1", "none", "Player 2"),
		spelled("white,black,result", "1-0", "½-½", "0-1") + "\nant,bee,*",
		spelled("model_a,model_b,winner_model_a,winner_model_b,winner_tie", "1,0,0", "0,0,1", "0,1,0"),
		spelled("home,away,home_win,away_win", "true,false", "false,false", "false,true"),
		spelled("home,away,H,D,A", "1,0,0", "0,1,0", "0,0,1"),
		spelled("agent,opponent,won,drawn,lost", "1,0,0", "0,1,0", "0,0,1"),
		spelled("white,black,draw,black_won", "0,0", "1,0", "0,1"),
		"game,agent,result\n1,ant,W\n1,bee,L\n2,bee,L\n2,ant,W\n3,ant,D\n3,bee,D\n4,ant,L\n4,bee,W",
		"id,agent,opponent,result\n1,ant,bee,W\n2,ant,bee,W\n3,ant,bee,D\n4,ant,bee,L\n1,bee,ant,L\n2,bee,ant,L\n3,bee,ant,D\n4,bee,ant,W",
		"agent,opponent,result\nant,bee,W\nbee,ant,L\nant,bee,W\nbee,ant,L\nant,bee,D\nbee,ant,D\nant,bee,L\nbee,ant,W",
		"winner,loser,score\nant,bee,2-1\nant,bee,3-0\nant,bee,1-1\nbee,ant,1-0",
	}
	for _, draw := range []string{"TIE", "tie (bothbad)", "both_bad", "Draw by repetition", "stalemate", "=", "T", "1/2"} {
		sources = append(sources, spelled("a,b,winner", "ant", draw, "bee"))
	}
	for _, source := range sources {
		log, err := logFrom(t, source, Layout{Symmetric: true})
		const want = "player×2[ant bee] | 0.5| 0.625 0.375| 0.5 [1 1 0.5 0][0 0 0.5 1] [0, 1]"
		if err != nil {
			t.Errorf("%q: %v", source, err)
		} else if got := describeLog(log); got != want {
			t.Errorf("%q:\n got %s\nwant %s", source, got, want)
		}
	}
}

func TestLogsOfOtherShapes(t *testing.T) {
	const player = `{"role": "r", "strategy": "a", "payoff": %d}`
	observation := `{"players": [` + player + ", " + player + "]}"
	groups := `"symmetry_groups": [{"id": 7, "role": "r", "strategy": "a", "count": 2}]`
	for _, c := range []struct {
		source string
		layout Layout
		want   string
	}{
		{"cases/numbered-agents.csv", Layout{}, "left×1[0] right×1[1] | 0.625 0.375 [1 1 0.5 0][0 0 0.5 1] [0, 1]"},
		{"cases/row-per-side.csv", Layout{Range: &game.Range{Hi: 5}}, "player×2[mean nice] | 1| 1.8 0.8| 3 [1][1.8][0.8][3] [-inf, inf]"},
		{"match,side,agent,opponent,score\n1,x,a,b,1\n1,o,b,a,2\n2,o,b,a,4\n2,x,a,b,3", Layout{}, "x×1[a] o×1[b] | 2 3 [1 3][2 4] [-inf, inf]"},
		{"agent,opponent,score\na,a,1\na,a,2\na,b,5", Layout{Sides: new(true)}, "player×2[a b] | 1.5| 5 ?| ? [1.5][5] [-inf, inf]"},
		// The rounds of a tournament are not the sides of a match.
		{"game,agent,opponent,score\n1,a,b,1\n1,a,a,0\n1,b,a,1", Layout{Range: &game.Range{Hi: 1}}, "agent×1[a b] opponent×1[a b] | 0 1| 1 0| 1 0| ? ? [0][1][1][0][1][0] [-inf, inf]"},
		{"home,away,winner\na,b,a\na,b,", Layout{Draw: []string{""}}, "home×1[a] away×1[b] | 0.75 0.25 [1 0.5][0 0.5] [0, 1]"},
		{"cases/observation.json", Layout{}, "buyer×2[shade] seller×1[firm] | 3 7 [3][7] [-inf, inf]"},
		{fmt.Sprintf(observation+"\n"+observation, 1, 3, 5, 7), Layout{}, "r×2[a] | 4 [2 6] [-inf, inf]"},
		{`{` + groups + `, "observations": [{"symmetry_groups": [{"id": 7, "payoff": 2}]}, {"players": [{"sid": 7, "p": 5}, {"sid": 7, "p": 7}]}]}`, Layout{}, "r×2[a] | 4 [2 6] [-inf, inf]"},
		{`{"roles": [{"name": "r", "count": 2, "strategies": ["b", "a"]}], "profiles": [{` + strings.Replace(groups, "2}", `2, "payoff": 4}`, 1) + `}]}`, Layout{}, "r×2[b a] | ?| ? ?| 4 [4] [-inf, inf]"},
	} {
		log, err := logFrom(t, c.source, c.layout)
		if err != nil {
			t.Errorf("%q: %v", c.source, err)
		} else if got := describeLog(log); got != c.want || log.Note == "" {
			t.Errorf("%q:\n got %s\nwant %s, with a note: %s", c.source, got, c.want, log.Note)
		}
	}
}

func TestARangeNeverChangesAPayoff(t *testing.T) {
	for _, scores := range [][2]float64{{0, 1}, {0.2, 0.9}, {-1, 1}, {-1, 3}, {0, 5}, {1, 4}, {30, 70}} {
		f := tableOf(t, fmt.Sprintf("agent,opponent,score\na,b,%v\na,b,%v", scores[0], scores[1]))
		games := map[string]bool{}
		for _, lo := range []float64{math.Inf(-1), -100, -5, -3, -1, 0, scores[0]} {
			for _, hi := range []float64{scores[1], 1, 3, 5, 10, 100} {
				layout := Layout{Range: &game.Range{Lo: lo, Hi: hi}, Symmetric: true}
				if log, err := Matches(t.Context(), f, layout); err == nil {
					games[describeLog(log)] = true
				} else {
					wantError(t, dump(f), err, "total=")
				}
			}
		}
		if len(games) != 1 {
			t.Errorf("the scores %v gave the games %v", scores, games)
		}
		log, err := Matches(t.Context(), f, Layout{Range: &game.Range{Lo: -500, Hi: 900}, Total: new(200.0)})
		if err != nil || log.Samples(1)[0] != 200-scores[0] {
			t.Errorf("the scores %v with a total: %v, %v", scores, log, err)
		}
	}
}

func TestScoresThatContradictTheirTotalAreQuestioned(t *testing.T) {
	text := "agent,opponent,score\n" + strings.Repeat("nice,nice,3\nnice,mean,0\nmean,mean,1\nmean,nice,5\n", 200)
	_, err := logFrom(t, text, Layout{Range: &game.Range{Hi: 5}, Symmetric: true})
	wantError(t, "a prisoner's dilemma", err, "do not seem to add up to 5")
}
