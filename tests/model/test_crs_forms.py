"""A map grid in the forms in which other programs write it, and in GeoJSON."""

import json

import pyproj
import pytest
from support import adjusted, cli

pytestmark = pytest.mark.filterwarnings("error")

LO29 = (
    'PROJCS["Lo29",GEOGCS["H94",DATUM["H94",SPHEROID["WGS 84",6378137,298.257223563]],PRIMEM["Greenwich",0],'
    'UNIT["Degree",0.0174532925199433]],PROJECTION["Transverse_Mercator_South_Orientated"],'
    'PARAMETER["latitude_of_origin",0],PARAMETER["central_meridian",29],PARAMETER["scale_factor",1],'
    'PARAMETER["false_easting",0],PARAMETER["false_northing",0],UNIT["Meter",1]{axes}]'
)
BESSEL = "+proj=tmerc +lon_0=9 +x_0=3500000 +ellps=bessel"
HELMERT = "+x=598.1 +y=73.7 +z=418.2 +rx=0.202 +ry=0.045 +rz=-2.455 +s=6.7"
SHIFTED = f"{BESSEL} +towgs84=598.1,73.7,418.2,0.202,0.045,-2.455,6.7"


def book(crs, north, east):
    return json.dumps(
        {
            "units": {"angle": "deg"},
            "surface": {"crs": crs, "height": 0},
            "points": {"A": {"x": north, "y": east, "fixed": True}},
            "stations": {"A": {"azimuths": {"B": 80}, "distances": {"B": 200}}},
        }
    )


def geometries(tmp_path, text):
    assert cli("net", "-", "-o", tmp_path / "a.geojson", input=text).exit_code == 0
    features = json.loads((tmp_path / "a.geojson").read_bytes())["features"]
    return {one["properties"].get("name", "ray"): one["geometry"] for one in features}


@pytest.mark.parametrize(
    "crs",
    [
        LO29.format(axes=""),
        LO29.format(axes=',AXIS["Easting",EAST],AXIS["Northing",NORTH]'),
        LO29.format(axes=',AXIS["X",SOUTH],AXIS["Y",WEST]'),
        LO29.replace("_South_Orientated", "").format(axes=',AXIS["Easting",WEST],AXIS["Northing",SOUTH]'),
    ],
    ids=["no axes", "east and north", "south first", "named against their ways"],
)
def test_a_grid_that_counts_south_and_west_lies_where_it_should(crs):
    east, north = pyproj.Proj("+proj=tmerc +lon_0=29 +ellps=WGS84")(28.4, -25.9)
    point = adjusted(book(crs, north, east))["points"]["A"]
    assert [point["longitude"], point["latitude"]] == pytest.approx([28.4, -25.9], abs=1e-8)


@pytest.mark.parametrize("form", ["proj", "wkt", "with heights"])
def test_geojson_takes_the_datum_shift_that_the_crs_states(tmp_path, form):
    wkt = pyproj.CRS(SHIFTED).to_wkt("WKT1_GDAL")
    heights = 'VERT_CS["h",VERT_DATUM["h",2005],UNIT["metre",1],AXIS["Up",UP]]'
    crs = {"proj": SHIFTED, "wkt": wkt, "with heights": f'COMPD_CS["both",{wkt},{heights}]'}[form]
    steps = [f"+inv {BESSEL}", "+proj=cart +ellps=bessel", f"+proj=helmert {HELMERT} +convention=position_vector"]
    pipeline = " +step ".join(["+proj=pipeline", *steps, "+inv +proj=cart +ellps=WGS84"])
    expected = pyproj.Transformer.from_pipeline(pipeline).transform(3510000, 5500000)
    found = geometries(tmp_path, book(crs, 5500000, 3510000))["A"]["coordinates"]
    assert found == pytest.approx(expected, abs=1e-8)


def test_the_old_spelling_with_init_is_read_without_a_warning(tmp_path):
    old, new = (geometries(tmp_path, book(crs, 5500000, 510000)) for crs in ("+init=epsg:25832", "EPSG:25832"))
    assert old["B"]["coordinates"] == pytest.approx(new["B"]["coordinates"], abs=1e-9)


def test_a_ray_across_the_180th_meridian_is_cut_there(tmp_path):
    east, north = pyproj.Proj("EPSG:3460")(179.9995, -16.8)
    found = geometries(tmp_path, book("EPSG:3460", north, east))
    start, end = found["A"]["coordinates"], found["B"]["coordinates"]
    crossing = start[1] + (end[1] - start[1]) * (180 - start[0]) / (end[0] + 360 - start[0])
    assert found["ray"]["type"] == "MultiLineString"
    western, eastern = found["ray"]["coordinates"]
    assert western == [start, pytest.approx([180, crossing], abs=1e-9)]
    assert eastern == [pytest.approx([-180, crossing], abs=1e-9), end]
