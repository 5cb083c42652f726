"""Frames and arrays cross as columns of bytes, as dsl/internal/bridge/wire.go describes."""

import sys
from collections.abc import Callable
from typing import Any

import numpy

from nashbook._errors import Error, notify
from nashbook._objects import Object, check_length
from nashbook._program import Data, Header

Encode = Callable[[Any], Any]

# Texts are joined by the byte 0xff, which UTF-8 never has. This stands for it.
_SEPARATOR = "\udcff"
# The name of a column of row labels in Nashbook's own tables.
_LABELS = "label"


def encode(value: Any, data: Data, encode_part: Encode) -> Any:
    """Encode a value of NumPy or pandas, or return `...` if it has no meaning here."""
    if pandas := sys.modules.get("pandas"):
        if value is pandas.NA or value is pandas.NaT:
            return None
        if isinstance(value, pandas.DataFrame):
            return _encode_frame(value, data, encode_part)
        if isinstance(value, pandas.Series) and _has_labels(value.index):
            if "profile" in value.index:  # a row of a frame of equilibria
                return _encode_frame(pandas.DataFrame([value.to_dict()]), data, encode_part)
            if value.index.is_unique:
                return encode_part(value.to_dict())
    if hasattr(value, "columns") and hasattr(value, "to_pandas"):  # as in Arrow and Polars
        return encode_part(value.to_pandas())
    if not hasattr(value, "__array__"):
        return ...
    if isinstance(size := getattr(value, "size", None), int):  # a broadcast array or a RangeIndex takes no memory
        check_length(size)
    array = numpy.asarray(value.astype(float).filled(numpy.nan) if hasattr(value, "filled") else value)
    if array.dtype.kind in "cmMSV":
        raise TypeError(f"Nashbook takes arrays of real numbers, booleans and text, but not of {array.dtype}")
    if array.dtype.kind == "f" or array.dtype.kind in "iu" and array.size and abs(array.astype(float)).max() < 2**53:
        array = array.astype(float, copy=False)
        if array.ndim and array.size:
            return {"array": _add(data, array, "<f8"), "shape": array.shape}
    return encode_part(array.tolist())


def _add(data: Data, values: Any, dtype: str) -> tuple[int, int]:
    return data.add(numpy.ascontiguousarray(values, dtype).reshape(-1).view("u1").data)


def _has_labels(index: Any) -> bool:
    """Whole numbers without a name are the positions that rows once had."""
    return any(name is not None for name in index.names) or len(index) > 0 and index.dtype.kind not in "iu"


def as_argument(function: str, game: Any, parameter: str, value: Any) -> Any:
    """Read a value of pandas in the light of what it is given as.

    Where rows can only be strategies, whole numbers in an index are their names.
    """
    if parameter == "answers" and hasattr(type(value), "iloc") and value.ndim == 2:
        # A column may hold lists of payoffs, which the language's frames cannot.
        return value.reset_index(drop=value.index.name is None or value.index.name in value).to_dict("records")
    if parameter in ("A", "B") or (function, parameter) == ("nash_average", "game"):
        is_frame = hasattr(type(value), "iloc") and value.ndim == 2
        return _with_labels(value) if is_frame and _is_numeric(value) else value
    return _with_named_mixtures(value, game) if parameter in ("at", "profile", "start", "baseline") else value


def _with_named_mixtures(value: Any, game: Any, depth: int = 0) -> Any:
    if isinstance(value, Object) and value._saved and "equilibria" in value._saved.fields:
        return _equilibria_of(value, game)
    if type(value) in (list, tuple) and depth < 2:
        return [_with_named_mixtures(item, game, depth + 1) for item in value]
    if type(value) is dict and depth < 2:
        return {name: _with_named_mixtures(item, game, depth + 1) for name, item in value.items()}
    if not hasattr(type(value), "iloc") or value.ndim != 1 or _has_labels(value.index) or _counts_rows(value.index):
        return value
    is_mixture = value.dtype.kind in "iuf" and value.index.is_unique and numpy.isclose(value.sum(), 1)
    lists = getattr(game, "strategies", {}).values() if is_mixture else ()
    return value.to_dict() if any({str(n) for n in value.index} <= set(map(str, names)) for names in lists) else value


def _equilibria_of(result: Any, game: Any) -> Any:
    """An unpickled result stands for its equilibria, with the warnings that a live one would bring."""
    fields, ours = result._saved.fields, getattr(game, "parameters", {})
    if not fields.get("converged", True) and fields.get("method") != "estimate":
        notify("The run that listed these profiles ended early, so they may not be equilibria.")
    theirs = fields.get("parameters") or fields.get("best") or {}
    if any(theirs.get(name, value) != value for name, value in ours.items()):
        notify("These profiles were found with other parameters, so they may not be equilibria of this game.")
    return fields["equilibria"]


def _counts_rows(index: Any) -> bool:
    return bool((index == numpy.arange(len(index))).all())


def _is_numeric(frame: Any) -> bool:
    return all(dtype.kind in "iuf" for dtype in frame.dtypes)


def _with_labels(frame: Any) -> Any:
    """Take an index of whole numbers for labels, unless it just counts the rows and they may be nothing else."""
    if _has_labels(frame.index) or _counts_rows(frame.index) and (not _is_league(frame) or _in_same_order(frame)):
        return frame
    return frame.rename_axis(index=_LABELS)


def _in_same_order(frame: Any) -> bool:
    return list(map(str, frame.index)) == list(map(str, frame.columns))


def _is_league(frame: Any) -> bool:
    return frame.shape[0] == frame.shape[1] and set(map(str, frame.index)) == set(map(str, frame.columns))


def _is_matrix(frame: Any) -> bool:
    """Whether its columns, and so its rows, stand for strategies that are numbers."""
    if not frame.size or _has_labels(frame.index) or not _is_numeric(frame):
        return False
    return _is_league(frame) or frame.columns.dtype.kind in "iuf" and not _counts_rows(frame.columns)


def _encode_frame(frame: Any, data: Data, encode_part: Encode) -> Header:
    if _is_matrix(frame):
        frame = _with_labels(frame)
    columns = [("_".join(map(str, name)) if isinstance(name, tuple) else str(name), c) for name, c in frame.items()]
    if _has_labels(frame.index):
        taken = {name for name, _ in columns}
        for level in reversed(range(frame.index.nlevels)):
            given = frame.index.names[level]
            name = _LABELS + "_" * level if given is None else str(given)
            if name not in taken:
                columns.insert(0, (name, frame.index.get_level_values(level)))
    return {
        "frame": [{"name": name, **_encode_column(column, data, encode_part)} for name, column in columns],
        "note": str(frame.attrs.get("note", "")),
    }


def _encode_column(column: Any, data: Data, encode_part: Encode) -> Header:
    import pandas

    kind = column.dtype.kind
    if kind in "iub" and not column.hasnans and not (kind == "u" and (column >= 2**63).any()):
        return {"bools": _add(data, column, "?")} if kind == "b" else {"ints": _add(data, column, "<i8")}
    if kind in "iufb":
        return {"floats": _add(data, column.to_numpy(float, na_value=numpy.nan), "<f8")}
    if isinstance(column.dtype, pandas.CategoricalDtype) and column.dtype.categories.dtype.kind in "iufbmM":
        return _encode_column(pandas.Series(column.tolist()), data, encode_part)
    if isinstance(getattr(column.dtype, "categories", None), pandas.IntervalIndex):  # as pandas.cut makes
        column = pandas.Series(column.array.rename_categories(str))
    if isinstance(column.dtype, pandas.CategoricalDtype) or getattr(column.dtype, "storage", "") == "pyarrow":
        codes, distinct = column.factorize()
        if texts := _join(numpy.asarray(distinct, object).tolist()):
            return {"texts": data.add(texts), "codes": _add(data, codes, "<i4")}
    if kind in "mM" or isinstance(column.dtype, pandas.PeriodDtype | pandas.IntervalDtype):
        column = column.astype(str).where(column.notna())
    if texts := _join(numpy.asarray(column, object).tolist()):
        return {"texts": data.add(texts)}
    cells = [None if missing else cell for cell, missing in zip(column.tolist(), pandas.isna(column), strict=True)]
    held = pandas.api.types.infer_dtype([cell for cell in cells if cell is not None])
    if held in ("date", "datetime", "time", "timedelta", "interval", "period"):
        cells = [cell if cell is None else str(cell) for cell in cells]
    elif held == "boolean" and None in cells:  # a column of booleans has no way to say that one is missing
        cells = [cell if cell is None else int(cell) for cell in cells]
    return {"cells": encode_part(cells)}


def _join(cells: list[Any]) -> bytes:
    """Return no bytes unless every cell is text."""
    try:
        joined = _SEPARATOR.join(cells).encode(errors="surrogateescape")
    except (TypeError, UnicodeEncodeError):
        return b""
    return joined if joined.count(b"\xff") == len(cells) - 1 else b""


def decode(sent: Header, data: bytearray) -> Any:
    """Make a DataFrame. Its `attrs` keep the note that Nashbook shows beneath it."""
    try:
        import pandas
    except ImportError:
        raise Error("this result is a frame, which needs pandas; install it with: pip install pandas") from None

    columns = {column["name"]: _decode_column(column, memoryview(data), sent["rows"]) for column in sent["frame"]}
    frame = pandas.DataFrame(columns, copy=False)
    frame.attrs = {key: sent[key] for key in ("note", "complete") if sent.get(key, "") != ""}
    return frame


def _decode_column(column: Header, data: memoryview, rows: int) -> Any:
    import pandas

    def numbers(key: str, dtype: str) -> Any:
        return numpy.frombuffer(data[slice(*column[key])], dtype)

    for key, dtype in ("floats", "<f8"), ("ints", "<i8"), ("bools", "?"):
        if key in column:
            return numbers(key, dtype)
    texts = str(data[slice(*column["texts"])], "utf-8", "surrogateescape").split(_SEPARATOR) if rows else []
    # From pandas 3 on, text has a type of its own.
    own_type: Any = pandas.api.types.pandas_dtype(str)
    array: Any = numpy.array(texts, object) if isinstance(own_type, numpy.dtype) else pandas.array(texts, own_type)
    return array.take(numbers("codes", "<i4")) if "codes" in column else array
