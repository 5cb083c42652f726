"""Usage: study.py exact|approximate version|code run|replay. Prints what it finds, as JSON."""

import dataclasses
import json
import random
import sys

import nashbook
import rules

BASE = 0.8


def market(profile, seed, configuration):
    """A function of the script, with a global value, a module and an outcome."""
    luck, crowding = random.Random(seed), configuration["crowding"]
    payoffs = [round(BASE - crowding * (profile.count(mine) - 1) + rules.noise(luck), 3) for mine in profile]
    return payoffs, {"price": round(luck.random(), 3)}


def with_bonus(bonus):
    def closure(profile, seed, configuration):
        luck = random.Random(seed)
        return [round(0.2 + bonus * (mine == "south") + rules.noise(luck), 3) for mine in profile]

    return closure


@dataclasses.dataclass
class Auction:
    fee: float

    def play(self, profile, seed, configuration):
        luck = random.Random(seed)
        return [round(0.8 - self.fee * (mine == "south") + rules.noise(luck), 3) for mine in profile]


def game_of(simulator):
    return nashbook.Game(
        players={"trader": 2},
        strategies=["north", "south"],
        simulator=simulator,
        parameters={"crowding": 0.3},
        store=f"{guarantee}-{known_by}.sqlite",
        version="1" if known_by == "version" else None,
        replay=mode == "replay",
        workers=1,
        **({"range": (0, 1), "outcomes": {"price": (0, 1)}} if guarantee == "exact" else {}),
    )


def summary(result):
    return [result.approximate, result.queries, result.equilibria.to_dict("list")]


guarantee, known_by, mode = sys.argv[1:]
game = game_of(market)
found = nashbook.search(game, regret=0.2)
findings = [summary(found), nashbook.outcomes(game, found, samples=60).to_dict("list")]
others = [rules.imported, with_bonus(0.5), with_bonus(0.6)]
if known_by == "code":  # a method's code counts even with a version
    others.append(Auction(0.5).play)
findings += [summary(nashbook.learn(game_of(simulator), regret=0.3)) for simulator in others]
print(json.dumps(findings))
