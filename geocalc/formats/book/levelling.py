"""The `levelling` section: height differences, double runs and staff books."""

import math

from geocalc.formats.book import keys
from geocalc.formats.book.entries import Entry, Faults
from geocalc.formats.book.values import ends, mark, status
from geocalc.model.builder import SurveyBuilder
from geocalc.model.faces import has_wrong_sign
from geocalc.model.kinds import Kind
from geocalc.model.survey import MOST_SETUPS, Reading, StaffReading

LONGEST_SETUP = 1.0  # km


def read_levelling(section: Entry, builder: SurveyBuilder, faults: Faults) -> None:
    """Height differences, double runs and staff books."""
    for entry in section.items():
        with faults:
            if "readings" in map(str.lower, entry.keys("from: A, to: B, dh: 1.234")):
                _read_staff_book(entry, builder, faults)
            else:
                _read_section(entry, builder)


def _read_section(entry: Entry, builder: SurveyBuilder) -> None:
    fields = entry.record(keys.SECTION)
    start, end = ends(fields, builder)
    columns = status(fields, Kind.LEVELLING, builder)
    if "km" in fields:
        columns["km"] = fields["km"].positive()
    if "setups" in fields:
        columns["setups"] = _count(fields["setups"])
    runs = {key: fields[key].number() for key in ("dh", "forward", "back") if key in fields}
    if runs.keys() == {"forward", "back"}:
        forward = runs["forward"]
        back = -runs["back"]
        if has_wrong_sign(forward, back, builder.head.units.metres):
            mend = "`back` is the run from `to` to `from`: reverse its sign."
            raise fields["back"].error("the forward and the back run have the same sign", mend)
        builder.readings += [Reading(len(builder.rows), forward, False), Reading(len(builder.rows), back, True)]
        runs = {"dh": (forward + back) / 2}
        columns["weight"] = 2 * columns.get("weight", 1.0)
    if runs.keys() - {"dh"}:
        raise entry.error("a section has either dh, or both forward and back", "For a single run write dh.")
    mark(fields, builder, builder.rows.add(Kind.LEVELLING, start, end, runs.get("dh", math.nan), entry.line, **columns))


def _count(entry: Entry) -> int:
    if entry.positive() % 1 or entry.number() > MOST_SETUPS:
        raise entry.error(f"{entry.node} is not a count of set-ups", "Write a whole number. A length goes under `km`.")
    return int(entry.number())


def _read_staff_book(entry: Entry, builder: SurveyBuilder, faults: Faults) -> None:
    """Each sight ahead gives one height difference from the backsight's point."""
    fields = entry.record(keys.STAFF_BOOK)
    items = fields["readings"].items()
    lines = []
    for item in items:
        with faults:
            lines.append(_staff_reading(item, builder))
    if len(lines) < len(items):
        return
    setups = sum(line.back is not None for line in lines)
    columns = status(fields, Kind.LEVELLING, builder)
    if not setups:
        raise entry.error("this staff book has no backsight", "Begin it with {point: ..., bs: ...}.")
    if "km" in fields:
        columns["km"] = fields["km"].positive() / setups
        if columns["km"] > LONGEST_SETUP:
            builder.warnings.append(
                f"Line {fields['km'].line}: `km` gives each set-up {columns['km']:.3g} km. Is it in metres?"
            )
    if builder.head.all_sigmas[columns.get("instrument", -1)].setup:
        columns["setups"] = 1
    standing: tuple[int, float] | None = None  # the backsight of the set-up in hand
    for number, (item, line) in enumerate(zip(items, lines)):
        ahead = line.intermediate if line.fore is None else line.fore
        if (standing is None) != (ahead is None):
            message = "this sight has no backsight before it" if standing is None else "this line lacks its foresight"
            raise item.error(message, "A set-up is a bs, any number of is, and an fs.")
        if standing and ahead is not None:
            if standing[0] == line.point:
                raise item.error("this sight goes to the backsight's own point", "Check the point's name.")
            row = builder.rows.add(Kind.LEVELLING, standing[0], line.point, standing[1] - ahead, line.line, **columns)
            lines[number] = line._replace(row=row)
        if line.intermediate is None:
            standing = None if line.back is None else (line.point, line.back)
    if lines[-1].back is not None:
        raise items[-1].error("the staff book ends on a backsight", "Add its foresight, or remove it.")
    builder.staff_books.append(lines)


def _staff_reading(item: Entry, builder: SurveyBuilder) -> StaffReading:
    fields = item.record(keys.STAFF_READING)
    back, intermediate, fore = (fields[key].number() if key in fields else None for key in ("bs", "is", "fs"))
    if (intermediate is None) == (back is None and fore is None):
        raise item.error("a staff reading has either `is`, or `bs` and `fs`", "Check the line against the book.")
    return StaffReading(
        point=builder.point(fields["point"].text(), item.line),
        back=back,
        intermediate=intermediate,
        fore=fore,
        line=item.line,
        row=-1,
    )
