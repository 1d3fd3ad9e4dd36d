"""What every command looks for beside its adjustment. The checks are loaded only where they could find something."""

from geocalc.adjustment.fit.sights import as_adjustable
from geocalc.adjustment.options import Options
from geocalc.model.sigmas import priors
from geocalc.model.survey import Survey
from geocalc.results import CommandResult
from geocalc.results.closures import Closures
from geocalc.results.observations import Corrections
from geocalc.results.suspects import Suspects


def screened(result: CommandResult, survey: Survey, options: Options) -> CommandResult:
    """The result of this survey, failed if it rests on readings that disagree or on a gross misclosure."""
    adjusted = result.survey.observations
    if adjusted.size != survey.observations.size:  # a plumb sight has gained a row
        survey = as_adjustable(survey)
    table = survey.observations
    kinds = adjusted.take(adjusted.used).kinds()  # `level` and `station` leave others aside
    survey = survey.with_observations(used=table.used & table.are(*kinds))
    groups: list[Closures] = []
    if survey.readings:
        from geocalc.adjustment.closures.readings import reading_closures

        groups += reading_closures(survey, options)
    corrections = result.find(Corrections)
    suspects = result.find(Suspects)
    is_tested = priors(survey).stated[survey.observations.measured].all()
    if corrections and not is_tested and not (suspects and suspects.found):
        from geocalc.adjustment.closures.gross import gross_closures

        groups += gross_closures(survey, corrections, options)
    if not any(group.exceeded.any() for group in groups):
        return result
    from geocalc.adjustment.closures.disagreements import disagreements_in, with_disagreements

    return with_disagreements(result, disagreements_in(survey, groups))
