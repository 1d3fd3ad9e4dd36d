"""One job each, from a Survey to a Result. The module of a command's name has its `run`."""

from importlib import import_module

from geocalc.engines.options import Options
from geocalc.model.survey import Survey
from geocalc.results import Result


def run(command: str, survey: Survey, options: Options) -> Result:
    result: Result = import_module(f"geocalc.engines.{command}").run(survey, options)
    return result
