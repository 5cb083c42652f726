package regret

// Tuning has the choices that decide what a test costs. Those of Approximation also decide how
// often an approximate bound is wrong; no other can make a bound wrong.
type Tuning struct {
	// PoolWeight is the number of samples that the variance of a seat's other deviations is worth.
	PoolWeight float64
	// CommonVariance is the share of a seated gain's variance that an untried sweep is taken
	// to have. It is hopeful, so that a sweep gets a try.
	CommonVariance float64
	// MeanVariance is what a group's mean payoff adds to a weighted gain, in variances of a
	// seated one, times the players.
	MeanVariance float64
	// MostEvidence is how many samples of a noisy way one of a precise way can stand for.
	MostEvidence float64
	// WeightAfter is the number of seated samples from which weighting's cost can be forecast.
	WeightAfter int

	// A split gain has from FewestDealt to MostDealt dealt profiles for each sample. 0 rules that way out.
	FewestDealt, MostDealt float64
	// PairingWeight is the number of samples that the pairs of a seat's other deviations are worth.
	PairingWeight float64

	// A test deals for DealFirst times the queries of one sweep before it considers one.
	DealFirst float64
	// SweepOvershoot is the sweeps that are made beyond the forecast, since they come whole and two are under way.
	SweepOvershoot float64
	// A Prior's gain is doubted by PriorDoubt times its standard error, plus PriorSlack of its size.
	PriorDoubt, PriorSlack float64
	// A control must remove ControlCost of variance for each unit of range and regret, in a game whose
	// profiles have at most WidestControlled plays.
	ControlCost      float64
	WidestControlled int

	// A round gives a deviation RoundShare of the samples that it seems to need, and at most
	// FirstSamples and one for each SamplesPerStep that it has had, so that it overshoots little.
	RoundShare                   float64
	FirstSamples, SamplesPerStep int
	// MostRepeats bounds the conditions over which the queries that all deviations share are averaged.
	MostRepeats int
	// ManyDeviations is the number above which a plan takes longer than a round, and is kept
	// until each could have had another sample.
	ManyDeviations int

	// Suspect is the gain, in units of Regret, above which a refutation tends to come before an acceptance.
	Suspect float64
	// A test that can refute samples only the suspects among deviations that have had FocusAfter
	// samples, until they have had FocusFor more than twice their share.
	FocusAfter, FocusFor int
	// It stops weighting one that has had HopelessAfter samples, and plainly gains more than Hopeless times Regret.
	Hopeless      float64
	HopelessAfter int

	// Wariness is the standard errors by which a gain is feared to be above its estimate, in the choice
	// between carrying a test on and a new one.
	Wariness float64

	Abandon       Abandon
	Approximation Approximation
}

// Abandon says when a test looks Unpromising. Gains and edges are in units of Regret.
type Abandon struct {
	// A deviation needs Samples, and must gain more than a half by Errors standard errors.
	Samples, Errors float64
	// A proposer's candidate is expected to leave a gain of about Gain, give or take Spread.
	Gain, Spread float64
	// An edge below Hopeless is never cleared, and one above Safe always is.
	Hopeless, Safe float64
	// Cost times the variance over the squared edge is about the queries that clear a deviation.
	Cost float64
}

// Approximation says what a test assumes of tails of which nothing is known.
type Approximation struct {
	// WarmUp samples come before the first bet, and at least LeastSamples before a bound.
	WarmUp, LeastSamples int
	// LeastReach is how far a sample is taken to stray, in units of what a usual one wins.
	// That slows only bets that would otherwise be won before LeastSamples.
	LeastReach float64
	// A bound waits until a payoff that comes once in Rarity plays has come, except with probability δ.
	Rarity float64
	// A gain whose standard deviation is below Quiet times its distance from the line may be that of
	// a player who has yet to win. One of n wins once in n plays, and a bolder one once in about
	// e × n. So its rarity is RarityPerPlayer times the players, up to MostRarity.
	Quiet, RarityPerPlayer, MostRarity float64
	// Restart voids a deviation's bets when a sample passes the top that they assumed.
	Restart bool
}

// DefaultTuning was chosen on the games of internal/families, with seeds below 1,000.
func DefaultTuning() Tuning {
	return Tuning{
		PoolWeight: 2, CommonVariance: 0.125, MeanVariance: 0.1, MostEvidence: 20, WeightAfter: 4,
		FewestDealt: 0.125, MostDealt: 8, PairingWeight: 4,
		DealFirst: 0.5, SweepOvershoot: 2, PriorDoubt: 1.3, PriorSlack: 0.3, ControlCost: 0.3, WidestControlled: 64,
		RoundShare: 0.25, FirstSamples: 2, SamplesPerStep: 12, MostRepeats: 16, ManyDeviations: 1000,
		Wariness: 0.3, Suspect: 0.75, FocusAfter: 8, FocusFor: 480, Hopeless: 0.5, HopelessAfter: 8,
		Abandon: Abandon{Samples: 10, Errors: 2.6, Gain: 0.2, Spread: 0.35, Hopeless: 1. / 20, Safe: 1. / 3, Cost: 12},
		Approximation: Approximation{
			WarmUp: 6, LeastSamples: 30, LeastReach: 10, Rarity: 50, Quiet: 0.1, RarityPerPlayer: 3, MostRarity: 150, Restart: true,
		},
	}
}
