"""Writes shared cases anew in other formats, each from the one before: `converted.py CASES FOLDER SUFFIX...`."""

import json
import sys
from pathlib import Path

from geocalc.formats.reading import read_file
from geocalc.formats.writing import write

cases, converted = map(Path, sys.argv[1:3])
for expect in cases.glob("*.expect.json"):
    case = json.loads(expect.read_text(encoding="utf-8"))
    book = cases / case["book"]
    for suffix in sys.argv[3:]:
        written = converted / suffix[1:] / (book.stem + suffix)
        written.parent.mkdir(exist_ok=True)
        written.write_bytes(write(read_file(book), suffix, written.parent)[0])
        (written.parent / expect.name).write_text(json.dumps(case | {"book": written.name}), encoding="utf-8")
        book = written
