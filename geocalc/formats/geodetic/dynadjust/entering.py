"""From the records of a DynAdjust file to a survey, whichever syntax they came in."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import groupby
from pathlib import Path

import numpy as np

from geocalc.arrays import Floats
from geocalc.formats.columns import NotPlain
from geocalc.formats.geodetic.dynadjust.clusters import enter_cluster, enter_vectors
from geocalc.formats.geodetic.dynadjust.measurements import DnaMeasurements
from geocalc.formats.geodetic.dynadjust.records import DnaCluster, DnaFile, DnaMeasurement, DnaSet, DnaVectors
from geocalc.formats.geodetic.dynadjust.stations import enter_stations
from geocalc.formats.geodetic.survey import GeodeticSurvey, realisation_of
from geocalc.formats.surroundings import Surroundings
from geocalc.model.ellipsoid import horizons
from geocalc.model.epochs import Realisation, parse_epoch
from geocalc.model.errors import GeocalcError, Source
from geocalc.model.survey import Survey
from geocalc.model.words import counted, listed

FEW = 10  # vectors; a shorter run is entered one by one
Decode = Callable[[Source], DnaFile]
_NAME_THE_PAIR = "Name this file and its station file alike: job.msr and job.stn, or jobmsr.xml and jobstn.xml."


def survey_from(source: Source, surroundings: Surroundings, decode: Decode) -> Survey:
    """`decode` knows the file's syntax. Raises GeocalcError."""
    file = decode(source)
    if not file.stations and not file.measurements:
        raise source.error("this file has no station and no measurement", file.line, "Copy or export it again.")
    survey, realisation = _with_stations(file, surroundings)
    measurements = DnaMeasurements(survey, file, realisation)
    station_horizons = DnaHorizons(file, surroundings, decode)
    realisations: dict[tuple[str, str], Realisation] = {}  # by the frame and the epoch as written

    def stated_by(cluster: DnaCluster) -> Realisation:
        stated = (cluster.frame, cluster.epoch)
        if stated not in realisations:
            realisations[stated] = _realisation(source, cluster.line, *stated).over(realisation)
        return realisations[stated]

    for record in _with_vectors_together(file):
        if isinstance(record, DnaMeasurement):
            measurements.enter(record)
        elif isinstance(record, DnaSet):
            measurements.enter_set(record)
        elif isinstance(record, DnaCluster):
            enter_cluster(survey, record, stated_by(record), station_horizons.at)
        else:
            try:
                enter_vectors(survey, record, list(map(stated_by, record.samples)), station_horizons.at)
            except (NotPlain, GeocalcError):  # one by one, the first that is wrong says why
                for vector in record.singly():
                    enter_cluster(survey, vector, stated_by(vector), station_horizons.at)
    survey.builder.warnings += file.warnings()
    return survey.build(_remark(file, realisation, station_horizons.borrowed))


def _with_vectors_together(file: DnaFile) -> Iterator[DnaMeasurement | DnaSet | DnaCluster | DnaVectors]:
    """Its measurements, with each run of single vectors as one."""
    for are_vectors, run in groupby(file.measurements, lambda one: isinstance(one, DnaCluster) and one.type == "G"):
        records = list(run)
        if are_vectors and len(records) >= FEW:
            yield DnaVectors.of([record for record in records if isinstance(record, DnaCluster)])
        else:
            yield from records


def _with_stations(file: DnaFile, surroundings: Surroundings) -> tuple[GeodeticSurvey, Realisation]:
    """A survey of its stations, and the file's own frame and epoch."""
    realisation = _realisation(file.source, file.line, file.frame, file.epoch)
    survey = GeodeticSurvey(file.source, realisation.frame, surroundings.crs, refraction=0.0)
    enter_stations(survey, file, realisation)
    return survey, realisation


def _realisation(source: Source, line: int, frame: str, epoch: str) -> Realisation:
    try:
        year = parse_epoch(epoch) if epoch else None
    except GeocalcError as error:
        raise source.error(error.message, line, "Write the epoch as dd.mm.yyyy.", epoch) from None
    return realisation_of(source, line, frame, year)


class DnaHorizons:
    """North, east and up at the stations, which the scalars P, L and H of a vector need.

    A file of measurements alone has no places. They then come from the station file beside it, which has `stn` in its
    name where this has `msr`. Nothing else is taken from that file.
    """

    def __init__(self, file: DnaFile, surroundings: Surroundings, decode: Decode) -> None:
        self._file = file
        self._surroundings = surroundings
        self._decode = decode
        self.borrowed = ""  # the name of that station file, once it has served

    def at(self, name: str, line: int) -> Floats:
        """(3, 3): the rows are the unit vectors in geocentric axes. Raises GeocalcError."""
        if name in self._own:
            return self._own[name]
        path = _station_file(self._file.source)
        if name not in self._beside:
            message = f"the scalars P, L and H differ, and so need the place of {name}, which this file does not give"
            mend = f"List {name} in {path.name}, in the same folder." if path else _NAME_THE_PAIR
            raise self._file.source.error(message, line, mend, name)
        self.borrowed = path.name if path else ""
        return self._beside[name]

    @cached_property
    def _own(self) -> dict[str, Floats]:
        return self._of_stations(self._file)

    @cached_property
    def _beside(self) -> dict[str, Floats]:
        path = _station_file(self._file.source)
        if path is None or not path.is_file():
            return {}
        source, _ = self._surroundings.text_of(path)
        return self._of_stations(self._decode(source))

    def _of_stations(self, file: DnaFile) -> dict[str, Floats]:
        survey, _ = _with_stations(file, self._surroundings)
        points = survey.builder.build().points
        latitude, longitude = np.radians(survey.chart.geographic(points.given))
        return dict(zip(points.names, horizons(latitude, longitude)))


def _station_file(source: Source) -> Path | None:
    """Its path, if the name of this file has `msr` in it."""
    path = Path(source.name)
    found = re.fullmatch("(.*)(msr|MSR)(.*)", path.name)
    if not found:
        return None
    return path.with_name(found[1] + ("stn" if found[2] == "msr" else "STN") + found[3])


def _remark(file: DnaFile, realisation: Realisation, station_file: str) -> str:
    """One sentence."""
    counts = Counter({"station": len({station.name for station in file.stations})})
    for record in file.measurements:
        if isinstance(record, DnaCluster):
            counts["position" if record.type == "Y" else "vector"] += len(record.members)
        elif isinstance(record, DnaVectors):
            counts["vector"] += len(record.sort)
        else:
            counts["direction set" if isinstance(record, DnaSet) else "single measurement"] += 1
    contents = listed([counted(count, noun) for noun, count in counts.items() if count])
    frame = f" in {realisation.frame}" if realisation.frame else " in no named frame"
    clauses = [f"DynAdjust's {file.syntax}{frame}, with {contents}"]
    if any(station.type == "UTM" and station.zone.isdigit() for station in file.stations):
        clauses.append("a UTM zone without a letter is taken as south")
    if any(record.type in "VZ" for record in file.measurements if isinstance(record, DnaMeasurement)):
        clauses.append("DynAdjust applies no refraction to zenith angles")
    if station_file:
        clauses.append(f"the scalars P, L and H act at the places in {station_file}")
    return "; ".join(clauses) + "."
