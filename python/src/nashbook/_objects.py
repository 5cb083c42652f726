"""Python's side of a request: its values, its answer, and the objects that stay in the Go program."""

import copy
import decimal
import functools
import itertools
import keyword
import math
import numbers
import os
import queue
import sys
from collections.abc import Callable, Iterable, Mapping, Sized
from types import FunctionType
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, TypeVar, cast

from nashbook import _display, _stop
from nashbook._errors import Error, FieldError, SimulatorError, notify
from nashbook._program import Connection, Data, Header, Message, connection

if TYPE_CHECKING:
    from typing_extensions import Self

F = TypeVar("F", bound=Callable[..., Any])

MAX_NESTING = 200
# The program's limit on a list.
MAX_ITEMS = 10_000_000
# On Windows, a wait without a limit ignores Ctrl-C.
_WAIT_SECONDS = 0.2 if os.name == "nt" else None


# The kinds of value that can be sampled or called, which their fields alone cannot.
_UNSAVED = ("Game", "Study", "Function", "Distribution", "SampleGame", "Object")


class Saved(NamedTuple):
    """What a pickle keeps of a result."""

    fields: dict[str, Any]
    # Why each other field does not apply.
    absent: dict[str, str]
    display: dict[str, Any]

    def field(self, name: str) -> Any:
        if name not in self.fields:
            raise FieldError(self.absent.get(name, f"there is no field {name!r}; it has {', '.join(self.fields)}"))
        value = self.fields[name]
        return value if isinstance(value, Object) else copy.deepcopy(value)


class Object:
    """A value that stays in the Go program, such as a game or a result."""

    _classes: ClassVar[dict[str, type["Object"]]] = {}
    _connection: Connection
    _number: int
    _kind: str
    # Only one that has been unpickled has this, and it has no connection.
    _saved: Saved | None = None

    def __init_subclass__(cls, kind: str = "") -> None:
        if kind:
            cls.__module__, Object._classes[kind] = "nashbook", cls

    def __init__(self) -> None:
        raise TypeError(f"a {type(self).__name__} comes from one of nashbook's functions")

    def __del__(self) -> None:
        if "_number" in vars(self):
            self._connection.released.append(self._number)

    def _member(self, name: str) -> Any:
        if self._saved:
            return self._saved.field(name)
        request = Request()
        reply = request.send("member", target=request.encode(self), name=name)
        if reply.header.get("method"):
            return lambda *given, **named: call(self, given, named, method=name)
        if reply.header.get("absent"):
            raise FieldError(reply.header["error"]["text"])
        return reply.result()

    def _unlisted_member(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return self._member(name)

    # Under its own name, type checkers would accept any misspelt field.
    locals()["__getattr__"] = _unlisted_member

    def _repr_mimebundle_(self, **_: object) -> dict[str, Any]:
        if self._saved:
            return dict(self._saved.display)
        request = Request()
        reply = request.send("display", target=request.encode(self))
        reply.result()
        return cast("dict[str, Any]", reply.header["bundle"])

    def __repr__(self) -> str:
        if not self._saved and ("_number" not in vars(self) or self._connection.ended):
            return f"<{type(self).__name__} of no running nashbook program>"
        return str(self._repr_mimebundle_()["text/plain"]).rstrip("\n")

    def __copy__(self) -> "Object":
        return self  # it never changes

    def __deepcopy__(self, _: object) -> "Object":
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        if not self._saved and type(self).__name__ in _UNSAVED:
            if type(self).__name__ == "Study":
                raise TypeError("a study cannot be pickled; give its game a store=, and make both again from that file")
            raise TypeError(f"{self._kind} cannot be pickled; make it again, or save its payoffs with nashbook.write")
        return _restore, (self._kind, *(self._saved or self._save()))

    def _save(self) -> Saved:
        fields, absent = {}, {}
        for name in (_unescaped(name) for name, member in vars(type(self)).items() if isinstance(member, property)):
            try:
                value = self._member(name)
                fields[name] = _restore(value._kind, *value._save()) if isinstance(value, Object) else value
            except FieldError as error:
                absent[name] = str(error)
        return Saved(fields, absent, self._repr_mimebundle_())


def _restore(kind: str, *saved: Any) -> Object:
    """Pickles name this function, so it must stay."""
    from nashbook import _builtins  # noqa: F401 - it defines the classes

    found = object.__new__(Object._classes.get(kind, Object))
    found._kind, found._saved = kind, Saved(*saved)
    return found


class Function(Object, kind="a function"):
    """A function that was defined in the Nashbook language."""

    # The names that its cell mentions.
    _mentions: frozenset[str] = frozenset()

    def __call__(self, /, *given: Any, **named: Any) -> Any:
        _stop.check(anywhere_in_cell=False)
        return call(self, given, named)


class Parameterized(Object):
    """A game, or its study."""

    def __call__(self, /, **parameters: Any) -> "Self":
        """The same with other values for some of the game's parameters."""
        return cast("Self", call(self, (), parameters))


class Verdict(Object):
    """What a certificate has besides its fields."""

    def __bool__(self) -> bool:
        """Otherwise `if certify(…)` would pass a profile that failed."""
        return bool(self._member("certified"))


def check_length(items: int) -> None:
    if items > MAX_ITEMS:
        raise Error(f"a list can have at most {MAX_ITEMS:,} items")


def listed(items: Iterable[Any], made: int = 0) -> list[Any]:
    """Make a list of a sequence that may be lazy and endless, after `made` items of others."""
    try:
        check_length(made + len(items) if isinstance(items, Sized) else 0)
    except OverflowError:
        check_length(sys.maxsize)
    found = list(itertools.islice(items, MAX_ITEMS + 1 - made))
    check_length(made + len(found))
    return found


class Request:
    """A request whose values are being encoded, as dsl/internal/bridge/values.go describes."""

    def __init__(self) -> None:
        self._connection = connection()
        self._data = Data()
        # An object must not be released before the reply.
        self._held: list[Object] = []
        # The items that lazy sequences have given, since a short list can hold many long ones.
        self._made = 0

    def named(self, pairs: Iterable[tuple[str, object]]) -> list[Header]:
        return [{"name": name, "value": self.encode(value)} for name, value in pairs]

    def encode(self, value: Any, depth: int = 0) -> Any:
        if value is None or isinstance(value, str | bool):
            return value
        if isinstance(value, float):
            return value if math.isfinite(value) else {"number": str(float(value))}
        if isinstance(value, int):
            if abs(value) >= 1 << 1023 or float(value) != value:
                raise Error(f"Nashbook's numbers are floats, and none of them is exactly {value}")
            return value
        if depth > MAX_NESTING:
            raise Error(f"lists and dicts can nest at most {MAX_NESTING} deep")
        if isinstance(value, list | tuple):
            check_length(len(value))
            return [self.encode(item, depth + 1) for item in value]
        if isinstance(value, Object):
            return self._encode_object(value)
        if isinstance(value, Mapping):
            keys = [self._encode_key(key) for key in listed(value)]
            return {"record": keys, "values": self.encode(list(value.values()), depth)}
        if isinstance(value, FunctionType) and value in _builtin_names:
            return {"builtin": _builtin_names[value]}
        return self._encode_other(value, depth)

    def _encode_object(self, value: Object) -> Header:
        if value._saved:
            raise Error(
                f"this is {value._kind} that was unpickled, so it has only its fields: give this call one of those, or "
                "make it again. A result's equilibria can still be given as at=, profile= or start="
            )
        if value._connection is not self._connection:
            raise Error(f"this is {value._kind} from before {value._connection.ended}; make it again here")
        self._held.append(value)
        return {"object": value._number}

    def _encode_key(self, key: object) -> object:
        if isinstance(key, str):
            return key
        if isinstance(key, numbers.Real) and not isinstance(key, bool) and math.isfinite(key):
            return float(key)
        raise TypeError(f"the keys of a dict must be text or numbers here, not {key!r}")

    def _encode_other(self, value: Any, depth: int) -> Any:
        package = type(value).__module__.partition(".")[0]
        if package in ("numpy", "pandas") or hasattr(type(value), "__array__"):
            from nashbook import _frames

            if (encoded := _frames.encode(value, self._data, lambda part: self.encode(part, depth + 1))) is not ...:
                return encoded
        if isinstance(value, numbers.Rational):
            return {"fraction": self.encode([int(value.numerator), int(value.denominator)])}
        if isinstance(value, numbers.Real | decimal.Decimal):
            return self.encode(float(value))
        if isinstance(value, os.PathLike):
            return os.fsdecode(value)
        if isinstance(value, set | frozenset):  # whose order differs from one interpreter to the next
            return self.encode(sorted(value), depth)
        if isinstance(value, Iterable) and not isinstance(value, bytes | bytearray):
            items = listed(value, self._made)
            self._made += len(items)
            is_exact = isinstance(value, range) and max(abs(value.start), abs(value.stop)) < 1 << 53
            return items if is_exact else self.encode(items, depth)
        remedy = "; to make a game of a function, use nashbook.Game(simulator=…)" if callable(value) else ""
        raise TypeError(
            f"Nashbook takes numbers, text, lists, dicts, arrays, frames and its own values, "
            f"but not a {type(value).__name__}{remedy}"
        )

    def send(self, op: str, **fields: object) -> "Reply":
        """Wait for the reply. Ctrl-C asks the program to stop, and a second one stops the wait."""
        progress, interrupted = _display.Progress(), False
        with self._connection.ask({"op": op, **fields}, self._data) as (number, inbox):
            try:
                while True:
                    try:
                        header, data = inbox.get(timeout=_WAIT_SECONDS)
                        if "event" not in header:
                            return Reply(self._connection, (header, data), interrupted)
                        _show_event(header["event"], header["content"], progress)
                    except queue.Empty:
                        continue
                    except KeyboardInterrupt:
                        if interrupted:
                            raise
                        interrupted = True
                        self._connection.interrupt(number)
            finally:
                progress.draw("")


def _show_event(kind: str, content: Any, progress: _display.Progress) -> None:
    if kind == "progress":
        progress.draw(content)
    elif kind == "warning":
        notify(content)
    else:
        _display.show(content)


class Reply:
    """The last message about a request."""

    def __init__(self, source: Connection, message: Message, interrupted: bool) -> None:
        self._source, self.interrupted = source, interrupted
        self.header, self._data = message
        self.value = self._decode(self.header.get("value"))

    def _decode(self, sent: Any) -> Any:
        if isinstance(sent, list):
            return [self._decode(item) for item in sent]
        if not isinstance(sent, dict):
            return sent
        if "number" in sent:
            return float(sent["number"])
        if "record" in sent:
            return dict(zip(sent["record"], self._decode(sent["values"]), strict=True))
        if "frame" in sent:
            from nashbook import _frames

            return _frames.decode(sent, self._data)
        found = object.__new__(Object._classes.get(sent["kind"], Object))
        found._connection, found._number, found._kind = self._source, sent["object"], sent["kind"]
        return found

    def result(self) -> Any:
        """Return the value or raise the error. After Ctrl-C, a run's partial result is returned."""
        if self.interrupted:
            return _stop.conclude(self.value, _ended_early(self.value))
        if "error" in self.header:
            raise self._error(self.header["error"])
        return self.value

    def _error(self, description: Header) -> Error:
        error = Error(description["text"])
        if fault := description.get("fault"):
            error = SimulatorError(description["text"])
            error.profile, error.seed = fault["profile"], fault["seed"]
            if workers := sys.modules.get("nashbook._workers"):
                error.__cause__ = workers.exception_behind(error)
        error.partial = self.value
        return error


def _ended_early(value: object) -> bool:
    """Whether a value is what a run had found when it was stopped. A frame, as of outcomes, says so in its note."""
    if isinstance(value, Object):
        return not getattr(value, "converged", True)
    return "The run ended early" in getattr(value, "attrs", {}).get("note", "")


def call(target: object, given: Iterable[object], named: Mapping[str, object], method: str = "") -> Any:
    request = Request()
    arguments = request.named([*(("", value) for value in given), *named.items()])
    return request.send("call", target=request.encode(target), name=method, arguments=arguments).result()


_builtin_names: dict[object, str] = {}


def builtin(declaration: F) -> F:
    """Make a function call the built-in of its name. An argument of None is left out, and so has its default."""
    code = declaration.__code__
    positional = code.co_varnames[: code.co_argcount]

    samples = "seed" in positional and not {"budget", "samples"}.isdisjoint(positional)

    @functools.wraps(declaration)
    def function(*given: object, **named: object) -> Any:
        if samples:
            _stop.check()
        if "pandas" in sys.modules:
            from nashbook._frames import as_argument

            game = named.get("game", given[0] if given else None)
            read = functools.partial(as_argument, declaration.__name__, game)
            given = (*map(read, positional, given), *given[len(positional) :])
            named = {name: read(name, value) for name, value in named.items()}
        first_none = next((i for i, value in enumerate(given) if value is None), len(given))
        if len(given) <= len(positional) and not named.keys() & positional[: len(given)]:
            named = {**dict(zip(positional[first_none:], given[first_none:], strict=False)), **named}
            given = given[:first_none]
        return call(function, given, {_unescaped(name): value for name, value in named.items() if value is not None})

    function.__module__, _builtin_names[function] = "nashbook", _unescaped(declaration.__name__)
    return cast("F", function)


def field(declaration: F) -> F:
    """Make a method get the field of its name."""
    name = _unescaped(declaration.__name__)
    return cast("F", functools.wraps(declaration)(lambda self: self._member(name)))


def _unescaped(name: str) -> str:
    """A name that is one of Python's keywords has an underscore added."""
    return name[:-1] if name.endswith("_") and keyword.iskeyword(name[:-1]) else name
