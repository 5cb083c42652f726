FEE = 0


def play(profile, seed, configuration):
    return [2 - FEE]
