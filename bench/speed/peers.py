"""Times one Python peer on one workload.

Reads the workload as JSON and writes the best time and the estimated means.
Like the scalar Go loop, a peer only averages payoff samples: it checks no range
and looks for no equilibria.
"""

import importlib
import json
import sys
import time

import numpy as np


def main() -> None:
    module, style, repeats = sys.argv[1:]
    workload = json.load(sys.stdin)
    run = getattr(importlib.import_module(module), workload["kind"] + style)
    arrays = [np.array(workload[name]) for name in ("values", "strategies", "uses") if workload[name]]
    run(1024, *arrays)  # Numba compiles here, off the clock.
    seconds = []
    for _ in range(int(repeats)):
        start = time.perf_counter()
        means = run(workload["samples"], *arrays)
        seconds.append(time.perf_counter() - start)
    json.dump({"seconds": min(seconds), "means": means.ravel().tolist()}, sys.stdout)


if __name__ == "__main__":
    main()
