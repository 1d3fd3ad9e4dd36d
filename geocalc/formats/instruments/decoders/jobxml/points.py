"""The coordinates and the code that hold for each name in a JobXML file, and whether they were given or computed."""

import math
from collections import defaultdict

from geocalc.formats.instruments.decoders.jobxml.document import EMPTY, JobDocument, has, is_true, text
from geocalc.formats.instruments.job import NOWHERE, Origin, Place
from geocalc.formats.markup import Node

# The order in which the collector looks for a name's coordinates. A class that is not here counts as Normal.
_CLASSES = (
    *("Control", "NetworkAdjusted", "Averaged", "Adjusted", "MTA"),
    *("Normal", "Construction", "Stakeout", "BackSight", "Check"),
)
_GEODETIC = ("ECEFDeltas", "ECEF", "WGS84", "Local")
_FROM_SIGHTS = ("Resection", "ReflineSetup", "TraverseAdjusted")  # methods
STORED_ONLY = "Their points are listed with the coordinates that were stored, if any."
_UNREAD = {"LevelData": "staff readings", "ReducedLevelData": "staff readings", "LaserOffset": "laser offsets"}


def code_of(record: Node) -> str:
    """Its code, or else its descriptions."""
    return text(record, "Code") or f"{text(record, 'Description1')} {text(record, 'Description2')}".strip()


def is_sight(record: Node) -> bool:
    """Whether a point's record holds readings."""
    return has(record, "Circle", "MTA", "DistanceOffset")


class JobPoints:
    """A name may have many records. The one that holds is named in Reductions, with its final coordinates."""

    def __init__(self, book: JobDocument) -> None:
        self.book = book
        self.reduced = {text(point, "Name"): point for point in book.reductions}
        self.records: defaultdict[str, list[Node]] = defaultdict(list)
        for record in book.all("PointRecord"):
            if not is_true(record, "Deleted"):
                self.records[text(record, "Name")].append(record)
        self.best = {name: self._best(name) for name in [*self.records, *self.reduced]}

    def _best(self, name: str) -> Node:
        reduced = self.reduced.get(name, EMPTY)
        records = self.records.get(name, [])
        if named := [record for record in records if record.get("ID") and record.get("ID") == text(reduced, "ID")]:
            return named[0]
        in_linked_file = text(reduced, "SurveyMethod") in ("KeyedIn", "Copied") and all(map(is_sight, records))
        if not records or (in_linked_file and text(reduced, "Classification") != "Averaged"):
            return reduced
        placed = [record for record in records if not math.isnan(self._own_place(record)[0])] or records
        best = min(placed, key=_rank)
        # Of two records in one class the first holds, except among control points.
        return min(reversed(placed), key=_rank) if text(best, "Classification") == "Control" else best

    def _own_place(self, record: Node) -> Place:
        return self.book.place(record.child("Grid" if has(record, "Grid") else "ComputedGrid"))

    def place(self, name: str) -> Place:
        """The coordinates that hold for this name, in metres; NaN if there are none."""
        for record in (self.reduced.get(name, EMPTY), self.best.get(name, EMPTY)):
            place = self._own_place(record)
            if not all(map(math.isnan, place)):
                return place
        return NOWHERE

    def _is_given(self, record: Node) -> bool:
        """Whether its coordinates stand without this job's sights. A mean does if one of its members does."""
        if text(record, "Classification") != "Averaged":
            return not is_sight(record) and text(record, "Method") not in _FROM_SIGHTS
        members = [other for other in self.records[text(record, "Name")] if text(other, "Classification") != "Averaged"]
        return not members or any(map(self._is_given, members))

    def state(self) -> None:
        """Gives the job each point's coordinates and code."""
        job = self.book.job
        for name, record in self.best.items():
            origin = Origin.KEYED if self._is_given(record) else Origin.COMPUTED
            code = code_of(self.reduced.get(name, EMPTY)) or code_of(record)
            job.state(name, record.line, self.place(name), origin, code)
            if record.tag == "Point":
                job.records += 1
                self.account_for(record)

    def account_for(self, record: Node) -> None:
        """A point's record that is no sight."""
        job = self.book.job
        name = text(record, "Name")
        unread = [kind for tag, kind in _UNREAD.items() if has(record, tag)]
        if unread:
            job.lose(unread[0], record.line, STORED_ONLY)
        elif record is not self.best[name]:
            job.skip("further records of a point", record.line)
        elif not name:
            job.lose("points without a name", record.line, "Name them, and export the job again.")
        elif math.isnan(self.place(name)[0]) and has(record, *_GEODETIC):
            advice = "Give the job a coordinate system, and export it again."
            job.lose("GNSS points without grid coordinates", record.line, advice)
        elif all(map(math.isnan, self.place(name))):
            job.lose("points without coordinates", record.line)


def _rank(record: Node) -> int:
    kind = text(record, "Classification")
    return _CLASSES.index(kind if kind in _CLASSES else "Normal")
