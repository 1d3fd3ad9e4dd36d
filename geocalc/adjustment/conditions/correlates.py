"""`--method conditions`: finds a complete set of conditions, and adjusts by correlates (Jordan 1904, §§ 57-76)."""

from collections.abc import Iterable, Sequence
from functools import partial

import numpy as np

from geocalc.adjustment.conditions.bessel import net_elements
from geocalc.adjustment.conditions.functions import functions
from geocalc.adjustment.conditions.solved import SolvedConditions
from geocalc.adjustment.conditions.work import first_stage, gauss_rules, shown
from geocalc.adjustment.fit.fitting import Fit
from geocalc.adjustment.options import Options
from geocalc.arrays import Floats, Ints
from geocalc.geometry.conditions import ConditionFigures, Reduction, reduction
from geocalc.geometry.conditions.angles import Angles
from geocalc.geometry.conditions.sides import CROSSING, pole_key
from geocalc.geometry.conditions.terms import Condition, linearised
from geocalc.geometry.figures.bundles import StationModel
from geocalc.lsq.adjustment import Solution
from geocalc.lsq.conditioned import adjust_by_conditions
from geocalc.lsq.independent import Selection
from geocalc.lsq.necessary import Necessary, NotClosed
from geocalc.model.errors import TooLarge, nearest
from geocalc.model.kinds import Kind
from geocalc.model.survey import Survey
from geocalc.results.conditions import Conditions

MOST_OBSERVATIONS = 2500  # the correlates' equations are held whole
_DEFAULT_METHOD = "Leave out `--method conditions`: the default method gives the same result."


def require_small(survey: Survey, count: int | None = None) -> None:
    """Refuse what is too large: all the observations in use, or so many."""
    count = int(survey.observations.used.sum()) if count is None else count
    if count > MOST_OBSERVATIONS:
        message = f"{count:,} observations are too many to adjust by conditions; the limit is {MOST_OBSERVATIONS:,}"
        raise TooLarge(message, mend=_DEFAULT_METHOD, source=survey.source.name)


def by_conditions(fit: Fit, options: Options) -> Fit:
    """The net adjusted anew, by correlates. Of `fit` only the shape of the net is used."""
    try:
        return _by_correlates(fit, options)
    except NotClosed:
        mend = "Adjust without `--method conditions`, to find the gross mistake or the point that is barely fixed."
        raise fit.survey.source.error("the conditions cannot be brought to close", mend=mend) from None


def _by_correlates(fit: Fit, options: Options) -> Fit:
    network = fit.network
    survey = fit.survey
    shape = fit.solution.x
    necessary = Necessary(network, shape)
    # A classical figure knows no further unknowns, so the rows that have one are left to the general conditions.
    unbiased = np.setdiff1d(necessary.used, network.biased.rows) if network.biased else necessary.used
    net = ConditionFigures(network, fit.state, unbiased, options.poles)

    def reduced(x: Floats) -> Reduction:
        return reduction(network, network.state(x))

    def formed(conditions: Sequence[Condition], v: Floats, x: Floats) -> tuple[Floats, Floats]:
        return _form(survey, necessary.used, reduced(x), conditions, v)

    stations = list(net.angles.station_conditions())
    chosen, general = _choose(survey, necessary, shape, reduced(shape), [stations, *net.candidates()])
    # Raw sets have many station conditions that say nothing of the net: they go first, by themselves.
    early = [one for one in chosen if one.kind == "station"] if _has_directions(survey, stations) else []
    figures = chosen[len(early) :]
    done = adjust_by_conditions(
        necessary, shape, partial(formed, early) if early else None, partial(formed, figures), general
    )

    def coefficients(function: Condition) -> Floats:
        b, _ = formed([function], done.solution.v, done.solution.x)
        return b.ravel()

    result = fit._replace(solution=done.solution)
    solved = SolvedConditions(
        survey=survey,
        necessary=necessary,
        done=done,
        reduced=(reduced(shape), reduced(done.solution.x)),
        figures=figures,
        general=general,
    )
    bessel = net_elements(solved, net.angles) if early else None
    part = shown(solved, bessel)._replace(
        rules=gauss_rules(network, net.angles, len(chosen) + len(general) - len(stations)),
        functions=functions(solved, result, bessel, net, coefficients),
        first_stage=first_stage(solved, early, bessel) if bessel else None,
    )
    warnings = fit.warnings + _unused_poles(survey, options.poles, figures)
    return result._replace(warnings=warnings, parts=(*fit.parts, part))


def _has_directions(survey: Survey, conditions: list[Condition]) -> bool:
    """Whether any of their angles is made of readings in sets."""
    angles = [term.angle for condition in conditions for term in condition.terms if term.angle]
    return any(survey.observations.kind[row] == Kind.DIRECTION for angle in angles for row, _ in angle.rows)


def station_by_conditions(survey: Survey, model: StationModel) -> tuple[Solution, Conditions]:
    """A station's adjustment by its own conditions, and its work."""
    require_small(survey, len(model.rows))
    start = np.zeros(len(model.nodes))
    own = survey._replace(observations=survey.observations.take(model.rows))
    necessary = Necessary(model, start)
    figures = list(Angles(own, necessary.used).station_conditions())
    as_read = Reduction(own.observations.value, np.ones(len(model.rows)))
    general = np.zeros(0, np.intp)
    done = adjust_by_conditions(
        necessary, start, None, lambda v, _: _form(own, necessary.used, as_read, figures, v), general
    )
    return done.solution, shown(
        SolvedConditions(
            survey=own, necessary=necessary, done=done, reduced=(as_read, as_read), figures=figures, general=general
        ),
        None,
    )


def _form(
    survey: Survey, used: Ints, reduced: Reduction, conditions: Sequence[Condition], v: Floats
) -> tuple[Floats, Floats]:
    """B and w of the conditions B v + w = 0, at the corrections v and for corrections in the small units."""
    rate = reduced.scale / survey.small_units(survey.observations)  # the change on the plane for a v of 1
    values = reduced.values + rate * v
    b = np.zeros((len(conditions), len(used)))
    w = np.zeros(len(conditions))
    for k, (misclosure, derivatives) in enumerate(linearised(conditions, values, survey.units.rho)):
        w[k] = misclosure
        b[k, np.searchsorted(used, list(derivatives))] = list(derivatives.values())
    return b * rate[used], w


def _choose(
    survey: Survey, necessary: Necessary, shape: Floats, reduced: Reduction, groups: Iterable[Iterable[Condition]]
) -> tuple[list[Condition], Ints]:
    """The figures, and the surplus rows whose general conditions complete them.

    They are judged in the net's exact shape: only there does a condition follow from others without a remainder.
    """
    layout = necessary.model.layout
    used = necessary.used
    exact = necessary.shape.misfit
    sigma = np.zeros(len(used))
    sigma[layout.measured[used]] = layout.weights.p**-0.5
    selection = Selection(len(necessary.surplus), sigma)
    figures = []
    for group in groups:
        taken = selection.take(group, lambda batch: _form(survey, used, reduced, batch, exact)[0])
        figures += taken if taken and taken[0].kind == "station" else sorted(taken, key=lambda one: one.points)
    if not selection.lacking:
        return figures, necessary.surplus[:0]
    b, _ = necessary.conditions(necessary.surplus, exact, necessary.determine(exact, shape))
    return figures, necessary.surplus[selection.completion(b)]


def _unused_poles(survey: Survey, choices: Sequence[str], figures: list[Condition]) -> list[str]:
    """Refuses a pole that the net has not, and warns of one that no side equation took."""
    names = survey.points.names
    offered = {pole.name for one in figures for pole in one.poles}
    taken = {names[one.points[0]] for one in figures if one.kind == "side" and not one.poles}
    for pole in (pole for one in figures for pole in one.poles if pole.chosen):
        taken |= {pole.name} if pole.name in names else {pole.name, CROSSING}
    known = {*names, *offered, CROSSING}
    for choice in choices:
        if pole_key(choice) not in map(pole_key, known):
            guess = nearest(choice, known)
            mend = f"Did you mean {guess}?" if guess else f"Name a corner of a quadrilateral, or `{CROSSING}`."
            raise survey.source.error(f"the pole {choice} is no point of this net", mend=mend)
    return [
        f"No side equation takes the pole {choice}."
        for choice in choices
        if pole_key(choice) not in map(pole_key, taken)
    ]
