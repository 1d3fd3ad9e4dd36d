"""The adjusted positions and their covariance as SINEX 2.02, in metres.

The format has no place for a long name, a frame or a fixed point, so lines of its comment carry those.
"""

import math
import re
from collections.abc import Iterator
from urllib.parse import quote

import numpy as np

from geocalc.arrays import Flags, Floats
from geocalc.model.covariances import CAUTIONS, made_definite
from geocalc.model.crs import grid_of
from geocalc.model.epochs import year_and_day
from geocalc.model.frames import geographic_code
from geocalc.model.words import listed
from geocalc.report.detail import Detail
from geocalc.report.document import printable
from geocalc.report.media.rendering import Rendering, nothing_for
from geocalc.results import CommandResult
from geocalc.results.covariance import CoordinateCovariance
from geocalc.results.datum import DatumReport

NO_TIME = "00:000:00000"
YEARS = range(1951, 2051)  # that two digits stand for
TEXT_WIDTH = 56  # of a name, in one line of the comment


def render(medium: str, result: CommandResult, detail: Detail) -> Rendering:
    """A point that has no place or no height is left out, with a warning."""
    part = result.find(CoordinateCovariance)
    if not part:
        raise nothing_for(medium, result, "covariance of coordinates", "`geocalc net` has one for an adjusted net.")
    if not part.in_space:
        raise nothing_for(medium, result, "place on the earth", "Add `surface: {crs: ...}`, or write it as .json.")
    whole = ~np.isnan(part.in_space.positions[:, 0])
    if not whole.any():
        raise nothing_for(
            medium, result, "point with a place and a height", "Write it as .json, with --covariance all."
        )
    names = np.array(result.survey.points.names, object)[part.points]
    warnings = []
    if not whole.all():
        warnings.append(
            f"Not in the SINEX file, for lack of a place or a height: {printable(listed(names[~whole].tolist(), 4))}."
        )
    warnings += [f"In the SINEX file, {CAUTIONS[word]}" for word in _cautions(result)]
    metres = result.survey.units.metres
    is_fixed = np.count_nonzero(part.adjusted[whole], axis=1) == 0
    matrix = _geocentric(part, part.in_space.derivatives, whole) * metres**2
    free = np.ix_(*[np.repeat(~is_fixed, 3)] * 2)
    matrix[free] = made_definite(matrix[free] / part.variance_factor) * part.variance_factor
    solution = SinexText(result, part, names[whole].tolist(), part.in_space.positions[whole] * metres, is_fixed)
    return Rendering((f"{line}\n".encode() for line in solution.lines(matrix)), warnings)


def _cautions(result: CommandResult) -> list[str]:
    """Keys of CAUTIONS, of which whoever reads the file must learn as well."""
    datum = result.find(DatumReport)
    holds = {"FREE": bool(datum and datum.datum_defect), "LEVELLED": result.survey.heights == "levelled"}
    return [word for word, is_so in holds.items() if is_so]


def _geocentric(part: CoordinateCovariance, derivatives: Floats, wanted: Flags) -> Floats:
    """J C J', with three rows for each of the wanted points."""
    full = np.zeros((part.adjusted.size, part.adjusted.size))
    full[np.ix_(part.adjusted.ravel(), part.adjusted.ravel())] = part.matrix
    count = len(wanted)
    blocks = full.reshape(count, 3, count, 3)[wanted][:, :, wanted]
    turned: Floats = np.einsum("pai,piqk,qbk->paqb", derivatives[wanted], blocks, derivatives[wanted], optimize=True)
    return turned.reshape(3 * len(turned), -1)


class SinexText:
    def __init__(
        self, result: CommandResult, part: CoordinateCovariance, names: list[str], positions: Floats, is_fixed: Flags
    ) -> None:
        self.result = result
        self.variance_factor = part.variance_factor
        self.names = names
        self.codes = _site_codes(names)
        self.positions = positions
        self.is_fixed = is_fixed
        self.time = _time(result.survey.head.surface.epoch)

    def lines(self, matrix: Floats) -> Iterator[str]:
        """The whole file."""
        yield f"%=SNX 2.02 --- {NO_TIME} --- {self.time} {self.time} C {len(matrix):05d} 0 S"
        title = printable(self.result.survey.head.title).encode("ascii", "replace").decode()
        blocks = {
            "FILE/REFERENCE": iter([f" {'OUTPUT':18} {title[:60]}".rstrip(), f" {'SOFTWARE':18} geocalc"]),
            "FILE/COMMENT": self._comment(),
            "SITE/ID": self._sites(),
            "SOLUTION/EPOCHS": (f" {code:4}  A    1 C {self.time} {self.time} {self.time}" for code in self.codes),
            "SOLUTION/STATISTICS": self._statistics(),
            "SOLUTION/ESTIMATE": self._estimates(np.sqrt(matrix.diagonal())),
            "SOLUTION/MATRIX_ESTIMATE L COVA": _lower_triangle(matrix),
        }
        for name, lines in blocks.items():
            yield f"+{name}"
            yield from lines
            yield f"-{name}"
        yield "%ENDSNX"

    def _comment(self) -> Iterator[str]:
        yield from _continued("FRAME", geographic_code(self.result.survey.head.surface.crs or ""))
        yield f" GEOCALC SCALE {self.variance_factor:.15g}"
        yield from (f" GEOCALC CAUTION {word}" for word in _cautions(self.result))
        for code, name, is_fixed in zip(self.codes, self.names, self.is_fixed):
            if code != name:
                yield from _continued(f"NAME {code}", name)
            if is_fixed:
                yield f" GEOCALC FIXED {code}"

    def _sites(self) -> Iterator[str]:
        """With rough places. Longitudes run from 0 to 360."""
        head = self.result.survey.head
        latitude, longitude, height = grid_of(head).ellipsoid.geodetic(self.positions / head.units.metres)
        for code, name, north, east, up in zip(self.codes, self.names, latitude, longitude % math.tau, height):
            text = printable(name).encode("ascii", "replace").decode()
            place = f"{_degrees(east)} {_degrees(north)} {up * head.units.metres:7.1f}"
            yield f" {code:4}  A --------- C {text[:22]:22} {place}"

    def _statistics(self) -> Iterator[str]:
        summary = self.result.summary
        assert summary
        figures = {
            "NUMBER OF OBSERVATIONS": summary.observations,
            "NUMBER OF UNKNOWNS": summary.unknowns,
            "NUMBER OF DEGREES OF FREEDOM": summary.redundancy,
            "VARIANCE FACTOR": self.variance_factor,
        }
        return (f" {name:30} {figure:22.15g}" for name, figure in figures.items())

    def _estimates(self, sigmas: Floats) -> Iterator[str]:
        for index, (value, sigma) in enumerate(zip(self.positions.ravel(), sigmas)):
            site, axis = divmod(index, 3)
            head = f" {index + 1:5d} STA{'XYZ'[axis]}   {self.codes[site]:4}  A    1 {self.time} m   "
            yield f"{head} {0 if self.is_fixed[site] else 2} {value:21.14E} {sigma:11.5E}"


def _lower_triangle(matrix: Floats) -> Iterator[str]:
    """Three terms to a line. What is absent is zero."""
    for row in range(len(matrix)):
        terms = matrix[row, : row + 1].tolist()
        for column in range(0, row + 1, 3):
            if any(three := terms[column : column + 3]):
                yield f" {row + 1:5d} {column + 1:5d}" + "".join(f" {term:21.14E}" for term in three)


def _site_codes(names: list[str]) -> list[str]:
    """Four letters or digits. A name that is no such code gets a number that no name has."""
    taken = set(names)
    spare = (code for number in range(1, 36**4) if (code := np.base_repr(number, 36).zfill(4)) not in taken)
    return [name if re.fullmatch(r"[A-Za-z0-9]{1,4}", name) else next(spare) for name in names]


def _continued(key: str, text: str) -> Iterator[str]:
    encoded = quote(text, safe=":+=/")
    for start in range(0, len(encoded), TEXT_WIDTH):
        yield f" GEOCALC {key} {encoded[start : start + TEXT_WIDTH]}"


def _time(epoch: float | None) -> str:
    """The year, the day from 1, and the second."""
    if epoch is None or int(epoch) not in YEARS:
        return NO_TIME
    year, day = year_and_day(epoch)
    days, seconds = divmod(int(day * 86400 + 0.01), 86400)
    return f"{year % 100:02d}:{days + 1:03d}:{seconds:05d}"


def _degrees(angle: float) -> str:
    """Degrees, minutes, and seconds to a tenth."""
    minutes, tenths = divmod(round(abs(math.degrees(angle)) * 36000), 600)
    degrees, minutes = divmod(minutes, 60)
    return f"{'-' * bool(angle < 0) + str(degrees):>3} {minutes:2d} {tenths / 10:4.1f}"
