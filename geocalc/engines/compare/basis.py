"""What the displacements rest on, and how the marks have fared, as parts of the result."""

import numpy as np

from geocalc.arrays import Flags
from geocalc.engines.compare import control
from geocalc.engines.compare.congruence import JointModel, Tying
from geocalc.engines.compare.epochs import EpochPair
from geocalc.engines.compare.movements import Movements
from geocalc.results.displacements import PLAN_AND_HEIGHT, Basis, Marks, MarksOutcome, RivalBasis


def basis_of(pair: EpochPair, model: JointModel, found: Movements) -> Basis:
    """A point bears the datum only in a part, plan or height, in which the nets are free."""
    differences = model.differences
    is_free = differences.loose(np.zeros_like(pair.compared)).any(axis=0)
    fixed = [(~np.isnan(control.fixed_values(fit.survey)) & fit.network.involved).any(axis=0) for fit in pair.fits]
    observed = [~np.isnan(control.observed_values(fit.survey)).all(axis=0) for fit in pair.fits]
    given = np.asarray((fixed[0] | observed[0]) & (fixed[1] | observed[1]))
    shifts = differences.shifts(found.reference)
    rivals = [
        RivalBasis(rival & is_free, float(np.linalg.norm(differences.shifts(rival) - shifts, axis=1).max()))
        for rival in found.rivals
        if ((rival != found.reference) & is_free).any()
    ]
    return Basis(
        points=found.reference & is_free,
        fixed=given & np.any(fixed, axis=0),
        observed=given & np.any(observed, axis=0),
        rivals=rivals,
    )


def marks_of(pair: EpochPair, model: JointModel, found: Movements) -> Marks | None:
    """None if no marked point is compared."""
    if not pair.marked.any():
        return None
    trusted = model.tying(found.trusted)
    unchecked: Flags = np.zeros_like(pair.marked)
    half_checked: Flags = np.zeros_like(pair.marked)
    for axes in PLAN_AND_HEIGHT.values():
        own = found.trusted & axes
        rank = model.point_tests(trusted, own).rank
        unchecked |= own & (rank == 0)[:, None]
        half_checked |= own & ((rank > 0) & (rank < own.sum(axis=1)))[:, None]
    return Marks(
        marked=pair.marked,
        trusted=found.trusted,
        unchecked=unchecked,
        half_checked=half_checked,
        outcome=_outcome(pair.marked, trusted, found),
        congruence=model.tying(pair.marked).congruence,
    )


def _outcome(marked: Flags, trusted: Tying, found: Movements) -> MarksOutcome:
    """A mark is named as moved only if those that remain are borne out, and no other choice would do."""
    if not trusted.is_congruent:
        return "undecided"
    if (trusted.tied == marked).all():
        return "agree" if trusted.congruence else "untested"
    is_alone = trusted.congruence is None and trusted.tied.any()
    return "undecided" if is_alone or found.is_contested else "moved"
