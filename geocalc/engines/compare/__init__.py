"""`geocalc compare`: which points have moved between two epochs, and by how much."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import fdtri

from geocalc.adjustment.blunders.suspects import suspects_of
from geocalc.adjustment.fit.fitting import Fit, fit_net
from geocalc.adjustment.options import Options
from geocalc.arrays import Flags, Floats, Ints
from geocalc.engines.compare.congruence import JointModel, StabilityTest
from geocalc.geometry.ellipses import ellipses
from geocalc.lsq.adjustment import Undetermined
from geocalc.lsq.analysis import row_tests
from geocalc.model.errors import GeocalcError
from geocalc.model.kinds import COORDINATES
from geocalc.model.survey import Survey
from geocalc.model.words import counted, listed
from geocalc.results import CommandResult
from geocalc.results.accusations import accusation
from geocalc.results.displacements import Displacements, Epoch
from geocalc.results.suspects import Suspect

ONE_BY_ONE = 100  # among more points than this, the worst are let go together
MOST_ROUNDS = 200
OF_HEIGHTS = ("height", "height scale", "tilt")  # among the motions of a datum defect
MOSTLY = 0.6  # of the squares of the shifts


class _Epochs(NamedTuple):
    fits: tuple[Fit, Fit]
    names: list[str]
    common: tuple[Ints, Ints]  # those points in each epoch
    compared: Flags  # (points, 3)


def compare(first: Survey, second: Survey, options: Options) -> CommandResult:
    """Adjusts both epochs, finds their stable points, and gives every point's shift against those."""
    _require_alike(first, second)
    fits, warnings = _fitted(first, second, options)
    epochs = _paired(fits)
    in_plan = epochs.compared[:, 0].any()
    in_height = epochs.compared[:, 2].any()
    defects = [
        {one for one in fit.network.datum_defect if (in_height if one in OF_HEIGHTS else in_plan)} for fit in fits
    ]
    if not (defects[0] <= defects[1] or defects[1] <= defects[0]):
        message = f"the epochs leave different things open: {listed(sorted(defects[0] ^ defects[1]))}"
        raise second.source.error(message, mend="Compare epochs that were measured alike.")
    lead, other = (0, 1) if defects[0] <= defects[1] else (1, 0)  # the better determined one leads
    model = JointModel((fits[lead], fits[other]), (epochs.common[lead], epochs.common[other]), epochs.compared, options)
    try:
        whole, stable, last = _stable_points(model)
    except Undetermined:
        message = "too few points are common to the epochs to hold them together"
        raise second.source.error(message, mend="Check the names.") from None
    shifts, covariances = _shifts(epochs, stable, fits[lead], options)
    covariances *= model.variance
    figures = ellipses(covariances[:, 0, 0], covariances[:, 1, 1], covariances[:, 0, 1])
    figures[:, :2] *= np.sqrt(2 * fdtri(2, model.dof, model.confidence))
    absent = np.where(epochs.compared, 0.0, np.nan)
    suspects = [suspects_of(fit, row_tests(fit.solution), options).found for fit in fits]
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
        on_fixed=not any(defects),
        apriori=model.apriori,
        epochs=(_epoch(fits[0], suspects[0]), _epoch(fits[1], suspects[1])),
        whole=whole.congruence,
        stable=last.congruence,
        scaled=fits[0].network.start.scaled,
        oriented=fits[0].network.start.oriented,
    )
    warnings += [*_unmatched(fits, epochs.names), *_doubts(fits, part.epochs, suspects), *_scale_change(part)]
    if model.apriori and not model.stated:
        warnings.append("The tests rest on default sigmas, which may be far from yours. State them under `sigma`.")
    subject = f"{counted(len(epochs.names), 'point')} in two epochs; the second"
    return CommandResult(
        command="compare",
        survey=fits[1].survey,
        subject=subject,
        summary=None,
        parts=[part],
        warnings=warnings,
        failed=part.failed,
    )


def _require_alike(first: Survey, second: Survey) -> None:
    for what, pair in {
        "length unit": (first.units.length, second.units.length),
        "axes": (first.head.axes, second.head.axes),
        "surface": (_map_of(first), _map_of(second)),
        "scale factor": (first.head.surface.scale, second.head.surface.scale),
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
        if differing := listed(_differently_fixed(one, two)):
            warnings.append(f"The books fix {differing} in different places, which passes into the displacements.")
    for fit in (one, two):
        warnings += [f"{fit.survey.source.name}: {warning}" for warning in fit.survey.warnings + fit.warnings]
    return (one, two), warnings


def _differently_fixed(one: Fit, two: Fit) -> list[str]:
    first, second = (
        {
            fit.survey.points.names[point]: np.where(held[point], fit.survey.points.given[point], np.nan)
            for point in np.flatnonzero(held.any(axis=1))
        }
        for fit in (one, two)
        for held in [fit.network.fixed & fit.network.involved]
    )
    return [name for name, place in first.items() if (np.abs(second.get(name, place) - place) > 1e-5).any()]


def _freed(survey: Survey, other: Survey) -> Survey:
    """Without fixed points, and without the given coordinates that both epochs share and so did not observe."""

    def coordinates(book: Survey) -> dict[tuple[str, int, float], int]:
        table = book.observations
        names = book.points.names
        rows = np.flatnonzero(table.are(*COORDINATES)).tolist()
        return {(names[table.start[row]], int(table.kind[row]), float(table.value[row])): row for row in rows}

    own = coordinates(survey)
    used = survey.observations.used.copy()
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
    compared = fits[0].network.adjusted & fits[1].network.adjusted[second] & (second >= 0)[:, None]
    first = np.flatnonzero(compared.any(axis=1))
    if not len(first):
        raise fits[1].survey.source.error("the two epochs determine no point in common", mend="Check the names.")
    return _Epochs(fits, [fits[0].survey.points.names[k] for k in first], (first, second[first]), compared[first])


def _stable_points(model: JointModel) -> tuple[StabilityTest, Flags, StabilityTest]:
    """Let go the point that strains the ties most, until none does; take back those that were let go wrongly."""
    stable = np.ones(len(model.compared), bool)
    returned = np.zeros(len(stable), bool)
    whole = trial = model.trial(stable)
    for _ in range(MOST_ROUNDS):
        strain = np.nan_to_num(trial.statistic / trial.bar)
        worst = strain[stable].max(initial=0.0)
        innocent = ~stable & ~returned & (strain <= 1)
        if worst > 1:
            count = 1 if len(stable) <= ONE_BY_ONE else np.count_nonzero(stable & (strain >= max(worst / 3, 1.0)))
            chosen = stable.copy()
            chosen[np.argsort(-(strain * stable), kind="stable")[: min(count, (stable.sum() + 1) // 2)]] = False
        elif innocent.any():
            chosen = stable | innocent
            returned = returned | innocent
        else:
            break
        try:
            trial = model.trial(chosen)
        except Undetermined:  # no part has kept its shape, and the last points must hold the epochs together
            break
        stable = chosen
    return whole, stable, trial


def _shifts(epochs: _Epochs, stable: Flags, leader: Fit, options: Options) -> tuple[Floats, Floats]:
    """Second - first, and its (n, 3, 3) cofactors, with each epoch resting on the stable points."""
    datum = [name for name, stays in zip(epochs.names, stable) if stays]
    places = []
    cofactors = np.zeros((len(stable), 3, 3))
    for fit, points in zip(epochs.fits, epochs.common):
        final = fit_net(_placed(fit.survey, leader, datum), options) if fit.network.datum_defect else fit
        places.append(final.state.places[points])
        rows = [final.network.coordinate_rows(axis).take(points) for axis in range(3)]
        for i, j in ((0, 0), (0, 1), (1, 1), (2, 2)):
            cofactors[:, i, j] += final.solution.cofactors.pairs(rows[i], rows[j]) / fit.survey.head.sigmas.unit**2
    return places[1] - places[0], cofactors


def _epoch(fit: Fit, suspects: list[Suspect]) -> Epoch:
    count = int(fit.survey.observations.measured.sum())
    return Epoch(
        source=fit.survey.source.name,
        observations=count,
        redundancy=fit.solution.redundancy,
        m0=fit.m0,
        suspects=len(suspects),
    )


def _unmatched(fits: tuple[Fit, Fit], names: list[str]) -> Iterator[str]:
    common = set(names)
    for fit in fits:
        points = np.flatnonzero(fit.network.adjusted.any(axis=1))
        if alone := [name for point in points if (name := fit.survey.points.names[point]) not in common]:
            yield f"Only in {fit.survey.source.name}, and so not compared: {listed(alone)}."


def _doubts(fits: tuple[Fit, Fit], epochs: tuple[Epoch, Epoch], suspects: list[list[Suspect]]) -> Iterator[str]:
    """Signs that an epoch is unsound in itself."""
    for fit, found in zip(fits, suspects):
        if found:
            more = f" `geocalc net` names {len(found) - 1:,} more." if len(found) > 1 else ""
            yield f"{fit.survey.source.name}: {accusation(found[0], fit.survey)}.{more}"
    variances = [((epoch.m0 or 0.0) / fit.survey.head.sigmas.unit) ** 2 for fit, epoch in zip(fits, epochs)]
    worse, better = (epochs[k] for k in np.argsort(variances)[::-1])
    limit = fdtri(worse.redundancy, better.redundancy, 0.995)
    if not any(suspects) and min(variances) > 1e-6 and max(variances) / min(variances) > limit:
        yield f"{worse.source} fits its sigmas much worse than the other epoch, yet the tests take both as alike."


def _scale_change(part: Displacements) -> Iterator[str]:
    """A distance meter or an atmospheric correction that differs between the epochs makes every point seem to move."""
    in_plan = ~np.isnan(part.shifts[:, 0])
    if part.whole is None or part.whole.passed or np.count_nonzero(in_plan) < 5:
        return
    places, shifts = (one[in_plan, 0] + 1j * one[in_plan, 1] for one in (part.places, part.shifts))
    places = places - places.mean()
    shifts = shifts - shifts.mean()
    similarity = np.vdot(places, shifts) / np.vdot(places, places)  # the change of scale + i the turn
    change = similarity.real * places
    whole = shifts - 1j * similarity.imag * places
    if np.vdot(change, change).real > MOSTLY * np.vdot(whole, whole).real:
        yield (
            f"The change in plan is mostly one of scale, by {1e6 * similarity.real:+.1f} ppm. "
            "Check the distance meter and the atmospheric corrections of both epochs."
        )


def _map_of(survey: Survey) -> tuple[float | None, str | None, str | None]:
    surface = survey.head.surface
    return surface.radius, surface.projection, surface.crs
