"""The reductions that a net has undergone."""

import numpy as np

from geocalc.adjustment.fit.fitting import Fit
from geocalc.geometry.surfaces.base import plan_lengths
from geocalc.model.kinds import LENGTHS, LEVEL_LENGTHS, ON_EARTH, Kind
from geocalc.model.units import UP, Units
from geocalc.model.words import counted
from geocalc.results.reductions import Reductions

GROUND = (-600.0, 9000.0)  # metres: the heights between which a GNSS antenna stands
TEN_PPM = 64  # metres of height, which lengthen a line by 10 ppm


def reductions(fit: Fit) -> Reductions | None:
    """What brings each observation to the centres, and each horizontal distance to the surface and into the map."""
    rows = fit.survey.observations
    centring = fit.network.centring
    is_mapped = fit.survey.head.surface.has_grid_lengths
    reduced = is_mapped & fit.network.computable & rows.are(*LEVEL_LENGTHS) & ~rows.are(*ON_EARTH)
    if not centring and not reduced.any():
        return None
    state = fit.state
    start = state.sites(rows.start[reduced])
    end = state.sites(rows.end[reduced])
    sight = state.ground.sight(start, end)
    return Reductions(
        centred=centring.rows if centring else np.zeros(0, np.intp),
        centring=-centring(state) if centring else np.zeros(0),
        distances=np.flatnonzero(reduced),
        for_height=sight.length * (1 - state.ground.height_factor(start, end, sight.bearing)),
        for_scale=plan_lengths(start, end) - sight.length,
    )


def reduction_warnings(fit: Fit) -> list[str]:
    """What the reductions have had to assume, though it can cost many parts per million."""
    survey = fit.survey
    rows = survey.observations
    warnings = []
    if survey.head.surface.is_grid and survey.head.surface.height is None:
        heightless = np.isnan(fit.state.places[:, UP]) | fit.network.has_local_heights
        lines = rows.used & ((rows.are(*LENGTHS) & ~rows.are(*ON_EARTH)) | rows.are(Kind.GX))  # a vector counts once
        if count := int((lines & heightless[rows.start] & heightless[rows.end]).sum()):
            warnings.append(sea_level_warning(counted(count, "line"), survey.units))
    if (rows.used & rows.are(Kind.GX)).any():
        warnings += _off_the_ground(fit)
    if (rows.used & rows.are(Kind.GX, Kind.PX)).any() and not survey.carried:
        warnings += fit.network.ground.vector_warnings
    return warnings


def _off_the_ground(fit: Fit) -> list[str]:
    """Vectors close as well at a wrong place on the earth, where they lead into the sky or the ground."""
    survey = fit.survey
    heights = np.where(fit.network.adjusted[:, UP], fit.state.places[:, UP], 0.0)
    lowest, highest = GROUND
    astray = np.flatnonzero((heights * survey.units.metres < lowest) | (heights * survey.units.metres > highest))
    if not len(astray) or fit.network.has_local_heights:
        return []
    worst = heights[np.argmax(np.abs(heights))]
    return [
        f"The vectors put {survey.listed(astray, 4)} at heights of up to {worst:,.0f} {survey.units.length}, where "
        "there is no ground. Check the place that holds the net: its signs, its zone and its hemisphere."
    ]


def sea_level_warning(what: str, units: Units) -> str:
    """Of lines or areas on a grid that have no height."""
    return (
        f"The book gives no height for {what}, so sea level is assumed; each "
        f"{TEN_PPM / units.metres:.0f} {units.length} above it cost 10 ppm. State it as `height` under `surface`."
    )
