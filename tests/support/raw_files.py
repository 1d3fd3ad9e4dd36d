"""One small simulated job, written in each instrument format from the format's description."""

import math
import random

TRUTH = {  # north, east, height
    "A": (1000.0, 2000.0, 50.0),
    "B": (1062.5, 2031.25, 52.4),
    "S1": (1021.3, 2044.6, 50.9),
    "S2": (1048.2, 1991.7, 51.3),
    "P7": (1075.4, 1998.1, 55.2),
}
CONTROL = ("A", "B")
STATIONS = {"S1": (1.55, 37.0), "S2": (1.62, 251.0)}  # instrument height, and the azimuth of the circle's zero
PRISM = 1.3
US_FOOT = 1200 / 3937


def shots(station, sets=1, noise=0.0):
    """Target, direction and zenith angle in degrees, and slope distance: face I forward, face II back."""
    chance, (height, zero) = random.Random(station), STATIONS[station]
    targets = [name for name in TRUTH if name != station]
    for target, reverse in ([(name, False) for name in targets] + [(name, True) for name in targets[::-1]]) * sets:
        north, east, up = (there - here for here, there in zip(TRUTH[station], TRUTH[target]))
        up += PRISM - height
        direction = math.degrees(math.atan2(east, north)) - zero + chance.gauss(0, noise * 3 / 3600)
        zenith = math.degrees(math.atan2(math.hypot(north, east), up)) + chance.gauss(0, noise * 4 / 3600)
        slope = math.hypot(north, east, up) + chance.gauss(0, noise * 0.0015)
        error = 0.002  # of collimation and index, which the two faces must cancel
        if reverse:
            yield target, (direction + 180 - error) % 360, 360 - zenith + error, slope
        else:
            yield target, (direction + error) % 360, zenith + error, slope


def packed(degrees):
    minutes, tenths = divmod(round(abs(degrees) * 36000), 600)
    return f"{'-' * (degrees < 0)}{minutes // 60}.{minutes % 60:02d}{tenths:03d}"


def word(head, value, width=8):
    data = value.rjust(width, "0") if isinstance(value, str) else f"{abs(round(value)):0{width}d}"
    return f"{head}{'-' if not isinstance(value, str) and value < 0 else '+'}{data} "


def gsi(width=8, angle="2", length="6", coded=False, control=CONTROL, **how):
    size = {"0": 1e3, "6": 1e4, "8": 1e5, "1": 1e3 / 0.3048, "7": 1e4 / 0.3048}[length]

    def turned(index, degrees):
        data = {"2": degrees / 0.9 * 1e5, "3": degrees * 1e5, "5": degrees / 360 * 6400e4}.get(angle)
        return word(f"{index}.32{angle}", packed(degrees).replace(".", "") if data is None else data, width)

    def long(index, metres):
        return word(f"{index}..0{length}", metres * size, width)

    blocks = [("11", name, "".join(map(long, (82, 81, 83), TRUTH[name]))) for name in control]
    for station, (height, _) in STATIONS.items():
        if coded:
            blocks.append(("41", "2", word("42....", station, width) + word("43....", height * 1000, width)))
        else:
            blocks.append(("11", station, long(84, 0) + long(85, 0) + long(86, 0) + long(88, height)))
        for target, direction, zenith, slope in shots(station, **how):
            applied = word("51..1.", "0012+034".rjust(width, "0"), width)
            blocks.append(
                ("11", target, turned(21, direction) + turned(22, zenith) + long(31, slope) + applied + long(87, PRISM))
            )
    star = "*" * (width == 16)
    return "".join(
        f"{star}{word(f'{index}{n:04d}', name, width)}{rest}\n" for n, (index, name, rest) in enumerate(blocks, 1)
    )


def m5_lines(records):
    lines = []
    for number, (kind, text, *blocks) in enumerate(records, 1):
        cells = [
            f"{block[0]:<2} {block[1]:>14} {block[2]:<4}" if block else " " * 22
            for block in [*blocks, None, None, None][:3]
        ]
        lines.append(f"For M5|Adr {number:5d}|{kind:<3} {text:<27}|{'|'.join(cells)}| \n")
    return "".join(lines)


def m5(angle="DMS", length="m"):
    def turned(label, degrees):
        return label, {"DMS": packed(degrees), "gon": f"{degrees / 0.9:.5f}", "deg": f"{degrees:.5f}"}[angle], angle

    def long(label, metres):
        return label, f"{metres / (0.3048 if length == 'ft' else 1):.4f}", length

    records = [("PI1", name.rjust(27), *map(long, "XYZ", TRUTH[name])) for name in CONTROL]
    for station, (height, _) in STATIONS.items():
        records += [("TI", "    KN STAT"), ("PI1", f"{'S':>11}{station:>16}", *map(long, "YXZ", (0, 0, 0)))]
        records.append(("TI", "    INPUT", long("th", PRISM), long("ih", height), long("PC", -0.03)))
        for target, direction, zenith, slope in shots(station):
            records.append(("PI1", target.rjust(27), long("SD", slope), turned("Hz", direction), turned("V1", zenith)))
    return m5_lines(records)


def sdr(flags="113111", old=False):
    turn, size = {"1": 1, "2": 1 / 0.9, "3": 6400 / 360}[flags[0]], 1 / 0.3048 if flags[1] == "2" else 1

    def record(head, names, *numbers):
        names = "".join(name.rjust(4 if old else 16) for name in names)
        return (
            head
            + names
            + "".join(("" if n is None else f"{n:.5f}"[:9]).ljust(10 if old else 16) for n in numbers)
            + "\n"
        )

    text = f"00NMSDR{'20' if old else '33'} V04-04.02     01-JAN-26 09:00 {flags}\n13F1 a note, not a sight\n"
    for name in CONTROL:
        north, east, height = (size * value for value in TRUTH[name])
        text += record("08KI", [name], *((east, north) if flags[4] == "2" else (north, east)), height)
    for station, (height, _) in STATIONS.items():
        text += record("02TP", [station], None, None, None, size * height) + record("03NM", [], size * PRISM)
        for target, direction, zenith, slope in shots(station):
            direction = 360 - direction if flags[5] == "2" else direction
            text += record(f"09F{1 + (zenith > 180)}", [station, target], size * slope, turn * zenith, turn * direction)
        text += record("09MC", [station, "A"], 1.0, 2.0, 3.0)
    return text


def rw5(unit="2", gon=False, horizontal="AR", vertical="ZE"):
    size = {"0": 1 / 0.3048, "1": 1, "2": 1 / US_FOOT}[unit]
    turned = (lambda degrees: f"{degrees / 0.9:.5f}") if gon else packed
    text = f"JB,NMyard,DT01-01-2026,TM09:00:00\nMO,AD0,UN{unit},SF1.00000000,EC0,EO0.0,AU{int(gon)}\n"
    for name in CONTROL:
        text += "SP,PN{},N {:.4f},E {:.4f},EL{:.4f},--pin, iron\n".format(name, *(size * v for v in TRUTH[name]))
    for station, (height, zero) in STATIONS.items():
        text += f"OC,OP{station},N 0.0,E 0.0,EL0.0\nLS,HI{size * height:.4f}\nLS,HR{size * PRISM:.4f}\n"
        text += f"BK,OP{station},BP0,BS{turned(zero)},BC0.0000\n--a comment\n"
        for target, direction, zenith, slope in shots(station):
            angle = {"AR": direction, "AL": -direction, "DR": direction - 180, "DL": 180 - direction}.get(
                horizontal, direction + zero
            ) % 360
            quadrant = int(angle // 90)
            bearing = "NSSN"[quadrant] + turned(90 - angle % 90 if quadrant % 2 else angle % 90) + "EEWW"[quadrant]
            rest = {
                "ZE": f"ZE{turned(zenith)},SD{size * slope:.4f}",
                "VA": f"VA{turned(90 - zenith)},SD{size * slope:.4f}",
                "CE": f"CE{size * slope * math.cos(math.radians(zenith)):.4f},"
                f"HD{size * slope * abs(math.sin(math.radians(zenith))):.4f}",
            }[vertical]
            text += f"{'FR' if zenith > 180 else 'FD'},OP{station},FP{target},{horizontal}"
            text += f"{bearing if horizontal == 'BR' else turned(angle)},{rest},--peg\n"
    return text


def element(tag, number="", **children):
    inner = "".join(f"<{key}>{value}</{key}>" for key, value in children.items())
    return f'<{tag} ID="{number}">{inner}</{tag}>\n' if number else inner


def jobxml(applies="true"):
    text = '<?xml version="1.0" encoding="UTF-8"?>\n<JOBFile jobName="yard">\n<FieldBook>\n'
    text += element("AtmosphereRecord", "air", PPM=80, ApplyPPMToRawDistances=applies)
    for name in CONTROL:
        grid = element("", **dict(zip(("North", "East", "Elevation"), TRUTH[name])))
        text += element("PointRecord", f"p{name}", Name=name, Method="Coordinates", Grid=grid)
    for station, (height, _) in STATIONS.items():
        text += element("StationRecord", station, StationName=station, TheodoliteHeight=height, AtmosphereID="air")
    for station in STATIONS:
        links = {"StationID": station, "TargetID": "prism"}
        for number, (target, direction, zenith, slope) in enumerate(shots(station)):
            raw = (slope + 0.035) / (1 + 80e-6 * (applies == "true"))
            circle = element("", HorizontalCircle=direction, VerticalCircle=zenith, EDMDistance=raw)
            text += element(
                "PointRecord", f"{station}-{number}", Name=target, Classification="Check", Circle=circle, **links
            )
        wrong = element("", HorizontalCircle=1, VerticalCircle=90, EDMDistance=1)
        text += element("PointRecord", f"{station}-x", Name="A", Deleted="true", Circle=wrong, **links)
        text += element("PointRecord", f"{station}-m", Name="A", MTA=circle, **links)
    return (
        text + element("TargetRecord", "prism", PrismConstant=-0.035, TargetHeight=PRISM) + "</FieldBook>\n</JOBFile>\n"
    )


def landxml(angle="", length="meter", link="sight", version="1.2"):
    size = {"meter": 1, "foot": 1 / 0.3048, "USSurveyFoot": 1 / US_FOOT}[length]
    turned = {"": math.radians, "grads": lambda d: d / 0.9, "decimal degrees": float, "decimal dd.mm.ss": packed}[angle]
    unit = f' angularUnit="{angle}"' if angle else ""
    text = f'<LandXML xmlns="http://www.landxml.org/schema/LandXML-{version}">\n'
    text += f'<Units><Metric linearUnit="{length}"{unit}/></Units>\n<CgPoints>\n'
    for name in CONTROL:
        text += f'<CgPoint name="{name}" pntSurv="control">{" ".join(str(size * v) for v in TRUTH[name])}</CgPoint>\n'
    text += "</CgPoints>\n<Survey>\n"
    for station, (height, _) in STATIONS.items():
        own, sights = f' setupID="i{station}"', ""
        for number, (target, direction, zenith, slope) in enumerate(shots(station)):
            name = {"sight": f'name="{target}@{number}"', "group": f'desc="{target}"'}.get(link, f'pntRef="{target}"')
            sights += f'<RawObservation{own * (link == "sight")} horizAngle="{turned(direction - 360)}" '
            sights += f'zenithAngle="{turned(zenith)}" slopeDistance="{size * slope}" targetHeight="{size * PRISM}">'
            sights += f"<TargetPoint {name}/></RawObservation>\n"
        sights += f'<RawObservation{own} status="deleted" horizAngle="1"><TargetPoint name="A"/></RawObservation>\n'
        setup = f'<InstrumentSetup id="i{station}" stationName="{station}" instrumentHeight="{size * height}">\n'
        if link == "inside":
            text += f"{setup}{sights}</InstrumentSetup>\n"
        else:
            text += f"{setup}</InstrumentSetup>\n<ObservationGroup{own * (link == 'group')}><TargetPoint name='no'/>\n"
            text += f"<Backsight{own}/>\n" * (link == "backsight") + f"{sights}</ObservationGroup>\n"
    return text + "</Survey>\n</LandXML>\n"


# Two levelled lines. The turning points 1 and 2 of the second are not those of the first.
LINES = (
    (("BM1", 20.0), ("1", 20.4), ("2", 21.1), ("BM2", 21.35)),
    (("BM2", 21.35), ("1", 20.9), ("2", 20.2), ("BM1", 20.0)),
)
KERB = 20.25


def setups(line, method):
    """For each set-up: its readings in the order of the method as (letter, second, point, value), and its end."""
    for number, ((back, low), (fore, high)) in enumerate(zip(line, line[1:])):  # noqa: RUF007
        order = method.removeprefix("a")
        order = order.translate(str.maketrans("BF", "FB")) if method[0] == "a" and number % 2 else order
        readings = []
        for at, letter in enumerate(order):
            second, (point, height) = letter in order[:at], (back, low) if letter == "B" else (fore, high)
            readings.append(
                (letter, second, point, 22.0 - height + 0.0002 * (len(order) == 4) * (letter == "B") * (1 - 2 * second))
            )
        yield readings + [("I", False, "Kerb", 22.0 - KERB)] * (back == "BM1"), fore, high


def gsi_level(method="BFFB"):
    text = ""
    for line in LINES:
        text += f"410001+?......{('BF', 'BFFB', 'aBF', 'aBFFB').index(method) + 1} \n"
        text += word("110002", line[0][0]) + word("83..58", line[0][1] * 1e5) + "\n"
        for readings, fore, height in setups(line, method):
            for letter, second, point, value in readings:
                index = {"B": (331, 335), "F": (332, 336), "I": (333,)}[letter][second]
                text += word("110003", point) + word("32...8", 25e5) + word(f"{index}.08", value * 1e5) + "\n"
            text += word("110004", fore) + word("574..8", 50e5) + word("83..08", height * 1e5) + "\n"
    return text


def m5_level(method="BF", labels=("Rb", "Rf", "Rz", "HD"), heights=True):
    records = []
    for line in LINES:
        records += [
            ("TO", f"Start-Line {method:>10}     1"),
            ("KD1", f"{line[0][0]:>8}", None, None, ("Z", f"{line[0][1]:.4f}", "m")),
        ]
        for readings, fore, height in setups(line, method):
            records.append(("KD1", f"{fore:>8}#####", (labels[1], "9.9999", "m")))
            for letter, _, point, value in readings:
                reading = (labels["BFI".index(letter)], f"{value:.4f}", "m")
                records.append(("KD1", f"{point:>8}      13:11:041   1", reading, (labels[3], "25.00", "m")))
            records += [("KD1", f"{fore:>8}", None, None, ("Z", f"{height:.4f}", "m"))] * heights
        records.append(("TO", "End-Line"))
    return m5_lines(records)


def control_list():
    return "name,north,east,height\n" + "".join(
        "{},{:.3f},{:.3f},{:.3f}\n".format(name, *TRUTH[name]) for name in CONTROL
    )
