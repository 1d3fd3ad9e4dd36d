"""`geocalc resect`."""

from geocalc.engines.insertion import insert
from geocalc.engines.options import Options
from geocalc.model.survey import Survey
from geocalc.results import Result


def run(survey: Survey, options: Options) -> Result:
    return insert("resect", survey, options)
