"""What is likely meant by a key that a record does not have."""

from geocalc.formats.book.shapes import Record
from geocalc.model.errors import nearest
from geocalc.model.words import listed

# Surveyors' other words for a key. Likeness alone would lead from slope_distances to distances, or height to weight.
_OTHER_WORDS = {
    "north": "n northing",
    "east": "e easting",
    "height": "h elevation elev rl level",
    "latitude": "lat",
    "longitude": "lon long lng",
    "sets": "directions rounds readings hz",
    "azimuths": "bearing bearings",
    "azimuth": "bearing",
    "distances": "hd horizontal_distance horizontal_distances",
    "slopes": "sd slope_distance slope_distances",
    "zeniths": "v va za zenith_angle zenith_angles vertical_angle vertical_angles",
    "target_height": "height ht th hr prism_height reflector_height rod_height",
    "instrument_height": "height hi ih",
    "bs": "back backsight",
    "is": "intermediate intermediate_sight",
    "fs": "fore foresight",
    "km": "length distance",
    "dh": "height rise dz",
}
_PLACES = {  # of keys that are often put where they do not belong
    "target_height": "It goes with each slope distance and zenith angle: {value: ..., target_height: ...}.",
    "crs": "It goes under `surface`: `surface: {crs: EPSG:...}`.",
    **dict.fromkeys(("point", "bs", "is", "fs"), "The lines of a staff book go under `- readings:` in `levelling`."),
    **dict.fromkeys(("dx", "dy", "dz"), "A GNSS baseline goes under `vectors`."),
}


def hint(key: str, record: Record, first: str) -> str:
    """`key`, and the `first` key on its line, are spelt as keywords."""
    for meant, words in _OTHER_WORDS.items():
        if meant in record.keys and key in words.split():
            return f"Did you mean '{meant}'?"
    if key in _PLACES and record.name in ("a field book", "a station", "a set", "a baseline", "a levelled section"):
        return _PLACES[key]
    if like := nearest(key, record.keys):
        return f"Did you mean '{like}'?"
    misplaced = first == key or first in record.keys
    return (
        "Check its indentation. " if misplaced else ""
    ) + f"The keys here are {listed(list(record.keys), len(record.keys))}."
