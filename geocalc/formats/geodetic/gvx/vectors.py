"""The GNSS_VECTORs of a GVX file, and the SESSIONs that correlate them."""

from datetime import datetime
from typing import NamedTuple

import numpy as np

from geocalc.arrays import Floats
from geocalc.formats.geodetic.gnss import middle_epoch, number_in
from geocalc.formats.geodetic.gvx.elements import numbers, referred
from geocalc.formats.geodetic.gvx.points import GvxPoint
from geocalc.formats.geodetic.gvx.systems import GvxSystems
from geocalc.formats.geodetic.survey import GeodeticSurvey
from geocalc.formats.markup import Node
from geocalc.model.epochs import Realisation
from geocalc.model.errors import GeocalcError, Source
from geocalc.model.words import counted, listed

Pairs = dict[tuple[str, str], Floats]  # by the IDs of two vectors: (3, 3), with a row for each component of the first


class GvxVector(NamedTuple):
    rows: list[int]
    line: int
    frame: str
    sigmas: Floats  # (3,) in metres
    correlations: Floats  # (3, 3)


def add_vector(survey: GeodeticSurvey, node: Node, points: dict[str, GvxPoint], systems: GvxSystems) -> GvxVector:
    """Its rows, as yet without their covariance.

    A baseline comes out in the frame of the orbits that it was processed with, and NGS's schema gives a vector no
    other. Where the ORBIT names none, that of the initial point is taken.
    """
    source = survey.source
    ends = (node.child("INITIAL_POINT_ID"), node.child("TERMINAL_POINT_ID"))
    start, end = (referred(source, key.line, key.content, "POINT", points) for key in ends)
    system = systems.named_in(node.child("QUALITY_CONTROL").child("ORBIT")) or start.system
    frame = system.realisation.frame if system else ""
    epoch = _epoch(source, node.child("OBSERVATION_TIME"))
    components = numbers(source, node.child("ECEF_DELTAS"), "DX", "DY", "DZ")
    rows = survey.vector(start.name, end.name, node.line, components, Realisation(frame, epoch))

    matrix = node.child("CORRELATION_MATRIX")
    sigmas = numbers(source, matrix, "SDX", "SDY", "SDZ")
    if min(sigmas) <= 0:
        raise source.error("a standard deviation of this vector is not above zero", matrix.line, "Check SDX to SDZ.")
    xy, xz, yz = numbers(source, matrix, "PXY", "PXZ", "PYZ")
    return GvxVector(rows, matrix.line, frame, np.array(sigmas), np.array([[1, xy, xz], [xy, 1, yz], [xz, yz, 1]]))


def correlate_vectors(survey: GeodeticSurvey, root: Node, vectors: dict[str, GvxVector]) -> int:
    """Gives each session one covariance matrix, and each other vector its own. Returns the number of sessions."""
    session_lines: dict[str, int] = {}  # by vector
    sessions = 0
    incomplete = []
    for session in root.below("SESSION"):
        pairs = _pairs(survey.source, session.child("CROSS_CORRELATION_MATRIX"), vectors)
        members = sorted({key for pair in pairs for key in pair}, key=lambda key: vectors[key].rows)
        if twice := next((key for key in members if key in session_lines), None):
            message = f"the vector {twice} is in the SESSION on line {session_lines[twice]} too"
            raise survey.source.error(message, session.line, "Keep it in one session, or join the two.")
        session_lines |= dict.fromkeys(members, session.line)
        if members:
            _correlate_session(survey, session.line, {key: vectors[key] for key in members}, pairs)
            sessions += 1
        if not _is_complete(session, len(members), len(pairs)):
            incomplete.append(str(session.line))
    for key, vector in vectors.items():
        if key not in session_lines:
            survey.correlate(vector.rows, _covariance(vector.sigmas, vector.correlations), vector.line)
    if incomplete:
        survey.builder.warnings.append(
            f"The CCM_BLOCKs of {counted(len(incomplete), 'SESSION')} are not one for each pair of the vectors "
            f"(line {listed(incomplete)}). A pair without one is taken as uncorrelated."
        )
    return sessions


def _epoch(source: Source, time: Node) -> float | None:
    times = []
    for node in (time.child("START"), time.child("END")):
        try:
            times += [datetime.fromisoformat(node.content).replace(tzinfo=None)] if node.content else []
        except ValueError:
            mend = "Write it as 2020-07-01T14:30:00."
            raise source.error(f"'{node.content}' is not a time", node.line, mend, node.content) from None
    return middle_epoch(source, time.line, times)


def _covariance(sigmas: Floats, correlations: Floats) -> Floats:
    """C(i, j) = r(i, j) s(i) s(j)."""
    return correlations * np.outer(sigmas, sigmas)


def _pairs(source: Source, matrix: Node, vectors: dict[str, GvxVector]) -> Pairs:
    """Each pair once, with its components in the order X, Y, Z."""
    order = matrix.get("ORDER").upper() or "XYZ"
    if sorted(order) != ["X", "Y", "Z"]:
        raise source.error(f"the ORDER {order} is not one of X, Y and Z", matrix.line, 'Write ORDER="XYZ".', order)
    axes = [order.index(axis) for axis in "XYZ"]
    pairs: Pairs = {}
    for block in matrix.below("CCM_BLOCK"):
        row, column = block.get("VECTOR_ID_ROW"), block.get("VECTOR_ID_COL")
        for key in (row, column):
            referred(source, block.line, key, "GNSS_VECTOR", vectors)
        if row == column:
            raise source.error(f"this block correlates the vector {row} with itself", block.line, "Check the IDs.")
        terms = _nine(source, block.child("CORRELATIONS"))[np.ix_(axes, axes)]
        pair, terms = ((row, column), terms) if row < column else ((column, row), terms.T)
        if not np.array_equal(pairs.setdefault(pair, terms), terms):
            message = f"an earlier block gives other correlations between {row} and {column}"
            raise source.error(message, block.line, "Keep one of the two.")
    return pairs


def _nine(source: Source, node: Node) -> Floats:
    """(3, 3), row by row."""
    texts = node.content.replace(",", " ").split()
    if len(texts) != 9:
        message = f"this block has {counted(len(texts), 'correlation')}"
        raise source.error(message, node.line, "Give nine, with decimal points, and commas between them.")
    return np.array([number_in(source, node.line, text, "a correlation") for text in texts]).reshape(3, 3)


def _is_complete(session: Node, members: int, pairs: int) -> bool:
    """n vectors have n (n - 1) / 2 pairs. A session of one vector has no block that could name it."""
    total = session.get("TOTAL_VECTORS").lstrip("+0")
    return 2 * pairs == members * (members - 1) and total in ("", str(members or 1))


def _correlate_session(survey: GeodeticSurvey, line: int, members: dict[str, GvxVector], pairs: Pairs) -> None:
    size = 3 * len(members)
    survey.require_room(size, line)
    span = {key: slice(3 * number, 3 * number + 3) for number, key in enumerate(members)}
    correlations = np.zeros((size, size))
    for key, vector in members.items():
        correlations[span[key], span[key]] = vector.correlations
    for (row, column), terms in pairs.items():
        correlations[span[row], span[column]] = terms
        correlations[span[column], span[row]] = terms.T
    sigmas = np.concatenate([vector.sigmas for vector in members.values()])
    rows = [row for vector in members.values() for row in vector.rows]
    try:
        survey.correlate(rows, _covariance(sigmas, correlations), line)
    except GeocalcError as error:
        error.mend += " A session must not hold a vector that is only the sum of others."
        raise
