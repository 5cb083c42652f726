package routing

import (
	"cmp"
	"math"
	"slices"

	"github.com/nashbook/nashbook/egta/internal/hindsight"
	"github.com/nashbook/nashbook/internal/random"
	"github.com/nashbook/nashbook/internal/unlisted"
)

const (
	mostPlays = 1 << 16
	// leastVariance stands for none, since a Variance of 0 is one that is not known.
	leastVariance = 1e-200
)

// gains samples what the players on each strategy in use could gain.
type gains struct {
	*traffic
	deviators []hindsight.Deviator
	// now has the strategy of each deviator, and tempted the last that a draw showed to be better.
	now, tempted []flow
	// loose is the greatest part of a gain in the last draw that was only a bound.
	loose, greatest float64
}

// Gains samples what the players gain by leaving a solution.
func (e *Engine) Gains(s *unlisted.Solution, _ bool) (hindsight.Gains, error) {
	t, err := e.read(s)
	if err != nil {
		return nil, err
	}
	return t.gains()
}

func (t *traffic) gains() (*gains, error) {
	g := &gains{traffic: t.used()}
	noises, err := t.noises()
	if err != nil {
		return nil, err
	}
	for r, own := range g.flows {
		class := t.Travellers[r].Class
		for _, f := range own {
			d := hindsight.Deviator{Role: r, Top: math.Inf(1), Bottom: math.Inf(-1), Certain: !t.noisy[class]}
			if !d.Certain {
				d.Variance = noises[class].variance(t.Travellers[r], t.listed[r], f.facilities)
			}
			g.deviators, g.now = append(g.deviators, d), append(g.now, f)
		}
	}
	g.tempted = slices.Clone(g.now)
	return g, nil
}

func (g *gains) Deviators() []hindsight.Deviator { return g.deviators }

func (g *gains) MostPlays() int {
	if slices.Contains(g.noisy, true) {
		return mostPlays
	}
	return 1
}

func (g *gains) Draw(key random.Key, effort hindsight.Effort, open []bool, gains []hindsight.Gain) error {
	if err := g.meter.Pay(2 * effort.Plays); err != nil {
		return err
	}
	m, err := g.market(func(class, facility, load int) (float64, error) {
		return g.meanCost(class, facility, load, key, effort.Plays)
	})
	g.loose, g.greatest = 0, 0
	for i := 0; i < len(open) && cmp.Or(err, g.meter.Ctx.Err()) == nil; i++ {
		if !open[i] {
			continue
		}
		role, now, checked := g.deviators[i].Role, g.now[i], g.tempted[i]
		best, gain, bound := m.respond(role, now)
		if gain > 0 {
			g.tempted[i] = best
		}
		if g.deviators[i].Certain {
			checked = best
		}
		gains[i] = hindsight.Gain{
			Upper: bound, Checked: m.prices[g.Travellers[role].Class].gain(now.facilities, checked.facilities),
			Move: func() string { return g.route(role, checked).Name },
		}
		g.loose, g.greatest = max(g.loose, bound-gain), max(g.greatest, bound)
	}
	return cmp.Or(err, g.meter.Ctx.Err())
}

func (g *gains) Scope() unlisted.Scope {
	s := unlisted.Scope{Over: "over every route"}
	if g.loose > g.greatest/2 && g.loose > rounding {
		s.Notes = []string{"The links of some loop cost less than nothing in all, so the best route could only be bounded, and the regret may be much lower. A two-way link with a negative cost is such a loop."}
	}
	return s
}

// noise bounds that of one class's costs, at one profile.
type noise struct {
	// stay and join are standard deviations.
	prices
	// shared marks the facilities that have a random value in common with another.
	shared []bool
	// anyRoute holds for the facilities that a player could join on a route of a graph.
	anyRoute map[*unlisted.Graph]spread
}

// A spread bounds the noise of a sum. Variances add for independent terms, and standard deviations for the rest.
type spread struct{ variance, sd float64 }

func (s spread) plus(t spread) spread { return spread{s.variance + t.variance, s.sd + t.sd} }
func (s spread) or(t spread) spread   { return spread{max(s.variance, t.variance), max(s.sd, t.sd)} }

func (t *traffic) noises() ([]noise, error) {
	if !slices.Contains(t.noisy, true) {
		return nil, nil
	}
	stay, join := make([]int, len(t.loads)), make([]int, len(t.loads))
	for f := range t.loads {
		stay[f], join[f] = t.loadsFor(f)
	}
	staying, stayErr := t.SDs(t.meter.Ctx, stay)
	joining, joinErr := t.SDs(t.meter.Ctx, join)
	if err := cmp.Or(t.meter.Ctx.Err(), stayErr, joinErr); err != nil {
		return nil, err
	}
	var noises []noise
	for class, programs := range t.programs {
		n, reader := noise{prices{staying[class], joining[class]}, make([]bool, len(programs)), map[*unlisted.Graph]spread{}}, map[int]int{}
		for f, program := range programs {
			for _, input := range program.Reads() {
				if other, read := reader[input]; read {
					n.shared[f], n.shared[other] = true, true
				}
				reader[input] = f
			}
		}
		noises = append(noises, n)
	}
	return noises, nil
}

func (n noise) of(facility int, sds []float64) spread {
	if n.shared[facility] {
		return spread{sd: sds[facility]}
	}
	return spread{variance: float64(sds[facility] * sds[facility])}
}

func (n noise) sum(facilities []int, sds []float64) (total spread) {
	for _, f := range facilities {
		total = total.plus(n.of(f, sds))
	}
	return total
}

// onAnyRoute counts the noisiest way out of each node, since a route leaves none twice.
func (n noise) onAnyRoute(g *unlisted.Graph) spread {
	total, known := n.anyRoute[g]
	for node := 0; node < len(g.Out) && !known; node++ {
		var most spread
		for _, a := range g.Out[node] {
			most = most.or(n.of(a.Facility, n.join))
		}
		total = total.plus(most)
	}
	n.anyRoute[g] = total
	return total
}

// variance bounds that of the gain, in one play, from leaving some facilities for any one strategy.
// It is 0 where there is no bound.
func (n noise) variance(t unlisted.Traveller, listed [][]int, own []int) float64 {
	var joined spread
	for _, facilities := range listed {
		joined = joined.or(n.sum(facilities, n.join))
	}
	for _, trip := range t.Trips {
		joined = joined.or(n.onAnyRoute(trip.Graph))
	}
	all := joined.plus(n.sum(own, n.stay))
	if variance := all.variance + float64(all.sd*all.sd); variance < math.Inf(1) {
		return max(variance, leastVariance)
	}
	return 0
}
