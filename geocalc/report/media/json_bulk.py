"""Many records as JSON, written column by column, so that no record need become a dictionary."""

from collections.abc import Iterator
from itertools import repeat
from typing import Any

import numpy as np
import orjson  # many times faster than json, but its import outlasts a small job

from geocalc.report.records import Lookup, Records

PIECE = 500  # records at a time, so that their words stay in the processor's cache
Part = bytes | list[bytes]  # what every record has at this place, or what each has


def streamed(records: Records) -> Iterator[bytes]:
    """The JSON of the records, piece by piece."""
    brackets = b"[]" if records.names is None else b"{}"
    for start in range(0, len(records), PIECE):
        rows = slice(start, min(start + PIECE, len(records)))
        named = [] if records.names is None else [*_values(records.names, rows), b":"]
        parts = _joined([b",", *named, *_values(records, rows)])
        words = [part if isinstance(part, bytes) else b"" for part in parts] * (rows.stop - start)
        for place, part in enumerate(parts):
            if not isinstance(part, bytes):
                words[place :: len(parts)] = part
        if not start:
            words[0] = brackets[:1] + words[0][1:]
        yield b"".join(words)
    yield brackets[1:]


def _values(column: Any, rows: slice) -> list[Part]:
    if isinstance(column, Records):
        return _objects(column, rows)
    values = column[rows]
    if isinstance(values, Lookup):
        return _looked_up(values)
    if isinstance(values, np.ndarray):
        if values.ndim == 2 and values.shape[1]:
            return _list([_values(each, rows) for each in column.T])
        if values.ndim == 1 and values.dtype.kind in "fib":
            if values[0].tobytes() == values[-1].tobytes() and values.tobytes() == values[0].tobytes() * len(values):
                return [_dumps(values[0])]
            return [_dumps(np.ascontiguousarray(values))[1:-1].split(b",")]
        values = values.tolist()
    if set(map(type, values)) == {str}:
        texts = _dumps(values)[2:-2].split(b'","')
        if len(texts) == len(values):  # else one of them holds a quotation mark and a comma
            return [b'"', texts, b'"']
    return [list(map(_dumps, values))]


def _looked_up(column: Lookup) -> list[Part]:
    if column.numbers.ndim > 1:
        return _list([_looked_up(column[:, place]) for place in range(column.numbers.shape[1])])
    if "json" not in column.written:
        lines = orjson.dumps(column.texts, option=orjson.OPT_INDENT_2)[len(b"[\n  ") : -len(b"\n]")].split(b",\n  ")
        column.written["json"] = np.fromiter(lines, object, len(lines))
    return [column.written["json"].take(column.numbers).tolist()]


def _list(items: list[list[Part]]) -> list[Part]:
    parts = [part for item in items for part in (b",", *item)]
    return [b"[", *parts[1:], b"]"]


def _objects(records: Records, rows: slice) -> list[Part]:
    partial = {key: flags[rows] for key, flags in records.only.items() if not flags[rows].all()}
    parts: list[Part] = []
    for key, column in records.columns.items():
        if key not in partial:
            parts += [b",", _dumps(key) + b":", *_values(column, rows)]
    for key, flags in partial.items():
        if flags.any():
            entry = [b"," + _dumps(key) + b":", *_values(records.columns[key], rows)]
            each = zip(*(repeat(part) if isinstance(part, bytes) else part for part in entry))
            parts.append([b"".join(words) if flag else b"" for flag, words in zip(flags.tolist(), each)])
    return [b"{", *parts[1:], b"}"]


def _joined(parts: list[Part]) -> list[Part]:
    """With the fixed parts that follow each other made one."""
    joined: list[Part] = []
    for part in parts:
        if joined and isinstance(part, bytes) and isinstance(last := joined[-1], bytes):
            joined[-1] = last + part
        else:
            joined.append(part)
    return joined


def _dumps(value: Any) -> bytes:
    """What is not finite becomes null."""
    return orjson.dumps(value, option=orjson.OPT_SERIALIZE_NUMPY)
