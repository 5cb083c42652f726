package search

import (
	"github.com/nashbook/nashbook/egta/internal/payoffmodel"
	"github.com/nashbook/nashbook/egta/internal/regret"
)

// Tuning has the choices that decide what a search costs. None can make a bound wrong.
type Tuning struct {
	Test     regret.Tuning
	Model    payoffmodel.Tuning
	Schedule Schedule
	Mixtures MixedTuning
	Profiles PureTuning
}

// A Schedule says when a search proposes, and when it tests.
type Schedule struct {
	// Under a budget, a search proposes with at most Proposing of it, and abandons no test after
	// LastChance of it. After a failed test it may propose with Mending of what is left.
	Proposing, LastChance, Mending float64
	// ProposingAlone is the share for proposing where there is only a budget.
	ProposingAlone float64
	// The first short test comes after FirstInterim queries, or InterimPerWorker for each worker, or
	// InterimPerDeviation for each deviation, since an earlier one would bound nothing.
	FirstInterim, InterimPerWorker, InterimPerDeviation int
	// Where deviations are many, InterimAtMost and a tenth of InterimPerDeviation for each suffice.
	InterimAtMost int
	// A short test takes one query for each QueriesPerInterim so far, and the next comes when
	// the run is InterimGrowth times as long.
	QueriesPerInterim, InterimGrowth int
	// One comes even near an equilibrium if the full test will take InterimAhead times the queries so far. It may
	// then take that share of the full test's queries, up to as many as there have been. 0 rules both out.
	InterimAhead float64
	// A further equilibrium may cost Patience times the first, plus LeastPatience queries. The search
	// gives up after Misses starts that lead to nothing new, and two more for each equilibrium.
	Patience, LeastPatience, Misses int

	// A study's samples are recalled until the model would hold RecalledValues numbers, supposing
	// that a payoff depends on at most WidestRecalled plays.
	// More than MostRecalled would take long to read.
	RecalledValues, WidestRecalled, MostRecalled int
	// An earlier test is carried on while it seems cheaper than a new one, which is taken to get LaterDelta
	// of δ, and to need ProposingCost times its own queries to choose its candidate. That is weighed
	// again each time that the run has grown by one query in QueriesPerReview.
	LaterDelta, ProposingCost float64
	QueriesPerReview          int
	// A new strategy's first forecasts are rough, so it gets Trial of a new test's queries unless it plainly gains.
	Trial float64
	// More budget goes to the latest test until that would have Outgrown times the samples that chose its
	// candidate, and the budget allows a new one LeastNewTest of all the samples so far.
	Outgrown, LeastNewTest float64
	// A budget that has been raised may be raised again, by Hoped times what the earlier calls spent.
	// Stakes for each small instalment alone would be far too bold for their sum.
	Hoped float64
}

// MixedTuning is that of the proposer of mixtures.
type MixedTuning struct {
	// Growth is the size of a round, as a share of the queries since the start.
	Growth float64
	// A candidate's likely regret must be within FirstMargin of the regret asked for. That share
	// shrinks by MarginDecay with each test that fails, down to LeastMargin.
	FirstMargin, MarginDecay, LeastMargin float64
	// AcceptedRisk is the number of gains that are expected above a likely regret.
	AcceptedRisk float64
	// Caution scales what more samples seem to save a test, since a failed one costs too. ForecastCaution
	// scales a second guess, which heeds the range, and the greater one counts.
	Caution, ForecastCaution float64
	// A test is taken to need CostPerVariance times a gain's variance over its squared edge: twice the
	// logarithm of 1/δ, and a query to compare with. One with less than LeastEdge is abandoned.
	CostPerVariance, LeastEdge float64

	// A role's reach is the regret that could be claimed soon: at least ReachInErrors standard
	// errors, and LeastReach of the regret asked for.
	ReachInErrors, LeastReach float64
	// Its temperature is at most Temperature times the reach, and may itself cost LogitSlack of the
	// reach in regret. A step multiplies it by at least Cooling and at most Heating.
	Temperature, LogitSlack, Cooling, Heating float64
	// Negligible is the share of the likeliest strategy's probability below which another is dropped.
	Negligible float64

	// A step goes FirstDamping of the way to the model's equilibrium. That share is halved, down to
	// LeastDamping, after a step that did worse than forecast, and grows by Recovery after any other.
	FirstDamping, LeastDamping, Recovery float64
	// A step moves a role's mixture by at most LongestStep in total variation. Each step that did
	// worse than forecast multiplies that by StepDecay, down to ShortestStep, and is forgotten by Fading.
	LongestStep, StepDecay, ShortestStep, Fading float64
	// A step is shortened while it would raise the likely regret by more than the factor Doubting.
	Doubting float64
	// The proposer starts afresh after RestartSteps steps, if it has not lowered its regret to the share
	// Progress in RestartAfter times the queries that its best took.
	Progress                   float64
	RestartSteps, RestartAfter int

	// Once the likely regret is within NarrowWithin times that asked for, each role keeps only Sparse strategies, if a pure
	// mixture seems to add at most SparseRegret of it. Either the rest are behind by PlainLead of it, or the test is at
	// most SparseCost times as dear. That ends after NarrowDistrust steps that did worse than forecast.
	Sparse                                                            int
	NarrowWithin, SparseRegret, SparseCost, PlainLead, NarrowDistrust float64
	// Once it is within PolishWithin, the model's equilibria at Coolings times the temperature may be proposed too.
	// So may one with still fewer strategies, if it makes the search at most SparserCost times as dear.
	PolishWithin, SparserCost float64
	Coolings                  []float64
	// CostPerRange times the range over the edge is what a test needs of a gain that has no noise.
	CostPerRange float64

	// PerCondition queries of individuals share a condition, so that noise that their strategies
	// share cancels. A group's plays share one anyway.
	// PerSeatedCondition do where the seats are named, so that each seat's luck cancels.
	PerCondition, PerSeatedCondition int
	// A group can take one more chosen strategy in a query for each PlayersPerSeat, up to MostSeats,
	// while the others still stand for the mixture.
	PlayersPerSeat, MostSeats int
	// Samples go to strategies that might gain more than Level times the regret. None is taken to be
	// nearer to that than LeastSlack, so that one close call does not take them all.
	Level, LeastSlack float64

	// A study's samples are cut into RecalledBatches. The model is fitted to them RecalledFits times, since
	// each fit starts from the last, and then takes RecalledSteps. One in PastPerRound counts towards a round's size.
	RecalledBatches, RecalledFits, RecalledSteps, PastPerRound int

	// A role of more than MostPooled strategies starts with FirstPooled of them, evenly spaced.
	MostPooled, FirstPooled int
	// MostSolved is the number of strategies up to which a step heeds the slopes.
	MostSolved int
	// Mixtures nearer than Same in total variation are one equilibrium, and those further than
	// Far are two. Beyond Near, the model is asked about three points between them, and not one.
	Same, Near, Far float64
}

// PureTuning is that of the proposer of pure profiles.
type PureTuning struct {
	// A player moves for a gain that is above WorthMoving times the regret, and forgets one that
	// is below Harmless times it, each by Errors standard errors.
	WorthMoving, Harmless, Errors float64
	// A deviation gets at least FirstSamples, which doubles with each failed test, and at first at
	// most FirstDepth times that.
	FirstSamples, FirstDepth int
	// PlayersPerMove is the size of game in which one more player may move in a round.
	PlayersPerMove int
	// FirstStride is the share of a group that moves together at first.
	FirstStride float64
	// Best responses may cycle, so they start afresh after RestartPasses passes without progress.
	// They are given up after GiveUpPasses, and GiveUpPlays more examinations.
	RestartPasses, GiveUpPasses, GiveUpPlays int

	// A survey takes over after SurveyAfter passes, and two for each player. 0 rules it out.
	// It gives up when it has refuted MostProspects profiles.
	SurveyAfter, MostProspects int
	// It takes in FirstProspects, one every so many rounds, without waiting for a refutation that a budget may not allow.
	FirstProspects int
	// Its rounds sample ExitsPerRound deviations, each at least FirstSurveyed times, and once for each
	// SamplesPerStep that it has had.
	ExitsPerRound, FirstSurveyed, SamplesPerStep int
	// A profile is tested once its gains are below Clear times the regret. One whose gains are only below
	// Passable times it waits for a better until the run is PassableWait times as long. Passable is above
	// Harmless, so that every profile is either tested or refuted.
	Clear, Passable float64
	PassableWait    int
	// A refutation needs Doubt more standard errors for each root of the logarithm of the rounds.
	// The variance of all gains is worth PoolWeight samples of one.
	Doubt, PoolWeight float64
	// One query in QueriesPerDoubt goes to the profile that was refuted least surely.
	QueriesPerDoubt int
	// The start is the mean of the share RecalledShare of a study's samples that is newest. A strategy that
	// has the share OftenPlayed of its role's players there comes early in a survey.
	RecalledShare, OftenPlayed float64
}

// DefaultTuning was chosen on the games of internal/families, with seeds below 1,000.
func DefaultTuning() Tuning {
	return Tuning{
		Test: regret.DefaultTuning(), Model: payoffmodel.DefaultTuning(),
		Schedule: Schedule{
			Proposing: 0.5, LastChance: 0.75, Mending: 0.25, ProposingAlone: 0.45,
			FirstInterim: 4000, InterimPerWorker: 20, InterimPerDeviation: 400, InterimAtMost: 100_000, QueriesPerInterim: 8, InterimGrowth: 3, InterimAhead: 2,
			Patience: 5, LeastPatience: 2000, Misses: 8,
			RecalledValues: 1 << 24, WidestRecalled: 64, MostRecalled: 250_000, LaterDelta: 0.13, ProposingCost: 0.7, QueriesPerReview: 4, Trial: 0.15, Outgrown: 6, LeastNewTest: 0.05, Hoped: 0.4,
		},
		Mixtures: MixedTuning{
			Growth: 0.07, FirstMargin: 0.9, MarginDecay: 0.9, LeastMargin: 0.5, AcceptedRisk: 0.2, Caution: 1.2, ForecastCaution: 1.5, CostPerVariance: 10, LeastEdge: 0.15,
			ReachInErrors: 7, LeastReach: 0.8, Temperature: 0.3, LogitSlack: 0.25, Cooling: 0.6, Heating: 1.3, Negligible: 0.02,
			FirstDamping: 0.7, LeastDamping: 0.1, Recovery: 1.3, LongestStep: 0.3, StepDecay: 0.6, ShortestStep: 0.05, Fading: 0.99,
			Doubting: 1.25, Progress: 0.7, RestartSteps: 40, RestartAfter: 12,
			Sparse: 3, NarrowWithin: 2, PlainLead: 0.5, SparseRegret: 0.25, SparseCost: 1, NarrowDistrust: 1.5,
			PolishWithin: 1.3, SparserCost: 1.1, Coolings: []float64{0.5, 0.25}, CostPerRange: 3,
			PerCondition: 8, PerSeatedCondition: 8, PlayersPerSeat: 25, MostSeats: 16, Level: 0.7, LeastSlack: 0.3,
			RecalledBatches: 40, RecalledFits: 2, RecalledSteps: 3, PastPerRound: 3,
			MostPooled: 320, FirstPooled: 40, MostSolved: 1000, Same: 0.05, Near: 0.25, Far: 0.9,
		},
		Profiles: PureTuning{
			WorthMoving: 0.2, Harmless: 0.7, Errors: 2, FirstSamples: 3, FirstDepth: 4, PlayersPerMove: 250, FirstStride: 0.125,
			RestartPasses: 40, GiveUpPasses: 100, GiveUpPlays: 2000,
			SurveyAfter: 1, MostProspects: 500, FirstProspects: 5, ExitsPerRound: 6, FirstSurveyed: 8, SamplesPerStep: 3, Doubt: 0.3, PoolWeight: 8,
			Clear: 0.4, Passable: 0.85, PassableWait: 4, QueriesPerDoubt: 5, RecalledShare: 0.25, OftenPlayed: 0.05,
		},
	}
}
