"""A LandXML document: its units, its values, and what Leica adds to it."""

import re

from geocalc.formats.instruments.fields import Line
from geocalc.formats.instruments.job import Job, Place
from geocalc.formats.markup import Node, parse
from geocalc.model.errors import Source
from geocalc.model.units import METRES

_LENGTHS = {  # the unit of the book, and the size of the file's
    "meter": ("m", 1.0),
    "metre": ("m", 1.0),
    "millimeter": ("m", 0.001),
    "centimeter": ("m", 0.01),
    "kilometer": ("m", 1000.0),
    "foot": ("ft", METRES["ft"]),
    "inch": ("ft", METRES["ft"] / 12),
    "mile": ("ft", METRES["ft"] * 5280),
    "ussurveyfoot": ("us-ft", METRES["us-ft"]),
}
_ANGLES = {"radians": "rad", "grads": "gon", "decimal degrees": "deg", "degrees": "deg", "decimal dd.mm.ss": "dms"}
_NO_VALUE = re.compile(r"-?nan|-9{4,}(?:\.[09]*)?|-1e\+?[0-9]{2,}", re.IGNORECASE)  # as programs write it


def properties(elements: list[Node]) -> dict[str, str]:
    """The labels and values in those that are features."""
    features = (element for element in elements if element.tag == "Feature")
    return {entry.get("label"): entry.get("value") for feature in features for entry in feature.children}


class LandDocument:
    def __init__(self, job: Job) -> None:
        self.job = job
        self.root = _joined(job.source)
        self.hexagon = self.root.child("HexagonLandXML")
        maker = self.root.child("Application").get("manufacturer").lower()
        self.by_leica = bool(self.hexagon.tag) or "leica" in maker or "geomax" in maker
        units = next(iter(self.root.child("Units").children), self.root)
        if units.get("linearUnit"):
            job.length_unit, self.metres = _LENGTHS[self._unit(units, "linearUnit", "", *_LENGTHS)]
        else:
            self.metres = METRES[job.usual_unit]
            job.warn(f"the file names no unit of length, which is taken to be {job.usual_unit}.", units.line)
        angles = self._unit(units, "angularUnit", "radians", *_ANGLES)
        job.angle_unit = self.angle_unit = _ANGLES[angles]
        # The schema's default is radians, but programs that name only the unit of angles mean it for azimuths too.
        self.azimuth_unit = _ANGLES[self._unit(units, "directionUnit", angles, *_ANGLES)]
        self._ppm_by_correction = self._corrections()
        self._hexagon_sights = {
            (setup.get("uniqueID"), sight.get("targetPntRef")): sight
            for setup in self.hexagon.below("InstrumentSetup")
            for sight in setup.below("RawObservation")
        }

    def _unit(self, units: Node, key: str, default: str, *known: str) -> str:
        word = units.get(key).lower() or default
        if word not in known:
            raise self.line(units).error(
                f"{key} cannot be '{word}'", units.get(key), f"It is one of: {', '.join(known)}."
            )
        return word

    def _corrections(self) -> dict[str, float | None]:
        """Leica's atmospheric ppm, which stand in its own part of the file or, in older ones, under Equipment."""
        ppm = {}
        for correction in self.hexagon.below("TPSCorrection"):
            ppm[correction.get("uniqueID")] = self.line(correction).number(correction.get("atmosphericPPM"))
        for feature in (feature for parent in self.root.below("Corrections") for feature in parent.children):
            values = properties([feature])
            ppm[values.get("oID", "")] = self.line(feature).number(values.get("atmosphericPPM"))
        ppm.pop("", None)
        return ppm

    def ppm(self, sight: Node, setup: str) -> float:
        """What is still to be applied to a slope distance. Leica's has the prism constant in it, but not this."""
        twin = self._hexagon_sights.get((setup, sight.child("TargetPoint").get("pntRef")))
        correction = twin.get("tpsCorrectionRef") if twin else properties(sight.children).get("TPSCorrectionRef", "")
        return self._ppm_by_correction.get(correction) or 0.0

    def line(self, node: Node) -> Line:
        """The line on which this element begins."""
        return Line(self.job.source, node.line)

    def length(self, node: Node, key: str) -> float | None:
        """An attribute in metres; None if it is absent."""
        return self.line(node).number(_value(node.get(key)), self.metres)

    def distance(self, node: Node, key: str) -> float | None:
        """An attribute that is a measured distance, in metres; None if there is none."""
        return self.line(node).distance(_value(node.get(key)), self.metres)

    def angle(self, node: Node, key: str) -> float | None:
        """An attribute in the file's unit of angles, as radians; None if it is absent."""
        return self.line(node).angle(_value(node.get(key)), self.angle_unit)

    def azimuth(self, node: Node, key: str) -> float | None:
        """An attribute in the file's unit of directions, as radians; None if it is absent."""
        return self.line(node).angle(_value(node.get(key)), self.azimuth_unit)

    def place(self, point: Node) -> Place:
        """The coordinates that are an element's own text."""
        words = [_value(word) for word in point.content.split()]
        if len(words) not in (0, 2, 3):
            mend = "Write north, east and height with spaces between them."
            raise self.line(point).error("a point has north and east, and may have a height", point.content, mend)
        return self.line(point).place([*words, "", "", ""][:3], self.metres)


def _value(word: str) -> str:
    return "" if _NO_VALUE.fullmatch(word) else word


def _joined(source: Source) -> Node:
    """Some instruments write their points and their sights as two documents, one after the other."""
    starts = [0]
    for end in re.finditer(r"</(?:\w+:)?LandXML\s*+>[^<]*+(?=<(?:\?xml|LandXML))", source.text):
        starts.append(end.end())
    if len(starts) == 1:
        return parse(source)
    roots = []
    for start, stop in zip(starts, [*starts[1:], len(source.text)]):
        text = source.text[start:stop]
        lines_before = "\n" * source.text.count("\n", 0, start)
        roots.append(parse(Source(source.name, lines_before + text[: text.rfind(">") + 1])))
    for later in roots[1:]:
        if _units_of(later) not in ([], _units_of(roots[0])):
            mend = "Save each document as a file of its own."
            raise source.error("a second document begins here, with other units", later.line, mend)
        roots[0].children += later.children
    return roots[0]


def _units_of(root: Node) -> list[tuple[str, str]]:
    return [(units.get("linearUnit"), units.get("angularUnit")) for units in root.child("Units").children]
