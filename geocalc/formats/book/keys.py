"""The keys of each record of a field book: what they mean, and what they may hold."""

from geocalc.formats.book.shapes import FLAG, MATRIX, SCALAR, by_name, either, list_of, one_or_list, words
from geocalc.formats.book.shapes import Record as Record
from geocalc.model.biases import ESTIMABLE
from geocalc.model.kinds import TARGET_KINDS
from geocalc.model.units import ANGLE_UNITS, AXES, BEARINGS, METRES, PACKED

UNITS = Record(
    "units",
    {
        "angle": "dms, deg or gon; or dd.mmss, where 123.4506 is 123 45 06.",
        "length": "m, ft, us-ft, toise, ...",
        "bearing": "azimuth, or quadrant as in S 68 05 35 W: how the report gives bearings.",
    },
    shapes={"angle": words(*ANGLE_UNITS, PACKED), "length": words(*METRES), "bearing": words(*BEARINGS)},
)
PROJECTIONS = ("gauss", "soldner")
SURFACE = Record(
    "surface",
    {
        "radius": "Of the sphere, in the book's length unit.",
        "projection": "gauss or soldner; y counts from the central meridian.",
        "crs": "A map grid, such as EPSG:25832; or a geographic CRS, such as EPSG:4979, to adjust on its ellipsoid.",
        "height": "Of the ground, for points that have no height.",
        "refraction": "The coefficient of refraction of zenith angles.",
        "undulation": "Of the geoid above the ellipsoid, for the whole net.",
        "geoid": "A file that gives each point its undulation and deflection: GTX, GeoTIFF, NTv2 or a .geo list.",
        "epoch": "The date of the coordinates, where the plates move in the frame of the CRS.",
        "scale": "The combined scale factor: a length between coordinates over the level length on the ground.",
        "cartesian": "true keeps the coordinates on the plane, so that the radius serves the zenith angles alone.",
    },
    shapes={"projection": words(*PROJECTIONS), "cartesian": FLAG},
)
CENTRING = Record(
    "centring",
    {
        "instrument": "Beside its mark, in mm.",
        "target": "Beside its mark, in mm.",
        "height": "Of the instrument and of the target above their marks, in mm.",
    },
)
FACTOR = Record("a factor", {"plan": "On the mean errors in north and east.", "height": "On that in height."})
INSTRUMENT = Record(
    "an instrument",
    {
        "direction": "In seconds, or with a unit.",
        "angle": "In seconds, or with a unit.",
        "azimuth": "In seconds, or with a unit.",
        "zenith": "In seconds, or with a unit.",
        "distance": "Such as 2 mm + 2 ppm.",
        "levelling": "Of 1 km, in mm.",
        "setup": "Of one set-up of a level, in mm.",
        "centring": "Of an instrument or target over its mark, in mm; or of each apart.",
    },
    shapes={"centring": either(SCALAR, CENTRING)},
)
SIGMA = Record(
    "sigma",
    INSTRUMENT.keys
    | {"unit": "The mean error of unit weight.", "vector_factor": "On the mean errors of every vector."},
    shapes={"centring": either(SCALAR, CENTRING), "vector_factor": either(SCALAR, FACTOR)},
)
TOLERANCE = Record(
    "tolerance",
    {
        "relative": "Of one point against another, at the confidence: such as 20 mm + 50 ppm.",
        "traverse": "The least precision of a traverse, such as 1:10000.",
    },
)
MICROMETER = Record(
    "micrometer",
    {
        "interval": "From one line of the circle to the next, such as 0 4 0.",
        "run": "How many seconds more than the interval the micrometer reads between two lines.",
    },
    ("interval", "run"),
)

_WEIGHT = {"sigma": "Its own mean error.", "weight": "A factor on its weight."}
_USE = {"use": "false leaves it out, and reports its misfit."}
_STATUS = (
    _WEIGHT
    | {"fixed": "true holds it exactly."}
    | _USE
    | {"label": "A name by which `covariances` can call it.", "extern": "Its key in your own database."}
)
_INSTRUMENT = {"instrument": "The one under `instruments` that measured it."}
_MEASURED = _STATUS | _INSTRUMENT | {"centring": "false adds no errors of centring to its sigma."}
_FLAGS = {"fixed": FLAG, "use": FLAG}
_MEASURED_FLAGS = _FLAGS | {"centring": FLAG}
_REFRACTION = {"refraction": "The coefficient of a zenith angle, where it differs from that under `surface`."}
_ENDS = {"from": "A point's name.", "to": "A point's name."}
_READINGS = either(SCALAR, list_of(SCALAR))

_AXES = dict.fromkeys(("x", "y", "z", "north", "east", "height"), "A coordinate.")
_PLACE = _AXES | dict.fromkeys(("latitude", "longitude"), "In degrees, such as 52 22 14.5 N. Needs surface.crs.")
_PLACE |= {"h": "The height above the ellipsoid, in the place of z.", "geocentric": "true if x, y, z are X, Y, Z."}
FRAMED = {
    "frame": "The reference frame, where it is not that of surface.crs: such as ITRF2014 or EPSG:7789.",
    "epoch": "The date in that frame, such as 2020.5 or 2020-07-01.",
}
FIXED_AXES = ("xy", "z", "xyz", "x", "y", "xz", "yz")
_PARTS = either(FLAG, words("xy", "z", "xyz"))
POINT_SIGMA = Record("a point's sigma", _AXES)
POINT = Record(
    "a point",
    _PLACE
    | {
        "fixed": "true, or the coordinates to hold: xy, z, x, y, xz or yz.",
        "datum": "true, xy or z: a free net rests on this point.",
        "sigma": "The coordinates are observations with this mean error.",
        "code": "Free text: its feature code or description.",
        "undulation": "Of the geoid above the ellipsoid here. It goes before that of `surface`.",
        "deflection": "[xi, eta] in seconds: the zenith leans so far north and east of the ellipsoid's normal.",
    }
    | FRAMED,
    shapes={"fixed": either(FLAG, words(*FIXED_AXES)), "datum": _PARTS, "sigma": either(SCALAR, POINT_SIGMA)}
    | {"geocentric": FLAG, "deflection": list_of(SCALAR)},
)
COORDINATES = Record(
    "an observed point",
    {"point": "Its name."}
    | _PLACE
    | dict.fromkeys(("astronomic_latitude", "astronomic_longitude"), "Of the plumb line, with a sigma in seconds.")
    | {"covariance": "Of x, y, z, in mm^2."}
    | _STATUS
    | FRAMED,
    ("point",),
    _FLAGS | {"covariance": MATRIX, "geocentric": FLAG},
)

ECCENTRIC = Record(
    "eccentric", {"distance": "To the centre.", "direction": "Of the centre."}, ("distance", "direction")
)
VALUE = Record(
    "a value",
    {
        "value": "One reading, or a list of readings in either face.",
        "target_height": "Above the mark.",
        "instrument_height": "Where it differs from the station's.",
        "eccentric": "From the signal to the centre, counted from the ray to the station.",
    }
    | _REFRACTION
    | _MEASURED,
    shapes=_MEASURED_FLAGS | {"value": _READINGS, "eccentric": ECCENTRIC},
)
_TARGETS = either(by_name(either(_READINGS, VALUE, list_of(VALUE))), list_of(SCALAR))
SET = Record(
    "a set",
    {"directions": "Readings, by target.", "oriented": "true if they are bearings."} | _USE | _WEIGHT,
    ("directions",),
    {"directions": _TARGETS, "oriented": FLAG, "use": FLAG},
)
ANGLE = Record(
    "an angle", _ENDS | {"value": "The angle."} | _MEASURED, ("from", "to"), _MEASURED_FLAGS | {"value": _READINGS}
)
SIDE_SHOT = Record(
    "a side shot",
    {
        "from": "The point from which its angle counts.",
        "to": "The point that it places.",
        "angle": "Clockwise from `from` to `to`.",
        "azimuth": "In the place of `from` and `angle`.",
        "distance": "Horizontal.",
        "slope": "A slope distance, in the place of `distance`. It needs `zenith`.",
        "zenith": "The zenith angle.",
        "dh": "The height of `to` minus that of the station, in the place of `zenith`.",
        "dh_sigma": "The mean error of that.",
        "target_height": "Above the mark.",
        "instrument_height": "Where it differs from the station's.",
    }
    | _REFRACTION
    | _INSTRUMENT,
    ("to",),
)
TAPED_HEIGHT = Record(
    "a height", {"value": "Above the mark.", "sigma": "Its mean error."} | _USE, ("value",), {"use": FLAG}
)
STATION = Record(
    "a station",
    {
        "sets": "Sets of directions, each with its own orientation.",
        "angles": "Clockwise from `from` to `to`.",
        "azimuths": "From grid north, or quadrant bearings such as S 68 05 35 W. On the ellipsoid they are astronomic.",
        "true_azimuths": "From true north, about the ellipsoid's normal; by target.",
        "astronomic_azimuths": "From true north, about the plumb line, as the stars or a gyroscope give them.",
        "distances": "Horizontal distances, by target.",
        "ellipsoid_arcs": "Lengths that have been reduced to the ellipsoid, by target.",
        "ellipsoid_chords": "The chords of such arcs, by target.",
        "sea_level_arcs": "Lengths that have been reduced to the geoid, by target.",
        "slopes": "Slope distances, by target.",
        "zeniths": "Zenith angles, by target.",
        "instrument_height": "Above the mark. With a sigma it is an observation.",
        "eccentric": "From the instrument to the centre.",
        "micrometer": "Its run, where that differs from the book's.",
        "instrument": "The one under `instruments` that stood here.",
        "refraction": "The coefficient of its zenith angles, where that differs from the one under `surface`.",
        "side_shots": "Sights that place their targets after the adjustment, and have no part in it.",
    },
    shapes=dict.fromkeys(TARGET_KINDS, _TARGETS)
    | {"sets": one_or_list(either(SET, _TARGETS)), "angles": one_or_list(ANGLE), "side_shots": one_or_list(SIDE_SHOT)}
    | {"instrument_height": either(SCALAR, TAPED_HEIGHT), "eccentric": ECCENTRIC, "micrometer": MICROMETER},
)

BASELINE = Record(
    "a baseline", _ENDS | {"length": "Its horizontal length."} | _STATUS, ("from", "to"), _FLAGS | {"length": _READINGS}
)
VECTOR = Record(
    "a vector",
    _ENDS
    | dict.fromkeys(("dx", "dy", "dz"), "`to` minus `from`, in the book's axes.")
    | {"covariance": "Its matrix, in mm^2.", "geocentric": "true if it is in geocentric axes. Needs surface.crs."}
    | {"factor": "On its mean errors, in the place of `sigma.vector_factor`; or {plan, height}."}
    | FRAMED
    | _MEASURED,
    ("from", "to"),
    _MEASURED_FLAGS | {"covariance": MATRIX, "geocentric": FLAG, "factor": either(SCALAR, FACTOR)},
)
COVARIANCE = Record(
    "a covariance",
    {
        "of": "The labels of the observations, in the order of the matrix.",
        "matrix": "In seconds and mm, squared: whole, or each row from the diagonal on.",
        "band": "Each row has only so many terms beyond the diagonal.",
    },
    ("of", "matrix"),
    {"of": list_of(SCALAR), "matrix": MATRIX},
)

_KM = {"km": "The length levelled; the weight is 1/km."}
SECTION = Record(
    "a levelled section",
    _ENDS
    | {"dh": "The height of `to` minus that of `from`.", "forward": "dh as run forward.", "back": "-dh as run back."}
    | _KM
    | {"setups": "How often the level was set up; the weight is 1/setups."}
    | _STATUS
    | _INSTRUMENT,
    ("from", "to"),
    _FLAGS,
)
STAFF_READING = Record(
    "a staff reading",
    {"point": "Where the staff stood.", "bs": "Backsight.", "is": "Intermediate sight.", "fs": "Foresight."},
    ("point",),
)
STAFF_BOOK = Record(
    "a staff book",
    {"readings": "Its lines."} | _USE | _KM | _WEIGHT | _INSTRUMENT,
    ("readings",),
    {"readings": list_of(STAFF_READING), "use": FLAG},
)
_DERIVED = {
    "distance": "[from, to]",
    "angle": "[at, from, to]",
    "azimuth": "[from, to]",
    "dh": "[from, to]",
    "area": "[the corners, in their order round it]",
    "ellipse": "[from, to]",
}
DERIVED = Record("a derived quantity", _DERIVED, shapes=dict.fromkeys(_DERIVED, list_of(SCALAR)))

BOOK = Record(
    "a field book",
    {
        "geocalc": "The format version: 1.",
        "title": "Free text.",
        "note": "Free text.",
        "encoding": "The code page of the book and its files, if they are not Unicode: windows-1251, cp866, ...",
        "units": "The units of angles and lengths.",
        "axes": "Where +x and +y point: ne, en, sw, ...",
        "clockwise": "false if directions, angles and azimuths run anticlockwise.",
        "surface": "plane, a scale factor, a sphere, a projection of the sphere, a map grid, or the ellipsoid.",
        "sigma": "A priori mean errors.",
        "instruments": "The sigmas of each, by name. What one does not state comes from `sigma`.",
        "apriori": "true takes mean errors from the stated sigmas, and not from m0.",
        "confidence": "Of tests and confidence regions, such as 0.95.",
        "tolerance": "What the job must keep to.",
        "skip_undetermined": "true adjusts the rest if some points are not determined.",
        "estimate": "Further unknowns, such as distance_constant, distance_scale and refraction.",
        "micrometer": "Its run, for which the readings in sets are corrected.",
        "points": "Given coordinates and codes, by name.",
        "stations": "What was measured at each station, by name.",
        "baselines": "Lengths that are held exactly, unless they have a sigma.",
        "vectors": "GNSS baselines.",
        "coordinates": "Observed coordinates, with their covariances.",
        "levelling": "Height differences, double runs and staff books.",
        "covariances": "Among observations that have a label.",
        "problem": "A general problem, for `geocalc solve`.",
        "series": "Repeated measurements, for `geocalc errors`.",
        "include": "Instrument files and control lists to read into this book.",
        "traverses": "Routes, by name: from a known point to a known point, or back to the start.",
        "derive": "Quantities whose adjusted value and mean error are wanted, by name.",
    },
    shapes={  # problem, series and include have theirs beside their readers
        "units": UNITS,
        "axes": words(*AXES),
        **dict.fromkeys(("clockwise", "apriori", "skip_undetermined"), FLAG),
        "surface": either(SURFACE, words("plane")),
        "sigma": SIGMA,
        "instruments": by_name(INSTRUMENT),
        "tolerance": TOLERANCE,
        "estimate": one_or_list(words(*ESTIMABLE)),
        "micrometer": MICROMETER,
        "points": by_name(POINT),
        "stations": by_name(one_or_list(STATION)),
        "baselines": one_or_list(BASELINE),
        "vectors": one_or_list(VECTOR),
        "coordinates": one_or_list(COORDINATES),
        "levelling": one_or_list(either(SECTION, STAFF_BOOK)),
        "covariances": one_or_list(COVARIANCE),
        "traverses": by_name(list_of(SCALAR)),
        "derive": by_name(DERIVED),
    },
)
