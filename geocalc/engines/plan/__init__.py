"""`geocalc plan`: precision and reliability before anything is measured.

They depend on the figure and the weights alone. So the plan is given the values that fit it exactly and is adjusted
like any book, and whatever rests on those values is left out of the result.
"""

from geocalc.adjustment.options import Options
from geocalc.model.survey import Survey
from geocalc.results import CommandResult


def run(survey: Survey, options: Options) -> CommandResult:
    """Of a problem or of a net. Every mean error is a priori."""
    options = options._replace(apriori=True)
    if survey.problem and not survey.observations.size:
        from geocalc.engines.plan.problem import plan_problem

        result = plan_problem(survey, options)
    else:
        from geocalc.engines.plan.net import plan_net

        result = plan_net(survey, options)
    summary = result.summary and result.summary._replace(pvv=None, m0=None, iterations=1)
    return result._replace(summary=summary)
