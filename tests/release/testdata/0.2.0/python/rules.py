import os
import random

NOISE = 0.1


def noise(luck):
    if os.environ.get("FORBID_SIMULATOR"):
        raise RuntimeError("the store should have had this sample")
    return luck.uniform(-NOISE, NOISE)


def imported(profile, seed, configuration):
    luck = random.Random(seed)
    return [round(0.3 + 0.4 * (mine == "north") + noise(luck), 3) for mine in profile]
