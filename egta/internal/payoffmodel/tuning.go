package payoffmodel

// Tuning has a model's choices between bias and variance.
type Tuning struct {
	// FewPlayers is the number up to which one whose strategy was chosen, and not dealt, changes
	// the others' payoffs by more than a linear model can make up for.
	FewPlayers int
	// Trust is the number of samples that one near the mixture can vouch for.
	Trust float64
	// NearShare is the share of the samples that lie within one bandwidth.
	NearShare float64
	// The locality is how fast a sample's weight falls with its distance. It starts at FirstLocality, and
	// stays between Widest and Narrowest. A fit that misses multiplies it by Narrowing, and any other by Widening.
	FirstLocality, Widest, Narrowest, Narrowing, Widening float64
	// The model misses near the mixture if its squared errors average more than ToleratedMiss of
	// their variance, and for one strategy if they are above PlainMiss.
	ToleratedMiss, PlainMiss float64
	// PoolWeight is the number of samples that a role's variance is worth for one of its strategies.
	PoolWeight float64
	// LinkEvidence is the number of standard errors by which another role must be seen to matter.
	LinkEvidence float64

	// A role's payoffs are smoothed along its list if it has from FewestSmoothed strategies, which can
	// show whether they are smooth, to MostSmoothed, since the work grows with the cube.
	FewestSmoothed, MostSmoothed int
	// Its estimates must be likelier by OrderEvidence, in the logarithm, than if the order meant nothing.
	// If they are not, though their variance is below PlainVariance of that among them, it is never smoothed.
	OrderEvidence, PlainVariance float64
	// Nothing is smoothed above SmoothedLocality: where the model misses, neighbours are missed alike.
	SmoothedLocality float64
	// Alike is the share of the variance from the slopes that smoothing is taken to leave.
	Alike float64

	// Up to MostSeated players, each seat's payoff is a sample. Beyond, the memory would fill too soon.
	MostSeated int
	// Up to MostSymmetric individuals with the same strategies are taken to be interchangeable after SymmetrySamples
	// for each comparison between them, if that leaves at most SymmetryNoise times the variance, and until
	// they differ by AsymmetryEvidence standard errors.
	MostSymmetric                                     int
	SymmetrySamples, SymmetryNoise, AsymmetryEvidence float64
}

// DefaultTuning was chosen on the games of internal/families, with seeds below 1,000.
func DefaultTuning() Tuning {
	return Tuning{
		FewPlayers: 12, Trust: 3, NearShare: 0.3, FirstLocality: 0.2, Widest: 0.005, Narrowest: 6, Narrowing: 3, Widening: 0.7,
		ToleratedMiss: 0.6, PlainMiss: 3, PoolWeight: 8, LinkEvidence: 5,
		FewestSmoothed: 8, MostSmoothed: 64, OrderEvidence: 3, PlainVariance: 0.15, SmoothedLocality: 0.3, Alike: 0.15,
		MostSeated: 128, MostSymmetric: 48, SymmetrySamples: 20, SymmetryNoise: 1.1, AsymmetryEvidence: 3.5,
	}
}
