"""From a table of observations to a Survey. Like a field book, a table means its names and every one of its rows."""

import math
from collections.abc import Collection, Mapping
from pathlib import PurePath

from geocalc.formats.instruments.account import finish
from geocalc.formats.instruments.assembly.datum import ImportContext
from geocalc.formats.instruments.assembly.datum.heights import heights_take_part, is_curved
from geocalc.formats.instruments.assembly.sigmas import completed
from geocalc.formats.instruments.assembly.stations import add_stations
from geocalc.formats.instruments.assembly.survey import assemble
from geocalc.formats.instruments.cells import LENGTH_UNITS
from geocalc.formats.instruments.fields import Line
from geocalc.formats.instruments.job import Job, Station
from geocalc.formats.instruments.naming import Names
from geocalc.formats.instruments.options import ImportOptions, require_listed
from geocalc.formats.instruments.point_list.titles import FileTitles, UnitStatement, warn_of_unused
from geocalc.formats.instruments.table.angles import OTHER_FACE, AngleReader
from geocalc.formats.instruments.table.columns import as_given, as_headed
from geocalc.formats.instruments.table.grid import grid_of
from geocalc.formats.instruments.table.header import TableHeader
from geocalc.formats.instruments.table.headings import given_columns, takes
from geocalc.formats.instruments.table.labels import names_a_station
from geocalc.formats.instruments.table.long import long_columns, widened
from geocalc.formats.instruments.table.rows import InputTable, table_of
from geocalc.formats.instruments.table.setups import TableSetup, setups_of
from geocalc.formats.instruments.table.shots import ShotReader
from geocalc.formats.instruments.table.singles import SingleWriter
from geocalc.formats.instruments.table.staff import read_staff_book
from geocalc.formats.instruments.table.units import statements_of, with_stated_units, with_units_of_cells
from geocalc.formats.instruments.table.vocabulary import OBSERVED, OF_A_LONG_TABLE, STAFF
from geocalc.formats.instruments.table.weights import RowWeights
from geocalc.model.builder import SurveyBuilder
from geocalc.model.head import Head, Surface
from geocalc.model.kinds import LENGTHS, Kind
from geocalc.model.survey import Survey
from geocalc.model.units import Units

_OF_A_SHOT = {"direction", "zenith", "vertical", "inclination", "rise", "slope"}


def read_table(
    job: Job, header: TableHeader, titles: FileTitles, options: ImportOptions, context: ImportContext
) -> Survey:
    """In its own units, or where it names none in those of the book that it goes with."""
    table, statements = _settled(job, header, titles, options, context.head.units)
    keys = {heading.key for heading in table.headings}
    _require_observations(table, keys)
    if not keys.isdisjoint(STAFF) and "station" not in keys:
        read_staff_book(job, table)
        _warn_of_texts(job, table, statements, ())
        return assemble(job, options._replace(columns=None), context)
    require_listed(job.source, options, ())
    names = Names(options)
    angles = AngleReader(job, table, context.head.clockwise)
    _warn_of_texts(job, table, statements, angles.units.values())
    setups = setups_of(job, table, angles, names)
    horizontal = _circle_column(table, setups)
    if not keys.isdisjoint(_OF_A_SHOT) or horizontal == "angle":
        shots = ShotReader(job, table, angles)
        job.stations = [Station(one.station, one.line, circles=shots.circles(one, horizontal)) for one in setups]
        _refuse_lone_directions(job, table)
        _refuse_false_faces(table, angles)
    builder = _with_shots(job, options, context.plan)
    weights = RowWeights(job, table)
    _weigh(builder, setups, weights)
    singles = SingleWriter(table, angles, weights, builder)
    singles.add(setups, with_angles=horizontal != "angle", with_distances=not job.stations)
    if not len(builder.rows):
        raise job.source.error("this table has no observations", header.line, "Give one sight or section to a row.")
    if _is_of_a_total_station(builder) and not weights.is_stated:
        builder.head = builder.head._replace(sigmas=completed(builder.head, None))
    _give_codes(builder, setups)
    finish(job, builder, names)
    return builder.build()


def _settled(
    job: Job, header: TableHeader, titles: FileTitles, options: ImportOptions, book: Units
) -> tuple[InputTable, list[UnitStatement]]:
    """The table with the meanings and the units of its columns; and what its texts say of units."""
    given = given_columns(options.columns or ())
    grid = grid_of(job, header, given)
    statements = statements_of(grid, titles.statements)
    headings = as_given(job, grid, given) if given else long_columns(grid) or as_headed(job, grid)
    if any(heading.key in OF_A_LONG_TABLE for heading in headings):
        grid, headings = widened(job, grid, headings)
    headings = with_units_of_cells(grid, with_stated_units(job, headings, statements, book), book)
    if (
        not options.station
        and {one.key for one in headings}.isdisjoint(("station", "line"))
        and names_a_station(titles.sheet)
    ):
        grid.titles.insert(0, (Line(job.source, header.line or 1), [titles.sheet]))
    return table_of(job, grid, headings, book), statements


def _warn_of_texts(job: Job, table: InputTable, statements: list[UnitStatement], angular: Collection[str]) -> None:
    """Of units that are named for lengths or angles, if it has such, and in which none of them is read."""
    lengths = [one.unit or table.units.length for one in table.headings if takes(one.key, "m")]
    own = [one for one in statements if lengths and one.unit in LENGTH_UNITS and one.subject != "coordinates"]
    own += [one for one in statements if angular and one.unit not in LENGTH_UNITS]
    warn_of_unused(job, own, [*lengths, *angular])


def _require_observations(table: InputTable, keys: set[str]) -> None:
    """Raises GeocalcError unless the columns make an observation, and name its points."""
    grid = table.grid
    line = grid.header.line
    if keys.isdisjoint(OBSERVED):
        otherwise = "Put such as direction, zenith, slope, distance or dh in the place of each `skip` that holds one."
        raise grid.question("which columns hold the observations?", table.headings, otherwise)
    has_back = "back" in keys or any("back" in row.cells for row in table.rows)
    if keys.isdisjoint(("target", "line", "route")) or ("angle" in keys and not has_back):
        mend = (
            "Give each row its station and its target, under these headings; an angle needs its `back` point too. "
            "A staff book needs a column `point`. If the table has them under other headings, name them in `columns`."
        )
        raise grid.source.error("to which points was this measured? The order of the rows does not say", line, mend)
    if "station" in keys and not keys.isdisjoint(STAFF) and keys & set(STAFF) != {"bs", "fs"}:
        mend = "A table of set-ups has from, to, bs and fs. A staff book has one column of names, its `target`."
        raise grid.source.error("these columns make neither a staff book nor a table of set-ups", line, mend)


def _circle_column(table: InputTable, setups: list[TableSetup]) -> str:
    """Angles are readings of the circle, if the back point has a row of its own. And readings need such a row."""
    if "angle" in table.columns and "direction" not in table.columns:
        turned = [[row.cells for row in setup.rows if row.cells["angle"]] for setup in setups]
        backs = [({one.get("back") for one in rows}, {one["target"] for one in rows}) for rows in turned if rows]
        return "angle" if backs and all(len(back) == 1 and back <= targets for back, targets in backs) else "direction"
    for setup in setups if "direction" in table.columns and "angle" not in table.columns else ():
        if not {row.cells.get("back", "") for row in setup.rows} <= {"", *setup.targets}:
            headings = [one._replace(key="angle") if one.key == "direction" else one for one in table.headings]
            message = f"the backsight of {setup.station} has no reading. Was the circle set to zero on it?"
            raise table.grid.question(message, headings, "If not, give the backsight a row with its reading.")
    return "direction"


def _refuse_lone_directions(job: Job, table: InputTable) -> None:
    """Directions tell nothing unless some set has two."""
    sizes = [len({shot.target for shot in circle.shots if shot.direction is not None}) for _, circle in job.circles]
    if max(sizes, default=0) == 1 and len(job.stations) > 1:
        headings = [one._replace(key="azimuth") if one.key == "direction" else one for one in table.headings]
        message = "each set has one direction, which tells nothing. Are they azimuths?"
        raise table.grid.question(message, headings, "If they are angles, add a column `back` for their first points.")


def _refuse_false_faces(table: InputTable, angles: AngleReader) -> None:
    """Two columns such as `Hz 1` and `Hz 2` may be two sets."""
    pairs = [(angles.angle(row, "direction"), angles.angle(row, "direction II")) for row in table.rows]
    gaps = [abs(math.remainder(one - other, math.pi)) for one, other in pairs if one is not None and other is not None]
    if 2 * sum(gap > OTHER_FACE for gap in gaps) > len(gaps):
        as_sets = [one._replace(face=0, set=one.face or 1) if one.key == "direction" else one for one in table.headings]
        message = "the two directions of most rows are not half a circle apart. Are they two sets?"
        raise table.grid.question(message, as_sets, "If they are two faces, check their unit.")


def _with_shots(job: Job, options: ImportOptions, places: Mapping[str, complex]) -> SurveyBuilder:
    """As an instrument's shots are entered: on a sphere if they are long, and in plan if their heights disagree."""
    in_space = heights_take_part(job, options.heights)
    is_on_sphere = in_space and is_curved(job, places, as_the_collector=False)
    surface = Surface(radius=job.radius if is_on_sphere else None)
    head = Head(PurePath(job.source.name).name, job.units, "ne", surface, skip_undetermined=True)
    builder = SurveyBuilder(job.source, head)
    add_stations(job, builder, in_space, keeps_slopes=options.heights is not False, detail=False)
    return builder


def _weigh(builder: SurveyBuilder, setups: list[TableSetup], weights: RowWeights) -> None:
    """The mean of several readings has the sigma and the weight that stand beside the first."""
    if not weights.is_stated:
        return
    by_line = {row.line.at: row for setup in setups for row in setup.rows}
    rows = builder.rows.table()
    for number, (kind, value, line) in enumerate(zip(rows.kind.tolist(), rows.value.tolist(), rows.line.tolist())):
        builder.rows.amend(number, **weights.of(by_line[line], Kind(kind), value))


def _is_of_a_total_station(builder: SurveyBuilder) -> bool:
    """Then it takes the sigmas that an instrument's file would. Any other table is weighted as a book is."""
    rows = builder.rows.table()
    return bool(rows.are(Kind.DIRECTION).any() and rows.are(*LENGTHS).any() and not rows.are(Kind.ANGLE).any())


def _give_codes(builder: SurveyBuilder, setups: list[TableSetup]) -> None:
    """A point has the code of its first row."""
    for row in (row for setup in setups for row in setup.rows):
        if row.cells.get("code") and row.cells["target"] in builder.index:
            builder.codes.setdefault(builder.index[row.cells["target"]], row.cells["code"])
