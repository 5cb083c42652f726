"""The workloads in NumPy: preallocated, in place, in cache-sized blocks.

The generator is SFC64, the fastest that NumPy has. Sample counts are multiples
of the block.
"""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

BLOCK = 8192


def table(samples: int, payoffs: Floats) -> Floats:
    random = np.random.Generator(np.random.SFC64(0))
    rows = 4
    sums, draws = np.zeros_like(payoffs), np.empty((rows, BLOCK))
    lows = payoffs[:, None] - 2.5
    for first in range(0, len(payoffs), rows):
        low, total = lows[first : first + rows], sums[first : first + rows]
        for _ in range(samples // BLOCK):
            random.random(out=draws)
            draws *= 5
            draws += low
            total += draws.sum(axis=1)
    return sums / samples


def congestion(samples: int, payoffs: Floats, strategies: Integers, uses: Integers) -> Floats:
    random = np.random.Generator(np.random.SFC64(0))
    incidence = uses.astype(np.float64)
    sums, utility = np.zeros_like(payoffs), np.empty(BLOCK)
    draws, noise = np.empty((uses.shape[1], BLOCK)), np.empty((len(uses), BLOCK))
    for _ in range(samples // BLOCK):
        random.random(out=draws)
        draws -= 0.5
        np.matmul(incidence, draws, out=noise)
        for cell, strategy in enumerate(strategies):
            np.subtract(payoffs[cell], noise[strategy], out=utility)
            sums[cell] += utility.sum()
    return sums / samples


def auction(samples: int, shares: Floats) -> Floats:
    random = np.random.Generator(np.random.SFC64(0))
    pairs = shares.reshape(-1, 2)
    sums, values, bids = np.zeros_like(pairs), np.empty((2, BLOCK)), np.empty((2, BLOCK))
    wins = np.empty((2, BLOCK), dtype=np.bool_)
    for _ in range(samples // BLOCK):
        random.random(out=values)
        for pair, total in zip(pairs, sums, strict=True):
            np.multiply(values, pair[:, None], out=bids)
            np.greater(bids, bids[::-1], out=wins)
            np.subtract(values, bids, out=bids)
            bids *= wins
            total += bids.sum(axis=1)
    return sums / samples
