"""What a job says before its data: its dimension, its units and its surface. Without a project they are assumed."""

from typing import Literal, NamedTuple

from geocalc.formats.starnet.files import JobFiles
from geocalc.formats.starnet.inline import ANGLE_UNITS, LENGTH_UNITS, Inline, option_name, unit_words
from geocalc.formats.starnet.lines import DataLine
from geocalc.formats.starnet.project import ProjectKeys
from geocalc.formats.starnet.values import DMS
from geocalc.model.earth import MOST_REFRACTION, SCALES
from geocalc.model.head import Surface
from geocalc.model.survey import VECTOR_FACTORS
from geocalc.model.units import Units

Dimension = Literal["2D", "3D", "Lev"]
RADIUS = 6372000.0  # metres
NAME_THE_GRID = "Name its CRS in a comment line of a data file, such as: # geocalc crs EPSG:26919"
_DIMENSIONS: dict[str, Dimension] = {"2D": "2D", "3D": "3D", "Lev": "Lev", "Level": "Lev"}
_WITH_ZENITH = ("M", "BM", "SS", "DM", "T")  # in space, as their fourth field


class Setting(NamedTuple):
    dimension: Dimension
    units: Units
    inline: Inline  # the options with which each data file begins
    surface: Surface
    radius: float  # of the earth, in the length unit
    grid: str  # its name; empty for a local job
    warnings: list[str]

    @property
    def has_common_datum(self) -> bool:
        """Whether a local job in space has its lengths reduced to one height."""
        return bool(self.surface.radius and not self.surface.cartesian)


def setting_of(files: JobFiles, crs: str | None) -> Setting:
    """`crs` is that of a book which includes the job."""
    keys = files.project.options if files.project else ProjectKeys(files.sources[0])
    warnings: list[str] = []
    dimension, inline = _of_project(keys) if files.project else _assumed(files.lines)
    units = Units(inline.angle_unit, inline.length_unit)
    radius = keys.number("earth_radius_meters", RADIUS)
    if not 0.9 < radius / RADIUS < 1.1:
        raise keys.error("earth_radius_meters", "this is not the radius of the earth", f"It is about {RADIUS:.0f} m.")
    radius /= units.metres

    def height(key: str) -> float:
        return _height(keys, key, units, warnings)

    grid = ""
    surface = Surface(refraction=2 * inline.refraction)
    if dimension == "Lev":
        surface = Surface()
    elif found := _grid(files, keys, crs, units.length):
        code, grid = found
        stated = "project_elevation" in keys.values and (dimension == "2D" or keys.number("project_elevation"))
        undulation = keys.number("geoid_height") / units.metres
        surface = surface._replace(
            crs=code, undulation=undulation, height=height("project_elevation") if stated else None
        )
    elif keys.number("local_default_datum", 1) == 1:
        inline = inline._replace(scale=keys.number("scale_factor", 1.0))
        surface = surface._replace(radius=radius, cartesian=True)
    elif dimension == "3D":
        surface = surface._replace(radius=radius, height=height("common_datum_reduction"))
    else:
        inline = inline._replace(
            scale=(radius + height("common_datum_reduction")) / (radius + height("project_elevation"))
        )
        surface = surface._replace(radius=radius, cartesian=True)
    if not SCALES[0] <= inline.scale <= SCALES[1]:
        message = f"a scale factor of {inline.scale:.8g} is too far from 1"
        raise keys.error("scale_factor", message, f"It lies between {SCALES[0]} and {SCALES[1]}.")
    if not files.project:
        unit = {"m": "metres", "us-ft": "US survey feet", "ft": "international feet"}[units.length]
        what = "a levelling" if dimension == "Lev" else f"a {dimension} job {f'on {grid}' if grid else 'on the plane'}"
        warnings.append(
            f"No project file of this name lies beside the data. It is taken as {what}, in {unit}, with north before "
            "east and At-From-To wherever it does not say otherwise."
        )
    return Setting(dimension, units, inline, surface, radius, grid, warnings)


def _of_project(keys: ProjectKeys) -> tuple[Dimension, Inline]:
    dimension = keys.choice("adjustment_type", _DIMENSIONS)
    refraction = keys.number("index_of_refraction", Inline().refraction)
    if abs(2 * refraction) > MOST_REFRACTION:
        raise keys.error(
            "index_of_refraction", "this coefficient of refraction is impossible", "The usual one is 0.07."
        )
    inline = Inline(
        length_unit=keys.choice("linear_units", {"Meters": "m", "FeetUS": "us-ft", "FeetInt": "ft"}),
        angle_unit=keys.choice("angle_output_units", {"DMS": "dms", "Gons": "gon"}),
        east_first=keys.choice("coordinate_order", {"NE": False, "EN": True}),
        from_first=keys.choice("angle_station_order", {"At-From-To": False, "From-At-To": True}),
        in_space=dimension != "2D",
        delta=keys.text("3d_input_mode").lower() not in ("", "slope/zenith"),
        refraction=refraction,
        west_positive=not keys.number("longitude_convention"),
        vector_factors=_for_vectors(keys, "gps_factor", 1.0),
        vector_centring=_for_vectors(keys, "gps_centering", 0.0),
    )
    if min(inline.vector_factors) < VECTOR_FACTORS[0]:
        raise keys.error("gps_factor", "the factor on the vectors is next to nothing", "Correct it, or switch it off.")
    return dimension, inline


def _for_vectors(keys: ProjectKeys, key: str, neutral: float) -> tuple[float, float]:
    """In plan and in height. The key itself is a switch, and another says whether the height has its own value."""
    if not keys.number(key):
        return neutral, neutral
    return keys.size(f"{key}_horiz"), keys.size(f"{key}_vert" if keys.number(f"{key}_alt_vert") else f"{key}_horiz")


def _assumed(lines: list[DataLine]) -> tuple[Dimension, Inline]:
    """From the first options that name them, or else from the look of the lines."""
    options = [(option_name(line), line) for line in lines if line.code.startswith(".")]
    words = [word for name, line in options if name == "UNITS" for word in unit_words(line)]
    stated = next((name for name, _ in options if name in ("2D", "3D")), None)
    codes = {line.code for line in lines if line.code[:1].isalpha()}
    in_space = stated == "3D" if stated else any(map(_is_in_space, lines))
    dimension: Dimension = "3D" if in_space or (not stated and codes & {"V", "DV", "L", "E", "G1"}) else "2D"
    if "L" in codes and codes <= {"C", "E", "L"}:
        dimension = "Lev"
    inline = Inline(
        length_unit=next((LENGTH_UNITS[word] for word in words if word in LENGTH_UNITS), "m"),
        angle_unit=next((ANGLE_UNITS[word] for word in words if word in ANGLE_UNITS), "dms"),
        in_space=in_space,
    )
    return dimension, inline


def _is_in_space(line: DataLine) -> bool:
    fields = line.fields
    if line.code in ("C", "CH", "P", "PH"):
        numbers = sum(field[-1].isdigit() or field[-1] == "." for field in fields[1:])
        return numbers + sum(map("".join(fields[1:]).count, "!*&")) in (3, 6) and numbers > 2
    if line.code not in _WITH_ZENITH:
        return False
    return any(map(DMS.fullmatch, fields[3:4])) or any("/" in field for field in fields[3:])


def _height(keys: ProjectKeys, key: str, units: Units, warnings: list[str]) -> float:
    """In the length unit. A project in feet does not say its unit, but a figure that was typed is a round one."""
    value = keys.number(key)
    if units.length == "m" or not value:
        return value
    converted = value / units.metres
    is_typed = abs(value - round(value, 3)) < 1e-9 and abs(converted - round(converted, 3)) > 1e-7
    height = value if is_typed else converted
    warnings.append(f"The project's {key} is taken as {height:,.2f} {units.length}. Check that in its options.")
    return height


def _grid(files: JobFiles, keys: ProjectKeys, crs: str | None, unit: str) -> tuple[str, str] | None:
    """The code and the name of the CRS; None for a local job."""
    comment = files.named_grid()
    if files.project and not keys.number("local_or_grid_adjustment"):
        if comment:
            raise comment.error("this names a map grid, but the project is local", "Remove it, or change the project.")
        return None
    if not (files.project or comment or crs):
        return None
    from geocalc.formats.starnet.grids import grid_named, in_unit

    name = keys.text("coordinate_system_name")
    code = crs or (comment.text if comment else grid_named(name))
    found = in_unit(code, unit) if code else None
    if found:
        return found
    if crs:
        raise keys.source.error(f"the book's crs {crs} is no map grid that is known", mend="Give its EPSG code.")
    if comment:
        raise comment.error(f"'{comment.text}' is no map grid that is known", "Give its EPSG code.", comment.text)
    message = f"the map grid {name} is not known by that name" if name else "the project does not name its map grid"
    raise keys.error("coordinate_system_name" if name else "local_or_grid_adjustment", message, NAME_THE_GRID)
