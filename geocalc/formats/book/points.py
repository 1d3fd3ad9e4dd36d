"""The `points` section."""

import math

from geocalc.formats.book import keys
from geocalc.formats.book.entries import Entry, Faults
from geocalc.formats.book.tree import Map
from geocalc.model.builder import Pair, SurveyBuilder
from geocalc.model.observations import COORDINATES
from geocalc.model.units import COMPASS

_STATUS = {"xy": (True, False), "z": (False, True), "xyz": (True, True)}


def read_points(section: Entry, builder: SurveyBuilder, faults: Faults) -> None:
    axes = _axis_keys(builder.head.axes)
    for entry in section.named("A: {x: 100.0, y: 200.0, fixed: true}"):
        with faults:
            _read_point(entry, builder, axes)


def _axis_keys(axes: str) -> dict[str, tuple[int, float]]:
    """For each key that gives a coordinate: its place in x, y, z, and its sign there."""
    compass = {"north" if way in "ns" else "east": (place, sum(COMPASS[way])) for place, way in enumerate(axes)}
    return {"x": (0, 1.0), "y": (1, 1.0), "z": (2, 1.0), "height": (2, 1.0)} | compass


def _read_point(entry: Entry, builder: SurveyBuilder, axes: dict[str, tuple[int, float]]) -> None:
    name, fields = entry.key, entry.record(keys.POINT)
    xyz = [math.nan] * 3
    for key, field in fields.items():
        if key in axes:
            place, sign = axes[key]
            if not math.isnan(xyz[place]):
                raise field.error(f"{name} has its {'xyz'[place]} twice", "Use x, y, z or north, east, height.")
            field.key = f"{key} of {name}"
            xyz[place] = sign * field.number()
    if math.isnan(xyz[0]) != math.isnan(xyz[1]):
        raise entry.error(f"{name} has only one of its two plane coordinates", "Give both, or neither.")
    has = (not math.isnan(xyz[0]), not math.isnan(xyz[2]))
    fixed, datum = (_status(name, fields.get(key), has) for key in ("fixed", "datum"))
    point = builder.list_point(name, entry.line, xyz, fixed, datum)
    if "sigma" in fields:
        for place, sigma in _sigmas(name, fields["sigma"], builder, axes, xyz, fixed).items():
            builder.rows.add(COORDINATES[place], point, point, xyz[place], entry.line, sigma=sigma)


def _status(name: str, entry: Entry | None, has: Pair) -> Pair:
    if entry is None or (entry.is_flag() and not entry.flag()):
        return False, False
    wanted = has if entry.is_flag() else _STATUS[entry.word((*_STATUS, "true", "false"))]
    if not any(wanted) or any(want and not given for want, given in zip(wanted, has)):
        message = f"{name} is `{entry.key}: {entry.node}`, but lacks those coordinates"
        raise entry.error(message, f"Give them, or remove `{entry.key}`.")
    return wanted


def _sigmas(
    name: str, entry: Entry, builder: SurveyBuilder, axes: dict[str, tuple[int, float]], xyz: list[float], fixed: Pair
) -> dict[int, float]:
    """The mean error of each observed coordinate, by its place in x, y, z."""
    free = [place for place in range(3) if not math.isnan(xyz[place]) and not fixed[place // 2]]
    if isinstance(entry.node, Map):
        fields = {axes[key][0]: field for key, field in entry.record(keys.POINT_SIGMA).items()}
    else:
        fields = dict.fromkeys(free, entry)
    if not fields or not fields.keys() <= set(free):
        mend = "A coordinate is either fixed, or given with a sigma: choose one."
        raise entry.error(f"{name} has a sigma for a coordinate that is fixed or not given", mend)
    return {place: fields[place].length_sigma(builder.head.units) for place in sorted(fields)}
