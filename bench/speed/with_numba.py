"""The workloads in Numba, with an inlined xoshiro256+ in place of its slower generator.

The plain versions loop over conditions as the scalar Go ones do. The blocked
versions draw a block first, so that LLVM can vectorise the loop over it.
"""

from collections.abc import Callable
from typing import TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
State = tuple[np.uint64, np.uint64, np.uint64, np.uint64]
Function = TypeVar("Function", bound=Callable[..., object])

BLOCK = 512
SEED = tuple(np.random.SeedSequence(0).generate_state(4, np.uint64))


def compiled(function: Function) -> Function:
    return cast(Function, numba.njit(fastmath=True, error_model="numpy")(function))


@compiled
def uniform(state: State) -> tuple[float, State]:
    a, b, c, d = state
    value = np.int64((a + d) >> np.uint64(11)) * 2.0**-53
    c, d = c ^ a, d ^ b
    return float(value), (a ^ d, b ^ c, c ^ (b << np.uint64(17)), d << np.uint64(45) | d >> np.uint64(19))


@compiled
def fill(out: Floats, state: State, shift: float) -> State:
    for j in range(len(out)):
        value, state = uniform(state)
        out[j] = value + shift
    return state


@compiled
def table(samples: int, payoffs: Floats) -> Floats:
    state, sums = SEED, np.zeros_like(payoffs)
    for cell in range(len(payoffs)):
        low, total = payoffs[cell] - 2.5, 0.0
        for _ in range(samples):
            value, state = uniform(state)
            total += low + 5 * value
        sums[cell] = total
    return sums / samples


@compiled
def congestion(samples: int, payoffs: Floats, strategies: Integers, uses: Integers) -> Floats:
    state, sums = SEED, np.zeros_like(payoffs)
    users, facilities = np.nonzero(uses)
    draws, noise = np.empty(uses.shape[1]), np.empty(len(uses))
    for _ in range(samples):
        state = fill(draws, state, -0.5)
        noise[:] = 0
        for k in range(len(users)):
            noise[users[k]] += draws[facilities[k]]
        for cell in range(len(payoffs)):
            sums[cell] += payoffs[cell] - noise[strategies[cell]]
    return sums / samples


@compiled
def auction(samples: int, shares: Floats) -> Floats:
    state, sums = SEED, np.zeros_like(shares)
    for _ in range(samples):
        x, state = uniform(state)
        y, state = uniform(state)
        for k in range(len(shares) // 2):
            a, b = shares[2 * k] * x, shares[2 * k + 1] * y
            sums[2 * k] += (x - a) * (a > b)
            sums[2 * k + 1] += (y - b) * (b > a)
    return sums / samples


@compiled
def table_blocked(samples: int, payoffs: Floats) -> Floats:
    state, sums, draws = SEED, np.zeros_like(payoffs), np.empty(BLOCK)
    for cell in range(len(payoffs)):
        low, total = payoffs[cell] - 2.5, 0.0
        for _ in range(samples // BLOCK):
            state = fill(draws, state, 0.0)
            for j in range(BLOCK):
                total += low + 5 * draws[j]
        sums[cell] = total
    return sums / samples


@compiled
def congestion_blocked(samples: int, payoffs: Floats, strategies: Integers, uses: Integers) -> Floats:
    state, sums = SEED, np.zeros_like(payoffs)
    users, facilities = np.nonzero(uses)
    draws, noise = np.empty((uses.shape[1], BLOCK)), np.empty((len(uses), BLOCK))
    for _ in range(samples // BLOCK):
        state = fill(draws.reshape(-1), state, -0.5)
        noise[:] = 0
        for k in range(len(users)):
            into, draw = noise[users[k]], draws[facilities[k]]
            for j in range(BLOCK):
                into[j] += draw[j]
        for cell in range(len(payoffs)):
            payoff, row, total = payoffs[cell], noise[strategies[cell]], 0.0
            for j in range(BLOCK):
                total += payoff - row[j]
            sums[cell] += total
    return sums / samples


@compiled
def auction_blocked(samples: int, shares: Floats) -> Floats:
    state, sums, x, y = SEED, np.zeros_like(shares), np.empty(BLOCK), np.empty(BLOCK)
    for _ in range(samples // BLOCK):
        state = fill(y, fill(x, state, 0.0), 0.0)
        for k in range(len(shares) // 2):
            first, second = 0.0, 0.0
            for j in range(BLOCK):
                a, b = shares[2 * k] * x[j], shares[2 * k + 1] * y[j]
                first += x[j] - a if a > b else 0.0
                second += y[j] - b if b > a else 0.0
            sums[2 * k] += first
            sums[2 * k + 1] += second
    return sums / samples
