"""A small net, and makers of its GVX, SINEX and Trimble files. Its geocentric positions come from pyproj."""

import numpy as np
import pyproj

# Latitude, longitude and ellipsoidal height.
PLACES = {
    "ALFA": (40.10, -105.20, 1650.0),
    "BRAV": (40.15, -105.11, 1590.5),
    "CHAR": (40.04, -105.08, 1710.25),
    "DELT": (40.01, -105.23, 1802.75),
}
LINES = [("ALFA", "BRAV"), ("ALFA", "CHAR"), ("ALFA", "DELT"), ("BRAV", "CHAR"), ("CHAR", "DELT")]
_GEOCENTRIC = pyproj.Transformer.from_pipeline("+proj=cart +ellps=GRS80")


def position_of(latitude, longitude, height):
    return np.array(_GEOCENTRIC.transform(longitude, latitude, height))


TRUE = {name: position_of(*place) for name, place in PLACES.items()}
POSITIONS = np.concatenate(list(TRUE.values()))
VECTORS = np.concatenate([TRUE[end] - TRUE[start] for start, end in LINES])


def covariance(size, seed=1):
    """A full one, in m^2, with sigmas of some mm."""
    factor = np.random.default_rng(seed).normal(size=(size, size + 3))
    return factor @ factor.T * 1e-5 / size


def in_blocks(matrix, *groups):
    """With zeros between the groups, each of which lists some vectors or stations by their numbers."""
    label = np.arange(len(matrix) // 3) + len(groups)
    for number, group in enumerate(groups):
        label[list(group)] = number
    label = np.repeat(label, 3)
    return matrix * (label[:, None] == label)


def correlations(matrix):
    sigmas = np.sqrt(matrix.diagonal())
    return matrix / np.outer(sigmas, sigmas)


def tags(**children):
    return "".join(f"<{tag}>{content}</{tag}>" for tag, content in children.items() if content is not None)


def gvx_system(key="126", name="NAD 83(2011)", code=None):
    units = tags(LINEAR_UNIT=tags(NAME="meters"), ANGULAR_UNIT=tags(NAME="decimal degrees"))
    return tags(REFERENCE_SYSTEM=tags(ID=key, CODE=code, NAME=name) + units) + "\n"


def gvx_point(key, name, place, kind="Fixed", epoch="2010.0000"):
    geodetic = tags(LATITUDE=place[0], LONGITUDE=place[1], ELLIPSOIDAL_HEIGHT=place[2])
    coordinates = tags(REFERENCE_SYSTEM_ID="126", EPOCH=epoch, GEODETIC_COORDINATES=geodetic)
    return tags(POINT=tags(ID=key, NAME=name, ARP_HEIGHT=2.0, POINT_TYPE=kind, COORDINATES=coordinates)) + "\n"


def gvx_vector(key, start, end, deltas, matrix, orbit=None):
    x, y, z = np.sqrt(matrix.diagonal())
    r = correlations(matrix)
    children = tags(
        ID=key,
        INITIAL_POINT_ID=start,
        TERMINAL_POINT_ID=end,
        OBSERVATION_TIME=tags(START="2021-07-02T10:00:00.00", END="2021-07-02T14:00:00.00"),  # about 2021.5
        QUALITY_CONTROL=tags(ORBIT=tags(TYPE="Final", REFERENCE_SYSTEM_ID=orbit)),
        ECEF_DELTAS=tags(DX=f"{deltas[0]:.6f}", DY=f"{deltas[1]:.6f}", DZ=f"{deltas[2]:.6f}"),
        CORRELATION_MATRIX=tags(SDX=x, SDY=y, SDZ=z, PXY=r[0, 1], PXZ=r[0, 2], PYZ=r[1, 2]),
    )
    return tags(GNSS_VECTOR=children) + "\n"


def gvx_session(matrix, members, order="XYZ"):
    """The vectors that come earlier among the `members` are the rows."""
    r = correlations(matrix)
    axes = np.array(["XYZ".index(axis) for axis in order])
    text = f'<SESSION ID="S{members[0]}" TOTAL_VECTORS="{len(members)}"><CROSS_CORRELATION_MATRIX ORDER="{order}">\n'
    for place, row in enumerate(members):
        for column in members[place + 1 :]:
            terms = ",".join(map(str, r[np.ix_(3 * row + axes, 3 * column + axes)].ravel()))
            text += f'<CCM_BLOCK VECTOR_ID_ROW="V{row}" VECTOR_ID_COL="V{column}">'
            text += f"{tags(CORRELATIONS=terms)}</CCM_BLOCK>\n"
    return text + "</CROSS_CORRELATION_MATRIX></SESSION>\n"


def gvx_file(*parts):
    return f'<?xml version="1.0"?>\n<GVX VERSION="1.0">\n{"".join(parts)}</GVX>\n'


def gvx(matrix=None, more="", systems=None, orbit=None, values=VECTORS):
    """A line for each element. The ID of ALFA is P.ALFA, and the vectors are V0 to V4."""
    matrix = covariance(15) if matrix is None else matrix
    points = [gvx_point(f"P.{name}", name, place) for name, place in PLACES.items()]
    vectors = [
        gvx_vector(f"V{k}", f"P.{start}", f"P.{end}", values[span], matrix[span, span], orbit)
        for k, (start, end) in enumerate(LINES)
        for span in [slice(3 * k, 3 * k + 3)]
    ]
    return gvx_file(systems or gvx_system(), *points, *vectors, more)


def parameters_of(positions=TRUE, point="A", solution=1, time="21:183:43200"):
    """Type, site code, point code, solution number, epoch, unit and value of each."""
    return [
        (f"STA{axis}", code, point, solution, time, "m", value)
        for code, position in positions.items()
        for axis, value in zip("XYZ", position)
    ]


def sinex_block(name, lines):
    return "".join(f"{line}\n" for line in (f"+{name}", "*a comment", *lines, f"-{name}"))


def sinex_matrix(matrix, form):
    """Of the covariance `matrix`. A line of zeros is left out."""
    triangle, content = form.split()
    if content == "CORR":
        matrix = correlations(matrix) + np.diag(np.sqrt(matrix.diagonal()) - 1)
    if content == "INFO":
        matrix = np.linalg.inv(matrix)
    lines = []
    for row, terms in enumerate(matrix.tolist()):
        first, last = (0, row + 1) if triangle == "L" else (row, len(terms))
        for column in range(first, last, 3):
            if any(three := terms[column : min(column + 3, last)]):
                lines.append(f" {row + 1:5} {column + 1:5}" + "".join(f" {term:21.14E}" for term in three))
    return sinex_block(f"SOLUTION/MATRIX_ESTIMATE {form}", lines)


def sinex(matrix=None, form="L COVA", parameters=None, comments=()):
    """Without a `form` it has no matrix."""
    parameters = parameters or parameters_of()
    matrix = covariance(len(parameters)) if matrix is None else matrix
    sigmas = np.sqrt(matrix.diagonal())
    estimates = [
        f" {k + 1:5} {kind:6} {code:4} {point:>2} {solution:4} {time} {unit:4} 2 {value:21.14E} {sigmas[k]:11.5E}"
        for k, (kind, code, point, solution, time, unit, value) in enumerate(parameters)
    ]
    return (
        f"%=SNX 2.02 TST 21:200:00000 TST 21:183:00000 21:183:86370 P {len(parameters):05} 2 S\n"
        + sinex_block("FILE/COMMENT", comments)
        + sinex_block("SOLUTION/ESTIMATE", estimates)
        + (sinex_matrix(matrix, form) if form else "")
        + "%ENDSNX\n"
    )


def exchange_place(name, latitude, longitude, height):
    return f"?:{name}:{abs(latitude):.9f}{'NS'[latitude < 0]}:{abs(longitude):.9f}{'EW'[longitude < 0]}:{height}"


def exchange(matrix=None, values=VECTORS):
    """The stations lie 3 m too high, and ALFA is keyed in where it is."""
    matrix = covariance(15) if matrix is None else matrix
    lines = ["[General]", "Source=Trimble Business Center", "GPSVectors=MarkToMark", "CoordinateUnits=meters"]
    lines += ["ElevationHeightUnits=meters", "DistanceUnits=meters", "AngularUnits=degrees", "MissingValue=?"]
    lines += ["Separator=:", "", "[Stations]"]
    for name, (latitude, longitude, height) in PLACES.items():
        lines.append(f"Station=2:{exchange_place(name, latitude, longitude, height + 3)}:?:?:?:0:0:0:?:?")
    lines += ["", "[Keyed In Coordinates]", f"LLCoord=1:{exchange_place('ALFA', *PLACES['ALFA'])}:?:C:C:U:E:W"]
    lines += ["", "[GPS]"]
    for k, (start, end) in enumerate(LINES):
        span = slice(3 * k, 3 * k + 3)
        deltas = ":".join(f"{delta:.6f}" for delta in values[span])
        terms = ":".join(f"{term:.12e}" for term in matrix[span, span][np.triu_indices(3)])
        times = "02 07 2021:10 00 00.0:02 07 2021:14 00 00.0"
        lines.append(f"Vector=1:?:{start}:{end}:{deltas}:{terms}:1.5:2.0:PostProcessed:?:0.01:?:{times}:E:Fixed:L2")
    return "\n".join([*lines, "", "[Terrestrial]", "", "[Level Run]", ""])
