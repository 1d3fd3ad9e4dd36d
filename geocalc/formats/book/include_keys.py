"""The keys of an entry under `include`."""

from geocalc.formats.book.shapes import FLAG, SCALAR, Record, by_name, either, list_of

_SOME = either(SCALAR, list_of(SCALAR))
INCLUDE = Record(
    "an included file",
    {
        "file": "An instrument's file, a control list, a table or a book, named from this book's folder.",
        "station": "The station of the file's first shots, if they have none.",
        "names": "New names for its points, by their names in the file. Several may become one.",
        "fixed": "The points that are fixed at the file's coordinates; or true for all, or false.",
        "heights": "false reduces a total station's sights to the plan; true keeps them in space.",
        "omit": "Points to leave out.",
        "omit_lines": "Lines of the file whose readings are left out, such as [120, 131-135].",
        "columns": "Of a list, such as PNEZD; or of a table, such as [station, target, direction gon, distance].",
        "sheet": "The one sheet of a workbook that is read.",
        "encoding": "Its code page, where that differs from the book's.",
        "frame": "The reference frame of its vectors, positions and points, in the place of any that it names.",
        "epoch": "Their date, likewise: such as 2020.5 or 2020-07-01.",
    },
    ("file",),
    shapes={"names": by_name(SCALAR), "heights": FLAG}
    | dict.fromkeys(("fixed", "omit", "omit_lines", "columns"), _SOME),
)
