"""Runs a geocalc command line, and ends standard error with the seconds of each of its phases as JSON."""

import json
import sys
from itertools import pairwise
from time import perf_counter

marks = [("starting", perf_counter())]

from geocalc.cli.main import main  # noqa: E402
from geocalc.progress import listening  # noqa: E402

try:
    with listening(lambda name: marks.append((name, perf_counter()))):
        main()
finally:
    seconds: dict[str, float] = {}
    for (name, begun), (_, ended) in pairwise([*marks, ("", perf_counter())]):
        seconds[name] = seconds.get(name, 0.0) + ended - begun
    print(json.dumps(seconds), file=sys.stderr)
