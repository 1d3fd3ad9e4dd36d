"""How long it takes to refuse a small net: python -m benchmarks.refusals [REGEX].

Each net is that of a square grid, or has about as many points. No net under 200 points is to take over two seconds.
"""

import re
import sys
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.timing import run
from tests.support.shapes import Site, traverse_with_orientation

SIDES = (5, 9, 14)  # points along a side of the grid
SQUARES = ((0, 1), (1, 0))  # the steps to the neighbours in a grid without diagonals
Build = Callable[[Site, int], None]
Spoil = Callable[[Site], str]


def corners(side: int) -> list[str]:
    return [f"P{i}_{j}" for i in (0, side - 1) for j in (0, side - 1)]


def polar(site: Site, side: int) -> None:
    for name, others in site.grid(side, side).items():
        site.polar(name, others)
    site.fix(*corners(side))


def triangulation(site: Site, side: int) -> None:
    for name, others in site.grid(side, side).items():
        site.set(name, others)
    site.fix(*corners(side))


def trilateration(site: Site, side: int) -> None:
    site.trilaterate(site.grid(side, side))
    site.fix(*corners(side)[:3])


def traverse(site: Site, side: int) -> None:
    traverse_with_orientation(site, side**2 - 4)


def two_images(site: Site, side: int) -> None:
    site.trilaterate(site.grid(side, side))
    site.fix(*corners(side)[:2])


def unbraced(site: Site, side: int) -> None:
    site.trilaterate(site.grid(side, side, SQUARES))
    site.fix(*corners(side))


def lone_ray(site: Site, side: int) -> None:
    polar(site, side)
    site.set("P1_1", ["P0_0", site.point("X", -500)])


def arcs_apart(site: Site, side: int) -> None:
    polar(site, side)
    site.sights["X", "distances"] = {"P0_0": 50.0, "P0_1": 60.0}


def halves(site: Site, side: int) -> dict[str, list[str]]:
    """The neighbours in two grids that do not touch."""
    around = site.grid(side // 2, side) | site.grid(side // 2, side, at=200 * side + 300, prefix="Q")
    site.height = {name: site.rng.uniform(100, 200) for name in around}
    return around


def hinged(site: Site, side: int) -> None:
    for name, others in halves(site, side).items():
        site.polar(name, others)
    site.point("H", 200 * side + 600j)
    site.distances("H", [f"{row}_{j}" for row in (f"P{side // 2 - 1}", "Q0") for j in range(3)])
    site.fix("P0_0", f"P0_{side - 1}", how="xy")


def vectors_apart(site: Site, side: int) -> None:
    for name, others in halves(site, side).items():
        for other in others:
            site.vector(name, other)
    site.fix("P0_0")


def levellings_apart(site: Site, side: int) -> None:
    for name, others in halves(site, side).items():
        for other in others:
            site.level(name, other)
    site.fix("P0_0", how="z")


def scattered(site: Site, side: int) -> dict[str, list[str]]:
    """Points at random, of which four are fixed; and the others of each, the nearest first."""
    names = [site.point(f"N{k}", complex(*site.rng.uniform(0, 400 * side, 2))) for k in range(side**2)]
    site.fix(*names[:4])
    return {name: sorted(names, key=lambda other: abs(site.plan[other] - site.plan[name]))[1:] for name in names}


def few_distances(site: Site, side: int) -> None:
    for name, others in scattered(site, side).items():
        site.distances(name, others[:3])


def few_directions(site: Site, side: int) -> None:
    for name, others in scattered(site, side).items():
        site.set(name, others[:4])


def in_degrees(site: Site) -> str:
    return site.book().replace("angle: gon", "angle: deg")


def in_feet(site: Site) -> str:
    for lengths in site.sights.values():
        lengths.update({target: length / 0.3048 for target, length in lengths.items()})
    return site.book()


def control_exchanged(site: Site) -> str:
    first, second, *_ = site.listed
    site.listed[first], site.listed[second] = site.listed[second], site.listed[first]
    return site.book()


def five_mistakes(site: Site) -> str:
    for _ in range(5):
        site.spoil()
    return site.book()


def names_slipped(site: Site) -> str:
    """Every reading stands beside the name of the target before it."""
    for readings in [*(one for sets in site.sets.values() for one in sets), *site.sights.values()]:
        values = list(readings.values())
        readings.update(zip(list(readings), values[1:] + values[:1]))
    return site.book()


NETS: dict[str, tuple[str, Build, Spoil]] = {  # the command, the net, and what is done to its book
    "a point on one ray": ("net", lone_ray, Site.book),
    "arcs that do not meet": ("net", arcs_apart, Site.book),
    "two parts on a hinge": ("net", hinged, Site.book),
    "trilateration with two images": ("net", two_images, Site.book),
    "trilateration without diagonals": ("net", unbraced, Site.book),
    "vectors in two parts": ("net", vectors_apart, Site.book),
    "levelling in two parts": ("level", levellings_apart, Site.book),
    "three distances from each point, at random": ("net", few_distances, Site.book),
    "four directions from each point, at random": ("net", few_directions, Site.book),
    "polar net, gon as degrees": ("net", polar, in_degrees),
    "triangulation, gon as degrees": ("net", triangulation, in_degrees),
    "traverse, gon as degrees": ("net", traverse, in_degrees),
    "trilateration in feet": ("net", trilateration, in_feet),
    "polar net, control exchanged": ("net", polar, control_exchanged),
    "trilateration, control exchanged": ("net", trilateration, control_exchanged),
    "traverse, control exchanged": ("net", traverse, control_exchanged),
    "traverse, five mistakes": ("net", traverse, five_mistakes),
    "polar net, every name wrong": ("net", polar, names_slipped),
    "triangulation, every name wrong": ("net", triangulation, names_slipped),
    "trilateration, every name wrong": ("net", trilateration, names_slipped),
}


def timed(name: str, side: int, folder: Path) -> str:
    """The seconds of the whole command; in brackets, if the net is adjusted after all."""
    command, build, spoil = NETS[name]
    site = Site(side)
    build(site, side)
    book = folder / "book.yaml"
    book.write_text(spoil(site))
    done = run([sys.executable, "-m", "geocalc", command, book], folder / "printed")
    return f"{done.seconds:.1f}" if done.status else f"({done.seconds:.1f})"


def main(wanted: str = "") -> None:
    """One row of a table for each net whose name has the `wanted` pattern, with a column for each size."""
    print(f"| Net | {' | '.join(f'{side**2} points' for side in SIDES)} |\n|---|{'--:|' * len(SIDES)}")
    with TemporaryDirectory() as temporary:
        folder = Path(temporary)
        timed("traverse, five mistakes", SIDES[0], folder)  # so that the modules are compiled
        for name in NETS:
            if re.search(wanted, name):
                print(f"| {name} | {' | '.join(timed(name, side, folder) for side in SIDES)} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:2])
