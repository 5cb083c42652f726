// Package solve analyses games whose payoffs are known: Nash and correlated
// equilibria, dominance, quantal response, evolutionary stability, dynamics,
// rankings and the price of anarchy.
//
// Every equilibrium comes with a regret that is computed from the table, apart
// from the method that found it. Searches are limited by work and never by the
// clock, so an answer is the same on every run. A cancelled context ends a
// computation with the context's error.
//
// Payoffs are compared exactly, except that one with 14 or more significant
// digits ties with another that differs only by rounding, as 0.1 + 0.2 does
// with 0.3.
package solve
