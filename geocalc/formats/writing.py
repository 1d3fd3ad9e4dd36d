"""From a Survey to a file, in the format that the file's suffix names."""

import os
import re
from pathlib import Path

from geocalc.formats.registry import WRITERS
from geocalc.late import loaded
from geocalc.model.errors import GeocalcError
from geocalc.model.survey import Survey
from geocalc.model.words import listed


def write(survey: Survey, suffix: str, folder: Path = Path()) -> tuple[bytes, list[str]]:
    """The content of a file in this folder, and a warning for each thing that it holds otherwise or not at all."""
    if suffix.lower() not in WRITERS:
        mend = f"End the name in {listed(list(WRITERS), joiner='or')}."
        raise GeocalcError(f"no format that can be written ends in '{suffix}'", mend=mend)
    text, warnings = loaded(WRITERS[suffix.lower()])(_seen_from(folder, survey))
    if any(setup.micrometer and setup.first_set >= 0 for setup in survey.setups):
        warnings.append("The directions are written as corrected for the micrometer's run.")
    if not survey.source.account and _has_comments(survey.source.text):
        warnings.append(f"The comments in {survey.source.name} are not carried over.")
    return text.encode(), warnings


def _seen_from(folder: Path, survey: Survey) -> Survey:
    """With its geoid named as from this folder."""
    surface = survey.head.surface
    if not surface.geoid:
        return survey
    from geocalc.model.geoid import GeoidModel

    try:
        path = os.path.relpath(os.path.realpath(surface.geoid.path), os.path.realpath(folder))
    except ValueError:  # it is on another drive
        path = str(Path(surface.geoid.path).resolve())
    return survey._replace(head=survey.head._replace(surface=surface._replace(geoid=GeoidModel(Path(path).as_posix()))))


def _has_comments(text: str) -> bool:
    """A # within a quoted code begins none."""
    text = re.sub(r"""code: (?:"[^"\n]*"|'[^'\n]*')""", "", text)
    return bool(re.search(r"<!--|(?:^| )#|[ ,{]note:", text, re.MULTILINE))
