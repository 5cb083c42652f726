package gamefile

import (
	"fmt"
	"strings"
	"testing"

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
