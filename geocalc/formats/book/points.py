"""The `points` section."""

import math

from geocalc.formats.book import keys
from geocalc.formats.book.entries import Entry, Faults
from geocalc.formats.book.places import AxisKeys, axis_keys, observed_axis, read_place, read_realisation, require_crs
from geocalc.formats.book.tree import Map, Seq
from geocalc.formats.book.values import note_realisation
from geocalc.model.builder import Pair, SurveyBuilder
from geocalc.model.earth import LARGEST_DEFLECTION, LARGEST_UNDULATION
from geocalc.model.head import Head
from geocalc.model.survey import OnEarth
from geocalc.model.words import listed

_ON_EARTH = ("undulation", "deflection", "frame", "epoch")
_STATUS = {"xy": (True, False), "z": (False, True), "xyz": (True, True)}


def read_points(section: Entry, builder: SurveyBuilder, faults: Faults) -> None:
    """Given coordinates, their status and their codes."""
    if isinstance(section.node, str) and section.node.lower().endswith((".csv", ".txt", ".yaml")):
        raise section.error("'points' holds the name of a file", f"Write `include: {section.node}`.")
    axes = axis_keys(builder.head.axes)
    for entry in section.named("A: {x: 100.0, y: 200.0, fixed: true}"):
        with faults:
            _read_point(entry, builder, axes)


def give_codes(builder: SurveyBuilder) -> None:
    """Last of all: so a code does not change the order of the points, and stands against an included file's."""
    unknown = [name for name in builder.book_codes if name not in builder.index]
    if unknown:
        builder.warnings.append(f"The book has a code, but no coordinates and no observation, for {listed(unknown)}.")
    for name, (code, line) in builder.book_codes.items():
        builder.codes[builder.point(name, line)] = code


def _read_point(entry: Entry, builder: SurveyBuilder, axes: AxisKeys) -> None:
    name = entry.key
    head = builder.head
    fields = entry.record(keys.POINT)
    if "code" in fields and name.strip():
        _read_code(name, fields["code"], builder)
        if len(fields) == 1:
            return
    place = read_place(name, entry, fields, head, axes)
    has = (not math.isnan(place.xyz[0]), not math.isnan(place.xyz[2]))
    fixed, lone_axis = _fixed(name, fields.get("fixed"), has)
    datum = _parts(fields.get("datum"), has)
    point = builder.list_point(name, entry.line, place.xyz, fixed, datum)
    if place.ellipsoidal or not fields.keys().isdisjoint(_ON_EARTH):
        builder.on_earth[point] = _on_earth(fields, head)._replace(ellipsoidal=place.ellipsoidal)
    first = len(builder.rows)
    if lone_axis is not None:
        kind, value, _ = observed_axis(entry, place, lone_axis, head)
        builder.rows.add(kind, point, point, value, entry.line, held=True)
    if "sigma" in fields:
        free = [axis for axis in range(3) if has[axis // 2] and not fixed[axis // 2] and axis != lone_axis]
        for axis, sigma in _sigmas(name, fields["sigma"], builder, axes, free).items():
            kind, value, per_mm = observed_axis(entry, place, axis, head)
            builder.rows.add(kind, point, point, value, entry.line, sigma=sigma * abs(per_mm))
    note_realisation(fields, builder, first)


def _on_earth(fields: dict[str, Entry], head: Head) -> OnEarth:
    for key in fields.keys() & _ON_EARTH:
        require_crs(fields[key], head)
    realisation = read_realisation(fields)
    found = OnEarth(realisation=realisation, of_height=realisation)
    if entry := fields.get("undulation"):
        if abs(entry.number()) * head.units.metres > LARGEST_UNDULATION:
            raise entry.error("no geoid lies so far from its ellipsoid", "Give h less the levelled height.")
        found = found._replace(undulation=entry.number())
    if entry := fields.get("deflection"):
        angles = [item.number() / head.units.rho for item in entry.items()] if isinstance(entry.node, Seq) else []
        if len(angles) != 2 or math.hypot(*angles) > math.radians(LARGEST_DEFLECTION / 3600):
            raise entry.error("this is no deflection", "Write [xi, eta] in seconds, or in cc in a book in gon.")
        found = found._replace(xi=angles[0], eta=angles[1])
    return found


def _read_code(name: str, entry: Entry, builder: SurveyBuilder) -> None:
    """A blank code is none."""
    if not isinstance(entry.node, str) or entry.node.strip():
        builder.book_codes[name] = entry.text(), entry.line


def _parts(entry: Entry | None, has: Pair) -> Pair:
    """Plan and height as `fixed` or `datum` names them. `true` means those that are given, or else both."""
    if entry is None or (entry.is_flag() and not entry.flag()):
        return False, False
    if entry.is_flag():
        return has if any(has) else (True, True)
    return _STATUS[entry.word((*_STATUS, "true", "false"))]


def _fixed(name: str, entry: Entry | None, has: Pair) -> tuple[Pair, int | None]:
    """Whether plan and height are fixed; and the place of x or y, if only one of them is named."""
    lone_axis = None
    if entry is None or entry.is_flag():
        wanted = _parts(entry, has)
    else:
        word = entry.word((*keys.FIXED_AXES, "true", "false"))
        wanted = ("x" in word or "y" in word, "z" in word)
        lone_axis = "xy".index(word[0]) if wanted[0] and "xy" not in word else None
    if entry and any(want and not given for want, given in zip(wanted, has)):
        message = f"{name} is `{entry.key}: {entry.node}`, but lacks those coordinates"
        raise entry.error(message, f"Give them, or remove `{entry.key}`.")
    return (wanted[0] and lone_axis is None, wanted[1]), lone_axis


def _sigmas(name: str, entry: Entry, builder: SurveyBuilder, axes: AxisKeys, free: list[int]) -> dict[int, float]:
    """The mean error of each observed coordinate, by its place in x, y, z. Those that are `free` may have one."""
    if isinstance(entry.node, Map):
        record = entry.record(keys.POINT_SIGMA)
        fields = {axes[key][0]: field for key, field in record.items()}
        if len(fields) < len(record):
            raise entry.error(f"{name} has two sigmas for one coordinate", "Use x, y, z or north, east, height.")
    else:
        fields = dict.fromkeys(free, entry)
    if not fields or not fields.keys() <= set(free):
        mend = "A coordinate is either fixed, or given with a sigma: choose one."
        raise entry.error(f"{name} has a sigma for a coordinate that is fixed or not given", mend)
    return {place: fields[place].length_sigma(builder.head.units) for place in sorted(fields)}
