"""Turn a Python function into a Nashbook simulator.

import random
import nashbook

def play(profile, seed, configuration):
    luck = random.Random(seed).random()
    return [luck if strategy == "bold" else 0.4 for strategy in profile]

nashbook.serve(play)
"""

from nashbook._serve import serve

__all__ = ["serve"]
