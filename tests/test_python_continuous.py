"""Games of intervals and private values, from Python."""

import nashbook as nb
import pytest

pytestmark = pytest.mark.usefixtures("python_client")

AUCTION = """game auction {
  players bidder[2]
  private value ~ uniform(0, 1)
  strategies bids
  utility: if strategy > max(others.strategy) then value - strategy else 0
}"""


def test_an_auction_is_searched_certified_and_played():
    auction = nb.compile(AUCTION, bids=nb.between(0, 1))
    found = nb.search(auction, regret=0.005)
    rule = found.equilibria
    assert found.converged and (rule.strategy - rule.value / 2).abs().max() < 0.01
    assert nb.certify(auction, found, regret=0.01)
    assert not nb.certify(auction, 0.3, regret=0.01)
    plays = nb.plays(auction, found, samples=2000)
    assert list(plays.columns) == ["play", "player", "value", "strategy", "payoff"]
    assert plays.payoff.mean() == pytest.approx(1 / 6, abs=0.01)
    with pytest.raises(nb.Error, match="needs a list of strategies"):
        nb.learn(auction, regret=0.1)
