"""The `baselines` and `vectors` sections."""

import math

from geocalc.formats.book import keys
from geocalc.formats.book.entries import Entry, Faults
from geocalc.formats.book.sigmas import read_factors
from geocalc.formats.book.values import add_components, ends, mark, measured_value, status
from geocalc.model.builder import SurveyBuilder
from geocalc.model.head import ADD_CRS
from geocalc.model.kinds import GEOCENTRIC, VECTORS, Kind

COMPONENT_KEYS = ("dx", "dy", "dz")


def read_baselines(section: Entry, builder: SurveyBuilder, faults: Faults) -> None:
    """Each is held, unless it has a sigma."""
    for entry in section.items():
        with faults:
            fields = entry.record(keys.BASELINE)
            start, end = ends(fields, builder)
            length = measured_value(fields.get("length"), Kind.BASELINE, builder)
            columns = {"held": "sigma" not in fields} | status(fields, Kind.BASELINE, builder, length)
            if columns["held"] and "weight" in fields:
                raise fields["weight"].error("a held baseline has no weight", "Give it a sigma, or remove the weight.")
            mark(fields, builder, builder.rows.add(Kind.BASELINE, start, end, length, entry.line, **columns))


def read_vectors(section: Entry, builder: SurveyBuilder, faults: Faults) -> None:
    """Each gives one observation for each component."""
    for entry in section.items():
        with faults:
            _read_vector(entry, builder)


def _read_vector(entry: Entry, builder: SurveyBuilder) -> None:
    fields = entry.record(keys.VECTOR)
    start, end = ends(fields, builder)
    kinds = GEOCENTRIC if "geocentric" in fields and fields["geocentric"].flag() else VECTORS
    values: dict[Kind, float] = {
        kind: fields[key].number() for key, kind in zip(COMPONENT_KEYS, kinds) if key in fields
    }
    values = values or dict.fromkeys(kinds, math.nan)
    if kinds is GEOCENTRIC and not builder.head.surface.crs:
        raise fields["geocentric"].error("a geocentric vector needs a CRS", ADD_CRS)
    if kinds is VECTORS and (framed := fields.get("frame") or fields.get("epoch")):
        raise framed.error(f"only a geocentric vector has a {framed.key}", "Add `geocentric: true`, if it is one.")
    if kinds is VECTORS and values.keys() != {Kind.DZ} and builder.head.surface.is_ellipsoid:
        mend = "Add `geocentric: true`, if these are differences of X, Y and Z; or name their map grid as `crs`."
        raise entry.error(f"this vector is in the axes of a plane, and {builder.head.surface.crs} is no map grid", mend)
    if kinds is GEOCENTRIC and len(values) < 3:
        raise entry.error("a geocentric vector needs dx, dy and dz", "Give all three.")
    first = len(builder.rows)
    add_components(entry, fields, builder, points=(start, end), values=values, length=math.hypot(*values.values()))
    if "factor" in fields:
        builder.vector_factors |= dict.fromkeys(range(first, len(builder.rows)), read_factors(fields["factor"]))
