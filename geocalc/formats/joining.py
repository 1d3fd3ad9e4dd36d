"""The files of `geocalc convert` as one survey."""

from collections.abc import Sequence
from pathlib import PurePath

from geocalc.formats.gathering import InputFile, gather
from geocalc.formats.instruments.naming import Names
from geocalc.formats.instruments.options import ImportOptions, require_listed
from geocalc.formats.instruments.reader import DecodedFile
from geocalc.formats.reading import opened
from geocalc.model.builder import SurveyBuilder
from geocalc.model.errors import Source
from geocalc.model.head import Head
from geocalc.model.survey import Survey


def joined(files: Sequence[tuple[str, bytes]], options: ImportOptions) -> Survey:
    """With the units and the title of the first file that has its own. The options hold for all."""
    parts = [InputFile(opened(data, name, page=options.encoding), options) for name, data in files]
    met = set[str]()
    parts = _sharing(parts, met) if len(parts) > 1 else parts
    first = next((part for part in parts if _has_own_units(part)), parts[0])
    if isinstance(first.found, Survey):
        if len(parts) == 1 and options == ImportOptions(encoding=options.encoding):
            return first.found
        head = first.found.head
    else:
        head = Head(PurePath(first.source.name).name, first.found.units(first.options), skip_undetermined=True)
    builder = SurveyBuilder(Source(first.source.name), head)
    gather(builder, parts, free_surface=isinstance(first.found, DecodedFile))
    survey = builder.build()
    if len(parts) > 1:
        require_listed(
            survey.source, options, [n for n, fixed in zip(survey.points.names, survey.points.fixed) if fixed.any()]
        )
        names = Names(options)
        names.met = met
        survey.warnings.extend(names.warnings())
    return survey


def _has_own_units(part: InputFile) -> bool:
    return isinstance(part.found, Survey) or part.found.has_observations(part.options)


def _sharing(parts: list[InputFile], met: set[str]) -> list[InputFile]:
    """Each file with those options that concern it. Points are fixed from a list or a book, if there is one."""
    parts = [InputFile(part.found, part.options._replace(met=met)) for part in parts]
    given = not all(part.is_measurement for part in parts)
    shared = []
    for part in parts:
        has_columns = isinstance(part.found, DecodedFile) and part.found.sheets
        options = part.options if has_columns else part.options._replace(columns=None)
        if not (isinstance(part.found, DecodedFile) and part.found.has_observations(options)):
            options = options._replace(station=None, heights=None)
        shared.append(InputFile(part.found, options._replace(fixed=None) if given and part.is_measurement else options))
    return shared
