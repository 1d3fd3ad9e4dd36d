"""`geocalc compare`: which points have moved between two epochs, and by how much."""

from typing import NamedTuple

import numpy as np
from scipy.special import fdtri

from geocalc.arrays import Flags, Floats, Ints
from geocalc.engines.congruence import JointModel, Trial
from geocalc.engines.fitting import Fit, fit_net
from geocalc.engines.options import Options
from geocalc.geometry.ellipses import ellipses
from geocalc.lsq.adjustment import Undetermined
from geocalc.model.errors import GeocalcError
from geocalc.model.observations import COORDINATES
from geocalc.model.survey import Survey
from geocalc.model.words import counted, listed
from geocalc.results import Result
from geocalc.results.displacements import Displacements, Epoch

ONE_BY_ONE = 100  # among more points than this, the worst are let go together
MOST_ROUNDS = 200


class _Epochs(NamedTuple):
    fits: tuple[Fit, Fit]
    names: list[str]
    common: tuple[Ints, Ints]  # those points in each epoch
    compared: Flags  # (points, 3)


def compare(first: Survey, second: Survey, options: Options) -> Result:
    _require_alike(first, second)
    fits, warnings = _fitted(first, second, options)
    epochs = _paired(fits)
    freedoms = [set(fit.network.freedom) for fit in fits]
    if not (freedoms[0] <= freedoms[1] or freedoms[1] <= freedoms[0]):
        message = f"the epochs leave different things open: {listed(sorted(freedoms[0] ^ freedoms[1]))}"
        raise second.source.error(message, mend="Compare epochs that were measured alike.")
    lead, other = (0, 1) if freedoms[0] <= freedoms[1] else (1, 0)  # the better determined one leads
    model = JointModel((fits[lead], fits[other]), (epochs.common[lead], epochs.common[other]), epochs.compared, options)
    try:
        whole, stable, last = _stable_points(model)
    except Undetermined:
        message = "too few points are common to the epochs, or have kept their places, to hold them together"
        raise second.source.error(message, mend="Check the names, and the sigmas of both books.") from None
    shifts, covariances = _shifts(epochs, stable, fits[lead], options)
    covariances *= model.variance
    figures = ellipses(covariances[:, 0, 0], covariances[:, 1, 1], covariances[:, 0, 1])
    figures[:, :2] *= np.sqrt(2 * fdtri(2, model.freedom, model.confidence))
    absent = np.where(epochs.compared, 0.0, np.nan)
    part = Displacements(
        names=epochs.names,
        places=fits[0].state.places[epochs.common[0]] + absent,
        shifts=shifts + absent,
        m=np.sqrt(np.maximum(np.einsum("nii->ni", covariances), 0.0)) + absent,
        ellipses=figures + absent[:, :1],
        statistic=last.statistic,
        limit=np.where(stable, last.bar, last.limit),
        moved=~stable,
        confidence=model.confidence,
        epochs=(_epoch(fits[0]), _epoch(fits[1])),
        whole=whole.congruence,
        stable=last.congruence,
    )
    warnings += _unmatched(fits, epochs.names)
    subject = f"{counted(len(epochs.names), 'point')} in two epochs; the second"
    return Result("compare", fits[1].survey, subject, None, [part], warnings, bool(part.moved.any()))


def _require_alike(first: Survey, second: Survey) -> None:
    for what, pair in {
        "length unit": (first.units.length, second.units.length),
        "axes": (first.head.axes, second.head.axes),
        "surface": (first.head.surface[:3], second.head.surface[:3]),
    }.items():
        if pair[0] != pair[1]:
            raise second.source.error(f"differs from {first.source.name} in its {what}", mend="Make the two agree.")


def _fitted(first: Survey, second: Survey, options: Options) -> tuple[tuple[Fit, Fit], list[str]]:
    """Fixed points may have moved like any other, so both nets are set free, if they can stand alone."""
    warnings = []
    try:
        one = fit_net(_freed(first, second), options._replace(skip_undetermined=False))
        two = fit_net(_placed(_freed(second, first), one), options._replace(skip_undetermined=False))
    except GeocalcError:
        one = fit_net(first, options)
        two = fit_net(_placed(second, one), options)
        if one.network.fixed.any():
            warnings.append("The nets cannot stand without their fixed points, so those are taken as stable, untested.")
    for fit in (one, two):
        warnings += [f"{fit.survey.source.name}: {warning}" for warning in fit.survey.warnings + fit.warnings]
    return (one, two), warnings


def _freed(survey: Survey, other: Survey) -> Survey:
    """Without fixed points, and without the given coordinates that both epochs share and so did not observe."""

    def coordinates(book: Survey) -> dict[tuple[str, int, float], int]:
        table, names = book.observations, book.points.names
        rows = np.flatnonzero(table.are(*COORDINATES)).tolist()
        return {(names[table.start[row]], int(table.kind[row]), float(table.value[row])): row for row in rows}

    own, used = coordinates(survey), survey.observations.used.copy()
    used[[own[key] for key in own.keys() & coordinates(other).keys()]] = False
    none = np.zeros_like(survey.points.fixed)
    points = survey.points._replace(fixed=none, datum=none)
    freed = survey._replace(points=points, head=survey.head._replace(skip_undetermined=False))
    return freed.with_observations(used=used)


def _placed(survey: Survey, model: Fit, datum: list[str] | None = None) -> Survey:
    """With its approximate coordinates taken from a fitted net, so that both lie in one frame."""
    index = {name: point for point, name in enumerate(model.survey.points.names)}
    known = np.vstack([np.where(model.network.known, model.state.places, np.nan), np.full(3, np.nan)])
    points = survey.points
    places = known[[index.get(name, -1) for name in points.names]]
    keep = points.fixed[:, [0, 0, 1]] | (np.isnan(places) & _same_frame(points.given, places))
    marked = (
        np.zeros_like(points.datum)
        if datum is None
        else np.isin(points.names, datum)[:, None] & ~np.isnan(places[:, 1:])
    )
    return survey._replace(points=points._replace(given=np.where(keep, points.given, places), datum=marked))


def _same_frame(given: Floats, places: Floats) -> bool:
    """Whether a book's own approximate coordinates can stand beside the other epoch's."""
    gaps = np.abs(given - places)[~np.isnan(given - places)]
    return not len(gaps) or bool(np.median(gaps) < 1.0)


def _paired(fits: tuple[Fit, Fit]) -> _Epochs:
    index = {name: point for point, name in enumerate(fits[1].survey.points.names)}
    second = np.array([index.get(name, -1) for name in fits[0].survey.points.names])
    compared = fits[0].network.unknown & fits[1].network.unknown[second] & (second >= 0)[:, None]
    first = np.flatnonzero(compared.any(axis=1))
    if not len(first):
        raise fits[1].survey.source.error("the two epochs determine no point in common", mend="Check the names.")
    return _Epochs(fits, [fits[0].survey.points.names[k] for k in first], (first, second[first]), compared[first])


def _stable_points(model: JointModel) -> tuple[Trial, Flags, Trial]:
    """Let go the point that strains the ties most, until none does; take back those that were let go wrongly."""
    stable = np.ones(len(model.compared), bool)
    returned = np.zeros(len(stable), bool)
    whole = trial = model.trial(stable)
    for _ in range(MOST_ROUNDS):
        strain = np.nan_to_num(trial.statistic / trial.bar)
        worst = strain[stable].max(initial=0.0)
        innocent = ~stable & ~returned & (strain <= 1)
        if worst > 1:
            bar = worst if len(stable) <= ONE_BY_ONE else max(worst / 3, 1.0)
            leaving = np.flatnonzero(stable & (strain >= bar))
            stable[leaving[:1] if len(stable) <= ONE_BY_ONE else leaving] = False
        elif innocent.any():
            stable, returned = stable | innocent, returned | innocent
        else:
            break
        trial = model.trial(stable)
    return whole, stable, trial


def _shifts(epochs: _Epochs, stable: Flags, leader: Fit, options: Options) -> tuple[Floats, Floats]:
    """Second - first, and its (n, 3, 3) cofactors, with each epoch resting on the stable points."""
    datum = [name for name, stays in zip(epochs.names, stable) if stays]
    places, cofactors = [], np.zeros((len(stable), 3, 3))
    for fit, points in zip(epochs.fits, epochs.common):
        final = fit_net(_placed(fit.survey, leader, datum), options) if fit.network.freedom else fit
        places.append(final.state.places[points])
        rows = [final.network.coordinate_rows(axis).take(points) for axis in range(3)]
        for i, j in ((0, 0), (0, 1), (1, 1), (2, 2)):
            cofactors[:, i, j] += final.solution.cofactors.pairs(rows[i], rows[j]) / fit.survey.head.sigmas.unit**2
    return places[1] - places[0], cofactors


def _epoch(fit: Fit) -> Epoch:
    redundancy = fit.solution.redundancy
    m0 = float(np.sqrt(fit.solution.pvv / redundancy)) if redundancy else None
    return Epoch(fit.survey.source.name, int(fit.survey.observations.measured.sum()), redundancy, m0)


def _unmatched(fits: tuple[Fit, Fit], names: list[str]) -> list[str]:
    """Points of one epoch alone, and signs that an epoch has a mistake of its own, which would look like a movement."""
    warnings, common = [], set(names)
    for fit in fits:
        source, points = fit.survey.source.name, np.flatnonzero(fit.network.unknown.any(axis=1))
        if alone := [name for point in points if (name := fit.survey.points.names[point]) not in common]:
            warnings.append(f"Only in {source}, and so not compared: {listed(alone)}.")
    variances = [(_epoch(fit).m0 or 0.0) ** 2 / fit.survey.head.sigmas.unit**2 for fit in fits]
    worse, better = (fits[k] for k in np.argsort(variances)[::-1])
    if min(variances) > 1e-6 and max(variances) / min(variances) > fdtri(
        worse.solution.redundancy, better.solution.redundancy, 0.995
    ):
        source = worse.survey.source.name
        warnings.append(
            f"{source} fits much worse than the other epoch. Run `geocalc net` on it: it may hold a mistake."
        )
    return warnings
