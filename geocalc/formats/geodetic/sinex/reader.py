"""From a SINEX file to a survey: its estimates are observed positions, and approximate points too."""

from collections import Counter

import numpy as np

from geocalc.formats.digits import NOTHING
from geocalc.formats.geodetic.gnss import last_line
from geocalc.formats.geodetic.sinex import datum
from geocalc.formats.geodetic.sinex.blocks import (
    ESTIMATE,
    MATRIX,
    NORMALS,
    SinexBlock,
    announced_estimates,
    only_block,
    read_blocks,
)
from geocalc.formats.geodetic.sinex.estimates import AXES, VELOCITIES, SinexStation, read_parameters, stations_of
from geocalc.formats.geodetic.sinex.matrix import SinexCluster, read_clusters
from geocalc.formats.geodetic.sinex.notes import SinexNotes, read_notes
from geocalc.formats.geodetic.survey import GeodeticSurvey
from geocalc.formats.surroundings import Surroundings
from geocalc.model.epochs import Realisation
from geocalc.model.errors import GeocalcError, Source
from geocalc.model.survey import Survey
from geocalc.model.words import counted, listed

AGREEMENT = 0.1  # between a sigma of the matrix and that of the estimate, which may have few digits


def read_sinex(source: Source, surroundings: Surroundings) -> Survey:
    """Raises GeocalcError."""
    blocks = read_blocks(source)
    notes = read_notes(source, blocks)
    estimates = only_block(source, blocks, ESTIMATE)
    parameters = read_parameters(source, estimates) if estimates else {}
    stations = stations_of(source, parameters, notes.names)
    if not stations:
        raise _no_positions(source, blocks)

    survey = GeodeticSurvey(source, notes.frame, surroundings.crs)
    matrix = only_block(source, blocks, MATRIX)
    clusters = read_clusters(survey, matrix, list(parameters), stations) if matrix else ()
    survey.builder.warnings += notes.cautions
    solution = SinexSolution(survey, notes, stations)
    for cluster in clusters:
        solution.add_cluster(cluster)
    solution.add_the_rest(has_normals=any(block.name == NORMALS for block in blocks))

    others = Counter(parameter.kind for parameter in parameters.values() if parameter.kind not in AXES)
    survey.builder.warnings += _warnings(source, stations, others)
    return survey.build(_remark(notes, len(stations), len(solution.fixed), others.total()))


class SinexSolution:
    """Enters the stations: first those of the matrix, cluster by cluster, and then the rest."""

    def __init__(self, survey: GeodeticSurvey, notes: SinexNotes, stations: list[SinexStation]) -> None:
        self.survey = survey
        self.notes = notes
        self.fixed: list[SinexStation] = []
        self._waiting = {station.name: station for station in stations}
        self._disagreeing: list[str] = []
        self._has_matrix = False
        for station in stations:
            survey.builder.point(station.name, station.line)

    def add_cluster(self, cluster: SinexCluster) -> None:
        """Raises GeocalcError unless its matrix is a covariance, or that of a free net."""
        self._has_matrix = True
        self._compare_sigmas(cluster)
        is_whole_net = len(cluster.stations) == len(self.survey.builder.index)
        cluster = cluster._replace(covariance=cluster.covariance / self.notes.scale)
        if datum.is_singular(cluster.covariance):
            self._observe(self._freed(cluster, is_whole_net))
            return
        self._observe(cluster)
        if sigma := datum.looseness(cluster.covariance):
            self._warn(
                f"The solution for {_names(cluster.stations, 3)} is loosely constrained: its shape is good, but its "
                f"positions are uncertain by {sigma:.2f} m. Fix some of its points to give it a datum."
            )

    def add_the_rest(self, has_normals: bool) -> None:
        """A station that the matrix lacks has only its sigmas. If they are zero, it is fixed."""
        alone = [station for station in self._waiting.values() if any(station.sigmas)]
        self.fixed = [station for station in self._waiting.values() if not any(station.sigmas)]
        for station in alone:
            self._observe(SinexCluster([station], np.diag(np.square(station.sigmas)) / self.notes.scale, station.line))
        for station in self.fixed:
            self._list(station, is_fixed=True)
        if alone:
            whose = f" for {_names(alone)}" if self._has_matrix else ""
            normals = " Its normal equations are not read." if has_normals else ""
            self._warn(
                f"The file has no covariance matrix{whose}, so each X, Y and Z has its standard deviation, "
                f"and no correlation.{normals}"
            )
        if unstated := [station for station in self.fixed if station.site.code not in self.notes.fixed]:
            self._warn(f"A station whose standard deviations are zero is fixed: {_names(unstated)}.")
        if self._disagreeing:
            self._warn(
                f"The standard deviations of {listed(self._disagreeing)} are not those of the matrix, which is taken "
                "as it stands. It may lack the variance factor."
            )

    def _freed(self, cluster: SinexCluster, is_whole_net: bool) -> SinexCluster:
        covariance = datum.with_free_shifts(cluster.covariance) if is_whole_net else None
        if covariance is None:
            message = "the covariance matrix that begins here is not positive definite"
            mend = "Check its terms. If the net was free to turn, or held in single coordinates, fix whole points."
            raise self.survey.source.error(message, cluster.line, mend)
        self._warn(
            "The covariance matrix is singular, as that of a free net is. The net is let shift as a whole, with a "
            f"sigma of {datum.FREE_SHIFT:g} m. Fix some of its points to give it a datum."
        )
        return cluster._replace(covariance=covariance)

    def _observe(self, cluster: SinexCluster) -> None:
        rows = []
        for station in cluster.stations:
            if line := self.notes.fixed.get(station.site.code):
                message = f"{station.name} is called fixed, and has standard deviations on line {station.line}"
                raise self.survey.source.error(message, line, "Remove this line, to take it as observed.")
            self._list(station, is_fixed=False)
            rows += self.survey.position(station.name, station.line, station.position, self._realisation(station))
        covariance = np.where(np.abs(cluster.covariance) < NOTHING, 0.0, cluster.covariance)
        self.survey.correlate(rows, covariance, cluster.line)

    def _list(self, station: SinexStation, is_fixed: bool) -> None:
        realisation = self._realisation(station)
        self.survey.geocentric_point(station.name, station.line, station.position, realisation, (is_fixed, is_fixed))
        del self._waiting[station.name]

    def _realisation(self, station: SinexStation) -> Realisation:
        return Realisation(self.notes.frame, station.epoch)

    def _compare_sigmas(self, cluster: SinexCluster) -> None:
        stated = np.array([station.sigmas for station in cluster.stations])
        of_matrix = np.sqrt(cluster.covariance.diagonal()).reshape(-1, 3)
        differs = (stated > 0) & (np.abs(of_matrix - stated) > AGREEMENT * stated)
        self._disagreeing += [station.name for station, axes in zip(cluster.stations, differs) if axes.any()]

    def _warn(self, warning: str) -> None:
        self.survey.builder.warnings.append(warning)


def _names(stations: list[SinexStation], most: int = 8) -> str:
    return listed([station.name for station in stations], most)


def _no_positions(source: Source, blocks: list[SinexBlock]) -> GeocalcError:
    if normals := next((block for block in blocks if block.name == NORMALS), None):
        mend = f"Solve them with a datum, and export {ESTIMATE} and {MATRIX}."
        return source.error("the file has normal equations, and no estimated positions", normals.line, mend)
    mend = f"Export a solution with STAX, STAY and STAZ under {ESTIMATE}."
    return source.error("the file ends here, and has no estimated positions", last_line(source), mend)


def _warnings(source: Source, stations: list[SinexStation], others: Counter[str]) -> list[str]:
    warnings = []
    if any(kind in others for kind in VELOCITIES):
        warnings.append("The velocities are not used, so each position stays at its own epoch.")
    codes = Counter(station.site.code for station in stations)
    if several := [station for station in stations if codes[station.site.code] > 1]:
        warnings.append(f"Each point code and solution number of a site is a point of its own: {_names(several)}.")
    count = 3 * len(stations) + others.total()
    if (announced := announced_estimates(source)) and announced != count:
        warnings.append(f"The first line announces {counted(announced, 'estimate')}, and the file has {count:,}.")
    return warnings


def _remark(notes: SinexNotes, stations: int, fixed: int, others: int) -> str:
    parts = [f"Read as SINEX: {counted(stations - fixed, 'observed position')}"]
    if fixed:
        parts.append(f" and {counted(fixed, 'fixed point')}")
    parts.append(f" in {notes.frame}" if notes.frame else ", in a frame that the file does not name")
    if notes.scale != 1:
        parts.append(f", with the covariances divided by the variance factor {notes.scale:.6g}")
    if others:
        parts.append(f", leaving out {counted(others, 'other parameter')}")
    return "".join(parts) + "."
