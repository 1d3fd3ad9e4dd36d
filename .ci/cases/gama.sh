# Each of Gama's files as a field book, and again when written back for Gama.
converted="$(mktemp -d)"
trap 'rm -rf "$converted"' EXIT
python - "$SHARED/cases/gama" "$converted" <<'PYTHON'
import json
import sys
from pathlib import Path

from geocalc.formats.reading import read_file
from geocalc.formats.writing import write

cases, converted = map(Path, sys.argv[1:])
for expect in cases.glob("*.expect.json"):
    case = json.loads(expect.read_text(encoding="utf-8"))
    book = cases / case["book"]
    for suffix in (".yaml", ".gkf"):
        written = converted / suffix[1:] / (book.stem + suffix)
        written.parent.mkdir(exist_ok=True)
        written.write_bytes(write(read_file(book), suffix)[0])
        (written.parent / expect.name).write_text(json.dumps(case | {"book": written.name}), encoding="utf-8")
        book = written
PYTHON
python "$SHARED/tools/check_cases.py" "$converted"/{yaml,gkf}
