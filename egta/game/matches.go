package game

// Matches are contests between two agents, already played, for egta.RankMatches.
type Matches struct {
	List []Match
	// Seated says that First and Second are seats, such as white and black, of which one
	// may have an advantage. Leave it false where First is simply the winner.
	Seated bool
	// Together, unless it is empty, names what a Cluster is, such as "prompt". The matches
	// of one cluster may then depend on each other.
	Together string
	// Note says what a file was taken to be.
	Note string
}

// A Match is one contest.
type Match struct {
	First, Second string
	// Score is that of First: 1 for a win, 1/2 for a draw, 0 for a loss, or any share between.
	Score   float64
	Cluster string
}
