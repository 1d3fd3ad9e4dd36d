"""From a decoded job to a Survey: the steps that all instrument formats share, in their order."""

import math
from pathlib import PurePath

from geocalc.formats.instruments.account import _account, finish
from geocalc.formats.instruments.assembly.corrections import bring_to_scale, correct_shots
from geocalc.formats.instruments.assembly.datum import (
    HEIGHT,
    PLAN,
    ImportContext,
    JobDatum,
    agrees,
    datum_of,
    own_frame,
)
from geocalc.formats.instruments.assembly.datum.given import masked, stated_points
from geocalc.formats.instruments.assembly.datum.heights import heights_take_part, is_curved
from geocalc.formats.instruments.assembly.levels import runs_of
from geocalc.formats.instruments.assembly.misfiled import drop_placeholders, swap_axes_back
from geocalc.formats.instruments.assembly.names.duplicates import DuplicateNames, tell_apart, tell_stored_apart
from geocalc.formats.instruments.assembly.names.stations import name_stations, tell_stations_apart
from geocalc.formats.instruments.assembly.names.unrecorded import find_setups
from geocalc.formats.instruments.assembly.retakes import drop_retaken
from geocalc.formats.instruments.assembly.sets import find_sets
from geocalc.formats.instruments.assembly.sigmas import completed
from geocalc.formats.instruments.assembly.stations import add_stations
from geocalc.formats.instruments.assembly.stored import check_stored, collectors_scale
from geocalc.formats.instruments.assembly.turning_points import add_runs, name_points
from geocalc.formats.instruments.job import Job, Origin, Stated
from geocalc.formats.instruments.naming import Names, omit_lines, rename
from geocalc.formats.instruments.options import ImportOptions, require_listed
from geocalc.formats.instruments.shots import in_both_faces
from geocalc.model.builder import SurveyBuilder
from geocalc.model.head import Head, Surface
from geocalc.model.survey import Survey
from geocalc.model.words import counted, listed


def assemble(job: Job, options: ImportOptions, context: ImportContext) -> Survey:
    """Takes the job through every step. The job is changed on the way."""
    names = Names(options)
    duplicates = DuplicateNames(job, names)
    if options.columns:
        job.warn("`columns` is not used: this is no CSV file.")
    _settle(job, duplicates, context)
    scale = collectors_scale(job)
    bring_to_scale(job, scale)
    check_stored(job, scale)
    runs = runs_of(job, names)
    starts = name_points(job, runs, names, context.observed)
    datum = datum_of(job, options, context, duplicates, scale) if job.stations else JobDatum({}, False)
    in_space = heights_take_part(job, options.heights)
    as_the_collector = datum.detail and not context.controlled and context.head.surface == Surface()
    curved = in_space and is_curved(job, context.plan | job.sketch, as_the_collector)
    # The m0 of a few backsights is too uncertain to scale the mean errors of a day's side shots.
    apriori = datum.detail and not any(in_both_faces(circle) - {circle.first_target} for _, circle in job.circles)
    builder = SurveyBuilder(job.source, _head(job, curved, scale)._replace(apriori=apriori))
    # The listed points come first, as in a book: a local frame starts from the first point.
    if job.measured:
        _list_datum(job, builder, options, context, datum=datum, starts=starts, in_space=in_space)
    add_stations(job, builder, in_space, keeps_slopes=options.heights is not False, detail=datum.detail)
    add_runs(job, runs, builder)
    if not len(builder.rows) and not job.stated:
        mend = "Export the measurements themselves, not only the job's settings or results."
        last = job.source.text.rstrip().count("\n") + 1
        raise job.source.error(f"the file ends without any observation or point. {_account(job)}", last, mend)
    if len(builder.rows):
        _list_the_rest(job, builder, options, context)
    else:
        require_listed(job.source, options, stated_points(job))
        list_points(builder, stated_points(job), True if options.fixed is None else options.fixed)
    _give_codes(job, builder)
    finish(job, builder, names)
    return builder.build()


def _settle(job: Job, duplicates: DuplicateNames, context: ImportContext) -> None:
    """Afterwards each set-up has its station, each circle is one set, and each name means one point."""
    names = duplicates.names
    wished = duplicates.names.options.station
    for _, circle in job.circles:
        for shot in circle.shots:
            if not shot.has_reading:
                job.skip("sights without a reading", shot.line)
                job.state(shot.target, shot.line, shot.stored, Origin.COMPUTED, shot.code)
        circle.shots = [shot for shot in circle.shots if shot.has_reading]
    omit_lines(job, names)
    correct_shots(job)
    drop_placeholders(job)
    swap_axes_back(job)
    drop_retaken(job)
    find_setups(job)
    if wished is not None and names.options.met is None and all(station.name for station in job.stations):
        job.warn("`station` is not used: the file names its own. To rename one, use `names`.")
    name_stations(job, wished)
    tell_stations_apart(job, duplicates, context.places)
    tell_stored_apart(job, duplicates)
    tell_apart(job, duplicates, context.plan, context.places)
    rename(job, names)
    job.stations = [station for station in job.stations if station.shots]
    find_sets(job)


def _head(job: Job, curved: bool, scale: float) -> Head:
    surface = Surface(radius=job.radius if curved else None, scale=scale)
    head = Head(PurePath(job.source.name).name, job.units, "ne", surface, skip_undetermined=True)
    return head._replace(sigmas=completed(head, job.sigmas)) if job.stations else head


def _list_datum(
    job: Job,
    builder: SurveyBuilder,
    options: ImportOptions,
    context: ImportContext,
    datum: JobDatum,
    starts: list[Stated],
    in_space: bool,
) -> None:
    if isinstance(options.fixed, tuple):
        stated = _starting_heights(job, options.names or {}) | stated_points(job)
        require_listed(job.source, options, stated)
        list_points(builder, {name: stated[name] for name in options.fixed if name in stated}, True)
        return
    own_heights = bool(options.fixed) or not context.has_heights
    if own_heights and all(math.isnan(stated.place[2]) or not in_space for stated in datum.points.values()):
        # One height to each part of a levelling holds nothing, and gives the heights that the level showed.
        list_points(builder, {start.name: start for start in starts}, options.fixed is not False)
        if len(starts) > 1:
            first = listed([start.name for start in starts])
            job.warn(f"the lines fall into {len(starts)} parts that nothing joins. Their heights count from {first}.")
    points = {
        name: stated._replace(place=masked(stated.place, True, in_space)) for name, stated in datum.points.items()
    }
    list_points(builder, points if options.fixed else _not_yet_given(points, context), datum.fixed)


def _list_the_rest(job: Job, builder: SurveyBuilder, options: ImportOptions, context: ImportContext) -> None:
    """The points that no sight of this file touches, unless they are in another frame than the company's."""
    rest = {name: stated for name, stated in stated_points(job).items() if name not in builder.index}
    rest = {name: one for name, one in rest.items() if name not in context.places and name not in context.observed}
    in_plan, in_height = (own_frame(job, context, axes) or bool(agrees(job, context, axes)) for axes in (PLAN, HEIGHT))
    if not in_plan and rest:
        job.warn(
            f"the file stores {counted(len(rest), 'further point')} ({listed(list(rest), 4)}), left out since nothing "
            "shows that its coordinates are in the frame of the control."
        )
        return
    may_hold = not context.controlled and options.fixed is None  # else the user has said what holds the net
    rest = {
        name: stated
        for name, stated in rest.items()
        if name not in context.awaited or (may_hold and stated.origin == Origin.KEYED)
    }
    list_points(
        builder, {name: one._replace(place=masked(one.place, True, in_height)) for name, one in rest.items()}, True
    )


def _not_yet_given(points: dict[str, Stated], context: ImportContext) -> dict[str, Stated]:
    """A point that an earlier file gives keeps those coordinates."""
    left = {}
    for name, stated in points.items():
        north, _, height = context.places.get(name, (math.nan,) * 3)
        left[name] = stated._replace(place=masked(stated.place, math.isnan(north), math.isnan(height)))
    return left


def _give_codes(job: Job, builder: SurveyBuilder) -> None:
    """A point's own record goes before its shots, and the first shot before the later ones."""
    codes = {shot.target: shot.code for station in job.stations[::-1] for shot in station.shots[::-1] if shot.code}
    for name, code in (codes | job.codes).items():
        if name in builder.index:
            builder.codes[builder.index[name]] = code


def _starting_heights(job: Job, changes: dict[str, str]) -> dict[str, Stated]:
    """The first that a levelled line gives to each point."""
    heights: dict[str, Stated] = {}
    for staff in (staff for line in job.level_lines for staff in line if staff.role == "start"):
        name = changes.get(staff.point, staff.point)
        heights.setdefault(name, Stated(name, staff.line, (math.nan, math.nan, staff.value), Origin.KEYED))
    return heights


def list_points(builder: SurveyBuilder, points: dict[str, Stated], fixed: bool | tuple[str, ...]) -> None:
    """Enters these coordinates in the book's unit, and fixes all, none or those that are named."""
    for name, stated in points.items():
        place = [value / builder.head.units.metres for value in stated.place]
        held = name in fixed if isinstance(fixed, tuple) else fixed
        has = not math.isnan(place[0]), not math.isnan(place[2])
        if any(has):
            builder.list_point(name, stated.line, place, (held and has[0], held and has[1]))
