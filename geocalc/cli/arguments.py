"""The arguments that the adjusting commands share."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from geocalc.commands import COMMANDS
from geocalc.report.media.registry import listed_suffixes

Function = Callable[..., Any]


class _OutputFile(click.Path):
    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        path = Path(value)
        if str(value).endswith(("/", os.sep)) or os.path.isdir(path):  # noqa: PTH112  (is_dir may raise)
            self.fail(f"{value} is a folder. Name the files in it, as in -o '{path / '{name}.html'}'", param, ctx)
        return super().convert(value, param, ctx)


def _code_page(context: click.Context, parameter: click.Parameter, name: str | None) -> str | None:
    if name is None:
        return None
    from geocalc.formats.text import code_page
    from geocalc.model.errors import GeocalcError

    try:
        return code_page(name)
    except GeocalcError as error:
        raise click.BadParameter(f"{error.message}. {error.mend}") from None


def _names(context: click.Context, parameter: click.Parameter, lists: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(name.strip() for names in lists for name in names.split(",") if name.strip())


def _all_of(*decorators: Callable[[Function], Function]) -> Callable[[Function], Function]:
    def decorate(function: Function) -> Function:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return decorate


encoding = click.option(
    "--encoding",
    metavar="NAME",
    callback=_code_page,
    help="The code page of files that are not Unicode and name none, such as windows-1251.",
)
reporting = _all_of(
    click.option("--json", "as_json", is_flag=True, help="Print one JSON object for each book, one to a line."),
    click.option(
        "-o",
        "--output",
        "outputs",
        metavar="FILE",
        multiple=True,
        type=_OutputFile(path_type=Path),
        help=f"Write to this file instead: {listed_suffixes(remarks=True)}. "
        "{name} and {folder} stand for each book's. May be repeated.",
    ),
    click.option("--brief", is_flag=True, help="Results only."),
    click.option("--steps", is_flag=True, help="Show the work for larger systems too."),
    click.option("--full", is_flag=True, help="List every row of long tables."),
    click.option("--strict", is_flag=True, help="Exit with 3 if a test fails."),
    encoding,
)
books = _all_of(
    click.argument("books", metavar="BOOK...", nargs=-1, required=True, type=click.Path(readable=False)),
    reporting,
    click.option(
        "-j",
        "--jobs",
        metavar="N",
        type=click.IntRange(0),
        default=1,
        help="Work on N books at once; 0 is one for each processor. A BOOK may be a folder.",
    ),
)
FLAGS = {  # those that a row of geocalc/commands.py may name. Each but `columns` sets a field of Options
    "apriori": click.option("--apriori", is_flag=True, help="Rest the mean errors on the book's sigmas, not on m0."),
    "columns": click.option(
        "--columns",
        metavar="PNEZD",
        help="The columns of the .csv of points that -o writes: letters for CAD, with no header; or names such as "
        "point,east,north,height,code.",
    ),
    "confidence": click.option(
        "--confidence",
        metavar="P",
        type=click.FloatRange(0.5, 0.999999),
        help="The confidence of the tests.  [default: 0.95]",
    ),
    "covariance": click.option(
        "--covariance",
        metavar="POINTS",
        multiple=True,
        callback=_names,
        help="Put the covariance of these points, as A,B,C or `all`, into the JSON and the .snx, for the next job.",
    ),
    "estimate_sigmas": click.option(
        "--estimate-sigmas", is_flag=True, help="Estimate the sigma of each kind of observation, and adjust with them."
    ),
    "method": click.option(
        "--method",
        type=click.Choice(["observations", "conditions"]),
        default="observations",
        help="Adjust by observation equations (the default), or by conditions with correlates.",
    ),
    "model": click.option(
        "--model",
        type=click.Choice(["similarity", "rigid", "affine"]),
        default="similarity",
        help="Helmert's transformation (the default); the same with the scale held at 1; or six parameters.",
    ),
    "optimise": click.option(
        "--optimise", metavar="NAME", help="Spread the weights, their sum kept, so that this derived quantity is best."
    ),
    "poles": click.option(
        "--pole",
        "poles",
        metavar="POINT",
        multiple=True,
        help="With --method conditions: the pole for the quadrilaterals that have it; a corner, or `crossing`.",
    ),
    "robust": click.option("--robust", is_flag=True, help="Find the mistakes, set them aside, and adjust the rest."),
    "skip_undetermined": click.option(
        "--skip-undetermined", is_flag=True, help="Leave out what is not determined, and adjust the rest."
    ),
    "skip_unplanned": click.option(
        "--skip-undetermined", is_flag=True, help="Leave out what is not determined, and plan the rest."
    ),
    "solver": click.option(
        "--solver", type=click.Choice(["auto", "gauss", "blocks"]), default="auto", envvar="GEOCALC_SOLVER", hidden=True
    ),
    "space": click.option("--space", is_flag=True, help="Turn in three dimensions, for a job that is not level."),
    "stepwise": click.option(
        "--stepwise", is_flag=True, help="Also adjust incomplete sets step by step, beside the strict result."
    ),
    "tolerance": click.option(
        "--tolerance",
        metavar="MM",
        type=click.FloatRange(0.001, 10000),
        help="Allow a levelled loop to miss by MM x sqrt(km).",
    ),
}


def flags_of(name: str) -> Callable[[Function], Function]:
    """A decorator that gives a function the flags of this command."""
    return _all_of(*(FLAGS[flag] for flag in COMMANDS[name].flags))
