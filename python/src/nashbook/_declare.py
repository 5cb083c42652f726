"""Declares a game whose payoffs come from a Python function or from a program."""

from __future__ import annotations

import inspect
import numbers
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, SupportsFloat, TypeAlias

from nashbook._errors import Error
from nashbook._objects import Object, Parameterized, Request, listed
from nashbook._serve import Simulate

if TYPE_CHECKING:
    from numpy.typing import NDArray
    from pandas import DataFrame, Series

    Range: TypeAlias = Sequence[SupportsFloat] | NDArray[Any]
    # Each of these is for everyone, or else has a value for each player, group or outcome.
    Ranges: TypeAlias = Range | Mapping[str, Range] | Series[Any]
    Deviations: TypeAlias = SupportsFloat | Mapping[str, SupportsFloat | Mapping[str, SupportsFloat]] | Series[Any]
    # A pure profile or a mixture.
    Profile: TypeAlias = str | Sequence[Any] | Mapping[Any, Any] | NDArray[Any] | Series[Any] | DataFrame

Path = str | os.PathLike[str]
Paths = Path | Iterable[Path]


class Declarable(Parameterized):
    """What a game has besides its fields."""

    def __init__(
        self,
        *,
        players: Mapping[str, int] | Iterable[str | int],
        strategies: Mapping[str, Iterable[Any] | Object] | Iterable[Any] | Object | None = None,
        simulator: Simulate | Callable[[Any, Any, dict[str, Any]], Any] | Sequence[Path] | None = None,
        range: Ranges | None = None,
        sd: Deviations | None = None,
        total: float | None = None,
        outcomes: Iterable[str] | Mapping[str, Range | None] = (),
        parameters: Mapping[str, Any] | None = None,
        name: str | None = None,
        store: Path | None = None,
        version: str | int | None = None,
        files: Paths = (),
        ignore: Paths = (),
        replay: bool = False,
        workers: int | None = None,
        timeout: float | None = None,
        retries: int | None = None,
        cluster: Any = None,
        protocol: str | None = None,
        policies: Mapping[Any, Any] | None = None,
        vectorized: bool = False,
    ) -> None:
        """Declare a game whose payoffs come from a simulator.

        Args:
            players: The size of each group, with 1 for an individual, or a list of individuals.
            strategies: A list for everyone, or a list for each player or group. By default, all the policies.
                In place of a list, `between(0, 1)` or a dict of such intervals puts a number or a dict in `profile`.
            simulator: A function `play(profile, seed, configuration)`, as `serve` takes, or a
                command such as `["./market", "--fast"]`. A function is copied now, with the values that it uses.
                With none, the plays are made elsewhere, and `tell` puts them in the store.
            range: Bounds on every payoff, as `(low, high)`, or on those of each player, group or outcome.
            sd: A bound on a payoff's standard deviation, or one for each player, group or outcome.
                A bound may be given in parts, as in {"per game": 1, "per profile": 0.1, "per player": 0.5}.
            total: What the payoffs of every play add up to. A study of one group then plays no mirror match.
            outcomes: The features that the simulator returns, each with its range if that is known.
            parameters: The simulator's `configuration`. `game(fee=2)` is the game with other values.
            name: What displays call the game.
            store: A file that keeps every answer, so that none is paid for twice.
            version: Stands in the store for the simulator's code and files. Change it when its answers change.
            files: Data files and folders that the answers depend on.
            ignore: Files and folders that they do not depend on.
            replay: Answer from the store alone.
            workers: The number of processes, by default one a core; on a cluster, of requests handed over at once.
            timeout: Seconds to wait for one answer.
            retries: How often a request is repeated after a crash or a time-out, by default twice.
            cluster: A Dask client, or its scheduler's address or file.
            protocol: "egtaonline" or "batch" for a command that is one of EGTAOnline's batch simulators.
            policies: An object for each strategy's name, which the function gets in `profile` in place of that name.
                A store knows each by itself, so adding one loses no sample.
            vectorized: The function is `play(profiles, seeds, configuration)`. It takes and returns arrays with a
                row for each play, and each row's payoffs must depend on that row's profile and seed alone.
        """
        options: dict[str, object] = {
            "version": version,
            "workers": workers,
            "timeout": timeout,
            "retries": retries,
            "protocol": protocol,
        }
        if replay and store is None:
            raise Error("replay=True answers from a store alone, so it needs store=")
        parameters = {} if parameters is None else parameters
        for parameter, value in parameters.items():
            if value is None:
                raise Error(f"the parameter {parameter!r} is None; leave it out, and read it with configuration.get")
        files, ignore, host = _paths(files), _paths(ignore), None
        if not callable(simulator) and (policies is not None or vectorized):
            raise Error("policies= and vectorized= are for a simulator that is a Python function")
        if policies is not None:
            policies = _named_policies(policies)
            strategies = _strategies_among(policies, strategies)
        elif strategies is None:
            raise TypeError("Game needs strategies=, a list of their names, or policies=, a dict of objects")
        command: object
        if callable(simulator):
            from nashbook._workers import Hosted

            if protocol not in (None, "pipe"):
                raise Error("protocol is for a simulator that is a command, and not a function")
            _check_signature(simulator)
            hosted = Hosted(simulator, policies, bool(vectorized))
            if store is None:
                hosted.use_memory(versioned=version is not None)
            else:
                hosted.use_store(os.fspath(store), files, ignore, version)
            if cluster is not None:
                hosted.use_cluster(cluster, timeout, retries)
            command, host = hosted.command, hosted.host()
        else:
            command, options["cluster"] = simulator, _address(cluster)
        options |= {"files": files or None, "ignore": ignore or None}
        if simulator is None and store is None:
            raise TypeError("Game needs simulator=, or store= for plays that are made elsewhere")
        if simulator is None and (given := _by_name(options)):
            raise Error(
                f"{given[0][0]}= needs a simulator; the store knows a game without one by its name and parameters"
            )

        outcome_ranges = outcomes if isinstance(outcomes, Mapping) else dict.fromkeys(_listed("outcomes", outcomes))
        ranges = _by_name(range) + _by_name(outcome_ranges)
        request, seats = Request(), _players(players)
        declaration = {
            "players": request.named(seats),
            "strategies": request.named(_strategy_lines(strategies, [who for who, _ in seats])),
            "ranges": request.named((who, _listed("range", ends)) for who, ends in ranges),
            "sds": [{"name": name, "per": per, "value": request.encode(bound)} for name, per, bound in _sd_lines(sd)],
            "total": None if total is None else request.encode(total),
            "outcomes": list(outcome_ranges),
            "command": request.encode(command),
            "options": request.named(_by_name(options)),
            "store": "" if store is None else os.fspath(store),
        }
        game = request.send(
            "declare",
            name=name or getattr(simulator, "__name__", "").strip("<>") or "simulated",
            arguments=request.named(parameters.items()),
            game=declaration,
            host=host,
            replay=bool(replay),
        ).result()
        self.__dict__, game.__dict__ = game.__dict__, {}


def _check_signature(simulator: Callable[..., Any]) -> None:
    try:
        signature = inspect.signature(simulator, follow_wrapped=False)
    except (TypeError, ValueError):  # some compiled functions have none
        return
    try:
        signature.bind("profile", "seed", "configuration")
    except TypeError:
        raise TypeError(f"the simulator must take (profile, seed, configuration), but takes {signature}") from None


def _spelled(name: object) -> str:
    """A strategy's name is text, with a whole number written as one."""
    is_whole = isinstance(name, float) and name.is_integer()
    return str(int(name) if is_whole else name)  # type: ignore[call-overload]


def _named_policies(policies: Any) -> dict[str, Any]:
    if not isinstance(policies, Mapping) or not policies:
        raise TypeError('policies needs a dict with an object for each strategy, as in {"greedy": greedy}')
    named = {_spelled(name): policy for name, policy in policies.items()}
    if len(named) < len(policies):
        raise Error("two of the policies have names that are written alike")
    return named


def _strategies_among(policies: Mapping[str, Any], strategies: Any) -> dict[str, list[str]]:
    given = _by_name(list(policies) if strategies is None else strategies)
    lists = {who: list(map(_spelled, _listed("strategies", each))) for who, each in given}
    for name in (name for names in lists.values() for name in names if name not in policies):
        raise Error(f"the strategy {name!r} has no policy; add it to policies=")
    return lists


def _is_interval(given: Any) -> bool:
    return isinstance(given, Object) and given._kind == "an interval"


def _holds_intervals(given: Any) -> bool:
    return _is_interval(given) or isinstance(given, Mapping) and any(map(_is_interval, given.values()))


def _strategy_lines(strategies: Any, players: list[str]) -> list[tuple[str, Any]]:
    """A dict of intervals is a record for everyone, unless it names a player."""
    is_record = _holds_intervals(strategies) and not any(who in players for who, _ in _by_name(strategies))
    lines = [("", strategies)] if is_record else _by_name(strategies)
    return [(who, each if _holds_intervals(each) else _listed("strategies", each)) for who, each in lines]


def _by_name(given: Any) -> list[tuple[str, Any]]:
    """A name of "" is for everyone."""
    pairs = given.items() if _has_names(given) else [("", given)]
    return [(str(name), value) for name, value in pairs if value is not None]


def _sd_lines(sd: Any) -> list[tuple[str, str, Any]]:
    """Whom each bound is for, the part of the noise that it is for or "", and the bound."""
    lines = []
    for name, bound in _by_name(sd):
        if name in ("per game", "per profile", "per player"):
            lines.append(("", name.removeprefix("per "), bound))
        else:
            lines += [(name, part.removeprefix("per "), value) for part, value in _by_name(bound)]
    return lines


def _has_names(given: Any) -> bool:
    """Whether this is a mapping, or a pandas Series whose index holds names and not row numbers."""
    is_series = getattr(given, "ndim", None) == 1 and hasattr(given, "items")
    return isinstance(given, Mapping) or is_series and len(given) > 0 and all(isinstance(n, str) for n in given.index)


def _listed(name: str, items: Any) -> list[Any]:
    if hasattr(items, "columns"):  # iterating would give the names of its columns
        raise TypeError(f"{name} needs a list or a dict, not a DataFrame; give one of its columns")
    if isinstance(items, str) or not isinstance(items, Iterable):
        raise TypeError(f"{name} needs a list, not {items!r}")
    return sorted(items) if isinstance(items, set | frozenset) else listed(items)


def _players(players: Any) -> list[tuple[str, Any]]:
    """Pair each name with the size of its group, or with None."""
    if isinstance(players, numbers.Number):
        raise TypeError(f'players needs names, as in {{"trader": {players}}} for a group or ["a", "b"] for individuals')
    if _has_names(players) and not any(isinstance(size, str) for _, size in players.items()):
        return [(str(name), None if size == 1 else size) for name, size in players.items()]
    return [(str(name), None) for name in _listed("players", players)]


def _paths(paths: Paths) -> list[str]:
    return [os.fspath(path) for path in ([paths] if isinstance(paths, str | os.PathLike) else listed(paths))]


def _address(cluster: Any) -> Any:
    """The scheduler of a Dask client or cluster."""
    return getattr(cluster, "scheduler_address", None) or getattr(
        getattr(cluster, "scheduler", None), "address", cluster
    )
