"""Source text in the Nashbook language: `compile`, and the `%%nash` cell magic."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from nashbook import _stop
from nashbook._errors import Error
from nashbook._objects import Function, Request
from nashbook._program import Header

__all__ = ["compile", "load_ipython_extension"]

# Only the group is a name that can be a variable: text, comments and fields are skipped.
_NAMES = re.compile(r'"(?:[^"\\\n]|\\.)*"|#.*|(?<!\.)\.(?!\.)\w+|(\w+)')


def _mentioned(source: str) -> set[str]:
    return set(_NAMES.findall(source)) - {""}


def compile(source: str, /, **values: Any) -> Any:
    """Run a program in the Nashbook language, and return the value of its last statement, such as a game.

    The program can use `values` by name, and each replaces the default of a game's
    parameter of that name. They arrive as data, and are never read as source.

        compile("game g(n = 2) { players p[n]; strategies bids; utility: strategy }", n=5, bids=[1, 2])
    """
    if not isinstance(source, str):
        raise TypeError(f"compile takes the text of a program, not a {type(source).__name__}")
    if unused := sorted(values.keys() - _mentioned(source)):
        raise Error(f"the program has no name {unused[0]!r}")
    _stop.check(anywhere_in_cell=False)
    request = Request()
    return request.send("compile", name="source", source=source, arguments=request.named(values.items())).result()


def load_ipython_extension(shell: Any) -> None:
    """`%load_ext nashbook` calls this."""

    def nash(line: str, cell: str) -> None:
        """Run a cell in the Nashbook language. It reads Python's variables, and those that it assigns become Python's."""
        if line.strip():
            raise Error("%%nash takes no arguments; begin the program on the next line")
        _run_cell(cell, shell.user_ns)

    shell.register_magic_function(nash, "cell")


def _run_cell(source: str, namespace: dict[str, Any]) -> None:
    request, names = Request(), _mentioned(source)
    variables, refused = _encode_variables(request, names, namespace)
    # The newline stands for the magic's own line, so that errors count lines as the cell does.
    reply = request.send("cell", name="cell", source="\n" + source, arguments=variables)
    for name, value in (reply.value or {}).items():
        if isinstance(value, Function):
            value._mentions = frozenset(names)
        namespace[name] = value
    if error := reply.header.get("error"):
        for name, reason in refused.items():
            if f'"{name}" is not defined' in error["text"]:
                error["text"] += f"\nPython's {name} cannot be used here: {reason}"
    reply.result()


def _encode_variables(
    request: Request, names: set[str], namespace: Mapping[str, Any]
) -> tuple[list[Header], dict[str, Exception]]:
    """A word may only happen to be a variable's name, so a value that cannot cross is no error yet."""
    variables: list[Header] = []
    refused: dict[str, Exception] = {}
    pending, seen = sorted(names), set(names)
    for name in pending:
        if name not in namespace:
            continue
        value = namespace[name]
        if isinstance(value, Function):
            pending += sorted(value._mentions - seen)
            seen |= value._mentions
        try:
            if isinstance(value, Iterator):
                raise TypeError("reading it would use it up; make it a list")
            variables += request.named([(name, value)])
        except (TypeError, Error) as reason:
            refused[name] = reason
    return variables, refused
