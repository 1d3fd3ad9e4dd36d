"""Simulated jobs of any size, as the files that a user would have. The records are spelt by the makers of the tests."""

import math
import random
import struct
import sys
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from support import dynadjust_files, gnss_files, starnet, tables
from support import raw_topcon_geodimeter as topcon
from support.days import azimuth, readings_between
from support.raw_files import element, m5_lines, packed, word
from support.raw_nikon_fbk import nikon_head

from benchmarks import nets, transform
from benchmarks.nets import Net, Place

Files = dict[str, str | bytes]  # by their names; the first is the one that a command is given
INSTRUMENT = 1.5  # metres
POLE = 1.3
CODES = ("KERB", "TREE", "FENCE", "WALL", "SPOT")


def text(lines: Iterable[str]) -> str:
    return "".join(f"{line}\n" for line in lines)


def book(net: Net) -> Files:
    return {"job.yaml": text(net.book())}


# A detail survey, in the formats of the instruments


class Shot(NamedTuple):
    target: str
    code: str
    direction: float  # degrees; the circle reads azimuths
    zenith: float
    slope: float
    place: Place  # the true one


class Setup(NamedTuple):
    station: str
    place: Place
    back: str
    azimuth: float  # of the backsight, in degrees
    shots: list[Shot]  # the backsight first


class Detail(NamedTuple):
    control: dict[str, Place]
    setups: list[Setup]


def detail(shots: int, per_setup: int) -> Detail:
    """A traverse that has two control points in every twenty, with coded shots around each station."""
    rng = random.Random(1)
    count = max(shots // per_setup, 1)
    stations = {f"S{k}": _near((5000 + 80 * k, 5000 + 400 * math.sin(k / 8), 3), 15, rng) for k in range(count + 2)}
    names = list(stations)
    control = {name: stations[name] for k, name in enumerate(names) if k % 20 < 2 or k > count}
    setups = []
    for k in range(count):
        back, station, ahead = names[k : k + 3]
        here = stations[station]
        sights = [_shot(here, name, stations[name], "STN", rng) for name in (back, ahead)]
        for number in range(k * per_setup, (k + 1) * per_setup):
            there = _near(here, 100, rng)
            sights.append(_shot(here, str(1000 + number), there, CODES[number // 7 % len(CODES)], rng))
        setups.append(Setup(station, here, back, azimuth(here, stations[back]), sights))
    return Detail(control, setups)


def _near(place: Place, within: float, rng: random.Random) -> Place:
    distance = rng.uniform(0.1, 1) * within
    bearing = rng.uniform(0, math.tau)
    offset = (distance * math.cos(bearing), distance * math.sin(bearing), rng.uniform(-2, 2))
    return tuple(round(value + shift, 3) for value, shift in zip(place, offset))


def _shot(here: Place, target: str, there: Place, code: str, rng: random.Random) -> Shot:
    direction, zenith, slope = readings_between(here, there, 0.0, INSTRUMENT, POLE, 1.0, False)
    direction = (direction + rng.gauss(0, 2 / 3600)) % 360
    return Shot(target, code, direction, zenith + rng.gauss(0, 2 / 3600), slope + rng.gauss(0, 0.001), there)


def _gsi(job: Detail) -> Iterator[str]:
    def block(name: str, lengths: Iterable[tuple[int, float]], rest: str = "") -> str:
        words = "".join(word(f"{index}..16", value * 1e4, 16) for index, value in lengths)
        return f"*{word('110001', name, 16)}{rest}{words}"

    for name, place in job.control.items():
        yield block(name, zip((82, 81, 83), place))
    for setup in job.setups:
        yield block(setup.station, zip((85, 84, 86, 88), (*setup.place, INSTRUMENT)))
        for shot in setup.shots:
            angles = word("21.323", shot.direction * 1e5, 16) + word("22.323", shot.zenith * 1e5, 16)
            yield block(shot.target, [(31, shot.slope), (87, POLE)], angles + word("71....", shot.code, 16))


def _sdr(job: Detail) -> Iterator[str]:
    def record(head: str, names: list[str], *numbers: float) -> str:
        return head + "".join(f"{name:>16}" for name in names) + "".join(f"{number:<16.6f}" for number in numbers)

    yield "00NMSDR33 V04-04.02     01-JAN-26 09:00 113111"
    for name, place in job.control.items():
        yield record("08KI", [name], *place)
    for setup in job.setups:
        yield record("02TP", [setup.station], *setup.place, INSTRUMENT)
        yield record("07TP", [setup.station, setup.back], setup.azimuth, setup.azimuth)
        yield record("03NM", [], POLE)
        for shot in setup.shots:
            yield record("09F1", [setup.station, shot.target], shot.slope, shot.zenith, shot.direction) + shot.code


def _rw5(job: Detail) -> Iterator[str]:
    yield "JB,NMDAY\nMO,AD0,UN1,SF1.00000000,EC0,EO0.0,AU0"
    for name, place in job.control.items():
        yield "SP,PN{},N {},E {},EL{},--PIN".format(name, *place)
    for setup in job.setups:
        yield "OC,OP{},N {},E {},EL{}".format(setup.station, *setup.place)
        yield f"LS,HI{INSTRUMENT},HR{POLE}"
        yield f"BK,OP{setup.station},BP{setup.back},BS{packed(setup.azimuth)},BC{packed(setup.azimuth)}"
        for shot in setup.shots:
            readings = f"AR{packed(shot.direction)},ZE{packed(shot.zenith)},SD{shot.slope:.4f}"
            yield f"SS,OP{setup.station},FP{shot.target},{readings},--{shot.code}"


def _m5(job: Detail) -> Iterator[str]:
    def coordinates(place: Place) -> list[tuple[str, str, str]]:
        return [(axis, f"{value:.4f}", "m") for axis, value in zip("XYZ", place)]

    records: list[tuple[object, ...]] = []
    for name, place in job.control.items():
        records.append(("PI1", name.rjust(27), *coordinates(place)))
    for setup in job.setups:
        records.append(("TI", "    KN STAT"))
        records.append(("PI1", f"{'S':>11}{setup.station:>16}", *coordinates(setup.place)))
        records.append(("TI", "    INPUT", ("th", POLE, "m"), ("ih", INSTRUMENT, "m")))
        for shot in setup.shots:
            angles = [("Hz", packed(shot.direction), "DMS"), ("V1", packed(shot.zenith), "DMS")]
            records.append(("PI1", shot.target.rjust(27), ("SD", f"{shot.slope:.4f}", "m"), *angles))
    yield from m5_lines(records).splitlines()


def _jobxml(job: Detail) -> Iterator[str]:
    """With the many elements that a collector writes for each shot, and with its results."""

    def grid(place: Place) -> str:
        return element("", **dict(zip(("North", "East", "Elevation"), place)))

    yield '<?xml version="1.0" encoding="UTF-8"?>\n<JOBFile jobName="day">\n<FieldBook>'
    yield element("TargetRecord", "prism", PrismConstant=0, TargetHeight=POLE)
    for name, place in job.control.items():
        yield element("PointRecord", f"p{name}", Name=name, Method="Coordinates", Grid=grid(place))
    kind = {"Method": "DirectReading", "SurveyMethod": "Fix", "Classification": "Normal", "Deleted": "false"}
    errors = {f"{tag}StandardError": 0.001 for tag in ("HorizontalCircle", "VerticalCircle", "EDMDistance")}
    results = {}
    for setup in job.setups:
        yield element("StationRecord", setup.station, StationName=setup.station, TheodoliteHeight=INSTRUMENT)
        links = {"StationID": setup.station, "TargetID": "prism", "Pressure": 1014, "Temperature": 16}
        for shot in setup.shots:
            readings = {"HorizontalCircle": shot.direction, "VerticalCircle": shot.zenith, "EDMDistance": shot.slope}
            circle = element("", **readings, Face="Face1", **errors, EDMMeasurementMode="Fine")
            names = {"Name": shot.target, "Code": shot.code}
            key = f"{setup.station}-{shot.target}"
            yield element("PointRecord", key, **names, **kind, Circle=circle, **links, ComputedGrid=grid(shot.place))
            if shot.target not in job.control:
                results[shot.target] = element("", ID=key, **names, Classification="Normal", Grid=grid(shot.place))
    yield "</FieldBook>\n<Reductions>"
    yield from (element("", Point=result) for result in results.values())
    yield "</Reductions>\n</JOBFile>"


def _landxml(job: Detail) -> Iterator[str]:
    yield '<LandXML xmlns="http://www.landxml.org/schema/LandXML-1.2">'
    yield '<Units><Metric linearUnit="meter" angularUnit="decimal degrees"/></Units>\n<CgPoints>'
    for name, place in job.control.items():
        yield '<CgPoint name="{}" pntSurv="control">{} {} {}</CgPoint>'.format(name, *place)
    yield "</CgPoints>\n<Survey>"
    for setup in job.setups:
        yield f'<InstrumentSetup id="i{setup.station}" stationName="{setup.station}" instrumentHeight="{INSTRUMENT}"/>'
        for shot in setup.shots:
            readings = f'horizAngle="{shot.direction}" zenithAngle="{shot.zenith}" slopeDistance="{shot.slope}"'
            yield f'<RawObservation setupID="i{setup.station}" {readings} targetHeight="{POLE}">'
            yield f'<TargetPoint name="{shot.target}" code="{shot.code}"/></RawObservation>'
    yield "</Survey>\n</LandXML>"


def _nikon(job: Detail) -> Iterator[str]:
    yield from nikon_head().splitlines()
    for name, place in job.control.items():
        yield "UP,{},,{},{},{},PIN".format(name, *place)
    for setup in job.setups:
        yield f"ST,{setup.station},,{setup.back},,{INSTRUMENT},{packed(setup.azimuth)},{packed(setup.azimuth)}"
        for shot in setup.shots:
            readings = f"{shot.slope:.4f},{packed(shot.direction)},{packed(shot.zenith)}"
            yield f"SS,{shot.target},{POLE},{readings},09:00:00,{shot.code}"


def _fbk(job: Detail) -> Iterator[str]:
    yield "JOB day\nUNITS METER DMS\nHORIZ ANGLE RIGHT\nVERT ANGLE ZENITH"
    for name, place in job.control.items():
        yield 'NEZ "{}" {} {} {} "PIN"'.format(name, *place)
    for setup in job.setups:
        yield f'STN "{setup.station}" {INSTRUMENT}\nBS "{setup.back}" {packed(setup.azimuth)}\nPRISM {POLE}'
        for shot in setup.shots:
            yield f'F1 VA "{shot.target}" {packed(shot.direction)} {shot.slope:.4f} {packed(shot.zenith)} "{shot.code}"'


def _gts6(job: Detail) -> Iterator[str]:
    records = [topcon.gts6_point(name, place) for name, place in job.control.items()]
    for setup in job.setups:
        records.append(f"_'{setup.station}_(NAIL_){INSTRUMENT:.4f}")
        for shot in setup.shots:
            records.append(topcon.gts6_shot(shot.target, (shot.direction, shot.zenith, shot.slope), POLE, shot.code))
    yield from topcon.in_blocks("".join(records)).splitlines()


def _gts7(job: Detail) -> Iterator[str]:
    yield "GTS-700 v3.0\nJOB     DAY,\nUNITS   M,D"
    for setup in job.setups:
        yield f"STN     {setup.station},{INSTRUMENT},NAIL"
        yield "NEZ     {},{},{}".format(*setup.place)
        yield f"BKB     {setup.back},{packed(setup.azimuth)},{packed(setup.azimuth)}"
        if setup.back in job.control:
            yield "NEZ     {},{},{}".format(*job.control[setup.back])
        for shot in setup.shots:
            yield f"SS      {shot.target},{POLE},{shot.code}"
            yield topcon.gts7_readings((shot.direction, shot.zenith, shot.slope)).rstrip()


def _geodimeter(job: Detail) -> Iterator[str]:
    yield "50=DAY\n23=2112"
    for name, place in job.control.items():
        yield topcon.geodimeter_point(name, place).rstrip()
    for setup in job.setups:
        yield f"2={setup.station}\n3={INSTRUMENT}\n62={setup.back}\n21={packed(setup.azimuth)}"
        for shot in setup.shots:
            yield f"5={shot.target}\n4={shot.code}\n6={POLE}"
            yield f"7={packed(shot.direction)}\n8={packed(shot.zenith)}\n9={shot.slope:.4f}"


RAW: dict[str, Callable[[Detail], Iterator[str]]] = {
    "gsi": _gsi,
    "sdr": _sdr,
    "rw5": _rw5,
    "m5": _m5,
    "jobxml": _jobxml,
    "landxml": _landxml,
    "nikon": _nikon,
    "fbk": _fbk,
    "gts6": _gts6,
    "gts7": _gts7,
    "geodimeter": _geodimeter,
}


def raw_file(form: str, per_setup: int, shots: int) -> Files:
    return {f"day.{form}": text(RAW[form](detail(shots, per_setup)))}


def unconnected(shots: int) -> Files:
    """Set-ups on recorded coordinates, none of which sights another."""
    setups = [setup._replace(shots=setup.shots[2:]) for setup in detail(shots, 20).setups]
    return {"day.gsi": text(_gsi(Detail({}, setups)))}


def numbered_twice(shots: int) -> Files:
    """Two set-ups, each of which numbers its shots from 1."""
    job = detail(shots, shots // 2)
    setups = []
    for setup in job.setups:
        numbered = [shot._replace(target=str(number)) for number, shot in enumerate(setup.shots[2:], 1)]
        setups.append(setup._replace(shots=setup.shots[:2] + numbered))
    return {"day.gsi": text(_gsi(Detail(job.control, setups)))}


def _rows(job: Detail) -> list[list[object]]:
    """A table of the readings, with the list of control under it."""
    rows: list[list[object]] = [["Station", "HI", "Target", "HT", "Hz [deg]", "Zenith [deg]", "SD [m]", "Code"]]
    for setup in job.setups:
        for shot in setup.shots:
            readings = (shot.direction, shot.zenith, shot.slope)
            rows.append([setup.station, INSTRUMENT, shot.target, POLE, *readings, shot.code])
    rows += [[], ["name", "north", "east", "height"]]
    return rows + [[name, *place] for name, place in job.control.items()]


def table(shots: int) -> Files:
    return {"day.csv": tables.text(_rows(detail(shots, 100)))}


def workbook(shots: int) -> Files:
    return {"day.xlsx": tables.workbook(Day=_rows(detail(shots, 100)))}


def included(files: int) -> Files:
    """A book that joins raw files of one set-up each."""
    job = detail(20 * files, 20)
    days: Files = {}
    for setup in job.setups:
        control = {shot.target: job.control[shot.target] for shot in setup.shots if shot.target in job.control}
        days[f"{setup.station}.rw5"] = text(_rw5(Detail(control, [setup])))
    return {"job.yaml": text(["include:", *(f"  - {name}" for name in days)])} | days


def digital_level(setups: int) -> Files:
    """Lines of ten set-ups in GSI, each from the end of the one before."""
    rng = random.Random(1)
    lines = []
    for line in range(setups // 10):
        lines.append("410001+?......1 ")
        lines.append(word("110002", f"BM{line}") + word("83..58", 100e5))
        for back, fore in pairwise([f"BM{line}", *map(str, range(1, 10)), f"BM{line + 1}"]):
            for index, name in ((331, back), (332, fore)):
                lines.append(word("110003", name) + word("32...8", 25e5) + word(f"{index}.08", rng.gauss(1.5e5, 20)))
    return {"levels.gsi": text(lines)}


# Lists, and the jobs of other programs


def point_list(points: int) -> Files:
    _, truth, _ = transform.site(points)
    return {"list.csv": transform.listing(truth, ",height,code", ",12.345,KERB")}


def two_lists(share: int, points: int) -> Files:
    """A local list, and control that has one in `share` of its points."""
    local, _, control = transform.site(points)
    return {"local.csv": transform.listing(local), "control.csv": transform.listing(control[: points // share])}


def gama(points: int) -> Files:
    return {"job.gkf": text(nets.grid(points).gama())}


def star_net(points: int) -> Files:
    net = nets.grid(points)
    lines = [f"C {name} {x:.4f} {y:.4f}{' ! !' * (name in net.fixed)}" for name, (x, y) in net.given().items()]
    for station, (readings,) in net.sets.items():
        lines.append(f"DB {station}")
        lines += [f"DN {target} {starnet.dms(value / nets.GON)}" for target, value in readings.items()]
        lines.append("DE")
        lines += [f"D {station}-{target} {value:.4f}" for target, value in net.distances.get(station, {}).items()]
    return {"job.snproj": starnet.project(), "job.dat": text(lines)}


# GNSS


def _stations(count: int) -> dict[str, Place]:
    """Latitude, longitude and height, on a square of stations a kilometre apart. A name has four letters, for SINEX."""
    side = round(math.sqrt(count))
    return {f"{k:04X}": (40 + k // side / 100, -105 + k % side / 100, 1600.0 + k % 7) for k in range(side**2)}


def _vectors(stations: dict[str, Place]) -> Iterator[tuple[str, str, np.ndarray]]:
    """From each station to three neighbours, with errors of 3 mm."""
    rng = np.random.default_rng(1)
    names = list(stations)
    positions = [gnss_files.position_of(*place) for place in stations.values()]
    side = math.isqrt(len(names))
    for step in (1, side, side + 1):
        for k in range(len(names) - step):
            yield names[k], names[k + step], positions[k + step] - positions[k] + rng.normal(0, 0.003, 3)


def gvx(count: int) -> Files:
    stations = _stations(count)
    parts = [gnss_files.gvx_system()]
    parts += [gnss_files.gvx_point(name, name, place) for name, place in stations.items()]
    for k, (start, end, deltas) in enumerate(_vectors(stations)):
        parts.append(gnss_files.gvx_vector(f"V{k}", start, end, deltas, 9e-6 * np.eye(3)))
    return {"job.gvx": gnss_files.gvx_file(*parts)}


def dynadjust(is_xml: bool, count: int) -> Files:
    """Its vectors are in sessions of three."""
    stations = _stations(count)
    pillars = [
        dynadjust_files.Pillar(name, "FFF" if number else "CCC", "LLh", place)
        for number, (name, place) in enumerate(stations.items())
    ]
    members = [((start, end), deltas) for start, end, deltas in _vectors(stations)]
    covariance = 9e-6 * (0.9 * np.eye(9) + 0.1)
    sessions = [dynadjust_files.Session("X", members[k : k + 3], covariance) for k in range(0, len(members) - 2, 3)]
    if is_xml:
        return {"job.xml": dynadjust_files.dynaml([*pillars, *sessions])}
    return {
        "job.yaml": "surface: {crs: EPSG:7843}\ninclude: [job.stn, job.msr]\n",
        "job.stn": dynadjust_files.dna(pillars),
        "job.msr": dynadjust_files.dna(sessions),
    }


def trimble(count: int) -> Files:
    stations = _stations(count)
    head, _ = gnss_files.exchange().split("[Stations]")
    lines = [f"{head}[Stations]"]
    lines += [f"Station=2:{gnss_files.exchange_place(name, *at)}:?:?:?:0:0:0:?:?" for name, at in stations.items()]
    lines.append("[GPS]")
    rest = "9e-6:0:0:9e-6:0:9e-6:1.5:2.0:PostProcessed:?:0.01:?:02 07 2021:10 00 00.0:02 07 2021:14 00 00.0:E:Fixed:L2"
    for start, end, (dx, dy, dz) in _vectors(stations):
        lines.append(f"Vector=1:?:{start}:{end}:{dx:.4f}:{dy:.4f}:{dz:.4f}:{rest}")
    return {"job.asc": text(lines)}


def sinex(terms: int) -> Files:
    """A solution with a full covariance, whose triangle has about so many terms."""
    stations = _stations(round(math.sqrt(2 * terms) / 3))
    positions = {name: gnss_files.position_of(*place) for name, place in stations.items()}
    parameters = gnss_files.parameters_of(positions)
    matrix = gnss_files.covariance(len(parameters)) + 1e-6 * np.eye(len(parameters))
    return {"week.snx": gnss_files.sinex(matrix, parameters=parameters)}


def geoid(count: int) -> Files:
    """Vectors, and a geoid in GTX that has a hundred nodes to each station."""
    side = 10 * math.isqrt(count)
    head = struct.pack(">4d2i", 39.0, -106.0, 4 / side, 4 / side, side, side)
    heights = np.linspace(-17, -15, side**2).astype(">f4")
    job = "surface: {crs: EPSG:6318, geoid: geoid.gtx}\ninclude:\n  - {file: job.asc, fixed: ['0000']}\n"
    return {"job.yaml": job, "geoid.gtx": head + heights.tobytes()} | trimble(count)


# Books for the other commands


def epochs(points: int) -> Files:
    """The grid, and the same measured again after one point in fifty has moved by some 5 cm."""
    first = nets.grid(points)
    rng = random.Random(2)
    truth = dict(first.truth)
    for name in rng.sample([name for name in truth if name not in first.fixed], points // 50):
        truth[name] = tuple(value + rng.gauss(0, 0.035) for value in truth[name])
    second = Net(truth, first.fixed, rng)
    for station, (readings,) in first.sets.items():
        second.observe_set(station, readings)
        second.observe_distances(station, first.distances.get(station, []))
    return {"first.yaml": text(first.book()), "second.yaml": text(second.book())}


def on_a_result(points: int) -> Files:
    """The grid without its control, on the result of an earlier job, which is still to be made of `earlier.yaml`."""
    net = nets.grid(points)
    later = text(net.book())
    later = "units: {angle: gon}\ninclude: [earlier.json]\n" + later[later.index("stations:") :]
    return {"job.yaml": later, "earlier.yaml": text(net.book())}


def single_points(resected: bool, points: int) -> Files:
    """New points, each of which sights four given ones, or is sighted from them."""
    rng = random.Random(1)
    given = {"A": (0.0, 0.0), "B": (0.0, 3000.0), "C": (3000.0, 3000.0), "D": (3000.0, 0.0)}
    new = {f"P{k}": (rng.uniform(500, 2500), rng.uniform(500, 2500)) for k in range(points)}
    net = Net(given | new, set(given), rng, approximate=False)
    for station in new if resected else given:
        net.observe_set(station, [name for name in (given if resected else net.truth) if name != station])
    return book(net)


def planned(points: int) -> Files:
    net = nets.grid(points)
    given = text(net.book()).split("stations:")[0]
    lines = [f"{given}stations:"]
    for station, (readings,) in net.sets.items():
        distances = ", ".join(net.distances.get(station, readings))
        lines.append(f"  {station}: {{sets: [[{', '.join(readings)}]], distances: [{distances}]}}")
    return {"job.yaml": text(lines)}


def curve(observations: int) -> Files:
    rng = random.Random(1)
    lines = ["problem:", "  unknowns: {X: 760, Y: 19000}", "  model: X * 10 ** (-h / Y)", "  observations:"]
    for _ in range(observations):
        height = round(rng.uniform(0, 3000), 1)
        lines.append(f"    - {{value: {762 * 10 ** (-height / 19300) + rng.gauss(0, 0.4):.2f}, h: {height}}}")
    return {"job.yaml": text(lines)}


def series(values: int) -> Files:
    rng = random.Random(1)
    return {"job.yaml": text(["series:", "  values:", *(f"    - {rng.gauss(100, 0.01):.4f}" for _ in range(values))])}
