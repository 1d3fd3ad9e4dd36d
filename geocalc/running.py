"""Runs a command's engine on a survey, for the command line and the Python interface alike."""

from collections.abc import Callable

from geocalc.adjustment.options import Options
from geocalc.commands import COMMANDS
from geocalc.late import loaded
from geocalc.model.errors import GeocalcError, TooLarge
from geocalc.model.kinds import ON_EARTH
from geocalc.model.survey import Survey
from geocalc.model.words import counted
from geocalc.results import CommandResult

Engine = Callable[[Survey, Options], CommandResult]


def run(name: str, survey: Survey, options: Options) -> CommandResult:
    """The result of a command on one book."""
    command = COMMANDS[name]
    engine: Engine = loaded(command.engine)
    (survey,) = _on_earth(survey)
    try:
        result = _with_culprit(engine, survey, options) if command.iterates else engine(survey, options)
    except GeocalcError as error:  # what was not read may be what is lacking
        error.more += [GeocalcError(f"warning: {text}") for text in survey.warnings if "not read" in text]
        raise
    result = _with_idle_side_shots(_with_idle_tolerance(result, survey))
    if not command.screened:
        return result
    from geocalc.adjustment.closures.screening import screened

    return screened(result, survey, options)


def compare(first: Survey, second: Survey, options: Options) -> CommandResult:
    """The result of two epochs. It fails if the readings of either disagree."""
    from geocalc.adjustment.closures.disagreements import of_epochs, with_disagreements
    from geocalc.engines.compare import compare as compare_epochs

    first, second = _on_earth(first, second)
    result = _with_idle_tolerance(compare_epochs(first, second, options), first, second)
    result = _with_idle_side_shots(result, first, second)
    return with_disagreements(result, of_epochs((first, second), options))


def transform(source: Survey, target: Survey, options: Options) -> CommandResult:
    """The source carried onto the target. One that has observations is adjusted first, as by `net`."""
    from geocalc.engines.transform import lists
    from geocalc.engines.transform import transform as transform_lists
    from geocalc.formats.instruments.point_list.company import in_company

    source, target = _on_earth(source, target)
    both = [
        lists.as_adjusted(run("net", survey, options._replace(steps=False, full=False)))
        if lists.needs_adjusting(survey)
        else lists.as_given(survey)
        for survey in (in_company(source, target), in_company(target, source))
    ]
    return transform_lists(both[0], both[1], options)


def _on_earth(*surveys: Survey) -> list[Survey]:
    """Those that say more than plane coordinates do, with that resolved. Without a CRS it is refused."""
    wanted = [survey for survey in surveys if _needs_placing(survey)]
    if not wanted:
        return list(surveys)
    from geocalc.adjustment.on_earth import on_earth

    placed = iter(on_earth(*wanted))
    return [next(placed) if any(survey is one for one in wanted) else survey for survey in surveys]


def _needs_placing(survey: Survey) -> bool:
    if survey.is_on_earth:
        return False
    is_stated = bool(survey.points.on_earth or survey.realisations or survey.observations.are(*ON_EARTH).any())
    return is_stated or survey.head.surface.is_ellipsoid


def _with_idle_tolerance(result: CommandResult, *surveys: Survey) -> CommandResult:
    """With a warning for each `tolerance` of a book that this command does not look at."""
    idle = []
    if any(survey.head.tolerance.relative for survey in surveys):
        from geocalc.results.precision import RelativePrecision

        idle += [] if result.find(RelativePrecision) else ["relative precision"]
    if any(survey.head.tolerance.traverse for survey in surveys) and not COMMANDS[result.command].closes_traverses:
        idle.append("a traverse")
    warnings = [
        f"The tolerance of {what} is not tested by `{result.command}`. `geocalc net` tests it." for what in idle
    ]
    return result._replace(warnings=result.warnings + warnings) if idle else result


def _with_idle_side_shots(result: CommandResult, *epochs: Survey) -> CommandResult:
    """With a warning, if this command does not compute a book's side shots."""
    count = sum(len(survey.side_shots) for survey in epochs or [result.survey])
    if not count:
        return result
    from geocalc.results.side_shots import ComputedShots

    warning = f"`{result.command}` leaves aside {counted(count, 'side shot')}, which `geocalc net` computes."
    return result if result.find(ComputedShots) else result._replace(warnings=[*result.warnings, warning])


def _with_culprit(engine: Engine, survey: Survey, options: Options) -> CommandResult:
    """Where a gross mistake may have cost the result, or a part of it, the error or a warning names that mistake."""
    if options.robust:
        return engine(survey, options)
    from geocalc.adjustment.fit.fitting import has_skipped
    from geocalc.adjustment.fit.sights import as_adjustable

    try:
        result = engine(survey, options)
    except TooLarge:
        raise
    except GeocalcError as error:
        from geocalc.adjustment.blunders.robust import culprit
        from geocalc.adjustment.fit.misreading import Misread

        if not isinstance(error, Misread):
            error.more.extend(culprit(as_adjustable(survey), options))
        raise
    if has_skipped(survey, result.survey):
        from geocalc.adjustment.blunders.robust import culprit

        for cause in culprit(as_adjustable(survey), options):
            result.warnings.append(f"For what is left out, {cause.message}. {cause.mend}")
    return result
