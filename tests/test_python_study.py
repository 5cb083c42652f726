"""Studies from Python: of a function, and of plays that are made elsewhere."""

import pickle
import random
from pathlib import Path

import nashbook as nb
import numpy as np
import pandas as pd
import pytest

pytestmark = pytest.mark.usefixtures("python_client")

LINES = {"players": ["x", "y"], "strategies": ["a", "b"], "range": (0, 1)}


def payoffs_of(wanted):
    return [
        [random.Random(play.seed).random() / 2 + 0.4 * (name == "b") for name in play.profile.split(", ")]
        for play in wanted.itertuples()
    ]


FORMS = {
    "dicts": lambda wanted, payoffs: [{"id": i, "payoffs": p} for i, p in zip(wanted.id, payoffs, strict=True)],
    "columns": lambda wanted, payoffs: wanted.join(pd.DataFrame(payoffs, columns=["x", "y"])).iloc[::-1],
    "lists": lambda wanted, payoffs: wanted.assign(payoffs=list(map(np.array, payoffs))).set_index("id"),
    "gaps": lambda wanted, payoffs: wanted.assign(payoffs=pd.Series(payoffs[: len(payoffs) // 2 + 1])),
}


def test_plays_are_told_as_dicts_or_frames():
    results = []
    for name, form in FORMS.items():
        told = 0
        for _ in range(100):
            study = nb.study(nb.Game(store=f"{name}.db", **LINES))
            found = nb.search(study, regret=0.1)
            if found.wanted.empty:
                break
            told += nb.tell(study, form(found.wanted, payoffs_of(found.wanted)))
        assert found.converged and found.equilibria.strategy.tolist() == ["b", "b"] and told > 0
        results.append(found.equilibria)
    assert results[0].equals(results[1]) and results[0].equals(results[2])


def test_a_game_without_a_simulator_needs_a_store_and_no_more():
    with pytest.raises(TypeError, match="needs simulator=, or store="):
        nb.Game(**LINES)
    with pytest.raises(nb.Error, match="workers= needs a simulator"):
        nb.Game(store="s.db", workers=2, **LINES)


def test_studies_without_a_store_share_samples_only_with_the_same_function():
    def study(amount):
        def play(profile, seed, configuration):
            return [amount * float(Path("rate.txt").read_text())] * 2

        return nb.study(nb.Game(simulator=play, workers=1, **LINES))

    Path("rate.txt").write_text("1")
    first = study(0.5)
    assert nb.search(first, regret=0.2).equilibria.payoff[0] == 0.5 and len(study(0.5).calls) == 1
    assert nb.search(study(0.25), regret=0.2).equilibria.payoff[0] == 0.25
    Path("rate.txt").write_text("0.25")
    assert nb.search(study(0.5), regret=0.2).equilibria.payoff[0] == 0.125


def test_calling_a_study_gives_that_of_other_parameters():
    def play(profile, seed, configuration):
        return [configuration["prize"] * (name == "b") for name in profile]

    study = nb.study(nb.Game(simulator=play, parameters={"prize": 1}, store="prize.db", workers=1, **LINES))
    assert nb.search(study(prize=0.5), regret=0.1, pure=True).equilibria.welfare[0] == 1
    assert isinstance(study(prize=0.5), nb.Study) and len(study(prize=0.5).calls) == 1 and study.calls.empty
    with pytest.raises(TypeError, match="give its game a store="):
        pickle.dumps(study)


def test_a_total_spares_a_league_its_mirror_matches(tmp_path):
    league = nb.Game(players={"agent": 2}, strategies=["a", "b"], range=(0, 1), total=1, store=tmp_path / "league.db")
    wanted = nb.search(nb.study(league), regret=0.1).wanted
    assert set(wanted.profile) == {"a, b", "b, a"}
