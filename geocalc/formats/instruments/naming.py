"""The user's changes to a file's names, and the names that geocalc makes for points that have none of their own."""

import re

from geocalc.formats.instruments.job import Job
from geocalc.formats.instruments.options import ImportOptions
from geocalc.model.errors import nearest
from geocalc.model.words import listed

LOCAL = re.compile(r".*@[0-9]+(\.[0-9]+)*")  # a name that holds within its file only


def local(name: str, line: int) -> str:
    """A name of its own for a point that shares one, or has none."""
    return f"{name}@{line}"


class Names:
    """Applies `names`, `omit` and `omit_lines`, and notes which of them met anything."""

    def __init__(self, options: ImportOptions) -> None:
        self.options = options
        self.changes = options.names or {}
        self.met: set[str] = set() if options.met is None else options.met
        self.lines_met: set[range] = set()

    def __call__(self, name: str) -> str:
        """The name as the user has changed it."""
        self.met.add(name)
        name = self.changes.get(name, name)
        self.met.add(name)
        return name

    def omits(self, line: int, *names: str | None) -> bool:
        """Whether the user leaves out this line, or any of these points."""
        spans = [span for span in self.options.omit_lines if line in span]
        self.lines_met.update(spans)
        return bool(spans) or any(name in self.options.omit for name in names)

    def warnings(self) -> list[str]:
        """Of the user's changes that met nothing in the file."""
        warnings = []
        absent = [name for name in (*self.changes, *sorted(self.options.omit)) if name not in self.met]
        if absent and self.options.met is None:
            like = nearest(absent[0], self.met)
            hint = f" Did you mean {like}?" if like else ""
            warnings.append(f"`names` or `omit` has {listed(absent)}, but no point is so called.{hint}")
        if idle := [str(span.start) for span in self.options.omit_lines if span not in self.lines_met]:
            warnings.append(f"`omit_lines` has {listed(idle)}, where no observation stands.")
        return warnings


def omit_lines(job: Job, names: Names) -> None:
    """Before anything is made of the shots, so that a wrong one misleads nothing."""
    for _, circle in job.circles:
        for shot in circle.shots:
            if names.omits(shot.line):
                job.skip("omitted", shot.line)
        circle.shots = [shot for shot in circle.shots if not names.omits(shot.line)]


def rename(job: Job, names: Names) -> None:
    """Gives every point of a total station's job its final name, and takes out those that the user omits."""
    for station in job.stations:
        station.name = names(station.name or "")
        station.means = [mean._replace(target=names(mean.target)) for mean in station.means]
    for station, circle in job.circles:
        kept = []
        for shot in circle.shots:
            target = names(shot.target)
            if names.omits(shot.line, station.name, target, shot.target, shot.target.rpartition("@")[0]):
                job.skip("omitted", shot.line)
            elif target == station.name:
                job.lose("sights from a station to itself", shot.line, "Check `names`.")
            else:
                kept.append(shot._replace(target=target))
        circle.shots = kept
        if backsight := circle.backsight:
            target = names(backsight.target)
            unwanted = target == station.name or names.omits(backsight.line, target, backsight.target)
            circle.backsight = None if unwanted else backsight._replace(target=target)
    renamed = [stated._replace(name=names(stated.name)) for stated in job.stated]
    job.stated = [new for old, new in zip(job.stated, renamed) if names.options.omit.isdisjoint((old.name, new.name))]
    job.azimuths = {(names(start), names(end)): azimuth for (start, end), azimuth in job.azimuths.items()}
    own = {name: code for name, code in job.codes.items() if name not in names.changes}
    job.codes = {names(name): code for name, code in job.codes.items()} | own
