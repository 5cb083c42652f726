FEE = 0


def play(profile, seed, configuration):
    return [1 - FEE]
