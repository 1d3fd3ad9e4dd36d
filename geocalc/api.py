"""The public Python interface. Its figures, and their units, are those of the JSON."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, TypeVar

from geocalc import results, running
from geocalc.adjustment.options import Options
from geocalc.commands import COMMANDS
from geocalc.formats.reading import read_bytes, read_file
from geocalc.formats.text import code_page
from geocalc.model.errors import GeocalcError as GeocalcError
from geocalc.model.survey import Survey
from geocalc.report.compose import compose
from geocalc.report.detail import Detail
from geocalc.report.media.json import entries, plain
from geocalc.report.media.text import TextRenderer

T = TypeVar("T", "Summary", "Ellipse", "Point", "Observation", "Quantity", "Pair", "Precision", "Traverse")


@dataclass(frozen=True, kw_only=True)
class Summary:
    observations: int | None
    unknowns: int | None
    defect: int | None
    redundancy: int | None
    pvv: float | None
    m0: float | None


@dataclass(frozen=True, kw_only=True)
class Ellipse:
    a: float
    b: float
    bearing: float


@dataclass(frozen=True, kw_only=True)
class Point:
    x: float | None
    y: float | None
    z: float | None
    mx: float | None
    my: float | None
    mz: float | None
    ellipse: Ellipse | None
    fixed: bool
    code: str | None = None
    latitude: float | None = None
    longitude: float | None = None
    h: float | None = None  # above the ellipsoid


@dataclass(frozen=True, kw_only=True)
class Observation:
    kind: str
    at: str | None  # the vertex of an angle
    start: str | None  # `from`
    end: str | None  # `to`
    line: int
    value: float | None
    v: float | None
    adjusted: float | None
    m: float | None
    redundancy: float | None


@dataclass(frozen=True, kw_only=True)
class Quantity:
    value: float | None
    m: float | None
    grid: float | None = None  # of a distance or an azimuth
    ground: float | None = None  # of an area, as is the next
    perimeter: float | None = None
    a: float | None = None  # of an ellipse, as are the rest
    b: float | None = None
    bearing: float | None = None
    distance: float | None = None
    allowed: float | None = None
    ratio: float | None = None
    exceeded: bool | None = None


@dataclass(frozen=True, kw_only=True)
class Pair:
    start: str  # `from`
    end: str  # `to`
    distance: float | None
    a: float | None
    allowed: float | None
    ratio: float | None
    exceeded: bool | None


@dataclass(frozen=True, kw_only=True)
class Precision:
    outcome: str
    confidence: float | None
    factor: float | None
    pairs: list[Pair]


@dataclass(frozen=True, kw_only=True)
class Traverse:
    points: list[str]
    length: float
    angular_misclosure: float | None
    north: float  # of the gap
    east: float
    misclosure: float
    precision: float | None  # the N of 1:N
    height_misclosure: float | None
    area: float | None
    exceeded: bool


def _made(kind: type[T], data: dict[str, Any], **given: Any) -> T:
    values: dict[str, Any] = {field.name: data.get(field.name) for field in fields(kind)}
    return kind(**(values | given))


class Book:
    """What a file says. Get one from `read` or `parse`."""

    def __init__(self, survey: Survey) -> None:
        self._survey = survey

    @property
    def title(self) -> str:
        """The book's own, or else the name of its file."""
        return self._survey.head.title


class Result:
    """An adjusted book. Get one from `adjust`."""

    def __init__(self, result: results.CommandResult) -> None:
        self._result = result

    def to_dict(self) -> dict[str, Any]:
        """Everything that --json prints."""
        data: dict[str, Any] = plain(entries(self._result))
        return data

    def report(self, *, brief: bool = False, steps: bool = False, width: int = 80) -> str:
        """The text report."""
        blocks = compose(self._result, Detail(brief, steps, full=True))
        return "".join(f"{line.text}\n" for line in TextRenderer(width).lines(blocks))

    @cached_property
    def _data(self) -> dict[str, Any]:
        return self.to_dict()

    @property
    def warnings(self) -> list[str]:
        """What the report warns of, each as a sentence."""
        return list(self._result.warnings)

    @property
    def failed(self) -> bool:
        """Whether a test failed, so that --strict would exit with 3."""
        return self._result.failed

    @cached_property
    def summary(self) -> Summary:
        """The counts, [pvv] and m0; None for what the command does not give."""
        return _made(Summary, self._data.get("summary", {}))

    @cached_property
    def points(self) -> dict[str, Point]:
        """By name."""
        return {
            name: _made(Point, point, ellipse=None if point["x"] is None else _made(Ellipse, point["ellipse"]))
            for name, point in self._data.get("points", {}).items()
        }

    @cached_property
    def observations(self) -> list[Observation]:
        """In the order of the book."""
        rows = self._data.get("observations", [])
        return [_made(Observation, row, start=row.get("from"), end=row.get("to")) for row in rows]

    @cached_property
    def derived(self) -> dict[str, Quantity]:
        """The quantities under `derive`, by name."""
        return {name: _made(Quantity, entry) for name, entry in self._data.get("derived", {}).items()}

    @cached_property
    def traverses(self) -> dict[str, Traverse]:
        """Their closures, by name."""
        return {name: _made(Traverse, entry) for name, entry in self._data.get("traverses", {}).items()}

    @cached_property
    def relative_precision(self) -> Precision | None:
        """The test against the book's `tolerance`; None if it has none, or the command does not look at it."""
        if "relative_precision" not in self._data:
            return None
        pairs = [_made(Pair, row, start=row["from"], end=row["to"]) for row in self._data["tested_pairs"]]
        return _made(Precision, self._data["relative_precision"], pairs=pairs)

    @cached_property
    def parameters(self) -> dict[str, Quantity]:
        """Those of a transformation, or those under `estimate`, by name."""
        return {name: _made(Quantity, entry) for name, entry in self._data.get("parameters", {}).items()}

    @cached_property
    def directions(self) -> dict[str, dict[str, Quantity]]:
        """Of `station`: by station and target."""
        return {
            name: {target: _made(Quantity, entry) for target, entry in station["directions"].items()}
            for name, station in self._data.get("stations", {}).items()
        }


def read(path: str | os.PathLike[str], *, encoding: str | None = None) -> Book:
    """Read a file of any format that geocalc knows; `encoding` is as --encoding. Raises GeocalcError."""
    return Book(read_file(Path(path), page=code_page(encoding) if encoding else None))


def parse(text: str, name: str = "<text>") -> Book:
    """Read a book from text; `name` stands for the file in messages. Raises GeocalcError."""
    return Book(read_bytes(text.encode(), name))


def adjust(
    book: Book,
    command: str = "net",
    *,
    apriori: bool = False,
    skip_undetermined: bool = False,
    robust: bool = False,
    method: Literal["observations", "conditions"] = "observations",
    confidence: float | None = None,
    covariance: str | Sequence[str] = (),
) -> Result:
    """Adjust a book as the command of this name does with these flags. Raises GeocalcError.

    `covariance` names the points whose covariance `to_dict` is to hold, or is "all".
    """
    names = [name for name, row in COMMANDS.items() if row.engine]
    if command not in names:
        raise ValueError(f"command must be one of {', '.join(names)}, not {command!r}")
    flags = COMMANDS[command].flags
    if method != "observations" and (method != "conditions" or "method" not in flags):
        raise ValueError(f"{command} has no method {method!r}")
    if robust and "robust" not in flags:
        raise ValueError(f"{command} cannot be robust")
    if covariance and "covariance" not in flags:
        raise ValueError(f"{command} gives no covariance")
    options = Options(apriori, skip_undetermined, _checked(confidence), robust=robust, method=method)
    options = options._replace(covariance=(covariance,) if isinstance(covariance, str) else tuple(covariance))
    return Result(running.run(command, book._survey, options))


def compare(first: Book, second: Book, *, confidence: float | None = None) -> Result:
    """Compare two epochs of a net, as `geocalc compare` does. Raises GeocalcError."""
    return Result(running.compare(first._survey, second._survey, Options(confidence=_checked(confidence))))


def transform(
    source: Book,
    target: Book,
    *,
    model: Literal["similarity", "rigid", "affine"] = "similarity",
    space: bool = False,
    robust: bool = False,
    apriori: bool = False,
    confidence: float | None = None,
) -> Result:
    """Carry the source's points onto the target, as `geocalc transform` does. Raises GeocalcError."""
    if model not in ("similarity", "rigid", "affine"):
        raise ValueError(f"model must be similarity, rigid or affine, not {model!r}")
    if space and model == "affine":
        raise ValueError("there is no affine transformation in space")
    options = Options(apriori=apriori, confidence=_checked(confidence), robust=robust, model=model, space=space)
    return Result(running.transform(source._survey, target._survey, options))


def _checked(confidence: float | None) -> float | None:
    if confidence is not None and not 0.5 <= confidence < 1:
        raise ValueError(f"confidence must be from 0.5 to below 1, not {confidence!r}")
    return confidence
