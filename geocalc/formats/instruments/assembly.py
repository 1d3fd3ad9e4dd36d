"""From a decoded job to a Survey: the one step that all instrument formats share."""

import math
from collections.abc import Collection
from pathlib import PurePath
from typing import NamedTuple

from geocalc.formats.instruments.datum import Datum, datum_of, masked, stated_points
from geocalc.formats.instruments.figures import Held
from geocalc.formats.instruments.job import Job, Origin, Stated, Wishes
from geocalc.formats.instruments.levels import runs_of
from geocalc.formats.instruments.naming import Names, settle
from geocalc.formats.instruments.shots import EARTH, level_length
from geocalc.formats.instruments.stations import add_stations, heights_take_part
from geocalc.formats.instruments.stored import check_stored
from geocalc.formats.instruments.turning import add_runs, name_points
from geocalc.formats.instruments.weights import completed
from geocalc.model.angles import positive
from geocalc.model.builder import SurveyBuilder
from geocalc.model.errors import Source, nearest
from geocalc.model.observations import Kind
from geocalc.model.survey import Head, Surface, Survey
from geocalc.model.words import counted, listed

CURVED = 100.0  # metres: on a longer sight the earth's curvature reaches a millimetre
MOST_WARNINGS = 20


class Company(NamedTuple):
    """What the book, and the other files that are read with this one, have given."""

    head: Head = Head()
    observed: frozenset[str] = frozenset()
    places: bool = False
    heights: bool = False


def assemble(job: Job, wishes: Wishes, company: Company) -> Survey:
    names, measured = Names(wishes), job.measured
    if wishes.columns:
        job.warn("`columns` is not used: this is no CSV file.")
    settle(job, names)
    check_stored(job)
    runs = runs_of(job, names)
    starts = name_points(job, runs, names, company.observed)
    in_space = heights_take_part(job, wishes.heights)
    builder = SurveyBuilder(job.source, _head(job, in_space))
    # The listed points come first, as in a book: a local frame starts from the first point.
    azimuths = _place_net(job, builder, wishes, company, starts, in_space) if measured else []
    add_stations(job, builder, in_space, keeps_slopes=wishes.heights is not False)
    add_runs(job, runs, builder)
    if not len(builder.rows) and (measured or not job.stated):
        mend = "Export the measurements themselves, not only the job's settings or results."
        last = job.source.text.rstrip().count("\n") + 1
        raise job.source.error(f"the file ends without any observation or point. {_account(job)}", last, mend)
    _hold(builder, azimuths)
    if not measured:
        require_listed(job.source, wishes, stated_points(job))
        list_points(job, builder, stated_points(job), True if wishes.fixed is None else wishes.fixed)
    finish(job, builder, names)
    return builder.build()


def _head(job: Job, in_space: bool) -> Head:
    shots = [shot for station in job.stations for shot in station.shots if shot.zenith is not None]
    curved = in_space and any((level_length(shot) or 0.0) > CURVED for shot in shots)
    surface = Surface(radius=round(EARTH / job.units.metres, -3)) if curved else Surface()
    head = Head(PurePath(job.source.name).name, job.units, "ne", surface, skip_undetermined=True)
    return head._replace(sigmas=completed(head, job.sigmas)) if job.stations else head


def _place_net(
    job: Job, builder: SurveyBuilder, wishes: Wishes, company: Company, starts: list[Stated], in_space: bool
) -> list[Held]:
    """The file's own coordinates place the net only if nothing else does: they may belong to a local frame.

    Returns the azimuths that are to be held besides.
    """
    if isinstance(wishes.fixed, tuple):
        stated = _starting_heights(job, wishes.names or {}) | stated_points(job)
        require_listed(job.source, wishes, stated)
        list_points(job, builder, {name: stated[name] for name in wishes.fixed if name in stated}, True)
        return []
    places, heights = bool(wishes.fixed) or not company.places, bool(wishes.fixed) or not company.heights
    datum = datum_of(job) if job.stations else Datum({}, False, [], [])
    points = {name: masked(stated, places, heights and in_space) for name, stated in datum.points.items()}
    fixed = datum.fixed and places if wishes.fixed is None else wishes.fixed
    if heights and all(math.isnan(stated.place[2]) for stated in points.values()):
        # One height to each part of a levelling holds nothing, and gives the heights that the level showed.
        list_points(job, builder, {start.name: start for start in starts}, wishes.fixed is not False)
        if len(starts) > 1:
            first = listed([start.name for start in starts])
            job.warn(f"the lines fall into {len(starts)} parts that nothing joins. Their heights count from {first}.")
    list_points(job, builder, points, fixed)
    for warning in datum.warnings if places and fixed >= datum.fixed else ():
        job.warn(warning)
    return datum.azimuths if fixed else []


def _hold(builder: SurveyBuilder, azimuths: list[Held]) -> None:
    first = {setup.station: number for number, setup in reversed(list(enumerate(builder.setups)))}
    for name, shot, azimuth in azimuths:
        station, target = builder.index[name], builder.index[shot.target]
        builder.rows.add(Kind.AZIMUTH, station, target, positive(azimuth), shot.line, setup=first[station], held=True)


def _starting_heights(job: Job, changes: dict[str, str]) -> dict[str, Stated]:
    """The first that a levelled line gives to each point."""
    heights: dict[str, Stated] = {}
    for staff in (staff for line in job.level_lines for staff in line if staff.role == "start"):
        name = changes.get(staff.point, staff.point)
        heights.setdefault(name, Stated(name, staff.line, (math.nan, math.nan, staff.value), Origin.KEYED))
    return heights


def list_points(job: Job, builder: SurveyBuilder, points: dict[str, Stated], fixed: bool | tuple[str, ...]) -> None:
    for name, stated in points.items():
        place = [value / builder.head.units.metres for value in stated.place]
        held = name in fixed if isinstance(fixed, tuple) else fixed
        has = not math.isnan(place[0]), not math.isnan(place[2])
        if any(has):
            builder.list_point(name, stated.line, place, (held and has[0], held and has[1]))


def require_listed(source: Source, wishes: Wishes, points: Collection[str]) -> None:
    for name in wishes.fixed if isinstance(wishes.fixed, tuple) and wishes.met is None else ():
        if name not in points:
            like = nearest(name, points)
            mend = f"Did you mean {like}?" if like else "Give them under `points`, or in a control list."
            raise source.error(f"{name} is to be fixed, but has no coordinates here", mend=mend)


def finish(job: Job, builder: SurveyBuilder, names: Names) -> None:
    """Tell what was read, and what was amiss."""
    job.source.account = _account(job)
    for text, lines in list(job.warnings.items())[:MOST_WARNINGS]:
        numbers = [str(line) for line in sorted(set(lines))]
        place = f"Line{'s' * (len(numbers) > 1)} {listed(numbers, 4)}: " if numbers else ""
        builder.warnings.append(place + text if place else _sentence(text))
    if len(job.warnings) > MOST_WARNINGS:
        builder.warnings.append(f"The file gives {len(job.warnings) - MOST_WARNINGS:,} more warnings like these.")
    builder.warnings += names.warnings()
    if not all(name.isascii() for name in builder.index):
        builder.warnings += job.guessed_encoding


def _sentence(text: str) -> str:
    """With a capital, unless it begins with a point's name."""
    return text[0].upper() + text[1:] if text.startswith(("the ", "no ", "most ")) else text


def _account(job: Job) -> str:
    skipped = sum(map(len, job.skipped.values()))
    kinds = "; ".join(f"{kind}: {len(lines):,}" for kind, lines in job.skipped.items())
    text = f"{job.format}, {counted(job.records - skipped, 'record')} read, {skipped:,} skipped"
    text += f" ({kinds})." if skipped else "."
    made, failed = job.checks
    if made:
        text += f" Stored results recomputed: {made:,}, of which {f'{failed:,}' if failed else 'none'} differ."
    return text
