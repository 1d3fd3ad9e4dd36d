"""The a priori mean errors: those under `sigma`, those of each instrument, and the factors on vectors."""

import re
from typing import Any

import numpy as np

from geocalc.formats.book import keys
from geocalc.formats.book.entries import Entry, Faults
from geocalc.formats.book.tree import Map
from geocalc.model.builder import SurveyBuilder
from geocalc.model.errors import nearest
from geocalc.model.head import CentringErrors, Head, Sigmas
from geocalc.model.kinds import GEOCENTRIC, VECTORS
from geocalc.model.spelling import parse_length_sigma
from geocalc.model.survey import MOST_INSTRUMENTS, VECTOR_FACTORS
from geocalc.model.units import Units


def read_sigmas(entry: Entry, record: keys.Record, units: Units, faults: Faults) -> Sigmas:
    """Those of the head, or of one instrument."""
    sigmas: dict[str, Any] = {}
    for key, field in entry.record(record, faults).items():
        with faults:
            if key == "distance":
                sigmas[key] = field.parsed(lambda text: parse_length_sigma(text, units))
            elif key == "unit":
                sigmas[key] = field.positive()
            elif key in ("levelling", "setup"):
                sigmas[key] = field.length_sigma(units)
            elif key == "centring":
                sigmas[key] = _centring(field, units)
            elif key != "vector_factor":
                sigmas[key] = field.angle_sigma(units)
    return Sigmas(**sigmas)


def _centring(entry: Entry, units: Units) -> CentringErrors:
    """One figure for the instrument and the target, or a record. What that leaves out has no error."""

    def error(field: Entry | None) -> float:
        is_none = field is None or re.fullmatch(r"0[.,]?0* *[a-z]*", field.text().strip())
        return 0.0 if field is None or is_none else field.length_sigma(units)

    if not isinstance(entry.node, Map):
        return CentringErrors(error(entry), error(entry))
    fields = entry.record(keys.CENTRING)
    return CentringErrors(*(error(fields.get(key)) for key in ("instrument", "target", "height")))


def read_instruments(section: Entry, units: Units, faults: Faults) -> dict[str, Sigmas]:
    """The sigmas that each states, by its name."""
    entries = list(section.named("T2: {direction: 1, distance: 2 mm + 2 ppm}"))
    if len(entries) > MOST_INSTRUMENTS:
        raise section.error(f"there are more than {MOST_INSTRUMENTS:,} instruments", "Join those that are alike.")
    return {entry.key: read_sigmas(entry, keys.INSTRUMENT, units, faults) for entry in entries}


def instrument_number(entry: Entry, head: Head) -> int:
    """Of the instrument that an observation or a station names."""
    name = entry.text()
    if name not in head.instruments:
        like = nearest(name, head.instruments)
        mend = f"Did you mean {like}?" if like else f"Give its sigmas in the head: `instruments: {{{name}: {{...}}}}`."
        raise entry.error(f"there is no instrument {name}", mend)
    return list(head.instruments).index(name)


def read_factors(entry: Entry) -> tuple[float, float]:
    """On a vector's mean errors in plan and in height. One that a record leaves out is 1."""

    def factor(field: Entry | None) -> float:
        if field and not VECTOR_FACTORS[0] <= field.number() <= VECTOR_FACTORS[1]:
            mend = "It multiplies the mean errors: 2 doubles them. To leave a vector out, say `use: false`."
            raise field.error(f"a factor of {field.node} is impossible", mend)
        return field.number() if field else 1.0

    fields = entry.record(keys.FACTOR) if isinstance(entry.node, Map) else {"plan": entry, "height": entry}
    return factor(fields.get("plan")), factor(fields.get("height"))


def give_vector_factor(sigma: Entry, builder: SurveyBuilder) -> None:
    """When all has been read: `sigma.vector_factor` serves each vector that has no factor of its own."""
    if field := sigma.record(keys.SIGMA).get("vector_factor"):
        rows = np.flatnonzero(builder.rows.table().are(*VECTORS, *GEOCENTRIC)).tolist()
        builder.vector_factors = dict.fromkeys(rows, read_factors(field)) | builder.vector_factors
