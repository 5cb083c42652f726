"""The built-ins and the kinds of values that they give. "make docs" generates this file from their definitions."""

# fmt: off
# ruff: noqa
# mypy: disable-error-code="empty-body"

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from nashbook._declare import Declarable
from nashbook._objects import Object, Parameterized, Verdict, builtin, field

if TYPE_CHECKING:
    import builtins as py
    from os import PathLike
    from typing import SupportsFloat

    from pandas import DataFrame

    from nashbook._declare import Deviations, Profile, Ranges

__all__ = [
    "Certificate",
    "Chart",
    "Design",
    "Distribution",
    "Game",
    "Prediction",
    "Price",
    "Ranking",
    "ResponseGraph",
    "Result",
    "SampleGame",
    "SetOfAllRoutes",
    "Study",
    "Trajectory",
    "Interval",
    "abs",
    "all",
    "all_routes",
    "alpha_rank",
    "any",
    "bernoulli",
    "best_responses",
    "beta",
    "between",
    "bimatrix",
    "binomial",
    "break_even_size",
    "ceil",
    "certify",
    "choice",
    "clip",
    "concat",
    "contains",
    "correlated_equilibrium",
    "count",
    "cumsum",
    "design",
    "differences",
    "dominance",
    "estimate",
    "exp",
    "expected",
    "exponential",
    "factored_bound",
    "floor",
    "gamma",
    "gs",
    "help",
    "hoeffding_bound",
    "known",
    "laplace",
    "learn",
    "len",
    "loads",
    "log",
    "lognormal",
    "max",
    "mean",
    "median",
    "min",
    "moran",
    "nash_average",
    "noisy",
    "normal",
    "number",
    "outcomes",
    "pareto",
    "payoffs",
    "plays",
    "plot",
    "poisson",
    "predict",
    "price_of_anarchy",
    "price_of_stability",
    "product",
    "profiles",
    "psp",
    "pure_equilibria",
    "quantal_response",
    "quantile",
    "rademacher_bound",
    "random_congestion",
    "random_game",
    "rank",
    "read",
    "regret",
    "replicator",
    "round",
    "routes",
    "sd",
    "search",
    "sign",
    "solve",
    "sorted",
    "sqrt",
    "stable_strategies",
    "study",
    "sum",
    "table",
    "tell",
    "text",
    "to_game",
    "triangular",
    "truncated",
    "undominated",
    "uniform",
    "unique",
    "welfare",
    "win_or_lose",
    "write",
]


class Certificate(Verdict, kind="a certificate"):
    """A certificate."""

    @property
    @field
    def verdict(self) -> str:
        """"yes", "no", or "undecided" where a budget or an interrupt ended the run."""

    @property
    @field
    def certified(self) -> bool:
        """Whether the verdict is "yes"."""

    @property
    @field
    def guarantee(self) -> str:
        """The promise, in one sentence."""

    @property
    @field
    def approximate(self) -> bool:
        """Whether the promise is a large-sample approximation, and not exact."""

    @property
    @field
    def regret(self) -> float:
        """The estimated regret."""

    @property
    @field
    def regret_bound(self) -> float:
        """A certified bound on the regret, whatever the verdict."""

    @property
    @field
    def deviation(self) -> py.dict[str, Any]:
        """A dict of player, from, to and gain (estimated). It is empty unless the verdict is "no"."""

    @property
    @field
    def deviations(self) -> DataFrame:
        """A frame of the ways to deviate: equilibrium, player, from, to, the estimated gain, and a gain_bound
        that holds for that row.
        """

    @property
    @field
    def wanted(self) -> DataFrame:
        """A frame of the plays that a study waits for, if they are made elsewhere: id, seed and profile. Give
        their payoffs to tell.
        """

    @property
    @field
    def delta(self) -> float:
        """The failure probability spent."""

    @property
    @field
    def queries(self) -> int:
        """Simulator calls: one profile under one condition."""

    @property
    @field
    def samples(self) -> int:
        """Single payoffs used."""

    @property
    @field
    def converged(self) -> bool:
        """Whether the verdict is "yes" or "no"."""

    @property
    @field
    def parameters(self) -> py.dict[str, Any]:
        """A dict of the game's parameters."""

    @property
    @field
    def range(self) -> py.list[float]:
        """The range that every sample was held to."""

    @property
    @field
    def seed(self) -> int:
        """The seed."""

    @property
    @field
    def version(self) -> str:
        """The release of Nashbook."""


class Chart(Object, kind="a chart"):
    """A chart."""

    @property
    @field
    def description(self) -> str:
        """The line that a terminal shows in its place."""


class Design(Object, kind="a design"):
    """A design."""

    @property
    @field
    def guarantee(self) -> str:
        """The promise, in one sentence."""

    @property
    @field
    def approximate(self) -> bool:
        """Whether the promise is a large-sample approximation, and not exact."""

    @property
    @field
    def best(self) -> py.dict[str, Any]:
        """A dict of the chosen parameters."""

    @property
    @field
    def settings(self) -> DataFrame:
        """A frame: the parameters, the objective's mean, lower, upper and samples, regret_bound, the number of
        equilibria found, and best.
        """

    @property
    @field
    def objective(self) -> str:
        """The name of what was maximized or minimized."""

    @property
    @field
    def shortfall(self) -> float:
        """A certified bound on how much better than the chosen setting any other is."""

    @property
    @field
    def game(self) -> Game:
        """The game at the chosen setting."""

    @property
    @field
    def equilibria(self) -> DataFrame:
        """A frame of the equilibria that were found at the chosen setting."""

    @property
    @field
    def delta(self) -> float:
        """The failure probability spent."""

    @property
    @field
    def queries(self) -> int:
        """Simulator calls: one profile under one condition."""

    @property
    @field
    def converged(self) -> bool:
        """False where the run ended before it reached its regret and its epsilon. What it says is still true."""

    @property
    @field
    def seed(self) -> int:
        """The seed."""

    @property
    @field
    def version(self) -> str:
        """The release of Nashbook."""


class Distribution(Object, kind="a distribution"):
    """A distribution."""

    @property
    @field
    def name(self) -> str:
        """The distribution as the language writes it."""

    @property
    @field
    def mean(self) -> float:
        """The exact mean."""

    @property
    @field
    def range(self) -> py.list[Any]:
        """The least and the greatest draw."""


class Game(Declarable, kind="a game"):
    """A game."""

    @property
    @field
    def name(self) -> str:
        """The game's name or title."""

    @property
    @field
    def players(self) -> py.dict[str, Any]:
        """A dict of the number of players in each group, with 1 for an individual."""

    @property
    @field
    def strategies(self) -> py.dict[str, Any]:
        """A dict of the strategies of each player or group."""

    @property
    @field
    def profiles(self) -> float:
        """The number of profiles."""

    @property
    @field
    def range(self) -> py.list[float]:
        """Bounds on every sampled utility."""

    @property
    @field
    def parameters(self) -> py.dict[str, Any]:
        """A dict of the parameters of a declared game."""


class Prediction(Object, kind="a prediction"):
    """A prediction."""

    @property
    @field
    def guarantee(self) -> str:
        """The promise, in one sentence."""

    @property
    @field
    def approximate(self) -> bool:
        """Whether the promise is a large-sample approximation, and not exact."""

    @property
    @field
    def outcomes(self) -> DataFrame:
        """A frame like that of outcomes, or of differences if there is a baseline."""

    @property
    @field
    def strategies(self) -> DataFrame:
        """A frame: equilibrium, player, strategy, probability, lower and upper."""

    @property
    @field
    def baseline(self) -> bool:
        """The prediction for the baseline alone, or false if there is none."""

    @property
    @field
    def wanted(self) -> DataFrame:
        """A frame of the plays that a study waits for, if they are made elsewhere: id, seed and profile. Give
        their payoffs to tell.
        """

    @property
    @field
    def delta(self) -> float:
        """The failure probability spent."""

    @property
    @field
    def queries(self) -> int:
        """Simulator calls: one profile under one condition."""

    @property
    @field
    def converged(self) -> bool:
        """False where the run ended early, did not reach its epsilon or could bound nothing. What it says is
        still true.
        """

    @property
    @field
    def seed(self) -> int:
        """The seed."""

    @property
    @field
    def version(self) -> str:
        """The release of Nashbook."""


class Price(Object, kind="a price"):
    """A price."""

    @property
    @field
    def value(self) -> float:
        """The price, where it is known exactly, and otherwise unknown."""

    @property
    @field
    def lower(self) -> float:
        """A lower bound on the price, unknown where the price may be undefined."""

    @property
    @field
    def upper(self) -> float:
        """An upper bound on the price."""

    @property
    @field
    def optimum(self) -> py.list[float]:
        """Bounds on the greatest welfare of any profile."""

    @property
    @field
    def equilibrium(self) -> py.list[float]:
        """Bounds on the welfare of the equilibrium."""

    @property
    @field
    def caveat(self) -> str:
        """Why the price is undefined, or what it assumes."""


class Ranking(Object, kind="a ranking"):
    """A ranking."""

    @property
    @field
    def guarantee(self) -> str:
        """The promise, in one sentence."""

    @property
    @field
    def approximate(self) -> bool:
        """Whether the promise is a large-sample approximation, and not exact."""

    @property
    @field
    def agents(self) -> DataFrame:
        """A frame, best first: agent, rating, lower, upper, rank, best_rank, worst_rank and matches, and
        league if there are several.
        """

    @property
    @field
    def next(self) -> DataFrame:
        """A frame of the matches that would help most: agent, opponent, and their matches so far."""

    @property
    @field
    def wanted(self) -> DataFrame:
        """A frame of the plays that a study waits for, if they are made elsewhere: id, seed and profile. Give
        their payoffs to tell.
        """

    @property
    @field
    def cycles(self) -> py.list[Any]:
        """A list of the clearest cycles. In each, every agent beats the next, and the last beats the first."""

    @property
    @field
    def shortfall(self) -> float:
        """A bound on how much better than one of the top any later agent is."""

    @property
    @field
    def note(self) -> str:
        """What else to know: cycles, agents without a rating, seats, and how a log was read."""

    @property
    @field
    def delta(self) -> float:
        """The failure probability spent."""

    @property
    @field
    def queries(self) -> int:
        """Simulator calls: the matches that the run played."""

    @property
    @field
    def converged(self) -> bool:
        """False where the run or the log ended before it settled the top. What it says is still true."""

    @property
    @field
    def seed(self) -> int:
        """The seed."""

    @property
    @field
    def version(self) -> str:
        """The release of Nashbook."""


class ResponseGraph(Object, kind="a response graph"):
    """A response graph."""

    @property
    @field
    def edges(self) -> DataFrame:
        """A frame: from, to, player, strategy and gain."""

    @property
    @field
    def sinks(self) -> DataFrame:
        """A frame of the sets of profiles that play never leaves: sink, profile and welfare."""


class Result(Object, kind="a result"):
    """A result."""

    @property
    @field
    def guarantee(self) -> str:
        """The promise, in one sentence."""

    @property
    @field
    def approximate(self) -> bool:
        """Whether the promise is a large-sample approximation, and not exact."""

    @property
    @field
    def equilibria(self) -> DataFrame:
        """A frame of the listed equilibria, with an estimated regret and a certified regret_bound."""

    @property
    @field
    def payoffs(self) -> DataFrame:
        """A frame: profile, player, strategy, mean, lower, upper and samples."""

    @property
    @field
    def rounds(self) -> DataFrame:
        """A frame: round, samples, active payoffs, radius and queries so far."""

    @property
    @field
    def deviations(self) -> DataFrame:
        """A frame of the ways to deviate: equilibrium, player, from, to, the estimated gain, and a gain_bound
        that holds for that row.
        """

    @property
    @field
    def wanted(self) -> DataFrame:
        """A frame of the plays that a study waits for, if they are made elsewhere: id, seed and profile. Give
        their payoffs to tell.
        """

    @property
    @field
    def history(self) -> DataFrame:
        """A frame of the bound at some points of the run: queries, the regret_bound of all that would have
        been listed, and the best_bound of any one.
        """

    @property
    @field
    def survivors(self) -> DataFrame:
        """A frame of the strategies that an equilibrium may use. gs and psp with pure=False rule out the
        dominated ones.
        """

    @property
    @field
    def game(self) -> Game:
        """The empirical game, whose payoffs are only estimates. A game too large to list has none."""

    @property
    @field
    def epsilon(self) -> float:
        """The accuracy that gs or psp reached."""

    @property
    @field
    def delta(self) -> float:
        """The failure probability spent."""

    @property
    @field
    def queries(self) -> int:
        """Simulator calls: one profile under one condition."""

    @property
    @field
    def samples(self) -> int:
        """Single payoffs used, which is what the paper counts."""

    @property
    @field
    def converged(self) -> bool:
        """False where a budget, an interrupt or a fault ended the run. What the result says is still true."""

    @property
    @field
    def method(self) -> str:
        """The function that made the result."""

    @property
    @field
    def options(self) -> py.dict[str, Any]:
        """A dict of that function's own arguments."""

    @property
    @field
    def parameters(self) -> py.dict[str, Any]:
        """A dict of the game's parameters."""

    @property
    @field
    def range(self) -> py.list[float]:
        """The range that every sample was held to."""

    @property
    @field
    def seed(self) -> int:
        """The seed."""

    @property
    @field
    def version(self) -> str:
        """The release of Nashbook."""

    @property
    @field
    def next(self) -> DataFrame:
        """From estimate, a frame of the profiles to play next: profile, matches so far, and the width of its
        interval.
        """


class SampleGame(Object, kind="a sample game"):
    """A sample game."""

    @property
    @field
    def players(self) -> Any:
        """A dict of the number of players in each group."""

    @property
    @field
    def strategies(self) -> Any:
        """A dict of the strategies of each player or group."""

    @property
    @field
    def profiles(self) -> Any:
        """The number of profiles, played or not."""

    @property
    @field
    def payoffs(self) -> Any:
        """A frame of the payoffs that have samples: profile, player, strategy, mean and samples."""


class SetOfAllRoutes(Object, kind="a set of all routes"):
    """A set of all routes."""


class Study(Parameterized, kind="a study"):
    """A study."""

    @property
    @field
    def calls(self) -> DataFrame:
        """A frame of the calls so far: call, method, arguments, strategies, what it found, its new queries,
        and whether it finished.
        """

    @property
    @field
    def wanted(self) -> DataFrame:
        """A frame of the plays that a study waits for, if they are made elsewhere: id, seed and profile. Give
        their payoffs to tell.
        """

    @property
    @field
    def game(self) -> Game:
        """The game that is studied."""

    @property
    @field
    def name(self) -> str:
        """The game's name or title."""

    @property
    @field
    def players(self) -> py.dict[str, Any]:
        """A dict of the number of players in each group, with 1 for an individual."""

    @property
    @field
    def strategies(self) -> py.dict[str, Any]:
        """A dict of the strategies of each player or group."""

    @property
    @field
    def profiles(self) -> float:
        """The number of profiles."""

    @property
    @field
    def range(self) -> py.list[float]:
        """Bounds on every sampled utility."""

    @property
    @field
    def parameters(self) -> py.dict[str, Any]:
        """A dict of the parameters of a declared game."""


class Trajectory(Object, kind="a trajectory"):
    """A trajectory."""

    @property
    @field
    def path(self) -> DataFrame:
        """A frame: time, player, strategy and share."""

    @property
    @field
    def end(self) -> py.dict[str, Any]:
        """A dict of each player's last mixture."""

    @property
    @field
    def regret(self) -> float:
        """The regret of the last mixture."""


class Interval(Object, kind="an interval"):
    """An interval."""

    @property
    @field
    def lo(self) -> float:
        """The lower end."""

    @property
    @field
    def hi(self) -> float:
        """The upper end."""


@builtin
def abs(x: Any) -> Any:
    """The absolute value.

    In the Nashbook language:

        abs([0.25, 4])
    """


@builtin
def all(*values: Any) -> bool:
    """Whether every item is true. A number counts as true unless it is 0.

    In the Nashbook language:

        all([x > 2 for x in 1..4])
    """


@builtin
def all_routes(links: Any, origin: Any, destination: Any) -> SetOfAllRoutes:
    """Every route that visits no node twice, as the strategies of a player. The links are read as by
    routes, and each must be a facility. search then finds a pure equilibrium, and bounds its regret
    over all those routes.

    In the Nashbook language:

        all_routes([{from: "s", to: "a"}, {from: "a", to: "t"}, {from: "s", to: "t"}], "s", "t")
    """


@builtin
def alpha_rank(game: Game | Study | SampleGame | DataFrame, alpha: Any = None, population: SupportsFloat = 50, agents: Any = None) -> DataFrame:
    """A frame of the share of time that evolution spends on each profile: rank, profile and mass. alpha is
    by default the limit of strong selection. A symmetric two-player game ranks agents instead;
    agents=True or agents=False overrides that.

    In a population of m, a mutant that gains d takes over with chance (1 - exp(-alpha d)) / (1 - exp(-m
    alpha d)). No alpha is too large, and the limit is exact. Among agents, d is the mutant's payoff
    against the resident, less the resident's against the mutant. agents=True suits measured scores that
    are only nearly symmetric.

    In the Nashbook language:

        game rps {
          players a, b
          strategies rock = 0, paper = 1, scissors = 2
          utility: (strategy - sum(others.strategy) + 1) % 3 - 1
        }
        alpha_rank(rps)
    """


@builtin
def any(*values: Any) -> bool:
    """Whether some item is true. A number counts as true unless it is 0.

    In the Nashbook language:

        any([x > 2 for x in 1..4])
    """


@builtin
def bernoulli(p: Any) -> Distribution:
    """1 with probability p, and otherwise 0.

    In the Nashbook language:

        bernoulli(0.3)
    """


@builtin
def best_responses(game: Game | Study | SampleGame | DataFrame, better: bool = False) -> ResponseGraph:
    """The graph of profitable moves to a best response, or with better=True of all profitable moves. It
    has edges and sinks, and can be plotted.

    A sink is a set of profiles that play never leaves: a pure equilibrium, or a cycle.

    In the Nashbook language:

        best_responses(random_game(2, 3)).sinks
    """


@builtin
def beta(a: Any, b: Any) -> Distribution:
    """The beta distribution on [0, 1].

    In the Nashbook language:

        beta(2, 5).mean
    """


@builtin
def between(lo: Any, hi: Any) -> Interval:
    """Every number from lo to hi, as the strategies of a player or as one field of them. search then
    bounds the regret over all those numbers.

    In the Nashbook language:

        between(0, 1)
    """


@builtin
def bimatrix(A: Any, B: Any = None, rows: Any = None, columns: Any = None) -> Game:
    """The game in which row gets A and column gets B; without B it is zero-sum. A matrix is a list of
    rows, or a frame. Strategies take their names from rows and columns, or from the frame's labels, or
    are 1, 2, ….

    In the Nashbook language:

        bimatrix([[3, 0], [5, 1]], [[3, 5], [0, 1]], rows=["share", "steal"], columns=["share", "steal"])
    """


@builtin
def binomial(n: Any, p: Any) -> Distribution:
    """The number of successes in n independent trials, each with probability p.

    In the Nashbook language:

        binomial(10, 0.3).mean
    """


@builtin
def break_even_size(delta: SupportsFloat = 0.05) -> float:
    """The number of payoffs below which bound="rademacher" cannot beat Hoeffding's.

    In the Nashbook language:

        break_even_size(0.1)
    """


@builtin
def ceil(x: Any) -> Any:
    """The least whole number that is at least x.

    In the Nashbook language:

        ceil([0.25, 4])
    """


@builtin
def certify(game: Game | Study | SampleGame | DataFrame, profile: Any, regret: SupportsFloat, budget: SupportsFloat | None = None, delta: SupportsFloat = 0.05, seed: SupportsFloat = 0, range: Ranges | None = None, sd: Deviations | None = None, approximate: bool | None = None, means: Any = None, thrifty: bool = False) -> Certificate:
    """Tests one profile, in a game of any size: "yes" says that its regret is within regret, and "no" that
    a deviation gains more than half of that. profile is text, a list of strategies, a dict of
    probabilities (for everyone, or one for each player), or one equilibrium from a frame or a result.
    Where strategies are numbers or rules, it is a result, a strategy, a function of the private values,
    or a dict of those for each player. thrifty=True tests as search does, with fewer queries. range is
    [lo, hi], a dict with one for each player, or "derived". sd bounds a payoff's standard deviation,
    for all or in a dict. With neither, or with approximate=True, the result is a large-sample
    approximation, and says so. means is [lo, hi] for every expected payoff; with it, sd stays exact
    against a mixture of any size.

    In the Nashbook language:

        g = noisy(random_game(2, 3), uniform(-1, 1))
        certify(g, "1, 2", regret=0.2)
    """


@builtin
def choice(values: Any, weights: Any = None) -> Distribution:
    """One of the values, in proportion to its weight. Without weights, all are equally likely.

    In the Nashbook language:

        choice([0, 100], [99, 1]).mean
    """


@builtin
def clip(x: Any, lo: Any, hi: Any) -> Any:
    """Moves x into the interval from lo to hi.

    In the Nashbook language:

        clip([-1, 0.5, 2], 0, 1)
    """


@builtin
def concat(*lists: Any) -> Any:
    """Joins lists end to end.

    In the Nashbook language:

        concat([1, 2], 5..7)
    """


@builtin
def contains(within: Any, item: Any) -> bool:
    """Whether a list holds an item, or text holds other text.

    In the Nashbook language:

        contains(["up", "down"], "up")
    """


@builtin
def correlated_equilibrium(game: Game | Study | SampleGame | DataFrame, coarse: bool = False, worst: bool = False) -> DataFrame:
    """A frame of the correlated equilibrium with the greatest welfare, or with worst=True the least:
    profile, probability, welfare and regret. With coarse=True players can deviate only before they hear
    their recommendation.

    It is a lottery over profiles in which each player, told only its own strategy, does best to play
    it. In a group, the strategies of a profile are dealt out at random.

    In the Nashbook language:

        correlated_equilibrium(random_game(2, 3))
    """


@builtin
def count(condition: Any = None) -> Any:
    """In a frame's verbs, the number of rows, or of those for which a condition holds. On a list, how many
    items are true.

    In the Nashbook language:

        table({x: 1..5}).summarize(n=count(), large=count(x > 3))
    """


@builtin
def cumsum(values: Any) -> Any:
    """The running totals of a list, or in mutate of a column.

    In the Nashbook language:

        table({x: 1..4}).mutate(total=cumsum(x))
    """


@builtin
def design(game: Game | Study | SampleGame | DataFrame, over: Any, maximize: Any = None, minimize: Any = None, regret: SupportsFloat | None = None, epsilon: SupportsFloat | None = None, budget: SupportsFloat | None = None, pure: bool = False, equilibria: SupportsFloat = 4, delta: SupportsFloat = 0.05, seed: SupportsFloat = 0, approximate: bool | None = None, parallel: SupportsFloat = 32, range: Ranges | None = None, sd: Deviations | None = None, means: Any = None, start: Profile | Result | Design | None = None, predict: bool = False, where: Any = None) -> Design:
    """Finds the setting of a game's parameters with the best outcome, "welfare" or player's payoff at
    equilibrium, to within epsilon. over is a dict of the values to try, or of intervals from which it
    chooses some. It certifies an equilibrium within regret at each setting. At one that seems best it
    looks for more, up to equilibria, and judges by the worst. start is where the first setting's search
    begins. regret and epsilon default to each other, or to the best that budget buys. With predict=True
    it judges each setting at an exact equilibrium, as predict does, and not at the profile found. where
    is a condition on the parameters, such as a + b <= 1, or its text; settings that break it are left
    out. range and sd are as in search, and their records may also name outcomes. An interval that has
    neither is approximate, and says so.

    In the Nashbook language:

        game auction(reserve = 0) {
          players bidder[2]
          strategies 0.5, 1
          random worth ~ uniform(0, 1) per player
          let bid = strategy * worth
          let price = max(reserve, max(others.bid))
          let wins = bid > price
          let pays = wins * price
          utility: wins * worth - pays
          outcome revenue: sum(everyone.pays)
        }
        design(auction, over={reserve: 0..1 step 0.25}, maximize="revenue", regret=0.05, epsilon=0.02)
    """


@builtin
def differences(game: Game | Study | SampleGame | DataFrame, at: Any, baseline: Any = None, baseline_game: Any = None, samples: SupportsFloat | None = None, epsilon: SupportsFloat | None = None, delta: SupportsFloat = 0.05, seed: SupportsFloat = 0, approximate: bool | None = None, budget: SupportsFloat | None = None, parallel: SupportsFloat = 32, range: Ranges | None = None, sd: Deviations | None = None, means: Any = None) -> DataFrame:
    """Like outcomes, for the outcomes at each equilibrium of at less those at each of baseline, which is
    played in baseline_game. Each defaults to its counterpart. With neither, it compares each
    equilibrium with the earlier ones. Both sides get the same conditions, so the noise that they share
    drops out. For exact equilibria, see predict's baseline.

    In the Nashbook language:

        game auction(reserve = 0) {
          players bidder[2]
          strategies 0.5, 1
          random worth ~ uniform(0, 1) per player
          let bid = strategy * worth
          let price = max(reserve, max(others.bid))
          let wins = bid > price
          let pays = wins * price
          utility: wins * worth - pays
          outcome revenue: sum(everyone.pays)
        }
        differences(auction(reserve=0.5), "{1:2}", baseline_game=auction(reserve=0), samples=10000)
    """


@builtin
def dominance(game: Game | Study | SampleGame | DataFrame, weak: bool = False, mixed: bool = False) -> DataFrame:
    """A frame of the strategies that iterated dominance removes: round, player, strategy and by. weak=True
    also removes those that are never better and sometimes worse, and mixed=True lets mixtures dominate.

    Each round removes every dominated strategy at once. weak=True can remove equilibria. A mixture must
    gain more than 1e-9 times the differences between payoffs.

    In the Nashbook language:

        dominance(random_game(2, 3), mixed=true)
    """


@builtin
def estimate(log: Any, range: Ranges | None = None, pure: bool = True, delta: SupportsFloat = 0.05, strategies: Any = None, payoffs: Any = None, winner: Any = None, loser: Any = None, symmetric: bool = False, sd: Deviations | None = None, approximate: bool | None = None, total: Any = None, sides: Any = None, draw: Any = None) -> Result:
    """A result from matches already played: a frame with a strategy and a payoff for each player, or a
    winner and a loser, or a sample game. strategies, payoffs, winner and loser name the columns, and
    symmetric makes the players one group. Matches that are won or lost need no range. total is what two
    scores add up to where the log has only one, sides says whether a match has a row for each side, and
    draw lists further results that mean a draw. range is [lo, hi], a dict with one for each player, or
    "derived". sd bounds a payoff's standard deviation, for all or in a dict. With neither, or with
    approximate=True, the result is a large-sample approximation, and says so.

    In the Nashbook language:

        estimate(table([{winner: "a", loser: "b"} for match in 1..30]))
    """


@builtin
def exp(x: Any) -> Any:
    """e to the power x.

    In the Nashbook language:

        exp([0.25, 4])
    """


@builtin
def expected(game: Game | Study | SampleGame | DataFrame) -> Game:
    """The exact expected game, or an error where it cannot be derived. It is never an estimate.

    In the Nashbook language:

        expected(noisy(random_game(2, 2), uniform(0, 2)))
    """


@builtin
def exponential(rate: Any) -> Distribution:
    """The waiting time for events that come at a rate. It is unbounded, so gs and psp need it truncated.

    In the Nashbook language:

        truncated(exponential(2), 0, 5).mean
    """


@builtin
def factored_bound(width: Any, base: Any, scales: Any, sizes: Any, samples: SupportsFloat, delta: SupportsFloat = 0.05) -> float:
    """The Rademacher radius for factored noise. Expected utilities lie within base of the range's
    midpoint, and factor i takes at most sizes[i] values, each within scales[i] of 0.

    In the Nashbook language:

        factored_bound(10, 1, [1, 1, 0.5], [1, 40, 100 ^ 40], 10000)
    """


@builtin
def floor(x: Any) -> Any:
    """The greatest whole number that is at most x.

    In the Nashbook language:

        floor([0.25, 4])
    """


@builtin
def gamma(shape: Any, scale: Any) -> Distribution:
    """The gamma distribution, whose mean is shape × scale. It is unbounded, so gs and psp need it
    truncated.

    In the Nashbook language:

        gamma(2, 3).mean
    """


@builtin
def gs(game: Game | Study | SampleGame | DataFrame, samples: SupportsFloat | None = None, epsilon: SupportsFloat | None = None, bound: str = "hoeffding", pure: bool = True, profiles: Any = None, players: Any = None, delta: SupportsFloat = 0.05, seed: SupportsFloat = 0, range: Ranges | None = None) -> Result:
    """Global sampling: estimates every payoff from the same number of samples, or to the accuracy epsilon.
    bound may also be "rademacher", "bennett" or "subgaussian". Lists of profiles and players limit it
    to their payoffs.

    In the Nashbook language:

        g = noisy(random_game(2, 3), uniform(-1, 1))
        gs(g, samples=10000)
    """


@builtin
def help(name: Any = None) -> str:
    """Explains a function, a field or a line of a game. Without a name, it lists them all.

    In the Nashbook language:

        help(psp)
    """


@builtin
def hoeffding_bound(width: Any, payoffs: Any, samples: SupportsFloat, delta: SupportsFloat = 0.05) -> float:
    """Hoeffding's radius for a number of payoffs whose samples lie in a range of the given width.

    In the Nashbook language:

        hoeffding_bound(7, 8, 1000, delta=0.1)
    """


@builtin
def known(x: Any) -> Any:
    """Whether a number is known. A payoff without samples is not, nor is a missing number in a frame.

    In the Nashbook language:

        table([{x: 1, y: 2}, {x: 3}]).filter(known(y))
    """


@builtin
def laplace(mean: Any, scale: Any) -> Distribution:
    """The two-sided exponential distribution. It is unbounded, so gs and psp need it truncated.

    In the Nashbook language:

        truncated(laplace(0, 1), -6, 6)
    """


@builtin
def learn(game: Game | Study | SampleGame | DataFrame, regret: SupportsFloat, pure: bool = True, budget: SupportsFloat | None = None, delta: SupportsFloat = 0.05, seed: SupportsFloat = 0, range: Ranges | None = None, sd: Deviations | None = None, approximate: bool | None = None) -> Result:
    """Lists every pure equilibrium, and nothing whose regret is above regret, from as few queries as it
    can. With pure=False it gives one mixed equilibrium within that regret. It does not estimate payoffs
    accurately. budget counts queries. range is [lo, hi], a dict with one for each player, or "derived".
    sd bounds a payoff's standard deviation, for all or in a dict. With neither, or with
    approximate=True, the result is a large-sample approximation, and says so.

    In the Nashbook language:

        g = noisy(random_game(2, 3), uniform(-1, 1))
        learn(g, regret=0.2)
    """


@builtin
def len(value: Any) -> Any:
    """The number of items in a list, rows in a frame or characters in text.

    In the Nashbook language:

        len(0..10)
    """


@builtin
def loads(game: Game | Study | SampleGame | DataFrame, at: Any) -> DataFrame:
    """A frame with a row for each facility, in order: the columns of its data, or else its name, and its
    load. at is a profile, a mixture or a result with one equilibrium. At a mixture, the load is the
    expected number of users.

    In the Nashbook language:

        game g {
          players driver[10]
          facility bridge, ferry: load
          strategies bridge, ferry
        }
        loads(g, "{bridge:7, ferry:3}")
    """


@builtin
def log(x: Any) -> Any:
    """The natural logarithm.

    In the Nashbook language:

        log([0.25, 4])
    """


@builtin
def lognormal(mu: Any, sigma: Any) -> Distribution:
    """The exponential of a draw from normal(mu, sigma). It is unbounded, so gs and psp need it truncated.

    In the Nashbook language:

        truncated(lognormal(0, 0.5), 0, 8).mean
    """


@builtin
def max(*values: Any) -> Any:
    """The greatest. It takes numbers, or lists of them.

    In the Nashbook language:

        max([3, 1, 4, 1])
    """


@builtin
def mean(*values: Any) -> Any:
    """The mean. true counts as 1. It takes numbers, or lists of them.

    In the Nashbook language:

        mean([3, 1, 4, 1])
    """


@builtin
def median(*values: Any) -> Any:
    """The median. It takes numbers, or lists of them.

    In the Nashbook language:

        median([3, 1, 4, 1])
    """


@builtin
def min(*values: Any) -> Any:
    """The least. It takes numbers, or lists of them.

    In the Nashbook language:

        min([3, 1, 4, 1])
    """


@builtin
def moran(game: Game | Study | SampleGame | DataFrame, alpha: Any = None, population: Any = None, agents: Any = None) -> DataFrame:
    """A frame of the share of time that the Moran process with rare mutations spends in each state: rank,
    agent or profile, and mass. Fitness is exp(alpha × the mean payoff against the whole population);
    alpha is by default the limit of strong selection, and population 50, or a larger group's size. A
    symmetric game has one population and ranks agents; agents=True or agents=False overrides that.

    In each step a parent is picked in proportion to its fitness, and its child replaces a random
    member. Fellow players are drawn from the rest of the population. One group has one population too;
    in other games each player or group has its own, and the states are profiles. agents=True suits
    measured scores that are only nearly symmetric. No alpha is too large, and masses are accurate down
    to about 1e-300.

    In the Nashbook language:

        game contest {
          players animal[2]
          strategies hawk, dove
          let fierce = sum(others.strategy == hawk)
          utility: if strategy == hawk then 2 - 3 * fierce else 1 - fierce
        }
        moran(contest, alpha=0.1, population=20)
    """


@builtin
def nash_average(game: Game | Study | SampleGame | DataFrame, tasks: Any = None) -> DataFrame:
    """A frame that rates agents against the equilibrium of greatest entropy, so that copies of an agent
    change no rating: agent, weight, rating and regret. Rows and columns are matched by label. Columns
    with other labels are tasks, which are rated too; tasks=True or tasks=False overrides that.

    From the first player's payoffs A it solves the zero-sum game (A - Aᵀ)/2, and a rating is the
    advantage against that equilibrium. Where there are several, the weights are accurate to about 1e-5.

    With tasks, one player picks an agent to score high, and the other a task to keep that score low.
    The scores must be on one scale, since they are not rescaled. A square table is instead paired in
    order if one side is only numbered, or if it is a league table in that order.

    In the Nashbook language:

        game rps {
          players a, b
          strategies rock = 0, paper = 1, scissors = 2
          utility: (strategy - sum(others.strategy) + 1) % 3 - 1
        }
        nash_average(rps)
    """


@builtin
def noisy(game: Game | Study | SampleGame | DataFrame, distribution: Distribution, per: str = "payoff", times: bool = False) -> Game:
    """Adds noise to a game, or with times=True multiplies by it. per is "game", "player", "strategy",
    "profile" or "payoff".

    In the Nashbook language:

        noisy(random_game(2, 2), uniform(-1, 1), per="player")
    """


@builtin
def normal(mean: Any, sd: Any) -> Distribution:
    """The Gaussian distribution. It is unbounded, so gs and psp need it truncated, or bound="subgaussian".

    In the Nashbook language:

        normal(0, 1)
    """


@builtin
def number(text: Any) -> Any:
    """Reads text, such as the name of a numeric strategy, as a number.

    In the Nashbook language:

        number("0.25") * 4
    """


@builtin
def outcomes(game: Game | Study | SampleGame | DataFrame, at: Any, samples: SupportsFloat | None = None, epsilon: SupportsFloat | None = None, delta: SupportsFloat = 0.05, seed: SupportsFloat = 0, approximate: bool | None = None, budget: SupportsFloat | None = None, parallel: SupportsFloat = 32, range: Ranges | None = None, sd: Deviations | None = None, means: Any = None) -> DataFrame:
    """A frame of intervals that hold together, for each outcome, welfare and each player's payoff, at each
    equilibrium of a result or at anything that certify takes. It plays each samples times (1,000 unless
    told), or until every interval is within epsilon of its mean; epsilon may be a dict, for some
    outcomes alone. It describes those very profiles: for an exact equilibrium, see predict. To compare
    profiles or settings, see differences. range and sd are as in search, and their records may also
    name outcomes. An interval that has neither is approximate, and says so.

    In the Nashbook language:

        game auction(reserve = 0) {
          players bidder[2]
          strategies 0.5, 1
          random worth ~ uniform(0, 1) per player
          let bid = strategy * worth
          let price = max(reserve, max(others.bid))
          let wins = bid > price
          let pays = wins * price
          utility: wins * worth - pays
          outcome revenue: sum(everyone.pays)
        }
        outcomes(auction, search(auction, regret=0.05), samples=10000)
    """


@builtin
def pareto(minimum: Any, shape: Any) -> Distribution:
    """Exceeds any x above minimum with probability (minimum / x) ^ shape. Unless truncated, it has a mean
    only if shape is above 1, and an sd only if it is above 2.

    In the Nashbook language:

        pareto(1, 3).mean
    """


@builtin
def payoffs(game: Game | Study | SampleGame | DataFrame) -> DataFrame:
    """A frame of the payoffs of a game without noise: profile, player, strategy and payoff.

    In the Nashbook language:

        payoffs(random_game(2, 2))
    """


@builtin
def plays(game: Game | Study | SampleGame | DataFrame, at: Any, samples: SupportsFloat = 1000, seed: SupportsFloat = 0) -> DataFrame:
    """A frame of single plays at one equilibrium, or at anything that certify takes. It has a row for each
    player in each play: play, player, any private values, strategy and payoff.

    In the Nashbook language:

        game auction {
          players bidder[2]
          private worth ~ uniform(0, 1)
          strategies between(0, 1)
          utility: if strategy > max(others.strategy) then worth - strategy else 0
        }
        half(worth) = worth / 2
        plays(auction, half, samples=2)
    """


@builtin
def plot(value: Any, x: Any = None, y: Any = None, kind: Any = None, group: Any = None, facet: Any = None, lower: Any = None, upper: Any = None, color: Any = None, log: Any = None, bins: Any = None, title: Any = None, x_label: Any = None, y_label: Any = None, nodes: Any = None, x_limits: Any = None, y_limits: Any = None, color_limits: Any = None) -> Chart:
    """Draws a chart, of a sensible kind unless one is named. A frame: "line", "scatter", "bar",
    "histogram", "intervals", "heatmap" or "network". A game: "payoffs", "graph" or "simplex". A result:
    "summary", "deviations", "bound", "intervals", "convergence", "pruning", or those of its game. x, y,
    group, facet, lower, upper and color name a frame's columns; log is "x", "y" or "xy"; nodes is a
    frame that places the nodes of a network. x_limits=[0, 1] and y_limits set the ends of an axis, and
    color_limits those of the colours of a heat map or a network; with inf, an end fits the data.

    For a frame, a list for y makes a series of each column, x alone counts its values, and text on y
    turns the chart sideways. group splits the rows by colour, and facet into panels with the same axes.
    lower and upper give an error band or error bars, color colours a heat map, and bins counts a
    histogram's bars. A list of numbers is a histogram, or any other kind against position.

    For a result, "intervals" draws each payoff with its interval, "convergence" the accuracy of gs or
    psp after each round (otherwise the bound), and "pruning" the payoffs sampled in each round. A
    certificate draws its "deviations", a ranking the "intervals" of its first 100 agents, a response
    graph its "graph", and replicator dynamics a "line" of shares over time or a "simplex".

    A game is drawn from its exact expected payoffs. In the heat map, a filled corner marks a best
    response, and a frame a pure equilibrium; one group with two strategies gets a line for each
    instead. "graph" draws the best responses. "simplex" draws the replicator dynamics, in a triangle
    for a symmetric game with three strategies, and in a square for two players or groups with two each.

    A value that is unknown, infinite, or not above zero on a log axis is left out, and the chart counts
    those. Every bar keeps its label, unless the labels are more than 60 numbers; many bars or long
    labels turn the chart sideways. Long names lose the words that they share, and stay distinct.

    In the Nashbook language:

        plot(table([{m: m, radius: 1 / sqrt(m)} for m in [10, 100, 1000]]), x="m", y="radius", log="xy")
    """


@builtin
def poisson(mean: Any) -> Distribution:
    """The number of independent events, given their mean number. It is unbounded, so gs and psp need it
    truncated.

    In the Nashbook language:

        truncated(poisson(4), 0, 10).mean
    """


@builtin
def predict(game: Game | Study | SampleGame | DataFrame, at: Any = None, epsilon: SupportsFloat | None = None, budget: SupportsFloat | None = None, baseline: Any = None, delta: SupportsFloat = 0.05, seed: SupportsFloat = 0, parallel: SupportsFloat = 32, range: Ranges | None = None, sd: Deviations | None = None) -> Prediction:
    """Intervals that hold together for each outcome, welfare, each player's payoff and each strategy's
    probability at an exact equilibrium: the one near each profile of at, or near what a search finds.
    With baseline, another game, the outcomes are those of game less those of baseline.

    It makes budget queries (20,000 or more unless told), or goes on until every outcome's interval is
    within epsilon of its mean. epsilon may be a dict, for some outcomes alone.

    The intervals are a large-sample approximation. They are exact if the equilibrium is pure and
    strict, and the payoffs and outcomes have limits, which range and sd give as in outcomes.

    In the Nashbook language:

        game entry {
          players firm[10]
          strategies enter, wait
          random demand ~ uniform(0.5, 1.5)
          utility: if strategy == enter then demand / count(enter) - 0.2 else 0
          outcome entrants: count(enter)
        }
        predict(entry, budget=5000)
    """


@builtin
def price_of_anarchy(game: Game | Study | SampleGame | DataFrame) -> Price:
    """The best welfare over that of the worst pure equilibrium, or for costs the other way up. For a game
    without noise it has a value; for a result it has a lower and an upper bound.

    The price is undefined, and says why, where there is no pure equilibrium, or the two welfares differ
    in sign or are 0. Its bounds hold whenever the result's do; caveat says if they assume that a pure
    equilibrium exists. gs gives the narrowest, since psp and learn stop sampling profiles that are not
    equilibria, and the best may be one of those.

    In the Nashbook language:

        game roads {
          players driver[4]
          facility wide: 4.5
          facility narrow: load
          strategies slow = [wide], fast = [narrow]
        }
        price_of_anarchy(roads)
    """


@builtin
def price_of_stability(game: Game | Study | SampleGame | DataFrame) -> Price:
    """As price_of_anarchy, for the best pure equilibrium.

    In the Nashbook language:

        game roads {
          players driver[4]
          facility wide: 4.5
          facility narrow: load
          strategies slow = [wide], fast = [narrow]
        }
        price_of_stability(gs(noisy(roads, uniform(-1, 1)), epsilon=0.1))
    """


@builtin
def product(*values: Any) -> Any:
    """The product. It takes numbers, or lists of them.

    In the Nashbook language:

        product([3, 1, 4, 1])
    """


@builtin
def profiles(game: Game | Study | SampleGame | DataFrame, frame: Any = None) -> DataFrame:
    """A frame of profiles with a column for each player's strategy, and for a group a column
    GROUP_STRATEGY with each strategy's count. Numeric strategies are numbers. It lists all the profiles
    of a game or the equilibria of a result, or adds those columns to a frame that has a column profile.

    In the Nashbook language:

        g = random_game(2, 3)
        profiles(g, pure_equilibria(g, epsilon=1))
    """


@builtin
def psp(game: Game | Study | SampleGame | DataFrame, epsilon: SupportsFloat | None = None, bound: str = "hoeffding", pure: bool = True, start: SupportsFloat = 100, growth: SupportsFloat = 2, schedule: Any = None, deltas: Any = None, reuse: bool = False, budget: SupportsFloat | None = None, delta: SupportsFloat = 0.05, seed: SupportsFloat = 0, range: Ranges | None = None) -> Result:
    """Progressive sampling with pruning: rounds of gs that drop the payoffs that no equilibrium needs,
    until the rest are within epsilon. schedule and deltas list each round's samples and failure
    probability. budget counts queries.

    In the Nashbook language:

        g = noisy(random_game(2, 3), uniform(-1, 1))
        psp(g, epsilon=0.1, bound="bennett", reuse=true, growth=1.1)
    """


@builtin
def pure_equilibria(game: Game | Study | SampleGame | DataFrame, epsilon: SupportsFloat = 0) -> DataFrame:
    """A frame of the pure profiles whose regret is at most epsilon, in a game without noise: profile,
    regret and welfare.

    They include those in which a group splits among strategies. The time is proportional to the size of
    the game.

    In the Nashbook language:

        pure_equilibria(random_game(2, 3), epsilon=1)
    """


@builtin
def quantal_response(game: Game | Study | SampleGame | DataFrame, precision: Any) -> DataFrame:
    """The logit quantal response equilibrium, in which a strategy's probability is proportional to
    exp(precision × its payoff), as a frame like solve's. It lies on the branch that starts from
    uniform play. A list of precisions gives one for each, with a column precision; plot draws that
    branch.

    At precision 0 all strategies are equally likely, and as it grows, play tends to a Nash equilibrium.
    The players of a group share one mixture.

    Where the branch doubles back, you get the point at which it first reaches the precision. Where it
    forks, as in some symmetric games, you get the symmetric branch and a note of the fork; Gambit may
    take another.

    In the Nashbook language:

        game contest {
          players animal[2]
          strategies hawk, dove
          let fierce = sum(others.strategy == hawk)
          utility: if strategy == hawk then 2 - 3 * fierce else 1 - fierce
        }
        quantal_response(contest, [0, 1, 10])
    """


@builtin
def quantile(values: Any, p: Any) -> Any:
    """The quantile at p, interpolated between neighbouring values.

    In the Nashbook language:

        quantile(1..5, 0.9)
    """


@builtin
def rademacher_bound(width: Any, payoffs: Any, samples: SupportsFloat, delta: SupportsFloat = 0.05) -> float:
    """The a-priori Rademacher radius, which needs no samples.

    In the Nashbook language:

        rademacher_bound(7, 8, 1000, delta=0.1)
    """


@builtin
def random_congestion(players: Any, facilities: Any, strategies: Any, alpha: SupportsFloat = 0.1, seed: SupportsFloat = 0, exact: bool = False) -> Game:
    """The paper's RC: a congestion game in which a strategy uses facility e with probability alpha^e. Each
    player has from 1 to the given number of strategies, or with exact=True just that number.

    In the Nashbook language:

        random_congestion(5, 5, 2, exact=true)
    """


@builtin
def random_game(players: Any, strategies: Any, scale: SupportsFloat = 10, seed: SupportsFloat = 0) -> Game:
    """The paper's RG: each payoff is independent and uniform from -scale/2 to scale/2.

    In the Nashbook language:

        random_game(2, 3, seed=1)
    """


@builtin
def rank(log_or_game: Any, top: Any = None, epsilon: SupportsFloat | None = None, budget: SupportsFloat | None = None, together: Any = None, delta: SupportsFloat = 0.05, seed: SupportsFloat = 0, range: Ranges | None = None, sd: Deviations | None = None, approximate: bool | None = None, parallel: SupportsFloat = 32, strategies: Any = None, payoffs: Any = None, winner: Any = None, loser: Any = None, symmetric: bool = False, total: Any = None, sides: Any = None, draw: Any = None) -> Ranking:
    """A leaderboard with intervals that hold together, and the matches to play next. A log of matches,
    read as estimate reads it, gets Bradley–Terry ratings on the Elo scale; together names a column,
    such as the prompt, whose matches are not independent. In a game of two players or a table of win
    rates, a rating is the mean payoff against the other agents. A game or a study is played until its
    best top agents (1 unless told) are known to within epsilon, or for budget matches. range is [lo,
    hi], a dict with one for each player, or "derived". sd bounds a payoff's standard deviation, for all
    or in a dict. With neither, or with approximate=True, the result is a large-sample approximation,
    and says so.

    In the Nashbook language:

        rank(table({winner: ["a", "b", "b", "c", "a", "c"], loser: ["b", "a", "c", "b", "c", "a"], count: [30, 20, 28, 22, 35, 15]}))
    """


@builtin
def read(path: str | PathLike[str], header: Any = None, text: Any = None, decimal: Any = None, separator: Any = None, skip: Any = None, sheet: Any = None, encoding: Any = None, matrices: Any = None, orient: Any = None, players: Any = None) -> Any:
    """A game from the files of Gambit, gameanalysis, lrsnash, GAMUT or GameTracer, or from two matrices; a
    sample game from EGTAOnline's observations; or a frame from CSV, TSV, plain text, xlsx, JSON,
    Parquet, NumPy, PGN or TNTP. The options settle an ambiguous table, and an error says when one is
    needed.

    decimal, "." or ",", settles 1,234 where no other number shows the mark. "." also reads cells like
    3,0 as pairs, unless semicolons, or values such as 3,05 or all below 1, show decimal commas. header
    settles a first row that mixes words and numbers, or is 0,1,2 above whole numbers. text lists
    columns of labels that look like numbers, such as 1.1 and 1.10. skip counts lines above the table
    that look like data. separator is the mark between cells, and " " is any run of spaces.

    sheet picks a table of a workbook, or one of several arrays. encoding names a code page, such as
    "windows-1251"; Central European ones otherwise pass for Windows-1252. matrices, 1 or 2, says
    whether the file holds one table or two players' matrices. orient="index" reads the outer keys of
    JSON as rows, not columns. players, "first" or "last", is the axis of the players in a 2×2×2
    array.

    In the Nashbook language:

        write(random_game(2, 2), "game.nfg")
        read("game.nfg")
    """


@builtin
def regret(game: Game | Study | SampleGame | DataFrame, profile: Any) -> float:
    """The most that one player gains by leaving a pure or mixed profile, in a game without noise.

    In the Nashbook language:

        regret(random_game(2, 2), "1, 2")
        regret(random_game(2, 2), [[0.5, 0.5], [0.25, 0.75]])
    """


@builtin
def replicator(game: Game | Study | SampleGame | DataFrame, start: Profile | Result | Design | None = None, time: Any = None, steps: SupportsFloat = 200) -> Trajectory:
    """The replicator dynamics from a mixed profile, by default uniform, for a time that is by default 100
    over the width of the range. It has a path, an end and a regret, and can be plotted.

    Each player or group has its own population. The dynamics need not converge, so look at the regret.

    In the Nashbook language:

        game rps {
          players a, b
          strategies rock = 0, paper = 1, scissors = 2
          utility: (strategy - sum(others.strategy) + 1) % 3 - 1
        }
        replicator(rps, start={a: [0.5, 0.3, 0.2], b: [0.5, 0.3, 0.2]}, time=10)
    """


@builtin
def round(x: Any, digits: SupportsFloat = 0) -> Any:
    """Rounds to a number of decimal places, with halves away from zero.

    In the Nashbook language:

        round(2 / 3, 2)
    """


@builtin
def routes(links: Any, origin: Any, destination: Any, count: SupportsFloat = 10, by: Any = None) -> Any:
    """The shortest routes without loops, shortest first, each as a list of the names of its links. A
    link's ends are in columns such as from and to, or else in the first two, and directed=False makes
    it two-way. by names the column of lengths; without it, every link counts as 1.

    In the Nashbook language:

        routes([{from: "s", to: "a"}, {from: "a", to: "t"}, {from: "s", to: "t"}], "s", "t")
    """


@builtin
def sd(*values: Any) -> Any:
    """The sample standard deviation, which is unknown for a single number. It takes numbers, or lists of
    them.

    In the Nashbook language:

        sd([3, 1, 4, 1])
    """


@builtin
def search(game: Game | Study | SampleGame | DataFrame, regret: SupportsFloat | None = None, budget: SupportsFloat | None = None, pure: bool = False, equilibria: SupportsFloat = 1, start: Profile | Result | Design | None = None, parallel: SupportsFloat = 32, delta: SupportsFloat = 0.05, seed: SupportsFloat = 0, range: Ranges | None = None, sd: Deviations | None = None, approximate: bool | None = None, means: Any = None) -> Result:
    """Finds certified equilibria in a game of any size, without listing its profiles. It needs regret,
    budget (in queries) or both; with only a budget, it gives the best bound that the budget buys.
    equilibria is the most distinct ones to look for, start is anything that certify takes, and parallel
    is the number of workers that rounds are sized for. range is [lo, hi], a dict with one for each
    player, or "derived". sd bounds a payoff's standard deviation, for all or in a dict. With neither,
    or with approximate=True, the result is a large-sample approximation, and says so. means is [lo, hi]
    for every expected payoff; with it, sd stays exact against a mixture of any size.

    In the Nashbook language:

        g = noisy(random_game(2, 3), uniform(-1, 1))
        search(g, regret=0.2)
    """


@builtin
def sign(x: Any) -> Any:
    """1 above zero, -1 below it, and 0 at zero.

    In the Nashbook language:

        sign([-3, 0, 2])
    """


@builtin
def solve(game: Game | Study | SampleGame | DataFrame, one: bool = False, exhaustive: bool = False, exact: bool = False) -> DataFrame:
    """A frame of Nash equilibria: equilibrium, player, strategy, probability, payoff and regret. Its note
    and .complete say whether the list is complete. one=True stops at the first, and exhaustive=True
    lifts the limit on work. With two players, exact=True gives fractions, as text.

    It removes strictly dominated strategies first. Two players get exact vertex enumeration, or linear
    programming if their payoffs have a constant sum. More players, and groups, get a subdivision of
    every support in floating point. If that finds nothing, one equilibrium comes from Lemke-Howson for
    two players, or from the path of logit equilibria; if those fail too, solve says so.

    The limit counts work, not time, so the answer repeats. regret is computed from the payoffs as a
    check, and nothing above 1e-8 of their range is listed. With --json, the note of a list that may be
    incomplete goes to standard error.

    Ties can make a continuum of equilibria. For two players solve lists its corners, the extreme
    equilibria: every equilibrium is a convex combination of those, though not every combination is one.
    For more players it lists some members, and never calls the list complete.

    In the Nashbook language:

        solve(random_game(2, 3))
    """


@builtin
def sorted(values: Any, descending: bool = False) -> Any:
    """Puts numbers, or text, in order.

    In the Nashbook language:

        sorted([3, 1, 2])
    """


@builtin
def sqrt(x: Any) -> Any:
    """The square root.

    In the Nashbook language:

        sqrt([0.25, 4])
    """


@builtin
def stable_strategies(game: Game | Study | SampleGame | DataFrame) -> DataFrame:
    """The evolutionarily stable strategies, as a frame like solve's. Its note and .complete say whether
    the list is complete. The players of a symmetric game come from one population; in any other, each
    role has its own.

    A strategy is stable if its population earns strictly more than any small share of mutants. A game
    may have none. Among individuals with a population each, only strict pure equilibria are stable.
    With several groups, mutants may appear in several at once, and are judged by their mean payoff over
    all the players' positions.

    The test starts from solve's list, so it is complete when that is. For two players it is exact. For
    more it uses the slopes of the payoffs in floating point; where those are flat and several mutants
    are possible, the note counts the equilibria that it could not decide.

    In the Nashbook language:

        game contest {
          players animal[2]
          strategies hawk, dove
          let fierce = sum(others.strategy == hawk)
          utility: if strategy == hawk then 2 - 3 * fierce else 1 - fierce
        }
        stable_strategies(contest)
    """


@builtin
def study(game: Game | Study | SampleGame | DataFrame) -> Study:
    """A game that remembers. search, certify, outcomes, differences, design, predict and rank take it in
    place of the game, and then build on the earlier calls. The same call again returns its recorded
    result. Its memory is the game's store, or else this process.

    In the Nashbook language:

        g = noisy(random_game(2, 3), uniform(-1, 1))
        s = study(g)
        search(s, regret=0.2).queries
        search(s, regret=0.4).queries
    """


@builtin
def sum(*values: Any) -> Any:
    """The sum. true counts as 1. It takes numbers, or lists of them.

    In the Nashbook language:

        sum([3, 1, 4, 1])
    """


@builtin
def table(records: Any) -> DataFrame:
    """Makes a frame from a list of records, one to a row, or from a dict of lists, one to a column. A list
    of frames is stacked.

    In the Nashbook language:

        table([{m: m, root: sqrt(m)} for m in [4, 9]])
    """


@builtin
def tell(study: Study, answers: Any) -> float:
    """Gives a study the payoffs of plays that it .wanted, and counts those that were new. It keeps all of
    them or none. answers is a list of records with id, payoffs and any features, or a frame with id and
    a column for each player's payoff, named after the player or payoff_1, payoff_2 and so on. Rows with
    no payoffs yet are left out.

    In the Nashbook language:

        g = noisy(random_game(2, 3), uniform(-1, 1))
        tell(study(g), [])
    """


@builtin
def text(*values: Any, separator: str = "") -> str:
    """Joins values, or the items of lists, into text. A decimal of up to nine places is written in full,
    and any other number to six digits.

    In the Nashbook language:

        text("d = ", 5)
    """


@builtin
def to_game(table: Any, strategies: Any = None, payoffs: Any = None, symmetric: bool = False, rows: Any = None, columns: Any = None) -> Game:
    """The game in a frame: a matrix, one row for each profile, or the frame that payoffs gives. strategies
    and payoffs name a column for each player, and symmetric makes the players one group. rows and
    columns name the strategies of a matrix that also holds other figures. A sample game gives its
    means.

    In the Nashbook language:

        to_game(payoffs(random_game(2, 2)))
    """


@builtin
def triangular(a: Any, mode: Any, b: Any) -> Distribution:
    """A density that rises from a to mode and falls to b.

    In the Nashbook language:

        triangular(0, 1, 5).mean
    """


@builtin
def truncated(distribution: Distribution, lo: Any, hi: Any) -> Distribution:
    """A distribution, given that its draw lies from lo to hi.

    In the Nashbook language:

        truncated(normal(0, 1), -3, 3)
    """


@builtin
def undominated(game: Game | Study | SampleGame | DataFrame, weak: bool = False, mixed: bool = False) -> Game:
    """The game that iterated dominance leaves.

    In the Nashbook language:

        undominated(random_game(2, 3))
    """


@builtin
def uniform(a: Any, b: Any) -> Distribution:
    """Equally likely anywhere from a to b.

    In the Nashbook language:

        uniform(-1, 1)
    """


@builtin
def unique(values: Any) -> Any:
    """Keeps the first of each repeated number or text.

    In the Nashbook language:

        unique([2, 1, 2])
    """


@builtin
def welfare(game: Game | Study | SampleGame | DataFrame, profile: Any = None) -> Any:
    """The sum of all players' payoffs in a pure or mixed profile. Without a profile, a frame of them all:
    profile, regret and welfare.

    In the Nashbook language:

        game roads {
          players driver[4]
          facility wide: 4.5
          facility narrow: load
          strategies slow = [wide], fast = [narrow]
        }
        welfare(roads, "{slow:2, fast:2}")
    """


@builtin
def win_or_lose(game: Game | Study | SampleGame | DataFrame) -> Game:
    """Reads a two-player game's payoffs as the chances of winning, and pays 1 to the winner and 0 to the
    loser. A single matrix holds the row player's chances.

    In the Nashbook language:

        game match {
          players a, b
          strategies 1, 2
          utility: strategy / sum(everyone.strategy)
        }
        win_or_lose(match)
    """


@builtin
def write(value: Any, path: str | PathLike[str]) -> None:
    """Saves a game as .nfg or .json; a frame, a game's payoffs or a result's equilibria as .csv, .tsv,
    .xlsx or .parquet; a chart as .svg, .png or .pdf; and any other value as .json.

    .nfg has neither groups nor unknown payoffs: a group is written as individuals, and unknown payoffs
    need .json. Gambit takes only printable ASCII, so other letters in labels are escaped, and read
    turns them back. Empty and repeated labels get _1, _2. In JSON, lists keep their order, and the
    roles are sorted by name, as gameanalysis sorts them.

    Labels stay text. In xlsx they are cells formatted as text, and a spreadsheet keeps 15 digits of a
    number. In CSV and TSV, 01 is quoted, and =A1 gets a leading apostrophe so that a spreadsheet does
    not run it; read removes that. A write that fails leaves an existing file as it was.

    In the Nashbook language:

        write(payoffs(random_game(2, 2)), "payoffs.csv")
    """
