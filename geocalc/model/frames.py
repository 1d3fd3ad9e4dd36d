"""Reference frames by their names, and PROJ's operations between them. Where PROJ would guess, there is none."""

import re
import warnings
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import pyproj
from pyproj.transformer import AreaOfInterest, TransformerGroup

from geocalc.arrays import Flags, Floats
from geocalc.model.crs_names import OUTSIDE, beyond_area, geodetic_of, is_code, is_map_grid, offline
from geocalc.model.ellipsoid import Ellipsoid
from geocalc.model.errors import GeocalcError, nearest

WGS84 = "WGS 84"  # with no realisation named, it is defined only to 2 m
ETRS89 = "ETRS89"
SPREAD = {WGS84: 2.0, ETRS89: 0.1}  # metres, by which the realisations of each differ
# The IGS aligns each of its frames to an ITRF, and EPSG says so with a method that PROJ lacks.
_ITRF_OF_IGS = {
    "97": "ITRF97",
    "00": "ITRF2000",
    "05": "ITRF2005",
    "08": "ITRF2008",
    "14": "ITRF2014",
    "20": "ITRF2020",
}
_AS_THEY_STAND = "To take the figures as they stand, give the book's own frame as `frame`."


class ReferenceFrame(NamedTuple):
    name: str
    crs: Any  # geocentric where EPSG has one, else geographic in three dimensions

    @property
    def moves(self) -> bool:
        """Whether the plates move in it, so that a position needs its date."""
        return self.name == WGS84 or "Dynamic" in self.crs.datum.type_name

    @property
    def ellipsoid(self) -> Ellipsoid:
        """In metres."""
        geod = self.crs.get_geod()
        return Ellipsoid(geod.a, geod.es)


class FrameChange(NamedTuple):
    name: str  # of the operation, as EPSG has it
    transformer: Any = None  # None where the figures stay as they are
    accuracy: float = 0.0  # in metres, as EPSG states it
    needs_date: bool = False

    def is_outside(self, latitude: Floats, longitude: Floats) -> Flags:
        """Which of these places, in degrees, lie well outside the area that the operation is meant for."""
        return beyond_area(self.transformer and self.transformer.area_of_use, latitude, longitude) > OUTSIDE

    def apply(self, positions: Floats, years: Floats, source: ReferenceFrame, target: ReferenceFrame) -> Floats:
        """(n, 3) geocentric positions in metres, each at its date. Not finite where the operation has no answer."""
        if self.transformer is None:
            return positions
        first, second, third = positions.T
        if not source.crs.is_geocentric:
            latitude, longitude, third = source.ellipsoid.geodetic(positions)
            first, second = np.degrees(longitude), np.degrees(latitude)
        with offline():
            *moved, _ = self.transformer.transform(first.tolist(), second.tolist(), third.tolist(), years.tolist())
        if target.crs.is_geocentric:
            return np.column_stack(moved)
        with np.errstate(invalid="ignore"):
            return target.ellipsoid.positions(np.radians(moved[1]), np.radians(moved[0]), np.array(moved[2]))


def _plain(name: str) -> str:
    """'WGS 84 (G1762)' and 'wgs84(g1762)' are alike, and so are ITRF1996 and ITRF96."""
    return re.sub(r"(?<=trf)19(?=[89][0-9]$)", "", re.sub(r"[^a-z0-9+]", "", name.lower()))


@lru_cache(maxsize=3)
def _register(kind: str) -> dict[str, Any]:
    return {_plain(info.name): info for info in pyproj.database.query_crs_info("EPSG", [kind])}  # type: ignore[list-item]


def _by_name(name: str, *kinds: str) -> Any:
    plain = _plain(name).replace("igb20", "igs20").removesuffix("ensemble")
    found = next((info for kind in kinds if (info := _register(kind).get(plain))), None)
    return found and pyproj.CRS.from_epsg(found.code)


@lru_cache(maxsize=64)
def frame_named(name: str) -> ReferenceFrame:
    """From a name such as ITRF2014, or from a CRS of any kind. Raises GeocalcError, without a place."""
    if is_code(name):
        geodetic = geodetic_of(name)
        crs = _by_name(geodetic.name, "GEOCENTRIC_CRS") or (geodetic if geodetic.is_geocentric else geodetic.to_3d())
    elif not (crs := _by_name(name, "GEOCENTRIC_CRS", "GEOGRAPHIC_2D_CRS")):
        like = nearest(name, [info.name for info in _register("GEOCENTRIC_CRS").values()])
        mend = f"Did you mean {like}?" if like else "Give its name or its code, such as ITRF2014 or EPSG:7789."
        raise GeocalcError(f"'{name}' is not a known reference frame", mend=mend)
    is_registered = _by_name(crs.name, "GEOCENTRIC_CRS", "GEOGRAPHIC_2D_CRS")
    return ReferenceFrame(crs.name if is_registered else name, crs if crs.is_geocentric else crs.to_3d())


def geographic_code(name: str) -> str:
    """The CRS with latitudes and longitudes in this frame, such as EPSG:7843 for GDA2020. Raises GeocalcError."""
    frame = frame_named(name)
    crs = _by_name(frame.name, "GEOGRAPHIC_3D_CRS", "GEOGRAPHIC_2D_CRS")
    return f"EPSG:{crs.to_epsg()}" if crs else str(geodetic_of(name).to_wkt())


def without_map(name: str) -> str:
    """A frame's name as it stands, but for a map grid its geographic CRS. Raises GeocalcError for one not known."""
    frame_named(name)
    return geographic_code(name) if is_map_grid(name) else name


def _stand_in(frame: ReferenceFrame, other: ReferenceFrame) -> ReferenceFrame:
    """The frame that PROJ has operations for. EUREF recommends ETRF2000 as the realisation of ETRS89."""
    if (igs := re.fullmatch(r"IG[Sb]([0-9]{2})", frame.name)) and igs[1] in _ITRF_OF_IGS:
        return frame_named(_ITRF_OF_IGS[igs[1]])
    return frame_named("ETRF2000") if frame.name == ETRS89 and other.moves and other.name != WGS84 else frame


def change_between(source: ReferenceFrame, target: ReferenceFrame, latitude: float, longitude: float) -> FrameChange:
    """The best operation at this place, in degrees. Raises GeocalcError, without a place in a file, if that fails."""
    first, second = _stand_in(source, target), _stand_in(target, source)
    pairs = ((source, first), (target, second))
    taken = [f"taking {frame.name} as {other.name}" for frame, other in pairs if other.name != frame.name]
    names = {first.name, second.name}
    if len(names) == 1 or first.crs.equals(second.crs):
        return FrameChange(", ".join(taken))
    of_wgs84 = WGS84 in names and first.moves and second.moves
    if of_wgs84 or (ETRS89 in names and all(name.startswith("ETR") for name in names)):  # a family, and one of it
        return FrameChange(f"taking it as {target.name}", accuracy=SPREAD[WGS84 if of_wgs84 else ETRS89])
    if WGS84 in names:
        raise GeocalcError(
            f"{source.name} cannot be carried into {target.name}: {WGS84} is defined only to 2 m, and PROJ would guess",
            mend=f"Name the frame that is meant, such as ITRF2014, with its epoch. {_AS_THEY_STAND}",
        )
    best = _best_operation(first, second, latitude, longitude)
    steps = [step for step in best.description.split(" + ") if not step.startswith(("Conversion from", "axis order"))]
    needs_date = bool(re.search(r"t_epoch|deformation|defmodel", best.definition))
    return FrameChange(", ".join([*taken, " + ".join(steps)]), best, max(best.accuracy, 0.0), needs_date)


def _best_operation(source: ReferenceFrame, target: ReferenceFrame, latitude: float, longitude: float) -> Any:
    place = AreaOfInterest(longitude, latitude, longitude, latitude)
    try:
        with warnings.catch_warnings(), offline():
            warnings.simplefilter("ignore", UserWarning)  # of the missing grid, which the error names
            group = TransformerGroup(source.crs, target.crs, True, place, allow_ballpark=False)
    except (IndexError, pyproj.exceptions.ProjError):  # the first, where PROJ lacks the method of the best one
        group = None
    between = f"from {source.name} to {target.name}"
    if group and not group.best_available:
        grids = ", ".join(grid.short_name for grid in group.unavailable_operations[0].grids if not grid.available)
        mend = f"geocalc fetches nothing. Install it, as `pyproj sync --file NAME` does. {_AS_THEY_STAND}"
        raise GeocalcError(f"the transformation {between} needs the grid {grids}, which PROJ lacks here", mend=mend)
    if not group or not group.transformers:
        message = f"PROJ knows no transformation {between} at latitude {latitude:.0f}, longitude {longitude:.0f}"
        raise GeocalcError(message, mend=f"Transform the figures first. {_AS_THEY_STAND}")
    return group.transformers[0]
