"""Several files as one survey: what a book's `include` and `geocalc convert` share."""

import math
from collections.abc import Sequence
from pathlib import PurePath
from typing import NamedTuple

import numpy as np

from geocalc.arrays import Floats
from geocalc.formats.instruments.assembly.corrections import OTHER_SCALE
from geocalc.formats.instruments.assembly.datum import ImportContext
from geocalc.formats.instruments.assembly.sigmas import assumptions, completed, in_units
from geocalc.formats.instruments.naming import Names
from geocalc.formats.instruments.options import ImportOptions, require_listed
from geocalc.formats.instruments.reader import DecodedFile
from geocalc.formats.locating import adopt_ellipsoid, as_plane, in_stated_frame, onto_map
from geocalc.formats.merging import Merger
from geocalc.model.biases import ESTIMABLE
from geocalc.model.builder import SurveyBuilder
from geocalc.model.epochs import Realisation
from geocalc.model.errors import Source
from geocalc.model.head import CentringErrors, Head, Sigmas, Surface
from geocalc.model.kinds import ON_EARTH, PLACES
from geocalc.model.survey import Survey


class InputFile(NamedTuple):
    found: Survey | DecodedFile
    options: ImportOptions

    @property
    def source(self) -> Source:
        """Its name and its text."""
        return self.found.source if isinstance(self.found, Survey) else self.found.job.source

    @property
    def is_measurement(self) -> bool:
        """Whether it is an instrument's file with observations, or a table of them with no control beside it."""
        return isinstance(self.found, DecodedFile) and not self.found.has_control(self.options)


def gather(builder: SurveyBuilder, parts: Sequence[InputFile], free_surface: bool = False) -> None:
    """Lists and books are read first, since an instrument's coordinates count only where they give none."""
    own = builder.build()
    merger = Merger(builder)
    adopt_ellipsoid(builder, own, [part.found for part in parts if isinstance(part.found, Survey)])
    given, centre = as_plane(own, builder.head, None)
    context = _after(ImportContext(builder.head), own, given, controls=True)
    has_decoded = any(isinstance(part.found, DecodedFile) for part in parts)
    last_file = {name: number for number, part in enumerate(parts) for name in _names_in(part)}
    surveys: dict[int, Survey] = {}
    for measurements in (False, True):
        for number, part in enumerate(parts):
            if part.is_measurement == measurements:
                found = part.found
                context = context._replace(awaited=frozenset(name for name, last in last_file.items() if last > number))
                surveys[number] = _located(part, context)
                if has_decoded:  # books need no context but the head
                    given, centre = as_plane(surveys[number], builder.head, centre)
                    context = _after(context, surveys[number], given, controls=not measurements)
                if isinstance(found, DecodedFile):
                    context = context._replace(sketch={**found.job.sketch, **context.sketch})
    _settle_head(builder, [(part, surveys[number]) for number, part in enumerate(parts)], own, free_surface)
    for number, (found, options) in enumerate(parts):
        survey = surveys[number]
        is_book = isinstance(found, Survey)
        changes = (options.names or {}) if is_book else {}
        if survey.source.remark:
            survey = _with_own_instrument(survey, builder.head)
        merger.add(survey, changes, own_sigmas=is_book)
        builder.warnings += [
            f"{survey.source.name}: {text}" for text in survey.warnings if text not in assumptions(survey.head)
        ]
    builder.warnings += assumptions(builder.head)


def _located(part: InputFile, context: ImportContext) -> Survey:
    """Its survey with its options applied, and its places on the map of the whole."""
    found, options = part
    survey = found.survey(options, context) if isinstance(found, DecodedFile) else _edited(found, options)
    if options.frame or options.epoch:
        return in_stated_frame(survey, Realisation(options.frame or "", options.epoch), context.head)
    return onto_map(survey, context.head)


def _after(context: ImportContext, survey: Survey, given: Floats, controls: bool) -> ImportContext:
    """`given` are its places in metres. `controls`: they are the user's, not what an instrument happened to have."""
    rows = survey.observations
    names = survey.points.names
    rows = rows.take(~rows.are(*PLACES))
    observed = {names[point] for point in np.union1d(rows.start, rows.end).tolist()}
    listed = np.flatnonzero(~np.isnan(given).all(axis=1))
    places = dict(context.places)
    for point, new in zip(listed.tolist(), given[listed].tolist()):
        old = places.get(names[point], new)
        north, east, _ = new if math.isnan(old[0]) else old
        places[names[point]] = (north, east, new[2] if math.isnan(old[2]) else old[2])
    controlled = context.controlled or (controls and len(listed) > 0)
    return context._replace(observed=context.observed | observed, places=places, controlled=controlled)


def _with_own_instrument(job: Survey, head: Head) -> Survey:
    """Another program's job keeps its errors of centring in a book that has others, as an instrument of that name."""
    sigmas = job.head.sigmas
    if sigmas.assumed or sigmas == Sigmas() or in_units(sigmas, job.units, head.units).centring == head.sigmas.centring:
        return job
    number = len(job.head.instruments)
    sigmas = sigmas._replace(centring=sigmas.centring or CentringErrors(0.0, 0.0))
    instruments = {**job.head.instruments, PurePath(job.source.name).name: sigmas}
    shots = tuple(shot._replace(instrument=shot.instrument % (number + 1)) for shot in job.side_shots)
    job = job._replace(head=job.head._replace(sigmas=sigmas, instruments=instruments), side_shots=shots)
    rows = job.observations
    return job.with_observations(instrument=np.where(rows.are(*PLACES), -1, rows.instrument % (number + 1)))


def _names_in(part: InputFile) -> set[str]:
    """Those that a total station's file stands on or sights."""
    found, options = part
    names = set()
    for station in found.job.stations if isinstance(found, DecodedFile) else ():
        own = {station.name or "", *(shot.target for shot in station.shots)} if station.shots else set()
        names |= {(options.names or {}).get(name, name) for name in own}
    return names


def _edited(book: Survey, options: ImportOptions) -> Survey:
    """A book with `omit`, `omit_lines` and `fixed` applied. Its names are changed as it is merged."""
    names = Names(options)
    rows = book.observations
    points = book.points
    final = [names(name) for name in points.names]
    omitted = np.array([old in options.omit or new in options.omit for old, new in zip(points.names, final)] + [False])
    dropped = omitted[rows.start] | omitted[rows.end] | omitted[rows.back]
    if options.omit_lines:
        dropped |= np.array([not file and names.omits(line) for file, line in zip(rows.file, rows.line.tolist())], bool)
    shots = tuple(
        shot
        for shot in book.side_shots
        if not omitted[[shot.station, shot.back, shot.target]].any() and (shot.file or not names.omits(shot.line))
    )
    given = ~np.isnan(points.given[:, [0, 2]])
    if isinstance(options.fixed, tuple):
        require_listed(book.source, options, [name for name, has in zip(final, given) if has.any()])
        points = points._replace(fixed=given & np.isin(final, options.fixed)[:, None])
    elif options.fixed is not None:
        points = points._replace(fixed=given & options.fixed)
    if options.fixed is not None:  # a single coordinate that the file holds is set free with the others
        dropped |= rows.held & rows.are(*PLACES) & rows.are(*ON_EARTH)
    idle = [key for key in ("station", "heights", "columns", "sheet") if getattr(options, key) is not None]
    what = "another program's file" if book.source.remark else "a book"
    warnings = book.warnings + names.warnings() + [f"`{key}` is not used: this is {what}." for key in idle]
    return book._replace(points=points, warnings=warnings, side_shots=shots).with_observations(
        used=rows.used & ~dropped
    )


def _settle_head(builder: SurveyBuilder, read: list[tuple[InputFile, Survey]], own: Survey, free_surface: bool) -> None:
    """The sigmas that the book leaves open come from its files; with `free_surface`, so does the rest."""
    for part, survey in read:
        head = builder.head
        other = survey.head
        name = survey.source.name
        is_book = isinstance(part.found, Survey)
        if is_book and head.sigmas == Sigmas() and not own.observations.size:
            head = head._replace(sigmas=in_units(other.sigmas, other.units, head.units))
        elif is_book and other.sigmas.centring and not head.sigmas.centring and not survey.source.remark:
            builder.warnings.append(
                f"{name}: its sigma of centring is not used. State it in the book that includes it."
            )
        if other.estimate and free_surface:
            head = head._replace(estimate=tuple(name for name in ESTIMABLE if name in head.estimate + other.estimate))
        elif not set(other.estimate) <= set(head.estimate):
            builder.warnings.append(f"{name}: its `estimate` is not used. State it in the book that includes it.")
        if any(theirs and theirs != ours for theirs, ours in zip(other.tolerance, head.tolerance)):
            builder.warnings.append(f"{name}: its `tolerance` is not used. State it in the book that includes it.")
        if other.units.bearing and not head.units.bearing:
            head = head._replace(units=head.units._replace(bearing=other.units.bearing))
        surface = _in_unit(other.surface, other.units.metres / head.units.metres)
        # Another program's job brings its surface to a book that states none, or only the name of its grid.
        is_brought = survey.source.remark and head.surface in (Surface(), Surface(crs=head.surface.crs))
        if (free_surface and head.surface == Surface()) or (is_brought and (surface.crs or not head.surface.crs)):
            head = head._replace(surface=surface)
        elif is_book and surface not in (Surface(), head.surface):
            builder.warnings.append(f"{name}: its `surface` is not used; that of {builder.sources[0].name} holds.")
        elif surface.radius and not head.surface.is_curved:
            builder.warnings.append(
                f"{name}: its zenith angles are over sights so long that the earth's curvature tells, and this book "
                f"is on the plane. Add `surface: {{radius: {surface.radius:.0f}}}`."
            )
        if not is_book and abs(surface.scale - head.surface.scale) > OTHER_SCALE and not head.surface.is_grid:
            builder.warnings.append(
                f"{name}: its collector scaled the distances by {surface.scale:.8g}, and this book by "
                f"{head.surface.scale:.8g}. If the control is on the collector's grid, add "
                f"`surface: {{scale: {surface.scale:.8g}}}`."
            )
        if other.units.length != head.units.length:
            builder.warnings.append(
                f"{name}: its lengths are converted from {other.units.length} to {head.units.length}."
            )
        builder.head = head
    if free_surface and all(survey.head.apriori for part, survey in read if survey.observations.size):
        builder.head = builder.head._replace(apriori=any(survey.head.apriori for _, survey in read))
    for part, survey in read:
        if isinstance(part.found, DecodedFile) and (part.found.job.stations or survey.head.sigmas.assumed):
            builder.head = builder.head._replace(sigmas=completed(builder.head, part.found.job.sigmas))


def _in_unit(surface: Surface, scale: float) -> Surface:
    radius, height = (length and length * scale for length in (surface.radius, surface.height))
    return surface._replace(radius=radius, height=height, undulation=surface.undulation * scale)
