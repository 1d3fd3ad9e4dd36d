"""One job each, from a Survey to a Result. The module of a command's name has its `run`."""

from importlib import import_module

from geocalc.engines.options import Options
from geocalc.model.errors import GeocalcError, TooLarge
from geocalc.model.survey import Survey
from geocalc.results import Result

ITERATING = ("net", "resect", "intersect")  # a gross mistake can keep these from any result


def run(command: str, survey: Survey, options: Options) -> Result:
    try:
        result: Result = import_module(f"geocalc.engines.{command}").run(survey, options)
    except TooLarge:
        raise
    except GeocalcError as error:
        if command in ITERATING and not options.robust:
            from geocalc.engines.conventions import Misread
            from geocalc.engines.robust import culprit

            error.more.extend([] if isinstance(error, Misread) else culprit(survey, options))
        raise
    if command in ITERATING and not options.robust and has_skipped(survey, result.survey):
        from geocalc.engines.robust import culprit

        result.warnings.extend(f"For what is left out, {one.message}. {one.mend}" for one in culprit(survey, options))
    return result


def has_skipped(survey: Survey, adjusted: Survey) -> bool:
    """Points were left out as undetermined, which a gross mistake can make them seem."""
    return bool(adjusted.observations.used.sum() < survey.observations.used.sum())
