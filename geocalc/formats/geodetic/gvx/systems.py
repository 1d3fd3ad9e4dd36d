"""The REFERENCE_SYSTEMs of a GVX file: their units, and their frames under the names that makers write."""

import re
from typing import NamedTuple

from geocalc.formats.geodetic.gvx.elements import by_id, referred
from geocalc.formats.markup import Node
from geocalc.model.epochs import Realisation
from geocalc.model.errors import GeocalcError, Source
from geocalc.model.frames import frame_named
from geocalc.model.units import METRE_WORDS

_UNITS = {"LINEAR_UNIT": METRE_WORDS, "ANGULAR_UNIT": ("decimal degrees", "degrees", "degree")}
# At the end of a name. A year without decimals is an epoch only if it is called so: NAD83(2011) has none.
_EPOCH = re.compile(
    r"(?:(?:epoch|@)[ :=]{0,3}((?:19|20)[0-9]{2}(?:\.[0-9]*)?)|(?<![0-9])((?:19|20)[0-9]{2}\.[0-9]+))[ )\]]*$",
    re.IGNORECASE,
)
_SHORT_NAMES = {
    r"North American Datum (?:of )?1983|NAD[ _]?1983": "NAD83",
    r"World Geodetic System (?:of )?1984|WGS[ _]?1984": "WGS84",
    r"International Terrestrial Reference Frame": "ITRF",
    r"European Terrestrial Reference Frame": "ETRF",
}


class GvxSystem(NamedTuple):
    realisation: Realisation  # with EPSG's name for the frame, or else the file's; and the epoch in that name
    is_known: bool


class GvxSystems:
    def __init__(self, source: Source, root: Node) -> None:
        self.source = source
        self.warnings: list[str] = []
        self._by_id = {key: self._read(node) for key, node in by_id(source, root, "REFERENCE_SYSTEM").items()}

    def named_in(self, parent: Node) -> GvxSystem | None:
        """That of the element's REFERENCE_SYSTEM_ID, if it has one."""
        key = parent.child("REFERENCE_SYSTEM_ID")
        return referred(self.source, key.line, key.content, "REFERENCE_SYSTEM", self._by_id) if key.content else None

    def _read(self, node: Node) -> GvxSystem:
        """The CODE goes before the NAME, which is meant for people."""
        self._check_units(node)
        name = " ".join(node.child("NAME").content.split())
        bare_name, epoch = _without_epoch(name)
        code = node.child("CODE").content
        by_code = _known(re.sub(r"(?i)^EPSG[ :_]*", "EPSG:", code))
        by_name = _known(bare_name)
        if by_code and by_name and by_code != by_name:
            self.warnings.append(
                f"The REFERENCE_SYSTEM on line {node.line} is called {name}, and its CODE {code} means {by_code}. "
                "The CODE is taken."
            )
        frame = by_code or by_name
        as_written = name or code or f"REFERENCE_SYSTEM {node.child('ID').content}"
        return GvxSystem(Realisation(frame or as_written, epoch), bool(frame))

    def _check_units(self, node: Node) -> None:
        for tag, allowed in _UNITS.items():
            unit = node.child(tag).child("NAME")
            if unit.content and unit.content.lower() not in allowed:
                message = f"the {tag} is '{unit.content}', and GVX allows only {allowed[0]}"
                raise self.source.error(message, unit.line, f"Export the file in {allowed[0]}.", unit.content)


def _without_epoch(name: str) -> tuple[str, float | None]:
    """'NAD 83 (2011) epoch 2010.00' is 'NAD 83 (2011)' and 2010."""
    found = _EPOCH.search(name)
    if not found:
        return name, None
    return name[: found.start()].rstrip(" ([,;:_-"), float(found[1] or found[2])


def _known(name: str) -> str:
    """EPSG's name for the frame, or nothing. A bare number is not taken, as it may be of ISO's register."""
    if not name or name.isdigit():
        return ""
    for long_name, short_name in _SHORT_NAMES.items():
        name = re.sub(long_name, short_name, name, flags=re.IGNORECASE)
    try:
        return frame_named(name).name
    except GeocalcError:
        return ""
