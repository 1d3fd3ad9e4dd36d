"""Joins files whose places are of different kinds: latitudes and longitudes, a map grid, or none that has a name."""

from collections.abc import Sequence

import numpy as np

from geocalc.arrays import Floats, first_true
from geocalc.model.builder import SurveyBuilder
from geocalc.model.epochs import Realisation
from geocalc.model.errors import GeocalcError
from geocalc.model.head import Head, Surface
from geocalc.model.kinds import GEOCENTRIC, PLACES, ZENITHS, Kind
from geocalc.model.survey import HEIGHT, OnEarth, Survey

_ADD_CRS = "Name the CRS of the book's coordinates, as in `surface: {crs: EPSG:25832}`."


def adopt_ellipsoid(builder: SurveyBuilder, own: Survey, surveys: Sequence[Survey]) -> None:
    """A book that says nothing of its surface, and gives no place, takes that of its first file on the ellipsoid."""
    first = next((survey for survey in surveys if survey.head.surface.is_ellipsoid), None)
    if first is None or builder.head.surface.crs:
        return
    in_own_axes = own.observations.are(Kind.DX, Kind.DY, Kind.X, Kind.Y).any()
    if builder.head.surface != Surface() or in_own_axes or not np.isnan(own.points.given[:, 0]).all():
        raise first.source.error(f"it lies on the ellipsoid, and {own.source.name} has no CRS", mend=_ADD_CRS)
    scale = first.units.metres / own.units.metres
    surface = first.head.surface
    height = surface.height and surface.height * scale
    builder.head = builder.head._replace(surface=surface._replace(height=height, undulation=surface.undulation * scale))


def in_stated_frame(survey: Survey, stated: Realisation, head: Head) -> Survey:
    """On the head's map, with the `frame` and `epoch` of its entry. A map grid there says where its x and y lie."""
    if not (head.surface.crs or survey.head.surface.crs):
        raise survey.source.error("its `frame` and `epoch` need a CRS", mend="Add `surface: {crs: ...}` to the book.")
    from geocalc.model.crs_names import is_map_grid
    from geocalc.model.frames import without_map

    surface = survey.head.surface
    if is_map_grid(stated.frame) and not surface.is_ellipsoid:
        survey = survey._replace(head=survey.head._replace(surface=Surface(crs=stated.frame)))
    stated = stated._replace(frame=stated.frame and without_map(stated.frame))
    survey = _with_realisation(_with_realisation(survey, stated, stands=True), Realisation("", surface.epoch), False)
    return onto_map(survey, head, is_framed=bool(stated.frame))


def _with_realisation(survey: Survey, given: Realisation, stands: bool) -> Survey:
    """With this frame and epoch on its vectors, positions and points. If it `stands`, it goes before their own."""
    if given == Realisation():
        return survey

    def chosen(own: Realisation) -> Realisation:
        return given.over(own) if stands else own.over(given)

    rows = np.flatnonzero(survey.observations.are(*GEOCENTRIC, *PLACES)).tolist()
    realisations = {row: chosen(survey.realisations.get(row, Realisation())) for row in rows}
    on_earth = dict(survey.points.on_earth)
    for point in np.flatnonzero(~np.isnan(survey.points.given).all(axis=1)).tolist():
        own = on_earth.get(point, OnEarth())
        on_earth[point] = own._replace(realisation=chosen(own.realisation), of_height=chosen(own.of_height))
    return survey._replace(realisations=realisations).with_points(on_earth=on_earth)


def onto_map(survey: Survey, head: Head, is_framed: bool = False) -> Survey:
    """With its places on the map of this head, if it has another. Its lengths keep their unit.

    One that `is_framed` has had a frame put on all its figures, as another program's file has.
    """
    theirs, ours = survey.head.surface, head.surface
    survey = survey._replace(warnings=survey.warnings + _doubt_of_heights(survey, head))
    if not (theirs.is_ellipsoid or ours.is_ellipsoid or _is_on_other_grid(survey, head, is_framed)):
        return survey
    if not theirs.crs:
        _refuse_plane_rows(survey)
        return _without_plan(survey)
    from geocalc.model.crs import grid_of, unprojected
    from geocalc.model.crs_names import is_same_projection

    if not (theirs.is_ellipsoid or is_same_projection(theirs.crs, ours.crs or "")):
        _refuse_plane_rows(survey)
    given = survey.points.given.copy()
    placed = np.flatnonzero(~np.isnan(given[:, 0]))
    try:
        places = grid_of(head).places(*unprojected(survey.head, given[placed]))
        if not (is_framed or (survey.source.remark and theirs.is_ellipsoid)):
            survey = _in_own_frame(survey, head)
    except GeocalcError as error:
        raise survey.source.error(error.message, mend=error.mend) from None
    if (outside := first_true(~np.isfinite(places[:, 0] + places[:, 1]))) is not None:
        message = f"{survey.points.names[placed[outside]]} lies outside {ours.crs}"
        raise survey.error_at_point(int(placed[outside]), message, "Check its coordinates, and the CRS.")
    given[placed, :2] = places * head.units.metres / survey.units.metres
    survey = survey.with_points(given=given)
    if theirs.is_ellipsoid and not ours.is_ellipsoid:
        survey = _on_a_grid(survey)
    warnings = survey.warnings + _unused_surface(survey, head)
    return survey._replace(head=survey.head._replace(surface=Surface()), warnings=warnings)


def _is_on_other_grid(survey: Survey, head: Head, is_framed: bool) -> bool:
    """Another program's job brings its own grid to the book instead, unless it is given a frame."""
    theirs, ours = survey.head.surface.crs, head.surface.crs
    if not theirs or not ours or theirs == ours or (survey.source.remark and not is_framed):
        return False
    from geocalc.model.crs_names import is_map_grid, is_same_map

    return is_map_grid(theirs) and is_map_grid(ours) and not is_same_map(theirs, ours)


def _doubt_of_heights(survey: Survey, head: Head) -> list[str]:
    """A book of vectors that has no geoid may well give its z above the ellipsoid."""
    if not head.surface.geoid or survey.source.remark or not survey.observations.are(*GEOCENTRIC).any():
        return []
    points = survey.points
    with_h = {point for point, own in points.on_earth.items() if own.ellipsoidal}
    with_z = [point for point in np.flatnonzero(points.fixed[:, HEIGHT]).tolist() if point not in with_h]
    if not with_z or survey.heights != "ellipsoidal":
        return []
    names = survey.listed(with_z, 4)
    return [f"It has no geoid, but here the z of {names} counts as levelled. If that is ellipsoidal, write it as h."]


def as_plane(
    survey: Survey, head: Head, centre: tuple[float, float] | None
) -> tuple[Floats, tuple[float, float] | None]:
    """The given places of a survey that is on this head's map, in metres and true to scale about a centre.

    On the ellipsoid the first place becomes that centre, if there is none yet.
    """
    given = survey.points.given * survey.units.metres
    placed = ~np.isnan(given[:, 0])
    if not placed.any() or not head.surface.is_ellipsoid:
        return given, centre
    from geocalc.model.chart import Stereographic
    from geocalc.model.crs import grid_of
    from geocalc.model.ellipsoid import GRS80

    latitude, longitude = grid_of(head).geographic(given[placed] / head.units.metres)
    centre = centre or (float(latitude[0]), float(longitude[0]))
    given[placed, :2] = Stereographic(GRS80, centre).places(latitude, longitude)
    return given, centre


def _refuse_plane_rows(survey: Survey) -> None:
    """What counts from a grid's axes means something else on the ellipsoid, or on another grid."""
    rows = survey.observations
    is_plane = rows.are(Kind.DX, Kind.DY, Kind.X, Kind.Y)
    if survey.head.surface.is_grid:
        is_plane |= rows.are(Kind.AZIMUTH) | np.append(survey.sets.oriented, False)[rows.set]
    if (row := first_true(is_plane)) is not None:
        message = f"{survey.describe(row)} counts from the axes of a plane that is not the book's"
        raise survey.error_at(row, message, "Name that map grid as the book's `crs`.")


def _without_plan(survey: Survey) -> Survey:
    """An instrument's stored coordinates are dropped. The user's own are refused."""
    placed = ~np.isnan(survey.points.given[:, 0])
    if (point := first_true(placed & ~survey.recorded)) is not None:
        message = f"{survey.points.names[point]} has plane coordinates, and the book lies on the ellipsoid"
        mend = "Name their map grid as the `frame` of this file under `include`, or as the book's `crs`."
        raise survey.error_at_point(point, message, mend)
    if not placed.any():
        return survey
    points = survey.points
    in_height = np.array([False, True])
    warning = f"The plane coordinates of {survey.listed(np.flatnonzero(placed))} are not used on the ellipsoid."
    survey = survey._replace(warnings=[*survey.warnings, warning])
    given = points.given * [np.nan, np.nan, 1.0]
    return survey.with_points(given=given, fixed=points.fixed & in_height, datum=points.datum & in_height)


def _in_own_frame(survey: Survey, head: Head) -> Survey:
    """A book's figures are in the frame of its CRS. Plain WGS 84 is too vague to transform from, or to."""
    from geocalc.model.frames import WGS84, frame_named, without_map

    theirs, ours = (frame_named(one.surface.crs or "").name for one in (survey.head, head))
    if theirs != ours and (WGS84 in (theirs, ours) or _has_no_way(survey, head)):
        warning = f"Its figures in {theirs} are taken as they stand in {ours}, which may be 2 m away or more."
        return survey._replace(warnings=[*survey.warnings, warning])
    frame = "" if theirs == ours else without_map(survey.head.surface.crs or "")
    return _with_realisation(survey, Realisation(frame, survey.head.surface.epoch), stands=False)


def _has_no_way(survey: Survey, head: Head) -> bool:
    """Whether two map grids have no operation that can be applied here. Their users may know them to be alike."""
    from geocalc.model.crs import unprojected
    from geocalc.model.frames import change_between, frame_named

    placed = survey.points.given[~np.isnan(survey.points.given[:, 0])]
    if survey.head.surface.is_ellipsoid or head.surface.is_ellipsoid:
        return False
    if not len(placed):
        return True
    latitude, longitude = unprojected(survey.head, placed[:1])
    source, target = (frame_named(one.surface.crs or "") for one in (survey.head, head))
    try:
        change = change_between(source, target, float(latitude[0]), float(longitude[0]))
    except GeocalcError:
        return True
    return change.needs_date and not (survey.head.surface.epoch or head.surface.epoch)


def _on_a_grid(survey: Survey) -> Survey:
    """On the ellipsoid `azimuths` are astronomic, and on a grid they would count from its north."""
    rows = survey.observations
    mend = "Adjust on the ellipsoid, with a geographic `crs`."
    if (row := first_true(np.append(survey.sets.oriented, False)[rows.set])) is not None:
        raise survey.error_at(row, "this set is oriented to true north, and the book lies on a map grid", mend)
    if shot := next((shot for shot in survey.side_shots if shot.back < 0), None):
        raise survey.sources[shot.file].error(
            "this azimuth is a true one, and the book lies on a grid", shot.line, mend
        )
    return survey.with_observations(kind=np.where(rows.are(Kind.AZIMUTH), Kind.ASTRONOMIC_AZIMUTH, rows.kind))


def _unused_surface(survey: Survey, head: Head) -> list[str]:
    theirs, ours = survey.head.surface, head.surface
    warnings = []
    if theirs.geoid not in (None, ours.geoid) or (theirs.undulation and not ours.undulation):
        warnings.append("Its geoid is not used. State it under `surface` in the book that includes it.")
    if theirs.refraction != ours.refraction and survey.observations.are(*ZENITHS).any():
        warnings.append(
            f"Its zenith angles are meant with a refraction of {theirs.refraction:g}, and this book applies "
            f"{ours.refraction:g}. To adjust them as meant, write `refraction: {theirs.refraction:g}` under `surface`."
        )
    return warnings
