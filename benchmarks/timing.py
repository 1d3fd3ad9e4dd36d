"""Runs a command and measures it. Started as a script, it is the small parent that does the measuring."""

import json
import os
import subprocess
import sys
from pathlib import Path
from time import perf_counter
from typing import NamedTuple

PATIENCE = 600  # seconds


class Run(NamedTuple):
    seconds: float
    gib: float | None  # the peak of resident memory, where the system tells it
    status: int
    said: str  # on standard error


def run(command: list[str | Path], output: Path) -> Run:
    """By way of a small process, since a child's peak memory begins at its parent's."""
    environment = os.environ | {"PYTHONPYCACHEPREFIX": str(output.parent / "bytecode"), "PYTHONDONTWRITEBYTECODE": ""}
    words = [sys.executable, __file__, output, *command]
    done = subprocess.run(words, cwd=Path(__file__).parents[1], env=environment, capture_output=True, check=True)
    seconds, gib, status = json.loads(done.stdout)
    return Run(seconds, gib, status, done.stderr.decode(errors="replace"))


def _measure(output: str, command: list[str]) -> tuple[float, float | None, int]:
    from threading import Timer

    with Path(output).open("wb") as file:
        begun = perf_counter()
        process = subprocess.Popen(command, stdout=file)
        alarm = Timer(PATIENCE, process.kill)  # waiting with a timeout would poll, and so blur short times
        alarm.start()
        status, seconds = process.wait(), perf_counter() - begun
        alarm.cancel()
    if sys.platform == "win32":
        return seconds, None, status
    import resource

    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    return seconds, peak / 2 ** (30 if sys.platform == "darwin" else 20), status


if __name__ == "__main__":
    print(json.dumps(_measure(sys.argv[1], sys.argv[2:])))
