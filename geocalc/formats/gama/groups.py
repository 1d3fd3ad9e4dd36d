"""The groups of observations in a gama-local file: obs, height-differences, coordinates and vectors."""

import math
import re
from functools import lru_cache
from typing import Any

import numpy as np

from geocalc.formats.book.entries import Faults
from geocalc.formats.gama.elements import Element
from geocalc.model.angles import positive, signed
from geocalc.model.builder import SurveyBuilder
from geocalc.model.covariances import band_lengths, blocks_of_band
from geocalc.model.errors import GeocalcError
from geocalc.model.head import Sigmas
from geocalc.model.kinds import COORDINATES, SPATIAL, VECTORS, Kind
from geocalc.model.spelling import LARGEST, parse_number
from geocalc.model.survey import Setup
from geocalc.model.units import Units

KINDS = {
    "direction": Kind.DIRECTION,
    "angle": Kind.ANGLE,
    "azimuth": Kind.AZIMUTH,
    "z-angle": Kind.ZENITH,
    "distance": Kind.DISTANCE,
    "s-distance": Kind.SLOPE,
    "dh": Kind.LEVELLING,
}
DEFAULT_KEYS = {
    Kind.DIRECTION: "direction-stdev",
    Kind.ANGLE: "angle-stdev",
    Kind.AZIMUTH: "azimuth-stdev",
    Kind.ZENITH: "zenith-angle-stdev",
}
DASHED = re.compile(r"([-+]?) *([0-9]{1,9})-([0-9]{1,9})-([0-9]+\.?[0-9]*)")
GON = Units("gon")
DEGREES = Units("dms")


def default_sigmas(section: Element) -> Sigmas:
    """Those defaults of a section that the head of a book can state."""
    sigmas: dict[str, Any] = {
        kind.key: section.positive(key) for kind, key in DEFAULT_KEYS.items() if _has_default(section, key)
    }
    if _has_default(section, "distance-stdev"):
        a, b, c = section.parsed("distance-stdev", _distance_terms)
        sigmas["distance"] = (a, b) if c == 1 or b == 0 else None
    return Sigmas(**sigmas)


def _has_default(section: Element, key: str) -> bool:
    """As in Gama, a default mean error of zero is none."""
    if key not in section:
        return False
    if key == "distance-stdev":
        a, b, _ = section.parsed(key, _distance_terms)
        return a + b > 0
    return section.number(key) != 0


@lru_cache(maxsize=16)
def _distance_terms(text: str) -> tuple[float, float, float]:
    """a, b and c of a + b D^c."""
    terms = [parse_number(term) for term in text.split()]
    a, b, c = [*terms, *(0.0, 0.0, 1.0)[len(terms) :]][:3]
    if len(terms) > 3 or min(a, b) < 0 or 0 < a + b < 1 / LARGEST or abs(c) > 10:
        raise GeocalcError(f"'{text}' is not a mean error", mend='Write "a b c" for a + b D^c mm, with D in km.')
    return a, b, c


def _angle(text: str) -> tuple[float, Units]:
    """In radians, and the unit that it was written in."""
    dashed = DASHED.fullmatch(text)
    if not dashed:
        try:
            return parse_number(text) / GON.per_radian, GON
        except GeocalcError:
            raise GeocalcError(f"'{text}' is not an angle", mend="Write gon, or degrees as 57-32-28.4.") from None
    degrees, minutes, seconds = map(float, dashed.groups()[1:])
    if minutes >= 60 or seconds > 60:  # programs that round 59.996 write 60.00
        raise GeocalcError(f"the angle {text} has more than 59 minutes or seconds", mend="Check the reading.")
    return math.radians(degrees + minutes / 60 + seconds / 3600) * (-1 if dashed[1] == "-" else 1), DEGREES


class GroupReader:
    """Reads the groups of one <points-observations>."""

    def __init__(self, builder: SurveyBuilder, faults: Faults, section: Element, sigma_apr: float) -> None:
        self.builder = builder
        self.faults = faults
        self.section = section
        self.sigma_apr = sigma_apr
        self.defaults = {key for key in (*DEFAULT_KEYS.values(), "distance-stdev") if _has_default(section, key)}
        self.factors: list[float] = []  # for each row of the group: from the file's small unit and sense to ours
        self.setups: dict[int, int] = {}  # of the group, by station

    def read(self, group: Element) -> None:
        """One group of observations, with its covariance matrix."""
        self.factors = []
        self.setups = {}
        matrices = list(group.all("cov-mat"))
        mistakes = len(self.faults.found)
        for element in group.children:
            with self.faults:
                if element.tag in KINDS:
                    self.observation(element, group, bool(matrices))
                elif element.tag != "cov-mat":
                    self.components(element, group)
        if len(matrices) > 1:
            raise matrices[1].error(f"<{group.tag}> has a second <cov-mat>", "Begin a new group for it.")
        if matrices and len(self.faults.found) == mistakes:
            self.covariance(matrices[0])
        elif not matrices and self.factors and group.tag in ("coordinates", "vectors"):
            raise group.error(f"<{group.tag}> lacks its <cov-mat>", "Add it at the end of the group, in mm^2.")

    def point(self, element: Element, key: str) -> int:
        """The index of the point that this attribute names."""
        return self.builder.point(element.text(key), element.line)

    def add(self, element: Element, kind: Kind, ends: list[int], value: float, factor: float, **columns: Any) -> None:
        """One observation. `factor` brings its mean error to the survey's small unit."""
        if len(set(ends)) < len(ends):
            raise element.error(f"this <{element.tag}> names one point twice", "Check the names.")
        row = self.builder.rows.add(kind, ends[0], ends[-1], value, element.line, **columns)
        self.factors.append(factor)
        if element.attributes.get("extern", "").strip():
            self.builder.externs[row] = element.text("extern")

    def components(self, element: Element, group: Element) -> None:
        """A vector, or the observed coordinates of a point."""
        if element.tag == "vec":
            ends = [self.point(element, "from"), self.point(element, "to")]
            kinds = list(VECTORS)
            if element.number("from_dh", 0.0) != element.number("to_dh", 0.0):
                message = "Antenna heights of vectors are not applied, as in Gama: a vector runs from mark to mark."
                if message not in self.builder.warnings:
                    self.builder.warnings.append(message)
        else:
            ends = [self.point(element, "id")]
            kinds = [kind for kind in COORDINATES if kind.key in element]
            element.attributes.setdefault("extern", group.attributes.get("extern", ""))
        for kind in kinds:
            self.add(element, kind, ends, element.number(kind.key), 1.0)

    def observation(self, element: Element, group: Element, correlated: bool) -> None:
        """An angle, a length or a height difference."""
        kind = KINDS[element.tag]
        head = self.builder.head
        ends = [self.point(element if "from" in element or group.tag != "obs" else group, "from")]
        columns: dict[str, Any] = {}
        if kind == Kind.ANGLE:
            keys = ("to", "rs") if "rs" in element else ("bs", "fs")
            ends += [self.point(element, key) for key in keys]
            columns["back"] = ends[1]
        else:
            ends.append(self.point(element, "to"))
        if kind.angular:
            value, units = element.parsed("val", _angle)
            backwards = signed(value) < 0 if kind == Kind.ZENITH else not head.clockwise
            value = abs(signed(value)) if kind == Kind.ZENITH else positive(-value if backwards else value)
            factor = head.units.rho / units.rho * (-1 if backwards else 1)
        else:
            value = element.number("val") if kind == Kind.LEVELLING else element.positive("val")
            factor = 1.0
        if kind in SPATIAL:
            columns["instrument_height"] = element.number("from_dh", group.number("from_dh", 0.0))
            columns["target_height"] = element.number("to_dh", 0.0)
        if kind != Kind.LEVELLING:
            columns |= self.place(kind, ends[0], group)
        elif "dist" in element and element.number("dist") != 0:
            columns["km"] = element.positive("dist")
        if not correlated:
            columns["sigma"] = self.sigma(element, kind, value, abs(factor))
        self.add(element, kind, ends, value, factor, **columns)

    def place(self, kind: Kind, station: int, group: Element) -> dict[str, int]:
        """The set-up, and the set, that an observation belongs to."""
        builder = self.builder
        number = self.setups.setdefault(station, len(builder.setups))
        if number == len(builder.setups):
            builder.setups.append(Setup(station, group.line))
        if kind != Kind.DIRECTION:
            return {"setup": number}
        if builder.setups[number].first_set < 0:
            builder.setups[number] = Setup(station, group.line, builder.add_set(station, group.line))
        return {"setup": number, "set": builder.setups[number].first_set}

    def sigma(self, element: Element, kind: Kind, value: float, factor: float) -> float:
        """In the survey's small unit; NaN where the survey's head gives the same."""
        section = self.section
        stated = self.builder.head.sigmas
        key = DEFAULT_KEYS.get(kind, "distance-stdev")
        if "stdev" in element:
            return element.positive("stdev") * factor
        if kind == Kind.LEVELLING:
            if "dist" not in element:
                raise element.error("this <dh> has no mean error", "Add stdev in mm, or dist in km.")
            root = math.sqrt(element.positive("dist"))
            return math.nan if self.sigma_apr == stated.levelling else self.sigma_apr * root
        if key not in self.defaults:
            raise element.error(f"this <{element.tag}> has no mean error", f"Add stdev, or {key} to <{section.tag}>.")
        if kind in DEFAULT_KEYS:
            sigma = section.positive(key) * factor
            return math.nan if sigma == stated.by_key()[kind.traits.family.sigma] else sigma
        a, b, c = section.parsed(key, _distance_terms)
        return math.nan if (a, b) == stated.distance and (c == 1 or b == 0) else float(a + b * (value / 1000) ** c)

    def covariance(self, element: Element) -> None:
        """The <cov-mat> of the group in hand."""
        size = len(self.factors)
        band = element.number("band")
        if element.number("dim") != size or not size:
            message = f"dim is {element.text('dim')}, but the group has {size} observations"
            raise element.error(message, "A vector counts as three, and a point as one for each coordinate.", "dim")
        if band < 0 or band != int(band):
            raise element.error("band must be a whole number", f"Write 0 for a diagonal, up to {size - 1}.", "band")
        words = element.content.split()
        wanted = sum(band_lengths(size, int(band)))
        if len(words) != wanted:
            mend = "Give each row from the diagonal on, with `band` further terms."
            raise element.error(f"this <cov-mat> has {len(words)} numbers where {wanted} belong", mend)
        try:
            blocks = blocks_of_band([parse_number(word) for word in words], size, int(band))
            self.builder.correlate(np.arange(size) + len(self.builder.rows) - size, blocks, np.array(self.factors))
        except GeocalcError as error:
            raise element.error(error.message, error.mend) from None
