package protocol

import "github.com/nashbook/nashbook/egta/game"

// MaxConditions is the number of different seeds.
const MaxConditions = 1 << 32

// golden is 2^64 divided by the golden ratio. Its multiples spread evenly.
const golden = 0x9e3779b97f4a7c15

// Seed is the seed of the j-th of these conditions. Stores are keyed by it, so
// it must never change.
//
// The run's seed keys a permutation of the 32-bit numbers, and each stream
// reads that permutation from its own offset. So a stream never repeats a seed,
// and two streams of n conditions share one with probability 2n/2^32, where
// separate permutations would share n²/2^32 of them.
func Seed(c game.Conditions, j int) uint32 {
	position := uint32(c.Stream*golden>>32) + uint32(c.First+j)
	left, right := uint16(position>>16), uint16(position)
	key := mix(c.Seed + golden)
	for range 8 { // a Feistel network
		key += golden
		left, right = right, left^uint16(mix(key^uint64(right)))
	}
	return uint32(left)<<16 | uint32(right)
}

// mix is the output function of SplitMix64.
func mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
