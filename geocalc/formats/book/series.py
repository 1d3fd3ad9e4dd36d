"""The `series` section."""

from typing import cast

import numpy as np

from geocalc.formats.book import problem_keys as keys
from geocalc.formats.book.entries import Entry, Faults
from geocalc.formats.book.measurements import Measurement, as_columns, measurement, quantity, sigma_warnings
from geocalc.formats.book.tree import Map
from geocalc.model.builder import SurveyBuilder
from geocalc.model.problem import Series, SeriesKind
from geocalc.model.units import Units
from geocalc.model.words import counted, listed


def read_series(section: Entry, builder: SurveyBuilder, faults: Faults) -> None:
    """The section `series`, for `geocalc errors`."""
    fields = section.record(keys.SERIES)
    if len(fields) != 1:
        kinds = listed(list(keys.SERIES.keys), joiner="or")
        raise section.error(f"a series has one list: {kinds}", "Keep one series in a book.")
    ((kind, field),) = fields.items()
    if isinstance(field.node, str) and field.node:
        raise field.error(f"'{kind}' must be a list", "Write it as [35.2, 34.8, 35.9].")
    units = builder.head.units
    rows = list[Measurement]()
    seconds = list[float]()
    for item in field.readings():
        with faults:
            if kind == "pairs":
                row, second = _pair(item, units)
                seconds.append(second)
            else:
                parts = item.record(keys.MEMBER) if isinstance(item.node, Map) else {"value": item}
                row = measurement(item, parts, units)
            if rows and row.angular != rows[0].angular:
                raise _mixed(item)
            rows.append(row)
    columns = as_columns(rows)
    builder.warnings += sigma_warnings(columns, builder.head.sigmas.unit)
    builder.series = Series(cast(SeriesKind, kind), columns, np.array(seconds) if seconds else None, section.line)


def _pair(item: Entry, units: Units) -> tuple[Measurement, float]:
    fields = item.record(keys.PAIR) if isinstance(item.node, Map) else {"values": item}
    values = fields["values"].readings()
    if len(values) != 2:
        raise item.error(f"this pair has {counted(len(values), 'value')}", "Write pairs: [[first, second], ...].")
    row = measurement(item, fields | {"value": values[0]}, units)
    second, angular = quantity(values[1], units)
    if angular != row.angular:
        raise _mixed(values[1])
    return row, second


def _mixed(item: Entry) -> Exception:
    return item.error("this series mixes angles in dms with plain numbers", "Write all its values in one way.")
