"""The bundles that are still to be laid, and which of them are worth another try.

One that could not be laid fails again until something changes at one of its points. A long day has a thousand, and
trying each again whenever any one is laid would take minutes.
"""

from collections import defaultdict
from collections.abc import Iterator

from geocalc.formats.instruments.assembly.datum.bundles import SetupBundle, figures_of
from geocalc.graph import DisjointSets

Figure = list[SetupBundle]


class Agenda:
    """Bundles and figures come in the file's order."""

    def __init__(self, bundles: list[SetupBundle]) -> None:
        self.pending = dict.fromkeys(bundles)
        self._numbers = {bundle: number for number, bundle in enumerate(bundles)}
        self._standing: defaultdict[str, list[SetupBundle]] = defaultdict(list)
        self._naming: defaultdict[str, list[SetupBundle]] = defaultdict(list)
        self._recorded: defaultdict[tuple[float, float], list[SetupBundle]] = defaultdict(list)
        joined: DisjointSets[str] = DisjointSets()
        for bundle in bundles:
            self._standing[bundle.name].append(bundle)
            self._recorded[bundle.station.place[:2]].append(bundle)
            for name in {bundle.name, bundle.circle.first_target, *bundle.directions}:
                self._naming[name].append(bundle)
            for name in bundle.lengths:
                joined.join(bundle.name, name)

        # A part has the bundles that hang together by any point. No figure reaches beyond its part.
        self._part = {bundle: joined.part(bundle.name) for bundle in bundles}
        self._members: defaultdict[str, list[SetupBundle]] = defaultdict(list)
        for bundle, part in self._part.items():
            self._members[part].append(bundle)
        self._figures: dict[str, list[Figure]] = {}  # by part, until one of its bundles is laid
        self._to_tie = set(bundles)
        self._to_hang = set(bundles)

    def standing_on(self, name: str) -> list[SetupBundle]:
        """All the bundles of this station, laid or not."""
        return self._standing.get(name, [])

    def recorded_with(self, bundle: SetupBundle) -> list[SetupBundle]:
        """All whose records give the same place as its own."""
        return self._recorded[bundle.station.place[:2]]

    def strike_off(self, bundle: SetupBundle) -> None:
        """It has been laid."""
        del self.pending[bundle]
        self._figures.pop(self._part[bundle], None)

    def try_again(self, bundles: list[SetupBundle]) -> None:
        """Something has changed that bears on these."""
        self._to_tie.update(bundles)
        self._to_hang.update(bundles)

    def try_again_at(self, name: str) -> None:
        """Something has changed for all that stand on this point or sight it."""
        self.try_again(self._naming.get(name, []))

    def bundles_to_tie(self) -> Iterator[SetupBundle]:
        """One pass. Each counts as tried once it is given."""
        for bundle in list(self.pending):
            if bundle in self._to_tie:
                self._to_tie.remove(bundle)
                yield bundle

    def figures(self) -> list[Figure]:
        """The rigid figures of the pending bundles."""
        for part, members in self._members.items():
            if part not in self._figures:
                pending = [bundle for bundle in members if bundle in self.pending]
                self._figures[part] = figures_of(pending)
                self._to_hang.update(pending)
        figures = [figure for own in self._figures.values() for figure in own]
        return sorted(figures, key=lambda figure: self._numbers[figure[0]])

    def figures_to_hang(self, figures: list[Figure]) -> Iterator[Figure]:
        """Of these. Each counts as tried once it is given."""
        for figure in figures:
            if not self._to_hang.isdisjoint(figure):
                self._to_hang.difference_update(figure)
                yield figure
