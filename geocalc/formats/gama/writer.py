"""Writes a Survey as the input of gama-local."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from xml.sax.saxutils import escape, quoteattr

import numpy as np

from geocalc.formats.digits import angle_text, figure, length_text
from geocalc.formats.gama.groups import KINDS
from geocalc.formats.gama.limits import KEEP_THE_BOOK, losses, refuse_what_gama_lacks
from geocalc.formats.grouping import Correlations, component_runs, joined, rows_of
from geocalc.model.covariances import band_of
from geocalc.model.kinds import ANGULAR, COMPONENTS, COORDINATES, HORIZONTAL_ANGLES, SPATIAL, VECTORS, Kind
from geocalc.model.sigmas import priors
from geocalc.model.survey import Survey
from geocalc.model.units import Units, to_book_axes

NAMESPACE = "http://www.gnu.org/software/gama/gama-local"
LEFT_HANDED = ("ne", "sw", "es", "wn")
HELD = 1e-3  # of the smallest mean error, for a value that is held
_TAGS: dict[int, str] = {kind: tag for tag, kind in KINDS.items()} | {Kind.BASELINE: "distance", Kind.DZ: "dh"}


def write_gama(survey: Survey) -> tuple[str, list[str]]:
    """The text of an input file for gama-local, and warnings."""
    refuse_what_gama_lacks(survey)
    writer = _Writer(survey)
    return "\n".join(writer.lines()) + "\n", writer.warnings


def _tag(name: str, attributes: dict[str, str], close: str = "/") -> str:
    pairs = "".join(f" {key}={quoteattr(_printable(value))}" for key, value in attributes.items() if value)
    return f"<{name}{pairs}{close}>"


def _printable(text: str) -> str:
    return text if text.isprintable() else "".join(c if c.isprintable() or c == "\n" else " " for c in text)


class _Writer:
    def __init__(self, survey: Survey) -> None:
        table = survey.observations
        head = survey.head
        self.survey = survey
        self.names = survey.points.names
        self.metres = head.units.metres
        self.warnings = losses(survey)
        self.rows = rows_of(table)
        self.runs = {run[0]: run for run in component_runs(survey, self.rows)}
        self.correlations = Correlations(survey)
        self.clockwise = head.clockwise
        if any(self.rows[link[0]].kind in COMPONENTS for link in self.correlations.links):
            self.clockwise = head.axes in LEFT_HANDED  # otherwise Gama mirrors y, but not its covariances
        if self.clockwise != head.clockwise and table.are(*HORIZONTAL_ANGLES).any():
            self.warnings.append("The angles are written in the other sense, which Gama needs for these covariances.")
        turned = table.are(*HORIZONTAL_ANGLES) & (not self.clockwise)
        self.factors = np.where(table.angular, np.where(turned, -1.0, 1.0), self.metres) / np.sqrt(table.weight)
        self.sigmas = priors(survey).sigma * np.sqrt(table.weight)
        self.sigmas[table.held] = HELD * self.sigmas[~table.held].min(initial=1.0)
        self.observed = np.zeros((len(self.names) + 1, 2), bool)  # in plan, in height; the last serves back = -1
        for part, touching in enumerate((table.in_plan & table.used, table.in_height & table.used)):
            self.observed[np.concatenate([table.start[touching], table.end[touching], table.back[touching]]), part] = 1
        self.places = to_book_axes(survey.points.given, head.axes) * self.metres

    def lines(self) -> Iterator[str]:
        head = self.survey.head
        sense = "left-handed" if self.clockwise else "right-handed"
        parameters = {
            "sigma-apr": figure(head.sigmas.unit),
            "sigma-act": "apriori" if head.apriori else "aposteriori",
            "conf-pr": figure(head.confidence) if head.confidence else "",
            "tol-abs": "1000000",  # so that poor approximations cost no observations
            "angular": "400" if head.units.angle == "gon" else "360",
        }
        yield '<?xml version="1.0" encoding="utf-8"?>'
        yield _tag("gama-local", {"xmlns": NAMESPACE}, "")
        yield _tag("network", {"axes-xy": head.axes, "angles": sense}, "")
        description = f"{head.title}\n{head.note}".strip()
        yield f"<description>{escape(_printable(description))}</description>"
        yield _tag("parameters", parameters)
        yield "<points-observations>"
        yield from self.points()
        for numbers in self.groups():
            yield from self.group(numbers)
        # In Gama an observed coordinate overwrites the point's own, to which the datum refers.
        observed = (row for row in self.rows if row.kind in COORDINATES and row.used)
        moved = {
            row.start
            for row in observed
            if row.value * self.metres != self.places[row.start, COORDINATES.index(row.kind)]
        }
        yield from (_tag("point", self.place(point)) for point in sorted(moved))
        yield from self.unused()
        yield from ("</points-observations>", "</network>", "</gama-local>")

    def points(self) -> Iterator[str]:
        points = self.survey.points
        adjusted = self.observed[:-1] & ~points.fixed
        datum = points.datum.copy()
        for part, enough in enumerate((2, 1)):  # Gama does not choose the points that a free net rests on
            tied = self.survey.observations.are(COORDINATES[2 * part]) & self.survey.observations.used
            fixed = np.count_nonzero(points.fixed[:, part] & self.observed[:-1, part]) + np.count_nonzero(tied)
            if fixed < enough and not (datum[:, part] & adjusted[:, part]).any():
                given = adjusted[:, part] & ~np.isnan(points.given[:, 2 * part])
                datum[:, part] = given if fixed + np.count_nonzero(given) >= enough else adjusted[:, part]
        if adjusted[:, 0].any() and np.isnan(points.given[:, 0]).all():
            self.warnings.append("No point has coordinates. Gama needs some to start from: add them to the file.")
        for point in range(len(self.names)):
            parts = list(zip(("xy", "z"), points.fixed[point], adjusted[point], datum[point]))
            status = {
                "fix": "".join(axes for axes, is_fixed, _, _ in parts if is_fixed),
                "adj": "".join(axes.upper() if rests else axes for axes, _, free, rests in parts if free),
            }
            yield _tag("point", self.place(point) | status)

    def place(self, point: int) -> dict[str, str]:
        given = zip("xyz", self.places[point].tolist())
        return {"id": self.names[point]} | {key: length_text(x) for key, x in given if not math.isnan(x)}

    def groups(self) -> Iterator[list[int]]:
        """The rows in use: what is correlated, or shares a circle, must stand in one group."""
        sets: defaultdict[int, list[int]] = defaultdict(list)
        for number, row in enumerate(self.rows):
            if self.tag(number) == "direction":
                sets[row.set].append(number)
        first = joined(len(self.rows), [*self.correlations.links, *self.runs.values(), *sets.values()])
        correlated = {first[link[0]] for link in self.correlations.links}
        groups: defaultdict[tuple[object, ...], list[int]] = defaultdict(list)
        for number, row in enumerate(self.rows):
            first_set = self.survey.setups[row.setup].first_set if row.setup >= 0 else -1
            if not row.used:
                continue
            if first[number] in correlated or row.kind in COMPONENTS or (row.set in sets and row.set != first_set):
                groups["own", first[number]].append(number)
            else:
                groups[("dh",) if row.kind == Kind.LEVELLING else (row.start, row.setup)].append(number)
        yield from groups.values()

    def tag(self, number: int) -> str:
        row = self.rows[number]
        if row.kind == Kind.DIRECTION and self.survey.sets.oriented[row.set]:
            return "azimuth"
        if row.kind in COORDINATES or row.kind in VECTORS[:2] or (row.kind == Kind.DZ and number not in self.runs):
            return "point" if row.kind in COORDINATES else "vec"
        if row.kind not in _TAGS:
            raise self.survey.error_at(number, f"Gama has no {Kind(row.kind).noun}s", KEEP_THE_BOOK)
        return _TAGS[row.kind]

    def group(self, numbers: list[int]) -> Iterator[str]:
        holders = {"point": "coordinates", "vec": "vectors", "dh": "height-differences"}
        holder, *others = {holders.get(self.tag(number), "obs") for number in numbers}
        directions = [self.rows[number] for number in numbers if self.tag(number) == "direction"]
        if others or len({row.set for row in directions}) > 1:
            message = "Gama has no covariances between two sets, or between angles, levellings, vectors and coordinates"
            raise self.survey.error_at(numbers[0], message, KEEP_THE_BOOK)
        matrix = None
        if holder in ("vectors", "coordinates") or any(number in self.correlations for number in numbers):
            factors = self.factors[numbers]
            matrix = self.correlations.matrix(numbers, self.sigmas) * np.outer(factors, factors)
        station = (directions[0] if directions else self.rows[numbers[0]]).start if holder == "obs" else -1
        extern = self.survey.externs.get(numbers[0], "") if holder == "coordinates" else ""
        if holder == "coordinates" and any(self.survey.externs.get(number, "") != extern for number in numbers):
            self.warnings.append(f"Correlated coordinates have one `extern` in Gama: all take '{extern}'.")
        yield _tag(holder, {"from": self.names[station] if station >= 0 else "", "extern": extern}, "")
        position = 0
        for number in numbers:
            if holder in ("obs", "height-differences"):
                yield "  " + self.observation(number, station, matrix is None)
            elif run := self.runs.get(number):
                yield "  " + self.components(run)
                position += len(run)
                if holder == "vectors" and len(run) == 2 and matrix is not None:
                    matrix = np.insert(np.insert(matrix, position, 0.0, 0), position, 0.0, 1)
                    matrix[position, position] = 1.0
                    position = position + 1
        if matrix is not None:
            band, rows = band_of(matrix)
            yield "  " + _tag("cov-mat", {"dim": str(len(rows)), "band": str(band)}, "")
            yield from ("    " + " ".join(figure(term, 15) for term in row) for row in rows)
            yield "  </cov-mat>"
        yield f"</{holder}>"

    def value(self, number: int) -> str:
        row = self.rows[number]
        if row.kind not in ANGULAR:
            return length_text(row.value * self.metres)
        units = Units("gon" if self.survey.units.angle == "gon" else "dms")
        return angle_text(row.value * np.sign(self.factors[number]), units).replace(" ", "-")

    def observation(self, number: int, station: int, with_sigma: bool) -> str:
        row = self.rows[number]
        names = self.names
        attributes = {"from": names[row.start] if row.start != station else ""}
        attributes |= {"bs": names[row.back], "fs": names[row.end]} if row.back >= 0 else {"to": names[row.end]}
        attributes["val"] = self.value(number)
        if with_sigma:
            attributes["stdev"] = figure(self.sigmas[number] * abs(self.factors[number]))
        if row.kind in SPATIAL:
            heights = {"from_dh": row.instrument_height, "to_dh": row.target_height}
            attributes |= {key: length_text(height * self.metres) for key, height in heights.items() if height}
        if not math.isnan(row.km):
            attributes["dist"] = figure(row.km)
        return _tag(self.tag(number), attributes | {"extern": self.survey.externs.get(number, "")})

    def components(self, run: list[int]) -> str:
        row = self.rows[run[0]]
        values = {Kind(self.rows[number].kind).key: self.value(number) for number in run}
        if row.kind in COORDINATES and ("x" in values) == ("y" in values):
            return _tag("point", {"id": self.names[row.start]} | values)
        # Gama leaves out the dz of a vector to a point whose height takes no part.
        ends = [row.start, row.end]
        fixed = self.survey.points.fixed
        if list(values) == ["dx", "dy"] and not (self.observed[ends, 1] | fixed[ends, 1]).all():
            values["dz"] = "0"
            warning = "A vector without dz is given dz = 0, which takes no part."
            if warning not in self.warnings:
                self.warnings.append(warning)
        if list(values) != ["dx", "dy", "dz"]:
            message = "Gama needs x and y of an observed point, and dx, dy and dz of a vector"
            raise self.survey.error_at(run[0], message, KEEP_THE_BOOK)
        names = {"from": self.names[row.start], "to": self.names[row.end]}
        return _tag("vec", names | values | {"extern": self.survey.externs.get(run[0], "")})

    def unused(self) -> Iterator[str]:
        for number, row in enumerate(self.rows):
            if not row.used:
                text = _printable(f"{self.survey.describe(number)}, {self.value(number)}")
                yield f"<!-- not used: {re.sub('-(?=-)', '- ', text)} -->"
