"""The files of a geoid: grids in GTX, NTv2 and GeoTIFF, and DynAdjust's list of points."""

import math
import os
import re
import struct
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from geocalc.arrays import Floats
from geocalc.formats.text import contents, decode
from geocalc.model.earth import LARGEST_DEFLECTION, LARGEST_UNDULATION
from geocalc.model.errors import GeocalcError
from geocalc.model.geoid import GeoidList, GeoidModel, GridOfHeights, GridWithDeflections, HeightsAlone, Lattice
from geocalc.model.units import METRE_WORDS

GTX_HEAD = struct.Struct(">4d2i")  # south, west and the two steps, in degrees; rows and columns
GTX_MISSING = -88.8888
RECORD = 16  # bytes, in NTv2: a name and a value; or a node's N, xi, eta and a spare
HEAD_RECORDS = 11
PER_DEGREE = {"SECONDS": 3600.0, "MINUTES": 60.0, "DEGREES": 1.0, "RADIANS": math.pi / 180}
DESCRIBED_WITHIN = 1 << 20  # bytes
_KINDS = "Name a grid in GTX, GeoTIFF or NTv2, or a .geo list."
_AGAIN = "Copy or download it again."


def read_geoid(path: Path, page: str | None = None) -> GeoidModel:
    """It is known by its content. `page` is the code page of a list. Raises GeocalcError.

    Of a grid, only the nodes that are needed are read.
    """
    try:
        if not path.is_file():
            raise GeocalcError(f"there is no file {path}", mend="Its name counts from the folder of this book.")
        with path.open("rb") as file:
            first = file.read(GTX_HEAD.size)
            if first.startswith(b"NUM_OREC"):
                return _ntv2(path, file)
        if first[:4] in (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"):
            return GeoTiff.checked(path)
        if b"\0" in first and not first.startswith((b"\xff\xfe", b"\xfe\xff")):
            return _gtx(path, first)
    except (OSError, ValueError) as error:
        raise GeocalcError(f"{path} cannot be read: {error}", mend=_KINDS) from None
    return _list(path, page)


def _gtx(path: Path, first: bytes) -> GeoidModel:
    """After the head come the heights as big-endian floats, row by row from the south."""
    south, west, *steps, rows, columns = GTX_HEAD.unpack(first.ljust(GTX_HEAD.size, b"\0"))
    is_grid = abs(south) < 91 and abs(west) <= 361 and all(1e-7 < step <= 180 for step in steps)
    if not is_grid or min(rows, columns) < 2:
        raise GeocalcError(f"{path} is no geoid that geocalc reads", mend=_KINDS)
    nodes = _mapped(path, GTX_HEAD.size, ">f4", (rows, columns, 1))
    return GridOfHeights(str(path), Lattice(south, west, steps[0], steps[1], nodes, (GTX_MISSING,)))


def _ntv2(path: Path, file: BinaryIO) -> GeoidModel:
    """Longitudes count west, and each row of nodes runs from east to west."""
    file.seek(0)
    head = _records(path, file)
    order = "<" if head["NUM_OREC"][:4] == struct.pack("<i", HEAD_RECORDS) else ">"
    lattices = []
    try:
        per_degree = PER_DEGREE[head["GS_TYPE"].decode("latin-1").strip("\0 ").upper()]
        for _ in range(struct.unpack(f"{order}i", head["NUM_FILE"][:4])[0]):
            own = _records(path, file)
            south, north, east, west, latitude_step, longitude_step = (
                struct.unpack(f"{order}d", own[key])[0] / per_degree
                for key in ("S_LAT", "N_LAT", "E_LONG", "W_LONG", "LAT_INC", "LONG_INC")
            )
            rows = round((north - south) / latitude_step) + 1
            columns = round((west - east) / longitude_step) + 1
            if min(rows, columns, 2) < 2 or min(latitude_step, longitude_step) <= 0:
                raise ValueError
            if rows * columns != struct.unpack(f"{order}i", own["GS_COUNT"][:4])[0]:
                raise ValueError
            nodes = _mapped(path, file.tell(), f"{order}f4", (rows, columns, 4))
            lattices.append(Lattice(south, -west, latitude_step, longitude_step, nodes[:, ::-1, :3], (-999.0,)))
            file.seek(RECORD * rows * columns, os.SEEK_CUR)
    except (KeyError, ValueError, ArithmeticError):
        raise GeocalcError(f"the head of a grid in {path} is damaged", mend=_AGAIN) from None
    _refuse_datum_shift(path, head)
    return GridWithDeflections(str(path), lattices)


def _refuse_datum_shift(path: Path, head: dict[str, bytes]) -> None:
    """NTv2 was made for shifts between two horizontal datums, whose nodes would pass for heights."""
    source, target = (head.get(key, b"").decode("latin-1").strip("\0 ") for key in ("SYSTEM_F", "SYSTEM_T"))
    axes = [head.get(key) for key in ("MAJOR_F", "MINOR_F", "MAJOR_T", "MINOR_T")]
    if axes[:2] != axes[2:] or (source.startswith("GDA") and target.startswith("GDA") and source != target):
        message = f"{path} shifts places from {source or 'one datum'} to {target or 'another'}, and is no geoid"
        raise GeocalcError(message, mend="Name a grid of geoid heights.")


def _records(path: Path, file: BinaryIO) -> dict[str, bytes]:
    data = file.read(HEAD_RECORDS * RECORD)
    if len(data) < HEAD_RECORDS * RECORD:
        raise GeocalcError(f"{path} is cut off", mend=_AGAIN)
    records = (data[at : at + RECORD] for at in range(0, len(data), RECORD))
    return {record[:8].decode("latin-1").strip("\0 "): record[8:] for record in records}


def _mapped(path: Path, offset: int, kind: str, shape: tuple[int, int, int]) -> Floats:
    if path.stat().st_size < offset + 4 * math.prod(shape):
        raise GeocalcError(f"{path} is cut off: it lacks some of its {shape[0]:,} rows", mend=_AGAIN)
    return np.asarray(np.memmap(path, kind, "r", offset, shape))


def _list(path: Path, page: str | None) -> GeoidModel:
    """A line has a name, which may hold blanks, N in metres, and xi and eta in seconds."""
    source, _ = decode(contents(path, str(path)), str(path), page)
    points: dict[str, tuple[float, float, float]] = {}
    for number, line in enumerate(source.text.split("\n"), 1):
        if not line.strip(" \t\x1a") or line.startswith(("#", "*")):
            continue
        name, *figures = line.strip().rsplit(None, 3)
        try:
            height, xi, eta = map(float, figures)
        except ValueError:
            mend = "Give N in metres, then xi and eta in seconds." if points else _KINDS
            raise source.error("this is not a point of a geoid list: a name and three numbers", number, mend) from None
        if not (abs(height) <= LARGEST_UNDULATION and math.hypot(xi, eta) <= LARGEST_DEFLECTION):
            raise source.error("no geoid has these figures", number, "Give N in metres, then xi and eta in seconds.")
        entry = (height, math.radians(xi / 3600), math.radians(eta / 3600))
        if points.setdefault(name, entry) != entry:
            raise source.error(f"{name} is listed twice, with different figures", number, "Keep one.", name)
    if not points:
        raise GeocalcError(f"{path} lists no point", mend=_KINDS)
    return GeoidList(str(path), points)


def _refuse_other_tiff(path: Path) -> None:
    """By the description in XML that GDAL puts into it, near its beginning or its end. PROJ would pass over that."""
    with path.open("rb") as file:
        text = file.read(DESCRIBED_WITHIN)
        file.seek(max(path.stat().st_size - DESCRIBED_WITHIN, 0))
        text += file.read()
    kind, unit = (re.search(rb'<Item name="%b"[^>]{0,80}>([^<]{1,80})<' % key, text) for key in (b"TYPE", b"UNITTYPE"))
    if kind and kind[1] != b"VERTICAL_OFFSET_GEOGRAPHIC_TO_VERTICAL":
        message = f"{path} is a grid of the type {kind[1].decode('latin-1')}, and no geoid"
        raise GeocalcError(message, mend="Name a grid of the geoid's heights above the ellipsoid.")
    if unit and unit[1].decode("latin-1").lower() not in METRE_WORDS:
        raise GeocalcError(f"the heights of {path} are in {unit[1].decode('latin-1')}", mend="Convert them to metres.")


class GeoTiff(HeightsAlone):
    """PROJ reads it, with its scale, its offset and its compression."""

    _pipeline: Any

    @classmethod
    def checked(cls, path: Path) -> "GeoTiff":
        """Raises GeocalcError if PROJ cannot open it."""
        import pyproj

        _refuse_other_tiff(path)
        grid = cls(str(path))
        # PROJ cuts a list of grids at its commas, and would look for a bare name in its own folders.
        name = f"./{os.path.relpath(path)}" if "," in str(path.resolve()) else str(path.resolve())
        if "," in name:
            raise GeocalcError(f"PROJ cannot open {path}, which has a comma in its path", mend="Rename it, or move it.")
        quoted = name.replace('"', '""')
        try:
            grid._pipeline = pyproj.Transformer.from_pipeline(f'+proj=vgridshift +grids="{quoted}" +multiplier=1')
        except pyproj.exceptions.ProjError:
            mend = "It must hold heights by latitude and longitude, as the grids of PROJ do. Is it complete?"
            raise GeocalcError(f"PROJ cannot read {path} as a geoid", mend=mend) from None
        return grid

    def heights(self, latitude: Floats, longitude: Floats) -> Floats:
        """Bilinear. PROJ answers inf outside the grid."""
        found = np.array(self._pipeline.transform(longitude.tolist(), latitude.tolist(), [0.0] * len(latitude))[2])
        return np.where(np.abs(found) <= LARGEST_UNDULATION, found, np.nan)
