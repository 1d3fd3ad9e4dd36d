"""Books for the tests of the outputs, whose truth is known."""

import json

import numpy as np

from support import cli
from support.simulation import Net, grid_net

AWKWARD = [
    "<script>",
    "</script><img src=x onerror=alert(1)>",
    "[bold]",
    "$x$",
    "=1+1",
    "a|b *c* _d_ `e`",
    '{{7*7}} & "q", r',
    "%%d ^J \\P",
    "Müller 007",
]


def awkward_book():
    """A grid of nine points with those names. The title is one of them."""
    text = grid_net(1, side=3).book()
    for number, name in enumerate(AWKWARD):
        text = text.replace(f"P{number}:", f"{json.dumps(name)}:")
    return f"title: {json.dumps(AWKWARD[1] + ' $x^$')}\n{text}"


def with_mistake():
    """The distance from P5 to P6 is 6 cm too long."""
    net = grid_net(2)
    net.distances["P5", "P6"] += 0.06
    return net


def slanted_net():
    """N is seen from A, 1 km away, by a good direction and a poor distance: its ellipse lies along the ray."""
    net = Net({"A": 1000 + 2000j, "B": 1000 + 3000j, "N": 1800 + 2600j}, ["A", "B"])
    net.sigma_direction, net.sigma_distance = 2.0, 20.0
    net.observe_set("A", ["B", "N"], np.random.default_rng(0), noise=0)
    net.observe_distance("A", "N", np.random.default_rng(0), noise=0)
    return net


def written(folder, text, name, *words):
    """The file that geocalc makes of this book."""
    (folder / "book.yaml").write_text(text, encoding="utf-8")
    done = cli(*(words or ["net"]), folder / "book.yaml", "-o", folder / name)
    assert done.exit_code == 0, done.stderr
    return folder / name
