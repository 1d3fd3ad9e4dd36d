"""From a GVX file to a survey."""

from collections.abc import Iterable

from geocalc.formats.geodetic.gnss import last_line
from geocalc.formats.geodetic.gvx.elements import by_id
from geocalc.formats.geodetic.gvx.points import list_marks, read_points
from geocalc.formats.geodetic.gvx.systems import GvxSystems
from geocalc.formats.geodetic.gvx.vectors import add_vector, correlate_vectors
from geocalc.formats.geodetic.survey import GeodeticSurvey
from geocalc.formats.markup import parse
from geocalc.formats.surroundings import Surroundings
from geocalc.model.errors import Source
from geocalc.model.survey import Survey
from geocalc.model.words import counted, listed


def read_gvx(source: Source, surroundings: Surroundings) -> Survey:
    """Its vectors, and its points as approximate ones. Its own frame is that of its points. Raises GeocalcError."""
    root = parse(source)
    systems = GvxSystems(source, root)
    points = read_points(source, root, systems)
    known = (point.realisation.frame for point in points.values() if point.system and point.system.is_known)
    survey = GeodeticSurvey(source, next(known, ""), surroundings.crs)
    survey.builder.warnings += systems.warnings
    if (version := root.get("VERSION")) not in ("", "1", "1.0"):
        survey.builder.warnings.append(f"The file is of version {version} of GVX, and is read as version 1.0.")
    list_marks(survey, points.values())

    nodes = by_id(source, root, "GNSS_VECTOR")
    if not nodes:
        mend = "Process the baselines, and export them with the points."
        raise source.error("the file ends here, and has no GNSS_VECTOR", last_line(source), mend)
    vectors = {key: add_vector(survey, node, points, systems) for key, node in nodes.items()}
    sessions = correlate_vectors(survey, root, vectors)

    of_vectors = _in_frames(vector.frame for vector in vectors.values())
    of_points = _in_frames(point.realisation.frame for point in points.values())
    correlated = f", with the correlations of {counted(sessions, 'session')}," if sessions else ""
    return survey.build(
        f"Read as GVX: {counted(len(vectors), 'vector')}{of_vectors}{correlated} "
        f"and {counted(len(survey.builder.index), 'point')}{of_points}."
    )


def _in_frames(frames: Iterable[str]) -> str:
    """' in IGS14 and ITRF2020'."""
    names = [frame for frame in dict.fromkeys(frames) if frame]
    return f" in {listed(names)}" if names else ""
