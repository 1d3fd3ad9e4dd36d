"""Reads a job of STAR*NET, from its project or from one data file."""

import re
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import PurePath

from geocalc.formats.book.entries import Faults, TooManyFaults
from geocalc.formats.starnet.files import BEGINS, ENDS, JobFiles
from geocalc.formats.starnet.freed import with_needed_values
from geocalc.formats.starnet.inline import PAIRS, Inline, changed, option_name
from geocalc.formats.starnet.instruments import ASSUMED_IN_WORDS, InstrumentLibrary
from geocalc.formats.starnet.levelling import read_section
from geocalc.formats.starnet.lines import DataLine
from geocalc.formats.starnet.listing import add_pairs, with_tests
from geocalc.formats.starnet.project import ProjectKeys
from geocalc.formats.starnet.setting import Setting, setting_of
from geocalc.formats.starnet.sights import SightLines
from geocalc.formats.starnet.stations import StationLines
from geocalc.formats.starnet.survey import JobSurvey
from geocalc.formats.starnet.traverses import TraverseLines
from geocalc.formats.starnet.values import Fields
from geocalc.formats.starnet.vectors import VectorLines
from geocalc.formats.surroundings import Surroundings
from geocalc.model.builder import SurveyBuilder
from geocalc.model.errors import Source
from geocalc.model.head import Head, Sigmas, Surface
from geocalc.model.kinds import GEOCENTRIC, HORIZONTAL_ANGLES, LENGTHS, LEVELLINGS, ZENITHS, Kind
from geocalc.model.survey import Survey
from geocalc.model.vector_factors import with_vector_factors
from geocalc.model.words import listed

_IN_A_LEVELLING = ("C", "CH", "E", "EH", "L")
_SIGHTS = (*HORIZONTAL_ANGLES, *ZENITHS)
# The project's options that are not built: what each is, and the kinds of observation whose result it would change.
_NOT_BUILT = {
    "vert_defl_north": ("a deflection of the vertical", _SIGHTS),
    "vert_defl_east": ("a deflection of the vertical", _SIGHTS),
    "vert_defl_modeling": ("a model of the deflections of the vertical", _SIGHTS),
    "geoid_modeling": ("a model of the geoid", (*GEOCENTRIC, *LENGTHS, *ZENITHS)),
    "gps_transformations": ("a scale or a rotation of the vectors", GEOCENTRIC),
}


def read_job(source: Source, surroundings: Surroundings) -> Survey:
    """Its results have the axes north and east, and the project's units."""
    if re.search(r"(?m)^ *+Summary of Files Used and Option Settings", source.text):  # it may repeat the data
        raise source.error("this is a listing from STAR*NET, and not its job", mend="Give the .snproj, or the .dat.")
    files = JobFiles(source, surroundings)
    setting = setting_of(files, None if Surface(crs=surroundings.crs).is_ellipsoid else surroundings.crs)
    options = files.project.options if files.project else ProjectKeys(source)
    builder = SurveyBuilder(source, Head(PurePath(source.name).name, setting.units, surface=setting.surface))
    builder.sources = files.sources
    job = JobSurvey(builder, setting, InstrumentLibrary(files.project, setting.units))
    lines = _LineReader(job, options)
    faults = Faults()
    with suppress(TooManyFaults):
        for line in files.lines:
            with faults:
                lines.read(line)
    faults.raise_any()
    idle = lines.stations.enter()
    if not builder.index:
        raise source.error("this job has no station and no observation", mend="Is it the right file, and is .DATA on?")
    job.weigh_by_length(lines.stations.places())
    add_pairs(job, lines.pairs, options)
    survey = builder.build()
    _refuse_what_is_not_built(survey, options, setting)
    head, of_tests = with_tests(_head(survey, job, lines.has_quadrants), options)
    warnings = files.guessed + files.warnings + setting.warnings + _assumptions(job) + job.warnings() + idle + of_tests
    source.remark = _remark(files, setting)
    survey = with_vector_factors(survey._replace(head=head, warnings=warnings), builder.vector_factors)
    return with_needed_values(survey)


class _LineReader:
    """Hands each line to the reader of its code, with the options that are in force."""

    def __init__(self, job: JobSurvey, options: ProjectKeys) -> None:
        self.job = job
        self.stations = StationLines(job)
        self.pairs: list[Fields] = []
        self.has_quadrants = False
        self._sights = sights = SightLines(job)
        self._traverses = traverses = TraverseLines(sights)
        self._vectors = VectorLines(job, options)
        self._inline = job.setting.inline
        self._outer: list[Inline] = []  # those of the files that have included the one in hand
        self._left_behind = False  # an included file has ended with other options than it began with
        self._readers: dict[str, Callable[[Fields], None]] = {
            **dict.fromkeys(("C", "CH", "P", "PH"), self.stations.place),
            **dict.fromkeys(("E", "EH"), self.stations.height),
            "A": sights.angle,
            "B": sights.bearing,
            "D": sights.distance,
            "V": sights.vertical,
            "DV": sights.distance_and_vertical,
            "M": sights.measure,
            "BM": sights.bearing_and_measure,
            "SS": sights.side_shot,
            "DB": sights.begin_set,
            "DN": sights.direction,
            "DM": sights.direction,
            "DE": sights.end_set,
            "TB": traverses.begin,
            "T": traverses.leg,
            "TE": traverses.end,
            "L": partial(read_section, job),
            **dict.fromkeys(("G0", "G1", "G2", "G3"), self._vectors.read),
        }

    def read(self, line: DataLine) -> None:
        job = self.job
        if line.code == BEGINS:
            self._outer.append(self._inline)
        elif line.code == ENDS:
            self._end_file()
        elif line.code.startswith("."):
            self._inline = changed(line, self._inline, job.setting.inline)
            job.library.number(self._inline.instrument, line)
            self.pairs += [Fields(line, self._inline, job.setting.units)] if option_name(line) in PAIRS else []
        elif line.code not in self._readers:
            mend = f"Put # before a remark. The codes are {listed(list(self._readers), 30)}."
            raise line.error(f"'{line.code}' is no code of a line that is read", mend)
        elif job.setting.dimension == "Lev" and line.code not in _IN_A_LEVELLING:
            job.remark("the job is a levelling, and has no use for this line.", line)
        elif job.setting.dimension == "2D" and line.code == "L":
            job.remark("a job in 2D has no use for this levelling.", line)
        else:
            if self._left_behind:
                job.remark("the options that an included file has set end with it, and do not hold here.", line)
                self._left_behind = False
            fields = Fields(line, self._inline, job.setting.units)
            self._readers[line.code](fields)
            self.has_quadrants |= fields.has_quadrant
            if fields.has_large_error:
                job.remark("a length has a standard error of 1 m or more. Are its fields in their places?", line)

    def _end_file(self) -> None:
        before = self._outer.pop()
        self._left_behind = bool(self._outer) and before != self._inline
        self._inline = before
        if not self._outer:
            self._vectors.finish()
            self._sights.require_no_set()
            self._traverses.require_none()


def _refuse_what_is_not_built(survey: Survey, options: ProjectKeys, setting: Setting) -> None:
    for key, (what, kinds) in _NOT_BUILT.items() if setting.grid else ():
        if options.number(key) and (
            survey.observations.are(*kinds).any() or (survey.side_shots and Kind.ZENITH in kinds)
        ):
            mend = "Switch it off in the project, and include the job in a book that has its own "
            mend += "`estimate`." if key == "gps_transformations" else "`surface.geoid`."
            raise options.error(key, f"the project has {what}, which is not read and would change the result", mend)


def _head(survey: Survey, job: JobSurvey, has_quadrants: bool) -> Head:
    """With only the sigmas and the surface that its observations need."""
    rows = survey.observations
    library = job.library
    surface = survey.head.surface._replace(scale=job.scale or job.setting.inline.scale)
    if job.k is not None:
        surface = surface._replace(refraction=job.k)
    elif surface.cartesian:  # there is no zenith angle
        surface = Surface(scale=surface.scale)
    sigmas = library.own if library.project or job.takes_defaults else Sigmas()
    if not rows.are(*LEVELLINGS).any():
        sigmas = sigmas._replace(levelling=None, setup=None)
    elif job.setting.dimension == "Lev":
        sigmas = Sigmas(levelling=sigmas.levelling, setup=sigmas.setup, assumed=sigmas.assumed)
    units = survey.units._replace(bearing="quadrant" if has_quadrants else "")
    return survey.head._replace(units=units, surface=surface, sigmas=sigmas, instruments=library.used)


def _assumptions(job: JobSurvey) -> list[str]:
    if not job.takes_defaults:
        return []
    if job.library.project:
        in_gon = "The project's standard errors of angles are taken as seconds of arc, not milligon. Check one sigma."
        return [in_gon] if job.setting.units.angle == "gon" else []
    named = f", also under the instruments {listed(job.library.unknown)}" if job.library.unknown else ""
    return [f"Without a project, values that have no standard error take {ASSUMED_IN_WORDS}{named}."]


def _remark(files: JobFiles, setting: Setting) -> str:
    what = "a levelling" if setting.dimension == "Lev" else f"a job in {setting.dimension}"
    grid = f", on {setting.grid}" if setting.grid else ""
    others = [PurePath(source.name).name for source in files.sources[1:]]
    return f"{what} of STAR*NET{grid}{f', read with {listed(others, 4)}' if others else ''}."
