"""`geocalc compare`: which points have moved between two epochs, and by how much."""

import numpy as np
from scipy.special import fdtri

from geocalc.adjustment.fit.fitting import Fit
from geocalc.adjustment.options import Options
from geocalc.arrays import Floats
from geocalc.engines.compare import doubts
from geocalc.engines.compare.basis import basis_of, marks_of
from geocalc.engines.compare.congruence import JointModel
from geocalc.engines.compare.differences import EpochDifferences
from geocalc.engines.compare.epochs import EpochPair, laid_anew, paired_epochs
from geocalc.engines.compare.movements import Movements, movements
from geocalc.geometry.ellipses import ellipses
from geocalc.lsq.adjustment import Undetermined
from geocalc.model.errors import GeocalcError
from geocalc.model.survey import Survey
from geocalc.model.units import UP
from geocalc.model.words import counted
from geocalc.results import CommandResult
from geocalc.results.displacements import Displacements, Epoch
from geocalc.results.suspects import Suspect

MOST_LAYINGS = 4
NEGLIGIBLE = 1e-5  # metres


def compare(first: Survey, second: Survey, options: Options) -> CommandResult:
    """Adjusts both epochs, finds the points that they can rest on, and gives every point's shift against those."""
    books = (first, second)
    try:
        pair, model, found = _judged(paired_epochs(books, options), options)
    except Undetermined:
        raise _too_few(second) from None
    epochs = (_epoch(pair.fits[0], pair.suspects[0]), _epoch(pair.fits[1], pair.suspects[1]))
    part = _displacements(pair, model, found, epochs, doubts.all_names(books))
    warnings = [
        *doubts.of_control(books, pair),
        *pair.warnings,
        *doubts.of_points_left_out(books, pair),
        *doubts.of_epochs(pair.fits, epochs, pair.suspects),
        *doubts.of_unchecked_epochs(part),
        *doubts.of_scale(part),
        *doubts.of_frame(part),
    ]
    if model.apriori and not model.stated:
        warnings.append("The tests rest on default sigmas, which may be far from yours. State them under `sigma`.")
    return CommandResult(
        command="compare",
        survey=pair.fits[1].survey,
        subject=f"{counted(len(pair.names), 'point')} in two epochs; the second",
        summary=None,
        parts=[part],
        warnings=warnings,
        failed=part.failed,
    )


def _too_few(second: Survey) -> GeocalcError:
    return second.source.error("too few points are common to the epochs to hold them together", mend="Check the names.")


def _judged(pair: EpochPair, options: Options) -> tuple[EpochPair, JointModel, Movements]:
    """The tests are linear. If a point that moved far has turned one epoch, that is laid on the reference anew."""
    survey = pair.fits[1].survey
    for layings_left in reversed(range(MOST_LAYINGS)):
        differences = EpochDifferences(pair)
        if differences.stopped(pair.compared).shape[1] < len(pair.open_motions(pair.freer)):
            raise _too_few(survey)
        model = JointModel(pair, differences, options)
        found = movements(model, pair.marked)
        moves = differences.shifts(found.reference) - differences.d  # of the second epoch against the first
        if not layings_left or _error_of_linearity(pair, moves) < NEGLIGIBLE / survey.units.metres:
            break
        pair = laid_anew(pair, moves if pair.freer else -moves, options)
    return pair, model, found


def _error_of_linearity(pair: EpochPair, moves: Floats) -> float:
    """In the length unit: a linear turn that moves the end of a line s by a lengthens it by a^2 / 2 s."""
    whole = pair.compared[:, pair.compared.any(axis=0)].all(axis=1)
    if not whole.any():
        return 0.0
    across = np.linalg.norm(np.ptp(moves[whole], axis=0))
    size = np.linalg.norm(np.ptp(np.where(pair.compared, pair.places(0), 0.0)[whole], axis=0))
    return float(across**2 / (2 * size)) if size else 0.0


def _displacements(
    pair: EpochPair, model: JointModel, found: Movements, epochs: tuple[Epoch, Epoch], all_names: list[str]
) -> Displacements:
    covariances = model.variance * model.differences.cofactors(found.reference)
    shifts = model.differences.shifts(found.reference)
    head = pair.fits[0].survey.head
    if head.surface.is_ellipsoid:
        from geocalc.geometry.surfaces.horizons import to_horizon

        turn = np.nan_to_num(to_horizon(head, pair.places(0)))
        shifts[:, :UP] = (turn @ shifts[:, :UP, None])[:, :, 0]
        covariances[:, 1, 0] = covariances[:, 0, 1]
        covariances[:, :UP, :UP] = turn @ covariances[:, :UP, :UP] @ turn.mT
    figures = ellipses(covariances[:, 0, 0], covariances[:, 1, 1], covariances[:, 0, 1])
    figures[:, :2] *= np.sqrt(2 * fdtri(2, model.dof, model.confidence))
    shown = pair.compared.copy()
    shown[:, :UP] = shown[:, :UP].any(axis=1, keepdims=True)  # a coordinate that is fixed alone has the shift 0
    absent = np.where(shown, 0.0, np.nan)
    common = set(pair.names)
    return Displacements(
        names=pair.names,
        places=pair.places(0) + absent,
        shifts=shifts + absent,
        m=np.sqrt(np.maximum(np.einsum("nii->ni", covariances), 0.0)) + absent,
        ellipses=figures + absent[:, :1],
        statistic=found.statistic,
        limit=found.limit,
        moved=found.moved,
        local=found.local,
        confidence=model.confidence,
        basis=basis_of(pair, model, found),
        marks=marks_of(pair, model, found),
        not_compared=[name for name in all_names if name not in common],
        apriori=model.apriori,
        epochs=epochs,
        whole=model.whole.congruence,
        stable=found.stable.congruence,
        scaled=pair.scaled,
        oriented=pair.oriented,
    )


def _epoch(fit: Fit, suspects: list[Suspect]) -> Epoch:
    return Epoch(
        source=fit.survey.source.name,
        observations=int(fit.survey.observations.measured.sum()),
        redundancy=fit.solution.redundancy,
        m0=fit.m0,
        suspects=len(suspects),
    )
