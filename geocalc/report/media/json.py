"""A result as JSON."""

import json
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from geocalc.report.detail import Detail
from geocalc.report.forms import form_of
from geocalc.report.media.rendering import Rendering
from geocalc.report.records import Records
from geocalc.results import CommandResult

FORMAT = 1
MANY = 1000  # records


def render(medium: str, result: CommandResult, detail: Detail) -> Rendering:
    """One line of JSON."""
    return Rendering(json_line(entries(result)))


def entries(result: CommandResult) -> dict[str, Any]:
    """The top-level keys. Parts that give the same key add to it."""
    survey = result.survey
    summary = result.summary
    data: dict[str, Any] = {
        "geocalc": FORMAT,
        "command": result.command,
        "source": survey.source.name,
        "title": survey.head.title,
        "units": {"angle": survey.units.angle, "length": survey.units.length},
        "axes": survey.head.axes,
        "warnings": result.warnings,
    }
    if survey.head.surface.crs:
        from geocalc.report import earth

        data |= earth.entries(survey)
    if summary:
        data["summary"] = {
            "observations": summary.observations,
            "unknowns": summary.unknowns,
            "defect": summary.defect,
            "redundancy": summary.redundancy,
            "pvv": summary.pvv,
            "m0": summary.m0,
            "held": summary.held,
            "iterations": summary.iterations,
            "apriori": summary.apriori,
        }
    for part in result.parts:
        if keys := form_of(type(part)).keys:
            data = _merged(data, keys(part, result))
    return data


def _merged(first: Any, second: Any) -> Any:
    if isinstance(first, Records):
        return first.merged(second)
    if isinstance(first, dict):
        return first | {key: _merged(first.get(key), value) for key, value in second.items()}
    return second


def plain(value: Any) -> Any:
    """In Python's own types, with None for what is not finite."""
    if isinstance(value, Records):
        objects = value.objects(0, len(value))
        return objects if value.names is None else dict(zip(value.names, objects))
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray) and value.dtype.kind == "f" and np.isfinite(value).all():
        return value.tolist()
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def json_line(data: dict[str, Any]) -> Iterator[bytes]:
    """One line of UTF-8, piece by piece."""
    for number, (key, value) in enumerate(data.items()):
        yield b"," if number else b"{"
        yield _dumps(key) + b":"
        if isinstance(value, Records) and len(value) > MANY:
            from geocalc.report.media.json_bulk import streamed

            yield from streamed(value)
        else:
            yield _dumps(plain(value))
    yield b"}\n"


def _dumps(value: Any) -> bytes:
    return json.dumps(value, separators=(",", ":"), allow_nan=False).encode()
