// Package frozen holds the methods that exist only so that calls of releases 0.1.0 and
// 0.2.0 keep their samples and their numbers. Do not improve them or build on them.
// egta/frozen.go chooses them, and nothing else may import this package.
//
// Certify and LearnMixed need a game with one finite range, and a serial driver whose
// Target is the regret. They number their own conditions. docs/proofs/learn.md proves
// their promises.
package frozen
