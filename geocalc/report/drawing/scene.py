"""What the plan of a result shows. The plots, the HTML report, the DXF and the GeoJSON are all made from this."""

import math
import textwrap
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from geocalc.arrays import Flags, Floats, Ints
from geocalc.model.errors import GeocalcError
from geocalc.model.head import Head
from geocalc.model.kinds import Kind
from geocalc.model.survey import AREA, Survey
from geocalc.model.words import listed
from geocalc.report.document import printable
from geocalc.report.drawing.features import FeatureGroup, groups_of
from geocalc.report.drawing.marks import Mark, marks_of
from geocalc.results import CommandResult
from geocalc.results.datum import DatumReport
from geocalc.results.displacements import Displacements
from geocalc.results.misfits import Misfits
from geocalc.results.points import Coordinates
from geocalc.results.residuals import PointResiduals
from geocalc.results.setups import DetailSurvey
from geocalc.results.traverses import Traverses

NEGLIGIBLE = 1e-7  # of the length unit: a smaller ellipse is rounding, and is not blown up
LONGEST_LABEL = 40  # letters
DISTANT = 6  # times the size of the site
FEW_CONTROL = 30  # more unobserved points than this are a site's detail, whatever their status
GAP = 3  # a point so many times farther out than the one before it does not belong to the site
# Told apart by shape too, for grey print and for eyes that confuse red and green.
COLOURS = {"fixed": "#1a1a1a", "new": "#0b5cad", "ray": "#a3adb8", "ellipse": "#0a8a6a", "suspect": "#d1220f"}


class KeyWords(NamedTuple):
    """What the key of a plan calls its marks."""

    fixed: str = "fixed point"
    detail: str = "detail point"
    arrow: str = "shift"
    sound: str = "shift within chance"
    moved: str = "moved"


OF_TRANSFORMATION = KeyWords("common point", "carried", "residual", "residual", "residual of a suspect")


class Drawing(NamedTuple):
    """One row for each point that has a place in plan. North is up in every medium, whatever the book's axes."""

    head: Head
    names: list[str]
    places: Floats  # east, north
    heights: Floats
    fixed: Flags
    rays: Ints  # (m, 2): each pair of points with an observation between them, once
    ellipses: Floats  # a, b, bearing; NaN where there is none
    ellipse_meaning: str
    shifts: Floats  # east, north; NaN where there is none
    moved: Flags
    suspects: list[Mark]
    core: Flags  # the points that a picture frames
    codes: list[str]  # "" where there is none
    details: Flags  # side shots and stored points: mere dots, with no ray and no ellipse
    oriented: bool = True  # else up is only the north of a local frame
    scaled: bool = True
    boundaries: Sequence[Ints] = ()  # the corners of each area under `derive`
    unplaced: Sequence[str] = ()  # the points that have a height alone
    words: KeyWords = KeyWords()

    @property
    def enlarged(self) -> str:
        """What is drawn larger than life: 'ellipses', 'ellipses and shifts' or 'residuals'."""
        drawn = {"ellipses": self.with_ellipses, f"{self.words.arrow}s": self.with_shifts}
        return " and ".join(what for what, points in drawn.items() if len(points))

    @property
    def omission(self) -> str:
        """What to say of the points that are not drawn, if there are any."""
        return f"Heights only, and not drawn: {printable(listed(self.unplaced, 4))}." if self.unplaced else ""

    @property
    def grid(self) -> str:
        """The CRS as the book has it; of a whole definition, only the name. On the ellipsoid, that of its map."""
        crs = self.head.surface.crs or ""
        if "[" in crs or "{" in crs or self.head.surface.is_ellipsoid:
            from geocalc.model.crs import grid_of

            with suppress(GeocalcError):  # a levelling does not need its CRS to be sound
                crs = grid_of(self.head).name
        return printable(textwrap.shorten(crs, 200, placeholder=" ..."))

    @property
    def sides(self) -> Ints:
        """(m, 2): those of all the boundaries."""
        sides = [np.column_stack([corners, np.roll(corners, -1)]) for corners in self.boundaries]
        return np.concatenate(sides) if sides else np.zeros((0, 2), np.intp)

    @property
    def groups(self) -> list[FeatureGroup]:
        """The detail points, by the colour that their codes give them."""
        return groups_of(self.codes, self.details, self.words.detail) if self.details.any() else []

    @property
    def notes(self) -> list[str]:
        """What a reader of the picture must know besides its key."""
        frame = "" if self.oriented else "A local frame: north is not known."
        if self.head.surface.crs and self.oriented:
            frame = f"Grid north; {self.grid}."
        in_space = np.isfinite(self.shifts).any() and np.isfinite(self.heights).any()
        arrows = "The arrows show no change of height." if in_space else ""
        if self.words == OF_TRANSFORMATION:
            arrows = "The arrows are carried less given, in plan."
            if np.isnan(self.shifts[self.moved]).any():
                arrows += " A point that is set aside has none."
        return [note for note in (frame, arrows, self.omission) if note]

    @property
    def extent(self) -> float:
        """The longer side of its core, in the length unit."""
        return float(np.ptp(self.places[self.core], axis=0).max()) or 1.0

    @property
    def spacing(self) -> float:
        """The usual distance between neighbours."""
        sides = np.hypot(*(self.places[self.rays[:, 0]] - self.places[self.rays[:, 1]]).T)
        even = self.extent / math.sqrt(self.core.sum())
        return min(float(np.median(sides)), even) or even if len(sides) else even

    @property
    def magnification(self) -> float:
        """Of the ellipses and the shifts alike: a round number that fits them between the points; 0 if none."""
        sizes = np.fmax(self.ellipses[:, 0], np.hypot(*self.shifts.T) / 2)
        sizes = sizes[sizes > NEGLIGIBLE]
        if not len(sizes):
            return 0.0
        if self.words == OF_TRANSFORMATION:  # the arrows are few, and are what the plan is for
            return round_below(self.extent / 4 / float(2 * sizes.max()))
        room = 0.4 * max(self.spacing, self.extent / math.sqrt(self.core.sum()) / 2)
        if self.details.any():  # the dots leave the net's few ellipses more room than their number suggests
            room = max(room, self.extent / 30)
        return round_below(min(room / float(np.quantile(sizes, 0.8)), self.extent / 7 / float(sizes.max())))

    @property
    def with_ellipses(self) -> Ints:
        """The points whose ellipse is more than rounding."""
        return np.flatnonzero(self.ellipses[:, 0] > NEGLIGIBLE)

    @property
    def with_shifts(self) -> Ints:
        """The points whose shift is more than rounding."""
        return np.flatnonzero(np.hypot(*self.shifts.T) > NEGLIGIBLE)

    @property
    def notable(self) -> Flags:
        """The points that have moved, or belong to a suspect."""
        notable = self.moved.copy()
        notable[[point for suspect in self.suspects for point in suspect.points]] = True
        return notable

    @property
    def by_importance(self) -> Ints:
        """The order in which the points are given room for their names."""
        rays = np.bincount(self.rays.ravel(), minlength=len(self.names))
        return np.lexsort((-rays, ~self.fixed, self.details, ~self.notable))

    def semi_axes(self, points: Ints) -> tuple[Floats, Floats]:
        """The major and the minor one of each point's ellipse, as magnified vectors of east and north."""
        a, b, bearing = self.ellipses[points].T
        along = self.magnification * np.column_stack([np.sin(bearing), np.cos(bearing)])
        return a[:, None] * along, b[:, None] * along[:, ::-1] * [-1, 1]

    def arrows(self, points: Ints, barb: float) -> Floats:
        """Each point's magnified shift as a line of five vertices, whose barbs are at most so long."""
        start = self.places[points] @ [1, 1j]
        shift = self.magnification * self.shifts[points] @ [1, 1j]
        tip = start + shift
        back = -shift * np.minimum(barb / np.abs(shift), 0.4)
        line = np.column_stack([start, tip, tip + back * np.exp(0.4j), tip, tip + back * np.exp(-0.4j)])
        return np.stack([line.real, line.imag], axis=2)


def round_below(value: float) -> float:
    """1, 2 or 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10(value) + 1e-9)
    return max(step * power for step in (1, 2, 5) if step * power <= value * (1 + 1e-8))


def decimal(value: float) -> str:
    """A round number, with no exponent, and no comma that could be taken for a decimal one."""
    return f"{value:z,.9f}".rstrip("0").rstrip(".").replace(",", " ")


def drawing_of(result: CommandResult) -> Drawing | None:
    """None if no point has a place in plan."""
    survey = result.survey
    coordinates = result.find(Coordinates)
    shifted = result.find(Displacements)
    residuals = result.find(PointResiduals)
    if shifted:
        names = shifted.names
        places = shifted.places
        ellipses = shifted.ellipses
        moved = shifted.moved
        shifts = shifted.shifts
        fixed = np.zeros(len(names), bool)
        details = np.zeros(len(names), bool)
        meaning = f"{100 * shifted.confidence:g}% confidence ellipse"
    elif coordinates and residuals:
        names = survey.points.names
        places = coordinates.places
        ellipses = np.full(places.shape, np.nan)
        shifts = ellipses.copy()
        shifts[residuals.points] = residuals.v
        fixed = ~np.isnan(shifts[:, 0])
        shifts[residuals.points[residuals.set_aside[:, 0]]] = np.nan  # such an arrow would dwarf all the others
        details = ~fixed
        moved = np.zeros(len(names), bool)
        moved[[one.point for one in result.part(Misfits).found if not one.in_height]] = True
        meaning = ""
    elif coordinates:
        names = survey.points.names
        places = coordinates.places
        details = _details(result, coordinates)
        ellipses = np.where(coordinates.adjusted[:, :1] & ~details[:, None], coordinates.ellipses, np.nan)
        shifts = np.full(places.shape, np.nan)
        moved = np.zeros(len(names), bool)
        fixed = ~coordinates.adjusted[:, 0 if coordinates.adjusted[:, 0].any() else 2]
        fixed &= coordinates.fixed.any(axis=1)
        meaning = "mean error ellipse"
        if not coordinates.adjusted[:, 0].any():  # a levelling has a plan if the book says where its points are
            places = np.column_stack([survey.points.given[:, :2], places[:, 2]])
            if np.isnan(places[coordinates.adjusted[:, 2], :2]).any():
                return None
    else:
        return None
    kept = np.flatnonzero(np.isfinite(places[:, :2]).all(axis=1))
    if not len(kept):
        return None
    if survey.head.surface.is_ellipsoid and not residuals:
        ellipses, shifts = _on_the_map(survey.head, places, ellipses, shifts)
    row_of = {names[point]: row for row, point in enumerate(kept.tolist())}
    rows = np.array([row_of.get(name, -1) for name in survey.points.names], np.intp)
    heights = shifts[:, 2] if shifted else places[:, 2]
    frame = shifted or (result.find(DatumReport) if coordinates and coordinates.adjusted[:, 0].any() else None)
    rays = _rays(survey, rows)
    details = details[kept]
    sighted = details[rays].any(axis=1)
    if 2 * details.sum() > len(details):
        ends = rays[sighted].ravel()
        core = _site(places[kept, :2], details, ends[~details[ends]], ends[details[ends]])
    else:
        stored = details & ~np.isin(np.arange(len(kept)), rays)
        core = _core(places[kept, :2], fixed[kept] | stored)
    if residuals:
        core |= fixed[kept]
    codes = {survey.points.names[point]: code for point, code in survey.points.codes.items()}
    areas = [rows[one.points] for one in survey.derived.quantities if one.key == AREA]
    return Drawing(
        head=survey.head,
        names=list(row_of),
        places=places[kept, 1::-1] + 0.0,
        heights=places[kept, 2],
        fixed=fixed[kept],
        rays=rays[~sighted],
        ellipses=ellipses[kept],
        ellipse_meaning=meaning,
        shifts=shifts[kept, 1::-1],
        moved=moved[kept],
        suspects=[mark for mark in (mark.among(rows) for mark in marks_of(result)) if mark.points],
        core=core,
        codes=[codes.get(name, "") for name in row_of],
        details=details,
        oriented=not frame or frame.oriented,
        scaled=not frame or frame.scaled,
        boundaries=[corners for corners in areas if (corners >= 0).all()],
        unplaced=[names[point] for point in np.flatnonzero(np.isfinite(heights)) if names[point] not in row_of],
        words=OF_TRANSFORMATION if residuals else KeyWords(),
    )


def _on_the_map(head: Head, places: Floats, ellipses: Floats, shifts: Floats) -> tuple[Floats, Floats]:
    """On the ellipsoid both count from true north, which at each point is drawn in another direction."""
    from geocalc.model.crs import after_steps

    north = (after_steps(head, places, np.tile([1.0, 0.0], (len(places), 1))) - places[:, :2]) @ [1, 1j]
    turned = (shifts[:, :2] @ [1, 1j]) * np.exp(1j * np.angle(north))
    bearings = (ellipses[:, 2] + np.angle(north)) % np.pi
    return np.column_stack([ellipses[:, :2], bearings]), np.column_stack([turned.real, turned.imag, shifts[:, 2]])


def labels(drawing: Drawing) -> list[str]:
    """The names, free of control characters, which no file format could hold."""
    return [printable(name) for name in drawing.names]


def shortened(name: str) -> str:
    """For a picture, where a long name would find no room, or seem to belong to another point."""
    half = LONGEST_LABEL // 2
    return name if len(name) <= LONGEST_LABEL else f"{name[:half].rstrip()}…{name[1 - half :].lstrip()}"


def _details(result: CommandResult, coordinates: Coordinates) -> Flags:
    """The side shots of a detail survey; and the points that nothing observes, but for a few of a book's control."""
    survey = result.survey
    idle = survey.unobserved & ~np.isnan(coordinates.places[:, 0])
    control = idle & coordinates.fixed[:, 0] & ~survey.stored
    if control.sum() <= FEW_CONTROL:
        idle &= ~control
    traverses = result.find(Traverses)
    if traverses and traverses.side_shots:
        idle[np.setdiff1d(traverses.side_shots.target, survey.observations.start)] = True
    detailed = result.find(DetailSurvey)
    found: Flags = idle | detailed.side_shots if detailed else idle
    return found


def _site(places: Floats, details: Flags, stations: Ints, shots: Ints) -> Flags:
    """The stations, nearly all the detail, and whatever else no wide gap parts from them.

    Points that were only stored, or sighted from afar, may widen it to twice the reach of the side shots.
    """
    reach = np.hypot(*(places - np.median(places[details], axis=0)).T)
    of_detail = np.sort(reach[details])
    strays = max(len(of_detail) // 20, 1) if len(of_detail) >= 10 else 0
    least = max(of_detail[-1 - strays], reach[stations].max(initial=0.0))
    farther = np.sort(reach[reach >= least])
    gaps = np.flatnonzero((farther[1:] > GAP * farther[:-1]) & (farther[:-1] > 0))
    widest = 2 * max(least, reach[shots].max()) if len(shots) else np.inf
    near: Flags = reach <= min(farther[gaps[0] if len(gaps) else -1], widest)
    return near


def _core(places: Floats, fixed: Flags) -> Flags:
    """All the points; but where distant targets would shrink the site to a spot, all but those."""
    if (~fixed).sum() > 2:
        low = places[~fixed].min(axis=0)
        high = places[~fixed].max(axis=0)
        size = (high - low).max()
        if 0 < DISTANT * size < np.ptp(places, axis=0).max():
            near: Flags = ((places >= low - size) & (places <= high + size)).all(axis=1)
            return near
    return np.ones(len(places), bool)


def _rays(survey: Survey, rows: Ints) -> Ints:
    """`rows` has the drawing's row for each of the survey's points, or -1."""
    seen = survey.observations
    angles = seen.used & (seen.kind == Kind.ANGLE)
    start = rows[np.concatenate([seen.start[seen.used], seen.start[angles]])]
    end = rows[np.concatenate([seen.end[seen.used], seen.back[angles]])]
    low = np.minimum(start, end)
    high = np.maximum(start, end)
    pairs = np.unique((low * len(rows) + high)[(low >= 0) & (low < high)])
    return np.column_stack(np.divmod(pairs, max(len(rows), 1)))
