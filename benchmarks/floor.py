"""The floor: the least that a Python program with these libraries must do with these books."""

import sys
from pathlib import Path

import click  # noqa: F401
import numpy  # noqa: F401
import rich  # noqa: F401
import yaml

for name in sys.argv[1:]:
    next_event = yaml.CBaseLoader(Path(name).read_bytes()).get_event
    while next_event() is not None:
        pass
