"""Reads a gama-local file: its parameters, its points, and what takes part in the adjustment."""

import math
from contextlib import suppress
from pathlib import PurePath

import numpy as np

from geocalc.formats.book.entries import Faults, TooManyFaults
from geocalc.formats.gama.elements import Element, parse
from geocalc.formats.gama.groups import DASHED, GroupReader, default_sigmas
from geocalc.formats.surroundings import Surroundings
from geocalc.model.builder import SurveyBuilder
from geocalc.model.errors import Source
from geocalc.model.head import Head, Sigmas
from geocalc.model.kinds import Kind
from geocalc.model.survey import Survey
from geocalc.model.units import AXES, Units
from geocalc.model.words import counted, listed

SIGMA_APR = 10.0
_STATUS = ("xy", "z", "xyz", "XY", "Z", "XYZ", "XYz", "xyZ")


def read_gama(source: Source, surroundings: Surroundings) -> Survey:
    """The survey of an input file of gama-local."""
    faults = Faults()
    with suppress(TooManyFaults), faults:
        root = parse(source, faults)
        if len(root.children) != 1:
            raise root.error(f"<{root.tag}> must hold one <network>", "Keep one network in a file.")
        survey = _read_network(root.children[0], faults)
    faults.raise_any()
    return survey


def _read_network(network: Element, faults: Faults) -> Survey:
    builder = SurveyBuilder(network.source, _head(network, faults))
    taking_part = _read_points(network, builder, faults)
    sigma_apr = SIGMA_APR  # Gama weighs a levelled section by the value that it has read so far
    for section in network.children:
        with faults:
            if "sigma-apr" in section:
                sigma_apr = section.number("sigma-apr")
            reader = GroupReader(builder, faults, section, sigma_apr)
            for group in section.all("obs", "height-differences", "coordinates", "vectors"):
                with faults:
                    reader.read(group)
    survey = _without_idle_points(builder.build(), taking_part)
    tilted = any("latitude" in each or "ellipsoid" in each for each in network.all("parameters"))
    if tilted and survey.observations.are(Kind.ZENITH).any():
        survey.warnings.append(
            "`latitude` and `ellipsoid` are not used: plumb lines are taken as parallel. For the earth's curvature,"
            " convert the file to a field book and give it a `surface`."
        )
    return survey


def _head(network: Element, faults: Faults) -> Head:
    note = "\n".join(line.strip() for each in network.all("description") for line in each.content.strip().split("\n"))
    title, _, rest = note.partition("\n")
    if "epoch" in network:
        rest += f"\nEpoch {network.attributes['epoch']}"
    head = Head(title or PurePath(network.source.name).name, _units(network), skip_undetermined=True, note=rest.strip())
    with faults:
        head = head._replace(axes=network.word("axes-xy", AXES, "ne"))
    with faults:
        sense = network.word("angles", ("left-handed", "right-handed"), "left-handed")
        head = head._replace(clockwise=sense == "left-handed")
    unit = SIGMA_APR
    for parameters in network.all("parameters"):
        with faults:
            unit = parameters.positive("sigma-apr") if "sigma-apr" in parameters else unit
            head = _with_parameters(head, parameters)
    sigmas = Sigmas()
    if first := next(network.all("points-observations"), None):
        with faults:
            sigmas = default_sigmas(first)
    groups = (group for section in network.children for group in section.children)
    by_length = any("stdev" not in dh and "dist" in dh for group in groups for dh in group.all("dh"))
    return head._replace(sigmas=sigmas._replace(unit=unit, levelling=unit if by_length else None))


def _with_parameters(head: Head, parameters: Element) -> Head:
    if "sigma-act" in parameters:
        head = head._replace(apriori=parameters.word("sigma-act", ("apriori", "aposteriori"), "") == "apriori")
    if "conf-pr" in parameters:
        head = head._replace(confidence=parameters.number("conf-pr"))
        if not 0.01 <= parameters.number("conf-pr") < 1:
            raise parameters.error("conf-pr must lie between 0.01 and 1", "For 95 % write 0.95.", "conf-pr")
    return head


def _units(network: Element) -> Units:
    """Gon, unless most of the angles are in degrees."""
    groups = (group for section in network.children for group in section.all("obs"))
    angles = (each for group in groups for each in group.all("direction", "angle", "z-angle", "azimuth"))
    dashed = [DASHED.fullmatch(angle.attributes.get("val", "").strip()) is not None for angle in angles]
    if not dashed:
        dashed = [each.attributes.get("angular") == "360" for each in network.all("parameters")]
    return Units("dms" if 2 * sum(dashed) > len(dashed) else "gon")


class _DeclaredPoint:
    """What the file has said of a point so far. Its status, in plan and in height, is "", fix, adj or ADJ."""

    def __init__(self, line: int) -> None:
        self.line = line
        self.xyz = [math.nan] * 3
        self.status = ["", ""]

    def update(self, element: Element) -> None:
        if ("x" in element) != ("y" in element):
            raise element.error("this point has only one of its two plane coordinates", "Give both, or neither.")
        self.xyz = [element.number(key, old) for key, old in zip("xyz", self.xyz)]
        adjusted = element.word("adj", _STATUS, "")
        fixed = element.word("fix", _STATUS, "").lower()
        for part, letter in enumerate("xz"):
            if letter in fixed:
                self.status[part] = "fix"
            elif letter in adjusted.lower():
                self.status[part] = "adj" if letter in adjusted else "ADJ"


def _read_points(network: Element, builder: SurveyBuilder, faults: Faults) -> list[list[bool]]:
    """List the points, and say of each whether it takes part in plan and in height."""
    points: dict[str, _DeclaredPoint] = {}
    for section in network.all("points-observations"):
        for child in section.all("point", "coordinates"):
            for element in [child] if child.tag == "point" else child.all("point"):
                with faults:
                    points.setdefault(element.text("id"), _DeclaredPoint(element.line)).update(element)
    taking_part = []
    for name, point in points.items():
        given = point.xyz[0], point.xyz[2]
        plan, height = ("" if s == "fix" and math.isnan(value) else s for s, value in zip(point.status, given))
        builder.list_point(
            name, point.line, point.xyz, (plan == "fix", height == "fix"), (plan == "ADJ", height == "ADJ")
        )
        taking_part.append([bool(plan), bool(height)])
    return taking_part


def _without_idle_points(survey: Survey, taking_part: list[list[bool]]) -> Survey:
    """Gama leaves out what is measured to coordinates that are neither fixed nor adjusted. So do we, and say so."""
    rows = survey.observations
    names = survey.points.names
    idle = np.ones((len(names) + 1, 2), bool)
    idle[: len(taking_part)] = ~np.array(taking_part, bool).reshape(-1, 2)
    idle[-1] = False  # it serves back = -1
    ends = np.stack([rows.start, rows.end, rows.back])
    culprits = (idle[ends, 0] & rows.in_plan) | (idle[ends, 1] & rows.in_height)
    lost = culprits.any(axis=0)
    if lost.any():
        survey.warnings.append(
            f"Left out, as in Gama: {counted(int(lost.sum()), 'observation')} (from line {rows.line[lost][0]}) to"
            f" {listed([names[point] for point in sorted(set(ends[culprits].tolist()))])}, for want of a <point> with"
            " `adj`, or with `fix` and coordinates, in the axes observed."
        )
    return survey.with_observations(used=~lost)
