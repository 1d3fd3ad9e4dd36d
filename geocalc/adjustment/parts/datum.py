"""What a net rests on, and warnings where that is not what the book seems to mean."""

import numpy as np

from geocalc.adjustment.fit.fitting import Fit
from geocalc.geometry.involvement import by_axis
from geocalc.model.kinds import PLACES, POSITIONS, Kind
from geocalc.model.units import NORTH, UP
from geocalc.results.datum import DatumReport

FITTING_CONTROL = 0.02  # metres by which a free net may move a keyed point without a warning


def datum_report(fit: Fit) -> DatumReport:
    """The fixed and the observed coordinates, the datum of a free net, and the points that lay down a local frame."""
    network = fit.network
    rows = fit.survey.observations
    observed = np.zeros_like(network.fixed)
    held = rows.used & rows.held & rows.are(*PLACES)
    counts = np.bincount(rows.start[held & rows.in_plan], minlength=len(observed))
    partly_fixed = (counts == 1) | (np.bincount(rows.start[held & rows.are(*POSITIONS)], minlength=len(observed)) == 2)
    is_fixed_height = held & rows.are(Kind.H)
    fixed = network.fixed & network.involved
    fixed[rows.start[is_fixed_height], UP] = True
    coordinates = rows.used & rows.are(*PLACES) & ~(held & rows.in_plan & partly_fixed[rows.start]) & ~is_fixed_height
    observed[rows.start[coordinates & rows.in_plan], :2] = True
    observed[rows.start[coordinates & rows.in_height], UP] = True
    anchors = network.start.anchors
    first_side = [int(point) for point in np.argsort(-anchors[:, NORTH])[:2] if anchors[point, NORTH] > 1]
    is_free_in_plan = bool(set(network.datum_defect) - {"height"})
    origin, towards = first_side if first_side and is_free_in_plan else (None, None)
    has_zero = "height" in network.datum_defect and network.has_local_heights
    return DatumReport(
        fixed=fixed,
        observed=observed,
        partly_fixed=partly_fixed,
        rests_on=network.rests_on,
        whole=(network.rests_on == network.adjusted).all(axis=0),
        datum_defect=network.datum_defect,
        origin=origin,
        towards=towards,
        zero=int(np.argmax(anchors[:, UP])) if has_zero else None,
        scaled=network.start.scaled,
        oriented=network.start.oriented,
        has_tied_heights=network.start.has_tied_heights,
    )


def idle_datum(fit: Fit) -> list[str]:
    """A warning, where points are marked `datum` in a net that is not free."""
    network = fit.network
    marked = np.flatnonzero((by_axis(fit.survey.points.datum) & network.adjusted).any(axis=1))
    if network.datum_defect or not len(marked):
        return []
    return [f"The net is not free, so `datum` has no effect on {fit.survey.listed(marked)}."]


def moved_control(fit: Fit) -> list[str]:
    """A free net does not hold the keyed points of an instrument's file, so nothing else tells how well they fit."""
    survey = fit.survey
    keyed = survey.stored[:, None] & fit.network.adjusted
    if not keyed.any():
        return []
    shifts = np.linalg.norm(np.where(keyed, np.nan_to_num(fit.state.places - survey.points.given), 0.0), axis=1)
    moved = np.flatnonzero(shifts > FITTING_CONTROL / survey.units.metres)
    warning = (
        f"The net is free, and puts {survey.listed(moved)} up to "
        f"{shifts.max():.3f} {survey.units.length} from the file's coordinates. To hold those, include the file in a "
        "book with `fixed: true`."
    )
    return [warning] if len(moved) else []
