"""Simulators whose strategies are numbers from intervals, and networks with all their routes."""

import nashbook
import numpy
import pytest

pytestmark = pytest.mark.usefixtures("python_client")


def loss(shade, patience):
    return (shade - 0.3) ** 2 + (patience / 5 - 0.8) ** 2


def play_one(profile, seed, configuration):
    return [-loss(**strategy) for strategy in profile]


def play_many(profiles, seeds, configuration):
    return -loss(profiles["shade"], profiles["patience"])


@pytest.mark.parametrize("simulator", [play_one, play_many])
def test_a_function_gets_a_record_of_numbers(simulator):
    strategies = {"shade": nashbook.between(0, 1), "patience": nashbook.between(0, 5)}
    game = nashbook.Game(
        players={"trader": 2},
        strategies=strategies,
        simulator=simulator,
        vectorized=simulator is play_many,
        range=(-2, 0),
        sd=0,
        workers=1,
    )
    found = nashbook.search(game, regret=0.05)
    rows = found.equilibria
    assert numpy.dot(rows.probability, loss(rows.shade, rows.patience)) < 0.075
    assert "that were tried" in found.guarantee


def test_plays_of_an_interval_can_be_made_elsewhere(tmp_path):
    game = nashbook.Game(
        players=["a"], strategies={"a": nashbook.between(0, 1)}, store=tmp_path / "lab.db", range=(-1, 0), sd=0
    )
    study = nashbook.study(game)
    for _ in range(100):
        found = nashbook.search(study, regret=0.05, pure=True)
        if found.wanted.empty:
            break
        assert len(study.wanted) == len(found.wanted)
        rows = found.wanted.itertuples()
        nashbook.tell(study, [{"id": row.id, "payoffs": [-abs(float(row.profile) - 0.6)]} for row in rows])
    assert found.converged
    assert abs(float(found.equilibria.profile[0]) - 0.6) < 0.08


def test_all_routes_takes_records():
    links = [{"from": "s", "to": "t", "minutes": minutes} for minutes in (1, 4.5)]
    assert str(nashbook.all_routes(links, "s", "t")) == "all routes from s to t"
