"""Teaches papermill to write parameters in the Nashbook language.

Papermill has no entry point for translators, so this module is loaded as an engine, and registers one.
"""

import math
from typing import Any

from papermill.engines import NBClientEngine
from papermill.exceptions import PapermillException
from papermill.translators import PythonTranslator, papermill_translators

__all__ = ["NBClientEngine"]

ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "\n": "\\n", "\t": "\\t"})


def literal(value: object) -> str:
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, int | float) and not (isinstance(value, float) and math.isnan(value)):
        return str(value)
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(literal, value)) + "]"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{literal(str(name))}: {literal(item)}" for name, item in value.items()) + "}"
    if value is None or isinstance(value, float):
        raise PapermillException(
            f"Nashbook has no value like {value}; give a number, text, a boolean, a list or a record"
        )
    return '"' + str(value).translate(ESCAPES) + '"'


class Translator(PythonTranslator):  # type: ignore[misc]
    """Assignments and comments look like Python's, so its way of reading the parameters cell serves."""

    @classmethod
    def codify(cls, parameters: dict[str, Any], comment: str = "Parameters") -> str:
        return f"# {comment}\n" + "".join(f"{name} = {literal(value)}\n" for name, value in parameters.items())


papermill_translators.register("nashbook", Translator)
