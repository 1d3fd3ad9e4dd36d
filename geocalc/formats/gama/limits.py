"""What a gama-local file cannot hold: it is refused if the result would be another, and otherwise reported."""

import numpy as np

from geocalc.model.head import Tolerance
from geocalc.model.kinds import LENGTHS, Kind
from geocalc.model.survey import Survey
from geocalc.model.words import counted, listed

KEEP_THE_BOOK = "Convert to .yaml instead, which holds everything."


def refuse_what_gama_lacks(survey: Survey) -> None:
    """Raises GeocalcError for what Gama's XML cannot say at all."""
    rows = survey.observations
    surface = survey.head.surface
    if survey.problem is not None or survey.series is not None:
        raise survey.source.error("Gama adjusts nets, and has no general problems or series", mend=KEEP_THE_BOOK)
    if surface.is_grid:
        message = "Gama has no map projections, and these observations are not reduced to the grid"
        raise survey.source.error(message, mend=KEEP_THE_BOOK)
    if surface.scale != 1 and rows.are(*LENGTHS, Kind.ZENITH).any():
        message = "Gama has no scale factor, and these observations are as measured on the ground"
        raise survey.source.error(message, mend=KEEP_THE_BOOK)
    if survey.head.estimate:
        raise survey.source.error(f"Gama cannot estimate {listed(survey.head.estimate)}", mend=KEEP_THE_BOOK)
    for row in np.flatnonzero(rows.are(Kind.INSTRUMENT_HEIGHT)).tolist():
        raise survey.error_at(row, "Gama has no sigma for an instrument height", KEEP_THE_BOOK)
    for setup in survey.setups:
        if setup.eccentric:
            raise survey.source.error("Gama has no eccentric stations", setup.line, KEEP_THE_BOOK)
    for row in survey.eccentric_targets:
        raise survey.error_at(row, "Gama has no eccentric targets", KEEP_THE_BOOK)
    for row in np.flatnonzero(np.isnan(rows.value)).tolist():
        raise survey.error_at(row, f"{survey.describe(row)} has no value, and Gama needs one", KEEP_THE_BOOK)
    for point, name in enumerate(survey.points.names):
        if name != " ".join(name.split()) or not name.isprintable():
            raise survey.error_at_point(point, f"Gama would read the name {name!r} as another", "Rename the point.")


def losses(survey: Survey) -> list[str]:
    """A warning for each thing that Gama's XML says in another way, or leaves out."""
    rows = survey.observations
    head = survey.head
    held = int((rows.held & rows.used).sum())
    unused = int((~rows.used).sum())
    codes = len(survey.points.codes)
    zeniths = ", curvature and refraction" if rows.are(Kind.ZENITH).any() else ""
    found = [
        (head.surface.radius, f"Gama computes on the plane: without the sphere's excess{zeniths} its results differ."),
        (head.has_centring, "Gama has no centring errors: without them the weights, and so the results, differ."),
        (held, f"Gama holds no value exactly: a very small stdev stands in for {counted(held, 'held value')}."),
        (unused, f"Gama has no `use: false`: comments stand in for {counted(unused, 'observation')}."),
        (survey.readings, "Of several readings, faces or runs, only the mean is written."),
        (survey.staff_books, "Staff books are written as height differences."),
        (codes, f"Gama has no codes: those of {counted(codes, 'point')} are lost."),
        (survey.derived.names, f"Gama has no derived quantities: {listed(survey.derived.names)} not written."),
        (survey.side_shots, f"Gama has no side shots: {counted(len(survey.side_shots), 'shot')} not written."),
        (survey.routes, "Gama has no routes: the `traverses` are not written."),
        (head.tolerance != Tolerance(), "Gama has no `tolerance`: it is not written."),
        (head.units.length != "m", f"Lengths are converted from {head.units.length} to metres."),
        (head.sigmas.assumed, "The file of readings states no mean errors: check those that are written."),
    ]
    return [warning for applies, warning in found if applies]
