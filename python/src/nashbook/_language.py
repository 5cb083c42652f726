"""Source text in the Nashbook language: `compile`, and the `%%nash` cell magic."""

import functools
import re
import sys
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from nashbook import _stop
from nashbook._errors import Error
from nashbook._objects import Function, Request
from nashbook._program import Header

__all__ = ["compile", "load_ipython_extension"]

# Only the group is a name that can be a variable: text, comments and fields are skipped.
_NAMES = re.compile(r'"(?:[^"\\\n]|\\.)*"|#.*|(?<!\.)\.(?!\.)\w+|(\w+)')
_QUESTION = re.compile(r"^[ \t]*(?:\?+(\w*)|(\w+)\?+)[ \t]*$", re.MULTILINE)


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
        """Run a cell in the Nashbook language. It reads Python's variables, and those that it assigns become Python's.

        Tab completes a name, and Shift-Tab explains it. So does a line such as `search?`, and `?` alone lists them all.
        """
        try:
            if line.strip():
                raise Error("%%nash takes no arguments; begin the program on the next line")
            _run_cell(_QUESTION.sub(_call_of_help, cell), shell.user_ns)
        except Error as error:
            if error.__cause__ is None:  # the message has the place, and IPython's frames would bury it
                lines = str(error).splitlines()
                vars(error)["_render_traceback_"] = lines.copy
            raise

    shell.register_magic_function(nash, "cell")
    editor = _Editor(shell)
    shell.Completer.custom_matchers.append(editor)
    if kernel := getattr(shell, "kernel", None):  # which has no hook that is told of the whole cell
        kernel.do_inspect = functools.partial(editor.inspect, kernel.do_inspect)


def _call_of_help(question: re.Match[str]) -> str:
    name = question[1] or question[2]
    return f'help("{name}")' if name else "help()"


class _Editor:
    """Completion and help in a `%%nash` cell."""

    matcher_api_version, matcher_priority = 2, 100

    def __init__(self, shell: Any) -> None:
        self._shell, self.__qualname__ = shell, "nashbook"  # IPython knows a matcher by that name

    def _assist(self, cell: str, cursor: int) -> Header | None:
        """The reply's `word` is what its matches would replace."""
        magic = re.match(r"\s*%%nash\b.*\n", cell)
        if not magic or cursor < magic.end():
            return None
        source, before = cell[magic.end() :], cell[magic.end() : cursor].encode()
        request = Request()
        variables, _ = _encode_variables(request, _mentioned(source), self._shell.user_ns)
        reply = request.send("assist", source=source, cursor=len(before), arguments=variables).header
        return None if "error" in reply else {**reply, "word": before[reply["start"] :].decode(), "before": before}

    def __call__(self, context: Any) -> dict[str, Any]:
        """Be one of IPython's matchers."""
        lines = context.full_text.split("\n")[: context.cursor_line]
        if not (
            reply := self._assist(context.full_text, sum(len(line) + 1 for line in lines) + context.cursor_position)
        ):
            return {"completions": []}
        word, names = reply["word"], reply["matches"] or []
        if word and not reply["before"].endswith(f".{word}".encode()):
            variables = self._shell.user_ns.keys() - self._shell.user_ns_hidden.keys()
            names += sorted(name for name in variables - set(names) if name.startswith(word))
        completions = list(map(sys.modules["IPython.core.completer"].SimpleCompletion, names))
        return {"completions": completions, "matched_fragment": word, "suppress": True, "ordered": True}

    def inspect(self, otherwise: Callable[..., Any], cell: str, cursor: int, *more: Any, **options: Any) -> Any:
        if (reply := self._assist(cell, cursor)) and reply["help"]:
            return {"status": "ok", "found": True, "data": {"text/plain": reply["help"]}, "metadata": {}}
        return otherwise(cell, cursor, *more, **options)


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
